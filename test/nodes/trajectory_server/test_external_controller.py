"""`controller:=NAME`: `move` through an independent controller, with the emulator as its arm."""

import support.ros  # noqa: F401

import pytest
from action_msgs.msg import GoalStatus
from numpy.testing import assert_allclose

from robokin_ros.msg import Status
from support.moving import Bench, start_controller, waypoint

ARM = ("torso", "right_shoulder", "right_elbow")


@pytest.fixture(scope="module")
def bench():
    with Bench("two_arm", emulated=False, controller="arm_controller") as bench:
        bench.start("encoder_emulator", config=bench.robot.config.text)
        bench.controller = start_controller(bench)
        bench.wait_until_ready()
        yield bench


def reading(bench, names):
    positions = dict(zip(bench.readings[-1].name, bench.readings[-1].position, strict=True))
    return [positions[name] for name in names]


def test_the_controller_executes_the_plan_and_holds_the_other_joints(bench):
    feedback, goal, left = [], [0.3, 0.2, 0.5], reading(bench, ["left_shoulder", "left_elbow"])
    ended = bench.result(bench.send(waypoint(goal), duration=1.0, feedback=feedback))
    assert (ended.status, ended.result.status.code) == (GoalStatus.STATUS_SUCCEEDED, Status.OK)
    bench.until(lambda: reading(bench, ARM) == pytest.approx(goal, abs=1e-3))
    assert any(0 < each.progress < 1 for each in feedback)
    assert_allclose(reading(bench, ["left_shoulder", "left_elbow"]), left, atol=1e-3)
    assert bench.node.count_publishers("joint_commands") == 1


def test_preemption_and_cancel_are_relayed(bench):
    first = bench.under_way(waypoint([1, -1, 1]), duration=10.0)
    second = bench.under_way(waypoint([-1, -1, -1]), duration=10.0)
    assert bench.result(first).result.status.code == Status.PREEMPTED
    second.cancel_goal_async()
    ended = bench.result(second)
    assert (ended.status, ended.result.status.code) == (GoalStatus.STATUS_CANCELED, Status.CANCELED)
    bench.until(lambda: not any(bench.commands[-1].velocity))


def test_a_move_into_the_other_arm_never_reaches_the_controller(bench):
    pytest.importorskip("coal")
    status = bench.move(waypoint([1, 1, 1])).status
    assert status.code == Status.IN_COLLISION and "hits left_forearm" in status.message


def test_a_failure_of_the_controller_is_relayed(bench):
    bench.set_parameters("arm_controller", **{"constraints.torso.trajectory": 1e-9})
    status = bench.move(waypoint([0.5, 0, 0]), duration=2.0).status
    bench.set_parameters("arm_controller", **{"constraints.torso.trajectory": 0.0})
    assert (status.code, "PATH_TOLERANCE_VIOLATED" in status.message) == (Status.FAILED, True)


def test_a_rejection_by_the_controller_is_relayed(bench):
    bench.set_parameters("arm_controller", active=False)
    status = bench.move(waypoint([0.5, 0, 0])).status
    bench.set_parameters("arm_controller", active=True)
    assert (status.code, "arm_controller rejected" in status.message) == (Status.FAILED, True)


def test_a_controller_that_accepts_a_goal_and_hangs_times_out(bench):
    bench.set_parameters("arm_controller", hangs=True)
    status = bench.move(waypoint([0.1, 0.1, 0])).status
    bench.set_parameters("arm_controller", hangs=False)
    assert (status.code, "arm_controller timed out" in status.message) == (Status.FAILED, True)
    assert bench.move(waypoint([0.1, 0.1, 0])).status.code == Status.OK


def test_a_controller_that_dies_or_is_missing_is_named(bench):
    handle = bench.under_way(waypoint([1, -1, 1]), duration=600.0, progress=0)
    bench.controller.stop()
    status = bench.result(handle).result.status
    assert status.code in (Status.FAILED, Status.NOT_READY)  # Its last result may be lost.
    assert "arm_controller" in status.message
    status = bench.move(waypoint([0, 0, 0])).status
    assert (status.code, "arm_controller" in status.message) == (Status.NOT_READY, True)
