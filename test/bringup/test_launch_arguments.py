"""`ros2 launch` from the command line, with people's own files and mistakes."""

import os
import signal
from pathlib import Path

from support.ros import Client

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage

import robokin_ros as rk
from robokin_ros.nodes.bringup import OPTIONS, NodePlan
from robokin_ros.nodes.common.conversions import to_pose
from robokin_ros.srv import SolveFK, SolveIK
from robokin_ros.standalone.supervisor import ros_arguments
from support.installed import require_packages, require_programs
from support.models import one_joint, save
from support.processes import Process, wait_until
from support.transforms import latest_reading_with_tf, pose_in_root, pose_matrix

require_packages("robokin_ros", "ros2launch", "robot_state_publisher")

BRINGUP = ("robokin_ros", "bringup.launch.py")
# A colon in a comment, accents, axes that are not unit vectors, and a chain of mimics.
AWKWARD_ARM = """<robot name="bras" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <!-- note: 1, épaule -->
  <xacro:arg name="reach" default="0.4"/>
  <xacro:macro name="hinge" params="name parent child axis **more">
    <link name="${child}"/>
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/><child link="${child}"/>
      <origin xyz="$(arg reach) 0 0.1" rpy="0.1 0.2 0.3"/><axis xyz="${axis}"/>
      <limit lower="-3" upper="3" effort="10" velocity="2"/>
      <xacro:insert_block name="more"/>
    </joint>
  </xacro:macro>
  <link name="base"/>
  <xacro:hinge name="c" parent="base" child="upper" axis="0.638404 0 -0.769701"><m/></xacro:hinge>
  <xacro:hinge name="b" parent="upper" child="fore" axis="0 1.5 0">
    <m><mimic joint="c" multiplier="2" offset="0.1"/></m>
  </xacro:hinge>
  <xacro:hinge name="a" parent="fore" child="hand" axis="0 0 1">
    <m><mimic joint="b" multiplier="-1"/></m>
  </xacro:hinge>
  <link name="tool0"/>
  <joint name="flange" type="fixed">
    <parent link="hand"/><child link="tool0"/><origin xyz="0.1 0 0"/>
  </joint>
</robot>
"""
CELL = """<launch>
  <arg name="operator" default="nobody"/>
  <group>
    <push_ros_namespace namespace="cell"/>
    <include file="$(find-pkg-share robokin_ros)/launch/bringup.launch.py">
      <arg name="robot" value="planar_2r"/><arg name="l1" value="0.75"/>
      <arg name="namespace" value="left"/><arg name="nodes" value="kinematics,encoder_emulator"/>
    </include>
  </group>
</launch>
"""
# Its own arguments have the names of ours, one before the include and one after it.
DRIVER = """<launch>
  <arg name="port" default="/dev/ttyUSB0"/><arg name="config" default="{config}"/>
  <arg name="robot" default="planar_2r"/><arg name="motor_model" default="maxon"/>
  <set_parameter name="use_sim_time" value="true"/>
  <include file="$(find-pkg-share robokin_ros)/launch/bringup.launch.py">
    <arg name="namespace" value="{namespace}"/><arg name="nodes" value="kinematics"/>{more}
  </include>
  <arg name="rate" default="115200"/><log message="the driver has $(var port) at $(var rate)"/>
</launch>
"""


def launch(client, *words, env=None):
    long_timeout = "sigterm_timeout:=120"  # On a busy machine, a clean exit takes more than 5 s.
    client.processes.append(Process("ros2", "launch", *words, long_timeout, env=env))
    return client.processes[-1]


def assert_tf_agrees_with_fk(client):
    states, moving = client.listen(JointState, "joint_states"), client.listen(TFMessage, "tf")
    fixed = client.listen(TFMessage, "tf_static", latched=True)
    state, transforms = client.until(lambda: latest_reading_with_tf(states, moving, fixed), "TF")
    positions = dict(zip(state.name, state.position, strict=True))
    names = client.until(lambda: client.call(SolveFK, "solve_fk").joint_names)
    fk = client.call(SolveFK, "solve_fk", joints=[positions[name] for name in names])
    np.testing.assert_allclose(
        pose_in_root(transforms, "tool0"), pose_matrix(fk.pose.pose), atol=1e-9
    )
    return positions


