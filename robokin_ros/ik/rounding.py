"""Targets that a short chain misses by the rounding in its file, or in typing.

Such a miss is forgiven only in directions in which the chain cannot move at all. A target beyond
the edge of the reach, or beyond a joint's limit, is not.
"""

from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.ik.levenberg_marquardt import FEW_STALLS
from robokin_ros.ik.numeric.least_motion import settle
from robokin_ros.ik.numeric.self_motion import DISTINCT, farthest_points
from robokin_ros.ik.query import Query
from robokin_ros.ik.strategies import Strategy
from robokin_ros.ik.tolerances import (
    DEFAULT_TOLERANCE,
    ROUNDED_ORIENTATION,
    ROUNDED_POSITION,
    SINGULAR,
)
from robokin_ros.kinematics.serial_chain import clear_rank_of

_STARTS = 48
_MARGIN = 3  # Newton's method does not end at the least residual where there is no root.
_MAX_ROWS = 16  # Of a family.
_LEAST_DAMPING = 1e-4  # Keeps a descent from drifting along a family.
_PROBE = 0.05  # The step, in the joints' units, with which a weak direction is tried.
_CURVED = 0.01  # Of the largest singular value. An arm's edge curves by about a link's length.


def near_misses(query: Query, strategy: Strategy) -> FloatArray:
    """Return a configuration on each branch that comes near the target, with the limits ignored."""
    chain, tolerance, parameters = query.chain, query.loosened.tolerance, query.seed[None]
    if not strategy.complete:
        parameters = np.vstack([parameters, query.starts(_STARTS // 2, bounded=True)])
    starts, conditioning = strategy.roots(query.pose, parameters, tolerance)
    if conditioning == SINGULAR or not strategy.complete:
        starts = np.vstack([starts, query.starts(_STARTS, bounded=not strategy.complete)])
    rows, is_exact = query.converged(starts, max_stalls=FEW_STALLS)
    most = _MARGIN * np.hypot(ROUNDED_POSITION / chain.size, ROUNDED_ORIENTATION)
    # Round an exact root of a rounded model may lie a family that the rounding has spoilt.
    return rows[(query.residuals(rows) < most) & (~is_exact | chain.is_rounded)]


def forgiven_rows(query: Query, near: FloatArray, *, bounded: bool) -> FloatArray:
    """Return the configurations, next to the near misses, that miss by rounding alone."""
    loose = query.loosened
    rows, _ = query.minimised(near, query.per_metre, bounded=bounded, least_damping=_LEAST_DAMPING)
    rows = _distinct(query, rows[loose.meets(rows)])
    # Near the edge of the reach, the damping may have kept a descent from its end.
    ends, _ = query.minimised(rows, query.per_metre, bounded=bounded)
    pairs = zip(rows, ends, strict=True)
    found = [q for pair in pairs for q in islice(filter(partial(is_rounding, query), pair), 1)]
    if any(_miss_at(query, q).freedom for q in found):  # A family needs its nearest member.
        nearest = settle(query, query.seed)
        if not (bounded and query.wrapped(nearest[None])[1][0]) and is_rounding(query, nearest):
            found.insert(0, nearest)
    return _distinct(query, np.reshape(found, (-1, len(query.seed))))


def _distinct(query: Query, rows: FloatArray) -> FloatArray:
    return rows[farthest_points(query.chain, rows, _MAX_ROWS)] if len(rows) else rows


def with_forgiven(
    query: Query, rows: FloatArray, freedom: IntArray, forgiven: FloatArray
) -> tuple[FloatArray, IntArray]:
    """Add the forgiven rows that are new to some solutions and their dimensions, and sort them."""
    apart = np.abs(query.chain.differences(forgiven[:, None], rows)).max(axis=2)
    new = forgiven[(apart > DISTINCT).all(axis=1)]
    rows = np.vstack([rows, query.reported(new)])
    freedom = np.append(freedom, [_miss_at(query, q).freedom for q in new]).astype(np.int64)
    order = query.nearest_first(rows)
    return rows[order], freedom[order]


def is_rounding(query: Query, q: FloatArray) -> bool:
    """Return whether all that the tip misses at q is slight, and where it cannot move."""
    if query.meets(q[None])[0]:
        return True
    if not query.loosened.meets(q[None])[0]:
        return False
    slack = DEFAULT_TOLERANCE * max(query.per_metre, 1.0)
    miss = _miss_at(query, q)
    if miss.movable > slack or np.abs(miss.across_folds).max(initial=0) > slack:
        return False
    if query.position_only is None:
        return True
    miss = _miss_at(query.position_only, q)  # Nor may the point itself be out of reach.
    return bool((miss.across_folds <= miss.to_folds + slack).all())


class _Miss(NamedTuple):
    """A residual, split by the joint motions that hardly move the tip: folds and self-motions.

    At a fold, as of a stretched arm, a step to either side draws the tip back from the edge.

    Attributes:
        movable: Its norm in the directions in which the tip does move.
        across_folds: Its part towards the outside of each fold.
        to_folds: How far the tip could still go that way.
        freedom: The number of self-motions.
    """

    movable: float
    across_folds: FloatArray
    to_folds: FloatArray
    freedom: int


def _miss_at(query: Query, q: FloatArray) -> _Miss:
    error, jacobian = query.linearised(q)
    left, sigma, right = np.linalg.svd(jacobian)
    rank = int(clear_rank_of(sigma))
    moving, still = left[:, :rank], left[:, rank:]
    across, room = [], []
    for step in _PROBE * right[rank:] * query.chain.joint_scale:
        either_side = query.linearised(q + step)[0] + query.linearised(q - step)[0]
        curvature = (either_side - 2 * error) @ still / _PROBE**2
        if (size := np.linalg.norm(curvature)) > _CURVED * sigma[0]:
            across.append(error @ still @ curvature / size)
            slope = np.linalg.norm(jacobian @ (step / query.chain.joint_scale)) / _PROBE
            room.append(slope**2 / (2 * size))
    freedom = len(q) - rank - len(across)
    return _Miss(float(np.linalg.norm(error @ moving)), np.array(across), np.array(room), freedom)
