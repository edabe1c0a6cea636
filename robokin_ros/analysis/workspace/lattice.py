"""The primary workspace of any chain, from the nodes of a lattice that its tip can reach.

Random configurations reach the first nodes. Each node then hands its configuration to its
neighbours as their start, until no more are reached. The size is the count of reached nodes
times the size of a cell. The boundary is that of the cells, pulled onto the nearest points
that the tip can reach.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from robokin_ros.analysis.workspace.approach import REACHED
from robokin_ros.analysis.workspace.meshes import Mesh, exposed_sides, triangles_of
from robokin_ros.analysis.workspace.probe import Probe
from robokin_ros.analysis.workspace.region import Progress
from robokin_ros.arrays import BoolArray, FloatArray, IntArray

_NEAR = 0.9  # [cells] More than half a cell's diagonal, so that such cells enclose the workspace.
_NEWS = 0.05  # [cells] A node that comes this much nearer tells its neighbours again.
_MOST_LATTICES = 40
_CHUNK = 20_000  # descents between reports of progress
# Multiples of these spread successive shifts of the lattice evenly over a cell.
_SHIFT = 1.2207440846057596 ** -np.arange(1, 4)


class Lattice:
    """How near the tip comes to each node in and around the workspace."""

    def __init__(self, probe: Probe, progress: Progress, shifts: int = 0) -> None:
        self._probe = probe
        self._offset = probe.used * (shifts * _SHIFT % 1)
        self._distances = np.full(math.prod(probe.shape), np.inf)
        self._nearest = np.empty((len(self._distances), probe.samples.shape[1]))
        self._flood(progress)

    def within(self, distance: float) -> BoolArray:
        """Return the grid of the nodes that the tip comes this near to [cells]."""
        return self._distances.reshape(self._probe.shape[: self._probe.dimension]) < distance

    def surface(self) -> Mesh:
        """Return the boundary of a workspace in space."""
        points, _, sides = self._boundary()
        return Mesh(points, triangles_of(sides))

    def area(self) -> Geometry:
        """Return a workspace in a plane, in the plane's coordinates."""
        points, corners, sides = self._boundary()
        flat = self._probe.survey.space.flatten(points)
        pulled = dict(zip(map(tuple, corners), flat, strict=True))
        cells = shapely.build_area(shapely.multilinestrings(corners[sides].astype(float)))
        return shapely.make_valid(
            shapely.transform(cells, lambda path: np.array([pulled[x, y] for x, y in path]))
        )

    def _flood(self, progress: Progress) -> None:
        probe, starts = self._probe, self._probe.samples
        nodes = np.rint(probe.places(starts) - self._offset).astype(np.int64)
        steps = np.vstack([sign * np.eye(3, dtype=np.int64)[probe.used] for sign in (1, -1)])
        done = 0
        while len(nodes):
            before = self._distances.copy()
            slots = np.ravel_multi_index(tuple(nodes.T), probe.shape, mode="clip")
            waiting = np.flatnonzero(before[slots] >= REACHED)
            for chunk in np.array_split(waiting, 1 + len(waiting) // _CHUNK):
                targets = self._nodes(slots[chunk]) + self._offset
                probe.reach_for(
                    targets, starts[chunk], slots[chunk], self._distances, self._nearest
                )
                done += len(chunk)
                progress(1 - 0.2 ** (done / len(before)))  # There is about one descent a node.
            sources = np.flatnonzero(self._distances < np.minimum(before - _NEWS, _NEAR))
            nodes = (self._nodes(sources)[:, None] + steps).reshape(-1, 3)
            starts = np.repeat(self._nearest[sources], len(steps), axis=0)

    def _boundary(self) -> tuple[FloatArray, IntArray, IntArray]:
        """Return the point nearest each outer corner of the cells, those corners, and the sides."""
        probe, near = self._probe, self.within(_NEAR)
        cells, ends = exposed_sides(near)
        corners, slots = np.unique(ends.reshape(-1, near.ndim), axis=0, return_inverse=True)
        slots = slots.ravel()
        targets = np.pad(corners - 0.5, [(0, 0), (0, 3 - near.ndim)]) + self._offset
        owners = np.ravel_multi_index(tuple(cells.T), near.shape)
        starts = np.repeat(self._nearest[owners], ends.shape[1], axis=0)
        nearest = np.empty((len(corners), starts.shape[1]))
        probe.reach_for(targets[slots], starts, slots, np.full(len(corners), np.inf), nearest)
        return probe.survey.positions(nearest), corners, slots.reshape(ends.shape[:2])

    def _nodes(self, slots: IntArray) -> IntArray:
        return np.column_stack(np.unravel_index(slots, self._probe.shape))


class Estimate(NamedTuple):
    """An area [m²] or a volume [m³], three standard deviations as a share of it, and a lattice."""

    measure: float
    uncertainty: float
    lattice: Lattice


def estimate(probe: Probe, tolerance: float, progress: Progress) -> Estimate:
    """Count reached nodes on as many shifted lattices as the tolerance needs."""
    reached = variance = 0.0
    done, share = 0.0, 0.7

    def report(part: float) -> None:
        progress(done + share * part)

    for count in range(1, _MOST_LATTICES + 1):
        lattice = Lattice(probe, report, count)
        inside = lattice.within(REACHED)
        reached += inside.sum()
        # Each side that a reached cell exposes could have fallen either way.
        variance += len(exposed_sides(inside)[0]) / 6
        uncertainty = 3 * math.sqrt(variance) / reached if reached else 1.0
        needed = min(math.ceil(count * (uncertainty / tolerance) ** 2), _MOST_LATTICES)
        if needed <= count:
            break
        done += share
        share = (1 - done) / (needed - count)
    return Estimate(float(reached / count * probe.cell_size), uncertainty, lattice)
