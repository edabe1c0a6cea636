"""Reads the links of a URDF. Kinematics needs only their names, so a bad shape is skipped."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar
from xml.etree.ElementTree import Element

import numpy as np

from robokin_ros.arrays import frozen
from robokin_ros.errors import ModelError
from robokin_ros.geometry.transforms import rigid
from robokin_ros.model.tree import Inertial, Link, Visual
from robokin_ros.model.urdf.attributes import UrdfElement
from robokin_ros.parsing.files import log
from robokin_ros.parsing.xml_document import location_of

_Part = TypeVar("_Part")
_IGNORED = "%s (ignored: kinematics does not need it)"


def named_materials(robot: Element) -> dict[str, Element]:
    """Return the materials that have a colour; one defined inside a link serves all links."""
    materials = robot.findall("link/visual/material[color]") + robot.findall("material[color]")
    return {material.get("name", ""): material for material in materials}


def read_link(link: UrdfElement, materials: Mapping[str, Element]) -> Link:
    """Return a <link> with the shapes and the inertia that can be read."""
    visuals = [_read_or_warn(_read_visual, visual, materials) for visual in link.find_all("visual")]
    inertial, fault = None, ""
    if element := link.find("inertial"):
        try:
            inertial = _read_inertial(element)
        except ModelError as error:
            log.warning(_IGNORED, fault := str(error))
        if inertial and inertial.fault:
            fault = f"{location_of(element.element)}: {link.owner} {inertial.fault}"
    collisions, collision_fault = [], ""
    try:
        collisions = [part for each in link.find_all("collision") for part in _read_collision(each)]
    except ModelError as error:  # A collision check reports it.
        collision_fault = str(error)
    drawn = tuple(filter(None, visuals))
    return Link(link.text("name"), drawn, inertial, fault, tuple(collisions), collision_fault)


def _read_or_warn(read: Callable[..., _Part], *arguments: Any) -> _Part | None:
    try:
        return read(*arguments)
    except ModelError as error:
        log.warning(_IGNORED, error)
        return None


def _read_visual(visual: UrdfElement, materials: Mapping[str, Element]) -> Visual:
    return _read_shape(visual, _read_colour(visual, materials))


def _read_collision(collision: UrdfElement) -> list[Visual]:
    """Return the shape. A capsule is a cylinder with a sphere at each end."""
    shape, geometry = _read_shape(collision), collision.require("geometry")
    if shape.shape != "mesh" and min(shape.size) < 0:
        geometry.refuse(f"the {shape.shape} in its <collision> has a negative size")
    if not geometry.find("capsule"):
        return [shape]
    radius, length = shape.size
    ends = (shape.origin @ rigid(position=np.array([0, 0, z])) for z in (-length / 2, length / 2))
    return [shape, *(replace(shape, shape="sphere", size=(radius,), origin=end) for end in ends)]


def _read_shape(element: UrdfElement, rgba: tuple[float, ...] | None = None) -> Visual:
    geometry, origin = element.require("geometry"), element.origin()
    if box := geometry.find("box"):
        return Visual("box", box.numbers("size", 3), origin, rgba)
    if cylinder := geometry.find("cylinder") or geometry.find("capsule"):
        size = (cylinder.number("radius"), cylinder.number("length"))
        return Visual("cylinder", size, origin, rgba)
    if sphere := geometry.find("sphere"):
        return Visual("sphere", (sphere.number("radius"),), origin, rgba)
    if mesh := geometry.find("mesh"):
        scale = mesh.numbers("scale", 3, default=1.0)
        return Visual("mesh", scale, origin, rgba, mesh.text("filename"))
    return geometry.refuse("<geometry> needs a box, cylinder, sphere or mesh")


def _read_colour(visual: UrdfElement, materials: Mapping[str, Element]) -> tuple[float, ...] | None:
    material = visual.element.find("material")
    if material is not None and material.find("color") is None:
        material = materials.get(material.get("name", ""))
    if material is None:
        return None
    return _read_or_warn(UrdfElement(material, visual.owner).require("color").numbers, "rgba", 4)


def _read_inertial(inertial: UrdfElement) -> Inertial:
    tensor = np.zeros((3, 3))
    if inertia := inertial.find("inertia"):
        rows = (("ixx", "ixy", "ixz"), ("ixy", "iyy", "iyz"), ("ixz", "iyz", "izz"))
        tensor = np.array([[inertia.number(name, 0.0) for name in row] for row in rows])
    return Inertial(inertial.require("mass").number("value"), inertial.origin(), frozen(tensor))
