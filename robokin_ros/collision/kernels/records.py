"""The arrays that describe a scene to a kernel. `Checker` fills them."""

from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray, RecordArray

# What is known of a distance: at most a lower threshold, above an upper one, or neither.
TOUCHING, NEAR, APART = range(3)

BOX, CYLINDER, SPHERE, HULL, TRIANGLE = range(5)

# A node is a convex set, in the frame of its shape. A box, a cylinder or a sphere is one node. A
# mesh is a binary tree of them: its convex hull, then ever smaller boxes, and last its triangles.
NODE_RECORD = np.dtype(
    [
        ("kind", np.int64),
        ("centre", float, (3,)),  # [m] Of a box and of a sphere that hold it.
        ("half", float, (3,)),  # [m] Half the sides of that box.
        ("radius", float),  # [m] Of that sphere.
        ("child", np.int64),  # How many records later its two children follow; 0 for a leaf.
        ("corners", np.int64, (3,)),  # A triangle's vertices; for a hull, the first of its own.
    ],
    align=True,
)
# A hull's first eight vertices repeat those that lie furthest towards each octant.
VERTEX_RECORD = np.dtype(
    [
        ("point", float, (3,)),
        ("first", np.int64),  # With `end`, the range of a hull's vertex in `neighbours`.
        ("end", np.int64),
    ],
    align=True,
)
SHAPE_RECORD = np.dtype(
    [
        ("body", np.int64),
        ("frame", float, (4, 4)),  # In the body's. Its origin is the centre of the root node.
        ("root", np.int64),
        ("first_probe", np.int64),  # With `end_probe`, the range of one vertex of each part.
        ("end_probe", np.int64),
    ],
    align=True,
)
PAIR_RECORD = np.dtype(
    [
        ("first", np.int64),  # The shapes.
        ("second", np.int64),
        ("ancestor", np.int64),  # The last body that carries both.
        ("padding", float),  # [m] They collide within this distance.
    ],
    align=True,
)

STACK_DEPTH = 128  # Two trees of 2⁶⁴ leaves, or an interval that is halved until it is no more.


class Geometry(NamedTuple):
    """The convex sets of all shapes."""

    nodes: RecordArray
    vertices: RecordArray
    neighbours: IntArray


class Model(NamedTuple):
    """A robot among its obstacles. The first `moving` shapes are those of bodies that move."""

    bodies: RecordArray
    shapes: RecordArray
    pairs: RecordArray
    geometry: Geometry
    moving: int


class Workspace(NamedTuple):
    """The arrays that kernels write to. Each call from Python has its own.

    Attributes:
        bodies: (bodies, 4, 4) poses in the root link.
        shapes: (shapes, 4, 4) likewise. Those that stand still are filled in from the start.
        node_stack: (STACK_DEPTH, 2) pairs of nodes that are yet to be compared.
        joints: (2, joints) a configuration, and how far each joint strays from it in an interval.
        travel: (shapes, bodies) how far [m] each shape moves then, as seen from each body.
        order: (pairs,) their indices. Those that an interval has yet to settle come first.
        intervals: (STACK_DEPTH, 3) the middle, the half width and the count of such pairs.
        steps: (1,) how many more configurations may be examined.
    """

    bodies: FloatArray
    shapes: FloatArray
    node_stack: IntArray
    joints: FloatArray
    travel: FloatArray
    order: IntArray
    intervals: FloatArray
    steps: IntArray
