"""Owns the scene: changes it on request, publishes it, and takes it back after a restart."""

import threading
import time
from dataclasses import replace

from builtin_interfaces.msg import Time
from rclpy.publisher import Publisher

from robokin_ros.collision.scene import Scene
from robokin_ros.errors import InputError, RobokinError
from robokin_ros.model.config.collisions import Collisions, read_pairs
from robokin_ros.model.shapes import Shape
from robokin_ros.msg import Obstacle
from robokin_ros.msg import Scene as SceneMessage
from robokin_ros.nodes.common.conversions import NANOSECONDS
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.scene_conversions import (
    from_obstacle,
    from_pairs,
    to_obstacle,
    to_pairs,
)
from robokin_ros.nodes.common.shared_scene import (
    BACKUP_TOPIC,
    TOPIC,
    Revision,
    SharedScene,
    supersedes,
)
from robokin_ros.nodes.common.status import status_named, status_of
from robokin_ros.srv import UpdateScene
from robokin_ros.wording import shorten, unknown


class SceneOwner(SharedScene):
    """Requests come on the services' thread, and all else on the executor's."""

    def __init__(self, node: RobotNode) -> None:
        super().__init__(node)
        self._lock = threading.Lock()
        self._publisher: Publisher | None = None
        self._has_heard = False

    @property
    def awaits_backup(self) -> bool:
        """Whether another node keeps an earlier scene, which has yet to arrive."""
        return not self._has_heard and self.has_publishers(BACKUP_TOPIC)

    def start(self) -> None:
        """Publish the config's scene, once there is a robot. A later robot keeps the scene."""
        if not self._publisher:
            node = self._node
            self._publisher = node.create_publisher(SceneMessage, TOPIC, LATCHED)
            self._publish(replace(self.revision, since=time.time_ns()))
            node.create_subscription(SceneMessage, BACKUP_TOPIC, self._on_backup, LATCHED)

    def update(self, request: UpdateScene.Request) -> Revision:
        """Make all of a request's changes, or raise and make none."""
        if not self.is_on:
            raise RobokinError("collision checks are switched off, so there is no scene to change")
        with self._lock:
            old = self.revision
            settings = self._changed(old.settings, request)
            if request.add:  # Whatever is wrong with the scene, obstacles can be removed.
                Scene.of(self._node.semantic_robot, settings)
            if settings != old.settings:
                self._publish(Revision(settings, old.since, old.number + 1))
            return self.revision

    def _changed(self, old: Collisions, request: UpdateScene.Request) -> Collisions:
        tree = self._node.robot.tree
        for name in request.remove:
            if name not in old.obstacles:
                raise InputError(unknown("obstacle to remove", name, old.obstacles))
        removed = set(old.obstacles if request.clear else request.remove)
        added = {obstacle.name: self._shape_of(obstacle) for obstacle in request.add}
        if len(added) < len(request.add):
            raise InputError("add has two obstacles of the same name")
        if len(request.padding) > 1:
            raise InputError(f"padding has {len(request.padding)} values, but takes one")
        obstacles = {n: shape for n, shape in old.obstacles.items() if n not in removed} | added
        names = [*tree.links, *obstacles]
        forbidden = read_pairs(from_pairs(request.forbid), [*names, *removed])
        allowed = {pair for pair in old.allowed - forbidden if not pair & removed}
        allowed |= read_pairs(from_pairs(request.allow), names)
        padding = request.padding[0] if request.padding else old.padding
        replace(old, padding=padding, obstacles=added).check(tree)
        return replace(old, padding=padding, allowed=frozenset(allowed), obstacles=obstacles)

    def _shape_of(self, obstacle: Obstacle) -> Shape:
        robot, frame = self._node.robot, obstacle.pose.header.frame_id
        link = obstacle.link or robot.tree.root
        if frame in ("", link) or link not in robot.tree.links:  # `check` names an unknown one.
            return from_obstacle(obstacle)
        try:
            pose = self._node.frames.lookup(robot, link, frame)
        except InputError as error:
            raise InputError(f"obstacle {shorten(obstacle.name)}: {error}") from None
        return from_obstacle(obstacle, pose)

    def _on_backup(self, message: SceneMessage) -> None:
        try:
            with self._lock:
                if supersedes(message, self.revision):
                    self._take_back(self._read(message))
        except Exception as error:  # No message may end the node.
            self._node.report("scene", f"cannot take back the scene: {status_of(error).message}")
        self._has_heard = True

    def _take_back(self, kept: Revision) -> None:
        """Adopt the scene from before a restart, and keep what was added since."""
        own = self.revision
        if own.number and own.since != kept.since:
            obstacles = {**kept.settings.obstacles, **own.settings.obstacles}
            allowed = kept.settings.allowed | own.settings.allowed
            settings = replace(kept.settings, obstacles=obstacles, allowed=allowed)
            kept = replace(kept, settings=settings, number=kept.number + own.number)
        self._publish(kept)
        count = len(kept.settings.obstacles)
        self._node.get_logger().info(f"took back the scene, with {count} obstacles")

    def _publish(self, revision: Revision) -> None:
        settings, root, fault = revision.settings, self._node.robot.tree.root, revision.fault
        sec, nanosec = divmod(revision.since, NANOSECONDS)
        message = SceneMessage(since=Time(sec=sec, nanosec=nanosec), revision=revision.number)
        message.padding = float(settings.padding)
        message.allowed = to_pairs(sorted(map(sorted, settings.allowed)))
        for name, shape in settings.obstacles.items():
            try:
                message.obstacles.append(to_obstacle(name, shape, root))
            except RobokinError as error:
                fault = f"obstacle {name}: {error}"
        message.status = status_named("invalid" if fault else "ok", fault)
        self._revision = replace(revision, fault=fault)
        assert self._publisher
        self._publisher.publish(message)
