version: 1
path: spline
smoothing: 0.001
duration: 6 s
segments:
  - joints: [0, 0.5]
  - joints: [0.4, 0.9]
  - target: [1.2, 2]
