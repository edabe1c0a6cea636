"""The QR algorithm against LAPACK's."""

import numpy as np
import pytest
from scipy.linalg import block_diag, companion
from scipy.optimize import linear_sum_assignment

from robokin_ros.numerics.eigenvalues import find_eigenvalues

RANDOM = np.random.default_rng(0)
ROTATION = np.linalg.qr(RANDOM.normal(size=(24, 24)))[0]
HARD = {
    "zero": np.zeros((8, 8)),
    "triangular": np.triu(RANDOM.normal(size=(16, 16))),
    "a cycle, on which the usual shifts stall": np.roll(np.eye(8), 1, axis=0),
    "repeated pairs": ROTATION @ block_diag(*[[[0, 1], [-1, 0]]] * 12) @ ROTATION.T,
    "companion": companion(np.poly(np.linspace(-2, 2, 8))),
    "large": 1e4 * RANDOM.normal(size=(24, 24)),
}


def assert_has_lapacks_eigenvalues(matrix):
    real, imaginary = np.empty((2, len(matrix)))
    assert find_eigenvalues(np.array(matrix, order="C"), real, imaginary)
    distances = np.abs(np.linalg.eigvals(matrix)[:, None] - (real + 1j * imaginary))
    assert distances[linear_sum_assignment(distances)].max() <= 1e-11 * np.abs(matrix).max()


@pytest.mark.parametrize("order", [8, 16, 24])
def test_random_matrices(order):
    for matrix in np.random.default_rng(order).normal(size=(200, order, order)):
        assert_has_lapacks_eigenvalues(matrix)


@pytest.mark.uncompiled
@pytest.mark.parametrize("name", HARD)
def test_special_matrices(name):
    assert_has_lapacks_eigenvalues(HARD[name])


def test_a_matrix_of_nan_does_not_converge():
    assert not find_eigenvalues(np.full((8, 8), np.nan), *np.empty((2, 8)))
