"""The FollowJointTrajectory interfaces over real DDS, on a simulated clock."""

import support.ros  # noqa: F401

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance, JointTrajectoryControllerState
from control_msgs.srv import QueryTrajectoryState
from numpy.testing import assert_allclose
from trajectory_msgs.msg import JointTrajectory

from robokin_ros.msg import Status
from robokin_ros.nodes.common.conversions import seconds, to_duration, to_time
from support.moving import Simulation, trajectory, waypoint

Result = FollowJointTrajectory.Result
NAMES = ("joint1", "joint2", "joint3")
REST = [0, 0, 0]


@pytest.fixture(scope="module")
def running():
    with Simulation("planar_prr") as simulation:
        yield simulation


@pytest.fixture
def sim(running):
    running.stuck = running.silent = running.paused = False
    running.run_for(0.2)
    step_to(running, REST)
    return running


def step_to(sim, joints):
    assert outcome(sim, sim.follow(trajectory(NAMES, (0, joints))))[1] == Result.SUCCESSFUL
    sim.until(lambda: np.allclose(list(sim.position.values()), joints, atol=1e-9))
    sim.run_for(0.2)
    sim.commands.clear()


def outcome(sim, handle):
    assert handle.accepted
    ended = sim.result(handle)
    return ended.status, ended.result.error_code


def query(sim, time):
    return sim.call(QueryTrajectoryState, "trajectory_server/query_state", time=to_time(time))


@pytest.mark.parametrize(("fields", "value"), [(0, 0.25), (1, 0.15625), (2, 0.103515625)])
def test_the_fields_choose_the_interpolation_and_any_joint_order_will_do(sim, fields, value):
    sim.paused, rest, start = True, [REST] * fields, sim.time + 0.1
    points = (0, REST, *rest), (2, [3, 2, 1], *rest)
    handle = sim.follow(trajectory(NAMES[::-1], *points, stamp=start))
    assert_allclose(query(sim, start + 0.5).position, value * np.array([1, 2, 3]))
    sim.paused = False
    assert outcome(sim, handle) == (GoalStatus.STATUS_SUCCEEDED, Result.SUCCESSFUL)
    assert sim.time >= start + 2
    sim.until(lambda: list(sim.commands[-1].position) == [1, 2, 3])


@pytest.mark.parametrize("velocity", [4e-7, 1e-4])
def test_a_rounded_final_velocity_is_accepted(sim, velocity):
    assert outcome(sim, sim.follow(trajectory(NAMES, (0.1, REST, [velocity] * 3))))[1] == 0


def test_rejections_are_explained_and_leave_the_running_goal_alone(sim):
    handle = sim.follow(trajectory(NAMES, (1, [0.1] * 3)))
    rejections = {
        "last velocity of joint1 is 0.1": trajectory(NAMES, (1, REST, [0.1] * 3)),
        "the trajectory ended": trajectory(NAMES, (0.5, REST), stamp=sim.time - 5),
        "holds nan": trajectory(NAMES, (1, [0, np.nan, 0])),
        "names joint1 2 times": trajectory(("joint1", *NAMES), (1, [0, *REST])),
        "accelerations but no velocities": trajectory(NAMES, (1, REST, [], REST)),
        "leaves out joint3": trajectory(NAMES[:2], (1, [0, 0])),
    }
    for reason, message in rejections.items():
        assert not sim.follow(message).accepted
        sim.until(lambda reason=reason: reason in sim.server.output, reason)
    assert outcome(sim, handle) == (GoalStatus.STATUS_SUCCEEDED, Result.SUCCESSFUL)


def test_a_partial_goal_can_be_allowed(sim):
    sim.set_parameters("trajectory_server", allow_partial_joints_goal=True)
    assert outcome(sim, sim.follow(trajectory(["joint2"], (0.2, [0.1]))))[1] == Result.SUCCESSFUL
    sim.set_parameters("trajectory_server", allow_partial_joints_goal=False)
    assert list(query(sim, 0).position) == [0, 0.1, 0]


def test_a_continuous_joint_takes_the_short_way(sim):
    step_to(sim, [0, -3.14159, 0])
    outcome(sim, sim.follow(trajectory(NAMES, (0.3, [0, 3.1413255, 0]))))
    assert_allclose(sim.commanded()[1][:, 1], -3.14159, atol=3e-4)
    step_to(sim, [0, -1, 0])  # From here, the short way to zero is the way back.


def test_preemption_aborts_and_cancel_brakes(sim):
    first = sim.follow(trajectory(NAMES, (10, [1, 1, 1], REST)))
    sim.run_for(1)
    second = sim.follow(trajectory(NAMES, (5, [-1, -1, -1], REST)))
    assert outcome(sim, first) == (GoalStatus.STATUS_ABORTED, Result.INVALID_GOAL)
    sim.run_for(1)
    second.cancel_goal_async()
    assert outcome(sim, second) == (GoalStatus.STATUS_CANCELED, Result.SUCCESSFUL)
    sim.assert_smooth()


