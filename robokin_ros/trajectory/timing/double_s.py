"""The double-S and the trapezoidal time scaling: speed up, cruise and slow down, within bounds.

A double S ramps the acceleration up and down at the jerk limit. Without one it is a trapezoid. See
L. Biagiotti and C. Melchiorri, "Trajectory Planning for Automatic Machines and Robots", Springer,
2008. A path may have several pieces, each with its own bounds; the acceleration is zero where they
meet, and a backward and a forward pass find the speed there.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.timing.time_scaling import MIN_DURATION

_INSTANT = 1e-6  # Of the cruise; a ramp that no limit bounds still needs a duration.
_BRIEF = 1e-3  # Of a given duration; a lower cruising speed makes no ramp shorter than this.
_USUAL_CRUISE = 1.5  # Times the mean speed, where nothing bounds it: each phase takes a third.


class Bounds(NamedTuple):
    """A piece of a path, with the bounds on the derivatives of s there. These may be infinite."""

    length: float
    velocity: float
    acceleration: float
    jerk: float


def double_s(pieces: Sequence[Bounds], duration: float = 0.0, keeps_speed: bool = False) -> Spline:
    """Return s(t) from rest to rest: the fastest, or one that takes a given longer duration [s].

    A longer duration lowers the cruising speed, and the ramps stay at their limits. A single
    trapezoid that `keeps_speed`, or has no limit on its ramps, gets longer ramps instead.
    """
    length, velocity, acceleration, jerk = pieces[0]
    if duration and len(pieces) == 1 and math.isinf(jerk):
        mean, is_unlimited = length / duration, math.isinf(acceleration)
        if is_unlimited and velocity > 2 * mean:
            velocity = _USUAL_CRUISE * mean
        if (keeps_speed or is_unlimited) and mean < velocity <= 2 * mean:
            ramp = velocity / (duration - length / velocity)
            pieces, duration = [Bounds(length, velocity, min(ramp, acceleration), jerk)], 0.0
    pieces = [finite(piece) for piece in pieces]

    def phases_at(fraction: float) -> list[tuple[float, float, float]]:
        return _phases([_slowed(piece, fraction, duration) for piece in pieces])

    def time_to_spare(fraction: float) -> float:
        return duration - sum(time for time, _, _ in phases_at(fraction))

    fraction = 1.0
    if duration and time_to_spare(1.0) > 0:
        too_slow = sum(piece.length / piece.velocity for piece in pieces) / duration
        fraction = _root(time_to_spare, too_slow, 1.0)
    return integrated(phases_at(fraction), sum(piece.length for piece in pieces))


def finite(piece: Bounds) -> Bounds:
    """Return the piece with bounds that give its cruise and its ramps a duration."""
    velocity = piece.velocity if math.isfinite(piece.velocity) else piece.length / MIN_DURATION
    if math.isfinite(piece.acceleration) or math.isfinite(piece.jerk):
        return piece._replace(velocity=velocity)
    return piece._replace(velocity=velocity, acceleration=velocity**2 / piece.length / _INSTANT)


def _slowed(piece: Bounds, fraction: float, duration: float) -> Bounds:
    """Return the piece with a fraction of its speed. Its ramps shrink, but not to mere spikes."""
    if fraction == 1:
        return piece
    length, velocity, acceleration, jerk = piece
    ramp_time = velocity / acceleration or math.sqrt(velocity / jerk)
    share = min(1.0, fraction * max(1.0, ramp_time / (_BRIEF * duration)))
    return Bounds(length, velocity * fraction, acceleration * share, jerk * share)


def junction_speeds(pieces: Sequence[Bounds]) -> list[float]:
    """Return the highest speed at the start of each piece, and the zero at the end."""
    cruising = [piece.velocity for piece in pieces]
    speeds = [0.0, *map(min, cruising, cruising[1:]), 0.0]
    for k in range(len(pieces) - 1, 0, -1):
        speeds[k] = _reachable(pieces[k], [speeds[k + 1]], speeds[k])
    for k in range(1, len(pieces)):
        speeds[k] = _reachable(pieces[k - 1], [speeds[k - 1]], speeds[k])
    return speeds


def _phases(pieces: Sequence[Bounds]) -> list[tuple[float, float, float]]:
    """Return the duration, the first acceleration and the jerk of each phase."""
    phases, speeds = [], junction_speeds(pieces)
    for piece, first, last in zip(pieces, speeds, speeds[1:], strict=False):
        peak = _reachable(piece, [first, last], piece.velocity)
        cruise = (piece.length - _ramp_length(piece, [first, last], peak)) / peak
        slowing = [(time, -start, -jerk) for time, start, jerk in _ramp(piece, peak - last)]
        phases += [*_ramp(piece, peak - first), (max(cruise, 0.0), 0.0, 0.0), *slowing]
    return phases


def _ramp(piece: Bounds, change: float) -> list[tuple[float, float, float]]:
    """Return the phases of the quickest gain in speed."""
    if change <= 0:
        return []
    if math.isinf(piece.jerk):
        return [(change / piece.acceleration, piece.acceleration, 0.0)]
    peak = min(piece.acceleration, math.sqrt(change * piece.jerk))
    rise = peak / piece.jerk
    return [(rise, 0.0, piece.jerk), (change / peak - rise, peak, 0.0), (rise, peak, -piece.jerk)]


def _ramp_length(piece: Bounds, speeds: Sequence[float], peak: float) -> float:
    """Return the distance of the ramps from each of the speeds to a higher one."""
    return sum(
        (speed + peak) / 2 * time for speed in speeds for time, _, _ in _ramp(piece, peak - speed)
    )


def _reachable(piece: Bounds, speeds: Sequence[float], wanted: float) -> float:
    """Return the wanted speed, or else the highest whose ramps to those speeds fit the piece."""

    def excess(peak: float) -> float:
        return _ramp_length(piece, speeds, peak) - piece.length

    return wanted if excess(wanted) <= 0 else _root(excess, max(speeds), wanted)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Return where a rising function, which is positive at `high`, crosses zero."""
    from scipy.optimize import brentq

    if function(low) >= 0:
        return low
    return float(brentq(function, low, high, xtol=np.finfo(float).tiny, maxiter=500))


def integrated(phases: Sequence[tuple[float, float, float]], length: float) -> Spline:
    """Return s(t) from rest, given the duration, first acceleration and jerk of each phase."""
    starts, s, speed = [], 0.0, 0.0
    for time, acceleration, jerk in phases:
        starts.append((s, speed, acceleration, jerk))
        s += time * (speed + time * (acceleration / 2 + time * jerk / 6))
        speed += time * (acceleration + time * jerk / 2)
    return Spline.of_phases(np.array(phases)[:, 0], np.array(starts), length)
