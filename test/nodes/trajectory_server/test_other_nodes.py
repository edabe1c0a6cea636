"""Second publishers, other commanders and unhomed encoders, with the emulator as the arm."""

import support.ros  # noqa: F401 (skips without ROS)

import numpy as np
import pytest
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

import robokin_ros as rk
from robokin_ros.msg import Status
from robokin_ros.srv import SolveFK
from support.moving import Bench, trajectory, waypoint
from support.processes import ROOT

PLAIN = ROOT / "test/data/plain.urdf"
NODES = ("kinematics", "trajectory_server", "encoder_emulator", "visualizer")


@pytest.fixture(scope="module")
def running():
    with Bench(PLAIN, default_timeout=True) as bench:
        yield bench


@pytest.fixture
def bench(running):
    running.until(lambda: running.move(waypoint([1, 0, 0])).status.code == Status.OK)
    running.go_to([1, 0, 0])
    timers = set(running.node.timers)
    yield running
    for timer in set(running.node.timers) - timers:
        running.node.destroy_timer(timer)


def publish(bench, topic, period, make):
    """Publish what `make` returns, until the timer is canceled."""
    publisher = bench.publisher(JointState, topic)
    return bench.node.create_timer(period, lambda: publisher.publish(make()))


def test_untouched_sliders_cause_no_step_and_every_node_names_them(bench):
    others = [bench.start(name) for name in ("kinematics", "visualizer")]
    zeros = JointState(name=bench.names, position=[0.0] * 3)
    sliders = publish(bench, "joint_states", 0.1, lambda: zeros)
    bench.until_reported("trajectory_server", "two publishers of joint_states disagree")
    for number in range(60):
        status = bench.move(waypoint([1 + 0.02 * number, 0, 0])).status
        assert status.code == Status.NOT_READY and "disagree" in status.message, status
    assert not bench.commands
    for node in NODES:
        bench.until_reported(node, "one has j1 at 0 rad and the other at 1 rad")
    bench.until(lambda: "disagree" in bench.call(SolveFK, "solve_fk").status.message)
    assert bench.call(SolveFK, "solve_fk", joints=[0.0] * 3).status.code == Status.OK

    sliders.cancel()
    bench.until(lambda: bench.move(waypoint([1.02, 0, 0])).status.code == Status.OK)
    assert bench.commands[0].position[0] == pytest.approx(1, abs=1e-3)
    assert [process.stop() for process in others] == [0, 0]


def test_sliders_that_appear_stop_a_move_smoothly(bench):
    handle = bench.under_way(waypoint([2.5, 0, 0]), duration=30.0, progress=0.02)
    publish(bench, "joint_states", 0.1, lambda: JointState(name=["j1"], position=[0.0]))
    status = bench.result(handle).result.status
    assert (status.code, "disagree" in status.message) == (Status.NOT_READY, True)
    bench.until(lambda: not any(bench.commands[-1].velocity))
    bench.assert_smooth()


def test_publishers_that_agree_or_name_other_joints_are_welcome(bench):
    # With a longer queue, the copies of a busy test would fall behind, and so really disagree.
    copies = bench.publisher(JointState, "joint_states")
    copier = bench.node.create_subscription(JointState, "true_joint_states", copies.publish, 1)
    publish(bench, "joint_states", 0.03, lambda: JointState(name=["finger"], position=[0.3]))
    publish(bench, "joint_commands", 0.03, lambda: JointState(name=["finger"], position=[0.3]))
    for goal in ([1.5, 0.3, 0], [0.8, 0, 0.2]):
        assert bench.move(waypoint(goal), duration=3.0).status.message == "arrived"
    bench.node.destroy_subscription(copier)


def test_another_commander_stops_a_move_and_keeps_the_joint_until_it_is_quiet(bench):
    handle = bench.under_way(waypoint([2.5, 0, 0]), duration=30.0, progress=0)
    rival = publish(bench, "joint_commands", 0.05, lambda: JointState(name=["j1"], position=[1.2]))
    for status in (bench.result(handle).result.status, bench.move(waypoint([0, 0, 0])).status):
        assert (status.code, "another node is commanding j1" in status.message) == (
            Status.NOT_READY,
            True,
        )
    assert not bench.follow(trajectory(bench.names, (1, [0, 0, 0]))).accepted
    bench.until_reported("trajectory_server", "another node is commanding j1")
    assert bench.move(waypoint([0.1, 0.1]), base="l1").status.code == Status.OK

    rival.cancel()
    result = bench.move(waypoint([1, 0, 0]))
    assert (result.status.code, result.trajectory.points[0].positions[0]) == (Status.OK, 1.2)


@pytest.mark.parametrize("knows_the_config", [True, False])
def test_an_encoder_that_is_not_homed_refuses_until_it_is(knows_the_config):
    config = "version: 1\nhome: {j1: 0.5}\ndrives: {j1: {encoder: {type: incremental}}}"
    robot = rk.Robot.from_urdf(PLAIN.read_text(), config if knows_the_config else None)
    with Bench(robot, emulated=False, default_timeout=True) as bench:
        truth = bench.listen(JointState, "true_joint_states")
        bench.start("encoder_emulator", config=config)
        status = bench.until(
            lambda: (
                "homed" in (status := bench.move(waypoint([0.1, 0, 0])).status).message and status
            )
        )
        assert (status.code, "encoder_emulator/home" in status.message) == (Status.NOT_READY, True)
        assert not bench.commands

        assert bench.call(Trigger, "encoder_emulator/home").success
        bench.until(lambda: bench.move(waypoint([0.1, 0, 0])).status.code == Status.OK)
        assert bench.commands[0].position[0] == pytest.approx(0.5, abs=1e-3)
        assert np.max([each.position[0] for each in truth]) < 0.501


LEAVER = """
import sys, time, rclpy
from rclpy.action import ActionClient
from robokin_ros.action import Move
from robokin_ros.msg import Waypoint
from robokin_ros.nodes.common import fast_dds
rclpy.init()
node = rclpy.create_node("leaver", namespace=sys.argv[1])
client = ActionClient(node, Move, "move")
client.wait_for_server()
for _ in range(6):
    client.send_goal_async(Move.Goal(waypoints=[Waypoint(joints=[0, 1, 1])], plan_only=True))
fast_dds.stop_discovery(node)
client.destroy()
node.destroy_node()
"""


def test_a_client_that_queues_goals_and_exits_does_not_hold_up_the_commands(bench):
    handle = bench.under_way(waypoint([2, 0, 0]), duration=600.0, progress=0)
    for _ in range(3):
        leaver = bench.run("-c", LEAVER, bench.namespace)
        bench.until(lambda leaver=leaver: not leaver.running)
        assert leaver.wait() == 0, leaver.output
        bench.until_more(bench.commands, 50)
    handle.cancel_goal_async()
    assert bench.result(handle).result.status.code == Status.CANCELED
    assert np.diff(bench.commanded()[0]).max() < 4  # Fast DDS would wait 5 s for each reply.
    bench.assert_smooth()
