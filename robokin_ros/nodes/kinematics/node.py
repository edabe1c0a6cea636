"""The `kinematics` node: services for FK, IK, the Jacobian and the scene."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from robokin_ros.analysis.jacobian import analyse_jacobian
from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError, NotReadyError, RobokinError
from robokin_ros.jit import WHY_UNCOMPILED
from robokin_ros.msg import IKSolution
from robokin_ros.nodes.common.conversions import floats, to_pose
from robokin_ros.nodes.common.diagnostics import ERROR
from robokin_ros.nodes.common.robot_node import DESCRIPTION_TIMEOUT, RobotNode
from robokin_ros.nodes.common.scene_conversions import to_pairs
from robokin_ros.nodes.common.status import service_callback, status_named
from robokin_ros.nodes.common.timers import wall_timer
from robokin_ros.nodes.common.warm_up import warm_up_robot, warm_up_scenes
from robokin_ros.nodes.kinematics.scene_owner import SceneOwner
from robokin_ros.nodes.kinematics.service_thread import ServiceThread
from robokin_ros.robot import Robot
from robokin_ros.srv import (
    CheckCollision,
    GetConfiguration,
    GetJacobian,
    SolveFK,
    SolveIK,
    UpdateScene,
)

if TYPE_CHECKING:
    from robokin_ros.nodes.kinematics.frame_broadcaster import FrameBroadcaster

_JOINT_STATE_TIMEOUT = 1.5  # [s] to wait for joint states before advertising; none may ever come.


class KinematicsNode(RobotNode):
    """Offers its services once the robot is known and the kernels are loaded."""

    def __init__(self) -> None:
        super().__init__("kinematics")
        self._complaint = ""
        self.follow_joint_states()
        self.follow_semantics()
        self._scene = SceneOwner(self)
        self._broadcaster: FrameBroadcaster | None = None
        self._deadline = time.monotonic() + DESCRIPTION_TIMEOUT
        self._service_thread: ServiceThread | None = None
        self._advertise_timer = wall_timer(self, 0.02, self._advertise_when_due)

    @property
    def is_ready(self) -> bool:
        """Whether the services are advertised and know the robot."""
        return self.has_robot and self._service_thread is not None

    def on_robot(self, robot: Robot) -> None:
        """Load the kernels, so that the first request is as quick as any other."""
        for warning in robot.warnings:
            self.get_logger().warning(warning)
        if robot.config.frames:  # Only then is tf2_msgs needed.
            from robokin_ros.nodes.kinematics import frame_broadcaster

            self._broadcaster = self._broadcaster or frame_broadcaster.FrameBroadcaster(self)
            self._broadcaster.renew()
        self._scene.start()
        warm_up_robot(self.semantic_robot)
        warm_up_scenes(self._scene, self_by_default=False, paths=False)
        self._deadline = time.monotonic() + _JOINT_STATE_TIMEOUT

    def report_problems(self) -> None:
        """Also report why a check that is due cannot be made."""
        super().report_problems()
        if problem := self._complaint:
            self._complaint = ""
            self.complain_about_joint_states(problem)
        try:
            if self.has_robot:
                self._scene.policy.scene()
        except RobokinError as error:
            self.report(
                "scene", f"requests that need a collision check are refused: {error}", ERROR
            )

    def complain_about_joint_states(self, problem: str) -> None:
        """Report on the executor's thread, since the service thread may have read the message."""
        if threading.current_thread() is threading.main_thread():
            super().complain_about_joint_states(problem)
        else:
            self._complaint = problem

    def on_stop(self) -> None:
        """Stop the service thread."""
        if self._service_thread:
            self._service_thread.stop()

    def diagnostic_values(self) -> Mapping[str, object]:
        """Name the robot that the answers are about, and say whether the solvers are compiled."""
        solvers = {"solvers": WHY_UNCOMPILED or "compiled"}
        return {"robot": self.robot.name} | solvers if self.has_robot else solvers

    def _advertise_when_due(self) -> None:
        """Advertise once the robot and its state are known, or at the deadline, to say why not."""
        is_early = not self.has_robot or self.awaits_joint_states or self._scene.awaits_backup
        if is_early and time.monotonic() < self._deadline:
            return
        self.destroy_timer(self._advertise_timer)
        services = [
            (SolveFK, "solve_fk", self._solve_fk),
            (SolveIK, "solve_ik", self._solve_ik),
            (GetJacobian, "get_jacobian", self._get_jacobian),
            (GetConfiguration, "get_configuration", self._get_configuration),
            (UpdateScene, "update_scene", self._update_scene),
            (CheckCollision, "check_collision", self._check_collision),
        ]
        self._service_thread = ServiceThread(self, services)
        if find_spec("moveit_msgs"):
            from robokin_ros.nodes.kinematics.moveit_services import MoveItServices

            self._moveit = MoveItServices(self, self._scene)

    @service_callback
    def _solve_fk(self, request: Any, response: Any) -> None:
        chain = self.chain_of(request)
        joints = self._joints_of(chain, request)
        response.joint_names = list(chain.joint_names)
        response.pose.header.frame_id = chain.base
        response.pose.header.stamp = self.get_clock().now().to_msg()
        response.pose.pose = to_pose(chain.fk(joints))
        response.coordinates = floats(chain.coordinates(joints))
        response.coordinate_names = list(chain.kinematics.task.labels)

    @service_callback
    def _solve_ik(self, request: Any, response: Any) -> None:
        chain = self.chain_of(request)
        target = self.target_of(chain, request)
        if target is None:
            raise InputError("give a target, or a pose with its header.frame_id set")
        solve = chain.ik_nearest if request.nearest_only else chain.ik
        scene = self._scene.measured(self._scene.policy.scene())
        result = solve(target, self._seed_of(chain, request), scene=scene, **_ik_options(request))
        response.joint_names = list(chain.joint_names)
        response.complete = bool(result.complete)
        columns = result.q.tolist(), result.singular.tolist(), result.freedom.tolist()
        response.solutions = [
            IKSolution(joints=joints, singular=singular, freedom=freedom)
            for joints, singular, freedom in zip(*columns, strict=True)
        ]
        is_partial = result.distance or result.angle or result.hidden or result.colliding
        if is_partial or not response.solutions:
            response.status = status_named(result.status, result.message)
            response.closest = floats([] if result.closest is None else result.closest)
            response.distance, response.angle = result.distance, result.angle

    @service_callback
    def _get_configuration(self, request: Any, response: Any) -> None:
        chain = self.chain_of(request)
        measured = self.joint_states.positions
        pairs = zip(chain.joint_names, chain.home, strict=True)
        others = np.clip([measured.get(*pair) for pair in pairs], chain.lower, chain.upper)
        response.joint_names, response.names = list(chain.joint_names), chain.robot.pose_names
        response.joints = floats(chain.named(request.name, others))

    @service_callback
    def _get_jacobian(self, request: Any, response: Any) -> None:
        chain = self.chain_of(request)
        joints = self._joints_of(chain, request)
        analysis = analyse_jacobian(chain, joints, tip_axes=request.tip_axes)
        response.joint_names, response.row_names = list(chain.joint_names), list(analysis.row_names)
        response.jacobian, response.rows = floats(analysis.jacobian), len(analysis.jacobian)
        response.geometric_jacobian = floats(analysis.geometric)
        response.rank, response.singular = int(analysis.rank), bool(analysis.singular)
        response.singular_values = floats(analysis.singular_values)
        response.manipulability = float(analysis.manipulability)
        response.condition_number = float(analysis.condition_number)
        response.null_space = floats(analysis.null_space)
        response.range_space = floats(analysis.range_space)
        response.left_null_space = floats(analysis.left_null_space)
        response.redundancy = int(analysis.redundancy)
        response.pieper = chain.method.pieper is not None
        if request.velocity:
            feasible, joint_velocities, achieved = analysis.solve_velocity(request.velocity)
            response.feasible = bool(feasible)
            response.joint_velocities = floats(joint_velocities)
            response.achieved_velocity = floats(achieved)
            limited = chain.ik_velocity(joints, analysis.in_base_axes(request.velocity))
            response.status.message = limited.message
        if request.force:
            response.joint_efforts = floats(analysis.joint_efforts(request.force))
        if request.joint_velocities:
            response.jacobian_rate = floats(analysis.rate(request.joint_velocities))

    @service_callback
    def _update_scene(self, request: Any, response: Any) -> None:
        revision = self._scene.update(request)
        response.obstacles, response.revision = list(revision.settings.obstacles), revision.number

    @service_callback
    def _check_collision(self, request: Any, response: Any) -> None:
        chain, scene = self.chain_of(request), self._scene.policy.required_scene()
        joints, scene = self._joints_of(chain, request), self._scene.measured(scene)
        contacts, clearance = scene.contacts(chain, joints), scene.clearance(chain, joints)
        response.joint_names, response.contacts = list(chain.joint_names), to_pairs(contacts)
        response.clearance = float(clearance.distance)
        (response.nearest,) = to_pairs([clearance.pair or [""]])
        if contacts:
            response.status = status_named("in_collision", scene.describe(contacts))
        else:
            response.status.message = scene.warning

    def _joints_of(self, chain: Chain, request: Any) -> FloatArray:
        if request.joints:
            return np.array(request.joints)
        return self.joint_states.get(chain.joint_names)

    def _seed_of(self, chain: Chain, request: Any) -> FloatArray | None:
        """Return the request's seed, else the current state, else None: IK does not need one."""
        if request.seed:
            return np.array(request.seed)
        with suppress(NotReadyError):
            return self.joint_states.get(chain.joint_names)
        return None


def _ik_options(request: Any) -> dict[str, Any]:
    """Return the options that a request sets; a zero leaves the library's default."""
    names = ("ignore_limits", "position_tolerance", "orientation_tolerance")
    return {name: value for name in names if (value := getattr(request, name))}
