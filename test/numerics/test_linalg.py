"""The small factorisations against NumPy's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from robokin_ros.numerics import linalg


def random_matrix(rows, columns, rank):
    random = np.random.default_rng([rows, columns, rank])
    return random.normal(size=(rows, rank)) @ random.normal(size=(rank, columns))


def test_a_square_system_is_solved_although_its_first_pivot_is_zero():
    system = random_matrix(12, 15, 12)
    system[0, 0] = 0
    expected = np.linalg.solve(system[:, :12], system[:, 12:])
    linalg.solve_in_place(system)
    assert_allclose(system[:, 12:], expected, rtol=1e-9)


@pytest.mark.parametrize(("rows", "columns", "rank"), [(6, 7, 6), (6, 4, 4), (3, 5, 2)])
def test_damped_least_squares_reads_only_the_first_rows(rows, columns, rank):
    a, b, y = random_matrix(6, columns, rank), np.arange(1.0, 7), np.empty(6)
    linalg.solve_damped(a, b, rows, 0.01, np.empty((6, 6)), y)
    expected = np.linalg.solve(a[:rows] @ a[:rows].T + 0.01 * np.eye(rows), b[:rows])
    assert_allclose(y[:rows], expected, rtol=1e-9)


@pytest.mark.parametrize(("columns", "rank"), [(6, 6), (9, 6), (5, 3), (2, 2)])
def test_the_nearest_solution_is_that_of_the_pseudoinverse(columns, rank):
    a = random_matrix(6, columns, rank)
    start, b = np.linspace(-1, 1, columns), a @ np.ones(columns)
    q, c, x, multipliers = a.copy(), np.empty((6, 6)), start.copy(), np.empty(6)
    linalg.orthonormalise_rows(q, rank, c)
    assert_allclose(q[:rank] @ q[:rank].T, np.eye(rank), atol=1e-12)
    assert_allclose(c[:rank] @ a, q[:rank], atol=1e-12)
    linalg.project_onto_solutions(q, c, rank, b, x, multipliers)
    assert_allclose(x - start, np.linalg.pinv(a, 1e-10) @ (b - a @ start), atol=1e-10)
    assert_allclose(x - start, a.T @ multipliers, atol=1e-10)


@pytest.mark.parametrize(("size", "width"), [(1, 2), (3, 4), (20, 2), (21, 4)])
def test_a_banded_system_is_solved(size, width):
    random = np.random.default_rng(size)
    bands, b = random.uniform(-1, 1, (size, width)), random.normal(size=(size, 16))
    bands[:, 0] += 2 * width
    lower = sum(np.diag(bands[k:, k], -k) for k in range(min(width, size)))
    expected = np.linalg.solve(lower + np.tril(lower, -1).T, b)
    linalg.solve_banded(bands, b)
    assert_allclose(b, expected, atol=1e-14)
