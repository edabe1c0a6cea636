"""The mass matrix and forward dynamics, from inverse dynamics at unit accelerations.

This is method 1 of M. W. Walker and D. E. Orin, "Efficient dynamic computer simulation of robotic
mechanisms", Journal of Dynamic Systems, Measurement, and Control, 1982. It holds with mimic joints.
"""

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.dynamics.rnea import fill_efforts, work_array
from robokin_ros.jit import helper, kernel
from robokin_ros.numerics.linalg import solve_in_place

_SINGULAR = 1e-14  # A smaller pivot, beside the largest entry, is rounding.


@helper
def fill_mass_matrix(bodies: RecordArray, q: FloatArray, matrix: FloatArray) -> None:
    """Write the mass matrix into the first n rows and columns of a matrix."""
    rest, unit, column = np.zeros(len(q)), np.zeros(len(q)), np.empty(len(q))
    work = work_array(bodies)
    for j in range(len(q)):
        unit[j] = 1.0
        fill_efforts(bodies, work, 0.0, q, rest, unit, column)
        unit[j] = 0.0
        for i in range(j, len(q)):  # One half of it, so that it is symmetric to the last bit.
            matrix[i, j] = matrix[j, i] = column[i]


@kernel
def fill_mass_matrices(bodies: RecordArray, q: FloatArray, matrices: FloatArray) -> None:
    """Fill in the (N, n, n) mass matrices of (N, n) configurations."""
    for k in range(len(q)):
        fill_mass_matrix(bodies, q[k], matrices[k])


@kernel
def fill_accelerations(
    bodies: RecordArray, q: FloatArray, qd: FloatArray, efforts: FloatArray, qdd: FloatArray
) -> int:
    """Fill in (N, n) accelerations. Return the first row whose mass matrix is singular, or -1."""
    size = q.shape[1]
    system, work = np.empty((size, size + 1)), work_array(bodies)
    rest, bias = np.zeros(size), np.empty(size)
    for k in range(len(q)):
        fill_mass_matrix(bodies, q[k], system)
        fill_efforts(bodies, work, 1.0, q[k], qd[k], rest, bias)
        largest = 0.0
        for i in range(size):
            system[i, size], largest = efforts[k, i] - bias[i], max(largest, system[i, i])
        if solve_in_place(system) < _SINGULAR * largest or (size > 0 and largest == 0):
            return k
        for i in range(size):
            qdd[k, i] = system[i, size]
    return -1
