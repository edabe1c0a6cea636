"""Receives `joint_commands`, and reads what a message commands."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node, SubscriptionEventCallbacks  # Its own module moved after Humble.
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from sensor_msgs.msg import JointState

from robokin_ros.nodes.common.conversions import NANOSECONDS
from robokin_ros.wording import list_names

_DEPTH = 200  # Holds the commands of two polls at the highest rate.
_HOW_TO_SEND = (
    "name each joint once, and give position and velocity either no values or one for each name, "
    "with NaN where a joint has none"
)


class Command(NamedTuple):
    """What can be followed of a message, by joint name, and what is wrong with the rest."""

    positions: dict[str, float]
    velocities: dict[str, float]
    stamp: float
    problem: str


def as_command(
    stamp: float, names: list[str], position: Sequence[float], velocity: Sequence[float]
) -> Command:
    """Match a message's arrays to its names. A shorter array does not say whose values it has."""
    positions = dict(zip(names, position, strict=False))
    velocities = dict(zip(names, velocity, strict=False))
    problem = ""
    if position and not len(position) == len(positions) == len(names):
        problem, positions, velocities = f"{len(position)} positions", {}, {}
    elif velocity and not len(velocity) == len(velocities) == len(names):
        problem, velocities = f"{len(velocity)} velocities", {}
    elif names and not position and not velocity:
        problem = "0 positions and 0 velocities"
    if problem:
        problem += f" for the names {list_names(names)}; {_HOW_TO_SEND}"
    return Command(positions, velocities, stamp, problem)


class CommandSubscription:
    """Gives serialised commands to the executor while `group` lets it, and else to `take`."""

    def __init__(self, node: Node, callback: Callable[[bytes], None], group: CallbackGroup) -> None:
        self._node, self._callback, self._group = node, callback, group
        self._subscription = self._subscribe(ReliabilityPolicy.RELIABLE)

    def take(self) -> list[tuple[float, bytes]]:
        """Return the waiting messages, each after the wall time [s] at which it arrived.

        A middleware that does not record that time gives the time of sending, or else 0.
        """
        messages: list[tuple[float, bytes]] = []
        handle = self._subscription.handle
        while len(messages) < _DEPTH and (taken := handle.take_message(JointState, True)):
            message, info = taken
            arrival = info["received_timestamp"] or info["source_timestamp"]
            messages.append((arrival / NANOSECONDS, message))
        return messages

    def needs_best_effort(self) -> bool:
        """Return whether a publisher is best effort, which a reliable subscription cannot hear."""
        if self._subscription.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
            return False
        publishers = self._node.get_publishers_info_by_topic(self._subscription.topic_name)
        return any(p.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for p in publishers)

    def change_to_best_effort(self) -> None:
        """Hear every kind of publisher, at the risk of losing a command."""
        self._node.destroy_subscription(self._subscription)
        self._subscription = self._subscribe(ReliabilityPolicy.BEST_EFFORT)

    def _subscribe(self, reliability: ReliabilityPolicy) -> Subscription:
        return self._node.create_subscription(
            JointState,
            "joint_commands",
            self._callback,
            QoSProfile(depth=_DEPTH, reliability=reliability),
            callback_group=self._group,
            raw=True,
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )
