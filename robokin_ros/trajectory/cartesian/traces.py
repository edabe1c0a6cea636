"""Traces of the joint path from an end at a singularity or on a limit, in several ways.

At a singularity the Jacobian does not tell how to leave. So the joints are perturbed, by so little
that the tip stays within its tolerance, and the tip's path is offset to match. From there the joint
path is regular. It runs along whichever self-motion is needed, and then turns onto a branch that
moves the tip. Different perturbations lead to different branches. This is the method of perturbed
bifurcation in E. L. Allgower and K. Georg, "Introduction to Numerical Continuation Methods", 2003.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.kinematics.serial_chain import SerialChain, rank_of
from robokin_ros.trajectory.cartesian.arclength import fill_residuals, trace
from robokin_ros.trajectory.cartesian.continuation import MAX_RESIDUAL
from robokin_ros.trajectory.cartesian.tip_path import TipPath

NEAR_SINGULAR = 2e-3  # Of `nearness`. A wrist is then within about 0.006 rad of being aligned.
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
_NEAR_LIMIT = 0.1  # In the joints' units.
_MAX_SINGLES, _MIXTURES = 8, 12  # Perturbations of one joint, and of all.
_MAX_ATTEMPTS, _BUDGET = 1000, 7000  # Steps of one trace and of a search, for each turn of an arc.
_SPARE_ATTEMPTS = 100
_DIFFERENCE_STEP = 1e-8
_LEAST_SLOPE = 0.03  # Of `nearness`. It is flat where calibration has blurred a singularity.


@dataclass(frozen=True, eq=False)
class Trace:
    """Closely spaced points of a joint path.

    Attributes:
        points: (N, joints + 1) the joint values [rad or m], each followed by its s.
        offset: That of the tip's path which they follow; see `fill_residuals`.
        has_arrived: Whether they reach as far as was asked.
        has_hop: Whether the joints must first move to their start; see `search_with_hop`.
    """

    chain: SerialChain
    points: FloatArray
    offset: FloatArray
    has_arrived: bool
    has_hop: bool = False

    @cached_property
    def travel(self) -> float:
        """The length of the joint path, in the joints' units and by the config's weights."""
        units = self.chain.joint_scale * self.chain.mobility
        return float(np.linalg.norm(np.diff(self.points[:, :-1], axis=0) / units, axis=1).sum())


class _Start(NamedTuple):
    """The first point of a trace, the offset that puts it on the path, and the Jacobian's rank."""

    point: FloatArray
    offset: FloatArray
    rank: int


def residuals(path: TipPath, points: FloatArray, offset: FloatArray = NO_OFFSET) -> FloatArray:
    """Return the (N, 6) dimensionless residuals of (N, joints + 1) points."""
    errors, chain = np.empty((len(points), 6)), path.chain.kinematics.packed
    fill_residuals(chain, path.poses, offset, np.array(points, order="C"), errors)
    return errors


def nearness(path: TipPath, q: FloatArray) -> float:
    """Return the least singular value that a regular Jacobian has, over the largest."""
    sigma = np.linalg.svd(path.query.linearised(q)[1], compute_uv=False)
    return float(sigma[_rank(path) - 1] / sigma[0]) if sigma[0] else 0.0


def distance_to_singularity(path: TipPath, q: FloatArray) -> float:
    """Estimate it in the joints' units, from `nearness` and its gradient."""
    here, steps = nearness(path, q), _DIFFERENCE_STEP * np.diag(path.chain.kinematics.joint_scale)
    change = math.hypot(*(nearness(path, q + step) - here for step in steps))
    return here / max(change / _DIFFERENCE_STEP, _LEAST_SLOPE)


def search(
    path: TipPath, q: FloatArray, span: tuple[float, float], *, bounded: bool = True
) -> list[Trace]:
    """Return traces from the (joints,) q at one value of s towards another, the shortest first."""
    return _search(path, q, span, bounded, _perturbed(path, np.append(q, span[0])))


