"""`Checker`: asks the kernels about some pairs of shapes, and coal about what they leave open."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray, IntArray, RecordArray
from robokin_ros.collision import exact
from robokin_ros.collision.kernels.motions import EXHAUSTED, FREE, find_contact
from robokin_ros.collision.kernels.records import (
    APART,
    NEAR,
    PAIR_RECORD,
    SHAPE_RECORD,
    STACK_DEPTH,
    TOUCHING,
    Geometry,
    Model,
    Workspace,
)
from robokin_ros.collision.kernels.states import fill_verdicts
from robokin_ros.collision.parts import Part
from robokin_ros.errors import PlanningError
from robokin_ros.input_limits import MAX_COLLISION_STEPS

Pair = tuple[str, str]

LEAST_MARGIN = 1e-5  # [m] A motion that comes this near may be taken to touch.
_NO_CHANGE = 1e-6  # [m] The accuracy of coal's distances.
_PRECISION = 2.0**-14  # Of the first contact's place in a segment.
_FIRST_RADIUS, _GROWTH = 0.01, 1.5  # [m] Of the search for the nearest pair.


class Clearance(NamedTuple):
    """How near a configuration is to a collision.

    Attributes:
        distance: The least distance [m], which is at most 0 in a contact.
        pair: The names of the two links or obstacles that are this near.
    """

    distance: float
    pair: Pair | None


class Contact(NamedTuple):
    """Where a spline first collides: in which segment, how far through it, and what hits what."""

    segment: int
    u: float
    pair: Pair


class Checker:
    """Checks configurations that hold all of a robot's joints. It is immutable.

    Attributes:
        model: What the kernels take.
    """

    def __init__(
        self, bodies: RecordArray, parts: Sequence[Part], pairs: IntArray, padding: FloatArray
    ) -> None:
        """Check the (count, 2) pairs of parts, each with its (count,) padding [m]."""
        order = np.argsort([not part.body for part in parts], kind="stable")
        self._parts, self._pairs = [parts[k] for k in order], np.argsort(order)[pairs]
        shapes, geometry = _pack(self._parts)
        # The quickest bound takes the first shape as a sphere, which suits the smaller one.
        radii = geometry.nodes["radius"][shapes["root"]][self._pairs]
        packed = np.zeros(len(pairs), PAIR_RECORD)
        swapped = np.where(radii[:, :1] > radii[:, 1:], self._pairs[:, ::-1], self._pairs)
        packed["first"], packed["second"], packed["padding"] = *swapped.T, padding
        packed["ancestor"] = _common_ancestors(bodies["parent"], *shapes["body"][self._pairs].T)
        self._padding = np.array(padding, float)
        self.model = Model(bodies, shapes, packed, geometry, int(np.count_nonzero(shapes["body"])))

    def names(self, pair: int) -> Pair:
        """Return the links or obstacles of a pair."""
        first, second = self._pairs[pair]
        return self._parts[first].name, self._parts[second].name

    def workspace(self, joints: int) -> Workspace:
        """Return new arrays for the kernels, for a robot with this many joints."""
        bodies, shapes, pairs = self.model[:3]
        poses = np.empty((len(bodies), 4, 4))
        poses[0] = np.eye(4)
        return Workspace(
            bodies=poses,
            shapes=shapes["frame"].copy(),
            node_stack=np.empty((STACK_DEPTH, 2), np.int64),
            joints=np.empty((2, joints)),
            travel=np.zeros((len(shapes), len(bodies))),
            order=np.arange(len(pairs), dtype=np.int64),
            intervals=np.empty((STACK_DEPTH, 3)),
            steps=np.array([MAX_COLLISION_STEPS], np.int64),
        )

    def collides(self, rows: FloatArray) -> BoolArray:
        """Return whether each of (N, joints) configurations collides."""
        verdicts = np.empty((len(rows), 1), np.int64)
        fill_verdicts(self.model, self.workspace(rows.shape[1]), rows, self._padding, verdicts)
        found = verdicts[:, 0] == TOUCHING
        for k in np.flatnonzero(verdicts == NEAR):
            found[k] = self.touching(rows[k]).any()
        return found

    def touching(self, q: FloatArray) -> BoolArray:
        """Return whether each pair collides in one configuration."""
        verdicts, poses = self._verdicts(q, self._padding)
        found = verdicts == TOUCHING
        for pair in np.flatnonzero(verdicts == NEAR).tolist():
            first, second = self._placed(pair, poses)
            found[pair] = exact.collide(first, second, float(self._padding[pair]))
        return found

    def contacts(self, q: FloatArray) -> list[Pair]:
        """Return the names of what collides."""
        return list(dict.fromkeys(self.names(int(k)) for k in np.flatnonzero(self.touching(q))))

    def clearance(self, q: FloatArray) -> Clearance:
        """Widen a radius until some pairs lie within it, and have coal measure those."""
        radius, nearest = 0.0, Clearance(math.inf, None)
        while len(self._pairs):
            verdicts, poses = self._verdicts(q, np.full(len(self._pairs), radius))
            for pair in np.flatnonzero(verdicts != APART).tolist():
                bound = radius if verdicts[pair] == TOUCHING else math.inf  # It may be enclosed.
                distance = min(exact.distance(*self._placed(pair, poses)), bound)
                if distance < nearest.distance:
                    nearest = Clearance(distance, self.names(pair))
            if nearest.distance <= radius:
                break
            radius = max(_GROWTH * radius, _FIRST_RADIUS)
        return nearest

    def too_near(self, q: FloatArray) -> BoolArray:
        """Return whether each pair is so near that no motion from here would count as free."""
        return self._verdicts(q, self._padding + LEAST_MARGIN)[0] != APART

    def leads_out(self, pairs: Sequence[int], q: FloatArray, step: FloatArray) -> bool:
        """Return whether a small step takes none of some pairs deeper into each other.

        Meshes that cross have no depth, so their bounding boxes stand for them.
        """
        verdicts, poses = self._verdicts(q, np.zeros(len(self._pairs)))
        later = self._verdicts(q + step, self._padding)[1]
        for pair in pairs:
            as_boxes = verdicts[pair] == TOUCHING
            before, after = (
                exact.distance(*self._placed(pair, p, as_boxes)) for p in (poses, later)
            )
            if after < before - _NO_CHANGE:
                return False
        return True

    def margins(self, rows: FloatArray, wanted: float) -> FloatArray:
        """Return for each pair as much of a margin [m] as (N, joints) configurations leave it."""
        margins, work = np.full(len(self._pairs), wanted), self.workspace(rows.shape[1])
        verdicts = np.empty((len(rows), len(margins)), np.int64)
        while True:
            fill_verdicts(self.model, work, rows, self._padding + 1.25 * margins, verdicts)
            is_tight = (verdicts != APART).any(axis=0) & (margins > LEAST_MARGIN)
            if not is_tight.any():
                return margins
            margins[is_tight] = np.maximum(margins[is_tight] / 2, LEAST_MARGIN)

    def first_contact(
        self, coefficients: FloatArray, margins: FloatArray | None = None, *, is_first: bool = True
    ) -> Contact | None:
        """Check a spline of (segments, joints, 6) coefficients along its whole way.

        With (pairs,) margins [m], a pair that comes within its own may count as a contact, and
        one whose margin is negative is left out. Unless `is_first`, any contact will do.

        Raises:
            PlanningError: The check would take too long.
        """
        margins = np.full(len(self._pairs), LEAST_MARGIN) if margins is None else margins
        work = self.workspace(coefficients.shape[1])
        precision = _PRECISION if is_first else 1.0
        segment, u, pair = find_contact(self.model, work, margins, coefficients, precision)
        if pair == EXHAUSTED:
            raise PlanningError(
                f"the motion is too long to be checked for collisions in {MAX_COLLISION_STEPS} "
                "steps; split it, or allow a pair that stays very near"
            )
        return None if pair == FREE else Contact(int(segment), float(u), self.names(pair))

    def _verdicts(self, q: FloatArray, distances: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return each pair's verdict, and the shapes' poses."""
        verdicts, work = np.empty((1, len(self._pairs)), np.int64), self.workspace(len(q))
        fill_verdicts(self.model, work, q[None], distances, verdicts)
        return verdicts[0], work.shapes

    def _placed(
        self, pair: int, poses: FloatArray, as_boxes: bool = False
    ) -> list[tuple[Any, Any]]:
        solids = {k: self._parts[k].solid for k in self._pairs[pair]}
        return [exact.placed(s.boxed if as_boxes else s, poses[k]) for k, s in solids.items()]


