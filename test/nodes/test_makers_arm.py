"""A maker's description in the running nodes."""

from support.ros import Stack

import numpy as np
import pytest
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

import robokin_ros as rk
from robokin_ros.action import Move
from robokin_ros.msg import Status, Waypoint
from robokin_ros.srv import GetConfiguration, SolveFK, SolveIK
from support.models import save
from support.shipped import SHIPPED, SRDF, shipped

CONFIG = """
frames: {probe: {parent: hand_tcp, xyz: [0, 0, 0.1]}}
poses: {lifted: {j2: -0.3}}
"""
MESH = '<link name="l1"><visual><geometry><mesh filename="link.stl"/></geometry></visual></link>'


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    config = save(tmp_path_factory.mktemp("config"), "arm.yaml", CONFIG)
    with Stack(SHIPPED / "gripper_leaves.urdf", config=config) as stack:
        yield stack


def move(stack, *words):
    process = stack.run("-m", "robokin_ros", "move", f"namespace:={stack.namespace}", *words)
    return process.wait(), process.output


def test_a_frame_of_the_config_is_in_tf_and_may_be_the_tip(stack):
    static = stack.listen(TFMessage, "tf_static", latched=True)
    found = stack.until(
        lambda: [t for message in static for t in message.transforms if t.child_frame_id == "probe"]
    )
    assert (found[0].header.frame_id, found[0].transform.translation.z) == ("hand_tcp", 0.1)
    reply = stack.call(SolveFK, "solve_fk", tip="probe", joints=[0.0] * 6)
    assert reply.pose.pose.position.z == pytest.approx(0.55)


def test_the_command_moves_to_poses_and_leaves_other_joints_where_they_are(stack):
    ready = shipped("gripper_leaves").chain().ready
    assert move(stack, "--joints", "ready")[0] == move(stack, "--joints", "lifted")[0] == 0
    reply = stack.call(
        GetConfiguration, "get_configuration", GetConfiguration.Request(name="lifted")
    )
    np.testing.assert_allclose(reply.joints, [ready[0], -0.3, *ready[2:]], atol=1e-3)
    assert reply.names == ["home", "ready", "lifted"]
    status, output = move(stack, "--joints", "lowered")
    assert status == 2 and "unknown pose 'lowered'" in output


def test_an_srdf_that_comes_during_a_move_is_used_and_stops_nothing(stack):
    feedback, publisher = [], stack.publisher(String, "robot_description_semantic", latched=True)
    goal = Move.Goal(waypoints=[Waypoint(joints=[0.1] * 6)], duration=4.0)
    handle = stack.send_goal(Move, "move", goal, feedback)
    stack.until(lambda: feedback)
    publisher.publish(String(data=SRDF.replace('"l6"', '"l66"')))
    stack.process.wait_for("the SRDF is ignored: robot_description_semantic:4")
    publisher.publish(String(data=SRDF))
    stack.until(lambda: stack.call(SolveFK, "solve_fk", group="wrist").joint_names == ["j5", "j6"])
    assert stack.result(handle).result.status.code == Status.OK
    assert move(stack, "--group", "wrist", "--joints", "0.2 0.2")[0] == 0


def test_a_short_arm_forgives_rounding_in_the_service_and_the_action():
    q = np.array([0.4, 0.3, 0.2, 0.5, 0.1])
    typed = shipped("five_axis").chain().coordinates(q).round(4).tolist()
    with Stack(SHIPPED / "five_axis.urdf") as stack:
        reply = stack.call(SolveIK, "solve_ik", target=typed)
        assert reply.status.code == Status.OK and 0 < reply.angle < 5e-3
        assert "missing the target" in reply.status.message
        strict = stack.call(SolveIK, "solve_ik", target=typed, position_tolerance=1e-6)
        assert strict.status.code == Status.UNREACHABLE
        higher = [*typed[:2], typed[2] + 0.04, *typed[3:]]
        for target, path in ((typed, "joint"), (higher, "line")):
            handle = stack.send_goal(Move, "move", waypoints=[Waypoint(target=target)], path=path)
            assert stack.result(handle).result.status.code == Status.OK


def test_one_command_opens_a_package_at_ready_and_warns_once(tmp_path):
    pytest.importorskip("viser")
    text = (SHIPPED / "finger_limits_swapped.urdf").read_text()
    save(tmp_path, "urdf/arm.urdf", text.replace('<link name="l1"/>', MESH))
    save(tmp_path, "urdf/link.stl", "solid\nendsolid\n")
    with Stack(tmp_path, view="true", port=0) as stack:
        states = stack.listen(JointState, "joint_states")
        first = stack.until(lambda: states)[0]
        np.testing.assert_allclose(first.position[:7], rk.load(tmp_path).ready[:7], atol=1e-3)
        assert stack.process.output.count("must lie below the upper limit") == 1
