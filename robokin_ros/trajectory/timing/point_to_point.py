"""Trapezoids and double-S curves between two sets of joint values, which all end together."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.composition import side_by_side
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES, NO_TIME, POSITION, Spline
from robokin_ros.trajectory.timing.double_s import Bounds, double_s
from robokin_ros.trajectory.timing.moving_ends import between_moving_states

_NO_DISTANCE = 1e-100  # [rad or m]; a limit divided by less would overflow when it is squared.


def point_to_point(states: FloatArray, limits: SegmentLimits, duration: float = 0.0) -> Spline:
    """Return the motion between two (3, 2, joints) states: the fastest, or one of a duration [s].

    The joints share one profile, and so keep to a straight line, if that costs no time. Otherwise
    each has its own.
    """
    if states[DERIVATIVES].any():
        return between_moving_states(states, limits, duration)
    start, end = states[POSITION]
    distances = np.abs(end - start)
    moving = np.flatnonzero(distances > _NO_DISTANCE)
    # Each joint's limits as bounds on the fraction of its way that is done.
    rates = limits.joint_rates[:, 0, moving] / distances[moving]
    shared = double_s([Bounds(1.0, *rates.min(axis=1).tolist())], duration)
    if shared.duration > duration * (1 + NO_TIME) and len(set(rates.argmin(axis=1))) > 1:
        own = [[Bounds(1.0, *column)] for column in rates.T.tolist()]
        duration = max(duration, *(double_s(bounds).duration for bounds in own))
        if shared.duration > duration * (1 + NO_TIME):
            fractions = [shared.scaled_to(duration)] * len(start)
            for joint, bounds in zip(moving, own, strict=True):
                fractions[joint] = double_s(bounds, duration).scaled_to(duration)
            shared = side_by_side(fractions)
    coefficients = shared.coefficients * (end - start)[:, None]
    coefficients[:, :, 0] += start
    return Spline(shared.times, coefficients, end.copy())
