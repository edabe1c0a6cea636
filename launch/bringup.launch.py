"""Starts robot_state_publisher, the nodes and RViz. Takes the same arguments as `robokin up`."""

import os
import shlex
import sys
import traceback
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
)
from launch.event_handlers import OnShutdown
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from robokin_ros.nodes.bringup import LATER_OPTIONS, OPTIONS, Bringup, plan_bringup
from robokin_ros.nodes.inherited_arguments import could_be_ours
from robokin_ros.view.rviz_layout import fitted_layout

PACKAGE = "robokin_ros"
RVIZ_STARTER = shlex.join([sys.executable, "-m", "robokin_ros.nodes.visualizer.rviz_starter"])
TF_RATE_LIMIT = 1000.0  # Hz. At robot_state_publisher's default of 20, most readings get no TF.
# Launch keeps its own settings in the same table as the arguments.
LAUNCH_SETTINGS = {
    "emulate_tty",
    "launch-prefix",
    "launch-prefix-filter",
    "ros_namespace",
    "sigkill_timeout",
    "sigterm_timeout",
}


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the nodes once their values are known."""
    declarations = [
        DeclareLaunchArgument(name, default_value=option.default, description=option.description)
        for name, option in (OPTIONS | LATER_OPTIONS).items()
    ]
    start = OpaqueFunction(function=_start, args=[_including_action()])
    # The declarations serve --show-args. In a group, their defaults reach nobody else.
    return LaunchDescription([start, GroupAction(declarations)])


def _including_action() -> IncludeLaunchDescription | None:
    """Return the action that is loading this file. Nothing else knows what it was given."""
    callers = (frame.f_locals.get("self") for frame, _ in traceback.walk_stack(None))
    return next((each for each in callers if isinstance(each, IncludeLaunchDescription)), None)


def _start(context: LaunchContext, include: IncludeLaunchDescription | None) -> list[Action]:
    arguments = {
        name: value
        for name, value in context.launch_configurations.items()
        if isinstance(value, str) and name not in LAUNCH_SETTINGS
    }
    actions: list[Action] = []
    inherited = _inherited_options(context, include)
    for name in inherited:
        if name in OPTIONS and name in arguments and not could_be_ours(name, arguments[name]):
            note = f"{name}:={arguments.pop(name)} is left to the including launch file"
            actions.append(LogInfo(msg=f"{note}: it makes no sense for {PACKAGE}"))
    bringup = plan_bringup(arguments, ignore_unknown=_is_included(), inherited=inherited)
    actions += [_node(bringup, PACKAGE, node.name, node.parameters) for node in bringup.nodes]
    if bringup.robot:
        parameters = {"robot_description": bringup.robot.urdf, "publish_frequency": TF_RATE_LIMIT}
        actions.append(_node(bringup, "robot_state_publisher", "robot_state_publisher", parameters))
    for node in bringup.nodes:
        if node.name == "visualizer":
            actions += _rviz(bringup, node.parameters["config"])
    return actions


def _inherited_options(
    context: LaunchContext, include: IncludeLaunchDescription | None
) -> list[str]:
    """Return the options that can only have come from a parent, as the include gave no value."""
    if include is None:
        return []
    given = {
        perform_substitutions(context, normalize_to_list_of_substitutions(name))
        for name, _ in include.launch_arguments
    }
    return [name for name in OPTIONS | LATER_OPTIONS if name not in given]


def _is_included() -> bool:
    """Return whether another file was launched, whose own arguments then reach us too."""
    this_file = Path(__file__).resolve()
    return not any(word == PACKAGE or Path(word).resolve() == this_file for word in sys.argv)


def _node(
    bringup: Bringup,
    package: str,
    executable: str,
    parameters: Mapping[str, Any],
    **options: Any,
) -> Action:
    values = {**bringup.clock_parameters, **parameters}
    return Node(
        package=package,
        executable=executable,
        namespace=bringup.namespace.lstrip("/") or None,  # Relative, so a parent's is kept.
        # Unwrapped text is read as YAML, and a colon in a URDF comment would break it.
        parameters=[{name: ParameterValue(value) for name, value in values.items()}],
        remappings=bringup.remappings,
        output="screen",
        **options,
    )


def _rviz(bringup: Bringup, config: str) -> list[Action]:
    has_screen = sys.platform != "linux" or os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")
    if not has_screen or "rviz2" not in get_packages_with_prefixes():
        why = "rviz2 is not installed" if has_screen else "DISPLAY is not set"
        return [LogInfo(msg=f"No RViz, as {why}; for a browser view add visualizer.browser:=true")]
    folder = TemporaryDirectory(prefix="robokin_")
    layout = Path(folder.name, "robokin.rviz")
    rviz = partial(_node, bringup, "rviz2", "rviz2", arguments=["-d", str(layout)])
    cleanup = RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: folder.cleanup()))
    if not bringup.robot:
        note = LogInfo(msg="RViz opens when the robot's description arrives")
        return [note, rviz({"config": config}, prefix=RVIZ_STARTER, exec_name="rviz2"), cleanup]
    layout.write_text(fitted_layout(bringup.robot), encoding="utf-8")
    return [rviz({}), cleanup]
