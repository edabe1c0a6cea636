"""Answers services on a thread of their own, without the executor.

The node can then follow the robot while a hard request is solved.

This uses rclpy's private binding, because its public API has no wait set. An executor can run
only whole nodes, so one on this thread would need a second node, and the services would leave
this node in the graph. It would also be slower: an executor builds its wait set anew, in Python,
for each request. The EventsExecutor, which does not, is experimental and missing from Humble.
"""

import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.qos import QoSProfile
from rclpy.service import Service

from robokin_ros.nodes.common.robot_node import RobotNode

_QOS = QoSProfile(depth=1000)  # The default of 10 would drop requests of a burst.
_NO_TIMEOUT = -1


class ServiceThread(ReentrantCallbackGroup):
    """Serves requests one at a time. As their callback group, it hides them from the executor."""

    def __init__(
        self, node: RobotNode, services: Iterable[tuple[type, str, Callable[..., Any]]]
    ) -> None:
        """Advertise each (type, name, callback), and start answering."""
        super().__init__()
        self._node = node
        create = partial(node.create_service, qos_profile=_QOS, callback_group=self)
        self._services = [create(*service) for service in services]
        self._stop = node.create_guard_condition(lambda: None, callback_group=self)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def can_execute(self, entity: object) -> bool:
        """Return False, since the executor waits only on what can execute."""
        return False

    def stop(self) -> None:
        """Finish the current request, and end. This must come before the node is destroyed."""
        self._stop.trigger()
        self._thread.join()

    def _serve(self) -> None:
        # The counts are of subscriptions, guards, timers, clients, services and events.
        counts = (0, 1, 0, 0, len(self._services), 0)
        wait_set = rclpy_implementation.WaitSet(*counts, self._node.context.handle)
        while True:
            wait_set.clear_entities()
            wait_set.add_guard_condition(self._stop.handle)
            for service in self._services:
                wait_set.add_service(service.handle)
            wait_set.wait(_NO_TIMEOUT)
            if wait_set.is_ready("guard_condition", 0):
                return
            for index, service in enumerate(self._services):
                if wait_set.is_ready("service", index):
                    self._answer(service)

    def _answer(self, service: Service) -> None:
        kind: Any = service.srv_type
        try:
            request, header = service.handle.service_take_request(kind.Request)
            if header is not None:
                self._node.take_joint_states()
                service.send_response(service.callback(request, kind.Response()), header)
        except Exception as error:  # The next client must still be served.
            self._node.get_logger().error(f"a request to {service.srv_name} failed: {error!r}")
