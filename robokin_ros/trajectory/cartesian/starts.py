"""Where a trace starts from an end at a singularity or on a limit, and which way it leans.

At a singularity the Jacobian does not tell how to leave. So the joints are perturbed, by so little
that the tip stays within its tolerance, and the tip's path is offset to match. From there the joint
path is regular. It runs along whichever self-motion is needed, and then turns onto a branch that
moves the tip. Different perturbations lead to different branches. This is the method of perturbed
bifurcation in E. L. Allgower and K. Georg, "Introduction to Numerical Continuation Methods", 2003.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.tolerances import DEFAULT_TOLERANCE
from robokin_ros.kinematics.serial_chain import SerialChain, rank_of
from robokin_ros.trajectory.cartesian.arclength import fill_residuals
from robokin_ros.trajectory.cartesian.tip_path import TipPath

NO_OFFSET = np.zeros(8)
_OFFSET = 1e-7  # Of the tip. It is a tenth of IK's tolerance, and far above rounding.
_ROUNDED_OFFSET = 1e-4  # For a short chain whose file's rounding would drown out a smaller one.
_PERTURBATIONS = (1.0, 0.1, 3.0)  # The most in a joint over the offset's root, taken in turn.
_HOPS = (3e-5, 1e-4, 3e-4, 1e-3, 3e-3)  # The lengths of a hop, in the joints' units.
_HOPS_TRIED = 2  # In each direction: the shortest that cross a singularity.
_MAX_HOP_DISTANCE = 5e-5  # [m] that the tip may move in a hop; half of what a controller may add.
_WEAK = 1e-2  # A direction that is weaker than this share of the strongest is not used in a hop.
_FADE = 10  # A hop's offset fades over so many times its size,
_LEAST_FADE = 20  # and by this exponent at least over the whole path.
_PUSHES = (0.0, 0.05, 0.3, 1.0)  # The sizes of the null-space bias, taken in turn.
_NEAR_LIMIT = 0.1  # In the joints' units. A joint this near a limit is pushed off it.
_MAX_SINGLES, _MIXTURES = 8, 12  # Perturbations of one joint, and of all.
_SHRINKINGS = 0.5 ** np.arange(12)  # Of a perturbation, until its offset is small enough.


class Start(NamedTuple):
    """The first point of a trace, the offset that puts it on the path, and the Jacobian's rank."""

    point: FloatArray
    offset: FloatArray
    rank: int


def residuals(path: TipPath, points: FloatArray, offset: FloatArray = NO_OFFSET) -> FloatArray:
    """Return the (N, 6) dimensionless residuals of (N, joints + 1) points."""
    errors, chain = np.empty((len(points), 6)), path.chain.kinematics.packed
    fill_residuals(chain, path.poses, offset, np.array(points, order="C"), errors)
    return errors


def perturbed(path: TipPath, point: FloatArray) -> Iterator[Start]:
    """Yield starts at and next to a point.

    Some have a lower rank, for a path that never leaves the singularity, as when a wrist stays
    aligned. The arm is then redundant, and an offset would decide its self-motion at random.
    """
    kinematics, q, rank = path.chain.kinematics, point[:-1], path.regular_rank
    _, sigma, directions = np.linalg.svd(path.jacobian(q))
    rank_here = min(max(int(rank_of(sigma)), 1), rank)
    yield Start(point, NO_OFFSET, rank_here)
    sigma = np.append(sigma, np.zeros(len(q) - len(sigma)))
    missed, random = residuals(path, point[None])[0], np.random.default_rng(0)
    is_rounded = path.query.forgives and kinematics.is_rounded
    # A single joint keeps an arm in its plane of symmetry, which a mixture would break.
    singles = np.eye(len(q))[:_MAX_SINGLES]
    for trial, mixture in enumerate([*singles, *random.uniform(-1, 1, (_MIXTURES, len(q)))]):
        size = _ROUNDED_OFFSET if is_rounded and trial >= len(singles) + _MIXTURES / 2 else _OFFSET
        most = _PERTURBATIONS[trial % len(_PERTURBATIONS)] * math.sqrt(size)
        # If the other end is singular too, an offset that is left there causes a self-motion.
        fade = _LEAST_FADE * (1 - 2 * point[-1]) * (trial % 2)
        sizes = size / np.maximum(sigma, size / most)
        change = directions @ mixture * sizes @ directions * kinematics.joint_scale
        for sign in (1, -1):
            for share in sign * _SHRINKINGS:
                first = _within_limits(kinematics, point, share * change)
                error = residuals(path, first[None])[0] - missed
                if math.hypot(*error) * max(kinematics.size, 1.0) < 3 * size:
                    offset = _offset(kinematics, error + missed, fade, point[-1])
                    yield Start(first, offset, rank)
                    if trial < rank - rank_here - 1:
                        yield Start(first, offset, rank - 1 - trial)
                    break


