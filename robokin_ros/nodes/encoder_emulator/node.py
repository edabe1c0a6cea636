"""The `encoder_emulator` node: follows `joint_commands`, and publishes what the encoders read."""

import re
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from robokin_ros.drives.emulator import VELOCITY_WINDOW, Emulator, split_commands
from robokin_ros.drives.faults import FAULT_RANGES, Faults
from robokin_ros.drives.schedule import TickSchedule
from robokin_ros.errors import InputError
from robokin_ros.input_limits import RATE_RANGE
from robokin_ros.model.config.drives import MOTOR_MODELS
from robokin_ros.nodes.common.conversions import seconds
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.timers import wall_timer
from robokin_ros.nodes.encoder_emulator.publishers import EncoderPublishers
from robokin_ros.robot import Robot
from robokin_ros.wording import list_names

# Readings start this late [s] unless a command comes, so that a restart does not show `home`.
_POWER_UP_DELAY = 0.5

_FAULTS = {  # Each parameter's default and description.
    "seed": (0, "The same seed gives the same noise and the same drops."),
    "joints": ("", "Comma-separated joints with noise, offset or a stuck encoder; empty for all."),
    "noise": (0.0, "Standard deviation of the encoders' noise [rad or m]."),
    "offset": (0.0, "Added to what the encoders see [rad or m]."),
    "stuck": (False, "The encoders keep their last count."),
    "latency": (0.0, "How late the readings are published [s]."),
    "drop": (0.0, "The probability that a reading is not published."),
}


