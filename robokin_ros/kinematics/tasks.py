"""Tasks: which coordinates of the tip matter, and how a target vector relates to a pose."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray, as_array, describe_shape
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import frame_along, matrix_to_rpy, rigid
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.jit import is_plain
from robokin_ros.kinematics.arm_plane import ArmPlane
from robokin_ros.kinematics.kernels import packed_chain
from robokin_ros.kinematics.kernels.targets import (
    LAST_ROW_TOLERANCE,
    MAX_TARGET_VALUE,
    are_exact_poses,
    fill_target_poses,
    is_exact_pose,
    make_rigid,
)
from robokin_ros.wording import shorten

POSITIONS = ("x", "y", "z")
ANGLES = ("roll", "pitch", "yaw")
_DIRECTION = ("ax", "ay", "az")
_NAMED = {
    "pose": POSITIONS + ANGLES,
    "position": POSITIONS,
    "pointing": POSITIONS + _DIRECTION,
    "orientation": ANGLES,
}
_POINTING = re.compile(r"pointing ([+-]?) ?([xyz])")
_IN_PLANE = ({*POSITIONS, "pitch"}, {*POSITIONS, "roll", "pitch"})
_ORIENTATION_CODES = {
    "roll": packed_chain.ROLL,
    "pitch": packed_chain.PITCH,
    "yaw": packed_chain.YAW,
    "none": packed_chain.NO_ORIENTATION,
    "pointing": packed_chain.POINTING,
    "full": packed_chain.FULL_ORIENTATION,
    "plane": packed_chain.IN_PLANE,
}
# For roll, pitch and yaw: the base directions of the angles 0 and π/2, and the tip axis read.
_ANGLE_ZERO = np.array([[0, 1, 0], [1, 0, 0], [1, 0, 0]])
_ANGLE_QUARTER = np.array([[0, 0, 1], [0, 0, -1], [0, 1, 0]])
_ANGLE_TIP_AXIS = (1, 0, 0)
NEARLY_PARALLEL = packed_chain.NEARLY_PARALLEL
_MINUS_PI = 1e-14 - np.pi  # With its rounding. A half turn is reported as +π.


@dataclass(frozen=True, eq=False)
class Task:
    """The coordinates that a target vector holds.

    Attributes:
        name: Such as `pose` or `pointing -y`, or else the labels with spaces between.
        labels: One per element of a target vector.
        tip_axis: The axis of the tip, as 0, 1 or 2, that points or gives a single angle.
        zero_pose: The tip's 4x4 pose, without its position, when the task's angles are zero or it
            points along the base's z axis.
        plane: The arm's plane, if roll and pitch are measured in it.
    """

    name: str
    labels: tuple[str, ...]
    tip_axis: int = 0
    zero_pose: FloatArray = field(default_factory=lambda: np.eye(4))
    plane: ArmPlane | None = None

    @classmethod
    def parse(cls, text: str) -> Task:
        """Read a task's name or its list of coordinates."""
        words = tuple(text.lower().replace(",", " ").replace("−", "-").split())
        if pointing := _POINTING.fullmatch(" ".join(words)):
            return cls._pointing(pointing[1].lstrip("+"), pointing[2])
        for name, labels in _NAMED.items():
            if words in ((name,), labels):
                return cls._pointing("", "z") if name == "pointing" else cls(name, labels)
        distinct = set(words)
        known = distinct <= {*POSITIONS, *ANGLES} and len(distinct & {*ANGLES}) <= 1
        if not words or len(distinct) < len(words) or not (known or distinct in _IN_PLANE):
            raise InputError(
                f"unknown task {shorten(text)!r}; valid: pose, position, orientation, pointing, "
                "pointing with a tip axis such as 'pointing -y', 'x y z roll pitch', or any of "
                "x y z with at most one of roll pitch yaw, such as 'x y yaw'"
            )
        return cls(" ".join(words), words)

    @classmethod
    def _pointing(cls, sign: str, letter: str) -> Task:
        axis = POSITIONS.index(letter)
        zero_pose = rigid(frame_along(float(f"{sign}1") * np.eye(3)[axis]).T)
        name = f"pointing {sign}{letter}".removesuffix(" z")
        return cls(name, _NAMED["pointing"], axis, zero_pose)

    @property
    def suits_plane(self) -> bool:
        """Whether an arm that turns about the vertical and bends in one plane has this task."""
        return set(self.labels) in _IN_PLANE

    @cached_property
    def axes(self) -> tuple[int, ...]:
        """Which of the base's x, y and z the task fixes, as 0, 1 and 2."""
        return tuple(axis for axis, label in enumerate(POSITIONS) if label in self.labels)

    @cached_property
    def orientation(self) -> str:
        """`none`, `full`, `pointing`, `plane`, or the name of the single angle."""
        if self.name.startswith("pointing"):
            return "pointing"
        if self.labels[-3:] == ANGLES:
            return "full"
        if self.plane or {"roll", "pitch"} <= set(self.labels):
            return "plane"
        return next((label for label in self.labels if label in ANGLES), "none")

    @cached_property
    def angle_axis(self) -> int | None:
        """The base axis of a single angle."""
        return ANGLES.index(self.orientation) if self.orientation in ANGLES else None

    @cached_property
    def code(self) -> int:
        """The orientation as kernels know it."""
        return _ORIENTATION_CODES[self.orientation]

    @cached_property
    def row_labels(self) -> tuple[str, ...]:
        """One per row of the task Jacobian."""
        if self.orientation == "pointing":
            return "vx", "vy", "vz", *(f"w{POSITIONS[axis]}_tip" for axis in self._across)
        angular = ("w_roll", "w_pitch") if self.plane else ("wx", "wy", "wz")
        return tuple(("vx", "vy", "vz", *angular)[slot] for slot in self._slots)

    @cached_property
    def _across(self) -> list[int]:
        """The axes of the tip that do not point."""
        return [axis for axis in range(3) if axis != self.tip_axis]

    @cached_property
    def _slots(self) -> IntArray:
        """Where each coordinate stands among x y z roll pitch yaw."""
        return np.array([(POSITIONS + ANGLES).index(label) for label in self.labels])

    def for_tip(self, pose: FloatArray) -> Task:
        """Return the task fitted to a chain, given any pose that its tip can take."""
        if self.angle_axis is None:
            return self
        tip_axis = _ANGLE_TIP_AXIS[self.angle_axis]
        if np.linalg.norm(np.delete(pose[:3, tip_axis], self.angle_axis)) < 2 * NEARLY_PARALLEL:
            tip_axis += 1
        task = replace(self, tip_axis=tip_axis, zero_pose=rigid(pose[:3, :3]))
        undo = np.where([label in ANGLES for label in self.labels], -task.coordinates(pose), 0.0)
        return replace(task, zero_pose=task.to_pose(undo))

    def in_plane(self, plane: ArmPlane) -> Task:
        """Return the task with its angles measured in an arm's plane."""
        zero_pose = rigid(plane.approach[:3, :3].T)
        return replace(
            self, tip_axis=int(abs(zero_pose[0]).argmax()), zero_pose=zero_pose, plane=plane
        )

    def coordinates(self, pose: FloatArray) -> FloatArray:
        """Return the target vector of a 4x4 pose, or of each in a stack."""
        full = np.zeros((*pose.shape[:-2], 6))
        full[..., :3] = pose[..., :3, 3]
        if self.orientation == "pointing":
            full[..., 3:] = pose[..., :3, :3] @ self.zero_pose[2, :3]
            return full
        if self.plane:
            angles = self.plane.angles(pose)[0]
            full[..., 3:5] = np.where(angles < _MINUS_PI, np.pi, angles)
        elif self.orientation == "full":
            for index in np.ndindex(pose.shape[:-2]):
                full[index][3:] = matrix_to_rpy(pose[index])
        elif (axis := self.angle_axis) is not None:
            read = pose[..., :3, self.tip_axis]
            angle = np.arctan2(read @ _ANGLE_QUARTER[axis], read @ _ANGLE_ZERO[axis])
            full[..., 3 + axis] = np.where(angle < _MINUS_PI, np.pi, angle)
        return np.ascontiguousarray(full[..., self._slots])

    def rows(self, jacobian: FloatArray, pose: FloatArray) -> FloatArray:
        """Return the task's rows of a 6 x n Jacobian at a 4x4 tip pose, or of each in a stack."""
        if self.plane:
            rates = self.plane.angles(pose)[1] @ jacobian
            jacobian = np.concatenate([jacobian[..., :3, :], rates], axis=-2)
        if self.orientation != "pointing":
            return np.ascontiguousarray(jacobian[..., self._slots, :])
        across = np.swapaxes(pose[..., :3, self._across], -1, -2) @ jacobian[..., 3:, :]
        return np.concatenate([jacobian[..., :3, :], across], axis=-2)

    def to_pose(self, target: Any, name: str = "target") -> FloatArray:
        """Return a new 4x4 pose that has the coordinates of a target vector or matrix."""
        if is_plain(target, 2) and self.angle_axis is None and is_exact_pose(target):
            return target.copy()
        given = as_array(target, name)
        if given.shape not in ((len(self.labels),), (4, 4)):
            raise InputError(f"{name} needs {self._wanted()} but has {describe_shape(given)}")
        return self._poses(given[None], name)[0]

    def to_poses(self, targets: Any) -> FloatArray:
        """Return the (N, 4, 4) poses of N target vectors or matrices, which may be the same."""
        if is_plain(targets, 3) and self.angle_axis is None and are_exact_poses(targets):
            return targets
        given = as_array(targets, "targets")
        if given.shape == (0,):
            return np.empty((0, 4, 4))
        if given.shape[1:] not in ((len(self.labels),), (4, 4)):
            raise InputError(
                f"each of the targets needs {self._wanted()}, but they have shape {given.shape}"
            )
        return self._poses(given, "targets[{}]")

    def _wanted(self) -> str:
        return f"{len(self.labels)} values ({' '.join(self.labels)}) or a 4x4 matrix"

    def _poses(self, given: FloatArray, name: str) -> FloatArray:
        if given.ndim == 3:
            bad = make_rigid(given, self.code)
            if bad >= 0:
                raise InputError(f"{name.format(bad)} {_fault(given[bad])}")
            if self.angle_axis is None:
                return given
            given = self.coordinates(given)  # Only the one angle counts, so rebuild the rotation.
        full, poses = given, np.empty((len(given), 4, 4))
        if len(self.labels) < 6:
            full = np.zeros((len(given), 6))
            full[:, self._slots] = given
        bad = fill_target_poses(full, self.code, self.zero_pose, poses)
        if bad >= 0:
            raise InputError(f"{name.format(bad)} {_fault(given[bad])}")
        if self.plane:
            return np.reshape(
                [self.plane.poses(row[:3], *row[3:5])[0] for row in full], poses.shape
            )
        return poses


