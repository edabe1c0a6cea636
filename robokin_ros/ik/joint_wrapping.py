"""Joint limits and full turns: which 2π-equivalent of each angle to report, and in what order.

`chain` is a packed chain. Distances are in each joint's `unit`: a radian, or the arm's size.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.jit import brief_kernel, helper, in_place_kernel, kernel
from robokin_ros.jit.lanes import (
    LANES,
    Lanes,
    any_of,
    count_of,
    lane_numbers,
    load,
    maximum,
    minimum,
    spread,
    stack_array,
    store,
    where,
)
from robokin_ros.numerics.linalg import copy

ROUNDING = 1e-12  # A root this far beyond a limit is on it.
MAX_SEED = 1e6  # Beyond this an angle wrapped to the seed would lose digits.
UNDECIDED = -1  # In place of a number of solutions: a slower route has to decide.
_ON_LIMIT = 1e-6  # [rad] An inexact root this far beyond a limit may stand for one on it.
_HALF_TURN = 0.5 + 1e-14  # [turns] The bias settles the tie between -π and +π in favour of +π.


@helper
def wrap_to_limits(chain: RecordArray, joint: int, value: Lanes, seed: float) -> Lanes:
    """Return the 2π-equivalent of a value that is within the limits and nearest the seed.

    If there is none, return the one nearest the limits. A length is returned as it is.
    """
    if not chain[joint]["is_periodic"]:
        return value
    value = value + math.tau * np.floor((seed - value) * (1 / math.tau) + _HALF_TURN)
    excess = _excess(chain, joint, value)
    if not any_of(excess != 0):
        return value
    past = value - np.copysign(math.tau * np.ceil(abs(excess) * (1 / math.tau)), excess)
    short = past + np.copysign(math.tau, excess)  # One turn less leaves it on its own side.
    is_nearer = abs(_excess(chain, joint, past)) < abs(_excess(chain, joint, short))
    return where(is_nearer | (excess == 0), past, short)


@helper
def _excess(chain: RecordArray, joint: int, value: Lanes) -> Lanes:
    """Return how far a value is above its limits, or if negative below them."""
    lower, upper = chain[joint]["lower"] - ROUNDING, chain[joint]["upper"] + ROUNDING
    return value - minimum(maximum(value, lower), upper)


@helper
def clamp(chain: RecordArray, joint: int, value: Lanes) -> Lanes:
    """Return the nearest value within the limits."""
    return minimum(maximum(value, chain[joint]["lower"]), chain[joint]["upper"])


@helper
def joint_difference(chain: RecordArray, joint: int, start: Lanes, end: Lanes) -> Lanes:
    """Return the shortest change from one value of a joint to another, modulo full turns."""
    change = end - start
    if chain[joint]["is_periodic"]:
        change = change - math.tau * np.floor(change * (1 / math.tau) + 0.5)
    return change / chain[joint]["unit"]


@helper
def joint_distance(chain: RecordArray, a: FloatArray, b: FloatArray) -> float:
    """Return the Euclidean distance between two configurations, modulo full turns."""
    square = 0.0
    for joint in range(len(a)):
        square += joint_difference(chain, joint, a[joint], b[joint]) ** 2
    return math.sqrt(square)


@kernel
def wrap_rows(chain: RecordArray, rows: FloatArray, seed: FloatArray, excess: FloatArray) -> None:
    """Wrap (N, n) rows in place, and fill in how far each is still beyond the limits."""
    for k in range(len(rows)):
        excess[k] = 0.0
        for joint in range(len(seed)):
            value = rows[k, joint] = wrap_to_limits(chain, joint, rows[k, joint], seed[joint])
            beyond = abs(value - clamp(chain, joint, value)) / chain[joint]["unit"]
            excess[k] = max(excess[k], beyond)


@helper
def select_and_sort(
    chain: RecordArray,
    roots: FloatArray,
    exists: FloatArray,
    seed: FloatArray,
    tolerance: float,
    rows: FloatArray,
) -> int:
    """Fill in `rows` with the roots that are within the limits, nearest the seed first.

    Args:
        chain: The packed chain.
        roots: (n, k), with k a multiple of LANES; overwritten.
        exists: (k,) 1 for each column that is a root, and otherwise 0.
        seed: (n,).
        tolerance: From `residual_tolerance`.
        rows: (K, n), with K at most k. Those that are left over become NaN.

    Returns:
        The number of rows. It is UNDECIDED if they do not fit, or if a root is beyond a limit by
        less than the tolerance, since that one may be a solution once it is clamped.
    """
    distances, count = stack_array(len(exists)), 0
    for first in range(0, len(exists), LANES):
        excess = distance = spread(0.0)
        for joint in range(len(seed)):
            value = wrap_to_limits(chain, joint, load(roots, (joint, first)), seed[joint])
            inside = clamp(chain, joint, value)
            store(roots, (joint, first), inside)
            away = inside - seed[joint]
            distance = distance + chain[joint]["weight"] * (away * away)
            excess = maximum(excess, abs(value - inside) * (1 / chain[joint]["unit"]))
        is_kept = (load(exists, first) > 0) & (excess <= tolerance)
        if any_of(is_kept & (excess > 2 * ROUNDING)):
            return UNDECIDED
        count += count_of(is_kept)
        store(distances, first, where(is_kept, distance, np.inf))
        for joint in range(len(seed)):
            store(roots, (joint, first), where(is_kept, load(roots, (joint, first)), np.nan))
    places = stack_array(len(exists))
    for first in range(0, len(exists), LANES):  # Counting the nearer roots needs no branch.
        distance, number, nearer = load(distances, first), first + lane_numbers(), spread(0.0)
        for other in range(len(exists)):
            wins_tie = (distances[other] == distance) & (other < number)
            nearer = nearer + where((distances[other] < distance) | wins_tie, 1.0, 0.0)
        store(places, first, nearer)
    for k in range(len(exists)):
        if places[k] < len(rows):
            copy(roots[:, k], rows[int(places[k])])
    return count if count <= len(rows) else UNDECIDED


@in_place_kernel
def select_and_sort_rows(
    chain: RecordArray, rows: FloatArray, seed: FloatArray, tolerance: float
) -> int:
    """Do the same for (k, n) roots, in place."""
    width = (len(rows) + LANES - 1) // LANES * LANES
    roots, exists = stack_array((len(seed), width)), stack_array(width)
    for k in range(width):
        copy(rows[min(k, len(rows) - 1)], roots[:, k])
        exists[k] = k < len(rows)
    return select_and_sort(chain, roots, exists, seed, tolerance, rows)


@kernel
def turn_into_limits(chain: RecordArray, stacks: FloatArray, seed: FloatArray) -> None:
    """Wrap the angles that full turns can bring within the limits, and leave the others.

    Each of the (N, K, n) stacks is then sorted by distance from the seed. Rows of NaN stay last.
    """
    distances = np.empty(stacks.shape[1])
    for rows in stacks:
        for k in range(len(rows)):
            distance = 0.0
            for joint in range(len(seed)):
                if not chain[joint]["lower"] <= rows[k, joint] <= chain[joint]["upper"]:
                    value = wrap_to_limits(chain, joint, rows[k, joint], seed[joint])
                    if abs(value - clamp(chain, joint, value)) <= _ON_LIMIT:
                        rows[k, joint] = value
                distance += chain[joint]["weight"] * (rows[k, joint] - seed[joint]) ** 2
            place = k
            while place > 0 and distance < distances[place - 1]:  # An insertion sort.
                for joint in range(len(seed)):
                    before, after = rows[place - 1, joint], rows[place, joint]
                    rows[place - 1, joint], rows[place, joint] = after, before
                distances[place] = distances[place - 1]
                place -= 1
            distances[place] = distance


@brief_kernel
def is_seed(seed: FloatArray, joints: int) -> bool:
    """Return whether a seed has that many values, all finite and within ±MAX_SEED."""
    usable = len(seed) == joints
    for joint in range(len(seed)):
        usable &= abs(seed[joint]) <= MAX_SEED
    return usable
