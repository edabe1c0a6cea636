"""Splines of joints that each go through their own phases of constant jerk."""

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.jit import helper, kernel
from robokin_ros.trajectory.splines.piecewise import COEFFICIENT_COUNT, Spline

NO_TIME = 1e-10  # Of a motion's duration; a shorter phase is due to rounding.


def spline_of_phases(durations: FloatArray, starts: FloatArray, end: float) -> Spline:
    """Return the motion of one joint, from its part of what `side_by_side` takes, to a position."""
    times, coefficients = side_by_side(durations[None].copy(), starts[None], durations.sum())
    return Spline(times, coefficients, np.array([end], float))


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
    knots, count, passed = np.zeros(ends.size + 2), 1, np.zeros(joints, np.int64)
    while knots[count - 1] < duration:
        knots[count], count = _next_knot(ends, passed, knots[count - 1], duration), count + 1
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
def _next_knot(ends: FloatArray, passed: IntArray, knot: float, duration: float) -> float:
    """Return the first end of a phase that is distinct from a knot, and from the last one.

    `passed` counts the phases of each joint that have ended by then.
    """
    first, margin = duration, NO_TIME * duration
    for joint in range(len(ends)):
        while passed[joint] < ends.shape[1] - 1 and ends[joint, passed[joint]] <= knot + margin:
            passed[joint] += 1
        first = min(first, ends[joint, passed[joint]])
    return first if knot < first < duration - margin else duration
