from itertools import pairwise
from math import tau

import numpy as np
import pytest

from robokin_ros.drives import Emulator, Faults
from robokin_ros.errors import InputError, ModelError
from robokin_ros.robot import load
from support.drives import bench, move_to, read_at


def counts_at(positions_in_steps, **drive):
    """The readings of an encoder whose joint visits these multiples of its step."""
    emulator = Emulator(bench(**drive))
    (step,) = emulator.steps
    return [read_at(emulator, 0.01 * i, n * step) for i, n in enumerate(positions_in_steps)]


def counts(readings):
    return [reading.counts[0] for reading in readings]


@pytest.mark.parametrize("encoder", [{}, {"type": "incremental"}])
def test_fractions_of_a_count_do_not_drift(encoder):
    readings = counts_at(np.arange(1, 3001) * 16 / 3, encoder=encoder)
    assert readings[-1].counts == [16000]


@pytest.mark.parametrize("kind", ["revolute", "prismatic"])
def test_a_default_reading_is_the_count_nearest_the_truth(kind):
    emulator = Emulator(bench(kind))
    (step,) = emulator.steps
    for i, position in enumerate(np.random.default_rng(0).uniform(-50, 50, 200)):
        tick = move_to(emulator, 0.01 * i, position)
        (reading,) = tick.readings
        assert tick.truth.positions == [position]
        assert reading.positions == [reading.counts[0] * step]
        assert abs(reading.positions[0] - position) <= 0.5 * step
        assert reading.efforts == [] and tick.motors == {}


def test_a_single_turn_encoder_wraps_behind_a_gear_but_the_position_does_not():
    visited = [0, 15, 16, 17, 100, -1]
    readings = counts_at(visited, transmission=10, encoder={"type": "absolute", "tracks": 4})
    assert counts(readings) == [0, 15, 0, 1, 4, 15]
    assert [r.positions[0] for r in readings] == pytest.approx(np.array(visited) * tau / 160)


def test_gray_code_changes_one_bit_a_step_also_where_it_wraps():
    codes = counts(counts_at(range(17), encoder={"type": "absolute", "tracks": 4, "gray": True}))
    assert codes[:8] == [0, 1, 3, 2, 6, 7, 5, 4]
    assert all((a ^ b).bit_count() == 1 for a, b in pairwise(codes))


def test_a_multi_turn_encoder_wraps_when_its_turns_run_out():
    readings = counts_at([31, 32, -32, -33], encoder={"tracks": 4, "turn_bits": 2})
    assert counts(readings) == [31, -32, -32, 31]


def test_a_counter_rolls_over_without_disturbing_position_or_velocity():
    readings = counts_at([126, 127, 128, 129], encoder={"pulses": 100, "counter_bits": 8})
    assert counts(readings) == [126, 127, -128, -127]
    step = tau / 100 / 400
    assert readings[-1].positions == [pytest.approx(129 * step)]
    assert readings[-1].velocities == [pytest.approx(100 * step)]


def test_the_index_pulse_comes_once_a_turn_in_either_direction():
    visited = [1, 39, 40, 40, 41, 85, 81, 80, 79, -5]
    readings = counts_at(visited, encoder={"pulses": 10, "index": True})
    pulses = [n for n, reading in zip(visited, readings, strict=True) if reading.index_pulses[0]]
    assert pulses == [40, 85, 80, -5]


def test_an_incremental_encoder_reads_zero_at_power_up_until_it_is_homed():
    emulator = Emulator(bench(home=1.0, encoder={"type": "incremental"}))
    (reading,) = emulator.tick(0.0).readings
    assert (reading.counts, reading.positions, reading.homed) == ([0], [0.0], [False])
    assert read_at(emulator, 1.0, 1.25).positions == [pytest.approx(0.25, abs=2e-5)]

    assert emulator.home() == []
    (reading,) = emulator.tick(2.0).readings
    assert reading.positions == [pytest.approx(1.25, abs=1e-5)]
    assert (reading.homed, reading.velocities) == ([True], [0.0])


