"""Two equations in the terms of two joints, which have up to four roots.

In general this is the quartic in Pieper, The Kinematics of Manipulators under Computer Control, PhD
thesis, Stanford University, 1968. On most arms it falls into two equations of `trig_equations.py`,
which also explains the terms and the branches.
"""

import math
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.analytic.trig_equations import (
    NEARLY_DOUBLE,
    NO_AMPLITUDE,
    Outcome,
    and_then,
    motion_at,
    signs_of,
    solve_one,
    terms_of,
)
from robokin_ros.ik.tolerances import EXACT, ILL_CONDITIONED, SINGULAR, WELL_CONDITIONED
from robokin_ros.jit import helper, subroutine
from robokin_ros.jit.lanes import LANES, Lanes, lane_numbers, load, maximum, spread, stack_array
from robokin_ros.kinematics.kernels.se3 import NO_MOTION, Motion, Vector, add, scale, translation
from robokin_ros.numerics.polynomial_roots import Polynomial, derivative, find_roots

_NEARLY_RANK_ONE = 1e-6  # The quartic squares this singular value, which leaves too few digits.
_AT_INFINITY = 1e-6  # 1 / x, for a prismatic joint's spurious root where the quartic is a cubic.
_SPLIT = 1.137  # |x| at which the quartic's range is split in two; no round angle falls on it.
_ROOT_PRECISION = 1e-15  # A few roundings of an x of about 1.


class Equation(NamedTuple):
    """The coefficients of `u0`·u0 + `u1`·u1 + `v0`·v0 + `v1`·v1 = `constant`."""

    u0: float
    u1: float
    v0: float
    v1: float
    constant: float


@helper
def solve_pair(
    revolute: tuple[bool, bool], one: Equation, two: Equation, tolerance: float, is_swept: bool
) -> tuple[Motion, Motion, Outcome]:
    """Solve two equations for the joints u and v, whose kinds `revolute` gives.

    With `is_swept`, v is solved first, and each branch is continuous in the coefficients. That
    cannot be had for a quartic, whose margins are therefore NaN.
    """
    u_sigma = _smaller_singular_value(one.u0, one.u1, two.u0, two.u1)
    v_sigma = _smaller_singular_value(one.v0, one.v1, two.v0, two.v1)
    separable = (u_sigma if is_swept else min(u_sigma, v_sigma)) < _NEARLY_RANK_ONE
    # From here on, u is the joint to eliminate: that of rank one, or else the safer to invert.
    swapped = not is_swept and (v_sigma < u_sigma) == separable
    if swapped:
        revolute, u_sigma = (revolute[1], revolute[0]), v_sigma
        one = Equation(one.v0, one.v1, one.u0, one.u1, one.constant)
        two = Equation(two.v0, two.v1, two.u0, two.u1, two.constant)
    if separable:
        u, v, outcome = _solve_quadratics(revolute, one, two, tolerance, is_swept)
        if u_sigma > EXACT:
            conditioning = maximum(outcome.conditioning, ILL_CONDITIONED)
            outcome = Outcome(outcome.exists, conditioning, outcome.margins)
    else:
        pairs, nan = stack_array((6, LANES)), spread(np.nan)
        count, worst = _solve_quartic(revolute, one, two, tolerance / u_sigma, pairs)
        u = Motion(load(pairs, (0, 0)), load(pairs, (1, 0)), load(pairs, (2, 0)))
        v = Motion(load(pairs, (3, 0)), load(pairs, (4, 0)), load(pairs, (5, 0)))
        outcome = Outcome(lane_numbers() < 2 * count, spread(worst), (nan, nan, nan, nan))
    return (v, u, outcome) if swapped else (u, v, outcome)


@helper
def _smaller_singular_value(a: float, b: float, c: float, d: float) -> float:
    """Return that of [[a, b], [c, d]] within a factor of √2: the determinant over the norm."""
    norm = math.sqrt(a * a + b * b + c * c + d * d)
    return abs(a * d - b * c) / norm if norm > 0 else 0.0


@helper
def _combine(p: float, one: Equation, q: float, two: Equation) -> Equation:
    """Return p times one equation plus q times another."""
    return Equation(
        p * one.u0 + q * two.u0,
        p * one.u1 + q * two.u1,
        p * one.v0 + q * two.v0,
        p * one.v1 + q * two.v1,
        p * one.constant + q * two.constant,
    )


@helper
def _right_side(equation: Equation, is_revolute: bool, v: Motion) -> Lanes:
    """Return what an equation's terms in u must add up to, once v is known."""
    v0, v1 = terms_of(is_revolute, v)
    return equation.constant - equation.v0 * v0 - equation.v1 * v1


@helper
def _solve_quadratics(
    revolute: tuple[bool, bool], one: Equation, two: Equation, tolerance: float, is_swept: bool
) -> tuple[Motion, Motion, Outcome]:
    """Solve for v and then for u, where a combination of the equations is free of u.

    This is the case when the axis of u meets the one between u and v, or is parallel to it.
    """
    u0_is_larger = abs(one.u0) + abs(two.u0) > abs(one.u1) + abs(two.u1)
    p, q = (one.u0, two.u0) if u0_is_larger else (one.u1, two.u1)
    length = math.sqrt(p * p + q * q)
    if is_swept:  # Negating both would exchange the branches. No arm has (p, q) square to this.
        length = math.copysign(length, 0.53 * p + 0.79 * q)
    # If u is in neither equation, any unit vector that mixes both will do.
    p, q = (p / length, q / length) if abs(length) > NO_AMPLITUDE else (0.6, 0.8)
    in_v, in_both = _combine(q, one, -p, two), _combine(p, one, q, two)
    v, first = solve_one(
        revolute[1], in_v.v0, in_v.v1, spread(in_v.constant), signs_of(0), tolerance
    )
    c = _right_side(in_both, revolute[1], v)
    u, second = solve_one(revolute[0], in_both.u0, in_both.u1, c, signs_of(1), tolerance)
    return u, v, and_then(first, second)


