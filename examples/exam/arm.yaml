# The arm as the drawing gives it: the axis of each joint, with all joints at zero.
axes:
  - {point: [0, 0, 0], direction: z}
  - {point: [0, 0, 0.4], direction: -y}
  - {point: [0.5, 0, 0.4], direction: -y, limits: [-150deg, 150deg]}
tool: {xyz: [0.8, 0, 0.4]}
