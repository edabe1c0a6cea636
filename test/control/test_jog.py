"""Jogs of whole arms through the state machine: their paths, their limits and their ends."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import robokin_ros as rk
from robokin_ros.control.events import TerminalState
from robokin_ros.control.jog.inputs import JogInput
from support.arms import X, arm, random_configurations, serial_chain, tool, turn
from support.jogging import Pendant
from support.motions import distance_from_line

BENT = np.array([0.3, -1.0, 1.2, 0.4, 1.0, 0.5])
UP = np.array([0, 0, 0.1, 0, 0, 0])


def assert_on_line(pendant, direction):
    poses = pendant.chain.fk(pendant.commanded()[1])
    points, start = poses[:, :3, 3], poses[0]
    assert distance_from_line(points, points[0], points[0] + direction[:3]) < 1e-4
    assert Rotation.from_matrix(poses[:, :3, :3] @ start[:3, :3].T).magnitude().max() < 2e-4


@pytest.mark.parametrize("name", ["ur5", "kr16", "stanford", "panda", "iiwa"])
def test_random_twists_stay_on_their_lines_and_within_the_limits(name):
    chain, random, reasons = arm(name), np.random.default_rng(0), set()
    for start in random_configurations(chain, 4):
        twist = np.append(random.normal(size=3) * random.choice([0.2, 2]), np.zeros(3))
        pendant = Pendant(chain, start, period=0.02)
        pendant.run(2.5, pendant.twist(twist))
        pendant.let_go()
        pendant.assert_within_limits()
        assert_on_line(pendant, twist)
        reasons |= pendant.reasons
    assert reasons


@pytest.mark.parametrize("name", ["scara", "spherical_shoulder_4r", "planar_rrp", "elbow_6r"])
def test_inputs_that_keep_changing_keep_the_limits(name):
    chain, random = rk.load(name).chain(), np.random.default_rng(0)
    pendant = Pendant(chain, chain.ready)
    for _ in range(30):
        twist = pendant.twist(random.normal(size=6), in_tip_axes=random.random() < 0.5)
        joints = pendant.joints(3 * random.normal(size=len(chain.home)))
        pendant.run(random.choice([0.01, 0.05, 0.4]), random.choice([twist, twist, joints, None]))
    pendant.let_go()
    pendant.assert_within_limits()
    assert np.ptp(pendant.commanded()[1], axis=0).max() > 0.3


def test_the_tip_has_the_velocity_asked_for_and_brakes_after_a_tenth_of_a_second():
    pendant, twist = Pendant(arm("ur5"), BENT), np.array([0.05, -0.1, 0.08, 0.2, 0.1, -0.3])
    pendant.run(0.5, pendant.twist(twist))
    pendant.run(0.1)
    assert_allclose(pendant.chain.jacobian(pendant.q) @ pendant.qd, twist, atol=1e-4)
    speed = np.abs(pendant.qd / pendant.chain.acceleration_limits).max()
    pendant.run(0.04 + 1.2 * speed + 0.02)
    assert not pendant.qd.any()
    pendant.let_go()
    assert not pendant.reasons
    assert [ending.state for ending in pendant.endings] == [TerminalState.ARRIVED]


def test_many_jogs_to_and_fro_do_not_drift():
    pendant = Pendant(arm("ur5"), BENT, period=0.02)
    for number in range(40):
        pendant.run(0.4, pendant.twist(3 * UP * (-1) ** number))
    pendant.let_go()
    assert_on_line(pendant, UP)


def test_a_twist_in_the_tips_axes_drives_a_circle():
    pendant = Pendant(arm("ur5"), BENT)
    pendant.run(3, pendant.twist([0.05, 0, 0, 0, 0, 1], in_tip_axes=True))
    poses = pendant.chain.fk(pendant.commanded()[1])
    centres = poses @ [0, 0.05, 0, 1]
    assert np.abs(centres - centres[0]).max() < 5e-4
    assert np.linalg.norm(poses[-1, :3, 3] - poses[0, :3, 3]) > 0.09


def test_the_tip_stops_short_of_a_singularity_and_can_return():
    pendant = Pendant(serial_chain([turn(), turn(X), tool(X)], task="x y"), [-0.8, 1.6])
    outwards = pendant.twist([0.5, 0, 0, 0, 0, 0])
    pendant.run(4, outwards)
    assert not pendant.qd.any()
    assert "near a singularity" in pendant.machine.jogger.reason
    assert 1.99 < pendant.chain.fk(pendant.q)[0, 3] < 2
    assert pendant.q[1] > 0.02
    pendant.run(1, pendant.twist([-0.5, 0, 0, 0, 0, 0]))
    assert pendant.q[1] > 0.8
    pendant.assert_within_limits()


def test_a_singular_home_is_left_by_a_joint_and_then_by_twists():
    pendant = Pendant(serial_chain([turn(), turn(X), tool(X)], task="x y"), [0, 0])
    inwards = pendant.twist([-0.2, 0, 0, 0, 0, 0])
    pendant.run(0.3, inwards)
    assert not pendant.q.any()
    assert "jog its joints first" in pendant.machine.jogger.reason
    pendant.run(0.2)
    pendant.run(0.05, pendant.joints([0, 0.01]))
    pendant.let_go()
    pendant.run(1.5, inwards)
    assert_allclose(pendant.chain.task_jacobian(pendant.q) @ pendant.qd, [-0.2, 0], atol=1e-4)
    pendant.assert_within_limits()


def test_joints_keep_their_ratio_and_stop_on_a_limit():
    pendant, velocities = Pendant(arm("ur5"), BENT), np.array([5, 0, 2.5, 0, -0.1, 0])
    pendant.run(4, pendant.joints(velocities))
    assert pendant.q[2] == pytest.approx(np.pi, abs=1e-6)
    assert_allclose(pendant.q - BENT, velocities / 2.5 * (np.pi - BENT[2]), atol=1e-5)
    assert pendant.reasons == {
        "j0 is at its velocity limit",
        "j2 is near its upper position limit",
        "j2 has reached its upper position limit",
    }
    pendant.run(0.5, pendant.joints(-velocities))
    assert pendant.q[2] < 3
    pendant.assert_within_limits()


def test_a_redundant_arm_goes_on_without_a_joint_that_has_reached_its_limit():
    chain = arm("panda")
    pendant, twist = Pendant(chain, [2.85, -0.5, 0, -2, 0, 1.6, 0.8]), np.eye(6)[1] * -0.1
    pendant.run(2.5, pendant.twist(twist))
    assert pendant.q[0] == pytest.approx(chain.upper[0], abs=1e-6)
    assert_allclose(chain.jacobian(pendant.q) @ pendant.qd, twist, atol=1e-4)
    assert_on_line(pendant, twist)


def test_a_joint_beyond_its_limit_only_returns_and_gently():
    pendant = Pendant(serial_chain([turn(degrees=(-150, 0)), tool(X)]), [0.3])
    pendant.run(0.3, pendant.joints([1]))
    assert pendant.q == 0.3
    pendant.run(1.3, pendant.joints([-2]))
    _, positions, velocities = pendant.commanded()
    assert velocities[positions > 0].min() == pytest.approx(-0.5)
    assert pendant.qd == pytest.approx(-2)


def test_a_blocked_arm_stops_the_jog_until_the_user_lets_go():
    pendant = Pendant(arm("ur5"), BENT)
    forwards = pendant.joints(0.3 * np.eye(6)[0])
    pendant.is_blocked = True
    pendant.run(2, forwards)
    assert "j0 reads" in pendant.endings[-1].message
    pendant.is_blocked, stopped_at = False, pendant.q
    pendant.run(2, forwards)
    assert_allclose(pendant.q, stopped_at, atol=0)
    assert "Let go" in pendant.machine.jogger.reason
    pendant.run(0.01, forwards.at_rest())
    pendant.run(0.5, forwards)
    assert pendant.qd[0] == pytest.approx(0.3)


def test_zeros_on_one_topic_leave_a_jog_on_the_other_alone():
    pendant = Pendant(arm("ur5"), BENT)
    for _ in range(20):
        pendant.run(0.01, pendant.twist(UP))
        pendant.run(0.01, pendant.joints(np.zeros(6)))
    assert_allclose(pendant.chain.jacobian(pendant.q) @ pendant.qd, UP, atol=1e-4)


@pytest.mark.parametrize(
    ("names", "velocities", "words"),
    [
        (["j0", "j1"], [1], "2 joint names but 1 velocities"),
        (["j7"], [1], "unknown joint 'j7'"),
        (["j0", "j0"], [1, 1], "j0 is named twice"),
        (["j0"], [np.inf], "finite"),
        (["j0"], [1e300], "no value may exceed"),
    ],
)
def test_bad_inputs_are_refused_with_their_cause(names, velocities, words):
    with pytest.raises(rk.InputError, match=words):
        JogInput.of_joints(arm("ur5").robot, names, velocities)
