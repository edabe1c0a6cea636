"""The times of the emulator's ticks, including those that a late timer has missed."""

import math

MAX_TICKS_AT_ONCE = 100  # So that a jump of the clock does not flood the subscribers.
_EARLY_TOLERANCE = 0.1  # Of a period: a timer that fires this early still means the coming tick.


class TickSchedule:
    """Keeps the mean rate [Hz] where a delayed timer would skip periods. Times are in seconds.

    The times that it returns never precede a `now` that it was given before, so they can be
    interleaved with commands. A clock that is set back restarts it from there.

    Attributes:
        latest: The last `now` that `overdue` or `due` was given.
    """

    def __init__(self, rate: float, now: float) -> None:
        self._rate = rate
        self._origin = self.latest = now
        self._next = 1

    def overdue(self, now: float) -> list[float]:
        """Return the times of the ticks that were missed, which leaves out the current one."""
        current = self._number_at(now)
        if now < self.latest:
            self._next = current
        times = []
        if current > self._next:
            missed = range(max(self._next, current + 1 - MAX_TICKS_AT_ONCE), current)
            times = [max(self._origin + number / self._rate, self.latest) for number in missed]
            self._next = current
        self.latest = now
        return times

    def due(self, now: float) -> list[float]:
        """Return the times of the missed ticks, and `now` unless its tick has been taken."""
        times = self.overdue(now)
        if self._next == self._number_at(now):
            self._next += 1
            times.append(now)
        return times

    def time_left(self, now: float) -> float:
        """Return how long it is until the next tick; 0 if one is due."""
        return max(0.0, self._origin + self._next / self._rate - now)

    def _number_at(self, time: float) -> int:
        return math.floor((time - self._origin) * self._rate + _EARLY_TOLERANCE)
