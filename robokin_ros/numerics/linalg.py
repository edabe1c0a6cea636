"""Linear algebra on matrices so small that a call of LAPACK would cost more than the work.

There is one factorisation for each job: LU for square systems, L D Lᵀ for damped least squares
and for bands, and LQ for solutions of least norm. All are in Golub and Van Loan, Matrix
Computations, Johns Hopkins University Press, 2013. None allocates memory.
"""

import math

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper
from robokin_ros.jit.lanes import LANES, load, store

# A smaller pivot is replaced by this, so that a singular matrix gives huge numbers and not NaN.
_SMALLEST_PIVOT = 1e-20
_SHORTEST_ROW = 1e-12  # The same for a row whose entries would be about 1 at full rank.


@helper
def copy(source: FloatArray, destination: FloatArray) -> None:
    """Copy a vector; slice assignment is many times slower to compile and to run."""
    for i in range(len(source)):
        destination[i] = source[i]


@helper
def row_times(matrix: FloatArray, row: int, vector: FloatArray) -> float:
    """Return a row of a matrix times a vector."""
    total = 0.0
    for k in range(len(vector)):
        total += matrix[row, k] * vector[k]
    return total


@helper
def sum_of_squares(matrix: FloatArray, rows: int) -> float:
    """Return the squared Frobenius norm of a matrix's first rows."""
    total = 0.0
    for row in range(rows):
        total += row_times(matrix, row, matrix[row])
    return total


