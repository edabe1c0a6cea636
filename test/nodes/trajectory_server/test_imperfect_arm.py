"""Readings that sag, wrap, stick or lie beyond a limit, over real DDS with the default timeouts."""

import math
import os
import signal

import support.ros  # noqa: F401 (skips without ROS)

import numpy as np
import pytest
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from numpy.testing import assert_allclose
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

import robokin_ros as rk
from robokin_ros.msg import Status
from robokin_ros.nodes.common.conversions import to_time
from support.arms import serial_urdf, slide, tool, turn
from support.moving import Bench, RealArm, arrays_of, start_controller, trajectory, waypoint
from support.processes import ROOT

PLAIN = rk.load(ROOT / "test/data/plain.urdf")
ROUNDING = 1e-5  # [rad]; a stamp is a float only to 2e-7 s


def commands_of(arm, name):
    return [c.position[c.name.index(name)] for c in arm.commands if name in c.name]


def until_read(arm, position):
    arm.until(lambda: arm.readings and np.allclose(arm.readings[-1].position, position, atol=1e-6))


@pytest.fixture(scope="module")
def running():
    with RealArm(PLAIN, {}) as arm:
        yield arm


@pytest.fixture
def arm(running):
    running.set_drive(stuck=False, silent=False)
    running.until(lambda: running.move(waypoint([0, 0, 0])).status.code == Status.OK)
    running.go_to([0, 0, 0])
    return running


@pytest.mark.parametrize("controller", ["", "arm_controller"])
def test_a_joint_that_sags_keeps_its_command(controller):
    with RealArm(PLAIN, {"sag": [0.0, 0.025, 0.0]}, controller=controller) as arm:
        if controller:
            start_controller(arm)
        arm.go_to([0, 0.5, 0])
        for number in range(1, 9):
            is_alone = number < 7  # Without a controller, only a goal for j2 commands it.
            goal = waypoint([0.02 * number] if is_alone else [0.02 * number, 0.5, 0])
            status = arm.move(goal, tip="l1" if is_alone else "").status
            assert status.code == Status.OK, status.message
        assert status.message == "the motion is over, but j2 reads 0.025 rad off its goal"
        assert_allclose(commands_of(arm, "j2"), 0.5, atol=1e-9)


def test_a_new_server_starts_from_the_controllers_reference_and_not_from_the_sag():
    with RealArm(PLAIN, {"sag": [0.0, 0.025, 0.0]}, controller="arm_controller") as arm:
        start_controller(arm)
        arm.go_to([0, 0.5, 0])
        arm.server.stop()
        arm.until(lambda: not arm.node.count_publishers("trajectory_server/planned_trajectory"))
        arm.server = arm.start("trajectory_server", controller="arm_controller")
        arm.until(lambda: arm.node.count_publishers("trajectory_server/planned_trajectory"))
        arm.sync("trajectory_server")
        assert arm.move(waypoint([0.1]), tip="l1").status.code == Status.OK
        assert_allclose(commands_of(arm, "j2"), 0.5, atol=1e-9)


def test_a_joint_beyond_its_limit_returns_gently():
    robot = rk.Robot.from_urdf(serial_urdf([slide(limits=(-1.5, 1.5))]))
    with RealArm(robot, {"position": [1.75]}) as arm:
        planned = arm.move(waypoint([1.0]), speed=0.1, plan_only=True)
        times, positions, velocities, _ = arrays_of(planned.trajectory)
        assert_allclose([*positions[[0, -1], 0], times[-1]], [1.75, 1.0, *planned.waypoint_times])
        assert np.abs(velocities).max() <= 0.1 * 2

        assert arm.move(waypoint([1.0])).status.code == Status.OK
        _, positions, velocities = arm.commanded()
        assert positions[0] == pytest.approx(1.75, abs=1e-3)
        assert (np.diff(positions[:, 0]) <= 0).all()
        assert np.abs(velocities[positions > 1.5]).max() <= 2 / 4
        assert arm.largest_jump() < ROUNDING


@pytest.mark.parametrize("controller", ["", "arm_controller"])
def test_a_reading_that_is_a_turn_off_is_understood(controller):
    with RealArm(
        PLAIN, {"position": [-0.2, 0.1, 0.1], "wraps": True}, controller=controller
    ) as arm:
        assert arm.readings[-1].position[0] == pytest.approx(6.083, abs=1e-3)
        start = arm.move(waypoint([0.3, 0.1, 0.1]), plan_only=True).trajectory.points[0]
        assert start.positions[0] == pytest.approx(-0.2)
        if controller:  # It would hold what it reads, a turn off, so it gets true readings first.
            arm.set_drive(wraps=False)
            arm.until(lambda: arm.readings[-1].position[0] < 0)
            start_controller(arm)
            arm.set_drive(wraps=True)
        for goal in (0.3, -0.4):
            assert arm.move(waypoint([goal, 0.1, 0.1])).status.message == "arrived"
        # The result can overtake the commands, which come on another topic.
        arm.until(lambda: pytest.approx(-0.4) in commands_of(arm, "j1"), "the last command")
        assert -0.4 - 1e-9 <= min(commands_of(arm, "j1")) < max(commands_of(arm, "j1")) < 0.3 + 1e-9


