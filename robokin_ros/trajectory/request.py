"""The arguments of `plan`: waypoints and options, validated and gathered into a `Request`."""

import reprlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_number, as_vector
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError, PlanningError
from robokin_ros.ik.result import IKResult
from robokin_ros.input_limits import (
    MAX_DURATION,
    MAX_LINE_WAYPOINTS,
    MAX_MODEL_VALUE,
    MAX_WAYPOINTS,
)
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES

_DEGREES = {"cubic": 3, "quintic": 5}
_PATHS = ("joint", "line")
_MIN_INTERVAL = 1e-6  # [s] between two waypoints; the spline divides by powers of it
_MIN_SPEED = 1e-6  # The limits are multiplied by the speed, and must stay well above zero.


@dataclass(frozen=True, eq=False)
class Waypoint:
    """A point to pass through. Give either `joints` or `target`.

    Attributes:
        joints: Joint values [rad or m], taken as they are and never wrapped; or a pose's name.
        target: The task's coordinates, or a 4x4 pose, of the tip in the chain's base frame.
        velocities: Of the joints [rad/s or m/s]. By default the planner chooses them, and they
            are zero at the start and at the last waypoint.
        accelerations: Likewise [rad/s² or m/s²], for the quintic profile only.
        time: When to be there [s], from the start of the motion; 0 leaves it to the planner.
    """

    joints: ArrayLike | None = None
    target: ArrayLike | None = None
    velocities: ArrayLike | None = None
    accelerations: ArrayLike | None = None
    time: float = 0.0


WaypointLike = Waypoint | ArrayLike  # A plain array stands for `Waypoint(joints=...)`.


@dataclass(frozen=True, eq=False)
class Request:
    """A validated request. The start counts as waypoint 0.

    Attributes:
        limits: The chain's, reduced by the requested speed.
        degree: Of the profile's polynomials: 3 or 5.
        path: "joint" or "line".
        states: (3, waypoints, joints) positions, velocities and accelerations; NaN if not given.
        poses: The 4x4 pose in the base frame, by index, of each waypoint that is a target.
        times_from_start: (waypoints,) when to reach each [s]; 0 if not given.
        tolerances: Those that are given, as keywords of `Chain.ik`.
    """

    chain: Chain
    limits: Limits
    degree: int
    path: str
    states: FloatArray
    poses: dict[int, FloatArray]
    times_from_start: FloatArray
    tolerances: dict[str, Any]


def read_request(
    chain: Chain,
    waypoints: WaypointLike | Sequence[WaypointLike],
    start: WaypointLike | None,
    profile: str,
    path: str,
    duration: float,
    speed: float,
    tolerances: tuple[float | None, float | None],
) -> Request:
    """Validate the arguments of `plan`.

    Raises:
        InputError: An argument is malformed.
        PlanningError: The joint values or rates given for a waypoint are beyond the limits.
    """
    if not isinstance(chain, Chain):
        raise InputError(f"chain must come from robot.chain(), not be {reprlib.repr(chain)}")
    _check_choice("profile", profile, _DEGREES)
    _check_choice("path", path, _PATHS)
    speed = as_number(speed, "speed")
    if not _MIN_SPEED <= speed <= 1:
        raise InputError(f"speed is {speed:g}, but must lie between {_MIN_SPEED:g} and 1")
    given = [chain.home if start is None else start, *_as_list(waypoints, path)]
    points = [each if isinstance(each, Waypoint) else Waypoint(each) for each in given]

    states = _read_states(points, chain)
    _check_rates(states, profile, path)
    states[DERIVATIVES, [0, -1]] = np.nan_to_num(states[DERIVATIVES, [0, -1]])  # Rest by default.
    poses = {
        index: chain.kinematics.task.to_pose(point.target, f"{waypoint_name(index)}: target")
        for index, point in enumerate(points)
        if point.target is not None
    }
    times = _read_times(points, duration)
    limits = Limits.of(chain).slowed(speed)
    if violation := limits.state_violation(states):
        index, reason = violation
        raise PlanningError(f"{waypoint_name(index)}: {reason}", "out_of_limits")
    names = "position_tolerance", "orientation_tolerance"
    keywords: dict[str, Any] = {
        n: v for n, v in zip(names, tolerances, strict=True) if v is not None
    }
    chain.query(np.eye(4), None, **keywords)  # Refuses a bad one, though no waypoint may need it.
    if chain.kinematics.broken_lock:
        raise PlanningError(chain.kinematics.broken_lock, "out_of_limits")
    return Request(chain, limits, _DEGREES[profile], path, states, poses, times, keywords)


