"""Collisions of a robot with itself and with obstacles."""

from robokin_ros.collision.scene import Scene
from robokin_ros.model.shapes import Box, Cylinder, Mesh, Sphere

__all__ = ["Box", "Cylinder", "Mesh", "Scene", "Sphere"]
