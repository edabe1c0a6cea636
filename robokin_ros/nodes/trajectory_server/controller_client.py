"""`controller:=`: the client of an external FollowJointTrajectory controller."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from rclpy.action import ActionClient
from rclpy.exceptions import InvalidServiceNameException, InvalidTopicNameException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.task import Future
from rclpy.validate_topic_name import validate_topic_name

from robokin_ros.control.backends.external_controller import ANSWER_TIMEOUT, FRESH
from robokin_ros.control.events import Answer, CancelTrajectory, Output, SendTrajectory
from robokin_ros.control.state_machine import MotionStateMachine, State
from robokin_ros.errors import InputError, NotReadyError
from robokin_ros.nodes.common.conversions import seconds, to_time
from robokin_ros.nodes.common.joint_state_cache import usable
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.subscriptions import PolledSubscription
from robokin_ros.nodes.common.trajectory_conversions import to_joint_trajectory
from robokin_ros.nodes.trajectory_server.runner import Runner
from robokin_ros.trajectory.motion_limits import Limits

_ACTION = "/follow_joint_trajectory"
_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATE_TIMEOUT = 1.0  # [s]; an inactive controller has the topic, but publishes nothing
_CODE_NAMES = {
    getattr(FollowJointTrajectory.Result, name): name
    for name in (
        "SUCCESSFUL",
        "INVALID_GOAL",
        "INVALID_JOINTS",
        "OLD_HEADER_TIMESTAMP",
        "PATH_TOLERANCE_VIOLATED",
        "GOAL_TOLERANCE_VIOLATED",
    )
}


class ControllerClient:
    """Sends the state machine's trajectories, and passes back all that the controller says.

    Attributes:
        name: The controller's, without that of its action.
    """

    def __init__(self, node: RobotNode, runner: Runner, controller: str) -> None:
        self._node, self._runner = node, runner
        self.name = controller.rstrip("/").removesuffix(_ACTION)
        try:
            validate_topic_name(self.name + _ACTION)
            self._client = ActionClient(node, FollowJointTrajectory, self.name + _ACTION)
        except (InvalidTopicNameException, InvalidServiceNameException, ValueError):
            raise InputError(
                f"parameter controller is {controller!r}, but must be a ROS name such as "
                "/arm_controller"
            ) from None
        self._replies: dict[int, Future] = {}  # By request, until the result or the cancel.
        self._state: JointTrajectoryControllerState | None = None
        self._state_at = -float("inf")
        topic = f"{self.name}/controller_state"
        self._states = PolledSubscription(
            node, JointTrajectoryControllerState, topic, self._on_state, _LATEST
        )

    async def until_running(self, gives_up: Callable[[], bool]) -> None:
        """Wait for the controller, and briefly for its state, which says where it holds the arm.

        Raises:
            NotReadyError: It does not appear.
        """
        began = time.monotonic()
        while not self._client.server_is_ready():
            if time.monotonic() > began + ANSWER_TIMEOUT or gives_up():
                raise self._not_running()
            await self._runner.pause()
        deadline = time.monotonic() + _STATE_TIMEOUT
        while self._state_at + FRESH < time.monotonic() < deadline:
            if not self._node.count_publishers(self._states.topic):
                return
            await self._runner.pause()

    def require_running(self) -> None:
        """Raise NotReadyError at once, unless `until_running` would have nothing to wait for."""
        is_silent = self._state_at + FRESH < time.monotonic()
        is_inactive = is_silent and self._node.count_publishers(self._states.topic)
        if is_inactive or not self._client.server_is_ready():
            raise self._not_running()

    def poll(self, machine: MotionStateMachine, now: float) -> None:
        """Pass on the controller's latest state, or that it has gone."""
        if self._states.poll() and (state := self._state):
            # Before Humble's later releases, the reference was called `desired`.
            reference = getattr(state, "reference", None) or state.desired
            names = state.joint_names
            machine.hear_state(now, names, usable(names, reference.positions))
        if machine.state is not State.IDLE and not self._client.server_is_ready():
            machine.hear_answer(now, 0, Answer.LOST)

    def send(self, output: Output) -> None:
        """Send a trajectory, or cancel one."""
        if isinstance(output, SendTrajectory):
            self._send(output)
        elif isinstance(output, CancelTrajectory) and output.request in self._replies:
            self._replies.pop(output.request).add_done_callback(_cancel)

    def _not_running(self) -> NotReadyError:
        return NotReadyError(
            f"the controller {self.name} is not running; start it, or correct controller:="
        )

    def _send(self, output: SendTrajectory) -> None:
        request, names, command, times, stamp = output
        joints = Limits.of(self._runner.machine.robot).indices(names)
        try:
            trajectory = to_joint_trajectory(
                names, times - times[0], lambda t: command.sample(t + times[0])[:, :, joints]
            )
        except InputError as error:
            self._answer(request, Answer.ABORTED, f"no trajectory: {error}")
            return
        trajectory.header.stamp = to_time(stamp)
        # A controller holds the last point, so rounding must not leave a velocity in it.
        trajectory.points[-1].velocities = [0.0] * len(names)
        self._replies[request] = reply = self._client.send_goal_async(
            FollowJointTrajectory.Goal(trajectory=trajectory), partial(self._on_feedback, request)
        )
        reply.add_done_callback(partial(self._on_reply, request))

    def _on_reply(self, request: int, reply: Future) -> None:
        handle = reply.result()
        if handle.accepted:
            handle.get_result_async().add_done_callback(partial(self._on_result, request))
        self._answer(request, Answer.ACCEPTED if handle.accepted else Answer.REJECTED)

    def _on_result(self, request: int, reply: Future) -> None:
        status, result = reply.result().status, reply.result().result
        code = _CODE_NAMES.get(result.error_code, f"code {result.error_code}")
        if status == GoalStatus.STATUS_SUCCEEDED and result.error_code == result.SUCCESSFUL:
            self._answer(request, Answer.SUCCEEDED)
        elif status == GoalStatus.STATUS_CANCELED and result.error_code == result.SUCCESSFUL:
            self._answer(request, Answer.ABORTED, "a cancel that came from another node")
        else:
            self._answer(request, Answer.ABORTED, f"{code}: {result.error_string or 'no reason'}")

    def _answer(self, request: int, answer: Answer, reason: str = "") -> None:
        if answer is not Answer.ACCEPTED:
            self._replies.pop(request, None)
        with self._runner.event() as now:
            self._runner.machine.hear_answer(now, request, answer, reason)

    def _on_feedback(self, request: int, message: Any) -> None:
        feedback = message.feedback
        desired = usable(feedback.joint_names, feedback.desired.positions)
        with self._runner.event() as now:
            self._runner.machine.hear_feedback(
                now, request, seconds(feedback.header.stamp), desired
            )

    def _on_state(self, state: JointTrajectoryControllerState, _: int | None) -> None:
        self._state, self._state_at = state, time.monotonic()


def _cancel(reply: Future) -> None:
    if reply.result().accepted:
        reply.result().cancel_goal_async()
