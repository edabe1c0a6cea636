"""Geometric subproblems: which joint values take a point or a plane onto another.

These are the subproblems of Paden and Kahan, extended to planes and to prismatic joints. See
Murray, Li and Sastry, A Mathematical Introduction to Robotic Manipulation, CRC Press, 1994.

Each rests on one idea. A joint has two *invariants*: quantities of a point or a plane that it
leaves unchanged. For a rotation about z they are a point's height and its distance from the
origin; for a translation along z, its x and y. Equating an invariant on both sides of an equation
removes that joint from it.

Z is a joint's motion about or along z, and L a rigid link. Lengths are in units of the arm's size.
Motions are returned for all the branches of `trig_equations.py` at once.
"""

import math
from typing import NamedTuple

import numpy as np

from robokin_ros.ik.analytic.equation_pairs import Equation, solve_pair
from robokin_ros.ik.analytic.loop_closure import Triple
from robokin_ros.ik.analytic.trig_equations import (
    NEGLIGIBLE,
    Outcome,
    and_then,
    slide,
    solve_one,
    terms_of,
    turn,
)
from robokin_ros.ik.tolerances import EXACT, ILL_CONDITIONED, SINGULAR, WELL_CONDITIONED
from robokin_ros.jit import helper
from robokin_ros.jit.lanes import Lanes, minimum, spread, where
from robokin_ros.kinematics.kernels.se3 import (
    IDENTITY,
    ZERO,
    Frame,
    Motion,
    Vector,
    add,
    compose,
    dot,
    inverse,
    move,
    rotate,
    scale,
    subtract,
)


class PointOrPlane(NamedTuple):
    """A point p as (p, |p|²/2, 1), or the plane n · p = d as (n, d, 0).

    In this form a rigid transform acts linearly on both, so one routine serves both.
    """

    v: Vector
    w: float
    h: float


class Invariant(NamedTuple):
    """The quantity `v` · v + `w` w of a point or plane."""

    v: Vector
    w: float


class Locus(NamedTuple):
    """Where a joint u takes a point or plane: `constant` + u0 `per_u0` + u1 `per_u1`.

    For a point this is a circle or a line. `trig_equations.py` defines the terms u0 and u1.
    """

    constant: PointOrPlane
    per_u0: PointOrPlane
    per_u1: PointOrPlane


XY_PLANE = PointOrPlane(IDENTITY.z, 0.0, 0.0)
HEIGHT, DISTANCE = Invariant(IDENTITY.z, 0.0), Invariant(ZERO, 1.0)  # Those of a rotation.
_X, _Y = Invariant(IDENTITY.x, 0.0), Invariant(IDENTITY.y, 0.0)  # Those of a translation.
_STRAIGHT = 2e-10  # 1 - cos of a bend that is still exact to about 1e-10.
_ON_AXIS = 1e-30  # A squared radius at which a point's direction from the axis is only rounding.


def point(p: Vector) -> PointOrPlane:
    """Return a point in the form that the subproblems take."""
    return PointOrPlane(p, dot(p, p) / 2, 1.0)


@helper
def transform(frame: Frame, element: PointOrPlane) -> PointOrPlane:
    """Return a point or plane that is given in a frame, as the frame's parent sees it."""
    v, w, h = element
    rotated, origin = rotate(frame, v), frame.origin
    w = w + dot(origin, rotated)
    return PointOrPlane(add(rotated, scale(origin, h)), w + 0.5 * h * dot(origin, origin), h)


@helper
def _locus(link: Frame, is_revolute: bool, element: PointOrPlane) -> Locus:
    """Return L Z times a point or plane, for every motion Z."""
    (x, y, z), w, h = element
    if is_revolute:
        constant = PointOrPlane((0.0, 0.0, z), w, h)
        per_u0, per_u1 = PointOrPlane((x, y, 0.0), 0.0, 0.0), PointOrPlane((-y, x, 0.0), 0.0, 0.0)
    else:
        constant = element
        per_u0, per_u1 = PointOrPlane((0.0, 0.0, h), z, 0.0), PointOrPlane(ZERO, h, 0.0)
    return Locus(transform(link, constant), transform(link, per_u0), transform(link, per_u1))


@helper
def _on_locus(locus: Locus, is_revolute: bool, u: Motion) -> PointOrPlane:
    """Return where one motion of the joint takes the point or plane."""
    (constant, per_u0, per_u1), (u0, u1) = locus, terms_of(is_revolute, u)
    v = add(add(constant.v, scale(per_u0.v, u0)), scale(per_u1.v, u1))
    return PointOrPlane(v, constant.w + per_u0.w * u0 + per_u1.w * u1, constant.h)


@helper
def _value(invariant: Invariant, element: PointOrPlane) -> float:
    return dot(invariant.v, element.v) + invariant.w * element.w


@helper
def _equate(invariant: Invariant, u: Locus, v: Locus) -> Equation:
    """Return the equation that gives an invariant the same value on the loci of two joints."""
    return Equation(
        _value(invariant, u.per_u0),
        _value(invariant, u.per_u1),
        -_value(invariant, v.per_u0),
        -_value(invariant, v.per_u1),
        _value(invariant, v.constant) - _value(invariant, u.constant),
    )


