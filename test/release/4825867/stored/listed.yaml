version: 1
convention: modified
columns: [alpha, a, d, theta]
joints:
  - [0, 0, 0.2, q1]
  - [pi/2, 0.1, 0, q2 + 0.5]
  - [0, 0.4, 0.05, -q2]
