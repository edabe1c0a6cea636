"""The commonest request, one joint move from rest to rest, without the work of a `Request`.

Whatever is unusual or refused is left to the general route, which has the messages.
"""

from operator import attrgetter
from types import NoneType
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_DURATION, MAX_MODEL_VALUE
from robokin_ros.jit import brief_kernel
from robokin_ros.trajectory.motion_limits import EPSILON, Limits
from robokin_ros.trajectory.profiles import PROFILES
from robokin_ros.trajectory.timing.time_scaling import MIN_DURATION
from robokin_ros.trajectory.trajectory import Trajectory
from robokin_ros.trajectory.waypoint import Waypoint, read_speed, read_time

_SEQUENCES = (np.ndarray, list, tuple)
_OPTIONS = attrgetter(*Waypoint.__dataclass_fields__.keys() - {"joints", "time", "wait"})
_LEAST_MOTION = 1e-6  # [rad or m] A move that is shorter in every joint may count as none.


def single_move(
    chain: Any, waypoints: Any, start: Any, profile: Any, duration: Any, speed: Any
) -> Trajectory | None:
    """Return what `plan` does for these arguments, or None if the general route has to."""
    law = PROFILES.get(profile) if type(profile) is str else None
    if not (law and law.move and isinstance(chain, Chain)) or chain.kinematics.broken_lock:
        return None
    if type(waypoints) in _SEQUENCES and _is_one(waypoints):
        waypoints = waypoints[0]
    limits = Limits.of(chain).packed
    try:
        duration, speed = read_time(duration, "duration"), read_speed(speed, "speed")
        ends = np.array((_joints(chain.home if start is None else start), _joints(waypoints)))
    except (InputError, ValueError):
        return None
    if ends.shape != (2, limits.shape[1]) or ends.dtype.kind not in "fi":
        return None
    ends, rates = ends.astype(float, copy=False), np.empty((3, limits.shape[1]))
    if not _fill_rates(ends, limits, speed, law.is_jerk_limited, rates):
        return None
    spline = law.move(ends, rates, 0.0)
    shortest = spline.duration
    if not MIN_DURATION < shortest < MAX_DURATION or 0 < duration < shortest * (1 + EPSILON):
        return None
    if duration:
        spline = law.move(ends, rates, duration).scaled_to(duration)
    return Trajectory(chain, spline, spline.times[-1:].copy(), shortest)


def _is_one(waypoints: Any) -> bool:
    """Return whether a sequence is a list of one waypoint, and not the value of one joint."""
    is_sized = type(waypoints) is not np.ndarray or waypoints.ndim
    return bool(is_sized) and len(waypoints) == 1 and not np.isscalar(waypoints[0])


def _joints(point: Any) -> Any:
    """Return a waypoint's joint values, or raise ValueError if it is more than plain values."""
    if type(point) is Waypoint and set(map(type, _OPTIONS(point))) == {NoneType}:
        is_untimed = type(point.time) is type(point.wait) is float and point.time == point.wait == 0
        point = point.joints if is_untimed else None
    if type(point) is np.ndarray and point.ndim == 1:
        return point
    if type(point) in (list, tuple) and point and isinstance(point[0], float | int):
        return point
    raise ValueError


@brief_kernel
def _fill_rates(
    ends: FloatArray, limits: FloatArray, speed: float, is_jerk_limited: bool, rates: FloatArray
) -> bool:
    """Fill in the rate limits; return whether this is an ordinary move within the limits."""
    is_within, motion = True, 0.0
    for joint in range(ends.shape[1]):
        lower, upper = (
            max(limits[0, joint], -MAX_MODEL_VALUE),
            min(limits[1, joint], MAX_MODEL_VALUE),
        )
        is_within &= lower <= ends[0, joint] <= upper and lower <= ends[1, joint] <= upper
        is_within &= limits[3, joint] < np.inf
        motion = max(motion, abs(ends[1, joint] - ends[0, joint]))
        rates[0, joint], rates[1, joint] = limits[2, joint] * speed, limits[3, joint] * speed**2
        rates[2, joint] = limits[4, joint] * speed**3 if is_jerk_limited else np.inf
    return is_within and motion > _LEAST_MOTION
