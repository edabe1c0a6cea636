"""The encoder feed, over real DDS."""

import signal
from math import nan

from support.ros import Client, Stack

import numpy as np
import pytest
from control_msgs.msg import JointTrajectoryControllerState
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.duration import Duration
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from robokin_ros.action import Move
from robokin_ros.msg import Status, Waypoint
from robokin_ros.nodes.common.conversions import to_time
from robokin_ros.robot import load
from support.drives import MIMICS, bench
from support.feed import Feed, SimulatedFeed, stamp, start

SCARA = load("scara")


@pytest.fixture
def client():
    with Client() as client:
        yield client


@pytest.fixture(scope="module")
def scara_feed():
    with Client() as client:
        feed = start(client, SCARA)
        feed.at(*SCARA.home)
        yield feed


@pytest.fixture
def feed(scara_feed):
    """The running SCARA, free of faults and at zero."""
    scara_feed.set_faults(joints="", noise=0, offset=0, stuck=False, latency=0, drop=0)
    scara_feed.command(**dict.fromkeys(SCARA.joint_names, 0.0))
    scara_feed.tick(lambda measured, *_: not any(measured.position) and not any(measured.velocity))
    return scara_feed


def test_the_three_messages_of_a_tick_agree(feed):
    feed.command(joint4=-0.4, joint1=0.123456, joint3=0.2)
    measured, counts, truth = feed.at(0.123456, 0, 0.2, -0.4)
    assert measured.name == counts.name == truth.name == list(SCARA.joint_names)
    assert list(measured.position) == pytest.approx(np.multiply(counts.count, counts.step))
    error = np.abs(np.subtract(measured.position, truth.position))
    assert error.any() and (error <= np.array(counts.step) / 2).all()
    assert not feed.motors


@pytest.mark.parametrize(
    ("names", "positions", "words", "joint2"),
    [
        (["joint1", "joint2"], [nan, 0.5], "position of joint1 is nan", 0.5),
        (["wrist", "joint2"], [1.0, 0.5], "has no joint 'wrist'", 0.5),
        (["joint1", "joint2"], [0.5], "1 positions for the names joint1, joint2", 0),
        (["joint2", "joint2"], [0.5, 0.6], "2 positions for the names joint2, joint2", 0),
    ],
)
def test_a_bad_command_is_reported_and_ignored(feed, names, positions, words, joint2):
    feed.client.sync("encoder_emulator")
    feed.send(name=names, position=positions)
    feed.until_reported(words)
    feed.command(joint4=1.0)
    feed.at(0, joint2, 0, 1)


def test_offset_noise_and_a_stuck_encoder_switch_on_at_run_time(feed):
    feed.set_faults(joints="joint2, joint4", offset=0.1)
    measured, _, truth = feed.tick(lambda measured, *_: any(measured.position))
    assert list(measured.position) == pytest.approx([0, 0.1, 0, 0.1], abs=1e-4)
    assert not any(truth.position)

    feed.set_faults(stuck=True)
    feed.command(joint1=1.0, joint2=1.0)
    measured, _, _ = feed.at(1, 1, 0, 0)
    assert list(measured.position) == pytest.approx([1, 0.1, 0, 0.1], abs=1e-4)

    feed.set_faults(stuck=False, offset=0, noise=0.01, seed=3)
    feed.tick(lambda measured, *_: 0.005 < abs(measured.position[1] - 1) < 0.05)


def test_dropped_readings_leave_the_truth_running(feed):
    feed.set_faults(drop=1.0)
    feed.client.until(lambda: stamp(feed.truth[-1]) > stamp(feed.measured[-1]) + 0.5)
    feed.set_faults(drop=0.0)
    feed.tick()


def test_a_late_reading_keeps_the_stamp_of_its_tick(feed):
    feed.set_faults(latency=0.5)
    feed.command(joint1=1.0)
    measured, _, _ = feed.at(1, 0, 0, 0)
    assert measured.position[0] == pytest.approx(1, abs=1e-4)
    assert feed.client.node.get_clock().now().nanoseconds * 1e-9 >= stamp(measured) + 0.5