def check_count(count: int, path: str) -> None:
    """Refuse a number of waypoints that is zero or beyond the bound."""
    most = MAX_LINE_WAYPOINTS if path == "line" else MAX_WAYPOINTS
    if not 1 <= count <= most:
        raise InputError(f"there are {count} waypoints, but a motion needs between 1 and {most}")


def waypoint_name(index: int) -> str:
    """Name a waypoint in a message."""
    return f"waypoint {index}" if index else "the start"


def require_solutions(index: int, result: IKResult) -> FloatArray:
    """Return the (solutions, joints) IK solutions of a waypoint, or raise why there are none."""
    if not len(result.q):
        raise PlanningError(f"{waypoint_name(index)}: {reason_of(result)}", result.status)
    return result.q


def reason_of(result: IKResult) -> str:
    """Return why IK found nothing, without repeating the status."""
    return result.message.removeprefix(f"{result.status}: ")


def _check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        valid = " or ".join(map(repr, choices))
        raise InputError(f"{name} is {reprlib.repr(value)}, but must be {valid}")


def _as_list(waypoints: Any, path: str) -> Sequence[WaypointLike]:
    if isinstance(waypoints, Waypoint | str):
        return [waypoints]
    try:
        check_count(len(waypoints), path)
    except TypeError:
        raise InputError(f"waypoints must be a list, not {reprlib.repr(waypoints)}") from None
    listed = list(waypoints)
    is_one_configuration = np.isscalar(listed[0]) and not isinstance(listed[0], str)
    return [listed] if is_one_configuration else listed


def _read_states(points: Sequence[Waypoint], chain: Chain) -> FloatArray:
    """Return the (3, waypoints, joints) states; NaN where a field is not given."""
    size = len(chain.joint_names)
    states = np.full((3, len(points), size), np.nan)
    for index, point in enumerate(points):
        name = waypoint_name(index)
        if (point.joints is None) == (point.target is None):
            raise InputError(f"{name} needs exactly one of joints and target")
        for order, field in enumerate(("joints", "velocities", "accelerations")):
            if (values := getattr(point, field)) is not None:
                is_name = field == "joints" and isinstance(values, str)
                values = chain.named(values) if is_name else values
                states[order, index] = as_vector(values, f"{name}: {field}", size)
    check_magnitude(states, "a waypoint")
    return states


def check_magnitude(values: FloatArray, name: str) -> None:
    """Refuse numbers so large that arithmetic on them would overflow."""
    huge = values[np.abs(values) > MAX_MODEL_VALUE]
    if len(huge):
        raise InputError(
            f"{name} holds {huge[0]:g}, but values must lie within ±{MAX_MODEL_VALUE:g}"
        )


def _check_rates(states: FloatArray, profile: str, path: str) -> None:
    """Refuse non-zero velocities and accelerations that the profile or the path cannot meet."""
    has_velocity, has_acceleration = np.abs(np.nan_to_num(states[DERIVATIVES])).sum(axis=-1) > 0
    if path == "line" and (is_moving := has_velocity | has_acceleration).any():
        name = waypoint_name(is_moving.argmax())
        raise InputError(f"{name} has velocities or accelerations, but a line rests at each end")
    if profile == "cubic" and has_acceleration.any():
        name = waypoint_name(has_acceleration.argmax())
        raise InputError(f"{name} has accelerations, which only the quintic profile can meet")


def _read_times(points: Sequence[Waypoint], duration: float) -> FloatArray:
    """Return each waypoint's time from the start [s], or 0. The duration is the last one's."""
    numbered = enumerate(points)
    times = np.array([_read_time(point.time, f"{waypoint_name(i)}: time") for i, point in numbered])
    if times[0]:
        raise InputError(f"the start has time {times[0]:g}, but a motion starts at 0")
    duration = _read_time(duration, "duration")
    if duration and times[-1] and abs(duration - times[-1]) > _MIN_INTERVAL:
        raise InputError(
            f"duration is {duration:g} s but the last waypoint's time is {times[-1]:g} s; "
            "give one of them"
        )
    times[-1] = duration or times[-1]
    timed = np.flatnonzero(times)
    out_of_order = np.flatnonzero(np.diff(times[timed]) < _MIN_INTERVAL)
    if len(out_of_order):
        first, second = timed[out_of_order[0] : out_of_order[0] + 2]
        raise InputError(
            f"waypoint {second} is due at {times[second]:g} s, "
            f"but must come after waypoint {first} at {times[first]:g} s"
        )
    return times


def _read_time(value: float, name: str) -> float:
    time = as_number(value, name)
    if time and not _MIN_INTERVAL <= time <= MAX_DURATION:
        raise InputError(
            f"{name} is {time:g} s, but must lie between {_MIN_INTERVAL:g} and "
            f"{MAX_DURATION:g} s, or be 0 to leave it open"
        )
    return time