def test_homing_waits_for_the_index_pulse():
    emulator = Emulator(bench(home=1.0, transmission=1, encoder={"pulses": 1000, "index": True}))
    assert read_at(emulator, 0.0, 7.0).homed == [False]
    assert emulator.home() == ["j"]
    assert read_at(emulator, 1.0, 6.5).homed == [False]
    reading = read_at(emulator, 2.0, 6.0)
    assert (reading.homed, reading.positions) == ([True], [pytest.approx(6.0, abs=1e-3)])


def test_velocity_comes_from_the_counts_of_the_window():
    emulator = Emulator(bench(transmission=1, encoder={"tracks": 8}), velocity_window=0.5)
    velocities = [read_at(emulator, i / 8, 0.3 * i / 8).velocities[0] for i in range(40)]
    in_counts = np.array(velocities[4:]) * 0.5 / emulator.steps[0]
    assert set(np.round(in_counts, 9)) == {6, 7}
    assert emulator.tick(6.0).readings[0].velocities == [0.0]


@pytest.mark.parametrize(("mount", "read"), [("motor", [1, 0.95, 0.5]), ("joint", [0.9, 0.9, 0.6])])
def test_only_an_encoder_on_the_joint_sees_backlash(mount, read):
    drive = {"transmission": {"ratio": 10, "backlash": 0.2}, "encoder": {"mount": mount}}
    emulator = Emulator(bench(**drive))
    ticks = [move_to(emulator, 0.1 * i, position) for i, position in enumerate([1, 0.95, 0.5])]
    assert [tick.truth.positions[0] for tick in ticks] == pytest.approx([0.9, 0.9, 0.6])
    assert [tick.truth.velocities[0] for tick in ticks] == pytest.approx([0, 0, -4.5])
    assert [tick.readings[0].positions[0] for tick in ticks] == pytest.approx(read, abs=1e-3)


@pytest.mark.parametrize(
    ("encoder", "expected"),
    [
        ({"type": "absolute", "zero_count": 2048}, [2048, 2047, 2049, 0]),
        ({"type": "absolute", "zero_count": 2048, "gray": True}, [3072, 1024, 3073, 0]),
        ({"type": "absolute", "zero_count": 100, "direction": -1}, [100, 99, 101, 2148]),
        ({"zero_count": -5}, [-5, -6, -4, 2043]),
        ({"pulses": 9, "counter_bits": 8, "homed": True, "zero_count": 127}, [127, 126, -128, 127]),
    ],
)
def test_the_count_at_zero_shifts_the_counts_but_not_the_positions(encoder, expected):
    visited, encoder = [0, -1, 1, 2048], encoder | {"mount": "joint"}
    readings = counts_at(visited, encoder=encoder)
    assert counts(readings) == expected
    plain = counts_at(visited, encoder=encoder | {"zero_count": 0})
    assert [r[1:3] for r in readings] == [r[1:3] for r in plain]


def test_an_incremental_encoder_takes_its_count_at_zero_when_it_is_homed():
    emulator = Emulator(bench(encoder={"pulses": 100, "zero_count": 1000}))
    assert emulator.tick(0.0).readings[0].counts == [0]
    emulator.home()
    assert emulator.tick(0.0).readings[0].counts == [1000]


@pytest.mark.parametrize("mounts", [("motor", "joint"), ("joint", "motor")])
def test_two_encoders_see_both_sides_of_the_backlash(mounts):
    encoders = [{"mount": mount, "tracks": 16} for mount in mounts]
    emulator = Emulator(bench(transmission={"ratio": 10, "backlash": 0.02}, encoder=encoders))
    assert emulator.encoder_names == ("j", f"j/{mounts[1]}")
    reading, expected = (
        read_at(emulator, 0.0, 0.5),
        [{"motor": 0.5, "joint": 0.49}[m] for m in mounts],
    )
    assert np.multiply(reading.counts, emulator.steps) == pytest.approx(expected, abs=1e-4)
    assert reading.positions == pytest.approx(expected[:1], abs=1e-4)


