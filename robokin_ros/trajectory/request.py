"""The arguments of `plan`: waypoints and options, validated and gathered into a `Request`."""

import reprlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray, as_array, as_number, as_vector
from robokin_ros.chain import Chain
from robokin_ros.collision.scene import Scene, read_scene
from robokin_ros.errors import InputError, PlanningError
from robokin_ros.ik.result import IKResult
from robokin_ros.input_limits import (
    MAX_LINE_WAYPOINTS,
    MAX_MODEL_VALUE,
    MAX_SEARCH_SECONDS,
    MAX_WAYPOINTS,
)
from robokin_ros.trajectory.efforts import EffortLimits
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES, POSITION
from robokin_ros.trajectory.waypoint import (
    MIN_INTERVAL,
    PATHS,
    Segment,
    Waypoint,
    WaypointLike,
    check_choice,
    concerning,
    read_segment,
    read_speed,
    read_time,
    waypoint_name,
)


@dataclass(frozen=True, eq=False)
class Request:
    """A validated request. The start counts as waypoint 0.

    Attributes:
        limits: The chain's, reduced by the requested speed.
        speed: That fraction of full speed.
        profile: The name of the timing law.
        segments: For each waypoint, how to get there. That of the start is not used.
        is_sequence: Whether each segment is a path of its own. Otherwise all are joint paths, and
            may form one spline.
        smoothing: How far [rad or m] that spline may pass from a waypoint.
        states: (3, waypoints, joints) positions, velocities and accelerations; NaN if not given.
        poses: The 4x4 pose in the base frame, by index, of each waypoint that is a target.
        times_from_start: (waypoints,) when to reach each [s]; 0 if not given.
        tolerances: Those that are given, as keywords of `Chain.ik`.
        efforts: The effort limits, if they are to be kept.
        scene: What the motion must not collide in, if anything.
        time_limit: For the search of each free path [s].
    """

    chain: Chain
    limits: Limits
    speed: float
    profile: str
    segments: tuple[Segment, ...]
    is_sequence: bool
    smoothing: float
    states: FloatArray
    poses: dict[int, FloatArray]
    times_from_start: FloatArray
    tolerances: dict[str, Any]
    efforts: EffortLimits | None
    scene: Scene | None
    time_limit: float

    @property
    def ik_options(self) -> dict[str, Any]:
        """The keywords of `Chain.ik` that give a waypoint's joint values."""
        return {**self.tolerances, "scene": self.scene}


def read_request(
    chain: Chain,
    waypoints: WaypointLike | Sequence[WaypointLike],
    start: WaypointLike | None,
    profile: str,
    defaults: Waypoint,
    duration: float,
    speed: float,
    smoothing: float | None,
    tolerances: tuple[float | None, float | None],
    limit_efforts: bool,
    scene: Scene | None,
    time_limit: float,
) -> Request:
    """Validate the arguments of `plan`. Those that a waypoint can override come as `defaults`.

    Raises:
        InputError: An argument is malformed.
        ModelError: Efforts are to be limited, but inertias are missing or impossible.
        PlanningError: The joint values or rates given for a waypoint are beyond the limits.
    """
    if not isinstance(chain, Chain):
        raise InputError(f"chain must come from robot.chain(), not be {reprlib.repr(chain)}")
    check_choice("path", defaults.path, PATHS)
    default, speed = read_segment(defaults, Segment()), read_speed(speed, "speed")
    listed, joints = _as_list(waypoints, default.path), len(chain.joint_names)
    table = _as_table(listed, joints)
    given = [chain.home if start is None else start, *(listed if table is None else [])]
    points = [each if isinstance(each, Waypoint) else Waypoint(each) for each in given]

    states = np.full((3, 1 + len(listed), joints), np.nan)
    times, segments, poses = np.zeros(1 + len(listed)), [], {}
    for index, point in enumerate(points):
        name = waypoint_name(index)
        with concerning(index):
            segments.append(read_segment(point, default, f"{name}: "))
            _read_state(point, name, chain, states[:, index])
            times[index] = read_time(point.time, f"{name}: time")
            if point.target is not None:
                poses[index] = chain.kinematics.task.to_pose(point.target, f"{name}: target")
    if table is not None:
        states[POSITION, 1:], segments = table, segments + [default] * len(table)
    if segments[0] is not default:
        raise InputError("the start ends no segment, so it takes no path, blend, bound or wait")
    segments[-1] = replace(segments[-1], blend=0.0)  # There is no corner at the end.
    is_sequence = any(point.path for point in points[1:]) or any(
        segment.path != "joint" or segment.blend or segment.wait for segment in set(segments[1:])
    )
    for index in np.argwhere(np.abs(states) > MAX_MODEL_VALUE)[:1, 1]:
        with concerning(index):
            check_magnitude(states[:, index], waypoint_name(index))
    ends = states[DERIVATIVES, :: len(listed)]
    ends[np.isnan(ends)] = 0.0  # Rest by default.
    _add_duration(times, read_time(duration, "duration"), segments[-1].wait)
    smoothing = as_number(smoothing or 0.0, "smoothing")
    if smoothing < 0:
        raise InputError(f"smoothing is {smoothing:g}, but must be a distance, or 0 for none")
    if not isinstance(limit_efforts, bool | np.bool_):
        raise InputError(f"limit_efforts is {reprlib.repr(limit_efforts)}, but must be a bool")

    efforts = EffortLimits.of(chain, speed) if limit_efforts else None
    limits = Limits.of(chain).slowed(speed)
    if violation := limits.state_violation(states):
        index, reason = violation
        with concerning(index):
            raise PlanningError(f"{waypoint_name(index)}: {reason}", "out_of_limits")
    names = "position_tolerance", "orientation_tolerance"
    keywords: dict[str, Any] = {
        n: v for n, v in zip(names, tolerances, strict=True) if v is not None
    }
    chain.query(np.eye(4), None, **keywords)  # Refuses a bad one, though no waypoint may need it.
    if chain.kinematics.broken_lock:
        raise PlanningError(chain.kinematics.broken_lock, "out_of_limits")
    options = speed, profile, tuple(segments), is_sequence, smoothing
    obstacles = _read_obstacles(chain, segments[1:], scene, time_limit)
    return Request(chain, limits, *options, states, poses, times, keywords, efforts, *obstacles)


