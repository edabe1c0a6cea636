"""`RigidBodyPlant`: all motors and links of a robot, simulated together."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.drives import tuning
from robokin_ros.drives.drive import Drive, coupling_matrix, drive_of
from robokin_ros.drives.interpolator import Interpolator
from robokin_ros.drives.rigid_body import diagnosis
from robokin_ros.drives.rigid_body.default_motors import fit_default_motors
from robokin_ros.drives.rigid_body.mechanism import build_mechanism
from robokin_ros.drives.rigid_body.servos import (
    CURRENT,
    MOTOR_COLUMNS,
    MOTOR_RECORD,
    SATURATED_FOR,
    run_servos,
)
from robokin_ros.drives.rigid_body.time_stepping import State
from robokin_ros.drives.servo import MotorState
from robokin_ros.dynamics.model import DynamicModel
from robokin_ros.jit import unchecked, warn_if_uncompiled
from robokin_ros.parsing.files import log
from robokin_ros.robot import Robot

_STEPS_AT_ONCE = 200
# The shortest step that a processor keeps up with is this times the cube of the number of joints,
_SECONDS_PER_CUBE, _FEW_JOINTS = 3e-8, 8  # and no shorter for fewer than these.
_LONGEST_PERIOD = 2e-3  # [s]
_MAX_GAIN_PER_PERIOD = 0.4  # Speed gain × period, at which the loops still do not overshoot.
# An arm within these [rad/s, rad/s²] of rest is not simulated until the next command.
_SETTLED_SPEED, _SETTLED_ACCELERATION = 1e-10, 1e-7
_BRIEF = 0.1  # [s] A drive that is at a limit for less long is not reported,
_NEAR = {"rad": 1e-3, "m": 1e-4}  # and nor is one this near its setpoint.
_RUNAWAY_REPORT = 5.0  # [s] for which a runaway is reported.


class RigidBodyPlant:
    """A `Plant` whose joints are coupled by their dynamics. It powers up holding its weight."""

    def __init__(self, robot: Robot, positions: Sequence[float]) -> None:
        """Start at rest at these joint values.

        Raises:
            ModelError: The links' inertias are missing or impossible.
        """
        warn_if_uncompiled()
        self._model = DynamicModel(robot, robot.joint_names)
        for warning in self._model.warnings:
            log.warning("%s", warning)
        start, coupling = np.array(positions, float), coupling_matrix(robot)
        declared = [drive_of(robot, name) for name in robot.joint_names]
        drives = self._drives = fit_default_motors(robot, declared, coupling)
        gains = [tuning.stable_position_gain(drive) for drive in drives]
        self._period, parts = _choose_step(len(drives), max(gains, default=1.0))
        motors = np.array(list(map(_motor_record, drives, gains)), MOTOR_RECORD)
        mechanism, lift = build_mechanism(robot.tree, self._model.bodies, drives, coupling, start)
        self._uncoupling = np.linalg.inv(coupling)
        self._motor_rows = mechanism.rows[: len(drives)]
        rest = np.zeros(len(lift))
        self._state = State(lift @ start, rest, rest.copy(), np.zeros(len(mechanism.rows)))
        self._electrical = np.zeros((len(drives), MOTOR_COLUMNS))
        weight = self._model.gravity(start) @ self._uncoupling
        held = np.clip(weight, -motors["peak_effort"], motors["peak_effort"])
        self._electrical[:, CURRENT] = held / motors["torque_constant"]

        directions = np.ascontiguousarray((lift @ self._uncoupling).T)
        fixed = mechanism, motors, directions, self._period, parts, self._state, self._electrical
        self._run = partial(unchecked(run_servos, *fixed, np.zeros((1, 1, 2))), *fixed)
        self._setpoints = [Interpolator(value) for value in (coupling @ start).tolist()]
        self._steps, self._time = 0, 0.0
        self._is_settled = False
        self._runaway = ("", 0.0)  # The last one's message, and until when it is reported.

    @property
    def positions(self) -> list[float]:
        """The true joint values."""
        return self._positions_now()[: len(self._drives)].tolist()

    @property
    def velocities(self) -> list[float]:
        """The true joint velocities."""
        return self._state.velocities[: len(self._drives)].tolist()

    @property
    def motor_positions(self) -> list[float]:
        """The drive coordinates, on the motor's side of the backlash."""
        return self._motor_rows.dot(self._positions_now()).tolist()

    @property
    def motors(self) -> dict[str, MotorState]:
        """Each motor after the last step. Its effort is what is left for the link."""
        rates = self._motor_rows.dot(self._state.velocities).tolist()
        accelerations = self._motor_rows.dot(self._state.accelerations).tolist()
        states = {}
        for drive, rate, acceleration, (current, voltage, _, saturated_for) in zip(
            self._drives, rates, accelerations, self._electrical.tolist(), strict=True
        ):
            motor, ratio = drive.motor, drive.ratio
            if ratio < 0:
                current, voltage = -current, -voltage
            torque = motor.torque_constant * current
            spent = (motor.inertia * acceleration + motor.friction * rate) * ratio
            states[drive.joint.name] = MotorState(
                rate * ratio, voltage, current, torque, saturated_for > 0, (torque - spent) * ratio
            )
        return states

    def command(
        self, time: float, drive: int, position: float, velocity: float | None, age: float
    ) -> None:
        """Follow a position that was commanded `age` seconds ago. The velocity is not used."""
        if time != self._time:
            self.advance(time)
        setpoint = self._setpoints[drive]
        setpoint.extend(time, position, age)
        self._is_settled = self._is_settled and setpoint.holding

    def advance(self, time: float) -> None:
        """Run the arm until `time` [s since power-up]."""
        period, setpoints = self._period, self._setpoints
        last = int(time / period)
        end = min(last, self._steps + tuning.MAX_STEPS)
        for first in range(self._steps, end, _STEPS_AT_ONCE):
            if self._is_settled or not setpoints:
                break
            steps = range(first, min(first + _STEPS_AT_ONCE, end))
            was_holding = all(setpoint.holding for setpoint in setpoints)
            targets = [x for step in steps for each in setpoints for x in each.at(step * period)]
            if (runaway := self._run(np.array(targets).reshape(len(steps), -1, 2))) >= 0:
                self._note_runaway(runaway, time)
            elif was_holding:
                self._settle()
        self._steps, self._time = last, time

    def problems(self) -> list[str]:
        """Say which joints sag, lag or press against an end stop, and why."""
        message, until = self._runaway
        found = [message] if self._time < until else []
        drives, q = self._drives, np.array(self.positions)
        stops = self._state.impulses[len(self._state.impulses) - len(drives) :]
        found += [diagnosis.at_stop(drives[i], q[i]) for i in np.flatnonzero(stops)]
        for i in np.flatnonzero(self._electrical[:, SATURATED_FOR] > _BRIEF):
            drive, direction = drives[i], self._uncoupling[:, i]
            error = self._setpoints[i].at(self._steps * self._period)[0] - self.motor_positions[i]
            is_blocked = stops @ direction * error < 0
            if abs(error) > _NEAR[drive.joint.unit] and not is_blocked:
                here_and_there = self._model.gravity(np.array([q, q + error * direction]))
                weight = np.abs(here_and_there @ direction).max()
                found.append(
                    diagnosis.why_behind(drive, self.motors[drive.joint.name], error, weight)
                )
        return found

    def _positions_now(self) -> FloatArray:
        since_step = self._time - self._steps * self._period
        return self._state.positions + since_step * self._state.velocities

    def _settle(self) -> None:
        _, velocities, accelerations, _ = self._state
        if (
            max(map(abs, velocities.tolist())) < _SETTLED_SPEED
            and max(map(abs, accelerations.tolist())) < _SETTLED_ACCELERATION
        ):
            velocities[:] = accelerations[:] = 0.0
            saturated_for = self._electrical[:, SATURATED_FOR]
            saturated_for[saturated_for > 0] = np.inf
            self._is_settled = True

    def _note_runaway(self, coordinate: int, time: float) -> None:
        is_joint = coordinate < len(self._drives)
        index = coordinate if is_joint else int(self._motor_rows[:, coordinate].argmax())
        self._runaway = diagnosis.ran_away(self._drives[index]), time + _RUNAWAY_REPORT


def _choose_step(joints: int, gain: float) -> tuple[float, int]:
    """Return the period [s], and into how many parts it may be split while keeping real time."""
    affordable = _SECONDS_PER_CUBE * max(joints, _FEW_JOINTS) ** 3
    longest = min(_LONGEST_PERIOD, _MAX_GAIN_PER_PERIOD / (tuning.SPEED_GAIN_RATIO * gain))
    period = max(tuning.loop_period(gain), min(affordable, longest))
    return period, max(1, int(period / affordable))


def _motor_record(drive: Drive, gain: float) -> tuple[float, ...]:
    """Return the fields of `MOTOR_RECORD`."""
    motor = drive.motor
    constant = motor.torque_constant * abs(drive.ratio)
    limits = motor.current_limit, motor.voltage_limit, constant * tuning.peak_current(motor)
    return constant, motor.resistance, motor.inductance, *limits, gain
