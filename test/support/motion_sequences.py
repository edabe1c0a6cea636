"""Random sequences of goals and mishaps for the motion state machine. The rig checks each step."""

import sys

import numpy as np
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from robokin_ros.control.events import Source, TerminalState
from support.motion_rig import JOINT_SETS, Rig
from support.plant import NAMES, Controller, Plant

pick = st.sampled_from
steps = pick([(0.6, 0.3, 0.7), (-0.7, -0.4, -0.6), (0.02, -0.02, 0.02), (1.2, -0.9, 1.5)])
moves = st.none() | steps
pauses = pick([0.3, 0.0, 0.1, 0.7, 1.5])
# At rest, near where the readings wrap, and beyond a limit.
starts = pick([(0.5, 0.5, 0.5), (-0.2, 0.0, 2.9), (0.3, 1.6, -3.0), (-2.7, -1.4, 0.0)])
CAN_BE_CANCELED = Source.PLANNER, Source.ACTION


class MotionSequences(RuleBasedStateMachine):
    """One thing is wrong at a time, on top of the plant's sag, delay, noise, drops and wraps."""

    rig = None

    @initialize(
        start=starts,
        arm=pick(
            ["drive", "controller", "emulator", "drive", "slow controller", "mute controller"]
        ),
        period=pick([0.1, 0.1, 0.05, 0.1, 0.02]),
        sag=pick([0.025, 0.0]),
        noise=pick([0.0, 0.004]),
        delay=pick([0.0, 0.1]),
        drop=pick([0.0, 0.3]),
        wraps=st.booleans(),
        seed=st.integers(0, 2**16),
        source=pick([Source.PLANNER, Source.TOPIC, Source.PLANNER, Source.ACTION, Source.JOG]),
    )
    def power_up(self, start, arm, period, sag, noise, delay, drop, wraps, seed, source):
        plant = Plant(start, sag, noise, delay, drop, wraps and arm != "emulator", seed)
        scale, has_state = 0.5 if "slow" in arm else 1.0, "mute" not in arm
        controller = Controller(start, scale, has_state) if "controller" in arm else None
        self.rig = Rig(plant, period, controller, is_emulated=arm == "emulator")
        self.rig.run_until(lambda: self.rig.reading is not None, 1)
        # Of the motions that mishaps meet.
        self._source = Source.PLANNER if controller and source is not Source.JOG else source

    @rule(joints=pick(JOINT_SETS), step=steps, slow=pick([False, False, True]), pause=pauses)
    def move(self, joints, step, slow, pause):
        self.rig.move(joints, step, speed=0.6 if slow else 1.0, planning_time=0.1 * slow)
        self._pause(pause)

    @precondition(lambda self: not self.rig.controller)
    @rule(source=pick([Source.ACTION, Source.TOPIC]), step=steps, tight=st.booleans(), pause=pauses)
    def follow(self, source, step, tight, pause):
        self.rig.follow(source, step, tolerance=0.1 * tight)
        self._pause(pause)

    @rule(joints=pick([None, *JOINT_SETS]), velocity=steps, held=pick([2.5, 0.3]), pause=pauses)
    def jog(self, joints, velocity, held, pause):
        self.rig.jog(joints, velocity, held)
        self._pause(pause)

    @precondition(lambda self: self.rig.active and self.rig.active.source in CAN_BE_CANCELED)
    @rule(pause=pauses)
    def cancel(self, pause):
        self.rig.cancel()
        self._pause(pause)

    @rule(during=moves, seconds=pick([0.5, 2.0]))
    def stall(self, during, seconds):
        self._set_off(during)
        self.rig.stall(seconds)
        self.rig.run(self.rig.period)

    @rule(during=moves, seconds=pick([-60.0, 5.0]))
    def jump_clock(self, during, seconds):
        self._set_off(during)
        self.rig.jump_clock(seconds)

    @precondition(lambda self: not self.rig.cause)
    @rule(during=moves, number=st.integers(0, 5), pause=pauses)
    def go_wrong(self, during, number, pause):
        self._set_off(during)
        controller = self.rig.controller
        causes = [
            "silent",
            "sliders",
            "unhomed",
            *(["hung", "inactive"] if controller else ["rival"]),
        ]
        if not controller or controller.has_state:  # Else nothing could say where the arm is.
            causes.append("stuck")
        self.rig.begin(causes[number % len(causes)])
        self._pause(pause)

    @precondition(lambda self: self.rig.cause)
    @rule()
    def mend(self):
        self.rig.mend()
        self.rig.await_reading()

    @precondition(lambda self: not self.rig.cause)
    @rule(during=moves)
    def glitch(self, during):
        self._set_off(during)
        self.rig.begin("glitch")
        self.rig.run(self.rig.period)
        self.rig.mend()
        self.rig.await_reading()

    @precondition(lambda self: not self.rig.cause and not self.rig.is_emulated)
    @rule(step=pick([(0.008, 0.0, 0.0), (0.4, -0.3, 0.5)]))
    def move_by_hand_and_listen(self, step):
        self.rig.run_until(lambda: self.rig.is_idle and not self.rig.may_jog, 30)
        self.rig.await_reading()
        self.rig.push(step)
        self.rig.listeners += 1

    @precondition(lambda self: not self.rig.cause and self.rig.is_emulated and self.rig.has_moved)
    @rule(hears_in_time=st.booleans())
    def restart_emulator(self, hears_in_time):
        self.rig.restart_emulator(hears_in_time)

    def teardown(self):
        """Every goal ends, and once nothing is wrong any more a new one arrives."""
        if not (rig := self.rig) or sys.exc_info()[0]:  # A step has failed already.
            return
        rig.run_until(lambda: not rig.active and not rig.may_jog, 30)
        if rig.cause:
            self.mend()
        rig.run_until(lambda: not rig.machine.fault(rig.now, NAMES, to_move=True), 7)
        record = rig.move(JOINT_SETS[0], np.array([0.05, 0.0, 0.0]))
        rig.run_until(lambda: record.ending, 30)
        assert record.ending.state is TerminalState.ARRIVED, record.ending
        assert all(each.ending for each in rig.goals.values())
        self.on_passed(rig)

    def on_passed(self, rig):
        """A benchmark gathers its figures here."""

    def _set_off(self, step):
        """Most mishaps matter only to an arm that is under way."""
        if not step:
            return
        if self._source is Source.PLANNER:
            self.rig.move(JOINT_SETS[-1], step)
        elif self._source is Source.JOG:
            self.rig.jog(None if step[0] < 1 else JOINT_SETS[-1], step, 2.5)
        else:
            self.rig.follow(self._source, step, tolerance=0.0)
        self.rig.run(0.3)

    def _pause(self, seconds):
        if seconds:
            self.rig.run(seconds)


def run_sequences(count, number, on_passed=lambda rig: None, shrink=True):
    """Run this many sequences from a seed's number, and raise AssertionError at the first fault."""
    machine = type("Seeded", (MotionSequences,), {"on_passed": staticmethod(on_passed)})
    options = settings(
        max_examples=count,
        stateful_step_count=6,
        deadline=None,
        database=None,
        derandomize=False,
        phases=[Phase.generate, *[Phase.shrink] * shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(number)(machine), settings=options)
