"""Keeps viser's 3D view equal to the scene's layers, sending only what changed."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import viser

from robokin_ros.arrays import FloatArray
from robokin_ros.view import palette
from robokin_ros.view.browser.meshes import meshes_by_colour
from robokin_ros.view.drawing import Body, Colour, Item, Label, Layers, Lines, quaternions

_NO_SHADOWS: dict[str, Any] = {"cast_shadow": False, "receive_shadow": False}


@dataclass
class _Drawn:
    item: Item
    handles: list[Any]


class Canvas:
    """The viser nodes of each item of each layer."""

    def __init__(self, api: viser.SceneApi) -> None:
        self._api = api
        self._drawn: dict[tuple[str, int], _Drawn] = {}
        self._names = (f"/scene/{number}" for number in itertools.count())

    def draw(self, layers: Layers, hidden: Collection[str]) -> None:
        """Show the layers that are not hidden."""
        items = {
            (name, index): item
            for name, layer in layers.items()
            for index, item in enumerate(layer)
            if name not in hidden
        }
        for key, drawn in list(self._drawn.items()):
            if key not in items or not _can_update_to(drawn.item, items[key]):
                for handle in self._drawn.pop(key).handles:
                    handle.remove()
        for key, item in items.items():
            if key in self._drawn:
                _update(self._drawn[key], item)
            elif len(item.poses):
                self._drawn[key] = _Drawn(item, self._create(item))

    def _create(self, item: Item) -> list[Any]:
        api, figure = self._api, item.figure
        if isinstance(figure, Body):
            meshes = meshes_by_colour(figure, item.colour).items()
            return [self._add_instances(item, mesh, colour) for colour, mesh in meshes]
        name, colour, pose = next(self._names), item.colour or palette.TEXT, _pose(item)
        if isinstance(figure, Label):
            return [api.add_label(name, figure.text, anchor="center-center", **pose)]
        if isinstance(figure, Lines):
            segments, width = figure.segments, figure.width
            return [api.add_line_segments(name, segments, rgb(colour), thickness=width, **pose)]
        style = {"color": rgb(colour), "opacity": colour[3], "side": "double", **_NO_SHADOWS}
        return [api.add_mesh_simple(name, figure.vertices, figure.faces, **style, **pose)]

    def _add_instances(self, item: Item, mesh: Any, colour: Colour) -> viser.BatchedMeshHandle:
        return self._api.add_batched_meshes_simple(
            next(self._names),
            mesh.vertices,
            mesh.faces,
            **_instances(item),
            batched_colors=rgb(colour, gamma=2.2),
            opacity=colour[3],
            side="back" if item.radii else "front",  # An ellipsoid must not tint the hand in it.
            lod="off",
            **_NO_SHADOWS,
        )


def rgb(colour: Colour, gamma: float = 1.0) -> tuple[int, int, int]:
    """Return a colour as viser wants it: sRGB, but linear for the instances of a mesh."""
    red, green, blue = (round(255 * min(max(part, 0.0), 1.0) ** gamma) for part in colour[:3])
    return red, green, blue


def wxyz(poses: FloatArray) -> FloatArray:
    """Return the quaternions of (k, 4, 4) poses in viser's order."""
    return quaternions(poses)[:, [3, 0, 1, 2]]


def _can_update_to(old: Item, new: Item) -> bool:
    """Whether changing the properties of a node is enough."""
    reshapable = isinstance(new.figure, Label | Lines) and type(old.figure) is type(new.figure)
    return old.colour == new.colour and (old.figure is new.figure or reshapable)


def _update(drawn: _Drawn, item: Item) -> None:
    if item is drawn.item or not (len(item.poses) or len(drawn.item.poses)):
        return
    figure = item.figure
    properties: dict[str, Any] = {"visible": len(item.poses) > 0}
    if len(item.poses):
        properties |= _instances(item) if isinstance(figure, Body) else _pose(item)
    if isinstance(figure, Label):
        properties["text"] = figure.text
    elif isinstance(figure, Lines):
        properties["points"] = figure.segments
    for handle, (name, value) in itertools.product(drawn.handles, properties.items()):
        setattr(handle, name, value)
    drawn.item = item


def _pose(item: Item) -> dict[str, Any]:
    return {"position": item.poses[0, :3, 3], "wxyz": wxyz(item.poses)[0]}


def _instances(item: Item) -> dict[str, Any]:
    instances = {"batched_positions": item.poses[:, :3, 3], "batched_wxyzs": wxyz(item.poses)}
    return instances | {"batched_scales": np.array([item.radii])} if item.radii else instances
