"""The interfaces of ros2_control's joint trajectory controller."""

from functools import partial
from time import monotonic
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from control_msgs.srv import QueryTrajectoryState
from rclpy.action import GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import qos_profile_system_default
from rclpy.task import Future
from trajectory_msgs.msg import JointTrajectory

from robokin_ros.control.events import Feedback, Goal, Source, TerminalState, Tracking
from robokin_ros.control.goal_tolerances import Tolerances
from robokin_ros.control.joint_trajectory_input import (
    ControllerParameters,
    ValidatedTrajectory,
    validate_trajectory,
)
from robokin_ros.errors import InputError, NotReadyError, RobokinError
from robokin_ros.nodes.common.actions import close, serve_action
from robokin_ros.nodes.common.conversions import floats, seconds, to_duration, to_time
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.trajectory_conversions import from_points, to_point
from robokin_ros.nodes.trajectory_server.constraints import default_tolerances
from robokin_ros.nodes.trajectory_server.runner import TRANSIENT_TIMEOUT, Runner
from robokin_ros.robot import Robot
from robokin_ros.wording import unknown

_Result: TypeAlias = FollowJointTrajectory.Result
_CODES = {
    TerminalState.ARRIVED: _Result.SUCCESSFUL,
    TerminalState.CANCELED: _Result.SUCCESSFUL,
    TerminalState.OFF_PATH: _Result.PATH_TOLERANCE_VIOLATED,
    TerminalState.OFF_GOAL: _Result.GOAL_TOLERANCE_VIOLATED,
}
_OPTIONS = {
    "allow_partial_joints_goal": "A trajectory may leave joints out, which then hold still.",
    "allow_nonzero_velocity_at_trajectory_end": "The last point may have a velocity.",
    "allow_integration_in_goal_trajectories": "Points may give only velocities or accelerations.",
}
_TOPIC_TIMEOUT = 0.4  # [s]; shorter than an action's, since the sender cannot tell that it waits


class _Admitted(NamedTuple):
    """A trajectory that can be followed.

    Attributes:
        stamp: When its time begins [s], delayed by as long as it had to wait; 0 for now.
    """

    number: int
    joint_names: tuple[str, ...]
    trajectory: ValidatedTrajectory
    stamp: float


