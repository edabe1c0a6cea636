"""Kernels for piecewise quintics: samples, and exact extremes so that no limit goes unseen."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, kernel
from robokin_ros.jit.lanes import LANES, Lanes, gather, maximum, minimum, spread, store, where
from robokin_ros.numerics.polynomial_roots import Polynomial, derivative, root_between

# A value is flat at its extreme, so a root known to 2⁻²⁶ gives it to about 2⁻⁵².
_ROOT_PRECISION = 2.0**-26


@kernel
def fill_samples(
    knots: FloatArray,
    coefficients: FloatArray,
    end: FloatArray,
    times: FloatArray,
    states: FloatArray,
) -> None:
    """Evaluate a spline by Horner's rule. Outside its knots it is at rest.

    Args:
        knots: (segments + 1,) times [s].
        coefficients: (segments, joints, 6), of rising powers of u, which runs from 0 to 1.
        end: (joints,) the exact position at the last knot.
        times: (N,) [s].
        states: (3, N, joints). Receives the positions, velocities and accelerations.
    """
    segments = np.searchsorted(knots[1:-1], times, side="right")
    for k, time in enumerate(times):
        segment = segments[k]
        duration = knots[segment + 1] - knots[segment]
        u = min(max((time - knots[segment]) / duration, 0.0), 1.0)
        rate = 1 / duration if knots[0] <= time <= knots[-1] else 0.0
        for joint in range(len(end)):
            value = slope = half_curvature = 0.0
            for power in range(5, -1, -1):
                half_curvature = half_curvature * u + slope
                slope = slope * u + value
                value = value * u + coefficients[segment, joint, power]
            states[0, k, joint] = end[joint] if time >= knots[-1] else value
            states[1, k, joint] = slope * rate
            states[2, k, joint] = 2 * half_curvature * rate**2


@kernel
def find_extremes(coefficients: FloatArray, exact_range: bool) -> FloatArray:
    """Return the (4, joints, segments) min p, max p, max |p'| and max |p''| for 0 ≤ u ≤ 1.

    Each extreme lies at an end of the segment, or at a root of the next derivative. Between those
    roots a derivative is monotonic, so they bracket its own. Each segment has a lane.
    Without `exact_range`, the first two are only bounds, which halves the work.
    """
    segments, joints, _ = coefficients.shape
    extremes = np.empty((4, joints, segments + LANES))
    start, end = spread(0.0), spread(1.0)
    for first in range(0, segments, LANES):
        for joint in range(joints):
            c = coefficients[first:, joint].T
            p = gather(c[0]), gather(c[1]), gather(c[2]), gather(c[3]), gather(c[4]), gather(c[5])
            j0, j1 = _quadratic_roots(10 * p[5], 4 * p[4], p[3])
            a0, a1, a2 = _root(p, 2, start, j0), _root(p, 2, j0, j1), _root(p, 2, j1, end)
            low, high = _range(p, 1, (start, a0, a1, a2, end, end))
            store(extremes, (2, joint, first), maximum(-low, high))
            low, high = _range(p, 2, (start, j0, j1, end, end, end))
            store(extremes, (3, joint, first), maximum(-low, high))
            v0 = v1 = v2 = v3 = start
            sag = maximum(-low, high) / 8  # The most that p can stray from its chord.
            if exact_range:
                v0, v1, sag = _root(p, 1, start, a0), _root(p, 1, a0, a1), spread(0.0)
                v2, v3 = _root(p, 1, a1, a2), _root(p, 1, a2, end)
            low, high = _range(p, 0, (start, v0, v1, v2, v3, end))
            store(extremes, (0, joint, first), low - sag)
            store(extremes, (1, joint, first), high + sag)
    return extremes[:, :, :segments]


@helper
def _quadratic_roots(a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, Lanes]:
    """Return two places from 0 to 1, in order, among which are the roots of a u² + b u + c."""
    larger = -0.5 * (b + np.copysign(np.sqrt(maximum(b * b - 4 * a * c, 0.0)), b))
    one, two = _within_unit(larger, a), _within_unit(c, larger)
    return minimum(one, two), maximum(one, two)


@helper
def _within_unit(numerator: Lanes, denominator: Lanes) -> Lanes:
    """Return a fraction if it lies between 0 and 1, and otherwise 0."""
    is_small = abs(numerator) < abs(denominator)
    return maximum(where(is_small, numerator, 0.0) / where(is_small, denominator, 1.0), 0.0)


@helper
def _root(p: Polynomial, order: int, start: Lanes, end: Lanes) -> Lanes:
    """Return the root of a derivative that is monotonic from start to end; if none, the start."""
    is_rising = derivative(p, order, start) < 0
    ends_below = derivative(p, order, end) < 0
    end = where((is_rising & ~ends_below) | (ends_below & ~is_rising), end, start)
    below, above = where(is_rising, start, end), where(is_rising, end, start)
    return root_between(p, order, below, above, _ROOT_PRECISION)


@helper
def _range(p: Polynomial, order: int, places: tuple[Lanes, ...]) -> tuple[Lanes, Lanes]:
    low, high = spread(np.inf), spread(-np.inf)
    for u in places:
        value = derivative(p, order, u)
        low, high = minimum(low, value), maximum(high, value)
    return low, high
