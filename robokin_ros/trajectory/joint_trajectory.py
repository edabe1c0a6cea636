"""Motion in joint space: one spline through all the waypoints."""

from functools import partial

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.request import Request, require_solutions
from robokin_ros.trajectory.splines.interpolation import smoothest_spline
from robokin_ros.trajectory.splines.piecewise import POSITION
from robokin_ros.trajectory.timing.segment_durations import allocate_durations
from robokin_ros.trajectory.timing.time_scaling import scale_time
from robokin_ros.trajectory.trajectory import Trajectory


def plan_joint_path(request: Request, start: FloatArray) -> Trajectory:
    """Plan from the given joint values. A target takes the IK solution nearest the point before."""
    states = request.states.copy()
    positions = states[POSITION]
    positions[0] = start
    for index in sorted(request.poses.keys() - {0}):
        pose, seed = request.poses[index], positions[index - 1]
        result = request.chain.ik_nearest(pose, seed, **request.tolerances)
        positions[index] = require_solutions(index, result)[0]
    durations = allocate_durations(states, request.degree, request.limits)
    build = partial(smoothest_spline, states=states, degree=request.degree)
    knots, spline, shortest = scale_time(request, durations, build)
    return Trajectory(request.chain, spline, knots[1:], shortest)
