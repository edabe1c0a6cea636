"""The state machine's own time, which neither jumps nor runs on during a stall."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.control.settings import Settings
from robokin_ros.trajectory.motion_limits import Limits

_FULL_RATE = 0.9999  # At full acceleration the rate only tends to 1.


class MotionClock:
    """Derives two times [s] from the caller's clock, which may stall, jump or not have started.

    Attributes:
        now: The caller's time at the latest event.
        rate: Of the motion time, from 0 to 1. After a stall it rises again from where the arm may
            have slowed to, like an industrial controller's speed override.
    """

    def __init__(self, now: float, settings: Settings, limits: Limits) -> None:
        self.now = self._last_tick = now
        self.rate = 1.0
        self._time = self._uptime = 0.0
        self._settings, self._limits = settings, limits
        self._longest_gap = settings.stall + 2 * settings.period

    @property
    def time(self) -> float:
        """The motion time, on which commands are defined."""
        gap = self.now - self._last_tick
        return self._time + (0.0 if self._is_stall(gap) else self.rate * gap)

    @property
    def uptime(self) -> float:
        """The time for timeouts. A stall does not count, since messages wait in queues then."""
        return self._uptime + min(self.now - self._last_tick, self._longest_gap)

    def set(self, now: float) -> float:
        """Note the time of an event. Return by how much [s] the clock was set back, or 0."""
        back, self.now = self.now - now, now
        if back > 0:
            self._last_tick -= back
        return back if back > self._settings.period else 0.0

    def tick(self, state: FloatArray) -> None:
        """Advance to `now`, from a tick whose command was this (3, joints) state."""
        gap, before = self.now - self._last_tick, self.rate
        if self._is_stall(gap):
            self.rate = before = max(before - gap * self._largest_change(state, 0.0), 0.0)
            gap = self._settings.period
        if self.rate < 1 and gap > 0:
            # Half of it, since the joints' own accelerations change within the period too.
            self.rate += gap * self._largest_change(state, self.rate) / 2
            self.rate = self.rate if self.rate < _FULL_RATE else 1.0
        self._time += gap * (before + self.rate) / 2
        self._uptime, self._last_tick = self.uptime, self.now

    def shift(self, seconds: float) -> None:
        """Correct the motion time, to agree with an external controller."""
        self._time += seconds

    def to_caller(self, time: float) -> float:
        """Return when a motion time is due on the caller's clock."""
        return self.now + (time - self.time)

    def from_caller(self, now: float) -> float:
        """Return the motion time at a time on the caller's clock."""
        return self.time + (now - self.now)

    def _is_stall(self, gap: float) -> bool:
        """An external controller goes on while we stall, so the motion time must too."""
        return gap > self._longest_gap and not self._settings.controller

    def _largest_change(self, state: FloatArray, rate: float) -> float:
        """Return how fast [1/s] the rate may change within the acceleration limits.

        A joint's true acceleration is rate² q'' + rate' q'. A client's trajectory may exceed the
        limits, so it counts as if it only reached them.
        """
        limits, (_, velocity, acceleration) = self._limits, state
        used = np.minimum(acceleration * np.sign(velocity), limits.acceleration).clip(0)
        speed = np.minimum(np.abs(velocity), limits.velocity)
        with np.errstate(divide="ignore", over="ignore"):
            return float(((limits.acceleration - rate**2 * used) / speed).min(initial=np.inf))
