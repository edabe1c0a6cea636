"""The angle that a servo follows between its commands."""

from collections import deque

COMMAND_DELAY = 0.02  # [s]; leaves time for the next command to arrive, to interpolate towards it.


class Interpolator:
    """Interpolates the commanded motor angles linearly, as a drive does between bus cycles."""

    def __init__(self, angle: float) -> None:
        self._knots = deque([(0.0, angle)])  # (time [s], angle [rad])

    @property
    def holding(self) -> bool:
        """Whether the last command has been reached."""
        return len(self._knots) == 1

    def extend(self, now: float, angle: float, age: float) -> None:
        """Reach an angle that was commanded `age` seconds ago, in place of what was due later."""
        knots = self._knots
        due = now + (COMMAND_DELAY - age if age < COMMAND_DELAY else COMMAND_DELAY)
        while len(knots) > 1 and knots[-1][0] >= due:
            knots.pop()
        last_due, last_angle = knots[-1]
        if angle == last_angle:
            return
        if last_due < now:
            knots.append((now, last_angle))
        knots.append((due, angle))

    def at(self, time: float) -> tuple[float, float]:
        """Return the angle [rad] and its rate [rad/s]; time must not decrease."""
        knots = self._knots
        while len(knots) > 1 and knots[1][0] <= time:
            knots.popleft()
        start, angle = knots[0]
        if len(knots) == 1:
            return angle, 0.0
        end, next_angle = knots[1]
        rate = (next_angle - angle) / (end - start)
        return angle + rate * (time - start), rate
