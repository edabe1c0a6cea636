"""The `constraints` parameters: the default tolerances, named as in ros2_control."""

from collections.abc import Sequence

import numpy as np

from robokin_ros.control.goal_tolerances import Tolerances
from robokin_ros.nodes.common.robot_node import RobotNode


def declare_constraints(node: RobotNode, joint_names: Sequence[str]) -> None:
    """Declare those of a robot's joints, and the two that hold for all."""
    descriptions = {
        "goal_time": "How long [s] the joints may take to meet the goal tolerances; 0 for ever.",
        "stopped_velocity_tolerance": "How fast a joint may move at the end; 0 for no check.",
    }
    for name in joint_names:
        descriptions[f"{name}.trajectory"] = (
            "How far the joint may be from its command while it moves; 0 for no check."
        )
        descriptions[f"{name}.goal"] = (
            "How far the joint may be from its goal at the end; 0 for no check."
        )
    for name, description in descriptions.items():
        node.parameter(
            f"constraints.{name}", 0.0, description, limits=(0, 1e6), on_change=lambda _: None
        )


def default_tolerances(node: RobotNode, joint_names: tuple[str, ...]) -> Tolerances:
    """Return the tolerances that apply unless a goal brings its own; none if not declared."""

    def value(name: str) -> float:
        name = f"constraints.{name}"
        return float(node.get_parameter(name).value) if node.has_parameter(name) else 0.0

    stopped, count = value("stopped_velocity_tolerance"), len(joint_names)
    path = [[value(f"{name}.trajectory") for name in joint_names], [0.0] * count]
    goal = [[value(f"{name}.goal") for name in joint_names], [stopped] * count]
    return Tolerances(joint_names, np.array(path), np.array(goal), value("goal_time"))
