"""The shapes of obstacles: `Box`, `Cylinder`, `Sphere` and `Mesh`."""

import os
import reprlib
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray, as_array, as_number, as_vector, describe_shape, frozen
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import rigid, rpy_to_matrix
from robokin_ros.input_limits import MAX_MESH_TRIANGLES, MAX_OBSTACLE_VALUE
from robokin_ros.model.tree import Visual
from robokin_ros.parsing.files import PathLike


@dataclass(frozen=True, eq=False)
class Shape:
    """What all shapes have: a place. Shapes are immutable.

    Attributes:
        xyz: The position [m] of its centre, or of a mesh's origin.
        rpy: Its roll, pitch and yaw [rad], as in a URDF.
        link: The link in which those are given, and with which it moves. By default the root.
    """

    _: KW_ONLY
    xyz: Sequence[float] = (0.0, 0.0, 0.0)
    rpy: Sequence[float] = (0.0, 0.0, 0.0)
    link: str | None = None

    def __post_init__(self) -> None:
        for name in ("xyz", "rpy"):
            self._set(name, _bounded(as_vector(getattr(self, name), name, 3), name))
        if not isinstance(self.link, str | None):
            raise InputError(f"link must be a name, not {reprlib.repr(self.link)}")

    @cached_property
    def origin(self) -> FloatArray:
        """Its 4x4 pose in the link (internal)."""
        return frozen(rigid(rpy_to_matrix(self.rpy), np.array(self.xyz)))

    @property
    def visual(self) -> Visual:
        """The same as a URDF would hold it (internal)."""
        raise NotImplementedError

    def _set(self, name: str, value: Any) -> None:
        is_small = isinstance(value, np.ndarray) and value.ndim == 1
        object.__setattr__(self, name, tuple(value.tolist()) if is_small else value)

    def _set_lengths(self, *names: str) -> None:
        for name in names:
            self._set(name, _positive(np.array(as_number(getattr(self, name), name)), name).item())


@dataclass(frozen=True, eq=False)
class Box(Shape):
    """A box.

    Attributes:
        size: Its lengths [m] along its x, y and z axes.
    """

    size: Sequence[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("size", _positive(as_vector(self.size, "size", 3), "size"))

    @property
    def visual(self) -> Visual:
        """The same as a URDF would hold it (internal)."""
        return Visual("box", tuple(self.size), self.origin)


@dataclass(frozen=True, eq=False)
class Cylinder(Shape):
    """A cylinder.

    Attributes:
        radius: Its radius [m].
        length: Its length [m], which lies along its z axis.
    """

    radius: float
    length: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set_lengths("radius", "length")

    @property
    def visual(self) -> Visual:
        """The same as a URDF would hold it (internal)."""
        return Visual("cylinder", (self.radius, self.length), self.origin)


@dataclass(frozen=True, eq=False)
class Sphere(Shape):
    """A sphere.

    Attributes:
        radius: Its radius [m].
    """

    radius: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set_lengths("radius")

    @property
    def visual(self) -> Visual:
        """The same as a URDF would hold it (internal)."""
        return Visual("sphere", (self.radius,), self.origin)


@dataclass(frozen=True, eq=False)
class Mesh(Shape):
    """A mesh of triangles, from a file or from arrays. What it encloses is solid.

    Attributes:
        filename: The path or the `package://` address of an STL, DAE or OBJ file.
        scale: One factor, or one for each axis: 0.001 for a file in millimetres.
        vertices: In place of a file, (v, 3) points [m].
        triangles: With those, the (t, 3) indices of each triangle's corners.
    """

    filename: PathLike | None = None
    scale: Any = 1.0
    _: KW_ONLY
    vertices: Any = field(default=None, repr=False)
    triangles: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        scale = as_array(self.scale, "scale")
        scale = _bounded(as_vector(scale if scale.ndim else [scale] * 3, "scale", 3), "scale")
        if not scale.all():
            raise InputError(f"scale is {scale.tolist()}, but no factor may be 0")
        self._set("scale", scale)
        given = self.filename is not None, self.vertices is not None, self.triangles is not None
        if given not in ((True, False, False), (False, True, True)):
            raise InputError("a mesh needs either a filename, or vertices and triangles")
        if self.filename is None:
            self._check_arrays()
        elif not isinstance(self.filename, str | os.PathLike):
            raise InputError(f"filename must be a path, not {reprlib.repr(self.filename)}")

    @property
    def visual(self) -> Visual:
        """The same as a URDF would hold it (internal)."""
        return Visual("mesh", self.scale, self.origin, filename=os.fspath(self.filename or ""))

    def _check_arrays(self) -> None:
        vertices, triangles = _rows(self.vertices, "vertices"), _rows(self.triangles, "triangles")
        if len(triangles) > MAX_MESH_TRIANGLES:
            raise InputError(
                f"{len(triangles)} triangles are more than the limit of {MAX_MESH_TRIANGLES}"
            )
        wrong = triangles[(triangles < 0) | (triangles >= len(vertices)) | (triangles % 1 != 0)]
        if len(wrong):
            raise InputError(
                f"triangles holds {wrong[0]:g}, but the vertices have the indices 0 to "
                f"{len(vertices) - 1}"
            )
        _bounded(vertices * self.scale, "vertices")
        self._set("vertices", frozen(vertices))
        self._set("triangles", frozen(triangles.astype(np.int64)))


SHAPES: dict[str, type[Shape]] = {"box": Box, "cylinder": Cylinder, "sphere": Sphere, "mesh": Mesh}


def _rows(values: Any, name: str) -> FloatArray:
    rows = as_array(values, name)
    if rows.ndim != 2 or rows.shape[1] != 3 or not len(rows):
        raise InputError(f"{name} needs rows of 3 values but has {describe_shape(rows)}")
    return rows


def _bounded(values: FloatArray, name: str) -> FloatArray:
    if (largest := np.abs(values).max()) > MAX_OBSTACLE_VALUE:
        raise InputError(f"{name} reaches {largest:g}, but must lie within ±{MAX_OBSTACLE_VALUE:g}")
    return values


def _positive(values: FloatArray, name: str) -> FloatArray:
    if values.min() <= 0:
        raise InputError(f"{name} is {values.tolist()}, but must be greater than 0")
    return _bounded(values, name)
