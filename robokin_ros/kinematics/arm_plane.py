"""The plane of an arm that turns about the vertical, bends in that plane, and may roll its tool.

Such an arm has the tasks `x y z pitch` and `x y z roll pitch`. See `kernels/plane_angles.py`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, RecordArray
from robokin_ros.geometry.transforms import invert, rigid, rpy_to_matrix
from robokin_ros.kinematics.kernels.packed_chain import NEARLY_PARALLEL, PLANE_RECORD
from robokin_ros.kinematics.kernels.plane_angles import fill_plane_angles

_UP = np.array([0.0, 0.0, 1.0])
_NO_LENGTH = 1e-6  # [m]
_NOISE = 1e-9  # [rad] Of a solution.
_SKEW = 2 * NEARLY_PARALLEL  # [rad] The roundings of several joints add up.


@dataclass(frozen=True, eq=False)
class ArmPlane:
    """An arm's plane, and its tool's axes.

    Attributes:
        packed: One record of `PLANE_RECORD`.
        at_zero: (2,) roll and pitch [rad] with every joint at zero, seen from the arm's front.
        rates: (2, n) how they change with each joint.
    """

    packed: RecordArray
    at_zero: FloatArray
    rates: FloatArray

    @classmethod
    def find(cls, frames: FloatArray, revolute: BoolArray, drives: FloatArray) -> ArmPlane | None:
        """Return the plane of a chain, if it has one.

        Args:
            frames: (m + 1, 4, 4) those of the motions and of the tip, with every joint at zero.
            revolute: (m,) which motions are rotations.
            drives: (m, n) each motion per joint.
        """
        axes, points, tip = frames[:-1, :3, 2], frames[:-1, :3, 3], frames[-1]
        turns = np.flatnonzero(revolute)
        if len(turns) < 2 or _sines(axes[: turns[0] + 1], _UP).max() > _SKEW:
            return None
        normal = np.cross(np.cross(_UP, axes[turns[1]]), _UP)
        if np.linalg.norm(normal) < 1 - _SKEW**2 / 2:
            return None
        normal /= np.linalg.norm(normal)
        bends = revolute & (_sines(axes, normal) <= _SKEW)
        in_plane = np.abs(axes @ normal) <= _SKEW
        rolls = not bends[turns[-1]]
        if not bends[turns[1 : len(turns) - rolls]].all() or not (bends | in_plane).all():
            return None
        wrist_axis = frames[turns[-1]] if rolls else None
        approach = _approach_axis(tip, normal, points[bends], wrist_axis)
        if approach is None or (rolls and _sines(axes[turns[-1] :], axes[turns[-1]]).max() > _SKEW):
            return None
        tool = tip @ approach
        # The arm's front is where its tip is, or else that of the base.
        outwards, from_axis = np.cross(normal, _UP), tool[:3, 3] - points[turns[0]]
        sides = outwards @ from_axis, outwards[0], outwards[1]
        normal *= np.sign(next(side for side in sides if abs(side) > _SKEW))

        packed = np.zeros(1, PLANE_RECORD)
        packed["approach"], packed["centre"] = approach, points[turns[0], :2]
        packed["offset"] = normal @ from_axis
        skews = [*_sines(axes[bends], normal), *_sines(axes[turns[:1]], _UP), tool[:3, 0] @ normal]
        packed["misalignment"] = 2 * np.abs(skews).sum() + _NOISE
        level = np.column_stack([np.cross(normal, _UP), normal, _UP]).T @ tool[:3, :3]
        at_zero = np.arctan2([-level[1, 2], -level[2, 0]], [level[1, 1], level[0, 0]])
        is_roll = (np.arange(len(axes)) == turns[-1]) & rolls
        rates = np.round([is_roll * (axes @ tool[:3, 0]), bends * (axes @ normal)])
        return cls(packed, at_zero, rates @ drives)

    @property
    def approach(self) -> FloatArray:
        """The 4x4 frame, in the tip's, whose x is the approach axis."""
        return self.packed["approach"][0]

    def angles(self, poses: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return (..., 2) roll and pitch of 4x4 poses, and their (..., 2, 6) rates per twist."""
        stack = np.array(poses, order="C").reshape(-1, 4, 4)
        angles, rates = np.empty((len(stack), 2)), np.empty((len(stack), 2, 6))
        fill_plane_angles(self.packed, stack, angles, rates)
        return angles.reshape(*poses.shape[:-2], 2), rates.reshape(*poses.shape[:-2], 2, 6)

    def poses(self, point: FloatArray, roll: float, pitch: float) -> list[FloatArray]:
        """Return the tip's 4x4 poses that have these coordinates; the nearest if there is none.

        They differ where the plane passes beside the first axis, since the arm may face the point
        or reach over backwards.
        """
        in_plane = rigid(rpy_to_matrix([roll, pitch, 0.0])) @ invert(self.approach)
        x, y = point[:2] - self.packed["centre"][0]
        ahead, left = in_plane[:2, 3]  # The tip, from the roll axis.
        offset = self.packed["offset"][0]
        places = []  # The tip in the plane's axes.
        for aside in dict.fromkeys([left + offset, left - offset]):
            if (square := x * x + y * y - aside**2) >= 0:
                places += [(out, aside) for out in (square**0.5, -(square**0.5)) if out >= ahead]
        yaws = [np.arctan2(y, x) - np.arctan2(b, a) for a, b in places or [(0.0, left + offset)]]
        return [rigid(rpy_to_matrix([0.0, 0.0, yaw]) @ in_plane[:3, :3], point) for yaw in yaws]


def _approach_axis(
    tip: FloatArray, normal: FloatArray, bends: FloatArray, roll: FloatArray | None
) -> FloatArray | None:
    """Return the frame in the tip's whose x is its axis that points most nearly from the wrist.

    Args:
        tip: Its 4x4 pose.
        normal: Of the plane.
        bends: A point on each axis along that normal.
        roll: The frame of the joint that rolls the tool, if any; the result lies on its axis.
    """
    axes = np.vstack([np.eye(3), -np.eye(3)])
    in_base = axes @ tip[:3, :3].T
    skews = np.abs(in_base @ normal) if roll is None else _sines(in_base, roll[:3, 2])
    if skews.min() > _SKEW:
        return None
    links = [np.cross(np.cross(normal, tip[:3, 3] - point), normal) for point in bends[::-1]]
    usable = np.flatnonzero(skews <= _SKEW)
    reaches = [in_base[usable] @ link for link in links]
    x = axes[usable[next((r.argmax() for r in reaches if r.max() > _NO_LENGTH), 0)]]
    # Roll is zero where the tip's y axis points to the left, or else where its z axis points up.
    y = np.cross(_UP, x) if x[1] else np.array([0.0, 1.0, 0.0])
    origin = np.zeros(3)
    if roll is not None:
        to_axis = np.cross(np.cross(roll[:3, 2], roll[:3, 3] - tip[:3, 3]), roll[:3, 2])
        origin = to_axis @ tip[:3, :3]
    return rigid(np.column_stack([x, y, np.cross(x, y)]), origin)


def _sines(axes: FloatArray, direction: FloatArray) -> FloatArray:
    return np.linalg.norm(np.cross(axes, direction), axis=-1)
