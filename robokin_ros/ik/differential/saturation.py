"""Kernels that scale a task velocity as little as bounds on the joint velocities allow.

They find the largest s ≤ 1 for which J q̇ = s v has a solution within the bounds, and of those
solutions the one of least weighted norm. That is the problem of Flacco, De Luca and Khatib,
"Control of redundant robots under hard joint constraints: saturation in the null space", IEEE
Trans. Robotics 31(3), 2015. It is solved here as a parametric quadratic program, by following the
solution from s = 0 and changing one saturated joint at a time.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.jit import brief_kernel, helper, kernel
from robokin_ros.numerics.linalg import orthonormalise_rows, sum_of_squares

_SINGULAR = 1e-6  # Of the Jacobian's norm; a weaker direction counts as lost.
_IN_RANGE = 1e-5  # Of the velocity; this much of it may lie in lost directions.
_SLACK = 1e-6  # Of the velocity; a joint on its limit that is needed for less does not stop it.
_MAX_ROUNDING = 0.05  # Of the velocity; the most that is put down to the rounding in a file.
_NOISE = 1e-9  # Relative to the largest entry of a vector, or to orthonormal rows.
_ON_LIMIT = 1e-6  # [rad or m] Admits a limit that was printed with six decimals.
_CHANGES_PER_JOINT = 8  # Of the saturated set. Only a cycle among ties could need more.

_Work = tuple[FloatArray, FloatArray, FloatArray, FloatArray]


@brief_kernel
def fill_bounds(chain: RecordArray, q: FloatArray, speeds: FloatArray, bounds: FloatArray) -> None:
    """Fill in the (2, n) lowest and highest velocities: ±speeds, or 0 out of a position limit."""
    for joint in range(len(q)):
        bounds[0, joint] = -speeds[joint] if q[joint] > chain[joint]["lower"] + _ON_LIMIT else 0.0
        bounds[1, joint] = speeds[joint] if q[joint] < chain[joint]["upper"] - _ON_LIMIT else 0.0


@helper
def _largest(vector: FloatArray, start: int, stop: int) -> float:
    """Return the largest magnitude in a range; a slice would cost more than the loop."""
    largest = 0.0
    for index in range(start, stop):
        largest = max(largest, abs(vector[index]))
    return largest


@helper
def _factorise(a: FloatArray, most: int, weakest: float, q: FloatArray, c: FloatArray) -> int:
    """Return the rank of A, up to `most`, and fill in Q = C A.

    That many rows of Q are orthonormal. The other rows of C span the null space of Aᵀ.
    """
    rank = most
    for _ in range(2):
        for row in range(len(a)):
            for column in range(a.shape[1]):
                q[row, column] = a[row, column]
        orthonormalise_rows(q, rank, c)
        tried, rank = rank, 0
        while rank < tried and sum_of_squares(c, rank + 1) * weakest**2 < 1:
            rank += 1
        if rank == tried:
            break
    return rank


@helper
def _multiply(matrix: FloatArray, vector: FloatArray, product: FloatArray) -> None:
    for row in range(len(matrix)):
        total = 0.0
        for column in range(len(vector)):
            total += matrix[row, column] * vector[column]
        product[row] = total


@helper
def _fill_slopes(
    a: FloatArray, b: FloatArray, slack: float, side: FloatArray, work: _Work, slopes: FloatArray
) -> bool:
    """Fill in how Aᵀλ changes along the next piece of the path; return whether s grows along it.

    Where the free joints cannot produce b, only the multipliers λ change, in the null space of
    those joints' columns, until that frees a joint.
    """
    (rows, joints), (free, q, c, cb) = a.shape, work
    for row in range(rows):
        for joint in range(joints):
            free[row, joint] = 0.0 if side[joint] else a[row, joint]
    rank = _factorise(free, rows, _NOISE, q, c)
    _multiply(c, b, cb)
    grows = _largest(cb, rank, rows) <= slack
    for joint in range(joints):
        slope = 0.0
        for row in range(0 if grows else rank, rank if grows else rows):
            if side[joint]:
                for k in range(rows):
                    slope += cb[row] * c[row, k] * a[k, joint]
            elif grows:
                slope += cb[row] * q[row, joint]
        slopes[joint] = slope
    return grows


@helper
def _follow_path(
    a: FloatArray, b: FloatArray, slack: float, bounds: FloatArray, y: FloatArray, side: FloatArray
) -> float:
    """Return the largest s ≤ 1 for A x = s b. The least x is y = Aᵀλ, clipped to the bounds.

    `side` receives -1 or 1 for each joint whose lower or upper bound keeps s below 1. A joint
    is not to blame if the others miss b by no more than `slack`.
    """
    scale, slopes = 0.0, np.empty(len(y))
    work = np.empty_like(a), np.empty_like(a), np.empty((len(a), len(a))), np.empty(len(a))
    for _ in range(_CHANGES_PER_JOINT * len(y)):
        grows = _fill_slopes(a, b, slack, side, work, slopes)
        noise = _NOISE * _largest(slopes, 0, len(y))
        length, changing = 1 - scale if grows else math.inf, -1
        for joint in range(len(y)):
            if abs(slopes[joint]) > noise and side[joint] * slopes[joint] <= 0:
                is_upper = side[joint] > 0 if side[joint] else slopes[joint] > 0
                to_bound = max((bounds[int(is_upper), joint] - y[joint]) / slopes[joint], 0.0)
                if to_bound < length:
                    length, changing = to_bound, joint
        if length == math.inf:
            for joint in range(len(y)):
                side[joint] *= abs(slopes[joint]) > noise
            break
        for joint in range(len(y)):
            y[joint] += length * slopes[joint]
        if changing < 0:
            side[:] = 0.0
            return 1.0
        scale += length if grows else 0.0
        side[changing] = 0.0 if side[changing] else math.copysign(1.0, slopes[changing])
    return scale


@kernel
def scale_velocity(
    jacobian: FloatArray,
    velocity: FloatArray,
    bounds: FloatArray,
    row_scale: FloatArray,
    units: FloatArray,
    most_rank: int,
    rounding: float,
    result: FloatArray,
) -> float:
    """Return the scale s. It is 0, with no joint to blame, if the velocity is not in J's range.

    Args:
        jacobian: (m, n).
        velocity: (m,).
        bounds: (2, n) the lowest and the highest joint velocities, with 0 between them.
        row_scale: (m,) makes the rows dimensionless.
        units: (2, n) each joint's unit, and how many of those it moves at the same cost.
        most_rank: Further directions are only due to the rounding in the robot's file.
        rounding: The share of the joints' motion that this rounding may misdirect.
        result: (2, n) zeros. Receives the joint velocities, and `side` of `_follow_path`.
    """
    rows, joints = jacobian.shape
    scaled, wanted = np.empty((rows, joints)), velocity * row_scale
    for row in range(rows):
        for joint in range(joints):
            scaled[row, joint] = row_scale[row] * jacobian[row, joint] * units[0, joint]
    # Orthonormal rows take the arm's own conditioning out of the later decisions on rank.
    a, c, b = np.empty((rows, joints)), np.empty((rows, rows)), np.empty(rows)
    weakest = max(_SINGULAR * math.sqrt(sum_of_squares(scaled, rows) / rows), _NOISE)
    rank = _factorise(scaled, most_rank, weakest, a, c)
    _multiply(c, wanted, b)
    size = _largest(wanted, 0, rows)
    forgiven = min(rounding * _largest(b, 0, rank), _MAX_ROUNDING * size)
    if _largest(b, rank, rows) > _IN_RANGE * size + forgiven:
        return 0.0
    if size == 0:
        return 1.0
    weighted_bounds = np.empty((2, joints))
    for joint in range(joints):
        for row in range(rank):
            a[row, joint] *= units[1, joint]
        for end in range(2):
            weighted_bounds[end, joint] = bounds[end, joint] / (units[0, joint] * units[1, joint])
    slack = _SLACK * size + forgiven
    scale = _follow_path(a[:rank], b[:rank], slack, weighted_bounds, result[0], result[1])
    for joint in range(joints):
        unclipped = result[0, joint] * units[0, joint] * units[1, joint]
        result[0, joint] = min(max(unclipped, bounds[0, joint]), bounds[1, joint]) if scale else 0.0
    return scale
