"""Bounds on what a chain can reach: proof of "unreachable" where no method is complete."""

from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.ik.query import Query, spread_starts
from robokin_ros.kinematics.serial_chain import SerialChain

_SAMPLES = 40  # Poses; well above the 12 entries in which a linear constraint is sought.
_NO_SPREAD = 1e-9  # Poses that vary less than this in a direction are constrained in it.
_SHORTEST_LINK = 1e-7  # Of the arm's size. It keeps the weight of a link of no length finite.
_REWEIGHTINGS = 40  # Any path gives a true bound, so the path need not converge.


@dataclass(frozen=True, eq=False)
class _Shell:
    """A point fixed in the tip's frame stays between two distances from a point in the base."""

    centre: FloatArray
    point: FloatArray
    inner: float
    outer: float


class ReachBounds:
    """What holds for every configuration of a chain, with its limits ignored."""

    def __init__(self, chain: SerialChain) -> None:
        self._chain = chain
        self._shells = _shells(chain) if chain.revolute.all() and len(chain.revolute) else []
        # Poses are analytic in the joints, so a linear constraint that many obey holds for all:
        # a planar arm stays in its plane, and its normal keeps its direction.
        entries = self._entries(chain.poses(spread_starts(chain, _SAMPLES, bounded=False)))
        self._mean = entries.mean(axis=0)
        _, extents, directions = np.linalg.svd(entries - self._mean)
        self._constraints = directions[extents < _NO_SPREAD]

    def excludes(self, query: Query) -> bool:
        """Return whether no configuration can be within tolerance of the target."""
        return bool(self.excluded(query, query.pose[None])[0])

    def excluded(self, query: Query, poses: FloatArray) -> BoolArray:
        """Return the same for each of (N, 4, 4) targets."""
        chain, axes = self._chain, list(self._chain.task.axes)
        angle = query.orientation_tolerance if chain.task.orientation != "none" else 0.0
        violations = np.linalg.norm(
            (self._entries(poses) - self._mean) @ self._constraints.T, axis=1
        )
        outside = violations > query.position_tolerance / chain.size + 2 * angle + 10 * _NO_SPREAD
        for shell in self._shells:
            points = poses[:, :3, :3] @ shell.point + poses[:, :3, 3]
            distances = np.linalg.norm((points - shell.centre)[:, axes], axis=1)
            margin = query.position_tolerance + angle * np.linalg.norm(shell.point)
            outside |= (distances < shell.inner - margin) | (distances > shell.outer + margin)
        return outside

    def _entries(self, poses: FloatArray) -> FloatArray:
        """Return the entries of poses that the task fixes, with lengths in the arm's size."""
        task = self._chain.task
        columns = {"full": [0, 1, 2], "pointing": [task.tip_axis]}.get(task.orientation, [])
        rotation = poses[..., :3, columns].reshape(*poses.shape[:-2], 3 * len(columns))
        position = poses[..., list(task.axes), 3] / self._chain.size
        return np.concatenate([position, rotation], axis=-1)


def _shells(chain: SerialChain) -> list[_Shell]:
    """Bound the tip and, where the target fixes it too, a point on the last axis.

    Points on neighbouring axes keep their distance, so any path that touches each axis in turn
    bounds the reach. The shortest such path gives the best bound.
    """
    frames = chain.joint_frames(np.zeros(len(chain.names)))
    points, axes, tip = frames[:, :3, 3], frames[:, :3, 2].copy(), frames[-1]
    axes[-1] = 0
    free = np.delete(np.eye(3), chain.task.axes, axis=0)
    flat = len(free) == 1 and np.allclose(np.cross(axes, free[0]), 0, atol=1e-12)
    ends = [len(points), len(points) - 1] if chain.task.orientation == "full" else [len(points)]
    shells = []
    for end in ends:
        path = _shortest_path(points[:end], axes[:end], _SHORTEST_LINK * chain.size)
        steps = np.diff(path, axis=0)
        lengths = np.linalg.norm(steps[:, list(chain.task.axes)] if flat else steps, axis=1)
        inner = 2 * lengths.max(initial=0) - lengths.sum() if flat or not len(free) else 0.0
        shells.append(_Shell(path[0], (path[-1] - tip[:3, 3]) @ tip[:3, :3], inner, lengths.sum()))
    return shells


def _shortest_path(points: FloatArray, axes: FloatArray, floor: float) -> FloatArray:
    """Move (k, 3) points along their axes to shorten the path through them.

    This is iteratively reweighted least squares: a length is its square over its last value.
    """
    differences = np.diff(np.eye(len(points)), axis=0)
    path = points
    for _ in range(_REWEIGHTINGS):
        weights = 1 / (np.linalg.norm(differences @ path, axis=1) + floor)
        laplacian = differences.T @ (weights[:, None] * differences)
        gradient = np.sum(axes * (laplacian @ path), axis=1)
        shifts = np.linalg.lstsq(laplacian * (axes @ axes.T), -gradient, rcond=1e-12)[0]
        path = path + shifts[:, None] * axes
    return path
