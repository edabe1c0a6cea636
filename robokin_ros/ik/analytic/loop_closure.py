"""Every IK problem as one closed loop of six unknown joints: Z0 L0 Z1 L1 … Z5 L5 = identity.

Zk is the motion of unknown k about or along its z axis, and Lk the rigid link to the next. The
target is part of one link. Three devices bring any chain to six unknowns:

- What the task leaves free becomes *free virtual joints*, such as a ball joint at the tip for
  `position`. Their values are not reported.
- A short chain gets *locked virtual joints*. Only roots in which those are at zero are kept.
- The surplus joints of a redundant chain become *redundancy parameters*. They are given values,
  which makes them part of a link.

A loop may be entered at any joint and walked in either direction, so each method needs to solve
one arrangement only. Lengths are in units of the arm's size.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.geometry.transforms import frame_along, invert, rigid
from robokin_ros.jit import helper
from robokin_ros.jit.lanes import Lanes, spread, store
from robokin_ros.kinematics.kernels.se3 import (
    IDENTITY,
    Frame,
    Motion,
    compose,
    inverse,
    motion_of,
    move,
    read_frame,
    scale,
    write_frame,
)
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.numerics.fast_trig import angle_of

Triple = tuple[Motion, Motion, Motion]
Motions = tuple[Motion, ...]  # Of the six unknowns, with a root in each lane.

UNKNOWN, PARAMETER, INVERSE_TARGET, TARGET = range(4)  # The kinds of step.
FREE, LOCKED = -1, -2  # The virtual joints, in place of the number of a joint of the chain.

# The loop as kernels take it: one record for each step.
LOOP_FIELDS: list[tuple] = [
    ("kind", np.int64),
    ("is_revolute", bool),
    ("joint", np.int64),
    ("link", float, (4, 4)),  # The fixed transform from this step to the next.
    # The whole loop. These are the same in every record.
    ("size", float),  # [m]
    ("unknown_joint", np.int64, (6,)),
    ("unknown_is_revolute", np.int8, (6,)),  # Numba has no arrays of bool within a record.
]

_FLIP_Z = np.diag([1.0, -1.0, -1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Step:
    """A joint of the loop, or the target.

    Attributes:
        kind: UNKNOWN, PARAMETER, or the target in the direction in which it is crossed.
        frame: 4x4, in the base, with the chain at zero. A joint's has z along its axis, and the
            target's is the tip's.
        is_revolute: Whether a joint rotates.
        joint: Its number in the chain, or FREE or LOCKED.
    """

    kind: int
    frame: FloatArray
    is_revolute: bool = False
    joint: int = FREE

    @classmethod
    def virtual(cls, axis: FloatArray, point: FloatArray, is_revolute: bool, joint: int) -> Step:
        """Return a FREE or LOCKED joint on the line through a point."""
        frame = rigid(frame_along(axis / np.linalg.norm(axis)), point)
        return cls(UNKNOWN, frame, is_revolute, joint)

    @property
    def axis(self) -> FloatArray:
        """The direction of the joint."""
        return self.frame[:3, 2]

    @property
    def point(self) -> FloatArray:
        """A point on the axis."""
        return self.frame[:3, 3]


def steps_of(chain: SerialChain, parameters: Collection[int] = ()) -> list[Step]:
    """Return the joints of a chain and of its task from base to tip, and last the target."""
    frames = chain.joint_frames(np.zeros(len(chain.names)))
    frames[:, :3, 3] /= chain.size
    tip, task = frames[-1], chain.task
    free_translations = [np.eye(3)[axis] for axis in range(3) if axis not in task.axes]
    tip_axes = {"none": [0, 1, 2], "pointing": [task.tip_axis]}.get(task.orientation, [])
    free_rotations = tip[:3, tip_axes].T
    steps = [Step.virtual(axis, frames[0, :3, 3], False, FREE) for axis in free_translations]
    for joint, is_revolute in enumerate(chain.revolute):
        kind = PARAMETER if joint in parameters else UNKNOWN
        steps.append(Step(kind, frames[joint], bool(is_revolute), joint))
    steps += [Step.virtual(axis, tip[:3, 3], True, FREE) for axis in free_rotations]
    return [*steps, Step(INVERSE_TARGET, tip)]


def unknowns_of(steps: Sequence[Step]) -> list[Step]:
    """Return the joints to solve for."""
    return [step for step in steps if step.kind == UNKNOWN]


def backwards(steps: Sequence[Step]) -> list[Step]:
    """Return the same loop walked the other way; flipped axes keep the joint values' signs."""
    return [
        replace(step, kind=TARGET)
        if step.kind == INVERSE_TARGET
        else replace(step, frame=step.frame @ _FLIP_Z)
        for step in reversed(steps)
    ]


