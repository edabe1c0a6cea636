"""The 4-3-4 spline, waypoints on a limit, and smoothing."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose

from robokin_ros.trajectory import Waypoint, plain_axes, plan
from support.arms import arm, serial_chain, slide
from support.judges import assert_smooth_within_limits
from support.motions import prismatic_axis

SPLINES = ["cubic", "quintic", "4-3-4", "optimal"]
COUNT = 2 * np.pi / 4096  # Of a 12-bit encoder.


@pytest.mark.uncompiled
def test_the_4_3_4_of_the_textbook():
    waypoints = [Waypoint([q], time=t) for q, t in [(10, 1), (80, 4), (90, 6)]]
    phases = plan(plain_axes(1), waypoints, profile="4-3-4").phases
    expected = [
        [0, 0, 0, 18.581560, -8.581560, 0],
        [10, 21.418440, 4.255319, -1.205674, 0, 0],
        [80, 14.397163, -6.595745, 0.797872, 0.075355, 0],
    ]
    assert_allclose([phase.coefficients[0] for phase in phases], expected, atol=1e-6)
    assert [phase[:3] for phase in phases] == [(0, 1, "joints"), (1, 3, "joints"), (4, 2, "joints")]


@pytest.mark.parametrize("count", [2, 3, 7])
def test_a_4_3_4_meets_its_end_states_with_continuous_accelerations(count):
    rng = np.random.default_rng(count)
    states, times = rng.normal(size=(count + 1, 3, 1)), np.cumsum(rng.uniform(0.5, 2, count))
    waypoints = [Waypoint(q, time=t) for (q, _, _), t in zip(states[1:-1], times, strict=False)]
    start, end = (Waypoint(q, None, qd, qdd) for q, qd, qdd in states[[0, -1]])
    motion = plan(
        plain_axes(1), [*waypoints, end], start=start, duration=times[-1], profile="4-3-4"
    )
    state, degrees = states[0, :, 0], []
    for phase, goal in zip(motion.phases, states[1:], strict=True):
        polynomial = Polynomial(phase.coefficients[0])
        assert_allclose([polynomial.deriv(k)(0) for k in range(3)], state, atol=1e-10)
        state = [polynomial.deriv(k)(phase.duration) for k in range(3)]
        assert state[0] == pytest.approx(goal[0, 0])
        degrees.append(polynomial.trim().degree())
    assert_allclose(state, states[-1, :, 0], atol=1e-10)
    assert degrees == [4, *[3] * (count - 2), 4]


@pytest.mark.parametrize("profile", SPLINES)
def test_a_joint_stops_at_a_waypoint_on_its_limit_and_returns(profile):
    motion = plan(prismatic_axis((0, 10)), [[10], [3]], start=[0], profile=profile)
    assert_allclose(motion.sample(motion.waypoint_times)[:2], [[[10], [3]], [[0], [0]]], atol=1e-9)
    assert_smooth_within_limits(motion)


@pytest.mark.parametrize("profile", SPLINES)
def test_waypoints_on_or_near_the_limits_are_never_refused(profile):
    chain, rng = serial_chain([slide(), slide(axis=(1, 0, 0))]), np.random.default_rng(0)
    for _ in range(25):
        points = rng.normal(size=(rng.integers(3, 9), 2)).clip(-1, 1) * rng.choice([0.99, 1])
        motion = plan(chain, points[1:], start=points[0], profile=profile)
        assert_allclose(motion.sample(motion.waypoint_times).positions, points[1:], atol=1e-9)
        assert_smooth_within_limits(motion)


def test_the_other_joints_do_not_stop_for_one_on_its_limit():
    chain = serial_chain([slide(), slide(axis=(1, 0, 0))])
    motion = plan(chain, [[1, 0], [0.5, 0.5]], start=[-1, -0.5])
    on_limit, other = motion.sample(motion.waypoint_times[0]).velocities
    assert (on_limit, other > 0.1) == (0, True)


@pytest.mark.parametrize("profile", ["cubic", "quintic", "optimal"])
@pytest.mark.parametrize("pace", [[0, 1], [0, 0, 3, -2], [0, 0, 0, 10, -15, 6]])
def test_smoothing_undoes_the_rounding_of_a_recording(profile, pace):
    u = Polynomial(pace)(np.linspace(0, 1, 300))
    true = np.column_stack([1.2 * u, 0.4 * np.sin(3 * u), u**2, 0 * u, 0.1 * u, -u])
    recorded = np.round(true / COUNT) * COUNT
    ideal, rough, smooth = (
        plan(arm("ur5"), points[1:], start=points[0], profile=profile, smoothing=smoothing)
        for points, smoothing in ((true, 0), (recorded, 0), (recorded, COUNT))
    )
    assert smooth.duration < 1.2 * ideal.duration < rough.duration / 3
    passed = smooth.sample(smooth.waypoint_times).positions
    assert np.abs(passed - recorded[1:]).max() <= COUNT + 1e-9
    assert_allclose(smooth.sample([0, 99]).positions, recorded[[0, -1]], atol=1e-15)


def test_smoothing_lets_a_recording_keep_its_own_uneven_times():
    times = np.cumsum(np.random.default_rng(0).uniform(0.005, 0.02, 300))
    recorded = np.round(0.6 * (1 - np.cos(np.pi * times / times[-1])) / COUNT) * COUNT
    waypoints = [Waypoint([q], time=t) for q, t in zip(recorded, times, strict=True)]
    chain = plain_axes(1, angular=True, acceleration_limits=5)
    motion = plan(chain, waypoints, profile="cubic", smoothing=COUNT)
    assert np.abs(motion.sample(times).positions[:, 0] - recorded).max() <= COUNT
