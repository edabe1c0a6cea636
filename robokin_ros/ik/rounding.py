"""Targets that a short chain misses by the rounding in its file, or in typing.

Such a miss is forgiven only in directions in which the chain cannot move at all. A target beyond
the edge of the reach, or beyond a joint's limit, is not.
"""

from dataclasses import replace

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.ik.method_selection import Strategy
from robokin_ros.ik.numeric.least_motion import settle
from robokin_ros.ik.numeric.self_motion import DISTINCT, farthest_points
from robokin_ros.ik.query import Query
from robokin_ros.ik.tolerances import (
    DEFAULT_TOLERANCE,
    ROUNDED_ORIENTATION,
    ROUNDED_PER_METRE,
    ROUNDED_POSITION,
    SINGULAR,
)
from robokin_ros.kinematics.serial_chain import clear_rank_of

_STARTS = 48
_MAX_ROWS = 16  # Of a family.
_LEAST_DAMPING = 1e-4  # Keeps a descent from drifting along a family.
_PROBE = 0.05  # The step, in the joints' units, with which a weak direction is tried.
_CURVED = 0.01  # Of the largest singular value. An arm's edge curves by about a link's length.


def forgiven_rows(query: Query, strategy: Strategy, *, bounded: bool = True) -> FloatArray:
    """Return the configurations that miss the target by rounding alone, if at all."""
    loose = _loosened(query)
    parameters = query.seed[None]
    if not strategy.complete:
        parameters = np.vstack([parameters, query.starts(_STARTS // 2, bounded=bounded)])
    starts, conditioning = strategy.roots(query.pose, parameters, loose.tolerance)
    if conditioning == SINGULAR or not strategy.complete:
        starts = np.vstack([starts, query.starts(_STARTS, bounded=bounded)])
    if not len(starts):
        return starts
    starts = np.vstack([settle(query, query.seed), starts])
    rows, _ = query.minimised(
        starts, ROUNDED_PER_METRE, bounded=bounded, least_damping=_LEAST_DAMPING
    )
    if not (bounded and query.wrapped(starts[:1])[1][0]):
        rows = np.vstack([starts[:1], rows])  # The descent may have left the seed's posture.
    rows = rows[loose.meets(rows)]
    if not len(rows):
        return rows
    rows = rows[farthest_points(query.chain, rows, _MAX_ROWS)]
    return rows[[is_rounding(query, q) for q in rows]]


def with_forgiven(
    query: Query, rows: FloatArray, freedom: IntArray, forgiven: FloatArray
) -> tuple[FloatArray, IntArray]:
    """Add the forgiven rows that are new to some solutions and their dimensions, and sort them."""
    apart = np.abs(query.chain.differences(forgiven[:, None], rows)).max(axis=2)
    new = forgiven[(apart > DISTINCT).all(axis=1)]
    rows = np.vstack([rows, query.reported(new)])
    freedom = np.append(freedom, [_weak_directions(query, q)[2] for q in new]).astype(np.int64)
    order = query.nearest_first(rows)
    return rows[order], freedom[order]


def is_rounding(query: Query, q: FloatArray) -> bool:
    """Return whether all that the tip misses at q is slight, and where it cannot move."""
    if query.meets(q[None])[0]:
        return True
    if not _loosened(query).meets(q[None])[0]:
        return False
    slack = DEFAULT_TOLERANCE * ROUNDED_PER_METRE
    movable, folds, _ = _weak_directions(query, q)
    if movable > slack or np.abs(folds).max(initial=0) > slack:
        return False
    position = query.position_only
    return position is None or _weak_directions(position, q)[1].max(initial=0) <= slack


def _weak_directions(query: Query, q: FloatArray) -> tuple[float, FloatArray, int]:
    """Sort the joint motions that hardly move the tip at q into folds and self-motions.

    At a fold, as of a stretched arm, a step to either side draws the tip back from the edge.

    Returns:
        The norm of the residual in the directions in which the tip does move; how far the target
        lies beyond each fold; and the number of self-motions.
    """
    error, jacobian = query.linearised(q)
    left, sigma, right = np.linalg.svd(jacobian)
    rank = int(clear_rank_of(sigma))
    moving, still = left[:, :rank], left[:, rank:]
    beyond = []
    for step in _PROBE * right[rank:] * query.chain.joint_scale:
        either_side = query.linearised(q + step)[0] + query.linearised(q - step)[0]
        curvature = (either_side - 2 * error) @ still / _PROBE**2
        if (size := np.linalg.norm(curvature)) > _CURVED * sigma[0]:
            beyond.append(error @ still @ curvature / size)
    return float(np.linalg.norm(error @ moving)), np.array(beyond), len(q) - rank - len(beyond)


def _loosened(query: Query) -> Query:
    return replace(
        query, position_tolerance=ROUNDED_POSITION, orientation_tolerance=ROUNDED_ORIENTATION
    )
