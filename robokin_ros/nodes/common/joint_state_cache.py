"""The latest state of each joint, whoever published it."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
from sensor_msgs.msg import JointState

from robokin_ros.arrays import FloatArray
from robokin_ros.control.events import Reading
from robokin_ros.control.publishers import Publishers
from robokin_ros.errors import NotReadyError
from robokin_ros.input_limits import MAX_JOINT_STATE, MAX_JOINTS
from robokin_ros.model.tree import Joint
from robokin_ros.nodes.common.conversions import seconds
from robokin_ros.wording import list_names


class JointStateCache:
    """Merges JointState messages by joint name.

    Attributes:
        positions: [rad or m] by name; always finite. Each message replaces the mapping, so any
            thread that takes it has one consistent state.
    """

    def __init__(self, complain: Callable[[str], None]) -> None:
        """`complain` is told what is wrong with a message."""
        self.positions: Mapping[str, float] = {}
        self._complain = complain
        self._publishers = Publishers()

    def set_joints(self, joints: Iterable[Joint]) -> None:
        """Compare the publishers on these joints from now on."""
        self._publishers = Publishers(joints)

    def update(self, message: JointState, sequence: int | None = None) -> Reading | None:
        """Store and return what is usable of a message, the `sequence`th of its publisher."""
        names, velocities = message.name, message.velocity
        if not message.position:
            return None  # A publisher may give only velocities or efforts.
        if len(names) != len(message.position):
            self._complain(f"it has {len(names)} names but {len(message.position)} positions")
            return None
        if len(names) > MAX_JOINTS:
            self._complain(f"it has {len(names)} joints, but the limit is {MAX_JOINTS}")
            return None
        positions = usable(names, message.position)
        if len(positions) < len(names) and (bad := [n for n in names if n not in positions]):
            self._complain(
                f"the position of {list_names(bad)} is not a finite number "
                f"within ±{MAX_JOINT_STATE:g}"
            )
        merged = {**self.positions, **positions}
        # Only a publisher that invents names gets beyond this, and the true ones soon come again.
        self.positions = merged if len(merged) <= 2 * MAX_JOINTS else positions
        now = time.monotonic()
        publisher = self._publishers.add(now, positions, sequence)
        return Reading(
            positions,
            usable(names, velocities),
            seconds(message.header.stamp),
            publisher,
            self._publishers.disagreements(now),
        )

    def has(self, names: Iterable[str]) -> bool:
        """Return whether each of these joints has been received."""
        return all(name in self.positions for name in names)

    def disagreement(self, names: Iterable[str]) -> str:
        """Say on which of these joints two publishers disagree; empty if on none."""
        found = self._publishers.disagreements(time.monotonic())
        return next((found[name] for name in names if name in found), "") if found else ""

    def get(self, names: Sequence[str]) -> FloatArray:
        """Return the positions [rad or m] of these joints, shape (n,).

        Raises:
            NotReadyError: One of them has had no reading, or two publishers disagree on it.
        """
        positions = self.positions
        if missing := list_names([name for name in names if name not in positions]):
            raise NotReadyError(f"nothing on joint_states has named {missing} yet")
        if disagreement := self.disagreement(names):
            raise NotReadyError(disagreement)
        return np.array([positions[name] for name in names], dtype=float)


def usable(names: Sequence[str], values: Sequence[float]) -> dict[str, float]:
    """Return by name the values that are finite and of a sane size; none if the counts differ."""
    if len(names) != len(values):
        return {}
    pairs = zip(names, values, strict=True)
    return {name: value for name, value in pairs if abs(value) <= MAX_JOINT_STATE}
