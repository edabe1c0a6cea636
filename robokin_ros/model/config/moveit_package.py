"""Finds the files in the folder of a MoveIt config package."""

from collections.abc import Iterable
from pathlib import Path

from robokin_ros.errors import ModelError
from robokin_ros.input_limits import MAX_TABLE_BYTES
from robokin_ros.parsing.files import read_text
from robokin_ros.parsing.yaml_document import Section, parse_yaml
from robokin_ros.wording import list_names

_FOLDERS = ("config", "srdf", ".")


def package_settings(folder: Path) -> Section:
    """Return the `srdf` and the `joint_limits` of a package, relative to its folder."""
    recorded = setup_record(folder, "srdf").text("relative_path")
    srdfs = (
        [folder / recorded] if recorded and (folder / recorded).is_file() else srdf_files(folder)
    )
    if len(srdfs) > 1:
        raise ModelError(
            f"{folder}: holds several SRDFs ({list_names([path.name for path in srdfs])}); "
            "name one under the key srdf of a config"
        )
    found = {"srdf": srdfs, "joint_limits": _files(folder, ["joint_limits.yaml"])}
    if not any(found.values()):
        raise ModelError(
            f"{folder}: a folder as a config must be a MoveIt config package, but this has "
            "neither an SRDF nor a joint_limits.yaml, in itself or in config/"
        )
    return Section(str(folder), {k: v[0].relative_to(folder) for k, v in found.items() if v})


def srdf_files(folder: Path) -> list[Path]:
    """Return a package's SRDFs, without the xacro files that others include."""
    paths = _files(folder, ["*.srdf"]) or _files(folder, ["*.srdf.xacro", "*srdf*.xacro"])
    texts = [read_text(path) for path in paths]
    return [path for path in paths if not any(f'/{path.name}"' in text for text in texts)]


def setup_record(folder: Path, kind: str) -> Section:
    """Return what MoveIt's set-up assistant noted about the `urdf` or the `srdf`, if anything."""
    path = folder / ".setup_assistant"
    data = parse_yaml(read_text(path, MAX_TABLE_BYTES), str(path)) if path.is_file() else None
    record = data if isinstance(data, Section) else Section(str(path))
    record = record.section("moveit_setup_assistant_config")
    return record.section(kind if kind in record else kind.upper())  # Upper case in ROS 1.


def read_joint_limits(path: Path) -> Section:
    """Return the entries of a `joint_limits.yaml`, also where it is a node's parameter file."""
    pending = [parse_yaml(read_text(path, MAX_TABLE_BYTES), str(path))]
    for section in pending:
        if isinstance(section, Section):
            if "joint_limits" in section:
                return section.section("joint_limits")
            pending += section.values()
    raise ModelError(f"{path}:1: there is no key joint_limits, under which MoveIt lists the joints")


def _files(folder: Path, patterns: Iterable[str]) -> list[Path]:
    found = (sorted((folder / name).glob(pattern)) for pattern in patterns for name in _FOLDERS)
    return next(filter(None, found), [])
