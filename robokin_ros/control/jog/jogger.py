"""Turns the stream of jog inputs into commands, and decides when it counts."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import compress

import numpy as np

from robokin_ros.control.backends.base import Backend
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.command import Command, JointMotion
from robokin_ros.control.commanded_state import CommandedState
from robokin_ros.control.events import Ending, Goal, Source, TerminalState
from robokin_ros.control.goal_tolerances import Tolerances
from robokin_ros.control.jog.inputs import JogInput
from robokin_ros.control.jog.speed import STEP
from robokin_ros.control.jog.steps import JogState, advance
from robokin_ros.control.settings import Settings
from robokin_ros.control.stop import brake
from robokin_ros.control.supervision import Fault
from robokin_ros.trajectory.splines.piecewise import Spline

_TIMEOUT = 0.1  # [s] of silence, after which a jog brakes
_RELEASE = 0.25  # [s] of silence, after which a jog that was stopped may begin again
_ROUNDING = 1e-6  # [s]
_CONTROLLER_RESERVE = 0.4  # [s] for a controller to show, by its feedback, where it is


class Jogger:
    """Plans a jog a little ahead, and always ends that plan with a stop.

    So the arm also stops if no further command reaches its controller.

    Attributes:
        goal: That of the latest jog.
    """

    def __init__(
        self,
        commanded: CommandedState,
        backend: Backend,
        settings: Settings,
        clock: MotionClock,
        fault: Callable[[Collection[str]], Fault | None],
    ) -> None:
        self._commanded, self._limits, self._fault = commanded, commanded.limits, fault
        self._backend, self._clock = backend, clock
        self.goal = Goal(-1, Source.JOG, (), Tolerances((), np.zeros((2, 0)), np.zeros((2, 0)), 0))
        self._tolerances = self.goal.tolerances
        self._input = self._planned = JogInput(np.zeros(0, np.int64), np.zeros(0))
        self._heard_at = self._planned_at = self._halted_until = -math.inf  # Uptimes [s].
        self._states: list[JogState] = []  # One for each step, from the motion time `_start` on.
        self._start, self._joints = 0.0, np.zeros(len(self._limits.names), bool)
        self._reason, self._knows_pace = "", False
        longest_tick = settings.stall + 2 * settings.period
        self._release = max(_RELEASE, 2 * longest_tick)  # A stall must not pass for letting go.
        # How far ahead [s] the plan must reach, so that a late tick does not meet its stop.
        self._reserve = longest_tick
        if settings.controller:
            self._reserve += _CONTROLLER_RESERVE + 2 * settings.period

    @property
    def reason(self) -> str:
        """Why the input that is being given is slowed or ignored; empty if it is not."""
        return self._reason if self._is_held else ""

    def hear(self, wanted: JogInput, tolerances: Tolerances) -> None:
        """Take in an input. While a twist is held joint inputs do not count, and vice versa."""
        uptime = self._clock.uptime
        if self._is_held and bool(wanted.chain) != bool(self._input.chain):
            return
        if self._is_halted:
            self._halted_until = uptime + self._release if wanted.moves else -math.inf
        elif not self._is_held:
            self._reason = ""
        self._input, self._heard_at, self._tolerances = wanted, uptime, tolerances

    def halt(self, cause: str) -> None:
        """Ignore the inputs until the user has let go."""
        self._halted_until = self._clock.uptime + self._release
        self._reason = f"{cause}. Let go, and then jog again"

    def steer(self, active: Goal | None, is_moving: bool) -> Command | Ending | None:
        """Return the next command of `goal`, or how it must end, if either is due."""
        is_active = active is self.goal
        if not (is_active or self._is_held) or self._is_halted:
            return None
        if active and not is_active:
            self.halt("a goal is running")
        elif not is_moving:
            return self._set_off(is_active) if self._is_held and self._may_replan else None
        elif is_active:
            return self._go_on()
        return None

    @property
    def _is_held(self) -> bool:
        return self._clock.uptime <= self._heard_at + _TIMEOUT + _ROUNDING and self._input.moves

    @property
    def _is_halted(self) -> bool:
        return self._clock.uptime < self._halted_until

    @property
    def _interval(self) -> float:
        """The least time [s] between two plans."""
        return max(STEP, 2 * self._backend.latency)

    @property
    def _may_replan(self) -> bool:
        return self._clock.uptime >= self._planned_at + self._interval - _ROUNDING

    def _set_off(self, is_active: bool) -> Command | None:
        """Begin from rest, unless the input leads nowhere."""
        self._planned_at = self._clock.uptime
        if fault := self._fault(self._names_of(self._input)):
            self._reason = fault.message
            if not fault.is_transient:
                self.halt(fault.message)
            return None
        position = self._commanded.current().state_at(math.inf)[0]
        self._states = [JogState(position, np.zeros_like(position), np.zeros_like(position))]
        self._start, self._joints = self._clock.time, np.zeros_like(self._joints)
        self._extend(self._input)
        self._reason, self._knows_pace = self._states[1].reason, False
        if not self._states[1].velocity.any():
            return None
        if not is_active:
            on_path = replace(self._tolerances, goal=np.zeros_like(self._tolerances.goal))
            self.goal = Goal(-1, Source.JOG, (), on_path)
        return self._command()

    def _go_on(self) -> Command | Ending | None:
        """Replace the plan from its next step on, if the input has changed or the plan runs low."""
        states, elapsed = self._states, self._clock.time - self._start
        self._reason = states[min(max(math.ceil(elapsed / STEP), 1), len(states) - 1)].reason
        step = max(math.ceil((elapsed + self._backend.latency) / STEP), 0)
        if step >= len(states):  # It is already stopping.
            return None
        wanted = self._input if self._is_held else self._planned.at_rest()
        runs_low = states[-1].velocity.any() and (len(states) - 1 - step) * STEP < self._reserve
        if wanted.equals(self._planned) and not runs_low:
            return None
        is_let_go = self._planned.moves and not wanted.moves
        if not (is_let_go or self._may_replan):
            return None
        # A stop need not wait for new feedback from a controller that has shown its pace before.
        is_urgent = is_let_go and self._knows_pace and self._backend.is_in_step
        if not is_urgent and (fault := self._fault(self._names_of(wanted))):
            return None if fault.is_transient else Ending(TerminalState.NOT_READY, fault.message)
        kept = states[step:] if wanted.equals(self._planned) else states[step : step + 1]
        self._start += step * STEP
        if len(kept) == 1:  # A joint that joins in may have been moved by others meanwhile.
            present = self._commanded.current().state_at(self._start)[0]
            kept = [kept[0]._replace(position=np.where(self._joints, kept[0].position, present))]
        self._states, self._planned_at, self._knows_pace = kept, self._clock.uptime, True
        self._extend(wanted)
        return self._command()

    def _extend(self, wanted: JogInput) -> None:
        """Add steps until they reach far enough, or the joints have come to rest."""
        states, own = self._states, self._limits.subset(wanted.joints)
        self._planned, self._joints[wanted.joints] = wanted, True
        while (len(states) - 1) * STEP < self._reserve + 2 * self._interval:
            states.append(advance(states[-1], wanted, self._limits, own))
            if not (states[-1].velocity.any() or states[-2].velocity.any()):
                break

    def _command(self) -> Command:
        joints, last = np.flatnonzero(self._joints), self._states[-1]
        states = [(each.position, each.velocity, each.acceleration) for each in self._states]
        knots = np.array(states).transpose(1, 0, 2)[:, :, joints]
        times = np.arange(len(self._states), dtype=np.float64) * STEP
        spline = Spline.through(times, knots, degree=3)
        motions = [JointMotion(joints, spline)]
        if last.velocity.any():
            stop = brake(last.position[joints], last.velocity[joints], self._limits.subset(joints))
            motions.append(JointMotion(joints, stop, spline.duration))
        self.goal.joint_names = tuple(compress(self._limits.names, self._joints))
        position, current = self._states[0].position, self._commanded.current()
        return Command(self._start, position, tuple(motions), current)

    def _names_of(self, wanted: JogInput) -> list[str]:
        return [self._limits.names[joint] for joint in wanted.joints]
