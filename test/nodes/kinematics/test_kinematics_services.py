from math import pi

from support.ros import Client, Stack

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from numpy.testing import assert_allclose
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

import robokin_ros as rk
from robokin_ros.geometry.transforms import invert
from robokin_ros.msg import Status
from robokin_ros.nodes.common.conversions import from_pose, to_pose
from robokin_ros.srv import GetJacobian, SolveFK, SolveIK
from support.arms import arm_urdf

PRR = rk.load("planar_prr")
TARGET = [0.3, 0.7, pi / 3]
SOLUTIONS = [
    [-0.3727502603773, 0.5632945047948, 0.4839030464018],
    [0.4727502603773, 2.578298148795, -1.5311005975984],
]
STATE = [0.4, 2.5, -1.5]


def stamped(frame, transform):
    return PoseStamped(header=Header(frame_id=frame), pose=to_pose(transform))


def hold_at(client, names, positions, **chain):
    """Publish a joint state until the node answers with it."""

    def received():
        client.publisher(JointState, "joint_states").publish(
            JointState(name=list(names), position=positions)
        )
        now = client.call(SolveFK, "solve_fk", **chain)
        return now.status.code == Status.OK

    client.until(received)


@pytest.fixture(scope="module")
def prr():
    with Stack("planar_prr", nodes="kinematics") as stack:
        hold_at(stack, PRR.joint_names, STATE)
        yield stack


def solve(client, **fields):
    return client.call(SolveIK, "solve_ik", **fields)


def rows(answer):
    assert answer.status.code == Status.OK, answer.status.message
    return np.array([solution.joints for solution in answer.solutions])


def test_fk_gives_the_pose_and_the_task_coordinates(prr):
    answer = prr.call(SolveFK, "solve_fk", joints=SOLUTIONS[0])
    assert answer.status.code == Status.OK
    assert_allclose(answer.coordinates, TARGET, atol=1e-12)
    assert answer.coordinate_names == ["x", "y", "yaw"]
    assert answer.joint_names == ["joint1", "joint2", "joint3"]
    assert answer.pose.header.frame_id == "base_link"
    p, q = answer.pose.pose.position, answer.pose.pose.orientation
    assert_allclose([p.x, p.y, q.z, q.w], [0.3, 0.7, 0.5, 0.75**0.5], atol=1e-12)


def test_no_joints_means_the_current_state(prr):
    assert_allclose(
        from_pose(prr.call(SolveFK, "solve_fk").pose.pose), PRR.chain().fk(STATE), atol=1e-12
    )


def test_ik_lists_both_solutions_nearest_to_the_seed_first(prr):
    answer = solve(prr, target=TARGET, seed=[0.0, 0.0, 0.0])
    assert_allclose(rows(answer), SOLUTIONS, atol=1e-9)
    assert answer.complete and not answer.closest
    assert [(each.singular, each.freedom) for each in answer.solutions] == [(False, 0)] * 2


def test_the_default_seed_is_the_current_state(prr):
    assert_allclose(rows(solve(prr, target=TARGET)), SOLUTIONS[::-1], atol=1e-9)
    assert_allclose(rows(solve(prr, target=TARGET, nearest_only=True)), SOLUTIONS[1:], atol=1e-6)


@pytest.mark.parametrize("frame", ["base_link", "link2", "tool0"])
def test_a_pose_may_be_given_in_any_link(prr, frame):
    link = PRR.link_poses(dict(zip(PRR.joint_names, STATE, strict=True)))[frame]
    pose = stamped(frame, invert(link) @ PRR.chain().fk(SOLUTIONS[0]))
    assert_allclose(rows(solve(prr, pose=pose)), SOLUTIONS[::-1], atol=1e-9)


def test_a_dh_frame_may_be_the_base_of_a_pose_in_any_link(prr):
    joints = [STATE[0], *SOLUTIONS[0][1:]]
    answer = solve(prr, base="frame1", pose=stamped("base_link", PRR.chain().fk(joints)))
    assert_allclose(rows(answer), [joints[1:]], atol=1e-9)


def test_an_unreachable_target_comes_with_the_closest_configuration(prr):
    answer = solve(prr, target=[0.3, 1.2, pi / 2])
    assert (answer.status.code, answer.solutions) == (Status.UNREACHABLE, [])
    assert "0.2" in answer.status.message
    assert answer.distance == pytest.approx(0.2, abs=1e-4)
    assert_allclose(PRR.chain().coordinates(answer.closest), [0.3, 1.0, pi / 2], atol=1e-3)


def test_a_limit_is_named_and_can_be_ignored(prr):
    answer = solve(prr, target=[5.0, 0.7, pi / 3])
    assert answer.status.code == Status.OUT_OF_LIMITS
    assert "joint1" in answer.status.message
    assert len(rows(solve(prr, target=[5.0, 0.7, pi / 3], ignore_limits=True))) == 2
    at_the_end = [1.5, 0.7, pi / 3]  # One elbow needs more than the slide's stroke.
    assert solve(prr, target=at_the_end).status.message.endswith("the joint limits hide 1 more")


def test_tolerances_admit_a_target_just_out_of_reach(prr):
    near = [0.3, 1.001, pi / 2]
    assert solve(prr, target=near).status.code == Status.UNREACHABLE
    assert solve(prr, target=near, position_tolerance=0.002).solutions[0].singular


