"""Starts RViz for a robot that is already running, whose root link is not known beforehand.

RViz reads its fixed frame and its camera only as it starts. So the launch file puts this module in
front of RViz's command line: `python -m MODULE rviz2 -d LAYOUT --ros-args ...`.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

import rclpy
from rclpy.signals import SignalHandlerOptions

from robokin_ros.nodes.common import fast_dds
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.robot import Robot
from robokin_ros.view.rviz_layout import fitted_layout

_SIGNAL_DELAY = 0.1  # [s] Python handles no Ctrl-C while rclpy waits.


def start(command: list[str]) -> None:
    """Wait for the robot's description, write the layout that RViz's command names, and run it."""
    layout = Path(command[command.index("-d") + 1])
    layout.write_text(fitted_layout(_described_robot(command)), encoding="utf-8")
    os.execv(command[0], command)


def _described_robot(arguments: list[str]) -> Robot:
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node = RobotNode("rviz_starter")
    try:
        while not node.has_robot:
            rclpy.spin_once(node, timeout_sec=_SIGNAL_DELAY)
        return node.robot
    finally:
        fast_dds.stop_discovery(node)
        node.destroy_node()
        rclpy.shutdown()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        start(sys.argv[1:])
