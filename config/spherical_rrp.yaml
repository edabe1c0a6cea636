version: 1
base: base_link
tip: tool0
task: position
home: {joint1: 0.0, joint2: 1.3, joint3: 0.6}
acceleration_limits: {joint1: 15, joint2: 15, joint3: 10}
drives:
  joint1: &medium
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
  joint2: *medium
  joint3:
    transmission: {type: screw, lead: 0.04}
    encoder: {type: multi_turn, tracks: 10}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 20}
