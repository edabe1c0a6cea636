"""A chain reduced to what the mathematics needs: fixed frames between motions about or along z."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from robokin_ros.arrays import BoolArray, FloatArray, IntArray, RecordArray
from robokin_ros.jit import is_plain
from robokin_ros.kinematics.kernels import forward
from robokin_ros.kinematics.kernels.jacobian_derivative import fill_jacobian_derivative
from robokin_ros.kinematics.kernels.packed_chain import CHAIN_RECORD, PLANE_FIELDS
from robokin_ros.kinematics.kernels.task_error import fill_errors
from robokin_ros.kinematics.tasks import ANGLES, NEARLY_PARALLEL, POSITIONS, Task

RANK_THRESHOLD = 1e-6  # A singular value below this share of the largest counts as zero.
_CLEAR = 2 * NEARLY_PARALLEL  # One below this share may be due to the rounding in a file.
_LEAST_MOBILITY = 1e-3  # Keeps a weighted Jacobian well above the rank threshold.
_NO_MOTION = 1e-12  # The largest singular value itself may be rounding noise.
_NO_LENGTH = 1e-9  # [m] A chain this short, such as a bare wrist, has no size of its own.


def rank_of(singular_values: NDArray[np.floating]) -> IntArray:
    """Return the rank of a dimensionless Jacobian, or of each in a stack, by singular values."""
    floor = np.maximum(RANK_THRESHOLD * singular_values[..., :1], _NO_MOTION)
    return np.sum(singular_values >= floor, axis=-1)


def clear_rank_of(singular_values: NDArray[np.floating]) -> IntArray:
    """Return the same without the directions that only the rounding in a file may provide."""
    return np.sum(singular_values >= np.maximum(_CLEAR * singular_values[..., :1], _NO_MOTION), -1)


@dataclass(frozen=True, eq=False)
class SerialChain:
    """The pose is `frames[0] Z(v0) frames[1] … frames[m]`, with `v = multiplier * q[source]`.

    Without mimic joints there are as many motions (m) as joints (n), and `v` is `q`.
    Methods trust their arguments: one configuration (n,) or, where stated, a stack (N, n), in
    radians and metres. Poses and Jacobians are in the base frame.

    Attributes:
        names: The n joints.
        angular: (n,) whether each joint is revolute.
        lower: (n,) position limits; -inf where there is none.
        upper: (n,) likewise.
        frames: (m + 1, 4, 4) the fixed transforms before, between and after the motions.
        revolute: (m,) whether each motion Z is a rotation about z, and not a translation along it.
        source: (m,) the joint that drives each motion.
        multiplier: (m,) by how much; always positive.
        task: The coordinates of the tip that matter.
        weights: (n,) of each joint's squared motion [rad² or m²], if the config gives any.
        broken_lock: Says which joint is locked beyond its limits, if one is.
    """

    names: tuple[str, ...]
    angular: BoolArray
    lower: FloatArray
    upper: FloatArray
    frames: FloatArray
    revolute: BoolArray
    source: IntArray
    multiplier: FloatArray
    task: Task
    weights: FloatArray | None = None
    broken_lock: str = ""

    @cached_property
    def has_mimics(self) -> bool:
        """Whether the motions differ from the joints."""
        same_kinds = np.array_equal(self.revolute, self.angular)
        return not (same_kinds and bool(np.all(self.multiplier == 1)))

    @cached_property
    def drives(self) -> FloatArray:
        """The (m, n) matrix that gives the motions from the joint values."""
        return np.eye(len(self.names))[self.source] * self.multiplier[:, None]

    @cached_property
    def periodic(self) -> BoolArray:
        """For each joint, whether a full turn of it leaves the chain as it was."""
        repeats = self.revolute & (self.multiplier == np.round(self.multiplier))
        return self.angular & ~np.isin(np.arange(len(self.names)), self.source[~repeats])

    @cached_property
    def size(self) -> float:
        """The length [m] of the links after the first joint, plus the prismatic joints' travel."""
        links = np.linalg.norm(self.frames[1:, :3, 3], axis=1).sum()
        travel = ((self.upper - self.lower)[self.source] * self.multiplier)[~self.revolute]
        travel = travel[np.isfinite(travel)]
        # A stroke of kilometres stands for "no limit", and says nothing about the arm.
        size = links + (np.minimum(travel, 10 * links) if links > _NO_LENGTH else travel).sum()
        return float(size) if size > _NO_LENGTH else 1.0

    @cached_property
    def joint_scale(self) -> FloatArray:
        """The unit of each joint: a radian, or the chain's size."""
        return np.where(self.angular, 1.0, self.size)

    @cached_property
    def mobility(self) -> FloatArray:
        """How many of its units each joint moves at the same cost; at most 1."""
        if self.weights is None:
            return np.ones(len(self.names))
        mobility = 1 / (np.sqrt(self.weights) * self.joint_scale)
        return np.maximum(mobility / mobility.max(), _LEAST_MOBILITY)

    @cached_property
    def task_scale(self) -> FloatArray:
        """The factor that makes each row of the task Jacobian dimensionless."""
        return np.array([1 / self.size if row[0] == "v" else 1.0 for row in self.task.row_labels])

    @cached_property
    def packed(self) -> RecordArray:
        """The chain as kernels take it."""
        chain = np.zeros(len(self.frames), CHAIN_RECORD)
        motions, joints = chain[:-1], chain[: len(self.names)]
        chain["frame"], chain["joint_count"], chain["size"] = self.frames, len(joints), self.size
        motions["is_revolute"] = self.revolute
        motions["source"], motions["multiplier"] = self.source, self.multiplier
        joints["lower"], joints["upper"] = self.lower, self.upper
        joints["is_periodic"], joints["unit"] = self.periodic, self.joint_scale
        chain["orientation"], chain["tip_axis"] = self.task.code, self.task.tip_axis
        chain["task_rows"][:, list(self.task.axes)] = 1
        chain["task_rows"][:, 3:] = [
            angle in self.task.labels or self.task.orientation == "pointing" for angle in ANGLES
        ]
        chain["weight"] = 1.0
        if self.weights is not None:
            joints["weight"] = self.weights
        if plane := self.task.plane:
            for name, *_ in PLANE_FIELDS:
                chain[name] = plane.packed[name]
        return chain

    @cached_property
    def packed_unlimited(self) -> RecordArray:
        """The same without joint limits."""
        chain = self.packed.copy()
        chain["lower"], chain["upper"] = -np.inf, np.inf
        return chain

    @cached_property
    def packed_weighted(self) -> RecordArray:
        """The same again, with each joint's unit scaled so that a least norm is the least cost."""
        chain = self.packed_unlimited.copy()
        chain["unit"][: len(self.names)] *= self.mobility
        return chain

    def with_task(self, task: Task) -> SerialChain:
        """Return the same geometry with another task."""
        return replace(self, task=task.for_tip(reduce(np.matmul, self.frames)))

    @cached_property
    def position_only(self) -> SerialChain | None:
        """The same without the task's orientation, if it has both that and a position."""
        if self.task.orientation == "none" or not self.task.axes:
            return None
        return self.with_task(Task.parse(" ".join(POSITIONS[axis] for axis in self.task.axes)))

    def poses(self, q: FloatArray) -> FloatArray:
        """Return the 4x4 pose of a configuration, or of each in a stack."""
        poses = np.empty((*q.shape[:-1], 4, 4))
        forward.fill_poses(self.packed, _rows(q), poses if q.ndim == 2 else poses[None])
        return poses

    def jacobians(self, q: FloatArray) -> FloatArray:
        """Return the geometric Jacobian of a configuration, or of each in a stack."""
        jacobians = np.empty((*q.shape[:-1], 6, q.shape[-1]))
        forward.fill_jacobians(self.packed, _rows(q), jacobians if q.ndim == 2 else jacobians[None])
        return jacobians

    def task_jacobians(self, q: FloatArray) -> FloatArray:
        """Return the task Jacobian of a configuration, or of each in a stack."""
        return self.task.rows(self.jacobians(q), self.poses(q))

    def scaled_jacobians(self, q: FloatArray) -> FloatArray:
        """Return the dimensionless task Jacobian of a configuration or of each in a stack."""
        return self.task_scale[:, None] * self.task_jacobians(q) * self.joint_scale

    def rank(self, q: FloatArray) -> IntArray:
        """Return the rank of the task Jacobian of a configuration, or of each in a stack."""
        return rank_of(np.linalg.svd(self.scaled_jacobians(q), compute_uv=False))

    @cached_property
    def generic_configurations(self) -> FloatArray:
        """A few fixed configurations at which nothing special happens; limits are ignored."""
        return np.random.default_rng(1).uniform(-1, 1, (8, len(self.names))) * np.where(
            self.angular, np.pi, self.size
        )

    @cached_property
    def generic_rank(self) -> int:
        """The rank of the task Jacobian away from singularities."""
        return int(self.rank(self.generic_configurations).max())

    @cached_property
    def clear_rank(self) -> int:
        """The generic rank that the chain would have without the rounding in its file."""
        jacobians = self.scaled_jacobians(self.generic_configurations)
        return int(clear_rank_of(np.linalg.svd(jacobians, compute_uv=False)).max())

    @cached_property
    def is_short(self) -> bool:
        """Whether there are coordinates of its task in which the chain cannot move.

        Five joints cannot tilt a tool sideways that points along their first axis.
        """
        rows = len(self.task.row_labels)
        if len(self.names) >= 6:
            return self.generic_rank < rows
        return bool(self.names) and (self.clear_rank < rows or self.task.orientation == "pointing")

    @cached_property
    def is_rounded(self) -> bool:
        """Whether an axis is almost parallel or square to the next one, or to one of the tip's."""
        return self.rounding > 0

    @cached_property
    def rounding(self) -> float:
        """The largest angle [rad] by which such an axis misses; 0 if there is none."""
        links = self.frames[1:, 2, :3]
        cosines = np.abs([*links[:-1, 2], *self.frames[-1, 2, :3]])
        off = np.array([*cosines, *np.linalg.norm(links[:, :2], axis=1)])
        return float(off[(off > _NO_LENGTH) & (off < _CLEAR)].max(initial=0))

    def pose_errors(self, pose: FloatArray, rows: FloatArray) -> FloatArray:
        """Return the (N, 2) distance [m] and angle [rad] from a 4x4 pose, for each of a stack."""
        errors = np.empty((len(rows), 2))
        fill_errors(self.packed, pose, _rows(rows), errors)
        return errors

    def differences(self, start: FloatArray, end: FloatArray) -> FloatArray:
        """Return the shortest changes from configurations to others, in each joint's unit."""
        change = end - start
        turns = np.round(change / (2 * np.pi)) * self.periodic
        return (change - 2 * np.pi * turns) / self.joint_scale

    def joint_frames(self, q: FloatArray) -> FloatArray:
        """Return (m + 1, 4, 4) poses: each motion's frame, with z along its axis, then the tip."""
        frames = np.empty(self.frames.shape)
        forward.fill_joint_frames(self.packed, _rows(q)[0], frames)
        return frames

    def jacobian_rate(self, q: FloatArray, velocities: FloatArray) -> FloatArray:
        """Return the 6 x n time derivative of the geometric Jacobian, at these joint velocities."""
        jacobian, derivative = np.empty((2, 6, len(q)))
        q, velocities = _rows(q)[0], _rows(velocities)[0]
        fill_jacobian_derivative(self.packed, q, velocities, jacobian, derivative)
        return derivative


def _rows(q: FloatArray) -> FloatArray:
    """Return a stack of the one array type for which the kernels are compiled."""
    rows = q if q.ndim == 2 else q[None]
    return rows if is_plain(rows, 2) else np.array(rows, float, order="C")
