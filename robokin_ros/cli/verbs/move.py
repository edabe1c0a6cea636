"""`robokin move`: send a goal to the running robot."""

import signal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from robokin_ros.cli import parsing
from robokin_ros.cli.app import Argument
from robokin_ros.cli.main import INTERRUPTED
from robokin_ros.cli.motion_options import MotionOptions
from robokin_ros.cli.options import (
    NOT_GIVEN,
    AsJson,
    Base,
    ConfigFile,
    Group,
    Locks,
    RobotOptions,
    TaskName,
    Tip,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import (
    NO_SOLUTION,
    format_vector,
    print_json,
    print_note,
    printable,
    progress_bar,
)
from robokin_ros.cli.verbs.move_goal import as_program, fits_move, move_goal, sequence_goal
from robokin_ros.errors import InputError, NotReadyError
from robokin_ros.nodes.bringup import normal_namespace
from robokin_ros.parsing.quantities import ANY, PLAIN, TIME, Kind, UnitError
from robokin_ros.standalone.environment import prepare_ros

if TYPE_CHECKING:
    from robokin_ros.nodes.blocking_move_client import BlockingMoveClient
    from robokin_ros.trajectory.programs.program import Program

Arguments = Annotated[
    list[str],
    Argument(
        "[ROBOT] [namespace:=NAME]",
        "If you name a robot, the command refuses to move any other. namespace:= is that of "
        "the robot's nodes.",
    ),
]
Timeout = Annotated[
    str, text_option("--timeout", "TIME", "How long to wait for the robot. Default: 10 s.")
]


@dataclass(frozen=True)
class MoveOptions(MotionOptions):
    """The motion, and the chain that is to make it."""

    words: Arguments = NOT_GIVEN
    config: ConfigFile = ""
    base: Base = ""
    tip: Tip = ""
    group: Group = ""
    task: TaskName = ""
    lock: Locks = NOT_GIVEN


@with_shared_options
def command(options: MoveOptions, timeout: Timeout = "10", as_json: AsJson = False) -> int:
    """Move the running robot. Ctrl-C stops it. If it cannot, say why and exit with status 1."""
    namespace, expected = _namespace_and_robot(options)
    waypoints, program = _read_motion(options, {}, ())
    locks, wait_seconds = parsing.locks(options.lock), parsing.number(timeout, "--timeout", TIME)
    prepare_ros()
    from robokin_ros.nodes.blocking_move_client import connected

    chain = {key: getattr(options, key) for key in ("base", "tip", "group", "task")}
    chain |= {"locked_joints": list(locks), "locked_values": list(locks.values())}
    with connected(namespace, wait_seconds, is_sequence=bool(program)) as client:
        if (program.settings if program else options.settings).get("limit_efforts"):
            _require_effort_limits(client)
        if expected:
            _check_robot(expected, client.description())
        if _has_units(options):
            _check_units(options, client, chain)
        if program:
            result, interrupted = _execute(client, sequence_goal(chain, program))
        else:
            for fields in waypoints:
                if isinstance(name := fields.get("joints"), str):
                    fields["joints"] = client.configuration(chain, name)
            result, interrupted = _execute(client, move_goal(chain, waypoints, options.settings))
    if _print_result(result, program, as_json):
        return 0
    return INTERRUPTED if interrupted else NO_SOLUTION


def _read_motion(
    options: MoveOptions, joints: Mapping[str, Kind], coordinates: Sequence[str]
) -> tuple[list[dict[str, Any]], "Program | None"]:
    """Return either waypoints for `move`, or a program for `move_sequence`."""
    if options.program:
        return [], options.read_program(joints, coordinates)
    waypoints, settings = options.waypoints(joints, coordinates), options.settings
    if fits_move(waypoints, settings):
        return waypoints, None
    return [], as_program(waypoints, settings)


def _namespace_and_robot(options: MoveOptions) -> tuple[str, str]:
    """Return the namespace, and the name of the robot if one is given."""
    words = list(options.words or ())
    source = words.pop(0) if words and "=" not in words[0] else ""
    given = parsing.assignments(words)
    namespace = normal_namespace(given.pop("namespace", ""))
    if not source and (given or options.config):
        unused = next(iter(given), "--config")
        raise InputError(f"{unused} describes a robot, but the running one is already described")
    arguments = [f"{name}:={value}" for name, value in given.items()]
    return namespace, source and RobotOptions(source, arguments, options.config).robot.name


def _check_robot(expected: str, urdf: str) -> None:
    from robokin_ros.robot import Robot

    running = Robot.from_urdf(urdf).name
    if running != expected:
        raise InputError(f"the running robot is {running!r}, not {expected!r}")


def _require_effort_limits(client: "BlockingMoveClient") -> None:
    """No goal has a field for them, and to set the parameter would change other clients' moves."""
    if not client.server_flag("limit_efforts"):
        raise InputError(
            "the running robot does not limit efforts; start it with "
            "trajectory_server.limit_efforts:=true, or set that parameter while it runs"
        )


def _has_units(options: MoveOptions) -> bool:
    """Return whether a value that depends on the chain may have a unit. Bare ones need no check."""
    if options.program:
        return True
    vectors = [*(options.joints or ()), *(options.target or ()), *(options.via or ())]
    vectors += [options.end_velocities, options.end_accelerations]
    try:
        parsing.locks(options.lock, dict.fromkeys(parsing.locks(options.lock), PLAIN))
        for text in vectors:
            if not parsing.is_pose_name(text):
                parsing.vector(text, "a vector", kinds=PLAIN)
    except UnitError:
        return True
    return False


def _check_units(options: MoveOptions, client: "BlockingMoveClient", chain: dict[str, Any]) -> None:
    """Read the options again, with the kinds of the running robot's joints and task."""
    from robokin_ros.model.urdf.reader import read_urdf

    try:
        names, coordinates = client.chain_names(chain)
        kinds = parsing.kinds_by_joint(read_urdf(client.description(), "robot_description")[0])
    except NotReadyError as error:
        print_note(f"the units are not checked: {error}")
        return
    parsing.locks(options.lock, kinds)
    _read_motion(options, {name: kinds.get(name, ANY) for name in names}, coordinates)


def _execute(client: "BlockingMoveClient", goal: Any) -> tuple[Any, bool]:
    """Send the goal, and return its result and whether Ctrl-C was pressed.

    The first Ctrl-C cancels the goal and waits for the robot to stop. A second one ends the wait.
    """
    interrupts: list[int] = []

    def on_interrupt(number: int, _: object) -> None:
        interrupts.append(number)
        signal.signal(signal.SIGINT, previous_handler)

    previous_handler = signal.signal(signal.SIGINT, on_interrupt)
    try:
        with progress_bar() as bar:
            task = bar.add_task("Moving", total=1.0)
            client.send(goal, lambda feedback: bar.update(task, completed=feedback.progress))
            return client.result(should_cancel=lambda: bool(interrupts)), bool(interrupts)
    finally:
        signal.signal(signal.SIGINT, previous_handler)


def _print_result(result: Any, program: "Program | None", as_json: bool) -> bool:
    """Print how the move ended, and return whether it succeeded."""
    from robokin_ros.nodes.common.status import status_name

    status, message = status_name(result.status.code), result.status.message
    succeeded = status == "ok"
    if program and (result.segment or status == "invalid"):
        message = program.located(message, result.segment)
    if status == "invalid":
        raise InputError(message)
    joints = list(result.trajectory.points[-1].positions) if succeeded else None
    last_wait = program.segments[-1].get("wait", 0.0) if program else 0.0
    duration = result.waypoint_times[-1] + last_wait if succeeded else None
    if as_json:
        outcome = {"status": status, "message": message, "duration": duration, "joints": joints}
        segment = {"segment": result.segment or None} if program else {}
        print_json(outcome | {"joint_names": result.trajectory.joint_names} | segment)
    elif joints:
        print(printable(f"{message} after {duration:.3g} s: {format_vector(joints)}"))
    else:
        print(printable(f"{status}: {message}"))
    return succeeded
