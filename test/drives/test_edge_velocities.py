"""Velocities from the time between an encoder's edges."""

import numpy as np
import pytest

from robokin_ros.drives import Emulator, Faults
from robokin_ros.errors import InputError
from support.drives import bench, read_at

COARSE = {"pulses": 100, "mount": "joint", "homed": True}  # 0.0157 rad a count.
each_rate = pytest.mark.parametrize("rate", [100, 1000])


def estimates(motion, seconds, rate, noise=0.0, encoder=COARSE, **options):
    """Return the times, and the velocities read while the joint is at `motion(time)`."""
    emulator = Emulator(bench(encoder=encoder), **{"velocity_method": "edges"} | options)
    emulator.faults = Faults(noise=noise)
    times = np.arange(seconds * rate) / rate
    return times, np.array([read_at(emulator, t, motion(t)).velocities[0] for t in times.tolist()])


@each_rate
@pytest.mark.parametrize("velocity", [0.02, 0.1, -0.1, 1.0, -200.0])
@pytest.mark.parametrize("window", [0.0, 0.05])
def test_a_steady_velocity_is_exact_from_the_second_edge_on(rate, velocity, window):
    encoder = COARSE | {"direction": -1}
    times, read = estimates(lambda t: velocity * t, 3, rate, 0, encoder, velocity_window=window)
    assert read[times > 0.024 / abs(velocity) + 2 / rate] == pytest.approx(velocity, rel=1e-6)


def test_the_window_sees_mostly_nothing_at_that_speed():
    _, read = estimates(lambda t: 0.1 * t, 3, 100, velocity_method="window")
    assert np.mean(read == 0) > 0.6 and read.max() > 0.3


@pytest.mark.parametrize("velocity", [0.1, 2.0])
def test_commands_that_come_less_often_than_ticks_hardly_show(velocity):
    times, read = estimates(lambda t: velocity * (t + 1e-9 - (t + 1e-9) % 0.01), 3, 1000)
    assert read[times > 0.5] == pytest.approx(velocity, rel=0.2 if velocity > 1 else 0.07)


@each_rate
@pytest.mark.parametrize("velocity", [0.1, -5.0])
def test_at_a_standstill_the_velocity_falls_to_zero(rate, velocity):
    times, read = estimates(lambda t: velocity * min(t, 1), 2, rate)
    assert (np.diff(abs(read[times > 1])) <= 1e-9).all()
    assert not read[times > 1.5].any()


@each_rate
def test_the_velocity_follows_reversals(rate):
    times, read = estimates(lambda t: 0.5 * np.sin(2 * t), 5, rate)
    error = abs(read - np.cos(2 * times))[times > 0.1]
    assert error.max() < 0.4 and np.median(error) < 0.05


def test_after_a_sudden_reversal_the_old_direction_is_soon_given_up():
    times, read = estimates(lambda t: 0.1 - 0.1 * abs(t - 1), 2, 100)
    assert (read[times > 1.2] <= 0).all() and read[times > 1.5] == pytest.approx(-0.1)


@each_rate
def test_noise_at_the_edges_does_not_drown_the_velocity(rate):
    times, read = estimates(lambda t: 0.1 * t, 5, rate, noise=3e-4)
    assert read[times > 0.5] == pytest.approx(0.1, rel=0.1)
    _, read = estimates(lambda _: np.pi / 400, 1, rate, noise=3e-4)  # At rest on an edge.
    assert not read.any()


def test_jumps_within_one_instant_give_finite_velocities():
    emulator = Emulator(bench(encoder=COARSE), velocity_method="edges")
    steps = [(0, 1), (0, -1), (0, 2), (1, 3), (1, 2), (1, 9), (0.5, 1)]
    assert np.isfinite([read_at(emulator, *step).velocities for step in steps]).all()


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match=r"unknown velocity method 'edge' .* window, edges"):
        Emulator(bench(), velocity_method="edge")