def test_a_users_xacro_and_config_run_in_a_namespace(tmp_path):
    (tmp_path / "my arm.xacro").write_text(AWKWARD_ARM, encoding="utf-8")
    (tmp_path / "arm.yaml").write_text("version: 1\nhome: {c: 0.3}\n")
    with Client() as client:
        process = launch(
            client,
            *BRINGUP,
            f"robot:={tmp_path / 'my arm.xacro'}",
            f"config:={tmp_path / 'arm.yaml'}",
            f"namespace:={client.namespace}",
            "reach:=0.625",
            "view:=false",
        )
        descriptions = client.listen(String, "robot_description", latched=True)
        assert "0.625" in client.until(lambda: descriptions)[0].data
        assert assert_tf_agrees_with_fk(client) == pytest.approx(
            {"c": 0.3, "b": 0.7, "a": -0.7}, abs=5e-3
        )
        assert not client.node.count_publishers("/tf")
        assert process.stop() == 0
        assert "Traceback" not in process.output and "died" not in process.output
        assert not process.members()


def test_another_launch_file_may_include_it(tmp_path):
    require_packages("launch_xml")
    (tmp_path / "cell.launch.xml").write_text(CELL)
    with Client(namespace="/cell/left") as client:
        launch(client, tmp_path / "cell.launch.xml", "operator:=somebody")
        assert_tf_agrees_with_fk(client)
        expected = rk.load("planar_2r", l1=0.75).chain().coordinates([0.0, 0.0])
        reply = client.call(SolveFK, "solve_fk", joints=[0.0, 0.0])
        assert list(reply.coordinates) == pytest.approx(list(expected))


def launch_driver(client, folder, config, more=""):
    require_packages("launch_xml")
    (folder / "config.yaml").write_text(config)
    text = DRIVER.format(config=folder / "config.yaml", namespace=client.namespace, more=more)
    (folder / "driver.launch.xml").write_text(text)
    return launch(client, folder / "driver.launch.xml")


@pytest.mark.parametrize(
    ("config", "task"), [("driver: {ros__parameters: {baud: 9600}}", "x y"), ("task: x", "x")]
)
def test_a_parent_keeps_its_own_arguments_and_its_clock(tmp_path, config, task):
    with Client() as client:
        process = launch_driver(client, tmp_path, config)
        process.wait_for("the driver has /dev/ttyUSB0 at 115200")
        assert "port:=/dev/ttyUSB0 is left to the including launch file" in process.output
        names = client.until(
            lambda: client.call(SolveFK, "solve_fk", joints=[0, 0]).coordinate_names
        )
        assert names == task.split()
        for node in ("kinematics", "robot_state_publisher"):
            reply = client.call(GetParameters, f"{node}/get_parameters", names=["use_sim_time"])
            assert reply.values[0].bool_value


@pytest.mark.parametrize(
    ("config", "more", "complaint"),
    [("", '<arg name="port" value="/dev/ttyUSB1"/>', "ttyUSB1"), ("tip: tol0", "", "'tool0'")],
)
def test_a_mistake_that_is_meant_for_us_is_refused_in_an_include_too(
    tmp_path, config, more, complaint
):
    with Client() as client:
        process = launch_driver(client, tmp_path, config, more)
        assert process.wait() != 0 and complaint in process.output
        assert "process started" not in process.output


def test_attaching_starts_only_the_chosen_nodes():
    with Client() as client:
        process = launch(client, *BRINGUP, "nodes:=kinematics", f"namespace:={client.namespace}")
        client.describe(rk.load("scara").urdf)
        client.until(lambda: client.call(SolveFK, "solve_fk", joints=[0.0] * 4).joint_names)
        assert process.output.count("process started") == 1