@helper
def _subtract_row(matrix: FloatArray, row: int, factor: float, other: int, first: int) -> None:
    """Subtract a multiple of another row, from a column on. Earlier entries may change too."""
    whole = matrix.shape[1] // LANES * LANES
    for k in range(first // LANES * LANES, whole, LANES):
        store(matrix, (row, k), load(matrix, (row, k)) - factor * load(matrix, (other, k)))
    for k in range(max(first, whole), matrix.shape[1]):
        matrix[row, k] -= factor * matrix[other, k]


@helper
def eliminate(matrix: FloatArray, columns: int) -> float:
    """Eliminate the first columns by Gauss's method with partial pivoting, in place.

    The matrix must be contiguous. The entries below its diagonal are then to be read as zeros.

    Returns:
        The magnitude of the smallest pivot.
    """
    smallest = math.inf
    for column in range(columns):
        pivot, largest = column, 0.0
        for row in range(column, len(matrix)):
            size = abs(matrix[row, column])
            pivot, largest = (row, size) if size > largest else (pivot, largest)
        for k in range(matrix.shape[1]):
            matrix[column, k], matrix[pivot, k] = matrix[pivot, k], matrix[column, k]
        if largest < _SMALLEST_PIVOT:
            matrix[column, column] = _SMALLEST_PIVOT
        smallest = min(smallest, abs(matrix[column, column]))
        for row in range(column + 1, len(matrix)):
            _subtract_row(matrix, row, matrix[row, column] / matrix[column, column], column, column)
    return smallest


@helper
def solve_in_place(matrix: FloatArray) -> float:
    """Overwrite B in the matrix [A B] with A⁻¹B; return the magnitude of the smallest pivot."""
    size = len(matrix)
    smallest = eliminate(matrix, size)
    for row in range(size - 1, -1, -1):
        for k in range(size, matrix.shape[1]):
            matrix[row, k] /= matrix[row, row]
        for earlier in range(row):
            factor = matrix[earlier, row]
            for k in range(size, matrix.shape[1]):
                matrix[earlier, k] -= factor * matrix[row, k]
    return smallest


@helper
def solve_damped(
    a: FloatArray, b: FloatArray, rows: int, damping: float, factors: FloatArray, y: FloatArray
) -> None:
    """Solve (A Aᵀ + damping I) y = b by L D Lᵀ, with only the first `rows` rows of A and b.

    `factors` is a square work array. It receives L below its diagonal, D⁻¹ on it and D Lᵀ above.
    """
    for i in range(rows):
        for j in range(i + 1):
            total = row_times(a, i, a[j]) + (damping if i == j else 0.0)
            for k in range(j):
                total -= factors[k, i] * factors[j, k]
            if j < i:
                factors[j, i], factors[i, j] = total, total * factors[j, j]
            else:
                factors[i, i] = 1 / max(total, damping)  # Only rounding can take it below that.
        total = b[i]
        for k in range(i):
            total -= factors[i, k] * y[k]
        y[i] = total
    for i in range(rows - 1, -1, -1):
        total = y[i] * factors[i, i]
        for k in range(i + 1, rows):
            total -= factors[k, i] * y[k]
        y[i] = total


@helper
def solve_banded(bands: FloatArray, b: FloatArray) -> None:
    """Overwrite B with A⁻¹B, for a positive definite A whose entry (i, i - k) is `bands[i, k]`.

    The bands receive L, and D⁻¹ in the diagonal's place. B's width must be a multiple of LANES.
    """
    size, width = bands.shape
    for i in range(size):
        reach = min(i, width - 1)
        for k in range(reach, 0, -1):  # The row first becomes that of L D.
            for further in range(k + 1, reach + 1):
                bands[i, k] -= bands[i, further] * bands[i - k, further - k]
        diagonal = bands[i, 0]
        for k in range(1, reach + 1):
            factor = bands[i, k] * bands[i - k, 0]
            diagonal, bands[i, k] = diagonal - factor * bands[i, k], factor
            _subtract_row(b, i, factor, i - k, 0)
        bands[i, 0] = 1 / diagonal
    for i in range(size - 1, -1, -1):
        for first in range(0, b.shape[1], LANES):
            store(b, (i, first), load(b, (i, first)) * bands[i, 0])
        for k in range(1, min(width, size - i)):
            _subtract_row(b, i, bands[i + k, k], i + k, 0)


@helper
def orthonormalise_rows(a: FloatArray, rank: int, c: FloatArray) -> None:
    """Overwrite the first `rank` rows of A with orthonormal rows Q = C A, and fill in the square C.

    This is modified Gram-Schmidt with the longest row first, so rows that are zero or that depend
    on others come last and are left out.
    """
    c[:] = 0.0
    for row in range(len(a)):
        c[row, row] = 1.0
    for done in range(rank):
        pivot, square = done, _SHORTEST_ROW**2
        for row in range(done, len(a)):
            candidate = row_times(a, row, a[row])
            if candidate > square:
                pivot, square = row, candidate
        _swap_and_scale(a, done, pivot, 1 / math.sqrt(square))
        _swap_and_scale(c, done, pivot, 1 / math.sqrt(square))
        for row in range(done + 1, len(a)):
            shared = row_times(a, row, a[done])
            for column in range(a.shape[1]):
                a[row, column] -= shared * a[done, column]
            for column in range(len(c)):
                c[row, column] -= shared * c[done, column]


@helper
def _swap_and_scale(matrix: FloatArray, row: int, pivot: int, factor: float) -> None:
    """Swap two rows, and multiply the one that is then at `row` by a factor."""
    for k in range(matrix.shape[1]):
        matrix[pivot, k], matrix[row, k] = matrix[row, k], matrix[pivot, k] * factor


@helper
def project_onto_solutions(
    q: FloatArray, c: FloatArray, rank: int, b: FloatArray, x: FloatArray, multipliers: FloatArray
) -> None:
    """Move x to the nearest solution of A x = b, given Q and C from `orthonormalise_rows`.

    The Lagrange multipliers λ are filled in too: the move is Aᵀλ.
    """
    multipliers[:] = 0.0
    for row in range(rank):
        shortfall = 0.0
        for k in range(len(b)):
            shortfall += c[row, k] * b[k]
        for k in range(len(x)):
            shortfall -= q[row, k] * x[k]
        for k in range(len(x)):
            x[k] += shortfall * q[row, k]
        for k in range(len(b)):
            multipliers[k] += shortfall * c[row, k]