@pytest.mark.parametrize(
    ("reading", "words"), [(45.0, "implausibly far"), (3.4, "a full turn off")]
)
def test_a_reading_that_cannot_be_understood_is_refused(reading, words):
    with RealArm(PLAIN, {}) as arm:
        arm.set_drive(position=[reading, 0.0, 0.0])
        until_read(arm, [reading, 0, 0])
        arm.until_reported("trajectory_server", words)
        status = arm.move(waypoint([0, 0, 0])).status
        assert (status.code, words in status.message) == (Status.NOT_READY, True)
        assert not arm.commands


@pytest.mark.parametrize(
    ("reading", "words"), [(45.0, "implausibly far"), (6.083, "a full turn off")]
)
def test_a_controller_that_holds_such_a_reading_does_not_vouch_for_it(reading, words):
    with RealArm(PLAIN, {}, controller="arm_controller") as arm:
        arm.set_drive(position=[reading, 0.0, 0.0])
        until_read(arm, [reading, 0, 0])
        start_controller(arm)
        status = arm.move(waypoint([0, 0, 0])).status
        assert (status.code, words in status.message) == (Status.NOT_READY, True)
        assert set(commands_of(arm, "j1")) <= {reading}


def test_a_continuous_joint_that_wraps_does_not_jump_and_counts_from_its_reading():
    robot = rk.Robot.from_urdf(serial_urdf([turn(), tool((1, 0, 0))]))
    with RealArm(robot, {"position": [6.0], "wraps": True}) as arm:
        assert arm.move(waypoint([7.0])).status.message == "arrived"
        arm.set_drive(stuck=True)
        tolerance = [JointTolerance(name="j0", position=0.2)]
        handle = arm.follow(trajectory(["j0"], (3, [8.0], [0], [0])), path_tolerance=tolerance)
        code = arm.result(handle).result.error_code
        assert code == FollowJointTrajectory.Result.PATH_TOLERANCE_VIOLATED
        arm.until(lambda: arm.commands[-1].position[0] == pytest.approx(7.0))
        arm.set_drive(stuck=False)

        until_read(arm, [7.0 - math.tau])
        result = arm.move(waypoint([1.0]))
        assert result.status.message == "arrived"
        assert result.trajectory.points[0].positions[0] == pytest.approx(7.0 - math.tau)
        arm.until(lambda: pytest.approx(1.0 + math.tau) in commands_of(arm, arm.names[0]))
        assert arm.commands[-1].position[0] == pytest.approx(1.0 + math.tau)
        assert arm.largest_jump() < ROUNDING


def test_a_stuck_encoder_fails_the_move_unless_the_check_is_off(arm):
    arm.set_drive(stuck=True)
    namespace = f"namespace:={arm.namespace}"
    command = arm.run(
        "-m", "robokin_ros", "move", "--joints", "0.6 0 0", namespace, "--timeout", 120
    )
    arm.until(lambda: not command.running)
    assert (command.wait(), "failed: " in command.output) == (1, True)
    assert "j1 reads 0.6 rad off its goal, and arrival_tolerance is 0.05" in command.output

    codes = {}
    for tolerance in (0.0, 0.5, 0.8, -1.0):
        arm.set_parameters("trajectory_server", arrival_tolerance=tolerance)
        codes[tolerance] = arm.move(waypoint([0.7, 0, 0])).status.code
    assert codes == {0.0: Status.OK, 0.5: Status.FAILED, 0.8: Status.OK, -1.0: Status.FAILED}
    assert arm.largest_jump() < ROUNDING


def test_a_listener_moves_nothing_and_a_move_starts_where_a_hand_left_the_arm(arm):
    arm.set_drive(position=[0.008, 0.0, 0.0])
    until_read(arm, [0.008, 0, 0])
    arm.listen(JointState, "joint_commands")
    arm.sync("trajectory_server")
    arm.until_more(arm.readings, 25)
    assert not arm.commands

    arm.set_drive(position=[0.4, 0.0, 0.0])
    arm.until_server_reads([0.4, 0, 0])
    assert arm.move(waypoint([0, 0, 0])).trajectory.points[0].positions[0] == pytest.approx(0.4)


