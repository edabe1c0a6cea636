"""Smooth joint paths through the points of a trace."""

from itertools import pairwise

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.ik.tolerances import CONVERGED
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.trajectory.cartesian.continuation import MAX_RESIDUAL
from robokin_ros.trajectory.cartesian.starts import residuals
from robokin_ros.trajectory.cartesian.stencil import with_derivatives
from robokin_ros.trajectory.cartesian.tip_path import TipPath
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline
from robokin_ros.trajectory.splines.sampling import subdivide

_ACCURACY = 4e-7  # [m] and [rad] by which the spline may take the tip farther off than the points.
_FIRST_PIECES = 8  # For each turn of an arc.
_CHECKS = 4  # In each piece.
_MAX_RATE = 2.0  # Of the joints by the parameter, over its mean. Beyond that the tip slows down.
_MAX_JERK = 300.0  # Of the joints' third derivative at a bend, over their mean rate.
_MAX_BENDS = 200  # Only the sharpest count, which bounds the work.
# The least angle [rad] between the chords to either side of a corner, and that of one at which the
_CORNER, _SLIGHT_CORNER = 0.5, 0.1  # tip clearly starts or stops.
_CORNER_REACH = 0.05  # Of those chords, as a share of the joint path.
_SHORTEST_PATH = 2e-3  # In the joints' units. A spline rounds off a shorter one.
_STILL = 0.3  # At a corner the tip moves at less than this share of its mean rate, on one side.


def fit_splines(path: TipPath, points: FloatArray, offset: FloatArray) -> list[Spline] | None:
    """Return q(u), for u from 0 to 1, between each two corners; None if the tip would stray.

    Args:
        path: What the tip must follow.
        points: As in `Trace`, as is the offset.
        offset: Of the tip's path.
    """
    kinematics, splines = path.chain.kinematics, []
    points = points.copy()
    points[:, :-1] = points[:, :-1].clip(kinematics.lower, kinematics.upper)
    corners = _corners(points / np.append(kinematics.joint_scale, 1.0))
    for first, last in pairwise([0, *corners, len(points) - 1]):
        if (spline := _fit(path, points[first : last + 1], offset)) is None:
            return None
        splines.append(spline)
    return splines


def _corners(points: FloatArray) -> list[int]:
    """Return the indices at which a self-motion begins or ends, where the arm has to rest."""
    along = np.append(0.0, np.linalg.norm(np.diff(points[:, :-1], axis=0), axis=1).cumsum())
    inner = np.flatnonzero(np.minimum(along, along[-1] - along) > _SHORTEST_PATH)
    if not len(inner):
        return []
    reach = np.minimum(along[inner], along[-1] - along[inner]).clip(0, _CORNER_REACH * along[-1])
    before, after = (
        np.column_stack([np.interp(along[inner] + way, along, column) for column in points.T])
        - points[inner]
        for way in (-reach, reach)
    )
    chords = [way[:, :-1] / np.linalg.norm(way[:, :-1], axis=1)[:, None] for way in (before, after)]
    angles = np.linalg.norm(chords[0] + chords[1], axis=1)
    slower, faster = np.sort(np.abs([before[:, -1], after[:, -1]]) * along[-1] / reach, axis=0)
    least = np.where(faster > _STILL + 10 * slower, _SLIGHT_CORNER, _CORNER)
    share, done = along[inner] / along[-1], points[inner, -1]
    sides = (done - points[0, -1]) / share, (points[-1, -1] - done) / (1 - share)
    angles[(np.min([slower, *sides], axis=0) > _STILL) | ~(angles > least)] = 0.0
    if not angles.any():
        return []
    corner = int(inner[angles.argmax()])
    later = [corner + each for each in _corners(points[corner:])]
    return [*_corners(points[: corner + 1]), corner, *later]


