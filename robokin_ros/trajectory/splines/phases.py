"""One spline for several joints that each go through their own phases of constant jerk."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, kernel
from robokin_ros.trajectory.splines.piecewise import COEFFICIENT_COUNT, NO_TIME


@kernel
def side_by_side(
    durations: FloatArray, starts: FloatArray, duration: float
) -> tuple[FloatArray, FloatArray]:
    """Return the `times` and the `coefficients` of a `Spline`.

    Args:
        durations: (joints, phases) [s]. Each joint's are scaled so that they add up to `duration`.
        starts: (joints, phases, 4) the position, velocity, acceleration and jerk at each start.
        duration: [s]
    """
    joints, phases = durations.shape
    ends, scales = np.empty((joints, phases)), np.empty(joints)
    for joint in range(joints):
        total = 0.0
        for phase in range(phases):
            total = ends[joint, phase] = total + durations[joint, phase]
        scales[joint] = total / duration
        for phase in range(phases):
            ends[joint, phase] = ends[joint, phase] / total * duration
    knots, count = np.zeros(ends.size + 2), 1
    while knots[count - 1] < duration:
        knots[count], count = _next_knot(ends, knots[count - 1], duration), count + 1
    coefficients = np.zeros((count - 1, joints, COEFFICIENT_COUNT))
    for joint in range(joints):
        phase, begin = 0, 0.0
        for k in range(count - 1):
            while ends[joint, phase] < (knots[k] + knots[k + 1]) / 2:
                phase, begin = phase + 1, ends[joint, phase]
            t, span = (knots[k] - begin) * scales[joint], (knots[k + 1] - knots[k]) * scales[joint]
            state, c = starts[joint, phase], coefficients[k, joint]
            c[0] = state[0] + t * (state[1] + t * (state[2] / 2 + t * state[3] / 6))
            c[1] = (state[1] + t * (state[2] + t * state[3] / 2)) * span
            c[2], c[3] = (state[2] + t * state[3]) / 2 * span**2, state[3] / 6 * span**3
    return knots[:count], coefficients


@helper
def _next_knot(ends: FloatArray, knot: float, duration: float) -> float:
    """Return the first end of a phase that is distinct from a knot, and from the last one."""
    first = duration
    for end in ends.flat:
        if knot + NO_TIME * duration < end < min(first, (1 - NO_TIME) * duration):
            first = end
    return first