@helper
def _subproblem_1(
    is_revolute: bool, start: PointOrPlane, end: PointOrPlane, tolerance: float
) -> tuple[Motion, Outcome]:
    """Solve Z start = end, where the invariants of Z agree."""
    (x, y, z), (end_x, end_y, end_z) = start.v, end.v
    exists, conditioning = spread(0.0) == 0, spread(WELL_CONDITIONED)
    if is_revolute:
        cosine, sine = x * end_x + y * end_y, x * end_y - y * end_x
        square = np.sqrt(cosine * cosine + sine * sine)  # The radius about the axis, squared.
        mismatch, on_axis = x * x + y * y - end_x * end_x - end_y * end_y, square < _ON_AXIS
        radii_differ = mismatch * mismatch > 4 * EXACT**2 * square  # By more than EXACT.
        conditioning = where(radii_differ, ILL_CONDITIONED, WELL_CONDITIONED)
        conditioning = where(square < tolerance * tolerance, SINGULAR, conditioning)
        square = where(on_axis, 1.0, square)
        motion = turn(where(on_axis, 1.0, cosine / square), sine / square)
    elif start.h != 0:  # A point.
        motion = slide(end_z - z)
    else:
        # The invariants admit the mirror image of a plane's normal, which no translation can give.
        exists, is_edge_on = abs(end_z - z) <= math.sqrt(tolerance), abs(z) <= NEGLIGIBLE
        motion = slide(where(is_edge_on, 0.0, (end.w - start.w) / where(is_edge_on, 1.0, z)))
        conditioning = where(abs(end_z - z) > EXACT, ILL_CONDITIONED, WELL_CONDITIONED)
        conditioning = where(abs(z) < tolerance, SINGULAR, conditioning)
    return motion, Outcome(exists, conditioning, ())


@helper
def solve_position(
    revolute: tuple[bool, bool, bool],
    links: tuple[Frame, Frame],
    start: PointOrPlane,
    end: PointOrPlane,
    tolerance: float,
    is_swept: bool,
) -> tuple[Triple, Outcome]:
    """Solve Z0 L0 Z1 L1 Z2 start = end: three joints position a point or a plane.

    Rearranged, that is Z1 (L1 Z2 start) = L0⁻¹ Z0⁻¹ end. Each invariant of Z1 gives one equation
    in Z0⁻¹ and Z2, and the two have up to four roots. Subproblem 1 then gives Z1.
    """
    back = inverse(links[0])
    of_end, of_start = _locus(back, revolute[0], end), _locus(links[1], revolute[2], start)
    one = _equate(HEIGHT if revolute[1] else _X, of_end, of_start)
    two = _equate(DISTANCE if revolute[1] else _Y, of_end, of_start)
    z0_inverse, z2, pair = solve_pair((revolute[0], revolute[2]), one, two, tolerance, is_swept)
    before, after = _on_locus(of_start, revolute[2], z2), _on_locus(of_end, revolute[0], z0_inverse)
    z1, middle = _subproblem_1(revolute[1], before, after, tolerance)
    return (Motion(z0_inverse.cos, -z0_inverse.sin, -z0_inverse.d), z1, z2), and_then(pair, middle)


@helper
def solve_transform(
    revolute: tuple[bool, bool, bool],
    links: tuple[Frame, Frame],
    total: Frame,
    fixed_by_last: PointOrPlane,
    invariant_of_first: Invariant,
    sign: Lanes,
    tolerance: float,
) -> tuple[Triple, Outcome]:
    """Solve Z0 L0 Z1 L1 Z2 = total: three joints make a transform that is within their means.

    Applying both sides to a point or plane that Z2 leaves in place removes Z2, and taking an
    invariant of Z0 removes Z0. What is left is one equation in Z1. For a wrist it fixes the angle
    between the outer axes; for an elbow it is the law of cosines, or subproblem 3.
    """
    inner, end = transform(links[1], fixed_by_last), transform(total, fixed_by_last)
    locus = _locus(links[0], revolute[1], inner)
    a, b = _value(invariant_of_first, locus.per_u0), _value(invariant_of_first, locus.per_u1)
    c = _value(invariant_of_first, end) - _value(invariant_of_first, locus.constant)
    z1, middle = solve_one(revolute[1], a, b, c, sign, tolerance)
    if revolute[0] and revolute[1] and fixed_by_last.h == 0 and a * a + b * b > 1 - EXACT:
        # As a wrist with square axes straightens, its two roots stay half a turn apart in Z0.
        is_bent = minimum(middle.margins[0], middle.margins[1]) > _STRAIGHT
        conditioning = where(is_bent, WELL_CONDITIONED, middle.conditioning)
        middle = Outcome(middle.exists, conditioning, middle.margins)
    z0, first = _subproblem_1(revolute[0], _on_locus(locus, revolute[1], z1), end, tolerance)
    frame = frame_of_third(z0, z1, links)
    if revolute[2]:
        z2 = turn(dot(frame.x, total.x), dot(frame.y, total.x))
    else:
        z2 = slide(dot(frame.z, subtract(total.origin, frame.origin)))
    return (z0, z1, z2), and_then(middle, first)


@helper
def frame_of_third(z0: Motion, z1: Motion, links: tuple[Frame, Frame]) -> Frame:
    """Return Z0 L0 Z1 L1."""
    return compose(move(compose(move(IDENTITY, z0), links[0]), z1), links[1])