def starting_at(steps: list[Step], first: Step) -> list[Step]:
    """Return the same loop entered at another joint."""
    index = steps.index(first)
    return steps[index:] + steps[:index]


def pack_loop(steps: list[Step], size: float, fields: list[tuple] = LOOP_FIELDS) -> RecordArray:
    """Return the records of a loop that starts with one of its six unknowns."""
    loop = np.zeros(len(steps), np.dtype(fields, align=True))
    for record, step, following in zip(loop, steps, [*steps[1:], steps[0]], strict=True):
        # The target relates the tip's frame to the base, so one of its sides is the identity.
        leaving = np.eye(4) if step.kind == INVERSE_TARGET else step.frame
        entering = np.eye(4) if following.kind == TARGET else following.frame
        record["link"] = invert(leaving) @ entering
        record["kind"], record["joint"] = step.kind, step.joint
        record["is_revolute"] = step.is_revolute
    loop["size"], unknowns = size, loop[loop["kind"] == UNKNOWN]
    loop["unknown_joint"], loop["unknown_is_revolute"] = unknowns["joint"], unknowns["is_revolute"]
    return loop


@helper
def fill_links(loop: RecordArray, target: Frame, parameters: FloatArray, links: FloatArray) -> None:
    """Fill in the (6, 4, 4) links L0 to L5.

    Args:
        loop: The packed loop.
        target: The tip's pose in the base [m].
        parameters: (n,) joint values, of which those of the redundancy parameters are read.
        links: The result.
    """
    size = loop[0]["size"]
    target = Frame(target.x, target.y, target.z, scale(target.origin, 1 / size))
    unknown, link = -1, IDENTITY
    for i in range(len(loop)):
        step = loop[i]
        if step["kind"] == UNKNOWN:
            unknown, link = unknown + 1, read_frame(step["link"])
        else:
            if step["kind"] == PARAMETER:
                value = parameters[step["joint"]] / (1.0 if step["is_revolute"] else size)
                link = move(link, motion_of(step["is_revolute"], value))
            else:
                link = compose(link, target if step["kind"] == TARGET else inverse(target))
            link = compose(link, read_frame(step["link"]))
        write_frame(link, links[unknown])


@helper
def is_revolute(loop: RecordArray, unknown: int) -> bool:
    """Return whether an unknown is revolute."""
    return loop[0]["unknown_is_revolute"][unknown] != 0


@helper
def are_revolute(loop: RecordArray, first: int) -> tuple[bool, bool, bool]:
    """Return which of three unknowns in a row are revolute."""
    return is_revolute(loop, first), is_revolute(loop, first + 1), is_revolute(loop, first + 2)


@helper
def remaining_motion(links: FloatArray, first_three: Triple) -> Frame:
    """Return what Z3 L3 Z4 L4 Z5 must be to close the loop, given Z0, Z1 and Z2."""
    z0, z1, z2 = first_three
    frame = compose(move(read_frame(links[5]), z0), read_frame(links[0]))
    frame = compose(move(frame, z1), read_frame(links[1]))
    return inverse(compose(move(frame, z2), read_frame(links[2])))


@helper
def locked_joint_error(loop: RecordArray, motions: Motions) -> Lanes:
    """Return how far the locked virtual joints are from zero."""
    total = spread(0.0)
    for unknown in range(6):
        if loop[0]["unknown_joint"][unknown] == LOCKED:
            motion = motions[unknown]
            total = total + abs(motion.cos - 1) + abs(motion.sin) + abs(motion.d)
    return total


@helper
def write_joints(loop: RecordArray, motions: Motions, roots: FloatArray) -> None:
    """Write the unknowns that are joints [rad or m] into the (n, LANES) roots."""
    for unknown in range(6):
        joint, motion = loop[0]["unknown_joint"][unknown], motions[unknown]
        if joint >= 0 and is_revolute(loop, unknown):
            store(roots, (joint, 0), angle_of(motion.cos, motion.sin))
        elif joint >= 0:
            store(roots, (joint, 0), motion.d * loop[0]["size"])
