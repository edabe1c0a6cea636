"""`plan` and `plan_branches`: validate a request, choose where to start, and plan from there."""

from collections.abc import Sequence

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.collision.scene import Scene
from robokin_ros.errors import PlanningError
from robokin_ros.jit import COMPILED
from robokin_ros.planning.search import TIME_LIMIT
from robokin_ros.robot import Robot
from robokin_ros.trajectory.axes import plain_axes
from robokin_ros.trajectory.cartesian.segment import warm_up_cartesian
from robokin_ros.trajectory.collisions import require_free_way
from robokin_ros.trajectory.fast_path import single_move
from robokin_ros.trajectory.joint_trajectory import plan_spline
from robokin_ros.trajectory.paths.joint import joint_spline
from robokin_ros.trajectory.paths.sections import sections_of
from robokin_ros.trajectory.profiles import PROFILES, check_profile
from robokin_ros.trajectory.request import Request, read_request, require_solutions
from robokin_ros.trajectory.sequence import plan_sections
from robokin_ros.trajectory.splines.piecewise import POSITION
from robokin_ros.trajectory.trajectory import Trajectory
from robokin_ros.trajectory.waypoint import Waypoint, WaypointLike, check_choice


def plan(
    chain: Chain,
    waypoints: WaypointLike | Sequence[WaypointLike],
    *,
    start: WaypointLike | None = None,
    profile: str = "quintic",
    path: str = "joint",
    duration: float = 0.0,
    speed: float = 1.0,
    position_tolerance: float | None = None,
    orientation_tolerance: float | None = None,
    blend: float | None = None,
    tool_speed: float | None = None,
    tool_acceleration: float | None = None,
    smoothing: float | None = None,
    limit_efforts: bool = False,
    scene: Scene | None = None,
    time_limit: float = TIME_LIMIT,
) -> Trajectory:
    """Plan a motion that respects the position, velocity and acceleration limits.

    Args:
        chain: The joints to move.
        waypoints: One or a list of them. Each is a `Waypoint`, joint values [rad or m], or the
            name of a pose.
        start: Where to start, in the same form; by default the chain's home. A target here means
            the feasible branch that is nearest home.
        profile: "cubic", "quintic", "trapezoid", "4-3-4", "jerk_limited" or "optimal".
        path: "joint" moves in joint space. "line" and "arc" move the tip along those, and stay on
            the branch of the start. "free" looks for a way round the obstacles.
        duration: How long the whole motion takes [s]; 0 takes the shortest.
        speed: A fraction of full speed. The shortest motion takes 1 / speed times as long.
        position_tolerance: How far [m] the tip may stay from a target, as in `Chain.ik`.
        orientation_tolerance: How far [rad] the tip may be turned from a target.
        blend: The distance [m] from a waypoint within which the tip may leave the path, so that
            it need not stop there.
        tool_speed: A bound on the tip's speed [m/s].
        tool_acceleration: A bound on the norm of its acceleration [m/s²].
        smoothing: How far [rad or m] a joint spline may pass from noisy waypoints.
        limit_efforts: Also keep `Chain.inverse_dynamics` within the effort limits. "optimal" slows
            down only where it must, and the other profiles all the way from stop to stop.
        scene: Refuse a motion that collides in it, and take only free IK solutions. Without it
            nothing is checked, unless a path is "free": that takes `Scene(chain.robot)`.
        time_limit: How long [s] the search for each free path may take.

    Raises:
        InputError: An argument is malformed.
        ModelError: Efforts are to be limited, but inertias are missing or impossible.
        PlanningError: The motion is impossible; the message says where and why.
    """
    is_plain = (
        position_tolerance is orientation_tolerance is blend is smoothing is scene is None
        and tool_speed is tool_acceleration is None
        and (limit_efforts is False and time_limit is TIME_LIMIT)
        and (type(path) is str and path == "joint")
    )
    if is_plain and (move := single_move(chain, waypoints, start, profile, duration, speed)):
        return move
    tolerances = position_tolerance, orientation_tolerance
    each = Waypoint(
        path=path, blend=blend, tool_speed=tool_speed, tool_acceleration=tool_acceleration
    )
    options = profile, each, duration, speed, smoothing, tolerances, limit_efforts
    request = read_request(chain, waypoints, start, *options, scene, time_limit)
    return _feasible_branches(request, max_count=1)[0]


