"""The search for traces of the joint path: from many starts, within a budget of steps."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.kinematics.serial_chain import SerialChain, rank_of
from robokin_ros.trajectory.cartesian.arclength import trace
from robokin_ros.trajectory.cartesian.continuation import MAX_RESIDUAL
from robokin_ros.trajectory.cartesian.line import line
from robokin_ros.trajectory.cartesian.starts import NO_OFFSET, Start, biases, hopped, perturbed
from robokin_ros.trajectory.cartesian.tip_path import TipPath

_MAX_ATTEMPTS, _BUDGET = 1000, 7000  # Steps of one trace and of a search, for each turn of an arc.
_UNBOUNDED_BUDGET = 2500  # Of a search without the limits, which only explains a refusal.
_SPARE_ATTEMPTS = 100  # A trace that takes so many more than one that has arrived is not shorter.
_POSTURES, _POSTURE_STEP = 8, 0.4  # Along a self-motion, to either side, in the joints' units.

_Trial = TypeVar("_Trial")
Span = tuple[float, float]  # The values of s at which a trace starts and ends.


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


def search(path: TipPath, q: FloatArray, span: Span, *, bounded: bool = True) -> list[Trace]:
    """Return traces from some (joints,) values, the shortest first."""
    tracer = _Tracer(path, span, _BUDGET if bounded else _UNBOUNDED_BUDGET, bounded)
    return tracer.search(perturbed(path, np.append(q, span[0])), q)


def search_with_hop(path: TipPath, q: FloatArray, span: Span) -> list[Trace]:
    """Do the same from beyond a singularity that lies next to the joint values.

    Their own branch may have to swing the wrist by half a turn, where a hop of a milliradian leads
    to one that need not. The hop turns the tip by as much, but hardly moves it.
    """
    if not path.is_near_singular(q):
        return []
    traces = _Tracer(path, span, _BUDGET).search(hopped(path, np.append(q, span[0])), q)
    return [replace(each, has_hop=True) for each in traces]


def search_after_self_motion(path: TipPath, q: FloatArray, span: Span) -> list[Trace]:
    """Do the same from other postures of a redundant chain, which it takes with the tip still."""
    tracer, traces = _Tracer(path, span, _BUDGET), []
    for motion in tracer.while_affordable(sorted(_self_motions(path, q, span[0]), key=len)):
        start = Start(motion[-1], NO_OFFSET, path.regular_rank)
        for bias in itertools.islice(biases(path, motion[-1, :-1], span, repeats=1), 2):
            found = tracer.trace(start, bias)
            traces.append(replace(found, points=np.vstack([motion[:-1], found.points])))
    return traces


def _self_motions(path: TipPath, q: FloatArray, s: float) -> Iterator[FloatArray]:
    """Yield the points of ever longer self-motions at some s, to one side and to the other."""
    if len(q) <= path.regular_rank:
        return
    pose, units = path.chain.fk(q), path.chain.kinematics.joint_scale
    still = replace(path, curve=line(pose[:3, 3], pose[:3, 3]), start=pose, rotation=np.zeros(3))
    tracer = _Tracer(still, (0.0, 1.0), _BUDGET)
    _, sigma, directions = np.linalg.svd(path.jacobian(q))
    rank = min(int(rank_of(sigma)), path.regular_rank)
    for heading in (directions[-1] * units, -directions[-1] * units):
        points = np.append(q, 0.0)[None]
        for _ in range(_POSTURES):
            bias = _POSTURE_STEP * heading / np.linalg.norm(heading / units)
            found = tracer.trace(Start(np.append(points[-1, :-1], 0.0), NO_OFFSET, rank), bias)
            heading = found.points[-1, :-1] - points[-1, :-1]
            if np.linalg.norm(heading / units) < _POSTURE_STEP / 10:  # A limit has stopped it.
                break
            points = np.vstack([points, found.points[1:]])
            points[:, -1] = s
            yield points


class _Tracer:
    """Traces one path, within the limits if it is `bounded`, until its budget of steps is spent."""

    def __init__(self, path: TipPath, span: Span, budget: int, bounded: bool = True) -> None:
        kinematics, self._path, self._span = path.chain.kinematics, path, span
        self._budget, self._most = budget * path.curve.turns, _MAX_ATTEMPTS * path.curve.turns
        self._chain = kinematics.packed_weighted.copy()
        for limit in ("lower", "upper") if bounded else ():
            self._chain[limit] = kinematics.packed[limit]
        self._miss = _allowed_miss(path)

    def search(self, starts: Iterable[Start], q: FloatArray) -> list[Trace]:
        """Return a trace from each of the starts next to some joint values, the shortest first."""
        trials = zip(starts, biases(self._path, q, self._span), strict=False)
        traces = itertools.starmap(self.trace, self.while_affordable(trials))
        return sorted(traces, key=lambda each: each.travel)

    def while_affordable(self, trials: Iterable[_Trial]) -> Iterator[_Trial]:
        """Yield the trials until the budget is spent."""
        return itertools.takewhile(lambda _: self._budget > 0, trials)

    def trace(self, start: Start, bias: FloatArray) -> Trace:
        """Return the trace with a null-space bias."""
        path, end, points = self._path, self._span[1], np.empty((self._most, len(start.point)))
        points[0], length = start.point, path.length or 1.0  # A self-motion has none.
        count, attempts, has_arrived = trace(
            self._chain, start.rank, path.poses, start.offset, bias, length, end, self._miss, points
        )
        # A target just beyond a fold is as good as on it.
        has_arrived |= abs(end - points[count - 1, -1]) * length <= MAX_RESIDUAL
        self._budget -= attempts
        if has_arrived:
            self._most = min(self._most, attempts + _SPARE_ATTEMPTS)
        return Trace(path.chain.kinematics, points[:count], start.offset, bool(has_arrived))


def _allowed_miss(path: TipPath) -> float:
    """Return the residual that the tip may have in directions in which it cannot move."""
    query, kinematics = path.query, path.chain.kinematics
    if not kinematics.is_short:
        return MAX_RESIDUAL
    query = query.loosened if query.forgives else query
    allowed = math.hypot(query.position_tolerance / kinematics.size, query.orientation_tolerance)
    return max(allowed, MAX_RESIDUAL)
