"""The creep to an index pulse."""

from math import tau

import numpy as np
import pytest

from robokin_ros.drives import Emulator, Faults
from support.drives import arm, true_positions

INDEXED = {"pulses": 500, "index": True}
DIFFERENTIAL = [{"joints": ["j2", "j3"], "matrix": [[1, 1], [1, -1]]}]


def unhomed(start=0.5, limits=(-3, 3), model="ideal", **drive):
    """An arm whose j1 has an index pulse every 0.628 rad, unless `drive` says otherwise."""
    drives = {"j1": {"transmission": 10, "encoder": INDEXED} | drive}
    robot = arm(drives=drives, position_limits={"j1": list(limits)})
    return Emulator(robot, start={"j1": start}, motor_model=model)


def seek(emulator, rate=100, start=0.0):
    """Return the ticks until the creeps are over."""
    emulator.seek_index(start)
    ticks = []
    while emulator.seeking:
        assert len(ticks) < 60 * rate
        ticks.append(emulator.tick(start + len(ticks) / rate))
    return ticks


def assert_within_limits(robot, ticks, rate=100):
    positions = true_positions(ticks)
    assert (robot.lower - 1e-9 <= positions).all() and (positions <= robot.upper + 1e-9).all()
    assert (abs(np.diff(positions, axis=0)) * rate <= robot.velocity_limits).all()
    assert (abs(np.diff(positions, 2, axis=0)) * rate**2 <= robot.acceleration_limits).all()


@pytest.mark.parametrize("model", ["ideal", "dc_motor"])
@pytest.mark.parametrize("rate", [1, 100, 1000])
def test_a_joint_creeps_to_a_pulse_and_returns_to_read_where_it_was(model, rate):
    emulator = unhomed(model=model)
    ticks = seek(emulator, rate)
    assert_within_limits(emulator.robot, ticks, rate)
    (first,), (last,) = ticks[0].readings, ticks[-1].readings
    assert (first.positions[0], first.homed[0], last.homed[0]) == (0, False, True)
    assert last.positions == pytest.approx([0.5, 0, 0], abs=emulator.steps[0] / 2)
    assert ticks[-1].truth.positions == pytest.approx([0.5, 0, 0], abs=1e-5)
    assert emulator.homing_failures == [] and seek(emulator, start=100.0) == []


def test_an_arm_under_gravity_homes_all_its_joints():
    names = arm("ur5_inertial.urdf").joint_names
    drive = {"transmission": {"ratio": 100, "backlash": 0.001}, "encoder": INDEXED}
    robot = arm("ur5_inertial.urdf", drives=dict.fromkeys(names, drive))
    emulator = Emulator(robot, start=dict.fromkeys(names, -0.5), motor_model="rigid_body")
    (reading,) = seek(emulator)[-1].readings
    assert all(reading.homed) and reading.positions == pytest.approx([-0.5] * 6, abs=1e-3)


@pytest.mark.parametrize("model", ["ideal", "dc_motor"])
@pytest.mark.parametrize(("start", "limits"), [(0.55, (0.1, 0.7)), (0.1, (0, 0.5))])
def test_it_turns_back_where_one_side_has_no_pulse(model, start, limits):
    emulator = unhomed(start, limits, model)
    ticks = seek(emulator)
    assert_within_limits(emulator.robot, ticks)
    assert np.ptp(true_positions(ticks)[:, 0]) > 0.499
    assert ticks[-1].readings[0].positions[0] == pytest.approx(start, abs=1e-3)


def test_it_waits_for_a_motor_that_is_slower_than_the_creep():
    emulator = unhomed(0.55, (0.1, 0.7), "dc_motor", motor={"voltage_limit": 0.2})
    assert seek(emulator)[-1].readings[0].positions[0] == pytest.approx(0.55, abs=1e-3)


def test_a_second_encoder_on_the_joint_is_homed_through_the_backlash():
    encoders = [INDEXED, INDEXED | {"mount": "joint"}]
    emulator = unhomed(1.0, transmission={"ratio": 10, "backlash": 0.1}, encoder=encoders)
    (reading,) = seek(emulator)[-1].readings
    assert all(reading.homed)
    assert reading.counts[3] * emulator.steps[3] == pytest.approx(0.95, abs=2e-3)


def test_the_joints_of_a_differential_are_homed_within_their_limits():
    drives = {name: {"transmission": 10, "encoder": INDEXED} for name in ("j2", "j3")}
    limits = {"j2": [0.19, 0.21], "j3": [-1, 1]}  # Only j3 reaches the pulses.
    robot = arm(drives=drives, couplings=DIFFERENTIAL, position_limits=limits)
    emulator = Emulator(robot, start={"j2": 0.2, "j3": 0.1})
    ticks = seek(emulator)
    assert_within_limits(robot, ticks)
    for (reading,), truth in ((tick.readings, tick.truth) for tick in ticks):
        is_right = np.allclose(reading.positions, truth.positions, atol=1e-3)
        assert reading.homed[1:] == [is_right] * 2
    assert is_right and emulator.homing_failures == []


def test_a_joint_without_a_pulse_in_its_limits_returns_and_says_so():
    emulator = unhomed(0.3, (0.1, 0.5))
    ticks = seek(emulator)
    assert_within_limits(emulator.robot, ticks)
    assert emulator.positions["j1"] == 0.3
    assert emulator.homing_failures == [
        "j1 is not homed: there is no index pulse within the limits of j1, 0.1 to 0.5"
    ]


def test_a_stuck_encoder_ends_the_creep_after_a_turn_to_either_side():
    emulator = unhomed()
    emulator.faults = Faults(stuck=True)
    assert np.ptp(true_positions(seek(emulator))[:, 0]) == pytest.approx(2 * tau / 10, abs=0.01)
    assert emulator.homing_failures == ["j1 is not homed: its encoder is stuck"]
    emulator.faults = Faults()
    assert seek(emulator, start=100.0)[-1].readings[0].homed[0] and not emulator.homing_failures


def test_a_motor_too_weak_to_follow_is_named():
    emulator = unhomed(0.3, model="dc_motor", motor={"current_limit": 1e-9})
    seek(emulator)
    (failure,) = emulator.homing_failures
    assert failure == "j1 is not homed: j1 was sent to 0.9289, but its motor left it at 0.3"


@pytest.mark.parametrize("command", [({"j1": 0.45}, {}), ({}, {"j1": 0.0})])
def test_a_command_ends_the_creep_and_the_next_pulse_homes(command):
    emulator = unhomed()
    emulator.seek_index(0.0)
    emulator.command(0.1, {"j2": 1.0, "j1": np.nan})
    assert emulator.seeking == ["j1"]
    emulator.command(0.2, *command)
    assert emulator.seeking == []
    assert emulator.homing_failures == ["j1 is not homed: a command for j1 ended the creep"]
    assert emulator.tick(5.0).truth.positions[0] == pytest.approx(0.45)
    emulator.command(6.0, {"j1": 0.7})
    assert emulator.tick(6.0).readings[0].positions[0] == pytest.approx(0.7, abs=1e-3)


def test_a_second_request_does_not_forget_where_the_joint_was():
    emulator = unhomed()
    emulator.seek_index(0.0)
    emulator.tick(0.5)
    assert seek(emulator, start=0.5)[-1].truth.positions[0] == 0.5


def test_home_alone_moves_nothing():
    emulator = unhomed()
    assert emulator.home() == ["j1"] and emulator.seeking == []
    assert emulator.tick(0.0).truth == emulator.tick(10.0).truth == ([0.5, 0, 0], [0, 0, 0])
