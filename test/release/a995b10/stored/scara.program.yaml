# Every key of version 1.
version: 1
profile: trapezoid
path: line
speed: 0.8
duration: 0
blend: 10 mm
tool_speed: 200 mm/s
tool_acceleration: 1 m/s^2
smoothing: 0
limit_efforts: true
position_tolerance: 0.01 mm
orientation_tolerance: 0.01 deg
segments:
  - {label: unfold, path: joint, joints: [0, 90deg, 100mm, 0], blend: 0, time: 8 s}
  - target: &corner [0.4, 0.2, 0.3, 0]
  - {target: [0.4, 0, 0.3, 0], speed: 0.5, tool_speed: 0.1, wait: 500 ms}
  - {via: [0.45, 0.05, 0.3], target: [0.4, 0.1, 0.3, 0], blend: 0, tool_acceleration: 0.5}
  - {centre: [0.35, 0.1, 0.3], axis: [0, 0, -1], angle: 180deg, blend: 0}
  - {path: joint, target: *corner, blend: 0}
  - {path: joint, joints: home, velocities: [0, 0, 0, 0], accelerations: [0, 0, 0, 0]}
