"""Joint motion against textbook formulas and SciPy's splines."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline, make_interp_spline

import robokin_ros as rk
from robokin_ros import input_limits
from robokin_ros.errors import InputError
from robokin_ros.trajectory import PlanningError, Waypoint, plan
from robokin_ros.trajectory.splines.piecewise import Spline
from support.arms import arm, random_configurations
from support.motions import assert_within_limits, controller_spline, prismatic_axis, unit_links

PROFILES = ("cubic", "quintic")


def refusal(*arguments, **keywords):
    with pytest.raises(PlanningError) as caught:
        plan(*arguments, **keywords)
    return caught.value


@pytest.mark.uncompiled
@pytest.mark.parametrize(("profile", "value"), [("cubic", 0.15625), ("quintic", 0.103515625)])
def test_rest_to_rest(profile, value):
    trajectory = plan(prismatic_axis(), [1], start=[0], profile=profile, duration=2)
    assert trajectory.sample(0.5).positions == pytest.approx([value], abs=1e-15)
    assert trajectory.duration == 2
    assert_allclose(trajectory.sample([-1, 3]), [[[0], [1]], [[0], [0]], [[0], [0]]])


@pytest.mark.parametrize(("profile", "orders"), [("cubic", 2), ("quintic", 3)])
def test_boundary_conditions_are_met(profile, orders):
    first, last = np.random.default_rng(0).uniform(-0.5, 0.5, (2, orders, 6))
    start, end = (Waypoint(state[0], None, *state[1:]) for state in (first, last))
    trajectory = plan(arm("ur5"), end, start=start, profile=profile, duration=3)
    times = np.linspace(0, 3, 31)
    reference = controller_spline([0, 3], *np.stack([first, last], axis=1))
    assert_allclose(trajectory.sample(times), [reference(times, k) for k in range(3)], atol=1e-12)


@pytest.mark.parametrize("profile", PROFILES)
def test_waypoints_give_the_classic_spline(profile):
    knots, points = np.array([0, 2, 5, 6.5, 10]), np.random.default_rng(1).uniform(-1, 1, (5, 6))
    waypoints = [Waypoint(q, time=t) for q, t in zip(points[1:], knots[1:], strict=True)]
    trajectory = plan(arm("ur5"), waypoints, start=points[0], profile=profile)
    rest = [(1, np.zeros(6)), (2, np.zeros(6))]
    reference = {
        "cubic": CubicSpline(knots, points, bc_type="clamped"),
        "quintic": make_interp_spline(knots, points, k=5, bc_type=(rest, rest)),
    }[profile]
    times = np.linspace(0, 10, 201)
    assert_allclose(trajectory.sample(times), [reference(times, k) for k in range(3)], atol=1e-10)


def test_a_waypoint_keeps_its_velocity_and_time_while_the_rest_is_chosen():
    waypoints = [[0.2], Waypoint([0.5], velocities=[0.3], time=3), [1.0]]
    trajectory = plan(prismatic_axis(), waypoints, start=[0])
    assert trajectory.waypoint_times[1] == pytest.approx(3)
    assert_allclose(trajectory.sample(3)[:2], [[0.5], [0.3]])
    assert_allclose(trajectory.sample(trajectory.waypoint_times).positions, [[0.2], [0.5], [1]])
    assert trajectory.peak_accelerations == pytest.approx([2], rel=1e-4)


@pytest.mark.parametrize(
    ("profile", "speed_factor", "acceleration_factor"),
    [("cubic", 1.5, 6), ("quintic", 1.875, 10 / np.sqrt(3))],
)
@pytest.mark.parametrize("distance", [0.01, 1, 30])
def test_the_shortest_duration_is_the_textbook_one(
    profile, speed_factor, acceleration_factor, distance
):
    expected = max(speed_factor * distance / 2, np.sqrt(acceleration_factor * distance / 2))
    chain = prismatic_axis((-50, 50))
    assert plan(chain, [distance], profile=profile).duration == pytest.approx(expected, rel=1e-12)
    halved = plan(chain, [distance], profile=profile, speed=0.5)
    assert halved.duration == pytest.approx(2 * expected)


def test_a_short_duration_is_refused_with_one_that_works():
    error = refusal(prismatic_axis(), [1], duration=0.5)
    assert error.status == "out_of_limits"
    assert "j0 would need 23.09 m/s² but its acceleration limit is 2 m/s²" in str(error)
    written = float(re.search(r"shortest feasible duration is (\S+) s", str(error))[1])
    for duration in (written, error.shortest_duration):
        assert plan(prismatic_axis(), [1], duration=duration).duration == duration


def test_an_overshoot_that_a_given_velocity_forces_is_refused():
    first = Waypoint([1.95], velocities=[0.5], time=4)
    error = refusal(prismatic_axis(), [first, Waypoint([1.95], time=8), Waypoint([0], time=12)])
    assert re.match(r"j0 would need 2\.\d+ m but is limited to \[-2, 2\], after 4\.", str(error))
    assert (error.status, error.shortest_duration) == ("out_of_limits", 0)


@pytest.mark.parametrize(
    ("waypoint", "start", "words"),
    [
        ([2.5], [0], "waypoint 1: j0 would need 2.5 m but is limited to [-2, 2]"),
        ([0], [-3], "the start: j0 would need -3 m"),
        (Waypoint([1], velocities=[3]), [0], "its velocity limit is 2 m/s"),
        ([0], Waypoint([1.9], velocities=[2]), "but is limited to [-2, 2]"),
        (Waypoint(target=[5]), [0], "waypoint 1: j0 would need 5"),
    ],
)
def test_waypoints_beyond_the_limits_are_named(waypoint, start, words):
    error = refusal(prismatic_axis(), waypoint, start=start)
    assert error.status == "out_of_limits"
    assert words in str(error)


def test_a_motion_may_touch_a_limit_or_go_nowhere():
    assert plan(prismatic_axis(), [2], start=[-2]).sample(99).positions == [2]
    still = plan(prismatic_axis(), [[1], [1]], start=[1])
    assert 0 < still.duration < 0.01
    assert still.peak_velocities == [0]


@pytest.mark.parametrize("elbow", [0.7, -0.7])
def test_a_target_takes_the_nearest_branch_and_2pi_equivalent(elbow):
    chain, goal = unit_links(), np.array([0.3 + 2 * np.pi, elbow])
    trajectory = plan(chain, Waypoint(target=chain.coordinates(goal)), start=goal + 0.1)
    assert_allclose(trajectory.sample(trajectory.duration).positions, goal, atol=1e-9)


def test_an_unreachable_target_says_so():
    error = refusal(unit_links(), [[0, 1], Waypoint(target=[2.5, 0])])
    assert (error.status, str(error)[:11]) == ("unreachable", "waypoint 2:")


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 8), st.sampled_from(PROFILES), st.booleans())
def test_random_goals_are_smooth_within_limits_and_as_quick_as_can_be(seed, count, profile, moving):
    chain = rk.load("elbow_6r").chain()
    start, *points = 0.3 * random_configurations(chain, count + 1, seed)
    start = Waypoint(start, velocities=moving * np.random.default_rng(seed).uniform(-0.5, 0.5, 6))
    trajectory = plan(chain, points, start=start, profile=profile)

    knots = trajectory.waypoint_times
    assert_allclose(trajectory.sample(knots).positions, points, atol=1e-9)
    before, after = (trajectory.sample(knots[:-1] + shift) for shift in (-1e-9, 1e-9))
    assert_allclose(before, after, atol=1e-5)
    assert_within_limits(chain, *trajectory.sample(np.linspace(0, knots[-1], 2000)))
    error = refusal(chain, points, start=start, profile=profile, duration=0.99 * knots[-1])
    assert error.shortest_duration == pytest.approx(knots[-1], rel=1e-5)


@pytest.mark.parametrize("profile", PROFILES)
def test_a_controller_rebuilds_the_motion_from_its_points(profile):
    waypoints = [Waypoint([0.5], velocities=[0.8]), Waypoint([1], velocities=[0]), [-1]]
    trajectory = plan(prismatic_axis(), waypoints, profile=profile)
    rebuilt = controller_spline(trajectory.times, *trajectory.sample(trajectory.times))
    times = np.linspace(0, trajectory.duration, 5001)
    assert_allclose(rebuilt(times), trajectory.sample(times).positions, atol=1e-8)
    assert np.abs(rebuilt(times, 2)).max() <= 2.001


def test_many_close_waypoints_are_passed_without_stopping():
    points = np.linspace(0, 1, 1001)[1:, None]
    assert plan(prismatic_axis(), points).duration < 2 * plan(prismatic_axis(), [1]).duration


@pytest.mark.uncompiled
def test_extremes_bound_every_sample_and_are_reached():
    states = np.random.default_rng(2).normal(size=(3, 9, 3))
    spline = Spline.through(np.arange(9.0), states)
    q, qd, qdd = spline.sample(np.linspace(0, 8, 80_001))
    lowest, highest, speed, acceleration = spline.extremes
    assert_allclose([lowest.min(0), highest.max(0)], [q.min(0), q.max(0)], atol=1e-6)
    assert_allclose([speed.max(0), acceleration.max(0)], np.abs([qd, qdd]).max(1), atol=1e-5)


@pytest.mark.parametrize(
    ("waypoints", "keywords", "words"),
    [
        ([], {}, "there are 0 waypoints"),
        (None, {}, "waypoints must be a list"),
        ([[1, 2]], {}, "waypoint 1: joints needs 1 values but has 2"),
        ([[0], [np.nan]], {}, "waypoint 2: joints[0] is nan"),
        ([1e300], {}, "holds 1e+300"),
        (Waypoint(), {}, "exactly one of joints and target"),
        (Waypoint([1], [1]), {}, "exactly one of joints and target"),
        (Waypoint([1], accelerations=[1]), {"profile": "cubic"}, "only the quintic"),
        (Waypoint([1], velocities=[1]), {"path": "line"}, "a line rests"),
        ([Waypoint([1], time=2), Waypoint([0], time=1)], {}, "waypoint 2 is due at 1 s"),
        (Waypoint([1], time=2), {"duration": 3}, "give one of them"),
        ([1], {"start": Waypoint([0], time=1)}, "a motion starts at 0"),
        ([1], {"duration": -1}, "duration is -1 s"),
        ([1], {"duration": 1e9}, "86400"),
        ([1], {"profile": "septic"}, "'cubic' or 'quintic'"),
        ([1], {"path": "spiral"}, "'joint' or 'line'"),
        ([1], {"speed": 2}, "speed is 2"),
        (range(10**12), {}, f"between 1 and {input_limits.MAX_WAYPOINTS}"),
    ],
)
def test_bad_input_is_named(waypoints, keywords, words):
    with pytest.raises(InputError, match=re.escape(words)):
        plan(prismatic_axis(), waypoints, **keywords)


def test_a_motion_of_days_is_refused():
    assert "shortest feasible duration" in str(refusal(prismatic_axis((-1e6, 1e6)), [1e6]))
