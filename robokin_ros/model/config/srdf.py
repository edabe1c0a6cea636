"""Reads an SRDF, MoveIt's semantic description: its groups, states and allowed collisions."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from robokin_ros.input_limits import MAX_GROUPS
from robokin_ros.model.config.group import Group
from robokin_ros.model.tree import MULTI_DOF_KINDS, Joint, Tree
from robokin_ros.model.urdf.attributes import UrdfElement
from robokin_ros.model.urdf.xacro_files import is_xacro
from robokin_ros.parsing.files import read_text
from robokin_ros.parsing.xml_document import Document, location_of
from robokin_ros.wording import shorten, unknown

_TAGS = (
    *("group", "chain", "group_state", "end_effector", "virtual_joint", "passive_joint"),
    *("base_link", "tip_link", "parent_link", "parent_group"),
    *("disable_collisions", "disable_default_collisions", "enable_collisions"),
)


@dataclass(frozen=True)
class SrdfText:
    """An SRDF with any xacro expanded. `label` and `locations` are those of a `Document`."""

    text: str
    label: str = "srdf"
    locations: Iterable[str] = ()

    @classmethod
    def from_file(cls, path: Path, arguments: Mapping[str, str]) -> "SrdfText":
        """Read a file. If it is xacro, it gets these arguments."""
        text = read_text(path)
        if not is_xacro(path, text):
            return cls(text, str(path))
        from robokin_ros.model.urdf.xacro_runner import expand_xacro

        expansion = expand_xacro(path, text, arguments, is_builtin=False)
        return cls(expansion.text, str(path), expansion.locations)


@dataclass(frozen=True)
class Srdf:
    """What an SRDF says.

    Attributes:
        groups: Those that are one chain.
        other_groups: The names of the rest, such as a hand or both arms together.
        carriers: The groups that carry an end effector.
        effectors: The groups that are one.
        states: Joint values [rad or m] by name. States of one name in several groups are joined.
        allowed: The pairs of links that may touch; None if it disables no collision.
    """

    groups: Mapping[str, Group] = field(default_factory=dict)
    other_groups: tuple[str, ...] = ()
    carriers: tuple[str, ...] = ()
    effectors: tuple[str, ...] = ()
    states: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    allowed: frozenset[frozenset[str]] | None = None


def read_srdf(source: SrdfText, tree: Tree, arms: set[str], warnings: list[str]) -> Srdf:
    """Check an SRDF against its robot, whose arms have the joints `arms`, and add to `warnings`."""
    root = Document(source.text, source.label, source.locations, _TAGS).root
    robot = UrdfElement(root, "SRDF")
    if root.tag != "robot" or robot.find("link"):
        robot.refuse("an SRDF is a <robot> that holds <group> elements, and no <link> of its own")
    members = _GroupReader(robot, tree).read(arms, warnings)
    passive = {joint.text("name") for joint in robot.find_all("passive_joint")}
    chains = {n: chain for n in members if (chain := _as_chain(members[n], tree, passive))}
    effectors = [each.element for each in robot.find_all("end_effector")]
    return Srdf(
        groups=chains,
        other_groups=tuple(name for name in members if name not in chains),
        carriers=tuple(each.get("parent_group", "").strip() for each in effectors),
        effectors=tuple(each.get("group", "").strip() for each in effectors),
        states=_read_states(robot, tree, members),
        allowed=_read_allowed(robot, tree),
    )


@dataclass
class _Members:
    """The joints of a group, and its ends if it is written as one <chain>."""

    joints: set[Joint] = field(default_factory=set)
    chains: list[Group] = field(default_factory=list)


class _GroupReader:
    """Collects each group's joints from its chains, links, joints and subgroups."""

    def __init__(self, robot: UrdfElement, tree: Tree) -> None:
        self._tree = tree
        self._elements = {group.text("name"): group for group in robot.find_all("group")}
        if len(self._elements) > MAX_GROUPS:
            robot.refuse(f"{len(self._elements)} groups are more than the limit of {MAX_GROUPS}")
        self._virtual = {joint.text("name") for joint in robot.find_all("virtual_joint")}
        for name, group in self._elements.items():
            group.owner = f"group {shorten(name)!r}"

    def read(self, arms: set[str], warnings: list[str]) -> dict[str, _Members]:
        """Leave out a group with unknown names that has nothing of an arm, such as another hand."""
        problems = {name: self._misfit(group, arms) for name, group in self._elements.items()}
        absent = [] if all(problems.values()) else [name for name in problems if problems[name]]
        warnings += [
            f"{problems[name]}, so the group {shorten(name)!r} is ignored; "
            "check that the file is for this variant"
            for name in absent[:1]
        ]
        own = {name: self._own(self._elements[name]) for name in problems if name not in absent}
        return {name: self._with_subgroups(name, own) for name in self._elements if name in own}

    def _misfit(self, group: UrdfElement, arms: set[str]) -> str:
        """Say where a group first names what the robot lacks, unless it holds a part of an arm."""
        problems = []
        for element, kind, name, names in self._references(group):
            if name not in names:
                problems.append(f"{location_of(element.element)}: there is no {shorten(name)!r}")
            elif kind.endswith("_link") or any(j.name in arms for j in self._joint_of(kind, name)):
                return ""
        return "".join(problems[:1])

    def _joint_of(self, kind: str, name: str) -> list[Joint]:
        """Return the joint that a <joint> or a <link> stands for; the root link has none."""
        return [self._tree.joints[name]] if kind == "joint" else self._tree.joints_to(name)[-1:]

    def _references(self, group: UrdfElement) -> Iterator[tuple[UrdfElement, str, str, Mapping]]:
        """Yield each element that names a link or a joint, with the kind, name and valid names."""
        for chain in group.find_all("chain"):
            for key in ("base_link", "tip_link"):
                yield chain, key, chain.text(key), self._tree.links
        for link in group.find_all("link"):
            yield link, "link", link.text("name"), self._tree.links
        for joint in group.find_all("joint"):
            if joint.text("name") not in self._virtual:
                yield joint, "joint", joint.text("name"), self._tree.joints

    def _own(self, group: UrdfElement) -> _Members:
        members, tree = _Members(), self._tree
        for element, kind, name, names in self._references(group):
            if name not in names:
                element.refuse(unknown(kind, name, names))
            if kind == "tip_link":
                base = element.text("base_link")
                members.chains.append(Group(base, name))
                members.joints.update(joint for joint, _ in tree.joints_between(base, name))
            elif kind != "base_link":
                members.joints.update(self._joint_of(kind, name))
        return members

    def _with_subgroups(self, name: str, own: Mapping[str, _Members]) -> _Members:
        names = [name]
        for each in names:
            for subgroup in self._elements[each].find_all("group"):
                if (inner := subgroup.text("name")) not in self._elements:
                    subgroup.refuse(unknown("group", inner, self._elements))
                if inner in own and inner not in names:
                    names.append(inner)
        joints = {joint for each in names for joint in own[each].joints}
        return _Members(joints, [chain for each in names for chain in own[each].chains])


