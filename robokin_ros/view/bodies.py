"""What each link looks like: its own visuals where they can be found, a skeleton where not."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.geometry.transforms import frame_along, rigid
from robokin_ros.model.packages import resolve_resource
from robokin_ros.model.tree import Joint, Tree, Visual
from robokin_ros.parsing.files import PathLike
from robokin_ros.view import palette
from robokin_ros.view.drawing import Body, Colour

_ROD_RADIUS, _STICK_RADIUS = 0.025, 0.008  # Of the robot's size.


def link_bodies(tree: Tree, size: float, folder: PathLike | None = None) -> dict[str, Body]:
    """Return a body for each link that has something to show, in the link's frame.

    Args:
        tree: The robot.
        size: The robot's size [m], which sets the thickness of a skeleton.
        folder: The folder of the robot's file, around which meshes are looked for.
    """
    no_visuals = not any(tree.links[joint.child].visuals for joint in tree.joints.values())
    bodies = {}
    for name, link in tree.links.items():
        skeleton = _skeleton(tree.joints.values(), name, _ROD_RADIUS * size)
        shapes = [_located(visual, folder) for visual in link.visuals if _has_volume(visual)]
        if None in shapes or (no_visuals and not shapes):
            bodies[name] = Body(skeleton)
        else:
            bodies[name] = Body(tuple(filter(None, shapes)), skeleton)
    return {name: body for name, body in bodies.items() if body.shapes}


def stick(joints: Collection[Joint], link: str, size: float) -> Body:
    """Return a link's part of a stick figure through some joints, for a robot of a size [m]."""
    return Body(_skeleton(joints, link, _STICK_RADIUS * size))


def slimmed(body: Body, factor: float) -> Body:
    """Return the body with thinner primitives, which do not flicker where they overlap it."""

    def slim(shape: Visual) -> Visual:
        margin = (1 - factor) * min(shape.size)
        size = tuple(length - margin for length in shape.size)
        return shape if shape.shape == "mesh" else replace(shape, size=size)

    return Body(tuple(map(slim, body.shapes)), tuple(map(slim, body.skeleton)))


def rod(start: FloatArray, end: FloatArray, radius: float, colour: Colour) -> Visual:
    """Return a cylinder of a radius [m] between two distinct points [m]."""
    length = float(np.linalg.norm(end - start))
    origin = rigid(frame_along((end - start) / length), (start + end) / 2)
    return Visual("cylinder", (radius, length), origin, colour)


def ball(radius: float, colour: Colour | None = None) -> Visual:
    """Return a sphere at the origin."""
    return Visual("sphere", (radius,), np.eye(4), colour)


def _has_volume(visual: Visual) -> bool:
    return all(visual.size) if visual.shape == "mesh" else min(visual.size) > 0


def _located(visual: Visual, folder: PathLike | None) -> Visual | None:
    """Return the visual with a mesh name that needs no folder, or None if the file is missing."""
    if visual.shape != "mesh":
        return visual
    path = resolve_resource(visual.filename, folder)
    if path is None:
        return None
    # An installed package's address also serves an RViz on another computer.
    installed = visual.filename.startswith("package://") and resolve_resource(visual.filename)
    return visual if installed else replace(visual, filename=path.absolute().as_uri())


def _skeleton(joints: Collection[Joint], link: str, radius: float) -> tuple[Visual, ...]:
    """Return a cylinder or a box for the link's own joint, and a rod to each child joint."""
    shapes = [_joint_shape(j, radius) for j in joints if j.child == link and j.is_movable]
    for joint in joints:
        if joint.parent != link:
            continue
        position = joint.origin[:3, 3]
        if np.linalg.norm(position) > radius / 10:
            shapes.append(rod(np.zeros(3), position, radius, palette.LINK))
        stroke = np.array([min(joint.lower, 0.0), max(joint.upper, 0.0)])
        if joint.kind == "prismatic" and 0 < np.ptp(stroke) < np.inf:
            ends = position + np.outer(stroke, joint.origin[:3, :3] @ joint.axis)
            shapes.append(rod(ends[0], ends[1], radius / 2, palette.UNPAINTED))
    return tuple(shapes) or (ball(radius, palette.LINK),)


def _joint_shape(joint: Joint, radius: float) -> Visual:
    along = rigid(frame_along(joint.axis))
    if joint.is_revolute:
        return Visual("cylinder", (1.6 * radius, 3.2 * radius), along, palette.REVOLUTE)
    return Visual("box", (2.8 * radius, 2.8 * radius, 4.5 * radius), along, palette.PRISMATIC)
