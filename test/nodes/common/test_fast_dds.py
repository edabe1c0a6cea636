"""The profile and the safe exit, which keep Fast DDS sound while other programs come and go."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path

from support.ros import PROFILES, Client, require_fast_dds

import pytest
import rclpy
from rclpy.signals import SignalHandlerOptions

import robokin_ros as rk
from robokin_ros.nodes.common import fast_dds
from robokin_ros.srv import SolveFK
from support.models import save
from support.processes import wait_until


@pytest.fixture
def client():
    require_fast_dds()
    with Client() as made:
        yield made


@pytest.mark.parametrize(("version", "name"), [("8.4.3", PROFILES[0]), ("9.3.3", PROFILES[1])])
def test_the_profile_is_named_as_jazzy_or_kilted_wants(tmp_path, monkeypatch, version, name):
    save(tmp_path, "share/ament_index/resource_index/packages/rmw_fastrtps_cpp", "")
    save(tmp_path, "share/rmw_fastrtps_cpp/package.xml", f"<version>{version}</version>")
    monkeypatch.setattr(os, "environ", {"AMENT_PREFIX_PATH": str(tmp_path)})
    fast_dds.use_our_profile()
    assert set(os.environ) == {"AMENT_PREFIX_PATH", name}


@pytest.mark.parametrize("name", [*PROFILES, "FASTDDS_BUILTIN_TRANSPORTS"])
def test_the_users_own_choice_stands(monkeypatch, name):
    monkeypatch.setattr(os, "environ", {name: "theirs"})
    fast_dds.use_our_profile()
    assert os.environ == {name: "theirs"}


def test_a_node_replaces_the_profile_that_is_meant_for_any_program(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    fast_dds.use_our_profile()
    fast_dds.use_our_profile("fastdds_node.xml")
    assert [Path(path).name for path in os.environ.values()] == ["fastdds_node.xml"]


def test_a_node_has_no_port_in_shared_memory_and_answers_a_client_that_has(client, monkeypatch):
    for name in PROFILES:
        monkeypatch.delenv(name, raising=False)
    node = client.start("kinematics")
    client.describe(rk.load("planar_prr").urdf)
    client.until(lambda: client.call(SolveFK, "solve_fk", joints=[0.5, 0, 0]).coordinates)
    caller = client.run("-c", CALLER, client.namespace)
    caller.wait_for("answered")
    assert _ports_in_shared_memory(caller) and not _ports_in_shared_memory(node)


CALLER = """
import sys, rclpy
from robokin_ros.srv import SolveFK
rclpy.init()
node = rclpy.create_node("stock", namespace=sys.argv[1])
client = node.create_client(SolveFK, "solve_fk")
client.wait_for_service()
rclpy.spin_until_future_complete(node, client.call_async(SolveFK.Request()))
print("answered", flush=True)
rclpy.spin(node)
"""


def _ports_in_shared_memory(process):
    """Fast DDS names a thread after each port that it listens on."""
    names = (name.read_text().strip() for name in Path(f"/proc/{process.pid}/task").glob("*/comm"))
    return [name for name in names if name.startswith("dds.shm.") and name[-1].isdigit()]


def test_no_discovery_callback_runs_once_discovery_is_stopped(client):
    if not Path(sys.prefix, "lib", "librmw_fastrtps_cpp.so").exists():
        pytest.skip("only the Fast DDS from PyPI needs that")
    with ExitStack() as cleanup:
        stopped, listening = (_node_in_a_new_context(cleanup) for _ in range(2))
        fast_dds.stop_discovery(stopped)
        client.describe("")
        topic = f"{client.namespace}/robot_description"
        wait_until(lambda: listening.count_publishers(topic))
        assert not stopped.count_publishers(topic)


def _node_in_a_new_context(cleanup):
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("alone", context=context)
    cleanup.callback(context.shutdown)
    cleanup.callback(node.destroy_node)
    cleanup.callback(fast_dds.stop_discovery, node)
    return node
