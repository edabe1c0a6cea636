"""`rigid_body`: motors that carry the coupled arm, against MuJoCo, Pinocchio and mechanics."""

from copy import deepcopy

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.drives import Emulator, Faults
from robokin_ros.model.loader import builtin_names
from support.dynamics import UR5, Pinocchio, mujoco_fall, random_urdf

JOINTS = rk.load(UR5).joint_names
START = np.array([0.3, -0.8, 0.6, -0.5, 1.0, 0.2])
LAG = 0.04  # [s] The command delay, and the inverse of the position gain.
OFF = {"current_limit": 0, "friction": 0, "inertia": 1e-12}

# 2 kg at 0.5 m about a level axis, so 9.81 N m at zero, where positive is down. Or lifted.
PENDULUM = """<robot name="pendulum"><link name="stand"/>
<link name="arm"><inertial><origin xyz="0.5 0 0"/><mass value="2"/>
  <inertia ixx="0.1" iyy="0.1" izz="0.1"/></inertial></link>
<joint name="j" type="{kind}"><parent link="stand"/><child link="arm"/><axis xyz="{axis}"/>
  <dynamics damping="{damping}" friction="{friction}"/>
  <limit lower="-3" upper="3" effort="20" velocity="2"/></joint></robot>"""


def pendulum(kind="revolute", damping=0, friction=0, config=None, **drive):
    axis = "0 1 0" if kind == "revolute" else "0 0 1"
    urdf = PENDULUM.format(kind=kind, axis=axis, damping=damping, friction=friction)
    robot = rk.Robot.from_urdf(urdf, {"drives": {"j": drive}, **(config or {})})
    emulator = Emulator(robot, motor_model="rigid_body")
    emulator.tick(0.0)
    return emulator


def powered_up(robot, start):
    start = dict(zip(robot.joint_names, start, strict=True))
    emulator = Emulator(robot, start=start, motor_model="rigid_body")
    emulator.tick(0.0)
    return emulator


def follow(emulator, path, seconds, period=0.002):
    """Command a function of time. Return the times and their ticks."""
    times, ticks = np.arange(period, seconds, period), []
    for time in times:
        emulator.command(time, dict(zip(emulator.robot.joint_names, path(time), strict=True)))
        ticks.append(emulator.tick(time))
    return times, ticks


def quintic(start, change, duration):
    def path(time):
        s = np.clip(time / duration, 0, 1)
        return start + np.multiply(change, 10 * s**3 - 15 * s**4 + 6 * s**5)

    return path


def assert_tracks(emulator, path, seconds, atol):
    times, ticks = follow(emulator, path, seconds + 0.6, period=0.01)
    assert not any(motor.saturated for tick in ticks for motor in tick.motors.values())
    truth = [tick.truth.positions for tick in ticks]
    assert_allclose(truth, [path(time - LAG) for time in times], atol=atol)
    assert_allclose(truth[-1], path(seconds), atol=1e-9)
    assert emulator.problems() == []


@pytest.mark.parametrize(
    ("urdf", "start"),
    [pytest.param(UR5.read_text(), START, id="ur5")]
    + [pytest.param(random_urdf(seed, 4), START[:4], id=f"random {seed}") for seed in range(4)],
)
def test_a_fall_with_the_motors_off_is_mujoco_s_and_keeps_its_energy(urdf, start):
    urdf = urdf.replace("3.1415927", "1e3").replace("6.2831853", "1e3")  # No end stop is reached.
    names = rk.Robot.from_urdf(urdf).joint_names
    robot = rk.Robot.from_urdf(urdf, {"drives": {name: {"motor": OFF} for name in names}})
    emulator, judge = powered_up(robot, start), Pinocchio(urdf, names)
    states = [np.array(emulator.tick(time).truth) for time in np.linspace(0, 1, 51)]
    assert np.abs(states[-1][0] - start).max() > 1
    assert_allclose(states[-1][0], mujoco_fall(urdf, names, start, 1.0), rtol=0, atol=1e-3)
    kinetic = max(qd @ judge.mass_matrix(q) @ qd / 2 for q, qd in states)
    assert np.ptp([judge.energy(*state) for state in states]) < 2e-3 * kinetic


def test_rotors_and_viscous_friction_slow_the_fall_as_in_mujoco():
    urdf = UR5.read_text().replace("<axis", '<dynamics damping="0.7"/><axis')
    robot = rk.Robot.from_urdf(
        urdf, {"drives": {name: {"motor": {"current_limit": 0}} for name in JOINTS}}
    )
    fallen = powered_up(robot, START).tick(1.0).truth.positions
    expected = mujoco_fall(urdf, JOINTS, START, 1.0, armature=1e-4 * 100**2, damping=1e-5 * 100**2)
    assert_allclose(fallen, expected, rtol=0, atol=1e-4)


WRIST = [{"joints": list(JOINTS[3:5]), "matrix": [[1, 1], [1, -1]]}]
DIRECT = {"transmission": 1, "motor": {"torque_constant": 10, "inertia": 1e-5, "voltage_limit": 99}}