@pytest.mark.parametrize(("faulty", "expected"), [("j", [0, 0]), ("j/joint", [1, 0])])
def test_a_fault_strikes_both_encoders_of_a_joint_or_only_the_second(faulty, expected):
    emulator = Emulator(bench(encoder=[{}, {"mount": "joint"}]))
    emulator.faults = Faults(joints=[faulty], stuck=True)
    seen = np.multiply(read_at(emulator, 0.0, 1.0).counts, emulator.steps)
    assert seen == pytest.approx(expected, abs=1e-3)


def test_a_second_encoder_leaves_the_first_as_it_was_also_over_a_built_in():
    first, readings = {"tracks": 14}, []
    for encoder in (first, [first, {"mount": "joint"}]):
        robot = load("scara", config={"drives": {"joint1": {"encoder": encoder}}})
        emulator = Emulator(load("scara", config=robot.config.text))
        emulator.faults = Faults(noise=0.01)
        readings.append([emulator.tick(time).readings[0] for time in (0.0, 0.1)][-1])
    assert readings[0][:4] == readings[1][:4] and readings[0].counts == readings[1].counts[:-1]


@pytest.mark.parametrize(
    ("encoder", "words"),
    [
        ({"type": "absolute", "zero_count": 4096}, "zero_count is 4096, .* from 0 to 4095"),
        ({"tracks": 4, "turn_bits": 2, "zero_count": 32}, "from -32 to 31"),
        ({"zero_count": 0.5}, "must be a whole number"),
        ([{}, {"tracks": 0}], r"drives.j.encoder\[1\].tracks is 0"),
        ([{}, {}, {}], "one encoder, or a list of two"),
        ([], "one encoder, or a list of two"),
        (["absolute", {}], "'name: value' entries"),
    ],
)
def test_a_bad_count_at_zero_or_list_of_encoders_is_refused(encoder, words):
    with pytest.raises(ModelError, match=words):
        bench(encoder=encoder)


def test_a_command_may_name_some_joints_and_bad_entries_are_ignored():
    robot = load("scara")
    emulator = Emulator(robot)
    positions = {"joint4": 0.4, "elbow": 1.0, "joint2": np.nan, "joint3": 1e300, "joint1": 0.1}
    problems = emulator.command(0.0, positions, {"joint1": np.inf, "joint4": 2.0})
    assert [problem.split(",")[0] for problem in problems] == [
        "robot 'scara' has no joint 'elbow'",
        "position of joint2 is nan",
        "position of joint3 is 1e+300",
        "velocity of joint1 is inf",
    ]
    truth = emulator.tick(0.0).truth
    assert truth == ([0.1, robot.home[1], robot.home[2], 0.4], [0, 0, 0, 2.0])
    assert emulator.tick(1.0).truth.velocities == [0, 0, 0, 0]


def test_a_clock_that_is_set_back_disturbs_nothing():
    emulator = Emulator(bench())
    read_at(emulator, 100.0, 1.0)
    emulator.tick(101.0)
    (reading,) = emulator.tick(3.0).readings
    assert (reading.time, reading.velocities) == (3.0, [0.0])
    assert reading.positions == [pytest.approx(1.0, abs=1e-5)]


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda robot: Emulator(robot, motor_model="dc"), "unknown motor model 'dc'"),
        (lambda robot: Emulator(robot, start={"k": 0}), "has no joint 'k'"),
        (lambda robot: Emulator(robot, start=[0.0]), "must map joint names to values"),
        (lambda robot: Emulator(robot, velocity_window=-1), "velocity_window is -1"),
        (lambda robot: Emulator(robot).tick(np.nan), "time is nan"),
        (lambda robot: Emulator(robot).command(0, [1.0]), "must map joint names to values"),
        (lambda robot: Emulator(robot).command(0, {"j": 1}, [1.0]), "velocities must map"),
    ],
)
def test_bad_arguments_are_refused(misuse, words):
    with pytest.raises(InputError, match=words):
        misuse(bench())
