"""Finds `ready`: a configuration well inside the limits and far from singularities."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.kinematics.tasks import Task

_MARGIN, _MAX_MARGIN = 0.15, 0.5  # From a limit: this share of the range, up to this [rad or m],
_LEAST_ANGLE, _LEAST_LENGTH = 0.25, 0.025  # and at least this, or else the middle of the range.
_GOOD_ENOUGH = 0.3  # Of the best conditioning that the chain has. Such a start is kept.
_STEP = np.pi / 12  # [rad] Round angles are easy to read and to type.
_SAMPLES, _RESTARTS, _SWEEPS = 256, 3, 3
_MAX_SWEPT_JOINTS = 24  # For a longer chain, the best of the samples will do.
_SHORT_MOVE = 0.04  # [m]
# What counts beside the logarithm of the conditioning, in radians and in units of the arm's size.
_TRAVEL, _ELBOW_UP, _AHEAD, _BELOW_BASE, _COLLISION = 0.1, 6.0, 1.0, 20.0, 1e6

Collides = Callable[[FloatArray], BoolArray]  # Of (N, n) configurations.


def find_ready(
    chain: SerialChain, start: FloatArray, collides: Collides | None = None
) -> FloatArray:
    """Return the start if it will do, or else a posture near it that is upright and reaches ahead.

    The search is a coordinate descent on a grid, from the best of some random samples.
    """
    lower, upper = well_inside(chain.lower, chain.upper, chain.angular)
    start = np.clip(start, lower, upper)
    if not len(start):
        return start
    grids = [_grid(*each) for each in zip(start, lower, upper, chain.angular, strict=True)]
    random = np.random.default_rng(0)
    samples = np.column_stack([random.choice(grid, _SAMPLES) for grid in grids])
    posture = _Posture(chain, start, samples, collides)
    is_free = not (collides and collides(start[None])[0])
    if is_free and posture.conditioning(start[None])[0] >= _GOOD_ENOUGH:
        return start
    rows = samples[np.argsort(posture.cost(samples), kind="stable")[:_RESTARTS]]
    for q in rows if len(start) <= _MAX_SWEPT_JOINTS else ():
        for joint in _SWEEPS * list(range(len(q))):
            trials = np.tile(q, (len(grids[joint]), 1))
            trials[:, joint] = grids[joint]
            q[:] = trials[posture.cost(trials).round(9).argmin()]
    return rows[posture.cost(rows).round(9).argmin()] + 0.0


class _Posture:
    """Rates (N, n) configurations, for the chain's own task and for the position and the pose."""

    def __init__(
        self, chain: SerialChain, start: FloatArray, samples: FloatArray, collides: Collides | None
    ) -> None:
        self._chain, self._start, self._collides = chain, start, collides
        others = [chain.with_task(Task.parse(task)) for task in ("position", "pose")]
        self._tasks = [each for each in (chain, *others) if each.clear_rank]
        self._best = np.maximum(self._least_singular_values(samples).max(axis=1), 1e-9)

    def conditioning(self, rows: FloatArray) -> FloatArray:
        """Return the least singular value, as a share of the highest among the samples."""
        shares = self._least_singular_values(rows) / self._best[:, None]
        return shares.min(axis=0, initial=1.0)

    def cost(self, rows: FloatArray) -> FloatArray:
        chain = self._chain
        points = np.array([chain.joint_frames(q)[:, :3, 3] for q in rows])
        points = (points - points[:, :1]) / chain.size
        heights = points[:, :, 2] * chain.angular.all()  # A gantry's tool hangs below its rails.
        conditioning = self.conditioning(rows) + 1e-9
        # The joints' motion for a short move of the tip, which counts only on a small arm.
        swing = _SHORT_MOVE / (chain.size * conditioning * self._best.min(initial=1.0))
        return (
            swing**2
            - np.log(conditioning)
            + _TRAVEL * (((rows - self._start) / chain.joint_scale) ** 2).sum(axis=1)
            - _ELBOW_UP * (heights.max(axis=1) - 0.7 * heights[:, -1])
            - _AHEAD * np.tanh(10 * points[:, -1, 0])
            - _BELOW_BASE * np.minimum(heights.min(axis=1), heights[:, -1] - 0.1)
            + (_COLLISION * self._collides(rows) if self._collides else 0.0)
        )

    def _least_singular_values(self, rows: FloatArray) -> FloatArray:
        values = [
            np.linalg.svd(each.scaled_jacobians(rows), compute_uv=False)[:, each.clear_rank - 1]
            for each in self._tasks
        ]
        return np.reshape(values, (len(values), len(rows)))


def well_inside(
    lower: FloatArray, upper: FloatArray, angular: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """Return the bounds that leave a margin to each limit."""
    span, least = upper - lower, np.where(angular, _LEAST_ANGLE, _LEAST_LENGTH)
    margin = np.minimum(np.clip(_MARGIN * span, least, _MAX_MARGIN), span / 2)
    return lower + margin, np.maximum(upper - margin, lower + margin)


def _grid(start: float, lower: float, upper: float, is_angle: bool) -> FloatArray:
    """Return the values to try for one joint, the nearest to the start first."""
    reach = np.pi if is_angle else 1.0
    lower, upper = max(lower, start - reach), min(upper, start + reach)
    values = _STEP * np.arange(np.ceil(lower / _STEP), np.floor(upper / _STEP) + 1)
    values = values if is_angle and len(values) > 2 else np.linspace(lower, upper, 5)
    return values[np.argsort(np.abs(values - start), kind="stable")]
