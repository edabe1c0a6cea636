"""Finds the robot in the folder of a maker's package: a description, or a MoveIt config."""

import re
from pathlib import Path

from robokin_ros.errors import ModelError
from robokin_ros.model.config.moveit_package import setup_record, srdf_files
from robokin_ros.model.packages import resolve_resource
from robokin_ros.parsing.files import read_text
from robokin_ros.wording import list_names

_FOLDERS = (".", "urdf", "robots", "xacro", "config", "*/urdf", "urdf/*", "robots/*")
_MACRO = re.compile(r"(?s)<!--.*?-->|<xacro:macro\b.*?</xacro:macro>")
_BUILDS_LINKS = re.compile(r"<link\b|<xacro:(?!arg\b|property\b|if\b|unless\b)")
_NAMED_ROBOT = re.compile(r"<robot\b[^>]*\bname\s*=")


def robot_in(folder: Path) -> tuple[Path, Path | None, dict[str, str]]:
    """Return the robot's file, the folder if it is a MoveIt config, and the arguments it notes."""
    config = folder if (folder / ".setup_assistant").is_file() or srdf_files(folder) else None
    record = setup_record(folder, "urdf")
    arguments = dict(re.findall(r"(\S+):=(\S*)", record.text("xacro_args") or ""))
    address = f"package://{record.text('package')}/{record.text('relative_path')}"
    if record and (path := resolve_resource(address, folder)):
        return path, config, arguments
    found = _top_files(folder)
    if len(found) == 1:
        return found[0], config, arguments
    if found:
        listed = list_names([str(path.relative_to(folder)) for path in found])
        raise ModelError(f"{folder}: cannot be read as one robot; name one of its files: {listed}")
    problem = f"its robot, {address}, is not found" if record else "it holds no URDF or xacro file"
    advice = "; name the robot's file, and give this folder as the config" if config else ""
    raise ModelError(f"{folder}: cannot be read as a robot's package: {problem}{advice}")


def _top_files(folder: Path) -> list[Path]:
    """Return the files that describe a whole robot. Of a xacro file and its URDF, the URDF."""
    paths = {
        path: _MACRO.sub("", read_text(path))
        for name in _FOLDERS
        for suffix in ("urdf", "xacro")
        for path in sorted(folder.glob(f"{name}/*.{suffix}"))
        if path.is_file() and "srdf" not in path.name
    }
    tops: dict[str, Path] = {}
    for path, text in paths.items():
        inclusion = re.compile(rf"""[/"']{re.escape(path.name)}["']""")
        is_included = any(inclusion.search(other) for other in paths.values())
        if _NAMED_ROBOT.search(text) and _BUILDS_LINKS.search(text) and not is_included:
            tops.setdefault(path.name.removesuffix(".xacro").removesuffix(".urdf"), path)
    return list(tops.values())
