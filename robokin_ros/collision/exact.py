"""Whether two solids collide, and their distance, from coal."""

import sys
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.collision.solids import Solid
from robokin_ros.errors import SetupError

_GEOMETRIES: WeakKeyDictionary[Solid, Any] = WeakKeyDictionary()


def import_coal() -> ModuleType:
    """Return the library, or say how to install it."""
    try:
        import coal
    except ImportError as error:
        raise SetupError(
            f"collision checks need coal, which cannot be imported ({error}). With ROS, run "
            "'sudo apt install ros-$ROS_DISTRO-coal'; else "
            f"\"{sys.executable} -m pip install 'robokin_ros[collision]'\""
        ) from None
    return coal


def placed(solid: Solid, pose: FloatArray) -> tuple[Any, Any]:
    """Return a solid at a 4x4 pose, as coal takes it."""
    return _geometry(solid), import_coal().Transform3s(pose[:3, :3].copy(), pose[:3, 3].copy())


def collide(first: tuple[Any, Any], second: tuple[Any, Any], padding: float) -> bool:
    """Return whether two placed solids come within a padding [m]. To coal, a mesh is hollow."""
    coal = import_coal()
    request = coal.CollisionRequest()
    request.security_margin = padding
    # Its test alone misses some cylinders whose axes lie in one plane.
    is_found = coal.collide(*first, *second, request, coal.CollisionResult())
    return bool(is_found) or distance(first, second) <= padding


def distance(first: tuple[Any, Any], second: tuple[Any, Any]) -> float:
    """Return the distance [m] between two placed solids. To coal, a mesh is hollow."""
    coal = import_coal()
    return float(coal.distance(*first, *second, coal.DistanceRequest(), coal.DistanceResult()))


def _geometry(solid: Solid) -> Any:
    coal = import_coal()
    if solid.kind != "mesh":
        return getattr(coal, solid.kind.capitalize())(*solid.size)
    if solid not in _GEOMETRIES:
        mesh = coal.BVHModelOBBRSS()
        mesh.beginModel(len(solid.triangles), len(solid.vertices))
        mesh.addVertices(np.array(solid.vertices))
        mesh.addTriangles(np.array(solid.triangles))
        mesh.endModel()
        _GEOMETRIES[solid] = mesh
    return _GEOMETRIES[solid]
