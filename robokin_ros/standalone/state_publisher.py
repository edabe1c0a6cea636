"""Stands in for robot_state_publisher, which PyPI lacks."""

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage

from robokin_ros.errors import InputError, ModelError
from robokin_ros.input_limits import RATE_RANGE
from robokin_ros.model.loader import Description
from robokin_ros.model.tree import Joint
from robokin_ros.model.urdf.reader import read_urdf
from robokin_ros.nodes.common.conversions import seconds, to_transform
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.timers import wall_timer
from robokin_ros.robot import Robot

NAME = "robot_state_publisher"
_MIN_INTERVAL = 0.9  # Of a period, so that jitter does not skip a message that is nearly due.


class StatePublisher(RobotNode):
    """Publishes `robot_description`, and turns `joint_states` into TF.

    Like robot_state_publisher, it gives transforms only for the joints in a message, with that
    message's stamp, and describes the robot anew when its parameter changes.
    """

    def __init__(self, urdf: str) -> None:
        super().__init__(NAME)
        self._description = self.create_publisher(String, "robot_description", LATCHED)
        self._tf = self.create_publisher(TFMessage, "/tf", 100)
        self._tf_static = self.create_publisher(TFMessage, "/tf_static", LATCHED)
        self._sent_at: dict[str, float] = {}
        self._transforms: dict[str, tuple[float, TransformStamped]] = {}  # With the joint's value.
        self._period = 1 / self.parameter(
            "publish_frequency",
            50.0,
            "The most transforms per second for each joint [Hz].",
            limits=RATE_RANGE,
        )
        self._describe(
            self.parameter("robot_description", urdf, "URDF text.", on_change=self._describe)
        )
        self._subscription = self.follow_joint_states(self._on_joint_states)
        wall_timer(self, 2.0, self._report_other_robots)

    def on_robot(self, robot: Robot) -> None:
        """Publish the fixed joints."""
        stamp = self.get_clock().now().to_msg()
        fixed = [joint for joint in robot.tree.joints.values() if joint.kind in ("fixed", "planar")]
        transforms = [_stamped(joint, 0.0, stamp) for joint in fixed]
        self._tf_static.publish(TFMessage(transforms=transforms))
        self._sent_at.clear()
        self._transforms.clear()

    def _describe(self, urdf: str) -> None:
        try:
            Robot(Description(*read_urdf(urdf)))
        except ModelError as error:
            raise InputError(f"robot_description cannot be used: {error}") from None
        self._description.publish(String(data=urdf))

    def _report_other_robots(self) -> None:
        if self.count_publishers(self._description.topic_name) > 1:
            self.report("robots", "another robot runs here too; give each its own namespace:=NAME")

    def _on_joint_states(self, message: JointState) -> None:
        is_heard = self._tf.get_subscription_count() > 0
        self._subscription.set_urgent(is_heard)
        if not (is_heard and self.has_robot) or len(message.name) != len(message.position):
            return
        tree, stamp = self.robot.tree, message.header.stamp
        if not seconds(stamp):  # As typed into `ros2 topic pub`.
            stamp = self.get_clock().now().to_msg()
        given = {
            name: position
            for name, position in zip(message.name, message.position, strict=True)
            if name in tree.joints and tree.joints[name].is_movable and math.isfinite(position)
        }
        if not self._is_due(given, seconds(stamp)):
            return
        values = tree.with_mimics(given) | given
        transforms = [self._transform(name, value, stamp) for name, value in values.items()]
        self._tf.publish(TFMessage(transforms=transforms))

    def _transform(self, name: str, value: float, stamp: Time) -> TransformStamped:
        """A joint that has not moved only needs a new stamp."""
        if self._transforms.get(name, (None,))[0] != value:
            self._transforms[name] = value, _stamped(self.robot.tree.joints[name], value, stamp)
        transform = self._transforms[name][1]
        transform.header.stamp = stamp
        return transform

    def _is_due(self, joints: dict[str, float], time: float) -> bool:
        """Return whether to publish these joints at a stamp [s], and if so record it.

        A stamp that went backwards is due too: a simulation was reset.
        """
        ages = (time - self._sent_at.get(name, -math.inf) for name in joints)
        if all(0 <= age < _MIN_INTERVAL * self._period for age in ages):
            return False
        self._sent_at.update(dict.fromkeys(joints, time))
        return True


def _stamped(joint: Joint, value: float, stamp: Time) -> TransformStamped:
    return TransformStamped(
        header=Header(stamp=stamp, frame_id=joint.parent),
        child_frame_id=joint.child,
        transform=to_transform(joint.transform(value)),
    )
