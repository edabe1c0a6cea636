version: 1
base: base_link
tip: tool0
task: x y yaw
home: {joint1: 0.4, joint2: 0.5, joint3: 1.0}
acceleration_limits: {joint1: 10, joint2: 10, joint3: 10}
drives:
  joint1: &large
    transmission: {type: harmonic, flexspline_teeth: 200}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.16, resistance: 0.5, inductance: 0.001, inertia: 4.0e-4,
            voltage_limit: 96, current_limit: 25}
  joint2: *large
  joint3:
    transmission:
      - {type: gears, input_teeth: 20, output_teeth: 60}
      - {type: rack, radius: 0.04}
    encoder: {type: incremental, pulses: 1000, direction: -1, homed: true}
    motor: {torque_constant: 0.1, resistance: 0.8, inductance: 0.001, inertia: 5.0e-5,
            voltage_limit: 48, current_limit: 27}
