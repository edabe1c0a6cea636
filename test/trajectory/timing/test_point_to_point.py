"""Trapezoids and double-S curves between joint values, against the textbook's formulas."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from robokin_ros.errors import InputError
from robokin_ros.trajectory import PlanningError, Waypoint, plain_axes, plan
from support.judges import assert_smooth_within_limits, double_s_duration
from support.motions import distance_from_line, prismatic_axis


def axes(v=None, a=None, j=None):
    count = max(np.size(limit) for limit in (v, a, j))
    return plain_axes(count, velocity_limits=v, acceleration_limits=a, jerk_limits=j)


def random_limits(rng):
    return 10 ** rng.uniform([[-1], [-0.5], [0]], [[0.7], [1.5], [3]], (3, rng.integers(1, 7)))


@pytest.mark.uncompiled
def test_each_joint_has_its_own_ramps_where_that_is_faster():
    motion = plan(axes([2, 0.5], [2, 5]), [3, 1], profile="trapezoid")
    assert motion.duration == pytest.approx(2.5, rel=1e-12)
    assert (motion.sample([0.001, 2.499]).velocities > 0).all()
    assert_allclose(motion.sample(1).velocities[0], 2)
    assert_smooth_within_limits(motion)


@pytest.mark.parametrize("profile", ["trapezoid", "jerk_limited", "optimal"])
def test_the_joints_keep_to_a_straight_line_where_that_is_as_fast(profile):
    goal = np.array([np.pi, np.pi / 3])
    motion = plan(axes([2, 2], 0.5, 1e9), goal, profile=profile)
    assert motion.duration == pytest.approx(5.013257, abs=1e-6)
    assert distance_from_line(motion.sample(motion.times).positions, 0 * goal, goal) < 1e-12


@pytest.mark.parametrize(
    ("limits", "ramp"),
    [({"a": 4}, 2 - np.sqrt(3)), ({"v": 1.25}, 0.8), ({}, 4 / 3), ({"v": 9}, 4 / 3)],
)
def test_the_ramps_of_a_given_duration_follow_from_the_limit_that_is_given(limits, ramp):
    phases = plan(axes(**limits), [4], profile="trapezoid", duration=4).phases
    assert [phase.duration for phase in phases] == pytest.approx([ramp, 4 - 2 * ramp, ramp])
    assert phases[0].coefficients[0] == pytest.approx([0, 0, 2 / (4 - ramp) / ramp, 0, 0, 0])


def test_rest_to_rest_takes_as_long_as_the_double_s_formulas_say():
    rng = np.random.default_rng(0)
    for _ in range(200):
        limits = random_limits(rng)
        start, goal = rng.normal(size=(2, limits.shape[1])) * 10 ** rng.uniform(-3, 1)
        motion = plan(axes(*limits), goal, start=start, profile="jerk_limited")
        expected = max(map(double_s_duration, np.abs(goal - start), *limits))
        assert motion.duration == pytest.approx(expected, rel=1e-9)
        assert_allclose(motion.sample(expected * (1 - 1e-9))[:2], [goal, 0 * goal], atol=1e-9)
        assert_smooth_within_limits(motion, limits[2])


@pytest.mark.parametrize(("profile", "count"), [("jerk_limited", 200), ("trapezoid", 40)])
def test_any_state_is_left_and_reached_within_the_limits(profile, count):
    pytest.importorskip("ruckig")
    rng = np.random.default_rng(1)
    for case in range(count):
        v, a, j = limits = random_limits(rng)
        size, has_jerk = len(v), profile == "jerk_limited"
        states = rng.uniform(-1, 1, (2, 3, size)) * [np.ones(size), v / 2, a * has_jerk]
        states[:, 2] = states[:, 2].clip(-np.sqrt(v * j), np.sqrt(v * j))  # Or v must be passed.
        states[1, 1:] *= case % 2
        start, end = (Waypoint(q, None, qd, qdd) for q, qd, qdd in states)
        motion = plan(axes(*limits), end, start=start, profile=profile)
        ends = np.array(motion.sample([0, motion.duration * (1 - 1e-13)])).swapaxes(0, 1)
        assert_allclose(ends[:, : 2 + has_jerk], states[:, : 2 + has_jerk], atol=1e-7)
        assert_smooth_within_limits(motion, j if has_jerk else None)


def test_a_motion_can_be_planned_again_from_any_of_its_own_states():
    pytest.importorskip("ruckig")
    chain, rng = axes([1, 2, 3], [5, 4, 3]), np.random.default_rng(2)
    first = plan(chain, [2, -3, 1], profile="jerk_limited")
    for time in np.linspace(0, first.duration, 60):
        q, qd, qdd = first.sample(time)
        start = Waypoint(q, None, qd, qdd)
        second = plan(chain, rng.normal(size=3), start=start, profile="jerk_limited")
        assert_allclose(second.sample(0), [q, qd, qdd], atol=1e-9)
        assert_smooth_within_limits(second, chain.acceleration_limits / 0.1)


def test_a_velocity_that_carries_a_joint_beyond_its_limit_is_refused():
    pytest.importorskip("ruckig")
    with pytest.raises(PlanningError, match=r"j0 would need 2\.9\d* m but is limited to"):
        plan(prismatic_axis(), [0], start=Waypoint([1.9], velocities=[2]), profile="trapezoid")


def test_only_a_moving_state_needs_ruckig(monkeypatch):
    monkeypatch.setitem(sys.modules, "ruckig", None)
    assert plan(axes(1, 2, 4), [3], profile="jerk_limited").duration == pytest.approx(4)
    with pytest.raises(PlanningError, match="needs the Python package ruckig"):
        plan(axes(1, 2, 4), Waypoint([3], velocities=[0.5]), profile="jerk_limited")


@pytest.mark.parametrize("profile", ["trapezoid", "jerk_limited"])
def test_the_arm_stops_at_each_waypoint_at_its_time(profile):
    waypoints = [Waypoint([1, 2], time=3), [1, 2], [0, 1], Waypoint([4, 1], time=20), [3, 3]]
    motion = plan(axes([1, 2], [3, 1]), waypoints, profile=profile)
    assert motion.waypoint_times[[0, 3]] == pytest.approx([3, 20])
    positions, velocities, _ = motion.sample(motion.waypoint_times)
    assert_allclose(positions, [[1, 2], [1, 2], [0, 1], [4, 1], [3, 3]], atol=1e-12)
    assert_allclose(velocities, 0, atol=1e-12)
    assert_smooth_within_limits(motion)


def test_a_refusal_says_when_its_limit_is_assumed():
    with pytest.raises(PlanningError, match=r"acceleration limit is 2 m/s² \(assumed, since"):
        plan(prismatic_axis(), [1], duration=0.5)
    with pytest.raises(PlanningError, match=r"jerk limit is 20 m/s³ \(assumed, since"):
        plan(axes(a=2), [0.001], duration=0.05, profile="jerk_limited")
    with pytest.raises(PlanningError, match="jerk limit is 20 m/s³, after") as caught:
        plan(axes(a=2, j=20), [0.001], duration=0.05, profile="jerk_limited")
    assert caught.value.shortest_duration == pytest.approx(4 * np.cbrt(0.001 / 40))


def test_axes_without_limits_need_a_duration():
    with pytest.raises(InputError, match="give a duration, or give limits"):
        plan(plain_axes(2), [1, 2])
