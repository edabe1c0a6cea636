"""The state machine keeps its invariants, and the random sequences notice when it does not."""

import math

import numpy as np
import pytest

from robokin_ros.control import commanded_state, goal_monitor, state_machine
from robokin_ros.control.backends import external_controller
from robokin_ros.control.backends.stream import CommandStream
from robokin_ros.control.clock import MotionClock
from robokin_ros.control.command import Command
from robokin_ros.control.commanded_state import CommandedState
from robokin_ros.control.events import Source
from robokin_ros.control.jog.jogger import Jogger
from robokin_ros.control.measured_state import MeasuredState
from robokin_ros.control.state_machine import MotionStateMachine
from robokin_ros.control.supervision import Supervisor
from support.motion_sequences import run_sequences


def test_random_sequences_keep_the_invariants():
    endings = set()
    run_sequences(500, 0, lambda rig: endings.update(r.ending.state for r in rig.goals.values()))
    assert len(endings) >= 6


def takes_sag_for_a_move_by_others(patch):
    def displaced(self):
        return (np.abs(self.measured.position - self._held) > 0.01) & ~self.driven

    patch(CommandedState, "displaced", displaced)
    patch(CommandedState, "is_exact", lambda self: ~displaced(self) & ~np.isnan(self.position()))
    rest = CommandedState.rest
    patch(CommandedState, "rest", lambda self, settled: rest(self, settled & False))


def clamps_a_start_beyond_a_limit(patch):
    patch(commanded_state, "_ROUNDING", math.inf)


def takes_a_wrapped_reading_at_its_word(patch):
    patch(MeasuredState, "_unwrap", lambda self, *_: self.turns)
    patch(Supervisor, "_beyond_limits", lambda *_: ())
    clamps_a_start_beyond_a_limit(patch)


def holds_the_reading_at_a_tolerance_abort(patch):
    def give_way(self, *_):
        self._violated = None
        self._commanded.start(Command(self._clock.time, self._commanded.measured.reported))

    patch(MotionStateMachine, "_give_way", give_way)


def counts_goals_from_the_command_and_not_from_the_reading(patch):
    handover = state_machine.Handover
    patch(state_machine, "Handover", lambda *parts: handover(*parts[:3], 0 * parts[3], parts[4]))


def believes_any_publisher(patch):
    read = Supervisor.read

    def believe(self, reading, has_goal):
        read(self, reading._replace(disagreements={}), has_goal=False)

    patch(Supervisor, "read", believe)
    patch(Supervisor, "await_rest", lambda *_: None)


def believes_an_unhomed_encoder(patch):
    patch(MotionStateMachine, "set_unhomed", lambda *_: None)


def tells_a_new_listener_the_command(patch):
    def set_listeners(self, count, is_emulated):
        if count > self._listeners and self._commanded.revision:
            self._commanded.pin(self._commanded.measured.heard)
        self._listeners, self._is_emulated = count, is_emulated

    patch(CommandStream, "set_listeners", set_listeners)
    patch(CommandStream, "after_reading", lambda _: None)


def catches_up_after_a_stall(patch):
    patch(MotionClock, "_is_stall", lambda *_: False)


def arrives_whatever_the_readings_say(patch):
    patch(goal_monitor.GoalMonitor, "_judge_arrival", lambda self, _, off, *__: self._arrived(off))


def takes_its_own_stall_for_stale_states(patch):
    patch(MotionClock, "uptime", property(lambda self: self._uptime + self.now - self._last_tick))


def leaves_the_topic_unsupervised(patch):
    supervise = MotionStateMachine._supervise

    def skip(self):
        return not (self.goal and self.goal.source is Source.TOPIC) and supervise(self)

    patch(MotionStateMachine, "_supervise", skip)


def waits_for_a_hung_controller_for_ever(patch):
    patch(external_controller, "ANSWER_TIMEOUT", math.inf)


def ignores_another_commander(patch):
    patch(MotionStateMachine, "hear_command", lambda *_: None)


def forgets_the_command_at_a_clock_reset(patch):
    patch(Supervisor, "restart", lambda self: self._commanded.lose_track(self._commanded.driven))


def resumes_a_stopped_jog(patch):
    patch(Jogger, "halt", lambda *_: None)


FAULTS = {
    takes_sag_for_a_move_by_others: "jumps|creeps",
    clamps_a_start_beyond_a_limit: "jumps",
    takes_a_wrapped_reading_at_its_word: "jumps",
    holds_the_reading_at_a_tolerance_abort: "jumps",
    counts_goals_from_the_command_and_not_from_the_reading: "taken to be",
    believes_any_publisher: "jumps|in spite of sliders|not true of",
    believes_an_unhomed_encoder: "jumps|in spite of unhomed|not true of",
    tells_a_new_listener_the_command: "with no goal",
    catches_up_after_a_stall: "jumps",
    arrives_whatever_the_readings_say: "arrived",
    takes_its_own_stall_for_stale_states: "stale.* is not true",
    leaves_the_topic_unsupervised: "goes on in spite of",
    waits_for_a_hung_controller_for_ever: "never ends",
    resumes_a_stopped_jog: "stopped jog resumes",
    ignores_another_commander: "in spite of rival",
    forgets_the_command_at_a_clock_reset: "jumps|creeps|leaves the limits",
}


@pytest.mark.parametrize("put_in", FAULTS, ids=lambda fault: fault.__name__)
def test_the_sequences_find_a_fault_that_is_put_in(monkeypatch, put_in):
    put_in(monkeypatch.setattr)
    with pytest.raises(AssertionError, match=FAULTS[put_in]):
        run_sequences(5000, 0, shrink=False)
