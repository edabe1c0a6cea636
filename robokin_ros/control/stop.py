"""The motions that we add ourselves: a quick stop, and a gentle move from rest to rest."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import COEFFICIENT_COUNT, POSITION, Spline

_MIN_STOP_TIME = 1e-6  # [s]; a joint that is already at its limit still needs a segment
_MIN_SPEED = 1e-12  # [rad/s or m/s]; a joint at rest would divide by zero
GENTLE = 0.25  # Of full speed.


def brake(position: FloatArray, velocity: FloatArray, limits: Limits) -> Spline:
    """Return a stop with constant decelerations from a (joints,) position and velocity.

    The joints stop together, so the tip keeps its direction, but one that would pass a position
    limit on the way stops sooner. A planned motion can always stop within all its limits. A joint
    that a client's trajectory drives beyond its velocity limit may brake harder: it is allowed the
    distance of a stop from that limit.

    The coefficients are written out, since fitting a very short segment would amplify rounding.
    """
    speed = np.abs(velocity)
    soonest = speed / limits.acceleration / np.maximum(speed / limits.velocity, 1.0) ** 2
    room = np.where(velocity > 0, limits.upper - position, position - limits.lower)
    latest = 2 * room / np.maximum(speed, _MIN_SPEED)
    stop_times = np.maximum(np.minimum(latest, soonest.max()), _MIN_STOP_TIME)
    stop_times[speed == 0] = stop_times.max()

    knots = np.unique(np.append(stop_times, 0.0))
    elapsed = np.minimum(knots[:, None], stop_times)
    velocities = velocity * (1 - elapsed / stop_times)
    positions = position + (velocity + velocities) / 2 * elapsed
    positions = limits.clip(positions, position)  # Even the shortest stop may end beyond a limit.
    accelerations = np.where(elapsed < stop_times, -velocity / stop_times, 0)
    durations = np.diff(knots)[:, None]
    coefficients = np.zeros((len(durations), len(position), COEFFICIENT_COUNT))
    coefficients[:, :, 0] = positions[:-1]
    coefficients[:, :, 1] = velocities[:-1] * durations
    coefficients[:, :, 2] = accelerations[:-1] * durations**2 / 2
    return Spline(knots, coefficients, positions[-1])


def move_gently(start: FloatArray, end: FloatArray, limits: Limits, speed: float = 1.0) -> Spline:
    """Return a slow quintic between two (joints,) positions, no faster than a given `speed`."""
    states = np.zeros((3, 2, len(start)))
    states[POSITION] = start, end
    spline = Spline.through(np.array([0.0, 1.0]), states)
    duration = limits.slowed(min(speed, GENTLE)).scale_factors(spline).max()
    return spline.scaled_to(max(duration, _MIN_STOP_TIME))
