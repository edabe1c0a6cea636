"""The actions `move` and `move_sequence`: they plan beside the executor, then start the plan."""

from functools import partial
from time import monotonic
from typing import Any

import numpy as np
from rclpy.action.server import ServerGoalHandle
from trajectory_msgs.msg import JointTrajectory

from robokin_ros.collision.policy import Policy
from robokin_ros.control.events import Feedback, Goal, Source, TerminalState
from robokin_ros.control.preemption import Handover, Preemption
from robokin_ros.errors import NotReadyError, PlanningError
from robokin_ros.msg import Status
from robokin_ros.nodes.common.actions import close, serve_action
from robokin_ros.nodes.common.conversions import floats, to_time
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.status import status_named, status_of
from robokin_ros.nodes.trajectory_server.constraints import default_tolerances
from robokin_ros.nodes.trajectory_server.controller_client import ControllerClient
from robokin_ros.nodes.trajectory_server.move_request import MoveRequest
from robokin_ros.nodes.trajectory_server.move_sequence_request import MoveSequenceRequest
from robokin_ros.nodes.trajectory_server.runner import TRANSIENT_TIMEOUT, Runner
from robokin_ros.nodes.trajectory_server.scene_watch import SceneWatch
from robokin_ros.nodes.trajectory_server.thread_pool import ThreadPool
from robokin_ros.trajectory.collisions import collision_warning
from robokin_ros.trajectory.trajectory import Trajectory

_PLANNING_TIME = 0.05  # [s] for which the running motion goes on, at the first try
_MAX_EXTRA_TIME = 10.0  # [s] added at a further try; the clock may have jumped meanwhile
_FIRST_READING_TIMEOUT = 10.0  # [s] of wall time
_KINDS = {"move": MoveRequest, "move_sequence": MoveSequenceRequest}
_STATUS_NAMES = {
    TerminalState.ARRIVED: "ok",
    TerminalState.CANCELED: "canceled",
    TerminalState.PREEMPTED: "preempted",
    TerminalState.NOT_READY: "not_ready",
    TerminalState.IN_COLLISION: "in_collision",
}