@pytest.mark.parametrize(
    ("field", "position", "code"),
    [
        ("path_tolerance", 0.05, Result.PATH_TOLERANCE_VIOLATED),
        ("goal_tolerance", 0.05, Result.GOAL_TOLERANCE_VIOLATED),
        ("goal_tolerance", 0.0, Result.SUCCESSFUL),
        ("path_tolerance", -2.0, Result.SUCCESSFUL),
    ],
)
def test_a_stuck_arm_breaks_the_tolerances_of_the_goal(sim, field, position, code):
    sim.stuck = True
    tolerances = {field: [JointTolerance(name="joint2", position=position)]}
    message = trajectory(NAMES, (1, [0, 0.5, 0]))
    handle = sim.follow(message, goal_time_tolerance=to_duration(0.2), **tolerances)
    assert outcome(sim, handle)[1] == code
    held = 0.5 if code == Result.SUCCESSFUL else 0
    sim.until(lambda: sim.commands[-1].position[1] == held)


def test_default_tolerances_apply_to_moves_too_and_can_be_switched_off(sim):
    sim.stuck, message = True, trajectory(NAMES, (1, [0.5, 0, 0]))
    sim.set_parameters("trajectory_server", **{"constraints.joint1.trajectory": 0.05})
    assert outcome(sim, sim.follow(message))[1] == Result.PATH_TOLERANCE_VIOLATED
    status = sim.move(waypoint([0.5, 0, 0]), duration=1.0).status
    assert (status.code, "path tolerance is 0.05" in status.message) == (Status.FAILED, True)
    off = [JointTolerance(name="joint1", position=-1.0)]
    assert outcome(sim, sim.follow(message, path_tolerance=off))[1] == Result.SUCCESSFUL
    sim.set_parameters("trajectory_server", **{"constraints.joint1.trajectory": 0.0})


def test_feedback_and_state_give_desired_minus_actual(sim):
    sim.stuck, feedback = True, []
    states = sim.listen(JointTrajectoryControllerState, "trajectory_server/controller_state")
    sim.until(lambda: states)
    outcome(sim, sim.follow(trajectory(NAMES[::-1], (0.5, [0.3, 0.2, 0.1])), feedback=feedback))
    state = sim.until(lambda: [s for s in states if s.reference.positions[0] == 0.1])[0]
    assert tuple(state.joint_names) == tuple(feedback[-1].joint_names) == NAMES
    assert_allclose(state.error.positions, [0.1, 0.2, 0.3])
    done = min(seconds(feedback[-1].desired.time_from_start) / 0.5, 1)
    assert_allclose(feedback[-1].error.positions, done * np.array([0.1, 0.2, 0.3]), atol=1e-6)
    assert (list(state.feedback.positions), state.speed_scaling_factor) == (REST, 1)


def test_the_topic_replaces_the_trajectory_of_a_goal_but_preempts_a_move(sim):
    topic = sim.publisher(JointTrajectory, "trajectory_server/joint_trajectory")
    sim.until(topic.get_subscription_count)
    sim.sync("trajectory_server")  # It drops what comes before it has discovered the publisher.
    handle = sim.follow(trajectory(NAMES, (600, [1, 1, 1])))
    topic.publish(trajectory(NAMES))
    topic.publish(trajectory(NAMES, (0.2, [0.1] * 3)))
    assert outcome(sim, handle)[1] == Result.SUCCESSFUL
    assert list(query(sim, sim.time + 1).position) == pytest.approx([0.1] * 3)

    moving = sim.under_way(waypoint([1, 1, 1]), duration=600.0, progress=0)
    topic.publish(trajectory(NAMES, (0.2, REST)))
    assert sim.result(moving).result.status.code == Status.PREEMPTED


def test_a_paused_clock_pauses_the_move(sim):
    ending = sim.under_way(waypoint([0.1, 0, 0]), duration=1.0, progress=0).get_result_async()
    sim.paused = True
    sim.spin(1.5)
    assert not ending.done()
    sim.paused = False
    assert sim.wait(ending).result.status.code == Status.OK


def test_stale_joint_states_abort_the_goal_and_refuse_the_next(sim):
    handle = sim.under_way(waypoint([1, 1, 1]), duration=10.0, progress=0)
    sim.silent = True
    for status in (sim.result(handle).result.status, sim.move(waypoint(REST)).status):
        assert (status.code, "stale" in status.message) == (Status.NOT_READY, True)
    sim.run_for(1.5)
    sim.sync("trajectory_server")
    assert not any(sim.commands[-1].velocity)
    sim.assert_smooth()


def test_a_reading_beyond_a_limit_is_clamped(sim):
    sim.position["joint1"] = 1.5004
    sim.run_for(0.3)
    assert sim.move(waypoint([1.4, 0, 0])).trajectory.points[0].positions[0] == 1.5


def test_a_clock_that_jumps_back_ends_the_goal(sim):
    handle = sim.under_way(waypoint([1, 1, 1]), duration=60.0, progress=0)
    sim.time = 1.0
    assert "clock jumped back" in sim.result(handle).result.status.message
