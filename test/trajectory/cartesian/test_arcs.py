"""Arcs, circles and helices: against their textbook formulas, with SciPy's rotations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import robokin_ros as rk
from robokin_ros.errors import InputError
from robokin_ros.trajectory import PlanningError, Waypoint, plan
from support.arms import Y, arm, serial_chain
from support.motions import (
    TIME_SCALINGS,
    assert_derivatives_match_differences,
    assert_within_limits,
    poses_on_line,
    prismatic_axis,
    unit_links,
)
from support.shipped import SHIPPED, bending_arm

STARTS = {
    "ur5": np.array([0.3, -1.2, 1.6, -1.9, -1.4, 0.5]),
    "panda": np.array([0, -0.3, 0, -2.2, 0, 2, 0.8]),
}
UNIT_TIMES = np.linspace(0, 1, 41)
DONE = TIME_SCALINGS["quintic"](UNIT_TIMES)
UP = np.array([0.0, 0, 1])


def turned(point, centre, axis, angles):
    return centre + Rotation.from_rotvec(np.outer(angles, axis)).apply(point - centre)


def sampled(trajectory):
    return trajectory.sample(UNIT_TIMES * trajectory.duration).positions


def draw(chain, start, **fields):
    return plan(chain, Waypoint(**fields), start=start)


@pytest.mark.parametrize("task", ["pose", "pointing", "position"])
@pytest.mark.parametrize("name", STARTS)
def test_random_arcs_pass_through_via_at_an_even_pace(name, task):
    chain, start, random = arm(name).robot.chain(task=task), STARTS[name], np.random.default_rng(0)
    first = chain.fk(start)
    for angle in np.linspace(0.2, 6.1, 8):
        axis, radial, _ = Rotation.random(random_state=random).as_matrix()
        centre, last = first[:3, 3] + 0.06 * radial, chain.fk(start + 0.1)
        angles = angle * np.array([random.uniform(0.1, 0.9), 1])
        via, last[:3, 3] = turned(first[:3, 3], centre, axis, angles)
        trajectory = draw(chain, start, target=last, via=via)
        poses = chain.fk(sampled(trajectory))
        assert_allclose(
            poses[:, :3, 3], turned(first[:3, 3], centre, axis, angle * DONE), atol=1e-11
        )
        if task == "pose":
            expected = poses_on_line(first, last, DONE)
            assert_allclose(poses[:, :3, :3], expected[:, :3, :3], atol=1e-11)
        assert_derivatives_match_differences(trajectory)
        assert_within_limits(chain, *trajectory.sample(np.linspace(0, trajectory.duration, 999)))


@pytest.mark.uncompiled
def test_a_circle_of_the_planar_arm_has_the_textbook_rates():
    """Halfway, the tip has the velocity (0, −1.413717) and the acceleration (6.661983, 0)."""
    circle = Waypoint(centre=[1, 0.5], angle=2 * np.pi)
    start = unit_links().ik([1.3, 0.5], seed=[0, 1.5]).q[0]
    trajectory = plan(unit_links(), circle, start=start, profile="cubic", duration=8)
    q, qd, qdd = trajectory.sample(4)
    assert_allclose(q, [-0.505925, 2.252350], atol=1e-6)
    assert_allclose(qd * 4, [-1.7924, 0.9102], atol=1e-4)  # As if it took 2 s.
    assert_allclose(qdd * 16, [-3.1030, -7.9064], atol=1e-4)


@pytest.mark.parametrize("turns", [-3, 0.25, 8])
def test_a_target_along_the_axis_makes_a_helix(turns):
    chain, start = arm("ur5"), STARTS["ur5"]
    first, axis, angle = chain.fk(start), np.array([2, 1, 2]) / 3, 2 * np.pi * turns
    centre, last = first[:3, 3] + [0.05, 0, 0.02], first.copy()
    expected = turned(first[:3, 3], centre, axis, angle * DONE) + np.outer(DONE, 0.1 * axis)
    last[:3, 3] = expected[-1]
    trajectory = draw(chain, start, target=last, centre=centre, axis=3 * axis, angle=angle)
    assert_allclose(chain.fk(sampled(trajectory))[:, :3, 3], expected, atol=1e-11)


def test_four_typed_decimals_are_forgiven_and_the_target_is_met():
    chain, start = arm("ur5").robot.chain(task="position"), STARTS["ur5"]
    point, axis = chain.coordinates(start), np.array([2, 1, 2]) / 3
    centre = point + np.array([0.05, -0.1, 0])
    end = turned(point, centre, axis, [2 * np.pi / 3])[0].round(4)
    fields = {"centre": centre.round(4), "axis": axis.round(4), "angle": 2.0944}
    assert_allclose(chain.coordinates(sampled(draw(chain, start, target=end, **fields))[-1]), end)
    with pytest.raises(InputError, match=r"the target lies 0.0\d+ m from \("):
        draw(chain, start, target=end + np.array([0, 0.02, 0]), **fields)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_arc_that_ends_where_it_starts_is_the_circle_with_via_opposite(sign):
    chain, start = arm("ur5"), STARTS["ur5"]
    point, across = chain.fk(start)[:3, 3], np.array([0.1, 0.05, 0])
    trajectory = draw(chain, start, joints=start, via=point + across, axis=sign * UP)
    expected = turned(point, point + across / 2, sign * UP, 2 * np.pi * DONE)
    assert_allclose(chain.fk(sampled(trajectory))[:, :3, 3], expected, atol=1e-11)


@pytest.mark.parametrize(
    ("chain", "start", "axis"),
    [
        (rk.load("planar_prr").chain(), [0.2, 0.4, 0.8], UP),
        (serial_chain(bending_arm(0)[1:], task="x z pitch"), [0.3, 0.2, 0.4], np.array(Y)),
        (rk.load("scara").chain(task="pose"), None, UP),
        (serial_chain(bending_arm(1), task="x y z roll pitch"), [0.2, 0.3, 0.2, 0.4, 0.1], UP),
    ],
    ids=["planar", "upright", "short", "in_plane"],
)
def test_a_circle_without_a_target_keeps_the_task_s_angles(chain, start, axis):
    start = np.array(chain.home if start is None else start)
    point, axes = chain.fk(start)[:3, 3], list(chain.kinematics.task.axes)
    centre = point - [0.02, 0, 0]
    positions = sampled(draw(chain, start, centre=centre[axes], angle=-4 * np.pi))
    expected = turned(point, centre, axis, -4 * np.pi * DONE)
    assert_allclose(chain.fk(positions)[:, :3, 3], expected, atol=1e-7)
    angles = chain.coordinates(positions)[:, len(axes) :]
    assert_allclose(np.sin((angles - angles[0]) / 2), 0, atol=1e-7)


def test_an_arc_can_start_and_end_with_the_wrist_aligned():
    chain = rk.load(SHIPPED / "singular_home.urdf").chain(limits={"j4": (-7, 7), "j6": (-7, 7)})
    point = chain.fk(chain.home)[:3, 3]
    centre = point - [0.03, 0.02, 0.04]
    axis = np.array([0, 2, -1]) / np.sqrt(5)
    trajectory = draw(chain, chain.home, centre=centre, axis=axis, angle=2 * np.pi)
    tips = chain.fk(trajectory.sample(trajectory.times).positions)[:, :3, 3]
    assert_allclose(
        np.linalg.norm(tips - centre, axis=1), np.linalg.norm(point - centre), atol=2e-6
    )
    assert_allclose((tips - centre) @ axis, 0, atol=2e-6)
    assert np.linalg.norm(tips - point, axis=1).max() > 0.107
    assert_allclose(tips[-1], point, atol=1e-6)


def test_a_refusal_names_the_arc_and_the_point():
    with pytest.raises(
        PlanningError, match=r"the arc leaves the workspace after 25\.0% of the way"
    ):
        draw(unit_links(), Waypoint(target=[1.6 - 1.2, 0]), centre=[1.6, 0], angle=2 * np.pi)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"target": [0.5, 0.1, 0.3], "path": "arc"}, "needs via, or else both centre and angle"),
        ({"centre": [0.5, 0.1, 0.3]}, "both centre and angle"),
        ({"target": [0.5, 0, 0.3], "via": [0.45, 0, 0.3]}, "one straight line"),
        ({"target": [0.5, 0, 0.3], "via": [0.5, 0, 0.3]}, "via lies at an end"),
        ({"target": [0.4, 0, 0.3], "via": [0.5, 0, 0.3]}, "leaves the plane of the circle open"),
        ({"target": [0.4, 0, 0.3], "via": [0.5, 0, 0.4], "axis": UP}, "0.1 m off the plane"),
        ({"target": [0.5, 0, 0.3], "via": [0.4, 0.1, 0.3], "axis": UP}, "leave out axis"),
        ({"target": [0.5, 0, 0.3], "via": [0.4, 0.1, 0.3], "angle": 1}, "not both"),
        ({"target": [0.5, 0, 0.3], "via": [0.4, 0.1]}, r"via needs 3 values \(x y z\)"),
        ({"centre": [0.4, 0, 0.7], "angle": 1}, "no radius"),
        ({"centre": [0.5, 0, np.nan], "angle": 1}, "finite"),
        ({"centre": [1e200, 0, 0], "angle": 1}, "must lie within"),
        ({"centre": [0.5, 0, 0], "angle": 0}, "must not be 0"),
        ({"centre": [0.5, 0, 0], "angle": 1e6}, "more than 100 turns"),
        ({"centre": [0.5, 0, 0], "angle": 1, "axis": [0, 0, 0]}, "needs a direction"),
    ],
)
def test_fields_that_describe_no_arc_are_explained(fields, words):
    chain = arm("ur5").robot.chain(task="position")
    with pytest.raises(InputError, match=words):
        draw(chain, Waypoint(target=[0.4, 0, 0.3]), **fields)


def test_an_arc_must_lie_in_the_task():
    with pytest.raises(InputError, match="axis must lie along z"):
        draw(unit_links(), [0, 1], centre=[1, 0], angle=1, axis=[1, 0, 0])
    with pytest.raises(InputError, match="needs two of x, y and z"):
        draw(prismatic_axis(), [0], centre=[1], angle=1)
