"""`compute_ik` and `compute_fk`, through upstream moveit_msgs."""

import math

from support.ros import Client, Stack

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

pytest.importorskip("moveit_msgs", reason="needs moveit_msgs from a ROS 2 installation")

from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform
from moveit_msgs.msg import (
    Constraints,
    JointConstraint,
    MoveItErrorCodes,
    OrientationConstraint,
    PositionIKRequest,
    RobotState,
)
from moveit_msgs.srv import GetPositionFK, GetPositionIK
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

import robokin_ros as rk
from robokin_ros.geometry.transforms import rigid
from robokin_ros.nodes.common.conversions import to_pose
from robokin_ros.srv import SolveFK, UpdateScene
from support.scenes import obstacle
from support.shipped import SHIPPED, shipped
from support.transforms import pose_matrix

Code = MoveItErrorCodes
ROBOT = rk.load("two_arm")
HOME = dict(zip(ROBOT.joint_names, ROBOT.home.tolist(), strict=True))
LEFT = {"torso": 1.3, "left_shoulder": 1.0, "left_elbow": -1.2}
LEFT_POSES = ROBOT.link_poses(HOME | LEFT)


def state(positions):
    return RobotState(joint_state=JointState(name=list(positions), position=positions.values()))


def stamped(pose, frame=""):
    return PoseStamped(header=Header(frame_id=frame), pose=to_pose(pose))


def near(joint, position, tolerance):
    constraint = JointConstraint(
        joint_name=joint, position=position, tolerance_above=tolerance, tolerance_below=tolerance
    )
    return Constraints(joint_constraints=[constraint])


def ik(client, **fields):
    defaults = {"group_name": "left", "pose_stamped": stamped(LEFT_POSES["left_tool0"])}
    query = PositionIKRequest(**{"avoid_collisions": True, **defaults, **fields})
    return client.call(GetPositionIK, "compute_ik", ik_request=query)


def fk(client, links, positions=None, frame=""):
    request = GetPositionFK.Request(
        header=Header(frame_id=frame), fk_link_names=links, robot_state=state(positions or {})
    )
    return client.call(GetPositionFK, "compute_fk", request)


def solution_of(reply):
    assert reply.error_code.val == Code.SUCCESS, reply.error_code
    joints = reply.solution.joint_state
    return dict(zip(joints.name, joints.position, strict=True))


def assert_failure(reply, code, reason):
    assert reply.error_code.val == code
    assert reason in getattr(reply.error_code, "message", reason)  # Humble has no message.


@pytest.fixture(scope="module")
def stack():
    with Stack("two_arm", nodes="kinematics,encoder_emulator") as stack:
        yield stack


def test_ik_lists_the_whole_robot_and_moves_only_the_group(stack):
    assert solution_of(ik(stack)) == pytest.approx(HOME | LEFT, abs=1e-3)


def test_a_partial_state_is_laid_over_the_current_one_and_picks_the_branch(stack):
    chain = ROBOT.chain(group="left")
    other = chain.ik(LEFT_POSES["left_tool0"], seed=list(LEFT.values())).q[-1]
    seed = dict(zip(chain.joint_names, other.tolist(), strict=True)) | {"right_elbow": 0.25}
    assert seed["left_shoulder"] != pytest.approx(LEFT["left_shoulder"])
    assert solution_of(ik(stack, robot_state=state(seed))) == pytest.approx(HOME | seed, abs=1e-3)


def test_the_pose_vector_takes_precedence_and_may_be_in_any_link(stack):
    hand = pose_matrix(stack.call(SolveFK, "solve_fk", group="right").pose.pose)
    pose = stamped(np.linalg.inv(hand) @ LEFT_POSES["left_tool0"], "right_tool0")
    reply = ik(stack, pose_stamped=PoseStamped(), pose_stamped_vector=[pose])
    assert solution_of(reply) == pytest.approx(HOME | LEFT, abs=1e-3)


def test_ik_for_another_link_holds_the_joints_outside_the_group(stack):
    given = HOME | {"right_shoulder": -1.1, "right_elbow": 0.6}
    pose = stamped(ROBOT.link_poses(given | {"torso": 1.0})["right_tool0"])
    reply = ik(stack, ik_link_name="right_tool0", pose_stamped=pose, robot_state=state(given))
    assert solution_of(reply) == pytest.approx(given | {"torso": 1.0}, abs=1e-6)