def test_a_drive_that_restarts_elsewhere_is_not_pulled_back():
    with RealArm(PLAIN, {}) as arm:
        arm.go_to([0.5, 0, 0])
        arm.drive.kill()
        arm.until_reported("trajectory_server", "stale")
        arm.start_drive(position=[-0.5, 0.0, 0.0])
        arm.until_more(arm.until_server_reads([-0.5, 0, 0]), 100)
        assert not arm.commands
        assert arm.move(waypoint([-0.4, 0, 0])).trajectory.points[0].positions[0] == -0.5


def test_a_reading_that_jumps_stops_the_move_until_it_is_back(arm):
    handle = arm.under_way(waypoint([1, 0, 0]), duration=60.0, progress=0)
    arm.set_drive(sag=[-2.5, 0.0, 0.0])
    for status in (arm.result(handle).result.status, arm.move(waypoint([0, 0, 0])).status):
        assert (status.code, "implausible" in status.message) == (Status.NOT_READY, True)
    arm.set_drive(sag=[0.0, 0.0, 0.0])
    arm.until(lambda: arm.move(waypoint([0, 0, 0])).status.code == Status.OK)
    assert arm.largest_jump() < ROUNDING


def test_a_trajectory_from_the_topic_stops_on_stale_states_and_does_not_resume(arm):
    topic = arm.publisher(JointTrajectory, "trajectory_server/joint_trajectory")
    message = trajectory(arm.names, (600, [2, 0, 0]))
    arm.until(lambda: topic.publish(message) or arm.commands)
    arm.reports.clear()
    arm.set_drive(silent=True)
    arm.until_reported("trajectory_server", "stale")
    arm.until(lambda: not any(arm.commands[-1].velocity))
    stopped = arm.commands[-1].position
    arm.set_drive(silent=False)
    arm.until_more(arm.readings, 50)
    assert arm.commands[-1].position == stopped


def test_the_commands_go_on_without_a_step_after_the_server_was_stalled(arm):
    handle = arm.under_way(waypoint([2, 0, 0]), duration=4.0, progress=0.3)
    os.kill(arm.server.pid, signal.SIGSTOP)
    arm.spin(2.0)
    os.kill(arm.server.pid, signal.SIGCONT)
    assert arm.result(handle).result.status.message == "arrived"
    stamps, positions, _ = arm.commanded()
    longest = np.diff(stamps).argmax()
    assert stamps[longest + 1] - stamps[longest] >= 2
    assert positions[longest + 1, 0] - positions[longest, 0] < 0.01  # A tick at full speed.
    arm.assert_smooth()


def test_a_very_long_trajectory_is_not_taken_for_stale_states(arm):
    times = np.linspace(0, 2, 100_000)  # Reading it takes longer than joint_states_timeout.
    points = ((time, [0.1 * time, 0, 0]) for time in times)
    handle = arm.follow(trajectory(arm.names, *points))
    assert handle.accepted, arm.server.output
    assert arm.result(handle).result.error_string == "arrived"


def test_a_server_that_is_told_to_end_brakes_first():
    with RealArm(PLAIN, {}) as arm:
        arm.under_way(waypoint([2.5, 0, 0]), duration=6.0, progress=0.2)
        assert arm.server.stop() == 0
        arm.until(lambda: not any(arm.commands[-1].velocity), "a command at rest", timeout=20)
        arm.assert_smooth()


def test_an_encoder_whose_steps_are_coarser_than_the_tolerance_still_arrives():
    config = "version: 1\ndrives: {j1: {encoder: {type: multi_turn, mount: joint, tracks: 5}}}"
    with Bench(rk.Robot.from_urdf(PLAIN.urdf, config), default_timeout=True) as bench:
        for goal in (0.29, 0.1):  # A step is 0.196 rad.
            status = bench.move(waypoint([goal, 0, 0])).status
            assert (status.code, "reads 0.09" in status.message) == (Status.OK, True)
        assert bench.largest_jump() < ROUNDING


def test_a_goal_that_comes_before_the_simulated_clock_starts_does_not_jump():
    with Bench(PLAIN, emulated=False, default_timeout=True, use_sim_time=True) as bench:
        clock, states = (
            bench.publisher(Clock, "/clock"),
            bench.publisher(JointState, "joint_states"),
        )
        times = []

        def step():
            position = bench.commands[-1].position if bench.commands else [0.0] * 3
            states.publish(JointState(name=bench.names, position=position))
            if times:
                times.append(times[-1] + 0.01)
                clock.publish(Clock(clock=to_time(times[-1])))

        bench.node.create_timer(0.01, step)
        handle = bench.under_way(waypoint([1, 0, 0]), progress=0)
        times.append(1000.0)
        assert bench.result(handle).result.status.message == "arrived"
        assert bench.largest_jump() < ROUNDING
