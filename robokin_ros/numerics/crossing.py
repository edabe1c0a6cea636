"""Where a rising function crosses zero, by false position with the weights of Anderson and Björck.

See their "A new high order method of regula falsi type for computing a root of an equation", BIT
13, 1973. SciPy's solvers cannot be called from a kernel.
"""

import math
from collections.abc import Callable
from typing import Any

from robokin_ros.jit import helper

_MAX_ITERATIONS = 3000  # Ten are usual. Bisection alone gains 150 digits in so many.
_PRECISION = 4 * 2.0**-52  # Relative.
_BISECT_EVERY = 6  # Iterations. This bounds the work where the function has a sharp bend.


@helper
def find_crossing(
    function: Callable[[float, Any], float], extra: Any, low: float, high: float
) -> float:
    """Return the root of `function(x, extra)`, which is positive at `high`.

    Of the floats around the root, this is one at which the function is not positive. It is `low`
    if the function is positive there too.
    """
    far, near = low, high  # The bracket; `near` is the latest estimate.
    at_far, at_near = function(low, extra), function(high, extra)
    if at_far >= 0:
        return low
    for iteration in range(1, _MAX_ITERATIONS):
        step = (far - near) * (at_near / (at_near - at_far))
        least = _PRECISION * abs(near)
        if at_near == 0 or abs(far - near) <= 2 * least:
            break
        if iteration % _BISECT_EVERY == 0 and abs(step) > 1e-3 * abs(near):
            step = (far - near) / 2
        # A step of the least size ends the iteration, by passing the root.
        x = near + (step if abs(step) > least else math.copysign(least, far - near))
        x = min(max(x, low), high)
        at_x = function(x, extra)
        if (at_x < 0) == (at_near < 0):
            at_far *= 1 - at_x / at_near if abs(at_x) < abs(at_near) else 0.5
        else:
            far, at_far = near, at_near
        near, at_near = x, at_x
    return near if at_near <= 0 else far
