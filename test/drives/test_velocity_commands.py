"""Commands that give a velocity and no position."""

from math import inf, nan

import numpy as np
import pytest

from robokin_ros.drives import Emulator
from support.drives import arm, bench, stream, true_positions

each_model = pytest.mark.parametrize("model", ["ideal", "dc_motor", "rigid_body"])


def turning(model="ideal", **drive):
    return Emulator(bench("continuous", **drive), motor_model=model)


def end_of(emulator, time):
    (position,), (velocity,) = emulator.tick(time).truth
    assert velocity == pytest.approx(0, abs=1e-3)
    return position


@each_model
@pytest.mark.parametrize("rate", [10, 100, 1000])
def test_a_joint_turns_by_the_integral_and_stops_when_the_commands_do(model, rate):
    emulator = turning(model)
    ticks = stream(emulator, np.arange(2 * rate) / rate, velocities={"j": 1.0})
    assert ticks[-1].truth.velocities == [pytest.approx(1, abs=0.01)]
    assert ticks[-1].readings[0].velocities == [pytest.approx(1, abs=0.01)]
    assert end_of(emulator, 2.5) == pytest.approx(2.02, abs=1e-3)
    assert end_of(emulator, 5.0) == pytest.approx(2.02, abs=1e-3)


@each_model
def test_a_velocity_of_zero_stops_the_joint_exactly_even_without_ticks(model):
    emulator = turning(model)
    for time in np.arange(21) / 10:
        emulator.command(time, {"j": nan}, {"j": -1.0 if time < 2 else 0.0})
    assert end_of(emulator, 3.0) == pytest.approx(-2, abs=1e-4)


def test_a_single_command_holds_until_the_timeout():
    emulator = turning()
    emulator.command(0.0, {}, {"j": 2.0})
    assert emulator.tick(0.1).truth == ([pytest.approx(0.2)], [2.0])
    assert end_of(emulator, 1e9) == 0.5


def test_late_commands_lose_no_travel_but_a_pause_beyond_the_timeout_is_a_stop():
    late, paused = turning(), turning()
    for emulator, gap in ((late, 0.2), (paused, 0.3)):
        stream(emulator, np.arange(101) / 100, velocities={"j": 1.0})
        stream(emulator, 1 + gap + np.arange(101) / 100, velocities={"j": 1.0})
    assert late.positions["j"] == pytest.approx(2.2)
    assert paused.positions["j"] == pytest.approx(2.03)


@each_model
def test_the_hand_over_between_position_and_velocity_commands_is_smooth(model):
    emulator, ticks = turning(model), []
    for time in np.arange(300) / 100:
        command = ({}, {"j": 0.5}) if 1 <= time < 2 else ({"j": 0.5 * time}, {"j": nan})
        assert emulator.command(time, *command) == []
        ticks.append(emulator.tick(time))
    speeds = np.diff(true_positions(ticks)[50:, 0]) * 100
    assert speeds.min() >= 0 and speeds.max() <= 1.001  # One command's travel comes late.
    assert np.median(speeds) == pytest.approx(0.5, abs=1e-3)


def test_nan_marks_the_gaps_of_a_mixed_command():
    emulator = Emulator(arm())
    positions, velocities = {"j1": 0.3, "j2": nan}, {"j1": nan, "j2": 1.0, "j3": -0.5}
    ticks = stream(emulator, np.arange(11) / 10, positions, velocities)
    assert ticks[-1].truth == (pytest.approx([0.3, 1.0, -0.5]), [0.0, 1.0, -0.5])


@pytest.mark.parametrize(
    ("positions", "velocities", "words"),
    [
        ({"j": nan}, {"j": nan}, "position of j is nan"),
        ({"j": nan}, {"j": inf}, "position of j is nan"),
        ({"j": inf}, {"j": 1.0}, "position of j is inf"),
        ({"j": None}, {"j": 1.0}, "position of j is None"),
        ({}, {"j": nan}, "velocity of j is nan"),
        ({}, {"j": "fast"}, "velocity of j is fast"),
        ({}, {"k": 1.0}, "has no joint 'k'"),
        ({"k": nan}, {"k": 1.0}, "has no joint 'k'"),
    ],
)
def test_what_is_no_clear_velocity_command_is_reported_and_moves_nothing(
    positions, velocities, words
):
    emulator = turning()
    (problem,) = emulator.command(0.0, positions, velocities)
    assert words in problem and end_of(emulator, 1.0) == 0


@pytest.mark.parametrize("model", ["ideal", "dc_motor"])
def test_a_bounded_joint_stops_at_its_limit_and_leaves_it_at_once(model):
    emulator = Emulator(arm(), start={"j1": 2.5, "j2": -3.2}, motor_model=model)
    ticks = stream(emulator, np.arange(200) / 100, velocities={"j1": 1.0, "j2": -1.0})
    assert true_positions(ticks)[:, 0].max() == pytest.approx(3.0, abs=1e-6)
    assert ticks[-1].truth == (pytest.approx([3, -3.2, 0]), pytest.approx([0, 0, 0], abs=1e-6))
    assert [problem[:28] for problem in emulator.problems()] == [
        "j1 is at its position limit,",
        "j2 is at its position limit,",
    ]
    ticks = stream(emulator, 2 + np.arange(101) / 100, velocities={"j1": -1.0, "j2": 1.0})
    assert ticks[-1].truth.positions == pytest.approx([2, -2.2, 0], abs=0.041)
    assert emulator.problems() == []


@pytest.mark.parametrize("model", ["dc_motor", "rigid_body"])
@pytest.mark.parametrize("velocity", [10, 1e6])
def test_a_motor_that_cannot_keep_up_does_not_run_on(model, velocity):
    emulator = turning(model)
    ticks = stream(emulator, np.arange(200) / 100, velocities={"j": velocity})
    assert ticks[-1].truth.velocities == [pytest.approx(4.8, rel=0.01)]  # 48 V over k and 100.
    assert end_of(emulator, 2.7) - ticks[-1].truth.positions[0] < 1.0


def test_a_velocity_of_zero_ends_a_long_step():
    emulator = turning("dc_motor")
    emulator.command(0.0, {"j": 50.0})
    ticks = stream(emulator, 1 + np.arange(100) / 100, velocities={"j": 0.0})
    assert end_of(emulator, 2.0) - ticks[0].truth.positions[0] < 1.0
