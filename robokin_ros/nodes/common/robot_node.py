"""What every node shares: the robot, its joint states, parameters and diagnostics."""

import math
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from robokin_ros.arrays import FloatArray, as_array
from robokin_ros.errors import InputError, ModelError, NotReadyError
from robokin_ros.model.config.srdf import SrdfText
from robokin_ros.model.loader import Description
from robokin_ros.model.tree import Joint
from robokin_ros.model.urdf.reader import read_urdf
from robokin_ros.nodes.common.conversions import from_pose
from robokin_ros.nodes.common.diagnostics import ERROR, WARN, Diagnostics
from robokin_ros.nodes.common.frame_lookup import FrameLookup
from robokin_ros.nodes.common.joint_state_cache import JointStateCache
from robokin_ros.nodes.common.parameters import Parameters, Setting
from robokin_ros.nodes.common.status import status_of
from robokin_ros.nodes.common.subscriptions import BatchingSubscription
from robokin_ros.robot import Robot
from robokin_ros.wording import shorten, unknown

if TYPE_CHECKING:
    from robokin_ros.chain import Chain

DESCRIPTION_TIMEOUT = 5.0  # [s] allowed for discovery; then a missing description is reported.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Best effort matches every kind of publisher. The depth leaves room for several of them.
ANY_PUBLISHER = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)


