"""The fastest motion between two states that are not both at rest, from the library ruckig.

See L. Berscheid and T. Kröger, "Jerk-limited Real-time Trajectory Generation with Arbitrary Target
States", Robotics: Science and Systems, 2021.
"""

from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError, PlanningError
from robokin_ros.jit.folders import vendored_on_path
from robokin_ros.locations import RUCKIG
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.phases import NO_TIME, side_by_side
from robokin_ros.trajectory.splines.piecewise import POSITION, VELOCITY, Spline
from robokin_ros.trajectory.timing.time_scaling import MIN_DURATION

_NEVER_REACHED = 1e3  # [rad/s or m/s]; ruckig needs a finite velocity limit.


def between_moving_states(states: FloatArray, limits: SegmentLimits, duration: float) -> Spline:
    """Return the motion between two (3, 2, joints) states: the fastest, or one of a duration [s].

    It may pass a position limit, which the caller must check.

    Raises:
        InputError: A joint has no acceleration limit.
        PlanningError: There is no such motion, or ruckig is not installed.
    """
    try:
        with vendored_on_path(RUCKIG):
            import ruckig
    except ImportError:
        raise PlanningError(
            "this profile needs the Python package ruckig to start or end with a velocity; "
            "install it, or use the profile 'quintic'"
        ) from None
    velocity, acceleration, jerk = limits.joint_rates[:, 0]
    if np.isinf(acceleration).any():
        raise InputError("this profile needs acceleration limits to start or end with a velocity")
    rates = np.array([np.where(np.isinf(velocity), _NEVER_REACHED, velocity), acceleration])
    start, end = states[POSITION]
    first, last = states[VELOCITY:].transpose(1, 0, 2).clip(-rates, rates).tolist()
    # Never give it intermediate waypoints: it would send them to a cloud service.
    given, found = ruckig.InputParameter(len(start)), ruckig.Trajectory(len(start))
    given.current_position, given.target_position = [0.0] * len(start), (end - start).tolist()
    given.current_velocity, given.current_acceleration = first
    given.target_velocity, given.target_acceleration = last
    given.max_velocity, given.max_acceleration = rates.tolist()
    given.max_jerk, given.minimum_duration = jerk.tolist(), max(duration, MIN_DURATION)
    try:
        is_found = ruckig.Ruckig(len(start)).calculate(given, found) == ruckig.Result.Working
    except ruckig.RuckigError:
        is_found = False
    except ValueError:  # Its code for a motion that is too long has no name in Python.
        raise PlanningError(
            "with this profile a motion that starts or ends with a velocity can last about two "
            "hours at most; use the profile 'quintic'"
        ) from None
    if not is_found:
        raise PlanningError(
            "no motion within the limits joins these velocities and accelerations", "out_of_limits"
        )
    if duration and found.duration > duration * (1 + NO_TIME) + NO_TIME:
        raise PlanningError(
            f"with these velocities the joints cannot all arrive after {duration:.4g} s; "
            f"the next possible duration is {found.duration:.6g} s",
            "out_of_limits",
        )
    rows = np.array([_phases_of(profile) for profile in found.profiles[0]])
    rows[:, :, 1] += start[:, None]
    knots, coefficients = side_by_side(rows[:, :, 0].copy(), rows[:, :, 1:].copy(), found.duration)
    return Spline(knots, coefficients, end.copy())


def _phases_of(profile: Any) -> list[tuple[float, ...]]:
    """Return one joint's phases. The first two may bring it back within its limits."""
    brake, own = (
        list(zip(part.t, part.p, part.v, part.a, part.j, strict=False))
        for part in (profile.brake, profile)
    )
    return (brake if profile.brake.duration else [(0.0,) * 5] * len(brake)) + own
