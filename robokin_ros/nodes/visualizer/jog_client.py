"""Sends the browser view's jogs to the trajectory server."""

import math
import time
from collections.abc import Callable
from functools import partial

from control_msgs.msg import JointJog
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.task import Future
from std_msgs.msg import String

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.nodes.common.robot_node import LATCHED

_SERVER = "trajectory_server"
_NO_SERVER = "Nothing takes jog commands; start the trajectory_server"
_SHOWN_FOR = 5.0  # [s] after a reason has ended, so that a brief one can be read


class JogClient:
    """Publishes on the server's jog topics. It first tells the server which chain is shown."""

    def __init__(self, node: Node) -> None:
        self._reason, self._shown_until = "", math.inf
        self._twists = node.create_publisher(TwistStamped, f"{_SERVER}/delta_twist_cmds", 1)
        self._joints = node.create_publisher(JointJog, f"{_SERVER}/delta_joint_cmds", 1)
        self._parameters = node.create_client(SetParameters, f"{_SERVER}/set_parameters")
        node.create_subscription(String, f"{_SERVER}/jog_status", self._on_status, LATCHED)
        self._chosen: Future | None = None  # Of the chain, for the present jog.
        self._stop: Callable[[], None] | None = None

    @property
    def status(self) -> str:
        """Why a jog is slowed or ignored, or was so a moment ago."""
        return self._reason if time.monotonic() < self._shown_until else ""

    def jog_tip(self, chain: Chain, twist: FloatArray, frame: str) -> None:
        """Move a chain's tip with a twist in the axes of a link."""
        if not self._hold(partial(self._twists.publish, TwistStamped())):
            return
        if self._chosen is None:
            values = [
                Parameter(f"jog.{k}", value=getattr(chain, k)) for k in ("base", "tip", "task")
            ]
            request = SetParameters.Request(parameters=[v.to_parameter_msg() for v in values])
            self._chosen = self._parameters.call_async(request)
        if self._chosen.done():
            linear, angular = (Vector3(x=x, y=y, z=z) for x, y, z in twist.reshape(2, 3).tolist())
            message = TwistStamped(twist=Twist(linear=linear, angular=angular))
            message.header.frame_id = frame
            self._twists.publish(message)

    def jog_joint(self, name: str, velocity: float) -> None:
        """Move one joint."""
        if self._hold(partial(self._joints.publish, JointJog())):
            self._joints.publish(JointJog(joint_names=[name], velocities=[float(velocity)]))

    def release(self) -> None:
        """Stop the jog, if there is one."""
        if self._stop:
            self._stop()
        self._stop = self._chosen = None

    def _hold(self, stop: Callable[[], None]) -> bool:
        """Note how to stop the jog, and return whether a server listens."""
        listens = self._twists.get_subscription_count() and self._parameters.service_is_ready()
        if not listens:
            self._reason, self._shown_until = _NO_SERVER, time.monotonic() + _SHOWN_FOR
        self._stop = stop
        return bool(listens)

    def _on_status(self, message: String) -> None:
        self._reason = message.data or self._reason
        self._shown_until = math.inf if message.data else time.monotonic() + _SHOWN_FOR
