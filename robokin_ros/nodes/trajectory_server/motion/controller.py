"""The interfaces of ros2_control's joint trajectory controller."""

from functools import partial
from typing import Any, TypeAlias

import numpy as np
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from control_msgs.srv import QueryTrajectoryState
from rclpy.action import GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.qos import qos_profile_system_default
from trajectory_msgs.msg import JointTrajectory

from robokin_ros.arrays import FloatArray
from robokin_ros.control.command import Command, JointMotion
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
from robokin_ros.nodes.trajectory_server.motion.goal import Ending, Goal
from robokin_ros.nodes.trajectory_server.motion.streamer import Streamer
from robokin_ros.wording import unknown

_Result: TypeAlias = FollowJointTrajectory.Result
_CODE_OF_ENDING = {
    Ending.ARRIVED: _Result.SUCCESSFUL,
    Ending.CANCELED: _Result.SUCCESSFUL,
    Ending.OFF_PATH: _Result.PATH_TOLERANCE_VIOLATED,
    Ending.OFF_GOAL: _Result.GOAL_TOLERANCE_VIOLATED,
}
_OPTIONS = {
    "allow_partial_joints_goal": "A trajectory may leave joints out, which then hold still.",
    "allow_nonzero_velocity_at_trajectory_end": "The last point may have a velocity.",
    "allow_integration_in_goal_trajectories": "Points may give only velocities or accelerations.",
}


