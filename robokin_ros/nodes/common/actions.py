"""What our action servers share."""

from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.qos import QoSProfile

_RESULTS_KEPT_FOR = 60  # [s]; a result holds a whole trajectory.
# At the default depth of 10, one client's burst would push out another's request. Goals keep that
# depth, as it bounds the planning that a burst leaves behind.
_DEEP = QoSProfile(depth=1000)


def serve_action(node: Node, kind: Any, name: str, execute: Any, **callbacks: Any) -> ActionServer:
    """Offer an action whose goals can be canceled. `callbacks` are options of `ActionServer`."""
    callbacks.setdefault("cancel_callback", lambda _: CancelResponse.ACCEPT)
    callbacks.update(cancel_service_qos_profile=_DEEP, result_service_qos_profile=_DEEP)
    return ActionServer(node, kind, name, execute, result_timeout=_RESULTS_KEPT_FOR, **callbacks)


def close(handle: ServerGoalHandle, *, succeeded: bool) -> None:
    """Give a goal its final state. rclpy allows "canceled" only after a client has asked."""
    if succeeded:
        handle.succeed()
    elif handle.is_cancel_requested:
        handle.canceled()
    else:
        handle.abort()
