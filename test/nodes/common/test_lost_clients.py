"""A client that cannot be reached holds up no other, and is answered if it turns up."""

import os
import signal
import time

from support.ros import PROFILES, Client, require_fast_dds

import pytest
from action_msgs.srv import CancelGoal
from rcl_interfaces.srv import ListParameters
from std_srvs.srv import Trigger

from robokin_ros.action import Move
from support.models import save

PROFILE = '<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">{}</profiles>'
SHORT_LEASE = """<participant profile_name="brief" is_default_profile="true"><rtps>
<defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
<builtin><discovery_config>
  <leaseDuration><sec>4</sec></leaseDuration>
  <leaseAnnouncement><sec>0</sec><nanosec>200000000</nanosec></leaseAnnouncement>
</discovery_config></builtin></rtps></participant>"""
SERVICES = {
    "plain": Trigger,
    "threaded": Trigger,
    "server/list_parameters": ListParameters,
    "move/_action/send_goal": Move.Impl.SendGoalService,
    "move/_action/cancel_goal": CancelGoal,
    "move/_action/get_result": Move.Impl.GetResultService,
}

# Its `hold` services keep both threads from any request until the caller is gone.
SERVER = """
import time
from std_srvs.srv import Trigger
from robokin_ros.action import Move
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.entry import spin
from robokin_ros.nodes.kinematics.service_thread import ServiceThread
from robokin_ros.nodes.common.actions import close, serve_action

class Server(RobotNode):
    def __init__(self):
        super().__init__("server")
        answer = lambda request, response: response
        services = [(Trigger, "threaded", answer), (Trigger, "hold_thread", self.hold)]
        self.on_stop = ServiceThread(self, services).stop
        self.create_service(Trigger, "plain", answer)
        self.create_service(Trigger, "hold", self.hold)
        serve_action(self, Move, "move", lambda goal: close(goal, succeeded=True) or Move.Result())

    def hold(self, request, response):
        print("holding\\n", end="", flush=True)
        while self.count_publishers("caller"):
            time.sleep(0.02)
        response.message = str(time.monotonic())
        return response

spin(Server)
"""

# It sends its requests at SIGUSR1. The server knows it by its topic `caller`.
CALLER = """
import signal, sys, time
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
import rclpy
from action_msgs.srv import CancelGoal
from rcl_interfaces.srv import ListParameters
from rclpy.qos import QoSProfile
from std_msgs.msg import Empty
from std_srvs.srv import Trigger
from robokin_ros.action import Move
from robokin_ros.nodes.common import fast_dds

kinds = {
    "list_parameters": ListParameters, "cancel_goal": CancelGoal,
    "send_goal": Move.Impl.SendGoalService, "get_result": Move.Impl.GetResultService,
}
namespace, count, then, *names = sys.argv[1:]
rclpy.init()
node = rclpy.create_node("caller", namespace=namespace)
clients = []
for name in names:
    kind = kinds.get(name.rpartition("/")[2], Trigger)
    clients.append(node.create_client(kind, name, qos_profile=QoSProfile(depth=1000)))
    clients[-1].wait_for_service()
node.create_publisher(Empty, "caller", 1)

def call_all(count):
    return [c.call_async(c.srv_type.Request()) for c in clients for _ in range(count)]

def wait_for(futures):
    while not all(future.done() for future in futures):
        rclpy.spin_once(node)

wait_for(call_all(1))
if then == "waits":
    # Fast DDS never discovers anew a program that still sends the heartbeats of its last discovery.
    # They come each second until they are acknowledged, and nothing shows when that is.
    time.sleep(3)
print("ready", flush=True)
signal.sigwait([signal.SIGUSR1])
futures = call_all(int(count))
time.sleep(0.5)
print("sent", flush=True)
if then == "waits":
    wait_for(futures)
fast_dds.stop_discovery(node)
node.destroy_node()
"""


@pytest.fixture
def client():
    require_fast_dds()
    with Client() as made:
        yield made


def run(client, profile, *arguments):
    """Start Python with a profile of that path, or else with the test's own."""
    with pytest.MonkeyPatch.context() as patch:
        for name in filter(os.environ.get, PROFILES if profile else ()):
            patch.setenv(name, str(profile))
        return client.run("-c", *arguments)


def start_server(client, profile=None):
    return run(client, profile, SERVER, "--ros-args", "-r", f"__ns:={client.namespace}")


def hold_server(client, server, caller):
    """Return the futures of the holds, once both threads are held."""
    caller.wait_for("ready")
    client.sync("server")
    holds = [client.service(Trigger, name) for name in ("hold", "hold_thread")]
    futures = [hold.call_async(Trigger.Request()) for hold in holds]
    client.until(lambda: server.output.count("holding") == 2)
    return futures


def send_requests(caller):
    os.kill(caller.pid, signal.SIGUSR1)
    caller.wait_for("sent")


def delay_after(client, holds, names):
    """Return how long after the holds these services had all answered another client."""
    released = min(float(client.wait(hold).message) for hold in holds)
    for name in names:
        client.call(SERVICES[name], name)
    return time.monotonic() - released


def test_a_client_that_queues_requests_and_exits_holds_up_no_other(client):
    server = start_server(client)
    for name, kind in SERVICES.items():
        client.call(kind, name)
    caller = client.run("-c", CALLER, client.namespace, 6, "exits", *SERVICES)
    holds = hold_server(client, server, caller)
    send_requests(caller)
    assert delay_after(client, holds, SERVICES) < 5  # Which Fast DDS would wait for each reply.
    assert server.stop() == 0 and "Traceback" not in server.output


def test_under_a_users_profile_fast_dds_does_not_wait_for_each_of_its_replies(client, tmp_path):
    server = start_server(
        client,
        save(
            tmp_path,
            "own.xml",
            PROFILE.format('<participant profile_name="own"><rtps/></participant>'),
        ),
    )
    client.call(Trigger, "threaded")
    caller = client.run("-c", CALLER, client.namespace, 200, "exits", "threaded")
    holds = hold_server(client, server, caller)
    send_requests(caller)
    assert delay_after(client, holds, ["threaded"]) < 10  # Each try takes 0.1 s.


def test_a_client_that_is_discovered_late_gets_every_reply(client, tmp_path):
    """Its lease runs out while it is stopped, so the server has to discover it anew."""
    server = start_server(client)
    profile = save(tmp_path, "brief.xml", PROFILE.format(SHORT_LEASE))
    caller = run(client, profile, CALLER, client.namespace, 3, "waits", *SERVICES)
    for name, kind in SERVICES.items():
        client.call(kind, name)
    holds = hold_server(client, server, caller)
    send_requests(caller)
    os.kill(caller.pid, signal.SIGSTOP)
    try:
        assert delay_after(client, holds, SERVICES) < 5
    finally:
        os.kill(caller.pid, signal.SIGCONT)
    assert caller.wait() == 0, caller.output


@pytest.mark.parametrize("name", ["move/_action/cancel_goal", "move/_action/get_result"])
def test_a_burst_does_not_push_out_the_request_of_another_client(client, name):
    server = start_server(client)
    client.call(SERVICES[name], name)
    caller = client.run("-c", CALLER, client.namespace, 30, "exits", name)
    hold_server(client, server, caller)
    reply = client.service(SERVICES[name], name).call_async(SERVICES[name].Request())
    send_requests(caller)
    client.wait(reply)
