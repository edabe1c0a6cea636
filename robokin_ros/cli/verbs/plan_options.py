"""What `robokin plan` plans for: a robot's chain or plain numbers, its limits, and the start."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from robokin_ros.cli import parsing
from robokin_ros.cli.app import Argument
from robokin_ros.cli.help_text import CHAIN_OPTIONS
from robokin_ros.cli.motion_options import MotionOptions, boundary_conditions, flag_of
from robokin_ros.cli.options import ChainOptions, at_most_one, text_option
from robokin_ros.cli.output import print_note
from robokin_ros.errors import InputError
from robokin_ros.parsing.quantities import ANY, Kind, joint_kinds, rates
from robokin_ros.parsing.units import kind_of, parse_quantity
from robokin_ros.parsing.vectors import split_vector

if TYPE_CHECKING:
    from robokin_ros.chain import Chain

OptionalRobot = Annotated[
    str,
    Argument(
        "[ROBOT]",
        "A built-in name, a URDF, xacro or DH file, or a package's folder. Without a robot, "
        "the values are plain numbers.",
    ),
]
Start = Annotated[
    str,
    text_option(
        "--start", "VECTOR", "Start at these joint values, or at a named pose. Default: home."
    ),
]
StartTarget = Annotated[
    str, text_option("--start-target", "VECTOR", "Start with the tip at these task coordinates.")
]
StartVelocities = Annotated[
    str,
    text_option(
        "--start-velocities", "VECTOR", "The joint velocities at the start. Default: zeros."
    ),
]
StartAccelerations = Annotated[
    str,
    text_option(
        "--start-accelerations",
        "VECTOR",
        "The joint accelerations at the start, for quintic, 4-3-4 and jerk_limited.",
    ),
]
VelocityLimits = Annotated[
    str,
    text_option(
        "--velocity-limits",
        "VECTOR",
        "Replace the velocity limits: one value for each joint, or one for all.",
    ),
]
AccelerationLimits = Annotated[
    str,
    text_option(
        "--acceleration-limits", "VECTOR", "Replace the acceleration limits in the same way."
    ),
]
JerkLimits = Annotated[
    str, text_option("--jerk-limits", "VECTOR", "Replace the jerk limits in the same way.")
]

_LIMITS = ("velocity_limits", "acceleration_limits", "jerk_limits")
_LIKELY_DEGREES = 10  # An angle of this many radians is likely meant in degrees.


@dataclass(frozen=True)
class PlanOptions(MotionOptions, ChainOptions):
    """The options of the chain and of the motion, and where it starts."""

    source: OptionalRobot = ""
    start: Start = ""
    start_target: StartTarget = ""
    start_velocities: StartVelocities = ""
    start_accelerations: StartAccelerations = ""
    velocity_limits: VelocityLimits = ""
    acceleration_limits: AccelerationLimits = ""
    jerk_limits: JerkLimits = ""

    @property
    def may_have_limits(self) -> bool:
        """Whether a robot, a program or an option may bound the speed."""
        keys = ("source", "program", "tool_speed", "tool_acceleration", *_LIMITS)
        return any(getattr(self, key) for key in keys)

    def limited_chain(self, degrees: bool) -> "Chain":
        """Return the robot's chain, or plain axes, with the limits that the options give."""
        if not self.source:
            return self._plain_axes(degrees)
        chain = self.chain
        if not (limits := self._rate_limits(joint_kinds(chain.kinematics.angular))):
            return chain
        names = chain.joint_names
        entries = {key: dict(zip(names, each, strict=True)) for key, each in limits.items()}
        return self.chain_of(self.robot.configured(entries))

    def start_fields(self, chain: "Chain", joints: dict[str, Kind]) -> dict[str, Any]:
        """Return the fields of the start's `Waypoint`, given the kind of each joint."""
        at_most_one({"--start": self.start, "--start-target": self.start_target})
        start = boundary_conditions(
            "start", self.start_velocities, self.start_accelerations, joints
        )
        if self.start_target:
            return start | {"target": parsing.target(self.start_target, chain, "--start-target")}
        return start | {"joints": parsing.joints(self.start, chain, "--start")}

    def _rate_limits(self, kinds: list[Kind]) -> dict[str, list[float]]:
        """Return the limits that are given, for joints of these kinds."""
        limits = {}
        for order, key in enumerate(_LIMITS, 1):
            if text := getattr(self, key):
                items = split_vector(text, flag := flag_of(key), all_units=True)
                items *= len(kinds) if len(items) == 1 else 1
                if len(items) != len(kinds):
                    raise InputError(
                        f"{flag} needs one value for each of the {len(kinds)} joints, or one for "
                        f"all, but has {len(items)}"
                    )
                pairs = zip(items, rates(kinds, order), strict=True)
                limits[key] = [parsing.number(item, flag, kind) for item, kind in pairs]
                if (least := min(limits[key])) <= 0:
                    raise InputError(f"{flag} holds {least:g}, but a limit must be above 0")
        return limits

    def _plain_axes(self, degrees: bool) -> "Chain":
        from robokin_ros.trajectory import plain_axes

        if unused := [flag_of(key) for key in CHAIN_OPTIONS if getattr(self, key)]:
            raise InputError(f"{unused[0]} describes a robot, but none is named")
        keys = ("start", "joints", "start_target", "target", "centre")
        if not (positions := self._vectors(keys)):
            raise InputError(
                'name a robot, or give plain numbers, as in --start "0 0" --joints "3 1"'
            )
        count = len(positions[0])
        vectors = positions + self._vectors((*_LIMITS, "start_velocities", "end_velocities"))
        rows = [row * count if len(row) == 1 else row for row in vectors]
        columns = zip(*(row for row in rows if len(row) == count), strict=True)
        in_space = self.has_arc or self.target or self.path not in ("", "joint")
        angular = [_is_angular(items, degrees and not in_space) for items in columns]
        limits: dict[str, Any] = self._rate_limits(joint_kinds(angular))
        if degrees:
            _warn_of_bare_degrees(positions, angular)
        return plain_axes(count, angular=angular, **limits)

    def _vectors(self, keys: tuple[str, ...]) -> list[list[str]]:
        """Return the text of each value of those of the options that are given."""
        vectors = []
        for key in keys:
            given = getattr(self, key) or []
            for text in [given] if isinstance(given, str) else given:
                if not len(parsing.vector(text, flag_of(key), kinds=ANY)):
                    raise InputError(f"{flag_of(key)} has no values")
                vectors.append(split_vector(text, flag_of(key), all_units=True))
        return vectors


def _is_angular(items: tuple[str, ...], default: bool) -> bool:
    """Tell from the first value with a unit whether an axis turns."""
    kinds = (kind_of(parse_quantity(item)) for item in items)
    return next((not kind.length for kind in kinds if kind.length or kind.angle), default)


def _warn_of_bare_degrees(positions: list[list[str]], angular: list[bool]) -> None:
    """`--degrees` is about the output, which someone who types 90 may not expect."""
    for row in positions:
        for item, turns in zip(row, angular, strict=False):
            formula = parse_quantity(item)
            if turns and not kind_of(formula).angle and abs(formula.value()) >= _LIKELY_DEGREES:
                print_note(f"{item} is read in radians; for degrees write {item}deg")
                return
