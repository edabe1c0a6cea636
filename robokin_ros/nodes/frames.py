"""Where one frame is, seen from another."""

import time
from importlib.util import find_spec
from threading import Lock

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.time import Time

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import invert
from robokin_ros.model.text import shorten, unknown
from robokin_ros.nodes.joint_states import JointStates
from robokin_ros.nodes.messages import from_transform
from robokin_ros.robot import Robot

FREE_KINDS = ("floating", "planar")  # Joints that joint_states does not report.
_FIRST_WAIT = 2.0  # s that a new listener gives the publishers of TF to be heard


class Frames:
    """Looks up the robot's own links from its joint states, and any other frame in TF."""

    def __init__(self, node: Node, joint_states: JointStates) -> None:
        self._node, self._joint_states = node, joint_states
        self._tf: _TransformTree | None = None
        self._tf_lock = Lock()

    def lookup(self, robot: Robot, base: str, frame: str) -> FloatArray:
        """Return the 4x4 pose of `frame` in the link `base`, as the robot stands now."""
        tree = robot.tree
        if frame not in tree.links:
            frame = frame.removeprefix("/")  # As ROS 1 wrote it.
        if frame not in tree.links:
            return self._through_tf(base, frame, unknown("frame", frame, tree.links))
        between = set(tree.joints_to(base)) ^ set(tree.joints_to(frame))
        if any(joint.kind in FREE_KINDS for joint in between):
            return self._through_tf(
                base, frame, f"a floating or planar joint lies between {frame!r} and {base!r}"
            )
        # Only the joints between the two links need to have been heard.
        names = sorted({j.mimic.source if j.mimic else j.name for j in between if j.moves})
        poses = tree.link_poses(dict(zip(names, self._joint_states.get(names), strict=True)))
        return invert(poses[base]) @ poses[frame]

    def _through_tf(self, base: str, frame: str, why: str) -> FloatArray:
        if find_spec("tf2_ros") is None:
            raise InputError(f"{why}. Looking it up in TF needs tf2_ros, which is not installed")
        # Following /tf from Python takes a good part of a core, so it starts at the first need.
        with self._tf_lock:
            if self._tf is None:
                self._tf = _TransformTree(self._node, base, frame)
        try:
            return self._tf.lookup(base, frame)
        except LookupError as error:
            raise InputError(f"{why}. TF says: {error}") from None


class _TransformTree:
    """Follows TF on a hidden node, which can be spun while its owner is inside a callback."""

    def __init__(self, owner: Node, base: str, frame: str) -> None:
        """Listen until `frame` is connected to `base`, then leave it to the owner's executor."""
        from tf2_ros import Buffer, TransformListener

        node = Node(
            f"_{owner.get_name()}_tf",
            namespace=owner.get_namespace(),
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._buffer = Buffer()
        self._listener = TransformListener(self._buffer, node)
        executor, deadline = SingleThreadedExecutor(), time.monotonic() + _FIRST_WAIT
        executor.add_node(node)
        while not self._connects(base, frame) and time.monotonic() < deadline:
            executor.spin_once(timeout_sec=0.05)
        executor.shutdown()
        if owner.executor:
            owner.executor.add_node(node)

    def lookup(self, base: str, frame: str) -> FloatArray:
        """Return the pose of `frame` in `base` at the latest common time, or raise LookupError."""
        from tf2_ros import TransformException

        try:
            return from_transform(self._buffer.lookup_transform(base, frame, Time()).transform)
        except (TransformException, ValueError) as error:
            raise LookupError(shorten(str(error).strip(), 300)) from None

    def _connects(self, base: str, frame: str) -> bool:
        try:
            self.lookup(base, frame)
        except LookupError:
            return False
        return True
