"""Finds the pairs of a robot's parts whose contact is no collision."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from robokin_ros.arrays import IntArray, RecordArray
from robokin_ros.collision.checker import Checker
from robokin_ros.collision.parts import Part
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.tree import Tree, finite_limits

Names = Collection[frozenset[str]]

# Coarse shapes, such as those of a PR2's shoulder, overlap in most configurations but not in all.
_SAMPLES, _NEARLY_ALWAYS = 200, 0.7


def link_pairs(robot: RobotModel, bodies: RecordArray, parts: Sequence[Part]) -> IntArray:
    """Return the (count, 2) pairs of the links' parts that are checked.

    An SRDF's list counts. Without one, links that are adjacent, parts of one hand, or always
    touching are allowed.
    """
    pairs = movable_pairs(parts, np.arange(len(parts)))
    if (srdf := robot.config.srdf) and srdf.allowed:
        return without(pairs, parts, srdf.allowed)
    pairs = without(pairs, parts, _adjacent(robot.tree, {part.link for part in parts}))
    return without_inevitable(pairs, robot, bodies, parts)


def movable_pairs(parts: Sequence[Part], chosen: IntArray) -> IntArray:
    """Pair each chosen part with those before it, wherever a joint lies between them."""
    body = np.array([part.body for part in parts], np.int64)
    row, first = np.nonzero(
        (np.arange(len(parts)) < chosen[:, None]) & (body != body[chosen, None])
    )
    return np.column_stack([first, chosen[row]])


def without(pairs: IntArray, parts: Sequence[Part], allowed: Names) -> IntArray:
    """Return the pairs of parts whose names are not allowed."""
    if not allowed:
        return pairs
    names = [part.name for part in parts]
    is_kept = [frozenset((names[a], names[b])) not in allowed for a, b in pairs.tolist()]
    return pairs[np.array(is_kept, bool)]


def without_inevitable(
    pairs: IntArray, robot: RobotModel, bodies: RecordArray, parts: Sequence[Part]
) -> IntArray:
    """Return the pairs without those that only fingers move, and those that always touch."""
    fingers = {name for limb in robot.config.limbs for name in limb.fingers}
    places = {(parts[a].name, parts[b].name): (parts[a].link, parts[b].link) for a, b in pairs}
    in_hand = {
        frozenset(names)
        for names, links in places.items()
        if fingers and fingers.issuperset(robot.tree.driving_joints(*links))
    }
    pairs = without(pairs, parts, in_hand)
    return without(pairs, parts, _always_touching(pairs, robot, bodies, parts))


def _adjacent(tree: Tree, links: Collection[str]) -> Names:
    """Pair each of these links with the nearest of them above it."""
    above = {link: [j.parent for j in tree.joints_to(link) if j.parent in links] for link in links}
    return {frozenset((link, parents[-1])) for link, parents in above.items() if parents}


def _always_touching(
    pairs: IntArray, robot: RobotModel, bodies: RecordArray, parts: Sequence[Part]
) -> Names:
    if not len(pairs):
        return ()
    at_home = Checker(bodies, parts, pairs, np.zeros(len(pairs))).contacts(np.array(robot.home))
    if not at_home:
        return ()
    pairs = pairs[[(parts[a].name, parts[b].name) in at_home for a, b in pairs]]
    checker = Checker(bodies, parts, pairs, np.zeros(len(pairs)))
    lower, upper = finite_limits(robot.tree, robot.joint_names, robot.lower, robot.upper)
    rows = np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, len(lower)))
    counts = Counter(pair for q in rows for pair in checker.contacts(q))
    return {frozenset(pair) for pair in at_home if counts[pair] >= _NEARLY_ALWAYS * _SAMPLES}
