"""How a motor follows position commands: ideally, or as a DC motor under a servo.

Both kinds take and give joint units [rad or m], measured on the motor's side of any backlash.
"""

import math
from typing import NamedTuple

from robokin_ros.drives import tuning
from robokin_ros.drives.drive import Drive
from robokin_ros.drives.interpolator import Interpolator
from robokin_ros.drives.motor import DcMotor
from robokin_ros.errors import ModelError

COMMAND_TIMEOUT = 0.25  # [s] without a command, after which an ideal motor counts as at rest.

_MIN_PERIOD = 1e-5  # [s] of the servo loops; a shorter one costs too many steps.
_PERIODS_PER_RESPONSE = 5  # At least, in the motor's own response time, so that steps resolve it.
# A motor within these [rad, rad/s] of rest at its target is not simulated until the next command.
_SETTLED_ANGLE, _SETTLED_SPEED = 1e-11, 1e-6
_SETTLED_RELATIVE = 1e-13  # Of the angle, where it is so large that rounding exceeds the above.


class MotorState(NamedTuple):
    """A simulated motor at its shaft [rad/s, V, A, N m], and its effort at the joint [N m or N]."""

    speed: float
    voltage: float
    current: float
    torque: float
    saturated: bool
    effort: float


class IdealServo:
    """A servo without dynamics: its position is the last one commanded."""

    def __init__(self, position: float) -> None:
        self.position = position
        self.velocity = 0.0
        self._commanded_at = -math.inf

    def command(self, time: float, position: float, velocity: float | None, age: float) -> None:
        """Go to a position at once. The velocity defaults to the mean since the last command."""
        interval = time - age - self._commanded_at
        if velocity is not None:
            self.velocity = velocity
        elif interval > 0:
            moving = interval <= COMMAND_TIMEOUT
            self.velocity = (position - self.position) / interval if moving else 0.0
        self.position = position
        self._commanded_at = time - age

    def advance(self, time: float) -> None:
        """Advance to `time` [s since power-up]."""
        if time - self._commanded_at > COMMAND_TIMEOUT:
            self.velocity = 0.0


class DcServo:
    """Position, speed and current loops in cascade, around a DC motor.

    This is independent joint control. The loops run on a time grid of their own, so the motion is
    the same however often it is read.
    """

    def __init__(self, drive: Drive, link_inertia: float, position: float) -> None:
        """Start at rest at a position [rad or m], with a load of `link_inertia` [kg m² or kg]."""
        config = self._config = drive.motor
        self._ratio = drive.ratio
        self._inertia = config.inertia + link_inertia / drive.ratio**2
        braking_torque = tuning.BRAKING_SHARE * config.torque_constant * tuning.peak_current(config)
        self._deceleration = braking_torque / self._inertia
        self._position_gain = tuning.stable_position_gain(drive)
        self._speed_gain = tuning.SPEED_GAIN_RATIO * self._position_gain
        self._period = self._choose_period(drive.joint.name)
        self._current_gain = tuning.current_gain(config.resistance, config.inductance, self._period)

        self._motor = DcMotor(config, self._inertia, self._period)
        self._motor.angle = position * drive.ratio
        self._setpoint = Interpolator(self._motor.angle)
        self._voltage = 0.0
        self._saturated = False
        self._steps = 0
        self._time = 0.0

    @property
    def position(self) -> float:
        """The motor's angle, as a joint value."""
        since_step = self._time - self._steps * self._period
        return (self._motor.angle + self._motor.speed * since_step) / self._ratio

    @property
    def velocity(self) -> float:
        """The motor's speed, as a joint velocity."""
        return self._motor.speed / self._ratio

    @property
    def state(self) -> MotorState:
        """The motor's state after the last step."""
        speed, current = self._motor.speed, self._motor.current
        torque = self._config.torque_constant * current
        effort = torque * self._ratio
        return MotorState(speed, self._voltage, current, torque, self._saturated, effort)

    def command(self, time: float, position: float, velocity: float | None, age: float) -> None:
        """Follow a position that was commanded `age` seconds ago. The velocity is not used."""
        self.advance(time)
        self._setpoint.extend(time, position * self._ratio, age)

    def advance(self, time: float) -> None:
        """Run the loops until `time` [s since power-up]."""
        last = int(time / self._period)
        for step in range(self._steps, min(last, self._steps + tuning.MAX_STEPS)):
            target, target_speed = self._setpoint.at(step * self._period)
            if not target_speed and self._setpoint.holding and self._has_settled(target):
                self._rest_at(target)
                break
            self._control(target - self._motor.angle, target_speed)
            self._motor.step(self._voltage)
        self._steps, self._time = last, time

    def _control(self, error: float, target_speed: float) -> None:
        """Set the next period's voltage from the angle error [rad] and setpoint speed [rad/s]."""
        config, motor = self._config, self._motor
        speed = tuning.demanded_speed(error, target_speed, self._position_gain, self._deceleration)
        torque = self._inertia * self._speed_gain * (speed - motor.speed) + config.friction * speed
        wanted_current = torque / config.torque_constant
        current = tuning.clamp(wanted_current, config.current_limit)

        holding_voltage = config.resistance * motor.current + config.torque_constant * motor.speed
        wanted_voltage = holding_voltage + self._current_gain * (current - motor.current)
        self._voltage = tuning.clamp(wanted_voltage, config.voltage_limit)
        self._saturated = current != wanted_current or self._voltage != wanted_voltage

    def _has_settled(self, target: float) -> bool:
        motor = self._motor
        near = math.isclose(motor.angle, target, rel_tol=_SETTLED_RELATIVE, abs_tol=_SETTLED_ANGLE)
        return near and abs(motor.speed) < _SETTLED_SPEED

    def _rest_at(self, target: float) -> None:
        self._motor.angle = target
        self._motor.speed = self._motor.current = self._voltage = 0.0
        self._saturated = False

    def _choose_period(self, joint: str) -> float:
        """Return a period [s] well below the response times of both the loops and the motor."""
        config = self._config
        mechanical = config.resistance * self._inertia / config.torque_constant**2
        resonant = math.sqrt(config.inductance * self._inertia) / config.torque_constant
        response, min_response = max(mechanical, resonant), _PERIODS_PER_RESPONSE * _MIN_PERIOD
        if response < min_response:
            raise ModelError(
                f"drives.{joint}.motor responds in {response:.3g} s (resistance × inertia / "
                f"torque_constant²), but dc_motor needs at least {min_response:g} s; "
                "check that the values are in SI units"
            )
        return min(tuning.loop_period(self._position_gain), response / _PERIODS_PER_RESPONSE)
