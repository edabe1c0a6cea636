from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from robokin_ros.drives import Emulator
from robokin_ros.drives.motor import step_motor, transition_matrix
from robokin_ros.drives.plant import _mass_matrix_at_home
from robokin_ros.errors import ModelError
from robokin_ros.model.config.drives import MotorConfig
from robokin_ros.model.loader import builtin_names
from robokin_ros.robot import Robot, load
from support.drives import MIMICS, bench, move_to


def servo(transmission=100, **motor):
    return Emulator(bench(transmission=transmission, motor={"model": "dc_motor", **motor}))


def step_response(emulator, size, times):
    move_to(emulator, 0.0, size)
    return [emulator.tick(time) for time in times]


def positions(ticks):
    return np.array([tick.truth.positions[0] for tick in ticks])


@pytest.mark.parametrize(
    ("R", "L", "k", "J", "F", "period"),
    [
        pytest.param(0.6, 8e-4, 0.1, 1.6e-4, 1e-5, 5e-4, id="servo motor"),
        pytest.param(1.0, 0.5, 0.01, 0.01, 0.1, 0.02, id="slow"),
        pytest.param(0.1, 0.01, 0.2, 1e-4, 0.0, 1e-3, id="ringing"),
        pytest.param(4.0, 2.75e-6, 0.0274, 3.2e-6, 3.5e-6, 0.01, id="stiff"),
        pytest.param(2.0, 0.0, 0.05, 1e-4, 1e-4, 1e-3, id="no inductance"),
    ],
)
def test_the_open_loop_step_response_is_that_of_the_transfer_function(R, L, k, J, F, period):
    config = MotorConfig(resistance=R, inductance=L, torque_constant=k, friction=F)
    matrix, states = transition_matrix(config, J, period), []
    current = speed = angle = 0.0
    for _ in range(200):
        current, speed, turn = step_motor(matrix, current, speed, 1.0)
        states.append((current, speed, angle := angle + turn))

    poles = np.trim_zeros(np.polyadd(np.polymul([L, R], [J, F]), [k * k]), "f")
    systems = (([J, F], poles), ([k], poles), ([k], [*poles, 0]))
    for simulated, system in zip(np.transpose(states), systems, strict=True):
        expected = signal.step(system, T=period * np.arange(201))[1][1:]
        np.testing.assert_allclose(simulated, expected, atol=1e-6 * np.abs(expected).max())


def test_a_long_step_saturates_within_the_limits_and_does_not_overshoot():
    ticks = step_response(servo(), 3.0, np.arange(0, 1.5, 5e-4))
    states = [tick.motors["j"] for tick in ticks]
    assert max(abs(state.voltage) for state in states) == 48
    assert 14.5 < max(abs(state.current) for state in states) <= 15
    assert max(state.speed for state in states) == pytest.approx(48 / 0.1, rel=0.001)
    assert states[200].saturated and not states[-1].saturated
    assert positions(ticks).max() == pytest.approx(3.0, abs=1e-6)


@pytest.mark.parametrize("ratio", [100, -100])
def test_torque_is_what_the_reflected_inertia_needs(ratio):
    emulator = servo({"ratio": 100, "direction": np.sign(ratio)}, friction=0)
    for time in np.arange(0, 0.5, 0.001):
        tick = move_to(emulator, time, 2.0 * time**2)
    torque = (1e-4 * ratio + 0.6 / ratio) * 4.0
    assert tick.motors["j"].torque == pytest.approx(torque, rel=0.02)
    assert tick.motors["j"].current == pytest.approx(torque / 0.1, rel=0.02)
    assert tick.readings[0].efforts == [pytest.approx(torque * ratio, rel=0.02)]


@pytest.mark.parametrize("gain", [20, 50])
def test_the_lag_is_the_command_delay_plus_the_inverse_gain(gain):
    emulator = servo(position_gain=gain)
    for time in np.arange(0, 1, 0.01):
        tick = move_to(emulator, time, 2.0 * time)
    assert time - tick.truth.positions[0] / 2.0 == pytest.approx(0.02 + 1 / gain, rel=1e-3)
    assert tick.truth.velocities == [pytest.approx(2.0, rel=1e-3)]


@pytest.mark.parametrize("earliest", [0.0, -0.004], ids=["late", "also ahead of the clock"])
def test_stamps_hide_irregular_delivery(earliest):
    emulator, currents = servo(), []
    for i, lateness in enumerate(earliest + np.random.default_rng(0).uniform(0, 0.008, 100)):
        stamp = 1.7e9 + 0.01 * i
        emulator.command(stamp + lateness, {"j": 0.02 * i}, stamp=stamp)
        currents.append(emulator.tick(stamp + lateness).motors["j"].current)
    assert currents[50:] == pytest.approx([1e-5 * 200 / 0.1] * 50, abs=0.01)


