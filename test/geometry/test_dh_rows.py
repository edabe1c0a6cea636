import numpy as np
import pytest
from numpy.testing import assert_allclose

from robokin_ros.geometry import dh_defect, dh_to_matrix, matrix_to_dh
from support.examples import of_kind
from support.models import refusal_of


@pytest.mark.parametrize("entry", of_kind("dh_inverse"))
def test_worked_examples(entry):
    matrix, expected = entry["input"]["T"], dict(entry["expected"])
    if expected.pop("is_dh"):
        assert matrix_to_dh(matrix)._asdict() == pytest.approx(expected, abs=1e-9)
        assert_allclose(dh_to_matrix(**expected), matrix, atol=1e-12)
    else:
        assert dh_defect(matrix) in refusal_of(matrix_to_dh, matrix)


def test_the_modified_row_is_craigs_matrix():
    alpha, a, d, theta = 0.7, 0.3, -0.2, 1.1
    ca, sa, ct, st = np.cos(alpha), np.sin(alpha), np.cos(theta), np.sin(theta)
    craig = [[ct, -st, 0, a], [st * ca, ct * ca, -sa, -sa * d], [st * sa, ct * sa, ca, ca * d]]
    assert_allclose(dh_to_matrix(alpha, a, d, theta, modified=True)[:3], craig, atol=1e-15)


@pytest.mark.parametrize("modified", [False, True])
def test_a_row_comes_back_from_its_matrix_even_when_typed(modified):
    for row in np.random.default_rng(0).uniform(-3, 3, (20, 4)):
        matrix = dh_to_matrix(*row, modified=modified)
        assert_allclose(matrix_to_dh(matrix, modified=modified), row, atol=1e-13)
        assert_allclose(matrix_to_dh(matrix.round(4), modified=modified), row, atol=1e-3)
        assert dh_defect(matrix, modified=not modified)


def test_the_reason_says_which_condition_fails():
    tilted = dh_to_matrix(0.5, 0, 0, 0.5, modified=True)
    assert "not perpendicular" in dh_defect(tilted)
    assert "pass 0.2 m apart" in dh_defect(np.eye(4) + 0.2 * np.outer([0, 1, 0, 0], [0, 0, 0, 1]))