class Controller:
    """Offers `~/follow_joint_trajectory`, `~/joint_trajectory` and the controller's state."""

    def __init__(self, node: RobotNode, driver: Streamer) -> None:
        self._node, self._driver = node, driver
        self._chosen = node.parameter("joints", [], "The controller's joints. Empty: all.")
        for name, description in _OPTIONS.items():
            node.parameter(name, False, description, on_change=lambda _: None)
        method = node.parameter(
            "interpolation_method",
            "splines",
            "none jumps to each point.",
            choices=("splines", "none"),
        )
        self._interpolates = method == "splines"
        self._names: tuple[str, ...] = ()
        self._accepted: ValidatedTrajectory
        self._state = node.create_publisher(
            JointTrajectoryControllerState, "~/controller_state", qos_profile_system_default
        )

    def take_up(self) -> None:
        """Follow the driver to a new robot. The first one opens the interfaces."""
        node, arm = self._node, self._driver.arm
        for name in self._chosen:
            if name not in arm.names:
                raise InputError(f"parameter joints: {unknown('joint', name, arm.names)}")
        if not self._names:
            self._server = serve_action(
                node,
                FollowJointTrajectory,
                "~/follow_joint_trajectory",
                self._await_outcome,
                goal_callback=self._on_goal,
                handle_accepted_callback=self._on_accepted,
            )
            node.create_subscription(
                JointTrajectory, "~/joint_trajectory", self._on_topic, qos_profile_system_default
            )
            node.create_service(QueryTrajectoryState, "~/query_state", self._on_query)
        self._names = tuple(dict.fromkeys(self._chosen)) or arm.names
        self._joints = arm.indices(self._names)

    def publish_state(self) -> None:
        """Publish the command beside the measured state, if anyone listens."""
        if not self._state.get_subscription_count() or not self._node.joint_states.has(self._names):
            return
        now = self._node.now()
        desired = self._driver.arm.command_at(now).state_at(now)
        state = JointTrajectoryControllerState(joint_names=list(self._names))
        state.header.stamp = to_time(now)
        state.reference, state.feedback, state.error = self._comparison(desired)
        state.output = state.reference
        if hasattr(state, "speed_scaling_factor"):  # Humble lacks it.
            state.speed_scaling_factor = 1.0
        self._state.publish(state)

    def _read(self, trajectory: JointTrajectory) -> ValidatedTrajectory:
        """Return a trajectory that can be followed, or raise the reason not to."""
        node = self._node
        if not node.has_robot:
            raise NotReadyError(node.refusal)
        options = {name: node.get_parameter(name).value for name in _OPTIONS}
        params = ControllerParameters(self._names, interpolate=self._interpolates, **options)
        age = _age(trajectory, node.now())
        validated = validate_trajectory(
            trajectory.joint_names, from_points(trajectory), age, params
        )
        self._driver.require_states(tuple(trajectory.joint_names))
        return validated

    def _command_of(
        self, trajectory: JointTrajectory, validated: ValidatedTrajectory, now: float
    ) -> Command:
        """Return the command that follows a trajectory from now on; its motion comes last."""
        arm = self._driver.arm
        current, joints = arm.command_at(now), arm.indices(trajectory.joint_names)
        state = current.state_at(now)[:, joints]
        spline = validated.spline_from(state, _age(trajectory, now), arm.continuous[joints])
        return current.braking(now, arm.limits).with_motions(JointMotion(joints, spline))

    def _on_goal(self, goal: FollowJointTrajectory.Goal) -> GoalResponse:
        try:
            self._accepted = self._read(goal.trajectory)
        except RobokinError as error:
            self._refuse("rejected a follow_joint_trajectory goal", error)
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def _on_accepted(self, handle: ServerGoalHandle) -> None:
        """Start the motion. rclpy calls this straight after `_on_goal`."""
        trajectory, tolerances = handle.request.trajectory, self._tolerances_of(handle.request)
        names, report = tuple(trajectory.joint_names), partial(self._report, handle)
        with self._driver.present() as now:
            command = self._command_of(trajectory, self._accepted, now)
            ticket, duration = self._driver.take_ticket(), command.motions[-1].spline.duration
            goal = Goal(handle, ticket, names, duration, tolerances, report, settles=False)
            self._driver.start(goal, command)
        handle.execute(partial(self._await_outcome, goal))

    async def _await_outcome(self, goal: Goal, handle: ServerGoalHandle) -> _Result:
        ending, message = await goal.outcome
        close(handle, succeeded=ending is Ending.ARRIVED)
        code = _CODE_OF_ENDING.get(ending, _Result.INVALID_GOAL)
        return _Result(error_code=code, error_string=message)

    def _on_topic(self, trajectory: JointTrajectory) -> None:
        try:
            validated = self._read(trajectory)
        except RobokinError as error:
            self._refuse("dropped a message on joint_trajectory", error)
            return
        with self._driver.present() as now:
            goal, command = self._driver.goal, self._command_of(trajectory, validated, now)
            is_own = goal and isinstance(goal.handle.request, FollowJointTrajectory.Goal)
            if goal and is_own and not goal.is_braking:
                # As in ros2_control, the goal lives on and finishes against the replacement.
                goal.duration = command.motions[-1].spline.duration
                self._driver.arm.start(command)
            else:
                self._driver.start(None, command)

    def _on_query(self, request: Any, response: Any) -> Any:
        command = self._driver.arm.command
        if command is None:
            response.message = "nothing has been commanded yet"
            return response
        state = command.state_at(max(seconds(request.time), command.start))[:, self._joints]
        response.success, response.name = True, list(self._names)
        response.position, response.velocity, response.acceleration = map(floats, state)
        return response

    def _tolerances_of(self, goal: FollowJointTrajectory.Goal) -> Tolerances:
        defaults = self._driver.tolerances()
        allowance = seconds(goal.goal_time_tolerance)
        try:
            return defaults.overridden(goal.path_tolerance, goal.goal_tolerance, allowance)
        except InputError as error:
            self._node.report("tolerances", f"using the default tolerances, because {error}")
            return defaults

    def _report(self, handle: ServerGoalHandle, elapsed: float, desired: FloatArray) -> None:
        feedback = FollowJointTrajectory.Feedback(joint_names=list(self._names))
        feedback.header.stamp = to_time(self._node.now())
        feedback.desired, feedback.actual, feedback.error = points = self._comparison(desired)
        for point in points:
            point.time_from_start = to_duration(elapsed)
        handle.publish_feedback(feedback)

    def _comparison(self, desired: FloatArray) -> list[Any]:
        """Return the desired, the actual and their difference as points."""
        arm = self._driver.arm
        states = desired, arm.measured(), arm.errors(desired)
        return [to_point(np.nan_to_num(state[:, self._joints])) for state in states]

    def _refuse(self, what: str, error: RobokinError) -> None:
        """A rejection cannot carry a reason, so it goes to the log and to /diagnostics."""
        self._node.report(f"refusal: {error}", f"{what}: {error}")


def _age(trajectory: JointTrajectory, now: float) -> float:
    """Return how long ago [s] a trajectory's time began. A zero stamp means now."""
    stamp = seconds(trajectory.header.stamp)
    return now - stamp if stamp else 0.0
