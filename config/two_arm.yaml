version: 1
base: base_link
tip: right_tool0
task: x y yaw
groups:
  right: {base: base_link, tip: right_tool0, task: x y yaw}
  left: {base: base_link, tip: left_tool0, task: x y yaw}
  relative: {base: right_tool0, tip: left_tool0, task: x y yaw}
home: {torso: 1.6, right_shoulder: -1.4, right_elbow: 1.0, left_shoulder: 1.4, left_elbow: -1.0}
acceleration_limits:
  torso: 10
  right_shoulder: 15
  right_elbow: 20
  left_shoulder: 15
  left_elbow: 20
drives:
  torso:
    transmission: {type: harmonic, flexspline_teeth: 200}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.16, resistance: 0.5, inductance: 0.001, inertia: 4.0e-4,
            voltage_limit: 96, current_limit: 25}
  right_shoulder: &medium
    transmission: {type: harmonic, flexspline_teeth: 160}
    encoder: {type: multi_turn, tracks: 10, direction: -1}
    motor: {torque_constant: 0.1, resistance: 0.6, inductance: 0.0008, inertia: 1.0e-4,
            voltage_limit: 48, current_limit: 15}
  right_elbow: *medium
  left_shoulder: *medium
  left_elbow: *medium
# The shoulder angles are absolute: the right one from the base's +x axis, the left one from -x.
textbook:
  theta0: torso
  theta_r1: torso + right_shoulder
  theta_r2: right_elbow
  theta_l1: torso + left_shoulder - pi
  theta_l2: left_elbow
