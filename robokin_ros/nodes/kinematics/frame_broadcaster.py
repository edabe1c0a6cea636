"""Publishes the config's `frames` in TF, since the description does not have them."""

from geometry_msgs.msg import TransformStamped
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from robokin_ros.nodes.common.conversions import to_transform
from robokin_ros.nodes.common.frame_prefix import FramePrefix
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.timers import wall_timer

_PERIOD = 0.25  # [s] between looks at whether the links' prefix in TF is known.


class FrameBroadcaster:
    """Publishes on `/tf_static` once for each robot."""

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(TFMessage, "/tf_static", LATCHED)
        self._prefix: FramePrefix | None = None
        self._timer = wall_timer(node, _PERIOD, self._publish)

    def renew(self) -> None:
        """Publish the frames of the node's new robot."""
        self._timer.reset()

    def _publish(self) -> None:
        node = self._node
        self._prefix = self._prefix or FramePrefix(node, node)
        if not (node.has_robot and self._prefix.is_settled()):
            return
        self._timer.cancel()
        prefix, stamp = (
            self._prefix.of(node.robot.tree.root, set()),
            node.get_clock().now().to_msg(),
        )
        transforms = [
            TransformStamped(
                header=Header(stamp=stamp, frame_id=prefix + joint.parent),
                child_frame_id=prefix + joint.child,
                transform=to_transform(joint.origin),
            )
            for joint in node.robot.config.frames
        ]
        self._publisher.publish(TFMessage(transforms=transforms))
