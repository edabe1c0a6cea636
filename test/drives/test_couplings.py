"""Drives that turn with several joints."""

from math import tau

import numpy as np
import pytest

from robokin_ros.drives import Emulator, Faults
from robokin_ros.robot import load
from support.drives import arm, stream, true_positions

DIFFERENTIAL = [{"joints": ["j2", "j3"], "matrix": [[1, 1], [1, -1]]}]


def differential(model="ideal", **drive):
    drives = {name: {"transmission": 50} | drive for name in ("j2", "j3")}
    return Emulator(arm(drives=drives, couplings=DIFFERENTIAL), motor_model=model)


def settled(emulator, positions):
    return stream(emulator, [0.0, 2.0], positions)[-1]


@pytest.mark.parametrize("model", ["ideal", "dc_motor"])
def test_both_motors_move_when_one_joint_does(model):
    tick = settled(differential(model), {"j3": 0.3})
    (reading,) = tick.readings
    assert np.array(reading.counts) * tau / 4096 == pytest.approx([0, 15, -15], abs=1e-3)
    assert tick.truth.positions == pytest.approx([0, 0, 0.3])
    assert reading.positions == pytest.approx([0, 0, 0.3], abs=2e-5)


@pytest.mark.parametrize("mounts", [("motor", "joint"), ("joint", "motor"), ("joint", "joint")])
def test_the_joints_are_recovered_from_any_mix_of_mounts(mounts):
    drives = {name: {"encoder": {"mount": m}} for name, m in zip(("j2", "j3"), mounts, strict=True)}
    emulator = Emulator(arm(drives=drives, couplings=DIFFERENTIAL), start={"j2": 0.5})
    assert settled(emulator, {"j3": 0.3}).readings[0].positions == pytest.approx(
        [0, 0.5, 0.3], abs=1e-3
    )


@pytest.mark.parametrize("model", ["ideal", "dc_motor"])
def test_one_joint_may_follow_positions_while_the_other_follows_velocities(model):
    emulator = differential(model)
    for time in np.arange(101) / 100:
        emulator.command(time, {"j2": 0.2 * time}, {"j3": -0.5})
        tick = emulator.tick(time)
    assert tick.truth.velocities == pytest.approx([0, 0.2, -0.5], abs=1e-3)
    assert tick.readings[0].velocities == pytest.approx([0, 0.2, -0.5], abs=1e-3)
    assert tick.truth.positions == pytest.approx([0, 0.2, -0.5], abs=0.021)
    assert emulator.tick(2.0).truth == (pytest.approx([0, 0.2, -0.515]), [0, 0, 0])


def test_a_ball_screw_spline_keeps_its_height_while_it_turns():
    coupling = {"joints": ["joint3", "joint4"], "matrix": [[1, "20mm/rev"], [0, 1]]}
    emulator = Emulator(load("scara", config={"couplings": [coupling]}), start={"joint4": 0})
    (before,), (after,) = (
        t.readings for t in [emulator.tick(0), settled(emulator, {"joint4": tau})]
    )
    assert (after.counts[2] - before.counts[2]) * emulator.steps[2] == pytest.approx(0.02, abs=1e-5)
    assert after.positions[2] == pytest.approx(before.positions[2], abs=1e-5)


def test_the_backlash_is_that_of_each_drive():
    tick = settled(differential(transmission={"ratio": 50, "backlash": 0.02}), {"j2": 1, "j3": 1})
    assert tick.truth.positions == pytest.approx([0, 0.995, 0.995])  # One motor stood still.
    assert tick.readings[0].positions == pytest.approx([0, 1, 1], abs=1e-4)


def test_a_fault_of_one_encoder_shows_in_both_joints():
    emulator = differential()
    emulator.faults = Faults(joints=["j3"], stuck=True)
    tick = settled(emulator, {"j2": 1.0})
    assert tick.readings[0].positions == pytest.approx([0, 0.5, 0.5], abs=1e-4)
    assert true_positions([tick]).tolist() == [[0, 1, 0]]


def test_a_dc_motor_moves_the_inertia_of_all_its_joints_and_its_effort_acts_on_them():
    pinocchio = pytest.importorskip("pinocchio")
    names, matrix = ["shoulder_lift_joint", "elbow_joint"], np.array([[1, 0.5], [2, -1]])
    drives = {name: {"motor": {"friction": 0}} for name in names}
    robot = arm("ur5_inertial.urdf", drives=drives, couplings={"joints": names, "matrix": matrix})
    model = pinocchio.buildModelFromXML(robot.urdf)
    mass = np.triu(pinocchio.crba(model, model.createData(), robot.home))[1:3, 1:3]
    mass += np.triu(mass, 1).T
    motion = np.linalg.inv(matrix)[:, 0]  # The first motor alone turns, at 1 rad/s².
    emulator = Emulator(robot, motor_model="dc_motor")
    for time in np.arange(500) / 1000:
        emulator.command(time, dict(zip(names, motion * time**2 / 2, strict=True)))
    effort = motion @ mass @ motion + 1e-4 * 100**2
    efforts = emulator.tick(time).readings[0].efforts
    assert efforts[1:3] == pytest.approx(effort * matrix[0], rel=0.02)
