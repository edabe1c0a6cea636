"""Looks up the pose of one frame in another, from the joint states or from TF."""

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import TYPE_CHECKING

from rclpy.node import Node

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import invert
from robokin_ros.model.tree import MULTI_DOF_KINDS
from robokin_ros.nodes.common.joint_state_cache import JointStateCache
from robokin_ros.robot import Robot
from robokin_ros.wording import shorten, unknown

if TYPE_CHECKING:
    from robokin_ros.nodes.common.tf_listener import TfListener


class FrameLookup:
    """Looks up the robot's own links from its joint states, and any other frame in TF."""

    def __init__(self, node: Node, joint_states: JointStateCache, now: Callable[[], float]) -> None:
        self._node, self._joint_states, self._now = node, joint_states, now
        self._tf: TfListener | None = None
        self._tf_lock = Lock()

    def lookup(self, robot: Robot, base: str, frame: str) -> FloatArray:
        """Return the 4x4 pose of `frame` in the link `base`, at the current joint state."""
        tree = robot.tree
        if frame not in tree.links:
            frame = frame.removeprefix("/")  # As ROS 1 wrote it.
        if frame not in tree.links:
            return self._through_tf(base, frame, False, unknown("frame", frame, tree.links))
        if any(joint.kind in MULTI_DOF_KINDS for joint, _ in tree.joints_between(base, frame)):
            why = f"a floating or planar joint lies between {frame!r} and {base!r}"
            return self._through_tf(base, frame, True, why)
        # Only the joints between the two links need a known state.
        names = sorted(tree.driving_joints(base, frame))
        poses = tree.link_poses(dict(zip(names, self._joint_states.get(names), strict=True)))
        return invert(poses[base]) @ poses[frame]

    def _through_tf(self, base: str, frame: str, frame_is_link: bool, why: str) -> FloatArray:
        """Look a frame up in TF. `why` says, in an error, why the joint states could not serve."""
        # Following /tf from Python takes a good part of a core, so it starts on first use.
        from robokin_ros.nodes.common.tf_listener import TfListener

        with self._tf_lock:
            if self._tf is None:
                self._tf = TfListener(self._node, self._now)
                self._tf.start(partial(self._tf.lookup, base, frame, frame_is_link))
        try:
            return self._tf.lookup(base, frame, frame_is_link)
        except LookupError as error:
            raise InputError(f"{why}. TF says: {shorten(str(error), 300)}") from None
