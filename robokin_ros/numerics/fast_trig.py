"""Cosine, sine and their inverse as series without branches, for floats or lanes.

The C library's versions would take most of a kernel's time, and cannot be vectorised. These are
off by at most two units in the last place, or by the spacing of floats near a huge angle.

The angle is reduced in two parts, as in Cody and Waite, Software Manual for the Elementary
Functions, Prentice-Hall, 1980. The series are Taylor's, evaluated by Horner's rule.
"""

import math

import numpy as np

from robokin_ros.jit import helper
from robokin_ros.jit.lanes import Lanes, maximum, minimum, where

_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(7, 0, -1))
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, 0, -1))
_ARCTANGENT_SERIES = tuple((-1) ** k / (2 * k + 1) for k in range(10, 0, -1))
_QUARTER_TURN_HEAD = math.floor(math.pi / 2 * 2**32) / 2**32  # Its multiples are exact.
_QUARTER_TURN_TAIL = math.pi / 2 - _QUARTER_TURN_HEAD + math.cos(math.pi / 2)
_ROOT_HALF = math.sqrt(0.5)
_SINE_OF_SIXTEENTH_TURN = math.sin(math.pi / 8)


@helper
def cos_sin(angle: Lanes) -> tuple[Lanes, Lanes]:
    """Return the cosine and the sine of an angle [rad]."""
    quarters = np.floor(angle * (2 / math.pi) + 0.5)
    rest = angle - quarters * _QUARTER_TURN_HEAD - quarters * _QUARTER_TURN_TAIL
    rest = where(abs(rest) < 0.8, rest, 0.0)  # It exceeds π/4 only if no digits are left.
    square = rest * rest
    sine = cosine = 0.0
    for term in _SINE_SERIES:
        sine = (sine + term) * square
    for term in _COSINE_SERIES:
        cosine = (cosine + term) * square
    sine, cosine = rest + rest * sine, 1.0 + cosine
    # An odd number of quarter turns swaps the two, and an odd number of half turns negates them.
    halves = np.floor(0.5 * quarters)
    odd, sign = quarters - 2 * halves, 1 - 2 * (halves - 2 * np.floor(0.5 * halves))
    even = 1 - odd
    return sign * (even * cosine - odd * sine), sign * (even * sine + odd * cosine)


@helper
def angle_of(cosine: Lanes, sine: Lanes) -> Lanes:
    """Return the angle in [-π, π] of a unit vector: `atan2(sine, cosine)`."""
    large, small = maximum(abs(cosine), abs(sine)), minimum(abs(cosine), abs(sine))
    # Measure from the nearest multiple of π/4 and halve the angle, so that the series is short.
    diagonal = where(small > _SINE_OF_SIXTEENTH_TURN, 1.0, 0.0)
    along, across = 1 - diagonal * (1 - _ROOT_HALF), diagonal * _ROOT_HALF
    tangent = (along * small - across * large) / (1 + along * large + across * small)
    square, series = tangent * tangent, 0.0
    for term in _ARCTANGENT_SERIES:
        series = (series + term) * square
    angle = 2 * (tangent + tangent * series) + diagonal * (math.pi / 4)
    angle = where(abs(sine) > abs(cosine), math.pi / 2 - angle, angle)
    return np.copysign(where(cosine < 0, math.pi - angle, angle), sine)
