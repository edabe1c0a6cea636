"""Swings a joint under each fault of the encoder feed, and lists what comes on the topic `alarm`.

It needs `robokin up planar_2r` and `examples/encoder_monitor.py`, and draws `faults.png`.
"""

import math
import sys
import time
from collections.abc import Callable

import rclpy
from matplotlib.figure import Figure
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.parameter_client import AsyncParameterClient
from sensor_msgs.msg import JointState
from std_msgs.msg import String

JOINT = "joint1"
REST, DURATION = 0.5, 4.0  # [s] before each trial, and of it
HEALTHY = {"noise": 0.0, "offset": 0.0, "stuck": False, "drop": 0.0}
TRIALS = {
    "no fault": {},
    "noise": {"noise": 0.03},
    "half are lost": {"drop": 0.5},
    "stuck": {"stuck": True},
    "offset": {"offset": 0.3},
    "all are lost": {"drop": 1.0},
}


class Bench(Node):
    """Commands the emulator, sets its faults, and records what it and the monitor publish."""

    def __init__(self) -> None:
        super().__init__("fault_trials")
        self.alarms: set[str] = set()
        self.truth: list[JointState] = []
        self.readings: list[JointState] = []
        self._commands = self.create_publisher(JointState, "joint_commands", 10)
        self._emulator = AsyncParameterClient(self, "encoder_emulator")
        self.create_subscription(JointState, "true_joint_states", self.truth.append, 1000)
        self.create_subscription(JointState, "joint_states", self.readings.append, 1000)
        self.create_subscription(String, "alarm", lambda alarm: self.alarms.add(alarm.data), 10)

    def connect(self, timeout: float = 30.0) -> None:
        """Wait until the emulator and the monitor are there."""
        deadline = time.monotonic() + timeout
        while not (self.truth and self.count_publishers("alarm")):
            if time.monotonic() > deadline:
                sys.exit("Start `robokin up planar_2r` and examples/encoder_monitor.py first.")
            rclpy.spin_once(self, timeout_sec=0.1)
        self._emulator.wait_for_services(timeout)

    def set_faults(self, faults: dict) -> None:
        """Set these of the emulator's `faults.*` parameters, and turn the others off."""
        values = HEALTHY | faults | {"joints": JOINT}
        parameters = [Parameter(f"faults.{name}", value=value) for name, value in values.items()]
        rclpy.spin_until_future_complete(self, self._emulator.set_parameters(parameters))

    def swing(self, faults: dict) -> None:
        """Let the earlier trial's messages pass, and then record the joint's way out and back."""
        self.set_faults({})
        self._follow(lambda _: 0.0, REST)
        self.set_faults(faults)
        for record in (self.alarms, self.truth, self.readings):
            record.clear()
        self._follow(lambda t: math.sin(math.pi * t / DURATION) ** 2, DURATION)

    def _follow(self, position: Callable[[float], float], duration: float) -> None:
        start = time.monotonic()

        def command() -> None:
            value = position(time.monotonic() - start)
            self._commands.publish(JointState(name=[JOINT], position=[value]))

        timer = self.create_timer(0.01, command)
        while time.monotonic() - start < duration:
            rclpy.spin_once(self)
        self.destroy_timer(timer)


def curve(states: list[JointState], first: JointState) -> tuple[list[float], list[float]]:
    """Return the times since the first state, and the joint's positions."""
    times = [
        state.header.stamp.sec + 1e-9 * state.header.stamp.nanosec for state in [first, *states]
    ]
    return [t - times[0] for t in times[1:]], [s.position[s.name.index(JOINT)] for s in states]


def main() -> None:
    """Run the trials, print a line for each, and draw them."""
    rclpy.init()
    bench, figure = Bench(), Figure((9, 5), layout="constrained")
    bench.connect()
    try:
        grid = figure.subplots(2, 3, sharex=True, sharey=True)
        for axes, (name, faults) in zip(grid.flat, TRIALS.items(), strict=True):
            bench.swing(faults)
            verdict = ", ".join(sorted(bench.alarms)) or "no alarm"
            print(f"{name:<14} {verdict}", flush=True)
            axes.plot(*curve(bench.truth, bench.truth[0]), color="silver", lw=4, label="true")
            axes.plot(*curve(bench.readings, bench.truth[0]), ".", ms=2, label="read")
            axes.set_title(f"{name}: {verdict}", fontsize=10)
    finally:
        if rclpy.ok():
            bench.set_faults({})
    grid[0, 0].legend(markerscale=4)
    figure.supxlabel("time [s]")
    figure.supylabel(f"{JOINT} [rad]")
    figure.savefig("faults.png")
    print("Drew faults.png.")
    rclpy.shutdown()


if __name__ == "__main__":
    main()
