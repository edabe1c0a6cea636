"""Conversions between obstacles and their messages."""

import array
from collections.abc import Iterable
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.parts import solid_of
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import matrix_to_rpy
from robokin_ros.model.shapes import SHAPES, Mesh, Shape
from robokin_ros.msg import CollisionPair, Obstacle
from robokin_ros.nodes.common.conversions import floats, from_pose, to_pose
from robokin_ros.wording import join_with_and, shorten, unknown

_FIELDS = {
    "box": ("size",),
    "cylinder": ("radius", "length"),
    "sphere": ("radius",),
    "mesh": ("vertices", "triangles"),
}


def from_obstacle(message: Obstacle, frame: FloatArray | None = None) -> Shape:
    """Return a shape, given the 4x4 pose in its link of the frame that its message names.

    Raises:
        InputError: The message is malformed. The error names the obstacle.
    """
    try:
        pose = from_pose(message.pose.pose)
        pose = pose if frame is None else frame @ pose
        place = {"xyz": pose[:3, 3], "rpy": matrix_to_rpy(pose[:3, :3])}
        return _shape(message, {**place, "link": message.link or None})
    except InputError as error:
        raise InputError(f"obstacle {shorten(message.name)}: {error}") from None


def to_obstacle(name: str, shape: Shape, root: str) -> Obstacle:
    """Return the message of a shape. A mesh's file is read, since no message holds a path."""
    kind = shape.visual.shape
    message = Obstacle(name=name, type=kind, link=shape.link or "")
    message.pose.header.frame_id, message.pose.pose = shape.link or root, to_pose(shape.origin)
    if isinstance(shape, Mesh):
        solid = solid_of(shape)
        message.vertices = floats(solid.vertices + solid.centre)
        message.triangles = array.array("I", solid.triangles.astype(np.uint32).tobytes())
    else:
        for field in _FIELDS[kind]:
            setattr(message, field, getattr(shape, field))
    return message


def to_pairs(pairs: Iterable[Iterable[str]]) -> list[CollisionPair]:
    """Return pairs of names as messages."""
    return [CollisionPair(first=names[0], second=names[-1]) for names in map(list, pairs)]


def from_pairs(messages: Iterable[CollisionPair]) -> list[tuple[str, str]]:
    """Return the names in such messages."""
    return [(pair.first, pair.second) for pair in messages]


def _shape(message: Obstacle, place: dict[str, Any]) -> Shape:
    if message.type not in _FIELDS:
        raise InputError(unknown("type", message.type, _FIELDS))
    own = _FIELDS[message.type]
    for field in (field for fields in _FIELDS.values() for field in fields if field not in own):
        if getattr(message, field):
            raise InputError(f"it has a {field}, but a {message.type} has {join_with_and(own)}")
    fields = {field: getattr(message, field) for field in own}
    for field in own if message.type == "mesh" else ():
        if len(fields[field]) % 3:
            raise InputError(f"{field} has {len(fields[field])} values, but needs 3 for each")
        fields[field] = np.reshape(fields[field], (-1, 3))
    return SHAPES[message.type](**fields, **place)
