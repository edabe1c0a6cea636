# Universal Robots' UR5 as a DH table, with the frames base_link and tool0 of its ROS description.
version: 1
name: ur5
units: {length: mm, angle: deg}
base: {rpy: [0, 0, 180]}
columns: [name, alpha, a, d, theta, lower, upper, velocity]
joints:
  - [shoulder_pan_joint, 90, 0, 89.159, q1, -360, 360, 180]
  - [shoulder_lift_joint, 0, -425, 0, q2, -360, 360, 180]
  - [elbow_joint, 0, -392.25, 0, q3, -180, 180, 180]
  - [wrist_1_joint, 90, 0, 109.15, q4, -360, 360, 180]
  - [wrist_2_joint, -90, 0, 94.65, q5, -360, 360, 180]
  - [wrist_3_joint, 0, 0, 82.3, q6, -360, 360, 180]
