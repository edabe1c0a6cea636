"""The limits that differ from one segment of a motion to the next, such as those on the tip."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.chain import Chain
from robokin_ros.kinematics.kernels.tip_motion import tip_rates
from robokin_ros.trajectory.efforts import EffortLimits
from robokin_ros.trajectory.motion_limits import EPSILON, Limits, Violation
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.splines.peaks import peaks_of
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.wording import beyond_limit

_JERK = 3  # The order of that derivative.
_TOOL_RATES = (("speed", "m/s"), ("acceleration", "m/s²"))


@dataclass(frozen=True, eq=False)
class SegmentLimits:
    """All the limits on a motion. Each array has one row for each segment of the spline to check.

    Attributes:
        joints: The limits that hold throughout.
        speed: (segments,) the fraction of their full speed that each may use.
        tool: (segments, 2) bounds on the norms of the tip's velocity [m/s] and acceleration [m/s²].
        is_jerk_limited: Whether the jerk limits count.
        efforts: The effort limits, if they count.
    """

    chain: Chain
    joints: Limits
    speed: FloatArray
    tool: FloatArray
    is_jerk_limited: bool
    efforts: EffortLimits | None

    @classmethod
    def of(cls, request: Request, is_jerk_limited: bool = False) -> "SegmentLimits":
        """Return the limits with one row for each waypoint after the start."""
        runs = [(segment, len(list(run))) for segment, run in groupby(request.segments[1:])]
        rows = np.array([(s.speed, s.tool_speed, s.tool_acceleration) for s, _ in runs])
        rows = rows.repeat([count for _, count in runs], axis=0)
        tool = rows[:, 1:] * (request.speed * rows[:, :1]) ** [1, 2]
        return cls(
            request.chain, request.limits, rows[:, 0], tool, is_jerk_limited, request.efforts
        )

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
        if self.efforts:
            factors = np.maximum(factors, self.efforts.scale_factors(spline) / self.speed)
        return factors

    def contains(self, spline: Spline) -> bool:
        """Whether a motion keeps the limits that no change of speed would help it to keep."""
        return self.joints.contains(spline) and not self.gravity_violation(spline)

    def gravity_violation(self, spline: Spline) -> Violation | None:
        """Return where gravity alone exceeds an effort limit that counts, if it does."""
        return self.efforts.gravity_violation(spline) if self.efforts else None

    def position_violation(self, spline: Spline) -> Violation | None:
        """Return why `contains` is false, if it is."""
        return self.joints.position_violation(spline) or self.gravity_violation(spline)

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
        if self.efforts and self.efforts.scale_factors(spline)[k] / self.speed[k] == factors[k]:
            return self.efforts.rate_violation(spline, k, self.speed[k])
        alone = Spline(spline.times[k : k + 2], spline.coefficients[k : k + 1], spline.end)
        return joints.rate_violation(alone)

    def _jerk_factors(self, spline: Spline) -> FloatArray:
        peaks = spline.derivative.extremes.peak_acceleration
        return np.cbrt(peaks / self.joints.jerk) / self.speed[:, None]

    def _tool_factors(self, spline: Spline) -> FloatArray:
        kinematics = self.chain.kinematics

        def norms(states: FloatArray) -> FloatArray:
            return np.linalg.norm(tip_rates(kinematics.packed, states)[:, :, :3], axis=2).T

        return (peaks_of(norms, spline, kinematics.joint_scale) / self.tool) ** [1, 1 / 2]
