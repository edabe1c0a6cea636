"""The options with which `plan` and `move` describe a motion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.app import Option
from robokin_ros.cli.options import NOT_GIVEN, OrientationTolerance, PositionTolerance, text_option
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import pose_or_coordinates
from robokin_ros.parsing.quantities import (
    ANGLE,
    ANY,
    LENGTH,
    MOTION_KINDS,
    TIME,
    Kind,
    rates,
    target_kinds,
)

if TYPE_CHECKING:
    from robokin_ros.trajectory.programs.program import Program

JointGoals = Annotated[
    list[str],
    text_option(
        "--joints",
        "VECTOR",
        "Go to these joint values, or to a named pose. Repeat it for more waypoints.",
    ),
]
TargetGoals = Annotated[
    list[str],
    text_option(
        "--target",
        "VECTOR",
        "Take the tip to these task coordinates. Repeat it for more waypoints.",
    ),
]
ProgramFile = Annotated[
    str,
    text_option(
        "--program",
        "FILE",
        "Follow the segments of this YAML file, in place of --joints or --target.",
    ),
]
Profile = Annotated[
    str,
    text_option(
        "--profile",
        "NAME",
        "The timing: cubic, quintic, trapezoid, 4-3-4, jerk_limited or optimal. "
        "Default: quintic, and trapezoid for a program.",
    ),
]
PathKind = Annotated[
    str,
    text_option(
        "--path",
        "NAME",
        "The way between waypoints: joint, line, arc, or free, which goes round obstacles. "
        "Default: joint.",
    ),
]
Vias = Annotated[
    list[str],
    text_option("--via", "POINT", "Make an arc through this point. Give one for each waypoint."),
]
Centre = Annotated[
    str, text_option("--centre", "POINT", "Make an arc about this point, which turns by --angle.")
]
Axis = Annotated[
    str,
    text_option(
        "--axis", "VECTOR", "The direction of the arc's axis through --centre. Default: z."
    ),
]
Angle = Annotated[
    str, text_option("--angle", "ANGLE", "How far the arc turns about --centre, anticlockwise.")
]
Blend = Annotated[
    str, text_option("--blend", "LENGTH", "Cut each corner within this distance, and keep moving.")
]
ToolSpeed = Annotated[str, text_option("--tool-speed", "SPEED", "A bound on the tip's speed.")]
ToolAcceleration = Annotated[
    str,
    text_option("--tool-acceleration", "NUMBER", "A bound on the norm of the tip's acceleration."),
]
Smoothing = Annotated[
    str,
    text_option(
        "--smoothing", "NUMBER", "How far a joint spline may miss its inner waypoints, in rad or m."
    ),
]
Duration = Annotated[
    str,
    text_option(
        "--duration",
        "TIME",
        "How long the whole motion takes. Default: as short as the limits allow.",
    ),
]
Times = Annotated[
    str,
    text_option(
        "--times",
        "VECTOR",
        "When to reach each waypoint, counted from the start. 0 leaves a time to the planner.",
    ),
]
Speed = Annotated[
    str,
    text_option(
        "--speed", "FRACTION", "A fraction of full speed: 0.5 takes twice as long. Default: 1."
    ),
]
LimitEfforts = Annotated[
    bool, Option("--limit-efforts", help="Also keep the torques and forces within their limits.")
]
EndVelocities = Annotated[
    str,
    text_option("--end-velocities", "VECTOR", "The joint velocities at the end. Default: zeros."),
]
EndAccelerations = Annotated[
    str,
    text_option(
        "--end-accelerations",
        "VECTOR",
        "The joint accelerations at the end, for quintic, 4-3-4 and jerk_limited.",
    ),
]

_NOT_WITH_A_PROGRAM = (
    *("joints", "target", "via", "centre", "axis", "angle", "times"),
    *("end_velocities", "end_accelerations"),
)


@dataclass(frozen=True)
class MotionOptions:
    """The waypoints or a program, the path between them, and the timing."""

    joints: JointGoals = NOT_GIVEN
    target: TargetGoals = NOT_GIVEN
    program: ProgramFile = ""
    profile: Profile = ""
    path: PathKind = ""
    via: Vias = NOT_GIVEN
    centre: Centre = ""
    axis: Axis = ""
    angle: Angle = ""
    blend: Blend = ""
    duration: Duration = ""
    times: Times = ""
    speed: Speed = ""
    tool_speed: ToolSpeed = ""
    tool_acceleration: ToolAcceleration = ""
    smoothing: Smoothing = ""
    limit_efforts: LimitEfforts = False
    end_velocities: EndVelocities = ""
    end_accelerations: EndAccelerations = ""
    position_tolerance: PositionTolerance = ""
    orientation_tolerance: OrientationTolerance = ""

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords of `plan` that are given."""
        keys = ("profile", "path", "limit_efforts")
        return {key: value for key in keys if (value := getattr(self, key))} | {
            key: parsing.number(text, flag_of(key), kind)
            for key, kind in MOTION_KINDS.items()
            if (text := getattr(self, key))
        }

    @property
    def has_arc(self) -> bool:
        """Whether an option describes an arc."""
        return bool(self.via or self.centre or self.axis or self.angle)

    def read_program(self, joints: Mapping[str, Kind], coordinates: Sequence[str]) -> "Program":
        """Read `--program`. The arguments are those of `waypoints`."""
        from robokin_ros.trajectory.programs.reader import ChainKinds, read_program

        if unused := [flag_of(key) for key in _NOT_WITH_A_PROGRAM if getattr(self, key)]:
            raise InputError(f"give either --program or {unused[0]}, not both")
        kinds = ChainKinds(list(joints.values()), coordinates)
        return read_program(self.program, kinds, self.settings)

    def waypoints(
        self, joints: Mapping[str, Kind], coordinates: Sequence[str]
    ) -> list[dict[str, Any]]:
        """Return the fields of each waypoint, named alike in `trajectory.Waypoint` and messages.

        The field `joints` may be the name of a pose.

        Args:
            joints: The kind of each of the chain's joints; empty if they are not known.
            coordinates: The labels of its task; likewise.
        """
        if (self.joints and self.target) or not (self.joints or self.target or self.centre):
            raise InputError(
                'give either --joints or --target, as in --joints "0.3, pi/4", or a --program'
            )
        waypoints: list[dict[str, Any]] = [
            *({"joints": _joints(text, joints)} for text in self.joints or ()),
            *({"target": _target(text, "--target", coordinates)} for text in self.target or ()),
        ] or [{}]  # A circle needs no end.
        self._add_arcs(waypoints, coordinates)
        if self.times:
            labels = [f"waypoint {number + 1}" for number in range(len(waypoints))]
            times = parsing.vector(self.times, "--times", labels, TIME)
            for waypoint, time in zip(waypoints, times.tolist(), strict=True):
                waypoint["time"] = time
        waypoints[-1] |= boundary_conditions(
            "end", self.end_velocities, self.end_accelerations, joints
        )
        return waypoints

    def _add_arcs(self, waypoints: list[dict[str, Any]], coordinates: Sequence[str]) -> None:
        vias, count = self.via or (), len(waypoints)
        if vias and len(vias) != count:
            raise InputError(f"--via is given {len(vias)} times, but there are {count} waypoints")
        for waypoint, text in zip(waypoints, vias, strict=False):
            is_point = len(parsing.vector(text, "--via", kinds=ANY)) != len(coordinates)
            waypoint["via"] = _target(text, "--via", "xyz" if is_point else coordinates)
        if self.centre and count > 1:
            raise InputError("--centre describes one arc; for more segments, write a --program")
        for key in ("centre", "axis"):
            if text := getattr(self, key):
                waypoints[0][key] = parsing.vector(text, flag_of(key), kinds=LENGTH)
        if self.angle:
            waypoints[0]["angle"] = parsing.number(self.angle, "--angle", ANGLE)


