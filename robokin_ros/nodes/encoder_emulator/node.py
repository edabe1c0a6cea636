"""The `encoder_emulator` node: follows `joint_commands`, and publishes what the encoders read."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from robokin_ros.drives.emulator import VELOCITY_WINDOW
from robokin_ros.drives.encoder import VELOCITY_METHODS
from robokin_ros.drives.faults import FAULT_RANGES
from robokin_ros.input_limits import RATE_RANGE
from robokin_ros.model.config.drives import MOTOR_MODELS
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.timers import wall_timer
from robokin_ros.nodes.encoder_emulator.feed import Feed
from robokin_ros.nodes.encoder_emulator.home_service import HomeService
from robokin_ros.nodes.encoder_emulator.ticker import Ticker
from robokin_ros.robot import Robot

_HOUSEKEEPING_PERIOD = 0.25  # [s]

_FAULTS = {  # Each parameter's default and description.
    "seed": (0, "The same seed gives the same noise and the same drops."),
    "joints": (
        "",
        "The joints that noise, offset and stuck apply to, separated by commas. Empty: all. "
        "JOINT/motor or JOINT/joint names a second encoder alone.",
    ),
    "noise": (0.0, "The standard deviation of Gaussian noise before counting [rad or m]."),
    "offset": (0.0, "An error that is added before counting [rad or m]."),
    "stuck": (False, "The encoders keep their last count. They are right again once freed."),
    "latency": (0.0, "How late the readings are published [s]. They keep their own stamps."),
    "drop": (0.0, "The probability that a reading is not published."),
}


class EncoderEmulator(RobotNode):
    """Stands in for a robot's motors, transmissions and encoders."""

    def __init__(self) -> None:
        super().__init__("encoder_emulator")
        self._rate = self.parameter(
            "rate", 100.0, "The rate of the readings [Hz].", limits=RATE_RANGE
        )
        self._start = self.parameter(
            "start", "home", "Where the joints are at power-up.", choices=("home", "ready")
        )
        self._follows_joint_states = False
        self._feed = Feed(self, self._declare_options())
        self._ticker = Ticker(self, self._feed, self._rate)
        self._declare_faults()
        self._home = HomeService(self, self._feed, self._ticker)
        wall_timer(self, _HOUSEKEEPING_PERIOD, self._keep_house)
        self._ticker.start()

    def on_robot(self, robot: Robot) -> None:
        """Power up the drives."""
        self._home.abort("the robot description changed")
        start = robot.ready if self._start == "ready" else robot.home
        with self._ticker.paused():
            self._feed.set_robot(robot, dict(zip(robot.joint_names, start.tolist(), strict=True)))
            self._ticker.skip_missed_ticks()  # They were before power-up.

    def on_stop(self) -> None:
        """End the feed, and answer the calls that wait."""
        self._home.abort("the emulator is shutting down")
        self._ticker.stop()

    def report_problems(self) -> None:
        """Also report the drives' problems, and compare the readings of any second publisher."""
        with self._ticker.paused():
            self._feed.attempt(self._feed.check)
        self._pass_on_reports()
        if (
            not self._follows_joint_states
            and self.count_publishers(self.resolve_topic_name("joint_states")) > 1
        ):
            self._follows_joint_states = True
            self.follow_joint_states()
        super().report_problems()

    def diagnostic_values(self) -> Mapping[str, object]:
        """Show the rate and the faults in force."""
        faults = (self._feed.emulator or self._feed).faults
        values = {f"faults.{name}": getattr(faults, name) for name in _FAULTS}
        return {"rate": self._rate, **{name: value for name, value in values.items() if value}}

    def _declare_options(self) -> dict[str, Any]:
        """Return the options of `Emulator`."""
        return {
            "motor_model": self.parameter(
                "motor_model",
                "",
                "The model of every motor. Empty: as in the config.",
                choices=("", *MOTOR_MODELS),
            ),
            "velocity_method": self.parameter(
                "velocity_method",
                "window",
                "Velocities come from the counts in a window, or from the time between edges.",
                choices=VELOCITY_METHODS,
            ),
            "velocity_window": self.parameter(
                "velocity_window",
                VELOCITY_WINDOW,
                "The time [s] over which velocities are estimated; 0 for the last tick.",
                limits=(0.0, 10.0),
            ),
        }

    def _declare_faults(self) -> None:
        for name, (default, description) in _FAULTS.items():
            key, limits = f"faults.{name}", FAULT_RANGES.get(name)
            change = partial(self._change_fault, name)
            change(self.parameter(key, default, description, limits=limits, on_change=change))

    def _change_fault(self, name: str, value: Any) -> None:
        if name == "joints":
            value = tuple(filter(None, re.split(r"\s*,\s*", value.strip())))
        with self._ticker.paused():
            self._feed.faults = replace(self._feed.faults, **{name: value})

    def _keep_house(self) -> None:
        """Do what the feed's thread leaves to the executor."""
        self._ticker.match_publishers()
        self._pass_on_reports()

    def _pass_on_reports(self) -> None:
        for _ in range(len(self._feed.reports)):
            self.report(*self._feed.reports.popleft())
