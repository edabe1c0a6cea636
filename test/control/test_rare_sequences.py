"""Sequences that only a long random run comes upon. The rig checks the invariants at each step."""

import pytest

from robokin_ros.control.events import Source
from support.motion_sequences import MotionSequences

SOUND = {"sag": 0.025, "noise": 0.0, "delay": 0.0, "drop": 0.0, "wraps": False, "seed": 0}
SOUND["source"] = Source.PLANNER


@pytest.fixture
def sequence():
    return MotionSequences()


def test_feedback_that_waited_in_a_queue_is_placed_by_its_stamp(sequence):
    sequence.power_up(start=(-2.7, -1.4, 0.0), arm="slow controller", period=0.05, **SOUND)
    sequence.jump_clock(during=(0.6, 0.3, 0.7), seconds=5.0)
    sequence.stall(during=(1.2, -0.9, 1.5), seconds=0.5)
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.stall(during=(-0.7, -0.4, -0.6), seconds=2.0)
    sequence.teardown()


def test_a_reading_from_the_instant_of_the_command_does_not_show_the_sag(sequence):
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="drive", period=0.02, **SOUND | {"delay": 0.1})
    sequence.glitch(during=None)
    sequence.move(joints=(0,), pause=0.0, slow=False, step=(0.6, 0.3, 0.7))
    sequence.jump_clock(during=None, seconds=-60.0)
    sequence.teardown()


def test_sliders_do_not_cost_a_joint_its_count_of_turns(sequence):
    wrapping = SOUND | {"wraps": True}
    sequence.power_up(start=(-0.2, 0.0, 2.9), arm="mute controller", period=0.1, **wrapping)
    sequence.move_by_hand_and_listen(step=(0.4, -0.3, 0.5))
    sequence.go_wrong(during=None, number=1, pause=0.3)
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.teardown()


def test_a_restarted_emulator_that_reads_the_command_by_chance_does_not_hide_the_sag(sequence):
    sequence.power_up(start=(-2.7, -1.4, 0.0), arm="emulator", period=0.1, **SOUND)
    sequence.move(joints=(1, 2), pause=0.0, slow=False, step=(0.6, 0.3, 0.7))
    sequence.cancel(pause=0.3)
    sequence.restart_emulator(hears_in_time=False)
    sequence.restart_emulator(hears_in_time=False)
    sequence.teardown()


def test_late_readings_are_waited_for_where_only_they_can_say_where_the_arm_stopped(sequence):
    late = SOUND | {"delay": 0.1}
    sequence.power_up(start=(-2.7, -1.4, 0.0), arm="mute controller", period=0.05, **late)
    sequence.jump_clock(during=(1.2, -0.9, 1.5), seconds=-60.0)
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.jump_clock(during=(0.6, 0.3, 0.7), seconds=-60.0)
    sequence.teardown()


def test_a_clock_that_jumps_does_not_put_a_controller_out_of_step(sequence):
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="controller", period=0.1, **SOUND)
    sequence.move(joints=(1, 2), pause=0.3, slow=False, step=(1.2, -0.9, 1.5))
    sequence.move(joints=(1, 2), pause=0.0, slow=False, step=(0.02, -0.02, 0.02))
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.move(joints=(0,), pause=0.3, slow=False, step=(0.6, 0.3, 0.7))
    sequence.teardown()


def test_an_emulator_that_is_restored_to_a_reading_may_sag_from_there(sequence):
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="emulator", period=0.02, **SOUND)
    sequence.go_wrong(during=None, number=4, pause=0.3)
    sequence.follow(pause=1.5, source=Source.ACTION, step=(0.6, 0.3, 0.7), tight=True)
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.mend()
    sequence.restart_emulator(hears_in_time=False)
    sequence.teardown()


def test_readings_that_waited_in_a_queue_are_unwrapped_from_each_other(sequence):
    lossy = SOUND | {"drop": 0.3, "wraps": True}
    sequence.power_up(start=(-0.2, 0.0, 2.9), arm="slow controller", period=0.1, **lossy)
    sequence.move(joints=(1, 2), pause=0.7, slow=False, step=(1.2, -0.9, 1.5))
    sequence.stall(during=(1.2, -0.9, 1.5), seconds=2.0)
    sequence.teardown()


def test_late_and_noisy_readings_of_an_arm_that_still_moves_are_not_taken_for_rest(sequence):
    noisy = SOUND | {"sag": 0.0, "noise": 0.004, "delay": 0.1}
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="mute controller", period=0.02, **noisy)
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.move(joints=(0,), pause=0.3, slow=False, step=(0.02, -0.02, 0.02))
    sequence.jump_clock(during=(0.6, 0.3, 0.7), seconds=5.0)
    sequence.jump_clock(during=None, seconds=-60.0)
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.teardown()


def test_an_answer_that_waited_out_a_stall_does_not_say_where_the_controller_is(sequence):
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="controller", period=0.05, **SOUND)
    sequence.move(joints=(0,), pause=0.0, slow=False, step=(0.6, 0.3, 0.7))
    sequence.cancel(pause=0.0)
    sequence.stall(during=None, seconds=0.5)
    sequence.cancel(pause=0.3)
    sequence.teardown()


def test_a_joint_that_has_given_way_may_sag_once_it_is_free(sequence):
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="drive", period=0.02, **SOUND | {"delay": 0.1})
    sequence.glitch(during=(0.02, -0.02, 0.02))
    sequence.go_wrong(during=None, number=4, pause=0.3)
    sequence.follow(pause=1.5, source=Source.ACTION, step=(0.6, 0.3, 0.7), tight=True)
    sequence.teardown()


def test_sliders_that_appear_between_two_readings_are_not_taken_for_a_restarted_driver(sequence):
    lossy = SOUND | {"drop": 0.3, "seed": 10147}
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="drive", period=0.1, **lossy)
    sequence.move_by_hand_and_listen(step=(0.008, 0.0, 0.0))
    sequence.jump_clock(during=None, seconds=-60.0)
    sequence.go_wrong(during=None, number=1, pause=0.3)
    sequence.jump_clock(during=(0.6, 0.3, 0.7), seconds=-60.0)
    sequence.teardown()


def test_a_stop_waits_for_a_slow_controller_to_show_its_pace(sequence):
    sequence.power_up(start=(0.5, 0.5, 0.5), arm="slow controller", period=0.1, **SOUND)
    sequence.jog(held=2.5, joints=None, pause=0.1, velocity=(0.6, 0.3, 0.7))
    sequence.jump_clock(during=None, seconds=5.0)
    sequence.glitch(during=(0.6, 0.3, 0.7))
    sequence.teardown()
