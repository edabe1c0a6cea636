"""Blends: rounding the corner between two paths, so that the arm need not stop there.

The motion along the first path slows down to rest at the corner while that along the second starts
from it, and the two displacements are added. The sum has two continuous derivatives, and it stays
as near the corner as its ends are. This is the transition of J. Lloyd and V. Hayward, "Trajectory
Generation for Sensor-Driven and Time-Varying Tasks", International Journal of Robotics Research
12(4), 1993, applied to the geometry alone.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from robokin_ros.arrays import FloatArray, frozen
from robokin_ros.chain import Chain
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.splines.composition import chain_rule
from robokin_ros.trajectory.splines.interpolation import smoothest_spline
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES, POSITION, VELOCITY, Spline
from robokin_ros.trajectory.timing.double_s import integrated

_U = np.linspace(0.0, 1.0, 17)  # The knots of a blend. One lies at its middle.
# How the speed along the second path rises from 0 to 1. A level acceleration in the middle keeps
# its peak low, and its ramps keep the curvature continuous.
_RISE = 3 / 16
_TRANSITION = (
    (_RISE, 0.0, 1 / (_RISE * (1 - _RISE))),
    (1 - 2 * _RISE, 1 / (1 - _RISE), 0.0),
    (_RISE, 1 / (1 - _RISE), -1 / (_RISE * (1 - _RISE))),
)
_PROBES = np.linspace(0.0, 1.0, 65)
_SHRINKING = 0.75 ** np.arange(12)  # Of a blend that passes a limit, collides or leaves its sphere.
_MAX_CORRECTION = 0.25  # Of the joints' travel. A larger one means that a singularity is near.
_ROUNDING = 1e-9  # Relative; both ends of a blend lie on its sphere.


def blend(
    request: Request, paths: tuple[Spline, Spline], radius: float, is_cartesian: bool
) -> Spline | None:
    """Return q(s) round a corner, or None if limits or obstacles leave no room for it.

    It replaces as much of each path as half of its own length, and at most half of either.

    Args:
        request: Has the chain, its position limits and the scene.
        paths: q(s) to the corner, and from it. The tip moves by at most 1 m for a unit of s.
        radius: How far [m] from the corner the tip may leave them.
        is_cartesian: Add the displacements of the tip, and not those of the joints.
    """
    chain, scene = request.chain, request.scene
    corner = chain.fk(paths[0].end)
    for reach in min(radius, *(path.duration / 2 for path in paths)) * _SHRINKING:
        spline = _superposed(chain, paths, reach, is_cartesian)
        tips = chain.fk(spline.sample(_PROBES * spline.duration)[POSITION])[:, :3, 3]
        furthest = np.linalg.norm(tips - corner[:3, 3], axis=1).max()
        fits = furthest <= radius * (1 + _ROUNDING) and request.limits.contains(spline)
        if fits and not (scene and scene.first_contact(chain, spline.coefficients)):
            return spline
    return None


@cache
def _transition() -> FloatArray:
    """Return its states at the knots. As a constant, it would run a kernel on import."""
    return frozen(integrated(_TRANSITION, length=0.5).sample(_U))


def _superposed(
    chain: Chain, paths: tuple[Spline, Spline], reach: float, is_cartesian: bool
) -> Spline:
    before, after = paths
    knots, corner = 2 * reach * _U, before.end
    leaving = _transition() * (2 * reach) ** np.array([1.0, 0, -1])[:, None, None]
    arriving = -leaving  # The speeds along both paths add up to 1.
    arriving[VELOCITY] += 1
    arriving[POSITION, :, 0] += before.duration - reach + knots
    first, second = (
        chain_rule(path.sample(s[POSITION, :, 0].clip(0, path.duration)), s)
        for path, s in ((before, arriving), (after, leaving))
    )
    states = first + second
    states[POSITION] -= corner
    if is_cartesian:
        poses = _added_poses(chain.fk(first[POSITION]), chain.fk(second[POSITION]))
        states += _correction(chain, knots, states[POSITION], poses)
    return Spline.through(knots, states)


def _added_poses(first: FloatArray, second: FloatArray) -> FloatArray:
    """Add to each pose of the first stack the displacement of the second from its own start."""
    poses = first.copy()
    poses[:, :3, :3] = second[:, :3, :3] @ second[0, :3, :3].T @ first[:, :3, :3]
    poses[:, :3, 3] += second[:, :3, 3] - second[0, :3, 3]
    return poses


def _correction(
    chain: Chain, knots: FloatArray, positions: FloatArray, poses: FloatArray
) -> FloatArray:
    """Return the (3, knots, joints) change that puts the tip at the poses; zero if it cannot be."""
    change, query = np.zeros((3, *positions.shape)), chain.query(poses[0], positions[0])
    for k in range(1, len(knots) - 1):
        (solved,), (is_root,) = replace(query, pose=poses[k]).converged(positions[k : k + 1])
        if not is_root:
            return np.zeros_like(change)
        change[POSITION, k] = solved - positions[k]
    if np.abs(change).max() > _MAX_CORRECTION * np.ptp(positions, axis=0).max():
        return np.zeros_like(change)
    change[DERIVATIVES, 1:-1] = np.nan
    return smoothest_spline(knots, change, degree=5).sample(knots)
