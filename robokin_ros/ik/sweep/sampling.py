"""Solves the closed form over the whole range of its redundancy parameter.

The range is cut into intervals, which are halved until every branch that may be within the limits
takes only a short step across each. A *sample* is what the closed form gives at one value, with a
lane for each branch. Its first n rows are the joints, and the constants below name the others.
Lengths in joint space are in each joint's unit: a radian, or the arm's size.
"""

import math
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.ik.analytic.closed_form import solve_closed_form
from robokin_ros.ik.joint_wrapping import UNDECIDED, joint_difference
from robokin_ros.ik.numeric.self_motion import FULL_TURN, MAX_LIMIT
from robokin_ros.ik.tolerances import DEFAULT_TOLERANCE, SINGULAR, residual_tolerance
from robokin_ros.jit import helper, subroutine
from robokin_ros.jit.lanes import (
    LANES,
    Lanes,
    any_of,
    load,
    maximum,
    minimum,
    spread,
    stack_array,
    store,
    where,
)
from robokin_ros.kinematics.kernels.se3 import Frame

EXTRA_ROWS = 7  # The margins of the three equations, and last the state:
ABSENT, OUTSIDE, INSIDE = range(3)  # The branch has no root, or one beyond or within the limits.

_INTERVALS = 24  # At first.
_OFFSET = 0.0137  # Moves the first values off round angles, and beyond the limits of a length.
_MAX_HALVINGS = 36  # A branch that still jumps then passes through a singularity.
_TOUCHING = residual_tolerance()  # A branch this near the limits may meet them within tolerance.
_FOLD_SHARE = 0.25  # Of the longest step, for the one at which a branch turns into another.


class Resolution(NamedTuple):
    """The longest step along a branch, and the longest in which it crosses a limit."""

    step: float
    at_limit: float


@helper
def half_range(chain: RecordArray, joint: int) -> float:
    """Return half of a joint's range, which is infinite if it can take every angle."""
    width = chain[joint]["upper"] - chain[joint]["lower"]
    return math.inf if chain[joint]["is_periodic"] and width >= FULL_TURN else width / 2


@helper
def _middle(chain: RecordArray, joint: int) -> float:
    half = half_range(chain, joint)
    return chain[joint]["lower"] + half if half < math.inf else 0.0


@subroutine
def take_sample(
    chain: RecordArray,
    loop: RecordArray,
    target: Frame,
    value: float,
    sample: FloatArray,
) -> bool:
    """Fill in the sample at a value of the parameter, and return whether it can be trusted.

    Each angle is given within half a turn of the middle of its range.
    """
    joints = len(sample) - EXTRA_ROWS
    parameters = stack_array(joints)
    for joint in range(joints):
        parameters[joint] = value
    outcome = solve_closed_form(loop, target, parameters, DEFAULT_TOLERANCE, sample)
    excess, least = spread(0.0), outcome.margins[0]
    for joint in range(joints):
        middle, unit = _middle(chain, joint), chain[joint]["unit"]
        offset = joint_difference(chain, joint, middle, load(sample, (joint, 0))) * unit
        store(sample, (joint, 0), middle + offset)
        excess = maximum(excess, abs(offset) - half_range(chain, joint))
    for row, margin in enumerate(outcome.margins):
        store(sample, (joints + row, 0), margin)
        least = minimum(least, margin)
    exists = least > 0
    store(sample, (len(sample) - 1, 0), where(exists, where(excess > 0, OUTSIDE, INSIDE), ABSENT))
    is_quartic, is_singular = least != least, outcome.conditioning == SINGULAR
    return not any_of(is_quartic | is_singular | (exists & ~outcome.exists))


@helper
def _sag(square: Lanes) -> Lanes:
    """Return how far a smooth quantity may stray from its chord, over a step of this square."""
    return 0.5 * minimum(square, np.sqrt(square))