def plan_branches(
    chain: Chain,
    waypoints: WaypointLike | Sequence[WaypointLike],
    *,
    start: WaypointLike | None = None,
    profile: str = "quintic",
    path: str = "line",
    duration: float = 0.0,
    speed: float = 1.0,
    position_tolerance: float | None = None,
    orientation_tolerance: float | None = None,
    blend: float | None = None,
    tool_speed: float | None = None,
    tool_acceleration: float | None = None,
    smoothing: float | None = None,
    limit_efforts: bool = False,
    scene: Scene | None = None,
    time_limit: float = TIME_LIMIT,
) -> list[Trajectory]:
    """Plan a motion from every IK solution of the start, and return the feasible ones.

    The arguments are those of `plan`, but the path is a line by default. Joint values as the
    start stand for the pose that they give. The branch nearest them, or home, comes first.

    Raises:
        InputError: An argument is malformed.
        ModelError: Efforts are to be limited, but inertias are missing or impossible.
        PlanningError: No branch is feasible; the message tells why the nearest is not.
    """
    tolerances = position_tolerance, orientation_tolerance
    each = Waypoint(
        path=path, blend=blend, tool_speed=tool_speed, tool_acceleration=tool_acceleration
    )
    options = profile, each, duration, speed, smoothing, tolerances, limit_efforts
    request = read_request(chain, waypoints, start, *options, scene, time_limit)
    return _feasible_branches(request, max_count=None)


def warm_up_planner(robot: Robot) -> None:
    """Compile or load the kernels, which serve every chain, so that no later plan waits."""
    if not COMPILED:
        return
    sound = [joint for joint in robot.tree.independent_joints if not joint.fault]
    for joint in sound[:1]:  # One joint will do, if there is any.
        chain = Chain(robot, joint.parent, joint.child, "pose")
        home = np.array(chain.home)
        warm_up_cartesian(chain)
        plan(chain, [home, home])
    axis = plain_axes(1, acceleration_limits=1.0)
    plan(plain_axes(1), [[1.0], [0.0]], profile="optimal", tool_acceleration=1.0)
    for profile in ("quintic", "trapezoid"):
        plan(axis, [1.0], profile=profile)
        plan(axis, [[1.0], [2.0]], profile=profile, blend=0.1)


def _feasible_branches(request: Request, max_count: int | None) -> list[Trajectory]:
    """Return the trajectories from the starts that have one, or raise the first refusal."""
    check_choice("profile", request.profile, PROFILES)
    check_profile(request)
    feasible: list[Trajectory] = []
    refusals: list[PlanningError] = []
    for start in _start_configurations(request, max_count):
        try:
            trajectory = _plan_from(request, start)
            if request.scene:
                require_free_way(request.scene, trajectory)
            feasible.append(trajectory)
        except PlanningError as refusal:
            refusals.append(refusal)
        if len(feasible) == max_count:
            break
    if not feasible:
        raise refusals[0]
    return feasible


def _plan_from(request: Request, start: FloatArray) -> Trajectory:
    profile = PROFILES[request.profile]
    if request.is_sequence or profile.between:
        return plan_sections(request, profile, sections_of(request, start))
    if profile.interpolate:
        return plan_spline(request, profile.interpolate, start)
    return plan_sections(request, profile, [joint_spline(request, start)])


def _start_configurations(request: Request, max_count: int | None) -> FloatArray:
    """Return the (count, joints) configurations to start from, the preferred one first."""
    chain, given = request.chain, request.states[POSITION, 0]
    if 0 in request.poses:
        return require_solutions(0, chain.ik(request.poses[0], chain.home, **request.ik_options))
    if max_count == 1:
        return given[None]
    return require_solutions(0, chain.ik(chain.fk(given), seed=given))
