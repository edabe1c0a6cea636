version: 1
base: base_link
tip: tool0
task: x y
home: {joint1: -0.3, joint2: 0.9}
acceleration_limits: {joint1: 10, joint2: 15}
drives:
  joint1:
    transmission: {type: harmonic, flexspline_teeth: 200}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.16, resistance: 0.5, inductance: 0.001, inertia: 4.0e-4,
            voltage_limit: 96, current_limit: 25}
  joint2:
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
