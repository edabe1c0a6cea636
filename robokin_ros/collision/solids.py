"""`Solid`: a shape without a place, with the hierarchy of convex sets that bounds it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray, RecordArray
from robokin_ros.collision.kernels.records import (
    BOX,
    CYLINDER,
    HULL,
    NODE_RECORD,
    SPHERE,
    TRIANGLE,
    VERTEX_RECORD,
    Geometry,
)

_OCTANTS = np.array(list(product((-1.0, 1.0), repeat=3)))
_FLAT = 1e-4  # Of its length. The hull of a thinner mesh is lost in rounding.


@dataclass(frozen=True, eq=False)
class Solid:
    """A box, a cylinder, a sphere or a mesh, in a frame at the centre of its bounding box.

    Attributes:
        kind: As in a URDF.
        size: [m] as in a `Visual`; empty for a mesh.
        centre: (3,) where that frame lies in the shape's own [m].
        vertices: (v, 3) of a mesh [m].
        triangles: (t, 3) indices of those.
    """

    kind: str
    size: tuple[float, ...]
    centre: FloatArray
    vertices: FloatArray
    triangles: IntArray

    @classmethod
    def primitive(cls, kind: str, size: tuple[float, ...]) -> "Solid":
        """Return a box, a cylinder or a sphere."""
        return cls(kind, size, np.zeros(3), np.zeros((0, 3)), np.zeros((0, 3), np.int64))

    @classmethod
    def mesh(cls, vertices: FloatArray, triangles: IntArray) -> "Solid":
        """Return a mesh, without the vertices that are repeated or unused."""
        points, index = np.unique(vertices[triangles.ravel()], axis=0, return_inverse=True)
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        return cls("mesh", (), centre, points - centre, index.reshape(-1, 3).astype(np.int64))

    @property
    def boxed(self) -> "Solid":
        """A mesh's bounding box; any other solid as it is."""
        if self.kind != "mesh":
            return self
        return Solid.primitive("box", tuple(np.ptp(self.vertices, axis=0).tolist()))

    @cached_property
    def probes(self) -> FloatArray:
        """One point of each connected part, which tells whether another mesh encloses that part."""
        if self.kind != "mesh":
            return np.zeros((1, 3))
        from scipy.sparse import coo_matrix, csgraph

        edges, count = _edges(self.triangles), len(self.vertices)
        graph = coo_matrix((np.ones(len(edges)), edges.T), (count, count))
        parts = csgraph.connected_components(graph, directed=False)[1]
        return self.vertices[np.unique(parts, return_index=True)[1]]

    @cached_property
    def geometry(self) -> Geometry:
        """The nodes, with the root first, and the vertices, with the probes last."""
        own, neighbours = _vertex_records(self.vertices), np.zeros(0, np.int64)
        if self.kind != "mesh":
            return Geometry(self._primitive_node(), _vertex_records(self.probes), neighbours)
        nodes = _box_tree(self.vertices, self.triangles)
        nodes["radius"][0] = np.linalg.norm(self.vertices, axis=1).max()
        spread = np.linalg.svd(self.vertices - self.vertices.mean(axis=0), compute_uv=False)
        if len(self.triangles) > 1 and len(spread) == 3 and spread[2] > _FLAT * spread[0]:
            nodes["kind"][0], nodes["corners"][0] = HULL, len(own)
            hull, neighbours = _hull(self.vertices)
            own, neighbours = np.concatenate([own, hull]), neighbours + len(own)
        return Geometry(nodes, np.concatenate([own, _vertex_records(self.probes)]), neighbours)

    def _primitive_node(self) -> RecordArray:
        node, size = np.zeros(1, NODE_RECORD), self.size
        if self.kind == "box":
            fields = BOX, np.array(size) / 2, np.linalg.norm(size) / 2
        elif self.kind == "cylinder":
            fields = (
                CYLINDER,
                np.array([*size[:1], *size]) / [1, 1, 2],
                np.hypot(size[0], size[1] / 2),
            )
        else:
            fields = SPHERE, np.array(size * 3), np.abs(size[0])
        node["kind"], node["half"], node["radius"] = fields
        return node


def _vertex_records(points: FloatArray) -> RecordArray:
    records = np.zeros(len(points), VERTEX_RECORD)
    records["point"] = points
    return records


def _edges(triangles: IntArray) -> IntArray:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def _hull(points: FloatArray) -> tuple[RecordArray, IntArray]:
    """Return the vertices of the convex hull, and the lists of their neighbours."""
    from scipy.spatial import ConvexHull

    used, triangles = np.unique(ConvexHull(points).simplices, return_inverse=True)
    edges = _edges(triangles.reshape(-1, 3))
    edges = np.unique(np.vstack([edges, edges[:, ::-1]]), axis=0)
    vertices = _vertex_records(points[used])
    bounds = np.searchsorted(edges[:, 0], np.arange(len(used) + 1))
    vertices["first"], vertices["end"] = bounds[:-1], bounds[1:]
    starts = vertices[(points[used] @ _OCTANTS.T).argmax(axis=0)]
    return np.concatenate([starts, vertices]), edges[:, 1] + len(starts)


def _box_tree(vertices: FloatArray, triangles: IntArray) -> RecordArray:
    """Halve the triangles again and again across their longest extent, a whole level at a time."""
    lows, highs = vertices[triangles].min(axis=1), vertices[triangles].max(axis=1)
    members, counts, levels = np.arange(len(triangles)), np.array([len(triangles)]), []
    while len(counts):
        starts, splits = np.cumsum(counts) - counts, counts > 1
        low = np.minimum.reduceat(lows[members], starts)
        high = np.maximum.reduceat(highs[members], starts)
        nodes = np.zeros(len(counts), NODE_RECORD)
        nodes["centre"], nodes["half"] = (low + high) / 2, (high - low) / 2
        nodes["radius"] = np.linalg.norm(nodes["half"], axis=1)
        nodes["kind"] = np.where(splits, BOX, TRIANGLE)
        nodes["corners"] = triangles[members[starts]]
        to_next_level = len(counts) - np.arange(len(counts))
        nodes["child"] = splits * (to_next_level + 2 * (np.cumsum(splits) - 1))
        levels.append(nodes)

        centres, group = (lows + highs)[members], np.repeat(np.arange(len(counts)), counts)
        spread = np.maximum.reduceat(centres, starts) - np.minimum.reduceat(centres, starts)
        along = centres[np.arange(len(members)), spread.argmax(axis=1)[group]]
        members = members[np.lexsort((along, group))][splits[group]]
        counts = np.column_stack([counts // 2, counts - counts // 2])[splits].ravel()
    return np.concatenate(levels)
