"""The profiles: what each can time, and the refusal of a request that makes no sense for one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.four_three_four import four_three_four
from robokin_ros.trajectory.splines.interpolation import smoothest_spline
from robokin_ros.trajectory.splines.overshoot import Interpolation
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES, Spline
from robokin_ros.trajectory.timing.cruise import cruise_along
from robokin_ros.trajectory.timing.point_to_point import cruising_move, point_to_point
from robokin_ros.trajectory.timing.polynomial import polynomial_along, polynomial_move
from robokin_ros.trajectory.timing.toppra import optimal_along
from robokin_ros.trajectory.waypoint import concerning, either, waypoint_name


@dataclass(frozen=True)
class Profile:
    """A timing law. It has a function for each kind of path that it can time.

    Attributes:
        interpolate: Makes a spline in time through joint waypoints.
        along: Returns the fastest s(t) for any section. Its limits have a row for each piece. It
            need not touch a limit exactly, since it is then scaled until it does.
        along_in: Returns s(t) of a given duration [s]. Without it, the fastest is scaled.
        between: Moves each joint on its own from one state to another. Profiles with it stop at
            every joint waypoint; the others pass through them on a spline.
        move: Makes one joint move from rest to rest, as the functions above would.
        meets_accelerations: Whether a waypoint may prescribe them.
        is_jerk_limited: Whether it keeps the jerk limits.
        min_waypoints: How many it needs after the start.
    """

    interpolate: Interpolation | None = None
    along: Callable[[Section, SegmentLimits], Spline] | None = None
    along_in: Callable[[Section, SegmentLimits, float], Spline] | None = None
    between: Callable[[FloatArray, SegmentLimits, float], Spline] | None = None
    move: Callable[[FloatArray, FloatArray, float], Spline] | None = None
    meets_accelerations: bool = False
    is_jerk_limited: bool = False
    min_waypoints: int = 1


def _polynomial(degree: int) -> Profile:
    return Profile(
        partial(smoothest_spline, degree=degree),
        partial(polynomial_along, degree),
        move=partial(polynomial_move, degree),
        meets_accelerations=degree == 5,
    )


_cruising = partial(
    Profile, along=cruise_along, along_in=cruise_along, between=point_to_point, move=cruising_move
)
PROFILES = {
    "cubic": _polynomial(3),
    "quintic": _polynomial(5),
    "trapezoid": _cruising(),
    "4-3-4": Profile(four_three_four, meets_accelerations=True, min_waypoints=2),
    "jerk_limited": _cruising(meets_accelerations=True, is_jerk_limited=True),
    "optimal": Profile(along=optimal_along),
}


def check_profile(request: Request) -> None:
    """Refuse what the request's profile cannot do, and name the profiles that can."""
    name, profile, count = request.profile, PROFILES[request.profile], len(request.segments) - 1
    if request.is_sequence and not profile.along:
        raise InputError(
            f"the profile {name!r} is one spline through joint waypoints; for lines, arcs, blends "
            f"and programs use {_those(lambda each: each.along)}"
        )
    if count < profile.min_waypoints:
        raise InputError(
            f"the profile {name!r} needs waypoints to pass through, such as lift-off and set-down; "
            f"for a single goal use {_those(lambda each: each.min_waypoints <= count)}"
        )
    if request.smoothing and (request.is_sequence or profile.between):
        raise InputError(
            "smoothing is for one spline through joint waypoints; use the path 'joint' without "
            f"blends, and the profile {_those(lambda each: not each.between)}"
        )
    has_rates = np.count_nonzero(np.abs(request.states[DERIVATIVES]) > 0, axis=-1)
    for index in np.flatnonzero(has_rates.any(axis=0)).tolist():
        with concerning(index):
            _check_rates(request, index, has_accelerations=has_rates[1, index])
    if not request.times_from_start[-1] and np.isinf(request.limits.acceleration).all():
        limits = SegmentLimits.of(request, profile.is_jerk_limited)
        if np.isinf(limits.joint_rates).all() and not limits.bounds_tool:
            raise InputError("nothing limits these axes, so give a duration, or give limits")


def _check_rates(request: Request, index: int, has_accelerations: bool) -> None:
    """Refuse the velocities or accelerations of a waypoint, unless the profile can meet them."""
    profile, name = PROFILES[request.profile], waypoint_name(index)
    problem, last = f"{name} has velocities or accelerations, but", len(request.segments) - 1
    adjacent = range(max(index, 1), min(index + 1, last) + 1)
    for segment in (request.segments[k] for k in adjacent):
        if segment.path != "joint":
            path = {"arc": "an arc", "free": "a free path"}.get(segment.path, f"a {segment.path}")
            raise InputError(f"{problem} {path} rests at each end, or is blended")
        if profile.between and np.isfinite([segment.tool_speed, segment.tool_acceleration]).any():
            raise InputError(f"{problem} with bounds on the tip this profile rests at each end")
    if request.segments[index].wait or any(
        s.blend for s in request.segments[max(index - 1, 1) : index + 2]
    ):
        raise InputError(f"{problem} a wait or a blend beside it decides them")
    if not (profile.between or (profile.interpolate and not request.is_sequence)):
        can = _those(lambda each: each.between or (each.interpolate and not request.is_sequence))
        raise InputError(f"{problem} the profile {request.profile!r} rests there; use {can}")
    if has_accelerations and not profile.meets_accelerations:
        raise InputError(
            f"{name} has accelerations, which only the quintic, 4-3-4 and jerk_limited profiles "
            "can meet"
        )
    if has_accelerations and profile.interpolate is four_three_four and 0 < index < last:
        raise InputError(f"{name} has accelerations, which 4-3-4 meets only at its two ends")


def _those(can: Callable[[Profile], object]) -> str:
    return either([name for name, profile in PROFILES.items() if can(profile)])
