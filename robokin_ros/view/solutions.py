"""The inverse-kinematics solutions for one target, sorted into the kinds that the scene shows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.chain import Chain
from robokin_ros.collision.scene import Scene

_MAX_SAMPLES_SHOWN = 8
_SAME_JOINT = 1e-6  # [rad or m] Far above the round-off of IK, and far below what can be seen.


@dataclass(frozen=True, eq=False)
class Solutions:
    """Configurations [rad or m], each kind as a (k, n) array.

    Attributes:
        within: Free solutions inside the limits, the nearest to the arm first.
        colliding: Solutions that only a collision forbids.
        beyond: Solutions that only the limits forbid.
        closest: One row that comes nearest, if there is no kind of solution.
        summary: How many solutions there are, or why there is none.
    """

    within: FloatArray
    colliding: FloatArray
    beyond: FloatArray
    closest: FloatArray
    summary: str

    @classmethod
    def find(
        cls,
        chain: Chain,
        target: FloatArray,
        seed: FloatArray,
        known: FloatArray | None = None,
        scene: Scene | None = None,
    ) -> Solutions:
        """Solve for a task vector. A `known` solution is added if sampled solutions omit it."""
        result = every = chain.ik(target, seed=seed)
        colliding, infinite = every.q[:0], bool(np.any(every.freedom))
        if scene and (collides := scene.collides(chain, every.q)).any():
            result, colliding = chain.ik(target, seed=seed, scene=scene), every.q[collides]
        within = _subsampled(result.q) if infinite else result.q
        colliding = _subsampled(colliding) if infinite else colliding
        if scene and known is not None and scene.collides(chain, known):
            known = None
        if known is not None and not (distances(chain, within, known) < _SAME_JOINT).any():
            within = np.vstack([known, within])
        # On a self-motion manifold, samples beyond the limits would only crowd those within.
        beyond = within[:0] if infinite else _beyond_limits(chain, target, seed)
        if len(within):
            summary = _count(within, colliding, beyond, infinite)
            return cls(within, colliding, beyond, within[:0], summary)
        out_of_reach = not len(beyond) and result.closest is not None
        closest = np.array([result.closest]) if out_of_reach else within
        return cls(within, colliding, beyond, closest, result.message)


def distances(chain: Chain, rows: FloatArray, joints: FloatArray) -> FloatArray:
    """Return how far each row is from a configuration, not counting full turns."""
    serial = chain.kinematics
    return np.linalg.norm(serial.differences(joints, rows) * serial.joint_scale, axis=1)


def _beyond_limits(chain: Chain, target: FloatArray, seed: FloatArray) -> FloatArray:
    if not np.isfinite([chain.lower, chain.upper]).any():
        return np.empty((0, len(seed)))
    result = chain.ik(target, seed=seed, ignore_limits=True)
    rows = result.q[~_fit_limits(chain, result.q)]
    return _subsampled(rows) if np.any(result.freedom) else rows


def _subsampled(rows: FloatArray) -> FloatArray:
    """Return few enough samples of a self-motion manifold to tell apart, including the first."""
    return rows[:: math.ceil(len(rows) / _MAX_SAMPLES_SHOWN) or 1]


def _fit_limits(chain: Chain, rows: FloatArray) -> BoolArray:
    """Return for each row whether some number of full turns brings it inside the limits."""
    lower, upper = chain.lower - _SAME_JOINT, chain.upper + _SAME_JOINT
    inside = (lower <= rows) & (rows <= upper)
    past_lower = np.remainder(rows - np.nan_to_num(lower, neginf=0.0), math.tau)
    return np.all(inside | (chain.kinematics.periodic & (past_lower <= upper - lower)), axis=1)


def _count(within: FloatArray, colliding: FloatArray, beyond: FloatArray, infinite: bool) -> str:
    if infinite:
        return f"Infinitely many solutions; {len(within)} shown"
    count = "1 solution" if len(within) == 1 else f"{len(within)} solutions"
    count += f", {len(colliding)} in collision" * bool(len(colliding))
    return f"{count}, and {len(beyond)} beyond the limits" if len(beyond) else count
