# For the built-in scara. Users keep such files, so this one never changes.
version: 1
profile: trapezoid
path: line
speed: 0.8
blend: 10 mm
tool_speed: 200 mm/s
tool_acceleration: 1 m/s^2
duration: 0
smoothing: 0
position_tolerance: 0.01 mm
orientation_tolerance: 0.01 deg
segments:
  - {label: unfold, path: joint, joints: [0, 90deg, 100mm, 0], blend: 0, time: 10 s}
  - target: &corner [0.4, 0.2, 0.3, 0]
  - {target: "0.4 0 0.3 0", speed: 0.5, tool_speed: 0.05, wait: 250 ms}
  - {via: [0.45, 0.05, 0.3], target: [0.4, 0.1, 0.3, 0], blend: 0, tool_acceleration: 0.5}
  - {centre: [0.35, 0.1, 0.3], axis: [0, 0, -1], angle: !degrees 360, blend: 0}
  - {target: [0.4, 0.1, 0.25, 0, 0, 0, 1], blend: 0}
  - {target: *corner, blend: 0}
  - {path: joint, joints: home, velocities: [0, 0, 0, 0], accelerations: [0, 0, 0, 0]}
