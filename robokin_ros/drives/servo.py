"""What all kinds of servo share, and the ideal one.

A servo takes and gives joint units [rad or m], measured on the motor's side of any backlash.
"""

import math
from typing import NamedTuple

COMMAND_DELAY = 0.02  # [s]; leaves time for the next command to arrive, to interpolate towards it.
COMMAND_TIMEOUT = 0.25  # [s] without a command, after which an ideal motor counts as at rest.


class MotorState(NamedTuple):
    """The state of a simulated motor.

    Attributes:
        speed: The speed of its shaft [rad/s].
        voltage: The voltage across its armature [V].
        current: The current in its armature [A].
        torque: The torque at its shaft [N m].
        saturated: Whether the voltage or the current is at its limit.
        effort: The effort at the joint [N m or N].
    """

    speed: float
    voltage: float
    current: float
    torque: float
    saturated: bool
    effort: float


class IdealServo:
    """A servo without dynamics: its position is the last one commanded."""

    def __init__(self, position: float) -> None:
        self.position = position
        self.velocity = 0.0
        self._commanded_at = -math.inf

    def command(self, time: float, position: float, velocity: float | None, age: float) -> None:
        """Go to a position at once. The velocity defaults to the mean since the last command."""
        interval = time - age - self._commanded_at
        if velocity is not None:
            self.velocity = velocity
        elif interval > 0:
            moving = interval <= COMMAND_TIMEOUT
            self.velocity = (position - self.position) / interval if moving else 0.0
        self.position = position
        self._commanded_at = time - age

    def advance(self, time: float) -> None:
        """Advance to `time` [s since power-up]."""
        if time - self._commanded_at > COMMAND_TIMEOUT:
            self.velocity = 0.0
