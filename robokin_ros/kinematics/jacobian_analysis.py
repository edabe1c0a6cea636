"""What the Jacobian says at one configuration: rank, subspaces, velocities and forces."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_vector, frozen
from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.kinematics.tasks import NEARLY_PARALLEL

ROW_NAMES = ("vx", "vy", "vz", "wx", "wy", "wz")
_FEASIBLE_ERROR = 1e-6  # of the velocity asked for, with lengths scaled by the arm's size
_SIGNIFICANT = 0.1  # An axis with less of the longest projection is too noisy to build a basis on.


class VelocitySolution(NamedTuple):
    """The joint velocities of least norm among those that come nearest to a task velocity.

    Attributes:
        feasible: Whether they give that velocity, to within 1e-6 of its size.
        joint_velocities: (n,) [rad/s or m/s]. They ignore the joints' limits.
        achieved: The task velocity that they give.
    """

    feasible: bool
    joint_velocities: FloatArray
    achieved: FloatArray


class AccelerationSolution(NamedTuple):
    """The joint accelerations of least norm among those that come nearest to a task's.

    Attributes:
        feasible: Whether they give that acceleration, to within 1e-6 of its size.
        joint_accelerations: (n,) [rad/s² or m/s²].
        achieved: The task acceleration that they give.
    """

    feasible: bool
    joint_accelerations: FloatArray
    achieved: FloatArray


class JacobianAnalysis:
    """The task Jacobian at one configuration. Get one from `analyse_jacobian`.

    A basis has one unit vector in each row, and the rows are orthogonal.

    Attributes:
        jacobian: The task Jacobian, with a column for each joint.
        row_names: What its rows mean, such as `vx` or `wz`.
        geometric: The Jacobian with all six rows, in the same axes.
        rank: The number of independent directions in which the task can move here.
        singular: Whether the rank is below the highest that the chain has anywhere.
        redundancy: The number of joints beyond that highest rank.
        singular_values: Those of `jacobian` as it stands, in SI units, the largest first.
    """

    def __init__(
        self, serial: SerialChain, q: FloatArray, tip_axes: bool, axes: SerialChain | None = None
    ) -> None:
        """`axes` leads from the base to the frame whose axes are used, by some of the joints."""
        self._serial, self._q, self._axes = serial, q, serial if tip_axes else axes
        self._in_base = geometric = serial.jacobians(q)
        self._pose, self._frame = serial.poses(q), np.eye(4)
        self._task_rows = serial.task.rows(np.eye(6), self._pose)
        self.row_names = tuple(serial.task.row_labels)
        if self._axes:
            self._frame = self._axes.poses(self._of_axes(q))
        to_axes = _block_diagonal(self._frame[:3, :3].T)
        if self._axes:
            kept = self._task_rows_in(to_axes)
            self._task_rows, self.row_names = to_axes[kept], tuple(ROW_NAMES[i] for i in kept)
        self.geometric = frozen(to_axes @ geometric)
        self.jacobian = frozen(self._task_rows @ geometric)
        self.rank = int(serial.rank(q))
        self.singular = self.rank < serial.generic_rank
        self.redundancy = len(q) - serial.generic_rank
        self.singular_values = frozen(np.linalg.svd(self.jacobian, compute_uv=False))

    def __repr__(self) -> str:
        rows, columns = self.jacobian.shape
        return f"<JacobianAnalysis {rows}x{columns} of rank {self.rank}>"

    @property
    def determinant(self) -> float | None:
        """The determinant of a square task Jacobian, or else None."""
        rows, columns = self.jacobian.shape
        return float(np.linalg.det(self.jacobian)) if rows == columns else None

    @property
    def manipulability(self) -> float:
        """`sqrt(det(J Jᵀ))`, leaving out directions in which the chain can never move.

        See Yoshikawa, "Manipulability of robotic mechanisms", Int. J. Robotics Research 4(2), 1985.
        """
        return float(np.prod(self.singular_values[: self._serial.generic_rank] if self.rank else 0))

    @property
    def condition_number(self) -> float:
        """The largest singular value over the smallest of those that count; inf if singular."""
        if self.singular or not self.rank:
            return math.inf
        return float(self.singular_values[0] / self.singular_values[self.rank - 1])

    @cached_property
    def null_space(self) -> FloatArray:
        """A basis of the joint velocities that leave the task coordinates still."""
        return _canonical_basis(self._joint_directions[self.rank :])

    @cached_property
    def range_space(self) -> FloatArray:
        """A basis of the task velocities that the joints can produce."""
        return _canonical_basis(self._task_directions[: self.rank])

    @cached_property
    def left_null_space(self) -> FloatArray:
        """A basis of the null space of Jᵀ: the forces that need no joint effort."""
        return _canonical_basis(self._task_directions[self.rank :])

    def solve_velocity(self, velocity: ArrayLike) -> VelocitySolution:
        """Apply the pseudoinverse to a task velocity [m/s and rad/s], one value for each row."""
        wanted = self._per_row(velocity, "velocity")
        return VelocitySolution(*self._least_squares(wanted, np.zeros(len(wanted))))

    def in_base_axes(self, velocity: ArrayLike) -> FloatArray:
        """Return a task velocity as `Chain.ik_velocity` takes it (internal)."""
        wanted = self._per_row(velocity, "velocity")
        return self._task_rows.T @ wanted if self._axes else wanted

    def solve_acceleration(
        self, acceleration: ArrayLike, joint_velocities: ArrayLike
    ) -> AccelerationSolution:
        """Return `J⁺ (a - J̇ q̇)` for a task acceleration a [m/s² and rad/s²]."""
        wanted = self._per_row(acceleration, "acceleration")
        drift = self.task_acceleration(joint_velocities, np.zeros(len(self._q)))
        return AccelerationSolution(*self._least_squares(wanted, drift))

    def task_acceleration(
        self, joint_velocities: ArrayLike, joint_accelerations: ArrayLike
    ) -> FloatArray:
        """Return `J q̈ + J̇ q̇`: the tip's acceleration against the base, in the chosen axes."""
        qd = _bounded_vector(joint_velocities, "joint_velocities", len(self._q))
        qdd = _bounded_vector(joint_accelerations, "joint_accelerations", len(self._q))
        return self.jacobian @ qdd + self._rows_of(self._serial.jacobian_rate(self._q, qd)) @ qd

    def joint_efforts(self, force: ArrayLike, at: ArrayLike | None = None) -> FloatArray:
        """Return `Jᵀ F`: the efforts [N m or N] with which the tip exerts a force [N and N m].

        Args:
            force: One value for each row.
            at: The point x y z [m] that the force acts through and the moment is taken about, in
                the frame whose axes are used. By default the tip's origin.
        """
        wrench = self._task_rows.T @ self._per_row(force, "force")
        if at is not None:
            point = self._frame @ [*_bounded_vector(at, "the force's point (x, y, z)", 3), 1]
            wrench[3:] += np.cross(point[:3] - self._pose[:3, 3], wrench[:3])
        return self._in_base.T @ wrench

    def rate(self, joint_velocities: ArrayLike) -> FloatArray:
        """Return the time derivative of `jacobian` while the joints move at these velocities."""
        qd = _bounded_vector(joint_velocities, "joint_velocities", len(self._q))
        in_base = self._serial.jacobian_rate(self._q, qd)
        # Rows written in moving axes also change because those axes turn.
        axes = self._axes or self._serial
        spin = axes.jacobians(self._of_axes(self._q))[3:] @ self._of_axes(qd)
        skew = _block_diagonal(np.cross(np.eye(3), spin))
        turning = np.full(6, bool(self._axes))
        turning[3:] |= self._serial.task.orientation == "pointing"
        return self._rows_of(in_base - turning[:, None] * (skew @ self._in_base))

    def _rows_of(self, geometric_rate: FloatArray) -> FloatArray:
        rate = self._task_rows @ geometric_rate
        rate[[name.startswith("w_") for name in self.row_names]] = 0.0  # Sums of joint angles.
        return rate

    def _of_axes(self, values: FloatArray) -> FloatArray:
        """Return the values of the joints that move the axes."""
        return values[[self._serial.names.index(n) for n in (self._axes or self._serial).names]]

    def _least_squares(
        self, wanted: FloatArray, drift: FloatArray
    ) -> tuple[bool, FloatArray, FloatArray]:
        """Return whether `J x + drift` can be as wanted, the least x of the best, and that sum."""
        moving, reachable = self._joint_directions[: self.rank], self._task_directions[: self.rank]
        core = reachable @ self.jacobian @ moving.T
        solution = moving.T @ np.linalg.solve(core, reachable @ (wanted - drift))
        achieved = self.jacobian @ solution + drift
        scale = self._serial.task_scale
        error, *sizes = (math.hypot(*scale * x) for x in (achieved - wanted, wanted, drift))
        return error <= _FEASIBLE_ERROR * max(sizes), solution, achieved

    def _per_row(self, values: ArrayLike, name: str) -> FloatArray:
        return _bounded_vector(values, f"{name} ({', '.join(self.row_names)})", len(self.row_names))

    def _task_rows_in(self, to_axes: FloatArray) -> list[int]:
        """Return which of the six rows in other axes span the same directions as the task's."""
        share = np.linalg.norm(to_axes @ self._task_rows.T, axis=1)
        kept = np.flatnonzero(share > math.cos(NEARLY_PARALLEL)).tolist()
        if len(kept) != len(self._task_rows) or self._serial.task.plane:
            axes = "tip axes" if self._axes is self._serial else "these axes"
            raise InputError(
                f"task {self._serial.task.name!r} has no Jacobian in {axes} here, as none of them "
                "span its directions; use the task pose, position or orientation"
            )
        # Linear and angular rows keep the places that they have in the task.
        linear, angular = iter(i for i in kept if i < 3), iter(i for i in kept if i >= 3)
        return [next(linear if name[0] == "v" else angular) for name in self.row_names]

    @cached_property
    def _dimensionless_svd(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The decomposition that decides the rank, so the subspaces suit an arm of any size."""
        serial = self._serial
        return np.linalg.svd(serial.task_scale[:, None] * self.jacobian * serial.joint_scale)

    @cached_property
    def _joint_directions(self) -> FloatArray:
        """An orthonormal basis of joint space in which the null space comes last."""
        null = self._dimensionless_svd[2][self.rank :] * self._serial.joint_scale
        return _complete_basis(null)[::-1]

    @cached_property
    def _task_directions(self) -> FloatArray:
        """An orthonormal basis of task space in which the range comes first."""
        return _complete_basis(self._dimensionless_svd[0].T[: self.rank] / self._serial.task_scale)


def _bounded_vector(values: ArrayLike, name: str, size: int) -> FloatArray:
    """Return a vector that is small enough for no product to overflow."""
    vector = as_vector(values, name, size)
    if np.abs(vector).max(initial=0) > MAX_MODEL_VALUE:
        raise InputError(
            f"{name} is {vector.tolist()}, but no value may exceed {MAX_MODEL_VALUE:g}"
        )
    return vector


def _block_diagonal(matrix: FloatArray) -> FloatArray:
    """Return the 6x6 matrix that applies a 3x3 one to the linear and to the angular rows."""
    both = np.zeros((6, 6))
    both[:3, :3] = both[3:, 3:] = matrix
    return both


def _complete_basis(vectors: FloatArray) -> FloatArray:
    """Return orthonormal rows that first span the given rows, and then the rest of the space."""
    return np.linalg.qr(vectors.T, mode="complete")[0].T


def _canonical_basis(basis: FloatArray) -> FloatArray:
    """Return the basis of the same space that keeps nearest to the coordinate axes, in order.

    An SVD may return any basis, with any signs. This one depends on the space alone.
    """
    projector = basis.T @ basis
    canonical = np.empty_like(basis)
    for vector in canonical:
        lengths = np.linalg.norm(projector, axis=1)
        axis = np.argmax(lengths > _SIGNIFICANT * lengths.max())
        vector[:] = projector[axis] / lengths[axis]
        projector -= np.outer(vector, vector)
    return frozen(canonical)
