"""The config's `collisions`: what is checked, and the obstacles."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any

from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_OBSTACLE_VALUE, MAX_OBSTACLES
from robokin_ros.model.config import keys
from robokin_ros.model.config.frames import read_values
from robokin_ros.model.shapes import SHAPES, Shape
from robokin_ros.model.tree import Tree
from robokin_ros.parsing.quantities import ANGLE, LENGTH, PLAIN
from robokin_ros.parsing.yaml_document import Section
from robokin_ros.wording import match_name, shorten, unknown

# The keys that each type needs. They also tell the type, where it is left out.
_SHAPE_KEYS = {
    "box": ("size",),
    "sphere": ("radius",),
    "cylinder": ("radius", "length"),
    "mesh": ("filename",),
}


@dataclass(frozen=True)
class Collisions:
    """The settings of a robot's scenes.

    Attributes:
        self_collision: The key `self`; None where the config does not say.
        padding: How far [m] the robot must stay from an obstacle.
        allowed: Pairs of links or obstacles that may touch.
        obstacles: By name.
    """

    self_collision: bool | None
    padding: float
    allowed: frozenset[frozenset[str]]
    obstacles: Mapping[str, Shape]

    def check(self, tree: Tree) -> None:
        """Raise an `InputError` if they are beyond a limit, or do not fit a robot."""
        if not 0 <= self.padding <= MAX_OBSTACLE_VALUE:
            valid = f"from 0 to {MAX_OBSTACLE_VALUE:g}"
            raise InputError(f"padding is {self.padding:g} m, but must be {valid}")
        if (count := len(self.obstacles)) > MAX_OBSTACLES:
            raise InputError(f"{count} obstacles are more than the limit of {MAX_OBSTACLES}")
        for name, shape in self.obstacles.items():
            if not isinstance(name, str) or not name.strip() or name in tree.links:
                raise InputError(f"obstacle {shorten(repr(name))} needs a name that no link has")
            owner = f"obstacle {shorten(name)}"
            if not isinstance(shape, tuple(SHAPES.values())):
                kinds = "a Box, Cylinder, Sphere or Mesh"
                raise InputError(f"{owner} is {shorten(repr(shape))}, but must be {kinds}")
            if shape.link and shape.link not in tree.links:
                raise InputError(f"{owner}: {unknown('link', shape.link, tree.links)}")


def read_collisions(section: Section, tree: Tree) -> Collisions:
    """Read the section. A mesh's file is read only when a scene needs it."""
    section = section.keyed("key in collisions:", keys.COLLISIONS)
    listed = section.section("obstacles")
    names = (name for name in listed if listed[name] is not None)
    obstacles = {name: _read_obstacle(listed, name, tree) for name in names}
    padding = section.number("padding", "padding", LENGTH) if "padding" in section else 0.0
    self_collision = section.flag("self") if "self" in section else None
    try:
        allowed = read_pairs(section.get("allowed", ()), [*tree.links, *listed])
        settings = Collisions(self_collision, padding, allowed, MappingProxyType(obstacles))
        settings.check(tree)
    except InputError as error:
        section.refuse("", str(error))
    return settings


def read_pairs(given: Any, names: Collection[str]) -> frozenset[frozenset[str]]:
    """Check a list of pairs of these names."""
    sequences = list | tuple | set | frozenset
    if not isinstance(given, sequences) or not all(
        isinstance(pair, sequences) and len(pair) == 2 for pair in given
    ):
        raise InputError(f"allowed must be a list of pairs of names, not {shorten(repr(given))}")
    for name in sorted({str(name) for pair in given for name in pair} - set(names))[:1]:
        raise InputError(f"allowed: {unknown('link or obstacle', name, names)}")
    return frozenset(frozenset(map(str, pair)) for pair in given)


def with_absolute_paths(section: Section, folder: Path) -> Section:
    """Return the section with its meshes' paths read from a folder, so that any node finds them."""
    section = section.keyed("key in collisions:", keys.COLLISIONS)
    listed, obstacles = section.section("obstacles"), Section(section.location_of("obstacles"))
    obstacles.locations = listed.locations
    for name, given in listed.items():
        obstacles[name] = entries = given if given is None else _keyed(listed, name)
        if entries and (path := entries.text("filename")) and "://" not in path:
            entries["filename"] = str((folder / os.path.expanduser(path)).absolute())  # noqa: PTH111
    section["obstacles"] = obstacles
    return section


def _keyed(listed: Section, name: str) -> Section:
    return listed.section(name).keyed(f"key in obstacle {shorten(name)}:", keys.OBSTACLE)


def _read_obstacle(listed: Section, name: str, tree: Tree) -> Shape:
    entries, owner = _keyed(listed, name), f"obstacle {shorten(name)}"
    kind = _read_type(entries, owner)
    known = (*keys.OBSTACLE_PLACE, *_SHAPE_KEYS[kind], *["scale"] * (kind == "mesh"))
    fields: dict[str, Any] = {}
    for key in entries.keyed(f"key in {owner} (type {kind}):", known):
        label, is_number = f"{key} of {owner}", key in ("radius", "length")
        unit = {"rpy": ANGLE, "scale": PLAIN}.get(key, LENGTH)
        if key in ("link", "filename"):
            fields[key] = entries.text(key)
        elif is_number or (key == "scale" and not isinstance(entries[key], list | tuple)):
            fields[key] = entries.number(key, label, unit)
        elif key != "type":
            fields[key] = read_values(entries, key, label, unit)
    if link := fields.get("link"):
        problem = f"{owner}: {unknown('link', link, tree.links)}"
        fields["link"] = match_name(link, tree.links) or entries.refuse("link", problem)
    try:
        return SHAPES[kind](**fields)
    except InputError as error:
        listed.refuse(name, f"{owner}: {error}")


def _read_type(entries: Section, owner: str) -> str:
    complete = [kind for kind, needs in _SHAPE_KEYS.items() if set(needs) <= set(entries)]
    word = entries.text("type") or "".join(complete[-1:])
    if not word:
        entries.refuse("", f"{owner} needs a size, a radius, a radius and a length, or a filename")
    problem = f"{owner}: {unknown('type', word, _SHAPE_KEYS)}"
    kind = match_name(word, _SHAPE_KEYS) or entries.refuse("type", problem)
    if kind not in complete:
        entries.refuse("", f"{owner}: a {kind} needs {' and '.join(_SHAPE_KEYS[kind])}")
    return kind