class MoveAction:
    """Accepts every goal, since a rejection carries no reason, and aborts the bad ones."""

    def __init__(
        self, node: RobotNode, runner: Runner, client: ControllerClient | None, scenes: SceneWatch
    ) -> None:
        self._node, self._runner, self._controller, self._scenes = node, runner, client, scenes
        # Apart, so that no number of plan_only goals can delay a real one.
        self._planners, self._previewers = ThreadPool(node, 4), ThreadPool(node, 1)
        self._plans = node.create_publisher(JointTrajectory, "~/planned_trajectory", LATCHED)
        self._servers = [
            serve_action(
                node,
                kind.action,
                name,
                partial(self._execute, kind),
                cancel_callback=runner.on_cancel,
            )
            for name, kind in _KINDS.items()
        ]

    def close(self) -> None:
        """Abort the goals that are still being planned."""
        self._planners.close()
        self._previewers.close()

    async def _execute(self, kind: type[MoveRequest], handle: ServerGoalHandle) -> Any:
        try:
            result = await (self._preview if handle.request.plan_only else self._move)(kind, handle)
        except Exception as error:
            result = kind.action.Result(status=status_of(error))
            kind.name_waypoint(handle.request, result, getattr(error, "waypoint", 0) or 0)
            if isinstance(error, NotReadyError) and handle.is_cancel_requested:
                result = _canceled(kind, "the goal had not started")
            if isinstance(error, PlanningError):
                result.shortest_duration = float(error.shortest_duration)
        close(handle, succeeded=result.status.code == Status.OK)
        return result

    async def _read(
        self, kind: type[MoveRequest], handle: ServerGoalHandle, pool: ThreadPool
    ) -> MoveRequest:
        """Read a goal, and wait for the first joint states if it needs them.

        Reading can be slow too: it prepares the chain, and may wait for TF.
        """
        node, deadline = self._node, monotonic() + _FIRST_READING_TIMEOUT

        def is_early() -> bool:
            return node.awaits_joint_states or self._scenes.shared.is_awaited

        while True:
            with self._runner.event():
                was_early = is_early()
            try:
                request = await pool.run(partial(kind.read, node, handle.request))
                self._require_robot_of(request)
                self._scenes.shared.require_arrival()
                if not request.goal.start and not node.joint_states.has(request.chain.joint_names):
                    node.joint_states.get(request.chain.joint_names)  # Raises, naming the joints.
            except NotReadyError:
                # The kinematics node may have appeared while the goal was read.
                may_wait = (was_early or is_early()) and monotonic() < deadline
                if not may_wait or handle.is_cancel_requested:
                    raise
                await self._runner.pause()
            else:
                return request

    def _require_robot_of(self, request: MoveRequest) -> None:
        if request.chain.robot.urdf is not self._node.robot.urdf:
            raise NotReadyError("the robot description changed while the goal was planned")

    async def _handover(
        self, handle: ServerGoalHandle, request: MoveRequest, deadline: float, planning_time: float
    ) -> Handover:
        """Return what to plan from, once the state of the goal's joints can be trusted."""
        await self._runner.until_ready(
            request.chain.joint_names,
            lambda: handle.is_cancel_requested or monotonic() > deadline,
            to_move=not request.goal.plan_only,
        )
        self._require_robot_of(request)
        with self._runner.event() as now:
            return self._runner.machine.handover(now, planning_time)

    async def _preview(self, kind: type[MoveRequest], handle: ServerGoalHandle) -> Any:
        request = await self._read(kind, handle, self._previewers)
        handover = None
        if not request.goal.start:
            handover = await self._handover(handle, request, monotonic() + TRANSIENT_TIMEOUT, 0.0)
        plan = partial(self._plan_only, request, self._scenes.shared.policy, handover)
        result = await self._previewers.run(plan)
        if handle.is_cancel_requested:
            return _canceled(kind, "the goal was still being planned")
        result.status = _with_warning(result.status, "ok", "planned")
        return result

    async def _move(self, kind: type[MoveRequest], handle: ServerGoalHandle) -> Any:
        """Plan from where the robot will soon be; if that moment is missed, look further ahead."""
        runner, number = self._runner, next(self._runner.numbers)
        request = await self._read(kind, handle, self._planners)
        if self._controller:
            await self._controller.until_running(lambda: handle.is_cancel_requested)
        tolerances = default_tolerances(self._node, request.chain.robot.joint_names)
        goal = Goal(number, Source.PLANNER, tuple(request.chain.joint_names), tolerances)
        deadline, planning_time = monotonic() + TRANSIENT_TIMEOUT, _PLANNING_TIME
        while True:
            handover = await self._handover(handle, request, deadline, planning_time)
            began, policy = self._node.now(), self._scenes.shared.policy
            plan = partial(self._plan, request, policy, handover)
            preemption, result = await self._planners.run(plan)
            if handle.is_cancel_requested:
                return _canceled(kind, "the goal was still being planned")
            self._require_robot_of(request)
            reporter = _Reporter(handle, request, preemption)
            with runner.event() as now:
                if runner.machine.start(now, goal, preemption):
                    ending = runner.follow(goal, handle, reporter.report)
                    start = runner.machine.due() + preemption.delay
                    break
            planning_time += 1.5 * min(max(now - began, 0.0), _MAX_EXTRA_TIME)

        if not ending.done():
            self._announce(result.trajectory, start)
            if result.status.message:
                self._node.report("collision", f"moving although {result.status.message}")
            if self._scenes.shared.has_changed_since(policy):
                self._scenes.check()
        state, message = await ending
        result.status = _with_warning(result.status, _STATUS_NAMES.get(state, "failed"), message)
        if state is not TerminalState.ARRIVED:
            kind.name_waypoint(handle.request, result, reporter.waypoint)
        return result

    def _plan(
        self, request: MoveRequest, policy: Policy, handover: Handover
    ) -> tuple[Preemption, Any]:
        preemption = self._checked(request, policy).preempt(handover)
        return preemption, self._result(request, policy, preemption.trajectory)

    def _plan_only(self, request: MoveRequest, policy: Policy, handover: Handover | None) -> Any:
        checked = self._checked(request, policy)
        trajectory = checked.preview(handover) if handover else checked.plan(request.goal.start)
        return self._result(request, policy, trajectory)

    def _checked(self, request: MoveRequest, policy: Policy) -> MoveRequest:
        scene = policy.required_scene() if request.has_free_path else self._scenes.enforced(policy)
        return request.among(self._scenes.shared.measured(scene))

    def _result(self, request: MoveRequest, policy: Policy, trajectory: Trajectory) -> Any:
        """Return a result whose status has only a warning, of a self-collision that is let pass."""
        result, scene = request.result_of(trajectory), policy.advisory_scene()
        if scene is not self._scenes.enforced(policy):
            result.status.message = collision_warning(
                self._scenes.shared.measured(scene), trajectory
            )
        return result

    def _announce(self, trajectory: JointTrajectory, start: float) -> None:
        """Publish a plan with its start. The result's copy has no stamp, so it can be sent on."""
        stamped = JointTrajectory(joint_names=trajectory.joint_names, points=trajectory.points)
        stamped.header.stamp = to_time(start)
        self._plans.publish(stamped)


class _Reporter:
    """Sends the feedback of one goal.

    Attributes:
        waypoint: The number of the one that the last feedback was on the way to, or waited at.
    """

    def __init__(self, handle: ServerGoalHandle, request: MoveRequest, plan: Preemption) -> None:
        self.waypoint = 1
        self._handle, self._request, self._plan = handle, request, plan
        waits = [waypoint.wait for waypoint in request.waypoints]
        self._departures = (plan.delay + plan.trajectory.waypoint_times + waits)[:-1]

    def report(self, feedback: Feedback) -> None:
        """Send feedback, with the command in the terms of the plan."""
        (goal, elapsed, tracking), plan = feedback, self._plan
        self.waypoint = 1 + int(np.searchsorted(self._departures, elapsed))
        message = self._request.feedback(
            self.waypoint,
            progress=float(np.clip(elapsed / goal.duration, 0, 1)),
            joint_names=list(goal.joint_names),
            desired=floats((tracking.desired[0] - plan.handover.offset)[plan.joints]),
            actual=floats(tracking.actual[0, plan.joints]),
        )
        self._handle.publish_feedback(message)


def _with_warning(warning: Status, name: str, message: str) -> Status:
    parts = message, warning.message and f"warning: {warning.message}"
    return status_named(name, "; ".join(filter(None, parts)))


def _canceled(kind: type[MoveRequest], message: str) -> Any:
    return kind.action.Result(status=status_named("canceled", message))
