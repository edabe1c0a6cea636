"""Reads a program from its YAML file. Every error names the line, and the segment if it has one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError, ModelError
from robokin_ros.geometry.transforms import pose_or_coordinates
from robokin_ros.input_limits import MAX_SEGMENTS, MAX_TABLE_BYTES
from robokin_ros.parsing.files import PathLike, read_text
from robokin_ros.parsing.quantities import (
    ANGLE,
    ANY,
    LENGTH,
    MOTION_KINDS,
    TIME,
    Kind,
    rates,
    target_kinds,
)
from robokin_ros.parsing.vectors import DECIMAL_COMMA, is_pose_name, split_vector
from robokin_ros.parsing.yaml_document import Items, Section, parse_yaml
from robokin_ros.trajectory.profiles import PROFILES
from robokin_ros.trajectory.programs import keys
from robokin_ros.trajectory.programs.program import SEGMENT_PATHS, Program, segment_name
from robokin_ros.trajectory.request import check_magnitude
from robokin_ros.wording import match_name, shorten, unknown

_CHOICES = {"profile": PROFILES, "path": SEGMENT_PATHS}
_KINDS = MOTION_KINDS | {"angle": ANGLE, "time": TIME, "wait": TIME}
_MAY_BE_ZERO = ("blend", "duration", "smoothing", "time", "wait")
_JOINT_VECTORS = ("joints", "velocities", "accelerations")
_LIST = re.compile(r"\[[^][]*\]")


@dataclass(frozen=True)
class ChainKinds:
    """What the units of a program must fit. Where a list is empty, they are not checked.

    Attributes:
        joints: The kind of each of the chain's joints.
        coordinates: The labels of its task.
    """

    joints: Sequence[Kind] = ()
    coordinates: Sequence[str] = ()

    def of_vector(self, key: str, count: int) -> Sequence[Kind]:
        """Return the kinds of a segment's vector. One of a wrong length is left to the planner."""
        kinds: Sequence[Kind] = [LENGTH] * count
        if key in _JOINT_VECTORS:
            kinds = rates(self.joints, _JOINT_VECTORS.index(key))
        elif key == "target" or (key == "via" and count > 3):
            kinds = target_kinds(count, self.coordinates)
        return kinds if len(kinds) == count else [ANY] * count


def read_program(path: PathLike, kinds: ChainKinds, settings: Mapping[str, Any]) -> Program:
    """Read a file. `settings` replace the entries of the same name at its top.

    Raises:
        ModelError: The file cannot be read, or is malformed.
    """
    text = read_text(path, MAX_TABLE_BYTES)
    document = parse_yaml(text, str(path))
    if not isinstance(document, Section):
        raise ModelError(f"{path}:1: a program needs 'version: 1' and a list under 'segments:'")
    document.check_version()  # First, since a later version may have other keys.
    top = _keyed(document, keys.PROGRAM)
    top.check_version()
    sections, suspects = _segments_of(top), _decimal_commas(text, str(path))
    labels = [_label_of(section, number) for number, section in enumerate(sections, 1)]
    segments = [
        _read_segment(section, segment_name(number, label), kinds, suspects)
        for number, (section, label) in enumerate(zip(sections, labels, strict=True), 1)
    ]
    own = {key: _read_scalar(top, key) for key in top if key != "segments"}
    program = Program.of(segments, own | dict(settings))
    locations = [str(path), *(section.location for section in sections)]
    return replace(program, labels=labels, locations=locations)


def _keyed(written: Section, known: Iterable[str]) -> Section:
    """Unlike a config, refuse an empty entry: a forgotten speed must not mean full speed."""
    section = written.keyed("key", known)
    for key in section.locations:
        if key not in section and key != "label":
            section.refuse(key, f"{key} has no value")
    return section


