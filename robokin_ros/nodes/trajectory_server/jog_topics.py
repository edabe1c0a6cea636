"""The jog topics, named and typed as MoveIt Servo's, and the status of the jog."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import setitem
from typing import Any

import numpy as np
from control_msgs.msg import JointJog
from geometry_msgs.msg import TwistStamped
from rclpy.node import SubscriptionEventCallbacks  # Its own module moved after Humble.
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import String

from robokin_ros.chain import Chain
from robokin_ros.control.jog.inputs import JogInput
from robokin_ros.errors import InputError, NotReadyError
from robokin_ros.nodes.common.conversions import seconds
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.status import status_of
from robokin_ros.nodes.trajectory_server.constraints import default_tolerances
from robokin_ros.nodes.trajectory_server.controller_client import ControllerClient
from robokin_ros.nodes.trajectory_server.runner import Runner
from robokin_ros.nodes.trajectory_server.scene_watch import SceneWatch

# Best effort matches every kind of publisher, and only the latest command counts.
_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_MAX_AGE = 0.5  # [s] of a stamp. The clocks of two machines may differ by more than the timeout.
_REFUSAL_SHOWN_FOR = 0.5  # [s]
_CHAIN_PARAMETERS = {
    "base": "The link against which twists move the tip.",
    "tip": "The link that twists move.",
    "task": "The coordinates of the tip that follow a twist.",
}


class JogTopics:
    """Passes each message to the state machine, or says why it cannot.

    Attributes:
        status: Why the jog is slowed or ignored; empty if it is not.
    """

    def __init__(
        self, node: RobotNode, runner: Runner, client: ControllerClient | None, scenes: SceneWatch
    ) -> None:
        self._node, self._runner, self._controller, self._scenes = node, runner, client, scenes
        self.status, self._refusal, self._refused_at = "", "", 0.0
        self._chain: dict[str, str] = {}
        for key, about in _CHAIN_PARAMETERS.items():
            self._chain[key] = node.parameter(
                f"jog.{key}",
                "",
                f"{about} Empty: the default.",
                on_change=partial(setitem, self._chain, key),
            )
        self._publisher = node.create_publisher(String, "~/jog_status", LATCHED)
        no_events = SubscriptionEventCallbacks(use_default_callbacks=False)  # They slow each wake.
        for kind, topic, read in (
            (TwistStamped, "delta_twist_cmds", self._read_twist),
            (JointJog, "delta_joint_cmds", self._read_joints),
        ):
            receive = partial(self._receive, topic, read)
            node.create_subscription(
                kind, f"~/{topic}", receive, _LATEST, event_callbacks=no_events
            )

    def publish_status(self) -> None:
        """Publish the status if it has changed."""
        if self._refusal and time.monotonic() > self._refused_at + _REFUSAL_SHOWN_FOR:
            self._refusal = ""
        status = self._refusal or self._runner.machine.jogger.reason
        if status != self.status:
            self.status = status
            self._publisher.publish(String(data=status))
            if status:
                self._node.report("jog", f"jogging: {status}")

    def _receive(self, topic: str, read: Callable[[Any], JogInput], message: Any) -> None:
        node, received_at = self._node, self._node.now()
        try:
            if 0 < seconds(message.header.stamp) < received_at - _MAX_AGE:
                raise InputError(
                    f"its stamp is more than {_MAX_AGE:g} s old; stamp each message with the "
                    "present time on the server's clock, or leave the stamp at zero"
                )
            wanted = read(message)
            if wanted.moves:
                self._require_ready()
            wanted = replace(wanted, scene=self._scenes.enforced(self._scenes.shared.policy))
        except Exception as error:  # No message may end the node.
            self._refusal = f"dropped a message on {topic}: {status_of(error).message}"
            self._refused_at = time.monotonic()
            self.publish_status()
            return
        self._refusal, tolerances = "", default_tolerances(node, node.robot.joint_names)
        with self._runner.event() as now:
            if now <= received_at + _MAX_AGE:  # The first lookup in TF may take seconds.
                self._runner.machine.jog(now, wanted, tolerances)

    def _require_ready(self) -> None:
        if self._runner.machine.robot is not self._node.robot:
            raise NotReadyError("the robot of the earlier description is still stopping")
        self._scenes.shared.require_arrival()
        if self._controller:
            self._controller.require_running()

    def _read_joints(self, message: JointJog) -> JogInput:
        if any(message.displacements) and not message.velocities:
            raise InputError("it has only displacements; give velocities, or use the action move")
        return JogInput.of_joints(self._node.robot, message.joint_names, message.velocities)

    def _read_twist(self, message: TwistStamped) -> JogInput:
        chain, frame = self._jogged_chain(), message.header.frame_id
        twist = [[part.x, part.y, part.z] for part in (message.twist.linear, message.twist.angular)]
        tree = chain.robot.tree
        # Axes that the tip carries follow the command exactly, and not the readings with their lag.
        on_tip = frame in tree.links and not tree.driving_joints(chain.tip, frame)
        link, axes = chain.tip if on_tip else chain.base, np.eye(3)
        if frame not in ("", link):
            axes = self._node.frames.lookup(chain.robot, link, frame)[:3, :3]
        return JogInput.of_tip(chain, np.ravel(twist), axes, on_tip)

    def _jogged_chain(self) -> Chain:
        base, tip, task = (self._chain[key] or None for key in _CHAIN_PARAMETERS)
        try:
            return self._node.semantic_robot.chain(base=base, tip=tip, task=task)
        except InputError as error:
            raise InputError(
                f"{error}. Set the parameters jog.base, jog.tip and jog.task"
            ) from None