@pytest.mark.parametrize(
    "config",
    [
        pytest.param({}, id="default"),
        pytest.param({"couplings": WRIST}, id="differential"),
        pytest.param({"drives": dict.fromkeys(JOINTS, DIRECT)}, id="direct"),
        pytest.param(
            {"drives": {JOINTS[1]: {"transmission": {"ratio": 90, "direction": -1}}}}, id="reversed"
        ),
    ],
)
def test_the_efforts_of_a_ur5_with_a_payload_are_pinocchio_s(config):
    robot = rk.load(UR5, config={"payload": {"mass": 4, "xyz": [0, 0, 0.1]}, **config})
    judge = Pinocchio(robot.urdf, JOINTS)
    judge.carry("tool0", 4, [0, 0, 0.1])
    times, ticks = follow(powered_up(robot, START), quintic(START, [1, 1, -1, 2, -1, 2], 1.5), 2)
    q, qd = np.array([tick.truth for tick in ticks]).transpose(1, 0, 2)
    states = zip(q, qd, np.gradient(qd, times, axis=0), strict=True)
    expected = np.array([judge.efforts(*state) for state in states])
    assert_allclose([tick.readings[0].efforts for tick in ticks], expected, rtol=0, atol=0.3)
    assert_allclose(ticks[-1].readings[0].efforts, expected[-1], rtol=0, atol=1e-3)
    assert np.abs(expected).max() > 80


@pytest.mark.parametrize("name", builtin_names())
def test_every_built_in_holds_and_tracks_at_its_limits(name, caplog):
    robot = rk.load(name)
    random, here = np.random.default_rng(0), robot.home
    for _ in range(3):
        goal = random.uniform(np.maximum(robot.lower, -3), np.minimum(robot.upper, 3))
        change = np.abs(goal - here)
        seconds = max(
            *1.875 * change / robot.velocity_limits,
            *np.sqrt(5.78 * change / robot.acceleration_limits),
        )
        assert_tracks(powered_up(robot, here), quintic(here, goal - here, seconds), seconds, 4e-3)
        here = goal
    assert not caplog.text


@pytest.mark.parametrize("seed", range(3))
def test_default_motors_suit_a_heavy_tree_with_mimics_and_placeholder_limits(seed):
    urdf = random_urdf(seed, 8, branches=True, mimics=True, limit=1.0)
    robot = rk.Robot.from_urdf(
        urdf.replace('<mass value="', '<mass value="20')
    )  # About 200 kg each.
    path = quintic(robot.home, np.full(len(robot.home), 0.9), 1.7)
    assert_tracks(powered_up(robot, robot.home), path, 1.7, 1e-3)


@pytest.mark.uncompiled
def test_it_powers_up_holding_its_weight():
    tick = pendulum(transmission={"ratio": 50, "direction": -1}).tick(0.01)
    assert tick.truth.positions == pytest.approx([0], abs=1e-12)
    speed, voltage, current, torque, saturated, effort = tick.motors["j"]
    assert (effort, torque, current) == pytest.approx((-9.81, 9.81 / 50, 9.81 / 50 / 0.1))
    assert (speed, voltage, saturated) == (pytest.approx(0), pytest.approx(0.6 * current), False)


def test_a_weak_drive_sags_to_where_it_can_hold_and_says_why():
    emulator = pendulum(damping=2, motor={"current_limit": 0.5})
    tick = emulator.tick(30.0)
    assert tick.truth.positions == pytest.approx([np.arccos(5 / 9.81)])
    assert (tick.motors["j"].current, tick.motors["j"].saturated) == (-0.5, True)
    (problem,) = emulator.problems()
    assert problem.startswith("j sags") and "9.81 N m" in problem and "gives 5 N m" in problem
    emulator.command(30.0, {"j": 1.5})
    assert emulator.tick(33.0).truth.positions == pytest.approx([1.5])
    assert emulator.problems() == []


def test_the_other_joints_hold_while_one_sags():
    robot = rk.load(UR5, config={"drives": {JOINTS[1]: {"motor": {"current_limit": 1}}}})
    emulator = powered_up(robot, START)
    offsets = (
        np.array([emulator.tick(time).truth.positions for time in np.arange(0, 3, 0.1)]) - START
    )
    assert offsets[:, 1].max() > 1 and np.abs(np.delete(offsets, 1, axis=1)).max() < 1e-6
    assert [problem.split()[:2] for problem in emulator.problems()] == [[JOINTS[1], "sags,"]]


def test_a_slide_that_sags_ends_at_its_stop():
    emulator = pendulum("prismatic", motor={"current_limit": 0.01, "friction": 0})
    assert emulator.tick(10.0).truth.positions == pytest.approx([-3.005])
    assert [problem[:27] for problem in emulator.problems()] == [
        "j is against its end stop a",
        "j sags, and is 3 m from its",
    ]


def test_a_command_beyond_the_limit_stalls_at_the_stop():
    emulator = pendulum()
    emulator.command(0.0, {"j": 4.0})
    assert emulator.tick(3.0).truth.positions == pytest.approx([3.05])
    assert emulator.problems() == [
        "j is against its end stop at 3.05 rad, beyond its limits of -3 and 3"
    ]


@pytest.mark.parametrize(("motor", "limit"), [({}, "voltage"), ({"current_limit": 1.2}, "current")])
@pytest.mark.parametrize("goal", [-2.9, 2.9])
def test_a_long_step_keeps_the_limits_and_does_not_overshoot(motor, limit, goal):
    emulator = pendulum(motor=motor)
    _, ticks = follow(emulator, lambda _: [goal], 0.2)
    if goal < 0:  # Upwards. With gravity's help the weak motor is not at its limit.
        assert f"at its {limit} limit" in emulator.problems()[0]
    ticks += [emulator.tick(time) for time in np.arange(0.2, 6, 0.002)]
    assert max(abs(tick.motors["j"].current) for tick in ticks) <= motor.get("current_limit", 15)
    assert max(abs(tick.motors["j"].voltage) for tick in ticks) <= 48
    assert max(abs(tick.truth.positions[0]) for tick in ticks) == pytest.approx(2.9, abs=1e-6)


def test_dry_friction_holds_or_slips_by_coulomb_s_law():
    assert pendulum(friction=10, motor=OFF).tick(1.0).truth.positions == pytest.approx(
        [0], abs=1e-9
    )
    slid = pendulum("prismatic", friction=12, motor=OFF).tick(1.0).truth.positions
    assert slid == pytest.approx([-(9.81 - 12 / 2) / 2], rel=1e-5)


def test_a_motor_overcomes_the_joint_s_friction():
    emulator = pendulum("prismatic", damping=40, friction=12)
    _, ticks = follow(emulator, lambda time: [0.1 * time], 1.0)
    assert ticks[-1].readings[0].efforts == pytest.approx([2 * 9.81 + 12 + 40 * 0.1])
    assert emulator.tick(2.0).truth.positions == pytest.approx([0.0998], abs=1e-6)


def test_the_link_rests_on_the_side_of_the_backlash_that_gravity_loads():
    emulator = pendulum(transmission={"ratio": 100, "backlash": 0.02})
    for time, goal, droop in [(2, 0.5, 0.01), (4, 0.0, 0.01), (6, 2.5, -0.01), (8, 2.8, -0.01)]:
        emulator.command(time - 2, {"j": goal})
        tick = emulator.tick(time)
        assert tick.readings[0].positions == pytest.approx([goal], abs=2e-5)
        assert tick.truth.positions == pytest.approx([goal + droop], abs=1e-8)
        assert tick.readings[0].efforts == pytest.approx([-9.81 * np.cos(goal + droop)])


def test_one_joint_s_model_in_the_config_switches_the_whole_arm():
    robot = rk.load(UR5, config={"drives": {JOINTS[5]: {"motor": {"model": "rigid_body"}}}})
    emulator = Emulator(robot)
    emulator.tick(0.0)
    assert emulator.tick(0.1).readings[0].efforts == pytest.approx(robot.chain().gravity("home"))
    assert Emulator(robot, motor_model="ideal").tick(0.0).motors == {}


def test_runs_repeat_and_the_motion_is_the_same_at_any_rate():
    def run(rate):
        emulator = powered_up(rk.load(UR5), START)
        emulator.faults = Faults(noise=1e-3, seed=3)
        emulator.command(0.0, dict.fromkeys(JOINTS, -1.0))
        return [emulator.tick(k / rate) for k in range(1, rate // 4 + 1)][-1]

    assert run(100) == run(100)
    assert run(4).truth == run(100).truth == run(1000).truth


def test_a_copy_goes_its_own_way():
    copy = deepcopy(original := pendulum())
    copy.command(0.0, {"j": 1.0})
    assert copy.tick(2.0).truth.positions == pytest.approx([1])
    assert original.tick(2.0).truth.positions == pytest.approx([0])


def test_an_unstable_gain_is_lowered_with_a_message(caplog):
    emulator = pendulum(motor={"position_gain": 500, "inductance": 0.02})
    assert "position_gain of 500 would be unstable" in caplog.text and "20 is used" in caplog.text
    emulator.command(0.0, {"j": 0.3})
    assert emulator.tick(3.0).truth.positions == pytest.approx([0.3])


def test_absurd_loads_give_a_message_and_no_nan():
    emulator = pendulum(config={"gravity": [0, 0, -1e8]}, motor={"current_limit": 1})
    tick = emulator.tick(0.1)
    assert np.isfinite([*np.ravel(tick.truth), *tick.motors["j"], *tick.readings[0].efforts]).all()
    assert "check that gravity, the masses and the drives are in SI units" in emulator.problems()[0]
