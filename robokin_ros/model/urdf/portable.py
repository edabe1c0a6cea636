"""Rewrites a URDF that we have read, so that urdfdom reads it too, as the same robot.

robot_state_publisher and RViz parse with urdfdom, which refuses or misreads much that we accept.
The rules are those of its release 4.0, which knows only version 1.0 of the format.
"""

import math
from contextlib import suppress
from xml.etree.ElementTree import Element, SubElement

from robokin_ros.errors import ModelError
from robokin_ros.geometry.transforms import matrix_to_rpy, quaternion_to_matrix
from robokin_ros.model.tree import Joint, Tree
from robokin_ros.model.urdf.attributes import NO_LIMIT, UrdfElement, split_numbers

_MOMENTS = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
# For each element, its attributes that hold numbers, and how many.
_NUMBERS = {
    "origin": {"xyz": 3, "rpy": 3},
    "axis": {"xyz": 3},
    "limit": dict.fromkeys(("lower", "upper", "effort", "velocity"), 1),
    "mimic": {"multiplier": 1, "offset": 1},
    "dynamics": {"damping": 1, "friction": 1},
    "calibration": {"rising": 1, "falling": 1},
    "safety_controller": dict.fromkeys(
        ("soft_lower_limit", "soft_upper_limit", "k_position", "k_velocity"), 1
    ),
    "mass": {"value": 1},
    "inertia": dict.fromkeys(_MOMENTS, 1),
    "box": {"size": 3},
    "cylinder": {"radius": 1, "length": 1},
    "sphere": {"radius": 1},
    "mesh": {"scale": 3},
    "color": {"rgba": 4},
}
# urdfdom has no default for these. An effort or a velocity of 0 is read as "not given".
_REQUIRED = {
    "limit": ("effort", "velocity"),
    "safety_controller": ("k_velocity",),
    "inertia": _MOMENTS,
}


def make_portable(robot: Element, tree: Tree) -> None:
    """Rewrite a <robot> in place; `tree` is what was read from it."""
    if not robot.get("name", "").strip():
        robot.set("name", tree.name)
    if robot.get("version", "1.0") != "1.0":
        del robot.attrib["version"]
    _keep_one_material_of_each_name(robot)
    for link in robot.findall("link"):
        _rewrite_link(link)
    for joint in robot.findall("joint"):
        _rewrite_joint(joint, tree.joints[joint.attrib["name"]])
    for color in robot.findall("material/color"):
        _rewrite_numbers(color, drop_malformed=False)


def _keep_one_material_of_each_name(robot: Element) -> None:
    """Keep the last that has a colour, as our reader does."""
    materials = robot.findall("material")
    kept = {each.get("name", ""): each for each in materials + robot.findall("material[color]")}
    for material in materials:
        if material is not kept[material.get("name", "")]:
            robot.remove(material)


def _rewrite_link(link: Element) -> None:
    """Rewrite a <link>. A malformed shape or inertia stays, since urdfdom skips it as we do."""
    for inertial in link.findall("inertial[mass]"):
        if inertial.find("inertia") is None:
            SubElement(inertial, "inertia")
    for capsule in link.findall("visual/geometry/capsule"):
        capsule.tag = "cylinder"
    for material in link.findall("visual/material"):
        material.set("name", material.get("name", ""))
    for element in link.iter():
        _rewrite_numbers(element, drop_malformed=False)


def _rewrite_joint(element: Element, joint: Joint) -> None:
    """Rewrite a <joint>. Malformed values are dropped: our reader has checked all that it uses."""
    if joint.kind in ("revolute", "prismatic"):
        limit = element.find("limit")
        limit = SubElement(element, "limit") if limit is None else limit  # A faulty finger.
        for name, value in (("lower", joint.lower), ("upper", joint.upper)):
            if math.isinf(value) and not limit.get(name, "").strip():  # As version 1.2 allows.
                limit.set(name, str(value))
    for child in list(element):
        _rewrite_numbers(child, drop_malformed=True)
        needs_one_of = {"dynamics": ("damping", "friction"), "mimic": ("joint",)}.get(child.tag)
        if needs_one_of and not any(name in child.attrib for name in needs_one_of):
            element.remove(child)


def _rewrite_numbers(element: Element, drop_malformed: bool) -> None:
    if element.tag == "origin" and "quat_xyzw" in element.attrib:
        _quaternion_to_rpy(element)
    for name, count in _NUMBERS.get(element.tag, {}).items():
        text = element.get(name, "")
        words = split_numbers(text)
        if words is not None and len(words) == count:
            words = [_finite(word, name) for word in words]
            is_plain = count > 1 and words == [word for word in text.split(" ") if word]
            if not is_plain:  # urdfdom allows spaces around a vector, but not around one number.
                element.set(name, " ".join(words))
        elif drop_malformed or not text.strip():
            element.attrib.pop(name, None)
    for name in _REQUIRED.get(element.tag, ()):
        element.set(name, element.get(name, "0"))


def _finite(word: str, attribute: str) -> str:
    """Replace an infinite value: by 0 for an effort or a velocity, and otherwise by ±`NO_LIMIT`."""
    if math.isfinite(value := float(word)):
        return word
    return "0" if attribute in _REQUIRED["limit"] else f"{math.copysign(NO_LIMIT, value):g}"


def _quaternion_to_rpy(origin: Element) -> None:
    with suppress(ModelError):
        rpy = matrix_to_rpy(quaternion_to_matrix(UrdfElement(origin, "").direction("quat_xyzw", 4)))
        del origin.attrib["quat_xyzw"]
        origin.set("rpy", " ".join(map(repr, rpy.tolist())))
