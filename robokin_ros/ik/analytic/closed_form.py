"""The closed form of a loop that three of its joints decouple, by Pieper's method.

In the loop Z0 L0 … Z5 L5 = identity, let Z3, Z4 and Z5 leave a point or a plane in place: the
wrist centre, or their plane of motion. Then

1. Z0, Z1 and Z2 alone must bring it into position, which they can in up to four ways;
2. each way leaves a known transform for Z3, Z4 and Z5, which they can make in up to two.

With three prismatic joints, the revolute joints alone set the orientation, and the rest is linear.
`decoupling.py` finds the three joints, and `paden_kahan.py` solves the steps.
"""

import math
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.ik.analytic.decoupling import PRISMATIC, SPHERICAL, Decoupling
from robokin_ros.ik.analytic.loop_closure import (
    FREE,
    LOOP_FIELDS,
    Motions,
    are_revolute,
    fill_links,
    is_revolute,
    locked_joint_error,
    pack_loop,
    remaining_motion,
    write_joints,
)
from robokin_ros.ik.analytic.paden_kahan import (
    DISTANCE,
    HEIGHT,
    XY_PLANE,
    Invariant,
    PointOrPlane,
    point,
    solve_position,
    solve_transform,
    transform,
)
from robokin_ros.ik.analytic.trig_equations import (
    NEGLIGIBLE,
    Outcome,
    and_then,
    first_sign_only,
    signs_of,
    slide,
)
from robokin_ros.ik.tolerances import EXACT, ILL_CONDITIONED, SINGULAR, WELL_CONDITIONED
from robokin_ros.jit import helper, in_place_kernel, subroutine
from robokin_ros.jit.lanes import LANES, spread, stack_array, store, where
from robokin_ros.kinematics.kernels.se3 import (
    IDENTITY,
    ZERO,
    Frame,
    Vector,
    compose,
    cross,
    dot,
    inverse,
    move,
    read_frame,
    scale,
    spread_frame,
)
from robokin_ros.numerics.linalg import copy

_MAX_TRAVEL = 1e3  # A prismatic joint that is this many arms out has lost digits.

_INVARIANT = [("v", float, (3,)), ("w", float)]
_POINT_OR_PLANE = [*_INVARIANT, ("h", float)]
# What a closed form adds to the records of its loop. These are the same in every record.
_FIELDS = [
    *LOOP_FIELDS,
    ("decoupling", np.int64),
    ("is_swept", bool),  # Whether each branch has to be continuous in the parameters.
    ("fixed_in_first", _POINT_OR_PLANE),  # What the three leave in place, in the frame of Z3,
    ("fixed_in_last", _POINT_OR_PLANE),  # and in that of Z5.
    ("fixed_by_last", _POINT_OR_PLANE),  # The arguments of `solve_transform`.
    ("invariant_of_first", _INVARIANT),
]


def pack_closed_form(decoupling: Decoupling, size: float) -> RecordArray:
    """Return the packed loop of a decoupling, for an arm of this size [m]."""
    loop, (first, _, last) = pack_loop(decoupling.steps, size, _FIELDS), decoupling.joints
    loop["decoupling"], vector = decoupling.kind, tuple(decoupling.centre_or_normal)
    if decoupling.kind == PRISMATIC:
        return loop
    is_wrist = decoupling.kind == SPHERICAL
    fixed = point(vector) if is_wrist else PointOrPlane(vector, float(first.point @ vector), 0.0)
    in_first, in_last = (transform(inverse(read_frame(s.frame)), fixed) for s in (first, last))
    loop["fixed_in_first"], loop["fixed_in_last"] = in_first, in_last
    if is_wrist:
        loop["invariant_of_first"], loop["fixed_by_last"] = HEIGHT, XY_PLANE
    else:
        # A revolute joint fixes a point on its axis, and all distances from that. A prismatic one
        # fixes the plane through its line and the normal, and all distances from that.
        sideways = Invariant(cross(in_first.v, IDENTITY.z), 0.0)
        upright_plane = PointOrPlane(cross(in_last.v, IDENTITY.z), 0.0, 0.0)
        loop["invariant_of_first"] = DISTANCE if first.is_revolute else sideways
        loop["fixed_by_last"] = point(ZERO) if last.is_revolute else upright_plane
    return loop


@helper
def _vector(field: Any) -> Vector:
    return field["v"][0], field["v"][1], field["v"][2]


@helper
def _point_or_plane(field: Any) -> PointOrPlane:
    return PointOrPlane(_vector(field), field["w"], field["h"])


