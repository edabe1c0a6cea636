version: 1
base: base_link
tip: tool0
task: position
home: {joint1: 0.0, joint2: 1.4, joint3: 0.4, joint4: -0.5}
acceleration_limits: {joint1: 15, joint2: 15, joint3: 15, joint4: 20}
drives:
  joint1: &medium
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
  joint2: *medium
  joint3: *medium
  joint4:
    transmission:
      - {type: ratio, ratio: 20}
      - {type: belt, input_teeth: 20, output_teeth: 60}
    encoder: {type: incremental, pulses: 500, index: true, homed: true}
    motor: {torque_constant: 0.1, resistance: 0.8, inductance: 0.001, inertia: 5.0e-5,
            voltage_limit: 48, current_limit: 10}
