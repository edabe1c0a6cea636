"""Gathers a config's settings from files, folders, text and mappings, and the files they name."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from robokin_ros.errors import InputError, ModelError
from robokin_ros.input_limits import MAX_TABLE_BYTES
from robokin_ros.model.config import keys
from robokin_ros.model.config.collisions import with_absolute_paths
from robokin_ros.model.config.moveit_package import package_settings, read_joint_limits, srdf_files
from robokin_ros.model.config.srdf import SrdfText
from robokin_ros.model.packages import resolve_resource
from robokin_ros.parsing.files import read_text
from robokin_ros.parsing.yaml_document import VERSION, Section, parse_yaml
from robokin_ros.wording import match_name, shorten


def read_settings(
    sources: Iterable[Any], joints: tuple[str, ...], arguments: Mapping[str, str]
) -> Section:
    """Return the entries of several configs; one of a later config replaces that of an earlier.

    Args:
        sources: Each is a path, YAML text of more than one line, a mapping, or None.
        joints: The robot's independent joints.
        arguments: For an SRDF that is xacro, and for placeholders. `robot_name` is among them.
    """
    merged = Section("config")
    for source in sources:
        entries, folder = _parse(source, arguments)
        settings = entries.keyed("config key", keys.TOP)
        settings.check_version()
        for key in keys.PER_JOINT:
            if key in settings:
                settings[key] = settings.section(key).keyed(f"joint in {key}:", joints)
        _read_named_files(settings, folder, arguments)
        if "collisions" in settings:
            settings["collisions"] = with_absolute_paths(settings.section("collisions"), folder)
        merged = _merge(merged, settings, levels=3)
    return merged


def as_text(settings: Section) -> str:
    """Return YAML that gives the same settings, and needs no other file but a mesh's."""
    return yaml.safe_dump(_plain({"version": VERSION, **settings}), sort_keys=False) + "\n"


def looks_like_config(source: str) -> bool:
    """Return whether most top-level keys of a file or text are a config's, valid YAML or not."""
    try:
        if _is_folder(source):
            return bool(srdf_files(Path(source)))
        text = source if "\n" in source or not source else read_text(source, MAX_TABLE_BYTES)
    except ModelError:
        return False
    try:
        given = list(_parse_text(text, "config"))
    except ModelError:
        given = re.findall(r"^(\w+)\s*:", text, re.MULTILINE) or [""]
    return not given or 2 * sum(match_name(key, keys.TOP) is not None for key in given) > len(given)


def _parse(source: Any, arguments: Mapping[str, str]) -> tuple[Section, Path]:
    """Return a config's entries, and the folder to which its paths are relative."""
    if source is None or source == "" or isinstance(source, Mapping):
        return Section("config", source or None), Path()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"config must be a path or a mapping, not {shorten(repr(source))}")
    if isinstance(source, str) and "\n" in source:
        return _parse_text(source, "config"), Path()
    path = Path(source)
    if _is_folder(source):
        return package_settings(path, arguments), path
    if ".srdf" in path.suffixes:
        return Section(str(path), {"srdf": path}), Path()
    return _parse_text(read_text(source, MAX_TABLE_BYTES), str(source)), path.parent


def _is_folder(source: Any) -> bool:
    return os.path.isdir(source)  # noqa: PTH112 (pathlib's version raises on odd names)


def _parse_text(text: str, label: str) -> Section:
    data = parse_yaml(text, label)
    if data is not None and not isinstance(data, Section):
        raise ModelError(f"{label}: a config holds 'key: value' lines, starting with 'version: 1'")
    return data or Section(label)


def _read_named_files(settings: Section, folder: Path, arguments: Mapping[str, str]) -> None:
    """Put the content of `srdf` and `joint_limits` in place of their paths."""

    def path_of(key: str) -> Path:
        name = os.path.expanduser(settings.text(key) or "")  # noqa: PTH111
        path = resolve_resource(name, folder) if "://" in name else folder / name
        if path is None or not os.path.isfile(path):  # noqa: PTH113
            settings.refuse(key, f"{key}: there is no file {shorten(str(path or name), 300)}")
        return path

    srdf = settings.get("srdf")
    if isinstance(srdf, str) and srdf.lstrip().startswith("<"):
        settings["srdf"] = SrdfText(srdf)
    elif srdf is not None and not isinstance(srdf, SrdfText):
        settings["srdf"] = SrdfText.from_file(path_of("srdf"), arguments)
    if not isinstance(settings.get("joint_limits", {}), Mapping):
        settings["joint_limits"] = read_joint_limits(path_of("joint_limits"), arguments)


def _merge(under: Section, over: Section, levels: int) -> Section:
    """Return `under` with the entries of `over` in place of its own, merged `levels` deep.

    Three levels reach `drives.JOINT.encoder`, which is then replaced whole, since its keys depend
    on its type. A motor is merged key by key. The formulas of `textbook` are replaced together.
    """
    merged = Section(over.location if over else under.location, under)
    merged.locations = under.locations | over.locations
    for key, value in over.items():
        nested = isinstance(value, Mapping) and isinstance(under.get(key), Mapping)
        if nested and (levels > 1 or key == "motor") and key != "textbook":
            value = _merge(under.section(key), over.section(key), levels - 1)
        merged[key] = value
    return merged


def _plain(value: Any) -> Any:
    """Return the value in the built-in types that YAML can write."""
    if isinstance(value, SrdfText):
        return value.text
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
