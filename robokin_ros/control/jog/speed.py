"""How fast a jog may go, so that it can still stop on its path before a limit or a singularity."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.chain import Chain
from robokin_ros.control.jog.inputs import JogInput
from robokin_ros.control.stop import GENTLE
from robokin_ros.kinematics.serial_chain import RANK_THRESHOLD
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.wording import join_with_and

STEP = 0.02  # [s] for which the joints' accelerations are constant
# Of the acceleration limits, for slowing down and again for the bends of the path in joint space.
# The rest is for what these first-order estimates miss.
_SHARE = 0.35
_AT_LIMIT = 1e-7  # [rad or m]; the approach ends here
_PROBE = 1e-6  # In the joints' units: the step of a finite difference.
_STEADY = 0.05  # Of a singular value. If it falls by less for a unit of joint motion, it is steady.
_NEAR = 3.0  # Times the least regular singular value; within this, a singularity is the cause.
_SINGULARITY = "the arm is near a singularity; jog another way, or jog its joints"


class Aim(NamedTuple):
    """Joint velocities to head for, the share of the input that they achieve, and why not all."""

    velocity: FloatArray
    scale: float
    reason: str


@dataclass(frozen=True, eq=False)
class Room:
    """What the limits leave to some joints, from their (joints,) state at the start of a step."""

    limits: Limits
    position: FloatArray
    velocity: FloatArray

    @cached_property
    def speeds(self) -> FloatArray:
        """The velocity limits. A joint that is beyond a position limit returns gently."""
        limits = self.limits
        return limits.velocity * np.where(limits.excess(self.position) > _AT_LIMIT, GENTLE, 1.0)

    def bounds(self, deceleration: FloatArray) -> FloatArray:
        """Return the (2, joints) velocities at the step's end, from which joints stop in time.

        A stop takes whole steps, so from a speed v it needs up to v² / 2a + v STEP / 2.
        """
        change = deceleration * STEP
        speeds = np.sqrt(change**2 + 2 * deceleration * self.distances) - change
        return np.minimum(speeds, self.speeds) * [[-1.0], [1.0]]

    @cached_property
    def distances(self) -> FloatArray:
        """The (2, joints) distances from the limits, if the step were to end at rest."""
        coasted = self.position + self.velocity * STEP / 2
        distances = np.array([coasted - self.limits.lower, self.limits.upper - coasted])
        return np.where(distances > _AT_LIMIT, distances, 0.0)


def aim_joints(velocity: FloatArray, room: Room) -> Aim:
    """Scale (joints,) velocities to their limits, and slow them before the position limits.

    The joints must stop together to keep the direction. So one that nears its limit has to begin
    as early as the slowest of them to stop.
    """
    if not velocity.any():
        return Aim(velocity, 0.0, "")
    speed = np.abs(velocity)
    together = speed / stop_time(velocity, room.limits)
    lowest, highest = room.bounds(np.where(together > 0, together, 1.0))
    allowed = np.where(velocity > 0, highest, -lowest)
    shares = np.divide(allowed, speed, out=np.ones_like(speed), where=allowed < speed)
    joint = int(shares.argmin())
    scale, name = float(shares[joint]), room.limits.names[joint]
    reason = f"{name} is at its velocity limit" if scale < 1 else ""
    if scale < 1 and allowed[joint] < room.speeds[joint]:
        end = "upper" if velocity[joint] > 0 else "lower"
        reason = f"{name} {'is near' if scale else 'has reached'} its {end} position limit"
    return Aim(scale * velocity, scale, reason)


class TipJog:
    """The joint velocities of a twist, at the (n,) position where a step is expected to end.

    A redundant chain uses its null space only to hold joints that have reached their limits.
    Anything more would bend its path in joint space too sharply to stop on it.

    Attributes:
        jacobian: The task Jacobian there.
        velocity: The twist, in the same rows.
    """

    def __init__(self, chain: Chain, wanted: JogInput, position: FloatArray, room: Room) -> None:
        self._solver, self._serial = chain.velocity_solver, chain.kinematics
        self._wanted, self._position, self._room = wanted, position, room
        self.jacobian, self.velocity = self._in_task_rows(position)
        self._bounds = np.where(room.distances > 0, [[-np.inf], [np.inf]], 0.0)
        solution = self._solver.solve(self.jacobian, self.velocity, self._bounds)
        self._is_possible, self._exact, self._sides = solution
        held, rank = (self._exact == self._bounds).any(axis=0), self._solver.rank
        self._held = held & (len(held) - held.sum() >= rank)
        left, values, right = np.linalg.svd(self._scaled(self.jacobian), full_matrices=False)
        self._left, self._values, self._right = left[:, :rank], values[:rank], right[:rank]

    def to_joints(self, change: FloatArray, *, where_regular: bool = False) -> FloatArray:
        """Apply the pseudoinverse, if asked only in the directions in which the tip moves well."""
        serial = self._serial
        weakest = self._solver.near_singular / 2 if where_regular else RANK_THRESHOLD
        values = np.where(self._values > weakest, self._values, np.inf)
        return serial.task_scale * change @ self._left / values @ self._right * serial.joint_scale

    def aim(self) -> Aim:
        """Return what to head for."""
        exact, limits = self._exact, self._room.limits
        if not exact.any():
            return Aim(exact, 0.0, self._why_still())
        if self._held.any() and self._values[-1] < self._solver.near_singular:
            return Aim(np.zeros_like(exact), 0.0, _at_limits(self._room, self._held))
        _, scale, reason = aim_joints(exact, self._room)
        # The path bends in joint space, as the Jacobian and a twist in the tip's axes change.
        time = _PROBE / np.abs(exact / self._serial.joint_scale).max()
        jacobian, velocity = self._in_task_rows(self._position + exact * time)
        later = self._solver.solve(jacobian, velocity, self._bounds)[1]
        needed = np.abs(later - exact) / time / limits.acceleration
        for_bend = float(np.sqrt(_SHARE / max(needed.max(), _SHARE)))
        for_singularity = self._before_singularity(jacobian - self.jacobian, time)
        is_near = self._values[-1] < _NEAR * self._solver.near_singular
        if for_singularity < min(scale, for_bend) or (is_near and for_bend < scale):
            # It may be singular only for want of the joints that are held.
            reason = _at_limits(self._room, self._held) or _SINGULARITY
        elif for_bend < scale:
            reason = f"{limits.names[needed.argmax()]} is near its acceleration limit"
        scale = min(scale, for_bend, for_singularity)
        return Aim(scale * exact, scale, reason)

    def _before_singularity(self, change: FloatArray, time: float) -> float:
        """Return the scale from which the jog can stop while every singular value is regular.

        At full speed, the Jacobian has this change within this time [s]. A motion that leads
        away from a singularity is not slowed.
        """
        falls = -np.einsum("ik,ij,kj->k", self._left, self._scaled(change), self._right)
        approaches = (falls > _STEADY * _PROBE * self._values) & (self._values > RANK_THRESHOLD)
        margins = (self._values - self._solver.near_singular).clip(0)[approaches]
        while_stopping = falls[approaches] / time * stop_time(self._exact, self._room.limits) / 2
        return float(np.sqrt(margins / while_stopping).min(initial=1.0))

    def _why_still(self) -> str:
        if self._sides.any():
            return _at_limits(self._room, self._sides != 0)
        if not self._is_possible:
            reason = self._solver.why_impossible(self._position, self.velocity)
            return reason + "; jog its joints first" * ("singularity" in reason)
        reason = f"the task {self._serial.task.name!r} has no coordinate in this direction"
        return reason if self._wanted.moves else ""

    def _in_task_rows(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        serial, twist = self._serial, self._wanted.velocity
        pose = serial.poses(position)
        if self._wanted.in_tip_axes:
            twist = (twist.reshape(2, 3) @ pose[:3, :3].T).ravel()
        to_task = serial.task.rows(np.eye(6), pose)
        return to_task @ serial.jacobians(position), to_task @ twist

    def _scaled(self, jacobian: FloatArray) -> FloatArray:
        """Return a dimensionless Jacobian, without the joints that are held."""
        serial = self._serial
        return serial.task_scale[:, None] * jacobian * (serial.joint_scale * ~self._held)


def _at_limits(room: Room, joints: BoolArray) -> str:
    ends = np.where(room.distances[0] < room.distances[1], "lower", "upper")
    pairs = compress(zip(room.limits.names, ends, strict=True), joints)
    return join_with_and(f"{name} has reached its {end} position limit" for name, end in pairs)


def stop_time(velocity: FloatArray, limits: Limits) -> float:
    """Return how long [s] a jog takes to stop from (joints,) velocities."""
    return float(np.abs(velocity / limits.acceleration).max()) / _SHARE
