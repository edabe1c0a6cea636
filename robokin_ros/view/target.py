"""The target that the user drags. It moves only in the coordinates of the chain's task."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.kinematics.tasks import ANGLES, Task

_ROTATION_AXES = {
    "none": (),
    "roll": (0,),
    "pitch": (1,),
    "yaw": (2,),
    "pointing": (0, 1),
    "full": (0, 1, 2),
}


@dataclass(frozen=True, eq=False)
class Target:
    """The interactive marker's pose, in the chain's base frame.

    Attributes:
        pose: 4x4. It has the tip's orientation where the task has two or three angles, and is
            otherwise rotated only by the task's one angle. Either way a display rotates it about
            its own `rotation_axes`, and translates it along the base's `task.axes`.
    """

    task: Task
    pose: FloatArray

    @classmethod
    def at_tip(cls, chain: Chain, joints: FloatArray) -> Target:
        """Return the target that a configuration reaches."""
        target = cls(chain.kinematics.task, chain.fk(joints))
        return target.with_coordinates(chain.coordinates(joints))

    @property
    def rotation_axes(self) -> tuple[int, ...]:
        """The marker's axes about which the target rotates; 0 is x."""
        if self.task.plane:
            return (0, 1) if "roll" in self.task.labels else (1,)
        return _ROTATION_AXES[self.task.orientation]

    @property
    def coordinates(self) -> FloatArray:
        """The target as a task vector."""
        return self.task.coordinates(self.pose @ self.task.zero_pose)

    def with_coordinates(self, coordinates: FloatArray) -> Target:
        """Return the target at a task vector."""
        pose = self.task.to_pose(coordinates) @ self.task.zero_pose.T
        left_out = [axis for axis in range(3) if axis not in self.task.axes]
        pose[left_out, 3] = self.pose[left_out, 3]
        return Target(self.task, pose)

    def dragged_to(self, pose: FloatArray) -> Target:
        """Return the target at a 4x4 pose of the marker, ignoring what the task leaves out."""
        dragged = Target(self.task, pose)
        coordinates = dragged.coordinates
        # A marker that is pushed aside keeps its yaw, which would change the angles read from it.
        if self.task.plane and not np.allclose(pose[:3, 3], self.pose[:3, 3]):
            coordinates = np.where(np.isin(self.task.labels, ANGLES), self.coordinates, coordinates)
        target = self.with_coordinates(coordinates)
        # The spin about a pointing direction means nothing, but the rings must not jump.
        return dragged if self.task.orientation == "pointing" else target