def check_count(count: int, path: str) -> None:
    """Refuse a number of waypoints that is zero or beyond the bound."""
    most = MAX_LINE_WAYPOINTS if path in ("line", "arc") else MAX_WAYPOINTS
    if not 1 <= count <= most:
        raise InputError(f"there are {count} waypoints, but a motion needs between 1 and {most}")


def require_solutions(index: int, result: IKResult) -> FloatArray:
    """Return the (solutions, joints) IK solutions of a waypoint, or raise why there are none."""
    if not len(result.q):
        with concerning(index):
            raise PlanningError(f"{waypoint_name(index)}: {reason_of(result)}", result.status)
    return result.q


def reason_of(result: IKResult) -> str:
    """Return why IK found nothing, without repeating the status."""
    return result.message.removeprefix(f"{result.status}: ")


def check_magnitude(values: FloatArray, name: str) -> None:
    """Refuse numbers so large that arithmetic on them would overflow."""
    huge = values[np.abs(values) > MAX_MODEL_VALUE]
    if len(huge):
        raise InputError(
            f"{name} holds {huge[0]:g}, but values must lie within ±{MAX_MODEL_VALUE:g}"
        )


def _read_obstacles(
    chain: Chain, segments: Sequence[Segment], scene: Scene | None, time_limit: float
) -> tuple[Scene | None, float]:
    """Check the scene and the time limit. A free path without a scene gets the robot's own."""
    seconds = as_number(time_limit, "time_limit")
    if not 0 < seconds <= MAX_SEARCH_SECONDS:
        raise InputError(
            f"time_limit is {seconds:g} s, but must be above 0 and at most {MAX_SEARCH_SECONDS:g}"
        )
    if scene is not None:
        return read_scene(scene, chain), seconds
    is_needed = any(segment.path == "free" for segment in segments)
    return Scene(chain.robot) if is_needed else None, seconds


def _as_list(waypoints: Any, path: str) -> Sequence[WaypointLike] | np.ndarray:
    if isinstance(waypoints, Waypoint | str):
        return [waypoints]
    try:
        check_count(len(waypoints), path)
    except TypeError:
        raise InputError(f"waypoints must be a list, not {reprlib.repr(waypoints)}") from None
    listed = waypoints if isinstance(waypoints, np.ndarray) else list(waypoints)
    is_one_configuration = np.isscalar(listed[0]) and not isinstance(listed[0], str)
    return [listed] if is_one_configuration else listed


def _as_table(waypoints: Sequence[WaypointLike] | np.ndarray, joints: int) -> FloatArray | None:
    """Read at once waypoints that are all plain joint values. If not, each has to be read."""
    if isinstance(waypoints, np.ndarray) or set(map(type, waypoints)) <= {np.ndarray, list, tuple}:
        with suppress(InputError):
            if (table := as_array(waypoints, "waypoints")).shape[1:] == (joints,):
                return table
    return None


def _read_state(point: Waypoint, name: str, chain: Chain, state: FloatArray) -> None:
    """Fill in those rows of a (3, joints) state that the waypoint gives."""
    goals = (point.joints is not None) + (point.target is not None)
    if goals > 1 or not (goals or point.centre is not None or point.angle is not None):
        raise InputError(f"{name} needs exactly one of joints and target")
    for order, field in enumerate(("joints", "velocities", "accelerations")):
        if (values := getattr(point, field)) is not None:
            is_name = field == "joints" and isinstance(values, str)
            values = chain.named(values) if is_name else values
            state[order] = as_vector(values, f"{name}: {field}", state.shape[1])


def _add_duration(times: FloatArray, duration: float, last_wait: float) -> None:
    """Give the last waypoint the time that a duration [s] implies, and check the times' order."""
    if duration and (duration := duration - last_wait) < MIN_INTERVAL:
        raise InputError(f"the duration must be longer than the last wait, of {last_wait:g} s")
    if times[0]:
        raise InputError(f"the start has time {times[0]:g}, but a motion starts at 0")
    if duration and times[-1] and abs(duration - times[-1]) > MIN_INTERVAL:
        raise InputError(
            f"duration is {duration:g} s but the last waypoint's time is {times[-1]:g} s; "
            "give one of them"
        )
    times[-1] = duration or times[-1]
    timed = np.flatnonzero(times)
    out_of_order = np.flatnonzero(np.diff(times[timed]) < MIN_INTERVAL)
    if len(out_of_order):
        first, second = timed[out_of_order[0] : out_of_order[0] + 2]
        with concerning(second):
            raise InputError(
                f"waypoint {second} is due at {times[second]:g} s, "
                f"but must come after waypoint {first} at {times[first]:g} s"
            )
