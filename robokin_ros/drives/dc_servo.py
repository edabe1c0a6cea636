"""The motor model `dc_motor`: position, speed and current loops in cascade, around a DC motor.

This is independent joint control. The loops run on a time grid of their own, so the motion is the
same however often it is read.
"""

import math

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.interpolator import extend, is_holding, knots_at_rest, setpoint_at
from robokin_ros.drives.motor import step_motor, transition_matrix
from robokin_ros.drives.servo import MotorState
from robokin_ros.drives.tuning import (
    BRAKING_SHARE,
    MAX_STEPS,
    SPEED_GAIN_RATIO,
    clamp,
    current_gain,
    demanded_speed,
    loop_period,
    peak_current,
    stable_position_gain,
)
from robokin_ros.errors import ModelError
from robokin_ros.jit import brief_kernel, helper

_MIN_PERIOD = 1e-5  # [s] of the servo loops; a shorter one costs too many steps.
_PERIODS_PER_RESPONSE = 5  # At least, in the motor's own response time, so that steps resolve it.
# A motor within these [rad, rad/s] of rest at its target is not simulated until the next command.
_SETTLED_ANGLE, _SETTLED_SPEED = 1e-11, 1e-6
_SETTLED_RELATIVE = 1e-13  # Of the angle, where it is so large that rounding exceeds the above.

_OF_MOTOR = ("resistance", "torque_constant", "friction", "current_limit", "voltage_limit")
_OF_LOOPS = ("ratio", "inertia", "deceleration", "position_gain", "current_gain", "period")
_OF_STATE = ("steps", "current", "speed", "angle", "voltage")  # At the motor's shaft.
_SERVO_RECORD = np.dtype(
    [
        *((name, float) for name in (*_OF_MOTOR, *_OF_LOOPS, *_OF_STATE)),
        ("transition", float, (3, 3)),
        ("saturated", bool),
    ],
    align=True,
)


class DcServo:
    """One joint's servo. The attributes are those of the last `advance`.

    Attributes:
        position: The motor's angle, as a joint value.
        velocity: Its speed, as a joint velocity.
        state: Its state after the last step.
    """

    def __init__(self, drive: Drive, link_inertia: float, position: float) -> None:
        """Start at rest at a position [rad or m], with a load of `link_inertia` [kg m² or kg]."""
        motor, inertia = drive.motor, drive.motor.inertia + link_inertia / drive.ratio**2
        braking_torque = BRAKING_SHARE * motor.torque_constant * peak_current(motor)
        gain = stable_position_gain(drive)
        period = _choose_period(drive, inertia, gain)
        values = {name: getattr(motor, name) for name in _OF_MOTOR} | {
            "ratio": drive.ratio,
            "inertia": inertia,
            "deceleration": braking_torque / inertia,
            "position_gain": gain,
            "current_gain": current_gain(motor.resistance, motor.inductance, period),
            "period": period,
            "angle": position * drive.ratio,
            "transition": transition_matrix(motor, inertia, period),
        }
        self._record = np.zeros(1, _SERVO_RECORD)
        for name, value in values.items():
            self._record[name] = value
        self._knots = knots_at_rest(self._record["angle"])[0]
        self.command(0.0, position, None, 0.0)  # These load the kernels.
        self.advance(0.0)

    def command(self, time: float, position: float, velocity: float | None, age: float) -> None:
        """Follow a position that was commanded `age` seconds ago. The velocity is not used."""
        _command(self._record, self._knots, time, position, age)

    def advance(self, time: float) -> None:
        """Run the loops until `time` [s since power-up]."""
        self.position, self.velocity, state = _advance(self._record, self._knots, time)
        self.state = MotorState._make(state)


def _choose_period(drive: Drive, inertia: float, gain: float) -> float:
    """Return a period [s] well below the response times of both the loops and the motor."""
    motor = drive.motor
    mechanical = motor.resistance * inertia / motor.torque_constant**2
    resonant = math.sqrt(motor.inductance * inertia) / motor.torque_constant
    response, min_response = max(mechanical, resonant), _PERIODS_PER_RESPONSE * _MIN_PERIOD
    if response < min_response:
        raise ModelError(
            f"drives.{drive.joint.name}.motor responds in {response:.3g} s (resistance × inertia / "
            f"torque_constant²), but dc_motor needs at least {min_response:g} s; "
            "check that the values are in SI units"
        )
    return min(loop_period(gain), response / _PERIODS_PER_RESPONSE)


@brief_kernel
def _command(
    record: RecordArray, knots: FloatArray, time: float, position: float, age: float
) -> None:
    _run(record, knots, time)
    extend(knots, time, position * record[0]["ratio"], age)


@brief_kernel
def _advance(
    record: RecordArray, knots: FloatArray, time: float
) -> tuple[float, float, tuple[float, float, float, float, bool, float]]:
    """Return the position, the velocity, and the fields of `MotorState`."""
    _run(record, knots, time)
    servo = record[0]
    ratio, speed, current = servo["ratio"], float(servo["speed"]), float(servo["current"])
    angle = servo["angle"] + speed * (time - servo["steps"] * servo["period"])
    voltage, torque = float(servo["voltage"]), float(servo["torque_constant"] * current)
    state = speed, voltage, current, torque, bool(servo["saturated"]), float(torque * ratio)
    return float(angle / ratio), float(speed / ratio), state


@helper
def _run(record: RecordArray, knots: FloatArray, time: float) -> None:
    servo = record[0]
    first, servo["steps"] = servo["steps"], np.floor(time / servo["period"])
    for step in range(int(min(servo["steps"] - first, MAX_STEPS))):
        target, target_speed = setpoint_at(knots, (first + step) * servo["period"])
        error, near = target - servo["angle"], max(_SETTLED_RELATIVE * abs(target), _SETTLED_ANGLE)
        if is_holding(knots) and abs(error) <= near and abs(servo["speed"]) < _SETTLED_SPEED:
            servo["angle"], servo["saturated"] = target, False
            servo["speed"] = servo["current"] = servo["voltage"] = 0.0
            return
        _control(record, error, target_speed)
        servo["current"], servo["speed"], turn = step_motor(
            servo["transition"], servo["current"], servo["speed"], servo["voltage"]
        )
        servo["angle"] += turn


@helper
def _control(record: RecordArray, error: float, target_speed: float) -> None:
    """Set the next period's voltage from the angle error [rad] and setpoint speed [rad/s]."""
    servo = record[0]
    gain, constant = servo["position_gain"], servo["torque_constant"]
    speed = demanded_speed(error, target_speed, gain, servo["deceleration"])
    torque = servo["inertia"] * (SPEED_GAIN_RATIO * gain) * (speed - servo["speed"])
    wanted_current = (torque + servo["friction"] * speed) / constant
    current = clamp(wanted_current, servo["current_limit"])

    holding_voltage = servo["resistance"] * servo["current"] + constant * servo["speed"]
    wanted_voltage = holding_voltage + servo["current_gain"] * (current - servo["current"])
    servo["voltage"] = clamp(wanted_voltage, servo["voltage_limit"])
    servo["saturated"] = current != wanted_current or servo["voltage"] != wanted_voltage
