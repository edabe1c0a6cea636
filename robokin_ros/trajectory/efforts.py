"""Effort limits, checked over a whole motion.

An effort is the sum of a part g that holds the arm against gravity, and a part d that moves it.
Multiplying time by k leaves g as it is, and divides d by k². So a slower motion is within the
limits wherever g is. See J. M. Hollerbach, "Dynamic Scaling of Manipulator Trajectories", Journal
of Dynamic Systems, Measurement, and Control, 1984.
"""

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.trajectory.motion_limits import Violation, sample_segment
from robokin_ros.trajectory.splines.peaks import peaks_of
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline
from robokin_ros.wording import beyond_limit

_HEADROOM = 1e-6  # Of a limit; covers the error of a peak that is found from samples.
_SPLINE_ERROR = 2e-5  # Of d, by which the samples of a line or an arc may differ from its spline.
_DENSITY = 5  # Of the samples, so that the error of a peak of d is smaller than that.
LEAST_ROOM = 1e-9  # Of a limit; keeps what gravity leaves of it from being zero.


def effort_limits(chain: Chain) -> FloatArray:
    """Return the joints' limits [N m or N]; inf where there is none."""
    return np.array([chain.robot.tree.joints[name].effort for name in chain.joint_names])


def effort_units(chain: Chain) -> list[str]:
    """Return "N m" or "N" for each joint."""
    return ["N m" if is_angle else "N" for is_angle in chain.kinematics.angular]


def peak_efforts(chain: Chain, spline: Spline) -> FloatArray:
    """Return each joint's highest magnitude of effort [N m or N] in a motion."""

    def magnitudes(states: FloatArray) -> FloatArray:
        return np.abs(chain.inverse_dynamics(*states))

    return peaks_of(magnitudes, spline, chain.kinematics.joint_scale, _DENSITY).max(axis=0)


@dataclass(frozen=True, eq=False)
class EffortLimits:
    """The bounds on a chain's `inverse_dynamics`.

    Attributes:
        limits: (joints,) magnitudes [N m or N]; inf where there is none.
        speed: The fraction of full speed. A motion must keep the limits when sped up from it.
    """

    chain: Chain
    limits: FloatArray
    speed: float

    @classmethod
    def of(cls, chain: Chain, speed: float) -> "EffortLimits":
        """Return a chain's limits.

        Raises:
            InputError: No joint has one.
            ModelError: The links' inertias are missing or impossible.
        """
        limits = effort_limits(chain)
        if np.isinf(limits).all():
            raise InputError(
                f"limit_efforts needs effort limits, but no joint from {chain.base} to {chain.tip} "
                "has one; give them in a robot's URDF, or as effort_limits in its config"
            )
        chain.gravity(chain.home)  # Refuses missing inertias before any path is sought.
        return cls(chain, limits, speed)

    def shares(self, states: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return g, and d at full speed, as (N, joints) shares of the limits, given the states."""
        held = self.gravity_shares(states)
        moving = self.chain.inverse_dynamics(*states) / self._usable - held
        return held, moving * ((1 + _SPLINE_ERROR) / self.speed**2)

    def gravity_shares(self, states: FloatArray) -> FloatArray:
        """Return g alone."""
        return self.chain.gravity(states[POSITION]) / self._usable

    def scale_factors(self, spline: Spline) -> FloatArray:
        """Return the (segments,) least factors on each duration; 0 if no factor would do."""
        if self.gravity_violation(spline):
            return np.zeros(len(spline.coefficients))
        peaks = peaks_of(self._squared_factors, spline, self.chain.kinematics.joint_scale, _DENSITY)
        return np.sqrt(peaks.max(axis=1))

    def gravity_violation(self, spline: Spline) -> Violation | None:
        """Return where gravity alone exceeds a limit most, if it does. Any q(s) can be checked."""

        def shares(states: FloatArray) -> FloatArray:
            return np.abs(self.gravity_shares(states))

        peaks = peaks_of(shares, spline, self.chain.kinematics.joint_scale)
        segment, joint = map(int, np.unravel_index(peaks.argmax(), peaks.shape))
        if peaks[segment, joint] < 1:
            return None
        times, states = sample_segment(spline, segment)
        text = f"against gravity alone, {self._needs(joint, peaks[segment, joint])}"
        return Violation(times[shares(states)[:, joint].argmax()], text)

    def rate_violation(self, spline: Spline, segment: int, speed: float) -> Violation:
        """Return the effort that asks for the most time in a segment, which has its own speed."""
        times, states = sample_segment(spline, segment)
        factors = self._squared_factors(states)
        sample, joint = map(int, np.unravel_index(factors.argmax(), factors.shape))
        held, moving = self.shares(states)
        needs = self._needs(joint, abs(held + moving / speed**2)[sample, joint])
        if (speed := speed * self.speed) < 1:
            needs = f"sped up from speed {speed:g} to 1, {needs}"
        return Violation(times[sample], needs)

    @property
    def _usable(self) -> FloatArray:
        return self.limits * (1 - _HEADROOM)

    def _squared_factors(self, states: FloatArray) -> FloatArray:
        """Return the (N, joints) k² for which each effort touches a limit."""
        held, moving = self.shares(states)
        return np.abs(moving) / np.maximum(1 - np.sign(moving) * held, LEAST_ROOM)

    def _needs(self, joint: int, share: float) -> str:
        name, unit = self.chain.joint_names[joint], effort_units(self.chain)[joint]
        return beyond_limit(name, share * self._usable[joint], unit, [self.limits[joint]], "effort")
