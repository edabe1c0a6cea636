"""`Trajectory`, the result of planning: joint states as a function of time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_array, describe_shape, frozen
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.kinematics.kernels.tip_motion import tip_rates
from robokin_ros.trajectory.efforts import peak_efforts
from robokin_ros.trajectory.splines.piecewise import COEFFICIENT_COUNT, POSITION, Spline
from robokin_ros.trajectory.splines.sampling import dense_times


class Samples(NamedTuple):
    """Joint values and their derivatives: each (joints,) for one time, or (times, joints).

    Attributes:
        positions: The joint values [rad or m].
        velocities: Their rates [rad/s or m/s].
        accelerations: The rates of those [rad/s² or m/s²].
    """

    positions: FloatArray
    velocities: FloatArray
    accelerations: FloatArray


class ToolSamples(NamedTuple):
    """The motion of the tip: for one time, or stacked for several.

    Attributes:
        poses: Its 4x4 pose in the base frame.
        velocities: Six values in base axes: the linear velocity [m/s], then the angular one.
        accelerations: Six values in base axes: the linear acceleration [m/s²], then the angular
            one.
    """

    poses: FloatArray
    velocities: FloatArray
    accelerations: FloatArray


class Phase(NamedTuple):
    """A stretch of time in which the motion is one polynomial.

    Attributes:
        start: When it begins [s].
        duration: How long it lasts [s].
        variable: "joints", or "path" where the polynomial is the distance along the path since the
            last stop.
        coefficients: (joints, 6), or (1, 6) for the path, of rising powers of the time since
            `start`.
    """

    start: float
    duration: float
    variable: str
    coefficients: FloatArray


def phases_of(spline: Spline, variable: str, delay: float = 0.0) -> list[Phase]:
    """Return the segments of a spline that starts after a delay [s]."""
    durations = np.diff(spline.times)
    rows = frozen(spline.coefficients / durations[:, None, None] ** np.arange(COEFFICIENT_COUNT))
    columns = zip((spline.times + delay).tolist(), durations.tolist(), rows, strict=False)
    return [Phase(start, duration, variable, row) for start, duration, row in columns]


class Trajectory:
    """An immutable motion of a chain's joints, in radians or metres, and seconds.

    Attributes:
        chain: The chain that moves.
        waypoint_times: (waypoints,) when each is reached [s], counted from the start.
        shortest_duration: The least time [s] in which the limits allow the same motion.
        spline: The polynomials that the trajectory server executes (internal).
    """

    def __init__(
        self, chain: Chain, spline: Spline, waypoint_times: FloatArray, shortest_duration: float
    ) -> None:
        self.chain = chain
        self.spline = spline
        self.waypoint_times = frozen(waypoint_times)
        self.shortest_duration = shortest_duration

    def __repr__(self) -> str:
        return f"<Trajectory of {len(self.joint_names)} joints over {self.duration:.6g} s>"

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The chain's joints, in the order of every array here."""
        return tuple(self.chain.joint_names)

    @property
    def duration(self) -> float:
        """How long the motion takes [s]."""
        return self.spline.duration

    @property
    def peak_velocities(self) -> FloatArray:
        """Each joint's highest speed [rad/s or m/s] over the whole motion."""
        return self.spline.extremes.peak_velocity.max(axis=0)

    @property
    def peak_accelerations(self) -> FloatArray:
        """Each joint's highest magnitude of acceleration [rad/s² or m/s²] over the whole motion."""
        return self.spline.extremes.peak_acceleration.max(axis=0)

    @cached_property
    def peak_efforts(self) -> FloatArray:
        """Each joint's highest magnitude of `sample_efforts` [N m or N] over the whole motion."""
        return frozen(peak_efforts(self.chain, self.spline))

    @cached_property
    def times(self) -> FloatArray:
        """Times [s] from 0 to `duration`, dense enough for a controller to interpolate between."""
        kinematics = self.chain.kinematics
        return frozen(dense_times(self.spline, np.where(kinematics.angular, kinematics.size, 1.0)))

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """The polynomials of the motion, in order."""
        return tuple(phases_of(self.spline, "joints"))

    def sample(self, times: ArrayLike) -> Samples:
        """Return the joints' state at one time [s] or at several. Outside the motion they rest."""
        moments = as_array(times, "times")
        if moments.ndim > 1:
            raise InputError(f"times must be a number or a list, not of {describe_shape(moments)}")
        states = self._states(np.atleast_1d(moments))
        return Samples(*(states if moments.ndim else states[:, 0]))

    def sample_tool(self, times: ArrayLike) -> ToolSamples:
        """Return the tip's pose, velocity and acceleration at one time [s] or at several."""
        states, kinematics = np.array(self.sample(times)), self.chain.kinematics
        rates = tip_rates(kinematics.packed, states.reshape(3, -1, states.shape[-1]))
        return ToolSamples(
            kinematics.poses(states[POSITION]), *rates.reshape(2, *states.shape[1:-1], 6)
        )

    def sample_efforts(self, times: ArrayLike) -> FloatArray:
        """Return the chain's `inverse_dynamics` [N m or N] at one time [s] or at several.

        Raises:
            ModelError: The links' inertias are missing or impossible.
        """
        return self.chain.inverse_dynamics(*self.sample(times))

    def _states(self, times: FloatArray) -> FloatArray:
        """Return the (3, times, joints) states. A subclass may compute them more exactly."""
        return self.spline.sample(times)
