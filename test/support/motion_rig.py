"""The motion state machine wired to an imperfect plant, with its invariants checked at each step.

The checks know only what the plant was told and what was done to it, never the machine's parts.
"""

import itertools
import math
import re
from dataclasses import dataclass, field

import numpy as np

from robokin_ros.control.events import (
    CancelTrajectory,
    Feedback,
    Goal,
    Outcome,
    Reading,
    Setpoint,
    Source,
    TerminalState,
)
from robokin_ros.control.goal_tolerances import Tolerances
from robokin_ros.control.jog.inputs import JogInput
from robokin_ros.control.joint_trajectory_input import (
    ControllerParameters,
    Point,
    validate_trajectory,
)
from robokin_ros.control.preemption import preempt
from robokin_ros.control.publishers import Publishers
from robokin_ros.control.settings import Settings
from robokin_ros.control.state_machine import MotionStateMachine, State
from robokin_ros.trajectory import Waypoint, plan
from support.command_checks import CommandChecks
from support.plant import ARRIVAL, LOWER, NAMES, ROBOT, SCALE, UPPER

_CHAINS = {
    joints: ROBOT.chain(base=base, tip=f"{NAMES[joints[-1]]}_link", task="pose")
    for joints, base in {(0,): "base_link", (1, 2): "turn_link", (0, 1, 2): "base_link"}.items()
}
JOINT_SETS = tuple(_CHAINS)
_JOGGED = ROBOT.chain(task="y z yaw")  # It is singular where the first joint is at a right angle.
_JOG_STOP_TIME = 1.5  # [s] from the last input to the last command, with a margin
_SLIDERS = np.array([0.0, 2.4, 0.0])  # The lift is never there, so they always disagree.
# What may be wrong: how long [s] it takes to notice, and how each goal that it ends must name it.
_CAUSES = {
    "silent": (1.0, TerminalState.NOT_READY, "stale"),
    "sliders": (0.0, TerminalState.NOT_READY, "disagree"),
    "unhomed": (0.0, TerminalState.NOT_READY, "not homed"),
    "rival": (0.0, TerminalState.NOT_READY, "another node"),
    "glitch": (math.inf, TerminalState.NOT_READY, "reading of"),
    "stuck": (math.inf, TerminalState.FAILED, "off its (goal|command)"),
    "hung": (math.inf, TerminalState.FAILED, "timed out|off its command"),
    "inactive": (math.inf, TerminalState.FAILED, "the controller"),
    "reset": (math.inf, TerminalState.FAILED, "clock jumped back"),
}


@dataclass
class Record:
    """What the rig knows of a goal. `target` is in the plant's terms, which never wrap."""

    joints: list
    target: np.ndarray
    causes: set = field(default_factory=set)
    ending: tuple | None = None
    is_canceled: bool = False


