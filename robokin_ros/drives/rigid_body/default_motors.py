"""Fits the default motor to a joint that it is too small for."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.rigid_body.mechanism import joint_friction
from robokin_ros.dynamics.bodies import pack_bodies
from robokin_ros.dynamics.rnea import fill_efforts_of_rows
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.robot import Robot

_SAMPLES = 1000
_FASTEST = 20.0  # [rad/s or m/s] A higher velocity limit is a placeholder.
_ROTOR_SHARE = 0.5  # At most this much of the peak effort is set aside for the rotor itself.


def fit_default_motors(robot: Robot, drives: Sequence[Drive], coupling: FloatArray) -> list[Drive]:
    """Enlarge each motor that the config does not rate, until it suits the description.

    It then gives the joint's effort limit, and moves the arm without a payload at its velocity
    and acceleration limits.
    """
    if all(drive.rated for drive in drives):
        return list(drives)
    velocities = np.array([_top_speed(drive) for drive in drives])
    limits = np.array([drive.joint.effort for drive in drives])
    to_drives = np.abs(np.linalg.inv(coupling)).T
    rated = to_drives @ np.where(limits < MAX_MODEL_VALUE, limits, 0.0)
    needed = to_drives @ _peak_efforts(robot, velocities)
    rates = np.abs(coupling) @ velocities, np.abs(coupling) @ robot.acceleration_limits
    return [
        drive if drive.rated else _enlarged(drive, *values)
        for drive, *values in zip(drives, rated, needed, *rates, strict=True)
    ]


def _top_speed(drive: Drive) -> float:
    """Return the joint's velocity limit, or else the motor's no-load speed at the joint."""
    if drive.joint.velocity <= _FASTEST:
        return drive.joint.velocity
    return drive.motor.voltage_limit / abs(drive.motor.torque_constant * drive.ratio)


def _peak_efforts(robot: Robot, velocities: FloatArray) -> FloatArray:
    """Return each joint's greatest effort in random states at the limits, the same in every run."""
    random, shape = np.random.default_rng(0), (_SAMPLES, len(velocities))
    reach = [math.pi if joint.is_revolute else 1.0 for joint in robot.tree.independent_joints]
    lower = np.where(np.isinf(robot.lower), robot.home - reach, robot.lower)
    upper = np.where(np.isinf(robot.upper), robot.home + reach, robot.upper)
    q, signs = random.uniform(lower, upper, shape), random.choice([-1.0, 1.0], (2, *shape))
    efforts = np.zeros(shape)
    unloaded = pack_bodies(robot, robot.joint_names, payloads=())
    rates = signs[0] * velocities, signs[1] * robot.acceleration_limits
    fill_efforts_of_rows(unloaded, q, *rates, efforts)
    damping, friction = joint_friction(robot.tree, robot.joint_names)
    return np.abs(efforts).max(axis=0) + damping * velocities + friction


def _enlarged(
    drive: Drive, rated: float, needed: float, velocity: float, acceleration: float
) -> Drive:
    """Return the drive with several of its motor side by side, and the voltage for its speed."""
    motor, ratio = drive.motor, abs(drive.ratio)
    peak = motor.torque_constant * motor.current_limit * ratio
    own = drive.reflected_inertia * acceleration + drive.reflected_friction * velocity
    count = max(1.0, rated / peak, needed / (peak - min(own, _ROTOR_SHARE * peak)))
    voltage = motor.resistance * motor.current_limit + motor.torque_constant * ratio * velocity
    motor = replace(
        motor,
        resistance=motor.resistance / count,
        inductance=motor.inductance / count,
        inertia=motor.inertia * count,
        friction=motor.friction * count,
        current_limit=motor.current_limit * count,
        voltage_limit=max(motor.voltage_limit, voltage),
    )
    return replace(drive, motor=motor)
