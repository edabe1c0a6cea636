"""What a motion asks of each motor, and whether the motor is strong enough.

With the drive coordinates u = C q and the ratio n, a motor turns at ω = n u̇, and needs

    τm = (C⁻ᵀ τ) / n + Jm ω̇ + Fm ω = k i        V = R i + k ω

Here τ is the effort at the joints: that of the inverse dynamics, with their damping and friction.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.robot_sizing import drives_of, peak_speeds, with_coupled
from robokin_ros.model.config.drives import DriveConfig

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.trajectory import Trajectory

_PROBES = (5, 65)  # The least and the most in each interval, as `_MAX_SAMPLES` allows.
_MAX_SAMPLES = 100_000
_AT_REST = 1e-9  # [rad/s or m/s] A lower speed is rounding, and meets no dry friction.
# The keys of a motor that each limit rests on, and those that its load does besides.
_RATINGS = {
    "peak_torque": {"torque_constant", "current_limit"},
    "rms_torque": {"torque_constant", "continuous_current"},
    "peak_voltage": {"torque_constant", "resistance", "voltage_limit"},
}
_ROTOR_KEYS = ("inertia", "friction")


@dataclass(frozen=True)
class MotorLoad:
    """The magnitudes that one motor has to give. An RMS is taken over the whole duration.

    Attributes:
        peak_speed: Its greatest speed [rad/s].
        peak_torque: The greatest torque at its shaft [N m]. Without a rated motor, that leaves out
            the rotor.
        rms_torque: The RMS of that torque.
        peak_voltage: Its greatest voltage [V]; NaN unless the torque constant and the resistance
            are given.
        peak_effort: The greatest effort at the joint [N m or N], with its damping and friction.
        rms_effort: The RMS of that effort.
        limits: By the name of a figure above, those that the config or the URDF gives. The joint's
            effort limit is among them only where the motor's peak torque is unknown.
        assumed: The defaults that the torques rest on: `transmission`, `inertia` or `friction`.
    """

    peak_speed: float
    peak_torque: float
    rms_torque: float
    peak_voltage: float
    peak_effort: float
    rms_effort: float
    limits: dict[str, float]
    assumed: tuple[str, ...]

    @property
    def exceeded(self) -> tuple[str, ...]:
        """The names of the figures that are beyond their limits."""
        return tuple(name for name, limit in self.limits.items() if getattr(self, name) > limit)

    @property
    def strong_enough(self) -> bool | None:
        """False if a limit is exceeded; otherwise True, or None if the peak has no known limit."""
        if self.exceeded:
            return False
        return True if self.limits.keys() & {"peak_torque", "peak_effort"} else None


def motor_loads(trajectory: Trajectory) -> dict[str, MotorLoad]:
    """Return the load on the motor of each of the chain's joints, and of those coupled to them.

    Raises:
        ModelError: The links' inertias are missing or impossible.
    """
    return loads_on(drives_of(trajectory.chain), trajectory)


def loads_on(own: list[Drive], trajectory: Trajectory) -> dict[str, MotorLoad]:
    """Do the work of `motor_loads`, with these drives for the chain's joints."""
    from robokin_ros.trajectory.splines.peaks import probe_times, smooth_intervals

    chain = trajectory.chain
    drives, coupling = with_coupled(chain, own)
    names = [drive.joint.name for drive in drives]
    knots = smooth_intervals(trajectory.spline, chain.kinematics.joint_scale)
    times = probe_times(knots, int(np.clip(_MAX_SAMPLES // len(knots), *_PROBES)))
    states, efforts = _joint_efforts(chain, names, trajectory.spline.sample(times.ravel()))
    ratios = np.array([drive.ratio for drive in drives])
    speeds, accelerations = states[1:] @ coupling.T * ratios
    torques = efforts @ np.linalg.inv(coupling) / ratios

    def peak_and_rms(values: FloatArray) -> tuple[float, float]:
        squares = values.reshape(times.shape) ** 2
        integral = (squares[:, 1:] + squares[:, :-1]).mean(axis=1) / 2 @ np.diff(knots)
        return float(np.abs(values).max()), float(np.sqrt(integral / trajectory.duration))

    loads = {}
    for i, top_speed in enumerate(peak_speeds(own, trajectory).tolist()):
        drive, motor = drives[i], drives[i].motor
        given = chain.robot.config.drives.get(names[i], DriveConfig()).motor_keys
        torque, voltage = torques[:, i], np.nan
        assumed = [part for part in drive.assumed if part == "transmission"]
        if drive.rated:
            torque = torque + motor.inertia * accelerations[:, i] + motor.friction * speeds[:, i]
            assumed += [key for key in _ROTOR_KEYS if key not in given]
        if given >= {"torque_constant", "resistance"}:
            R, k = motor.resistance, motor.torque_constant
            voltage = float(np.abs(R * torque / k + k * speeds[:, i]).max())
        figures = top_speed, *peak_and_rms(torque), voltage, *peak_and_rms(efforts[:, i])
        loads[names[i]] = MotorLoad(*figures, _limits(drive, given), tuple(assumed))
    return loads


def _joint_efforts(
    chain: Chain, names: list[str], states: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the states and the efforts of the chain's joints, and of held ones after them."""
    from robokin_ros.drives.rigid_body.mechanism import joint_friction  # These load Numba.
    from robokin_ros.dynamics.model import DynamicModel

    robot, model = chain.robot, chain.dynamics
    if others := names[len(chain.joint_names) :]:
        held = dict(zip(robot.joint_names, robot.home, strict=True)) | dict(chain.locked)
        states = np.pad(states, ((0, 0), (0, 0), (0, len(others))))
        states[0, :, -len(others) :] = [held.pop(name) for name in others]
        model = DynamicModel(robot, names, held)
    q, qd, qdd = states
    damping, friction = joint_friction(robot.tree, names)
    directions = np.sign(qd) * (np.abs(qd) > _AT_REST)
    return states, model.inverse_dynamics(q, qd, qdd) + damping * qd + friction * directions


def _limits(drive: Drive, given: frozenset[str]) -> dict[str, float]:
    """Return the limits that rest on no default value of the motor."""
    motor = drive.motor
    values = {
        "peak_torque": motor.torque_constant * motor.current_limit,
        "rms_torque": motor.torque_constant * (motor.continuous_current or 0.0),
        "peak_voltage": motor.voltage_limit,
    }
    limits = {name: values[name] for name, keys in _RATINGS.items() if keys <= given}
    if "peak_torque" not in limits and np.isfinite(drive.joint.effort):
        limits["peak_effort"] = drive.joint.effort
    return limits
