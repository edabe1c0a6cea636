# A UR5 picks a part, carries it round its base, and puts it down.
#
#   robokin plan examples/ur5.yaml --program examples/pick_and_place.yaml --plot program.png
#
# Or, while `robokin up examples/ur5.yaml` runs:
#
#   robokin move --program examples/pick_and_place.yaml
#
# A target is x y z roll pitch yaw of tool0 in base_link. A roll of 180° points the tool down.
version: 1
segments:
  - label: get ready
    joints: [0, -90deg, 90deg, -90deg, -90deg, 0]

  - label: approach
    path: line
    target: [0.45, -0.25, 0.25, 180deg, 0, -90deg]
    tool_speed: 400 mm/s
    blend: 50 mm

  - label: pick
    path: line
    target: [0.45, -0.25, 0.1, 180deg, 0, -90deg]
    tool_speed: 150 mm/s
    wait: 0.5 s

  - label: lift
    path: line
    target: [0.45, -0.25, 0.25, 180deg, 0, -90deg]
    tool_speed: 250 mm/s
    blend: 50 mm

  - label: carry
    path: arc
    via: [0.6, 0, 0.25]
    target: [0.45, 0.25, 0.25, 180deg, 0, -45deg]
    tool_speed: 400 mm/s
    blend: 50 mm

  - label: place
    path: line
    target: [0.45, 0.25, 0.1, 180deg, 0, -45deg]
    tool_speed: 150 mm/s
    wait: 0.5 s

  - label: retreat
    path: line
    target: [0.45, 0.25, 0.25, 180deg, 0, -45deg]
    tool_speed: 250 mm/s
