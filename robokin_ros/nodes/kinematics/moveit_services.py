"""MoveIt's `compute_ik` and `compute_fk`, for clients that were written for move_group."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from moveit_msgs.msg import Constraints, MoveItErrorCodes, PositionIKRequest, RobotState
from moveit_msgs.srv import GetPositionFK, GetPositionIK
from sensor_msgs.msg import JointState, MultiDOFJointState
from std_msgs.msg import Header

from robokin_ros.arrays import FloatArray, as_number
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError, RobokinError
from robokin_ros.geometry.transforms import invert
from robokin_ros.model.limbs.names import is_arm
from robokin_ros.model.tree import MULTI_DOF_KINDS
from robokin_ros.nodes.common.conversions import floats, from_pose, to_pose
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.shared_scene import SharedScene
from robokin_ros.nodes.common.status import status_of
from robokin_ros.wording import shorten, unknown

Code = MoveItErrorCodes
_DEFAULT_GROUP_NAMES = ("arm", "manipulator")  # The default chain, if the config names no group.
_NO_MOTION = 1e-9  # [m], and of a quaternion's vector part.


class _MoveItError(RobokinError):
    """Ends a request with one of MoveIt's codes."""

    def __init__(self, code: int, reason: str) -> None:
        super().__init__(reason)
        self.code = code


@contextmanager
def _failing_with(code: int) -> Iterator[None]:
    """Give this MoveIt code to any RobokinError that is raised inside."""
    try:
        yield
    except RobokinError as error:
        raise _MoveItError(code, str(error)) from None


class MoveItServices:
    """Adds the two services to a node. A group of the config stands for a planning group."""

    def __init__(self, node: RobotNode, scene: SharedScene) -> None:
        self._node, self._scene = node, scene
        if node.parameter(
            "moveit_services", True, "Offer compute_ik and compute_fk; false beside a move_group."
        ):
            node.create_service(GetPositionIK, "compute_ik", partial(self._answer, self._ik))
            node.create_service(GetPositionFK, "compute_fk", partial(self._answer, self._fk))

    def _answer(self, fill: Callable[[Any, Any], None], request: Any, response: Any) -> Any:
        code, reason = Code.SUCCESS, ""
        try:
            self._node.take_joint_states()
            fill(request, response)
        except _MoveItError as error:
            code, reason = error.code, str(error)
        except Exception as error:
            code, reason = Code.FAILURE, status_of(error).message
        response.error_code.val = code
        if hasattr(response.error_code, "message"):  # Humble has only the number.
            response.error_code.message, response.error_code.source = reason, "robokin_ros"
        elif reason:
            self._node.report("moveit", reason)
        return response

    def _fk(self, request: GetPositionFK.Request, response: GetPositionFK.Response) -> None:
        tree = self._node.robot.tree
        if not request.fk_link_names:
            raise _MoveItError(Code.INVALID_LINK_NAME, "fk_link_names is empty; name a link")
        poses = tree.link_poses(self._state(request.robot_state))
        header = self._header(request.header.frame_id or tree.root)
        links = [link for link in request.fk_link_names if link in poses]
        in_frame = {
            link: to_pose(invert(self._frame_in_root(header.frame_id, link, poses)) @ poses[link])
            for link in set(links)
        }
        response.fk_link_names = links
        response.pose_stamped = [PoseStamped(header=header, pose=in_frame[link]) for link in links]
        for link in request.fk_link_names:
            if link not in poses:
                raise _MoveItError(Code.INVALID_LINK_NAME, unknown("link", link, poses))

    def _ik(self, request: GetPositionIK.Request, response: GetPositionIK.Response) -> None:
        query, robot = request.ik_request, self._node.semantic_robot
        link, stamped = _single_target(query)
        # A maker's name for the arm does not tell its tip, so the request must.
        is_default = query.group_name in _DEFAULT_GROUP_NAMES or (link and is_arm(query.group_name))
        if robot.config.groups or query.group_name in robot.chain_choice.groups:
            is_default = False
        with _failing_with(Code.INVALID_GROUP_NAME):
            group = robot.chain(group=None if is_default else query.group_name)
        state = self._state(query.robot_state)
        poses = robot.tree.link_poses(state)
        frame = self._frame_in_root(stamped.header.frame_id or robot.tree.root, group.base, poses)
        with _failing_with(Code.INVALID_GOAL_CONSTRAINTS):
            limits = _constrained_limits(group, query.constraints)
        scene = self._scene.policy.scene(self_by_default=True) if query.avoid_collisions else None
        with _failing_with(Code.NO_IK_SOLUTION):
            chain = _chain_to(link, group, limits, state)
            target = invert(poses[chain.base]) @ frame @ from_pose(stamped.pose)
            seed = [state[name] for name in chain.joint_names]
            result = chain.ik_nearest(target, seed, scene=scene and scene.with_joints(state))
        if not len(result.q):
            raise _MoveItError(Code.NO_IK_SOLUTION, f"{result.status}: {result.message}")
        solved = dict(zip(chain.joint_names, result.q[0], strict=True))
        solution = robot.tree.with_mimics(state | solved)
        response.solution.joint_state = JointState(
            header=self._header(robot.tree.root),
            name=list(solution),
            position=floats(list(solution.values())),
        )

    def _state(self, given: RobotState) -> dict[str, float]:
        """Return every joint's value: as given, else as last received, else its home."""
        with _failing_with(Code.INVALID_ROBOT_STATE):
            _require_identities(given.multi_dof_joint_state)
        robot, received = self._node.robot, self._node.joint_states.positions
        homes = zip(robot.joint_names, robot.home.tolist(), strict=True)
        state = {name: received.get(name, home) for name, home in homes}
        names, positions = given.joint_state.name, given.joint_state.position
        if len(names) != len(positions):
            counts = f"{len(names)} names but {len(positions)} positions"
            self._node.report("moveit", f"ignoring a robot_state that has {counts}")
            return state
        with _failing_with(Code.INVALID_ROBOT_STATE):
            for name, position in zip(names, positions, strict=True):
                if name in state:
                    state[name] = as_number(position, f"the position of {name}")
                elif name not in robot.tree.joints:  # A mimic joint follows its source.
                    raise InputError(unknown("joint", name, state))
        return state

    def _frame_in_root(self, frame: str, link: str, poses: Mapping[str, FloatArray]) -> FloatArray:
        """Return the 4x4 pose of a frame in the root, given the links' `poses` in the root.

        As in MoveIt, the request's joint values do not move the frame. It is looked up at the
        current state, from the root or from the last floating or planar joint above `link`.
        """
        robot = self._node.robot
        multi_dof = [joint for joint in robot.tree.joints_to(link) if joint.kind in MULTI_DOF_KINDS]
        body = multi_dof[-1].child if multi_dof else robot.tree.root
        with _failing_with(Code.FRAME_TRANSFORM_FAILURE):
            return poses[body] @ self._node.frames.lookup(robot, body, frame)

    def _header(self, frame: str) -> Header:
        return Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)


