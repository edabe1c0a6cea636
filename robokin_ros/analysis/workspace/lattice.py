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

from robokin_ros.analysis.workspace.approach import REACHED, approach
from robokin_ros.analysis.workspace.meshes import Mesh, exposed_sides, triangles_of
from robokin_ros.analysis.workspace.region import Progress
from robokin_ros.analysis.workspace.survey import Survey
from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.geometry.transforms import rigid, rpy_to_matrix

# By the dimension of the space.
_CELLS_ACROSS = {2: 360, 3: 48}
_COARSE_CELLS_ACROSS = {2: 80, 3: 14}
TOLERANCE = {2: 1e-3, 3: 5e-3}  # of the measure

_NEAR = 0.9  # [cells] More than half a cell's diagonal, so that such cells enclose the workspace.
_PROGRESS = 0.05  # [cells] A node that comes this much nearer tells its neighbours again.
_PADDING = 4  # [cells]
_MOST_PASSES = 40
_CHUNK = 20_000  # descents between reports of progress
# A flat face along the lattice would be counted with the same error all over.
_TILT = rpy_to_matrix([0.1371, 0.2113, 0.1729])
# The powers of 1/1.2207… spread successive shifts of the lattice evenly over a cell.
_SHIFT = 1.2207440846057596 ** -np.arange(1, 4)


class Estimate(NamedTuple):
    """An area [m²] or a volume [m³], and three standard deviations as a share of it."""

    measure: float
    uncertainty: float


