version: 1
tip: tcp
soft_limits: true
home: {waist: -50deg, shoulder: 35deg, elbow: 70deg, wrist: 75deg}
poses:
  beyond: [50deg, 35deg, 70deg, 0, 75deg, 0]
collisions:
  self: true
  padding: 10mm
  obstacles:
    table: {type: box, size: [1.4, 1.4, 0.05], xyz: [0.2, 0, -0.03]}
    post: {type: cylinder, radius: 4cm, length: 0.7, xyz: [0.55, 0, 0.35]}
