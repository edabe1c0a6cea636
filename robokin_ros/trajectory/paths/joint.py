"""Paths in joint space: the joint values of the waypoints, and a line or a spline through them."""

from functools import partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.joint_path import JointPath
from robokin_ros.trajectory.request import Request, require_solutions
from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.splines.interpolation import smoothest_spline
from robokin_ros.trajectory.splines.overshoot import without_overshoot
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline
from robokin_ros.trajectory.splines.smoothing import smoothed_positions
from robokin_ros.trajectory.timing.segment_durations import cumulative

_SAME_POINT = 1e-9  # In the joints' units; waypoints this close are one point of the path.


def joint_line(request: Request, index: int, start: FloatArray) -> list[JointPath]:
    """Return the straight line in joint space from the (joints,) start to a waypoint."""
    ends = np.array([[start, _joints_at(request, index, start)]])
    return [JointPath(Spline.through(np.array([0.0, 1.0]), ends, degree=1))]


def joint_states(request: Request, start: FloatArray) -> FloatArray:
    """Return the request's states, with joint values for every waypoint, smoothed if it asks."""
    states, times = request.states.copy(), request.times_from_start
    positions = states[POSITION]
    positions[0] = start
    for index in sorted(request.poses.keys() - {0}):
        positions[index] = _joints_at(request, index, positions[index - 1])
    if request.smoothing:
        smooth = smoothed_positions(times, states, request.smoothing)
        positions[:] = smooth.clip(request.limits.lower, request.limits.upper)
    return states


def joint_spline(request: Request, start: FloatArray) -> Section:
    """Return the natural cubic spline through all the waypoints, with the chord length as s."""
    positions = joint_states(request, start)[POSITION]
    chords = np.linalg.norm(
        np.diff(positions, axis=0) / request.chain.kinematics.joint_scale, axis=1
    )
    goals = np.flatnonzero(chords > _SAME_POINT)
    if len(goals) < 2:
        goals = goals if len(goals) else np.zeros(1, int)
        line = Spline.through(np.array([0.0, 1.0]), positions[None, [0, -1]], degree=1)
        return Section(line, line.times, goals, is_joint_line=True)
    spline = spline_through(request, positions[[0, *goals[:-1] + 1, -1]], chords[goals])
    return Section(spline, spline.times, goals)


def spline_through(request: Request, points: FloatArray, chords: FloatArray) -> Spline:
    """Return the natural cubic spline through (count, joints) points, within the limits."""
    states, limits = np.full((3, *points.shape), np.nan), request.limits
    states[POSITION], cubic = points, partial(smoothest_spline, degree=3)
    return without_overshoot(cubic, limits.lower, limits.upper, cumulative(chords), states)


def _joints_at(request: Request, index: int, previous: FloatArray) -> FloatArray:
    """A target takes the free IK solution that is nearest the waypoint before it."""
    if index not in request.poses:
        return request.states[POSITION, index]
    result = request.chain.ik_nearest(request.poses[index], previous, **request.ik_options)
    return require_solutions(index, result)[0]
