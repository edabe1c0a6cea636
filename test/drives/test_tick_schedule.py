import numpy as np
import pytest

from robokin_ros.drives.schedule import MAX_TICKS_AT_ONCE, TickSchedule


def test_a_punctual_timer_gets_one_tick_each_time():
    schedule = TickSchedule(10, 0.0)
    times = [0.1, 0.199, 0.35, 0.4]
    assert [schedule.due(time) for time in times] == [[time] for time in times]


def test_the_mean_rate_and_the_order_hold_however_late_timer_and_commands_come():
    random, now = np.random.default_rng(0), 1.7e9
    schedule, events, ticks = TickSchedule(1000, now), [], []
    while now < 1.7e9 + 10:
        now += random.exponential(0.002)
        is_command = random.random() < 0.5
        times = schedule.overdue(now) if is_command else schedule.due(now)
        ticks += times
        events += times + [now] * is_command
    assert len(ticks) == pytest.approx(1000 * (now - 1.7e9), abs=2)
    assert (np.diff(events) >= 0).all() and (np.diff(ticks) > 0).all()


def test_jumps_of_the_clock_neither_flood_nor_silence_it():
    schedule = TickSchedule(10, 1000.0)
    assert len(schedule.due(5000.0)) == MAX_TICKS_AT_ONCE
    assert [schedule.due(time) for time in (3.0, 3.1)] == [[3.0], [3.1]]


def test_the_time_left_leads_to_each_tick_once_also_after_the_clock_is_set_back():
    schedule = TickSchedule(4.0, 100.0)
    assert schedule.time_left(100.125) == 0.125
    assert (schedule.time_left(100.3), schedule.due(100.3)) == (0.0, [100.3])
    assert schedule.time_left(100.375) == 0.125
    assert schedule.overdue(50.0) == []
    assert (schedule.time_left(50.0), schedule.due(50.0)) == (0.0, [50.0])
