"""Finds ROS packages and the files that `package://` names, with or without a ROS installation."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from robokin_ros.parsing.files import PathLike

_OWN_PACKAGE = "robokin_ros"
_LEVELS_UP = 6  # Folders searched from a file upwards; reaches the workspace from src/a/b/urdf/c/.
_PACKAGE_PARENTS = ("", "src", "share", "*", "src/*")  # Where a package may lie below each of them.


def share_folder() -> Path:
    """Return the folder that holds this package's `urdf/` and `config/`."""
    package = Path(__file__).absolute().parents[1]
    wheel, checkout = package / "share", package.parent
    colcon = [prefix / "share" / _OWN_PACKAGE for prefix in package.parents]
    for folder in (wheel, checkout, *colcon):
        if (folder / "urdf" / "inc").is_dir():
            return folder
    return _from_ament_index(_OWN_PACKAGE) or wheel


def find_package(name: str, near: PathLike | None = None) -> Path | None:
    """Return a package's folder from the ament index, or else from the folders around `near`."""
    if name == _OWN_PACKAGE:
        return share_folder()
    if not re.fullmatch(r"\w[\w.-]*", name):
        return None
    return _from_ament_index(name) or next(_nearby_packages(name, near), None)


def package_version(name: str, near: PathLike | None = None) -> tuple[int, ...]:
    """Return the version in a package's manifest, such as (1, 2, 3); () if it is not found."""
    folder = find_package(name, near)
    version = _from_manifest(folder, "version") if folder else None
    return tuple(map(int, re.findall(r"\d+", version or "")))


def resolve_resource(uri: str, near: PathLike | None = None) -> Path | None:
    """Return the existing file that a mesh's `filename` means, or None.

    Args:
        uri: A `package://`, `model://` or `file://` address, or a path.
        near: The folder of the robot's file, against which relative paths are read.
    """
    try:
        return next(filter(Path.is_file, map(source_of, _candidates(uri, near))), None)
    except (OSError, ValueError):  # Not a possible path on this system.
        return None


def source_of(path: Path) -> Path:
    """Return where a file lies in a package's source, if its path is that of the install.

    A build may install a subfolder, such as `description/`, as the package's own folder.
    """
    if os.path.exists(path):  # noqa: PTH110 (pathlib's version raises on odd names)
        return path
    for folder in list(path.parents)[:_LEVELS_UP]:
        if _from_manifest(folder, "name"):
            inside = (each for pattern in ("*", "*/*") for each in _subfolders(folder, pattern))
            moved = (each / path.relative_to(folder) for each in inside)
            return next(filter(os.path.exists, moved), path)
    return path


def _candidates(uri: str, near: PathLike | None) -> Iterator[Path]:
    """Yield the paths that an address may mean, the likeliest first."""
    scheme, _, rest = uri.replace("\\", "/").rpartition("://")
    if scheme in ("package", "model"):
        name, _, rest = rest.partition("/")
        if package := find_package(name, near):
            yield package / rest
    elif scheme not in ("", "file"):
        return
    for path in (Path(rest), Path(unquote(rest))):
        if path.is_absolute():
            yield path
        else:  # Also covers a package whose folder was renamed, as in a downloaded archive.
            yield from (folder / path for folder in _folders_above(near))


def _from_ament_index(name: str) -> Path | None:
    """Look up the index on disk, so that the ROS Python packages need not be importable."""
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        share = Path(prefix, "share")
        if (share / "ament_index" / "resource_index" / "packages" / name).exists():
            return share / name
    return None


def _folders_above(near: PathLike | None) -> list[Path]:
    if not near:
        return []
    folder = Path(near).resolve()
    return [folder, *folder.parents][:_LEVELS_UP]


def _nearby_packages(name: str, near: PathLike | None) -> Iterator[Path]:
    """Yield the package that holds the file first, then those beside it or in its workspace."""
    folders = _folders_above(near)
    yield from (folder for folder in folders if _from_manifest(folder, "name") == name)
    yield from (folder for folder in folders if folder.name == name)
    for folder in folders:
        if folder == folder.parent:
            continue  # The root of the file system is no workspace.
        for parent in _PACKAGE_PARENTS:
            yield from _subfolders(folder, f"{parent}/{name}".lstrip("/"))
        others = _subfolders(folder, "*")
        yield from (other for other in others if _from_manifest(other, "name") == name)


def _subfolders(folder: Path, pattern: str) -> list[Path]:
    try:
        return sorted(path for path in folder.glob(pattern) if path.is_dir())
    except OSError:
        return []


def _from_manifest(folder: Path, tag: str) -> str | None:
    try:
        manifest = (folder / "package.xml").read_bytes()
    except OSError:
        return None
    found = re.search(rf"<{tag}>\s*([\w.-]+)\s*</{tag}>".encode(), manifest)
    return found[1].decode() if found else None