@pytest.mark.parametrize("rate", [2, 10, 100, 10_000])
def test_the_motion_is_the_same_at_any_rate(rate):
    times = np.arange(1, rate + 1) / rate
    sampled = positions(step_response(servo(), 3.0, times))[[rate // 2 - 1, -1]]
    assert sampled == pytest.approx(positions(step_response(servo(), 3.0, [0.5, 1.0])), abs=1e-9)


def test_a_jump_of_the_clock_finds_the_motor_at_rest():
    (tick,) = step_response(servo(), 3.0, [1.7e9])
    assert tick.truth == ([3.0], [0.0])


def decades(lowest, highest):
    return st.floats(lowest, highest).map(lambda exponent: 10.0**exponent)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    resistance=decades(-1, 1),
    inductance=decades(-6, -1.5),
    torque_constant=decades(-1.5, -0.5),
    inertia=decades(-5, -3),
    friction=decades(-7, -4),
    current_limit=decades(0.5, 1.5),
    position_gain=decades(1, 2.5),
)
def test_any_plausible_motor_settles_within_its_limits(**motor):
    ticks = step_response(servo(**motor), 0.1, np.geomspace(0.01, 10, 100))
    assert positions(ticks)[-1] == pytest.approx(0.1, abs=1e-6)
    assert positions(ticks).max() < 0.12
    assert max(abs(tick.motors["j"].current) for tick in ticks) <= 1.001 * motor["current_limit"]


def test_a_motor_too_quick_to_simulate_is_refused_by_name():
    with pytest.raises(ModelError, match=r"drives.j.motor responds in .* SI units"):
        servo(torque_constant=50, link_inertia=0)


@pytest.mark.parametrize("name", builtin_names())
@pytest.mark.parametrize("model", ["ideal", "dc_motor"])
def test_every_built_in_follows_its_fastest_motion(name, model):
    robot = load(name)
    emulator = Emulator(robot, motor_model=model)
    assert min(emulator.steps) > 0
    # Out and back on a cosine that reaches both the velocity and the acceleration limits.
    frequency = robot.acceleration_limits / robot.velocity_limits
    amplitude, end = robot.velocity_limits / frequency, 2 * np.pi / frequency
    for time in np.arange(0, end.max() + 0.5, 0.01):
        command = robot.home + amplitude * (1 - np.cos(frequency * np.minimum(time, end)))
        emulator.command(time, dict(zip(robot.joint_names, command, strict=True)))
        tick = emulator.tick(time)
        assert not [joint for joint, motor in tick.motors.items() if motor.saturated]
        assert (abs(tick.truth.positions - command) <= 0.041 * robot.velocity_limits).all()
    assert (abs(tick.readings[0].positions - robot.home) <= emulator.steps).all()


def link_inertias(robot):
    return np.diag(_mass_matrix_at_home(robot))


@pytest.mark.parametrize("name", builtin_names())
def test_link_inertia_is_the_diagonal_of_pinocchio_s_mass_matrix(name):
    pinocchio = pytest.importorskip("pinocchio")
    robot = load(name)
    model = pinocchio.buildModelFromXML(robot.urdf)
    columns = [model.joints[model.getJointId(joint)].idx_v for joint in robot.joint_names]
    home = np.zeros(model.nv)
    home[columns] = robot.home
    q = pinocchio.integrate(model, pinocchio.neutral(model), home)
    expected = np.diag(pinocchio.crba(model, model.createData(), q))[columns]
    assert link_inertias(robot) == pytest.approx(expected)


def test_link_inertia_includes_what_mimic_joints_move():
    robot = Robot.from_urdf(MIMICS)
    before, after = (robot.link_poses({"c": value}) for value in (-1e-6, 1e-6))
    speeds = [(after[link] - before[link]) @ [1, 0, 0, 1] / 2e-6 for link in ("l1", "l2", "l3")]
    assert link_inertias(robot) == pytest.approx([np.square(speeds).sum()])


def test_a_heavier_link_is_slower():
    emulators = [servo(link_inertia=inertia) for inertia in (0, 5, 50)]
    reached = [positions(step_response(emulator, 3.0, [0.2]))[0] for emulator in emulators]
    assert all(lighter > heavier > 0 for lighter, heavier in pairwise(reached))


@pytest.mark.uncompiled
@pytest.mark.parametrize("rate", [1e3, 6e4])
def test_commands_faster_than_any_bus_are_still_followed(rate):
    emulator = servo()
    for time in np.arange(0, 0.03, 1 / rate):
        emulator.command(time, {"j": 0.1 * time})
    emulator.command(0.03, {"j": 0.003})
    path = positions([emulator.tick(time) for time in np.arange(0.03, 0.4, 0.005)])
    assert (np.diff(path) >= 0).all() and path[-1] == pytest.approx(0.003, abs=1e-9)
