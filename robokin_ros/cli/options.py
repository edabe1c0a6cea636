"""The arguments and options that verbs share.

The Typer that Ubuntu ships cannot read `str | None`, so an option left out is "".
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from robokin_ros.cli import parsing
from robokin_ros.cli.app import Argument, Option, with_parameters
from robokin_ros.cli.output import print_note
from robokin_ros.errors import InputError
from robokin_ros.parsing.quantities import XYZ_RPY
from robokin_ros.parsing.vectors import parse_flag

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.collision.policy import Policy
    from robokin_ros.robot import Robot


def text_option(name: str, metavar: str, description: str) -> Any:
    """Declare an option that takes one text."""
    return Option(name, metavar=metavar, help=description)


def count_option(name: str, description: str) -> Any:
    """Declare an option that takes a whole number, where 0 means that it is not given."""
    return Option(name, metavar="N", min=0, help=description)


def at_most_one(options: Mapping[str, Any]) -> None:
    """Refuse a pair of options that exclude each other, given as values by flag."""
    if all(options.values()):
        raise InputError(f"give either {' or '.join(options)}, not both")


def collision_policy(robot: "Robot", switch: str) -> "Policy":
    """Return what is checked, given the text of `--collisions`."""
    from robokin_ros.collision.policy import Policy

    is_on = parse_flag(switch, "--collisions") if switch else None
    return Policy(robot, robot.config.collisions, is_on, print_note)


RobotSource = Annotated[
    str, Argument("ROBOT", "A built-in name, a URDF, xacro or DH file, or a package's folder.")
]
Assignments = Annotated[
    list[str],
    Argument(
        "[NAME:=VALUE ...]",
        "Values for the description's xacro arguments or DH symbols, as in L:=0.4.",
    ),
]
ConfigFile = Annotated[
    str,
    text_option(
        "--config", "FILE", "The robot's YAML config, or the folder of a MoveIt config package."
    ),
]
Base = Annotated[
    str,
    text_option(
        "--base", "LINK", "The link from which poses are seen. Default: the config's, or the root."
    ),
]
Tip = Annotated[
    str,
    text_option(
        "--tip",
        "LINK",
        "The link whose pose is meant. Default: the config's, or the end of the arm.",
    ),
]
Group = Annotated[
    str,
    text_option("--group", "NAME", "Take the base, the tip and the task from this group or limb."),
]
TaskName = Annotated[
    str,
    text_option(
        "--task",
        "TASK",
        "The coordinates of the tip that matter: pose, position, orientation, pointing, or a "
        'list such as "x y yaw". Default: pose, unless the config names another.',
    ),
]
Tool = Annotated[
    str,
    text_option(
        "--tool",
        "VECTOR",
        "End the chain at this offset in the tip's frame: x y z, with or without roll pitch yaw.",
    ),
]
Locks = Annotated[
    list[str],
    text_option(
        "--lock",
        "JOINT=VALUE",
        "Hold a joint still, and leave it out of joint vectors. May be repeated.",
    ),
]
Limits = Annotated[
    list[str],
    text_option(
        "--limits",
        "JOINT=LOW:HIGH",
        "Replace a joint's position limits; -inf:inf removes them. May be repeated.",
    ),
]
Joints = Annotated[
    str,
    text_option(
        "--joints",
        "VECTOR",
        'Joint values, as in "0.3, pi/4, -30deg", or a named pose such as ready. Default: home.',
    ),
]
Target = Annotated[
    str,
    text_option(
        "--target",
        "VECTOR",
        'Where the tip should be: task coordinates, as in "0.3, 0.7, pi/3"; x y z and a '
        "quaternion; or a 4x4 pose.",
    ),
]
PositionTolerance = Annotated[
    str,
    text_option(
        "--position-tolerance",
        "LENGTH",
        "How far the tip may stay from a target, as in 2mm. Default: the config's, or 1e-6 m.",
    ),
]
OrientationTolerance = Annotated[
    str,
    text_option(
        "--orientation-tolerance",
        "ANGLE",
        "How far the tip may be turned from a target, as in 0.5deg. Default: the config's, or "
        "1e-6 rad.",
    ),
]
CollisionSwitch = Annotated[
    str,
    text_option(
        "--collisions",
        "BOOL",
        "true also checks self-collision, and false checks nothing. Default: as in the config.",
    ),
]
InDegrees = Annotated[
    bool, Option("--degrees", help="Print angles in degrees. JSON stays in radians.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object at full precision.")]
AsLatex = Annotated[bool, Option("--latex", help="Print LaTeX for a document that uses amsmath.")]
PlotFile = Annotated[str, text_option("--plot", "FILE", "Draw into a PNG, SVG or PDF file.")]

# Typer reads a repeatable parameter from `list[str]` alone, and leaves this default untouched.
NOT_GIVEN: Any = None


@dataclass(frozen=True)
class RobotOptions:
    """`ROBOT [name:=value ...] [--config F]`."""

    source: RobotSource
    assignments: Assignments = NOT_GIVEN
    config: ConfigFile = ""

    @cached_property
    def robot(self) -> "Robot":
        """The robot that was named."""
        from robokin_ros.robot import load

        given = parsing.assignments(self.assignments)
        args = {name.removeprefix("arg."): value for name, value in given.items()}
        return load(self.source, config=self.config or None, args=args)

    def save(self, text: str, output: str) -> None:
        """Write the file `output`, unless it is the robot's own."""
        path, source = Path(output), self.robot.path
        if source and path.exists() and path.samefile(source):
            raise InputError(f"--output {output} is the model itself; name another file")
        path.write_text(text, encoding="utf-8")


@dataclass(frozen=True)
class ChainOptions(RobotOptions):
    """The robot's options, and `--base --tip --group --task --tool --lock --limits`."""

    base: Base = ""
    tip: Tip = ""
    group: Group = ""
    task: TaskName = ""
    tool: Tool = ""
    lock: Locks = NOT_GIVEN
    limits: Limits = NOT_GIVEN

    @cached_property
    def chain(self) -> "Chain":
        """The chain that was named."""
        return self.chain_of(self.robot)

    def chain_of(self, robot: "Robot") -> "Chain":
        """Return that chain of any robot."""
        kinds = parsing.kinds_by_joint(robot.tree)
        return robot.chain(
            base=self.base or None,
            tip=self.tip or None,
            group=self.group or None,
            task=self.task or None,
            tool=parsing.vector(self.tool, "--tool", kinds=XYZ_RPY) if self.tool else None,
            lock=parsing.locks(self.lock, kinds) or None,
            limits=parsing.limits(self.limits, kinds) or None,
        )


def with_shared_options(verb: Callable[..., Any]) -> Callable[..., Any]:
    """Turn each field of a verb's first parameter, a dataclass, into an option of its own.

    The verb is then called with the dataclass filled in from the command line.
    """
    first, *own = inspect.signature(verb, eval_str=True).parameters.values()
    options_class = first.annotation
    assert is_dataclass(options_class) and isinstance(options_class, type)
    shared = list(inspect.signature(options_class).parameters.values())

    @wraps(verb)
    def command(**values: Any) -> Any:
        given = {field.name: values.pop(field.name) for field in fields(options_class)}
        return verb(options_class(**given), **values)

    return with_parameters(command, shared + own)
