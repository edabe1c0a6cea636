"""Self-motions: the continua of configurations that keep the tip at one target.

They form manifolds, as in Burdick, "On the inverse kinematics of redundant manipulators:
characterization of the self-motion manifolds", IEEE ICRA, 1989. The public API calls one a family,
and its dimension `freedom`. Lengths in joint space are in radians, or in the arm's size.
"""

from dataclasses import replace

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.ik.joint_wrapping import ROUNDING
from robokin_ros.ik.numeric.continuation import MAX_STEP, follow, mark_on_curve
from robokin_ros.ik.query import Query
from robokin_ros.kinematics.serial_chain import SerialChain

_NEARLY_NULL = 1e-5  # Above the rank threshold, since a singular root has only half its digits.
_NO_MOTION = 1e-6  # Stands in for the largest singular value where even that one is noise.
_TRIAL_STEP = 0.05  # Long enough for Newton's method to undo it where the direction leads nowhere.
_INDEPENDENT = 0.3  # Of the largest singular value. Curvature alone gives the moves far less.
_MAX_POINTS = 2000  # Of a curve: some thirty full turns of a joint.
MAX_LIMIT = 50  # A limit beyond so many radians or arms stands for "no limit".
FULL_TURN = 2 * np.pi - 1e-9  # Admits limits of ±π in rounded digits.
DISTINCT = 1e-3  # Rows that were found by different routes are the same unless this far apart.


def tangents(chain: SerialChain, q: FloatArray) -> FloatArray:
    """Return a basis of the directions in which q can move a finite way with the tip at rest.

    At a singularity the Jacobian has null directions that lead nowhere, as for a stretched arm,
    so each is tried. The basis has the shape (dimension, n).
    """
    null = _null_space(chain, q)
    if len(null) == len(q) - chain.generic_rank:
        return null
    moves = _free_moves(chain, q, null)
    if not len(moves):
        return moves
    # Curves that cross at q would span a plane, so count dimensions a step further on.
    onward = q + moves[0] * chain.joint_scale
    sigma = np.linalg.svd(_free_moves(chain, onward, _null_space(chain, onward)), compute_uv=False)
    dimension = int(np.sum(sigma > _INDEPENDENT * sigma[:1]))
    if dimension <= 1:
        return moves[:1] / np.linalg.norm(moves[0])
    return null[-dimension:]


def _null_space(chain: SerialChain, q: FloatArray) -> FloatArray:
    _, sigma, directions = np.linalg.svd(chain.scaled_jacobians(q))
    return directions[np.sum(sigma > _NEARLY_NULL * max(sigma.max(initial=0), _NO_MOTION)) :]


def _free_moves(chain: SerialChain, q: FloatArray, null: FloatArray) -> FloatArray:
    """Step from q along null directions and back to its pose; return the steps that survive."""
    mixes = np.random.default_rng(0).normal(size=(3 * max(len(null) - 1, 0), len(null)))
    directions = np.vstack([null, mixes @ null / np.linalg.norm(mixes, axis=1, keepdims=True)])
    starts = q + _TRIAL_STEP * np.vstack([directions, -directions]) * chain.joint_scale
    query = Query(chain, chain.poses(q), q)
    moves = chain.differences(q, query.roots_from(starts))
    lengths = np.linalg.norm(moves, axis=1)
    kept = np.flatnonzero((lengths > 0.4 * _TRIAL_STEP) & (lengths < 2 * _TRIAL_STEP))
    # A step may only have met an isolated neighbour, and then there is no root halfway.
    middles, exact = query.converged(q + moves[kept] / 2 * chain.joint_scale)
    offsets = np.linalg.norm(chain.differences(q, middles) - moves[kept] / 2, axis=1)
    kept = kept[exact & (offsets < lengths[kept] / 4)]
    return moves[kept[np.argsort(np.abs(lengths[kept] - _TRIAL_STEP))]]


