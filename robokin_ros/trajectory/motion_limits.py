"""Position, velocity and acceleration limits, checked over a whole motion."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.chain import Chain
from robokin_ros.robot import Robot
from robokin_ros.trajectory.splines.piecewise import ACCELERATION, POSITION, VELOCITY, Spline
from robokin_ros.wording import beyond_limit

EPSILON = 1e-9  # Rounding must not refuse a motion that only touches a limit.
_SEGMENT_SAMPLES = 1001  # Times a violation to a thousandth of its segment, for the message.
_RISE_TIME = 0.1  # [s] in which the acceleration limit is reached, where no jerk limit is given
_RATES = {1: ("velocity", "/s"), 2: ("acceleration", "/s²"), 3: ("jerk", "/s³")}  # By order.


@dataclass(frozen=True)
class Violation:
    """A violated limit: when [s], and a sentence that names the joint, its value and the limit."""

    time: float
    text: str


@dataclass(frozen=True, eq=False)
class Limits:
    """The limits of some joints, with their names and units for messages.

    Attributes:
        units: "rad" or "m" for each joint.
        lower: (joints,) positions [rad or m], as is `upper`; infinite where there is no limit.
        velocity: (joints,) magnitudes [rad/s or m/s].
        acceleration: (joints,) magnitudes [rad/s² or m/s²].
        jerk: (joints,) magnitudes [rad/s³ or m/s³]. Only the jerk-limited profile keeps them.
        assumed: Each joint's name with "acceleration" or "jerk", where nobody gave that limit.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    lower: FloatArray
    upper: FloatArray
    velocity: FloatArray
    acceleration: FloatArray
    jerk: FloatArray
    assumed: frozenset[tuple[str, str]]

    @classmethod
    @lru_cache(maxsize=16)
    def of(cls, owner: Chain | Robot) -> "Limits":
        """Return the limits of a chain's joints, or of all a robot's."""
        joints = (owner if isinstance(owner, Robot) else owner.robot).tree.joints
        names = tuple(owner.joint_names)
        units = tuple(joints[name].unit for name in names)
        acceleration, jerk = owner.acceleration_limits, np.array([joints[n].jerk for n in names])
        jerk = np.where(np.isinf(jerk), acceleration / _RISE_TIME, jerk)
        assumed = frozenset(
            (name, rate)
            for name in names
            for rate in ("acceleration", "jerk")
            if np.isinf(getattr(joints[name], rate))
        )
        arrays = (owner.lower, owner.upper, owner.velocity_limits, acceleration, jerk)
        return cls(names, units, *arrays, assumed)

    def indices(self, names: Iterable[str]) -> IntArray:
        """Return where the joints with these names stand."""
        return np.array([self.names.index(name) for name in names])

    def subset(self, joints: IntArray) -> "Limits":
        """Return the limits of the joints with these indices."""
        names, units = (tuple(each[joint] for joint in joints) for each in (self.names, self.units))
        arrays = (self.lower, self.upper, self.velocity, self.acceleration, self.jerk)
        lower, upper, velocity, acceleration, jerk = (array[joints] for array in arrays)
        return Limits(names, units, lower, upper, velocity, acceleration, jerk, self.assumed)

    def slowed(self, speed: float) -> "Limits":
        """Return the limits under which a fastest motion takes 1 / speed times as long."""
        velocity, acceleration = self.velocity * speed, self.acceleration * speed**2
        return replace(
            self, velocity=velocity, acceleration=acceleration, jerk=self.jerk * speed**3
        )

    def scale_factors(self, spline: Spline) -> FloatArray:
        """Return the (segments,) least factors on each duration that satisfy the rate limits.

        Multiplying time by k divides velocities by k and accelerations by k², so a factor above 1
        means that the segment is too fast.
        """
        return np.maximum(*self._joint_scale_factors(spline)).max(axis=1)

    def contains(self, spline: Spline) -> bool:
        """Whether a motion stays within the position limits."""
        return bool(
            self._excess(*spline.envelope[:2]).max() <= EPSILON
            or self._excess(*spline.extremes[:2]).max() <= EPSILON
        )

    def excess(self, position: FloatArray) -> FloatArray:
        """Return how far [rad or m] each of (joints,) positions lies beyond its limits, or 0."""
        return self._excess(position, position).clip(0)

    def clip(self, positions: FloatArray, start: FloatArray) -> FloatArray:
        """Keep (..., joints) positions within the limits, or no further out than a start is."""
        return positions.clip(np.minimum(self.lower, start), np.maximum(self.upper, start))

    def state_violation(self, states: FloatArray) -> tuple[int, str] | None:
        """Return which of the (3, count, joints) states is first beyond a limit, and how."""
        too_far = self._excess(states[POSITION], states[POSITION]) > EPSILON
        too_fast = np.abs(states[VELOCITY:]) > self._rates[:, None] * (1 + EPSILON)
        if not (too_far.any() or too_fast.any()):
            return None
        index, order, joint = np.argwhere(np.stack([too_far, *too_fast], axis=1))[0]
        return int(index), self.needs(order, joint, states[order, index, joint])

    def position_violation(self, spline: Spline) -> Violation | None:
        """Return the first moment at which a motion leaves the position limits, if it does."""
        if self.contains(spline):
            return None
        lowest, highest = spline.extremes.lowest, spline.extremes.highest
        excess = self._excess(lowest, highest)
        segment = int((excess > EPSILON).any(axis=1).argmax())
        times, (positions, _, _) = sample_segment(spline, segment)
        sampled_excess = self._excess(positions, positions)
        if sampled_excess.max() > EPSILON:
            sample, joint = np.argwhere(sampled_excess > EPSILON)[0]
        else:  # The violation lies between two samples.
            joint = excess[segment].argmax()
            sample = sampled_excess[:, joint].argmax()
        is_above = highest[segment, joint] > self.upper[joint] + EPSILON
        needed = highest[:, joint].max() if is_above else lowest[:, joint].min()
        return Violation(times[sample], self.needs(POSITION, joint, needed))

    def rate_violation(self, spline: Spline) -> Violation | None:
        """Return the velocity or acceleration that asks for the most extra time, if any does."""
        by_velocity, by_acceleration = self._joint_scale_factors(spline)
        if by_velocity.max() >= by_acceleration.max():
            order, factors, peaks = VELOCITY, by_velocity, spline.extremes.peak_velocity
        else:
            order, factors, peaks = ACCELERATION, by_acceleration, spline.extremes.peak_acceleration
        if factors.max() <= 1 + EPSILON:
            return None
        segment, joint = map(int, np.unravel_index(factors.argmax(), factors.shape))
        times, states = sample_segment(spline, segment)
        sample = np.abs(states[order, :, joint]).argmax()
        return Violation(times[sample], self.needs(order, joint, peaks[segment, joint]))

    @cached_property
    def packed(self) -> FloatArray:
        """The (5, joints) `lower`, `upper`, `velocity`, `acceleration` and `jerk`, for kernels."""
        return np.array([self.lower, self.upper, self.velocity, self.acceleration, self.jerk])

    @property
    def _rates(self) -> FloatArray:
        return np.array([self.velocity, self.acceleration])

    def _joint_scale_factors(self, spline: Spline) -> tuple[FloatArray, FloatArray]:
        """Return the (segments, joints) factors that velocity, and acceleration, would need."""
        _, _, peak_velocity, peak_acceleration = spline.envelope
        return peak_velocity / self.velocity, np.sqrt(peak_acceleration / self.acceleration)

    def _excess(self, lowest: FloatArray, highest: FloatArray) -> FloatArray:
        """Return how far [rad or m] each range reaches beyond the limits; negative if within."""
        return np.maximum(self.lower - lowest, highest - self.upper)

    def needs(self, order: int, joint: int, value: float) -> str:
        """Say what position, or what derivative of that order, a joint would need."""
        name, unit = self.names[joint], self.units[joint]
        if order == POSITION:
            return beyond_limit(name, value, unit, (self.lower[joint], self.upper[joint]))
        rate, per_time = _RATES[order]
        text = beyond_limit(name, value, unit + per_time, [getattr(self, rate)[joint]], rate)
        if (name, rate) in self.assumed:
            text += f" (assumed, since the config has no {rate}_limits for it)"
        return text


def sample_segment(spline: Spline, segment: int) -> tuple[FloatArray, FloatArray]:
    """Return close times [s] within one segment, and the (3, times, joints) states at them."""
    start, end = spline.times[segment : segment + 2]
    times = np.linspace(start, np.nextafter(end, start), _SEGMENT_SAMPLES)
    return times, spline.sample(times)
