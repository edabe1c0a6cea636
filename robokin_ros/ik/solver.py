"""The IK of one chain: each query takes the quickest route that can settle it.

1. A closed form at a regular target is one kernel: `analytic/fast_path.py`.
2. Any other complete method serves if its roots are well conditioned.
3. The closed form of a chain with one surplus joint is swept by `sweep/`.
4. The rest goes to `numeric/multistart.py`.
5. A short chain also gets the solutions that it misses by `rounding.py`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, IntArray
from robokin_ros.ik.analytic.fast_path import solve_fast, solve_fast_batch
from robokin_ros.ik.diagnosis import Diagnosis
from robokin_ros.ik.joint_wrapping import UNDECIDED, select_and_sort_rows, turn_into_limits
from robokin_ros.ik.levenberg_marquardt import first_root
from robokin_ros.ik.method_selection import choose_strategy
from robokin_ros.ik.numeric.least_motion import slide_to_seed
from robokin_ros.ik.numeric.multistart import search
from robokin_ros.ik.numeric.self_motion import SelfMotionCurve, farthest_points
from robokin_ros.ik.query import Query, spread_starts
from robokin_ros.ik.reach_bounds import ReachBounds
from robokin_ros.ik.result import IKResult
from robokin_ros.ik.rounding import forgiven_rows, near_misses, with_forgiven
from robokin_ros.ik.strategies import ClosedForm, Elimination
from robokin_ros.ik.sweep.sweep import Sweep
from robokin_ros.ik.tolerances import EXACT, ILL_CONDITIONED, WELL_CONDITIONED
from robokin_ros.jit.threads import in_parts
from robokin_ros.kinematics.serial_chain import SerialChain

_RESTARTS = 100  # Of `nearest`, before it falls back on the full search.
_NO_NEAR_MISSES = 1e-8  # A residual tolerance that admits only rounding.
_SCATTER, _MAX_SCATTERINGS = 0.3, 20  # Of the starts that fill a surface, in the joints' units.
_NEXT_TO_SEED = 0.02  # A root this near the seed is taken for the nearest without listing the rest.
_POSES_PER_THREAD = 5000  # They take ten times as long as starting a thread does.
_UNCHECKED = 1e-9  # Regular roots are at least this exact, so only tighter tolerances are checked.


class Solver:
    """Holds what is prepared once per chain. It keeps no state between queries.

    Attributes:
        fast_loop: The packed loop for the fast path, if the chain has an exact closed form.
        capacity: The most solutions that a regular target of this chain can have.
    """

    def __init__(self, chain: SerialChain) -> None:
        self.chain, self.strategy = chain, choose_strategy(chain)
        strategy, joints = self.strategy, len(chain.names)
        self.fast_loop = None
        if isinstance(strategy, ClosedForm) and strategy.complete and not chain.broken_lock:
            self.fast_loop = strategy.loop if strategy.misalignment <= EXACT else None
        self.capacity = 16 if isinstance(strategy, Elimination) else 2 ** min(max(joints - 1, 1), 3)
        self.restarts = spread_starts(chain, _RESTARTS, bounded=True)

    def solve(self, query: Query) -> IKResult:
        """Return every solution."""
        if query.limited and self.chain.broken_lock:
            outside = self.solve(replace(query, limited=False))
            return self._refusal(query, outside.q.copy) if len(outside.q) else outside
        rows = self._regular_rows(query)
        if rows is not None and len(rows):
            if not query.limited:
                turn_into_limits(self.chain.packed, rows[None], query.seed)
            return self._solved(query, rows, True)
        result = self._searched(query) if rows is None else self.failure(query)
        return self._with_rounding(query, result) if query.forgives else result

    def count_hidden(self, solution: FloatArray, query: Query | None = None) -> float:
        """Return how many solutions of a query lie beyond the limits; inf for a self-motion.

        The fast path has no query, so one of its solutions stands for the target. A redundant
        chain gives 0, since limits nearly always cut its self-motions.
        """
        chain = self.chain
        if chain.generic_rank < len(solution) or np.isinf([chain.lower, chain.upper]).all():
            return 0
        query = query or Query(chain, chain.poses(solution), np.zeros(len(solution)))
        every = self.solve(replace(query, limited=False))
        beyond = query.wrapped(every.q)[1] > query.tolerance
        return math.inf if beyond.any() and every.freedom[beyond].any() else int(beyond.sum())

    def _solved(
        self,
        query: Query,
        rows: FloatArray,
        complete: bool,
        freedom: IntArray | None = None,
        forgiving: Query | None = None,
    ) -> IKResult:
        count_hidden = partial(self.count_hidden, query=query) if query.limited else None
        return IKResult(self.chain, rows, complete, freedom, None, forgiving, count_hidden)

    def _with_rounding(self, query: Query, strict: IKResult) -> IKResult:
        # Beside exact solutions, only the rounding in a file can have spoilt another branch.
        is_exact = len(strict.q) and query.residuals(strict.q[:1])[0] < EXACT
        if (is_exact and not self.chain.is_rounded) or self._reach.excludes(query.loosened):
            return strict
        if not len(near := near_misses(query, self.strategy)):
            return strict
        forgiven = forgiven_rows(query, near, bounded=True)
        if len(forgiven):
            rows, freedom = with_forgiven(query, strict.q, strict.freedom, forgiven)
            return self._solved(query, rows, self.strategy.complete, freedom, forgiving=query)
        if len(strict.q) or not query.limited:
            return strict
        outside = forgiven_rows(query, near, bounded=False)
        outside = outside[query.wrapped(outside)[1] > 0]
        return self._refusal(query, outside.copy) if len(outside) else strict

    def _searched(self, query: Query) -> IKResult:
        # With weights, the search also finds the nearest point of the families.
        sweep = self._sweep_for(query) if self.chain.weights is None else None
        if sweep and (rows := sweep.rows(query)) is not None:
            return self._solved(query, rows, False, np.ones(len(rows), np.int64))
        if not self.strategy.complete and self._reach.excludes(query):
            return self.failure(query)
        found = search(query, self.strategy)
        rows, dimensions = found.solutions.rows(found.nearest)
        if len(rows):
            return self._solved(query, rows, found.complete, dimensions)
        proved = found.complete or self._reach.excludes(query)
        diagnosis = Diagnosis(query, proved, found.solutions.outside.copy)
        return IKResult(self.chain, rows, found.complete, dimensions, diagnosis)

    def failure(self, query: Query) -> IKResult:
        """Return the result of a query that is known to have no solution within limits."""
        return self._refusal(query, partial(self._roots_outside, query))

    def _refusal(self, query: Query, find_outside: Callable[[], FloatArray]) -> IKResult:
        diagnosis = Diagnosis(query, True, find_outside)
        rows = np.empty((0, len(query.seed)))
        return IKResult(self.chain, rows, self.strategy.complete, None, diagnosis)

    def nearest(self, query: Query) -> IKResult:
        """Return one solution: the nearest if the method is complete, else the first found."""
        chain = self.chain
        if self.fast_loop is None and self._trusts_kernels(query) and not chain.broken_lock:
            # A root far away may not be the nearest, if rounding spoils a nearer one.
            restarts = not (self.strategy.complete or query.forgives)
            starts = self.restarts if restarts else self.restarts[:0]
            row = np.empty((1, len(query.seed)))
            if first_root(query.packed_chain(), query.pose, query.seed, starts, row):
                row = row if query.limited else query.reported(row)
                if not self.strategy.complete or np.linalg.norm(row - query.seed) < _NEXT_TO_SEED:
                    if chain.weights is not None:
                        row = slide_to_seed(query, row[0])[None]
                    return IKResult(chain, row, False)
        return self.solve(query).first()

    def batch(self, poses: FloatArray, query: Query) -> tuple[FloatArray, IntArray]:
        """Solve the query for (N, 4, 4) poses; return (N, K, n) padded rows and (N,) counts."""
        rows = np.empty((len(poses), self.capacity, len(query.seed)))
        counts = np.full(len(poses), UNDECIDED, np.int64)
        if self.fast_loop is not None and self._trusts_kernels(query):
            self._fast_batch(query, poses, query.tolerance, rows, counts)
            if not query.limited:
                turn_into_limits(self.chain.packed, rows, query.seed)
            if query.forgives:
                missed = np.flatnonzero(counts == 0)
                counts[missed[self._may_be_forgiven(query, poses[missed])]] = UNDECIDED
        overflow = {}
        for k in np.flatnonzero(counts == UNDECIDED):
            found = self.solve(replace(query, pose=poses[k])).q
            counts[k] = len(found)
            rows[k] = np.nan
            rows[k, : len(found)] = found[: self.capacity]
            if len(found) > self.capacity:
                overflow[k] = found
        if overflow:
            extra = counts.max() - self.capacity
            rows = np.pad(rows, ((0, 0), (0, extra), (0, 0)), constant_values=np.nan)
            for k, found in overflow.items():
                rows[k, : len(found)] = found
        return rows, counts

    def families(self, query: Query, samples: int) -> list[FloatArray]:
        """Return dense samples of each self-motion, nearest the seed first."""
        if query.limited and self.chain.broken_lock:
            return []
        if (
            query.forgives
            and len((result := self.solve(query)).q)
            and result.distance + result.angle
        ):
            query = replace(query, pose=self.chain.poses(result.q[0]))
        sweep, points = self._sweep_for(query), []
        if not (sweep and (segments := sweep.segments(query))):
            solutions = search(query, self.strategy).solutions
            segments, points = solutions.segments, solutions.surface_points
        families = [segment.sample(samples, ends=True) for segment in segments]
        if points:
            families.append(self._sample_surface(query, np.array(points), samples))
        families = [query.reported(rows) for rows in families]
        return sorted(families, key=lambda rows: np.linalg.norm(rows - query.seed, axis=1).min())

    def warm_up(self) -> None:
        """Run the kernels that only a rare target reaches."""
        q = self.chain.generic_configurations[0]
        query = Query(self.chain, self.chain.poses(q), q)
        query.linearised(q)
        select_and_sort_rows(self.chain.packed, q[None].copy(), q, query.tolerance)
        self._sweep_for(query)
        replace(query, limited=False).reported(q[None])
        curve = SelfMotionCurve(query, q, np.zeros(len(q)))
        curve.contains(query.reported(query.near_roots_from(query.roots_from(q[None]))))

    def _fast_batch(
        self, query: Query, poses: FloatArray, tolerance: float, rows: FloatArray, counts: IntArray
    ) -> None:
        assert self.fast_loop is not None
        solve = partial(solve_fast_batch, query.packed_chain(), self.fast_loop)
        in_parts(
            lambda part: solve(poses[part], query.seed, tolerance, rows[part], counts[part]),
            len(poses),
            _POSES_PER_THREAD,
        )

    def _may_be_forgiven(self, query: Query, poses: FloatArray) -> BoolArray:
        """Rule out, by the fast path, most of the targets that are missed by more than rounding."""
        loose, counts = query.loosened, np.empty(len(poses), np.int64)
        rows = np.empty((len(poses), self.capacity, len(query.seed)))
        self._fast_batch(query, poses, loose.tolerance, rows, counts)
        return (counts != 0) & ~self._reach.excluded(loose, poses)

    def _sample_surface(self, query: Query, points: FloatArray, samples: int) -> FloatArray:
        """Scatter starts round the known points of a self-motion, and bring them back onto it."""
        query = replace(query, pose=self.chain.poses(points[0]))
        random = np.random.default_rng(0)
        rows = points[farthest_points(self.chain, points, len(points))]
        for _ in range(_MAX_SCATTERINGS):
            if len(rows) >= samples:
                break
            starts = random.choice(rows, samples - len(rows))
            starts += random.normal(0, _SCATTER, starts.shape) * self.chain.joint_scale
            rows = np.vstack([rows, query.roots_from(starts, bounded=True)])
        return rows[:samples]

    def _regular_rows(self, query: Query) -> FloatArray | None:
        """Return the solutions of a complete method, or None if they need the numeric search."""
        if not (self.strategy.complete and self._trusts_kernels(query)):
            return None
        chain, seed, tolerance = query.packed_chain(), query.seed, query.tolerance
        if self.fast_loop is not None:
            rows = np.empty((self.capacity, len(seed)))
            count = solve_fast(chain, self.fast_loop, query.pose, seed, tolerance, rows)
            if count != UNDECIDED:
                return rows[:count]
        roots, conditioning = self.strategy.roots(query.pose, seed[None], tolerance)
        fewest = 0
        is_exact = self.fast_loop is not None or isinstance(self.strategy, Elimination)
        if conditioning == ILL_CONDITIONED and is_exact and not query.is_loose:
            # Mostly another branch has just missed, which is not listed beside exact ones.
            roots, conditioning = self.strategy.roots(query.pose, seed[None], _NO_NEAR_MISSES)
            fewest = 1
        if conditioning != WELL_CONDITIONED:
            return None
        count = select_and_sort_rows(chain, roots, seed, tolerance)
        return roots[:count] if fewest <= count <= self.capacity else None

    def _roots_outside(self, query: Query) -> FloatArray:
        if not self.strategy.complete:
            return np.empty((0, len(query.seed)))
        return self.strategy.roots(query.pose, query.seed[None], query.tolerance)[0]

    def _trusts_kernels(self, query: Query) -> bool:
        """Whether a regular root is sure to meet the tolerances without a check."""
        return min(query.position_tolerance, query.orientation_tolerance) >= _UNCHECKED

    def _sweep_for(self, query: Query) -> Sweep | None:
        """Return the sweep if it serves a query. It finds only exact rows."""
        return self._sweep if self._trusts_kernels(query) and not query.is_loose else None

    @cached_property
    def _sweep(self) -> Sweep | None:
        return Sweep.of(self.chain)

    @cached_property
    def _reach(self) -> ReachBounds:
        return ReachBounds(self.chain)
