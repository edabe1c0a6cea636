"""Two robots with the same link and joint names, each in a namespace of its own."""

from support.ros import Stack

import numpy as np
from action_msgs.msg import GoalStatus
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

import robokin_ros as rk
from robokin_ros.action import Move
from robokin_ros.msg import Waypoint
from robokin_ros.srv import SolveFK
from support.transforms import latest_reading_with_tf, pose_in_root, pose_matrix

SHARED_TOPICS = {"/diagnostics", "/parameter_events", "/rosout"}


def assert_stands_at(stack, chain, joints):
    states, moving = stack.listen(JointState, "joint_states"), stack.listen(TFMessage, "tf")
    fixed = stack.listen(TFMessage, "tf_static", latched=True)
    stack.until(lambda: states and np.allclose(states[-1].position, joints, atol=1e-3), "arrival")
    moving.clear()
    stack.until(lambda: len(moving) >= 10 and latest_reading_with_tf(states, moving, fixed), "TF")
    static = [each for message in fixed for each in message.transforms]
    for message in moving:
        tip = pose_in_root([*message.transforms, *static], "tool0")
        np.testing.assert_allclose(tip, chain.fk(joints), atol=5e-3)
    reply = stack.call(SolveFK, "solve_fk")
    np.testing.assert_allclose(pose_matrix(reply.pose.pose), chain.fk(joints), atol=5e-3)


def test_moving_one_robot_leaves_the_other_alone():
    short, long = rk.load("planar_2r", l1=0.3).chain(), rk.load("planar_2r", l1=0.8).chain()
    with Stack("planar_2r", "l1:=0.3") as left, Stack("planar_2r", "l1:=0.8") as right:
        end = [-0.6, 1.2]
        handle = left.send_goal(Move, "move", waypoints=[Waypoint(joints=end)])
        assert left.result(handle).status == GoalStatus.STATUS_SUCCEEDED
        assert_stands_at(left, short, end)
        assert_stands_at(right, long, long.home)
        topics = {name for name, _ in left.node.get_topic_names_and_types()}
        own = (f"{left.namespace}/", f"{right.namespace}/")
        assert {name for name in topics if not name.startswith(own)} <= SHARED_TOPICS
