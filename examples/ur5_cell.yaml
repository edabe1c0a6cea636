# A config for the UR5 of Universal Robots' ur_description: it stands on a table, behind a post.
version: 1
home: {shoulder_pan_joint: -50deg, shoulder_lift_joint: -60deg, elbow_joint: 80deg,
       wrist_1_joint: -110deg, wrist_2_joint: -90deg}
poses:
  beyond: [50deg, -60deg, 80deg, -110deg, -90deg, 0]
collisions:
  self: true
  padding: 5mm
  obstacles:
    table: {type: box, size: [1.6, 1.6, 0.05], xyz: [0.2, 0, -0.03]}
    post: {type: cylinder, radius: 4cm, length: 0.8, xyz: [0.55, 0, 0.4]}
