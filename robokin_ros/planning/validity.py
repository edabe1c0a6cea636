"""`Space`: the configurations among which a path is sought, with their distance and their edges."""

import math
from typing import NamedTuple

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.kernels.motions import FREE, find_blocked
from robokin_ros.collision.kernels.records import Model, Workspace
from robokin_ros.jit import helper, subroutine


class Space(NamedTuple):
    """Its configurations hold all of a robot's joints.

    Attributes:
        model: The scene.
        work: For its kernels.
        margins: (pairs,) as `find_blocked` takes them.
        weights: (joints,) of each joint's squared motion in a distance.
        line: (joints, 6) zeros, which take the coefficients of an edge.
    """

    model: Model
    work: Workspace
    margins: FloatArray
    weights: FloatArray
    line: FloatArray


@helper
def squared_distance(weights: FloatArray, a: FloatArray, b: FloatArray) -> float:
    """Return the weighted sum of the squared differences."""
    total = 0.0
    for joint in range(len(weights)):
        total += weights[joint] * (a[joint] - b[joint]) ** 2
    return total


@helper
def distance(weights: FloatArray, a: FloatArray, b: FloatArray) -> float:
    """Return the length of an edge."""
    return math.sqrt(squared_distance(weights, a, b))


@helper
def interpolate(a: FloatArray, b: FloatArray, share: float, point: FloatArray) -> None:
    """Fill in the point that lies some share of the way from a to b."""
    for joint in range(len(point)):
        point[joint] = b[joint] if share >= 1 else a[joint] + share * (b[joint] - a[joint])


@subroutine
def is_free(space: Space, a: FloatArray, b: FloatArray) -> bool:
    """Return whether the whole edge from a to b is free. With b for a, that is one state."""
    for joint in range(len(a)):
        space.line[joint, 0], space.line[joint, 1] = a[joint], b[joint] - a[joint]
    return find_blocked(space.model, space.work, space.margins, space.line, 1.0)[1] == FREE
