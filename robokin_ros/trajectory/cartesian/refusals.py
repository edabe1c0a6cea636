"""Why the tip cannot follow its path: the cause, and the point at which it arises."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import PlanningError
from robokin_ros.trajectory.cartesian.tip_path import TipPath
from robokin_ros.trajectory.cartesian.traces import search
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.request import reason_of
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.timing.time_scaling import describe_coordinates

# In the unit of `TipPath.length`: far enough past an edge to exceed IK's tolerance, where the path
# crosses it, and where it leaves along a tangent.
_LOOK_AHEAD, _LOOK_ALONG = 1e-4, 5e-3
_STARTS = 24


def limit_refusal(path: TipPath, spline: Spline, limits: Limits) -> PlanningError | None:
    """Say where a joint path q(s) leaves the position limits, if it does."""
    violation = limits.position_violation(spline)
    return _at_limit(path, violation.time, violation.text) if violation else None


def branch_refusal(path: TipPath, end: FloatArray) -> PlanningError:
    """Say that the path ends at other joint values than the goal's."""
    reached = ", ".join(f"{value:.4g}" for value in end.round(6) + 0.0)
    return PlanningError(
        f"the {path.curve.name} ends at the joints ({reached}); those asked for lie on another "
        "branch, so use a joint path or give a target",
        "not_found" if path.is_redundant else "singular",
    )


def trace_refusal(path: TipPath, start: FloatArray, limits: Limits) -> PlanningError:
    """Say why no trace arrives, from how far they get without the limits."""
    traces = search(path, start, (0.0, 1.0), bounded=False)
    for trace in (each for each in traces if each.has_arrived):
        steps, s = np.arange(float(len(trace.points))), trace.points[:, -1]
        spline = Spline.through(steps, trace.points[None, :, :-1], degree=1)
        if violation := limits.position_violation(spline):
            return _at_limit(path, max(np.interp(violation.time, steps, s), 0.0), violation.text)
    farthest = max((each.points[-1, -1] for each in traces), default=0.0)
    return diagnose(path, min(max(farthest, 0.0), 1.0), start)


def diagnose(path: TipPath, fraction: float, start: FloatArray) -> PlanningError:
    """Say why the continuation stopped at a fraction of the path.

    IK just beyond that point tells the edge of the workspace from a singularity inside it.
    """
    chain, kinematics, name = path.chain, path.chain.kinematics, path.curve.name
    where = _describe_point(path, fraction)
    end = chain.ik(path.pose_at(1.0), seed=start, ignore_limits=True)
    about_end = "" if len(end.q) else f"; at its end, {reason_of(end)}"
    for ahead in (_LOOK_AHEAD, _LOOK_ALONG):
        just_beyond = min(fraction + ahead / max(path.length, ahead), 1.0)
        beyond = chain.query(path.pose_at(just_beyond), start, ignore_limits=True)
        # Next to a singularity the full search for every solution is slow, and one is enough.
        if len(beyond.near_roots_from(np.vstack([start, beyond.starts(_STARTS)]))):
            continue
        result = chain.ik(beyond.pose, seed=start, ignore_limits=True) if len(end.q) else end
        if not len(result.q):
            message = f"the {name} leaves the workspace {where}{about_end}"
            return PlanningError(message, result.status)
    has_too_few_joints = kinematics.generic_rank < len(kinematics.task.row_labels)
    if has_too_few_joints and kinematics.rank(start) == kinematics.generic_rank:
        message = f"the chain has too few joints to keep to the {name}, which it loses {where}"
        return PlanningError(message + about_end, "not_found" if len(end.q) else end.status)
    advice = about_end or "; its end is within reach, so try a joint path"
    message = f"the {name} meets a singularity {where}{advice}"
    return PlanningError(message, "singular" if len(end.q) else end.status)


def _at_limit(path: TipPath, fraction: float, reason: str) -> PlanningError:
    message = f"the {path.curve.name} reaches a limit {_describe_point(path, fraction)}: {reason}"
    return PlanningError(message, "out_of_limits")


def _describe_point(path: TipPath, fraction: float) -> str:
    coordinates = path.chain.kinematics.task.coordinates(path.pose_at(fraction))
    return f"after {fraction:.1%} of the way, at {describe_coordinates(path.chain, coordinates)}"