class RobotNode(Node):
    """A node that follows `robot_description`. Subclasses override the `on_` methods.

    Attributes:
        refusal: Why the last description cannot be used; empty if it can, or if none has come.
        joint_states: The latest state of each joint, once `follow_joint_states` has been called.
        frames: Looks up the pose of any frame in a link.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._settings = Parameters(self)
        self._config = self.parameter(
            "config", "", "The robot's config: the path of a YAML file, or its text."
        )
        self._folder = self.parameter(
            "model_folder", "", "The folder of the robot's file, around which meshes are found."
        )
        self._robot: Robot | None = None
        self._semantic_robot: Robot | None = None
        self._urdf: str | None = None
        self._srdf = ""
        self._config_has_fitted = False
        self.refusal = ""
        self._created_at = time.monotonic()
        self._joint_subscription: BatchingSubscription | None = None
        self.joint_states = JointStateCache(self.complain_about_joint_states)
        self.frames = FrameLookup(self, self.joint_states, self.now)
        self._diagnostics = Diagnostics(self, self.report_problems, self.diagnostic_values)
        self.create_subscription(String, "robot_description", self._on_description, LATCHED)

    def on_robot(self, robot: Robot) -> None:
        """Configure the node for a new robot. On a RobokinError it waits for another."""

    def on_semantics(self) -> None:
        """React to an SRDF that came after the description."""

    def on_stop(self) -> None:
        """Clean up before the node is destroyed; publishing still works."""

    def diagnostic_values(self) -> Mapping[str, object]:
        """Return the figures to show on /diagnostics."""
        return {}

    def report_problems(self) -> None:
        """Report again the problems that last. This is called every second."""
        self._report_description()
        if self._robot and (
            disagreement := self.joint_states.disagreement(self._robot.joint_names)
        ):
            self.report("publishers", disagreement)

    def complain_about_joint_states(self, problem: str) -> None:
        """Report what is wrong with a message."""
        self.report("joint_states", f"bad message on joint_states: {problem}")

    @property
    def has_robot(self) -> bool:
        """Whether a usable description has arrived."""
        return self._robot is not None

    @property
    def is_ready(self) -> bool:
        """Whether the node is serving."""
        return self.has_robot

    @property
    def robot(self) -> Robot:
        """The robot last described. Raises NotReadyError while there is none."""
        if self._robot is None:
            raise NotReadyError(self.refusal or "nothing has been published on robot_description")
        return self._robot

    @property
    def semantic_robot(self) -> Robot:
        """The same, with the SRDF from `robot_description_semantic` if the config names none.

        It is kept apart, so that an SRDF that comes late stops no motion.
        """
        robot, semantic = self.robot, self._semantic_robot
        return semantic if semantic and semantic.urdf is robot.urdf else robot

    @property
    def awaits_joint_states(self) -> bool:
        """Whether the node follows joint states and has yet to receive some of the robot's."""
        is_listening = self._joint_subscription is not None
        return is_listening and not self.joint_states.has(self.robot.joint_names)

    def now(self) -> float:
        """Return the time [s] on the node's clock, which follows `use_sim_time`."""
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def parameter(self, name: str, default: Any, description: str, **options: Any) -> Any:
        """Declare a parameter of its default's type, and return its value.

        The options are `limits`, `choices` and `on_change`, as described in `Setting`.
        """
        return self._settings.declare(Setting(name, default, description, **options))

    def report(self, subject: str, message: str, level: bytes = WARN) -> None:
        """Log a problem, and show it on /diagnostics for a few seconds."""
        self._diagnostics.report(subject, message, level)

    def follow_joint_states(
        self, on_message: Callable[[JointState], object] | None = None
    ) -> BatchingSubscription:
        """Keep `joint_states` up to date; `on_message` is called after each update.

        Waking for each message is most of what an idle node costs. So they are not urgent at first,
        and whatever needs the latest calls `take_joint_states`.
        """

        def update(message: JointState, sequence: int | None) -> None:
            self.joint_states.update(message, sequence)
            if on_message:
                on_message(message)

        self._joint_subscription = BatchingSubscription(
            self, JointState, "joint_states", update, ANY_PUBLISHER
        )
        self._joint_subscription.set_urgent(False)
        return self._joint_subscription

    def take_joint_states(self) -> None:
        """Bring `joint_states` up to this moment."""
        if self._joint_subscription:
            self._joint_subscription.poll()

    def follow_semantics(self) -> None:
        """Keep `semantic_robot` up to date."""
        self.create_subscription(String, "robot_description_semantic", self._on_srdf, LATCHED)

    def chain_of(self, request: Any) -> "Chain":
        """Return the chain that a request or goal names."""
        return self.semantic_robot.chain(
            base=request.base or None,
            tip=request.tip or None,
            task=request.task or None,
            group=request.group or None,
            lock=self._locks_of(request),
        )

    def target_of(self, chain: "Chain", request: Any) -> FloatArray | None:
        """Return a request's `target`, or its `pose` as 4x4 in the base, or None for neither."""
        if not request.pose.header.frame_id:
            return as_array(request.target, "target") if request.target else None
        if request.target:
            raise InputError("both target and pose are given; give one of them")
        return self.pose_in(chain, request.pose)

    def pose_in(self, chain: "Chain", stamped: PoseStamped) -> FloatArray:
        """Return a stamped pose as a 4x4 transform in a chain's base."""
        pose, frame, base = from_pose(stamped.pose), stamped.header.frame_id, chain.base
        robot = chain.robot if chain.robot.dh_frames else self.robot
        return pose if frame == base else self.frames.lookup(robot, base, frame) @ pose

    def _locks_of(self, request: Any) -> dict[str, float] | None:
        """Return the joints that a request locks, at its values or else at their current ones."""
        names, values = getattr(request, "locked_joints", ()), getattr(request, "locked_values", ())
        if not names and not values:
            return None
        if values and len(values) != len(names):
            raise InputError(
                f"locked_joints has {len(names)} names but locked_values has {len(values)} values"
            )
        robot, locked = self.robot, set()
        for name in names:
            if name not in robot.joint_names:
                raise InputError(unknown("joint to lock", name, robot.joint_names))
            if name in locked:
                raise InputError(f"locked_joints names {shorten(name)} twice")
            locked.add(name)
        joints = (robot.tree.joints[name] for name in names)
        values = values or map(_within_limits, joints, self.joint_states.get(names).tolist())
        return dict(zip(names, values, strict=True))

    def _on_description(self, message: String) -> None:
        if message.data == self._urdf:
            return
        self._urdf, self.refusal = message.data, ""
        self._diagnostics.clear("description")
        try:
            self._robot = self._parse_description(message.data)
            self.joint_states.set_joints(self._robot.tree.independent_joints)
            self._apply_srdf()
            self.on_robot(self._robot)
        except Exception as error:  # No description may end the node.
            reason = status_of(error).message
            self._robot, self.refusal = None, f"robot_description cannot be used: {reason}"
            self._report_description()

    def _on_srdf(self, message: String) -> None:
        if message.data == self._srdf:
            return
        self._srdf = message.data
        self._apply_srdf()
        if self._semantic_robot:
            self.on_semantics()

    def _apply_srdf(self) -> None:
        """An SRDF that does not fit is reported and ignored."""
        robot, semantic = self._robot, None
        if robot and self._srdf and not robot.config.srdf:
            try:
                srdf = SrdfText(self._srdf, "robot_description_semantic")
                semantic = robot.configured({"srdf": srdf})
            except Exception as error:  # No SRDF may end the node.
                self.report("srdf", f"the SRDF is ignored: {status_of(error).message}")
        self._semantic_robot = semantic

    def _parse_description(self, urdf: str) -> Robot:
        """Return the robot of a description.

        A config that has never fitted a description is an error. One that has fitted was meant
        for an earlier robot, so the defaults take its place.
        """
        description = Description(
            *read_urdf(urdf), folder=Path(self._folder) if self._folder else None
        )
        try:
            robot = Robot(description, self._config or None)
        except ModelError as error:
            if not self._config_has_fitted:
                raise
            robot = Robot(description)
            self.report("config", f"using defaults, as the config does not fit this robot: {error}")
        self._config_has_fitted = True
        return robot

    def _report_description(self) -> None:
        if self.refusal:
            self.report("description", self.refusal, ERROR)
        elif self._robot is None and time.monotonic() > self._created_at + DESCRIPTION_TIMEOUT:
            self.report("description", "waiting for robot_description")


def _within_limits(joint: Joint, reading: float) -> float:
    """Return the nearest value within a joint's limits, which a reading may exceed or wrap past."""
    if joint.is_revolute and not joint.lower <= reading <= joint.upper:
        middle = (joint.lower + joint.upper) / 2
        wrapped = middle + math.remainder(reading - middle, math.tau)
        reading = wrapped if joint.upper - joint.lower < math.tau else reading
    return min(max(reading, joint.lower), joint.upper)
