"""Integrates a jog in steps of constant acceleration, each within all the joints' limits."""

from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.control.jog.inputs import JogInput
from robokin_ros.control.jog.obstacles import Surroundings
from robokin_ros.control.jog.speed import STEP, Room, TipJog, aim_joints
from robokin_ros.trajectory.motion_limits import Limits

_GAIN = 5.0  # [1/s] at which the tip returns to its path
_CORRECTABLE = 0.05  # Of a step's largest change of velocity. A larger miss leaves the path.


class Path(NamedTuple):
    """Where a chain's tip should be, in the rows of its task.

    Attributes:
        velocity: The share of the twist that has been reached.
        error: The integral of that velocity, less the tip's true motion.
    """

    chain: Chain
    velocity: FloatArray
    error: FloatArray


class JogState(NamedTuple):
    """All the robot's joints at the end of a step, and why the jog was slowed in it, if it was."""

    position: FloatArray
    velocity: FloatArray
    acceleration: FloatArray
    reason: str = ""
    path: Path | None = None


def advance(state: JogState, wanted: JogInput, limits: Limits, own: Limits) -> JogState:
    """Return the state one step later. `own` are the limits of the input's joints.

    Among obstacles, a stop is free from every state. Where it would not be, the arm brakes.
    """
    scene = wanted.scene
    near = Surroundings(scene, limits, state.position, state.velocity) if scene else None
    end = _advance(state, wanted, limits, own, near)
    if near and (reason := near.why_unsafe(end.position, end.velocity)):
        change = limits.acceleration * STEP
        reachable = np.array([state.velocity - change, state.velocity + change])
        return _straight_towards(np.zeros_like(change), state, reachable, limits, reason)
    return end


def _advance(
    state: JogState, wanted: JogInput, limits: Limits, own: Limits, near: Surroundings | None
) -> JogState:
    joints, aim = wanted.joints, np.zeros_like(state.velocity)
    room = Room(own, state.position[joints], state.velocity[joints])
    bounds = Room(limits, state.position, state.velocity).bounds(limits.acceleration)
    change = limits.acceleration * STEP
    reachable = bounds.clip(state.velocity - change, state.velocity + change)
    if not wanted.chain:
        aim[joints], _, reason = aim_joints(wanted.velocity, room)
        allowed, cause = near.share_of(aim) if near else (1.0, "")
        return _straight_towards(allowed * aim, state, reachable, limits, cause or reason)

    path = _path_of(state, wanted, wanted.chain)
    expected = state.position + STEP * (state.velocity + state.acceleration * STEP / 2)
    tip = TipJog(wanted.chain, wanted, expected[joints], room)
    aim[joints], scale, reason = tip.aim()
    allowed, cause = near.share_of(aim) if near else (1.0, "")
    aim, scale, reason = allowed * aim, allowed * scale, cause or reason
    # This is closed-loop inverse kinematics: Siciliano et al., Robotics, Springer, 2009, 3.7.
    correction = tip.to_joints(_GAIN * path.error, where_regular=True)
    aim[joints] += correction * (scale > 0)
    steady = state.velocity.copy()  # What would keep the tip's velocity as it is.
    steady[joints] += tip.to_joints(path.velocity - tip.jacobian @ steady[joints])
    steady[joints] += correction * state.velocity.any()
    aim = aim.clip(*bounds)
    share = _share_within(steady, aim, reachable)
    velocity = aim if share == 1 else steady + share * (aim - steady)
    if (np.abs(velocity - velocity.clip(*reachable)) > _CORRECTABLE * change).any():
        return _straight_towards(aim, state, reachable, limits, reason)
    end = _ending_with(velocity.clip(*reachable), state, limits, reason)
    reached = (1 - share) * path.velocity + share * scale * tip.velocity
    error = path.error + (path.velocity + reached) * STEP / 2 - _travel(state, end, wanted, path)
    return end._replace(path=Path(path.chain, reached, error))


def _path_of(state: JogState, wanted: JogInput, chain: Chain) -> Path:
    """Return the path that the tip follows, or else one that begins here."""
    if state.path and state.path.chain is chain:
        return state.path
    jacobian = chain.kinematics.task_jacobians(state.position[wanted.joints])
    return Path(chain, jacobian @ state.velocity[wanted.joints], np.zeros(len(jacobian)))


def _travel(start: JogState, end: JogState, wanted: JogInput, path: Path) -> FloatArray:
    """Return the tip's motion within a step, by Simpson's rule."""
    times = np.array([[0.0], [STEP / 2], [STEP]])
    velocities = start.velocity + end.acceleration * times
    positions = start.position + (start.velocity + velocities) / 2 * times
    jacobians = path.chain.kinematics.task_jacobians(positions[:, wanted.joints])
    rates = np.einsum("kij,kj->ki", jacobians, velocities[:, wanted.joints])
    return np.array([1.0, 4.0, 1.0]) @ rates * STEP / 6


def _share_within(start: FloatArray, aim: FloatArray, bounds: FloatArray) -> float:
    """Return how much of the way from one velocity to another is possible within the bounds."""
    way, nearest = aim - start, aim.clip(*bounds)
    is_cut = (aim - nearest) * way > 0
    return max(float(((nearest - start)[is_cut] / way[is_cut]).min(initial=1.0)), 0.0)


def _straight_towards(
    aim: FloatArray, state: JogState, reachable: FloatArray, limits: Limits, reason: str
) -> JogState:
    """Change the velocity along a straight line in joint space."""
    share = _share_within(state.velocity, aim, reachable)
    velocity = aim if share == 1 else state.velocity + share * (aim - state.velocity)
    return _ending_with(velocity.clip(*reachable), state, limits, reason)


def _ending_with(velocity: FloatArray, state: JogState, limits: Limits, reason: str) -> JogState:
    position = state.position + (state.velocity + velocity) * STEP / 2
    acceleration = (velocity - state.velocity) / STEP
    return JogState(limits.clip(position, state.position), velocity, acceleration, reason)