def search_with_hop(path: TipPath, start: FloatArray, span: tuple[float, float]) -> list[Trace]:
    """Do as `search`, but from beyond a singularity that lies next to the start.

    The branch of the start may have to swing the wrist by half a turn, where a hop of a
    milliradian leads to one that need not. The hop turns the tip by as much, but hardly moves it.
    """
    if nearness(path, start) > NEAR_SINGULAR:
        return []
    traces = _search(path, start, span, True, _hopped(path, np.append(start, span[0])))
    return [replace(each, has_hop=True) for each in traces]


def _search(
    path: TipPath,
    q: FloatArray,
    span: tuple[float, float],
    bounded: bool,
    starts: Iterator[_Start],
) -> list[Trace]:
    kinematics, traces = path.chain.kinematics, []
    chain = kinematics.packed_weighted.copy()
    if bounded:
        chain["lower"], chain["upper"] = kinematics.packed["lower"], kinematics.packed["upper"]
    budget = _BUDGET * path.curve.turns // (1 if bounded else 3)
    most = _MAX_ATTEMPTS * path.curve.turns
    for start, bias in zip(starts, _biases(path, q, span), strict=False):
        found, attempts = _trace(path, chain, start, bias, span[1], most)
        traces.append(found)
        budget -= attempts
        if budget <= 0:
            break
        if found.has_arrived:  # One that takes far more steps will not be shorter.
            most = min(most, attempts + _SPARE_ATTEMPTS)
    return sorted(traces, key=lambda each: each.travel)


def _trace(
    path: TipPath,
    chain: RecordArray,
    start: _Start,
    bias: FloatArray,
    end: float,
    most: int,
) -> tuple[Trace, int]:
    """Return one trace, and the steps that it has cost."""
    first, offset, rank = start
    points = np.empty((most, len(first)))
    points[0] = first
    count, attempts, has_arrived = trace(
        chain, rank, path.poses, offset, bias, path.length, end, _allowed_miss(path), points
    )
    # A target just beyond a fold is as good as on it.
    has_arrived |= abs(end - points[count - 1, -1]) * path.length <= MAX_RESIDUAL
    return Trace(path.chain.kinematics, points[:count], offset, bool(has_arrived)), attempts


def _allowed_miss(path: TipPath) -> float:
    """Return the residual that the tip may have in directions in which it cannot move."""
    query, kinematics = path.query, path.chain.kinematics
    if not kinematics.is_short:
        return MAX_RESIDUAL
    query = query.loosened if query.forgives else query
    allowed = math.hypot(query.position_tolerance / kinematics.size, query.orientation_tolerance)
    return max(allowed, MAX_RESIDUAL)


def _rank(path: TipPath) -> int:
    kinematics = path.chain.kinematics
    return kinematics.clear_rank if kinematics.is_short else kinematics.generic_rank


def _perturbed(path: TipPath, point: FloatArray) -> Iterator[_Start]:
    """Yield starts at and next to a point.

    Some have a lower rank, for a path that never leaves the singularity, as when a wrist stays
    aligned. The arm is then redundant, and an offset would decide its self-motion at random.
    """
    kinematics, q, rank = path.chain.kinematics, point[:-1], _rank(path)
    _, sigma, directions = np.linalg.svd(path.query.linearised(q)[1])
    rank_here = min(max(int(rank_of(sigma)), 1), rank)
    yield _Start(point, NO_OFFSET, rank_here)
    sigma = np.append(sigma, np.zeros(len(q) - len(sigma)))
    missed, random = residuals(path, point[None])[0], np.random.default_rng(0)
    is_rounded = path.query.forgives and kinematics.is_rounded
    # A single joint keeps an arm in its plane of symmetry, which a mixture would break.
    mixtures = np.vstack(
        [np.eye(len(q))[:_MAX_SINGLES], random.uniform(-1, 1, (_MIXTURES, len(q)))]
    )
    for trial, mixture in enumerate(mixtures):
        size = (
            _ROUNDED_OFFSET if is_rounded and trial >= len(mixtures) - _MIXTURES // 2 else _OFFSET
        )
        most = _PERTURBATIONS[trial % len(_PERTURBATIONS)] * math.sqrt(size)
        # If the other end is singular too, an offset that is left there causes a self-motion.
        fade = _LEAST_FADE * (1 - 2 * point[-1]) * (trial % 2)
        sizes = size / np.maximum(sigma, size / most)
        change = directions @ mixture * sizes @ directions * kinematics.joint_scale
        for sign in (1, -1):
            for share in sign * 0.5 ** np.arange(12):
                first = _within_limits(kinematics, point, share * change)
                error = residuals(path, first[None])[0] - missed
                if math.hypot(*error) * max(kinematics.size, 1.0) < 3 * size:
                    offset = _offset(kinematics, error + missed, fade, point[-1])
                    yield _Start(first, offset, rank)
                    if trial < rank - rank_here - 1:
                        yield _Start(first, offset, rank - 1 - trial)
                    break


