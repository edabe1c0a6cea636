version: 1
name: polar
convention: standard
units: {length: mm, angle: deg}
parameters: {reach: 500}
base: {xyz: [0, 0, 200], rpy: [0, 0, 30]}
tool: {xyz: [0, 10, 50]}
joints:
  - {name: turn, alpha: -90, a: 0, d: 0, theta: q1, limits: [-135, 135]}
  - {name: extend, alpha: 0, a: 0, d: q2 + reach, theta: 0, lower: 0, upper: 500}
