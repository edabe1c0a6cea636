"""A palletiser as a chain without mimic joints.

Its parallelograms keep the tool level. So each link between the horizontal axes is either level
itself, and only shifts the tool, or turns by one of two angles, as the links of a planar arm do.
"""

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.geometry.transforms import invert, rigid
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.kinematics.tasks import NEARLY_PARALLEL, Task


@dataclass(frozen=True, eq=False)
class SerialEquivalent:
    """A chain that reaches the same poses when its tool is level.

    Attributes:
        chain: It has a shoulder, an elbow and a wrist in place of the coupled motions. Its tip
            has the base's axes where the joints are at zero.
        to_tip: The 4x4 rotation from the original tip to that one.
        forward: The matrix that gives its joint values from the original's.
        backward: The one that gives them back.
    """

    chain: SerialChain
    to_tip: FloatArray
    forward: FloatArray
    backward: FloatArray


def without_parallelograms(chain: SerialChain) -> SerialEquivalent | None:
    """Return the equivalent of a palletiser, or None for any other chain."""
    joints = len(chain.names)
    frames = chain.joint_frames(np.zeros(joints))
    axes, points = frames[:-1, :3, 2], frames[:, :3, 3]
    drives = chain.drives
    bends = np.flatnonzero(chain.revolute & (np.hypot(*axes[:, :2].T) > NEARLY_PARALLEL))
    if not len(bends) or np.ptp(bends) >= len(bends) or len(chain.task.axes) < 3:
        return None
    first, last = bends[0], bends[-1]
    if np.linalg.norm(np.cross(axes[bends], axes[first]), axis=1).max() > 2 * NEARLY_PARALLEL:
        return None
    # For each link after one of those axes, its angle per joint.
    angles = np.cumsum(np.sign(axes[bends] @ axes[first])[:, None] * drives[bends], axis=0)
    turning = np.array(list(dict.fromkeys(tuple(row) for row in angles if row.any())))
    if len(turning) != 2 or angles[-1].any():
        return None
    forward = np.vstack([drives[:first], turning[0], turning[1] - turning[0], -turning[1]])
    forward = np.vstack([forward, drives[last + 1 :]])
    square = np.delete(forward, first + 2, axis=0)
    # Otherwise full turns of the equivalent's joints would be further solutions.
    if len(square) != joints or (square % 1).any() or round(abs(np.linalg.det(square))) != 1:
        return None

    links = np.diff(points[first : last + 1], axis=0)
    upper, fore = (links[(angles[:-1] == row).all(axis=1)].sum(axis=0) for row in turning)
    pivots = points[last] - [upper + fore, fore, np.zeros(3)]
    poses = [*frames[:first], *(rigid(frames[first, :3, :3], pivot) for pivot in pivots)]
    poses += [*frames[last + 1 : -1], rigid(position=points[-1])]
    sources = [*chain.source[: first + 1], *chain.source[[first, last]], *chain.source[last + 1 :]]
    revolute = np.array([*chain.revolute[:first], True, True, True, *chain.revolute[last + 1 :]])
    has_yaw = chain.task.orientation in ("full", "yaw")
    equivalent = SerialChain(
        names=tuple(chain.names[source] for source in sources),
        angular=revolute,
        lower=np.full(len(revolute), -np.inf),
        upper=np.full(len(revolute), np.inf),
        frames=np.array([poses[0], *map(np.matmul, map(invert, poses), poses[1:])]),
        revolute=revolute,
        source=np.arange(len(revolute)),
        multiplier=np.ones(len(revolute)),
        task=Task.parse("pose" if has_yaw else "pointing"),
    )
    backward = np.insert(np.linalg.inv(square).round(), first + 2, 0.0, axis=1)
    return SerialEquivalent(equivalent, rigid(frames[-1, :3, :3].T), forward, backward)