def test_joint_constraints_choose_among_the_solutions(stack):
    constraints = near("left_shoulder", -1.0, 0.9)  # There the two arms cross.
    solution = solution_of(ik(stack, constraints=constraints, avoid_collisions=False))
    assert -1.9 <= solution["left_shoulder"] <= -0.1
    reached = ROBOT.link_poses(solution)["left_tool0"]
    np.testing.assert_allclose(reached, LEFT_POSES["left_tool0"], atol=1e-9)


@pytest.mark.parametrize(
    ("fields", "code", "reason"),
    [
        ({"group_name": "arm"}, Code.INVALID_GROUP_NAME, "right, left, relative"),
        ({"pose_stamped": stamped(rigid(None, [9, 0, 0]))}, Code.NO_IK_SOLUTION, "unreachable"),
        ({"ik_link_name": "gripper"}, Code.NO_IK_SOLUTION, "'gripper'"),
        ({"pose_stamped": stamped(np.eye(4), "map")}, Code.FRAME_TRANSFORM_FAILURE, "'map'"),
        ({"robot_state": state({"knee": 0.0})}, Code.INVALID_ROBOT_STATE, "'knee'"),
        ({"robot_state": state({"torso": math.nan})}, Code.INVALID_ROBOT_STATE, "torso"),
        ({"pose_stamped_vector": [PoseStamped()] * 2}, Code.INVALID_LINK_NAME, "2 poses but 0"),
        (
            {"pose_stamped_vector": [PoseStamped()] * 2, "ik_link_names": ["a", "b"]},
            Code.NO_IK_SOLUTION,
            "one tip",
        ),
        ({"constraints": near("torso", 0.0, 0.01)}, Code.NO_IK_SOLUTION, "torso"),
        ({"constraints": near("torso", 0.0, -1.0)}, Code.INVALID_GOAL_CONSTRAINTS, "nothing"),
        (
            {"constraints": Constraints(orientation_constraints=[OrientationConstraint()])},
            Code.INVALID_GOAL_CONSTRAINTS,
            "only joint_constraints",
        ),
    ],
)
def test_a_failure_has_moveits_code_our_reason_and_no_solution(stack, fields, code, reason):
    reply = ik(stack, **fields)
    assert_failure(reply, code, reason)
    assert not reply.solution.joint_state.name


def test_a_state_with_more_names_than_positions_is_ignored(stack):
    broken = RobotState(joint_state=JointState(name=["right_elbow", "torso"], position=[0.0]))
    assert solution_of(ik(stack, robot_state=broken)) == pytest.approx(HOME | LEFT, abs=1e-3)


def test_fk_gives_each_link_in_the_model_frame_stamped_now(stack):
    before = stack.node.get_clock().now().seconds_nanoseconds()[0]
    reply = fk(stack, ["left_tool0", "right_tool0"], LEFT)
    assert reply.error_code.val == Code.SUCCESS
    assert reply.fk_link_names == ["left_tool0", "right_tool0"]
    for link, pose in zip(reply.fk_link_names, reply.pose_stamped, strict=True):
        assert pose.header.frame_id == ROBOT.link_names[0] and pose.header.stamp.sec >= before
        np.testing.assert_allclose(pose_matrix(pose.pose), LEFT_POSES[link], atol=1e-3)


def test_fk_in_another_frame(stack):
    [pose] = fk(stack, ["left_tool0"], frame="right_tool0").pose_stamped
    relative = stack.call(SolveFK, "solve_fk", group="relative").pose
    assert pose.header.frame_id == "right_tool0"
    np.testing.assert_allclose(pose_matrix(pose.pose), pose_matrix(relative.pose), atol=1e-9)
    assert_failure(fk(stack, ["left_tool0"], frame="map"), Code.FRAME_TRANSFORM_FAILURE, "'map'")


def test_fk_omits_an_unknown_link_but_returns_the_others(stack):
    reply = fk(stack, ["nose", "left_tool0"])
    assert_failure(reply, Code.INVALID_LINK_NAME, "'nose'")
    assert (reply.fk_link_names, len(reply.pose_stamped)) == (["left_tool0"], 1)
    assert_failure(fk(stack, []), Code.INVALID_LINK_NAME, "empty")


