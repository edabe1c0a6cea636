"""Integrates a joint's velocity commands into a position for its drive to follow."""

from collections import deque

from robokin_ros.drives.servo import COMMAND_DELAY, COMMAND_TIMEOUT
from robokin_ros.model.tree import Joint

_COMMANDS_AVERAGED = 10  # For the interval at which they come.


class VelocityStream:
    """The integral of velocity commands, within the joint's position limits.

    A command holds until the next is `COMMAND_DELAY` overdue, so the joint stops soon after the
    commands do. If the next one was only late, the travel of the pause is made up, just as a late
    position command makes it up.

    Attributes:
        end_time: [s] After it, a command begins a new stream.
    """

    def __init__(self, joint: Joint, time: float, position: float) -> None:
        self._joint = joint
        self._arrivals: deque[float] = deque(maxlen=_COMMANDS_AVERAGED)
        self._velocity = 0.0
        self.end_time = self._pause_time = time
        self.move_to(time, position)

    def command(self, time: float, velocity: float) -> None:
        """Go on at a velocity [rad/s or m/s]."""
        self.move_to(time, self._position(time))
        self._velocity = velocity
        arrivals = self._arrivals
        arrivals.append(time)
        interval = (time - arrivals[0]) / (len(arrivals) - 1) if len(arrivals) > 1 else None
        self._pause_time = self.end_time = time + COMMAND_TIMEOUT
        if interval is not None:
            self._pause_time = min(self.end_time, time + interval + COMMAND_DELAY)

    def move_to(self, time: float, position: float) -> None:
        """Integrate from this position on. From beyond a limit, the joint can only come back."""
        self._start_time, self._start = time, position
        self._lower = min(self._joint.lower, position)
        self._upper = max(self._joint.upper, position)

    def at(self, time: float) -> tuple[float, float]:
        """Return the position and the velocity at a time [s]."""
        position = self._position(max(self._start_time, min(time, self._pause_time)))
        is_moving = time < self._pause_time and not self.is_blocked(position)
        return position, self._velocity if is_moving else 0.0

    def is_blocked(self, position: float) -> bool:
        """Return whether a position is at the limit towards which the velocity points."""
        if self._velocity > 0:
            return position >= self._upper
        return self._velocity < 0 and position <= self._lower

    def _position(self, time: float) -> float:
        position = self._start + self._velocity * (time - self._start_time)
        return min(max(position, self._lower), self._upper)
