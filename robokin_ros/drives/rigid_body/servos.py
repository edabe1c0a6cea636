"""The kernel that runs an arm under its servos.

The position loops are those of `dc_motor`. The speed loops know the arm's dynamics: each motor is
a constraint that gives its demanded speed, with an impulse that its current and voltage bound. So
a motor at its limit lets its own joint go, and the others carry on. Constraint i is motor i.
"""

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.drives.interpolator import setpoint_at
from robokin_ros.drives.rigid_body.time_stepping import (
    Mechanism,
    State,
    Step,
    finish,
    new_step,
    prepare,
)
from robokin_ros.drives.tuning import (
    BRAKING_SHARE,
    SPEED_GAIN_RATIO,
    clamp,
    current_gain,
    demanded_speed,
)
from robokin_ros.jit import helper, kernel
from robokin_ros.numerics.linalg import copy, row_times

# A motor as its joint sees it, in the joint's units, so that a positive current drives it forwards.
MOTOR_RECORD = np.dtype(
    [
        ("torque_constant", float),
        ("resistance", float),
        ("inductance", float),
        ("current_limit", float),
        ("voltage_limit", float),
        ("peak_effort", float),
        ("position_gain", float),
        ("ratio", float),
        ("inertia", float),
        ("friction", float),
    ]
)
# The columns of the motors' state. The last is for how long [s] a limit has been reached.
CURRENT, VOLTAGE, SPEED, SATURATED_FOR, MOTOR_COLUMNS = range(5)

_LEAST_RESERVE = 0.1  # Of the peak effort, which counts for braking however heavy the load.
_SPEED_PER_PART = 0.5  # [rad/s or m/s]
_MAX_TURN = 1.0  # [rad or m] in one step. Beyond it the step means nothing, and errors explode.


@kernel
def run_servos(
    mechanism: Mechanism,
    motors: RecordArray,
    directions: FloatArray,
    period: float,
    max_parts: int,
    state: State,
    electrical: FloatArray,
    knots: FloatArray,
    first: float,
    count: int,
) -> int:
    """Take `count` steps, from number `first` on. Return -1, or the coordinate that ran away.

    Args:
        mechanism: The arm.
        motors: (n,) of `MOTOR_RECORD`.
        directions: (n, N) motion of the coordinates when one drive alone moves by 1.
        period: [s]
        max_parts: Into how many parts a step may be split.
        state: It is advanced. After a runaway the arm is at rest where it was.
        electrical: (n, MOTOR_COLUMNS), which is advanced too.
        knots: Each drive's commands, in its coordinate.
        first: Counted from power-up.
        count: Fewer are taken after a runaway.
    """
    step, before = new_step(mechanism), np.empty(len(state.positions))
    rates = step.constraints.rates
    for number in range(count):
        parts = _parts(state, electrical, max_parts)
        part = period / parts
        for k in range(parts):
            copy(state.positions, before)
            prepare(mechanism, state, part, step)
            for i in range(len(motors)):
                speed = electrical[i, SPEED] = row_times(mechanism.rows, i, state.velocities)
                target, rate = setpoint_at(knots[i], (first + number) * period)
                error = target + k * part * rate - row_times(mechanism.rows, i, state.positions)
                gain, braking = motors[i]["position_gain"], _braking(motors, i, directions, step)
                lack = demanded_speed(error, rate, gain, braking) - speed
                rates[i, 0] = rates[i, 1] = speed + part * SPEED_GAIN_RATIO * gain * lack
                _bound_impulse(motors, i, electrical[i], part, step)
            finish(state, part, step)
            fastest = _fastest(state)
            if not abs(state.velocities[fastest]) * part < _MAX_TURN:
                copy(before, state.positions)
                for values in (state.velocities, state.accelerations, state.impulses):
                    for i in range(len(values)):
                        values[i] = 0.0
                return fastest
            for i in range(len(motors)):
                _note_current(motors, i, electrical[i], part, step, state.impulses[i])
    return -1


@helper
def _parts(state: State, electrical: FloatArray, max_parts: int) -> int:
    """Split a step where a motor has let go, since only then does its error move a joint."""
    for i in range(len(electrical)):
        if electrical[i, SATURATED_FOR] > 0:
            return min(1 + int(abs(state.velocities[_fastest(state)]) / _SPEED_PER_PART), max_parts)
    return 1


@helper
def _fastest(state: State) -> int:
    """Return the coordinate with the highest speed, or one whose speed is NaN."""
    fastest = 0
    for i in range(len(state.velocities)):
        speed = abs(state.velocities[i])
        if np.isnan(speed) or speed > abs(state.velocities[fastest]):
            fastest = i
    return fastest


@helper
def _braking(motors: RecordArray, i: int, directions: FloatArray, step: Step) -> float:
    """Return the deceleration that a drive can be sure of, with its present load and inertia."""
    inertia = 0.0
    for k in range(directions.shape[1]):
        if directions[i, k]:
            inertia += directions[i, k] * row_times(step.mass, k, directions[i])
    peak, load = motors[i]["peak_effort"], abs(row_times(directions, i, step.bias))
    return BRAKING_SHARE * max(peak - load, _LEAST_RESERVE * peak) / inertia


@helper
def _circuit(
    motors: RecordArray, i: int, electrical: FloatArray, period: float, step: Step
) -> tuple[float, float]:
    """Return the voltage that keeps the current, and that for each ampere more within the step.

    The latter has the back EMF of the speed that the ampere adds, so a light rotor stays stable.
    """
    constant, resistance = motors[i]["torque_constant"], motors[i]["resistance"]
    per_ampere = current_gain(resistance, motors[i]["inductance"], period)
    per_ampere += period * constant**2 * step.constraints.mobility[i]
    return resistance * electrical[CURRENT] + constant * electrical[SPEED], per_ampere


@helper
def _bound_impulse(
    motors: RecordArray, i: int, electrical: FloatArray, period: float, step: Step
) -> None:
    holding, per_ampere = _circuit(motors, i, electrical, period, step)
    for end in range(2):
        voltage = (2 * end - 1) * motors[i]["voltage_limit"]
        current = electrical[CURRENT] + (voltage - holding) / per_ampere
        effort = motors[i]["torque_constant"] * clamp(current, motors[i]["current_limit"])
        step.constraints.bounds[i, end] = period * effort


@helper
def _note_current(
    motors: RecordArray, i: int, electrical: FloatArray, period: float, step: Step, impulse: float
) -> None:
    holding, per_ampere = _circuit(motors, i, electrical, period, step)
    current = impulse / (period * motors[i]["torque_constant"])
    voltage = holding + per_ampere * (current - electrical[CURRENT])
    electrical[VOLTAGE] = clamp(voltage, motors[i]["voltage_limit"])
    electrical[CURRENT] = clamp(current, motors[i]["current_limit"])  # Against rounding.
    bounds = step.constraints.bounds
    is_saturated = not bounds[i, 0] < impulse < bounds[i, 1]
    electrical[SATURATED_FOR] = electrical[SATURATED_FOR] + period if is_saturated else 0.0
