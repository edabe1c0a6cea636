"""Reads the triangles of STL, DAE and OBJ files with coal."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from robokin_ros.collision.exact import import_coal
from robokin_ros.collision.solids import Solid
from robokin_ros.errors import ModelError
from robokin_ros.input_limits import MAX_MESH_BYTES, MAX_MESH_TRIANGLES, MAX_OBSTACLE_VALUE
from robokin_ros.model.packages import resolve_resource
from robokin_ros.parsing.files import PathLike
from robokin_ros.wording import shorten

_SUFFIXES = (".stl", ".dae", ".obj")
_UNIT = re.compile(rb"""<unit\b[^>]*\bmeter\s*=\s*["']([^"']*)""")
_BAD_INDEX = re.compile(rb"<p>[-+\d\s]*[^-+\d\s<]")


def read_mesh(filename: str, scale: tuple[float, ...], folder: PathLike | None) -> Solid:
    """Return a mesh in metres. Its address is looked for around a folder.

    Raises:
        ModelError: The file is missing or cannot be used.
    """
    path = resolve_resource(filename, folder)
    try:
        if path is None:
            raise ValueError("there is no such file")
        status = path.stat()
        return _read(path.absolute(), scale, status.st_size, status.st_mtime_ns)
    except (OSError, RuntimeError, ValueError) as error:
        # coal puts its own source line before the reason, and a guess after it.
        reason = shorten(str(error).partition("\nHint:")[0].strip().rpartition("\n")[2], 200)
        raise ModelError(f"the mesh {shorten(filename, 300)} cannot be used: {reason}") from None


@lru_cache(maxsize=256)
def _read(path: Path, scale: tuple[float, ...], size: int, _modified: int) -> Solid:
    if path.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"it must be a file ending in {', '.join(_SUFFIXES)}")
    if size > MAX_MESH_BYTES:
        raise ValueError(f"it is larger than {MAX_MESH_BYTES // 2**20} MiB")
    unit = _collada_unit(path.read_bytes()) if path.suffix.lower() == ".dae" else 1.0
    mesh = import_coal().MeshLoader().load(str(path))
    if not 1 <= mesh.num_tris <= MAX_MESH_TRIANGLES:
        raise ValueError(f"it has {mesh.num_tris} triangles, and may have {MAX_MESH_TRIANGLES}")
    corners = map(mesh.tri_indices, range(mesh.num_tris))
    triangles = np.array([(each[0], each[1], each[2]) for each in corners], np.int64)
    vertices = np.array(mesh.vertices()) * scale * unit
    if not np.abs(vertices).max() <= MAX_OBSTACLE_VALUE:
        raise ValueError(f"its vertices must be numbers within ±{MAX_OBSTACLE_VALUE:g} m")
    return Solid.mesh(vertices, triangles)


def _collada_unit(content: bytes) -> float:
    """Return the length [m] of a file's unit, which coal ignores, and check its indices."""
    if _BAD_INDEX.search(content):  # coal's reader would never end.
        raise ValueError("a list of indices holds something other than whole numbers")
    found = _UNIT.search(content)
    unit = float(found[1].replace(b",", b".")) if found else 1.0
    if not unit > 0:
        raise ValueError(f"its <unit> is {unit:g} m")
    return unit
