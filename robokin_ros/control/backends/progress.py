"""Finding how far along a command a controller is, from the positions that it reports."""

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.control.command import Command

_FOUND = 1e-4  # [rad or m] from the command, at which no other place need be tried
_LAG_COST = 1e-3  # [rad/s or m/s]; a path may pass a place twice, so the least lag is preferred
_MAX_STEP = 0.05  # [s] of one Gauss-Newton step
_DAMPING = 1e-6  # Where the joints hardly move, their positions say little about the time.


def locate(
    command: Command, points: FloatArray, joints: BoolArray, position: FloatArray, due: float
) -> tuple[float, FloatArray]:
    """Find some joints' position on a command, preferably near the time [s] when it is `due`.

    `points` are the times that the controller was given [s], from the command's start.

    Returns:
        When the command passes it [s], and how far each joint is from it then [rad or m].
    """
    time, misses = _refine(command, joints, position, due)
    if misses.max() <= _FOUND:
        return time, misses
    elapsed = np.append(points, time - command.start)
    distances = np.abs(command.sample(elapsed)[0][:, joints] - position).max(axis=1)
    costs = distances + _LAG_COST * np.abs(command.start + elapsed - due)
    return _refine(command, joints, position, command.start + elapsed[costs.argmin()])


def _refine(
    command: Command, joints: BoolArray, position: FloatArray, time: float
) -> tuple[float, FloatArray]:
    for _ in range(3):
        expected, velocity, _ = command.state_at(time)[:, joints]
        step = (position - expected) @ velocity / (velocity @ velocity + _DAMPING)
        time += float(np.clip(step, -_MAX_STEP, _MAX_STEP))
    return time, np.abs(command.state_at(time)[0, joints] - position)
