"""`RigidBodyPlant`: all motors and links of a robot, simulated together."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from robokin_ros.drives import tuning
from robokin_ros.drives.drive import Drive, coupling_matrix, drive_of
from robokin_ros.drives.interpolator import extend, is_holding, knots_at_rest, setpoint_at
from robokin_ros.drives.rigid_body import diagnosis
from robokin_ros.drives.rigid_body.default_motors import fit_default_motors
from robokin_ros.drives.rigid_body.mechanism import build_mechanism
from robokin_ros.drives.rigid_body.readout import READOUT_ROWS, fill_readout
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
        self._knots = knots_at_rest(coupling @ start)
        self._motors, self._constants = motors, (mechanism, motors, directions, self._period, parts)
        self._readout = np.empty((READOUT_ROWS, len(drives)))
        self._load_kernels()
        self._steps, self._time = 0, 0.0
        self._is_settled = False
        self._runaway = ("", 0.0)  # The last one's message, and until when it is reported.
        self.advance(0.0)

    def __getstate__(self) -> dict[str, Any]:
        kernels = "_run", "_extend", "_fill_readout"  # Machine code cannot be pickled.
        return vars(self) | dict.fromkeys(kernels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._load_kernels()

    def command(
        self, time: float, drive: int, position: float, velocity: float | None, age: float
    ) -> None:
        """Follow a position that was commanded `age` seconds ago. The velocity is not used."""
        if time != self._time:
            self._step_to(time)
        self._extend(self._knots[drive], time, position, age)
        self._is_settled = self._is_settled and is_holding(self._knots[drive])

    def advance(self, time: float) -> None:
        """Run the arm until `time` [s since power-up]."""
        self._step_to(time)
        self._fill_readout(time - self._steps * self._period)
        self.positions, self.velocities, self.motor_positions, *rows = self._readout.tolist()
        *of_shaft, saturated, efforts = rows
        states = map(MotorState, *of_shaft, map(bool, saturated), efforts)
        self.motors: dict[str, MotorState] = dict(zip(self._model.names, states, strict=True))

    def problems(self) -> list[str]:
        """Say which joints sag, lag or press against an end stop, and why."""
        message, until = self._runaway
        found = [message] if self._time < until else []
        drives, q = self._drives, np.array(self.positions)
        stops = self._state.impulses[len(self._state.impulses) - len(drives) :]
        found += [diagnosis.at_stop(drives[i], q[i]) for i in np.flatnonzero(stops)]
        for i in np.flatnonzero(self._electrical[:, SATURATED_FOR] > _BRIEF):
            drive, direction = drives[i], self._uncoupling[:, i]
            target, _ = setpoint_at(self._knots[i], self._steps * self._period)
            error = target - self.motor_positions[i]
            is_blocked = stops @ direction * error < 0
            if abs(error) > _NEAR[drive.joint.unit] and not is_blocked:
                here_and_there = self._model.gravity(np.array([q, q + error * direction]))
                weight = np.abs(here_and_there @ direction).max()
                found.append(
                    diagnosis.why_behind(drive, self.motors[drive.joint.name], error, weight)
                )
        return found

    def _load_kernels(self) -> None:
        fixed = *self._constants, self._state, self._electrical, self._knots
        self._run = partial(unchecked(run_servos, *fixed, 0.0, 0), *fixed)
        self._extend = unchecked(extend, np.empty(self._knots.shape[1:]), 0.0, 0.0, 0.0)
        sensed = self._motor_rows, self._motors, self._state, self._electrical, self._readout
        self._fill_readout = partial(unchecked(fill_readout, *sensed, 0.0), *sensed)

    def _step_to(self, time: float) -> None:
        last = int(time / self._period)
        end = min(last, self._steps + tuning.MAX_STEPS)
        for first in range(self._steps, end, _STEPS_AT_ONCE):
            if self._is_settled or not self._drives:
                break
            was_holding = all(map(is_holding, self._knots))
            if (runaway := self._run(first, min(_STEPS_AT_ONCE, end - first))) >= 0:
                self._note_runaway(runaway, time)
            elif was_holding:
                self._settle()
        self._steps, self._time = last, time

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
    rotor = drive.reflected_inertia, drive.reflected_friction
    return constant, motor.resistance, motor.inductance, *limits, gain, drive.ratio, *rotor