def _fit(path: TipPath, points: FloatArray, offset: FloatArray) -> Spline | None:
    """Interpolate as few of the points as keep the tip on its path.

    With few knots the spline is smoother than the trace, which bends sharply at a corner.
    """
    kinematics, u = path.chain.kinematics, _parameter(path, points)
    allowed = _misses(path, points, offset).max() + _ACCURACY
    chosen = _nearest(u, np.linspace(0.0, 1.0, _FIRST_PIECES * path.curve.turns + 1))
    while True:
        knots = u[chosen]
        states = with_derivatives(knots, points[chosen])
        _keep_within_limits(kinematics, knots, states[:, :, :-1])
        spline = Spline.through(knots, states)
        checks = subdivide(knots, np.full(len(knots) - 1, _CHECKS))[:-1]
        misses = _misses(path, spline.sample(checks)[POSITION], offset).reshape(-1, _CHECKS)
        is_off = misses.max(axis=1) > allowed
        # A piece takes its derivatives from its neighbours, so these must not be much longer.
        widths = np.diff(knots) / (1 + is_off)
        shortest = np.minimum(np.append(widths[1:], 1.0), np.append(1.0, widths[:-1]))
        middles = (knots[1:] + knots[:-1])[is_off | (widths > 3 * shortest)] / 2
        refined = np.union1d(chosen, _nearest(u, middles))
        if not is_off.any() or len(refined) == len(chosen):
            is_near = misses.max() <= allowed + MAX_RESIDUAL
            return Spline.through(knots, states[:, :, :-1]) if is_near else None
        chosen = refined


def _parameter(path: TipPath, points: FloatArray) -> FloatArray:
    """Return each point's u. It grows with s, except where the joints need more time than that."""
    steps = np.diff(points[:, :-1], axis=0) / path.chain.kinematics.joint_scale
    lengths = np.maximum(np.linalg.norm(steps, axis=1), CONVERGED)
    for_rate = lengths / (_MAX_RATE * lengths.sum())
    jerk = _MAX_JERK * lengths.sum() * path.curve.turns**2
    for_bends = lengths * np.cbrt(_squared_curvature(steps, lengths) / jerk)
    needs = np.array([np.diff(points[:, -1]), for_rate, for_bends])
    u = np.append(0.0, np.linalg.norm(needs, 4, axis=0).cumsum())  # A smooth maximum.
    return u / u[-1]


def _squared_curvature(steps: FloatArray, lengths: FloatArray) -> FloatArray:
    """Return κ² at each step of a polygon, with every bend spread out to either side.

    At the speed v a bend causes the jerk κ² v³. It is spread as 1 / (r² + d²) over the distance d,
    where r is its radius, so that slowing down for it takes no greater jerk.
    """
    along = lengths.cumsum()
    angles = np.linalg.norm(np.diff(steps / lengths[:, None], axis=0), axis=1)
    radii = (lengths[1:] + lengths[:-1]) / 2 / np.maximum(angles, CONVERGED)
    bends = np.argsort(radii)[:_MAX_BENDS]
    distances = (along - lengths / 2)[:, None] - along[bends]
    return (angles[bends] / np.pi / (radii[bends] ** 2 + distances**2)).sum(axis=1)


def _nearest(values: FloatArray, wanted: FloatArray) -> IntArray:
    """Return the sorted indices of those rising values that lie nearest some others."""
    return np.unique(np.interp(wanted, values, np.arange(len(values))).round().astype(np.int64))


def _misses(path: TipPath, points: FloatArray, offset: FloatArray) -> FloatArray:
    """Return how far the tip is from its path: the distance [m] or the angle [rad], if greater."""
    points = np.column_stack([points[:, :-1], points[:, -1].clip(0, 1)])
    errors = residuals(path, points, offset).reshape(-1, 2, 3)
    return (np.linalg.norm(errors, axis=2) * [path.chain.kinematics.size, 1.0]).max(axis=1)


def _keep_within_limits(chain: SerialChain, knots: FloatArray, states: FloatArray) -> None:
    """Reduce the derivatives in (3, knots, joints) states until no quintic can pass a limit.

    A quintic stays between its Bézier points. Next to a knot, in a piece that reaches over h, they
    are q + h q' / 5 and q + 2 h q' / 5 + h² q'' / 20.
    """
    q, dq, ddq = states
    widths = np.diff(knots)[:, None]
    sides = (slice(None, -1), widths), (slice(1, None), -widths)
    for rows, h in sides:
        bounds = [(limit - q[rows]) * 5 / (2 * h) for limit in (chain.lower, chain.upper)]
        dq[rows] = dq[rows].clip(np.minimum(*bounds), np.maximum(*bounds))
    for rows, h in sides:
        reached = q[rows] + 2 * h * dq[rows] / 5
        ddq[rows] = ddq[rows].clip(*((b - reached) * 20 / h**2 for b in (chain.lower, chain.upper)))
