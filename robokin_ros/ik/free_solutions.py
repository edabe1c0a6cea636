"""Keeps those IK solutions that are free of collisions."""

from dataclasses import replace

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, IntArray
from robokin_ros.collision.scene import Scene
from robokin_ros.ik.query import Query
from robokin_ros.ik.result import IKResult
from robokin_ros.ik.solver import Solver
from robokin_ros.kinematics.joint_space import JointSpace

_FAMILY_SAMPLES = 200


class FreeSolver:
    """The methods of a chain's `Solver`, among the obstacles of a scene."""

    def __init__(self, solver: Solver, arm: JointSpace, scene: Scene) -> None:
        self._solver, self._arm, self._scene = solver, arm, scene

    def solve(self, query: Query) -> IKResult:
        """Return the free solutions. Where a self-motion collides, the rest of it is searched."""
        result = self._solver.solve(query)
        collides = self._collides(result.q)
        if not collides.any():
            return result
        rows, freedom = result.q[~collides], result.freedom[~collides]
        if result.freedom[collides].any():
            rows, freedom = self._with_families(query, rows, freedom, result.freedom.max())
        isolated = int(np.count_nonzero(result.freedom[collides] == 0))
        if len(rows):
            return result.among_obstacles(rows, freedom, isolated)
        return result.in_collision(lambda: self._why_none(result))

    def nearest(self, query: Query) -> IKResult:
        """Return one free solution."""
        result = self._solver.nearest(query)
        return self.solve(query).first() if self._collides(result.q).any() else result

    def batch(self, poses: FloatArray, query: Query) -> tuple[FloatArray, IntArray]:
        """Return what `Solver.batch` does, with the free rows moved to the front."""
        rows, counts = self._solver.batch(poses, query)
        is_free = np.arange(rows.shape[1]) < counts[:, None]
        collides = np.zeros_like(is_free)
        collides[is_free] = self._collides(rows[is_free])
        chain = query.chain
        may_move = np.zeros_like(is_free)
        may_move[collides] = chain.rank(rows[collides]) < rows.shape[2]
        is_free &= ~collides
        rows[~is_free] = np.nan
        order = np.argsort(~is_free, axis=1, kind="stable")
        rows, counts = np.take_along_axis(rows, order[:, :, None], axis=1), is_free.sum(axis=1)
        for k in np.flatnonzero(may_move.any(axis=1)):
            found = self.solve(replace(query, pose=poses[k])).q
            if (extra := len(found) - rows.shape[1]) > 0:
                rows = np.pad(rows, ((0, 0), (0, extra), (0, 0)), constant_values=np.nan)
            rows[k], counts[k] = np.nan, len(found)
            rows[k, : len(found)] = found
        return rows, counts

    def _collides(self, rows: FloatArray) -> BoolArray:
        return self._scene.checker.collides(self._scene.completed(self._arm, rows))

    def _with_families(
        self, query: Query, rows: FloatArray, freedom: IntArray, dimension: int
    ) -> tuple[FloatArray, IntArray]:
        """Add, from each self-motion, the free sample that is nearest the seed."""

        def cost(q: FloatArray) -> FloatArray:
            return (q - query.seed) ** 2 @ query.chain.packed["weight"][: len(query.seed)]

        for family in self._solver.families(query, _FAMILY_SAMPLES):
            free = family[~self._collides(family)]
            if len(free) and not np.isclose(rows, best := free[cost(free).argmin()]).all(1).any():
                rows, freedom = np.vstack([rows, best]), np.append(freedom, dimension)
        order = np.argsort(cost(rows), kind="stable")
        return rows[order], freedom[order]

    def _why_none(self, result: IKResult) -> str:
        contacts = self._scene.describe(self._scene.contacts(self._arm, result.q[0]))
        if result.freedom.any():
            return f"every solution that was tried collides; in the nearest, {contacts}"
        if len(result.q) == 1:
            return f"the only solution collides: {contacts}"
        return f"each of the {len(result.q)} solutions collides; in the nearest, {contacts}"
