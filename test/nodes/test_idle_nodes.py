"""Nodes that were idle are up to date at once when they are needed."""

from support.ros import Stack

import numpy as np
import pytest
from control_msgs.msg import JointTrajectoryControllerState
from numpy.testing import assert_allclose
from rclpy.duration import Duration
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

import robokin_ros as rk
from robokin_ros.nodes.common.conversions import seconds
from robokin_ros.nodes.common.timers import IDLE_PERIOD
from robokin_ros.srv import SolveFK

ARM = rk.load("planar_2r").chain()


@pytest.fixture(scope="module")
def stack():
    with Stack("planar_2r") as started:
        yield started


def test_a_request_is_answered_with_the_joint_state_that_came_just_before_it():
    """The node takes a batch only now and then, so nearly every answer would otherwise be stale."""
    with Stack("planar_2r", nodes="kinematics") as client:
        publisher = client.publisher(JointState, "joint_states")

        def is_heard(q):
            publisher.publish(JointState(name=list(ARM.joint_names), position=q))
            publisher.wait_for_all_acked(Duration(seconds=1))
            answer = client.call(SolveFK, "solve_fk")
            return np.array_equal(answer.coordinates, ARM.coordinates(q))

        client.until(lambda: is_heard([0.0, 0.5]))
        assert sum(is_heard([0.01 * k, 0.5]) for k in range(1, 41)) >= 30


@pytest.mark.parametrize(
    ("kind", "topic", "period", "header_of"),
    [
        (TFMessage, "tf", 0.02, lambda message: message.transforms[0].header),
        (
            JointTrajectoryControllerState,
            "trajectory_server/controller_state",
            0.01,
            lambda message: message.header,
        ),
    ],
)
def test_a_topic_has_its_rate_for_a_listener_that_comes_late(stack, kind, topic, period, header_of):
    stack.spin(3 * IDLE_PERIOD)
    messages = stack.listen(kind, topic)
    stack.until_more(messages, 100)
    stamps = [seconds(header_of(message).stamp) for message in messages]
    assert_allclose(np.median(np.diff(stamps)), period, rtol=0.2)
