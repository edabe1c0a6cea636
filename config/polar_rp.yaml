version: 1
base: base_link
tip: tool0
task: x y
home: {joint1: -0.5, joint2: 0.2}
acceleration_limits: {joint1: 15, joint2: 8}
drives:
  joint1:
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
  joint2:
    transmission: {type: screw, lead: 0.02}
    encoder: {type: multi_turn, tracks: 10}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 20}