def _pack(parts: Sequence[Part]) -> tuple[RecordArray, Geometry]:
    """Put the solids' arrays end to end. Parts with the same solid share its entries."""
    solids = {solid: k for k, solid in enumerate(dict.fromkeys(part.solid for part in parts))}
    columns = list(zip(*(solid.geometry for solid in solids), strict=True))
    nodes, vertices, neighbours = (np.concatenate(c, dtype=c[0].dtype) for c in columns)
    sizes = np.array([[len(array) for array in column] for column in columns])
    first_node, first_vertex, first_neighbour = np.cumsum(sizes, axis=1) - sizes
    nodes["corners"] += np.repeat(first_vertex, sizes[0])[:, None]
    for field in ("first", "end"):
        vertices[field] += np.repeat(first_neighbour, sizes[1])
    neighbours += np.repeat(first_vertex, sizes[2])

    shapes, own = np.zeros(len(parts), SHAPE_RECORD), [solids[part.solid] for part in parts]
    shapes["body"], shapes["frame"] = [part.body for part in parts], [part.frame for part in parts]
    shapes["root"], shapes["end_probe"] = first_node[own], (first_vertex + sizes[1])[own]
    shapes["first_probe"] = shapes["end_probe"] - [len(part.solid.probes) for part in parts]
    return shapes, Geometry(nodes, vertices, neighbours)


def _common_ancestors(parents: IntArray, first: IntArray, second: IntArray) -> IntArray:
    """Parents come before their children, so the later of two bodies is never the ancestor."""
    while (first != second).any():
        first, second = (
            np.where(first > second, parents[first], first),
            np.where(second > first, parents[second], second),
        )
    return first
