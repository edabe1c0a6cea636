"""Time-optimal timing against toppra, and against cases whose answer is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline
from scipy.spatial import cKDTree

from robokin_ros.trajectory import Waypoint, plain_axes, plan
from support.arms import arm
from support.judges import assert_smooth_within_limits, chord_lengths, toppra_duration


def test_it_is_as_fast_as_toppra_on_the_same_path():
    pytest.importorskip("toppra")
    rng = np.random.default_rng(0)
    for _ in range(200):
        size = rng.integers(1, 8)
        v, a = rng.uniform([[0.3], [1]], [[3], [20]], (2, size))
        chain = plain_axes(size, angular=True, velocity_limits=v, acceleration_limits=a)
        points = rng.normal(size=(rng.integers(3, 8), size)) * rng.choice([0.1, 1])
        motion = plan(chain, points[1:], start=points[0], profile="optimal")
        assert motion.duration <= 1.01 * toppra_duration(chain, chord_lengths(points), points, 1000)
        assert_smooth_within_limits(motion)


@pytest.mark.uncompiled
def test_the_path_is_the_natural_spline_through_the_waypoints():
    points = np.random.default_rng(1).uniform(-1, 1, (3, 6))
    motion = plan(arm("ur5"), points[[1, 1, 2]], start=points[0], profile="optimal")
    assert_allclose(motion.sample(motion.waypoint_times).positions, points[[1, 1, 2]], atol=1e-12)
    knots = chord_lengths(points)
    path = CubicSpline(knots, points, bc_type="natural")(np.linspace(0, knots[-1], 50_000))
    assert cKDTree(path).query(motion.sample(motion.times[::5]).positions)[0].max() < 1e-4


def test_a_circle_under_a_bound_on_the_norm_of_the_acceleration():
    """The speed rises with s̈ = √(a² − ṡ⁴/r²), over an eighth of a turn, to √(a r)."""
    radius, bound = 0.4, 2.0
    circle = Waypoint(centre=[0, 0], angle=2 * np.pi)
    motion = plan(
        plain_axes(2), circle, start=[radius, 0], profile="optimal", tool_acceleration=bound
    )
    ramp = 1.3110288  # The integral of 1 / √(1 − x⁴) from 0 to 1.
    exact = np.sqrt(radius / bound) * (2 * ramp + 1.5 * np.pi)
    assert exact <= motion.duration <= 1.004 * exact


def test_a_long_slow_line_loses_no_time_in_its_short_ramps():
    bounds = {"tool_speed": 0.01, "tool_acceleration": 5}
    motion = plan(plain_axes(2), [3, 4], path="line", profile="optimal", **bounds)
    assert motion.duration == pytest.approx(5 / 0.01 + 0.01 / 5, rel=1e-4)
