"""Conversions, statuses and parameters, inside the test's own process."""

from support.ros import Client

import numpy as np
import pytest
from geometry_msgs.msg import Pose, Quaternion
from numpy.testing import assert_allclose
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import JointState
from std_msgs.msg import Int32

from robokin_ros.errors import InputError, ModelError, NotReadyError, SetupError
from robokin_ros.geometry.transforms import rigid
from robokin_ros.input_limits import MAX_JOINTS
from robokin_ros.msg import Status
from robokin_ros.nodes.common import conversions
from robokin_ros.nodes.common.joint_state_cache import JointStateCache
from robokin_ros.nodes.common.parameters import Parameters, Setting
from robokin_ros.nodes.common.status import status_name, status_named, status_of
from robokin_ros.nodes.common.subscriptions import BatchingSubscription
from support.transforms import as_matrix


@pytest.mark.parametrize("seed", range(5))
def test_poses_agree_with_scipy_and_come_back(seed):
    rotation = Rotation.random(random_state=seed)
    transform = rigid(rotation.as_matrix(), [1, -2, 3])
    pose = conversions.to_pose(transform)
    q = pose.orientation
    assert abs(rotation.as_quat() @ [q.x, q.y, q.z, q.w]) == pytest.approx(1)
    assert_allclose(conversions.from_pose(pose), transform, atol=1e-14)
    message = conversions.to_transform(transform)
    assert_allclose(as_matrix(message.translation, message.rotation), transform, atol=1e-14)


def test_a_zero_quaternion_is_refused():
    with pytest.raises(InputError, match="not a rotation"):
        conversions.from_pose(Pose(orientation=Quaternion(w=0.0)))


def test_matrices_become_rows_whatever_their_layout():
    assert list(conversions.floats(np.arange(6).reshape(2, 3).T)) == [0, 3, 1, 4, 2, 5]


@pytest.mark.parametrize(
    ("value", "parts"),
    [(1.5, (1, 500_000_000)), (1.9999999999, (2, 0)), (-0.25, (-1, 750_000_000))],
)
def test_durations_keep_nanoseconds_in_range(value, parts):
    duration = conversions.to_duration(value)
    assert (duration.sec, duration.nanosec) == parts
    assert conversions.seconds(duration) == pytest.approx(value)


@pytest.mark.parametrize(
    ("error", "code"),
    [
        (InputError("why"), Status.INVALID),
        (ModelError("why"), Status.INVALID),
        (NotReadyError("why"), Status.NOT_READY),
        (SetupError("why"), Status.FAILED),
        (ZeroDivisionError("why"), Status.FAILED),
    ],
)
def test_each_error_has_its_code(error, code):
    status = status_of(error)
    assert status.code == code and "why" in status.message


def test_every_code_is_named_after_its_constant():
    for code in range(Status.OK, Status.FAILED + 1):
        assert getattr(Status, status_name(code).upper()) == code
        assert status_named(status_name(code)).code == code


def test_a_state_that_was_taken_is_not_changed_by_the_next_message():
    states = JointStateCache(pytest.fail)
    states.update(JointState(name=["a", "b"], position=[1, 2]))
    taken = states.positions
    reading = states.update(JointState(name=["a"], position=[3], velocity=[4]))
    assert (taken, list(states.get("ba"))) == ({"a": 1, "b": 2}, [2, 3])
    assert (reading.positions, reading.velocities) == ({"a": 3}, {"a": 4})


def test_invented_joint_names_do_not_fill_the_memory():
    states = JointStateCache(pytest.fail)
    for number in range(5 * MAX_JOINTS):
        states.update(JointState(name=["real", f"x{number}"], position=[1, 0]))
    assert len(states.positions) <= 2 * MAX_JOINTS and states.has(["real"])


def test_parameters_are_described_checked_and_applied():
    with Client() as client:
        node, applied = client.node, []
        setting = Setting("gain", 1.0, "A gain.", limits=(0, 10), on_change=applied.append)
        assert Parameters(node).declare(setting) == 1.0
        described = node.describe_parameter("gain")
        assert (described.description, described.floating_point_range[0].to_value) == (
            "A gain.",
            10,
        )
        values = [2, 11, 11.0, float("nan"), "3", True, None, 2.5]
        results = [node.set_parameters([Parameter("gain", value=value)])[0] for value in values]
    assert [result.successful for result in results] == [True, *[False] * 6, True]
    assert "must be from 0 to 10" in results[1].reason
    assert applied == [2.0, 2.5] and type(applied[0]) is float


def test_a_fast_topic_is_taken_in_batches_in_order_and_a_slow_one_at_once():
    with Client() as client:
        received = []

        def note(message, _):
            received.append((message.data, not subscription.can_execute(None)))

        subscription = BatchingSubscription(client.node, Int32, "n", note, QoSProfile(depth=1000))
        publisher = client.publisher(Int32, "n")
        client.until(publisher.get_subscription_count)
        for number in range(900):
            publisher.publish(Int32(data=number))
        client.until(lambda: len(received) == 900 and subscription.can_execute(None))
        assert [number for number, _ in received] == list(range(900))
        assert any(batched for _, batched in received)

        publisher.publish(Int32(data=-1))
        client.until(lambda: received[-1] == (-1, False))
