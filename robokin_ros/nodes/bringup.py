"""Which nodes run with which parameters: shared by the launch file and `robokin up`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import yaml

from robokin_ros.errors import InputError, UnknownArgumentError
from robokin_ros.input_limits import RATE_RANGE
from robokin_ros.model.loader import read_description
from robokin_ros.model.packages import resolve_resource
from robokin_ros.parsing.quantities import FREQUENCY, PLAIN, Kind
from robokin_ros.parsing.vectors import parse_flag, parse_number
from robokin_ros.robot import Robot
from robokin_ros.wording import shorten, unknown

NODE_CLASSES = {
    "kinematics": "robokin_ros.nodes.kinematics.node:KinematicsNode",
    "trajectory_server": "robokin_ros.nodes.trajectory_server.node:TrajectoryServer",
    "encoder_emulator": "robokin_ros.nodes.encoder_emulator.node:EncoderEmulator",
    "visualizer": "robokin_ros.nodes.visualizer.node:Visualizer",
}


class Option(NamedTuple):
    """A `name:=value` argument of the bringup. Any other name goes to the model."""

    default: str
    description: str


# These hide a model's argument of the same name. An option added later must yield to it instead.
OPTIONS = {
    "robot": Option(
        "",
        "A built-in name, a URDF, xacro or DH file, or a package's folder. "
        "Empty: attach to a running robot.",
    ),
    "config": Option("", "The robot's YAML config, or the folder of a MoveIt config package."),
    "namespace": Option("", "The namespace of every node, topic and service, TF included."),
    "nodes": Option(
        "",
        "The nodes to start, separated by commas. Empty: all, but for encoder_emulator where "
        "another robot or controller supplies the joint states.",
    ),
    "view": Option(
        "true",
        "Start the visualizer: with the browser view under `robokin up`, and with RViz under "
        "`ros2 launch`.",
    ),
    "host": Option("127.0.0.1", "The address that the browser view listens on."),
    "port": Option("8080", "The port of the browser view. 0 takes any free one."),
    "rate": Option("100", "The rate of the joint commands and the encoder feed [Hz]."),
    "motor_model": Option(
        "", "The model of every motor: ideal, dc_motor or rigid_body. Empty: as in the config."
    ),
    "controller": Option("", "A FollowJointTrajectory controller that executes the moves."),
    "use_sim_time": Option("false", "Follow /clock instead of the wall clock."),
}

# These came later, so a model's argument of the same name comes first.
LATER_OPTIONS = {
    "base": Option(
        "", "The first link of the default chain. Empty: as in the config, or the root."
    ),
    "tip": Option(
        "", "The last link of the default chain. Empty: as in the config, or the end of the arm."
    ),
    "task": Option(
        "", "The task of the default chain, such as position. Empty: as in the config, or pose."
    ),
    "velocity_method": Option(
        "", "How the emulator gets velocities from counts: window or edges. Empty: window."
    ),
    "collisions": Option(
        "", "true also checks self-collision, and false checks nothing. Empty: as in the config."
    ),
}

# Any other argument has one of these forms.
PATTERNS = {
    "NODE.NAME": Option("", "Any parameter of a node, as in encoder_emulator.faults.noise:=0.001."),
    "NAME": Option("", "An argument of the description, as in L:=0.4. arg.NAME means the same."),
}

_NAMESPACE = re.compile(r"(/[A-Za-z_]\w*)*", re.ASCII)
_MAX_NAMESPACE_LENGTH = 150  # Leaves room for our topics within ROS's limit on a full name.


@dataclass(frozen=True)
class NodePlan:
    """A node to start."""

    name: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Bringup:
    """All that is to be started.

    Attributes:
        robot: None when attaching to one that already runs.
        use_sim_time: None if it was not given, so that a parent launch file's choice holds.
    """

    robot: Robot | None
    namespace: str
    use_sim_time: bool | None
    nodes: tuple[NodePlan, ...]

    @property
    def remappings(self) -> list[tuple[str, str]]:
        """The remappings of TF into the namespace, so that two robots can share frame names."""
        return [("/tf", "tf"), ("/tf_static", "tf_static")] if self.namespace else []

    @property
    def clock_parameters(self) -> dict[str, bool]:
        """Every node's `use_sim_time` parameter, if it was given."""
        return {} if self.use_sim_time is None else {"use_sim_time": self.use_sim_time}


