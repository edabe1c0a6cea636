"""The joint paths of one Cartesian segment, or the reason why it has none.

A trajectory is a path q(s) together with a time scaling s(t), and this package finds the path. See
K. M. Lynch and F. C. Park, "Modern Robotics: Mechanics, Planning, and Control", Cambridge
University Press, 2017. Continuation in s serves wherever it can, since it is exact and quick. A
singular end, or a redundant chain that it cannot keep within the limits, needs a trace.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import PlanningError
from robokin_ros.ik.tolerances import CONVERGED, POLISHED
from robokin_ros.kinematics.serial_chain import clear_rank_of
from robokin_ros.trajectory.cartesian import refusals
from robokin_ros.trajectory.cartesian.arc import arc
from robokin_ros.trajectory.cartesian.continuation import follow_branch
from robokin_ros.trajectory.cartesian.line import line
from robokin_ros.trajectory.cartesian.redundancy import Followed, avoid_limits, reach_joints
from robokin_ros.trajectory.cartesian.singular_ends import trace_to_joints, trace_to_target
from robokin_ros.trajectory.cartesian.tip_path import ContinuationError, TipPath
from robokin_ros.trajectory.cartesian.traces import search
from robokin_ros.trajectory.joint_path import JointPath
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.request import Request
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline
from robokin_ros.trajectory.splines.sampling import subdivide

_SAME_BRANCH = 1e-5  # [rad or m]; well above the continuation's error at the end of a path
_KNOT_DENSITY = 24  # Per unit of s. With the next, it sets the spline's error in q''.
_MIN_PIECES = 3  # Per step of the continuation, which does not check q''.
_LURCH = 100.0  # A greater q'' over the joints' travel makes an even pace along the curve a crawl.
# Such a path is traced if an end is this near a singularity [rad]. A profile that cruises has one
# speed for the whole path, so it suffers from farther away than a polynomial does.
_NEAR, _NEAR_FOR_CRUISING = 3e-3, 0.2
_NEAR_END = 0.9  # A continuation that stops beyond this s may have met a singular end.


def cartesian_paths(request: Request, index: int, start: FloatArray) -> list[JointPath]:
    """Return the joint paths from the (joints,) start to a waypoint. The arm rests between them.

    Raises:
        InputError: The segment describes no curve.
        PlanningError: The tip cannot follow it.
    """
    joints, limits = request.states[POSITION, index], request.limits
    goal = None if np.isnan(joints).any() else joints
    path = _tip_path(request, index, start, goal)
    try:
        way, spline = _follow(path, start, goal, limits)
    except (ContinuationError, PlanningError) as failure:
        return _trace_or_refuse(path, start, goal, limits, failure)
    near = _NEAR if request.profile in ("cubic", "quintic") else _NEAR_FOR_CRUISING
    if _lurches(path, spline, near) and (traced := _trace(path, start, goal)):
        return traced
    return [_joint_path(way, spline)]


def warm_up_cartesian(chain: Chain) -> None:
    """Compile or load the kernels, which serve every chain."""
    home = np.array(chain.home)
    pose = chain.fk(home)
    path = TipPath.along(chain, line(pose[:3, 3], pose[:3, 3]), chain.query(pose, home))
    with suppress(ContinuationError):
        follow_branch(replace(path, bias=np.ones(len(home))), home)
    path.follow(np.zeros(1), home[None], POLISHED)
    path.pose_at(0.0)
    search(path, home, (0.0, 1.0))


def _tip_path(request: Request, index: int, start: FloatArray, goal: FloatArray | None) -> TipPath:
    chain, segment, task = request.chain, request.segments[index], request.chain.kinematics.task
    first, last = chain.fk(start), request.poses.get(index) if goal is None else chain.fk(goal)
    end = first[:3, 3].copy()
    if last is not None:
        end[list(task.axes)] = last[list(task.axes), 3]
    if segment.path == "line":
        curve = line(first[:3, 3], end)
    else:
        curve = arc(task, segment, first[:3, 3], None if last is None else end)
    if last is None:  # The task's angles are kept.
        last = first.copy()
        last[:3, 3] = curve.points.end
        if task.plane:
            last = task.plane.poses(curve.points.end, *task.plane.angles(first)[0])[0]
    return TipPath.along(chain, curve, chain.query(last, start, **request.tolerances))


def _follow(path: TipPath, start: FloatArray, goal: FloatArray | None, limits: Limits) -> Followed:
    """Return the path, with a null-space bias if it needs one, and its joint path q(s).

    Raises:
        ContinuationError: The branch of the start does not follow the path to its end.
        PlanningError: It leaves the position limits, or ends elsewhere than at the goal.
    """
    failures: list[ContinuationError | PlanningError] = []
    for way in _ways_to_follow(path):
        try:
            return _follow_one_way(way, start, goal, limits)
        except (ContinuationError, PlanningError) as failure:
            failures.append(failure)
    raise max(reversed(failures), key=lambda each: getattr(each, "fraction", 1.0))  # The farthest.


def _ways_to_follow(path: TipPath) -> list[TipPath]:
    """Return the path as it is to be followed: exactly, by least squares, or each in turn."""
    query, kinematics = path.query, path.chain.kinematics
    if kinematics.task.plane:
        return [replace(path, rank=kinematics.clear_rank)]
    if not (kinematics.is_short and (query.forgives or query.is_loose)):
        return [path]
    rank = int(clear_rank_of(np.linalg.svd(path.jacobian(query.seed), compute_uv=False)))
    ways = [path, replace(path, rank=rank)]
    # To follow exactly where only rounding lets the tip move, the joints would swing widely.
    return ways[::-1] if rank < kinematics.generic_rank else ways


def _follow_one_way(
    path: TipPath, start: FloatArray, goal: FloatArray | None, limits: Limits
) -> Followed:
    if path.is_redundant and goal is not None:
        path, spline = reach_joints(path, start, goal) or _follow_any_posture(path, start, limits)
    else:
        path, spline = _follow_any_posture(path, start, limits)
        if path.is_redundant and not limits.contains(spline):
            path, spline = avoid_limits(path, start, limits) or (path, spline)
    if goal is not None:
        spline = replace(spline, end=_unwrapped_goal(path, spline.end, goal))
    if refusal := refusals.limit_refusal(path, spline, limits):
        raise refusal
    return path, spline


def _follow_any_posture(path: TipPath, start: FloatArray, limits: Limits) -> Followed:
    """Follow the path with the least joint motion, or else biased towards an IK solution.

    On a redundant chain the least motion can run into a singularity that another posture avoids.
    """
    try:
        return path, follow_branch(path, start)
    except ContinuationError as error:
        if path.is_redundant and error.fraction:
            for end in path.chain.ik_nearest(path.pose_at(1.0), start).q:
                if found := avoid_limits(replace(path, bias=end - start), start, limits):
                    return found
        raise


def _unwrapped_goal(path: TipPath, end: FloatArray, goal: FloatArray) -> FloatArray:
    """Return the 2π-equivalent of the goal at which the path ends, or raise if there is none."""
    turns = np.round((end - goal) / math.tau) * path.chain.kinematics.periodic
    unwrapped = goal + turns * math.tau
    if np.abs(end - unwrapped).max() > _SAME_BRANCH:
        raise refusals.branch_refusal(path, end)
    return unwrapped


def _joint_path(path: TipPath, spline: Spline) -> JointPath:
    """Add knots to the continuation's, until the spline has the exact path's q'' too."""
    if path.is_stationary or path.rank is not None:
        return JointPath(spline)
    # On a redundant chain nothing corrects the null space, and close knots magnify its error.
    least = 1 if path.is_redundant else _MIN_PIECES
    knots = subdivide(spline.times, np.maximum(np.diff(spline.times) * _KNOT_DENSITY, least))
    # Knots need a smaller residual than samples, because a spline's derivatives magnify it.
    states = path.follow(knots, spline.sample(knots)[POSITION], CONVERGED)
    states[POSITION, 0], states[POSITION, -1] = path.query.seed, spline.end
    return JointPath(Spline.through(knots, states), partial(path.follow, tolerance=POLISHED))


def _lurches(path: TipPath, spline: Spline, near: float) -> bool:
    """Whether the joints lurch, and an end lies that near [rad] to a singularity."""
    units, (lowest, highest, _, peaks) = path.chain.kinematics.joint_scale, spline.extremes
    travel = ((highest - lowest).sum(axis=0) / units).max()
    if (peaks / units).max() <= _LURCH * travel * path.curve.turns:
        return False
    return any(path.distance_to_singularity(q) < near for q in (path.query.seed, spline.end))


def _trace(path: TipPath, start: FloatArray, goal: FloatArray | None) -> list[JointPath]:
    splines = trace_to_target(path, start) if goal is None else trace_to_joints(path, start, goal)
    return [JointPath(spline) for spline in splines or []]


def _trace_or_refuse(
    path: TipPath,
    start: FloatArray,
    goal: FloatArray | None,
    limits: Limits,
    failure: ContinuationError | PlanningError,
) -> list[JointPath]:
    """Trace a path that continuation has failed on, if that can help, or raise the cause."""
    starts_singular = path.is_near_singular(start)
    ends_singular = goal is not None and path.is_near_singular(goal)
    if isinstance(failure, ContinuationError):
        ends_singular |= failure.fraction > _NEAR_END
    if starts_singular or ends_singular or path.is_redundant:
        if traced := _trace(path, start, goal):
            return traced
        if isinstance(failure, ContinuationError):
            if goal is not None and (splines := trace_to_target(path, start)):
                raise refusals.branch_refusal(path, splines[-1].end)
            if starts_singular or ends_singular:
                raise refusals.trace_refusal(path, start, limits)
    if isinstance(failure, ContinuationError):
        raise refusals.diagnose(path, failure.fraction, start)
    raise failure