numbers = st.floats() | st.sampled_from([0.0, 1.0, 0.3])
names = st.sampled_from(["", "left", "left_tool0", "base_link", "torso"]) | st.text("aé/ ")


@settings(max_examples=100)
@given(st.lists(numbers, min_size=9, max_size=9), st.lists(names, min_size=4, max_size=4))
def test_any_request_gets_a_code_that_is_no_internal_failure(stack, values, words):
    pose = Pose(
        position=Point(**dict(zip("xyz", values, strict=False))),
        orientation=Quaternion(**dict(zip("xyzw", values[3:], strict=False))),
    )
    link, frame, joint, constrained = words
    solved = ik(
        stack,
        ik_link_name=link if link in ROBOT.link_names else "",
        pose_stamped=PoseStamped(pose=pose),
        constraints=near("torso", *values[7:]) if constrained == "torso" else Constraints(),
    )
    placed = fk(stack, [link], {joint: values[0]}, frame)
    assert not {solved.error_code.val, placed.error_code.val} & {0, Code.FAILURE}
    assert solution_of(ik(stack))


def test_avoid_collisions_is_honoured(stack):
    pytest.importorskip("coal")
    ball = obstacle("ball", radius=0.2, xyz=LEFT_POSES["left_tool0"][:3, 3])
    assert stack.call(UpdateScene, "update_scene", add=[ball]).obstacles == ["ball"]
    refused, allowed = ik(stack), ik(stack, avoid_collisions=False)
    stack.call(UpdateScene, "update_scene", clear=True)
    assert refused.error_code.val == Code.NO_IK_SOLUTION
    assert "hits ball" in getattr(refused.error_code, "message", "hits ball")
    assert solution_of(allowed) and solution_of(ik(stack))


def test_the_services_can_be_left_to_a_move_group():
    with Client() as client:
        client.describe(ROBOT.urdf)
        client.start("kinematics", moveit_services=False)
        client.call(SolveFK, "solve_fk")
        offered = client.node.get_service_names_and_types_by_node("kinematics", client.namespace)
        assert not [name for name, _ in offered if "compute_" in name]


def test_pymoveit2_works_unchanged():
    pymoveit2 = pytest.importorskip("pymoveit2", reason="needs pip install pymoveit2")
    chain, joints = rk.load("elbow_6r").chain(), [0.3, -0.4, 0.5, 0.6, 0.7, -0.8]
    with Stack("elbow_6r", nodes="kinematics,encoder_emulator") as stack:
        arm = pymoveit2.MoveIt2(stack.node, list(chain.joint_names), "base_link", "tool0")
        stack.until(lambda: arm.joint_state, "joint states")
        asked = stack.until(lambda: arm.compute_fk_async(joints))
        stack.wait(asked)
        pose = arm.get_compute_fk_result(asked).pose
        np.testing.assert_allclose(pose_matrix(pose), chain.fk(joints), atol=1e-12)
        asked = stack.until(lambda: arm.compute_ik_async(pose.position, pose.orientation))
        stack.wait(asked)
        solution = arm.get_compute_ik_result(asked)
        np.testing.assert_allclose(chain.fk(solution.position), chain.fk(joints), atol=1e-9)


def test_an_arm_with_a_gripper_needs_no_config():
    arm = shipped("gripper_leaves").chain(tip="l6")
    pose = stamped(arm.fk(arm.ready))
    with Stack(SHIPPED / "gripper_leaves.urdf", nodes="kinematics") as client:
        solution = solution_of(
            ik(client, group_name="my_arm", ik_link_name="l6", pose_stamped=pose)
        )
        reached = arm.fk([solution[name] for name in arm.joint_names])
        np.testing.assert_allclose(reached, arm.fk(arm.ready), atol=1e-9)
        assert_failure(ik(client, group_name="my_arm"), Code.INVALID_GROUP_NAME, "my_arm")


def test_a_virtual_joint_is_accepted_at_rest_and_refused_when_moved(stack):
    given = RobotState()
    given.multi_dof_joint_state.joint_names = ["virtual_joint"]
    given.multi_dof_joint_state.transforms = [Transform()]
    assert solution_of(ik(stack, robot_state=given))
    given.multi_dof_joint_state.transforms[0].translation.x = 0.5
    assert_failure(ik(stack, robot_state=given), Code.INVALID_ROBOT_STATE, "'virtual_joint'")