@helper
def _judge(
    chain: RecordArray,
    solved_first: tuple[int, int],
    left: FloatArray,
    right: FloatArray,
    resolution: Resolution,
) -> tuple[bool, bool]:
    """Return whether an interval has to be halved, and whether a branch just misses the limits.

    `solved_first` has the parameter, and the joint that the first equation gives.
    """
    joints = len(left) - EXTRA_ROWS
    square = before_first = before_second = jump = spread(0.0)
    beyond = spread(-math.inf)  # How far the whole chord stays beyond a limit.
    for joint in range(joints):
        start, end = load(left, (joint, 0)), load(right, (joint, 0))
        change = joint_difference(chain, joint, start, end)
        square = square + change * change
        before_first = where(joint == solved_first[0], change * change, before_first)
        before_second = where(joint == solved_first[1], change * change, before_second)
        half = half_range(chain, joint) / chain[joint]["unit"]
        if half < math.inf:
            centre = start + change * (chain[joint]["unit"] / 2)
            away = abs(joint_difference(chain, joint, _middle(chain, joint), centre))
            beyond = maximum(beyond, away - abs(change) / 2 - half)
            jump = maximum(jump, where(chain[joint]["is_periodic"], abs(end - start), 0.0))
    start, end = load(left, (len(left) - 1, 0)), load(right, (len(left) - 1, 0))
    best, worst = maximum(start, end), minimum(start, end)
    shortfall = dip = spread(-math.inf)
    # A margin changes only with the joints that are known before its equation is solved.
    for equation, moved in enumerate((before_first, before_first + before_second, square)):
        for row in range(joints + 2 * equation, joints + 2 * equation + 2):
            start, end = load(left, (row, 0)), load(right, (row, 0))
            shortfall = maximum(shortfall, -maximum(start, end) - _sag(moved))
            if equation < 2:  # A wrist that nearly straightens shows in the length of the step.
                dip = maximum(dip, _sag(moved) - minimum(start, end))
    # Where two branches nearly meet, each bends sharply.
    may_bend = (dip > 0) & (worst != ABSENT)
    stray = _sag(square) + where(may_bend, resolution.step, 0.0)
    may_solve = (shortfall < 0) & (beyond < stray)
    longest = where(worst == ABSENT, _FOLD_SHARE * resolution.step, resolution.step)
    longest = where((worst == OUTSIDE) | (jump > math.pi), resolution.at_limit, longest)
    is_coarse = may_solve & (may_bend | (best != INSIDE) | (square > longest * longest))
    return any_of(is_coarse), any_of(may_solve & (best == OUTSIDE) & (square < _TOUCHING**2))


@helper
def sweep(
    chain: RecordArray,
    loop: RecordArray,
    parameter: int,
    target: Frame,
    resolution: Resolution,
    samples: FloatArray,
) -> int:
    """Fill in (N, n + EXTRA_ROWS, LANES) samples in order; return their number, or UNDECIDED.

    An angle goes all the way round, so that the last sample repeats the first.
    """
    joints, unit = samples.shape[1] - EXTRA_ROWS, chain[parameter]["unit"]
    for joint in range(joints):
        is_bounded = half_range(chain, joint) < MAX_LIMIT * chain[joint]["unit"]
        if not (is_bounded or chain[joint]["is_periodic"]):
            return UNDECIDED
    half = math.pi if chain[parameter]["is_periodic"] else half_range(chain, parameter)
    reached = _middle(chain, parameter) - half - _OFFSET * unit
    width = 2 * (half + _OFFSET * unit * (not chain[parameter]["is_periodic"])) / _INTERVALS
    if not take_sample(chain, loop, target, reached, samples[0]):
        return UNDECIDED
    count, solved_first = 1, (parameter, loop[0]["unknown_joint"][2])
    # The samples that lie ahead form a stack, with the nearest on top.
    ahead = stack_array((_MAX_HALVINGS + 1, joints + EXTRA_ROWS, LANES))
    values, top = stack_array(len(ahead)), -1
    shortest, end = 0.75 * width / 2**_MAX_HALVINGS, reached + (_INTERVALS - 0.5) * width
    while reached < end or top >= 0:
        value = reached + width
        if top >= 0:
            is_coarse, touches = _judge(
                chain, solved_first, samples[count - 1], ahead[top], resolution
            )
            if touches:
                return UNDECIDED
            if not is_coarse:
                for row in range(joints + EXTRA_ROWS):
                    store(samples, (count, row, 0), load(ahead, (top, row, 0)))
                reached, count, top = values[top], count + 1, top - 1
                continue
            value = (reached + values[top]) / 2
        if value - reached < shortest or count + top + 1 >= len(samples):
            return UNDECIDED
        top += 1
        values[top] = value
        if not take_sample(chain, loop, target, value, ahead[top]):
            return UNDECIDED
    return count
