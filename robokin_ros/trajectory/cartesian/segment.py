"""One straight segment of a Cartesian motion: its joint path, or the reason why it has none.

A trajectory is a path q(s) together with a time scaling s(t), which here is a cubic or a quintic
from rest to rest. See K. M. Lynch and F. C. Park, "Modern Robotics: Mechanics, Planning, and
Control", Cambridge University Press, 2017.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import PlanningError
from robokin_ros.ik.tolerances import CONVERGED, POLISHED
from robokin_ros.kinematics.serial_chain import clear_rank_of
from robokin_ros.trajectory.cartesian.continuation import follow_branch
from robokin_ros.trajectory.cartesian.line import ContinuationError, Line
from robokin_ros.trajectory.cartesian.redundancy import LineAndPath, avoid_limits, reach_joints
from robokin_ros.trajectory.joint_path import JointPath
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.request import Request, reason_of
from robokin_ros.trajectory.splines.piecewise import ACCELERATION, POSITION, VELOCITY, Spline
from robokin_ros.trajectory.splines.sampling import subdivide
from robokin_ros.trajectory.timing.time_scaling import describe_coordinates

_SAME_BRANCH = 1e-5  # [rad or m]; well above the continuation's error at the end of a line
_LOOK_AHEAD = 1e-4  # Of `Line.length`'s unit; far enough past an edge to exceed IK's tolerance.
_KNOT_DENSITY = 96  # Per unit time, for 1 rad of travel; sets the spline's error in acceleration.
_MIN_PIECES = 3  # Per step of the continuation, which does not check the acceleration.
_TABLE_TIMES = np.linspace(0.0, 1.0, 1025)  # For inverting s(t), which only places knots.


@dataclass(frozen=True, eq=False)
class CartesianSegment:
    """A line followed from rest to rest in unit time.

    Attributes:
        path: q(s).
        time_scaling: s(t), the fraction of the line that is done, as a spline of one column.
        spline: q(t), which matches `states` at its knots. Limits are checked on it.
    """

    line: Line
    path: Spline
    time_scaling: Spline
    spline: Spline

    @classmethod
    def along(cls, line: Line, path: Spline, degree: int) -> "CartesianSegment":
        """Apply the time scaling of degree 3 or 5 to the line's joint path q(s).

        The spline's error in acceleration grows with the joints' travel, and falls with the fourth
        power of the number of knots. So that number grows with the fourth root of the travel.
        """
        time_scaling, table_fractions = _rest_to_rest(degree)
        coarse = np.interp(path.times, table_fractions, _TABLE_TIMES)
        travel = np.abs(np.diff(path.sample(path.times)[POSITION], axis=0)).sum(axis=0)
        density = _KNOT_DENSITY * (travel / line.chain.kinematics.joint_scale).max() ** (1 / 4)
        times = subdivide(coarse, np.maximum(np.diff(coarse) * density, _MIN_PIECES))
        s = time_scaling.sample(times)
        states = _joint_states(line, path, s, path.sample(s[POSITION].ravel())[POSITION], CONVERGED)
        states[POSITION, -1] = path.end
        return cls(line, path, time_scaling, Spline.through(times, states))

    def states(self, times: FloatArray) -> FloatArray:
        """Return the exact (3, times, joints) states at some times between 0 and 1."""
        seeds = self.spline.sample(times)[POSITION]
        return _joint_states(self.line, self.path, self.time_scaling.sample(times), seeds, POLISHED)


def cartesian_paths(request: Request, index: int, start: FloatArray) -> list[JointPath]:
    """Return the joint paths from the (joints,) start to a waypoint. The arm rests between them.

    Raises:
        PlanningError: The tip cannot follow the segment.
    """
    goal = None if index in request.poses else request.states[POSITION, index]
    pose = request.poses[index] if goal is None else request.chain.fk(goal)
    line = Line.towards(request.chain, request.chain.query(pose, start, **request.tolerances))
    line, path = find_path(line, start, goal, request.limits)
    if line.is_stationary or line.rank is not None:
        return [JointPath(path)]
    knots = subdivide(path.times, np.maximum(np.diff(path.times) * 24, _MIN_PIECES))
    states = line.follow(knots, path.sample(knots)[POSITION], CONVERGED).states
    states[POSITION, 0], states[POSITION, -1] = start, path.end

    def exact(s: FloatArray, seeds: FloatArray) -> FloatArray:
        return line.follow(np.array(s, float), seeds, POLISHED).states

    return [JointPath(Spline.through(knots, states), exact)]


def find_path(
    line: Line, start: FloatArray, goal: FloatArray | None, limits: Limits
) -> LineAndPath:
    """Return the line, with a null-space bias if it needs one, and its joint path q(s).

    Args:
        line: What the tip must follow.
        start: (joints,) the joint values at its start [rad or m].
        goal: Those at its end, if they are prescribed.
        limits: The position limits to keep.

    Raises:
        PlanningError: The branch of the start does not follow the line to its end.
    """
    *others, last = _ways_to_follow(line)
    for way in others:
        with suppress(PlanningError):
            return _find_path(way, start, goal, limits)
    return _find_path(last, start, goal, limits)


def _ways_to_follow(line: Line) -> list[Line]:
    """Return the line as it is to be followed: exactly, by least squares, or each in turn."""
    query, kinematics = line.query, line.chain.kinematics
    if kinematics.task.plane:
        return [replace(line, rank=kinematics.clear_rank)]
    if not (kinematics.is_short and (query.forgives or query.is_loose)):
        return [line]
    rank = int(clear_rank_of(np.linalg.svd(query.linearised(query.seed)[1], compute_uv=False)))
    ways = [line, replace(line, rank=rank)]
    # To follow exactly where only rounding lets the tip move, the joints would swing widely.
    return ways[::-1] if rank < kinematics.generic_rank else ways


def _find_path(
    line: Line, start: FloatArray, goal: FloatArray | None, limits: Limits
) -> LineAndPath:
    if line.is_redundant and goal is not None:
        line, path = reach_joints(line, start, goal) or _follow_or_refuse(line, start, limits)
    else:
        line, path = _follow_or_refuse(line, start, limits)
        if line.is_redundant and not limits.contains(path):
            line, path = avoid_limits(line, start, limits) or (line, path)
    if goal is not None:
        path = replace(path, end=_unwrapped_goal(line, path.end, goal))
    if violation := limits.position_violation(path):
        where = _describe_point(line, violation.time)
        raise PlanningError(f"the line reaches a limit {where}: {violation.text}", "out_of_limits")
    return line, path


def _follow_or_refuse(line: Line, start: FloatArray, limits: Limits) -> LineAndPath:
    """Follow the line with the least joint motion, or else biased towards an IK solution.

    On a redundant chain the least motion can run into a singularity that another posture avoids.
    """
    try:
        return line, follow_branch(line, start)
    except ContinuationError as error:
        fraction = error.fraction
    if line.is_redundant and fraction:
        for end in line.chain.ik_nearest(line.pose_at(1.0), start).q:
            if found := avoid_limits(replace(line, bias=end - start), start, limits):
                return found
    raise _diagnose(line, fraction, start)


def _unwrapped_goal(line: Line, end: FloatArray, goal: FloatArray) -> FloatArray:
    """Return the 2π-equivalent of the goal at which the path ends, or raise if there is none."""
    turns = np.round((end - goal) / math.tau) * line.chain.kinematics.periodic
    unwrapped = goal + turns * math.tau
    if np.abs(end - unwrapped).max() <= _SAME_BRANCH:
        return unwrapped
    reached = ", ".join(f"{value:.4g}" for value in end.round(6) + 0.0)
    raise PlanningError(
        f"the line ends at the joints ({reached}); those asked for lie on another branch, "
        "so use a joint path or give a target",
        "not_found" if line.is_redundant else "singular",
    )


def _diagnose(line: Line, fraction: float, start: FloatArray) -> PlanningError:
    """Say why the continuation stopped at a fraction of the line.

    IK just beyond that point tells the edge of the workspace from a singularity inside it.
    """
    chain, kinematics, where = line.chain, line.chain.kinematics, _describe_point(line, fraction)
    just_beyond = min(fraction + _LOOK_AHEAD / max(line.length, _LOOK_AHEAD), 1.0)
    beyond = chain.ik(line.pose_at(just_beyond), seed=start, ignore_limits=True)
    end = chain.ik(line.pose_at(1.0), seed=start, ignore_limits=True)
    about_end = "" if len(end.q) else f"; at its end, {reason_of(end)}"
    if not len(beyond.q):
        return PlanningError(f"the line leaves the workspace {where}{about_end}", beyond.status)
    has_too_few_joints = kinematics.generic_rank < len(kinematics.task.row_labels)
    if has_too_few_joints and kinematics.rank(start) == kinematics.generic_rank:
        message = f"the chain has too few joints to keep to the line, which it loses {where}"
        return PlanningError(message + about_end, "not_found" if len(end.q) else end.status)
    message = f"the line meets a singularity {where}{about_end}"
    return PlanningError(message, "singular" if len(end.q) else end.status)


def _describe_point(line: Line, fraction: float) -> str:
    coordinates = line.chain.kinematics.task.coordinates(line.pose_at(fraction))
    return f"after {fraction:.1%} of the way, at {describe_coordinates(line.chain, coordinates)}"


def _joint_states(
    line: Line, path: Spline, s: FloatArray, seeds: FloatArray, tolerance: float
) -> FloatArray:
    """Return the (3, times, joints) states by the chain rule: q̇ = q' ṡ and q̈ = q'' ṡ² + q' s̈.

    Args:
        line: Gives q(s) and its derivatives by s.
        path: Does so instead, if the line is followed by least squares.
        s: (3, times, 1) s, ṡ and s̈.
        seeds: (times, joints) joint values near the line, for Newton's method.
        tolerance: The residual at which it stops. Knots need a smaller one than samples, because
            a spline's derivatives magnify their errors.
    """
    if line.is_stationary:
        return np.stack([seeds, np.zeros_like(seeds), np.zeros_like(seeds)])
    if line.rank is None:
        q = line.follow(s[POSITION].ravel(), seeds, tolerance).states
    else:  # At its very end a spline rests.
        q = path.sample(s[POSITION].ravel().clip(0.0, np.nextafter(1.0, 0.0)))
    q[ACCELERATION] = q[ACCELERATION] * s[VELOCITY] ** 2 + q[VELOCITY] * s[ACCELERATION]
    q[VELOCITY] *= s[VELOCITY]
    return q


@cache
def _rest_to_rest(degree: int) -> tuple[Spline, FloatArray]:
    """Return the time scaling from 0 to 1 in unit time, and its values at `_TABLE_TIMES`."""
    ends = np.zeros((3, 2, 1))
    ends[POSITION, -1] = 1.0
    time_scaling = Spline.through(np.array([0.0, 1.0]), ends, degree)
    return time_scaling, time_scaling.sample(_TABLE_TIMES)[POSITION].ravel()
