version: 1
base: base_link
tip: tool0
task: pose
home: {joint1: 0.0, joint2: 0.2, joint3: 0.1, joint4: 0.0, joint5: 0.8, joint6: 0.0}
acceleration_limits: {joint1: 10, joint2: 10, joint3: 15, joint4: 30, joint5: 30, joint6: 30}
drives:
  joint1: &large
    transmission: {type: harmonic, flexspline_teeth: 200}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.16, resistance: 0.5, inductance: 0.001, inertia: 4.0e-4,
            voltage_limit: 96, current_limit: 25}
  joint2: *large
  joint3:
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
  joint4:
    transmission:
      - {type: ratio, ratio: 20}
      - {type: belt, input_teeth: 20, output_teeth: 60}
    encoder: {type: incremental, pulses: 500, index: true, homed: true}
    motor: {torque_constant: 0.1, resistance: 0.8, inductance: 0.001, inertia: 5.0e-5,
            voltage_limit: 48, current_limit: 10}
  joint5: &small
    transmission:
      - {type: gears, input_teeth: 12, output_teeth: 72}
      - {type: gears, input_teeth: 12, output_teeth: 60}
    encoder: {type: multi_turn, tracks: 12}
    motor: {torque_constant: 0.08, resistance: 1.5, inductance: 0.001, inertia: 1.0e-5,
            voltage_limit: 24, current_limit: 9}
  joint6: *small
