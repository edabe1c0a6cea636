"""The gains of a servo's position, speed and current loops, chosen from its motor.

The position and speed loops are proportional, and the current loop is deadbeat, as in
B. Siciliano, L. Sciavicco, L. Villani and G. Oriolo, "Robotics: Modelling, Planning and Control",
Springer, 2009.
"""

import math

from robokin_ros.drives.drive import Drive
from robokin_ros.jit import helper
from robokin_ros.model.config.drives import MotorConfig
from robokin_ros.parsing.files import log

SPEED_GAIN_RATIO = 4.0  # The speed gain over the position gain, for critical damping.
BRAKING_SHARE = 0.5  # Of the peak torque, to plan braking with; the rest corrects the speed.
MAX_STEPS = 200_000  # In one advance, so that a jump of the clock cannot stall the feed.

_MAX_PERIOD = 5e-4  # [s]
_MAX_GAIN_PER_PERIOD = 0.1  # Speed gain × period; so small that the loop acts as if continuous.
_MAX_GAIN_PER_RISE = 1 / 8  # Position gain × the current's rise time; a faster loop oscillates.
_NOTICEABLE = 1.01  # A gain that is lowered by a smaller factor goes without a warning.


def peak_current(motor: MotorConfig) -> float:
    """Return the most current [A] that a motor at rest can get."""
    return min(motor.current_limit, motor.voltage_limit / motor.resistance)


def stable_position_gain(drive: Drive) -> float:
    """Return the config's position gain [1/s]. One that would oscillate is lowered, and logged."""
    motor = drive.motor
    rise_time = motor.inductance * peak_current(motor) / motor.voltage_limit
    excess = motor.position_gain * rise_time / _MAX_GAIN_PER_RISE
    gain = motor.position_gain / max(1.0, excess)
    if excess > _NOTICEABLE:
        log.warning(
            "drives.%s.motor: a position_gain of %g would be unstable, as the current takes %.3g s "
            "to rise; %.3g is used, and a higher voltage_limit or a lower inductance allows more",
            *(drive.joint.name, motor.position_gain, rise_time, gain),
        )
    return gain


def loop_period(position_gain: float) -> float:
    """Return the longest period [s] at which the loops may run."""
    return min(_MAX_PERIOD, _MAX_GAIN_PER_PERIOD / (SPEED_GAIN_RATIO * position_gain))


@helper
def current_gain(resistance: float, inductance: float, period: float) -> float:
    """Return the gain [V/A] that brings the current to its demand within one period."""
    decay = period * resistance / inductance if inductance else math.inf
    return resistance / -math.expm1(-decay)


@helper
def demanded_speed(error: float, target_speed: float, gain: float, deceleration: float) -> float:
    """Return the position loop's output: never faster than the motor can brake from."""
    receding_speed = abs(target_speed) if target_speed * error > 0 else 0.0
    return clamp(gain * error, receding_speed + math.sqrt(2 * deceleration * abs(error)))


@helper
def clamp(value: float, limit: float) -> float:
    """Return the value, kept within ±limit."""
    return limit if value > limit else -limit if value < -limit else value
