"""Reduces any loop of six joints to a 12x12 matrix that is singular at each root.

This is the elimination in Raghavan and Roth, "Inverse kinematics of the general 6R manipulator and
related linkages", ASME Journal of Mechanical Design 115(3), 1993. `manocha_canny.py` solves it.

The paper splits the loop as A3 A4 A5 = A2⁻¹ A1⁻¹ A_hand A6⁻¹, and keeps the last two columns,
which are free of θ6. They are the direction l of the sixth axis and a point p on it. In the terms
of `loop_closure.py`, l and p are the z axis and the origin of both sides of

    (L5 Z0 L0 Z1 L1 Z2 L2)⁻¹ = Z3 L3 Z4 L4 Z5

So unknowns 0 to 2 are the paper's θ3, θ4 and θ5, unknowns 3 and 4 are its θ2 and θ1, and unknown 5
is its θ6. Any of the first three can be θ3, the *hidden* variable. The two that follow it, counting
round, are θ4 and θ5.

1. p, l, p·p, p·l, p×l and (p·p) l - 2 (p·l) p give 14 equations. Each side is linear in the sine
   and the cosine of each of its joints. The paper writes them P(θ3) [9 terms in θ4 and θ5] =
   Q [8 terms in θ1 and θ2].
2. Eight of the equations eliminate the terms in θ1 and θ2. Six are left: the paper's Σ.
3. With x = tan(θ/2), times 1 + x² for each joint, they are quadratic in each of x3, x4 and x5.
4. Dialytic elimination: with the same six times x4, they are 12 linear equations in the 12
   monomials x4^i x5^j, for i ≤ 3 and j ≤ 2.

The paper expands P and Q in symbols. Here each side is evaluated at x = -1, 0 and 1 for each of its
joints, which fixes a quadratic just as well. That serves any link, and a prismatic joint too,
whose x is its value.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.ik.analytic.loop_closure import is_revolute
from robokin_ros.ik.analytic.trig_equations import NEGLIGIBLE, motion_at
from robokin_ros.jit import helper
from robokin_ros.kinematics.kernels.se3 import (
    IDENTITY,
    Frame,
    Motion,
    compose,
    cross,
    dot,
    inverse,
    move,
    read_frame,
    scale,
    subtract,
)
from robokin_ros.numerics.linalg import eliminate

_SAMPLES = (-1.0, 0.0, 1.0)  # Of each x.
_ZERO_ANGLE = 0.7310  # [rad] θ is counted from here, so that no round angle falls on x = ∞.
_COS, _SIN = math.cos(_ZERO_ANGLE), math.sin(_ZERO_ANGLE)


@helper
def motion_for(revolute: bool, numerator: float, denominator: float) -> Motion:
    """Return a joint's motion where its x has the value of a fraction."""
    cosine, sine, d = motion_at(revolute, numerator, denominator)
    if revolute:
        cosine, sine = _COS * cosine - _SIN * sine, _SIN * cosine + _COS * sine
    return Motion(cosine, sine, d)


@helper
def _after(loop: RecordArray, links: FloatArray, frame: Frame, unknown: int, sample: int) -> Frame:
    """Return frame Z L, for an unknown at one of its samples and the link that follows it."""
    motion = motion_for(is_revolute(loop, unknown), _SAMPLES[sample], 1.0)
    return compose(move(frame, motion), read_frame(links[unknown]))


@helper
def _write_fourteen(frame: Frame, values: FloatArray) -> None:
    """Write p·p, p·l, p, l, p×l and (p·p) l - 2 (p·l) p, for a frame's origin p and z axis l."""
    p, l = frame.origin, frame.z  # noqa: E741 (the paper's name)
    pp, pl = dot(p, p), dot(p, l)
    reflected = subtract(scale(l, pp), scale(p, 2 * pl))
    for k, value in enumerate((pp, pl, *p, *l, *cross(p, l), *reflected)):
        values[k] = value


