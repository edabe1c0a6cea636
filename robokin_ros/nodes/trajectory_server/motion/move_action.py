"""The `move` action: plans beside the executor, then hands the plan to the driver."""

from dataclasses import replace
from functools import partial
from time import monotonic, sleep

import numpy as np
from rclpy.action.server import ServerGoalHandle
from trajectory_msgs.msg import JointTrajectory

from robokin_ros.action import Move
from robokin_ros.arrays import FloatArray
from robokin_ros.control.command import Command
from robokin_ros.control.preemption import Preemption, preempt
from robokin_ros.errors import NotReadyError, PlanningError
from robokin_ros.msg import Status
from robokin_ros.nodes.common.actions import close, serve_action
from robokin_ros.nodes.common.conversions import floats, to_time
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.status import status_named, status_of
from robokin_ros.nodes.trajectory_server.motion.driver import Driver
from robokin_ros.nodes.trajectory_server.motion.goal import Ending, Goal
from robokin_ros.nodes.trajectory_server.motion.move_request import MoveRequest, result_of
from robokin_ros.nodes.trajectory_server.motion.workers import Workers
from robokin_ros.trajectory.motion_limits import Limits

_FIRST_LEAD = 0.05  # s for which the running motion goes on while the next is planned
_FIRST_READING_PATIENCE = 10.0  # s of wall time
_RETRY_PERIOD = 0.02  # s
_STATUS_OF_ENDING = {
    Ending.ARRIVED: "ok",
    Ending.CANCELED: "canceled",
    Ending.PREEMPTED: "preempted",
    Ending.NOT_READY: "not_ready",
}


class MoveAction:
    """Accepts every goal, since a rejection carries no reason, and aborts the bad ones."""

    def __init__(self, node: RobotNode, driver: Driver) -> None:
        self._node, self._driver = node, driver
        # Apart, so that no number of plan_only goals can delay a real one.
        self._planners, self._previewers = Workers(node, 4), Workers(node, 1)
        self._plans = node.create_publisher(JointTrajectory, "~/planned_trajectory", LATCHED)
        self._server = serve_action(node, Move, "move", self._execute)

    def close(self) -> None:
        """Abort the goals that are still being planned."""
        self._planners.close()
        self._previewers.close()

    async def _execute(self, handle: ServerGoalHandle) -> Move.Result:
        try:
            result = await (self._preview if handle.request.plan_only else self._move)(handle)
        except Exception as error:
            result = Move.Result(status=status_of(error))
            if isinstance(error, NotReadyError) and handle.is_cancel_requested:
                result = _without_motion("canceled", "the goal had not started")
            if isinstance(error, PlanningError):
                result.shortest_duration = float(error.shortest_duration)
        close(handle, succeeded=result.status.code == Status.OK)
        return result

    async def _read(self, handle: ServerGoalHandle, workers: Workers) -> MoveRequest:
        """Read a goal, and wait for the first joint states if it needs them.

        Reading can be slow too: it prepares the chain, and may wait for TF.
        """
        node, deadline = self._node, monotonic() + _FIRST_READING_PATIENCE
        while True:
            may_wait = node.awaits_joint_states and monotonic() < deadline
            try:
                request = await workers.run(partial(MoveRequest.read, node, handle.request))
                self._require_robot_of(request)
                if not request.goal.start:
                    node.joint_states.get(request.chain.joint_names)
            except NotReadyError:
                if not may_wait or handle.is_cancel_requested:
                    raise
                await workers.run(partial(sleep, _RETRY_PERIOD))
            else:
                return request

    def _require_robot_of(self, request: MoveRequest) -> None:
        if request.chain.robot is not self._node.robot:
            raise NotReadyError("the robot description changed while the goal was planned")

    async def _preview(self, handle: ServerGoalHandle) -> Move.Result:
        request = await self._read(handle, self._previewers)
        plan = partial(request.plan, request.goal.start)
        if not request.goal.start:
            self._driver.require_states(request.chain.joint_names)
            now = self._node.now()
            position = self._driver.arm.command_at(now).state_at(now)[0]
            plan = partial(request.plan_from_robot, position, np.zeros_like(position))
        result = await self._previewers.run(lambda: result_of(plan()))
        if handle.is_cancel_requested:
            return _without_motion("canceled", "the goal was still being planned")
        result.status = status_named("ok", "planned")
        return result

    async def _move(self, handle: ServerGoalHandle) -> Move.Result:
        """Plan from where the robot will soon be; if that moment is missed, look further ahead."""
        driver, ticket = self._driver, self._driver.take_ticket()
        request = await self._read(handle, self._planners)
        arm, lead = driver.arm, _FIRST_LEAD
        while True:
            driver.require_states(request.chain.joint_names)
            began, commands = self._node.now(), arm.commands
            current = arm.command_at(began)
            time = min(began + lead, max(current.end, began))
            work = partial(_plan, request, current, time, arm.limits)
            preemption, result = await self._planners.run(work)
            if handle.is_cancel_requested:
                return _without_motion("canceled", "the goal was still being planned")
            if driver.is_overtaken(ticket):
                return _without_motion("preempted", "a newer goal took over")
            self._require_robot_of(request)
            goal = self._goal_for(handle, preemption, ticket)
            with driver.present() as now:
                if arm.commands == commands and (now <= time or time >= current.end):
                    command = replace(preemption.command, start=max(time, now))
                    driver.start(goal, command)
                    break
            lead += 1.5 * max(now - began, 0.0)

        self._announce(result.trajectory, command.start + preemption.delay)
        ending, message = await goal.outcome
        result.status = status_named(_STATUS_OF_ENDING.get(ending, "failed"), message)
        return result

    def _goal_for(self, handle: ServerGoalHandle, preemption: Preemption, ticket: int) -> Goal:
        arm, names = self._driver.arm, preemption.trajectory.joint_names
        duration = preemption.delay + preemption.trajectory.duration

        def report(elapsed: float, desired: FloatArray) -> None:
            feedback = Move.Feedback(
                progress=float(np.clip(elapsed / duration, 0, 1)),
                joint_names=list(names),
                desired=floats(desired[0, preemption.joints]),
                actual=floats(arm.measured()[0, preemption.joints]),
            )
            handle.publish_feedback(feedback)

        tolerances = self._driver.tolerances()
        return Goal(handle, ticket, names, duration, tolerances, report, settles=True)

    def _announce(self, trajectory: JointTrajectory, start: float) -> None:
        """Publish a plan with its start. The result's copy has no stamp, so it can be sent on."""
        stamped = JointTrajectory(joint_names=trajectory.joint_names, points=trajectory.points)
        stamped.header.stamp = to_time(start)
        self._plans.publish(stamped)


def _plan(
    request: MoveRequest, current: Command, time: float, limits: Limits
) -> tuple[Preemption, Move.Result]:
    preemption = preempt(
        current, time, limits, request.plan_from_robot, from_rest=request.starts_from_rest
    )
    return preemption, result_of(preemption.trajectory)


def _without_motion(status: str, message: str) -> Move.Result:
    return Move.Result(status=status_named(status, message))
