"""Solves the elimination of `raghavan_roth.py` as an eigenvalue problem, and recovers the joints.

The method is that of Manocha and Canny, "Efficient inverse kinematics for general 6R
manipulators", IEEE Transactions on Robotics and Automation 10(5), 1994. The 12x12 matrix
A x3² + B x3 + C is singular where x3 is an eigenvalue of the 24x24 companion matrix

    M = [  0       I   ]
        [-A⁻¹C  -A⁻¹B]

Its null vector there holds the monomials of x4 and x5, and the other three joints follow in closed
form. Where A is ill conditioned, the generalised eigenvalue problem avoids its inverse.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.ik.analytic.loop_closure import (
    Motions,
    Triple,
    are_revolute,
    fill_links,
    locked_joint_error,
    remaining_motion,
    write_joints,
)
from robokin_ros.ik.analytic.paden_kahan import Invariant, frame_of_third, point, solve_transform
from robokin_ros.ik.analytic.raghavan_roth import dialytic_matrix, motion_for
from robokin_ros.ik.analytic.trig_equations import signs_of, slide, turn
from robokin_ros.ik.joint_wrapping import joint_distance
from robokin_ros.ik.levenberg_marquardt import MANY_STALLS, newton, scratch_for
from robokin_ros.ik.tolerances import (
    ACCEPT_ALL,
    ILL_CONDITIONED,
    POLISHED,
    SINGULAR,
    WELL_CONDITIONED,
)
from robokin_ros.jit import helper, kernel
from robokin_ros.jit.lanes import LANES, stack_array, where
from robokin_ros.kinematics.kernels.rank_check import clearly_regular
from robokin_ros.kinematics.kernels.se3 import Motion, dot, move, read_frame, subtract
from robokin_ros.numerics.eigenvalues import find_eigenvalues
from robokin_ros.numerics.linalg import copy, solve_in_place

_ORDER = 24
# Of A. The error of M's eigenvalues grows with its square, and that of the QZ algorithm with it.
_MAX_CONDITION_TO_INVERT, _MAX_CONDITION = 1e4, 1e9
_INFINITE = 1e-30  # The denominator that the QZ algorithm's infinite eigenvalues are given.
_CLOSED = 1e-4  # A simple eigenvalue closes the loop far better than this.
_ROUGHLY_CLOSED = 0.03  # Still good if Newton's method makes a root of its own from it.
_NEARLY_REAL = 1e-3  # [rad] A complex pair this near the real axis may be a double real root.
_MAX_IMAGINARY = 0.5  # [rad] Beyond this the real part says nothing, whatever the tolerance.
_GOOD = 0.1 * POLISHED  # Most eigenvalues give a residual below this, and need no Newton step.
_SAME_ROOT = 1e-5  # Two eigenvalues that are polished to within this have met the same root.

# The last three joints are in general position, so any point on the last axis and any mix of the
# first joint's invariants will do.
_POINT_ON_AXIS = point((0.0, 0.0, 0.37))
_REVOLUTE_INVARIANT = Invariant((0.0, 0.0, 0.6), 0.8)
_PRISMATIC_INVARIANT = Invariant((0.6, 0.8, 0.0), 0.0)


def solve_by_elimination(
    chain: RecordArray, loop: RecordArray, hidden: int, pose: FloatArray, tolerance: float
) -> tuple[FloatArray, int]:
    """Return the (k, n) roots for a target, with the limits ignored, and their conditioning.

    It is SINGULAR unless every real eigenvalue gave a root of its own, or at most a double one.

    Args:
        chain: The packed chain, without limits.
        loop: The packed loop. Its hidden and its last unknown must be revolute.
        hidden: Which of the unknowns 0, 1 and 2 is θ3.
        pose: The 4x4 target.
        tolerance: From `residual_tolerance`.
    """
    condition, links, matrix, companion = eigenproblem(loop, hidden, pose)
    rows = np.zeros((_ORDER, len(chain) - 1))
    if not condition < _MAX_CONDITION:
        return rows[:0], SINGULAR
    real, imaginary, failed = np.empty(_ORDER), np.empty(_ORDER), False
    if condition >= _MAX_CONDITION_TO_INVERT or not find_eigenvalues(companion, real, imaginary):
        real, imaginary, failed = _generalised_eigenvalues(matrix)
    count, conditioning = _recover_roots(
        chain, loop, hidden, pose, links, matrix, real, imaginary, tolerance, rows
    )
    return rows[:count], SINGULAR if failed else conditioning


def _generalised_eigenvalues(matrix: FloatArray) -> tuple[FloatArray, FloatArray, bool]:
    """Return the parts of the eigenvalues by the slower QZ algorithm, and whether it failed."""
    from scipy.linalg.lapack import dggev

    (c, b, a), leading, companion = matrix, np.eye(_ORDER), np.eye(_ORDER, k=12)
    leading[12:, 12:], companion[12:] = a, -np.hstack([c, b])
    real, imaginary, weight, *_, failed = dggev(companion, leading, compute_vl=0, compute_vr=0)
    weight = np.maximum(weight, _INFINITE)
    return real / weight, imaginary / weight, bool(failed)


@kernel
def eigenproblem(
    loop: RecordArray, hidden: int, pose: FloatArray
) -> tuple[float, FloatArray, FloatArray, FloatArray]:
    """Return an estimate of A's condition number, the links, the matrices [C, B, A], and M."""
    links, system = np.empty((6, 4, 4)), np.empty((12, 36))
    fill_links(loop, read_frame(pose), np.empty(0), links)  # There are no redundancy parameters.
    matrix = dialytic_matrix(loop, links, hidden)
    for row in range(12):  # The system is [A C B].
        for k in range(12):
            c, b, a = matrix[0, row, k], matrix[1, row, k], matrix[2, row, k]
            system[row, k], system[row, 12 + k], system[row, 24 + k] = a, c, b
    condition = 1 / solve_in_place(system)
    solved, companion = system[:, 12:], np.zeros((_ORDER, _ORDER))  # The first is A⁻¹ [C B].
    for row in range(12):
        companion[row, row + 12] = 1.0
        for k in range(_ORDER):
            companion[row + 12, k] = -solved[row, k]
            condition = max(condition, abs(solved[row, k]))
    return condition, links, matrix, companion


