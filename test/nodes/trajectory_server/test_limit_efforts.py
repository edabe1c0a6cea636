"""The parameter `limit_efforts`, for both actions and for `robokin move`."""

import support.ros  # noqa: F401

import numpy as np
import pytest

import robokin_ros as rk
from robokin_ros.action import MoveSequence
from robokin_ros.msg import Segment, Status
from support.moving import Bench, arrays_of, waypoint

LIMIT = 4.0  # [N m]
GOAL = [0.6, 0.2, 0.1, 0.0]


@pytest.fixture(scope="module")
def running():
    robot = rk.load("scara").configured({"effort_limits": {"joint1": LIMIT}, "payload": 1.0})
    with Bench(robot, limit_efforts=True) as bench:
        yield bench


@pytest.fixture
def bench(running):
    limit_efforts(running, True)
    running.go_to(running.robot.home)
    return running


def limit_efforts(bench, value):
    assert bench.set_parameters("trajectory_server", limit_efforts=value)[0].successful


def peak_effort(bench, result):
    assert result.status.code == Status.OK, result.status.message
    efforts = bench.robot.chain().inverse_dynamics(*arrays_of(result.trajectory)[1:])
    return np.abs(efforts[:, 0]).max()


def test_both_actions_keep_the_limits_while_the_parameter_is_set(bench):
    moved = bench.move(waypoint(GOAL), profile="optimal")
    assert 0.99 * LIMIT < peak_effort(bench, moved) <= LIMIT
    back = bench.send_goal(MoveSequence, "move_sequence", segments=[Segment(pose_name="home")])
    assert 0.99 * LIMIT < peak_effort(bench, bench.result(back).result) <= LIMIT
    refused = bench.move(waypoint(GOAL), profile="optimal", duration=0.6)
    assert refused.status.code == Status.OUT_OF_LIMITS and "effort limit" in refused.status.message
    limit_efforts(bench, False)
    assert peak_effort(bench, bench.move(waypoint(GOAL), profile="optimal")) > 2 * LIMIT


def test_the_command_moves_only_if_the_server_limits_efforts(bench):
    words = "--joints", ",".join(map(str, GOAL)), "--limit-efforts", "--timeout", "20"
    line = "-m", "robokin_ros", "move", f"namespace:={bench.namespace}", *words
    limit_efforts(bench, False)
    process = bench.run(*line)
    assert process.wait() == 2 and "trajectory_server.limit_efforts:=true" in process.output
    bench.sync("trajectory_server")
    assert not bench.commands
    limit_efforts(bench, True)
    process = bench.run(*line)
    assert process.wait() == 0, process.output
