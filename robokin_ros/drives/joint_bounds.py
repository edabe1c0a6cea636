"""Bounds on the joints and on sums of them, and how far the tip gets within those.

Without couplings the bounds are a box. With them they are a convex polytope, since the drive of a
differential bounds the sum of two joints. A length is greatest at one of its vertices.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, IntArray

NO_MOTION = 1e-9  # [m/rad] Less motion of the tip than this is rounding error.
_MAX_VERTICES = 2**16  # As many as 16 joints have without couplings.
_MAX_COUPLED = 8  # Joints in one coupling. It would take long to find the vertices of more.


@dataclass(frozen=True, eq=False)
class JointBounds:
    """The joint motions v for which |rows v| ≤ limits. A limit may be infinite."""

    rows: FloatArray
    limits: FloatArray

    @classmethod
    def of_joints(cls, limits: FloatArray) -> "JointBounds":
        """Return (n,) bounds on the joints themselves."""
        return cls(np.eye(len(limits)), limits)

    @classmethod
    def all_of(cls, parts: Iterable["JointBounds"]) -> "JointBounds":
        """Return the motions that are within each of several bounds."""
        rows, limits = zip(*((part.rows, part.limits) for part in parts), strict=True)
        return cls(np.vstack(rows), np.concatenate(limits))

    @property
    def each_alone(self) -> FloatArray:
        """The (n,) bound on each joint while the others stand still."""
        with np.errstate(divide="ignore"):
            return (self.limits[:, None] / np.abs(self.rows)).min(axis=0, initial=np.inf)

    def longest(self, jacobian: FloatArray) -> tuple[float, FloatArray]:
        """Return the greatest |J v|, and that v. It is NaN if the length is inf or only a bound."""
        count = jacobian.shape[1]
        unknown, parts = np.full(count, np.nan), []
        for joints in self._groups(jacobian):
            part = self._subset(np.isfinite(self.limits) & self.rows[:, joints].any(axis=1), joints)
            if part._has_free_motion(jacobian[:, joints]):
                return np.inf, unknown
            parts.append((np.eye(count)[joints], part))
        if all(len(joints) <= _MAX_COUPLED for joints, _ in parts):
            corners = [part._vertices() @ joints for joints, part in parts]
            if math.prod(map(len, corners)) <= _MAX_VERTICES:
                vertices = np.zeros((1, count))
                for each in corners:
                    vertices = (vertices[:, None] + each).reshape(-1, count)
                lengths = np.linalg.norm(vertices @ jacobian.T, axis=1)
                return float(lengths.max()), vertices[lengths.argmax()]
        spans = (jacobian @ joints.T @ np.linalg.pinv(part._scaled) for joints, part in parts)
        return float(sum(np.linalg.norm(each, axis=0).sum() for each in spans)), unknown

    def farthest(self, jacobian: FloatArray, direction: FloatArray) -> tuple[float, FloatArray]:
        """Solve the linear program: return the greatest s for which J v = s d, and that v."""
        from scipy.optimize import linprog  # Slow to import.

        count, is_finite = jacobian.shape[1], np.isfinite(self.limits)
        is_sum = np.count_nonzero(self.rows, axis=1) > 1
        scale = min(self.limits[is_finite], default=1.0)  # The solver's tolerances are absolute.
        moves = np.isin(np.arange(count), [j for group in self._groups(jacobian) for j in group])
        box = np.where(moves, self._subset(~is_sum, np.arange(count)).each_alone, 0.0) / scale
        sums = self._subset(is_sum & is_finite, np.arange(count))
        best = linprog(
            [0.0] * count + [-1.0],
            A_ub=np.pad(np.vstack([sums.rows, -sums.rows]), ((0, 0), (0, 1))),
            b_ub=np.tile(sums.limits, 2) / scale,
            A_eq=np.column_stack([jacobian, -direction]),
            b_eq=np.zeros(len(jacobian)),
            bounds=[*zip(-box, box, strict=True), (0, None)],
            method="highs",
        )
        if not best.success:  # Standing still is feasible, so the program is unbounded.
            return np.inf, np.full(count, np.nan)
        if best.x[-1] < NO_MOTION:
            return 0.0, np.zeros(count)
        return float(best.x[-1] * scale), best.x[:-1] * scale

    @property
    def _scaled(self) -> FloatArray:
        """The rows, for limits of 1."""
        return self.rows / self.limits[:, None]

    def _subset(self, rows: BoolArray, joints: IntArray) -> "JointBounds":
        return JointBounds(self.rows[rows][:, joints], self.limits[rows])

    def _groups(self, jacobian: FloatArray) -> list[IntArray]:
        """Return the sets of joints that share bounds, without those that J does not depend on."""
        from scipy.sparse.csgraph import connected_components

        sizes = np.abs(self.rows[np.isfinite(self.limits)])
        labels = connected_components(sizes.T @ sizes > 0)[1]
        moving = np.unique(labels[np.linalg.norm(jacobian, axis=0) > NO_MOTION])
        return [np.flatnonzero(labels == label) for label in moving]

    def _has_free_motion(self, jacobian: FloatArray) -> bool:
        """Return whether J depends on a motion that no row bounds."""
        if not len(self.rows):
            return True
        return bool(
            np.abs(jacobian - jacobian @ np.linalg.pinv(self.rows) @ self.rows).max() > NO_MOTION
        )

    def _vertices(self) -> FloatArray:
        """Return the (vertices, n) corners. They leave out any motion that no row bounds."""
        from scipy.spatial import HalfspaceIntersection

        if self.rows.shape[1] == 1:
            return np.array([self.each_alone, -self.each_alone])
        # In the coordinates of the singular vectors the polytope is round, whatever the units.
        rank = np.linalg.matrix_rank(self.rows)
        left, values, right = np.linalg.svd(self._scaled, full_matrices=False)
        normals = np.vstack([left[:, :rank], -left[:, :rank]])
        corners = np.array([[1.0], [-1.0]]) / normals.max()
        if rank > 1:
            halfspaces = np.column_stack([normals, -np.ones(len(normals))])
            corners = HalfspaceIntersection(halfspaces, np.zeros(rank)).intersections
        return corners / values[:rank] @ right[:rank]
