"""Straight lines: exact in the task, on one branch, or refused with the point and the cause."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.model.loader import builtin_names
from robokin_ros.trajectory import PlanningError, Waypoint, plan, plan_branches
from support.arms import X, Y, arm, joint, serial_chain, slide, tool, turn
from support.examples import chain_of, of_kind
from support.motions import (
    TIME_SCALINGS,
    assert_derivatives_match_differences,
    assert_within_limits,
    controller_spline,
    distance_from_line,
    poses_on_line,
    unit_links,
)

BENT = np.array([0.3, -1, 1.2, 0.4, 1, 0.5])
READY = np.array([0, -0.3, 0, -2.2, 0, 2, 0.8])
MIMIC_ARM = [
    turn(),
    slide((0.2, 0, 0.1), X),
    turn((0.3, 0, 0), Y),
    joint("continuous", (0.3, 0, 0), Y, mimic=("j2", -0.5, 0.4)),
    tool((0.2, 0, 0)),
]


def line_to(chain, start, target, **keywords):
    return plan(chain, Waypoint(target=target), start=start, path="line", **keywords)


def refusal(chain, start, target, **keywords):
    with pytest.raises(PlanningError) as caught:
        line_to(chain, start, target, **keywords)
    return caught.value


def elbow_at(point):
    """The joints of `unit_links` for a point, with the elbow angle positive."""
    elbow = 2 * np.arccos(np.hypot(*point) / 2)
    return [np.arctan2(point[1], point[0]) - elbow / 2, elbow]


@pytest.mark.uncompiled
@pytest.mark.parametrize("entry", of_kind("prr_trajectory"))
def test_worked_examples(entry):
    asked, samples = entry["input"], entry["expected"]["samples"]
    branches = plan_branches(
        chain_of(entry),
        Waypoint(target=[*asked["point"], asked["alpha_end"]]),
        start=Waypoint(target=[*asked["point"], asked["alpha_start"]]),
        profile=asked["timing"],
        duration=asked["T"],
    )
    assert len(branches) == 2
    branch = min(branches, key=lambda each: abs(each.sample(0).positions[0] - samples[0]["q"][0]))
    found = np.array(branch.sample([sample["t"] for sample in samples]))
    expected = np.array([[sample[key] for sample in samples] for key in ("q", "qd", "qdd")])
    turns = np.round((found[0, 0] - expected[0, 0]) / (2 * np.pi)) * [0, 1, 1]
    found[0] -= 2 * np.pi * turns
    assert_allclose(found, expected, rtol=0, atol=1e-9)


def test_a_branch_beyond_the_limits_is_not_listed():
    chain = rk.load("planar_prr").chain(limits={"joint1": (0, 0.5)})
    start, end = (Waypoint(target=[1, 0, angle]) for angle in (np.pi / 4, -np.pi / 4))
    (sliding,) = plan_branches(chain, end, start=start)
    assert sliding.sample(0).positions[0] == pytest.approx(1 - np.sqrt(0.5))


@pytest.mark.parametrize("profile", TIME_SCALINGS)
@pytest.mark.parametrize(
    ("name", "start"), [("ur5", BENT), ("general_6r", BENT), ("panda", READY), ("iiwa", READY / 2)]
)
def test_a_pose_follows_the_time_scaling_exactly(name, start, profile):
    chain = arm(name)
    goal = chain.fk(start + np.resize([0.3, 0.2, -0.25], len(start)))
    trajectory = line_to(chain, start, goal, profile=profile)
    unit_times = np.linspace(0, 1, 57)
    samples = trajectory.sample(unit_times * trajectory.duration)
    expected = poses_on_line(chain.fk(start), goal, TIME_SCALINGS[profile](unit_times))
    assert_allclose(chain.fk(samples.positions), expected, rtol=0, atol=1e-12)
    assert_derivatives_match_differences(trajectory)


@pytest.mark.parametrize("name", builtin_names())
def test_every_built_in_draws_a_line_from_home(name):
    chain = rk.load(name).chain(task="position" if name == "elbow_6r" else None)
    start, goal = chain.coordinates(chain.home), chain.coordinates(chain.home + 0.05)
    trajectory = line_to(chain, None, goal, duration=2)
    times = np.linspace(0, 2, 21)
    expected = start + np.outer(TIME_SCALINGS["quintic"](times / 2), goal - start)
    assert_allclose(chain.coordinates(trajectory.sample(times).positions), expected, atol=1e-12)
    assert_derivatives_match_differences(trajectory)


@pytest.mark.parametrize("lock", [None, {"j5": 0.0}])
def test_pointing_turns_along_a_great_circle(lock):
    chain = arm("ur5").robot.chain(task="pointing", lock=lock)
    start = BENT[: len(chain.joint_names)]
    first, last = chain.coordinates(np.array([start, start + 0.3]))
    trajectory = line_to(chain, start, last)
    unit_times = np.linspace(0, 1, 11)
    found = chain.coordinates(trajectory.sample(unit_times * trajectory.duration).positions)
    done, angle = TIME_SCALINGS["quintic"](unit_times)[:, None], np.arccos(first[3:] @ last[3:])
    directions = np.sin((1 - done) * angle) * first[3:] + np.sin(done * angle) * last[3:]
    assert_allclose(found[:, 3:], directions / np.sin(angle), atol=1e-12)
    assert_derivatives_match_differences(trajectory)


def test_a_chain_with_a_prismatic_joint_and_a_mimic():
    chain, start = serial_chain(MIMIC_ARM, task="position"), np.array([0.2, 0.1, 0.3])
    assert_derivatives_match_differences(line_to(chain, start, chain.coordinates(start + 0.3)))


def test_a_chain_of_four_joints_follows_the_poses_it_can_even_if_they_are_rounded():
    chain = rk.load("scara").chain(task="pose")
    goal = chain.coordinates(chain.home + 0.05).round(6)
    trajectory = line_to(chain, None, goal)
    assert_allclose(trajectory.sample(99).positions, chain.home + 0.05, atol=1e-4)
    tilted = refusal(chain, None, goal + np.array([0, 0, 0, 0.3, 0, 0]))
    assert tilted.status == "unreachable"


def test_angles_take_the_short_way_and_are_unwrapped():
    chain = rk.load("planar_prr").chain()
    start = np.array([0, 0.3, 2.7])
    trajectory = line_to(chain, start, [*chain.coordinates(start)[:2], -3.0])
    assert trajectory.sample(99).positions[1:].sum() == pytest.approx(2 * np.pi - 3)


def test_the_tip_rests_at_each_corner():
    chain, corners = unit_links(), [[1.5, 0.5], [1.5, 0.5], [0.5, 0.8], [1, -0.5]]
    waypoints = [Waypoint(target=corner) for corner in corners]
    trajectory = plan(chain, waypoints, start=elbow_at([1, 0]), path="line", duration=20)
    positions, velocities, _ = trajectory.sample(trajectory.waypoint_times)
    assert_allclose(chain.coordinates(positions), corners, atol=1e-12)
    assert_allclose(velocities, 0, atol=1e-12)
    times = np.random.default_rng(0).uniform(-1, 21, 300)
    assert_allclose(trajectory.sample(times), trajectory.spline.sample(times), atol=1e-6)


@pytest.mark.parametrize("derivatives", [1, 2, 3])
def test_a_controller_stays_within_a_tenth_of_a_millimetre(derivatives):
    chain = arm("ur5")
    ends = chain.fk(np.array([BENT, BENT + np.array([1.2, 0.3, -0.4, 0.3, 0.3, 0.7])]))
    trajectory = line_to(chain, BENT, ends[1])
    points = trajectory.sample(trajectory.times)[:derivatives]
    played = controller_spline(trajectory.times, *points)(np.linspace(0, trajectory.duration, 5000))
    assert distance_from_line(chain.fk(played)[:, :3, 3], *ends[:, :3, 3]) < 1e-4


def test_passing_next_to_a_singularity_is_slow_or_refused_with_the_point():
    chain, start = unit_links(), elbow_at([0.5, 0.001])
    trajectory = line_to(chain, start, [-0.5, 0.001])
    middle = trajectory.duration * np.linspace(0.499, 0.501, 20_001)
    assert_within_limits(chain, *trajectory.sample(middle))
    assert trajectory.duration > 100
    error = refusal(chain, start, [-0.5, 0.001], duration=5)
    assert error.shortest_duration == pytest.approx(trajectory.duration)
    assert "j0 would need" in str(error)
    assert "y = 0.001" in str(error)


@pytest.mark.parametrize(
    ("start", "target", "status", "words"),
    [
        (
            elbow_at([0.5, 0]),
            [-0.5, 0],
            "singular",
            "singularity after 50.0% of the way, at x = 0,",
        ),
        (elbow_at([1, 0]), [3, 0], "unreachable", "workspace after 50.0% of the way, at x = 2,"),
    ],
)
def test_an_impossible_line_is_refused_with_the_point(start, target, status, words):
    error = refusal(unit_links(), start, target)
    assert (error.status, words in str(error)) == (status, True), error


def test_a_line_across_the_hole_of_the_workspace_is_refused():
    chain = serial_chain([turn(), turn((0.4, 0, 0)), tool((0.3, 0, 0))], task="x y")
    error = refusal(chain, Waypoint(target=[0.5, 0]), [-0.5, 0])
    assert error.status == "unreachable"
    assert "leaves the workspace after 40.0% of the way, at x = 0.1, y = 0" in str(error)


def test_the_wrist_never_flips_silently():
    chain = rk.load("elbow_6r").chain()
    assert refusal(chain, None, chain.fk(chain.home * [1, 1, 1, 1, -1, 1])).status == "singular"


def test_a_limit_on_the_way_is_named():
    chain = unit_links(limits={"j1": (0, 2.2)})
    error = refusal(chain, elbow_at([0.5, 1]), [0.5, -1])
    assert error.status == "out_of_limits"
    assert "j1 would need 2.636 rad but is limited to [0, 2.2]" in str(error)
    assert "at x = 0.5, y = 0.75" in str(error)


def test_a_line_of_no_length_is_possible_at_a_singularity():
    assert_allclose(line_to(unit_links(), [0, 0], [2, 0]).sample(0.0005), 0)


def test_joints_on_another_branch_are_refused():
    assert plan(unit_links(), [0.5, 1], start=[0, 0.6], path="line").sample(99).positions[1] == 1
    with pytest.raises(PlanningError, match="another branch"):
        plan(unit_links(), [0.5, -1], start=[0, 0.6], path="line")


def test_a_redundant_chain_ends_at_the_joints_asked_for():
    chain, goal = arm("panda"), READY + np.array([0.6, 0.3, -0.4, 0.3, 0.3, -0.2, 0.1])
    trajectory = plan(chain, goal, start=READY, path="line")
    positions = trajectory.sample(np.linspace(0, trajectory.duration, 50)).positions
    assert_allclose(positions[-1], goal, atol=1e-12)
    tips = chain.fk(positions)[:, :3, 3]
    assert distance_from_line(tips, tips[0], tips[-1]) < 1e-12
    assert_derivatives_match_differences(trajectory)


def test_a_redundant_chain_avoids_a_limit_by_self_motion():
    chain = arm("panda").robot.chain(limits={"j0": (-0.05, 0.05)})
    goal = chain.fk(READY + np.eye(7)[0] * 0.6)
    assert line_to(arm("panda"), READY, goal).sample(99).positions[0] > 0.1
    trajectory = line_to(chain, READY, goal)
    assert_within_limits(chain, *trajectory.sample(trajectory.times))
    assert_allclose(chain.fk(trajectory.sample(99).positions), goal, atol=1e-12)