def test_attaching_follows_a_robot_with_a_frame_prefix_on_the_plain_topics():
    """The robot is mounted on a carrier that has a `base_link` too."""
    require_packages("ros2run")
    robot, joints = rk.load("planar_2r"), [0.3, 0.8]
    with Client() as client:
        parameters = {"robot_description": robot.urdf, "frame_prefix": "arm_"}
        words = ros_arguments(NodePlan("robot_state_publisher", parameters), client.namespace)
        client.processes.append(Process("ros2", "run", *["robot_state_publisher"] * 2, *words))
        launch(client, *BRINGUP, "nodes:=kinematics", f"namespace:={client.namespace}")
        mount = TransformStamped(header=Header(frame_id="map"), child_frame_id="arm_base_link")
        carrier = TransformStamped(header=Header(frame_id="map"), child_frame_id="base_link")
        mount.transform.translation.x = 5.0
        static = client.publisher(TFMessage, "/tf_static", latched=True)
        static.publish(TFMessage(transforms=[mount, carrier]))
        pose = PoseStamped(header=mount.header, pose=to_pose(robot.chain().fk(joints)))
        pose.pose.position.x += 5.0
        request = SolveIK.Request(pose=pose, seed=joints)
        solutions = client.until(lambda: client.call(SolveIK, "solve_ik", request).solutions)
        np.testing.assert_allclose(solutions[0].joints, joints, atol=1e-9)


def test_robot_state_publisher_places_a_quaternion_as_we_do(tmp_path):
    text = one_joint('<origin xyz="−0.2 0 1" quat_xyzw="0 1 1 0"/><limit upper="inf"/>')
    with Client() as client:
        file = save(tmp_path, "arm.urdf", text.replace('"tip"', '"tool0"'))
        launch(client, *BRINGUP, f"robot:={file}", f"namespace:={client.namespace}", "view:=false")
        moving = client.listen(TFMessage, "tf")
        transforms = client.until(lambda: moving)[0].transforms
        expected = rk.load(file).chain().fk([0.0])
        np.testing.assert_allclose(pose_in_root(transforms, "tool0"), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["robot:=scarra"], "did you mean 'scara'"),
        (["robot:=scara", "lenght:=2"], "unknown argument 'lenght'"),
        (["robot:=scara", "rate:=0"], "rate is 0"),
        (["nodes:=kinematic"], "did you mean 'kinematics'"),
    ],
)
def test_a_mistake_is_named_and_starts_nothing(words, complaint):
    with Process("ros2", "launch", *BRINGUP, *words) as process:
        assert process.wait() != 0
    assert complaint in process.output
    assert "Traceback" not in process.output and "process started" not in process.output


def test_show_args_lists_every_option():
    with Process("ros2", "launch", *BRINGUP, "--show-args") as process:
        assert process.wait() == 0
    assert all(f"'{name}'" in process.output for name in OPTIONS)


def test_rviz_opens_in_the_namespace_and_leaves_no_file(tmp_path):
    require_packages("rviz2")
    require_programs("Xvfb")
    with Client() as client, Process("Xvfb", "-displayfd", "1", "-nolisten", "tcp") as screen:
        number = wait_until(lambda: screen.output.split()[-1:] and screen.output.split()[-1])
        env = os.environ | {"DISPLAY": f":{number}", "TMPDIR": str(tmp_path)}
        process = launch(
            client, *BRINGUP, "robot:=scara", f"namespace:={client.namespace}", env=env
        )

        def rviz_follows(topic):
            listeners = client.node.get_subscriptions_info_by_topic(f"{client.namespace}/{topic}")
            return any(listener.node_name.startswith("rviz") for listener in listeners)

        client.until(lambda: rviz_follows("markers") and rviz_follows("target/update"), "RViz")
        assert not client.node.count_subscribers("/tf")
        assert list(Path(tmp_path).glob("robokin_*"))
        assert process.stop(signal.SIGINT) == 0
        assert not list(Path(tmp_path).glob("robokin_*"))


def test_the_default_chain_may_be_named():
    with Client() as client:
        chain = "base:=link1", "tip:=link3", "task:=x y"
        where = "nodes:=kinematics", f"namespace:={client.namespace}"
        launch(client, *BRINGUP, "robot:=planar_prr", *chain, *where)
        reply = client.call(SolveFK, "solve_fk", joints=[0.0, 0.0])
        assert (reply.pose.header.frame_id, reply.coordinate_names) == ("link1", ["x", "y"])