def _require_identities(state: MultiDOFJointState) -> None:
    """MoveIt's clients send a virtual joint even for a robot that is bolted down."""
    for index, transform in enumerate(state.transforms):
        offset, turn = transform.translation, transform.rotation
        if not math.hypot(offset.x, offset.y, offset.z, turn.x, turn.y, turn.z) < _NO_MOTION:
            name = "".join(state.joint_names[index : index + 1])
            raise InputError(
                f"multi_dof_joint_state moves the joint {shorten(name)!r}, which is not "
                "supported; give the pose in a link of the robot, or in a frame of TF"
            )


def _single_target(query: PositionIKRequest) -> tuple[str, PoseStamped]:
    """Return the link and its pose. The request's lists take precedence over its single fields."""
    links, poses = query.ik_link_names, query.pose_stamped_vector
    if not poses:
        return query.ik_link_name, query.pose_stamped
    if len(poses) == 1:
        return links[0] if links else "", poses[0]
    if len(links) != len(poses):
        raise _MoveItError(
            Code.INVALID_LINK_NAME, f"there are {len(poses)} poses but {len(links)} ik_link_names"
        )
    raise _MoveItError(
        Code.NO_IK_SOLUTION, f"there are {len(poses)} poses, but a group is one chain with one tip"
    )


def _constrained_limits(group: Chain, constraints: Constraints) -> dict[str, tuple[float, float]]:
    """Return the limits of the joints that have constraints, narrowed to meet them."""
    for kind in ("position_constraints", "orientation_constraints", "visibility_constraints"):
        if getattr(constraints, kind):
            raise InputError(f"{kind} are given, but only joint_constraints are supported")
    limits: dict[str, tuple[float, float]] = {}
    for constraint in constraints.joint_constraints:
        name = constraint.joint_name
        if name not in group.joint_names:
            raise InputError(unknown("constrained joint", name, group.joint_names))
        joint = group.robot.tree.joints[name]
        lower, upper = limits.get(name, (joint.lower, joint.upper))
        low = constraint.position - constraint.tolerance_below
        high = constraint.position + constraint.tolerance_above
        if math.isnan(low) or math.isnan(high) or max(lower, low) > min(upper, high):
            raise InputError(
                f"{shorten(name)} is constrained to [{low:g}, {high:g}], "
                f"which leaves nothing of [{lower:g}, {upper:g}]"
            )
        limits[name] = (max(lower, low), min(upper, high))
    return limits


def _chain_to(
    link: str, group: Chain, limits: Mapping[str, tuple[float, float]], state: Mapping[str, float]
) -> Chain:
    """Return the chain from the group's base to a link, in which only the group's joints move."""
    robot = group.robot
    chain = partial(robot.chain, base=group.base, tip=link or group.tip, task=group.task)
    joints = [robot.tree.joints[name] for name in chain().joint_names]
    locks = {
        joint.name: min(max(state[joint.name], joint.lower), joint.upper)
        for joint in joints
        if joint.name not in group.joint_names
    }
    narrowed = {joint.name: limits[joint.name] for joint in joints if joint.name in limits}
    return chain(lock=locks or None, limits=narrowed or None)
