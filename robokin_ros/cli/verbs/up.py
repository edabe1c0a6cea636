"""`robokin up`: run the nodes without ros2 launch."""

import os
import signal
import sys
import textwrap
from typing import Annotated

from robokin_ros.cli import parsing
from robokin_ros.cli.app import App, Argument
from robokin_ros.cli.main import INTERRUPTED
from robokin_ros.cli.options import NOT_GIVEN, Base, ConfigFile, TaskName, Tip
from robokin_ros.errors import InputError
from robokin_ros.nodes.bringup import LATER_OPTIONS, OPTIONS, PATTERNS, Bringup, plan_bringup
from robokin_ros.standalone.environment import prepare_ros

Arguments = Annotated[
    list[str],
    Argument(
        "ROBOT [NAME:=VALUE ...]",
        "A built-in name, a URDF, xacro or DH file, or a package's folder, followed by any "
        "launch arguments.",
    ),
]

app = App()


def _help() -> str:
    arguments = OPTIONS | LATER_OPTIONS | PATTERNS
    rows = {f"{name}:={default}": text for name, (default, text) in arguments.items()}
    lines = (
        textwrap.fill(text, 76, initial_indent=f"{name:<21}", subsequent_indent=" " * 21)
        for name, text in rows.items()
    )
    # \b keeps Click from wrapping the table.
    summary = "Start the ROS 2 nodes for a robot, and run them until Ctrl-C."
    return f"{summary}\n\n\b\nLaunch arguments:\n" + "\n".join(lines)


@app.command(help=_help())
def command(
    words: Arguments = NOT_GIVEN,
    config: ConfigFile = "",
    base: Base = "",
    tip: Tip = "",
    task: TaskName = "",
) -> int:
    """Run the nodes, and return the exit status."""
    flags = {"base": base, "tip": tip, "task": task}
    chain = {key: value for key, value in flags.items() if value}
    bringup = plan_bringup(_launch_arguments(words or [], config), browser=True, chain=chain)
    if not bringup.robot and not bringup.nodes:
        raise InputError("there is nothing to start: name a robot, or a node other than visualizer")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that a build is cleaned up.
    prepare_ros()
    from robokin_ros.standalone.supervisor import preload, supervise

    # A KeyboardInterrupt inside the compiler would print a traceback, and may be swallowed.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(INTERRUPTED))
    preload(bringup)
    if not bringup.robot:
        print("Attaching to the robot on robot_description ...", file=sys.stderr, flush=True)
    return supervise(bringup, on_ready=lambda: print(_ready_message(bringup), flush=True))


def _launch_arguments(words: list[str], config: str) -> dict[str, str]:
    """Return the command line as the arguments of the launch file, where ROBOT is `robot:=`."""
    if not words:
        raise InputError("name a robot, as in `robokin up ROBOT`; `robokin robots` lists them")
    first, *rest = words
    names_robot = "=" not in first or os.path.exists(first)  # noqa: PTH110 (Path raises on odd names)
    assignments = [f"robot:={first}" if names_robot else first, *rest]
    return parsing.assignments(assignments + ([f"config:={config}"] if config else []))


def _ready_message(bringup: Bringup) -> str:
    robot = bringup.robot.name if bringup.robot else "attached"
    where = f" in {bringup.namespace}" if bringup.namespace else ""
    nodes = ", ".join(plan.name for plan in bringup.nodes) or "robot_state_publisher"
    return f"Ready: {robot}{where} ({nodes}). Ctrl-C stops it."