def _as_chain(members: _Members, tree: Tree, passive: set[str]) -> Group | None:
    """Return the chain that exactly these joints drive, if there is one."""
    joints = [
        joint
        for joint in tree.joints.values()
        if joint in members.joints and joint.name not in passive
    ]
    driving = [joint for joint in joints if joint.is_movable and not joint.mimic]
    if not driving or any(joint.kind in MULTI_DOF_KINDS for joint in joints):
        return None
    way = tree.joints_to(driving[-1].child)
    first = next(joint for joint in way if joint in members.joints)
    tip = driving[-1].child
    for joint in joints:  # Fixed joints after the last one lead on to the tip.
        tip = joint.child if joint.parent == tip and not joint.is_movable else tip
    for chain in [*members.chains, Group(first.parent, tip)]:
        assert chain.base and chain.tip
        if {*tree.driving_joints(chain.base, chain.tip)} >= {joint.name for joint in driving}:
            return chain
    return None


def _read_states(
    robot: UrdfElement, tree: Tree, groups: Iterable[str]
) -> dict[str, dict[str, float]]:
    virtual = {joint.text("name") for joint in robot.find_all("virtual_joint")}
    ignored = {group.text("name") for group in robot.find_all("group")} - {*groups}
    states: dict[str, dict[str, float]] = {}
    for state in robot.find_all("group_state"):
        state.owner = f"state {shorten(state.text('name'))!r}"
        for element in state.find_all("joint") if state.text("group") not in ignored else ():
            name = element.text("name")
            if name not in tree.joints and name not in virtual:
                element.refuse(unknown("joint", name, (j.name for j in tree.independent_joints)))
            if name in tree.joints and tree.joints[name] in tree.independent_joints:
                states.setdefault(state.text("name"), {}).setdefault(name, element.number("value"))
    return states


def _read_allowed(robot: UrdfElement, tree: Tree) -> frozenset[frozenset[str]] | None:
    """A name that the robot lacks does no harm: it allows nothing."""

    def names(tag: str, *keys: str) -> set[frozenset[str]]:
        elements = robot.element.findall(tag)
        return {frozenset(each.get(key, "").strip() for key in keys) for each in elements}

    disabled = names("disable_collisions", "link1", "link2")
    links = [link for link in names("disable_default_collisions", "link") if link <= {*tree.links}]
    by_default = {link | {other} for link in links for other in tree.links}
    allowed = disabled | by_default - names("enable_collisions", "link1", "link2")
    return frozenset(allowed) or None
