"""What a robot's drives mean for its tip, and what a motion asks of its motors."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_array, as_vector
from robokin_ros.drives.drive import Drive, coupling_matrix, drive_of
from robokin_ros.drives.joint_bounds import NO_MOTION, JointBounds
from robokin_ros.drives.problem import POSITIVE
from robokin_ros.errors import InputError

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.trajectory import Trajectory


class TipError(NamedTuple):
    """The largest difference between two tip poses with the same encoder counts.

    Attributes:
        distance: The distance between the positions [m].
        angle: The angle between the orientations [rad].
        by_joint: The distance that each joint's own error allows [m], shape (n,).
    """

    distance: float
    angle: float
    by_joint: FloatArray


class TipSpeed(NamedTuple):
    """The greatest speed of the tip, and how the joints give it.

    Attributes:
        speed: That speed [m/s]; inf if joints without a limit give any speed.
        joint_velocities: (n,) [rad/s or m/s]; NaN if the speed is inf or an upper bound.
    """

    speed: float
    joint_velocities: FloatArray


def tip_error(
    chain: Chain,
    q: ArrayLike,
    direction: ArrayLike | None = None,
    *,
    steps: ArrayLike | None = None,
) -> TipError:
    """Return the tip error that the encoders allow at a configuration, to first order.

    Each joint may be off by one count, plus its backlash where the encoder is on the motor. In
    a coupling, that holds for the sum of joints that the motor turns. A second encoder counts too.

    Args:
        chain: The chain.
        q: The (n,) joint values [rad or m].
        direction: In the base frame: x y z, or only those that the task has. If given, the
            distances are the components along it.
        steps: How far each joint may be off [rad or m], in place of what its drive allows.
    """
    return greatest_error(chain, q, direction, _steps(chain, steps))


def greatest_error(
    chain: Chain, q: ArrayLike, direction: ArrayLike | None, bounds: JointBounds
) -> TipError:
    """Do the work of `tip_error`, within bounds on the joints' errors."""
    jacobian = chain.jacobian(_configuration(chain, q))
    linear, angular = jacobian[:3], jacobian[3:]
    if direction is not None:
        linear = _unit(chain, direction)[None] @ linear
    errors = [bounds.longest(row[None])[0] for row in np.eye(len(chain.joint_names))]
    levers = np.linalg.norm(linear, axis=0)
    by_joint = np.where(levers > NO_MOTION, levers * errors, 0.0)
    return TipError(bounds.longest(linear)[0], bounds.longest(angular)[0], by_joint)


def tip_step(
    chain: Chain,
    q: ArrayLike,
    direction: ArrayLike,
    *,
    steps: ArrayLike | None = None,
    hold_orientation: bool = False,
) -> float:
    """Return the smallest straight step [m] of the tip that is sure to change a count.

    It is inf if the tip cannot move in that direction. With `hold_orientation`, the angles of the
    task stay as they are. The other arguments are those of `tip_error`.
    """
    return _farthest(chain, q, direction, _steps(chain, steps), hold_orientation).speed or np.inf


def tip_speed(
    chain: Chain,
    q: ArrayLike,
    direction: ArrayLike | None = None,
    *,
    limits: ArrayLike | None = None,
    hold_orientation: bool = False,
) -> TipSpeed:
    """Return the tip's greatest speed at a configuration, in the task's position coordinates.

    Args:
        chain: The chain.
        q: The (n,) joint values [rad or m].
        direction: As for `tip_error`; the tip moves exactly along it. By default, any.
        limits: Each joint's greatest speed [rad/s or m/s], in place of the robot's own.
        hold_orientation: Keep the angles of the task as they are. This needs a direction.
    """
    given = None if limits is None else _bounds(chain, limits, "limits")
    bounds = speed_limits(chain, drives_of(chain)) if given is None else given
    return greatest_speed(chain, q, direction, bounds, hold_orientation)


def greatest_speed(
    chain: Chain,
    q: ArrayLike,
    direction: ArrayLike | None,
    bounds: JointBounds,
    hold_orientation: bool = False,
) -> TipSpeed:
    """Do the work of `tip_speed`, within bounds on the joints' velocities."""
    if direction is not None:
        return _farthest(chain, q, direction, bounds, hold_orientation)
    if hold_orientation:
        raise InputError("hold_orientation needs a direction")
    return TipSpeed(*bounds.longest(chain.jacobian(_configuration(chain, q))[_axes(chain)]))


def speed_limits(chain: Chain, drives: list[Drive]) -> JointBounds:
    """Return the joints' speed limits, and the no-load speed of each declared motor."""
    speeds = [
        np.inf if {"motor", "transmission"} & {*drive.assumed} else no_load_speed(drive)
        for drive in with_coupled(chain, drives)[0]
    ]
    of_joints = JointBounds.of_joints(chain.velocity_limits)
    return JointBounds.all_of([of_joints, motor_speed_limits(chain, drives, speeds)])


