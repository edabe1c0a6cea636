# Every key of version 1.
version: 1
base: base_link
tip: probe
task: position
groups:
  upper: {base: column, tip: hand, task: x z pitch}
frames:
  probe: {parent: tool0, xyz: [50mm, 0, 0], rpy: [0, 90deg, 0]}
home: {waist: 90deg, shoulder: -0.4, elbow: 0.8, extend: 100mm}
poses:
  parked: {waist: 0, elbow: 1.5}
  listed: [0.2, 0.1, -0.3, 0.9, 0.2, 0.05]
srdf: parts/cell.srdf
joint_limits: parts/joint_limits.yaml
position_limits: {elbow: [-90deg, 1.95], wrist: [null, null]}
soft_limits: true
velocity_limits: {rail: 500 mm/s}
acceleration_limits: {rail: 1.5, elbow: 8}
jerk_limits: {waist: 40}
effort_limits: {wrist: 12 Nm}
weights: {rail: 100}
tolerances: {position: 0.1mm, orientation: 0.05deg}
textbook:
  s: rail
  theta1: waist - pi/2
  theta2: shoulder
  theta3: shoulder + elbow
  theta4: wrist
  d: extend + 0.2
gravity: [0, -1, -9.76]
payload:
  - 2 kg
  - {mass: 1kg, frame: hand, xyz: [50mm, 0, 0], rpy: [0, 0, 30deg], inertia: [0.004, 0.004, 0.002]}
  - {mass: 3, frame: forearm, xyz: [0.2, 0, 0], inertia: {ixx: 0.01, ixy: 0.001, ixz: 0, iyy: 0.04, iyz: 0, izz: 0.04}}
  - {mass: 5, frame: upper_arm, xyz: [0.25, 0, 0]}
  - {mass: 8, frame: column}
  - {mass: 10, frame: carriage}
  - {mass: 0.5, frame: tool0}
collisions:
  self: false
  padding: 5mm
  allowed: [[part, table]]
  obstacles:
    table: {type: box, size: [3, 2, 0.05], xyz: [0, 0, -0.03]}
    post: {radius: 4cm, length: 0.8, xyz: [0.5, -0.9, 0.4], rpy: [10deg, 0, 0]}
    part: {type: sphere, radius: 0.02, link: tool0}
    wedge: {type: mesh, filename: parts/wedge.obj, scale: 0.001, xyz: [-1, -0.8, 0]}
couplings:
  - {joints: [elbow, wrist], matrix: [[1, 0], [1, 1]]}
drives:
  rail:
    transmission: [3, {type: rack, radius: 20mm, backlash: 0.1mm}]
    encoder: {type: incremental, pulses: 500, quadrature: false, mount: joint, travel_per_turn: 0.02, homed: true}
  waist:
    transmission:
      - {type: harmonic, flexspline_teeth: 100, circular_spline_teeth: 104}
      - {type: gears, input_teeth: 20, output_teeth: 60}
    encoder: [{type: absolute, tracks: 13, gray: true, zero_count: 2048}, {mount: joint, tracks: 17}]
    motor:
      model: dc_motor
      resistance: 0.8
      inductance: 0.001
      torque_constant: 0.08
      inertia: 0.0002
      friction: 0.00002
      link_inertia: 1.5
      voltage_limit: 24
      current_limit: 10
      continuous_current: 4 A
      position_gain: 40
  shoulder:
    transmission: {type: belt, input_radius: 0.01, output_radius: 0.04, direction: -1}
    encoder: {type: multi_turn, tracks: 10, turn_bits: 8, direction: -1}
  elbow:
    transmission: {type: ratio, ratio: 50}
    encoder: {pulses: 1000, index: true, counter_bits: 16, homed: true}
  extend:
    transmission: {type: screw, lead: 5mm}
