"""Sorts raw roots into isolated solutions and self-motions, within limits and each only once."""

import math

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, IntArray
from robokin_ros.ik.joint_wrapping import ROUNDING
from robokin_ros.ik.numeric.self_motion import (
    DISTINCT,
    CurveSegment,
    SelfMotionCurve,
    farthest_points,
    tangents,
)
from robokin_ros.ik.query import Query
from robokin_ros.jit import helper

# How many rows stand for a self-motion: enough to show its extent, and few enough to read.
_ROW_SPACING = 0.8  # In radians, or in the arm's size.
ROWS_PER_SEGMENT = 8
_ROWS_PER_SURFACE = 24

SAME_ROW = 1e-6  # Rows nearer than this in every joint are one.
_SAME_VALLEY = 0.05  # Iterations can stop this far apart round one root of high multiplicity.
_RIDGE_DAMPING = 1e-3  # Lets a descent reach the floor of a valley, but not move along it.
_NOISE = 1e-13  # Of a residual, from rounding.


@helper
def rows_for_length(length: float) -> int:
    """Return how many rows stand for a segment of this length."""
    return min(max(math.ceil(length / _ROW_SPACING), 2), ROWS_PER_SEGMENT)


class SolutionSet:
    """All that a stack of roots shows of the solutions. Of equal roots the first is kept.

    Attributes:
        isolated: Solutions that stand alone.
        segments: Self-motions of one dimension.
        surface_points: Points of self-motions with more dimensions.
        outside: Roots beyond the limits.
    """

    def __init__(self, query: Query, roots: FloatArray, *, may_have_self_motions: bool) -> None:
        self._query = query
        self.isolated: list[FloatArray] = []
        self.segments: list[CurveSegment] = []
        self.surface_points: list[FloatArray] = []
        self._surface_dimensions: list[int] = []
        self._lone_points: list[FloatArray] = []  # Of segments, and reported as they are.
        self._clamped: list[FloatArray] = []
        wrapped, excess = query.wrapped(roots)
        self.outside = wrapped[excess > ROUNDING]
        if not may_have_self_motions:  # No root that is far beyond a limit can matter then.
            roots = roots[excess < query.tolerance + _SAME_VALLEY]
        while len(roots):
            q, rest = roots[0], roots[1:]
            directions = tangents(query.chain, q) if may_have_self_motions else roots[:0]
            if len(directions) == 0:
                roots = rest[~self._coincide(q, rest)]
                self._add_isolated(q)
            elif len(directions) == 1:
                roots = rest[~self._add_curve(SelfMotionCurve(query, q, directions[0]), roots)[1:]]
            else:
                roots = rest
                self._add_surface_point(q, len(directions))
        for q in self._clamped:
            if not self._is_among(q, self.isolated, DISTINCT):
                self.isolated.append(q)

    def __bool__(self) -> bool:
        return bool(self.isolated or self.segments or self.surface_points or self._lone_points)

    def rows(self, nearest: FloatArray) -> tuple[FloatArray, IntArray]:
        """Return rows that stand for all solutions, nearest the seed first, and their dimensions.

        Args:
            nearest: The root that the seed leads to, if any, which the samples must include.
        """
        query, rows, dimensions = self._query, list(self.isolated), [0] * len(self.isolated)
        samples: list[tuple[FloatArray, int]] = []
        if self.segments or self.surface_points:
            for q in nearest:  # Where two curves touch, no tangent may be found.
                is_on_curve = not self._is_among(q, self.isolated, _SAME_VALLEY)
                if dimension := max(len(tangents(query.chain, q)), int(is_on_curve)):
                    samples.append((q, dimension))
        samples += [(q, 1) for q in self._lone_points]
        for segment in self.segments:
            count = rows_for_length(segment.length)
            samples += [(q, 1) for q in segment.sample(count, ends=False)]
        if self.surface_points:
            picked = farthest_points(query.chain, np.array(self.surface_points), _ROWS_PER_SURFACE)
            samples += [(self.surface_points[k], self._surface_dimensions[k]) for k in picked]
        rows += [q for q, _ in samples]
        dimensions += [dimension for _, dimension in samples]
        stack = query.reported(np.array(rows).reshape(len(rows), len(query.seed)))
        apart = np.abs(query.chain.differences(stack[:, None], stack)).max(axis=2, initial=0)
        kept = np.flatnonzero(~np.tril(apart < SAME_ROW, -1).any(axis=1) & query.meets(stack))
        kept = kept[query.nearest_first(stack[kept])]
        return stack[kept], np.array(dimensions, np.int64)[kept]

    def _add_isolated(self, q: FloatArray) -> None:
        wrapped, excess = self._query.wrapped(q[None])
        if excess[0] <= ROUNDING:
            self.isolated.append(q)
        elif excess[0] <= self._query.tolerance:
            self._clamped.extend(self._query.near_roots_from(wrapped, bounded=True))

    def _add_curve(self, curve: SelfMotionCurve, roots: FloatArray) -> BoolArray:
        """Add the curve's segments, and return which roots it accounts for."""
        on_curve, segments = curve.contains(roots), curve.segments()
        self.segments += segments
        if not segments:  # A self-motion may only touch the limits, or be too small to follow.
            wrapped, excess = self._query.wrapped(np.vstack([roots[:1], roots[on_curve]]))
            touching = wrapped[excess <= self._query.tolerance][:1]
            self._lone_points.extend(self._query.near_roots_from(touching, bounded=True))
        return on_curve

    def _add_surface_point(self, q: FloatArray, dimension: int) -> None:
        if self._query.wrapped(q[None])[1][0] <= ROUNDING:
            self.surface_points.append(q)
            self._surface_dimensions.append(dimension)

    def _is_among(self, q: FloatArray, rows: list[FloatArray], distance: float) -> bool:
        return any(np.abs(self._query.chain.differences(q, row)).max() < distance for row in rows)

    def _coincide(self, q: FloatArray, rows: FloatArray) -> BoolArray:
        """Return which rows are the same root as q.

        Iterations stop anywhere in the flat valley round a multiple root. Two roots that are
        merely close have a ridge between them.
        """
        query = self._query
        differences = query.chain.differences(q, rows)
        distances = np.abs(differences).max(axis=1, initial=0)
        same = distances < SAME_ROW
        near = np.flatnonzero(~same & (distances < _SAME_VALLEY))
        if len(near):
            middles = q + 0.5 * differences[near] * query.chain.joint_scale
            _, between = query.minimised(
                middles, 1 / query.chain.size, steps=8, least_damping=_RIDGE_DAMPING
            )
            ends = np.maximum(query.residuals(rows[near]), query.residuals(q[None]))
            same[near] = between <= 1.5 * ends + _NOISE
        return same