class Lattice:
    """A lattice stretched to fit a workspace. In a plane, its third coordinate is always zero."""

    def __init__(self, survey: Survey, coarse: bool) -> None:
        self._survey, self._dimension = survey, survey.space.dimension
        self._rng = np.random.default_rng(0)
        across = (_COARSE_CELLS_ACROSS if coarse else _CELLS_ACROSS)[self._dimension]
        self._samples = survey.sample(across**self._dimension // 3 + 2000, at_limits=0.25)
        self._to_lattice = _fitted_map(survey, self._samples, across)
        self._joint_rules, self._travel = self._weigh_joints(across)
        self._samples = np.vstack([self._samples, self._outermost(across)])
        places = self._places(self._samples)
        padding = np.where(np.arange(3) < self._dimension, _PADDING, 0)
        self._to_lattice[:3, 3] += padding - places.min(axis=0)
        self._shape = tuple(np.ceil(np.ptp(places, axis=0)).astype(int) + 2 * padding + 1)
        self._distances = np.empty(math.prod(self._shape))
        self._nearest = np.empty((len(self._distances), len(survey.middle)))

    def estimate(self, progress: Progress, tolerance: float) -> Estimate:
        """Count the reached nodes, on as many shifted lattices as the tolerance needs."""
        reached = variance = 0.0
        passes = done = 1
        while done <= passes:
            self.flood(
                lambda part, done=done, passes=passes: progress((done - 1 + part) / passes), done
            )  # type: ignore[misc]
            inside = self._grid(self._distances < REACHED)
            reached += inside.sum()
            # Each side that a reached cell exposes could have fallen either way.
            variance += len(exposed_sides(inside)[0]) / 6
            uncertainty = 3 * math.sqrt(variance) / reached if reached else 1.0
            passes = min(math.ceil(done * (uncertainty / tolerance) ** 2), _MOST_PASSES)
            done += 1
        per_metre = np.linalg.svd(self._to_lattice[:3, :3], compute_uv=False)[: self._dimension]
        return Estimate(float(reached / (done - 1) / per_metre.prod()), uncertainty)

    def flood(self, progress: Progress, shifts: int = 0) -> None:
        """Find how near the tip comes to each node in and around the workspace."""
        self._offset = np.where(np.arange(3) < self._dimension, shifts * _SHIFT % 1, 0.0)
        self._distances[:] = np.inf
        nodes, starts = (
            np.rint(self._places(self._samples) - self._offset).astype(int),
            self._samples,
        )
        steps = np.vstack([sign * np.eye(3, dtype=int)[: self._dimension] for sign in (1, -1)])
        done = 0
        while len(nodes):
            slots = np.ravel_multi_index(tuple(nodes.T), self._shape, mode="clip")
            waiting = self._distances[slots] >= REACHED
            slots, starts = slots[waiting], starts[waiting]
            before = self._distances.copy()
            for first in range(0, len(slots), _CHUNK):
                chunk = slice(first, first + _CHUNK)
                self._approach(
                    self._nodes(slots[chunk]) + self._offset,
                    starts[chunk],
                    slots[chunk],
                    self._distances,
                    self._nearest,
                )
                done += len(slots[chunk])
                progress(done / (done + len(self._distances)))
            sources = np.flatnonzero(self._distances < np.minimum(before - _PROGRESS, _NEAR))
            nodes = (self._nodes(sources)[:, None] + steps).reshape(-1, 3)
            starts = np.repeat(self._nearest[sources], len(steps), axis=0)

    def surface(self) -> Mesh:
        """Return the boundary of a workspace in space, after a flood."""
        points, _, sides = self._boundary()
        return Mesh(points, triangles_of(sides))

    def area(self) -> Geometry:
        """Return a workspace in a plane, in the plane's coordinates, after a flood."""
        points, corners, sides = self._boundary()
        pulled = dict(zip(map(tuple, corners), self._survey.space.flatten(points), strict=True))
        cells = shapely.build_area(shapely.multilinestrings(corners[sides].astype(float)))
        return shapely.make_valid(
            shapely.transform(cells, lambda path: np.array([pulled[x, y] for x, y in path]))
        )

    def _boundary(self) -> tuple[FloatArray, IntArray, IntArray]:
        """Return the point nearest each outer corner of the cells, those corners, and the sides."""
        cells, ends = exposed_sides(self._grid(self._distances < _NEAR))
        corners, slots = np.unique(ends.reshape(-1, self._dimension), axis=0, return_inverse=True)
        slots = slots.ravel()
        targets = np.pad(corners - 0.5, [(0, 0), (0, 3 - self._dimension)]) + self._offset
        owners = np.ravel_multi_index(tuple(cells.T), self._shape[: self._dimension])
        starts = np.repeat(self._nearest[owners], ends.shape[1], axis=0)
        nearest = np.empty((len(corners), starts.shape[1]))
        self._approach(targets[slots], starts, slots, np.full(len(corners), np.inf), nearest)
        return self._survey.positions(nearest), corners, slots.reshape(ends.shape[:2])

    def _approach(
        self,
        targets: FloatArray,
        starts: FloatArray,
        slots: IntArray,
        distances: FloatArray,
        nearest: FloatArray,
    ) -> None:
        # A stretched arm cannot tell which way to bend, so no start is left exactly as it is.
        shaken = starts + self._rng.uniform(-0.01, 0.01, starts.shape) * self._travel
        shaken = shaken.clip(*self._joint_rules[:2])
        table, targets = self._survey.chain.kinematics.table, np.ascontiguousarray(targets)
        approach(
            table, self._to_lattice, self._joint_rules, targets, shaken, slots, distances, nearest
        )

    def _weigh_joints(self, across: int) -> tuple[FloatArray, FloatArray]:
        """Return the kernel's joint rules, and a large motion for each joint."""
        survey = self._survey
        velocities = self._to_lattice[:3, :3] @ survey.chain.jacobian(self._samples[:500])[:, :3]
        levers = np.sqrt((velocities**2).sum(axis=1).mean(axis=0)).clip(min=1e-3)
        travel = np.where(survey.chain.kinematics.angular, 1.0, across / 2 / levers)
        lower = np.where(survey.turns_freely, -np.inf, survey.lower)
        upper = np.where(survey.turns_freely, np.inf, survey.upper)
        return np.array([lower, upper, travel / levers]), np.minimum(travel, upper - lower)

    def _outermost(self, across: int) -> FloatArray:
        """Return configurations that reach far out; random ones seldom do on a long chain."""
        directions = self._rng.normal(size=(100, 3)) * (np.arange(3) < self._dimension)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        places = self._places(self._samples)
        nearest = self._samples[(directions @ places.T).argmax(axis=1)]
        targets = places.mean(axis=0) + 4 * across * directions
        slots = np.arange(len(targets))
        self._approach(targets, nearest, slots, np.full(len(slots), np.inf), nearest)
        return nearest

    def _places(self, joints: FloatArray) -> FloatArray:
        return self._survey.positions(joints) @ self._to_lattice[:3, :3].T + self._to_lattice[:3, 3]

    def _nodes(self, slots: IntArray) -> IntArray:
        return np.column_stack(np.unravel_index(slots, self._shape))

    def _grid(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(self._shape[: self._dimension])


def _fitted_map(survey: Survey, samples: FloatArray, across: int) -> FloatArray:
    """Return the affine map, not mirrored, that makes the samples `across` cells wide each way."""
    dimension = survey.space.dimension
    points = survey.positions(samples) @ survey.space.axes.T
    axes = np.linalg.eigh(np.cov(points.T))[1].T
    axes[0] *= np.sign(np.linalg.det(axes))
    stretch = across / np.ptp(points @ axes.T, axis=0)
    linear = np.zeros((3, 3))
    linear[:dimension] = (
        _TILT[:dimension, :dimension] @ (stretch[:, None] * axes) @ survey.space.axes
    )
    return rigid(linear)
