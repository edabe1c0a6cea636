"""Whether the state of the joints can be trusted, and whether anyone else commands them."""

import math
from collections import deque
from collections.abc import Collection, Iterator, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.commanded_state import CommandedState
from robokin_ros.control.events import Reading
from robokin_ros.control.publishers import disagreement
from robokin_ros.control.settings import SILENCE, Settings
from robokin_ros.wording import list_names

_SPEED_MARGIN = 1.5  # On the velocity limit, before a change of a reading is implausible.
_JITTER = 0.05  # [s] by which two readings may be further apart than their arrivals
_MAX_LAG = 1.0  # [s]; a reading may jump to any command that is this recent
_MAX_EXCESS = 1.0  # [rad or m] beyond a limit
_STILL_FOR = 0.2  # [s] for which a joint that others moved must read the same
_SLOWEST_DRIVER = 1.0  # [s] between its readings
_QUIET_FOR = (0.25, 1.25)  # [s] after another node's command: two of its periods, within these


class Fault(NamedTuple):
    """A reason not to move, with its remedy. A transient one ends by itself if all is well."""

    message: str
    is_transient: bool = False


class _Jump(NamedTuple):
    """An implausible change of a reading [rad or m], which counts until an uptime [s]."""

    size: float
    until: float
    message: str


