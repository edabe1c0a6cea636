"""Reading a `Move` goal, and planning it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from robokin_ros.action import Move
from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.collision.scene import Scene
from robokin_ros.control.obstacles import why_blocked
from robokin_ros.control.preemption import Handover, Preemption, plan_from_rest, preempt
from robokin_ros.errors import InputError, PlanningError
from robokin_ros.nodes.common.conversions import floats
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.trajectory_conversions import to_joint_trajectory
from robokin_ros.trajectory import Trajectory, Waypoint, plan
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.request import check_count, waypoint_name
from robokin_ros.trajectory.waypoint import has_free_path

_AT_LOCKED_VALUE = 1e-3  # [rad or m]


@dataclass(frozen=True, eq=False)
class MoveRequest:
    """A goal in the library's terms. Everything here may run on any thread.

    Attributes:
        action: The type of the goal. A subclass reads another that has the same chain and start.
        settings: Keywords of `plan`.
    """

    action: ClassVar[Any] = Move
    goal: Any
    chain: Chain
    waypoints: list[Waypoint]
    settings: dict[str, Any]

    @classmethod
    def read(cls, node: RobotNode, goal: Any) -> "MoveRequest":
        """Look up the goal's chain and frames."""
        chain = node.chain_of(goal)
        if goal.start and not goal.plan_only:
            raise InputError("start is only for plan_only; a move starts where the robot is")
        waypoints, settings = cls.read_motion(node, chain, goal)
        settings["limit_efforts"] = node.get_parameter("limit_efforts").value
        settings["time_limit"] = node.get_parameter("time_limit").value
        return cls(goal, chain, waypoints, settings)

    @staticmethod
    def read_motion(
        node: RobotNode, chain: Chain, goal: Any
    ) -> tuple[list[Waypoint], dict[str, Any]]:
        """Return the goal's waypoints, and the keywords of `plan`."""
        check_count(len(goal.waypoints), goal.path)
        waypoints = [_read_waypoint(node, chain, *each) for each in enumerate(goal.waypoints, 1)]
        return waypoints, given_fields(goal, ("profile", "path", "duration", "speed"))

    @staticmethod
    def name_waypoint(goal: Any, result: Any, number: int) -> None:
        """Say in a result which waypoint it is about, or 0. `Move` has no field for that."""

    @property
    def has_free_path(self) -> bool:
        """Whether the goal asks for a way round the obstacles."""
        return has_free_path(self.waypoints, self.settings.get("path"))

    def among(self, scene: Scene | None) -> "MoveRequest":
        """Return the request that must be free in a scene."""
        return replace(self, settings={**self.settings, "scene": scene})

    def preempt(self, handover: Handover) -> Preemption:
        """Plan the motion that takes over from the active command."""
        from_rest, scene = bool(self.chain.locked), self.settings.get("scene")
        found = preempt(handover, self._plan_from_robot, self._speed, from_rest=from_rest)
        # The planner has not seen the stops and the return from beyond a limit.
        if scene and (reason := why_blocked(scene, found.command, handover.time)):
            raise PlanningError(f"before or after the planned motion, {reason}", "in_collision")
        return found

    def preview(self, handover: Handover) -> Trajectory:
        """Plan as if the robot rested where it is commanded to be."""
        position = handover.command.state_at(handover.time)[0]
        return plan_from_rest(handover, position, self._plan_from_robot, self._speed)

    def plan(self, start: Any, chain: Chain | None = None) -> Trajectory:
        """Plan from a start given for the chain's joints."""
        return plan(chain or self.chain, self.waypoints, start=start, **self.settings)

    def result_of(self, trajectory: Trajectory) -> Any:
        """Return a result that lacks only its status."""
        names, times = trajectory.joint_names, trajectory.times
        return self.action.Result(
            trajectory=to_joint_trajectory(names, times, trajectory.sample),
            waypoint_times=floats(trajectory.waypoint_times),
            shortest_duration=float(trajectory.shortest_duration),
        )

    def feedback(self, number: int, **fields: Any) -> Any:
        """Return the feedback on the way to the waypoint of that number."""
        return Move.Feedback(**fields)

    @property
    def _speed(self) -> float:
        return float(self.goal.speed or 1.0)

    def _plan_from_robot(
        self, positions: FloatArray, velocities: FloatArray, accelerations: FloatArray
    ) -> Trajectory:
        """Plan from the state of all the robot's joints."""
        joints = Limits.of(self.chain.robot).indices(self.chain.joint_names)
        start = Waypoint(positions[joints], velocities=velocities[joints])
        if self.settings.get("profile") == "jerk_limited":  # The others let the acceleration jump.
            start = replace(start, accelerations=accelerations[joints])
        return self.plan(start, None if self.goal.plan_only else self._chain_locked_at(positions))

    def _chain_locked_at(self, positions: FloatArray) -> Chain:
        """Return the chain with its locked joints exactly where they are commanded to be."""
        chain, names = self.chain, self.chain.robot.joint_names
        held = {name: float(positions[names.index(name)]) for name in chain.locked}
        for name, value in chain.locked.items() if self.goal.locked_values else ():
            if abs(value - held[name]) > _AT_LOCKED_VALUE:
                raise InputError(
                    f"{name} is to be locked at {value:g} but stands at {held[name]:g}; "
                    "move it there first, or leave locked_values empty"
                )
        if not held:
            return chain
        anywhere = dict.fromkeys(held, (-math.inf, math.inf))  # One may stand beyond its limit.
        return chain.robot.chain(
            base=chain.base, tip=chain.tip, task=chain.task, lock=held, limits=anywhere
        )


def given_fields(message: Any, names: Iterable[str]) -> dict[str, Any]:
    """Return those of a message's fields that are neither empty nor 0."""
    return {name: value for name in names if (value := getattr(message, name))}


def _read_waypoint(node: RobotNode, chain: Chain, number: int, message: Any) -> Waypoint:
    try:
        target = node.target_of(chain, message)
    except InputError as error:
        raise InputError(f"{waypoint_name(number)}: {error}") from None
    if bool(message.joints) == (target is not None):
        raise InputError(
            f"{waypoint_name(number)} needs exactly one of joints, target and pose; "
            "a pose counts only when its header.frame_id is set"
        )
    return Waypoint(
        message.joints or None,
        target,
        message.velocities or None,
        message.accelerations or None,
        message.time,
    )
