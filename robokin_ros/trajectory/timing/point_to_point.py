"""Trapezoids and double-S curves between two sets of joint values, which all end together."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, in_place_kernel
from robokin_ros.jit.lanes import stack_array
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.phases import NO_TIME, side_by_side
from robokin_ros.trajectory.splines.piecewise import DERIVATIVES, POSITION, Spline
from robokin_ros.trajectory.timing.double_s import PHASES, fill_phases, integrate
from robokin_ros.trajectory.timing.moving_ends import between_moving_states

_NO_DISTANCE = 1e-100  # [rad or m]; a limit divided by less would overflow when it is squared.


def point_to_point(states: FloatArray, limits: SegmentLimits, duration: float = 0.0) -> Spline:
    """Return the motion between two (3, 2, joints) states: the fastest, or of a duration [s]."""
    if states[DERIVATIVES].any():
        return between_moving_states(states, limits, duration)
    return cruising_move(states[POSITION].copy(), limits.joint_rates[:, 0].copy(), float(duration))


def cruising_move(ends: FloatArray, rates: FloatArray, duration: float) -> Spline:
    """Do the same from rest to rest, with the arguments of `polynomial_move`.

    The joints share one profile, and so keep to a straight line, if that costs no time. Otherwise
    each has its own.
    """
    durations, starts = np.empty((ends.shape[1], PHASES)), np.empty((ends.shape[1], PHASES, 4))
    duration = _fill_joint_phases(ends, rates, duration, durations, starts)
    return Spline(*side_by_side(durations, starts, duration), ends[1])


@in_place_kernel
def _fill_joint_phases(
    ends: FloatArray, rates: FloatArray, duration: float, durations: FloatArray, starts: FloatArray
) -> float:
    """Fill in the arguments of `side_by_side`, and return the last."""
    joints, shared, own = ends.shape[1], stack_array((PHASES, 3)), stack_array((PHASES, 3))
    together = _time(ends, rates, range(joints), duration, shared)
    for joint in range(joints):
        if together > duration * (1 + NO_TIME) and _moves(ends, joint):
            duration = max(duration, _time(ends, rates, range(joint, joint + 1), 0.0, own))
    is_shared = together <= duration * (1 + NO_TIME)
    for joint in range(joints):
        phases, change = shared, ends[1, joint] - ends[0, joint]
        if not is_shared and _moves(ends, joint):
            phases = own
            _time(ends, rates, range(joint, joint + 1), duration, own)
        integrate(phases, starts[joint])
        for phase in range(PHASES):
            durations[joint, phase] = phases[phase, 0]
            for order in range(4):
                starts[joint, phase, order] *= change
            starts[joint, phase, 0] += ends[0, joint]
    return together if is_shared else duration


@helper
def _moves(ends: FloatArray, joint: int) -> bool:
    return abs(ends[1, joint] - ends[0, joint]) > _NO_DISTANCE


@helper
def _time(
    ends: FloatArray, rates: FloatArray, joints: range, duration: float, phases: FloatArray
) -> float:
    """Time the fraction of their way that some joints have done, within the limits of each."""
    piece = stack_array((1, 4))
    piece[0, 0], piece[0, 1], piece[0, 2], piece[0, 3] = 1.0, np.inf, np.inf, np.inf
    for joint in joints:
        for order in range(3 if _moves(ends, joint) else 0):
            bound = rates[order, joint] / abs(ends[1, joint] - ends[0, joint])
            piece[0, order + 1] = min(piece[0, order + 1], bound)
    return fill_phases(piece, duration, False, phases)