class Supervisor:
    """Takes in the readings and other nodes' commands, and judges them.

    Attributes:
        unhomed: The joints whose encoders are not referenced to their zeros.
    """

    def __init__(self, commanded: CommandedState, settings: Settings, clock: MotionClock) -> None:
        self._commanded, self._measured = commanded, commanded.measured
        self._settings, self._clock, self._limits = settings, clock, commanded.limits
        size = len(self._limits.names)
        self._recent_commands: deque[tuple[float, FloatArray]] = deque()
        self._disagreements: Mapping[str, str] = {}
        self._jumps: dict[int, _Jump] = {}  # By joint.
        self.unhomed: Collection[str] = ()
        self._were_unhomed: Collection[str] = ()  # At the reading before.
        self._newest_publisher = -1
        self._moving_until = np.full(size, -np.inf)
        self._commanded_at = self._commanded_until = np.full(size, -np.inf)

    def read(self, reading: Reading, has_goal: bool) -> None:
        """Update the measured state, and check that the joints can have got there."""
        commanded, measured = self._commanded, self._measured
        command, before, publisher = commanded.position(), measured.position, measured.publisher
        received_at, is_new = measured.received_at, reading.publisher > self._newest_publisher
        self._newest_publisher = max(self._newest_publisher, reading.publisher)
        possible = _SPEED_MARGIN * measured.reach(reading, _JITTER) + commanded.following_tolerance
        measured.update(reading, command)
        if self._were_unhomed:  # Homing may shift a reading by about a turn, which is no wrap.
            measured.turns[np.isin(self._limits.names, list(self._were_unhomed))] = 0.0
        self._were_unhomed = self.unhomed
        commanded.on_reading()
        self._disagreements = reading.disagreements
        change, is_other = measured.position - before, measured.publisher != publisher
        possible += measured.noise
        for joint, jump in list(self._jumps.items()):
            tolerance = (commanded.following_tolerance + measured.noise)[joint]
            is_at_command = abs(measured.position[joint] - command[joint]) <= tolerance
            has_jumped_back = change[joint] / jump.size < -1 / 2
            if is_other[joint] or is_at_command or has_jumped_back:
                del self._jumps[joint]
        has_changed = np.abs(change) > commanded.rest_tolerance
        if not has_changed.any():
            return
        has_jumped = commanded.driven & (np.abs(change) > possible)
        if has_jumped.any():
            has_jumped &= ~self._is_near_recent(command) & ~self._is_at_last_point()
        for joint in np.flatnonzero(has_jumped & has_goal).tolist():
            # Another publisher may be a restarted driver. If not, the disagreement will last.
            until = self._clock.uptime + _STILL_FOR if is_other[joint] else math.inf
            text = self._describe_jump(joint, before[joint], is_other[joint])
            self._jumps[joint] = _Jump(change[joint], until, text)
        is_adrift = ~commanded.is_exact() | commanded.displaced()
        # A new publisher replaces the driver only if that stays silent. Otherwise they disagree.
        replaced_at = received_at + _SLOWEST_DRIVER if is_new else -math.inf
        self.await_rest(has_jumped | (has_changed & is_adrift), replaced_at)

    def await_rest(self, joints: BoolArray, earliest: FloatArray | float = -math.inf) -> None:
        """Let these joints' readings settle, and an uptime [s] pass, before a motion starts."""
        until = np.maximum(self._moving_until, earliest).clip(self._clock.uptime + _STILL_FOR)
        self._moving_until = np.where(joints, until, self._moving_until)

    def note_foreign_command(self, joints: BoolArray) -> None:
        """Note that another node has just commanded these joints."""
        if not joints.any():
            return
        uptime, (shortest, longest) = self._clock.uptime, _QUIET_FOR
        period = uptime - self._commanded_at
        quiet = np.where(period < longest, (2 * period).clip(shortest, longest), shortest)
        until = np.maximum(uptime + quiet, self._commanded_until)
        self._commanded_at = np.where(joints, uptime, self._commanded_at)
        self._commanded_until = np.where(joints, until, self._commanded_until)
        self._jumps = {joint: jump for joint, jump in self._jumps.items() if not joints[joint]}

    def note_command(self, position: FloatArray) -> None:
        """Remember our (joints,) command of this tick, which the readings will follow."""
        recent, uptime = self._recent_commands, self._clock.uptime
        if len(recent) > 1 and recent[-2][0] == uptime:  # A simulated clock may stand still.
            recent.pop()
        recent.append((uptime, position))
        while len(recent) > 2 and recent[1][0] < uptime - _MAX_LAG:
            recent.popleft()

    def restart(self) -> None:
        """Accept that the joints may be anywhere, since a simulation was reset."""
        self._jumps.clear()

    def fault(self, joints: BoolArray) -> Fault | None:
        """Return the gravest reason not to move these joints, if there is one."""
        return self.reading_fault(joints) or self._interference(joints)

    def reading_fault(self, joints: BoolArray) -> Fault | None:
        """Return the gravest reason not to believe the readings of these joints."""
        return next(self._reading_faults(joints), None)

    def left_behind(self, error: FloatArray, velocity: FloatArray) -> str:
        """Say which joint the command runs away from, given the (joints,) errors and velocities.

        A jog has no goal at which that would show.
        """
        commanded, limits = self._commanded, self._limits
        joints = (np.abs(error) > commanded.arrival_tolerance) & (error * velocity > 0)
        joints &= self._measured.silence < SILENCE
        if joints.any():
            joints &= ~self._is_near_recent(commanded.position())
        if not joints.any():
            return ""
        joint, controller = int(joints.argmax()), self._settings.controller
        driver = f"the controller {controller} runs" if controller else "its drive is on"
        return (
            f"{limits.names[joint]} reads {abs(error[joint]):.3g} {limits.units[joint]} off its "
            f"command. Check that {driver}, nothing blocks the joint, and its encoder counts"
        )

    def _reading_faults(self, joints: BoolArray) -> Iterator[Fault]:
        measured, timeout = self._measured, self._settings.joint_states_timeout
        if names := self._names(joints & ~measured.heard):
            message = f"nothing on joint_states has named {names} yet; start the arm's driver"
            yield Fault(message, is_transient=True)
        if timeout and (names := self._names(joints & (measured.silence > timeout))):
            yield Fault(
                f"joint_states is stale: nothing about {names} has come in time. Check that the "
                f"arm's driver is running; joint_states_timeout is {timeout:g} s"
            )
        watched = list(compress(self._limits.names, joints.tolist()))
        yield from (Fault(text) for name, text in self._disagreements.items() if name in watched)
        if names := list_names([name for name in watched if name in self.unhomed]):
            yield Fault(
                f"the encoder of {names} is not homed, so its readings are not the joint's values. "
                "Home it first; on the emulator, call the service encoder_emulator/home and wait "
                "for its answer, as the joint may have to creep to an index pulse and back"
            )
        for joint, jump in self._jumps.items():
            if joints[joint] and self._clock.uptime < jump.until:
                yield Fault(jump.message)
        yield from self._beyond_limits(joints)

    def _interference(self, joints: BoolArray) -> Fault | None:
        if names := self._names(joints & (self._clock.uptime < self._commanded_until)):
            way = self._settings.controller or "joint_commands"
            message = f"another node is commanding {names} through {way}; stop it first"
            return Fault(message, is_transient=True)
        # The bound is for stamps from a clock that is behind ours.
        measured_at = np.maximum(self._measured.measured_at, self._measured.received_at - _MAX_LAG)
        if names := self._names(joints & (measured_at < self._moving_until)):
            return Fault(
                f"the reading of {names} jumps, or something else moves it. Wait until it rests, "
                "and check that joint_states has no second publisher that disagrees",
                is_transient=True,
            )
        return None

    def _beyond_limits(self, joints: BoolArray) -> Iterator[Fault]:
        """Find the readings that no command explains, from which a return would not be safe."""
        measured, limits = self._measured, self._limits
        position = measured.position
        excess = limits.excess(position)
        if not (excess[joints] > 0).any():
            return
        command = self._commanded.position()
        if self._settings.controller:  # It starts by holding the reading, however wrong that is.
            command = np.where(self._commanded.driven, command, np.nan)
        may_be_wrapped = measured.angular & np.isnan(command)
        may_be_wrapped &= excess > self._commanded.following_tolerance
        may_be_wrapped &= limits.excess(position - math.tau * np.sign(position)) == 0
        is_far = (excess > _MAX_EXCESS) & ~self._is_near_recent(command)
        is_far &= np.isnan(command) | self._commanded.displaced()
        for joint in np.flatnonzero(joints & (is_far | may_be_wrapped)):
            doubt = "a full turn off, or really" if may_be_wrapped[joint] else "implausibly far"
            yield Fault(
                f"{limits.names[joint]} reads {position[joint]:.3g} {limits.units[joint]}, which "
                f"is {doubt} beyond its limits [{limits.lower[joint]:g}, {limits.upper[joint]:g}]. "
                "Check the driver's units and zero, or bring the joint back by other means"
            )

    def _is_near_recent(self, command: FloatArray) -> BoolArray:
        """Return which readings lie within the range of the recent commands."""
        commands = np.array([command, *(position for _, position in self._recent_commands)])
        position = self._measured.position
        beyond = np.abs(
            position - position.clip(np.fmin.reduce(commands), np.fmax.reduce(commands))
        )
        return beyond <= self._commanded.following_tolerance + self._measured.noise

    def _is_at_last_point(self) -> BoolArray:
        """Return which readings are at a controller's goal, where a mock one may go at once."""
        commanded = self._commanded
        off = np.abs(self._measured.position - commanded.command.state_at(math.inf)[0])
        return (off <= commanded.following_tolerance) & bool(self._settings.controller)

    def _describe_jump(self, joint: int, before: float, is_other_publisher: bool) -> str:
        name, unit = self._limits.names[joint], self._limits.units[joint]
        after = self._measured.position[joint]
        if is_other_publisher:
            return disagreement(name, unit, (before, after))
        return (
            f"the reading of {name} is implausible: it jumped from {before:.3g} to {after:.3g} "
            f"{unit}, away from its command. Check its encoder, and that joint_states has no "
            "second publisher that disagrees. If the joint really is there, restart its driver"
        )

    def _names(self, joints: BoolArray) -> str:
        return list_names(list(compress(self._limits.names, joints.tolist())))
