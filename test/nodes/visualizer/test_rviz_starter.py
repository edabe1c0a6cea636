"""RViz attached to a robot that is already running."""

import os
import sys

from support.ros import Client

import pytest
import yaml

import robokin_ros as rk
from robokin_ros.nodes.bringup import NodePlan
from robokin_ros.standalone.supervisor import ros_arguments
from robokin_ros.view.rviz_layout import fitted_layout
from support.arms import arm_urdf
from support.installed import require_packages, require_programs
from support.processes import Process, wait_until

URDF = arm_urdf("ur5")  # Its root is l0.
CONFIG = "version: 1\nhome: {j0: 1.57}\n"  # Turns the camera.
PROGRAM = "import os, sys; print('runs as', os.getpid(), 'with', *sys.argv[1:4])"


def start(client, layout):
    arguments = ros_arguments(NodePlan("rviz2", {"config": CONFIG}), client.namespace)
    command = [sys.executable, "-c", PROGRAM, "-d", layout, *arguments]
    return client.run("-m", "robokin_ros.nodes.visualizer.rviz_starter", *command)


def assert_fits(layout):
    text = layout.read_text()
    assert yaml.safe_load(text)["Visualization Manager"]["Global Options"]["Fixed Frame"] == "l0"
    assert text == fitted_layout(rk.Robot.from_urdf(URDF, CONFIG))
    assert text != fitted_layout(rk.Robot.from_urdf(URDF))


def test_it_waits_for_a_usable_description_and_then_becomes_the_command(tmp_path):
    layout = tmp_path / "robokin.rviz"
    with Client() as client:
        process = start(client, layout)
        client.describe("<robot")
        process.wait_for("robot_description cannot be used")
        assert not layout.exists()
        client.describe(URDF)
        assert process.wait() == 0
    assert f"runs as {process.pid} with -d {layout} --ros-args" in process.output
    assert_fits(layout)


def test_ctrl_c_ends_the_wait_quietly(tmp_path):
    with Client() as client:
        process = start(client, tmp_path / "robokin.rviz")
        process.wait_for("waiting for robot_description")
        assert process.stop() == 0
    assert "Traceback" not in process.output and "runs as" not in process.output


@pytest.fixture
def display():
    require_packages("robokin_ros", "ros2launch", "rviz2")
    require_programs("Xvfb")
    with Process("Xvfb", "-displayfd", "1", "-nolisten", "tcp") as screen:
        yield (
            ":" + wait_until(lambda: [word for word in screen.output.split() if word.isdigit()])[0]
        )


def test_the_launch_file_fits_rviz_to_the_robot_that_it_attaches_to(display, tmp_path):
    (tmp_path / "config.yaml").write_text(CONFIG)
    with Client() as client:
        words = [f"namespace:={client.namespace}", f"config:={tmp_path / 'config.yaml'}"]
        env = os.environ | {"DISPLAY": display, "TMPDIR": str(tmp_path)}
        launch = ("ros2", "launch", "robokin_ros", "bringup.launch.py", "nodes:=visualizer")
        client.processes.append(Process(*launch, *words, env=env))
        client.describe(URDF)
        client.until(lambda: client.node.count_subscribers(f"{client.namespace}/markers"), "RViz")
        (layout,) = tmp_path.glob("robokin_*/robokin.rviz")
        assert_fits(layout)
    assert not layout.exists()
