"""Lines that start or end at a singularity or on a limit, judged by Pinocchio."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.trajectory import PlanningError, Waypoint, plan
from support.arms import MINUS_Y, Y, arm_urdf, serial_chain, tool, turn
from support.dense_trace import Peer, directions
from support.motions import assert_within_limits, unit_links
from support.shipped import SHIPPED

SENSIBLE = 7.0  # [s] for 5 cm. An even pace along the line would take minutes.


def peer_of(name):
    path = SHIPPED / f"{name}.urdf"
    urdf = path.read_text(encoding="utf-8") if path.exists() else arm_urdf(name)
    return Peer(urdf, rk.Robot.from_urdf(urdf).chain())


def shifted(chain, start, shift):
    pose = chain.fk(start)
    pose[:3, 3] += shift
    return Waypoint(target=pose)


def checked_positions(trajectory):
    samples = trajectory.sample(np.linspace(0, trajectory.duration, 200))
    assert_within_limits(trajectory.chain, *samples)
    assert trajectory.duration < SENSIBLE
    return samples.positions


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("singular_home", 9),
        ("ur5", 5),
        ("crx", 7),
        ("iiwa", 2),
        ("panda", 3),
        ("home_on_limits", 1),
    ],
)
def test_a_line_from_home_is_planned_wherever_a_dense_trace_finds_a_way(name, least):
    peer, planned = peer_of(name), 0
    chain, home = peer.chain, np.array(peer.chain.home)
    for shift in 0.05 * directions(9):
        target = shifted(chain, home, shift)
        try:
            positions = checked_positions(plan(chain, target, path="line"))
        except PlanningError:
            assert not peer.finds_a_way(home, shift), shift
            continue
        planned += 1
        assert_allclose(positions[0], home, atol=1e-15)
        assert max(peer.misses(positions, home, shift)) < 3e-6
        assert_allclose(chain.fk(positions[-1]), target.target, atol=1e-6)
    assert planned >= least


@pytest.mark.parametrize("distance", [1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize(
    ("name", "shift"), [("singular_home", [0, 0, -0.05]), ("ur5", [-0.03, -0.04, 0])]
)
def test_a_start_next_to_a_singularity_takes_a_sensible_time(name, shift, distance):
    peer, shift = peer_of(name), np.array(shift)
    for start in distance * np.random.default_rng(0).uniform(-1, 1, (5, 6)):
        trajectory = plan(peer.chain, shifted(peer.chain, start, shift), start=start, path="line")
        in_position, in_angle = peer.misses(checked_positions(trajectory), start, shift)
        assert in_position < 5e-5
        assert in_angle < 10 * distance


@pytest.mark.parametrize("profile", ["cubic", "trapezoid", "jerk_limited", "optimal"])
def test_the_wrist_turns_with_the_tip_still_before_a_line_sideways(profile):
    peer, shift = peer_of("singular_home"), np.array([0, 0.05, 0])
    chain, home = peer.chain, np.zeros(6)
    trajectory = plan(chain, shifted(chain, home, shift), path="line", profile=profile)
    positions = checked_positions(trajectory)
    assert max(peer.misses(positions, home, shift)) < 3e-6
    is_still = chain.fk(positions)[:, 1, 3] < 1e-4
    assert np.abs(positions[is_still, 3]).max() == pytest.approx(np.pi / 2, abs=0.01)


@pytest.mark.parametrize("name", ["singular_home", "ur5", "iiwa"])
def test_a_line_returns_to_the_zero_pose_given_as_joints_or_as_a_target(name):
    peer, shift = peer_of(name), np.array([-0.02, -0.02, -0.04])
    chain, home = peer.chain, np.array(peer.chain.home)
    away = plan(chain, shifted(chain, home, shift), path="line").sample(99).positions
    for goal in (Waypoint(target=chain.fk(home)), home):
        positions = checked_positions(plan(chain, goal, start=away, path="line"))
        assert max(peer.misses(positions, home, shift)) < 3e-6
        assert_allclose(chain.fk(positions[-1]), chain.fk(home), atol=1e-6)
    assert_allclose(positions[-1], home, atol=1e-15)


@pytest.mark.parametrize(
    ("task", "half_turn", "tolerance"),
    [("x z pitch", np.pi, 1e-6), ("pose", np.pi, 1e-6), ("pose", 3.14, 5e-4)],
)
def test_a_straight_leg_crouches_the_way_that_its_knee_bends(task, half_turn, tolerance):
    knee = turn((0, 0, -0.4), MINUS_Y, (0, 150), rpy=(0, 0, half_turn))
    joints = [turn(axis=Y, degrees=120), knee, turn((0, 0, -0.4), Y, 90), tool((0, 0, -0.05))]
    leg = serial_chain(joints, task=task)
    positions = checked_positions(plan(leg, shifted(leg, np.zeros(3), [0, 0, 0.05]), path="line"))
    assert positions[-1, 1] == pytest.approx(2 * np.arccos(0.75 / 0.8), abs=10 * tolerance)
    assert_allclose(leg.fk(positions)[:, :2, 3], 0, atol=tolerance)


@pytest.mark.uncompiled
@pytest.mark.parametrize("elbow", [1, -1])
def test_a_goal_given_as_joints_chooses_the_branch_that_leaves_a_fold(elbow):
    goal = np.array([-0.1, 0.2]) * elbow
    positions = checked_positions(plan(unit_links(), goal, start=[0, 0], path="line"))
    assert_allclose(positions[:, 1], -2 * positions[:, 0], atol=1e-6)
    assert_allclose(positions[-1], goal, atol=1e-15)


def test_the_tip_cruises_steadily_away_from_the_singular_end():
    goal = Waypoint(target=[1.5, 0])
    trajectory = plan(
        unit_links(), goal, start=[0, 0], path="line", profile="trapezoid", tool_speed=0.05
    )
    velocities = trajectory.sample_tool(trajectory.duration * np.linspace(0.5, 0.95, 50)).velocities
    assert_allclose(-velocities[:, 0], 0.05, rtol=0.05)


@pytest.mark.parametrize(
    ("limits", "target", "status", "words"),
    [
        (None, [2.05, 0], "unreachable", "leaves the workspace after 0.0%"),
        (None, [2, 0.05], "unreachable", "leaves the workspace .* no nearer than 0.0006249 m"),
        ({"j1": (-0.2, 0.2)}, [1.9, 0], "out_of_limits", "limit after 10.0% .* j1 would need"),
    ],
)
def test_a_refusal_from_a_singular_start_names_the_true_cause(limits, target, status, words):
    with pytest.raises(PlanningError, match=words) as caught:
        plan(unit_links(limits=limits), Waypoint(target=target), start=[0, 0], path="line")
    assert caught.value.status == status


@pytest.mark.parametrize("size", [1e-9, 1e-7, 1e-5])
def test_a_tiny_line_between_joint_values_at_a_singularity(size):
    chain = peer_of("ur5").chain
    for goal in size * np.random.default_rng(0).normal(size=(5, 6)):
        trajectory = plan(chain, goal, start=np.zeros(6), path="line")
        assert_allclose(checked_positions(trajectory)[-1], goal, atol=1e-12)


def test_a_hop_keeps_a_given_tolerance():
    room_to_flip = {"j4": (-4, 4), "j6": (-4, 4)}
    chain, worst = peer_of("singular_home").chain.robot.chain(limits=room_to_flip), {}
    for tolerance in (None, 1e-5):
        for start in np.random.default_rng(0).uniform(-1e-3, 1e-3, (6, 6)):
            goal = chain.fk(start)
            goal[2, 3] -= 0.05
            keywords = {"start": start, "path": "line", "orientation_tolerance": tolerance}
            trajectory = plan(chain, Waypoint(target=goal), **keywords)
            poses = trajectory.sample_tool(trajectory.times).poses
            turned = np.abs(poses[:, :3, :3] - goal[:3, :3]).max()
            worst[tolerance] = max(worst.get(tolerance, 0), turned)
    assert worst[1e-5] < 1e-5 < worst[None]
