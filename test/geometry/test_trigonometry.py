from math import cos, pi, sin

import numpy as np
import pytest

from robokin_ros.geometry import solve_cos_sin, solve_cos_sin_system
from support.examples import of_kind
from support.models import refusal_of


@pytest.mark.parametrize("entry", of_kind("trig_equation"))
def test_worked_equations(entry):
    roots = solve_cos_sin(**entry["input"])
    assert sorted(roots.angles) == pytest.approx(sorted(entry["expected"]["solutions"]), abs=1e-9)
    assert not roots.every_angle


@pytest.mark.parametrize("entry", of_kind("linear_cos_sin"))
def test_worked_systems(entry):
    (angle,) = solve_cos_sin_system(entry["input"]["A"], entry["input"]["b"]).angles
    found = {"angle": angle, "cos": cos(angle), "sin": sin(angle)}
    assert found == pytest.approx(entry["expected"], abs=1e-9)


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_the_generating_angle_is_a_root_at_any_scale(scale):
    for a, b, c, d, angle in np.random.default_rng(0).uniform(-3, 3, (30, 5)):
        matrix = scale * np.array([[a, b], [c, d]])
        right = matrix @ (cos(angle), sin(angle))
        assert abs(solve_cos_sin(*matrix[0], right[0]).angles - angle).min() < 1e-9
        assert solve_cos_sin_system(matrix, right).angles == pytest.approx([angle])


def test_zero_coefficients_give_every_angle_or_none():
    assert solve_cos_sin(0, 0, 0).every_angle
    assert solve_cos_sin_system(np.zeros((2, 2)), [0, 0]).every_angle
    for roots in (solve_cos_sin(0, 0, 1), solve_cos_sin_system(np.zeros((2, 2)), [0, 1])):
        assert not roots.every_angle and not len(roots.angles)


def test_a_negative_double_root_lies_opposite():
    assert solve_cos_sin(2, 0, -2).angles == pytest.approx([pi])


def test_a_system_off_the_unit_circle_has_no_root():
    roots = solve_cos_sin_system(np.eye(2), [0.6, 0.9])
    assert not len(roots.angles) and "1.17" in roots.message


def test_parallel_equations_are_one_or_contradict():
    assert len(solve_cos_sin_system([[3, 4], [6, 8]], [2, 4]).angles) == 2
    assert "contradict" in solve_cos_sin_system([[3, 4], [6, 8]], [2, 5]).message


def test_bad_input_is_named():
    assert "c is nan" in refusal_of(solve_cos_sin, 1, 1, np.nan)
    assert "2x2" in refusal_of(solve_cos_sin_system, [1, 2, 3, 4], [1, 2])
