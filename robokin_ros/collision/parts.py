"""`Part`: a solid on one of a robot's bodies, from a link's <collision> or from an obstacle."""

from collections.abc import Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.mesh_files import read_mesh
from robokin_ros.collision.solids import Solid
from robokin_ros.errors import ModelError
from robokin_ros.geometry.transforms import rigid
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.shapes import Mesh, Shape
from robokin_ros.model.tree import Link, Visual
from robokin_ros.parsing.files import PathLike
from robokin_ros.wording import list_names

Placed = Mapping[str, tuple[int, FloatArray]]  # From `place_bodies`.

# A node makes a new scene whenever one obstacle changes, and keeps the others.
_SOLIDS: WeakKeyDictionary[Shape, Solid] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Part:
    """One shape of a link or of an obstacle.

    Attributes:
        name: That link or obstacle.
        link: The link with which it moves.
        body: The index of that link's body.
        frame: The solid's 4x4 pose in the body.
    """

    name: str
    link: str
    solid: Solid
    body: int
    frame: FloatArray


def has_collision_shapes(robot: RobotModel) -> bool:
    """Return whether any link has a <collision>."""
    return any(link.collisions or link.collision_fault for link in robot.tree.links.values())


def link_parts(robot: RobotModel, placed: Placed) -> tuple[list[Part], str]:
    """Return the links' parts, and a warning if what is checked is not what the user may expect.

    Raises:
        ModelError: A link's shape is malformed, or its mesh cannot be used.
    """
    links, uses_visuals = robot.tree.links.values(), not has_collision_shapes(robot)
    parts, faults = [], {}
    for link in links:
        try:
            parts += _parts_of(link, uses_visuals, placed, robot.folder)
        except ModelError as error:
            faults[link.name] = error
    if faults:
        first, *others = faults
        more = f" (nor can {list_names(others)})" if others else ""
        raise ModelError(f"link {first} cannot be checked for collisions{more}: {faults[first]}")
    if uses_visuals:
        return parts, "no link has a <collision>, so the <visual> shapes are checked" * bool(parts)
    bare = [link.name for link in links if link.visuals and not link.collisions]
    warning = (
        f"these links have a <visual> but no <collision>, and are not checked: {list_names(bare)}"
    )
    return parts, warning if bare else ""


def obstacle_part(name: str, shape: Shape, link: str, placed: Placed) -> Part:
    """Return the part of an obstacle on a link."""
    try:
        return _part(name, link, solid_of(shape), shape.origin, placed)
    except ModelError as error:
        raise ModelError(f"obstacle {name}: {error}") from None


def solid_of(shape: Shape) -> Solid:
    """Return an obstacle's solid. A relative path is read from the working directory."""
    if shape not in _SOLIDS:
        if isinstance(shape, Mesh) and shape.filename is None:
            _SOLIDS[shape] = Solid.mesh(shape.vertices * shape.scale, shape.triangles)
        else:
            _SOLIDS[shape] = _solid(shape.visual, ".")
    return _SOLIDS[shape]


def _parts_of(
    link: Link, uses_visuals: bool, placed: Placed, folder: PathLike | None
) -> list[Part]:
    if link.collision_fault:
        raise ModelError(link.collision_fault)
    shapes = link.visuals if uses_visuals else link.collisions
    sized = [shape for shape in shapes if any(shape.size)]  # The others are placeholders.
    return [_part(link.name, link.name, _solid(s, folder), s.origin, placed) for s in sized]


def _solid(visual: Visual, folder: PathLike | None) -> Solid:
    if visual.shape == "mesh":
        return read_mesh(visual.filename, visual.size, folder)
    return Solid.primitive(visual.shape, tuple(np.abs(visual.size).tolist()))


def _part(name: str, link: str, solid: Solid, origin: FloatArray, placed: Placed) -> Part:
    body, pose = placed[link]
    return Part(name, link, solid, body, pose @ origin @ rigid(position=solid.centre))
