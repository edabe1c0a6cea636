"""One equation in one joint, to which every closed form reduces.

A joint u enters an equation through two terms (u0, u1). They are (cos u, sin u) if it is revolute
and (u, u²/2) if it is prismatic, so they lie on a circle or on a parabola. One linear equation in
the terms of one joint therefore has up to two roots, which differ in the sign of a square root.

A closed form is three such equations in a row. Its eight *branches* are the choices of their three
signs, and each is solved in a lane of its own.

Lengths are in units of the arm's size. An equation that is missed by less than `tolerance` still
has a root, since the target may be within its tolerances there. Where there is none, a lane goes
on with the value that comes nearest.
"""

from typing import Any, NamedTuple

import numpy as np

from robokin_ros.ik.tolerances import ILL_CONDITIONED, SINGULAR, WELL_CONDITIONED
from robokin_ros.jit import helper
from robokin_ros.jit.lanes import Lanes, Mask, load, maximum, minimum, spread, where
from robokin_ros.kinematics.kernels.se3 import NO_MOTION, Motion, Vector, translation

NEGLIGIBLE = 1e-12  # A coefficient this small is left by rounding, and nothing is divided by it.
NO_AMPLITUDE = 1e-14  # The same for a vector that only has to be normalised.
NEARLY_DOUBLE = 1e-8  # Roots then lie about 1e-4 apart, and have lost four digits.
_NO_CURVATURE = 1e-9  # The second root of such a quadratic is a billion arms away.

# By equation and branch. So branches k and k ^ (4 >> e) differ only in the sign of equation e.
_SIGNS = np.array([[1.0] * 4 + [-1.0] * 4, [1.0, 1.0, -1.0, -1.0] * 2, [-1.0, 1.0] * 4])


_Root = tuple[Motion, Mask, Lanes, tuple[Lanes, Lanes]]  # Then the fields of its `Outcome`.


class Outcome(NamedTuple):
    """How some equations have turned out on each branch.

    Attributes:
        exists: Whether they all have a root.
        conditioning: The worst of the roots that were found, as `ik/tolerances.py` defines it.
        margins: Two for each equation with a sign: how far its constant may rise, and how far it
            may fall, until there is no root.
    """

    exists: Mask
    conditioning: Lanes
    margins: tuple[Any, ...]


@helper
def and_then(first: Outcome, second: Outcome) -> Outcome:
    """Return the outcome of equations that are solved one after the other."""
    later = where(first.exists & second.exists, second.conditioning, WELL_CONDITIONED)
    margins = first.margins + second.margins
    return Outcome(first.exists & second.exists, maximum(first.conditioning, later), margins)


@helper
def signs_of(equation: int) -> Lanes:
    """Return the sign that each branch takes in equation 0, 1 or 2."""
    return load(_SIGNS, (equation, 0))


@helper
def first_sign_only(equation: int) -> Outcome:
    """Return the outcome where a closed form does without one of its three equations."""
    margin = np.inf * signs_of(equation)
    return Outcome(margin > 0, spread(WELL_CONDITIONED), (margin, margin))


@helper
def motion_at(is_revolute: bool, numerator: float, denominator: float) -> Motion:
    """Return the motion where a fraction is the tangent of half the angle, or is the length."""
    if not is_revolute:
        return translation(numerator / denominator if abs(denominator) > NEGLIGIBLE else 0.0)
    cosine, sine = denominator**2 - numerator**2, 2 * numerator * denominator
    square = numerator**2 + denominator**2
    return Motion(cosine / square, sine / square, 0.0) if square > 0 else NO_MOTION


@helper
def turn(cosine: Lanes, sine: Lanes) -> Motion:
    """Return the motion of a revolute joint on each branch."""
    return Motion(spread(cosine), spread(sine), spread(0.0))


@helper
def slide(d: Lanes) -> Motion:
    """Return the motion of a prismatic joint on each branch."""
    return Motion(spread(1.0), spread(0.0), spread(d))


@helper
def terms_of(is_revolute: bool, u: Motion) -> tuple[Lanes, Lanes]:
    """Return u0 and u1."""
    return (u.cos, u.sin) if is_revolute else (u.d, 0.5 * u.d * u.d)


@helper
def solve_one(
    is_revolute: bool, a: Lanes, b: Lanes, c: Lanes, sign: Lanes, tolerance: float
) -> tuple[Motion, Outcome]:
    """Solve a u0 + b u1 = c for one joint. A single root belongs to the sign +1."""
    a_b_c = spread(a), spread(b), spread(c)
    if is_revolute:
        u, exists, conditioning, margins = _on_circle(a_b_c, sign, tolerance)
    else:
        u, exists, conditioning, margins = _on_parabola(a_b_c, sign, tolerance)
    return u, Outcome(exists, where(exists, conditioning, WELL_CONDITIONED), margins)


@helper
def _on_circle(a_b_c: Vector, sign: Lanes, tolerance: float) -> _Root:
    """Solve a cos u + b sin u = c: intersect a line with the unit circle."""
    a, b, c = a_b_c
    square = a * a + b * b
    amplitude = np.sqrt(square)
    margins = amplitude - c, amplitude + c
    margin, vanishes = amplitude - abs(c), amplitude < NO_AMPLITUDE
    exists = (margin >= -tolerance) & ((sign > 0) | ((margin > 0) & ~vanishes))
    conditioning = where(margin < NEARLY_DOUBLE * amplitude, ILL_CONDITIONED, WELL_CONDITIONED)
    c = minimum(maximum(c, -amplitude), amplitude)
    half_chord = sign * np.sqrt((amplitude - c) * (amplitude + c))
    a, b = a / where(vanishes, 1.0, square), b / where(vanishes, 1.0, square)
    cosine, sine = a * c - b * half_chord, b * c + a * half_chord
    u = turn(where(vanishes, 1.0, cosine), where(vanishes, 0.0, sine))
    return u, exists, where(vanishes | (amplitude < tolerance), SINGULAR, conditioning), margins


@helper
def _on_parabola(a_b_c: Vector, sign: Lanes, tolerance: float) -> _Root:
    """Solve a u + b u²/2 = c: intersect a line with the parabola, or else solve a u = c."""
    a, b, c = a_b_c
    is_linear, is_flat = abs(b) < _NO_CURVATURE, abs(a) < NEGLIGIBLE
    vanishes = is_linear & (abs(a) < tolerance) & (abs(c) < tolerance)
    linear = where(is_flat, 0.0, c / where(is_flat, 1.0, a))
    b = where(is_linear, 1.0, b)
    discriminant = a * a + 2 * b * c
    margin = where(is_linear, np.copysign(np.inf, sign), discriminant / (2 * abs(b)))
    larger = -(a + np.copysign(np.sqrt(maximum(discriminant, 0.0)), a))  # Free of cancellation.
    is_second = (sign < 0) & (discriminant > 0)
    quadratic = where(is_second, -2 * c, larger) / where(is_second, larger, b)
    exists = (margin >= -tolerance) & ((sign > 0) | is_second) & (~(is_linear & is_flat) | vanishes)
    is_double = ~is_linear & (discriminant < NEARLY_DOUBLE * b * b)
    conditioning = where(vanishes, SINGULAR, where(is_double, ILL_CONDITIONED, WELL_CONDITIONED))
    return slide(where(is_linear, linear, quadratic)), exists, conditioning, (margin, margin)
