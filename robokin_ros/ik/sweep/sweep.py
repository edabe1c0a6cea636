"""`Sweep`: the quick route to the families of a regular target, ahead of the numeric search.

Fixing one joint of a redundant arm to get a closed form is the joint parameterisation of Lee and
Bejczy, "Redundant arm kinematic control based on parameterization", IEEE ICRA, 1991.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray, RecordArray
from robokin_ros.ik.analytic.closed_form import pack_closed_form
from robokin_ros.ik.analytic.decoupling import find_decouplings
from robokin_ros.ik.analytic.loop_closure import backwards, steps_of
from robokin_ros.ik.joint_wrapping import select_and_sort_rows, turn_into_limits
from robokin_ros.ik.method_selection import parameter_choices, tilt
from robokin_ros.ik.numeric.continuation import MAX_STEP
from robokin_ros.ik.numeric.self_motion import CurveSegment
from robokin_ros.ik.query import Query, spread_starts
from robokin_ros.ik.sweep.sampling import Resolution
from robokin_ros.ik.sweep.segments import sweep_segments
from robokin_ros.ik.tolerances import EXACT, POLISHED
from robokin_ros.kinematics.kernels.rank_check import clearly_regular
from robokin_ros.kinematics.serial_chain import SerialChain

_FOR_ROWS = Resolution(0.4, 0.04)  # Enough to place a few rows on each segment.
_FOR_FAMILIES = Resolution(MAX_STEP, 1e-7)
_TRIPS = 8  # Round trips that validate a choice. One may fail by chance, near a singularity.


@dataclass(frozen=True, eq=False)
class Sweep:
    """A packed loop, and the joint that is its redundancy parameter."""

    loop: RecordArray
    parameter: int

    @classmethod
    def of(cls, chain: SerialChain) -> Sweep | None:
        """Return the validated sweep that takes the fewest steps, if the chain has any."""
        if chain.has_mimics or chain.task.plane or tilt(chain) > EXACT:
            return None
        if len(chain.names) != chain.generic_rank + 1:
            return None
        trips = [Query(chain, chain.poses(q), q) for q in spread_starts(chain, _TRIPS, True)]
        scored = []
        for (parameter,) in parameter_choices(chain):
            for sweep in cls._candidates(chain, parameter):
                found = [sweep._segments(trip, _FOR_ROWS, trip.seed[None]) for trip in trips]
                counts = [len(points) for points, ends, _ in found if len(ends)]
                if len(counts) >= _TRIPS - 1:
                    scored.append((sum(counts) / len(counts), sweep))
                    break
        return min(scored, key=itemgetter(0))[1] if scored else None

    @classmethod
    def _candidates(cls, chain: SerialChain, parameter: int) -> Iterator[Sweep]:
        """Yield the closed forms both ways round, as the order of their equations is fixed."""
        if not np.delete(chain.angular, parameter).all():
            return  # A linear equation can lose all its terms without a trace in its root.
        steps = steps_of(chain, [parameter])
        for loop in (steps, backwards(steps)):
            for decoupling in find_decouplings(loop, EXACT):  # A misaligned one can lose roots.
                packed = pack_closed_form(decoupling, chain.size)
                packed["is_swept"] = True
                yield cls(packed, parameter)

    def rows(self, query: Query) -> FloatArray | None:
        """Return the rows of `SolutionSet.rows`, or None if the search has to decide."""
        chain, seed = query.chain, query.seed
        nearest = query.roots_from(seed[None], bounded=True)
        rows = self._segments(query, _FOR_ROWS, nearest)[2]
        if not len(rows):
            return None
        if np.count_nonzero(chain.pose_errors(query.pose, rows) > POLISHED):
            rows, exact = query.converged(rows, bounded=True)
            if not exact.all():
                return None
        rows = np.concatenate([nearest, rows])
        if select_and_sort_rows(query.packed_chain(), rows, seed, query.tolerance) != len(rows):
            return None
        if not query.limited:
            turn_into_limits(chain.packed, rows[None], seed)
        return rows

    def segments(self, query: Query) -> list[CurveSegment]:
        """Return the connected parts within the limits; none if the search has to decide."""
        nearest = query.roots_from(query.seed[None], bounded=True)
        points, ends, _ = self._segments(query, _FOR_FAMILIES, nearest)
        points, exact = query.converged(points, bounded=True)
        parts = np.split(points, ends)[:-1] if exact.all() else []
        return [CurveSegment(query, p, len(p) > 1 and np.array_equal(p[0], p[-1])) for p in parts]

    def _segments(
        self, query: Query, resolution: Resolution, known: FloatArray
    ) -> tuple[FloatArray, IntArray, FloatArray]:
        """At a singular root, another family may branch off on which the parameter stands still."""
        chain = query.packed_chain()
        if not clearly_regular(chain, known, query.chain.generic_rank):
            return known[:0], np.empty(0, np.int64), known[:0]
        return sweep_segments(chain, self.loop, self.parameter, query.pose, *resolution, known)
