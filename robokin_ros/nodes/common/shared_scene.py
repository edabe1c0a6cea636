"""The scene that the nodes share: `kinematics` owns it, and the others keep a copy for that node.

The owner publishes on `scene`. Each other node publishes what it has received on `scene_backup`,
from which an owner that was restarted takes it back.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from rclpy.publisher import Publisher

from robokin_ros.collision.policy import Policy
from robokin_ros.collision.scene import Scene
from robokin_ros.errors import ModelError, NotReadyError, RobokinError
from robokin_ros.model.config.collisions import Collisions
from robokin_ros.model.shapes import Shape
from robokin_ros.msg import Obstacle, Status
from robokin_ros.msg import Scene as SceneMessage
from robokin_ros.nodes.common.conversions import NANOSECONDS
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.scene_conversions import from_obstacle, from_pairs
from robokin_ros.wording import list_names

TOPIC, BACKUP_TOPIC = "scene", "scene_backup"
_SWITCHES = {"": None, "true": True, "false": False}
_AnyScene = TypeVar("_AnyScene", Scene, Scene | None)


@dataclass(frozen=True, eq=False)
class Revision:
    """One state of the scene.

    Attributes:
        since: When its history began [ns].
        number: How many changes it has had.
        fault: Why some obstacles are missing, if any are.
    """

    settings: Collisions
    since: int = 0
    number: int = 0
    fault: str = ""


def supersedes(message: SceneMessage, own: Revision) -> bool:
    """Return whether a message holds changes that a state lacks. The older history counts."""
    is_ahead = (since_of(message), -message.revision) < (own.since, -own.number)
    return bool(message.revision) and (is_ahead or not own.number)


def since_of(message: SceneMessage) -> int:
    """Return when a message's history began [ns]."""
    return int(message.since.sec * NANOSECONDS + message.since.nanosec)


class SharedScene:
    """A node's state of the scene, which any thread may read. It starts as the first config's.

    Attributes:
        is_on: Whether anything is checked at all.
    """

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        switch = node.parameter(
            "collisions",
            "",
            "true also checks self-collision, and false checks nothing. Empty: as in the config.",
            choices=tuple(_SWITCHES),
        )
        self._switch = _SWITCHES[switch]
        self.is_on = self._switch is not False
        self._revision: Revision | None = None
        self._policy: tuple[Revision, Policy] | None = None
        self._shapes: dict[str, tuple[Obstacle, Shape]] = {}
        self._warned = ""

    @property
    def revision(self) -> Revision:
        """The latest state. Raises NotReadyError while the node has never had a robot."""
        if self._revision is None:
            self._revision = Revision(self._node.robot.config.collisions)
        return self._revision

    @property
    def policy(self) -> Policy:
        """What is checked now. It stays the same object until the scene or the robot changes."""
        robot, revision, known = self._node.semantic_robot, self.revision, self._policy
        if revision.fault and self.is_on:
            raise ModelError(f"the scene cannot be used: {revision.fault}")
        if not (known and known[0] is revision and known[1].robot is robot):
            settings = replace(
                revision.settings, self_collision=robot.config.collisions.self_collision
            )
            known = self._policy = revision, Policy(robot, settings, self._switch, self._warn)
        return known[1]

    def has_changed_since(self, policy: Policy) -> bool:
        """Return whether a policy is no longer that of the latest state."""
        return self._policy != (self._revision, policy)

    def measured(self, scene: _AnyScene) -> _AnyScene:
        """Return a scene with the joints where they were last read."""
        return scene and scene.with_joints(self._node.joint_states.positions)

    def has_publishers(self, topic: str) -> bool:
        """Return whether any node publishes a scene on a topic."""
        node = self._node
        others = node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
        return any(each.topic_type == "robokin_ros/msg/Scene" for each in others)

    def _read(self, message: SceneMessage) -> Revision:
        """Return a message's state. An obstacle that is as it was keeps its prepared shape."""
        fault = "" if message.status.code == Status.OK else message.status.message or "no status"
        shapes, known = {}, self._shapes
        for obstacle in message.obstacles:
            before, shape = known.get(obstacle.name, (None, None))
            try:
                shape = shape if shape and before == obstacle else from_obstacle(obstacle)
                shapes[obstacle.name] = obstacle, shape
            except RobokinError as error:
                fault = str(error)
        self._shapes = shapes
        obstacles = {name: shape for name, (_, shape) in shapes.items()}
        allowed = frozenset(map(frozenset, from_pairs(message.allowed)))
        settings = Collisions(None, message.padding, allowed, obstacles)
        return Revision(settings, since_of(message), message.revision, fault)

    def _warn(self, warning: str) -> None:
        if warning != self._warned:
            self._warned = warning
            self._node.get_logger().warning(warning)


class SceneCopy(SharedScene):
    """Follows the owner. Without one, the node's own config holds."""

    def __init__(self, node: RobotNode, on_change: Callable[[], object] = lambda: None) -> None:
        super().__init__(node)
        self._on_change, self._has_heard = on_change, False
        self._backup: Publisher | None = None
        node.create_subscription(SceneMessage, TOPIC, self._on_message, LATCHED)

    @property
    def is_awaited(self) -> bool:
        """Whether there is an owner, whose scene has yet to arrive."""
        return self.is_on and not self._has_heard and self.has_publishers(TOPIC)

    def require_arrival(self) -> None:
        """Raise NotReadyError while the owner's scene is on its way."""
        if self.is_awaited:
            raise NotReadyError("the scene has not yet arrived from the kinematics node")

    def _on_message(self, message: SceneMessage) -> None:
        own = self._revision
        if own and own.number and not supersedes(message, own):
            return  # The owner was restarted, and is about to take ours back.
        self._revision, self._has_heard = self._read(message), True
        known = own.settings.obstacles if own and not message.revision else {}
        if lost := sorted(known.keys() - self._shapes.keys()):
            self._node.report("scene", f"the kinematics node's config lacks {list_names(lost)}")
        if message.revision:
            self._backup = self._backup or self._node.create_publisher(
                SceneMessage, BACKUP_TOPIC, LATCHED
            )
            self._backup.publish(message)
        self._on_change()
