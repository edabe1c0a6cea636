"""The real roots of a polynomial and of its derivatives, within an interval.

Between two roots of its derivative a polynomial is monotonic, so it has at most one root there.
Each derivative therefore brackets the roots of the next lower one, as in Yuksel,
"High-Performance Polynomial Root Finding for Graphics", Proc. ACM Comput. Graph. Interact. Tech.
5(3), 2022. Unlike a formula in radicals, this stays precise when the leading coefficient vanishes.

A polynomial is a tuple of at most six coefficients, the constant first. The length of a tuple is
known when a kernel is compiled, so the loops over it are unrolled.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper
from robokin_ros.jit.lanes import Lanes, any_of, where

Polynomial = tuple[float, ...]

_DERIVATIVE_FACTORS = np.array([[math.perm(k, n) for k in range(6)] for n in range(6)], float)
_MAX_ITERATIONS = 60  # Bisection alone exhausts the 53 bits of a float in as many.


@helper
def derivative(polynomial: Polynomial, order: int, x: Lanes) -> Lanes:
    """Return a derivative at x; that of order 0 is the value."""
    value = 0.0
    for power in range(len(polynomial) - 1, order - 1, -1):
        value = value * x + polynomial[power] * _DERIVATIVE_FACTORS[order, power]
    return value


@helper
def root_between(
    polynomial: Polynomial, order: int, below: Lanes, above: Lanes, precision: float
) -> Lanes:
    """Find where a derivative vanishes, given places where it is below and above zero.

    This is Newton's method, with bisection wherever a step would leave the bracket.
    """
    x = 0.5 * (below + above)
    for _ in range(_MAX_ITERATIONS):
        value, slope = derivative(polynomial, order, x), derivative(polynomial, order + 1, x)
        below, above = where(value < 0, x, below), where(value < 0, above, x)
        better = x - where(slope != 0, value / where(slope != 0, slope, 1.0), above - below)
        is_open = (abs(better - x) >= precision) & (abs(above - below) >= precision)
        if not any_of(is_open):
            break
        better = where((better - below) * (better - above) < 0, better, 0.5 * (below + above))
        x = where(is_open, better, x)
    return x


@helper
def find_roots(
    polynomial: Polynomial,
    lowest_order: int,
    interval: tuple[float, float],
    precision: float,
    roots: FloatArray,
    counts: FloatArray,
) -> None:
    """Find the roots at which a polynomial's derivatives change sign.

    Args:
        polynomial: Of degree d.
        lowest_order: The last derivative to solve; 0 for the polynomial itself.
        interval: Where to look.
        precision: A step in x below this ends the iteration.
        roots: (d, d). Row k receives the roots of derivative k, in rising order.
        counts: (d,). Receives how many each row has.
    """
    extrema = 0
    for order in range(len(polynomial) - 2, lowest_order - 1, -1):
        count, start = 0, interval[0]
        rising = derivative(polynomial, order, start) < 0
        for k in range(extrema + 1):
            end = roots[order + 1, k] if k < extrema else interval[1]
            if rising != (derivative(polynomial, order, end) < 0):
                below, above = (start, end) if rising else (end, start)
                roots[order, count] = root_between(polynomial, order, below, above, precision)
                count, rising = count + 1, not rising
            start = end
        extrema = counts[order] = count
