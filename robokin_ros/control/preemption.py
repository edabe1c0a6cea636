"""Preemption: planning a motion that takes over smoothly from the active command."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.control.command import Command, JointMotion
from robokin_ros.control.stop import brake, move_gently
from robokin_ros.errors import PlanningError, RobokinError
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.trajectory.trajectory import Trajectory

_ROUNDING = 1e-9  # [rad or m, or per second]; all that a plan leaves at a limit or at a stop

# Plans from the (joints,) positions, velocities and accelerations of all the robot's joints.
Planner = Callable[[FloatArray, FloatArray, FloatArray], Trajectory]


@dataclass(frozen=True, eq=False)
class Handover:
    """The point from which a new motion continues. Any thread may plan from it.

    Attributes:
        command: The active command.
        time: When to take over [s], on that command's clock.
        limits: Those of all the robot's joints.
        offset: (joints,) the full turns [rad] by which a command differs from what users read.
        revision: That of the command, by which a plan is known to be out of date.
    """

    command: Command
    time: float
    limits: Limits
    offset: FloatArray
    revision: int = 0

    @property
    def is_moving(self) -> bool:
        """Whether the active command is still under way then."""
        return self.time < self.command.end


@dataclass(frozen=True, eq=False)
class Preemption:
    """A new command, and the planned trajectory within it.

    Attributes:
        joints: The indices of the trajectory's joints among all the robot's.
        delay: From the start of the command to that of the trajectory [s]; the time for braking.
    """

    handover: Handover
    command: Command
    trajectory: Trajectory
    joints: IntArray
    delay: float


def preempt(handover: Handover, planner: Planner, speed: float, *, from_rest: bool) -> Preemption:
    """Continue from the commanded state at the handover. Joints not in the plan brake.

    Where the limits leave no direct way, or the planner cannot start in motion, the robot brakes
    first and starts from rest.

    Args:
        handover: Where and when to take over.
        planner: Plans the new motion.
        speed: The fraction of full speed that the planner keeps to.
        from_rest: Always brake first.

    Raises:
        PlanningError: The motion is impossible from rest too.
    """
    braking = handover.command.braking(handover.time, handover.limits)
    position, velocity, acceleration = handover.command.state_at(handover.time)
    if velocity.any() and not from_rest:
        with suppress(RobokinError):  # One that is not due to the motion is raised again below.
            trajectory = planner(_inside(position, handover), velocity, acceleration)
            joints = handover.limits.indices(trajectory.joint_names)
            if handover.limits.excess(position)[joints].max() <= _ROUNDING:
                return _with_trajectory(handover, braking, trajectory, 0.0)
    delay = max((motion.spline.duration for motion in braking.motions), default=0.0)
    rest, _, _ = braking.state_at(np.inf)
    return _with_trajectory(
        handover, braking, plan_from_rest(handover, rest, planner, speed), delay
    )


def plan_from_rest(
    handover: Handover, position: FloatArray, planner: Planner, speed: float
) -> Trajectory:
    """Plan from a (joints,) command. A joint beyond a limit first returns gently to that limit."""
    inside = _inside(position, handover)
    trajectory = planner(inside, np.zeros_like(position), np.zeros_like(position))
    joints = handover.limits.indices(trajectory.joint_names)
    if handover.limits.excess(position)[joints].max() <= _ROUNDING:
        return trajectory
    start, limits = (position - handover.offset)[joints], handover.limits.subset(joints)
    back = move_gently(start, inside[joints], limits, speed)
    delay = back.duration
    knots = np.array([0.0, delay, delay + trajectory.duration])
    spline = Spline.concatenate([back, trajectory.spline], knots)
    times, shortest = trajectory.waypoint_times + delay, trajectory.shortest_duration + delay
    return Trajectory(trajectory.chain, spline, times, shortest)


def _inside(position: FloatArray, handover: Handover) -> FloatArray:
    """Return a command as a planner takes it: within the limits, and as users read the joints."""
    return position.clip(handover.limits.lower, handover.limits.upper) - handover.offset


def _with_trajectory(
    handover: Handover, braking: Command, trajectory: Trajectory, delay: float
) -> Preemption:
    """Add the trajectory to a braking command, followed by a stop if it ends with a velocity."""
    joints = handover.limits.indices(trajectory.joint_names)
    spline = trajectory.spline.shifted(handover.offset[joints])
    motions = [JointMotion(joints, spline, delay, trajectory.times)]
    position, velocity, _ = spline.state_at(trajectory.duration)
    if np.abs(velocity).max() > _ROUNDING:
        own_limits = handover.limits.subset(joints)
        stop = brake(position, velocity, own_limits)
        if violation := own_limits.rate_violation(stop):
            message = f"the last waypoint leaves no room to stop: {violation.text}"
            raise PlanningError(message, "out_of_limits")
        motions.append(JointMotion(joints, stop, delay + trajectory.duration))
    return Preemption(handover, braking.with_motions(*motions), trajectory, joints, delay)
