"""Joint limits and full turns: which of a root's windings to report, and in what order."""

import math

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, kernel
from robokin_ros.kinematics.table import LOWER, PERIODIC, UNIT, UPPER

ROUNDING = 1e-12  # A root this far beyond a limit is on it.
UNDECIDED = -1
MAX_SEED = 1e6  # Beyond this a winding near the seed would lose digits.


@helper
def wind(table: FloatArray, joint: int, value: float, seed: float) -> float:
    """Return the winding inside the limits that is nearest the seed, or else nearest them."""
    if not table[joint, PERIODIC]:
        return value
    lower, upper = table[joint, LOWER] - ROUNDING, table[joint, UPPER] + ROUNDING
    # The small bias settles the tie at a half turn in favour of +π.
    value += math.tau * np.floor((seed - value) * (1 / math.tau) + (0.5 + 1e-14))
    if lower <= value <= upper:
        return value
    if value > upper:
        below = value - math.tau * np.ceil((value - upper) * (1 / math.tau))
        return below if lower - below < below + math.tau - upper else below + math.tau
    above = value + math.tau * np.ceil((lower - value) * (1 / math.tau))
    return above if above - upper < lower - (above - math.tau) else above - math.tau


@helper
def clamp(table: FloatArray, joint: int, value: float) -> float:
    """Return the nearest value within the limits."""
    return min(max(value, table[joint, LOWER]), table[joint, UPPER])


@helper
def gap(table: FloatArray, joint: int, start: float, end: float) -> float:
    """Return the shortest change from one value of a joint to another, in the joint's unit."""
    change = end - start
    if table[joint, PERIODIC]:
        change -= math.tau * np.floor(change * (1 / math.tau) + 0.5)
    return change / table[joint, UNIT]


@helper
def separation(table: FloatArray, a: FloatArray, b: FloatArray) -> float:
    """Return the distance between two configurations, modulo full turns."""
    square = 0.0
    for joint in range(len(a)):
        square += gap(table, joint, a[joint], b[joint]) ** 2
    return math.sqrt(square)


@kernel
def wind_rows(table: FloatArray, rows: FloatArray, seed: FloatArray, excess: FloatArray) -> None:
    """Wind each row in place, and fill in how far it is still beyond the limits."""
    for k in range(len(rows)):
        excess[k] = 0.0
        for joint in range(len(seed)):
            value = rows[k, joint] = wind(table, joint, rows[k, joint], seed[joint])
            beyond = abs(value - clamp(table, joint, value)) / table[joint, UNIT]
            excess[k] = max(excess[k], beyond)


@helper
def _distance(rows: FloatArray, k: int, seed: FloatArray) -> float:
    square = 0.0
    for joint in range(len(seed)):
        square += (rows[k, joint] - seed[joint]) ** 2
    return square


@kernel
def arrange(
    table: FloatArray,
    roots: FloatArray,
    count: int,
    seed: FloatArray,
    slack: float,
    rows: FloatArray,
) -> int:
    """Fill in the roots that are within limits, nearest the seed first, and return their number.

    The answer is UNDECIDED if a root is within `slack` beyond a limit, or the rows do not suffice.
    """
    kept = 0
    for k in range(count):
        excess = 0.0
        for joint in range(len(seed)):
            value = wind(table, joint, roots[k, joint], seed[joint])
            roots[k, joint] = clamp(table, joint, value)
            if roots[k, joint] != value:
                excess = max(excess, abs(value - roots[k, joint]) / table[joint, UNIT])
        if excess > slack:
            continue
        if excess > 2 * ROUNDING or kept == len(rows):
            return UNDECIDED
        place, distance = kept, _distance(roots, k, seed)
        while place and _distance(rows, place - 1, seed) > distance:
            for joint in range(len(seed)):
                rows[place, joint] = rows[place - 1, joint]
            place -= 1
        for joint in range(len(seed)):
            rows[place, joint] = roots[k, joint]
        kept += 1
    return kept


@helper
def is_seed(seed: FloatArray, joints: int) -> bool:
    """Return whether a seed can be used just as it is."""
    usable = len(seed) == joints
    for joint in range(len(seed)):
        usable &= abs(seed[joint]) <= MAX_SEED
    return usable