class TrajectoryInterfaces:
    """Offers `~/follow_joint_trajectory`, `~/joint_trajectory` and the controller's state."""

    def __init__(self, node: RobotNode, runner: Runner) -> None:
        self._node, self._runner = node, runner
        self._chosen = node.parameter(
            "joints", [], "The joints of the controller interfaces. Empty: all."
        )
        for name, description in _OPTIONS.items():
            node.parameter(name, False, description, on_change=lambda _: None)
        method = node.parameter(
            "interpolation_method",
            "splines",
            "How to get from point to point. With none, the command jumps.",
            choices=("splines", "none"),
        )
        self._interpolates = method == "splines"
        self._is_open = False
        self._admitted: _Admitted
        self._state = node.create_publisher(
            JointTrajectoryControllerState, "~/controller_state", qos_profile_system_default
        )

    def configure(self, robot: Robot) -> None:
        """Check the parameters against a new robot. The first one opens the interfaces."""
        node, may_wait = self._node, ReentrantCallbackGroup()
        for name in self._chosen:
            if name not in robot.joint_names:
                raise InputError(f"parameter joints: {unknown('joint', name, robot.joint_names)}")
        if self._is_open:
            return
        self._is_open = True
        self._server = serve_action(
            node,
            FollowJointTrajectory,
            "~/follow_joint_trajectory",
            self._await_ending,
            goal_callback=self._on_goal,
            handle_accepted_callback=self._on_accepted,
            cancel_callback=self._runner.on_cancel,
            callback_group=may_wait,
        )
        node.create_subscription(
            JointTrajectory,
            "~/joint_trajectory",
            self._on_topic,  # type: ignore[arg-type]
            qos_profile_system_default,
            callback_group=may_wait,
        )
        node.create_service(QueryTrajectoryState, "~/query_state", self._on_query)

    @property
    def is_watched(self) -> bool:
        """Whether anyone subscribes to the controller's state."""
        return bool(self._state.get_subscription_count())

    def publish_state(self) -> None:
        """Publish the command beside the measured state, if anyone listens."""
        if not self.is_watched:
            return
        with self._runner.event() as now:
            tracking = self._runner.machine.tracking(now)
        names, joints = self._joints()
        if np.isnan(tracking.actual[0, joints]).any():
            return
        state = JointTrajectoryControllerState(joint_names=names)
        state.header.stamp = to_time(now)
        state.reference, state.feedback, state.error = _points(tracking, joints)
        state.output = state.reference
        if hasattr(state, "speed_scaling_factor"):  # Humble lacks it.
            state.speed_scaling_factor = 1.0
        self._state.publish(state)

    def _joints(self, robot: Robot | None = None) -> tuple[list[str], list[int]]:
        """Return the controller's joints and their indices, by default in the machine's robot."""
        known = (robot or self._runner.machine.robot).joint_names
        names = list(dict.fromkeys(self._chosen) or known)
        return names, [known.index(name) for name in names]

    async def _admit(self, message: JointTrajectory, timeout: float) -> _Admitted:
        """Return a trajectory that can be followed, or raise the reason not to."""
        node, number, robot = self._node, next(self._runner.numbers), self._node.robot
        options = {name: node.get_parameter(name).value for name in _OPTIONS}
        controlled, names = tuple(self._joints(robot)[0]), tuple(message.joint_names)
        params = ControllerParameters(controlled, interpolate=self._interpolates, **options)
        stamp = seconds(message.header.stamp)
        trajectory = validate_trajectory(
            names, from_points(message), _age(stamp, node.now()), params
        )
        began, deadline = node.now(), monotonic() + timeout
        if await self._runner.until_ready(names, lambda: monotonic() > deadline) and stamp:
            stamp += node.now() - began
        if robot is not node.robot:
            raise NotReadyError("the robot description changed")
        return _Admitted(number, names, trajectory, stamp)

    def _start(self, now: float, admitted: _Admitted, source: Source, bounds: Tolerances) -> Goal:
        goal = Goal(admitted.number, source, admitted.joint_names, bounds)
        self._runner.machine.follow(now, goal, admitted.trajectory, _age(admitted.stamp, now))
        return goal

    async def _on_goal(self, request: FollowJointTrajectory.Goal) -> GoalResponse:
        try:
            self._admitted = await self._admit(request.trajectory, TRANSIENT_TIMEOUT)
        except RobokinError as error:
            self._refuse("rejected a follow_joint_trajectory goal", error)
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def _on_accepted(self, handle: ServerGoalHandle) -> None:
        """Start the motion. rclpy calls this straight after `_on_goal`."""
        tolerances = self._tolerances_of(handle.request)
        with self._runner.event() as now:
            goal = self._start(now, self._admitted, Source.ACTION, tolerances)
            ending = self._runner.follow(goal, handle, partial(self._report, handle))
        handle.execute(partial(self._await_ending, ending))

    async def _await_ending(self, ending: Future, handle: ServerGoalHandle) -> _Result:
        state, message = await ending
        close(handle, succeeded=state is TerminalState.ARRIVED)
        return _Result(error_code=_CODES.get(state, _Result.INVALID_GOAL), error_string=message)

    async def _on_topic(self, message: JointTrajectory) -> None:
        try:
            admitted = await self._admit(message, _TOPIC_TIMEOUT)
        except RobokinError as error:
            self._refuse("dropped a message on joint_trajectory", error)
            return
        tolerances = default_tolerances(self._node, self._node.robot.joint_names)
        with self._runner.event() as now:
            self._start(now, admitted, Source.TOPIC, tolerances)

    def _on_query(self, request: Any, response: Any) -> Any:
        with self._runner.event() as now:
            state = self._runner.machine.command_at(now, seconds(request.time))
        if state is None:
            response.message = "nothing has been commanded yet"
            return response
        response.success, (response.name, joints) = True, self._joints()
        response.position, response.velocity, response.acceleration = map(floats, state[:, joints])
        return response

    def _tolerances_of(self, request: FollowJointTrajectory.Goal) -> Tolerances:
        defaults = default_tolerances(self._node, self._node.robot.joint_names)
        allowance = seconds(request.goal_time_tolerance)
        try:
            return defaults.overridden(request.path_tolerance, request.goal_tolerance, allowance)
        except InputError as error:
            self._node.report("tolerances", f"using the default tolerances, because {error}")
            return defaults

    def _report(self, handle: ServerGoalHandle, feedback: Feedback) -> None:
        names, joints = self._joints()
        message = FollowJointTrajectory.Feedback(joint_names=names)
        message.header.stamp = to_time(self._node.now())
        message.desired, message.actual, message.error = points = _points(feedback.tracking, joints)
        for point in points:
            point.time_from_start = to_duration(feedback.elapsed)
        handle.publish_feedback(message)

    def _refuse(self, what: str, error: RobokinError) -> None:
        """A rejection cannot carry a reason, so it goes to the log and to /diagnostics."""
        self._node.report(f"refusal: {error}", f"{what}: {error}")


def _points(tracking: Tracking, joints: list[int]) -> list[Any]:
    """Return the desired, the actual and their difference as points."""
    return [to_point(np.nan_to_num(state[:, joints])) for state in tracking]


def _age(stamp: float, now: float) -> float:
    """Return how long ago [s] a trajectory's time began. A zero stamp means now."""
    return now - stamp if stamp else 0.0
