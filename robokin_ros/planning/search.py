"""`PathSearch`: a short, free polyline from one configuration to any of several."""

import math
import time
from collections.abc import Iterable, Iterator

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.scene import Scene
from robokin_ros.errors import PlanningError
from robokin_ros.jit import COMPILED
from robokin_ros.kinematics.joint_space import JointSpace
from robokin_ros.planning.rrt_connect import grow, joined_path, plant
from robokin_ros.planning.shortcut import shorten
from robokin_ros.planning.validity import Space

TIME_LIMIT = 10.0  # [s] By default.

_MARGIN = 0.003  # Of the chain's size. The first round looks for a path that keeps this margin.
_STEP = 0.5  # In the joints' units.
_FIRST_SAMPLES, _DOUBLINGS = 4096, 6
_MAX_NODES = 16384  # On each side. The search for the nearest one would be slow among more.
_BATCH = 128 if COMPILED else 2  # Samples between two looks at the clock.
_MAX_STEPS = 1_000_000  # Configurations that are examined between two looks.
_DETOUR = 1.25  # A path that is this many times as long as the way to a goal gets a second search.
_SECOND_TRY = range(256 // _BATCH)


class PathSearch:
    """Searches in rounds, each with twice the samples of the last, and with half the margin.

    Its random numbers are always the same, and so is any path that it finds in time.

    Attributes:
        margins: (pairs,) those [m] with which the last path was found.
    """

    def __init__(self, scene: Scene, arm: JointSpace, time_limit: float) -> None:
        self._scene, self._arm, self._time_limit = scene, arm, time_limit
        self._deadline, self._random = math.inf, np.random.default_rng(0)
        self._joints, chain = scene.indices(arm), arm.kinematics
        self._weights = np.zeros(len(scene.robot.tree.independent_joints))
        self._weights[self._joints] = (chain.joint_scale * chain.mobility) ** -2
        self.margins = np.zeros(0)

    def find(self, start: FloatArray, goals: FloatArray, others: FloatArray) -> FloatArray:
        """Return the (corners, n) path from a free start to one of (count, n) free goals.

        The `others` are goals too, if the first round fails.

        Raises:
            PlanningError: The time is up.
        """
        ends, number = self._scene.completed(self._arm, np.vstack([start, goals, others])), 0
        path = self._round(ends[: 1 + len(goals)], number)
        while path is None:
            number += 1
            path = self._round(ends, number)
        return path[:, self._joints]

    def _round(self, ends: FloatArray, number: int) -> FloatArray | None:
        checker, start, goals = self._scene.checker, ends[0], ends[1:]
        factor, reach = 2 ** min(number, _DOUBLINGS), math.pi * (1 + number % 2)
        self.margins = checker.margins(ends, _MARGIN * self._arm.kinematics.size / factor)
        distances = np.sqrt((goals - start) ** 2 @ self._weights)
        nearest, line = goals[distances.argmin()], np.zeros((len(start), 6))
        line[:, 0], line[:, 1] = start, nearest - start
        if not checker.first_contact(line[None], self.margins, is_first=False):
            return np.array([start, nearest])
        work = checker.workspace(len(start))
        space = Space(checker.model, work, self.margins, self._weights, line)
        path = self._connect(space, ends, self._in_time(_FIRST_SAMPLES * factor), reach)
        if path is None or not (nearer := distances * _DETOUR < self._length(path)).any():
            return path
        second = self._connect(space, np.vstack([start, goals[nearer]]), _SECOND_TRY, reach)
        return path if second is None else min(path, second, key=self._length)

    def _connect(
        self, space: Space, ends: FloatArray, batches: Iterable[int], reach: float
    ) -> FloatArray | None:
        """Join the first end to another, with samples from within a reach [rad] of them."""
        chain, own = self._arm.kinematics, ends[:, self._joints]
        lower, upper = ends[0].copy(), ends[0].copy()
        lower[self._joints] = np.maximum(own.min(axis=0) - reach * chain.joint_scale, chain.lower)
        upper[self._joints] = np.minimum(own.max(axis=0) + reach * chain.joint_scale, chain.upper)
        trees = plant(ends[0], ends[1:], _MAX_NODES)
        for _ in batches:
            space.work.steps[0] = _MAX_STEPS
            samples = lower + (upper - lower) * self._random.random((_BATCH, len(lower)))
            if grow(space, trees, samples, _STEP):
                return self._shortened(space, joined_path(trees))
        return None

    def _shortened(self, space: Space, path: FloatArray) -> FloatArray:
        rows = np.empty((4 * len(path) + 2, path.shape[1]))
        rows[: len(path)], space.work.steps[0] = path, _MAX_STEPS
        return rows[: shorten(space, rows, len(path))]

    def _length(self, path: FloatArray) -> float:
        return float(np.sqrt(np.diff(path, axis=0) ** 2 @ self._weights).sum())

    def _in_time(self, samples: int) -> Iterator[int]:
        """Count off batches. The clock starts after the first, which may wait for the compiler."""
        for batch in range(samples // _BATCH):
            yield batch
            self._deadline = min(self._deadline, time.monotonic() + self._time_limit)
            if time.monotonic() > self._deadline:
                raise PlanningError(
                    f"no free path was found within {self._time_limit:g} s; there may be none, or "
                    "it may need a longer time limit or a waypoint on the way"
                )
