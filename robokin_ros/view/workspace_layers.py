"""Draws a chain's workspaces, which are computed on a thread so that dragging need not wait."""

import logging
import math
import threading
from collections import deque
from typing import TYPE_CHECKING

import numpy as np

from robokin_ros.analysis.meshes import Mesh, section
from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import RobokinError
from robokin_ros.geometry.transforms import rigid
from robokin_ros.view import palette
from robokin_ros.view.bodies import ball
from robokin_ros.view.drawing import Body, Colour, Item, Layer, Surface
from robokin_ros.view.overlays import curves

if TYPE_CHECKING:
    from robokin_ros.analysis.workspace import Region

_LEVEL_SPACING = 0.14  # Of a solid's largest extent.
_MERIDIANS = 4
_CONTOUR_OPACITY = 0.65  # RViz draws text over a translucent line, but under an opaque one.
_SAME_SIZE = 0.01  # A secondary workspace this near to the primary's size would only cover it.
_log = logging.getLogger("robokin_ros")


class WorkspaceLayers:
    """Starts at the first request, so a scene that nobody looks at costs nothing.

    A flat region faces `eye`, a point in the chain's base: RViz draws the back of a surface black.
    """

    def __init__(self, chain: Chain, size: float, eye: FloatArray) -> None:
        self._chain, self._size, self._eye = chain, size, eye
        self._finished: deque[tuple[str, Layer]] = deque()
        self._thread = threading.Thread(target=self._work, daemon=True)

    def take_finished(self) -> list[tuple[str, Layer]]:
        """Return the layers, in the chain's base, that were finished since the last call."""
        if self._thread.ident is None:
            self._thread.start()
        return [self._finished.popleft() for _ in range(len(self._finished))]

    def _work(self) -> None:
        # Imported here because it is slow to load.
        from robokin_ros.analysis.workspace import primary_workspace, secondary_workspace

        try:
            primary = primary_workspace(self._chain, coarse=True)
            self._finish("workspace", primary, palette.PRIMARY_WORKSPACE, depth=2)
            secondary = secondary_workspace(self._chain, coarse=True)
            if not _equally_large(primary, secondary):
                self._finish("secondary_workspace", secondary, palette.SECONDARY_WORKSPACE, depth=1)
        except RobokinError as error:
            _log.warning("the workspace is not drawn: %s", error)

    def _finish(self, name: str, region: "Region", colour: Colour, depth: int) -> None:
        """Tint a flat region. A solid one gets contours, since its surface would hide the arms."""
        size, opaque = self._size, (*colour[:3], 1.0)
        items = list(curves(region.lines, opaque, 0.005 * size))
        if len(region.faces) and region.plane is not None:
            normal, faces = region.plane[:3, 2], region.faces
            if normal @ (self._eye - region.vertices[0]) < 0:
                normal, faces = -normal, faces[:, ::-1]
            # Slightly off the plane, or the tints would flicker where they overlap.
            behind = rigid(position=-0.002 * depth * size * normal)
            items.append(Item(Surface(region.vertices, faces), behind[None], colour))
        elif len(region.faces):
            faint = (*colour[:3], _CONTOUR_OPACITY)
            items += curves(contours(Mesh(region.vertices, region.faces)), faint, 0.0025 * size)
        if len(region.points):
            poses = np.array([rigid(position=point) for point in region.points])
            items.append(Item(Body((ball(0.012 * size),)), poses, opaque))
        self._finished.append((name, tuple(items)))


def contours(mesh: Mesh) -> FloatArray:
    """Return the (k, 2, 3) segments in which horizontal and vertical planes cut a mesh."""
    low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
    middle, extent = (low + high) / 2, high - low
    if (low[:2] < 0).all() and (high[:2] > 0).all():
        middle[:2] = 0.0  # Most arms turn about their base's z axis.
    count = 2 + int(extent[2] / (_LEVEL_SPACING * extent.max()))
    angles = np.pi * np.arange(_MERIDIANS) / _MERIDIANS
    horizontal = [(low + up * extent, (0.0, 0.0, 1.0)) for up in np.linspace(0.01, 0.99, count)]
    vertical = [(middle, (math.cos(angle), math.sin(angle), 0.0)) for angle in angles]
    return np.concatenate([section(mesh, *plane) for plane in horizontal + vertical])


def _equally_large(first: "Region", second: "Region") -> bool:
    if first.dimension != second.dimension or None in (first.measure, second.measure):
        return False
    return math.isclose(first.measure or 0.0, second.measure or 0.0, rel_tol=_SAME_SIZE)
