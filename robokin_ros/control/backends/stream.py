"""Carrying a command out by sending the drives a setpoint at every tick."""

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import BoolArray
from robokin_ros.control.backends.base import Backend
from robokin_ros.control.events import Reading, Setpoint
from robokin_ros.control.settings import SILENCE


@dataclass(eq=False)
class CommandStream(Backend):
    """Sends setpoints while the robot moves, and leaves the drives to others at rest.

    The one exception is an emulator that restarts, which has to be told where the arm was. A real
    arm is somewhere already, and would jump.
    """

    _sent_at: float | None = None
    _is_emulated: bool = False
    _listeners: int = 0

    @property
    def has_finished(self) -> bool:
        """Whether the command has come to rest."""
        return self._clock.time >= self._commanded.command.end

    def start(self) -> None:
        """Nothing is needed: the next tick follows the new command."""

    def stop(self) -> None:
        """Brake within the acceleration limits."""
        commanded = self._commanded
        commanded.start(commanded.current().braking(self._clock.time, commanded.limits))

    def tick(self) -> None:
        """Send the setpoint of this instant."""
        commanded, now = self._commanded, self._clock.now
        joints = commanded.driven
        if commanded.pinned.any() and not joints.any():
            joints = commanded.pinned & self._may_restore()
        if joints.any() and now != self._sent_at:  # A simulated clock may not have moved.
            position, velocity, _ = commanded.current().state_at(self._clock.time)[:, joints]
            names = [commanded.limits.names[joint] for joint in np.flatnonzero(joints)]
            self._emit(Setpoint(now, names, position, velocity * self._clock.rate))
            self._sent_at = now

    def rest(self, settled: BoolArray) -> None:
        """Fall silent."""
        self._commanded.rest(settled & ~self._commanded.pinned)

    def set_listeners(self, listeners: int, is_emulated: bool) -> None:
        """Note how many subscribe to the setpoints, and whether the arm is the emulator."""
        self._is_emulated, has_joined = is_emulated, listeners > self._listeners
        self._listeners = listeners
        if has_joined:
            self._pin(self._is_silent())

    def before_reading(self, reading: Reading) -> None:
        """Keep the command if this may be a restarted emulator that has not heard it."""
        measured = self._commanded.measured
        if self._is_emulated and (is_other := measured.publisher != reading.publisher).any():
            self._pin(is_other & ~np.isnan(measured.by_joint(reading.positions)))

    def after_reading(self) -> None:
        """Trust the readings again once they all agree with the command."""
        commanded = self._commanded
        if commanded.pinned.any() and (unhomed := self._supervisor.unhomed):
            # Homing moves such a joint, and the old command would then pull it back in one step.
            commanded.pinned &= self._is_silent() | ~np.isin(commanded.limits.names, list(unhomed))
        if commanded.pinned.any() and not self._settings.controller:
            error = np.abs(commanded.measured.position - commanded.position())
            is_off = np.where(
                commanded.driven, error > commanded.following_tolerance, commanded.displaced()
            )
            commanded.pinned &= (is_off | self._is_silent())[commanded.pinned].any()

    def _pin(self, joints: BoolArray) -> None:
        commanded = self._commanded
        if self._is_emulated and commanded.revision:
            commanded.pin(joints & commanded.measured.heard)

    def _is_silent(self) -> BoolArray:
        return self._commanded.measured.silence > SILENCE + 3 * self._settings.period

    def _may_restore(self) -> bool:
        """Whether the emulator is down or is elsewhere, and it is not a second publisher's word."""
        joints = self._commanded.pinned
        return bool(self._is_silent()[joints].all()) or not self._supervisor.fault(joints)