def _segments_of(top: Section) -> list[Section]:
    listed = top.get("segments")
    if not isinstance(listed, Items) or not listed:
        top.refuse("segments", "segments must be a list, each entry of which begins with '- '")
    if len(listed) > MAX_SEGMENTS:
        top.refuse("segments", f"there are {len(listed)} segments, but the limit is {MAX_SEGMENTS}")
    for number, entry in enumerate(listed, 1):
        if not isinstance(entry, Section):
            raise ModelError(
                f"{listed.locations[number - 1]}: segment {number} must hold entries such as "
                f"'joints: home' or 'target: [...]', not {shorten(repr(entry))}"
            )
    return listed


def _decimal_commas(text: str, path: str) -> dict[str, str]:
    """Return lists such as `[0,4, 0,2]` by `file:line`. YAML reads that as four whole numbers."""
    return {
        f"{path}:{number}": listed
        for number, line in enumerate(text.split("\n"), 1)
        for listed in _LIST.findall(line.partition(" #")[0])
        if DECIMAL_COMMA.search(listed) and ", " in listed and "." not in listed
    }


def _named(section: Section, name: str) -> Section:
    """Return a copy whose errors give a name after the line."""
    named = Section(f"{section.location}: {name}", section)
    named.locations = {key: f"{section.location_of(key)}: {name}" for key in section}
    return named


def _label_of(section: Section, number: int) -> str:
    key = match_name("label", section) or "label"
    return " ".join((_named(section, segment_name(number, "")).text(key) or "").split())


def _read_segment(
    written: Section, name: str, kinds: ChainKinds, suspects: Mapping[str, str]
) -> dict[str, Any]:
    named = _named(written, name)
    for key in (key for key, value in written.items() if isinstance(value, list)):
        if found := suspects.get(written.location_of(key)):
            named.refuse(key, f"{shorten(found)} seems to have decimal commas; write points")
    section = _keyed(named, keys.SEGMENT)
    section.pop("label", None)
    if section.keys() == {"wait"}:
        section.refuse("wait", "a wait is a key of the segment before it, so leave out its '- '")
    return {
        key: _read_scalar(section, key)
        if key in _KINDS or key in _CHOICES
        else _read_vector(section, key, kinds)
        for key in section
    }


def _read_scalar(section: Section, key: str) -> float | str | bool:
    if key == "limit_efforts":
        return section.flag(key)
    if choices := _CHOICES.get(key):
        word = section.text(key) or ""
        return match_name(word, choices) or section.refuse(key, unknown(key, word, choices))
    if key != "angle" and key not in _MAY_BE_ZERO:
        value = section.positive(key, key, _KINDS[key])
    elif (value := section.number(key, key, _KINDS[key])) < 0 and key != "angle":
        section.refuse(key, f"{key} is {value:g}, but must not be negative")
    if key == "speed" and value > 1:
        section.refuse(key, f"speed is {value:g}, but must be a fraction of full speed, up to 1")
    return value


def _read_vector(section: Section, key: str, kinds: ChainKinds) -> FloatArray | str:
    """Read a list, the rows of a pose, or text such as `0.3 pi/4`. Joints may be a pose's name."""
    given = section[key]
    if key == "joints" and isinstance(given, str) and is_pose_name(given):
        return given.strip()
    if isinstance(given, dict):
        section.refuse(key, f"{key} must be a list such as [0.3, 0.7], not {shorten(repr(given))}")
    rows = given if isinstance(given, list) else [given]
    items = [item for row in rows for item in (row if isinstance(row, list) else [row])]
    try:
        if len(items) == 1 and isinstance(items[0], str):
            items = split_vector(items[0], key, all_units=True)
        listed = Section(section.location_of(key), dict(enumerate(items)))
        pairs = zip(listed, kinds.of_vector(key, len(items)), strict=True)
        values = np.array([listed.number(i, f"value {int(i) + 1} of {key}", k) for i, k in pairs])
        check_magnitude(values, key)
        return pose_or_coordinates(values) if key in ("target", "via") else values
    except InputError as error:
        section.refuse(key, str(error))
