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

_NO_LENGTH = 1e-6  # Of the arm's size: the two axes are one.


@dataclass(frozen=True, eq=False)
class SerialEquivalent:
    """A chain with a plain shoulder and elbow that places a palletiser's wrist.

    Attributes:
        chain: Its task is the position.
        wrist: That point in the palletiser's tip frame, with a fourth entry of 1.
        forward: The matrix that gives its joint values from the palletiser's.
        backward: The one that gives them back, with the wrist's joint at zero.
        yaw: The change of the palletiser's joints that turns its tool by 1 rad about the wrist.
    """

    chain: SerialChain
    wrist: FloatArray
    forward: FloatArray
    backward: FloatArray
    yaw: FloatArray


def without_parallelograms(chain: SerialChain) -> SerialEquivalent | None:
    """Return the equivalent of a palletiser, or None for any other chain."""
    frames, drives = chain.joint_frames(np.zeros(len(chain.names))), chain.drives
    axes, points = frames[:-1, :3, 2], frames[:, :3, 3]
    bends = np.flatnonzero(chain.revolute & (np.hypot(*axes[:, :2].T) > NEARLY_PARALLEL))
    if not len(bends) or np.ptp(bends) >= len(bends) or len(chain.task.axes) < 3:
        return None
    first, wrist = bends[0], bends[-1] + 1
    turns_tool = chain.revolute[wrist:].tolist() == [True]
    is_parallel = np.linalg.norm(np.cross(axes[bends], axes[first]), axis=1) < 2 * NEARLY_PARALLEL
    has_yaw = chain.task.orientation in ("full", "yaw")
    if not is_parallel.all() or (wrist < len(axes) and not (turns_tool and has_yaw)):
        return None

    # For the link after each of those axes, its angle per joint.
    angles = np.cumsum(np.sign(axes[bends] @ axes[first])[:, None] * drives[bends], axis=0)
    links = np.diff(points[first : wrist + 1], axis=0)
    has_length = np.linalg.norm(np.cross(links, axes[first]), axis=1) > _NO_LENGTH * chain.size
    turning = np.array(list(dict.fromkeys(tuple(row) for row in angles[has_length] if row.any())))
    if len(turning) != 2 or angles[-1].any():
        return None
    forward = np.vstack([drives[:first], turning[0], turning[1] - turning[0]])
    square = np.vstack([forward, drives[wrist:]])
    # Otherwise full turns of the equivalent's joints would be further solutions.
    is_whole = len(square) == len(chain.names) and not (square % 1).any()
    if not is_whole or round(abs(np.linalg.det(square))) != 1:
        return None

    upper, fore = (links[(angles == row).all(axis=1)].sum(axis=0) for row in turning)
    pivots = points[wrist] - [upper + fore, fore, np.zeros(3)]
    poses = [*frames[:first], *(rigid(frames[first, :3, :3], pivot) for pivot in pivots)]
    revolute = np.array([*chain.revolute[:first], True, True])
    equivalent = SerialChain(
        names=tuple(f"q{number}" for number in range(len(revolute))),
        angular=revolute,
        lower=np.full(len(revolute), -np.inf),
        upper=np.full(len(revolute), np.inf),
        frames=np.array([poses[0], *map(np.matmul, map(invert, poses), poses[1:])]),
        revolute=revolute,
        source=np.arange(len(revolute)),
        multiplier=np.ones(len(revolute)),
        task=Task.parse("position"),
    )
    backward, yaw = np.split(np.linalg.inv(square).round(), [len(forward)], axis=1)
    in_tip = invert(frames[-1]) @ frames[wrist, :, 3]
    return SerialEquivalent(equivalent, in_tip, forward, backward, yaw @ np.sign(axes[wrist:, 2]))
