"""The time-optimal scaling of a path, by reachability analysis.

See H. Pham and Q.-C. Pham, "A New Approach to Time-Optimal Path Parameterization Based on
Reachability Analysis", IEEE Transactions on Robotics 34(3), 2018. The unknown is x = ṡ² on a grid.
Between two grid points s̈ is constant, so every acceleration is linear in the x of both. The limits
are imposed at both ends of each interval. A backward pass finds the highest x from which the arm
can still stop, and a forward pass accelerates as hard as that allows.

An effort is linear in s̈ and x too, but gravity adds an offset: τ = M q' s̈ + (M q'' + C q') x + g.
"""

from functools import reduce

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, kernel
from robokin_ros.trajectory.efforts import LEAST_ROOM, EffortLimits
from robokin_ros.trajectory.motion_limits import EPSILON
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.composition import compose
from robokin_ros.trajectory.splines.phases import spline_of_phases
from robokin_ros.trajectory.splines.piecewise import POSITION, VELOCITY, Spline
from robokin_ros.trajectory.splines.sampling import subdivide
from robokin_ros.trajectory.timing.cruise import cruise_along
from robokin_ros.trajectory.timing.time_scaling import MIN_DURATION
from robokin_ros.trajectory.timing.tool_path import tool_derivatives

_INTERVALS = 150  # Of the grid, at least. The time that is lost falls in proportion to them.
_PER_BEND = 20  # Further intervals for each radian by which the path bends.
# With effort limits each interval is cut up: into some pieces at least, and into more for each
# radian that a joint moves, and for each change by a factor of e in what gravity leaves of a limit.
_MIN_PIECES, _PER_TRAVEL, _PER_ROOM = 3, 100, 150
_MAX_INTERVALS = 200_000  # Bounds the memory for a path of very many waypoints.
_END_REFINEMENT = 2.0 ** -np.arange(1, 9)  # A ramp may be far shorter than an interval.
_MIDDLE = 2  # The probes of an interval are its start, its end and its middle.
_TOLERATED = 2e-4  # Relative excess of x, which is left to the scaling of the whole motion.
# The bound on the norm of the tip's acceleration is a circle. The polygon inside it has its corners
# along and across the path, and costs at most 0.5% of the acceleration in between.
_SIDES = 32
_NORMALS = (np.arange(_SIDES // 2) + 0.5) * 2 * np.pi / _SIDES - np.pi / 2


def optimal_along(section: Section, limits: SegmentLimits) -> Spline:
    """Return the fastest s(t)."""
    path = section.path
    if section.is_joint_line and not limits.bounds_tool:
        trapezoid = cruise_along(section, limits)  # The exact answer, if the efforts allow it.
        if not limits.efforts or _is_within(limits, compose(path, trapezoid)):
            return trapezoid
    grid = _grid(path, limits.chain.kinematics.joint_scale)
    if limits.efforts:
        grid = _finer_grid(grid, path, limits.efforts)
    steps = np.diff(grid)
    middles = grid[:-1] + steps / 2
    limits = limits.rows(section.pieces_at(middles))
    probes = np.column_stack([grid[:-1], np.nextafter(grid[1:], 0), middles])
    slowness, by_s, by_x, offsets = _constraints(limits, path.sample(probes.ravel()))
    most = np.maximum(slowness, MIN_DURATION / section.length) ** -2
    x = _fastest_squares(steps, most, by_s, by_x, offsets)
    # A velocity may peak between two grid points. It is cheaper to slow down there than overall.
    excess = (x[:-1] + x[1:]) / 2 / most[:, _MIDDLE]
    over = np.flatnonzero(excess > 1 + _TOLERATED)
    if len(over):
        most[over, :_MIDDLE] = np.column_stack([x[over], x[over + 1]]) / excess[over, None]
        x = _fastest_squares(steps, most, by_s, by_x, offsets)
    speeds = np.sqrt(x)
    durations = 2 * steps / (speeds[:-1] + speeds[1:])
    starts = [grid[:-1], speeds[:-1], np.diff(speeds) / durations, np.zeros_like(steps)]
    return spline_of_phases(durations, np.column_stack(starts), section.length)


def _is_within(limits: SegmentLimits, spline: Spline) -> bool:
    """Whether a motion along a section of one piece keeps the limits on its rates and efforts."""
    rows = limits.rows(np.zeros(len(spline.coefficients), int))
    return bool(rows.scale_factors(spline).max() <= 1 + EPSILON)


def _constraints(limits: SegmentLimits, states: FloatArray) -> tuple[FloatArray, ...]:
    """Return 1 / ṡ at the velocity limits; and each row's factors on s̈ and on x, and its offset.

    `states` holds q, q' and q'' at three probes of each interval, and the results have the shapes
    (intervals, 3) and (intervals, 3, rows). A row is an acceleration or an effort, divided by its
    limit.
    """
    by_s, by_x = states[VELOCITY:].reshape(2, len(limits.speed), 3, -1)
    velocity, acceleration, _ = limits.joint_rates[:, :, None]
    slowness = reduce(np.maximum, (np.abs(by_s) / velocity).T).T  # Faster than max(axis=2).
    by_s, by_x = by_s / acceleration, by_x / acceleration
    if limits.bounds_tool:
        speed, along, across = tool_derivatives(limits, states).reshape(3, -1, 3, 1)
        slowness = np.maximum(slowness, speed[:, :, 0] / limits.tool[:, :1])
        radius = limits.tool[:, 1, None, None] * np.cos(np.pi / _SIDES)
        cosines, sines = np.cos(_NORMALS) / radius, np.sin(_NORMALS) / radius
        by_s = np.concatenate([by_s, speed * cosines], axis=2)
        by_x = np.concatenate([by_x, along * cosines + across * sines], axis=2)
    offsets = np.zeros(by_s.shape)
    if limits.efforts:
        q, slope = states[POSITION], states[VELOCITY]
        _, inertia = limits.efforts.shares(np.array([q, 0 * slope, slope]))
        held, bend = limits.efforts.shares(states)
        shape, squares = (len(limits.speed), 3, -1), limits.speed[:, None, None] ** 2
        by_s = np.concatenate([by_s, inertia.reshape(shape) / squares], axis=2)
        by_x = np.concatenate([by_x, bend.reshape(shape) / squares], axis=2)
        offsets = np.concatenate([offsets, held.reshape(shape)], axis=2)
    return slowness, by_s, by_x, offsets


def _grid(path: Spline, joint_scale: FloatArray) -> FloatArray:
    """Return values of s that include the path's knots, and lie closer where it bends."""
    lengths = np.diff(path.times)
    slopes = (path.extremes.peak_velocity / joint_scale).max(axis=1)
    curvatures = (path.extremes.peak_acceleration / joint_scale).max(axis=1)
    bends = np.minimum(curvatures * lengths / np.maximum(slopes, np.finfo(float).tiny), np.pi)
    pieces = _INTERVALS * lengths / path.duration + _PER_BEND * bends
    grid = subdivide(path.times, pieces * _MAX_INTERVALS / max(pieces.sum(), _MAX_INTERVALS))
    ends = grid[1] * _END_REFINEMENT, grid[-1] - (grid[-1] - grid[-2]) * _END_REFINEMENT
    return np.union1d(grid, np.concatenate(ends))


def _finer_grid(grid: FloatArray, path: Spline, efforts: EffortLimits) -> FloatArray:
    """Add points where the efforts change: an interval gets the s̈ that its worse end allows."""
    states = path.sample(grid)
    room = np.maximum(1 - np.abs(efforts.gravity_shares(states)), LEAST_ROOM)
    travel = np.abs(np.diff(states[POSITION], axis=0)) / efforts.chain.kinematics.joint_scale
    pieces = (_PER_TRAVEL * travel + _PER_ROOM * np.abs(np.diff(np.log(room), axis=0))).max(axis=1)
    pieces = np.maximum(pieces, _MIN_PIECES)
    return subdivide(grid, pieces * _MAX_INTERVALS / max(pieces.sum(), _MAX_INTERVALS))


@kernel
def _fastest_squares(
    steps: FloatArray, most: FloatArray, by_s: FloatArray, by_x: FloatArray, offsets: FloatArray
) -> FloatArray:
    """Return the highest x at each grid point, from rest to rest.

    Args:
        steps: (N,) the length of each interval.
        most: (N, 3) the bound on x at its probes, of which only the two ends count here.
        by_s: (N, 3, rows). At both ends, |by_s s̈ + by_x x + offset| must not exceed 1.
        by_x: Likewise.
        offsets: Likewise. Each lies between −1 and 1, so that the arm can rest anywhere.
    """
    count, _, rows = by_s.shape
    x = np.zeros(count + 1)
    for i in range(1, count):
        x[i] = min(most[i - 1, 1], most[i, 0])
    first, second = np.zeros((count, 2 * rows)), np.zeros((count, 2 * rows))
    shift = np.zeros((count, 2 * rows))
    for i in range(count):
        for row in range(2 * rows):
            end = row // rows
            rate, bend = by_s[i, end, row % rows] / (2 * steps[i]), by_x[i, end, row % rows]
            a, b = bend * (1 - end) - rate, bend * end + rate
            offset = offsets[i, end, row % rows]
            if a * b >= 0:
                # Where a joint reverses, a higher x here would force a lower one next. To bound
                # both alike costs next to nothing, and keeps the greedy passes optimal.
                if a + b != 0:
                    both = (1 - offset if a + b > 0 else 1 + offset) / abs(a + b)
                    x[i], x[i + 1] = min(x[i], both), min(x[i + 1], both)
            else:
                first[i, row], second[i, row] = abs(a), abs(b)
                shift[i, row] = offset if a > 0 else -offset
    for i in range(count - 1, -1, -1):
        x[i] = _highest_start(first[i], second[i], shift[i], 1.0, x[i], x[i + 1])
    for i in range(count):
        x[i + 1] = _highest_start(second[i], first[i], shift[i], -1.0, x[i + 1], x[i])
    return x


@helper
def _highest_start(
    a: FloatArray, b: FloatArray, c: FloatArray, sign: float, x: float, most: float
) -> float:
    """Return the highest value up to x for which a y up to `most` has all |a x − b y ± c| ≤ 1.

    Each round finds the row that bounds y from above, and the one that needs the highest y. Where
    they conflict, x moves down to their intersection. That is Newton's method on a polygon.
    """
    for _ in range(len(a) + 2):
        offset, slope = most, 0.0  # The lowest line above y.
        for row in range(len(a)):
            room = 1 + sign * c[row]
            if b[row] * (offset + slope * x) > room + a[row] * x:
                offset, slope = room / b[row], a[row] / b[row]
        lowered = x
        for row in range(len(a)):
            gain, allowed = a[row] - b[row] * slope, 1 - sign * c[row] + b[row] * offset
            if gain * lowered > allowed:
                lowered = allowed / gain
        if lowered >= x:
            break
        x = lowered
    return x
