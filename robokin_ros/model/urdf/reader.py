"""Reads URDF text into a `Tree`, with the defaults that robot_state_publisher applies."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from math import inf
from types import MappingProxyType
from typing import cast, get_args
from xml.etree import ElementTree

import numpy as np

from robokin_ros.arrays import frozen
from robokin_ros.errors import ModelError
from robokin_ros.input_limits import MAX_JOINTS, MAX_MODEL_VALUE
from robokin_ros.model.tree import Joint, JointKind, Mimic, Tree
from robokin_ros.model.urdf.attributes import UrdfElement
from robokin_ros.model.urdf.links import named_materials, read_link
from robokin_ros.model.urdf.portable import make_portable
from robokin_ros.model.urdf.transmissions import read_reductions
from robokin_ros.parsing.xml_document import Document, location_of
from robokin_ros.wording import list_names, shorten, unknown

_ByName = Mapping[str, UrdfElement]  # The <link> or the <joint> elements.
_DEFAULT_AXIS = frozen(np.array([1.0, 0.0, 0.0]))


def read_urdf(text: str, label: str = "URDF", locations: Iterable[str] = ()) -> tuple[Tree, str]:
    """Return the tree, and the text in a form that other URDF readers accept too.

    A movable joint whose motion cannot be read gets a `fault`, since it may be only a finger.

    Args:
        text: The URDF. Xacro in it is refused, never expanded.
        label: The file's name, for error messages.
        locations: For expanded xacro, `file:line` of each element in document order.
    """
    document = Document(text, label, locations)
    robot = _checked_root(document.root)
    as_written = _tags_and_attributes(robot.element)
    _normalise_names(robot.element)
    links, elements = _by_name(robot, "link"), _by_name(robot, "joint")
    if not links:
        robot.refuse("there is no <link>; if this file only defines macros, load one that uses it")
    is_v1_2 = robot.element.get("version", "").strip() == "1.2"
    joints = {name: _read_joint(each, links, is_v1_2) for name, each in elements.items()}
    joints = {name: _with_source(joint, joints, elements) for name, joint in joints.items()}
    for name, reduction in read_reductions(robot.element).items():
        if name in joints:
            joints[name] = replace(joints[name], reduction=reduction)
    root = _find_root(links, joints, elements)
    ordered = _depth_first(robot, root, joints)
    materials = named_materials(robot.element)
    names = [root, *(joint.child for joint in ordered)]
    tree = Tree(
        robot.element.get("name", "").strip() or "robot",
        MappingProxyType({name: read_link(links[name], materials) for name in names}),
        MappingProxyType({joint.name: joint for joint in ordered}),
    )
    make_portable(robot.element, tree)
    if document.is_portable and _tags_and_attributes(robot.element) == as_written:
        return tree, document.text  # With its comments.
    return tree, ElementTree.tostring(robot.element, "unicode")


def _tags_and_attributes(robot: ElementTree.Element) -> list[tuple[str, dict[str, str]]]:
    return [(element.tag, dict(element.attrib)) for element in robot.iter()]


def _checked_root(root: ElementTree.Element) -> UrdfElement:
    if root.tag != "robot":
        problem = f"a URDF starts with <robot>, but this starts with <{shorten(root.tag)}>"
        raise ModelError(f"{location_of(root)}: {problem}")
    robot = UrdfElement(root, f"robot {shorten(root.get('name', ''))!r}")
    for element in root.iter():
        if element.tag.startswith("xacro:"):
            UrdfElement(element, robot.owner).refuse(
                f"<{shorten(element.tag)}> is xacro, which is expanded only when loading a file"
            )
    return robot


def _normalise_names(robot: ElementTree.Element) -> None:
    """Trim names and lower the case of joint types, in place."""
    for path in ("link", "joint", "joint/*"):
        for element in robot.findall(path):
            for key, value in element.items():
                if key in ("name", "type", "link", "joint"):
                    element.set(key, value.strip().lower() if key == "type" else value.strip())


def _by_name(robot: UrdfElement, tag: str) -> dict[str, UrdfElement]:
    """Return the direct children only: <transmission> and <gazebo> name joints too."""
    children = robot.find_all(tag)
    if len(children) > (MAX_JOINTS + 1 if tag == "link" else MAX_JOINTS):
        robot.refuse(f"{len(children)} {tag}s are more than the limit of {MAX_JOINTS} joints")
    found: dict[str, UrdfElement] = {}
    for child in children:
        name = child.text("name")
        child.owner = f"{tag} {shorten(name)!r}"
        if name in found:
            child.refuse(f"the name is already used at {location_of(found[name].element)}")
        found[name] = child
    return found


def _read_joint(element: UrdfElement, links: _ByName, is_v1_2: bool) -> Joint:
    kind = element.text("type")
    if kind not in get_args(JointKind):
        element.refuse(unknown("type", kind, get_args(JointKind)))
    parent, child = (_link_name(element.require(tag), links) for tag in ("parent", "child"))
    name = element.text("name")
    joint = Joint(name, cast(JointKind, kind), parent, child, element.origin(), _DEFAULT_AXIS)
    if not joint.is_movable:
        return joint
    try:
        return _with_motion(joint, element, is_v1_2)
    except ModelError as error:
        joint = replace(joint, fault=str(error))
    with suppress(ModelError):  # The viewers and the emulator still move it.
        limit = element.require("limit")
        lower, upper = sorted([limit.number("lower"), limit.number("upper")])
        joint = joint if kind == "continuous" else replace(joint, lower=lower, upper=upper)
    return joint


def _with_motion(joint: Joint, element: UrdfElement, is_v1_2: bool) -> Joint:
    if axis := element.find("axis"):
        joint = replace(joint, axis=axis.direction("xyz", 3))
    if mimic := element.find("mimic"):
        factors = mimic.number("multiplier", 1.0), mimic.number("offset", 0.0)
        joint = replace(joint, mimic=Mimic(mimic.text("joint"), *factors))
    if dynamics := element.find("dynamics"):
        joint = _with_friction(joint, dynamics)
    if limit := element.find("limit"):
        return _with_soft_limits(_with_limits(joint, limit, is_v1_2), element)
    if joint.kind != "continuous":
        advice = "; one that turns freely has the type 'continuous'" if joint.is_revolute else ""
        element.refuse(f"a {joint.kind} joint needs <limit lower upper effort velocity>{advice}")
    return joint


def _with_friction(joint: Joint, dynamics: UrdfElement) -> Joint:
    """Apply a <dynamics>. Kinematics does not need it, so a bad value counts as none."""
    values = {}
    for name in ("damping", "friction"):
        with suppress(ModelError):
            values[name] = max(dynamics.number(name, 0.0), 0.0)
    return replace(joint, damping=values.get("damping", 0.0), friction=values.get("friction", 0.0))


def _link_name(reference: UrdfElement, links: _ByName) -> str:
    name = reference.text("link")
    if name not in links:
        reference.refuse(unknown(f"{reference.element.tag} link", name, links))
    return name


def _with_limits(joint: Joint, limit: UrdfElement, is_v1_2: bool) -> Joint:
    """Apply a <limit>. A missing position limit is 0, except in URDF 1.2, where it is infinite."""

    def rate(name: str) -> float:
        # CAD exporters write 0, and some simulators -1, for a limit that nobody filled in.
        value = limit.number(name, inf, limit=True)
        return value if value > 0 else inf

    joint = replace(
        joint, velocity=rate("velocity"), effort=rate("effort"), acceleration=rate("acceleration")
    )
    if joint.kind == "continuous":
        return joint
    lower = limit.number("lower", -inf if is_v1_2 else 0.0, limit=True)
    upper = limit.number("upper", inf if is_v1_2 else 0.0, limit=True)
    if lower > upper or lower > MAX_MODEL_VALUE or upper < -MAX_MODEL_VALUE:
        limit.refuse(f"the lower limit {lower:g} must lie below the upper limit {upper:g}")
    return replace(  # SDF converters write 1e16 for "no limit".
        joint,
        lower=lower if lower >= -MAX_MODEL_VALUE else -inf,
        upper=upper if upper <= MAX_MODEL_VALUE else inf,
    )


def _with_soft_limits(joint: Joint, element: UrdfElement) -> Joint:
    """Note the limits of a <safety_controller>, unless they are malformed or narrow nothing."""
    safety = element.find("safety_controller")
    if safety is None or joint.kind == "continuous":
        return joint
    with suppress(ModelError):
        lower, upper = (safety.number(f"soft_{end}_limit", 0.0) for end in ("lower", "upper"))
        soft = max(lower, joint.lower), min(upper, joint.upper)
        if soft[0] < soft[1] and soft != (joint.lower, joint.upper):
            return replace(joint, soft_limits=soft)
    return joint


def _with_source(joint: Joint, joints: Mapping[str, Joint], elements: _ByName) -> Joint:
    try:
        return _resolve_mimic(joint, joints, elements)
    except ModelError as error:
        return replace(joint, mimic=None, fault=str(error))


def _resolve_mimic(joint: Joint, joints: Mapping[str, Joint], elements: _ByName) -> Joint:
    """Make a mimic of a mimic follow the independent joint, by composing their factors."""
    if joint.mimic is None:
        return joint
    followed = {joint.name: None}  # An ordered set.
    source, multiplier, offset = joint, 1.0, 0.0
    while (mimic := source.mimic) is not None:
        if mimic.source not in joints or not joints[mimic.source].is_movable:
            movable = (name for name, other in joints.items() if other.is_movable)
            elements[source.name].refuse(unknown("movable joint to mimic", mimic.source, movable))
        if mimic.source in followed:
            cycle = shorten(" -> ".join([*followed, mimic.source]), 300)
            elements[joint.name].refuse(f"mimic joints form a cycle: {cycle}")
        followed[mimic.source] = None
        multiplier, offset = multiplier * mimic.multiplier, offset + multiplier * mimic.offset
        if max(abs(multiplier), abs(offset)) > MAX_MODEL_VALUE:
            elements[joint.name].refuse(f"its mimic factors multiply to over {MAX_MODEL_VALUE:g}")
        source = joints[mimic.source]
    return replace(joint, mimic=Mimic(source.name, multiplier, offset))


def _find_root(links: _ByName, joints: Mapping[str, Joint], elements: _ByName) -> str:
    """Return the one link that has no parent joint; "" if a loop leaves none."""
    parent_joint: dict[str, str] = {}
    for joint in joints.values():
        if joint.child in parent_joint:
            elements[joint.name].refuse(
                f"link {joint.child!r} is already the child of joint "
                f"{parent_joint[joint.child]!r}; a URDF must be a tree, without closed loops"
            )
        parent_joint[joint.child] = joint.name
    roots = [name for name in links if name not in parent_joint]
    if len(roots) > 1:
        links[roots[1]].refuse(
            f"only one link may be without a parent joint, but these are: {list_names(roots)}"
        )
    return roots[0] if roots else ""


def _depth_first(robot: UrdfElement, root: str, joints: Mapping[str, Joint]) -> list[Joint]:
    """Return the joints depth first from the root link, with branches in file order."""
    child_joints = defaultdict(list)
    for joint in joints.values():
        child_joints[joint.parent].append(joint)
    ordered = []
    pending = child_joints[root][::-1]
    while pending:
        ordered.append(pending.pop())
        pending += child_joints[ordered[-1].child][::-1]
    if len(ordered) < len(joints):
        loop = sorted(set(joints) - {joint.name for joint in ordered})
        robot.refuse(f"these joints form a loop or hang from one: {list_names(loop)}")
    return ordered
