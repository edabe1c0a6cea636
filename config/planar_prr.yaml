version: 1
base: base_link
tip: tool0
task: x y yaw
home: {joint1: 0.2, joint2: 0.5, joint3: 0.6}
acceleration_limits: {joint1: 10, joint2: 20, joint3: 30}
drives:
  joint1:
    transmission: {type: screw, lead: 0.04}
    encoder: {type: multi_turn, tracks: 10}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 20}
  joint2:
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
  joint3:
    transmission:
      - {type: ratio, ratio: 20}
      - {type: belt, input_teeth: 20, output_teeth: 60}
    encoder: {type: incremental, pulses: 500, index: true, homed: true}
    motor: {torque_constant: 0.1, resistance: 0.8, inductance: 0.001, inertia: 5.0e-5,
            voltage_limit: 48, current_limit: 10}
