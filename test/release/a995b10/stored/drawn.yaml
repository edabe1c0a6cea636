version: 1
axes:
  - {point: [0, 0, 0], direction: z, type: R, name: turn, limits: [-170deg, 170deg]}
  - {point: [0.1, 0, 0.4], direction: [0, 1, 0]}
  - {direction: x, type: P, limits: [0, 500mm]}
tool: {xyz: [0.6, 0, 0.4], rpy: [0, 90deg, 0]}
