"""The minors of the task Jacobian that are zero together exactly at the singularities."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol
from sympy.polys.rings import PolyElement

from robokin_ros.analysis.symbolic.forward import row_indices
from robokin_ros.analysis.symbolic.table import Step
from robokin_ros.analysis.symbolic.trigonometric import TrigonometricRing
from robokin_ros.arrays import FloatArray
from robokin_ros.kinematics.tasks import Task

_ZERO = 1e-10  # share of the largest value below which a sampled one counts as zero

_Vector = list[Any]


class _Numbers:
    """The arithmetic of `TrigonometricRing` in floats, at random values of the symbols."""

    def __init__(self, symbols: Sequence[Symbol], seed: int) -> None:
        values = np.random.default_rng(seed).uniform(0.4, 1.2, len(symbols))
        point = dict(zip(symbols, map(sympy.Float, values), strict=True))
        self.length: Callable[[Expr], float] = cache(lambda amount: float(amount.xreplace(point)))

    def turn(self, angle: Expr) -> tuple[float, float]:
        return math.cos(self.length(angle)), math.sin(self.length(angle))

    def reduce(self, value: float) -> float:
        return value


class Minors:
    """The largest minors that are not always zero.

    Attributes:
        rank: Their order: the rank of the Jacobian away from singularities.
        ring: The ring that they are written in.
    """

    def __init__(self, steps: Sequence[Step], variables: Sequence[Symbol], task: Task) -> None:
        self._task = task
        self._rates = [[step.amount.diff(q) for q in variables] for step in steps]
        symbols = sorted(set().union(*(step.amount.free_symbols for step in steps)), key=str)
        self._samples = [_Numbers(symbols, seed) for seed in range(3)]
        singular_values = np.linalg.svd(self._sampled(steps), compute_uv=False)
        floor = max(_ZERO * singular_values.max(), 1e-14)  # Even the largest may be noise.
        self.rank = int(np.sum(singular_values > floor, axis=1).max())
        self._steps = self._without_irrelevant(list(steps))
        self.ring = TrigonometricRing(self._steps)

    def polynomials(self) -> list[PolyElement]:
        """Return the minors."""
        jacobian, sampled = self._jacobian(self._steps, self.ring), self._sampled(self._steps)

        @cache
        def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> PolyElement:
            total = self.ring.ring(int(not rows))
            for index, row in enumerate(rows):
                if entry := jacobian[row][columns[0]]:
                    rest = minor(rows[:index] + rows[index + 1 :], columns[1:])
                    total += (-1) ** index * entry * rest
            return self.ring.reduce(total)

        floor = _ZERO * np.abs(self._volumes(self._steps)).max()
        return [
            minor(rows, columns)
            for rows in combinations(range(sampled.shape[1]), self.rank)
            for columns in combinations(range(sampled.shape[2]), self.rank)
            if np.abs(np.linalg.det(sampled[:, list(rows)][:, :, list(columns)])).max() > floor
        ]

    def _without_irrelevant(self, steps: list[Step]) -> list[Step]:
        """Set to zero each step on which the determinant does not depend, such as a first turn."""
        volumes = self._volumes(steps)
        for index, step in enumerate(steps):
            trial = [*steps[:index], step._replace(amount=sympy.S.Zero), *steps[index + 1 :]]
            if np.allclose(self._volumes(trial), volumes, rtol=1e-11, atol=0):
                steps = trial
        return steps

    def _volumes(self, steps: Sequence[Step]) -> FloatArray:
        """Return the determinant of each sample, or else the root of the sum of squared minors."""
        sampled = self._sampled(steps)
        if sampled.shape[1:] == (self.rank, self.rank):
            return np.linalg.det(sampled)
        return np.linalg.svd(sampled, compute_uv=False)[:, : self.rank].prod(axis=1)

    def _sampled(self, steps: Sequence[Step]) -> FloatArray:
        return np.array([self._jacobian(steps, numbers) for numbers in self._samples], dtype=float)

    def _jacobian(self, steps: Sequence[Step], field: Any) -> list[_Vector]:
        """Return the rows of the task Jacobian, in floats or in polynomials."""
        zero = field.length(sympy.S.Zero)
        axes = [[zero + int(i == j) for j in range(3)] for i in range(3)]
        columns = [[zero] * 6 for _ in self._rates[0]]

        def combine(a: Any, u: _Vector, b: Any, v: _Vector) -> _Vector:
            return [field.reduce(a * x + b * y) for x, y in zip(u, v, strict=True)]

        for step, rates in zip(steps, self._rates, strict=True):
            axis = axes[step.axis]
            for index, rate in enumerate(rates):
                if rate != 0:
                    motion = [zero] * 3 + axis if step.turns else axis + [zero] * 3
                    columns[index] = combine(1, columns[index], field.length(rate), motion)
            if step.turns:
                cos, sin = field.turn(step.amount)
                i, j = (step.axis + 1) % 3, (step.axis + 2) % 3
                u, v = axes[i], axes[j]
                axes[i], axes[j] = combine(cos, u, sin, v), combine(-sin, u, cos, v)
            elif step.amount != 0:  # Every turn so far has a longer lever on the tip.
                for column in columns:
                    lever = _cross(column[3:], axis)
                    column[:3] = combine(1, column[:3], field.length(step.amount), lever)
        if self._task.orientation == "pointing":
            for column in columns:
                column[3:] = [field.reduce(_dot(axis, column[3:])) for axis in axes]
        return [[column[row] for column in columns] for row in row_indices(self._task)]


def _cross(u: _Vector, v: _Vector) -> _Vector:
    return [u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3)]


def _dot(u: _Vector, v: _Vector) -> Any:
    return sum(x * y for x, y in zip(u, v, strict=True))
