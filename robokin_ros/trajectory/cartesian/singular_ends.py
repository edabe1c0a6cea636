"""Joint paths for a segment that starts or ends at a singularity, or with joints on their limits.

Of the traces that arrive, the one with the least joint motion is taken. A goal that is given as
joints has traces of its own, which run backwards and meet those from the start halfway.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.ik.numeric.least_motion import settle
from robokin_ros.ik.tolerances import DEFAULT_TOLERANCE
from robokin_ros.trajectory.cartesian.fitting import fit_splines
from robokin_ros.trajectory.cartesian.least_squares import is_on_target
from robokin_ros.trajectory.cartesian.stencil import spline_through
from robokin_ros.trajectory.cartesian.tip_path import TipPath
from robokin_ros.trajectory.cartesian.traces import (
    Span,
    Trace,
    search,
    search_after_self_motion,
    search_with_hop,
)
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline

_HOP_COST = math.pi  # In joint travel. A hop is less exact, so it must save a flip of the wrist.
_OFFSET_COST = 1e-3  # For each tolerance, so that a short hop is preferred.
_MAX_FITS = 4
_DAMPING = 1e-8  # Keeps a descent onto the path from drifting along a self-motion.
_OVERLAP = (0.15, 0.85)  # Of s. Between these, a trace from the start fades into one from the goal.
_MARGIN = 0.05  # Of s, by which both run on beyond that.
_OVERLAP_POINTS = 100  # For each turn of an arc.
_GAP_COST = 3  # Of the distance between the two, in joint travel.


def trace_to_target(path: TipPath, start: FloatArray) -> list[Spline] | None:
    """Return the joint paths from the (joints,) start, between which the arm rests, or None."""
    for found in islice(_arrivals(path, start, (0.0, 1.0)), _MAX_FITS):
        end = _settled(path, found.points[-1, :-1], 1.0)
        if path.chain.kinematics.is_short and not is_on_target(path.query, end[:-1]):
            continue
        points = _starting_at(end, found.points[::-1])[::-1]
        if splines := _fit_from(path, start, replace(found, points=points)):
            return splines
    return None


def trace_to_joints(path: TipPath, start: FloatArray, goal: FloatArray) -> list[Spline] | None:
    """Do the same as far as the goal's joint values, or their 2π-equivalents."""
    kinematics, path = path.chain.kinematics, replace(path, bias=goal - start)
    backwards = _arrivals(path, goal, (1.0, _OVERLAP[0] - _MARGIN), may_hop=False)
    if not backwards:
        return None
    forwards = _arrivals(path, start, (0.0, _OVERLAP[1] + _MARGIN))
    pairs = []
    for (ahead, first), (back, second) in product(_halfway(forwards), _halfway(backwards)):
        turns = np.round((first - second) / math.tau) * kinematics.periodic * math.tau
        gap = np.linalg.norm((first - second - turns) / kinematics.joint_scale)
        if np.all((kinematics.lower <= goal + turns) & (goal + turns <= kinematics.upper)):
            pairs.append((_cost(ahead) + _cost(back) + _GAP_COST * gap, ahead, back, turns))
    for _, ahead, back, turns in sorted(pairs, key=lambda pair: pair[0])[:_MAX_FITS]:
        points = _starting_at(np.append(goal, 1.0), back.points)[::-1] + np.append(turns, 0.0)
        joined = _joined(path, ahead.points, points)
        if splines := _fit_from(path, start, replace(ahead, points=joined)):
            return splines
    return None


def _arrivals(path: TipPath, q: FloatArray, span: Span, *, may_hop: bool = True) -> list[Trace]:
    """Return the traces from some joint values that cover a span of s, the best first."""
    traces = [each for each in search(path, q, span) if each.has_arrived]
    if may_hop and min(map(_cost, traces), default=math.inf) > _HOP_COST:
        traces += [each for each in search_with_hop(path, q, span) if each.has_arrived]
    if not traces:
        traces += [each for each in search_after_self_motion(path, q, span) if each.has_arrived]
    return sorted(traces, key=_cost)


def _cost(trace: Trace) -> float:
    """Return the joints' travel, plus a penalty if the tip strays beyond IK's tolerance."""
    excess = max(math.hypot(*trace.offset[:6]) / DEFAULT_TOLERANCE - 1, 0.0)
    return trace.travel + _HOP_COST * min(excess, 1.0) + _OFFSET_COST * excess


def _fit_from(path: TipPath, start: FloatArray, trace: Trace) -> list[Spline] | None:
    """Return the joint paths of a trace, beginning at the start itself and not next to it."""
    if not trace.has_hop:
        return fit_splines(path, _starting_at(np.append(start, 0.0), trace.points), trace.offset)
    ends = np.array([[start, trace.points[0, :-1]]])
    splines = fit_splines(path, trace.points, trace.offset)
    return splines and [Spline.through(np.array([0.0, 1.0]), ends, degree=1), *splines]


def _starting_at(first: FloatArray, points: FloatArray) -> FloatArray:
    """Put a point in the place of the first few, so that the way from it to the next is no kink."""
    distances = np.linalg.norm(points[:, :-1] - first[:-1], axis=1)
    beyond = np.flatnonzero(distances > 3 * distances[0])
    return np.vstack([first, points[beyond[0] if len(beyond) else -1 :]])


def _settled(path: TipPath, q: FloatArray, s: float) -> FloatArray:
    """Return the point of the path at s that lies next to some joint values."""
    query = path.query_at(s)
    rows, _ = query.minimised(q[None], query.per_metre, least_damping=_DAMPING)
    return np.append(settle(query, rows[0]) if query.forgives else rows[0], s)


def _halfway(traces: list[Trace]) -> Iterator[tuple[Trace, FloatArray]]:
    """Yield each trace with its joint values at s = 1/2."""
    for trace in traces:
        rising = trace.points[np.argsort(trace.points[:, -1])]
        yield trace, np.array([np.interp(0.5, rising[:, -1], each) for each in rising.T[:-1]])


def _joined(path: TipPath, first: FloatArray, second: FloatArray) -> FloatArray:
    """Return points that begin as the first and end as the second, by a self-motion on the way."""
    low, high = _OVERLAP
    s = np.linspace(low, high, _OVERLAP_POINTS * path.curve.turns)
    parts = [each[np.abs(each[:, -1] - 0.5) < high - 0.5 + 2 * _MARGIN] for each in (first, second)]
    if min(map(len, parts)) < 2:  # The path is so short that a trace covers it in one step.
        return np.vstack([first[0], second[-1]])
    old, new = (spline_through(part[:, -1], part[:, :-1]).sample(s)[POSITION] for part in parts)
    u = np.linspace(0.0, 1.0, len(s))[:, None]
    guesses = old + (new - old) * u**4 * (35 - 84 * u + 70 * u**2 - 20 * u**3)  # Flat to 3rd order.
    between = [_settled(path, guess, at) for guess, at in zip(guesses, s, strict=True)]
    return np.vstack([first[first[:, -1] < low], between[1:-1], second[second[:, -1] > high]])
