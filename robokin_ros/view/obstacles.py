"""Draws the obstacles, and marks what collides."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.parts import solid_of
from robokin_ros.collision.policy import Policy
from robokin_ros.errors import RobokinError
from robokin_ros.model.shapes import Mesh, Shape
from robokin_ros.view import palette
from robokin_ros.view.drawing import Body, Item, Layer, Surface


class Obstacles:
    """What the viewers know of collisions, under one policy.

    Attributes:
        scene: In which IK solutions must be free; None if they are not checked.
    """

    def __init__(self, policy: Policy | None = None) -> None:
        self.scene = self._watched = None
        self._figures: dict[str, tuple[Shape, Body | Surface]] = {}
        self._items: dict[str, Item] = {}
        if policy is None:
            return
        for name, shape in policy.settings.obstacles.items():
            with suppress(RobokinError):  # The nodes that check report the reason.
                self._figures[name] = shape, _figure(shape)
        with suppress(RobokinError):
            self.scene, self._watched = policy.scene(), policy.advisory_scene()

    def colliding(self, joints: Mapping[str, float]) -> set[str]:
        """Return the links and obstacles that collide at the values of all the robot's joints."""
        if not self._watched:
            return set()
        contacts = self._watched.checker.contacts(np.array(list(joints.values()), float))
        return {name for pair in contacts for name in pair}

    def items(self, link_poses: Mapping[str, FloatArray], colliding: set[str]) -> Layer:
        """Return an item for each obstacle. One that is as it was stays the same object."""
        for name, (shape, figure) in self._figures.items():
            if shape.link and shape.link not in link_poses:
                continue
            pose = link_poses[shape.link][None] if shape.link else np.eye(4)[None]
            colour = palette.COLLIDING_OBSTACLE if name in colliding else palette.OBSTACLE
            item = self._items.get(name)
            if not (item and item.colour == colour and np.array_equal(item.poses, pose)):
                self._items[name] = Item(figure, pose, colour)
        return tuple(self._items.values())


def _figure(shape: Shape) -> Body | Surface:
    """Return a shape in the frame of its link."""
    if not isinstance(shape, Mesh):
        return Body((shape.visual,))
    solid, pose = solid_of(shape), shape.origin
    return Surface((solid.vertices + solid.centre) @ pose[:3, :3].T + pose[:3, 3], solid.triangles)