def test_ticks_missed_while_the_node_was_held_up_are_made_up(feed):
    process = feed.client.processes[0].popen
    process.send_signal(signal.SIGSTOP)
    feed.client.spin(1.0)
    resumed = feed.client.node.get_clock().now().nanoseconds * 1e-9
    process.send_signal(signal.SIGCONT)
    feed.client.until(lambda: any(resumed - 0.9 < stamp(m) < resumed - 0.1 for m in feed.measured))
    assert (np.diff([stamp(message) for message in feed.measured]) > 0).all()


def test_an_impossible_fault_is_refused_with_the_reason(feed):
    joints, drop = feed.set_faults(joints="wrist", drop=2.0)
    assert not joints.successful and "'wrist'" in joints.reason
    assert not drop.successful and "drop" in drop.reason
    feed.tick()


def test_homing_and_then_a_new_robot_with_mimic_joints(client):
    feed = start(client, bench(home=1.0, encoder={"pulses": 1000}))
    measured, counts, _ = feed.at(1.0)
    assert (measured.position[0], counts.count[0], counts.homed[0]) == (0, 0, False)
    assert client.call(Trigger, "encoder_emulator/home").success
    measured, _, _ = feed.tick(lambda _, counts, __: counts.homed[0])
    assert measured.position[0] == pytest.approx(1.0, abs=1e-5)

    client.describe(MIMICS)
    feed.at(0, 0.1, -0.1)
    feed.command(c=0.3, b=5.0)
    measured, counts, _ = feed.at(0.3, 0.7, -0.7)
    assert (measured.name, counts.name) == (["c", "b", "a"], ["c"])
    assert list(measured.position) == pytest.approx([0.3, 0.7, -0.7], abs=2e-5)


def test_it_sits_behind_a_best_effort_simulator_and_follows_its_clock(client):
    feed = start(client, bench(), use_sim_time=True, motor_model="dc_motor")
    clock = client.publisher(Clock, "/clock")
    simulator = client.node.create_publisher(JointState, "joint_commands", qos_profile_sensor_data)
    times = []

    def simulate(position):
        times.append(10 + len(times) / 32)
        clock.publish(Clock(clock=to_time(times[-1])))
        simulator.publish(JointState(name=["j"], position=[position]))
        client.spin(0.01)
        return feed.truth and feed.motors and feed.truth[-1].position[0] == pytest.approx(position)

    client.until(lambda: simulate(1.0), "the simulator's position")
    client.until(lambda: simulate(9.0), "the next one")
    assert {stamp(message) for message in feed.truth + feed.motors} <= set(times)
    # At its top speed of 4.8 rad/s the motor needs this much of the simulation's time.
    moving = [stamp(message) for message in feed.truth if 1.01 < message.position[0] < 8.99]
    assert 1.0 < moving[-1] - moving[0] < 2.0
    assert any(motors.saturated[0] and motors.voltage[0] == 48 for motors in feed.motors)


def test_it_powers_up_where_a_command_that_came_first_says(client):
    client.start("encoder_emulator", motor_model="dc_motor")
    feed = Feed(client)
    feed.command(j=50.0)
    assert client.publisher(JointState, "joint_commands").wait_for_all_acked(Duration(seconds=60))
    client.call(Trigger, "encoder_emulator/home")  # Served no sooner than the command.
    client.describe(bench().urdf)
    client.until(lambda: feed.truth)
    assert list(feed.truth[0].position) == [50.0]


def test_at_a_low_rate_a_command_does_not_wait_for_the_next_tick(client):
    feed = start(client, SCARA, rate=1.0, motor_model="dc_motor")
    feed.at(*SCARA.home)
    feed.command(joint4=0.01)
    for _ in range(50):  # These must not push the first out of the queue.
        feed.command(joint1=0.01)
    publisher = client.publisher(JointState, "joint_commands")
    assert publisher.wait_for_all_acked(Duration(seconds=60))
    heard = client.node.get_clock().now().nanoseconds * 1e-9
    _, _, truth = feed.tick(lambda measured, *_: stamp(measured) > heard + 0.3)
    assert [truth.position[0], truth.position[3]] == pytest.approx([0.01, 0.01], abs=1e-5)


