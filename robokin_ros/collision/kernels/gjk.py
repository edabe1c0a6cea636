"""Compares the distance between two convex sets with thresholds.

This is the iteration of E. Gilbert, D. Johnson and S. Keerthi, "A fast procedure for computing the
distance between complex objects in three-dimensional space", IEEE Journal on Robotics and
Automation 4(2), 1988. Each step has a lower and an upper bound, so it ends once either decides.
"""

import math
from typing import NamedTuple

from robokin_ros.collision.kernels.records import (
    APART,
    BOX,
    CYLINDER,
    HULL,
    NEAR,
    SPHERE,
    TOUCHING,
    Geometry,
)
from robokin_ros.jit import helper, subroutine
from robokin_ros.kinematics.kernels.se3 import (
    ZERO,
    Frame,
    Vector,
    add,
    cross,
    dot,
    read_vector,
    rotate,
    rotate_back,
    scale,
    subtract,
)

_STEPS = 48
_ROUNDING = 1e-9  # [m]


class _Simplex(NamedTuple):
    """The first `size` of three points, and the point between them that is nearest the origin."""

    nearest: Vector
    size: int
    p: Vector
    q: Vector
    r: Vector


@subroutine
def compare_convex(
    geometry: Geometry, a: int, b: int, pose: Frame, apart: Vector, low: float, high: float
) -> int:
    """Return TOUCHING if two nodes are within `low` [m], APART if beyond `high`, or else NEAR.

    Args:
        geometry: Holds the nodes.
        a: The first node.
        b: The second node.
        pose: The frame of the first in that of the second.
        apart: A guess at the direction from the second to the first; not zero.
        low: At least 0.
        high: At least `low`.
    """
    nodes = geometry.nodes
    for node in (a, b):  # A sphere is its centre, at a greater distance.
        if nodes[node]["kind"] == SPHERE:
            low, high = low + nodes[node]["radius"], high + nodes[node]["radius"]
    simplex = _Simplex(apart, 0, ZERO, ZERO, ZERO)
    lower, upper, length = -math.inf, math.inf, math.sqrt(dot(apart, apart))
    for _ in range(_STEPS):
        v = simplex.nearest
        on_a = _support(geometry, a, rotate_back(pose, scale(v, -1.0)))
        w = subtract(add(rotate(pose, on_a), pose.origin), _support(geometry, b, v))
        lower = max(lower, dot(v, w) / length)
        if lower > high:
            return APART
        simplex = _with_point(simplex, w)
        length = math.sqrt(dot(simplex.nearest, simplex.nearest))
        if length <= low + _ROUNDING:
            return TOUCHING
        if (length <= high and lower > low) or length >= upper:
            break
        upper = length
    return NEAR


@helper
def _support(geometry: Geometry, index: int, d: Vector) -> Vector:
    """Return the point of a node that lies furthest in a direction."""
    node, vertices = geometry.nodes[index], geometry.vertices
    kind, (x, y, z) = node["kind"], read_vector(node["half"])
    if kind == BOX:
        corner = math.copysign(x, d[0]), math.copysign(y, d[1]), math.copysign(z, d[2])
        return add(read_vector(node["centre"]), corner)
    if kind == CYLINDER:
        across = math.sqrt(d[0] * d[0] + d[1] * d[1])
        factor = x / across if across > 0 else 0.0
        return d[0] * factor, d[1] * factor, math.copysign(z, d[2])
    if kind == SPHERE:
        return ZERO
    best = node["corners"][0]
    if kind == HULL:
        return _climb(geometry, best + 4 * int(d[0] > 0) + 2 * int(d[1] > 0) + int(d[2] > 0), d)
    for k in range(1, 3):
        other = node["corners"][k]
        if dot(read_vector(vertices[other]["point"]), d) > dot(
            read_vector(vertices[best]["point"]), d
        ):
            best = other
    return read_vector(vertices[best]["point"])


@helper
def _climb(geometry: Geometry, best: int, d: Vector) -> Vector:
    """Follow a hull's edges from a vertex for as long as they lead further in a direction."""
    vertices, current = geometry.vertices, -1
    height = dot(read_vector(vertices[best]["point"]), d)
    while best != current:
        current = best
        for k in range(vertices[current]["first"], vertices[current]["end"]):
            other = geometry.neighbours[k]
            other_height = dot(read_vector(vertices[other]["point"]), d)
            if other_height > height:
                best, height = other, other_height
    return read_vector(vertices[best]["point"])


@helper
def _with_point(simplex: _Simplex, w: Vector) -> _Simplex:
    """Add a point, and keep those on which the nearest point depends."""
    _, size, p, q, r = simplex
    if size == 0:
        return _Simplex(w, 1, w, w, w)
    if size == 1:
        return _on_segment(w, p)
    best = _on_triangle(w, p, q)
    if size == 2:
        return best
    a, b, c = dot(w, cross(p, q)), dot(w, cross(q, r)), dot(w, cross(r, p))
    d = dot(p, cross(r, q))
    if min(a, b, c, d) > 0 or max(a, b, c, d) < 0:  # The tetrahedron holds the origin.
        return _Simplex(ZERO, 3, p, q, r)
    return _nearer(best, _nearer(_on_triangle(w, q, r), _on_triangle(w, r, p)))


@helper
def _on_segment(w: Vector, p: Vector) -> _Simplex:
    edge = subtract(p, w)
    along, length = -dot(w, edge), dot(edge, edge)
    if along <= 0 or along >= length:
        end = w if along <= 0 else p
        return _Simplex(end, 1, end, end, end)
    return _Simplex(add(w, scale(edge, along / length)), 2, w, p, p)


@helper
def _on_triangle(w: Vector, p: Vector, q: Vector) -> _Simplex:
    """The edge from p to q is left out, since w was added to improve on it."""
    normal = cross(subtract(p, w), subtract(q, w))
    if min(dot(cross(w, p), normal), dot(cross(p, q), normal), dot(cross(q, w), normal)) > 0:
        return _Simplex(scale(normal, dot(normal, w) / dot(normal, normal)), 3, w, p, q)
    return _nearer(_on_segment(w, p), _on_segment(w, q))


@helper
def _nearer(a: _Simplex, b: _Simplex) -> _Simplex:
    return a if dot(a.nearest, a.nearest) <= dot(b.nearest, b.nearest) else b
