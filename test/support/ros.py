"""Real nodes and a real client, on a DDS domain of their own. Import this before any message."""

import atexit
import fcntl
import itertools
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: pip install '.[ros]'")

import rclpy
from rcl_interfaces.srv import ListParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from robokin_ros.nodes.bringup import NodePlan
from robokin_ros.nodes.common import fast_dds
from robokin_ros.standalone.environment import prepare_ros
from support.processes import TIMEOUT, Process, wait_until

PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


def _claim_domain():
    """Return a DDS domain that no other test run holds. The lock lasts as long as this process."""
    for domain in range(30, 100):
        lock = Path(tempfile.gettempdir(), f"robokin-test-domain-{domain}")
        with suppress(OSError):
            fcntl.flock(os.open(lock, os.O_CREAT | os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
            return domain
    raise RuntimeError("every DDS domain is taken by another test run")


os.environ["ROS_DOMAIN_ID"] = str(_claim_domain())
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
fast_dds.use_our_profile()
prepare_ros()

from robokin_ros.standalone.supervisor import ros_arguments  # noqa: E402 (needs the interfaces)

_numbers = itertools.count(1)
_open_clients = set()  # They share one context.


def _shut_down():
    """A client whose set-up has failed is still open, and its nodes would outlive the run."""
    for client in list(_open_clients):
        client.close()
    rclpy.try_shutdown()


def require_fast_dds():
    if not rclpy.get_rmw_implementation_identifier().startswith("rmw_fastrtps"):
        pytest.skip("needs Fast DDS")


def _qos(latched):
    if latched:
        return QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    return QoSProfile(depth=1000)


class Client:
    """A node in a new namespace. It receives messages only while one of its methods waits."""

    def __init__(self, namespace=None):
        if not rclpy.ok():
            rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
            atexit.register(_shut_down)
        number = next(_numbers)
        self.namespace = f"/test{number}" if namespace is None else namespace
        self.node = rclpy.create_node(f"client{number}", namespace=self.namespace)
        _open_clients.add(self)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.processes = []
        self._made = {}
        self._listeners = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        for process in self.processes:
            process.close()
            print(process.output)  # pytest shows it if the test failed.
        for made in self._made.values():
            if isinstance(made, ActionClient):
                made.destroy()
        self.executor.shutdown()
        _open_clients.discard(self)
        if not _open_clients:
            fast_dds.stop_discovery(self.node)
        self.node.destroy_node()

    def run(self, *arguments):
        """Start Python with these arguments; `close` stops it."""
        self.processes.append(Process(sys.executable, *arguments))
        return self.processes[-1]

    def start(self, name, **parameters):
        """Start one of our nodes in this namespace."""
        arguments = ros_arguments(NodePlan(name, parameters), self.namespace)
        return self.run("-m", "robokin_ros.nodes", name, *arguments)

    def describe(self, urdf):
        self.publisher(String, "robot_description", latched=True).publish(String(data=urdf))

    def until(self, condition, what="the condition", timeout=TIMEOUT):
        """Spin until the condition is true, and return its value."""
        return wait_until(condition, what, timeout, lambda: self.executor.spin_once(0.02))

    def until_more(self, messages, count):
        """Spin until a listener has received this many more."""
        enough = len(messages) + count
        self.until(lambda: len(messages) >= enough, f"{count} more messages")

    def spin(self, seconds):
        """Let wall time pass, for a test that is about that. To wait for something, use `until`."""
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() >= end, timeout=seconds + TIMEOUT)

    def wait(self, future, timeout=TIMEOUT):
        self.until(future.done, "a reply", timeout)
        return future.result()

    def listen(self, kind, topic, latched=False):
        """Return a list that grows by each message."""
        messages = []
        self._listeners.append(
            self.node.create_subscription(kind, topic, messages.append, _qos(latched))
        )
        return messages

    def sync(self, node):
        """Wait until a node knows all our listeners, and they have all that it has sent so far.

        A publisher sends nothing to a listener that it has yet to discover, and the listener cannot
        tell. But DDS announces listeners in order, so a reply to a newer client proves the rest.
        """
        client = self.node.create_client(ListParameters, f"{node}/list_parameters")
        self.until(client.service_is_ready, f"the node {node}")
        self.wait(client.call_async(ListParameters.Request()))
        self.node.destroy_client(client)
        for each in self._listeners:
            with each.handle:
                while taken := each.handle.take_message(each.msg_type, False):
                    each.callback(taken[0])

    def publisher(self, kind, topic, latched=False):
        return self._once(topic, lambda: self.node.create_publisher(kind, topic, _qos(latched)))

    def service(self, kind, name):
        """Return a client of a service that is ready."""
        client = self._once(
            name, lambda: self.node.create_client(kind, name, qos_profile=_qos(False))
        )
        self.until(client.service_is_ready, f"the service {name}")
        return client

    def call(self, kind, name, request=None, **fields):
        return self.wait(self.service(kind, name).call_async(request or kind.Request(**fields)))

    def action(self, kind, name):
        """Return a client of an action that is ready, and whose feedback will be received."""
        is_new = name not in self._made
        client = self._once(name, lambda: ActionClient(self.node, kind, name))
        self.until(client.server_is_ready, f"the action {name}")
        if is_new:
            self.sync(name.rpartition("/")[0] or "trajectory_server")
        return client

    def send_goal(self, kind, name, goal=None, feedback=None, **fields):
        """Return the goal's handle. Its feedback is appended to the list `feedback`."""
        collect = None if feedback is None else lambda message: feedback.append(message.feedback)
        return self.wait(
            self.action(kind, name).send_goal_async(goal or kind.Goal(**fields), collect)
        )

    def result(self, handle):
        """Wait for a goal's end, and return what has its `status` and its `result`."""
        return self.wait(handle.get_result_async())

    def set_parameters(self, node, **values):
        """Return one result for each value."""
        parameters = [Parameter(k, value=v).to_parameter_msg() for k, v in values.items()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results

    def _once(self, name, make):
        if name not in self._made:
            self._made[name] = make()
        return self._made[name]


class Stack(Client):
    """`robokin up` with the view off, ready, and a client in its namespace."""

    def __init__(self, robot, *words, namespace=None, **arguments):
        super().__init__(namespace)
        arguments = {"view": "false", "namespace": self.namespace} | arguments
        given = {word.partition(":=")[0] for word in words}
        others = [f"{name}:={value}" for name, value in arguments.items() if name not in given]
        self.process = self.run("-m", "robokin_ros", "up", robot, *words, *others)
        try:
            self.process.wait_for("Ready:", 4 * TIMEOUT)  # It may have to compile.
        except BaseException:
            self.close()
            raise
