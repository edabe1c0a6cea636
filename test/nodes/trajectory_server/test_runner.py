"""The thread that ticks while the executor is busy."""

import threading

from support.ros import Client

import robokin_ros as rk
from robokin_ros.control.settings import Settings
from robokin_ros.control.state_machine import MotionStateMachine
from robokin_ros.nodes.trajectory_server.runner import Runner
from support.processes import TIMEOUT


class SlowLink:
    def __init__(self):
        self.entered, self.released, self.is_inside = threading.Event(), threading.Event(), False

    def poll(self, machine, now):
        self.is_inside = True
        self.entered.set()
        self.released.wait(TIMEOUT)
        self.is_inside = False


def test_no_tick_outlasts_the_close():
    """One that did would use the publishers of a node that is destroyed."""
    with Client() as client:
        client.node.now = lambda: 0.0
        runner, link = Runner(client.node, period=0.01), SlowLink()
        runner.links = [link]
        runner.run(MotionStateMachine(rk.load("planar_2r"), Settings(), 0.0))
        assert link.entered.wait(TIMEOUT)
        threading.Timer(0.5, link.released.set).start()
        runner.close()
        assert not link.is_inside