class Rig:
    """Sends goals, lets things go wrong, and checks all that comes of it.

    Attributes:
        cause: What is wrong at present, as a key of `_CAUSES`, or None.
        reading: The drive's latest, as the machine got it.
    """

    def __init__(self, plant, period, controller=None, is_emulated=False):
        self.plant, self.period, self.controller = plant, period, controller
        self.time, self.now, self.is_emulated = 0.0, 100.0, is_emulated
        name = "arm_controller" if controller else ""
        self.machine = MotionStateMachine(ROBOT, Settings(period=period, controller=name), self.now)
        self.goals, self.active = {}, None
        self.cause, self.cause_since, self.listeners = None, 0.0, 1
        self.commands = CommandChecks(period, controller)
        self.reading, self.has_moved = None, False
        self._publishers = Publishers(ROBOT.tree.independent_joints)
        self._numbers, self._slider_sequence = itertools.count(), 0
        self._inbox, self._recent_causes, self._ended_at = [], {}, 0.0
        self._may_restore = self._was_interrupted = False
        self._jog, self._jog_until, self._jog_was_stopped = None, -math.inf, False

    # Time

    def run(self, duration):
        for _ in range(max(round(duration / self.period), 1)):
            self._advance()
            self._deliver()
            self.machine.tick(self.now)
            self._take_outputs()
            self._check_jog()
            self._check_supervision()

    def run_until(self, condition, timeout):
        deadline = self.time + timeout
        while not condition():
            assert self.time < deadline, "a goal never ends, or new ones are never accepted"
            self.run(self.period)

    def await_reading(self):
        """Run until a reading from now on has come. The plant drops at most two in a row."""
        self.run(self.plant.delay + (3 if self.plant.drop else 1) * self.period)

    def stall(self, duration):
        """The arm goes on, but the machine gets neither ticks nor, at first, the messages."""
        for _ in range(round(duration / self.period)):
            self._advance()
        # A stalled machine notices nothing, and forgets nothing.
        self.cause_since, self.commands.may_speed_up = self.time, True
        self._recent_causes = {name: at + duration for name, at in self._recent_causes.items()}
        self._jog_until += duration
        self.machine.tick(self.now)
        self._take_outputs()
        self._check_jog()

    def jump_clock(self, seconds):
        while self.controller and self.controller.inbox:  # Their stamps would lose their meaning.
            self.run(self.period)
        if seconds < 0:
            self._note_cause("reset")
        self.now += seconds
        self.commands.may_speed_up |= seconds > 0
        self.run(self.period)

    # Goals

    def move(self, joints, step, speed=1.0, planning_time=0.0):
        """Send a goal of our own to what a user would read, plus a step. Return its record."""
        chain, joints, machine = _CHAINS[joints], list(joints), self.machine
        goal = self._goal(Source.PLANNER, joints, 0.0)
        while not machine.fault(self.now, goal.joint_names, to_move=True):
            handover = machine.handover(self.now, planning_time)
            target = self._target(step)
            goal_as_read = target - [0, 0, self._turns_of_spin()]

            def planner(position, velocity, _, goal=goal_as_read):
                start = Waypoint(position[joints], velocities=velocity[joints])
                return plan(chain, goal[joints], start=start, speed=speed)

            preemption = preempt(handover, planner, speed, from_rest=False)
            if planning_time:
                self.run(planning_time)
            self.goals[goal] = Record(joints, target)
            if machine.start(self.now, goal, preemption):
                return self._on_started(goal)
            self._take_outputs(newer=goal)  # A jog has made way for it.
            del self.goals[goal]
            planning_time = 0.0
        return None

    def follow(self, source, step, tolerance):
        """Send a client's straight line for all the joints, within the limits."""
        goal, target = self._goal(source, [0, 1, 2], tolerance), self._target(step)
        duration = max(np.abs(target - self.plant.position).max(), 0.3)
        slope = (target - self.plant.position + ARRIVAL * np.sign(step)) / duration
        point = Point(duration, self.plant.as_read(target) * [0, 1, 1] + target * [1, 0, 0])
        trajectory = validate_trajectory(NAMES, [point], 0.0, ControllerParameters(NAMES))
        is_merged = source is Source.TOPIC and self.active and self.active.source is Source.ACTION
        is_merged = is_merged and not self.goals[self.active].is_canceled
        if is_merged and self.machine.fault(self.now, NAMES, to_move=True):
            return
        if not is_merged:
            self.goals[goal] = Record([0, 1, 2], target)
        self.machine.follow(self.now, goal, trajectory, 0.0)
        if not self._on_started(self.active if is_merged else goal).ending:
            # The client's line has its full speed at once.
            self.commands.velocity = np.maximum(np.abs(self.commands.velocity), np.abs(slope))

    def jog(self, joints, velocity, seconds):
        """Let go, and then hold an input for a while: of some joints, or for None a twist."""
        if self._jog:
            self._send_jog(self._jog.at_rest())
        if joints:
            names, velocities = [NAMES[j] for j in joints], [3 * velocity[j] for j in joints]
            self._jog = JogInput.of_joints(ROBOT, names, velocities)
        else:
            twist = [0, velocity[0] / 2, velocity[1], 0, 0, velocity[2]]
            self._jog = JogInput.of_tip(_JOGGED, twist, np.eye(3))
        self._jog_until, self._jog_was_stopped = self.time + seconds, False

    @property
    def may_jog(self):
        """Whether the last jog input still counts."""
        return self.time < self._jog_until + 0.101

    def cancel(self):
        self.goals[self.active].is_canceled = True
        self.machine.cancel(self.now, self.active)
        self._take_outputs()

    # The world

    @property
    def is_idle(self):
        return self.machine.state is State.IDLE

    def begin(self, cause):
        """Let something go wrong until `mend`."""
        if cause == "stuck":  # After a fault, that would look like a drive that did not follow.
            self.run_until(lambda: self.machine.state is not State.STOPPING, 30)
        self.cause, self.cause_since, plant = cause, self.time, self.plant
        plant.is_silent = cause == "silent"
        plant.offset = {"unhomed": -0.5, "glitch": 1.3}.get(cause, 0.0) * np.array([0, 1, 0])
        if cause == "glitch":
            plant.offset *= -np.sign(plant.position[1]) or 1
        plant.stuck_at = plant.position - plant.sag if cause == "stuck" else None
        if self.controller:
            self.controller.hangs, self.controller.is_active = cause == "hung", True
            if cause == "inactive":
                self.controller.deactivate()
                self._was_interrupted = True
        if cause == "unhomed":
            self.machine.set_unhomed(["lift"])
        self._note_cause(cause)

    def mend(self):
        if self.cause == "hung":  # It is restarted, and so does not jump to where it should be.
            self.run_until(lambda: self.is_idle, 30)
            self.controller.deactivate()
        if self.cause in ("stuck", "inactive"):
            # A reading that comes unstuck looks like a move by hand. An inactive controller has
            # no reference. So in both cases a start from the readings is right.
            self.commands.slack = np.maximum(self.commands.slack, ARRIVAL + 2 * self.plant.sag)
        cause, self.cause = self.cause, None
        self._note_cause(cause)
        self.begin(None)
        if cause == "unhomed":  # The flag travels with the readings.
            self.cause = cause
            self.await_reading()
            self.machine.set_unhomed([])
            self.cause = None

    def push(self, step):
        """Move the resting arm by hand."""
        self.plant.position = self._target(step)
        if self.controller:
            self.controller.position = self.plant.position.copy()
        self.commands.slack = ARRIVAL + 2 * self.plant.sag + self.machine.settings.start_tolerance
        self._note_cause("glitch")
        self.await_reading()

    def restart_emulator(self, hears_in_time):
        """It falls silent, comes back as a new publisher, and powers up at home if it must."""
        self.await_reading()  # So that its last reading was a true one.
        self.begin("silent")
        self.run(1.3 + self.plant.delay)
        self.run_until(lambda: self.is_idle, 10)
        self._may_restore, self.plant.sequence, held = True, 0, self.plant.position.copy()
        if hears_in_time:
            self.listeners += 1
            self.run(self.period)
        self.mend()
        if not hears_in_time:
            self.plant.offset = ROBOT.home - held
            self.run_until(lambda: not np.any(self.plant.offset), 2)
        self.run(self.plant.delay + 4 * self.period)
        self._may_restore = False

    def _target(self, step):
        return np.clip(self.plant.position + step, LOWER, UPPER)

    def _turns_of_spin(self):
        """Return by how much the last reading of the continuous joint wrapped."""
        return math.tau * round((self.plant.position[2] - self.reading[2]) / math.tau)

    def _goal(self, source, joints, tolerance):
        bounds = np.array([tolerance * SCALE, np.zeros(len(NAMES))])
        tolerances = Tolerances(NAMES, bounds, np.zeros_like(bounds), 0.0)
        return Goal(next(self._numbers), source, tuple(NAMES[j] for j in joints), tolerances)

    def _on_started(self, goal):
        record = self.goals[goal]
        record.causes |= {name for name, at in self._recent_causes.items() if self.time < at + 2}
        self._take_outputs(newer=goal)
        if not record.ending:
            assert not self._is_untrusted(record.joints), f"a goal starts in spite of {self.cause}"
            # After a stop, the command may speed up only to give way, or to make up for a stall.
            self.active = goal
            self.commands.may_speed_up |= goal.tolerances.path.any()
            self.commands.may_move[record.joints] = self.has_moved = True
            self.commands.follows_client |= goal.source in (Source.ACTION, Source.TOPIC)
        return record

    def _note_cause(self, cause):
        if cause:
            self._recent_causes[cause] = self.time
            if self.active:
                self.goals[self.active].causes.add(cause)

    def _advance(self):
        self.time, self.now = self.time + self.period, self.now + self.period
        self._note_cause(self.cause)
        if self.controller:
            self._was_interrupted |= not self.controller.is_active
            self.controller.step(self.now, self.period)
            self._tell([0, 1, 2], self.controller.position.copy(), self.controller.velocity.copy())
            self._inbox += self.controller.said
            self.controller.said = []
        if self.cause == "rival":  # It holds the arm where it is.
            self._inbox.append(("hear_command", {"lift": self.plant.position[1]}))
        for sequence, age, positions in self.plant.measure(self.time):
            self._publish(positions, sequence, self.now - age)
        if self.cause == "sliders":
            self._slider_sequence += 1
            self._publish(_SLIDERS, self._slider_sequence, 0.0)

    def _publish(self, positions, sequence, stamp):
        by_name = dict(zip(NAMES, positions.tolist(), strict=True))
        number = self._publishers.add(self.time, by_name, sequence)
        reading = Reading(by_name, {}, stamp, number, self._publishers.disagreements(self.time))
        self._inbox.append(("read", reading))

    def _deliver(self):
        if not self.controller:
            self.machine.set_listeners(self.now, self.listeners, self.is_emulated)
        inbox, self._inbox = self._inbox, []
        for event, *arguments in inbox:
            if event == "read" and arguments[0].stamp:
                self.reading = np.array(list(arguments[0].positions.values()))
            getattr(self.machine, event)(self.now, *arguments)
        if self.time <= self._jog_until:
            self._send_jog(self._jog)

    def _send_jog(self, wanted):
        self.machine.jog(self.now, wanted, self._goal(Source.JOG, [], 0.0).tolerances)

    def _take_outputs(self, newer=None):
        for output in self.machine.take_outputs():
            if isinstance(output, Setpoint):
                # Sliders look like a restarted emulator at first, which is told where it was.
                may_repeat = self._may_restore or (
                    self.is_emulated and "sliders" in self._recent_causes
                )
                assert self.commands.may_move.any() or may_repeat, "a command comes with no goal"
                joints = [NAMES.index(name) for name in output.joint_names]
                self._tell(joints, output.positions, output.velocities)
                if self._may_restore:
                    self.plant.offset = 0.0
            elif isinstance(output, Outcome):
                self._check_outcome(*output, newer)
            elif not isinstance(output, Feedback):
                self.controller.inbox.append(output)
                self._was_interrupted |= isinstance(output, CancelTrajectory)
        if self.controller and not self.controller.has_state and self._was_interrupted:
            # It does not say where it stopped, so the next start is from the readings.
            self.commands.slack = np.maximum(self.commands.slack, ARRIVAL * self.commands.may_move)
            self._was_interrupted = not self.is_idle
        if self.is_idle and not self.commands.velocity.any():
            self.commands.rest()

    # The invariants

    def _tell(self, joints, position, velocity):
        """Invariants 1 to 3."""
        is_stopped = not self.active and self._ended_at < self.time
        before, self.plant.position[joints] = self.plant.position[joints], position
        self.commands.check(self.time, joints, before, position, velocity, is_stopped)

    def _check_outcome(self, goal, ending, newer):
        """Invariant 4."""
        record, (state, message) = self.goals[goal], ending
        assert not record.ending, "a goal ends twice"
        record.ending, self._ended_at = ending, self.time
        if goal is self.active:
            self.active = None
        self._jog_was_stopped |= goal.source is Source.JOG and state is not TerminalState.ARRIVED
        if state is TerminalState.ARRIVED and goal.source is Source.PLANNER:
            off = self.reading - self.plant.as_read(record.target)
            off[[0, 2]] = (off[[0, 2]] + math.pi) % math.tau - math.pi
            assert (np.abs(off) <= ARRIVAL + 1e-9)[record.joints].all(), f"arrived, {off} off"
            off = (self.plant.position - record.target)[record.joints]
            assert np.abs(off).max() < 1e-6, f"the goal was taken to be {off} further"
        elif state is TerminalState.PREEMPTED:
            assert newer and not record.is_canceled
        elif state is TerminalState.CANCELED:
            assert record.is_canceled
        elif state is TerminalState.OFF_PATH:
            assert goal.tolerances.path.any()
        elif state is not TerminalState.ARRIVED:
            named = [name for name in record.causes if re.search(_CAUSES[name][2], message)]
            is_refusal = goal is newer and record.causes  # Then the effect of a cause may be named.
            assert is_refusal or any(_CAUSES[name][1] is state for name in named), (
                f"{ending} is not true of {record.causes or 'a sound arm'}"
            )

    def _check_jog(self):
        """The machine makes a jog's goal itself, and only while the user asks for it."""
        goal = self.machine.goal
        if not goal or goal.source is not Source.JOG:
            return
        joints = [NAMES.index(name) for name in goal.joint_names]
        if goal not in self.goals:
            assert not self.active, "a jog takes over from a goal"
            assert not self._jog_was_stopped, "a stopped jog resumes"
            assert self.may_jog, "a jog starts with no input"
            self.goals[goal] = Record(joints, None)
            self._on_started(goal)
        self.goals[goal].joints = joints
        self.commands.may_move[self._jog.joints] |= np.isin(self._jog.joints, joints)
        if self.time > self._jog_until + _JOG_STOP_TIME * (2 if self.controller else 1):
            assert not self.commands.velocity.any(), "a jog goes on with no input"

    def _is_untrusted(self, joints):
        if not self.cause or (self.cause != "silent" and 1 not in joints):
            return False
        delay = _CAUSES[self.cause][0] + self.plant.delay + 5 * self.period
        return self.time > self.cause_since + delay

    def _check_supervision(self):
        """Invariant 5."""
        if self.active and not self.goals[self.active].is_canceled:
            joints = self.goals[self.active].joints
            assert not self._is_untrusted(joints), f"a goal goes on in spite of {self.cause}"