@helper
def _fourteen_equations(
    loop: RecordArray, links: FloatArray, hidden: int
) -> tuple[FloatArray, FloatArray]:
    """Step 1. Return the left sides by the samples of x3, x4 and x5, and the right by θ2 and θ1.

    They have the shapes (3, 3, 3, 14) and (3, 3, 14).
    """
    left, right = np.empty((3, 3, 3, 14)), np.empty((3, 3, 14))
    for i in range(3):
        after_0 = _after(loop, links, read_frame(links[5]), 0, i)
        after_3 = _after(loop, links, IDENTITY, 3, i)
        for j in range(3):
            _write_fourteen(_after(loop, links, after_3, 4, j), right[i, j])
            after_1 = _after(loop, links, after_0, 1, j)
            for k in range(3):
                by_x3_x4_x5 = (i, j, k) if hidden == 0 else (j, k, i) if hidden == 1 else (k, i, j)
                _write_fourteen(inverse(_after(loop, links, after_1, 2, k)), left[by_x3_x4_x5])
    return left, right


@helper
def _six_equations(left: FloatArray, right: FloatArray) -> FloatArray:
    """Step 2. Return Σ as (6, 3, 3, 3): each equation's value by the samples of x3, x4 and x5."""
    left, right = left.reshape(27, 14), right.reshape(9, 14)
    # Subtracting one sample of the right side removes its constant term. The other eight then
    # span the columns of Q.
    constant, system = right[0], np.empty((14, 8 + 27))
    q, p = system[:, :8], system[:, 8:]
    for equation in range(14):
        for sample in range(8):
            q[equation, sample] = right[sample + 1, equation] - constant[equation]
        for sample in range(27):
            p[equation, sample] = left[sample, equation] - constant[equation]
    eliminate(system, 8)
    return p[8:].copy().reshape(6, 3, 3, 3)


@helper
def _fit_quadratics(values: FloatArray, revolute: bool) -> None:
    """Step 3, for one joint. Turn (:, 3, :) samples into the coefficients of 1, x and x²."""
    denominator = 2.0 if revolute else 1.0  # 1 + x² at x = ±1.
    for i in range(values.shape[0]):
        for k in range(values.shape[2]):
            below, at_zero, above = values[i, 0, k], values[i, 1, k], values[i, 2, k]
            values[i, 0, k] = at_zero
            values[i, 1, k] = denominator * (above - below) / 2
            values[i, 2, k] = denominator * (above + below) / 2 - at_zero


@helper
def dialytic_matrix(loop: RecordArray, links: FloatArray, hidden: int) -> FloatArray:
    """Return the matrix C + B x3 + A x3² that is singular at each root, as (3, 12, 12) [C, B, A].

    Its columns belong to the monomials, in the order of a (4, 3) array by the powers of x4 and x5.

    Args:
        loop: The packed loop.
        links: Its (6, 4, 4) links, from `fill_links`.
        hidden: Which of the unknowns 0, 1 and 2 is θ3.
    """
    sigma = _six_equations(*_fourteen_equations(loop, links, hidden))
    _fit_quadratics(sigma.reshape(6, 3, 9), is_revolute(loop, hidden))
    _fit_quadratics(sigma.reshape(18, 3, 3), is_revolute(loop, (hidden + 1) % 3))
    _fit_quadratics(sigma.reshape(54, 3, 1), is_revolute(loop, (hidden + 2) % 3))
    matrix = np.zeros((3, 12, 4, 3))
    for equation in range(6):
        largest = NEGLIGIBLE  # Each equation is scaled to 1, so that the pivots can be compared.
        for coefficient in sigma[equation].flat:
            largest = max(largest, abs(coefficient))
        for power3, power4, power5 in np.ndindex(3, 3, 3):
            coefficient = sigma[equation, power3, power4, power5] / largest
            matrix[power3, equation, power4, power5] = coefficient
            matrix[power3, equation + 6, power4 + 1, power5] = coefficient  # Step 4: times x4.
    return matrix.reshape(3, 12, 12)
