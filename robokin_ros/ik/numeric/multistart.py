"""Newton's method from many starts, for all that an analytic method cannot settle alone.

That is singular targets, redundant chains, and chains that have no analytic method.
"""

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.levenberg_marquardt import FEW_STALLS
from robokin_ros.ik.numeric.least_motion import slide_to_seed
from robokin_ros.ik.numeric.solution_set import SAME_ROW, SolutionSet
from robokin_ros.ik.query import Query
from robokin_ros.ik.strategies import Strategy
from robokin_ros.ik.tolerances import EXACT, SINGULAR, WELL_CONDITIONED

# These trade time against the chance of missing a small self-motion manifold.
_PARAMETER_SAMPLES = 24
_STARTS = 48  # Beside a closed form; four times as many without one.
_LAST_RESORT_STARTS = 600
_LAST_RESORT_DESCENTS = 16

_NEARLY_DOUBLE = 0.02  # A root with a singular value below this may have another close by.
_SPLITTING_STEP = 0.01  # About as far as such roots are from the point between them.


@dataclass(frozen=True, eq=False)
class SearchResult:
    """What a search found, the root that the seed leads to, and whether nothing can be missing."""

    solutions: SolutionSet
    nearest: FloatArray
    complete: bool


def search(query: Query, strategy: Strategy) -> SearchResult:
    """Find the solutions of a query by its method, and by iteration where that leaves doubt."""
    parameters = query.seed[None]
    if not strategy.complete:
        parameters = np.vstack([parameters, query.starts(_PARAMETER_SAMPLES, bounded=True)])
    candidates, conditioning = strategy.roots(query.pose, parameters, query.tolerance)
    doubtful = conditioning == SINGULAR or not strategy.complete
    closed_form = strategy.name == "closed form"

    polished, exact = query.converged(candidates)
    roots, nearest = [polished[exact]], candidates[:0]
    if conditioning != WELL_CONDITIONED and strategy.complete:
        roots.append(query.roots_from(_either_side(query, candidates)))
    if doubtful:
        nearest = query.roots_from(query.seed[None], bounded=True)
        if query.chain.weights is not None:
            nearest = _nearest_by_weight(query, np.vstack([nearest, roots[0]]))
        count = _STARTS if closed_form else 4 * _STARTS
        roots += [nearest, query.roots_from(query.starts(count))]
        if query.limited:
            inside = query.starts(count, bounded=True)
            roots.append(query.roots_from(inside, bounded=True, max_stalls=FEW_STALLS))

    # A branch that only comes within tolerance is listed if tolerance was asked for, if the
    # equations are too weak to do better, or if there is nothing else.
    inexact = candidates[query.residuals(candidates) > EXACT]
    if query.is_loose or (closed_form and conditioning == SINGULAR):
        roots.append(query.near_roots_from(inexact))
    solutions = SolutionSet(query, np.vstack(roots), may_have_self_motions=doubtful)
    if not solutions:
        roots += [query.near_roots_from(inexact, bounded=bounded) for bounded in (True, False)]
        if doubtful:
            roots = [_last_resort(query), *roots]
        solutions = SolutionSet(query, np.vstack(roots), may_have_self_motions=doubtful)
    trusted = closed_form or conditioning < SINGULAR or _confirms(query, polished[exact], roots)
    return SearchResult(solutions, nearest, strategy.complete and trusted)


def _nearest_by_weight(query: Query, roots: FloatArray) -> FloatArray:
    """Return where the first root and the nearest one come nearest to the seed."""
    wrapped, excess = query.wrapped(roots)
    inside = wrapped[excess == 0]
    starts = inside[np.unique([0, *query.nearest_first(inside)[:1]])[: len(inside)]]
    return np.reshape([slide_to_seed(query, q) for q in starts], starts.shape)


def _confirms(query: Query, listed: FloatArray, found: list[FloatArray]) -> bool:
    """Return whether a search met only the regular roots that a method had listed."""
    chain = query.chain
    if not len(listed) or (chain.rank(listed) < len(query.seed)).any():
        return False
    apart = np.abs(chain.differences(listed[:, None], np.vstack(found))).max(axis=2)
    return bool((apart.min(axis=0) < SAME_ROW).all())


def _either_side(query: Query, rows: FloatArray) -> FloatArray:
    """Return starts on either side of nearly double roots, from which both can be reached."""
    if not rows.size:
        return rows
    _, singular_values, directions = np.linalg.svd(query.chain.scaled_jacobians(rows))
    double = singular_values[:, -1] < _NEARLY_DOUBLE
    steps = _SPLITTING_STEP * directions[double, -1] * query.chain.joint_scale
    return np.vstack([rows[double] + steps, rows[double] - steps])


def _last_resort(query: Query) -> FloatArray:
    """Search hard within the limits, for exact roots and then for rows within tolerance."""
    starts = query.starts(_LAST_RESORT_STARTS, bounded=True)
    rows, exact = query.converged(starts, bounded=True, max_stalls=FEW_STALLS)
    if exact.any():
        return rows[exact][:_STARTS]
    best = np.argsort(query.residuals(rows))[:_LAST_RESORT_DESCENTS]
    return query.near_roots_from(rows[best], bounded=True)
