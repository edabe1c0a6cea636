"""Compares the distance between two shapes with thresholds, by descending their trees of nodes."""

import math

from robokin_ros.arrays import FloatArray, IntArray, RecordArray
from robokin_ros.collision.kernels.gjk import compare_convex
from robokin_ros.collision.kernels.records import APART, NEAR, TOUCHING, Geometry, Model, Workspace
from robokin_ros.jit import helper, subroutine
from robokin_ros.kinematics.kernels.se3 import (
    Frame,
    Vector,
    add,
    compose,
    dot,
    inverse,
    read_frame,
    read_vector,
    rotate,
    rotate_back,
    subtract,
)


@helper
def compare_pair(model: Model, work: Workspace, pair: int, low: float, high: float) -> int:
    """Return TOUCHING if two shapes are within `low` [m], APART if beyond `high`, or else NEAR.

    NEAR proves nothing. With `high` equal to `low` it is left only to the smallest differences.
    """
    a, b = model.pairs[pair]["first"], model.pairs[pair]["second"]
    nodes, shapes = model.geometry.nodes, model.shapes
    poses, frame = work.shapes, read_frame(work.shapes[b])
    centre = poses[a, 0, 3], poses[a, 1, 3], poses[a, 2, 3]
    away = _beyond_box(nodes, shapes[b]["root"], rotate_back(frame, subtract(centre, frame.origin)))
    squared, radius = dot(away, away), nodes[shapes[a]["root"]]["radius"]
    if squared > (radius + high) ** 2:
        return APART
    if (radius + low) ** 2 < squared < (radius / 2 + high) ** 2:
        return NEAR  # They do not touch, and a closer look would seldom find them apart.
    return _compare_shapes(model.geometry, shapes, poses, work.node_stack, a, b, low, high)


@subroutine
def _compare_shapes(
    geometry: Geometry,
    shapes: RecordArray,
    poses: FloatArray,
    stack: IntArray,
    first: int,
    second: int,
    low: float,
    high: float,
) -> int:
    nodes, verdict = geometry.nodes, APART
    pose = compose(inverse(read_frame(poses[second])), read_frame(poses[first]))
    stack[0, 0], stack[0, 1] = shapes[first]["root"], shapes[second]["root"]
    top, has_descended = 1, False
    while top:
        top -= 1
        a, b = stack[top, 0], stack[top, 1]
        found = _compare_nodes(geometry, a, b, pose, low, high)
        if found == NEAR:
            verdict, high = NEAR, low
        if found != TOUCHING:
            continue
        if not (nodes[a]["child"] or nodes[b]["child"]):
            return TOUCHING
        _push_children(nodes, stack, top, a, b, pose)
        top, has_descended = top + 2, True
    if has_descended and (
        _encloses(geometry, shapes, stack, second, first, pose)
        or _encloses(geometry, shapes, stack, first, second, inverse(pose))
    ):
        return TOUCHING
    return verdict


@helper
def _centre(nodes: RecordArray, node: int, pose: Frame) -> Vector:
    return add(rotate(pose, read_vector(nodes[node]["centre"])), pose.origin)


@helper
def _beyond_box(nodes: RecordArray, node: int, point: Vector) -> Vector:
    """Return the vector to a point from the nearest point of a node's box."""
    x, y, z = subtract(point, read_vector(nodes[node]["centre"]))
    a, b, c = read_vector(nodes[node]["half"])
    return x - min(max(x, -a), a), y - min(max(y, -b), b), z - min(max(z, -c), c)


@helper
def _compare_nodes(geometry: Geometry, a: int, b: int, pose: Frame, low: float, high: float) -> int:
    """Try one plane between the nodes' boxes, and only then the nodes themselves."""
    nodes = geometry.nodes
    centre = _centre(nodes, a, pose)
    away = _beyond_box(nodes, b, centre)
    squared = dot(away, away)
    if squared == 0:
        away = subtract(centre, read_vector(nodes[b]["centre"]))
        away = away if dot(away, away) > 0 else (1.0, 0.0, 0.0)
    else:
        x, y, z = rotate_back(pose, away)
        extent = dot((abs(x), abs(y), abs(z)), read_vector(nodes[a]["half"]))
        if squared - extent > high * math.sqrt(squared):
            return APART
    return compare_convex(geometry, a, b, pose, away, low, high)


@helper
def _push_children(
    nodes: RecordArray, stack: IntArray, top: int, a: int, b: int, pose: Frame
) -> None:
    """Split the larger node. The nearer child comes first, since one contact ends the search."""
    is_larger = nodes[a]["radius"] > nodes[b]["radius"]
    side = 0 if nodes[a]["child"] and (is_larger or not nodes[b]["child"]) else 1
    stack[top + 1, 0], stack[top + 1, 1] = a, b
    stack[top, side] += nodes[stack[top, side]]["child"]
    stack[top + 1, side] = stack[top, side] + 1
    if _spacing(nodes, stack, top, pose) < _spacing(nodes, stack, top + 1, pose):
        stack[top, side], stack[top + 1, side] = stack[top + 1, side], stack[top, side]


@helper
def _spacing(nodes: RecordArray, stack: IntArray, row: int, pose: Frame) -> float:
    away = _beyond_box(nodes, stack[row, 1], _centre(nodes, stack[row, 0], pose))
    return dot(away, away)


@subroutine
def _encloses(
    geometry: Geometry, shapes: RecordArray, stack: IntArray, outer: int, inner: int, pose: Frame
) -> bool:
    """Return whether a part of one shape, at a pose in a mesh's frame, lies inside that mesh.

    Their surfaces are apart. A point is inside if rays both ways along each axis all leave the
    mesh, which a crack seldom disturbs, and which does not hold in an open bin.
    """
    root = shapes[outer]["root"]
    if not geometry.nodes[root]["child"]:
        return False
    for probe in range(shapes[inner]["first_probe"], shapes[inner]["end_probe"]):
        point = add(rotate(pose, read_vector(geometry.vertices[probe]["point"])), pose.origin)
        axis = 0
        while axis < 3 and _leaves_both_ways(geometry, stack, root, point, axis):
            axis += 1
        if axis == 3:
            return True
    return False


@helper
def _leaves_both_ways(
    geometry: Geometry, stack: IntArray, root: int, point: Vector, axis: int
) -> bool:
    """Count the triangles that a line along an axis crosses, by the way in which they face."""
    i, j = (axis + 1) % 3, (axis + 2) % 3
    ahead = behind = 0
    stack[0, 0], top = root, 1
    while top:
        top -= 1
        index = stack[top, 0]
        node = geometry.nodes[index]
        offset = subtract(point, read_vector(node["centre"]))
        if abs(offset[i]) > node["half"][i] or abs(offset[j]) > node["half"][j]:
            continue
        if node["child"]:
            stack[top, 0], stack[top + 1, 0] = index + node["child"], index + node["child"] + 1
            top += 2
            continue
        p = subtract(read_vector(geometry.vertices[node["corners"][0]]["point"]), point)
        q = subtract(read_vector(geometry.vertices[node["corners"][1]]["point"]), point)
        r = subtract(read_vector(geometry.vertices[node["corners"][2]]["point"]), point)
        u, v, w = q[i] * r[j] - q[j] * r[i], r[i] * p[j] - r[j] * p[i], p[i] * q[j] - p[j] * q[i]
        facing = int(min(u, v, w) >= 0) - int(max(u, v, w) <= 0)
        if (u * p[axis] + v * q[axis] + w * r[axis]) * facing > 0:
            ahead += facing
        else:
            behind += facing
    return ahead != 0 and behind != 0
