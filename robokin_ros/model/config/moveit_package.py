"""Finds the files in the folder of a MoveIt config package."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from robokin_ros.errors import ModelError
from robokin_ros.input_limits import MAX_TABLE_BYTES
from robokin_ros.parsing.files import read_text
from robokin_ros.parsing.yaml_document import Section, parse_yaml
from robokin_ros.wording import fold, list_names

_PLACEHOLDER = re.compile(r"\$\((?:var|arg) (\w+)\)|<(\w*prefix)>")
_FOLDERS = ("config", "srdf", ".", "config/*", "*/*/config", "*/*/srdf")


def package_settings(folder: Path, robot: Mapping[str, str]) -> Section:
    """Return the `srdf` and the `joint_limits` of a package, relative to its folder.

    Where a package serves several robots, those files are taken whose path has this one's name.
    `robot` holds that as `robot_name`, beside the description's arguments, which may name it too.
    """
    recorded = folder / (setup_record(folder, "srdf").text("relative_path") or "")
    srdfs = [recorded] if recorded.is_file() else _named_after(robot, srdf_files(folder), folder)
    if len(srdfs) > 1:
        raise ModelError(
            f"{folder}: holds several SRDFs ({list_names([path.name for path in srdfs])}); "
            "name one under the key srdf of a config"
        )
    limits = _named_after(robot, _files(folder, ["joint_limits.yaml"]), folder)
    found = {"srdf": srdfs, "joint_limits": limits if len(limits) == 1 else []}
    if not any(found.values()):
        raise ModelError(
            f"{folder}: a folder as a config must be a MoveIt config package, but this has "
            "neither an SRDF nor a joint_limits.yaml, in itself or in config/"
        )
    return Section(str(folder), {k: v[0].relative_to(folder) for k, v in found.items() if v})


def srdf_files(folder: Path) -> list[Path]:
    """Return a package's SRDFs, without the xacro files that others include."""
    paths = _files(folder, ["*.srdf", "*srdf*.xacro"])
    texts = [read_text(path) for path in paths]
    return [
        path
        for path in paths
        if not any(re.search(f'["/]{re.escape(path.name)}"', text) for text in texts)
    ]


def setup_record(folder: Path, kind: str) -> Section:
    """Return what MoveIt's set-up assistant noted about the `urdf` or the `srdf`, if anything.

    Only that block is parsed, since the assistant repeats other keys, which YAML forbids.
    """
    path = folder / ".setup_assistant"
    text = read_text(path, MAX_TABLE_BYTES) if path.is_file() else ""
    block = re.search(rf"^( +){kind} *:(.*(\n\1 .*|\n *$)*)", text, re.MULTILINE | re.IGNORECASE)
    if block is None:
        return Section(str(path))
    above = "\n" * text.count("\n", 0, block.start())
    return Section(str(path), parse_yaml(f"{above}{kind}:{block[2]}", str(path))).section(kind)


def read_joint_limits(path: Path, arguments: Mapping[str, str]) -> Section:
    """Return the entries of a `joint_limits.yaml`, also where it is a node's parameter file.

    A placeholder that a launch file would fill in gets the argument of that name, or nothing.
    """
    text = read_text(path, MAX_TABLE_BYTES)
    text = _PLACEHOLDER.sub(lambda match: arguments.get(match[1] or match[2], ""), text)
    pending = [parse_yaml(text, str(path))]
    for section in pending:
        if isinstance(section, Section):
            if "joint_limits" in section:
                return section.section("joint_limits")
            pending += section.values()
    raise ModelError(f"{path}:1: there is no key joint_limits, under which MoveIt lists the joints")


def _named_after(robot: Mapping[str, str], paths: list[Path], folder: Path) -> list[Path]:
    """Return the paths that are called after the robot, or hold its name; without any, all."""
    values = {fold(value) for value in robot.values()}
    parts = {path: path.relative_to(folder).parts for path in paths}
    called = [p for p in paths if values & {fold(part.partition(".")[0]) for part in parts[p]}]
    name = re.compile(rf"(?<![a-z0-9]){re.escape(fold(robot['robot_name']))}(?![a-z0-9])")
    return called or [p for p in paths if name.search(fold(str(p.relative_to(folder))))] or paths


def _files(folder: Path, patterns: Iterable[str]) -> list[Path]:
    found = (sorted(folder.glob(f"{name}/{pattern}")) for pattern in patterns for name in _FOLDERS)
    return next(filter(None, found), [])
