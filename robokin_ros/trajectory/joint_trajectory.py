"""Motion in joint space: one spline in time through all the waypoints."""

from functools import partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import PlanningError
from robokin_ros.trajectory.paths.joint import joint_states
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.overshoot import Interpolation, without_overshoot
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.timing.segment_durations import allocate_durations
from robokin_ros.trajectory.timing.time_scaling import scale_time
from robokin_ros.trajectory.trajectory import Trajectory


def plan_spline(request: Request, interpolate: Interpolation, start: FloatArray) -> Trajectory:
    """Plan from the given joint values: the classic spline, unless it overshoots a limit."""
    states, limits = joint_states(request, start), request.limits
    try:
        return _timed(request, states, interpolate)
    except PlanningError as refusal:
        if refusal.shortest_duration or not np.isnan(states).any():
            raise
    return _timed(
        request, states, partial(without_overshoot, interpolate, limits.lower, limits.upper)
    )


def _timed(request: Request, states: FloatArray, interpolate: Interpolation) -> Trajectory:
    limits = SegmentLimits.of(request)
    allocated = allocate_durations(states, interpolate, limits)

    def build(times: FloatArray) -> Spline:
        return allocated if np.array_equal(times, allocated.times) else interpolate(times, states)

    spline, shortest = scale_time(request, limits, allocated.times, build)
    return Trajectory(request.chain, spline, spline.times[1:].copy(), shortest)
