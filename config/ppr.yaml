version: 1
base: base_link
tip: tool0
task: x z pitch
home: {joint1: 0.8, joint2: 0.5, joint3: 0.0}
acceleration_limits: {joint1: 10, joint2: 10, joint3: 30}
drives:
  joint1: &screw
    transmission: {type: screw, lead: 0.04}
    encoder: {type: multi_turn, tracks: 10}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 20}
  joint2: *screw
  joint3:
    transmission:
      - {type: gears, input_teeth: 12, output_teeth: 72}
      - {type: gears, input_teeth: 12, output_teeth: 60}
    encoder: {type: multi_turn, tracks: 12}
    motor: {torque_constant: 0.08, resistance: 1.5, inductance: 0.001, inertia: 1.0e-5,
            voltage_limit: 24, current_limit: 9}
