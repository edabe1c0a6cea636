"""A client on another host. The hosts are network namespaces, joined by one cable and no more."""

import json
import math
import os
import subprocess
import sys
from contextlib import ExitStack

import support.ros  # noqa: F401 (chooses the domain, and builds the interfaces)

import numpy as np
import pytest

import robokin_ros as rk
from support.installed import require_programs
from support.processes import Process

require_programs("ip")

TARGET = [0.3, 0.7, math.pi / 3]
CLIENT = f"""
import json, sys, rclpy
from robokin_ros.srv import SolveIK
rclpy.init()
node = rclpy.create_node("remote")
client = node.create_client(SolveIK, "solve_ik")
if not client.wait_for_service(float(sys.argv[1])):
    sys.exit("no service")
reply = client.call_async(SolveIK.Request(target={TARGET}))
rclpy.spin_until_future_complete(node, reply)
print(json.dumps(sorted(list(solution.joints) for solution in reply.result().solutions)))
"""


def ip(words):
    subprocess.run(["ip", *words.split()], check=True, capture_output=True, text=True)


@pytest.fixture(scope="module")
def hosts():
    robot, laptop = names = [f"robokin-{os.getpid()}-{name}" for name in ("robot", "laptop")]
    with ExitStack() as made:
        try:
            for name in names:
                ip(f"netns add {name}")
                made.callback(ip, f"netns delete {name}")
            ip(f"-n {robot} link add cable type veth peer name cable netns {laptop}")
        except subprocess.CalledProcessError as error:
            pytest.skip(f"may not make network namespaces: {error.stderr.strip()}")
        for number, name in enumerate(names, 1):
            ip(f"-n {name} address add 192.0.2.{number}/24 dev cable")
            ip(f"-n {name} link set lo up")
            ip(f"-n {name} link set cable up")
        yield names


def python_on(host, *words, **variables):
    env = {name: value for name, value in os.environ.items() if "DISCOVERY_RANGE" not in name}
    return Process("ip", "netns", "exec", host, sys.executable, *words, env=env | variables)


def robot_on(host, **variables):
    words = ("-m", "robokin_ros", "up", "planar_prr", "nodes:=kinematics")
    return python_on(host, *words, **variables)


def client_on(host, timeout):
    # The hosts share /dev/shm, which real ones would not.
    variables = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
    return python_on(host, "-c", CLIENT, timeout, **variables)


@pytest.mark.parametrize(
    "opened", [{"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}, {"ROS_STATIC_PEERS": "192.0.2.2"}]
)
def test_a_client_on_another_host_gets_every_solution(hosts, opened):
    with robot_on(hosts[0], **opened) as robot:
        robot.wait_for("Ready:")
        with client_on(hosts[1], timeout=120) as client:
            assert client.wait() == 0, client.output
    expected = sorted(rk.load("planar_prr").chain().ik(TARGET).q.tolist())
    np.testing.assert_allclose(json.loads(client.output.splitlines()[-1]), expected, atol=1e-9)


def test_another_host_sees_nothing_unless_the_user_opens_discovery(hosts):
    with robot_on(hosts[0]) as robot:
        robot.wait_for("Ready:")
        with client_on(hosts[1], timeout=5) as client:
            assert client.wait() == 1 and "no service" in client.output
