"""Grows a tree from the start and a forest from the goals until they meet.

This is J. Kuffner and S. LaValle, "RRT-Connect: An efficient approach to single-query path
planning", IEEE International Conference on Robotics and Automation, 2000. The smaller side takes
each sample, since it is the one in a narrow place.
"""

import math
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.jit import helper, in_place_kernel
from robokin_ros.planning.validity import Space, distance, interpolate, is_free, squared_distance

_ROOT = -1


class Trees(NamedTuple):
    """Both sides, that of the start first.

    Attributes:
        nodes: (2, capacity, joints) configurations.
        parents: (2, capacity) the index of each one's parent.
        counts: (2,) how many are in use.
    """

    nodes: FloatArray
    parents: IntArray
    counts: IntArray


def plant(start: FloatArray, goals: FloatArray, capacity: int) -> Trees:
    """Return the roots, with room for this many more nodes on each side."""
    shape = 2, len(goals) + capacity
    nodes, parents = np.empty((*shape, len(start))), np.empty(shape, np.int64)
    nodes[0, 0], nodes[1, : len(goals)], parents[:, : len(goals)] = start, goals, _ROOT
    return Trees(nodes, parents, np.array([1, len(goals)], np.int64))


def joined_path(trees: Trees) -> FloatArray:
    """Return the (count, joints) way from the start to a goal, once the last nodes have met."""
    sides = []
    for nodes, parents, count in zip(*trees, strict=True):
        way = [count - 1]
        while parents[way[-1]] != _ROOT:
            way.append(parents[way[-1]])
        sides.append(nodes[way])
    return np.vstack([sides[0][::-1], sides[1][1:]])


@in_place_kernel
def grow(space: Space, trees: Trees, samples: FloatArray, step: float) -> bool:
    """Extend by up to a step towards each of (N, joints) samples; return whether the sides met."""
    nodes, counts = trees.nodes, trees.counts
    for k in range(len(samples)):
        side = 0 if counts[0] <= counts[1] else 1
        near = _nearest(space, trees, side, samples[k])
        if not _extend(space, trees, side, near, samples[k], step):
            continue
        new, other = nodes[side, counts[side] - 1], 1 - side
        near = _nearest(space, trees, other, new)
        while _extend(space, trees, other, near, new, step):
            near = counts[other] - 1
            if squared_distance(space.weights, nodes[other, near], new) == 0:
                return True
    return False


@helper
def _nearest(space: Space, trees: Trees, side: int, point: FloatArray) -> int:
    best, least = 0, math.inf
    for index in range(trees.counts[side]):
        squared = squared_distance(space.weights, trees.nodes[side, index], point)
        if squared < least:
            best, least = index, squared
    return best


@helper
def _extend(space: Space, trees: Trees, side: int, near: int, aim: FloatArray, step: float) -> bool:
    """Add a node a step from one that is there, if the edge is free and there is room."""
    count = trees.counts[side]
    if count == trees.parents.shape[1]:
        return False
    old, new = trees.nodes[side, near], trees.nodes[side, count]
    interpolate(old, aim, step / max(distance(space.weights, old, aim), step), new)
    if not (is_free(space, new, new) and is_free(space, old, new)):
        return False
    trees.parents[side, count], trees.counts[side] = near, count + 1
    return True
