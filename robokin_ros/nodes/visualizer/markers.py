"""Publishes the scene's layers as RViz markers: one namespace for each layer."""

import time
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Point, Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from robokin_ros.arrays import FloatArray
from robokin_ros.geometry.transforms import rigid
from robokin_ros.model.tree import Visual
from robokin_ros.view import drawing, palette
from robokin_ros.view.scene import Scene

_QOS = QoSProfile(depth=20, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_REFRESH_AFTER = 3.0  # [s] without a change of the target; refills an RViz that was reset.
_ELLIPSE_SEGMENTS = 32
_ELLIPSE_WIDTH = 0.04  # Of the ellipsoid's longest radius.
_LETTER_WIDTH = 0.42  # Of a label's height: a little above the average in RViz's font.
_LINE_GAP = 0.005  # [m] RViz's, whatever the label's height.
_INSIDE_RIM = 0.9  # The share of a point's rectangle that RViz does not shade.
_Y_UP = np.eye(3)[[2, 0, 1]]  # RViz keeps the y axis of a point's rectangle upright.
_WITH_MATERIALS = (".dae", ".glb", ".gltf", ".obj")  # Formats that carry materials.
_SHAPE_TYPES = {
    "box": Marker.CUBE,
    "cylinder": Marker.CYLINDER,
    "sphere": Marker.SPHERE,
    "mesh": Marker.MESH_RESOURCE,
}


class _Plate(NamedTuple):
    """A rectangle behind a label. RViz's text has no background, and is lost over a dark link."""

    label: drawing.Label


_Part = Visual | drawing.Lines | drawing.Surface | drawing.Label | _Plate  # What one marker shows.


class _CachedMarker(NamedTuple):
    part: _Part
    colour: drawing.Colour | None
    marker: Marker


class MarkerPublisher:
    """Sends the layers that changed, and all of them to a new subscriber."""

    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(MarkerArray, "markers", _QOS)
        self._layers: dict[str, _LayerMarkers] = {}
        self._subscribers = 0
        self._refresh_at = 0.0

    @property
    def is_watched(self) -> bool:
        """Whether anyone subscribes."""
        return bool(self._publisher.get_subscription_count())

    def clear(self) -> None:
        """Forget the scene; the next message deletes its markers."""
        self._layers = {}

    def publish(self, scene: Scene) -> None:
        """Bring the subscribers, if there are any, up to date."""
        subscribers, now = self._publisher.get_subscription_count(), time.monotonic()
        resend = subscribers != self._subscribers or now > self._refresh_at
        self._subscribers = subscribers
        if not subscribers:
            return
        markers = [] if self._layers else [Marker(action=Marker.DELETEALL)]
        for name, layer in scene.layers().items():
            drawn = self._layers.setdefault(name, _LayerMarkers(name, scene.chain.robot.tree.root))
            changed = layer is not drawn.layer
            if resend or (changed and name == "target"):
                self._refresh_at = now + _REFRESH_AFTER
            if changed:
                markers += drawn.update(layer)
            if changed or resend:
                markers += drawn.markers
        if markers:
            self._publisher.publish(MarkerArray(markers=markers))


class _LayerMarkers:
    """The markers of one layer. Making one is slow, so each is kept and moved while it can be."""

    def __init__(self, namespace: str, frame: str) -> None:
        self.layer: drawing.Layer = ()
        self.markers: list[Marker] = []
        self._namespace, self._frame = namespace, frame
        self._cache: dict[tuple[int, int, int], _CachedMarker] = {}  # By item, part and copy.

    def update(self, layer: drawing.Layer) -> list[Marker]:
        """Show a new layer, and return the markers that delete what it no longer has."""
        before, markers, poses = self.markers, [], []
        for index, item in enumerate(layer):
            for number, (part, copies) in enumerate(_parts(item)):
                keys = ((index, number, copy) for copy in range(len(copies)))
                markers += [self._marker(key, item, part) for key in keys]
                poses.append(copies)
        if markers:
            _set_poses(markers, np.concatenate(poses))
        self.layer, self.markers = layer, markers
        gone = {marker.id for marker in before} - {marker.id for marker in markers}
        return [Marker(ns=self._namespace, id=number, action=Marker.DELETE) for number in gone]

    def _marker(self, key: tuple[int, int, int], item: drawing.Item, part: _Part) -> Marker:
        cached = self._cache.get(key)
        if cached is None or cached.part is not part or cached.colour != item.colour:
            marker = to_marker(part, item.colour)
            marker.header.frame_id, marker.ns = self._frame, self._namespace
            marker.id = cached.marker.id if cached else len(self._cache)
            cached = self._cache[key] = _CachedMarker(part, item.colour, marker)
        return cached.marker


def to_marker(part: _Part, colour: drawing.Colour | None) -> Marker:
    """Return a marker at the origin, without a frame or an id."""
    if isinstance(part, Visual):
        x, y, z = map(float, drawing.extents(part))
        marker = Marker(type=_SHAPE_TYPES[part.shape], scale=Vector3(x=x, y=y, z=z))
        if part.shape == "mesh":
            marker.mesh_resource = part.filename
            # RViz keeps a file's own materials only under a colour of all zeros.
            if not colour and part.filename.lower().endswith(_WITH_MATERIALS):
                marker.mesh_use_embedded_materials = True
                return marker
        colour = colour or part.rgba
    elif isinstance(part, drawing.Lines):
        marker = Marker(type=Marker.LINE_LIST, points=_points(part.segments))
        marker.scale.x = part.width
    elif isinstance(part, drawing.Surface):
        vertices = _points(part.vertices)
        marker = Marker(type=Marker.TRIANGLE_LIST, scale=Vector3(x=1.0, y=1.0, z=1.0))
        marker.points = [vertices[index] for index in part.faces.ravel().tolist()]
    elif isinstance(part, _Plate):
        lines, height = part.label.text.splitlines(), part.label.height
        marker, colour = Marker(type=Marker.POINTS, points=[Point()]), palette.TEXT_PLATE
        marker.scale.x = (_LETTER_WIDTH * max(map(len, lines)) + 0.5) * height / _INSIDE_RIM
        marker.scale.y = (len(lines) + 0.5) * (height + _LINE_GAP) / _INSIDE_RIM
    else:
        marker = Marker(type=Marker.TEXT_VIEW_FACING, text=_ascii(part.text))
        marker.scale.z = part.height
        marker.scale.x = part.height / 3  # The width of a space, which is otherwise about 1 m.
    red, green, blue, opacity = map(float, colour or palette.UNPAINTED)
    marker.color = ColorRGBA(r=red, g=green, b=blue, a=opacity)
    return marker


def _parts(item: drawing.Item) -> Iterator[tuple[_Part, FloatArray]]:
    """Yield each part with the poses of its copies, shape (m, 4, 4)."""
    if item.radii:
        # RViz gives a click to the nearest surface, however clear, so a solid one blocks drags.
        yield _wireframe(item.radii), item.poses
    elif isinstance(item.figure, drawing.Label):
        yield item.figure, item.poses
        yield _Plate(item.figure), rigid(_Y_UP, item.poses[0, :3, 3])[None]
    elif not isinstance(item.figure, drawing.Body):
        yield item.figure, item.poses
    elif len(item.poses):
        yield from ((shape, item.poses @ shape.origin) for shape in item.figure.shapes)


def _wireframe(radii: tuple[float, ...]) -> drawing.Lines:
    """Return the three principal ellipses of an ellipsoid with these radii [m]."""
    angles = np.linspace(0.0, 2 * np.pi, _ELLIPSE_SEGMENTS + 1)
    circle = np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    segments = np.stack([circle[:-1], circle[1:]], axis=1)
    circles = np.concatenate([np.roll(segments, axis, axis=2) for axis in range(3)])
    return drawing.Lines(circles * radii, _ELLIPSE_WIDTH * max(radii))


def _set_poses(markers: list[Marker], poses: FloatArray) -> None:
    translations, rotations = poses[:, :3, 3].tolist(), drawing.quaternions(poses).tolist()
    for marker, xyz, xyzw in zip(markers, translations, rotations, strict=True):
        position, orientation = marker.pose.position, marker.pose.orientation
        position.x, position.y, position.z = xyz
        orientation.x, orientation.y, orientation.z, orientation.w = xyzw


def _points(points: FloatArray) -> list[Point]:
    return [Point(x=x, y=y, z=z) for x, y, z in points.reshape(-1, 3).tolist()]


def _ascii(text: str) -> str:
    """Return text in ASCII, since RViz's font has no other letters."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if c == "\n" or " " <= c <= "~" else "?" for c in letters)