@subroutine
def _solve_quartic(
    revolute: tuple[bool, bool], one: Equation, two: Equation, tolerance: float, pairs: FloatArray
) -> tuple[int, int]:
    """Express the terms of u by those of v, and find the v that put them on their curve.

    The variable x of the quartic is tan(v/2), or v itself for a prismatic joint.

    Returns:
        The number of roots and their conditioning. The motions of u and v fill two columns of the
        (6, LANES) `pairs` for each root.
    """
    determinant = one.u0 * two.u1 - one.u1 * two.u0
    for_u0 = _combine(two.u1 / determinant, one, -one.u1 / determinant, two)
    for_u1 = _combine(-two.u0 / determinant, one, one.u0 / determinant, two)
    quartic, largest = _quartic(revolute, for_u0, for_u1), 0.0
    for coefficient in quartic:
        largest = max(largest, abs(coefficient))
    # An error in the terms changes the coefficients by up to about eight times as much.
    count, conditioning = 0, SINGULAR if largest < 8 * tolerance else WELL_CONDITIONED
    roots, counts = stack_array((4, 4)), stack_array(4)
    _write_pair(pairs, 0, NO_MOTION, NO_MOTION)
    # Large roots, a half turn among them, are found as the small roots 1 / x of the reverse.
    for reciprocal in (False, True):
        polynomial, bound = (quartic[::-1], 1 / _SPLIT) if reciprocal else (quartic, _SPLIT)
        find_roots(polynomial, 0, (-bound, bound), _ROOT_PRECISION, roots, counts)
        for order in range(2):  # The roots, and then the extrema, which may be near misses.
            for k in range(int(counts[order])):
                x, is_root = roots[order, k], order == 0
                if reciprocal and not revolute[1] and abs(x) < _AT_INFINITY:
                    continue
                numerator, denominator = (1.0, x) if reciprocal else (x, 1.0)
                v = motion_at(revolute[1], numerator, denominator)
                u0, u1 = _right_side(for_u0, revolute[1], v), _right_side(for_u1, revolute[1], v)
                u, off_curve = _nearest_motion(revolute[0], u0, u1)
                turns_back = derivative(polynomial, 0, x) * derivative(polynomial, 2, x) >= 0
                near_miss = not is_root and turns_back and off_curve < tolerance
                doubtful = off_curve > 0.1 * EXACT if is_root else off_curve < NEARLY_DOUBLE
                if near_miss or doubtful:
                    conditioning = max(conditioning, ILL_CONDITIONED)
                if is_root or near_miss:
                    _write_pair(pairs, 2 * count, u, v)
                    count += 1
    return count, SINGULAR if 2 * count > LANES else conditioning  # Only noise gives a fifth.


@helper
def _write_pair(pairs: FloatArray, first: int, u: Motion, v: Motion) -> None:
    """Fill in the lanes from one on."""
    for row, value in enumerate((u.cos, u.sin, u.d, v.cos, v.sin, v.d)):
        for lane in range(first, LANES):
            pairs[row, lane] = value


@helper
def _quartic(revolute: tuple[bool, bool], for_u0: Equation, for_u1: Equation) -> Polynomial:
    """Return u0² + u1² - 1, or u0²/2 - u1 for a prismatic u, as a polynomial in x.

    Each term is a quadratic in x over a common denominator w, and the result is multiplied by w².
    """
    if revolute[1]:  # cos v = (1 - x²) / (1 + x²), and sin v = 2 x / (1 + x²).
        v0, v1, w = (1.0, 0.0, -1.0), (0.0, 2.0, 0.0), (1.0, 0.0, 1.0)
    else:
        v0, v1, w = (0.0, 1.0, 0.0), (0.0, 0.0, 0.5), (1.0, 0.0, 0.0)
    u0, u1 = _numerator(for_u0, v0, v1, w), _numerator(for_u1, v0, v1, w)
    p = stack_array(5)
    p[0] = p[1] = p[2] = p[3] = p[4] = 0.0
    for i in range(3):
        for j in range(3):
            if revolute[0]:
                p[i + j] += u0[i] * u0[j] + u1[i] * u1[j] - w[i] * w[j]
            else:
                p[i + j] += 0.5 * u0[i] * u0[j] - u1[i] * w[j]
    return p[0], p[1], p[2], p[3], p[4]


@helper
def _numerator(equation: Equation, v0: Vector, v1: Vector, w: Vector) -> Vector:
    """Return w times `_right_side`, as a quadratic in x."""
    return add(scale(w, equation.constant), add(scale(v0, -equation.v0), scale(v1, -equation.v1)))


@helper
def _nearest_motion(is_revolute: bool, u0: float, u1: float) -> tuple[Motion, float]:
    """Return the motion that has about these terms, and how far they are off their curve."""
    if not is_revolute:
        return translation(u0), abs(0.5 * u0 * u0 - u1) / (1 + abs(u0))
    length = math.sqrt(u0 * u0 + u1 * u1)
    return Motion(u0 / length, u1 / length, 0.0) if length > 0 else NO_MOTION, abs(length - 1)