def flag_of(key: str) -> str:
    """Return the option that fills a field of the options."""
    return "--" + key.replace("_", "-")


def boundary_conditions(
    end: str, velocities: str, accelerations: str, joints: Mapping[str, Kind]
) -> dict[str, Any]:
    """Read `--END-velocities` and `--END-accelerations`, if given; END is "start" or "end"."""
    texts = {"velocities": velocities, "accelerations": accelerations}
    return {
        key: _vector(text, f"--{end}-{key}", list(joints), rates(joints.values(), order))
        for order, (key, text) in enumerate(texts.items(), 1)
        if text
    }


def _joints(text: str, joints: Mapping[str, Kind]) -> FloatArray | str:
    if parsing.is_pose_name(text):
        return text
    return _vector(text, "--joints", list(joints), list(joints.values()))


def _target(text: str, option: str, coordinates: Sequence[str]) -> FloatArray:
    count = len(parsing.vector(text, option, kinds=ANY))
    return pose_or_coordinates(_vector(text, option, coordinates, target_kinds(count, coordinates)))


def _vector(text: str, option: str, labels: Sequence[str], kinds: Sequence[Kind]) -> FloatArray:
    """Read a vector. One of the wrong length is left for the planner to refuse."""
    values = parsing.vector(text, option, kinds=ANY)
    if len(values) != len(kinds):
        return values
    return parsing.vector(text, option, labels if len(labels) == len(kinds) else None, kinds)
