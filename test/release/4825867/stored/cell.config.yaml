# Every key of version 1.
version: 1
base: link1
tip: tool0
task: position
groups:
  whole: {base: base_link, tip: tool0, task: pointing}
  upper: {base: link2, tip: link4, task: x y}
home: {waist: 90deg, shoulder: -0.4, extend: 100mm}
acceleration_limits: {rail: 1.5, elbow: 8}
textbook:
  s: rail
  theta1: waist - pi/2
  theta2: shoulder
  theta3: shoulder + elbow
  d: extend + 0.2
drives:
  rail:
    transmission: [3, {type: rack, radius: 20mm, backlash: 0.1mm}]
    encoder: {type: incremental, pulses: 500, quadrature: false, mount: joint, travel_per_turn: 0.02, homed: true}
  waist:
    transmission:
      - {type: harmonic, flexspline_teeth: 100, circular_spline_teeth: 104}
      - {type: gears, input_teeth: 20, output_teeth: 60, backlash: 0.1deg}
    encoder: {type: absolute, tracks: 13, gray: true}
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
      position_gain: 40
  shoulder:
    transmission: {type: belt, input_radius: 0.01, output_radius: 0.04, direction: -1}
    encoder: {type: multi_turn, tracks: 10, turn_bits: 8, direction: -1}
  elbow:
    transmission: {type: ratio, ratio: 50}
    encoder: {pulses: 1000, index: true, counter_bits: 16}
  extend:
    transmission: {type: screw, lead: 5mm}
