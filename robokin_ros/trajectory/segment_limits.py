"""The limits that differ from one segment of a motion to the next, such as those on the tip."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.chain import Chain
from robokin_ros.kinematics.kernels.tip_motion import tip_rates
from robokin_ros.trajectory.motion_limits import EPSILON, Limits, Violation
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.splines.sampling import subdivide
from robokin_ros.wording import beyond_limit

_JERK = 3  # The order of that derivative.
_MIN_INTERVALS = 64  # Into which a motion is cut to find the peaks of the tip's rates.
_MAX_TRAVEL = 0.05  # Of a joint in one such interval, in radians or units of the arm's size.
_MAX_INTERVALS = 10_000  # Bounds the memory for a motion of very many turns.
_PROBES = np.linspace(0.0, 1.0, 5)  # In each interval.
_TOOL_RATES = (("speed", "m/s"), ("acceleration", "m/s²"))


@dataclass(frozen=True, eq=False)
class SegmentLimits:
    """All the limits on a motion. Each array has one row for each segment of the spline to check.

    Attributes:
        joints: The limits that hold throughout.
        speed: (segments,) the fraction of their full speed that each may use.
        tool: (segments, 2) bounds on the norms of the tip's velocity [m/s] and acceleration [m/s²].
        is_jerk_limited: Whether the jerk limits count.
    """

    chain: Chain
    joints: Limits
    speed: FloatArray
    tool: FloatArray
    is_jerk_limited: bool

    @classmethod
    def of(cls, request: Request, is_jerk_limited: bool = False) -> "SegmentLimits":
        """Return the limits with one row for each waypoint after the start."""
        rows = np.array(
            [(s.speed, s.tool_speed, s.tool_acceleration) for s in request.segments[1:]]
        )
        tool = rows[:, 1:] * (request.speed * rows[:, :1]) ** [1, 2]
        return cls(request.chain, request.limits, rows[:, 0], tool, is_jerk_limited)

    def rows(self, indices: IntArray) -> "SegmentLimits":
        """Return the limits for a spline whose segments have these rows."""
        return replace(self, speed=self.speed[indices], tool=self.tool[indices])

    @cached_property
    def bounds_tool(self) -> bool:
        """Whether there is any bound on the tip."""
        return bool(np.isfinite(self.tool).any())

    @property
    def joint_rates(self) -> FloatArray:
        """The (3, segments, joints) limits on velocity, acceleration and jerk."""
        jerk = self.joints.jerk if self.is_jerk_limited else np.full_like(self.joints.jerk, np.inf)
        full = np.array([self.joints.velocity, self.joints.acceleration, jerk])
        return full[:, None] * (self.speed ** np.array([[1], [2], [3]]))[:, :, None]

    def scale_factors(self, spline: Spline) -> FloatArray:
        """Return the (segments,) least factors on each duration that satisfy the rate limits."""
        factors = self.joints.scale_factors(spline) / self.speed
        if self.is_jerk_limited:
            factors = np.maximum(factors, self._jerk_factors(spline).max(axis=1))
        if self.bounds_tool:
            factors = np.maximum(factors, self._tool_factors(spline).max(axis=1))
        return factors

    def contains(self, spline: Spline) -> bool:
        """Whether a motion stays within the position limits."""
        return self.joints.contains(spline)

    def allows(self, spline: Spline) -> bool:
        """Whether a motion respects every limit."""
        return self.contains(spline) and self.scale_factors(spline).max() <= 1 + EPSILON

    def rate_violation(self, spline: Spline) -> Violation | None:
        """Return the rate that asks for the most extra time, if any does."""
        factors = self.scale_factors(spline)
        k = int(factors.argmax())
        if factors[k] <= 1 + EPSILON:
            return None
        joints, middle = self.joints.slowed(self.speed[k]), spline.times[k : k + 2].mean()
        if self.bounds_tool and (by_tool := self._tool_factors(spline)[k]).max() == factors[k]:
            rate = int(by_tool.argmax())
            (name, unit), bound = _TOOL_RATES[rate], self.tool[k, rate]
            needed = bound * factors[k] ** (rate + 1)
            return Violation(middle, beyond_limit("the tip", needed, unit, [bound], f"tool {name}"))
        if self.is_jerk_limited and (by_jerk := self._jerk_factors(spline)[k]).max() == factors[k]:
            joint = int(by_jerk.argmax())
            needed = joints.jerk[joint] * factors[k] ** _JERK
            return Violation(middle, joints.needs(_JERK, joint, needed))
        alone = Spline(spline.times[k : k + 2], spline.coefficients[k : k + 1], spline.end)
        return joints.rate_violation(alone)

    def _jerk_factors(self, spline: Spline) -> FloatArray:
        peaks = spline.derivative.extremes.peak_acceleration
        return np.cbrt(peaks / self.joints.jerk) / self.speed[:, None]

    def _tool_factors(self, spline: Spline) -> FloatArray:
        return (_tool_peaks(self.chain, spline) / self.tool) ** [1, 1 / 2]


def _tool_peaks(chain: Chain, spline: Spline) -> FloatArray:
    """Return the (segments, 2) greatest norms of the tip's velocity and acceleration.

    They are sampled closely, and a parabola through each three samples finds a peak between them.
    """
    durations, scale = np.diff(spline.times), chain.kinematics.joint_scale
    by_travel = (spline.extremes.peak_velocity / scale).max(axis=1) * durations / _MAX_TRAVEL
    by_travel *= _MAX_INTERVALS / max(by_travel.sum(), _MAX_INTERVALS)
    # A segment in which the motion changes much is cut up, however short it is.
    change = np.abs(spline.coefficients[:, :, 1:]).max(axis=1)
    by_shape = change[:, 2:].sum(axis=1) / np.maximum(change.sum(axis=1), np.finfo(float).tiny)
    pieces = np.maximum(by_travel, _MIN_INTERVALS * durations / spline.duration)
    knots = subdivide(spline.times, np.maximum(pieces, _MIN_INTERVALS / 8 * by_shape))
    times = knots[:-1, None] + np.diff(knots)[:, None] * _PROBES
    times[:, -1] = np.nextafter(knots[1:], -np.inf)  # The acceleration may jump at a knot.
    rates = tip_rates(chain.kinematics.packed, spline.sample(times.ravel()))
    norms = np.linalg.norm(rates[:, :, :3], axis=2).reshape(2, *times.shape)
    before, middle, after = norms[:, :, :-2], norms[:, :, 1:-1], norms[:, :, 2:]
    slope, bend = (after - before) / 2, 2 * middle - before - after
    is_between = np.abs(slope) < bend
    vertices = middle + slope**2 / (2 * np.where(is_between, bend, np.inf))
    peaks = np.maximum(norms.max(axis=2), vertices.max(axis=2)).T
    return np.maximum.reduceat(peaks, np.searchsorted(knots, spline.times[:-1]))