@helper
def _solve_decoupled(
    loop: RecordArray, links: FloatArray, tolerance: float
) -> tuple[Motions, Outcome]:
    """Solve a loop with a wrist or three planar joints."""
    whole = loop[0]
    # The loop gives Z0 L0 Z1 L1 Z2 (L2 fixed_in_first) = L5⁻¹ fixed_in_last.
    start = transform(read_frame(links[2]), _point_or_plane(whole["fixed_in_first"]))
    end = transform(inverse(read_frame(links[5])), _point_or_plane(whole["fixed_in_last"]))
    first_links = read_frame(links[0]), read_frame(links[1])
    first_three, placed = solve_position(
        are_revolute(loop, 0), first_links, start, end, tolerance, whole["is_swept"]
    )
    joints, rest = whole["unknown_joint"], slide(0.0)
    last_three, turned = (rest, rest, rest), first_sign_only(2)
    if not (joints[3] == FREE and joints[4] == FREE and joints[5] == FREE):
        last_three, turned = solve_transform(
            are_revolute(loop, 3),
            (read_frame(links[3]), read_frame(links[4])),
            remaining_motion(links, first_three),
            _point_or_plane(whole["fixed_by_last"]),
            Invariant(_vector(whole["invariant_of_first"]), whole["invariant_of_first"]["w"]),
            signs_of(2),
            tolerance,
        )
    return first_three + last_three, and_then(placed, turned)


@subroutine
def _solve_three_prismatic(
    loop: RecordArray, links: FloatArray, tolerance: float
) -> tuple[Motions, Outcome]:
    """Solve a loop with three prismatic joints, which has two branches."""
    # Join the links from each revolute joint to the next, since translations rotate nothing.
    joined = IDENTITY, IDENTITY, IDENTITY
    for unknown in range(6):
        if is_revolute(loop, unknown):
            joined = joined[1], joined[2], read_frame(links[unknown])
        else:
            joined = joined[0], joined[1], compose(joined[2], read_frame(links[unknown]))
    total = spread_frame(inverse(joined[2]))
    turns, outcome = solve_transform(
        (True, True, True), joined[:2], total, XY_PLANE, HEIGHT, signs_of(2), tolerance
    )
    # Walk the loop with the prismatic joints at zero, and note their axes a, b and c.
    frame, rest, passed = spread_frame(IDENTITY), slide(0.0), 0
    a, b, c, _ = frame
    for unknown in range(6):
        if is_revolute(loop, unknown):
            frame, passed = move(frame, turns[passed]), passed + 1
        else:
            a, b, c = b, c, frame.z
        frame = compose(frame, read_frame(links[unknown]))
    # They must bring its end back to its start. Cramer's rule says how far each goes.
    determinant = dot(a, cross(b, c))
    is_flat = abs(determinant) <= NEGLIGIBLE
    offset = scale(frame.origin, where(is_flat, 0.0, -1.0) / where(is_flat, 1.0, determinant))
    motions, passed = (rest, rest, rest, rest, rest, rest), 0
    for unknown in range(6):
        if is_revolute(loop, unknown):
            motion, passed = turns[passed], passed + 1
        else:
            motion, a, b, c = slide(dot(offset, cross(b, c))), b, c, a
        motions = motions[1], motions[2], motions[3], motions[4], motions[5], motion
    conditioning = where(abs(determinant) < tolerance, SINGULAR, WELL_CONDITIONED)
    outcome = and_then(outcome, Outcome(outcome.exists, conditioning, ()))
    return motions, and_then(and_then(first_sign_only(0), first_sign_only(1)), outcome)


@helper
def solve_closed_form(
    loop: RecordArray, target: Frame, parameters: FloatArray, tolerance: float, roots: FloatArray
) -> Outcome:
    """Find the root of each branch for a target, with the limits ignored.

    Args:
        loop: From `pack_closed_form`.
        target: The tip's pose in the base [m].
        parameters: (n,) joint values, of which those of the redundancy parameters are read.
        tolerance: From `residual_tolerance`.
        roots: (n, LANES). Receives the roots [rad or m].
    """
    links = stack_array((6, 4, 4))
    fill_links(loop, target, parameters, links)
    if loop[0]["decoupling"] == PRISMATIC:
        motions, outcome = _solve_three_prismatic(loop, links, tolerance)
    else:
        motions, outcome = _solve_decoupled(loop, links, tolerance)
    for joint in range(len(parameters)):
        store(roots, (joint, 0), parameters[joint])
    write_joints(loop, motions, roots)
    locked_error, travel = locked_joint_error(loop, motions), spread(0.0)
    for unknown in range(6):
        travel = travel + abs(motions[unknown].d)
    is_locked = ~(locked_error > math.sqrt(tolerance))  # At a double root, errors grow so much.
    is_exact = (locked_error <= EXACT) & (travel < _MAX_TRAVEL)
    conditioning = where(is_exact, WELL_CONDITIONED, ILL_CONDITIONED)
    return and_then(outcome, Outcome(is_locked, conditioning, ()))


@in_place_kernel
def solve_for_each(
    loop: RecordArray, pose: FloatArray, parameters: FloatArray, tolerance: float, rows: FloatArray
) -> tuple[int, int]:
    """Write the roots for each of (N, n) parameters into the (N LANES, n) rows.

    Returns:
        Their number and their conditioning.
    """
    roots, count, worst = stack_array((rows.shape[1], LANES)), 0, WELL_CONDITIONED
    for k in range(len(parameters)):
        outcome = solve_closed_form(loop, read_frame(pose), parameters[k], tolerance, roots)
        for branch in range(LANES):
            worst = max(worst, int(outcome.conditioning[branch]))
            if outcome.exists[branch]:
                copy(roots[:, branch], rows[count])
                count += 1
    return count, worst