class SelfMotionCurve:
    """A self-motion of one dimension, traced through a root with the limits ignored."""

    def __init__(self, query: Query, q: FloatArray, tangent: FloatArray) -> None:
        # A target may be just off what the arm can do; the self-motion is that of the pose reached.
        exact = query.residuals(q[None])[0] < ROUNDING
        self._query = query if exact else replace(query, pose=query.chain.poses(q))
        self.points, self._closed = self._follow(q, tangent)
        if not self._closed:
            self.points = np.vstack([self._follow(q, -tangent)[0][:0:-1], self.points])

    def contains(self, rows: FloatArray) -> BoolArray:
        """Return which rows lie on the curve."""
        marks = np.empty(len(rows), bool)
        mark_on_curve(self._query.packed_chain(), self.points, rows, marks)
        return marks

    def segments(self) -> list["CurveSegment"]:
        """Return the connected parts that lie within the limits."""
        query, points = self._query, self.points.copy()
        excess = query.wrapped(points)[1]
        inside = excess <= ROUNDING
        # Pulling near points inside ends each segment at its limit, and finds very short ones.
        near = np.flatnonzero(~inside & (excess < MAX_STEP))
        pulled, exact = query.converged(points[near], bounded=True)
        moved = np.linalg.norm(query.chain.differences(points[near], pulled), axis=1)
        exact &= moved < 1.5 * MAX_STEP
        points[near[exact]], inside[near[exact]] = pulled[exact], True
        joined = inside[:-1] & inside[1:] & ~self._crosses_stop(points)
        if joined.all() and inside.all():
            return [CurveSegment(query, points, self._closed)]
        runs = np.split(np.arange(len(points)), np.flatnonzero(~joined) + 1)
        runs = [run for run in runs if inside[run[0]]]
        if self._closed and inside[0] and len(runs) > 1:
            runs[0] = np.concatenate([runs.pop(), runs[0]])
        return [CurveSegment(query, points[run], False) for run in runs]

    def _crosses_stop(self, points: FloatArray) -> BoolArray:
        """Mark the steps that jump the gap of a joint whose range is short of a full turn."""
        chain = self._query.chain
        stopped = chain.periodic & (chain.upper - chain.lower < FULL_TURN)
        jumps = np.abs(np.diff(self._query.wrapped(points)[0], axis=0)) > np.pi
        return np.sum(jumps & stopped & self._query.limited, axis=1) > 0

    def _follow(self, q: FloatArray, direction: FloatArray) -> tuple[FloatArray, bool]:
        chain, curve = self._query.chain, np.empty((_MAX_POINTS, len(q)))
        curve[0] = q
        limits = np.abs(np.nan_to_num([chain.lower, chain.upper], posinf=0, neginf=0)).max(axis=0)
        bounds = np.maximum(np.minimum(limits, MAX_LIMIT * chain.joint_scale), np.abs(q))
        bounds += np.where(chain.angular, 2 * np.pi, 2 * chain.size)
        packed, pose = chain.packed_unlimited, self._query.pose
        count, closed = follow(packed, pose, np.array(direction), bounds, curve)
        return curve[:count].copy(), closed


class CurveSegment:
    """A connected part of a curve, within limits."""

    def __init__(self, query: Query, points: FloatArray, closed: bool) -> None:
        self._query, self._closed = query, closed
        steps = np.vstack([0 * points[:1], query.chain.differences(points[:-1], points[1:])])
        self._points = points[0] + np.cumsum(steps, axis=0) * query.chain.joint_scale
        self._arc_lengths = np.cumsum(np.linalg.norm(steps, axis=1))

    @property
    def length(self) -> float:
        """The arc length in joint space."""
        return float(self._arc_lengths[-1])

    def sample(self, count: int, *, ends: bool) -> FloatArray:
        """Return (count, n) evenly spaced rows in order; with `ends`, from limit to limit."""
        if ends and count > 1:
            shares = np.linspace(0, 1, count, endpoint=not self._closed)
        else:
            shares = (np.arange(count) + 0.5) / count
        arc_lengths = shares * self.length
        guesses = [np.interp(arc_lengths, self._arc_lengths, joint) for joint in self._points.T]
        rows, exact = self._query.converged(np.column_stack(guesses), bounded=True)
        nearest = np.minimum(np.searchsorted(self._arc_lengths, arc_lengths), len(self._points) - 1)
        return np.where(exact[:, None], rows, self._points[nearest])


def farthest_points(chain: SerialChain, rows: FloatArray, count: int) -> list[int]:
    """Return the indices of up to `count` distinct rows: the first, then always the farthest."""
    picked, distances = [0], np.full(len(rows), np.inf)
    while len(picked) < count:
        from_last = np.linalg.norm(chain.differences(rows[picked[-1]], rows), axis=1)
        distances = np.minimum(distances, from_last)
        if distances.max() < DISTINCT:
            break
        picked.append(int(distances.argmax()))
    return picked
