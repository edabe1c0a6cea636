"""Kernels that check a motion along its whole way.

Two shapes stay apart during an interval if their distance at its middle exceeds how far they can
move within it. An interval is halved for the pairs of which that cannot be shown. This follows
F. Schwarzer, M. Saha and J.-C. Latombe, "Adaptive dynamic collision checking for single and
multiple articulated robots in complex environments", IEEE Transactions on Robotics 21(3), 2005.
"""

import math

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.kernels.proximity import compare_pair
from robokin_ros.collision.kernels.records import NEAR, TOUCHING, Model, Workspace
from robokin_ros.collision.kernels.states import place
from robokin_ros.jit import helper, in_place_kernel, subroutine
from robokin_ros.kinematics.kernels.se3 import cross, dot, read_frame, subtract

FREE, EXHAUSTED = -1, -2  # In place of a pair's index.

_NO_WIDTH = 2.0**-50


@in_place_kernel
def find_contact(
    model: Model, work: Workspace, margins: FloatArray, coefficients: FloatArray, precision: float
) -> tuple[int, float, int]:
    """Return the segment, the u and the pair of a spline's first contact, as `find_blocked` does.

    The coefficients are (segments, joints, 6).
    """
    for segment in range(len(coefficients)):
        u, pair = find_blocked(model, work, margins, coefficients[segment], precision)
        if pair != FREE:
            return segment, u, pair
    return 0, 0.0, FREE


@subroutine
def find_blocked(
    model: Model, work: Workspace, margins: FloatArray, coefficients: FloatArray, precision: float
) -> tuple[float, int]:
    """Return a u from 0 to 1 at which a pair is too near, and that pair; or FREE or EXHAUSTED.

    Args:
        model: The scene.
        work: Its count of steps goes down.
        margins: (pairs,) [m] beyond the padding. A pair that keeps its margin passes, and one
            that comes within half of it does not. One with a negative margin is left out.
        coefficients: (joints, 6) of rising powers of u.
        precision: How near the first such u the result must be. With 1, any will do.
    """
    stack, found = work.intervals, (0.0, FREE)
    top = _push(stack, 0, 0.5, 0.5, len(model.pairs))
    while top:
        top -= 1
        middle, half, count = stack[top, 0], stack[top, 1], int(stack[top, 2])
        work.steps[0] -= 1
        if work.steps[0] < 0:
            return middle, EXHAUSTED
        _fill_joints(coefficients, middle, half, work.joints)
        place(model, work, work.joints[0])
        _fill_travel(model, work)
        unsettled, blocked = _settle(model, work, margins, count)
        if blocked == FREE and unsettled and half < _NO_WIDTH:
            blocked = work.order[0]
        if blocked != FREE:
            found = middle, blocked
            if half <= precision:
                break
            top = _push(stack, 0, middle - half / 2, half / 2, count)  # Only the earlier is left.
        elif unsettled:
            top = _push(stack, top, middle + half / 2, half / 2, unsettled)
            top = _push(stack, top, middle - half / 2, half / 2, unsettled)
    return found


@helper
def _push(stack: FloatArray, top: int, middle: float, half: float, count: int) -> int:
    stack[top, 0], stack[top, 1], stack[top, 2] = middle, half, count
    return top + 1


@helper
def _settle(model: Model, work: Workspace, margins: FloatArray, count: int) -> tuple[int, int]:
    """Move the unsettled among the first pairs to the front; return how many, and a blocked one."""
    order, unsettled = work.order, 0
    for k in range(count):
        index = order[k]
        pair, margin = model.pairs[index], margins[index]
        if margin < 0:
            continue
        seen_from = pair["ancestor"]
        travel = work.travel[pair["first"], seen_from] + work.travel[pair["second"], seen_from]
        low = pair["padding"] + margin
        verdict = compare_pair(model, work, index, low, low + max(travel - margin / 2, 0.0))
        if verdict == TOUCHING or (verdict == NEAR and travel <= margin / 2):
            return unsettled, index
        if verdict == NEAR:
            order[k], order[unsettled] = order[unsettled], index
            unsettled += 1
    return unsettled, FREE


@helper
def _fill_joints(coefficients: FloatArray, u: float, half: float, joints: FloatArray) -> None:
    """Fill in the values at u, and bound their change within ±half by their Taylor series."""
    for joint in range(len(coefficients)):
        t0 = t1 = t2 = t3 = t4 = t5 = 0.0
        for power in range(5, -1, -1):
            t5, t4, t3, t2, t1 = t5 * u + t4, t4 * u + t3, t3 * u + t2, t2 * u + t1, t1 * u + t0
            t0 = t0 * u + coefficients[joint, power]
        higher = abs(t3) + half * (abs(t4) + half * abs(t5))
        joints[0, joint] = t0
        joints[1, joint] = half * (abs(t1) + half * (abs(t2) + half * higher))


@helper
def _fill_travel(model: Model, work: Workspace) -> None:
    """Bound how far each shape moves, as the sum of what each joint above it does.

    Think of the joints as moving in turn, from the base outwards. Each then finds the links beyond
    it as they are now, so their present distance from its axis is the radius that counts.
    """
    for index in range(model.moving):
        shape, centre = model.shapes[index], read_frame(work.shapes[index]).origin
        radius = model.geometry.nodes[shape["root"]]["radius"]
        above, travel = shape["body"], 0.0
        while above:
            body, frame = model.bodies[above], read_frame(work.bodies[above])
            lever = cross(subtract(centre, frame.origin), frame.z)
            reach = math.sqrt(dot(lever, lever)) + radius if body["is_revolute"] else 1.0
            travel += reach * abs(body["multiplier"]) * work.joints[1, body["source"]]
            above = body["parent"]
            work.travel[index, above] = travel
