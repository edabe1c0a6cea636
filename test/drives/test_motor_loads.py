"""The torques of a motion at the motors, against hand calculations and the emulator."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.drives import Emulator, motor_loads, peak_motor_speeds
from robokin_ros.trajectory import Waypoint, plan

# A screw of 10 mm lead lifts 20 kg, against 30 N of dry and 40 N s/m of viscous friction.
LIFT = """<robot name="lift"><link name="stand"/>
<link name="table"><inertial><mass value="20"/>
  <inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial></link>
<joint name="z" type="prismatic"><parent link="stand"/><child link="table"/><axis xyz="0 0 1"/>
  <limit lower="0" upper="1" effort="{effort}" velocity="0.5"/>
  <dynamics friction="30" damping="{damping}"/></joint></robot>"""
MOTOR = {
    "torque_constant": 0.1,
    "resistance": 0.5,
    "inertia": 5e-5,
    "friction": 0,
    "voltage_limit": 48,
    "current_limit": 10,
    "continuous_current": 4,
}
RATIO = math.tau / 0.01


def lift_load(motor, wait=1.0, effort=300, damping=0):
    """Lift by 0.4 m: 0.2 s at 2.5 m/s², 0.6 s at 0.5 m/s, 0.2 s of braking, and a wait."""
    drive = {"transmission": {"type": "screw", "lead": 0.01}, "motor": motor}
    config = {"home": {"z": 0}, "acceleration_limits": {"z": 2.5}, "drives": {"z": drive}}
    chain = rk.Robot.from_urdf(LIFT.format(effort=effort, damping=damping), config).chain()
    return motor_loads(plan(chain, Waypoint([0.4], wait=wait), profile="trapezoid"))["z"]


def test_the_duty_cycle_of_a_vertical_screw_by_hand():
    holding, friction = 20 * 9.81 / RATIO, 30 / RATIO
    ramp = (5e-5 + 20 / RATIO**2) * 2.5 * RATIO
    torques = np.array([holding + friction + ramp, holding + friction, holding + friction - ramp])
    rms = np.sqrt((torques**2 @ [0.2, 0.6, 0.2] + holding**2 * 1.0) / 2.0)
    load = lift_load(MOTOR)
    assert (load.peak_torque, load.rms_torque) == pytest.approx((torques[0], rms), rel=1e-4)
    assert (load.peak_torque, load.rms_torque) == pytest.approx((0.5181, 0.3443), abs=1e-4)
    assert load.peak_speed == pytest.approx(0.5 * RATIO)
    assert load.peak_voltage == pytest.approx(0.5 * torques[0] / 0.1 + 0.1 * 0.5 * RATIO)
    assert load.peak_effort == pytest.approx(20 * (9.81 + 2.5) + 30)
    assert load.limits == pytest.approx({"peak_torque": 1, "rms_torque": 0.4, "peak_voltage": 48})
    assert (load.strong_enough, load.exceeded, load.assumed) == (True, (), ())


def test_viscous_friction_counts_at_the_motor_and_at_the_joint():
    more = lift_load(MOTOR | {"friction": 1e-4}, damping=40).peak_torque
    assert more - lift_load(MOTOR).peak_torque == pytest.approx(1e-4 * 0.5 * RATIO + 20 / RATIO)


@pytest.mark.parametrize(
    ("change", "figure"),
    [
        ({"current_limit": 5}, "peak_torque"),
        ({"continuous_current": 3.4}, "rms_torque"),
        ({"voltage_limit": 33}, "peak_voltage"),
    ],
)
def test_each_rating_can_be_the_one_that_is_too_low(change, figure):
    load = lift_load(MOTOR | change)
    assert (load.strong_enough, load.exceeded) == (False, (figure,))


def test_a_longer_wait_lets_the_motor_cool():
    assert lift_load(MOTOR | {"continuous_current": 3.4}, wait=3).strong_enough


def test_no_default_of_a_motor_is_taken_for_its_rating():
    unrated = lift_load({"model": "dc_motor"})
    assert (unrated.limits, unrated.strong_enough) == ({"peak_effort": 300}, True)
    assert unrated.peak_torque == pytest.approx(unrated.peak_effort / RATIO)
    assert math.isnan(unrated.peak_voltage)
    assert lift_load({}, effort=250).exceeded == ("peak_effort",)
    assert lift_load({}, effort=0).strong_enough is None
    partly = lift_load({"torque_constant": 0.1})
    assert (partly.limits, partly.assumed) == ({"peak_effort": 300}, ("inertia", "friction"))


def wrist(**chain):
    config = {
        "couplings": [{"joints": ["joint5", "joint6"], "matrix": [[1, 1], [1, -2]]}],
        "payload": {"mass": 3, "xyz": [0.1, 0, 0.05]},
    }
    return rk.load("elbow_6r").configured(config).chain(**chain)


def test_the_emulated_motors_of_a_differential_give_those_torques():
    chain = wrist()
    motion = plan(chain, [0.8, 0.3, 0.2, 1.0, -0.5, 1.5], duration=3)
    emulator, torques, speeds = Emulator(chain.robot, motor_model="rigid_body"), [], []
    for time in np.arange(-0.5, 3.04, 0.005):
        command = dict(zip(chain.joint_names, motion.sample(time).positions, strict=True))
        emulator.command(time + 0.5, command)
        motors = emulator.tick(time + 0.5).motors
        if time > 0.04:  # The servos lag by that much.
            torques.append([motors[name].torque for name in chain.joint_names])
            speeds.append([motors[name].speed for name in chain.joint_names])
    loads = motor_loads(motion).values()
    assert_allclose([each.peak_torque for each in loads], np.abs(torques).max(axis=0), rtol=0.02)
    assert_allclose([each.rms_torque for each in loads], np.sqrt(np.square(torques).mean(0)), 0.02)
    assert_allclose(peak_motor_speeds(motion), np.abs(speeds).max(axis=0), rtol=0.01)


def test_the_motor_of_a_locked_joint_turns_to_hold_it():
    goal = [0.8, 0.3, 0.2, 1.0, -0.5]
    locked = motor_loads(plan(wrist(lock={"joint6": 0.7}), goal, duration=2))
    start = [*wrist().home[:5], 0.7]
    whole = motor_loads(plan(wrist(), [*goal, 0.7], start=start, duration=2))
    assert locked["joint6"].peak_speed > 0
    for name, load in whole.items():
        for figure in ("peak_speed", "peak_torque", "rms_torque"):
            assert getattr(locked[name], figure) == pytest.approx(getattr(load, figure))