def _hopped(path: TipPath, point: FloatArray) -> Iterator[_Start]:
    """Yield starts beyond the singularities next to a point, with the tip nearly in its place.

    Each moves one joint, and the others make up for it. Across a singularity, the determinant of
    the Jacobian has the other sign.
    """
    kinematics, q, rank = path.chain.kinematics, point[:-1], _rank(path)
    jacobian = path.query.linearised(q)[1]
    left, _, right = np.linalg.svd(jacobian)
    in_place = np.eye(len(q)) - np.linalg.pinv(jacobian[:3], _WEAK) @ jacobian[:3]
    directions = in_place[in_place.diagonal() > _WEAK]
    directions *= kinematics.joint_scale / np.abs(directions).max(axis=1, keepdims=True)

    def crosses(first: FloatArray) -> bool:
        beyond = left.T[:rank] @ path.query.linearised(first[:-1])[1] @ right[:rank].T
        return bool(np.linalg.det(beyond) < 0)

    ladders = [
        filter(crosses, [_within_limits(kinematics, point, hop * direction) for hop in _HOPS])
        for direction in (*directions, *-directions)
    ]
    for _ in range(_HOPS_TRIED):
        for first in (first for ladder in ladders for first in itertools.islice(ladder, 1)):
            error = residuals(path, first[None])[0]
            if math.hypot(*error[:3]) * kinematics.size < _MAX_HOP_DISTANCE:
                rate = max(path.length / (_FADE * max(math.hypot(*error), _OFFSET)), _LEAST_FADE)
                yield _Start(first, _offset(kinematics, error, rate, point[-1]), rank)


def _within_limits(chain: SerialChain, point: FloatArray, change: FloatArray) -> FloatArray:
    """Return a point with its joints changed, each the other way if it would pass a limit."""
    q = point[:-1] + change
    is_out = (q < chain.lower) | (q > chain.upper)
    return np.append(np.where(is_out, point[:-1] - change, q), point[-1])


def _offset(chain: SerialChain, error: FloatArray, fade_rate: float, s: float) -> FloatArray:
    return np.array([*-error[:3] * chain.size, *-error[3:], fade_rate, s])


def _biases(path: TipPath, q: FloatArray, span: tuple[float, float]) -> Iterator[FloatArray]:
    """Yield null-space biases: the path's own, plus pushes off the limits and to either side."""
    kinematics, random = path.chain.kinematics, np.random.default_rng(0)
    units, own = kinematics.joint_scale, path.bias * np.sign(span[1] - span[0])
    inwards = 1.0 * (q - kinematics.lower < _NEAR_LIMIT * units)
    inwards -= kinematics.upper - q < _NEAR_LIMIT * units
    for trial in itertools.count():
        push = _PUSHES[trial // 3 % len(_PUSHES)] if len(q) > _rank(path) else 0.0
        sideways = random.normal(size=len(q)) * (inwards == 0) * (trial // 9)
        yield own + push * (inwards + sideways) * units
