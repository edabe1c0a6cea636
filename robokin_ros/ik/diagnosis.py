"""Why a target has no solution, and how near the arm can come."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.query import Query
from robokin_ros.wording import beyond_limit

_STARTS = 24  # Beside the seed. Each gets a short descent, and the best few a long one.
_FINALISTS, _FINAL_STEPS = 3, 500
_BEYOND_LIMIT = 1e-9  # [rad or m] Less than this is rounding, and is not named.
_TIE = 1 + 1e-9  # Minima within this factor are equal, and then the seed's comes first.
_POSITION_TIE = 1 + 1e-7  # The same, after a descent that had another goal first.
_POSITION_FIRST = 30.0  # How much more position weighs than orientation when it is out of reach.


class Diagnosis:
    """The account of a failed query. Each part is worked out when it is first read.

    Args:
        query: The request.
        proved: Whether it is certain that the target has no roots but those found.
        find_outside: Returns the roots beyond the limits.
    """

    def __init__(self, query: Query, proved: bool, find_outside: Callable[[], FloatArray]) -> None:
        self._query, self._proved, self._find_outside = query, proved, find_outside

    @cached_property
    def _outside(self) -> FloatArray:
        return self._find_outside()

    @property
    def status(self) -> str:
        """`out_of_limits`, `unreachable` or `not_found`."""
        if len(self._outside):
            return "out_of_limits"
        return "unreachable" if self._proved else "not_found"

    @cached_property
    def closest(self) -> FloatArray:
        """The configuration within limits that comes nearest; in position first, if that fails."""
        query, per_metre = self._query, 1 / self._query.chain.size
        if query.position_only is None or self._position_is_reachable:
            return query.reported(_descend(query, self._starts, per_metre)[:1])[0]
        starts = np.vstack([self._nearest_in_position, self._starts])
        turned = _descend(query, starts, _POSITION_FIRST * per_metre)
        rows = np.vstack([_descend(query.position_only, turned, per_metre), starts[:1]])
        distances = query.chain.pose_errors(query.pose, rows)[:, 0]
        return query.reported(rows[distances <= distances.min() * _POSITION_TIE][:1])[0]

    @cached_property
    def error(self) -> tuple[float, float]:
        """The distance [m] and the angle [rad] that are left at `closest`."""
        distance, angle = self._query.chain.pose_errors(self._query.pose, self.closest[None])[0]
        return float(distance), float(angle)

    @cached_property
    def message(self) -> str:
        """The reason in words."""
        if self.status == "out_of_limits":
            return self._name_limits()
        query, (distance, angle) = self._query, self.error
        verdict = "unreachable" if self.status == "unreachable" else "no solution found"
        if query.chain.task.orientation == "none" or (
            query.position_only and not self._position_is_reachable
        ):
            return (
                f"{verdict}: the tip comes no nearer than {distance:.4g} m to the target "
                f"position (tolerance {query.position_tolerance:g} m)"
            )
        if query.position_only is None:
            return (
                f"{verdict}: the tip's angle comes no nearer than {angle:.4g} rad to the target "
                f"(tolerance {query.orientation_tolerance:g} rad)"
            )
        return (
            f"{verdict}: the position can be reached, but not with this orientation; the nearest "
            f"pose is {distance:.3g} m and {angle:.3g} rad away (tolerance "
            f"{query.position_tolerance:g} m and {query.orientation_tolerance:g} rad). "
            f"Task '{query.position_only.chain.task.name}' leaves the orientation free"
        )

    def _name_limits(self) -> str:
        chain = self._query.chain
        if chain.broken_lock:
            return chain.broken_lock
        rows, excess = self._query.wrapped(self._outside)
        beyond = np.abs(rows - np.clip(rows, chain.lower, chain.upper)) > _BEYOND_LIMIT
        best = np.lexsort((excess, beyond.sum(axis=1)))[0]
        faults = []
        for joint in np.flatnonzero(beyond[best]):
            unit = "rad" if chain.angular[joint] else "m"
            limits = chain.lower[joint], chain.upper[joint]
            faults.append(beyond_limit(chain.names[joint], rows[best, joint], unit, limits))
        return "; ".join(faults) or "every solution lies just beyond the joint limits"

    @cached_property
    def _starts(self) -> FloatArray:
        query = self._query
        return np.vstack([query.seed, self._outside[:8], query.starts(_STARTS, bounded=True)])

    @cached_property
    def _nearest_in_position(self) -> FloatArray:
        assert self._query.position_only is not None
        return _descend(self._query.position_only, self._starts, 1 / self._query.chain.size)

    @cached_property
    def _position_is_reachable(self) -> bool:
        query = self._query.position_only
        return query is not None and bool(query.meets(self._nearest_in_position).any())


def _descend(query: Query, starts: FloatArray, per_metre: float) -> FloatArray:
    """Return the few best local minima within limits: best first, and of equals the earliest."""
    rows, residuals = query.minimised(starts, per_metre, bounded=True)
    finalists = np.sort(np.argsort(residuals)[:_FINALISTS])
    rows, residuals = query.minimised(rows[finalists], per_metre, bounded=True, steps=_FINAL_STEPS)
    return rows[np.argsort(np.maximum(residuals, residuals.min() * _TIE), kind="stable")]
