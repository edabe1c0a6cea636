import numpy as np
import pytest

from robokin_ros.drives import Emulator, Faults
from robokin_ros.errors import InputError
from robokin_ros.robot import load
from support.drives import bench, move_to, read_at


def faulty(robot=None, **faults):
    emulator = Emulator(robot or bench())
    emulator.faults = Faults(**faults)
    return emulator


def readings_of(emulator, ticks=2000):
    return [reading for i in range(ticks) for reading in emulator.tick(i / 128).readings]


def test_noise_has_its_deviation_and_is_still_counted():
    emulator = faulty(noise=0.01)
    positions = np.array([reading.positions[0] for reading in readings_of(emulator)])
    assert (positions.mean(), positions.std()) == pytest.approx((0, 0.01), abs=7e-4)
    in_steps = positions / emulator.steps[0]
    np.testing.assert_allclose(in_steps, np.round(in_steps), atol=1e-9)


def test_the_seed_decides_noise_and_drops():
    first, again, other = (readings_of(faulty(noise=0.01, drop=0.3, seed=s)) for s in (1, 1, 2))
    assert first == again != other
    assert len(first) == pytest.approx(1400, abs=70)
    without_noise = readings_of(faulty(drop=0.3, seed=1))
    assert [reading.time for reading in without_noise] == [reading.time for reading in first]


def test_an_offset_shifts_the_chosen_joints_and_not_the_truth():
    robot = load("scara")
    tick = faulty(robot, offset=0.02, joints=["joint3"]).tick(0.0)
    assert tick.truth.positions == list(robot.home)
    assert tick.readings[0].positions - robot.home == pytest.approx([0, 0, 0.02, 0], abs=1e-4)


def test_late_readings_keep_their_time_and_their_order():
    emulator = faulty(latency=3.0)
    arrivals = [move_to(emulator, float(i), float(i)).readings for i in range(5)]
    assert [[reading.time for reading in each] for each in arrivals] == [[], [], [], [0], [1]]
    assert arrivals[-1][0].positions == [pytest.approx(1.0, abs=1e-5)]
    emulator.faults = Faults()
    assert [reading.time for reading in emulator.tick(5.0).readings] == [2, 3, 4, 5]


def test_a_stuck_encoder_keeps_its_count_until_it_is_freed():
    emulator = Emulator(bench())
    before = read_at(emulator, 0.0, 1.0)
    emulator.faults = Faults(stuck=True, noise=0.1)
    tick = move_to(emulator, 1.0, 2.0)
    assert (tick.readings[0].counts, tick.readings[0].velocities) == (before.counts, [0.0])
    assert tick.truth.positions == [2.0]
    emulator.faults = Faults()
    assert emulator.tick(2.0).readings[0].positions == [pytest.approx(2.0, abs=1e-5)]


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        ({"noise": -1}, "noise is -1, but must be from 0 to 1000"),
        ({"drop": 1.5}, "drop is 1.5, but must be from 0 to 1"),
        ({"latency": 11}, "latency is 11, but must be from 0 to 10"),
        ({"offset": np.nan}, "offset is nan"),
        ({"seed": 0.5}, "seed is 0.5"),
        ({"joints": "j"}, "must be a list of joint names"),
        ({"joints": ["k"]}, "unknown faulty joint 'k'"),
    ],
)
def test_impossible_faults_are_refused(faults, words):
    with pytest.raises(InputError, match=words):
        faulty(**faults)
