"""How a motor follows position commands: ideally, or as a DC motor under a servo.

Both kinds speak in joint units [rad or m], as the motor's side of any backlash sees them.
"""

import math
from collections import deque
from typing import NamedTuple

from robokin_ros.drives.drive import Drive
from robokin_ros.drives.motor import DcMotor
from robokin_ros.errors import ModelError

COMMAND_DELAY = 0.02  # s; leaves time for the next command to arrive, to interpolate towards it
COMMAND_TIMEOUT = 0.25  # s without a command, after which an ideal motor counts as standing
LONGEST_PERIOD, SHORTEST_PERIOD = 5e-4, 1e-5  # s, of the servo loop
MOST_STEPS = 200_000  # in one advance, so that a leap of the clock cannot stall the feed


class MotorState(NamedTuple):
    """A simulated motor at its shaft [rad/s, V, A, N m], and its effort at the joint [N m or N]."""

    speed: float
    voltage: float
    current: float
    torque: float
    saturated: bool
    effort: float


class IdealServo:
    """Is wherever the last command says."""

    def __init__(self, position: float) -> None:
        self.position = position
        self.velocity = 0.0
        self._commanded_at = -math.inf

    def command(self, time: float, position: float, velocity: float | None, age: float) -> None:
        """Go to a position at once. Without a velocity, it is that since the last command."""
        interval = time - age - self._commanded_at
        if velocity is not None:
            self.velocity = velocity
        elif interval > 0:
            moving = interval <= COMMAND_TIMEOUT
            self.velocity = (position - self.position) / interval if moving else 0.0
        self.position = position
        self._commanded_at = time - age

    def advance(self, time: float) -> None:
        """Let time pass until `time` [s since power-up]."""
        if time - self._commanded_at > COMMAND_TIMEOUT:
            self.velocity = 0.0


class DcServo:
    """Position, speed and current loops in cascade, around a DC motor.

    The loops run on a time grid of their own, so the motion is the same however often it is read.
    """

    def __init__(self, drive: Drive, link_inertia: float, position: float) -> None:
        config = self._config = drive.motor
        self._ratio = drive.ratio
        self._inertia = config.inertia + link_inertia / drive.ratio**2
        peak_current = min(config.current_limit, config.voltage_limit / config.resistance)
        self._braking = 0.5 * config.torque_constant * peak_current / self._inertia

        # A loop faster than the supply can build up the current would oscillate.
        rise_time = config.inductance * peak_current / config.voltage_limit
        self._position_gain = config.position_gain / max(1.0, 8 * config.position_gain * rise_time)
        self._speed_gain = 4 * self._position_gain  # Critically damped.
        self._period = self._choose_period(drive.joint.name)
        # The gain that brings the current to its demand within one period.
        decay = self._period * config.resistance / max(config.inductance, 1e-30)
        self._current_gain = config.resistance / -math.expm1(-decay)

        self._motor = DcMotor(config, self._inertia, self._period)
        self._motor.angle = position * drive.ratio
        self._setpoint = _Setpoint(self._motor.angle)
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
        """What the motor is doing."""
        speed, current = self._motor.speed, self._motor.current
        torque = self._config.torque_constant * current
        effort = torque * self._ratio
        return MotorState(speed, self._voltage, current, torque, self._saturated, effort)

    def command(self, time: float, position: float, velocity: float | None, age: float) -> None:
        """Follow a position that was commanded `age` seconds ago. The velocity is not used."""
        self.advance(time)
        delay = COMMAND_DELAY - age if age < COMMAND_DELAY else COMMAND_DELAY
        self._setpoint.extend(time, time + delay, position * self._ratio)

    def advance(self, time: float) -> None:
        """Run the loops until `time` [s since power-up]."""
        last = int(time / self._period)
        for step in range(self._steps, min(last, self._steps + MOST_STEPS)):
            target, target_speed = self._setpoint.at(step * self._period)
            if not target_speed and self._setpoint.holding and self._has_settled(target):
                self._rest_at(target)
                break
            self._control(target - self._motor.angle, target_speed)
            self._motor.step(self._voltage)
        self._steps, self._time = last, time

    def _control(self, error: float, target_speed: float) -> None:
        """Choose the voltage for the next period."""
        config, motor = self._config, self._motor
        # Never close in faster than the motor can brake, or a long step would overshoot.
        fleeing = abs(target_speed) if target_speed * error > 0 else 0.0
        stoppable = fleeing + math.sqrt(2 * self._braking * abs(error))
        speed = _clamp(self._position_gain * error, stoppable)

        torque = self._inertia * self._speed_gain * (speed - motor.speed) + config.friction * speed
        wanted_current = torque / config.torque_constant
        current = _clamp(wanted_current, config.current_limit)

        holding_voltage = config.resistance * motor.current + config.torque_constant * motor.speed
        wanted_voltage = holding_voltage + self._current_gain * (current - motor.current)
        self._voltage = _clamp(wanted_voltage, config.voltage_limit)
        self._saturated = current != wanted_current or self._voltage != wanted_voltage

    def _has_settled(self, target: float) -> bool:
        motor = self._motor
        arrived = math.isclose(motor.angle, target, rel_tol=1e-13, abs_tol=1e-11)
        return arrived and abs(motor.speed) < 1e-6

    def _rest_at(self, target: float) -> None:
        self._motor.angle = target
        self._motor.speed = self._motor.current = self._voltage = 0.0
        self._saturated = False

    def _choose_period(self, joint: str) -> float:
        """Return a period well below the response times of both the loops and the motor."""
        config = self._config
        mechanical = config.resistance * self._inertia / config.torque_constant**2
        resonant = math.sqrt(config.inductance * self._inertia) / config.torque_constant
        response = max(mechanical, resonant)
        if response < 5 * SHORTEST_PERIOD:
            raise ModelError(
                f"drives.{joint}.motor responds in {response:.3g} s (resistance × inertia / "
                f"torque_constant²), but dc_motor needs at least {5 * SHORTEST_PERIOD:g} s; "
                "check that the values are in SI units"
            )
        return min(LONGEST_PERIOD, 0.1 / self._speed_gain, response / 5)


class _Setpoint:
    """Joins the commands by straight lines, as a drive does between the cycles of its bus."""

    def __init__(self, angle: float) -> None:
        self._knots = deque([(0.0, angle)])

    @property
    def holding(self) -> bool:
        """Whether the last command has been reached."""
        return len(self._knots) == 1

    def extend(self, now: float, due: float, angle: float) -> None:
        """Reach an angle at the time `due`, in place of whatever was due from then on."""
        knots = self._knots
        while len(knots) > 1 and knots[-1][0] >= due:
            knots.pop()
        last_due, last_angle = knots[-1]
        if angle == last_angle:
            return
        if last_due < now:
            knots.append((now, last_angle))
        knots.append((due, angle))

    def at(self, time: float) -> tuple[float, float]:
        """Return the angle and its rate; time must not decrease."""
        knots = self._knots
        while len(knots) > 1 and knots[1][0] <= time:
            knots.popleft()
        start, angle = knots[0]
        if len(knots) == 1:
            return angle, 0.0
        end, next_angle = knots[1]
        rate = (next_angle - angle) / (end - start)
        return angle + rate * (time - start), rate


def _clamp(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value