@helper
def _fill_null_vector(matrix: FloatArray, x3: float, monomials: FloatArray) -> None:
    """Fill in the monomials by the powers of x4 and x5, from one step of inverse iteration."""
    c, b, a, system = matrix[0], matrix[1], matrix[2], stack_array((12, 13))
    for row in range(12):
        for k in range(12):
            system[row, k] = c[row, k] + x3 * (b[row, k] + x3 * a[row, k])
        system[row, 12] = 1 / (row + 1.3)  # Any right side that has no pattern.
    solve_in_place(system)
    for row in range(12):
        monomials[row // 3, row % 3] = system[row, 12]


@helper
def _best_ratio(numerators: FloatArray, denominators: FloatArray) -> tuple[float, float]:
    """Of equal fractions, return the one with the largest entries, which has the most digits."""
    best = 0.0, 0.0
    for i in range(numerators.shape[0]):
        for j in range(numerators.shape[1]):
            if abs(numerators[i, j]) + abs(denominators[i, j]) > abs(best[0]) + abs(best[1]):
                best = numerators[i, j], denominators[i, j]
    return best


@helper
def _first_three(loop: RecordArray, hidden: int, matrix: FloatArray, x3: float) -> Triple:
    """Return unknowns 0 to 2. Each of x4 and x5 is a ratio of neighbouring monomials."""
    monomials = stack_array((4, 3))
    _fill_null_vector(matrix, x3, monomials)
    x4 = _best_ratio(monomials[1:], monomials[:-1])
    x5 = _best_ratio(monomials[:, 1:], monomials[:, :-1])
    fractions, revolute = ((x3, 1.0), x4, x5), are_revolute(loop, 0)
    return (
        _spread_motion(revolute[0], fractions[(3 - hidden) % 3]),
        _spread_motion(revolute[1], fractions[(4 - hidden) % 3]),
        _spread_motion(revolute[2], fractions[(5 - hidden) % 3]),
    )


@helper
def _spread_motion(revolute: bool, fraction: tuple[float, float]) -> Motion:
    cosine, sine, d = motion_for(revolute, fraction[0], fraction[1])
    return turn(cosine, sine) if revolute else slide(d)


@helper
def _completed(
    loop: RecordArray, links: FloatArray, first_three: Triple
) -> tuple[Motions, int, float]:
    """Add θ2, θ1 and θ6. Return all six, the branch that closes the loop best, and its miss."""
    total, revolute = remaining_motion(links, first_three), are_revolute(loop, 3)
    between = read_frame(links[3]), read_frame(links[4])
    invariant = _REVOLUTE_INVARIANT if revolute[0] else _PRISMATIC_INVARIANT
    last_three, outcome = solve_transform(
        revolute, between, total, _POINT_ON_AXIS, invariant, signs_of(2), ACCEPT_ALL
    )
    made = move(frame_of_third(last_three[0], last_three[1], between), last_three[2])
    square = where(outcome.exists, 0.0, math.inf)
    for column in range(4):
        difference = subtract(made[column], total[column])
        square = square + dot(difference, difference)
    branch = int(square[1] < square[0])
    return first_three + last_three, branch, math.sqrt(square[branch])


@helper
def _multiplicity(real: FloatArray, imaginary: FloatArray, k: int, angle: float) -> int:
    """Count the eigenvalues within an angle [rad] of a real one, as rounding splits them."""
    count, radius = 0, angle * (1 + real[k] ** 2) / 2
    for other in range(_ORDER):
        count += abs(real[other] - real[k]) + abs(imaginary[other]) < radius
    return count


@kernel
def _recover_roots(
    chain: RecordArray,
    loop: RecordArray,
    hidden: int,
    pose: FloatArray,
    links: FloatArray,
    matrix: FloatArray,
    real: FloatArray,
    imaginary: FloatArray,
    tolerance: float,
    rows: FloatArray,
) -> tuple[int, int]:
    """Turn real eigenvalues into polished rows, and nearly real ones into rough rows.

    A target just out of reach makes a double root complex. It moves by about the square root of
    the tolerance, and the small multiples below leave a margin on that.
    """
    joints, target = rows.shape[1], read_frame(pose)
    roots, scratch = stack_array((joints, LANES)), scratch_for(joints)
    count, conditioning, root_tolerance = 0, WELL_CONDITIONED, math.sqrt(tolerance)
    for k in range(_ORDER):
        # The imaginary part of θ3. Of a conjugate pair, only the upper one is taken.
        off_real = 2 * imaginary[k] / (1 + real[k] ** 2 + imaginary[k] ** 2)
        if not 0 <= off_real < min(max(4 * root_tolerance, _NEARLY_REAL), _MAX_IMAGINARY):
            continue
        first_three = _first_three(loop, hidden, matrix, real[k])
        motions, branch, closure = _completed(loop, links, first_three)
        # Two roots that share x3 mix their monomials, so the loop does not close.
        repeated = closure > _CLOSED + 10 * off_real and off_real < _NEARLY_REAL
        spurious = locked_joint_error(loop, motions)[branch] > root_tolerance + 10 * off_real
        if spurious or (off_real and closure > 20 * root_tolerance):
            conditioning = SINGULAR if repeated else conditioning
            continue
        write_joints(loop, motions, roots)
        copy(roots[:, branch], rows[count])
        sound = not off_real and closure < _ROUGHLY_CLOSED
        if sound:
            sound = newton(chain, target, rows[count], MANY_STALLS, scratch, _GOOD) < POLISHED
        for earlier in range(count):
            sound = sound and joint_distance(chain, rows[earlier], rows[count]) > _SAME_ROOT
        if not sound:
            # A regular root is a simple eigenvalue, so a twin of that belongs to another root.
            has_twin = _multiplicity(real, imaginary, k, _SAME_ROOT) > 1
            repeated |= has_twin and clearly_regular(chain, rows[count : count + 1], joints)
            # Three or more mix their monomials, even where the loop happens to close.
            repeated |= _multiplicity(real, imaginary, k, 2 * _NEARLY_REAL) > 2
            conditioning = max(conditioning, SINGULAR if repeated else ILL_CONDITIONED)
        count += 1
    return count, conditioning
