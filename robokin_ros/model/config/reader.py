"""Reads a robot's config, and checks it against the robot's links and joints."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from robokin_ros.arrays import FloatArray
from robokin_ros.model.config import keys
from robokin_ros.model.config.collisions import Collisions, read_collisions
from robokin_ros.model.config.coordinate_map import CoordinateMap, read_coordinate_map
from robokin_ros.model.config.couplings import Coupling, read_couplings
from robokin_ros.model.config.drives import DriveConfig, read_drives
from robokin_ros.model.config.frames import read_frames
from robokin_ros.model.config.group import Group
from robokin_ros.model.config.joint_limits import value_kind, with_limits
from robokin_ros.model.config.loads import Payload, read_gravity, read_payloads
from robokin_ros.model.config.poses import Pose, read_pose, read_poses, rounded_to_limits
from robokin_ros.model.config.sources import as_text, read_settings
from robokin_ros.model.config.srdf import Srdf, read_srdf
from robokin_ros.model.limbs.finder import Limb, find_limbs
from robokin_ros.model.tree import Joint, Tree
from robokin_ros.parsing.files import PathLike
from robokin_ros.parsing.quantities import ANGLE, LENGTH, Kind
from robokin_ros.parsing.yaml_document import Section, warning_of_units
from robokin_ros.wording import match_name, unknown


@dataclass(frozen=True, eq=False)
class Config:
    """The settings that a URDF cannot hold.

    Attributes:
        tree: The robot, with the config's limits and frames.
        frames: The fixed joint to each frame that the config adds.
        limbs: Those of the description.
        base: With `tip` and `task`, the default chain; None where the config does not say.
        groups: Those under that key.
        home: [rad or m] by joint name, for the joints that the config names.
        poses: Likewise, for each name in the config or its SRDF.
        weights: By joint name.
        tolerances: The `position` [m] and the `orientation` [rad], where they are given.
        gravity: [m/s²] In the root link.
        textbook: Other coordinates for the same joints; the identity if none are declared.
        warnings: About its units, and the files that it names.
        text: All settings as YAML, which is accepted wherever the path of a config is.
    """

    tree: Tree
    frames: tuple[Joint, ...]
    limbs: tuple[Limb, ...]
    base: str | None
    tip: str | None
    task: str | None
    groups: Mapping[str, Group]
    srdf: Srdf | None
    home: Pose
    poses: Mapping[str, Pose]
    weights: Mapping[str, float]
    tolerances: Mapping[str, float]
    drives: Mapping[str, DriveConfig]
    couplings: tuple[Coupling, ...]
    gravity: FloatArray
    payloads: tuple[Payload, ...]
    collisions: Collisions
    textbook: CoordinateMap
    warnings: tuple[str, ...]
    text: str


ConfigSource = PathLike | Mapping[str, Any] | Config | None
_TOLERANCE_KINDS = {"position": LENGTH, "orientation": ANGLE}


def read_config(
    described: Tree, sources: Iterable[ConfigSource], arguments: Mapping[str, str]
) -> Config:
    """Read configs for a robot; an entry of a later one replaces that of an earlier one.

    Args:
        described: The robot as its description has it.
        sources: Each is a path, YAML text of more than one line, a mapping, or None.
        arguments: Those of the description, which an SRDF may take too.
    """
    joints = tuple(joint.name for joint in described.independent_joints)
    texts = (source.text if isinstance(source, Config) else source for source in sources)
    names = dict.fromkeys(("name", "robot_name"), described.name)  # An SRDF has its URDF's name.
    settings = read_settings(texts, joints, {**names, **arguments})
    warnings: list[str] = []
    with warning_of_units(warnings):
        return _read_checked(described, settings, warnings)


def _read_checked(described: Tree, settings: Section, warnings: list[str]) -> Config:
    limbs, frames = find_limbs(described), read_frames(settings.section("frames"), described)
    arms = [limb.joints for limb in limbs if limb.is_arm]
    arm_joints = {name for arm in arms for name in arm}
    tree = with_limits(described, settings, arm_joints, warnings).with_joints(frames)
    srdf = read_srdf(settings["srdf"], tree, arm_joints, warnings) if "srdf" in settings else None
    home = read_pose(settings.section("home"), tree, "home")
    states = {n: rounded_to_limits(pose, tree) for n, pose in srdf.states.items()} if srdf else {}
    if home:
        states.pop("home", None)
    poses = read_poses(settings.section("poses"), tree, arms if len(arms) == 1 else [])
    tolerances = settings.section("tolerances").keyed("tolerance", keys.TOLERANCES)
    weight_kinds = {joint.name: value_kind(joint) ** -2 for joint in tree.independent_joints}
    group, tips = _read_group(settings, tree), [limb.tip for limb in limbs if limb.is_arm]
    drives = read_drives(settings.section("drives"), tree)
    return Config(
        tree=tree,
        frames=frames,
        limbs=limbs,
        **vars(group),
        groups=MappingProxyType(_read_groups(settings.section("groups"), tree)),
        srdf=srdf,
        home=MappingProxyType(home),
        poses=MappingProxyType(states | poses),
        weights=_read_positive(settings.section("weights"), "weight of {}", weight_kinds),
        tolerances=_read_positive(tolerances, "the {} tolerance", _TOLERANCE_KINDS),
        drives=MappingProxyType(drives),
        couplings=read_couplings(settings, tree, drives),
        gravity=read_gravity(settings),
        payloads=read_payloads(settings, tree, group.tip or (tips[0] if len(tips) == 1 else None)),
        collisions=read_collisions(settings.section("collisions"), tree),
        textbook=read_coordinate_map(
            settings.section("textbook"), described.independent_joints, warnings
        ),
        warnings=tuple(dict.fromkeys(warnings)),
        text=as_text(settings),
    )


def _read_groups(section: Section, tree: Tree) -> dict[str, Group]:
    groups = ((name, section.section(name).keyed("key", keys.CHAIN)) for name in section)
    return {name: _read_group(group, tree) for name, group in groups}


def _read_group(section: Section, tree: Tree) -> Group:
    def link(key: str) -> str | None:
        if not (name := section.text(key)):
            return None
        found = match_name(name, tree.links)
        return found or section.refuse(key, unknown(f"{key} link", name, tree.links))

    task = section.get("task")
    task = " ".join(map(str, task)) if isinstance(task, list | tuple) else section.text("task")
    return Group(link("base"), link("tip"), " ".join(task.lower().split()) if task else None)


def _read_positive(section: Section, label: str, kinds: Mapping[str, Kind]) -> Mapping[str, float]:
    return MappingProxyType(
        {key: section.positive(key, label.format(key), kinds[key]) for key in section}
    )
