"""`Policy`: what the nodes and the command check, given what the user has asked for."""

import threading
from collections.abc import Callable
from dataclasses import replace

from robokin_ros.collision.parts import has_collision_shapes
from robokin_ros.collision.scene import Scene
from robokin_ros.errors import RobokinError
from robokin_ros.jit import COMPILED
from robokin_ros.model.config.collisions import Collisions
from robokin_ros.model.robot_model import RobotModel


class Policy:
    """Makes a robot's scenes when they are first needed. Any thread may ask.

    Obstacles are always checked, and self-collision if that is asked for. Where such a check is
    impossible, the error is raised. A check that is merely made by default gives a warning.
    """

    def __init__(
        self,
        robot: RobotModel,
        settings: Collisions,
        switch: bool | None,
        warn: Callable[[str], object],
    ) -> None:
        """The `switch` turns every check on or off, and None leaves it to the settings."""
        self.robot, self.settings, self._warn = robot, settings, warn
        self._is_off = switch is False
        self._self_collision = settings.self_collision if switch is None else switch
        self._scenes: dict[bool, Scene | RobokinError] = {}
        self._lock = threading.Lock()

    def scene(self, *, self_by_default: bool = False) -> Scene | None:
        """Return what a request must be free in, or None if nothing is checked."""
        if self._is_off:
            return None
        if self._self_collision or self.settings.obstacles:
            return self._scene(self._checks_self(self_by_default))
        if not self._checks_self(self_by_default):
            return None
        try:
            return self._scene(True)
        except RobokinError as error:
            self._warn(f"self-collision is not checked: {error}")
            return None

    def advisory_scene(self) -> Scene | None:
        """Return what to warn of. Uncompiled, a check is too slow to be made only for that."""
        return self.scene(self_by_default=COMPILED)

    def required_scene(self) -> Scene:
        """Return the scene for a request that is about collisions, such as a free path."""
        if self._is_off:
            raise RobokinError("this needs collision checks, which are switched off")
        return self._scene(self._self_collision is not False)

    def _checks_self(self, by_default: bool) -> bool:
        if self._self_collision is None:
            return by_default and has_collision_shapes(self.robot)
        return self._self_collision

    def _scene(self, self_collision: bool) -> Scene:
        with self._lock:
            if self_collision not in self._scenes:
                settings = replace(self.settings, self_collision=self_collision)
                try:
                    self._scenes[self_collision] = Scene.of(self.robot, settings)
                except RobokinError as error:  # The search for a missing mesh is slow.
                    self._scenes[self_collision] = error
        if isinstance(scene := self._scenes[self_collision], RobokinError):
            raise scene.with_traceback(None)
        return scene
