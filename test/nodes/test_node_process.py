"""A node as a process: its garbage collection, and its status if it does not stop."""

import os
import signal

from support.ros import Client, Stack

import pytest

import robokin_ros as rk

NODE = """
import ctypes, gc, sys, time
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.entry import spin

def serve():
    print("serving with", gc.get_freeze_count(), "frozen", flush=True)

def wait():
    print("waiting", flush=True)
    time.sleep(1000)

def freeze():
    while True:
        ctypes.PyDLL(None).sleep(1000)  # Keeps the GIL.

class Slow(RobotNode):
    is_ready = sys.argv[1] != "start"

    def __init__(self):
        super().__init__("slow")
        self.create_timer(0.1, serve if self.is_ready else wait)
        self.on_stop = {"wait": wait, "freeze": freeze}.get(sys.argv[1])

spin(Slow)
"""
UP = """
import sys, time
from robokin_ros.standalone.environment import prepare_ros
prepare_ros()
from robokin_ros.cli.main import main
from robokin_ros.nodes.encoder_emulator.node import EncoderEmulator
EncoderEmulator.on_stop = lambda self: time.sleep(1000)
sys.exit(main())
"""


@pytest.fixture
def client():
    with Client() as made:
        yield made


def test_what_a_node_loaded_at_its_start_is_spared_garbage_collection(client):
    node = client.run("-c", NODE, "wait")
    node.wait_for("serving")
    node.kill()
    assert "with 0 frozen" not in node.output


@pytest.mark.parametrize(
    ("hang", "words"), [("wait", "slow: did not stop within 5 s"), ("freeze", "in freeze")]
)
def test_a_node_that_hangs_says_so_and_fails(client, hang, words):
    node = client.run("-c", NODE, hang)
    node.wait_for("serving")
    assert node.stop() == 1 and words in node.output


def test_a_slow_start_is_no_failure(client):
    node = client.run("-c", NODE, "start")
    node.wait_for("waiting")
    assert node.stop() == 0 and "did not stop" not in node.output


def test_compiling_for_a_later_robot_is_no_failure(client, tmp_path, monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    serving = "from robokin_ros.nodes.kinematics.node import KinematicsNode as N; N.is_ready = True"
    script = f"{serving}; from robokin_ros.nodes.entry import spin; spin(N)"
    node = client.run("-c", script, "--ros-args", "-r", f"__ns:={client.namespace}")
    client.describe(rk.load("elbow_6r").urdf)
    node.wait_for("Compiling the solvers")
    assert node.stop() == 0 and "did not stop" not in node.output


def test_up_fails_if_a_node_hangs(client):
    words = ("scara", "nodes:=encoder_emulator", f"namespace:={client.namespace}")
    up = client.run("-c", UP, "up", *words)
    up.wait_for("Ready:")
    assert up.stop() == 1 and "encoder_emulator: did not stop within 5 s" in up.output
    assert up.members() == {}


def test_up_kills_a_node_that_cannot_even_exit():
    with Stack("scara", nodes="encoder_emulator") as stack:
        os.kill(max(stack.process.members().keys() - {stack.process.pid}), signal.SIGSTOP)
        assert stack.process.stop() == 1 and "did not stop, so it is killed" in stack.process.output
        assert stack.process.members() == {}
