"""Finds a robot's file, detects whether it is URDF, xacro or DH, and loads it as a `Description`.

Every format is converted to URDF text first, so one reader makes all trees.
"""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from robokin_ros.errors import InputError, ModelError, UnknownArgumentError
from robokin_ros.model.dh.reader.table_reader import read_dh
from robokin_ros.model.dh.table import DHTable
from robokin_ros.model.dh.to_urdf import write_urdf
from robokin_ros.model.package_robots import robot_in
from robokin_ros.model.packages import resolve_resource, share_folder
from robokin_ros.model.tree import Tree
from robokin_ros.model.urdf.reader import read_urdf
from robokin_ros.model.urdf.xacro_files import is_mentioned, is_xacro
from robokin_ros.parsing.files import PathLike, read_text
from robokin_ros.wording import match_name, shorten, unknown

_BUILTIN_SUFFIX = ".urdf.xacro"  # Of a built-in's top file, which calls its macro.
_XML_SUFFIXES = (".urdf", ".xacro", ".xml")


@dataclass(frozen=True, eq=False)
class Description:
    """A robot as read from its source.

    Attributes:
        tree: Its links and joints.
        urdf: The same as URDF text.
        path: The file it came from, if any.
        arguments: The arguments that the file takes, with the values that were used.
        config_path: The config that comes with a built-in robot, or the folder of a MoveIt config.
        dh_table: The table, if the file was one.
        warnings: What looks wrong in that table.
        folder: Without a path, the folder around which its meshes are looked for.
    """

    tree: Tree
    urdf: str
    path: Path | None = None
    arguments: Mapping[str, str] = field(default_factory=dict)
    config_path: Path | None = None
    dh_table: DHTable | None = None
    warnings: tuple[str, ...] = ()
    folder: Path | None = None


def builtin_names() -> list[str]:
    """Return the names of the robots that come with the package."""
    files = (share_folder() / "urdf").glob(f"*{_BUILTIN_SUFFIX}")
    return sorted(path.name.removesuffix(_BUILTIN_SUFFIX) for path in files)


def read_description(source: PathLike, args: Mapping[str, Any]) -> Description:
    """Load a built-in robot or a file, whose content decides its format.

    Args:
        source: The name of a built-in robot, a file or a package's folder, or `package://…`.
        args: Xacro arguments, or values for the symbols of a DH table.

    Raises:
        UnknownArgumentError: The file does not take one of `args`.
    """
    path, config_path = locate(source)
    is_builtin = config_path is not None
    noted: dict[str, str] = {}
    if path.is_dir():
        path, config_path, noted = robot_in(path)
    description = _read_file(path, {**noted, **args}, is_builtin)
    unused = {name: str(args[name]) for name in args if name not in description.arguments}
    for name in unused:
        if description.dh_table or not is_mentioned(name, path):
            known = tuple(description.arguments)
            message = f"{path.name}: {unknown('argument', name, known)}"
            raise UnknownArgumentError(message, name, known)
    arguments = {**description.arguments, **unused}
    return replace(description, arguments=arguments, config_path=config_path)


def _read_file(path: Path, args: Mapping[str, Any], is_builtin: bool) -> Description:
    text = read_text(path)
    if not text.strip():
        raise ModelError(f"{path}: the file is empty")
    if not text.lstrip().startswith("<") and path.suffix.lower() not in _XML_SUFFIXES:
        table, arguments, warnings = read_dh(text, path, args)
        tree, urdf = read_urdf(write_urdf(table), f"the URDF made from {path}")
        return Description(
            tree, urdf, path.absolute(), arguments, dh_table=table, warnings=warnings
        )
    if is_xacro(path, text):
        from robokin_ros.model.urdf import xacro_runner  # Plain URDF need not wait for xacro.

        expansion = xacro_runner.expand_xacro(path, text, args, is_builtin=is_builtin)
        tree, urdf = read_urdf(expansion.text, str(path), expansion.locations)
        return Description(tree, urdf, path.absolute(), expansion.arguments)
    return Description(*read_urdf(text, str(path)), path.absolute())


def locate(source: PathLike) -> tuple[Path, Path | None]:
    """Return the robot's file or folder and, for a built-in, its config."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a robot is a built-in name or a path, not {shorten(repr(source))}")
    names = builtin_names()
    if isinstance(source, str):
        if source.lstrip().startswith("<"):
            raise InputError("load takes a name or a path; for URDF text use Robot.from_urdf")
        if "://" in source and (found := resolve_resource(source, Path.cwd())):
            return found, None
        name = match_name(source, names)
        if name and (name == source or not os.path.isfile(source)):  # noqa: PTH113
            share = share_folder()
            return share / "urdf" / f"{name}{_BUILTIN_SUFFIX}", share / "config" / f"{name}.yaml"
    path = os.path.expanduser(source)  # noqa: PTH111 (pathlib's versions raise on odd names)
    if not os.path.exists(path):  # noqa: PTH110
        if re.search(r"[./\\]", path):
            raise ModelError(f"{shorten(path, 300)}: no such file")
        problem = unknown("robot", path, names)
        raise ModelError(f"{problem}, or the path of a URDF, xacro or DH file")
    return Path(path), None
