"""The emulated drives as the node runs them: from power-up, through commands, to publishing."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any

from robokin_ros.drives.commands import split_commands
from robokin_ros.drives.emulator import Emulator
from robokin_ros.drives.faults import Faults
from robokin_ros.errors import InputError
from robokin_ros.nodes.common.diagnostics import ERROR, WARN
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.status import status_of
from robokin_ros.nodes.encoder_emulator.commands import Command
from robokin_ros.nodes.encoder_emulator.publishers import EncoderPublishers
from robokin_ros.robot import Robot
from robokin_ros.wording import list_names

# Readings start this late [s] unless a command comes, so that a restart does not show `home`.
_POWER_UP_DELAY = 0.5
_MAX_REPORTS = 20  # That wait for the executor; of a flood, the latest are kept.


class Feed:
    """Follows commands and publishes ticks. It is for one thread at a time.

    Attributes:
        reports: Subject, message and level of the problems that the node has yet to report.
        is_homing: Whether the last `home` has yet to end, or to show in the readings.
    """

    def __init__(self, node: RobotNode, options: Mapping[str, Any]) -> None:
        """`options` are those of `Emulator`."""
        self.reports: deque[tuple[str, str, bytes]] = deque(maxlen=_MAX_REPORTS)
        self.is_homing = False
        self._node, self._options = node, options
        self._outputs = EncoderPublishers(node)
        self._emulator: Emulator | None = None
        self._faults = Faults()
        self._silent_until: float | None = None
        self._early_command: Command | None = None
        self._seeking_at = 0.0  # [s]; the latest time at which homing was under way.
        self._last_error = "", ""  # As raised, and as reported.

    @property
    def emulator(self) -> Emulator | None:
        """The drives of the robot last described; None while there are none."""
        emulator, node = self._emulator, self._node
        return emulator if emulator and node.has_robot and node.robot is emulator.robot else None

    @property
    def faults(self) -> Faults:
        """The faults that were asked for. Drives refuse those that name a joint that they lack."""
        return self._faults

    @faults.setter
    def faults(self, faults: Faults) -> None:
        if self._emulator:
            self._emulator.faults = faults
        self._faults = faults

    def set_robot(self, robot: Robot, start: Mapping[str, float]) -> None:
        """Power up the drives. A new description of the same robot leaves its joints in place."""
        before = self._emulator
        kept = before.positions if before and before.robot.name == robot.name else {}
        self._power_up(robot, {**start, **split_commands(robot, kept)[0]})  # Loads any kernels.
        self._silent_until = monotonic() + _POWER_UP_DELAY
        command, self._early_command = self._early_command, None
        if command:
            self.command(self._node.now(), command)

    def command(self, time: float, command: Command) -> None:
        """Follow a command that arrived at this time [s]. The first says where the joints are."""
        if command.problem:
            self._ignore(command.problem)
        if not (command.positions or command.velocities):
            return
        if not (emulator := self.emulator):
            self._early_command = command
            return
        if self._silent_until is not None:
            self._silent_until = None
            usable, _ = split_commands(emulator.robot, command.positions)
            emulator = self._power_up(emulator.robot, emulator.positions | usable)
        if problems := emulator.command(time, command.positions, command.velocities, command.stamp):
            self._ignore(list_names(problems))

    def tick(self, time: float) -> None:
        """Publish the readings of this time [s], once the drives are powered up."""
        if not (emulator := self.emulator):
            return
        if self._silent_until is not None:
            if monotonic() < self._silent_until:
                return
            self._silent_until = None
        if self.is_homing and (emulator.seeking or time < self._seeking_at):
            self._seeking_at = time
        self._outputs.publish(time, emulator.tick(time))
        if self.is_homing and not emulator.seeking:
            self.is_homing = time - self._seeking_at < emulator.faults.latency

    def home(self, time: float, await_reading: bool) -> None:
        """Home the encoders. `await_reading` keeps `is_homing` until a tick, even with no creep."""
        assert self._emulator
        self._silent_until = None  # Or the first command would power up new, unhomed drives.
        self._emulator.seek_index(time)
        self.is_homing = await_reading or bool(self._emulator.seeking)
        self._seeking_at = math.inf  # Until the next tick, whose reading is the first to be homed.

    def check(self) -> None:
        """Report what keeps the drives from following their commands."""
        if self.emulator and (problems := self.emulator.problems()):
            self.reports.append(("drives", "; ".join(problems), WARN))

    def attempt(self, call: Callable[..., None], *arguments: object) -> bool:
        """Return whether a call succeeds, and report it if not. No error may end the feed."""
        try:
            call(*arguments)
        except Exception as error:
            if repr(error) != self._last_error[0]:  # Or each tick would log the same traceback.
                self._last_error = repr(error), f"the feed is failing: {status_of(error).message}"
            self.reports.append(("feed", self._last_error[1], ERROR))
            return False
        return True

    def _power_up(self, robot: Robot, positions: Mapping[str, float]) -> Emulator:
        self._emulator = emulator = Emulator(robot, start=positions, **self._options)
        self._outputs.configure(emulator)
        try:
            emulator.faults = self._faults
        except InputError as error:
            message = f"faults are off until faults.joints is corrected: {error}"
            self.reports.append(("faults", message, WARN))
        return emulator

    def _ignore(self, problem: str) -> None:
        self.reports.append(("joint_commands", f"ignored on joint_commands: {problem}", WARN))
