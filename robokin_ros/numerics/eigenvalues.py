"""The eigenvalues of a small real matrix, without eigenvectors.

The matrix is reduced to Hessenberg form, and then Francis's double-shift QR steps split off one or
two eigenvalues after another. Both use Householder reflections, as in Golub and Van Loan, Matrix
Computations, Johns Hopkins University Press, 2013. LAPACK does the same, but at this size it takes
three times as long.
"""

import math

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, in_place_kernel
from robokin_ros.jit.lanes import LANES, load, spread, stack_array, store

_EPSILON = 2.0**-52
_MAX_STEPS = 30  # For one eigenvalue. Two are usual.
_UNUSUAL_SHIFT_EVERY = 10  # Steps; it ends the cycles that the usual shifts can fall into.


@in_place_kernel
def find_eigenvalues(a: FloatArray, real: FloatArray, imaginary: FloatArray) -> bool:
    """Fill in the parts of the eigenvalues, and return whether the iteration converged.

    The matrix is overwritten. Its order must be a multiple of LANES.
    """
    _reduce_to_hessenberg(a)
    last, steps = len(a) - 1, 0
    while last >= 0:
        first = last  # Of the last block on the diagonal that does not split.
        while first > 0 and not _splits(a, first):
            first -= 1
        if first == last:
            real[last], imaginary[last] = a[last, last], 0.0
        elif first == last - 1:
            _solve_two_by_two(a, first, real, imaginary)
        elif steps < _MAX_STEPS:
            steps += 1
            _francis_step(a, first, last, steps % _UNUSUAL_SHIFT_EVERY == 0)
            continue
        else:
            return False
        last, steps = first - 1, 0
    return True


@helper
def _reduce_to_hessenberg(a: FloatArray) -> None:
    """Clear each column below its subdiagonal, with the reflection I - v vᵀ on both sides."""
    order = len(a)
    v = stack_array(order)
    for column in range(order - 2):
        square = 0.0
        for row in range(order):
            v[row] = a[row, column] if row > column else 0.0
            square += v[row] * v[row]
        if square == 0:
            continue
        length = math.copysign(math.sqrt(square), v[column + 1])
        v[column + 1] += length
        factor = 1 / (length * v[column + 1])
        for start in range(column // LANES * LANES, order, LANES):
            product = spread(0.0)
            for row in range(column + 1, order):
                product = product + v[row] * load(a, (row, start))
            product = product * factor
            for row in range(column + 1, order):
                store(a, (row, start), load(a, (row, start)) - v[row] * product)
        for row in range(order):
            product = spread(0.0)
            for start in range(0, order, LANES):
                product = product + load(v, start) * load(a, (row, start))
            along = _total(product) * factor
            for start in range(0, order, LANES):
                store(a, (row, start), load(a, (row, start)) - along * load(v, start))
        for row in range(column + 2, order):
            a[row, column] = 0.0


@helper
def _total(x: FloatArray) -> float:
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))


@helper
def _splits(a: FloatArray, row: int) -> bool:
    """Return whether the entry left of a row's diagonal is only rounding, and if so clear it."""
    size = abs(a[row - 1, row - 1]) + abs(a[row, row])
    # The neighbours on the subdiagonal count too, since imaginary pairs have no diagonal.
    size += abs(a[row - 1, row - 2]) if row > 1 else 0.0
    size += abs(a[row + 1, row]) if row + 1 < len(a) else 0.0
    if abs(a[row, row - 1]) <= _EPSILON * size:
        a[row, row - 1] = 0.0
    return a[row, row - 1] == 0


@helper
def _solve_two_by_two(a: FloatArray, k: int, real: FloatArray, imaginary: FloatArray) -> None:
    corner, product = a[k + 1, k + 1], a[k, k + 1] * a[k + 1, k]
    half = (a[k, k] - corner) / 2
    discriminant = half * half + product
    root = math.sqrt(abs(discriminant))
    if discriminant < 0:
        real[k] = real[k + 1] = corner + half
        imaginary[k], imaginary[k + 1] = root, -root
    else:
        larger = half + math.copysign(root, half)  # Free of cancellation.
        real[k], real[k + 1] = corner + larger, corner - (product / larger if larger else 0.0)
        imaginary[k] = imaginary[k + 1] = 0.0


@helper
def _francis_step(a: FloatArray, first: int, last: int, is_unusual: bool) -> None:
    """Shift a block by the eigenvalues of its last 2x2, and chase the bulge down its diagonal."""
    p, q, product = a[last - 1, last - 1], a[last, last], a[last - 1, last] * a[last, last - 1]
    if is_unusual:
        size = abs(a[last, last - 1]) + abs(a[last - 1, last - 2])
        p, q, product = q + 0.75 * size, q + 0.75 * size, -0.4375 * size * size
    # The first column of (A - p I)(A - q I) - product I, over its subdiagonal entry.
    p, q = a[first, first] - p, a[first, first] - q
    x = (p * q - product) / a[first + 1, first] + a[first, first + 1]
    y, z = p + q + (a[first + 1, first + 1] - a[first, first]), a[first + 2, first + 1]
    for k in range(first, last):
        third = min(k + 2, last)  # The last reflection has only two rows, and z = 0.
        if k > first:
            x, y, z = a[k, k - 1], a[k + 1, k - 1], a[third, k - 1] if third > k + 1 else 0.0
        length = math.copysign(math.sqrt(x * x + y * y + z * z), x)
        if length == 0:
            continue
        if k > first:
            a[k, k - 1], a[k + 1, k - 1], a[third, k - 1] = -length, 0.0, 0.0
        # The reflection is I - (1, v1, v2)ᵀ (w0, w1, w2).
        x += length
        v1, v2, w0, w1, w2 = y / x, z / x, x / length, y / length, z / length
        for column in range(k, last + 1):
            along = a[k, column] + v1 * a[k + 1, column] + v2 * a[third, column]
            a[k, column] -= w0 * along
            a[third, column] -= w2 * along
            a[k + 1, column] -= w1 * along
        for row in range(min(k + 3, last), first - 1, -1):
            along = a[row, k] + v1 * a[row, k + 1] + v2 * a[row, third]
            a[row, k] -= w0 * along
            a[row, third] -= w2 * along
            a[row, k + 1] -= w1 * along
