"""Interpolates commanded motor angles linearly, as a drive does between bus cycles.

The knots are rows of a time [s] and an angle [rad]. The rows after the last have an infinite time.
"""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.drives.servo import COMMAND_DELAY
from robokin_ros.jit import brief_kernel, helper

_ROWS = 512  # Enough for commands at 25 kHz. Beyond that, a command replaces the one before.


def knots_at_rest(angles: FloatArray) -> FloatArray:
    """Return the (n, rows, 2) knots of n motors that stay where they are."""
    knots = np.full((len(angles), _ROWS, 2), np.inf)
    knots[:, 0, 0], knots[:, 0, 1] = 0.0, angles
    return knots


@helper
def is_holding(knots: FloatArray) -> bool:
    """Return whether the last command has been reached."""
    return bool(knots[1, 0] == np.inf)


@brief_kernel
def extend(knots: FloatArray, now: float, angle: float, age: float) -> None:
    """Reach an angle that was commanded `age` seconds ago, in place of what was due later."""
    due, last = now + (COMMAND_DELAY - age if age < COMMAND_DELAY else COMMAND_DELAY), 0
    while last < _ROWS - 4 and knots[last + 1, 0] < due:
        last += 1
    row = last + 1
    while knots[row, 0] < np.inf:
        knots[row, 0] = np.inf
        row += 1
    if angle == knots[last, 1]:
        return
    if knots[last, 0] < now:
        last += 1
        knots[last, 0], knots[last, 1] = now, knots[last - 1, 1]
    knots[last + 1, 0], knots[last + 1, 1] = due, angle


@helper
def setpoint_at(knots: FloatArray, time: float) -> tuple[float, float]:
    """Return the angle [rad] and its rate [rad/s], and forget the knots that have been passed."""
    while knots[1, 0] <= time and not is_holding(knots):
        row = 0
        while knots[row, 0] < np.inf:
            knots[row, 0], knots[row, 1] = knots[row + 1, 0], knots[row + 1, 1]
            row += 1
    start, angle = knots[0, 0], knots[0, 1]
    if is_holding(knots):
        return angle, 0.0
    rate = (knots[1, 1] - angle) / (knots[1, 0] - start)
    return angle + rate * (time - start), rate
