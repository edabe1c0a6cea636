"""A robot's tree as the rigid bodies that some of its joints move, in an array for kernels."""

from collections.abc import Mapping, Sequence

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.geometry.transforms import frame_along, rigid
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.tree import Mimic

# A body is a moving joint with all the links that it alone moves. Its frame has the joint's axis
# as z. Record 0 is all that stands still, and parents come before their children.
BODY_FIELDS: list[tuple] = [
    ("parent", np.int64),
    ("frame", float, (4, 4)),  # In the parent's, with the joint at zero.
    ("is_revolute", bool),
    ("source", np.int64),  # The joint's value is `multiplier * q[source]`.
    ("multiplier", float),
]
BODY_RECORD = np.dtype(BODY_FIELDS, align=True)


def place_bodies(
    robot: RobotModel, names: Sequence[str], held: Mapping[str, float] | None, record: np.dtype
) -> tuple[RecordArray, dict[str, tuple[int, FloatArray]]]:
    """Return the bodies, and for each link its body and its 4x4 pose in that.

    Args:
        robot: The robot.
        names: The independent joints that move. Their mimics move too.
        held: The values [rad or m] of other joints; the rest are at `home`.
        record: A type with the `BODY_FIELDS`. Its other fields are left at zero.
    """
    tree, index = robot.tree, {name: place for place, name in enumerate(names)}
    moving = {j.name for j in tree.joints.values() if j.is_movable and j.source in index}
    bodies = np.zeros(len(moving) + 1, record)
    home = dict(zip(robot.joint_names, robot.home.tolist(), strict=True))
    values = tree.with_mimics({**home, **(held or {}), **dict.fromkeys(names, 0.0)})
    placed = {tree.root: (0, np.eye(4))}
    count = 0
    for joint in tree.joints.values():
        body, pose = placed[joint.parent]
        pose = pose @ joint.transform(values.get(joint.name, 0.0))
        if joint.name in moving:
            count += 1
            along, follows = rigid(frame_along(joint.axis)), joint.mimic or Mimic(joint.name)
            bodies["parent"][count], bodies["frame"][count] = body, pose @ along
            bodies["is_revolute"][count] = joint.is_revolute
            bodies["source"][count] = index[follows.source]
            bodies["multiplier"][count] = follows.multiplier
            body, pose = count, along.T
        placed[joint.child] = body, pose
    return bodies, placed
