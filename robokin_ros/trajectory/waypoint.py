"""`Waypoint`, and the `Segment` that leads to one."""

import math
import reprlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter
from types import NoneType
from typing import Any

from numpy.typing import ArrayLike

from robokin_ros.arrays import as_number
from robokin_ros.errors import InputError, RobokinError
from robokin_ros.input_limits import MAX_DURATION, MAX_MODEL_VALUE

PATHS = ("joint", "line", "arc", "free")
MIN_INTERVAL = 1e-6  # [s] between two waypoints; the spline divides by powers of it
_MIN_RATE = 1e-6  # Of a speed or a bound. Limits are multiplied by it, and must stay well above 0.
ARC_FIELDS = ("via", "centre", "axis", "angle")


@dataclass(frozen=True, eq=False)
class Waypoint:
    """A point to pass through. Give either `joints` or `target`; a circle needs neither.

    The fields from `path` to `speed` hold for the segment that ends here. Where one is None, the
    argument of `plan` with that name applies.

    Attributes:
        joints: Joint values [rad or m], taken as they are and never wrapped; or a pose's name.
        target: The task's coordinates, or a 4x4 pose, of the tip in the chain's base frame.
        velocities: The joint velocities there [rad/s or m/s]. By default the planner chooses them,
            and they are zero at the start and at the last waypoint.
        accelerations: The joint accelerations there [rad/s² or m/s²], with the same default.
        time: When to be there [s], from the start of the motion; 0 leaves it to the planner.
        path: "joint", "line", "arc" or "free".
        via: A point [m] of the arc between its ends, in the base frame.
        centre: In place of `via`, a point [m] on the axis of the arc.
        axis: The direction of that axis; by default the base's z.
        angle: How far to turn about it [rad], by the right-hand rule.
        blend: The distance [m] from this waypoint within which the tip may leave the path, in
            order to keep moving. With 0 it stops here.
        tool_speed: A bound on the tip's speed [m/s].
        tool_acceleration: A bound on the norm of its acceleration [m/s²].
        speed: A fraction of the speed of the whole motion.
        wait: How long to rest here [s].
    """

    joints: ArrayLike | None = None
    target: ArrayLike | None = None
    velocities: ArrayLike | None = None
    accelerations: ArrayLike | None = None
    time: float = 0.0
    path: str | None = None
    via: ArrayLike | None = None
    centre: ArrayLike | None = None
    axis: ArrayLike | None = None
    angle: float | None = None
    blend: float | None = None
    tool_speed: float | None = None
    tool_acceleration: float | None = None
    speed: float | None = None
    wait: float = 0.0


WaypointLike = Waypoint | ArrayLike  # A plain array stands for `Waypoint(joints=...)`.


@dataclass(frozen=True, eq=False)
class Segment:
    """How to get to a waypoint. The fields are those of `Waypoint`, with the defaults filled in.

    A bound that is not given is infinite. The points of an arc are checked when it is built.
    """

    path: str = "joint"
    via: Any = None
    centre: Any = None
    axis: Any = None
    angle: Any = None
    blend: float = 0.0
    tool_speed: float = math.inf
    tool_acceleration: float = math.inf
    speed: float = 1.0
    wait: float = 0.0


_OWN_FIELDS = attrgetter(*(name for name in Segment.__dataclass_fields__ if name != "wait"))


def read_segment(point: Waypoint, default: Segment, prefix: str = "") -> Segment:
    """Validate what a waypoint says about its segment. The prefix names it in a message."""
    wait = read_time(point.wait or 0.0, f"{prefix}wait")
    if not wait and set(map(type, _OWN_FIELDS(point))) == {NoneType}:
        return default
    arc = {name: value for name in ARC_FIELDS if (value := getattr(point, name)) is not None}
    path = point.path if point.path is not None else "arc" if arc else default.path
    check_choice(f"{prefix}path", path, PATHS)
    if arc and path != "arc":
        raise InputError(f"{prefix}{next(iter(arc))} is for the path 'arc', but that is {path!r}")
    blend = 0.0 if wait else default.blend
    if point.blend is not None:
        blend = _read_size(point.blend, f"{prefix}blend", "m")
    if blend and wait:
        raise InputError(f"{prefix}a blend keeps the tip moving, so it cannot wait there too")
    bounds = {
        name: getattr(default, name)
        if (value := getattr(point, name)) is None
        else _read_size(value, prefix + name, unit) or math.inf
        for name, unit in (("tool_speed", "m/s"), ("tool_acceleration", "m/s²"))
    }
    speed = 1.0 if point.speed is None else read_speed(point.speed, f"{prefix}speed")
    return Segment(path, blend=blend, speed=speed, wait=wait, **bounds, **arc)


def has_free_path(waypoints: Iterable[Waypoint], default: str | None) -> bool:
    """Return whether any waypoint is reached by the path "free", given the default path."""
    return any((waypoint.path or default) == "free" for waypoint in waypoints)


def read_speed(value: float, name: str) -> float:
    """Validate a fraction of full speed."""
    speed = as_number(value, name)
    if not _MIN_RATE <= speed <= 1:
        raise InputError(f"{name} is {speed:g}, but must lie between {_MIN_RATE:g} and 1")
    return speed


def read_time(value: float, name: str) -> float:
    """Validate a time [s], which may be 0."""
    time = as_number(value, name)
    if time and not MIN_INTERVAL <= time <= MAX_DURATION:
        raise InputError(
            f"{name} is {time:g} s, but must lie between {MIN_INTERVAL:g} and "
            f"{MAX_DURATION:g} s, or be 0 to leave it open"
        )
    return time


def _read_size(value: float, name: str, unit: str) -> float:
    size = as_number(value, name)
    if size and not _MIN_RATE <= size <= MAX_MODEL_VALUE:
        raise InputError(
            f"{name} is {size:g} {unit}, but must lie between {_MIN_RATE:g} and "
            f"{MAX_MODEL_VALUE:g}, or be 0 for none"
        )
    return size


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {reprlib.repr(value)}, but must be {either(choices)}")


def either(choices: Collection[str]) -> str:
    """Join as in `'a' or 'b'`."""
    return " or ".join(map(repr, choices))


def waypoint_name(index: int) -> str:
    """Name a waypoint in a message."""
    return f"waypoint {index}" if index else "the start"


@contextmanager
def concerning(index: int) -> Iterator[None]:
    """Note on any error which waypoint it is about, so that a program can name its line."""
    try:
        yield
    except RobokinError as error:
        error.waypoint = int(index)
        raise
