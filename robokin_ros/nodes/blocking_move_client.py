"""A blocking client of `move` or `move_sequence`, for the command line."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import rclpy
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from robokin_ros.action import Move, MoveSequence
from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError, NotReadyError
from robokin_ros.msg import Status
from robokin_ros.nodes.common import fast_dds
from robokin_ros.nodes.common.robot_node import LATCHED
from robokin_ros.srv import GetConfiguration, SolveFK

_DISCOVERY_SHARE = 0.3  # Of the timeout. Once one of a robot's nodes is found, the others follow.


class BlockingMoveClient:
    """Talks to the trajectory server of one namespace, and waits `timeout` [s] for each answer.

    A `chain` is the fields of a goal that name one.
    """

    def __init__(self, node: Node, timeout: float, is_sequence: bool) -> None:
        self._node, self._timeout = node, timeout
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        kind, name = (MoveSequence, "move_sequence") if is_sequence else (Move, "move")
        self._action = ActionClient(node, kind, name)
        self._name = f"{node.get_namespace().rstrip('/')}/{name}"
        self._handle: Any = None

    def description(self) -> str:
        """Return the URDF of the running robot."""
        received: list[String] = []
        self._node.create_subscription(String, "robot_description", received.append, LATCHED)
        self._wait_for_server()
        self._wait(lambda: received, "nothing is published on robot_description")
        return str(received[-1].data)

    def configuration(self, chain: Mapping[str, Any], name: str) -> FloatArray:
        """Return the joint values of a named pose."""
        self._wait_for_server()
        service = self._node.create_client(GetConfiguration, "get_configuration")
        self._wait(service.service_is_ready, f"the pose {name!r} needs the kinematics node running")
        reply = service.call_async(GetConfiguration.Request(name=name, **chain))
        self._wait(reply.done, "get_configuration did not answer")
        if (response := reply.result()).status.code != Status.OK:
            raise InputError(response.status.message)
        return np.array(response.joints)

    def chain_names(self, chain: Mapping[str, Any]) -> tuple[list[str], list[str]]:
        """Return the names of the joints and of the task's coordinates."""
        self._wait_for_server()
        service = self._node.create_client(SolveFK, "solve_fk")
        if not service.wait_for_service(_DISCOVERY_SHARE * self._timeout):
            raise NotReadyError("the kinematics node is not running")
        ends = {field: chain[field] for field in ("base", "tip", "task", "group")}
        reply = service.call_async(SolveFK.Request(**ends))
        self._wait(reply.done, "solve_fk did not answer")
        if (response := reply.result()).status.code != Status.OK:
            raise NotReadyError(response.status.message)
        joints = [name for name in response.joint_names if name not in chain["locked_joints"]]
        return joints, list(response.coordinate_names)

    def server_flag(self, name: str) -> bool:
        """Return a boolean parameter of the trajectory server; false if it has no such one."""
        self._wait_for_server()
        service = self._node.create_client(GetParameters, "trajectory_server/get_parameters")
        self._wait(service.service_is_ready, f"no node trajectory_server can be asked for {name}")
        reply = service.call_async(GetParameters.Request(names=[name]))
        self._wait(reply.done, "trajectory_server/get_parameters did not answer")
        return any(value.bool_value for value in reply.result().values)

    def send(self, goal: Any, on_feedback: Callable[[Any], None]) -> None:
        """Send a goal; feedback is passed on while `result` waits."""
        self._wait_for_server()
        reply = self._action.send_goal_async(goal, lambda message: on_feedback(message.feedback))
        self._wait(reply.done, f"{self._name} did not answer")
        self._handle = reply.result()

    def result(self, should_cancel: Callable[[], bool]) -> Any:
        """Wait for as long as the server lives, and cancel the goal once that is wanted."""
        reply, canceling = self._handle.get_result_async(), None
        while not reply.done():
            self._wait(
                lambda: reply.done() or self._action.server_is_ready(), f"{self._name} is gone"
            )
            self._executor.spin_once(timeout_sec=0.05)
            if canceling is None and should_cancel():
                canceling = self._handle.cancel_goal_async()
        return reply.result().result

    def _wait_for_server(self) -> None:
        hint = "start a robot with `robokin up`, or give its namespace:=NAME"
        self._wait(self._action.server_is_ready, f"nothing offers the action {self._name}; {hint}")

    def _wait(self, condition: Callable[[], object], failure: str) -> None:
        deadline = time.monotonic() + self._timeout
        while not condition():
            if time.monotonic() > deadline:
                raise NotReadyError(failure)
            self._executor.spin_once(timeout_sec=0.02)


@contextmanager
def connected(
    namespace: str, timeout: float, is_sequence: bool = False
) -> Iterator[BlockingMoveClient]:
    """Join the ROS graph for a while. Ctrl-C is left to the caller, who may want to cancel."""
    fast_dds.use_our_profile()
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("robokin_move", namespace=namespace, context=context)
    try:
        yield BlockingMoveClient(node, timeout, is_sequence)
    finally:
        fast_dds.stop_discovery(node)
        node.destroy_node()
        context.try_shutdown()