def read_tool(tool: Any) -> FloatArray:
    """Return the 4x4 pose of a tool in its tip, given as x y z, with roll pitch yaw, or as such."""
    given = as_array(tool, "tool")
    if given.shape in ((3,), (2, 3)):
        given = np.append(given, np.zeros(6 - given.size))
    if given.shape not in ((6,), (4, 4)):
        raise InputError(
            "tool needs x y z, or those and roll pitch yaw, or a 4x4 matrix, "
            f"but has {describe_shape(given)}"
        )
    if np.abs(given).max() > MAX_MODEL_VALUE:
        raise InputError(f"tool holds {np.abs(given).max():g}, which exceeds {MAX_MODEL_VALUE:g}")
    return Task.parse("pose").to_pose(given, "tool")


def _fault(target: FloatArray) -> str:
    """Say why a target vector or a 4x4 matrix is refused."""
    if np.abs(target).max() > MAX_TARGET_VALUE:
        return (
            f"holds {np.abs(target).max():g} in size, but no value may exceed {MAX_TARGET_VALUE:g}"
        )
    if target.ndim == 1:
        return "has the direction (0, 0, 0); it needs a length"
    if not np.allclose(target[3], (0, 0, 0, 1), rtol=0, atol=LAST_ROW_TOLERANCE):
        return f"has the last row {target[3].tolist()}, but a pose has [0, 0, 0, 1]"
    deviation = np.abs(target[:3, :3].T @ target[:3, :3] - np.eye(3)).max()
    is_nearly_orthonormal = deviation < 0.1
    if is_nearly_orthonormal and np.linalg.det(target[:3, :3]) < 0:
        return "holds a reflection (determinant -1), not a rotation"
    return f"holds no rotation: its columns are {deviation:.3g} away from orthonormal"
