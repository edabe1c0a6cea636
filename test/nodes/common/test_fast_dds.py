"""The profile and the safe exit, which keep Fast DDS sound while other programs come and go."""

import os
import sys
import xml.etree.ElementTree as ET
from contextlib import ExitStack
from pathlib import Path

from support.ros import PROFILES, Client, require_fast_dds

import pytest
import rclpy
from rclpy.signals import SignalHandlerOptions

import robokin_ros as rk
from robokin_ros.model.packages import share_folder
from robokin_ros.nodes.common import fast_dds
from robokin_ros.srv import SolveFK
from support.models import save
from support.processes import wait_until

FAST_DDS = "rmw_fastrtps_cpp"
RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


@pytest.fixture
def client():
    require_fast_dds()
    with Client() as made:
        yield made


@pytest.mark.parametrize(("version", "name"), [("8.4.3", PROFILES[0]), ("9.3.3", PROFILES[1])])
def test_the_profile_is_named_as_jazzy_or_kilted_wants(tmp_path, monkeypatch, version, name):
    monkeypatch.setattr(os, "environ", _with_rmw(tmp_path, version))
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
    fast_dds.configure_node(FAST_DDS)
    assert sorted(Path(value).name for value in os.environ.values()) == [
        "UDPv4",
        "fastdds_node.xml",
    ]


@pytest.mark.parametrize(
    ("middleware", "version", "variables", "file"),
    [
        ("rmw_cyclonedds_cpp", "8.4.3", {}, "other.xml"),
        (FAST_DDS, "6.2.7", {}, "other.xml"),
        (FAST_DDS, "8.4.3", {"ROS_STATIC_PEERS": "192.0.2.2"}, "other.xml"),
        (FAST_DDS, "8.4.3", {"ROS_LOCALHOST_ONLY": "1"}, "other.xml"),
        (FAST_DDS, "8.4.3", {PROFILES[0]: "theirs"}, "other.xml"),
        (FAST_DDS, "8.4.3", {}, "DEFAULT_FASTRTPS_PROFILES.xml"),
    ],
)
def test_the_range_stays_where_our_profile_could_not_do_its_work(
    tmp_path, monkeypatch, middleware, version, variables, file
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", _with_rmw(tmp_path, "8.4.3") | {RANGE: "LOCALHOST"})
    fast_dds.configure_node(FAST_DDS)
    assert os.environ[RANGE] == "SYSTEM_DEFAULT"

    save(tmp_path, file, "")
    variables = _with_rmw(tmp_path, version) | {RANGE: "LOCALHOST"} | variables
    monkeypatch.setattr(os, "environ", variables)
    fast_dds.configure_node(middleware)
    assert os.environ[RANGE] == "LOCALHOST"
    assert not any(value.endswith("localhost.xml") for value in os.environ.values())


def _with_rmw(prefix, version):
    save(prefix, "share/ament_index/resource_index/packages/rmw_fastrtps_cpp", "")
    save(prefix, "share/rmw_fastrtps_cpp/package.xml", f"<version>{version}</version>")
    return {"AMENT_PREFIX_PATH": str(prefix)}


def test_both_profiles_of_the_nodes_reply_alike():
    names = ("fastdds_node.xml", "fastdds_node_localhost.xml")
    writers = (ET.parse(share_folder() / "config" / name).find("{*}data_writer") for name in names)
    first, second = (ET.tostring(writer).strip() for writer in writers)
    assert first == second


def test_a_node_uses_no_shared_memory_and_answers_a_client_that_does(client, monkeypatch):
    for name in PROFILES:
        monkeypatch.delenv(name, raising=False)
    node = client.start("kinematics")
    client.describe(rk.load("planar_prr").urdf)
    client.until(lambda: client.call(SolveFK, "solve_fk", joints=[0.5, 0, 0]).coordinates)
    caller = client.run("-c", CALLER, client.namespace)
    caller.wait_for("answered")
    assert _maps_shared_memory(caller) and not _maps_shared_memory(node)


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


def _maps_shared_memory(process):
    """A writer maps the ports that it sends to, as a reader maps its own."""
    return "/dev/shm/fast" in Path(f"/proc/{process.pid}/maps").read_text()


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