@pytest.mark.parametrize(("values", "held"), [([0.1], 0.1), ([], STATE[0])])
def test_a_locked_joint_is_held_at_its_value_or_where_it_is(prr, values, held):
    answer = solve(
        prr, task="x y", target=[0.3, 0.7], locked_joints=["joint1"], locked_values=values
    )
    assert answer.joint_names == ["joint2", "joint3"]
    reached = [PRR.chain().coordinates([held, *row])[:2] for row in rows(answer)]
    assert_allclose(reached, [[0.3, 0.7]] * 2, atol=1e-9)


def test_a_redundant_task_gives_samples_of_the_self_motion(prr):
    answer = solve(prr, task="x y", target=[0.3, 0.7])
    assert {solution.freedom for solution in answer.solutions} == {1}


def test_the_jacobian_matches_differences_of_fk(prr):
    def coordinates(joints):
        return np.array(prr.call(SolveFK, "solve_fk", joints=joints.tolist()).coordinates)

    answer = prr.call(GetJacobian, "get_jacobian")
    columns = [(coordinates(STATE + h) - coordinates(STATE - h)) / 2e-6 for h in 1e-6 * np.eye(3)]
    assert_allclose(np.reshape(answer.jacobian, (answer.rows, -1)).T, columns, atol=1e-8)
    assert (answer.rank, answer.singular, len(answer.geometric_jacobian)) == (3, False, 18)
    assert answer.manipulability == pytest.approx(abs(0.5 * np.cos(STATE[1])))


def test_the_jacobian_answers_questions_at_a_singularity(prr):
    velocity, force, rates = [0.0, 1.0, 0.0], [1.0, 2.0, 3.0], [0.1, 0.2, 0.3]
    joints = np.array([0.0, pi / 2, 0.0])
    answer = prr.call(
        GetJacobian,
        "get_jacobian",
        joints=joints.tolist(),
        velocity=velocity,
        force=force,
        joint_velocities=rates,
    )
    jacobian = np.reshape(answer.jacobian, (3, 3))
    assert (answer.rank, answer.singular, answer.feasible) == (2, True, False)
    assert "lost a direction in vy" in answer.status.message
    assert_allclose(jacobian @ answer.null_space, 0, atol=1e-12)
    assert_allclose(np.abs(answer.left_null_space), velocity, atol=1e-12)
    assert len(answer.range_space) == 6
    assert_allclose(answer.achieved_velocity, jacobian @ answer.joint_velocities, atol=1e-12)
    assert_allclose(answer.joint_efforts, jacobian.T @ force)
    ahead = PRR.chain().task_jacobian(joints + 1e-7 * np.array(rates))
    assert_allclose(answer.jacobian_rate, ((ahead - jacobian) / 1e-7).ravel(), atol=1e-6)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({}, "give a target"),
        ({"pose": stamped("", np.eye(4))}, "frame_id"),
        ({"target": TARGET, "pose": stamped("base_link", np.eye(4))}, "both target and pose"),
        ({"target": [0.3, 0.7]}, "3 values"),
        ({"target": [0.3, float("nan"), 0.0]}, "nan"),
        ({"target": TARGET, "seed": [0.0]}, "seed"),
        ({"target": TARGET, "tip": "tool"}, "did you mean 'tool0'"),
        ({"target": TARGET, "task": "x q"}, "task"),
        ({"target": TARGET, "group": "arm"}, "unknown group"),
        ({"target": TARGET, "position_tolerance": -1.0}, "position_tolerance"),
        ({"target": TARGET, "locked_joints": ["elbow"]}, "elbow"),
        ({"target": TARGET, "locked_joints": ["joint1"] * 2}, "twice"),
        ({"target": TARGET, "locked_values": [0.0]}, "0 names"),
        ({"pose": stamped("moon", np.eye(4))}, "moon"),
    ],
)
def test_a_bad_request_is_told_why(prr, fields, reason):
    status = solve(prr, **fields).status
    assert status.code == Status.INVALID
    assert reason in status.message


def test_a_burst_of_requests_is_answered_in_full(prr):
    service = prr.service(SolveFK, "solve_fk")
    futures = [service.call_async(SolveFK.Request(joints=[i / 1000, 0, 0])) for i in range(300)]
    reached = [prr.wait(future).coordinates[0] for future in futures]
    assert_allclose(reached, 1 + np.arange(300) / 1000)


def test_groups_and_chains_across_branches():
    robot = rk.load("two_arm")
    relative = robot.chain(base="right_tool0", tip="left_tool0")
    with Stack("two_arm", nodes="kinematics") as stack:
        by_group = stack.call(SolveFK, "solve_fk", group="relative", joints=relative.home.tolist())
        assert by_group.pose.header.frame_id == "right_tool0"
        assert_allclose(from_pose(by_group.pose.pose), relative.fk(relative.home), atol=1e-12)
        assert stack.call(SolveFK, "solve_fk").status.code == Status.NOT_READY


def test_a_users_six_joint_arm_gets_all_eight_solutions():
    arm = rk.Robot.from_urdf(arm_urdf("ur5")).chain()
    pose = arm.fk([0.3, -1, 1.2, 0.4, 0.8, 0.5])
    with Client() as client:
        client.start("kinematics")
        client.describe(arm_urdf("ur5"))
        client.until(lambda: solve(client).status.code != Status.NOT_READY)
        solutions = rows(solve(client, pose=stamped(arm.base, pose)))
    assert_allclose(arm.fk(solutions), [pose] * 8, atol=1e-9)
