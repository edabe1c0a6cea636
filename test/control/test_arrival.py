"""What counts as arrived, for drives that are slow, late or instant."""

import numpy as np
import pytest

from robokin_ros.control.events import Answer, TerminalState
from support.motion_rig import Rig
from support.plant import Controller, Plant


def ending_of(plant, each_tick=lambda: None):
    rig = Rig(plant, period=0.02)
    rig.run_until(lambda: rig.reading is not None, 5)
    rig.machine.settings.joint_states_timeout = 0.0
    record = rig.move((0,), np.array([0.5, 0.0, 0.0]))
    rig.run_until(lambda: each_tick() or record.ending, 30)
    return record.ending


def plant(sag=0.0, delay=0.0):
    return Plant([0, 0, 0], sag, noise=0.0, delay=delay, drop=0.0, wraps=False, seed=0)


@pytest.mark.parametrize(
    ("sag", "message"),
    [(0.0009, "arrived"), (0.04, "the motion is over, but turn reads 0.04 rad off its goal")],
)
def test_the_message_says_how_far_off_a_joint_is(sag, message):
    assert ending_of(plant(sag)) == (TerminalState.ARRIVED, message)


def test_readings_that_come_seconds_late_are_waited_for():
    assert ending_of(plant(delay=2.5)) == (TerminalState.ARRIVED, "arrived")


def test_a_reading_that_lags_at_the_end_is_not_taken_for_sag():
    rig = Rig(plant(), period=0.02)
    rig.await_reading()
    rig.plant.offset = np.array([-5e-4, 0.0, 0.0])
    record = rig.move((0,), np.array([0.5, 0.0, 0.0]))
    rig.run_until(lambda: record.ending and rig.is_idle, 30)
    rig.plant.offset = 0.0
    rig.push(np.array([-1.0, 0.0, 0.0]))
    assert rig.machine.tracking(rig.now).desired[0, 0] == rig.plant.position[0]


def test_a_slow_drive_is_waited_for_while_it_gains_on_the_goal():
    slow, true = plant(), np.zeros(3)

    def creep():
        """A time constant of 2 s."""
        true[:] += (slow.position - true) * 0.01
        slow.offset = true - slow.position

    assert ending_of(slow, creep).state is TerminalState.ARRIVED
    assert true[0] == pytest.approx(0.5, abs=0.05)


def test_a_mock_controller_may_go_to_the_last_point_at_once():
    controller = Controller([0, 0, 0], scale=1.0, has_state=False)
    rig, controller.hangs = Rig(plant(), 0.02, controller), True
    rig.await_reading()
    record = rig.move((0,), np.array([2.0, 0.0, 0.0]))
    rig.run(0.04)
    rig.commands.slack[0] = controller.position[0] = 2.0  # The step is the controller's own.
    rig.run(0.1)
    controller.finish(Answer.SUCCEEDED)
    rig.run_until(lambda: record.ending, 5)
    assert record.ending == (TerminalState.ARRIVED, "arrived")