def motor_speed_limits(chain: Chain, own: list[Drive], speeds: list[float]) -> JointBounds:
    """Return the bounds that speeds [rad/s] of the first motors of `with_coupled` set."""
    drives, coupling = with_coupled(chain, own)
    limits = [speed / abs(drive.ratio) for speed, drive in zip(speeds, drives, strict=False)]
    return JointBounds(coupling[: len(limits), : len(own)], np.array(limits))


def encoder_errors(chain: Chain, own: list[Drive]) -> JointBounds:
    """Return the motions of the joints that may leave every count as it is."""
    drives, coupling = with_coupled(chain, own)
    rows, limits = [], []
    for drive, of_motor, of_joint in zip(drives, coupling, np.eye(len(drives)), strict=True):
        for each in by_encoder(drive):
            rows.append(of_motor if each.encoder.mount == "motor" else of_joint)
            limits.append(each.uncertainty)
    return JointBounds(np.array(rows)[:, : len(own)], np.array(limits))


def by_encoder(drive: Drive) -> list[Drive]:
    """Return the drive once with each of its encoders."""
    second = drive.second_encoder
    return [drive, replace(drive, encoder=second)] if second else [drive]


def no_load_speed(drive: Drive) -> float:
    """Return the speed [rad/s] at which the motor's back EMF takes all of its voltage."""
    return drive.motor.voltage_limit / drive.motor.torque_constant


def peak_motor_speeds(trajectory: Trajectory) -> FloatArray:
    """Return the highest speed [rad/s] of each joint's motor along a trajectory, shape (n,)."""
    drives = drives_of(trajectory.chain)
    return peak_speeds(drives, trajectory)[: len(drives)]


def peak_speeds(own: list[Drive], trajectory: Trajectory) -> FloatArray:
    """Return the highest speed [rad/s] of each motor of `with_coupled`."""
    drives, coupling = with_coupled(trajectory.chain, own)
    rows, joints = coupling[:, : len(own)], trajectory.spline
    turned = replace(joints, coefficients=rows @ joints.coefficients, end=rows @ joints.end)
    return turned.extremes.peak_velocity.max(axis=0) * [abs(drive.ratio) for drive in drives]


def drives_of(chain: Chain) -> list[Drive]:
    """Return the drive of each of the chain's joints."""
    return [drive_of(chain.robot, name) for name in chain.joint_names]


def with_coupled(chain: Chain, own: list[Drive]) -> tuple[list[Drive], FloatArray]:
    """Return the chain's drives and then those that share a coupling with them; and their matrix.

    The motor of a joint outside the chain may have to turn, in order to hold that joint still.
    """
    robot, names = chain.robot, list(chain.joint_names)
    for coupling in robot.config.couplings:
        if set(coupling.joints) & set(names):
            names += [name for name in coupling.joints if name not in names]
    indices = [robot.joint_names.index(name) for name in names]
    others = [drive_of(robot, name) for name in names[len(own) :]]
    return own + others, coupling_matrix(robot)[np.ix_(indices, indices)]


def _configuration(chain: Chain, q: ArrayLike) -> FloatArray:
    return as_vector(q, "q", len(chain.joint_names))


def _steps(chain: Chain, steps: ArrayLike | None) -> JointBounds:
    if steps is None:
        return encoder_errors(chain, drives_of(chain))
    return _bounds(chain, steps, "steps")


def _bounds(chain: Chain, values: ArrayLike, name: str) -> JointBounds:
    """Return one positive value for each joint."""
    vector = as_vector(values, name, len(chain.joint_names))
    return JointBounds.of_joints(np.array([POSITIVE.check(value, name) for value in vector]))


def _axes(chain: Chain) -> list[int]:
    """Return the task's position coordinates as 0, 1 and 2, or all three if it has none."""
    return list(chain.kinematics.task.axes or range(3))


def _unit(chain: Chain, direction: ArrayLike) -> FloatArray:
    """Return a direction as a unit vector, shape (3,)."""
    given, axes, unit = as_array(direction, "direction"), _axes(chain), np.zeros(3)
    names = " ".join("xyz"[axis] for axis in axes)
    if given.shape not in ((3,), (len(axes),)):
        raise InputError(f"direction needs a value for each of {names}, but has {given.size}")
    unit[axes] = given[axes] if len(given) == 3 else given
    if not unit.any() or np.count_nonzero(unit) < np.count_nonzero(given):
        raise InputError(f"direction is {given.tolist()}, but must be a nonzero vector in {names}")
    unit /= np.abs(unit).max()  # Its square could otherwise overflow or vanish.
    return unit / np.linalg.norm(unit)


def _farthest(
    chain: Chain, q: ArrayLike, direction: ArrayLike, bounds: JointBounds, hold_orientation: bool
) -> TipSpeed:
    """Return the greatest motion of the tip exactly along a direction."""
    q, axes = _configuration(chain, q), _axes(chain)
    rows = chain.jacobian(q)[axes]
    if hold_orientation:
        angular = [label.startswith("w") for label in chain.kinematics.task.row_labels]
        rows = np.vstack([rows, chain.task_jacobian(q)[angular]])
    along = np.pad(_unit(chain, direction)[axes], (0, len(rows) - len(axes)))
    return TipSpeed(*bounds.farthest(rows, along))
