"""`IKResult`: the answer to one IK query."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, IntArray
from robokin_ros.ik.numeric.self_motion import tangents
from robokin_ros.kinematics.kernels.rank_check import clearly_regular

if TYPE_CHECKING:
    from robokin_ros.ik.diagnosis import Diagnosis
    from robokin_ros.ik.query import Query
    from robokin_ros.kinematics.serial_chain import SerialChain


class _Collision:
    """Stands for the `Diagnosis` of a target whose solutions all collide."""

    status, closest, error = "in_collision", None, (0.0, 0.0)

    def __init__(self, explain: Callable[[], str]) -> None:
        self._explain = explain

    @property
    def message(self) -> str:
        return self._explain()


class IKResult:
    """The solutions of a target, or the reason why it has none.

    All but `q` and `complete` is worked out when it is read, and costs nothing otherwise.

    Attributes:
        q: (k, n) joint values, one row per branch, nearest to the seed first.
        complete: Whether the method lists every isolated solution, modulo full turns.
        colliding: How many isolated solutions a scene has ruled out (internal).
    """

    __slots__ = ("_chain", "_diagnosis", "_forgiving", "_freedom", "_hidden", "complete", "q")
    colliding = 0

    def __init__(
        self,
        chain: SerialChain,
        q: FloatArray,
        complete: bool,
        freedom: IntArray | None = None,
        diagnosis: Diagnosis | _Collision | None = None,
        forgiving: Query | None = None,
        count_hidden: Callable[[FloatArray], float] | None = None,
    ) -> None:
        self.q, self.complete, self._chain = q, complete, chain
        self._hidden: Callable[[FloatArray], float] | float | None = count_hidden
        self._freedom, self._diagnosis, self._forgiving = freedom, diagnosis, forgiving

    def __repr__(self) -> str:
        return f"<IKResult {self.status}: {self.message}>"

    @property
    def status(self) -> str:
        """`solved`, `unreachable` (a proof), `out_of_limits`, `not_found` or `in_collision`."""
        return self._diagnosis.status if self._diagnosis else "solved"

    @property
    def singular(self) -> BoolArray:
        """For each row, whether the task Jacobian has less rank there than it has elsewhere."""
        if self._is_clearly_regular():
            return np.zeros(len(self.q), bool)
        return self._chain.rank(self.q) < self._chain.generic_rank

    @property
    def freedom(self) -> IntArray:
        """For each row, the dimension of the family that it lies on; 0 if it is isolated."""
        if self._freedom is None and self._is_clearly_regular():
            self._freedom = np.full(len(self.q), self.q.shape[1] - self._chain.generic_rank)
        if self._freedom is None:
            self._freedom = np.array([len(tangents(self._chain, q)) for q in self.q], np.int64)
        return self._freedom

    @property
    def closest(self) -> FloatArray | None:
        """Without a solution, the nearest configuration within limits; None if all collide."""
        return self._diagnosis.closest if self._diagnosis else None

    @property
    def distance(self) -> float:
        """How far [m] the tip is from the target at `closest`, or by rounding at the first row."""
        return self._error[0]

    @property
    def angle(self) -> float:
        """How far [rad] the tip is turned from the target, in the same configuration."""
        return self._error[1]

    @property
    def hidden(self) -> float:
        """How many more solutions lie beyond the limits; inf for a self-motion (internal)."""
        if callable(count := self._hidden):
            self._hidden = count = count(self.q[0])
        return count or 0

    @property
    def message(self) -> str:
        """The outcome in words, with the number of solutions that the joint limits hide."""
        if self._diagnosis:
            return self._diagnosis.message
        isolated, sampled = int(np.sum(self.freedom == 0)), int(np.sum(self.freedom > 0))
        parts = [f"{isolated} solution{'s' * (isolated != 1)}"] if isolated else []
        if sampled:
            parts.append(f"{sampled} sample{'s' * (sampled != 1)} of infinitely many solutions")
        message = " and ".join(parts)
        if self.distance + self.angle:
            message += (
                f", missing the target by {self.distance:.2g} m and "
                f"{self.angle:.2g} rad in directions in which the chain cannot move"
            )
        if self.colliding:
            message += f"; {self.colliding} more collide{'s' * (self.colliding == 1)}"
        if not self.hidden or (sampled and self.hidden == math.inf):
            return message
        count = f"{self.hidden}" if self.complete else f"at least {self.hidden}"
        count = "infinitely many" if self.hidden == math.inf else count
        return f"{message}; the joint limits hide {count} more"

    def first(self) -> IKResult:
        """Return the result without all rows but the first (internal)."""
        if self._diagnosis:
            return self
        freedom = self._freedom[:1] if self._forgiving and self._freedom is not None else None
        return IKResult(self._chain, self.q[:1], False, freedom, forgiving=self._forgiving)

    def among_obstacles(self, q: FloatArray, freedom: IntArray, colliding: int) -> IKResult:
        """Return the result with the rows that are free (internal)."""
        count_hidden = self._hidden if callable(self._hidden) else None
        result = _Free(self._chain, q, self.complete, freedom, None, self._forgiving, count_hidden)
        result.colliding = colliding
        return result

    def in_collision(self, explain: Callable[[], str]) -> IKResult:
        """Return the result for when no row is free (internal)."""
        return IKResult(self._chain, self.q[:0], self.complete, None, _Collision(explain))

    @property
    def _error(self) -> tuple[float, float]:
        if self._diagnosis:
            return self._diagnosis.error
        if self._forgiving is None or self._forgiving.meets(self.q[:1])[0]:
            return 0.0, 0.0
        distance, angle = self._chain.pose_errors(self._forgiving.pose, self.q[:1])[0]
        return float(distance), float(angle)

    def _is_clearly_regular(self) -> bool:
        return clearly_regular(self._chain.packed, self.q, self._chain.generic_rank)


class _Free(IKResult):
    """A result that has its own `colliding`, which the fast path need not set."""