def plan_bringup(
    arguments: Mapping[str, str],
    *,
    browser: bool = False,
    chain: dict[str, str] | None = None,
    ignore_unknown: bool = False,
    inherited: Collection[str] = (),
) -> Bringup:
    """Check `name:=value` arguments, and return the nodes that they start.

    Args:
        arguments: Those of `OPTIONS` and `LATER_OPTIONS`, `NODE.PARAMETER`, and the model's, bare
            or as `arg.NAME`.
        browser: Whether the visualizer serves the browser view unless told otherwise.
        chain: A default `base`, `tip` or `task` to replace the config's.
        ignore_unknown: Drop bare names that the model lacks, such as a parent launch file's.
        inherited: Those of `LATER_OPTIONS` that a parent launch file did not pass on to us.
    """
    options = {name: arguments.get(name, default) for name, (default, _) in OPTIONS.items()}
    others = {name: value for name, value in arguments.items() if name not in OPTIONS}
    overrides = {n: v for n, v in others.items() if "." in n and n.split(".")[0] in NODE_CLASSES}
    model_arguments = {name: value for name, value in others.items() if name not in overrides}
    robot, later = _load_robot(options, model_arguments, ignore_unknown)
    later = {name: value for name, value in later.items() if value and name not in inherited}
    velocity_method = later.pop("velocity_method", "")
    collisions = later.pop("collisions", "")
    robot = _with_chain(robot, later | (chain or {}))
    view = parse_flag(options["view"], "view")
    use_sim_time = (
        parse_flag(options["use_sim_time"], "use_sim_time") if "use_sim_time" in arguments else None
    )
    # As text where possible, so that a node needs no file.
    shared = {"config": robot.config.text if robot else options["config"]}
    shared["model_folder"] = str(robot.folder or "") if robot else ""
    own = _node_parameters(options, robot, browser)
    if velocity_method:
        own["encoder_emulator"]["velocity_method"] = velocity_method
    for name in ("kinematics", "trajectory_server", "visualizer") if collisions else ():
        own[name]["collisions"] = parse_flag(collisions, "collisions")
    parameters = {name: shared | own[name] for name in _node_names(options, view)}
    if robot and "kinematics" not in parameters:  # That node gives the warnings otherwise.
        robot.warn()
    if robot and {"visualizer", "encoder_emulator"} <= {*parameters} and _opens_at_ready(robot):
        parameters["encoder_emulator"]["start"] = "ready"
    for key, text in overrides.items():
        node, _, name = key.partition(".")
        if node not in parameters:
            raise InputError(f"{key} is given, but the node {node} is not started")
        parameters[node][name] = _parameter_value(key, text)
    nodes = tuple(NodePlan(name, values) for name, values in parameters.items())
    return Bringup(robot, normal_namespace(options["namespace"]), use_sim_time, nodes)


def normal_namespace(text: str) -> str:
    """Return a namespace as `/a/b`, or "" for the root."""
    namespace = f"/{text.strip().strip('/')}".rstrip("/")
    if (
        not _NAMESPACE.fullmatch(namespace)
        or "__" in namespace
        or len(namespace) > _MAX_NAMESPACE_LENGTH
    ):
        raise InputError(
            f"namespace is {shorten(text)!r}, but must be up to {_MAX_NAMESPACE_LENGTH} letters, "
            "digits and single underscores, with no digit first, as in left_arm or cell/left_arm"
        )
    return namespace


