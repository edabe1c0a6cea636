"""The IK methods, each prepared for one chain, behind one interface: the roots of a target."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.geometry.transforms import rigid
from robokin_ros.ik.analytic.closed_form import solve_for_each
from robokin_ros.ik.analytic.manocha_canny import solve_by_elimination
from robokin_ros.ik.analytic.parallelogram import SerialEquivalent
from robokin_ros.ik.query import Query
from robokin_ros.ik.tolerances import (
    EXACT,
    ILL_CONDITIONED,
    POLISHED,
    SINGULAR,
    WELL_CONDITIONED,
)
from robokin_ros.jit.lanes import LANES
from robokin_ros.kinematics.serial_chain import SerialChain

Arrangement = tuple[RecordArray, int]  # A packed loop, and its hidden unknown.

_TOLERANCE_PER_MISALIGNMENT = 10  # The equations magnify a misalignment.
_VERTICAL_STARTS = 48


@dataclass(frozen=True, eq=False)
class Strategy:
    """A method with what its kernels need. This base class has no roots to offer: it is numeric."""

    chain: SerialChain
    name: str
    reason: str
    complete: bool = False

    def roots(
        self, pose: FloatArray, parameters: FloatArray, tolerance: float
    ) -> tuple[FloatArray, int]:
        """Return the method's (k, n) roots, with the limits ignored, and their conditioning.

        Args:
            pose: The 4x4 target.
            parameters: (N, n) joint values. The target is solved for each row's redundancy
                parameters, so one row serves if there are none.
            tolerance: From `residual_tolerance`.
        """
        return np.empty((0, len(self.chain.names))), SINGULAR


@dataclass(frozen=True, eq=False)
class ClosedForm(Strategy):
    """Pieper's method. With a `misalignment`, its roots are only starts for Newton's method."""

    loop: RecordArray = field(kw_only=True)
    misalignment: float = field(kw_only=True)

    def roots(
        self, pose: FloatArray, parameters: FloatArray, tolerance: float
    ) -> tuple[FloatArray, int]:
        """Return the roots for each row of parameters."""
        rows = np.empty((LANES * len(parameters), parameters.shape[1]))
        tolerance += _TOLERANCE_PER_MISALIGNMENT * self.misalignment
        count, conditioning = solve_for_each(self.loop, pose, parameters, tolerance, rows)
        at_best = ILL_CONDITIONED if self.misalignment > EXACT else WELL_CONDITIONED
        return rows[:count], max(conditioning, at_best)


@dataclass(frozen=True, eq=False)
class Elimination(Strategy):
    """Raghavan and Roth's method, on one arrangement of the loop after another."""

    arrangements: list[Arrangement] = field(kw_only=True)

    def roots(
        self, pose: FloatArray, parameters: FloatArray, tolerance: float
    ) -> tuple[FloatArray, int]:
        """Return the roots of the first arrangement that is not singular, or else those of all."""
        chain, found = self.chain.packed_unlimited, []
        for loop, hidden in self.arrangements:
            rows, conditioning = solve_by_elimination(chain, loop, hidden, pose, tolerance)
            if conditioning < SINGULAR:
                return rows, conditioning
            found.append(rows)
        return np.vstack(found), SINGULAR


@dataclass(frozen=True, eq=False)
class InPlane(Strategy):
    """The method of the whole pose, for the two yaws that an arm's plane can have at a point."""

    inner: Strategy = field(kw_only=True)

    def roots(
        self, pose: FloatArray, parameters: FloatArray, tolerance: float
    ) -> tuple[FloatArray, int]:
        """Return starts for Newton's method. A roll that is free is taken from the parameters."""
        chain, plane = self.chain, self.chain.task.plane
        assert plane
        roll, pitch = plane.angles(pose)[0]
        rolls = {roll}
        if "roll" not in chain.task.labels:  # Reaching over backwards turns the tool upside down.
            forwards = plane.at_zero[0] + parameters @ plane.rates[0]
            rolls = {*forwards, *(forwards + np.pi)}
        poses = [each for roll in sorted(rolls) for each in plane.poses(pose[:3, 3], roll, pitch)]
        parameters = parameters[:1] if self.inner.complete else parameters
        tolerance += _TOLERANCE_PER_MISALIGNMENT * plane.packed["misalignment"][0]
        found = [self.inner.roots(each, parameters, tolerance) for each in poses]
        if "roll" in chain.task.labels and max(each for _, each in found) == SINGULAR:
            # A vertical tool hides which way the arm faces, so iterate on the whole pose.
            whole = Query(self.inner.chain, poses[0], parameters[0])
            found.append((whole.roots_from(whole.starts(_VERTICAL_STARTS)), SINGULAR))
        rows, conditionings = zip(*found, strict=True)
        return np.vstack(rows), max(ILL_CONDITIONED, *conditionings)


@dataclass(frozen=True, eq=False)
class Palletiser(Strategy):
    """The method of a chain without mimic joints that reaches the same points."""

    equivalent: SerialEquivalent = field(kw_only=True)
    inner: Strategy = field(kw_only=True)

    def roots(
        self, pose: FloatArray, parameters: FloatArray, tolerance: float
    ) -> tuple[FloatArray, int]:
        """Place the wrist, and turn the tool. A root that misses the target is only a start."""
        equivalent = self.equivalent
        wrist = rigid(position=(pose @ equivalent.wrist)[:3])
        rows, conditioning = self.inner.roots(wrist, parameters @ equivalent.forward.T, tolerance)
        rows = rows @ equivalent.backward.T
        turns = pose[:3, :3] @ self.chain.poses(rows)[:, :3, :3].swapaxes(1, 2)
        rows += np.arctan2(turns[:, 1, :1], turns[:, 0, :1]) * equivalent.yaw
        is_exact = self.chain.pose_errors(pose, rows).max(initial=0) < POLISHED
        return rows, conditioning if is_exact else max(conditioning, ILL_CONDITIONED)
