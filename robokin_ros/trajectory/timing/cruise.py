"""A trapezoid or a double S along a path: from the limits of the joints and the tip to bounds on s.

With a prime for a derivative by s, a joint has the velocity q' ṡ, the acceleration q' s̈ + q'' ṡ²,
and the jerk q' s⃛ + 3 q'' ṡ s̈ + q''' ṡ³. On a curved path the terms share a limit, so a higher
cruising speed leaves less for the ramps. Several shares are tried, and the quickest is taken.
"""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.splines.sampling import subdivide
from robokin_ros.trajectory.timing.double_s import Bounds, double_s
from robokin_ros.trajectory.timing.tool_path import tool_derivatives

_SAMPLES = 64  # Of each piece, at least.
_SPEED_SHARES = np.append(1 - np.array([0, 0.02, 0.05]), 0.9 ** np.arange(1, 20))[:, None, None]
_ACCELERATION_SHARES = 0.7 ** np.arange(6)
_BLEND_SHARES = 2  # The arm comes into a blend at speed, so only the highest shares suit one.
_MULTIPLES = (1.0, 3.0, np.inf)
_TINY = 1e-40  # Stands for a derivative of zero, by which a limit is divided.


def cruise_along(section: Section, limits: SegmentLimits, duration: float = 0.0) -> Spline:
    """Return s(t), with a cruising speed for each piece: the fastest, or one of a duration [s]."""
    keeps_speed = bool(np.isfinite(limits.tool[0, 0]))
    return double_s(piece_bounds(section, limits), duration, keeps_speed)


def piece_bounds(section: Section, limits: SegmentLimits) -> list[Bounds]:
    """Return bounds on s under which each piece keeps its limits, wherever the ramps fall.

    The longer a piece may cruise, the more a high speed is worth. That depends on how fast its
    neighbours are, so the shares are chosen for a few multiples of its length.
    """
    lengths = np.diff(section.breaks)
    choices = [_choices(section, limits.rows(np.array([k])), k) for k in range(len(lengths))]

    def quickest(multiple: float) -> list[Bounds]:
        return [
            Bounds(length, *_quickest(min(multiple * length, section.length), *rates))
            for length, rates in zip(lengths.tolist(), choices, strict=True)
        ]

    if len(lengths) == 1:
        return quickest(1.0)
    return min(map(quickest, _MULTIPLES), key=lambda pieces: double_s(pieces).duration)


def _choices(section: Section, limits: SegmentLimits, piece: int) -> FloatArray:
    """Return (3, choices) bounds on the velocity, the acceleration and the jerk of s."""
    path, (start, end) = section.path, section.breaks[piece : piece + 2]
    first, last = np.searchsorted(path.times, (start, end))
    knots = np.concatenate([[start], path.times[first + 1 : last], [np.nextafter(end, start)]])
    s = subdivide(knots, np.maximum(_SAMPLES * np.diff(knots) / (end - start), 2))
    d1, d2, d3 = np.maximum(np.abs(path.derivative.sample(s)).reshape(3, -1), _TINY)
    velocity, acceleration, jerk = np.tile(limits.joint_rates[:, 0], len(s))
    fastest = min((velocity / d1).min(), np.sqrt((acceleration / d2).min()))
    fastest = min(fastest, np.cbrt((jerk / d3).min()))
    tool_speed, tool_acceleration = limits.tool[0]
    if limits.bounds_tool:
        speed, along, across = np.maximum(np.abs(tool_derivatives(limits, path.sample(s))), _TINY)
        bend = np.hypot(along, across).max()
        fastest = min(fastest, tool_speed / speed.max(), np.sqrt(tool_acceleration / bend))

    def ramps(v: FloatArray) -> FloatArray:
        """Return the s̈ that remains at each of the speeds."""
        by_joints = ((acceleration - d2 * v**2) / d1).min(axis=-1)
        if np.isinf(tool_acceleration):
            return by_joints
        left = np.sqrt(np.maximum(tool_acceleration**2 - (across * v**2) ** 2, 0))
        return np.minimum(by_joints, ((left - along * v**2) / speed).min(axis=-1))

    # Nothing faster can be reached, so the shares need not look there.
    fastest = min(fastest, np.sqrt(2 * section.length * ramps(np.zeros(1))))
    if np.isinf(fastest) or not np.isfinite(ramps(np.zeros(1))):
        return np.array([[fastest], [np.inf], [(jerk / d1).min()]])
    v = fastest * _SPEED_SHARES[: _BLEND_SHARES if piece in section.blends else None]
    a = np.maximum(ramps(v), _TINY)
    j = np.full_like(a, np.inf)
    if np.isfinite(jerk).any():
        a = a * _ACCELERATION_SHARES
        j = np.maximum(((jerk - d3 * v**3 - 3 * d2 * v * a[:, :, None]) / d1).min(axis=-1), _TINY)
    return np.reshape(np.broadcast_arrays(v[:, 0], a, j), (3, -1))


def _quickest(length: float, v: FloatArray, a: FloatArray, j: FloatArray) -> list[float]:
    """Return those of the bounds under which a double S over a length takes least time."""
    best = _duration(length, v, a, j).argmin() if len(v) > 1 else 0
    return [float(rate[best]) for rate in (v, a, j)]


def _duration(length: float, v: FloatArray, a: FloatArray, j: FloatArray) -> FloatArray:
    rise = a / j
    with_plateau = 2 * length / (rise + np.sqrt(rise**2 + 4 * length / a))
    peak = np.where(with_plateau >= a * rise, with_plateau, np.cbrt(length**2 * j / 4))
    peak = np.minimum(peak, v)
    return length / peak + np.where(peak >= a * rise, peak / a + rise, 2 * np.sqrt(peak / j))
