version: 1
base: base_link
tip: tool0
task: x y yaw
home: {joint1: -0.9, joint2: 1.0, joint3: 0.5}
acceleration_limits: {joint1: 15, joint2: 20, joint3: 30}
drives:
  joint1: &medium
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
  joint2: *medium
  joint3:
    transmission:
      - {type: gears, input_teeth: 12, output_teeth: 72}
      - {type: gears, input_teeth: 12, output_teeth: 60}
    encoder: {type: multi_turn, tracks: 12}
    motor: {torque_constant: 0.08, resistance: 1.5, inductance: 0.001, inertia: 1.0e-5,
            voltage_limit: 24, current_limit: 9}
