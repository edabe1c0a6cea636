"""The mass matrix and forward dynamics, from inverse dynamics at unit accelerations.

This is method 1 of M. W. Walker and D. E. Orin, "Efficient dynamic computer simulation of robotic
mechanisms", Journal of Dynamic Systems, Measurement, and Control, 1982. It holds with mimic joints.
"""

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.dynamics.rnea import fill_efforts
from robokin_ros.jit import kernel
from robokin_ros.numerics.linalg import solve_in_place


@kernel
def fill_mass_matrix(bodies: RecordArray, q: FloatArray, matrix: FloatArray) -> None:
    """Write the mass matrix into the first n rows and columns of a matrix."""
    rest, unit, column = np.zeros(len(q)), np.zeros(len(q)), np.empty(len(q))
    for j in range(len(q)):
        unit[j] = 1.0
        fill_efforts(bodies, q, rest, unit, 0.0, column)
        unit[j] = 0.0
        for i in range(j, len(q)):  # One half of it, so that it is symmetric to the last bit.
            matrix[i, j] = matrix[j, i] = column[i]


@kernel
def fill_mass_matrices(bodies: RecordArray, q: FloatArray, matrices: FloatArray) -> None:
    """Fill in the (N, n, n) mass matrices of (N, n) configurations."""
    for k in range(len(q)):
        fill_mass_matrix(bodies, q[k], matrices[k])


@kernel
def solve_accelerations(bodies: RecordArray, q: FloatArray, efforts: FloatArray) -> FloatArray:
    """Overwrite (N, n) efforts with M⁻¹ times them.

    Returns:
        For each row, the smallest pivot of M over its largest entry: about 0 where M is singular.
    """
    size = q.shape[1]
    system, regularity = np.empty((size, size + 1)), np.empty(len(q))
    for k in range(len(q)):
        fill_mass_matrix(bodies, q[k], system)
        largest = 0.0
        for i in range(size):
            system[i, size], largest = efforts[k, i], max(largest, system[i, i])
        pivot = solve_in_place(system)
        regularity[k] = pivot / largest if largest > 0 else 0.0
        for i in range(size):
            efforts[k, i] = system[i, size]
    return regularity
