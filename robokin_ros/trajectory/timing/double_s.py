"""The double-S and the trapezoidal time scaling: speed up, cruise and slow down, within bounds.

A double S ramps the acceleration up and down at the jerk limit. Without one it is a trapezoid. See
L. Biagiotti and C. Melchiorri, "Trajectory Planning for Automatic Machines and Robots", Springer,
2008. A path may have several pieces, each with its own bounds; the acceleration is zero where they
meet, and a backward and a forward pass find the speed there.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, in_place_kernel, subroutine
from robokin_ros.jit.lanes import stack_array
from robokin_ros.numerics.crossing import find_crossing
from robokin_ros.trajectory.splines.phases import spline_of_phases
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.timing.time_scaling import MIN_DURATION

PHASES = 7  # Of a piece: three for each ramp, and the cruise.
_NO_RAMP = math.inf  # In place of the second of two speeds.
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
    phases = np.empty((PHASES * len(pieces), 3))
    fill_phases(np.array(pieces, float), float(duration), keeps_speed, phases)
    return integrated(phases, sum(piece.length for piece in pieces))


def integrated(phases: ArrayLike, length: float) -> Spline:
    """Return s(t) from rest, given the duration, first acceleration and jerk of each phase."""
    rows = np.array(phases, float)
    starts = np.empty((len(rows), 4))
    integrate(rows, starts)
    return spline_of_phases(rows[:, 0], starts, length)


@helper
def integrate(phases: FloatArray, starts: FloatArray) -> None:
    """Fill in the (phases, 4) position, velocity, acceleration and jerk at the start of each."""
    s = speed = 0.0
    for k in range(len(phases)):
        time, acceleration, jerk = phases[k, 0], phases[k, 1], phases[k, 2]
        starts[k, 0], starts[k, 1], starts[k, 2], starts[k, 3] = s, speed, acceleration, jerk
        s += time * (speed + time * (acceleration / 2 + time * jerk / 6))
        speed += time * (acceleration + time * jerk / 2)


@in_place_kernel
def fill_phases(
    pieces: FloatArray, duration: float, keeps_speed: bool, phases: FloatArray
) -> float:
    """Do as `double_s` for rows of `Bounds`, which are overwritten; return the time [s] it takes.

    Each piece gets PHASES rows of a duration, a first acceleration and a jerk. Some last no time.
    """
    length, velocity, acceleration, jerk = _piece(pieces, 0)
    if duration and len(pieces) == 1 and math.isinf(jerk):
        mean, is_unlimited = length / duration, math.isinf(acceleration)
        if is_unlimited and velocity > 2 * mean:
            velocity = _USUAL_CRUISE * mean
        if (keeps_speed or is_unlimited) and mean < velocity <= 2 * mean:
            ramp = velocity / (duration - length / velocity)
            pieces[0, 1], pieces[0, 2], duration = velocity, min(ramp, acceleration), 0.0
    cruise = 0.0
    for k in range(len(pieces)):
        _, pieces[k, 1], pieces[k, 2], _ = finite(_piece(pieces, k))
        cruise += pieces[k, 0] / pieces[k, 1]
    motion = pieces, duration, phases
    if duration and _time_to_spare(1.0, motion) > 0:
        fraction = find_crossing(_time_to_spare, motion, cruise / duration, 1.0)
        return _fill_slowed(pieces, fraction, duration, phases)
    return _fill_slowed(pieces, 1.0, duration, phases)


@helper
def finite(piece: Bounds) -> Bounds:
    """Return the piece with bounds that give its cruise and its ramps a duration."""
    length, velocity, acceleration, jerk = piece
    velocity = velocity if math.isfinite(velocity) else length / MIN_DURATION
    if math.isinf(acceleration) and math.isinf(jerk):
        acceleration = velocity**2 / length / _INSTANT
    return Bounds(length, velocity, acceleration, jerk)


@helper
def _piece(pieces: FloatArray, k: int) -> Bounds:
    return Bounds(pieces[k, 0], pieces[k, 1], pieces[k, 2], pieces[k, 3])


@helper
def _time_to_spare(fraction: float, motion: tuple[FloatArray, float, FloatArray]) -> float:
    pieces, duration, phases = motion
    return duration - _fill_slowed(pieces, fraction, duration, phases)


@subroutine
def _fill_slowed(full: FloatArray, fraction: float, duration: float, phases: FloatArray) -> float:
    """Fill in the phases at a fraction of the speed, and return their time [s]."""
    pieces, speeds = stack_array((len(full), 4)), stack_array(len(full) + 1)
    for k in range(len(full)):
        length, velocity, acceleration, jerk = _piece(full, k)
        share = 1.0
        if fraction < 1:  # The ramps shrink, but not to mere spikes.
            ramp_time = (
                math.sqrt(velocity / jerk) if math.isinf(acceleration) else velocity / acceleration
            )
            share = min(1.0, fraction * max(1.0, ramp_time / (_BRIEF * duration)))
        pieces[k, 0], pieces[k, 1] = length, velocity * fraction
        pieces[k, 2], pieces[k, 3] = acceleration * share, jerk * share
    fill_junction_speeds(pieces, speeds)
    time = 0.0
    for k in range(len(pieces)):
        piece, first, last, own = _piece(pieces, k), speeds[k], speeds[k + 1], phases[PHASES * k :]
        peak = _reachable(piece, first, last, piece.velocity)
        own[3, 0] = max(-_excess_length(peak, (piece, first, last)) / peak, 0.0)
        own[3, 1] = own[3, 2] = 0.0
        time += own[3, 0] + _write_ramp(piece, peak - first, 1.0, own)
        time += _write_ramp(piece, peak - last, -1.0, own[4:])
    return time


@in_place_kernel
def fill_junction_speeds(pieces: FloatArray, speeds: FloatArray) -> None:
    """Fill in the highest speed at the start of each row of `Bounds`, and the zero at the end."""
    speeds[0] = speeds[len(pieces)] = 0.0
    for k in range(len(pieces) - 1, 0, -1):
        cruising = min(pieces[k - 1, 1], pieces[k, 1])
        speeds[k] = _reachable(_piece(pieces, k), speeds[k + 1], _NO_RAMP, cruising)
    for k in range(1, len(pieces)):
        speeds[k] = _reachable(_piece(pieces, k - 1), speeds[k - 1], _NO_RAMP, speeds[k])


@helper
def _ramp(piece: Bounds, change: float) -> tuple[float, float, float]:
    """For the quickest gain in speed, return its time [s], that of each end, and the peak rate."""
    if change <= 0:
        return 0.0, 0.0, 0.0
    peak = min(piece.acceleration, math.sqrt(change * piece.jerk))
    rise = peak / piece.jerk
    return change / peak + rise, rise, peak


@helper
def _write_ramp(piece: Bounds, change: float, sign: float, phases: FloatArray) -> float:
    time, rise, peak = _ramp(piece, change)
    jerk = sign * piece.jerk if rise > 0 else 0.0
    phases[0, 0], phases[0, 1], phases[0, 2] = rise, 0.0, jerk
    phases[1, 0], phases[1, 1], phases[1, 2] = max(time - 2 * rise, 0.0), sign * peak, 0.0
    phases[2, 0], phases[2, 1], phases[2, 2] = rise, sign * peak, -jerk
    return time


@helper
def _excess_length(peak: float, ramps: tuple[Bounds, float, float]) -> float:
    """Return how much longer than their piece the ramps from two speeds to a higher one are."""
    piece, first, last = ramps
    length = 0.0
    for speed in (first, last):
        if speed < peak:
            length += (speed + peak) / 2 * _ramp(piece, peak - speed)[0]
    return length - piece.length


@subroutine
def _reachable(piece: Bounds, first: float, last: float, wanted: float) -> float:
    """Return the wanted speed, or else the highest whose ramps to two speeds fit the piece."""
    if _excess_length(wanted, (piece, first, last)) <= 0:
        return wanted
    lowest = first if last == _NO_RAMP else max(first, last)
    return find_crossing(_excess_length, (piece, first, last), lowest, wanted)
