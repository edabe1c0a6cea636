"""Fits the shipped RViz layout to one robot."""

import yaml

from robokin_ros.model.packages import share_folder
from robokin_ros.robot import Robot
from robokin_ros.view.framing import frame_robot


def fitted_layout(robot: Robot) -> str:
    """Return config/robokin.rviz with the robot's root as fixed frame, and its reach in view."""
    layout = yaml.safe_load((share_folder() / "config" / "robokin.rviz").read_text("utf-8"))
    manager, framing = layout["Visualization Manager"], frame_robot(robot)
    manager["Global Options"]["Fixed Frame"] = robot.tree.root
    manager["Views"]["Current"] |= {
        "Focal Point": dict(zip("XYZ", framing.centre.tolist(), strict=True)),
        "Distance": framing.distance,
        "Yaw": framing.yaw,
        "Pitch": framing.pitch,
        "Near Clip Distance": framing.radius / 50,
    }
    grid = next(display for display in manager["Displays"] if display["Name"] == "Grid")
    grid["Cell Size"], grid["Plane Cell Count"] = framing.cell, framing.cell_count
    grid["Offset"]["Z"] = framing.floor
    return yaml.safe_dump(layout, allow_unicode=True)