class EncoderEmulator(RobotNode):
    """Stands in for a robot's motors, transmissions and encoders."""

    def __init__(self) -> None:
        super().__init__("encoder_emulator")
        self._emulator: Emulator | None = None
        self._rate = self.parameter("rate", 100.0, "Readings a second.", limits=RATE_RANGE)
        self._motor_model = self.parameter(
            "motor_model",
            "",
            "The motor model of all joints; empty for what the config says.",
            choices=("", *MOTOR_MODELS),
        )
        self._velocity_window = self.parameter(
            "velocity_window",
            VELOCITY_WINDOW,
            "Velocities are estimated from the counts of this long [s]; 0 for the last tick.",
            limits=(0.0, 10.0),
        )
        self._start = self.parameter(
            "start", "home", "Where the joints are at power-up.", choices=("home", "ready")
        )
        self._declare_faults()

        self._silent_until: float | None = None
        self._early_command: JointState | None = None
        self._follows_joint_states = False
        self._outputs = EncoderPublishers(self)
        self._commands = self._subscribe(ReliabilityPolicy.RELIABLE)
        self._schedule = TickSchedule(self._rate, self.now())
        self.create_timer(1 / self._rate, self._on_timer)
        wall_timer(self, 0.5, self._match_publishers)
        self.create_service(Trigger, "~/home", self._on_home)

    def on_robot(self, robot: Robot) -> None:
        """Power up the drives. A new description of the same robot leaves its joints in place."""
        before = self._emulator
        kept = before.positions if before and before.robot.name == robot.name else {}
        start = robot.ready if self._start == "ready" else robot.home
        self._power_up(robot, dict(zip(robot.joint_names, start.tolist(), strict=True)) | kept)
        self._silent_until = time.monotonic() + _POWER_UP_DELAY
        command, self._early_command = self._early_command, None
        if command:
            self._on_command(command)

    def report_problems(self) -> None:
        """Also compare our readings with those of a second publisher, once there is one."""
        if (
            not self._follows_joint_states
            and self.count_publishers(self.resolve_topic_name("joint_states")) > 1
        ):
            self._follows_joint_states = True
            self.follow_joint_states()
        super().report_problems()

    def diagnostic_values(self) -> Mapping[str, object]:
        """Show the rate and the faults in force."""
        faults = self._emulator.faults if self._emulator else self._faults
        values = {f"faults.{name}": getattr(faults, name) for name in _FAULTS}
        return {"rate": self._rate, **{name: value for name, value in values.items() if value}}

    def _declare_faults(self) -> None:
        self._faults = Faults()
        for name, (default, description) in _FAULTS.items():
            key, limits = f"faults.{name}", FAULT_RANGES.get(name)
            change = partial(self._change_fault, name)
            change(self.parameter(key, default, description, limits=limits, on_change=change))

    def _change_fault(self, name: str, value: Any) -> None:
        if name == "joints":
            value = tuple(filter(None, re.split(r"\s*,\s*", value.strip())))
        faults = replace(self._faults, **{name: value})
        if self._emulator:
            self._emulator.faults = faults
        self._faults = faults

    def _power_up(self, robot: Robot, positions: Mapping[str, float]) -> None:
        start, _ = split_commands(robot, positions)
        self._emulator = Emulator(
            robot, start=start, motor_model=self._motor_model, velocity_window=self._velocity_window
        )
        self._outputs.configure(robot, self._emulator.steps)
        try:
            self._emulator.faults = self._faults
        except InputError as error:
            self.report("faults", f"faults are off until faults.joints is corrected: {error}")

    def _on_command(self, message: JointState) -> None:
        if not self.has_robot or not self._emulator:
            self._early_command = message
            return
        names = message.name
        positions = dict(zip(names, message.position, strict=False))
        if len(message.position) != len(names) or len(positions) != len(names):
            self._ignore(
                f"{len(message.position)} positions for the names {list_names(names)}; "
                "each joint must be named once and have one position"
            )
            return
        now = self.now()
        if not self._in_simulation:
            self._tick(self._schedule.overdue(now))
        if self._silent_until is not None:
            self._silent_until = None
            self._power_up(self.robot, self._emulator.positions | positions)
        has_velocities = len(message.velocity) == len(names)
        velocities = dict(zip(names, message.velocity, strict=True)) if has_velocities else None
        stamp = seconds(message.header.stamp)
        if problems := self._emulator.command(now, positions, velocities, stamp):
            self._ignore(list_names(problems))

    def _ignore(self, problem: str) -> None:
        self.report("joint_commands", f"ignored on joint_commands: {problem}")

    def _on_timer(self) -> None:
        if self._silent_until is not None and time.monotonic() >= self._silent_until:
            self._silent_until = None
        now = self.now()
        self._tick([now] if self._in_simulation else self._schedule.due(now))

    def _tick(self, times: list[float]) -> None:
        if self.has_robot and self._emulator and self._silent_until is None:
            for instant in times:
                self._outputs.publish(instant, self._emulator.tick(instant))

    @property
    def _in_simulation(self) -> bool:
        """Whether the clock is simulated. It moves in steps, so missed ticks are not made up."""
        return bool(self.get_parameter("use_sim_time").value)

    def _on_home(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if not self.has_robot or not self._emulator:
            response.message = "there is no robot yet"
            return response
        waiting = self._emulator.home()
        response.success = True
        response.message = (
            f"homed at their next index pulse: {list_names(waiting)}" if waiting else "homed"
        )
        return response

    def _subscribe(self, reliability: ReliabilityPolicy) -> Subscription:
        qos = QoSProfile(depth=10, reliability=reliability)
        return self.create_subscription(JointState, "joint_commands", self._on_command, qos)

    def _match_publishers(self) -> None:
        """Change to a best-effort subscription if a publisher of commands needs that.

        A reliable subscription loses no command, but does not match a best-effort publisher.
        """
        best_effort = ReliabilityPolicy.BEST_EFFORT
        if self._commands.qos_profile.reliability == best_effort:
            return
        publishers = self.get_publishers_info_by_topic(self._commands.topic_name)
        if any(publisher.qos_profile.reliability == best_effort for publisher in publishers):
            self.destroy_subscription(self._commands)
            self._commands = self._subscribe(best_effort)
