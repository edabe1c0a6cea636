"""The layers that explain a chain: its ellipsoid, its frames, paths, and the reason for a refusal.

`size` is the robot's size [m], which sets the thickness of lines and the height of letters.
"""

import textwrap
from collections.abc import Iterable

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.geometry.transforms import rigid
from robokin_ros.kinematics.serial_chain import RANK_THRESHOLD
from robokin_ros.view import palette
from robokin_ros.view.bodies import ball, rod
from robokin_ros.view.drawing import Body, Colour, Item, Label, Layer, Lines
from robokin_ros.view.framing import Framing

_ORIGIN = np.eye(4)[None]
_UNIT_SPHERE = Body((ball(1.0),))
_ELLIPSOID_RADIUS = 0.17  # Of the robot's size.
_THINNEST = 0.004  # Likewise: a flat ellipsoid stays visible.
_SAME_POINT = 1e-3  # [m] Labels that are nearer would cover each other.
_REASON_COLUMNS = 42
_REASON_GAP = 0.2  # Of the robot's size: clears a link and the target's handle.
_REASON_ROOM = 0.72  # Likewise, from the picture's centre: stays within its edge.


def velocity_ellipsoid(chain: Chain, joints: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the axes and radii of the ellipsoid of the tip's velocities at unit joint speed.

    It is the manipulability ellipsoid of T. Yoshikawa, "Manipulability of Robotic Mechanisms",
    International Journal of Robotics Research, 1985. Joint motion is restricted to the null space
    of the task's angular rows, so that a singular wrist flattens it too. A prismatic joint's unit
    of speed is the arm's size per second.

    Returns:
        The axes, as the columns of a rotation in the base frame, and the (3,) radii [m/s].
    """
    task = chain.kinematics.task
    jacobian = chain.task_jacobian(joints) * chain.kinematics.joint_scale
    rows = dict(zip(task.row_labels, jacobian, strict=True))
    linear = np.array([rows.pop(label, np.zeros(len(joints))) for label in ("vx", "vy", "vz")])
    angular = np.reshape(list(rows.values()), (-1, len(joints)))
    velocities = linear - linear @ np.linalg.pinv(angular, RANK_THRESHOLD) @ angular
    squares, axes = np.linalg.eigh(velocities @ velocities.T)
    return axes * np.sign(np.linalg.det(axes)), np.sqrt(np.maximum(squares, 0.0))


class Ellipsoid:
    """The velocity ellipsoid at the tip, at a fixed scale that makes it easy to see at home."""

    def __init__(self, chain: Chain, size: float) -> None:
        self._chain, self._thinnest = chain, _THINNEST * size
        at_home = velocity_ellipsoid(chain, chain.home)[1].max()
        self._seconds = _ELLIPSOID_RADIUS * size / max(at_home, 0.3 * chain.kinematics.size)

    def at(self, joints: FloatArray, base: FloatArray) -> Layer:
        """Return the layer for a configuration and the pose of the base in the root link."""
        axes, radii = velocity_ellipsoid(self._chain, joints)
        pose = base @ rigid(axes, self._chain.fk(joints)[:3, 3])
        shown = np.maximum(self._seconds * radii, self._thinnest)
        return (Item(_UNIT_SPHERE, pose[None], palette.ELLIPSOID, tuple(shown.tolist())),)


class NumberedFrames:
    """Red, green and blue axes at each of several poses, numbered from 0."""

    def __init__(self, count: int, size: float) -> None:
        self._length = 0.16 * size
        tips = zip(self._length * np.eye(3), palette.AXES, strict=True)
        self._axes = Body(tuple(rod(np.zeros(3), tip, 0.005 * size, rgba) for tip, rgba in tips))
        self._labels = [Label(f"z{number}", 0.04 * size) for number in range(count)]

    def at(self, poses: FloatArray) -> Layer:
        """Return the layer for poses in the root link."""
        ends = poses @ rigid(position=(0.0, 0.0, 1.15 * self._length))
        for number in range(len(ends)):  # Stack the labels of frames that share their z axis.
            earlier, position = ends[:number, :3, 3], ends[number, :3, 3]
            while (np.abs(earlier - position).max(axis=1) < _SAME_POINT).any():
                position[2] += 1.2 * self._labels[number].height
        pairs = zip(self._labels, ends, strict=True)
        return (Item(self._axes, poses), *(Item(a, end[None], palette.TEXT) for a, end in pairs))


def curves(polylines: Iterable[FloatArray], colour: Colour, width: float) -> Layer:
    """Return lines through each (k, 3) array of points."""
    segments = [np.stack([line[:-1], line[1:]], axis=1) for line in polylines if len(line) > 1]
    return (Item(Lines(np.concatenate(segments), width), _ORIGIN, colour),) if segments else ()


def reason(text: str, target: FloatArray, links: FloatArray, framing: Framing) -> Layer:
    """Return a few lines of text above the robot and the target, as the camera first sees them.

    Where the picture has no room above, the text stands below the robot.

    Args:
        text: What to say; nothing is drawn if it is empty.
        target: The target's position in the root link.
        links: The (k, 3) positions of the robot's links, likewise.
        framing: The camera.
    """
    if not text:
        return ()
    size = framing.radius
    lines, height = textwrap.wrap(text, _REASON_COLUMNS), 0.036 * size
    half = height * len(lines) / 2
    clearance = _REASON_GAP * size + half
    levels, of_target = framing.levels(links), framing.levels(target)
    level, room = max(levels.max(), of_target) + clearance, _REASON_ROOM * size - half
    if level > room + _REASON_GAP * size / 2:  # Half the gap will do.
        level = levels.min() - clearance
        level = of_target - clearance if abs(level - of_target) < clearance else level
    middle = links.mean(axis=0)
    position = middle + (np.clip(level, -room, room) - framing.levels(middle)) * framing.up
    to_eye = framing.eye - position  # In front of any link that it still overlaps.
    position += 0.4 * size * to_eye / max(float(np.linalg.norm(to_eye)), size)
    return (Item(Label("\n".join(lines), height), rigid(position=position)[None], palette.REFUSAL),)
