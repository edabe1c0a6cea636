"""`joint_commands`: publishes our setpoints, and hears what other nodes command."""

from collections import deque

from sensor_msgs.msg import JointState

from robokin_ros.control.events import Output, Setpoint
from robokin_ros.control.state_machine import MotionStateMachine
from robokin_ros.nodes.common.conversions import floats, to_time
from robokin_ros.nodes.common.joint_state_cache import usable
from robokin_ros.nodes.common.robot_node import ANY_PUBLISHER, RobotNode
from robokin_ros.nodes.common.subscriptions import PolledSubscription

_TOPIC = "joint_commands"
_REMEMBERED = 1000  # Of our own messages, which may come back late through a bridge.


class CommandTopic:
    """We hear our own messages too. rclpy names no sender, so they are known by their content."""

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(JointState, _TOPIC, 10)
        self._subscription: PolledSubscription | None = None
        self._truth = node.resolve_topic_name("true_joint_states")  # Only the emulator knows it.
        self._sent: deque[tuple[object, ...]] = deque(maxlen=_REMEMBERED)
        self._heard: list[dict[str, float]] = []

    def poll(self, machine: MotionStateMachine, now: float) -> None:
        """Pass on who listens, and what others have commanded."""
        node = self._node
        is_emulated = node.count_publishers(self._truth) > 0
        machine.set_listeners(now, self._publisher.get_subscription_count(), is_emulated)
        if self._subscription:
            self._subscription.poll()
        elif node.count_publishers(self._publisher.topic_name) > 1:
            # Not before, or a program that waits for a subscriber would take us for the drive.
            self._subscription = PolledSubscription(
                node, JointState, _TOPIC, self._on_command, ANY_PUBLISHER
            )
        for positions in self._heard:
            machine.hear_command(now, positions)
        self._heard.clear()

    def send(self, setpoint: Output) -> None:
        """Publish a setpoint."""
        assert isinstance(setpoint, Setpoint)
        message = JointState(
            name=setpoint.joint_names,
            position=floats(setpoint.positions),
            velocity=floats(setpoint.velocities),
        )
        message.header.stamp = to_time(setpoint.time)
        self._sent.appendleft(_content(message))
        self._publisher.publish(message)

    def _on_command(self, message: JointState, _: int | None) -> None:
        if _content(message) not in self._sent:
            self._heard.append(usable(message.name, message.position))


def _content(message: JointState) -> tuple[object, ...]:
    stamp = message.header.stamp
    return stamp.nanosec, stamp.sec, message.position, message.name