def test_at_the_highest_rate_it_still_serves_and_stops(client):
    feed = start(client, SCARA, rate=10_000.0, motor_model="dc_motor")
    client.until(lambda: feed.measured)
    assert feed.set_faults(noise=0.01)[0].successful
    assert client.processes[0].stop() == 0


def test_the_clock_can_be_changed_while_it_runs(client):
    feed = start(client, bench())
    feed.at(0)
    client.set_parameters("encoder_emulator", use_sim_time=True)
    simulated = SimulatedFeed(client)
    client.until(lambda: simulated.advance_clock() or any(stamp(each) < 1e6 for each in feed.truth))
    client.set_parameters("encoder_emulator", use_sim_time=False)
    feed.command(j=1.0)
    assert stamp(feed.at(1.0)[0]) > 1e6


FAILING = """
from robokin_ros.standalone.environment import prepare_ros
prepare_ros()
from robokin_ros.drives.emulator import Emulator
from robokin_ros.nodes.entry import run

def tick(self, time, tick=Emulator.tick):
    result = tick(self, time)
    if result.truth.positions == [1.0]:
        raise ZeroDivisionError("a bug")
    if result.truth.positions == [2.0]:
        result.readings[0].velocities[0] = float("nan")
    return result

Emulator.tick = tick
raise SystemExit(run("encoder_emulator"))
"""


def test_a_tick_that_fails_is_reported_and_the_feed_goes_on(client):
    node = client.run("-c", FAILING, "--ros-args", "-r", f"__ns:={client.namespace}")
    client.describe(bench().urdf)
    feed = Feed(client)
    feed.at(0)
    for position, words in [(1.0, "ZeroDivisionError('a bug')"), (2.0, "is not finite")]:
        feed.command(j=position)
        assert feed.until_reported(words).level == DiagnosticStatus.ERROR
    assert np.isfinite([message.velocity for message in feed.measured]).all()
    feed.command(j=3.0)
    feed.at(3.0)
    assert node.stop() == 0 and node.output.count("Traceback") == 1


def test_a_move_drives_dc_motors():
    """The clock waits for each command and each reading, so a busy machine jerks no motor."""
    nodes = "trajectory_server,encoder_emulator"
    with Stack("planar_prr", motor_model="dc_motor", nodes=nodes, use_sim_time=True) as stack:
        feed, goal, clock = Feed(stack), [0.5, -1.0, 2.0], stack.publisher(Clock, "/clock")
        commands = stack.listen(JointState, "joint_commands")
        times = (10 + step / 64 for step in range(64 * 600))

        def step(*topics, unless=lambda: False):
            """Advance the clock, and wait for that instant's message on each of the topics."""
            time = next(times)
            clock.publish(Clock(clock=to_time(time)))
            stack.until(lambda: unless() or all(stamp(each[-1]) >= time for each in topics))

        # The server publishes its state once it has both the clock and a reading.
        states = stack.listen(JointTrajectoryControllerState, "trajectory_server/controller_state")
        while not (feed.measured and states):
            step(), stack.sync("encoder_emulator"), stack.sync("trajectory_server")
        handle = stack.send_goal(Move, "move", waypoints=[Waypoint(joints=goal)], duration=2.0)
        ended = handle.get_result_async()
        while not (commands or ended.done()):
            step(feed.measured), stack.sync("trajectory_server")
        while not ended.done():
            step(feed.measured, commands, unless=ended.done)
            stack.set_parameters("encoder_emulator")  # Served no sooner than the command.
        assert ended.result().result.status.code == Status.OK
        efforts = np.array([message.effort for message in feed.measured])
        while not feed.truth or list(feed.truth[-1].position) != pytest.approx(goal):
            step(feed.measured)
    assert feed.motors[0].name == ["joint1", "joint2", "joint3"]
    # Each joint is first pushed towards its goal, and then braked.
    assert (efforts.argmax(axis=0) < efforts.argmin(axis=0)).tolist() == [True, False, True]