def hopped(path: TipPath, point: FloatArray) -> Iterator[Start]:
    """Yield starts beyond the singularities next to a point, with the tip nearly in its place.

    Each moves one joint, with or without the others making up for it. Across a singularity, the
    determinant of the Jacobian has the other sign.
    """
    kinematics, q, rank = path.chain.kinematics, point[:-1], path.regular_rank
    jacobian = path.jacobian(q)
    left, _, right = np.linalg.svd(jacobian)
    in_place = np.eye(len(q)) - np.linalg.pinv(jacobian[:3], _WEAK) @ jacobian[:3]

    given_distance, given_angle = (  # Tolerances that the user gives are strict.
        math.inf if tolerance is DEFAULT_TOLERANCE else tolerance
        for tolerance in (path.query.position_tolerance, path.query.orientation_tolerance)
    )

    def crosses(first: FloatArray) -> bool:
        beyond = left.T[:rank] @ path.jacobian(first[:-1]) @ right[:rank].T
        return bool(np.linalg.det(beyond) < 0)

    for direction in (*in_place[in_place.diagonal() > _WEAK], *np.eye(len(q))):
        for sign in (1, -1):
            change = sign * direction / np.abs(direction).max() * kinematics.joint_scale
            hops = (_within_limits(kinematics, point, hop * change) for hop in _HOPS)
            for first in itertools.islice(filter(crosses, hops), _HOPS_TRIED):
                error = residuals(path, first[None])[0]
                rate = max(path.length / (_FADE * max(math.hypot(*error), _OFFSET)), _LEAST_FADE)
                distance, angle = math.hypot(*error[:3]) * kinematics.size, math.hypot(*error[3:])
                if distance < min(_MAX_HOP_DISTANCE, given_distance) and angle < given_angle:
                    yield Start(first, _offset(kinematics, error, rate, point[-1]), rank)


def _within_limits(chain: SerialChain, point: FloatArray, change: FloatArray) -> FloatArray:
    """Return a point with its joints changed, each the other way if it would pass a limit."""
    q = point[:-1] + change
    is_out = (q < chain.lower) | (q > chain.upper)
    return np.append(np.where(is_out, point[:-1] - change, q), point[-1])


def _offset(chain: SerialChain, error: FloatArray, fade_rate: float, s: float) -> FloatArray:
    return np.array([*-error[:3] * chain.size, *-error[3:], fade_rate, s])


def biases(
    path: TipPath, q: FloatArray, span: tuple[float, float], repeats: int = 3
) -> Iterator[FloatArray]:
    """Yield null-space biases: the path's own, plus pushes off the limits, and later to the side.

    Each size of push comes so many times in a row.
    """
    kinematics, random = path.chain.kinematics, np.random.default_rng(0)
    units, own = kinematics.joint_scale, path.bias * np.sign(span[1] - span[0])
    inwards = 1.0 * (q - kinematics.lower < _NEAR_LIMIT * units)
    inwards -= kinematics.upper - q < _NEAR_LIMIT * units
    pushes = np.repeat(_PUSHES, repeats) * (len(q) > path.regular_rank)
    for trial, push in enumerate(itertools.cycle(pushes)):
        sideways = random.normal(size=len(q)) * (inwards == 0) * (trial // (3 * repeats))
        yield own + push * (inwards + sideways) * units
