"""The state machine that every motion goes through. docs/real-arms.md has its diagram."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.control.backends.base import Backend
from robokin_ros.control.backends.external_controller import ExternalController
from robokin_ros.control.backends.stream import CommandStream
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.command import Command, JointMotion
from robokin_ros.control.commanded_state import CommandedState
from robokin_ros.control.events import (
    Answer,
    Ending,
    Feedback,
    Goal,
    Outcome,
    Output,
    Reading,
    Source,
    TerminalState,
    Tracking,
)
from robokin_ros.control.goal_monitor import GoalMonitor
from robokin_ros.control.goal_tolerances import Tolerances
from robokin_ros.control.jog.inputs import JogInput
from robokin_ros.control.jog.jogger import Jogger
from robokin_ros.control.joint_trajectory_input import ValidatedTrajectory
from robokin_ros.control.preemption import Handover, Preemption
from robokin_ros.control.settings import Settings
from robokin_ros.control.stop import move_gently
from robokin_ros.control.supervision import Fault, Supervisor
from robokin_ros.robot import Robot
from robokin_ros.trajectory.motion_limits import Limits

_MAX_DRIFT = 1e-4  # [rad or m] of a controller's reference while a motion is planned
_TAKEN_OVER = "a newer goal took over"


class State(Enum):
    """What the robot is doing. In all but the first, we command it."""

    IDLE = auto()
    MOVING = auto()
    SETTLING = auto()
    STOPPING = auto()


class MotionStateMachine:
    """Carries out one goal at a time.

    Each event is a method that takes the time [s] on the caller's clock. Only `tick` moves the
    robot on. `take_outputs` returns the commands and outcomes that the events brought about.

    Attributes:
        goal: The active goal, if there is one. A jog has one too.
        jogger: Knows why a jog is slowed or ignored.
    """

    def __init__(self, robot: Robot, settings: Settings, now: float) -> None:
        self.robot, self.settings, self._limits = robot, settings, Limits.of(robot)
        self.state = State.IDLE
        self.goal: Goal | None = None
        self._outputs: list[Output] = []
        self._clock = MotionClock(now, settings, self._limits)
        self._commanded = CommandedState(robot, settings, self._clock)
        self._supervisor = Supervisor(self._commanded, settings, self._clock)
        parts = self._commanded, self._supervisor, settings, self._clock, self._outputs.append
        self._stream, self._controller = CommandStream(*parts), ExternalController(*parts)
        self._backend: Backend = self._controller if settings.controller else self._stream
        self.jogger = Jogger(self._commanded, self._backend, settings, self._clock, self._fault)
        self._continuous = np.array([j.kind == "continuous" for j in robot.tree.independent_joints])
        self._monitor: GoalMonitor | None = None  # From when the command comes to rest.
        self._violated: FloatArray | None = None  # The position tolerances that ended the goal.
        self._has_given_way = False
        self._last_started, self._reported_at = -1, -math.inf
        self._sent = np.zeros((3, len(robot.joint_names)))  # The command of the last tick.

    @property
    def is_moving(self) -> bool:
        """Whether our command has yet to come to rest."""
        return self.state is not State.IDLE and not self._monitor

    def take_outputs(self) -> list[Output]:
        """Return, in order, what the events since the last call have brought about."""
        outputs = self._outputs.copy()
        self._outputs.clear()
        return outputs

    def read(self, now: float, reading: Reading) -> None:
        """Take in joint states."""
        self._set_time(now)
        self._stream.before_reading(reading)
        self._supervisor.read(reading, has_goal=self.goal is not None)
        self._stream.after_reading()

    def set_unhomed(self, joint_names: Collection[str]) -> None:
        """Take in which joints have encoders that are not referenced to their zeros."""
        self._supervisor.unhomed = joint_names

    def set_listeners(self, now: float, count: int, is_emulated: bool) -> None:
        """Take in how many subscribe to the setpoints, and whether the arm is the emulator."""
        self._set_time(now)
        self._stream.set_listeners(count, is_emulated)

    def hear_command(self, now: float, positions: Mapping[str, float]) -> None:
        """Take in a command that another node has sent to the drives."""
        self._set_time(now)
        position = self._commanded.measured.by_joint(positions)
        joints = ~np.isnan(position)
        self._supervisor.note_foreign_command(joints)
        if self._monitor and self._supervise():
            self._rest()  # At once, so that we do not overwrite that command with our hold.
        self._commanded.pinned &= ~joints
        self._commanded.take_foreign(position)

    def hear_answer(self, now: float, request: int, answer: Answer, reason: str = "") -> None:
        """Take in what the external controller says about a `SendTrajectory`."""
        self._set_time(now)
        self._controller.on_answer(request, answer, reason)

    def hear_feedback(
        self, now: float, request: int, stamp: float, desired: Mapping[str, float]
    ) -> None:
        """Take in where the external controller wanted the joints to be at a time [s]."""
        self._set_time(now)
        self._controller.on_feedback(request, stamp, desired)

    def hear_state(self, now: float, names: Sequence[str], reference: Mapping[str, float]) -> None:
        """Take in the external controller's joints, and where it wants them to be."""
        self._set_time(now)
        self._controller.on_state(names, reference)

    def start(self, now: float, goal: Goal, preemption: Preemption) -> bool:
        """Start a planned motion, or end its goal. Return False if it must be planned again."""
        self._set_time(now)
        fault, handover, time = self._fault(goal.joint_names), preemption.handover, self._clock.time
        must_replan = fault.is_transient if fault else self._is_out_of_date(preemption)
        if must_replan and goal.number >= self._last_started:
            if self.goal is self.jogger.goal:  # It would outdate the next plan too.
                self._stop(Ending(TerminalState.PREEMPTED, _TAKEN_OVER))
            return False
        if self._admit(goal, fault):
            earliest = time if handover.is_moving else time + self._backend.latency
            command = replace(preemption.command, start=max(handover.time, earliest))
            self._begin(goal, command, preemption.delay + preemption.trajectory.duration)
        return True

    def follow(self, now: float, goal: Goal, trajectory: ValidatedTrajectory, age: float) -> None:
        """Start a client's trajectory whose stamp lies `age` [s] in the past, or end its goal."""
        self._set_time(now)
        if not self._admit(goal, self._fault(goal.joint_names)):
            return
        current, time = self._commanded.current(), self._clock.time
        joints = self._limits.indices(goal.joint_names)
        state = current.state_at(time)[:, joints]
        spline = trajectory.spline_from(state, age, self._continuous[joints])
        command = current.braking(time, self._limits).with_motions(JointMotion(joints, spline))
        active = self.goal if self.state is not State.STOPPING else None
        if goal.source is Source.TOPIC and active and active.source is Source.ACTION:
            # As in ros2_control, the action's goal lives on and finishes against the replacement.
            active.number, active.joint_names = goal.number, goal.joint_names
            goal, self.goal = active, None
        self._begin(goal, command, spline.duration)

    def jog(self, now: float, wanted: JogInput, tolerances: Tolerances) -> None:
        """Take in a jog input, which the next ticks follow."""
        self._set_time(now)
        self.jogger.hear(wanted, tolerances)

    def cancel(self, now: float, goal: Goal) -> None:
        """Stop the robot if this is the active goal, which ends once the robot is at rest."""
        self._set_time(now)
        if goal is self.goal:
            self._stop()

    def abort(self, now: float, reason: str, state: TerminalState = TerminalState.FAILED) -> None:
        """End the active goal as failed, and stop the robot."""
        self._set_time(now)
        self._stop(Ending(state, reason))
        self.jogger.halt(reason)

    def tick(self, now: float) -> None:
        """Advance by one period: supervise, command, and judge the goal by the readings."""
        self._set_time(now)
        self._clock.tick(self._sent)
        self._supervise()
        if failure := self._backend.tick():
            self._enter(State.STOPPING)
            self._end(failure)
        self._steer()
        if self.state is State.IDLE:
            return
        self._sent = self._commanded.command.state_at(self._clock.time)
        self._supervisor.note_command(self._commanded.position())
        if not self._monitor and self._backend.has_finished:
            self._enter(State.SETTLING if self.state is State.MOVING else State.STOPPING)
            self._monitor = GoalMonitor(self._commanded, self.settings, self._clock)
        tracking = self._commanded.tracking(self._commanded.current())
        if self.goal and self.state is not State.STOPPING:
            self._pursue(self.goal, tracking)
        if self._monitor and (not self.goal or self.state is State.STOPPING):
            self._come_to_rest(self._monitor, tracking.error)

    def fault(self, now: float, joint_names: Collection[str], *, to_move: bool) -> Fault | None:
        """Return why these joints cannot be moved now, or if not `to_move`, cannot be read."""
        self._set_time(now)
        if to_move and self.goal is self.jogger.goal:  # It keeps a controller busy until `start`.
            return self._supervisor.fault(self._mask(joint_names))
        if to_move:
            return self._fault(joint_names)
        return self._supervisor.reading_fault(self._mask(joint_names))

    def handover(self, now: float, planning_time: float) -> Handover:
        """Return what to plan from, if the plan will be ready within this long [s]."""
        self._set_time(now)
        current, time = self._commanded.current(), self._clock.time
        time = min(time + planning_time + self._backend.latency, max(current.end, time))
        turns = math.tau * self._commanded.measured.turns * self._continuous
        return Handover(current, time, self._limits, turns, self._commanded.revision)

    def tracking(self, now: float) -> Tracking:
        """Compare the present command with the readings."""
        self._set_time(now)
        return self._commanded.tracking(self._commanded.current())

    def command_at(self, now: float, time: float) -> FloatArray | None:
        """Return the (3, joints) command at a time [s], or None if we have never given one."""
        self._set_time(now)
        command, time = self._commanded.current(), self._clock.from_caller(time)
        return command.state_at(max(time, command.start)) if self._commanded.revision else None

    def planned_motion(self, now: float) -> tuple[Goal, Command, float] | None:
        """Return the goal of ours that is under way, its command, and the command's time [s]."""
        self._set_time(now)
        if self.goal and self.goal.source is Source.PLANNER and self.state is State.MOVING:
            return self.goal, self._commanded.current(), self._clock.time
        return None

    def due(self) -> float:
        """Return when the active command starts [s], on the caller's clock."""
        return self._clock.to_caller(self._commanded.command.start)

    def inherit(self, earlier: "MotionStateMachine") -> None:
        """Keep the commands of an idle machine, if it had an earlier description of this robot."""
        self.jogger.halt("the robot description changed")
        if earlier.robot.name == self.robot.name:
            commands = dict(zip(earlier._limits.names, earlier._commanded.position(), strict=True))
            self._commanded.take_foreign(self._commanded.measured.by_joint(commands))

    def _set_time(self, now: float) -> None:
        if back := self._clock.set(now):
            self._supervisor.restart()
            self._stop(Ending(TerminalState.FAILED, f"the clock jumped back by {back:.3g} s"))

    def _mask(self, joint_names: Collection[str]) -> BoolArray:
        return np.array([name in joint_names for name in self._limits.names], dtype=bool)

    def _fault(self, joint_names: Collection[str]) -> Fault | None:
        joints = self._mask(joint_names) | self._commanded.driven
        return self._supervisor.fault(joints) or self._backend.fault()

    def _is_out_of_date(self, preemption: Preemption) -> bool:
        """Whether the moment of the handover was missed, or the robot is not where it assumed."""
        commanded, handover, joints = self._commanded, preemption.handover, preemption.joints
        is_late = self._clock.time + self._backend.latency / 2 > handover.time
        if handover.revision != commanded.revision or (is_late and handover.is_moving):
            return True
        assumed, present = handover.command, commanded.current()
        drift = present.state_at(math.inf)[0] - assumed.state_at(math.inf)[0]
        allowed = np.where(commanded.is_exact(), _MAX_DRIFT, commanded.rest_tolerance)
        return bool((np.abs(drift) > allowed)[joints].any())

    def _admit(self, goal: Goal, fault: Fault | None) -> bool:
        """Return whether a goal may start, and otherwise end it."""
        if goal.number < self._last_started:
            self._outputs.append(Outcome(goal, Ending(TerminalState.PREEMPTED, _TAKEN_OVER)))
        elif fault:
            self._outputs.append(Outcome(goal, Ending(TerminalState.NOT_READY, fault.message)))
        return goal.number >= self._last_started and not fault

    def _begin(self, goal: Goal, command: Command, duration: float) -> None:
        if self.state is State.STOPPING:
            self._end(Ending(TerminalState.CANCELED, f"{_TAKEN_OVER} while the robot was stopping"))
        self._end(Ending(TerminalState.PREEMPTED, _TAKEN_OVER))
        self.goal, goal.duration = goal, duration
        self._last_started = max(self._last_started, goal.number)  # A jog has no number.
        self._reported_at, self._violated, self._has_given_way = -math.inf, None, False
        self._commanded.start(command)
        self._backend.start()
        self._supervisor.note_command(self._commanded.position())
        self._enter(State.MOVING)

    def _steer(self) -> None:
        """Start, continue or end a jog."""
        step = self.jogger.steer(self.goal, self.is_moving)
        if isinstance(step, Ending):
            self._stop(step)
        elif step:
            self.goal = None  # If it is the jog's own, it lives on.
            self._begin(self.jogger.goal, step, step.end - step.start)

    def _supervise(self) -> bool:
        """Stop if the joints that we command cannot be trusted, and return whether that is so."""
        fault = self.state is not State.IDLE and self._supervisor.fault(self._commanded.driven)
        if fault and self.state is not State.STOPPING:
            self._stop(Ending(TerminalState.NOT_READY, fault.message))
        return bool(fault)

    def _pursue(self, goal: Goal, tracking: Tracking) -> None:
        """Send feedback if it is due, and end the goal if the readings say so."""
        elapsed = self._clock.time - self._commanded.command.start
        since_report = self._clock.time - self._reported_at
        has_just_ended = 0 <= elapsed - goal.duration < since_report
        period = self.settings.feedback_period - self.settings.period / 2
        if has_just_ended or abs(since_report) >= period:
            self._reported_at = self._clock.time
            self._outputs.append(Feedback(goal, elapsed, tracking))
        tolerances, ending = goal.tolerances, None
        if self._monitor:
            ending = self._monitor.judge(goal, self._mask(goal.joint_names), tracking.error)
        elif elapsed < goal.duration and (violation := tolerances.path_violation(tracking.error)):
            ending = Ending(TerminalState.OFF_PATH, violation)
        elif goal.source is Source.JOG and (
            lag := self._supervisor.left_behind(tracking.error[0], tracking.desired[1])
        ):
            self._stop(Ending(TerminalState.FAILED, lag))
        if ending and ending.state in (TerminalState.OFF_PATH, TerminalState.OFF_GOAL):
            self._violated = (tolerances.goal if self._monitor else tolerances.path)[0]
            self._stop(ending)
        elif ending:
            self._end(ending)

    def _come_to_rest(self, monitor: GoalMonitor, error: FloatArray) -> None:
        """Keep commanding until the readings have settled, unless they cannot be trusted."""
        if self._fault(()):
            self._rest()
        elif self._violated is not None and monitor.has_dwelt:
            self._give_way(self._violated, error[0])
        elif monitor.is_settled(error):
            # A joint that leans on an obstacle does not show its sag.
            self._rest(None if self._has_given_way else monitor.fresh)

    def _give_way(self, tolerance: FloatArray, error: FloatArray) -> None:
        """Take the command back to the joints that still break a tolerance: they may be blocked."""
        commanded, limits, self._violated = self._commanded, self._limits, None
        joints = np.flatnonzero(commanded.driven & (tolerance > 0) & (np.abs(error) > tolerance))
        if len(joints):
            start = self._sent[0]
            end = limits.clip(commanded.measured.position - commanded.steady_error, start)
            motion = move_gently(start[joints], end[joints], limits.subset(joints))
            commanded.start(Command(self._clock.time, start, (JointMotion(joints, motion),)))
            self._has_given_way = True
            self._enter(State.STOPPING)

    def _stop(self, ending: Ending | None = None) -> None:
        """Bring the robot to rest. Without an ending, the goal is canceled once it is."""
        if self.state is State.MOVING:
            self._backend.stop()
        if self.state is not State.IDLE:
            self.state = State.STOPPING  # A command that is at rest already keeps its monitor.
        if ending:
            self._end(ending)

    def _rest(self, settled: BoolArray | None = None) -> None:
        self._end(Ending(TerminalState.CANCELED, "the robot has stopped"))
        self._backend.rest(self._mask(()) if settled is None else settled)
        self._supervisor.await_rest(self._commanded.displaced())
        self._enter(State.IDLE)
        self._sent, self._violated = np.zeros_like(self._sent), None

    def _enter(self, state: State) -> None:
        self.state, self._monitor = state, None

    def _end(self, ending: Ending) -> None:
        goal, self.goal = self.goal, None
        if goal:
            self._outputs.append(Outcome(goal, ending))
        if goal is self.jogger.goal and ending.state is not TerminalState.ARRIVED:
            self.jogger.halt(ending.message)
