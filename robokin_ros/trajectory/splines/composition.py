"""Composition: from a path q(s) and a time scaling s(t) to the spline q(s(t)).

Between two knots the result is a polynomial of degree up to 25, which is replaced by the quintic
with the same states at both ends. That quintic is the remainder after division by u³ (u − 1)³, so
it is computed from the coefficients. A fit to the states would lose a short segment to rounding.
"""

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.jit import helper, kernel
from robokin_ros.numerics.polynomial_roots import derivative, root_between
from robokin_ros.trajectory.splines.piecewise import (
    ACCELERATION,
    POSITION,
    VELOCITY,
    Spline,
)
from robokin_ros.trajectory.splines.sampling import subdivide

_ACCURACY = 3e-7  # Of the acceleration, relative to its peak.
_MAX_PIECES = 64  # Into which one segment is cut for that accuracy.
_SLIVER = 1e-3  # Of a segment of the path. One that is cut this short is left to its neighbour.
_PRECISION = 1e-15  # Of a root in a segment's unit time.


def compose(path: Spline, scaling: Spline) -> Spline:
    """Return q(s(t)), given q(s) and a spline s(t) of one column that never decreases."""
    knots = np.union1d(scaling.times, times_at(scaling, _crossed_knots(path, scaling)))
    coefficients, errors = _compose(path, scaling, knots)
    peak = np.abs(coefficients[:, :, 2:]) / np.diff(knots)[:, None, None] ** 2
    if errors.max() > (allowed := _ACCURACY * peak.max()) > 0:
        # The error in acceleration falls with the fourth power of a segment's duration.
        knots = subdivide(knots, np.minimum((errors / allowed) ** (1 / 4), _MAX_PIECES))
        coefficients, _ = _compose(path, scaling, knots)
    return Spline(knots, coefficients, path.sample(scaling.end)[POSITION, 0])


def part_of(spline: Spline, start: float, end: float) -> Spline:
    """Return the part of a spline between two times, which then starts at 0."""
    return compose(spline, _clock(start, end))


def times_at(scaling: Spline, values: FloatArray) -> FloatArray:
    """Return when a spline of one column that never decreases takes these values."""
    starts = scaling.coefficients[:, 0, 0]
    segments = np.searchsorted(starts[1:], values, side="right")
    fractions = _find_crossings(scaling.coefficients, segments, np.array(values, float))
    return scaling.times[segments] + fractions * np.diff(scaling.times)[segments]


def chain_rule(by_s: FloatArray, s: FloatArray) -> FloatArray:
    """Return q, q̇ = q' ṡ and q̈ = q'' ṡ² + q' s̈, given (3, N, joints) by s and (3, N, 1) of s."""
    acceleration = by_s[ACCELERATION] * s[VELOCITY] ** 2 + by_s[VELOCITY] * s[ACCELERATION]
    return np.stack([by_s[POSITION], by_s[VELOCITY] * s[VELOCITY], acceleration])


def _clock(start: float, end: float) -> Spline:
    """Return s(t) = start + t, up to an end."""
    return Spline.through(np.array([0.0, end - start]), np.array([[[start], [end]]]), degree=1)


def _crossed_knots(path: Spline, scaling: Spline) -> FloatArray:
    """Return the path's knots that the time scaling passes, apart from those next to its own."""
    own = np.append(scaling.coefficients[:, 0, 0], scaling.end)
    inner, steps = path.times[1:-1], np.diff(path.times)
    after = np.searchsorted(own, inner).clip(1, len(own) - 1)
    gaps = np.minimum(inner - own[after - 1], own[after] - inner)
    return inner[gaps > _SLIVER * np.minimum(steps[:-1], steps[1:])]


def _compose(path: Spline, scaling: Spline, knots: FloatArray) -> tuple[FloatArray, FloatArray]:
    middles = (knots[:-1] + knots[1:]) / 2
    phases = np.searchsorted(scaling.times[1:-1], middles)
    segments = np.searchsorted(path.times[1:-1], scaling.sample(middles)[POSITION, :, 0])
    outer, inner = (path.times, path.coefficients), (scaling.times, scaling.coefficients)
    return _compose_segments(*outer, segments, *inner, phases, knots)


@helper
def _quintic(c: FloatArray) -> tuple[float, ...]:
    return c[0], c[1], c[2], c[3], c[4], c[5]


@kernel
def _find_crossings(coefficients: FloatArray, segments: IntArray, values: FloatArray) -> FloatArray:
    """Return the u between 0 and 1 at which the first column takes each value, in its segment."""
    fractions = np.zeros(len(values))
    for k in range(len(values)):
        c = coefficients[segments[k], 0]
        if values[k] > c[0]:
            shifted = c[0] - values[k], c[1], c[2], c[3], c[4], c[5]
            fractions[k] = min(max(root_between(shifted, 0, 0.0, 1.0, _PRECISION), 0.0), 1.0)
    return fractions


@helper
def _shift(c: FloatArray, origin: float, taylor: FloatArray) -> None:
    """Fill in the coefficients of a quintic about another origin, by Horner's scheme."""
    for power in range(6):
        taylor[power] = c[power]
    for done in range(5):
        for power in range(4, done - 1, -1):
            taylor[power] += origin * taylor[power + 1]


@kernel
def _compose_segments(
    path_knots: FloatArray,
    path: FloatArray,
    segments: IntArray,
    scaling_knots: FloatArray,
    scaling: FloatArray,
    phases: IntArray,
    knots: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Return the coefficients between the knots, and about how far off each acceleration is.

    `segments` and `phases` tell which polynomials of the path and of the time scaling apply there.
    """
    coefficients, errors = np.zeros((len(phases), path.shape[1], 6)), np.zeros(len(phases))
    powers, product, dropped, taylor = np.zeros((6, 6)), np.empty(11), np.zeros(6), np.empty(6)
    for k in range(len(phases)):
        phase, segment, duration = phases[k], segments[k], knots[k + 1] - knots[k]
        phase_time = scaling_knots[phase + 1] - scaling_knots[phase]
        length = path_knots[segment + 1] - path_knots[segment]
        _shift(scaling[phase, 0], (knots[k] - scaling_knots[phase]) / phase_time, taylor)
        origin, factor = (taylor[0] - path_knots[segment]) / length, 1 / length
        for power in range(1, 6):  # How far the path's own u advances.
            factor *= duration / phase_time
            powers[1, power] = taylor[power] * factor
        for order in range(2, 6):
            product[:] = 0.0
            for i in range(1, 6):
                for j in range(1, 6):
                    product[i + j] += powers[order - 1, i] * powers[1, j]
            dropped[order] = dropped[order - 1] * abs(derivative(_quintic(powers[1]), 0, 1.0))
            for power in range(10, 5, -1):  # u⁶ leaves the remainder 3 u⁵ − 3 u⁴ + u³.
                dropped[order] += abs(product[power])
                product[power - 1] += 3 * product[power]
                product[power - 2] -= 3 * product[power]
                product[power - 3] += product[power]
            for power in range(6):
                powers[order, power] = product[power]
        for joint in range(path.shape[1]):
            _shift(path[segment, joint], origin, taylor)
            coefficients[k, joint, 0], quotient = taylor[0], 0.0
            for order in range(1, 6):
                quotient += abs(taylor[order]) * dropped[order]
                for power in range(1, 6):
                    coefficients[k, joint, power] += taylor[order] * powers[order, power]
            # The second derivative of u³ (u − 1)³ peaks at 3/8.
            errors[k] = max(errors[k], 3 / 8 * quotient / duration**2)
    return coefficients, errors