def _load_robot(
    options: Mapping[str, str], given: Mapping[str, str], ignore_unknown: bool
) -> tuple[Robot | None, dict[str, str]]:
    """Return the robot, or None when attaching, and the `LATER_OPTIONS` that are not its own."""
    try:
        return _load_strictly(options, given), {}
    except UnknownArgumentError as error:
        lacking = {
            n: v for n, v in given.items() if n not in error.known and not n.startswith("arg.")
        }
        later = {name: value for name, value in lacking.items() if name in LATER_OPTIONS}
        dropped = lacking if ignore_unknown else later
        if not dropped:
            names = ", ".join([*OPTIONS, *LATER_OPTIONS])
            raise InputError(
                f"{error}. The options are: {names}" if options["robot"] else str(error)
            ) from None
    kept = {name: value for name, value in given.items() if name not in dropped}
    return _load_robot(options, kept, False)[0], later


def _load_strictly(options: Mapping[str, str], given: Mapping[str, str]) -> Robot | None:
    if not options["robot"]:
        if given:
            raise UnknownArgumentError(unknown("argument", next(iter(given)), OPTIONS))
        return None
    args = {name.removeprefix("arg."): value for name, value in given.items()}
    if len(args) < len(given):
        raise InputError("a model argument is given twice, as NAME and as arg.NAME")
    return Robot(read_description(options["robot"], args), options["config"] or None)


def _with_chain(robot: Robot | None, chain: dict[str, str]) -> Robot | None:
    """Return the robot with this default `base`, `tip` or `task`."""
    if not chain:
        return robot
    if robot is None:
        raise InputError(f"when attaching, the {', '.join(chain)} must come from the config")
    robot = robot.configured(chain)
    robot.chain()  # Refuses a mistyped task now, rather than in every later request.
    return robot


def _opens_at_ready(robot: Robot) -> bool:
    """Whether there are meshes and no home. At zero, such arms often lie flat or fold up."""
    names = (visual.filename for link in robot.tree.links.values() for visual in link.visuals)
    found = (resolve_resource(name, robot.folder) for name in names if name)
    return not robot.config.home and any(found)


def _node_names(options: Mapping[str, str], view: bool) -> list[str]:
    """Return the nodes to start. `nodes` may be written as "a,b", "a b" or "['a', 'b']"."""
    names = re.findall(r"[^\s,;\[\]'\"]+", options["nodes"])
    for name in names:
        if name not in NODE_CLASSES:
            raise InputError(unknown("node", name, NODE_CLASSES))
    if not names:
        emulated = options["robot"] and not options["controller"]
        names = [name for name in NODE_CLASSES if emulated or name != "encoder_emulator"]
    return [name for name in NODE_CLASSES if name in names and (view or name != "visualizer")]


def _node_parameters(
    options: Mapping[str, str], robot: Robot | None, browser: bool
) -> dict[str, dict[str, Any]]:
    rate = _number(options, "rate", FREQUENCY, *RATE_RANGE)
    port = _number(options, "port", PLAIN, 0, 65535)
    if not port.is_integer():
        raise InputError(f"port is {port:g}, but must be a whole number")
    return {
        "kinematics": {},
        "trajectory_server": {"rate": rate, "controller": options["controller"]},
        "encoder_emulator": {"rate": rate, "motor_model": options["motor_model"]},
        "visualizer": {
            "browser": browser,
            "host": options["host"],
            "port": int(port),
        },
    }


def _number(options: Mapping[str, str], name: str, kind: Kind, low: float, high: float) -> float:
    value = parse_number(options[name], name, kind)
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}, but must be from {low:g} to {high:g}")
    return value


def _parameter_value(name: str, text: str) -> Any:
    """Read a parameter's value as `ros2 param set` would."""
    try:
        value = yaml.safe_load(text)
    except yaml.YAMLError:
        return text
    if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]+e[-+]?\d+", text, re.IGNORECASE):
        return parse_number(text, name)  # YAML 1.1 takes 1e-3 for text.
    if isinstance(value, list) and len({type(item) for item in value}) != 1:
        raise InputError(f"{name} is {shorten(text)}, but a list needs items, all of one type")
    return value if isinstance(value, bool | int | float | str | list) else text
