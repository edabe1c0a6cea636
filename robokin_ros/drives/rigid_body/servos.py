"""The kernel that runs an arm under its servos.

The position loops are those of `dc_motor`. The speed loops know the arm's dynamics: each motor is
a constraint that gives its demanded speed, with an impulse that its current and voltage bound. So
a motor at its limit lets its own joint go, and the others carry on. Constraint i is motor i.
"""

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.drives.rigid_body.time_stepping import (
    Mechanism,
    State,
    Step,
    finish,
    new_step,
    prepare,
    row_times,
)
from robokin_ros.drives.tuning import BRAKING_SHARE, SPEED_GAIN_RATIO, demanded_speed
from robokin_ros.jit import helper, kernel
from robokin_ros.numerics.linalg import copy

# A motor as its joint sees it, in the joint's units, so that a positive current drives it forwards.
MOTOR_RECORD = np.dtype(
    [
        (name, float)
        for name in (
            *("torque_constant", "resistance", "current_limit", "voltage_limit"),
            *("peak_effort", "position_gain", "current_gain"),
        )
    ]
)
# The columns of the motors' state. The last is for how long [s] a limit has been reached.
CURRENT, VOLTAGE, SATURATED_FOR, MOTOR_COLUMNS = range(4)

_LEAST_RESERVE = 0.1  # Of the peak effort, which counts for braking however heavy the load.
_MAX_TURN = 1.0  # [rad or m] in one step. Beyond it the step means nothing, and errors explode.

_demanded_speed = helper(demanded_speed)


@kernel
def run_servos(
    mechanism: Mechanism,
    motors: RecordArray,
    directions: FloatArray,
    period: float,
    state: State,
    electrical: FloatArray,
    targets: FloatArray,
) -> int:
    """Take one step for each row of targets. Return -1, or the coordinate that ran away.

    Args:
        mechanism: The arm.
        motors: (n,) of `MOTOR_RECORD`.
        directions: (n, N) motion of the coordinates when one drive alone moves by 1.
        period: [s]
        state: It is advanced. After a runaway the arm is at rest where it was.
        electrical: (n, MOTOR_COLUMNS), which is advanced too.
        targets: (steps, n, 2) positions and speeds, in drive coordinates.
    """
    step, before = new_step(mechanism), np.empty(len(state.positions))
    speeds = np.empty(len(motors))
    for setpoints in targets:
        copy(state.positions, before)
        prepare(mechanism, state, period, step)
        for i in range(len(motors)):
            speeds[i] = row_times(mechanism.rows, i, state.velocities)
            error = setpoints[i, 0] - row_times(mechanism.rows, i, state.positions)
            gain, braking = motors[i]["position_gain"], _braking(motors, i, directions, step)
            lack = _demanded_speed(error, setpoints[i, 1], gain, braking) - speeds[i]
            step.rates[i, 0] = speeds[i] + period * SPEED_GAIN_RATIO * gain * lack
            step.rates[i, 1] = step.rates[i, 0]
            _bound_impulse(motors, i, electrical[i, CURRENT], speeds[i], period, step)
        finish(mechanism, state, period, step)
        for i in range(len(before)):
            if not abs(state.velocities[i]) * period < _MAX_TURN:
                copy(before, state.positions)
                state.velocities[:] = state.accelerations[:] = state.impulses[:] = 0.0
                return i
        for i in range(len(motors)):
            _note_current(motors, i, state.impulses[i], speeds[i], period, step, electrical[i])
    return -1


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
    motors: RecordArray, i: int, current: float, speed: float, period: float, step: Step
) -> tuple[float, float]:
    """Return the voltage that keeps the current, and that for each ampere more within the step.

    The latter has the back EMF of the speed that the ampere adds, so a light rotor stays stable.
    """
    constant = motors[i]["torque_constant"]
    per_ampere = motors[i]["current_gain"] + period * constant**2 * step.mobility[i]
    return motors[i]["resistance"] * current + constant * speed, per_ampere


@helper
def _bound_impulse(
    motors: RecordArray, i: int, current: float, speed: float, period: float, step: Step
) -> None:
    holding, per_ampere = _circuit(motors, i, current, speed, period, step)
    limit = motors[i]["current_limit"]
    for end in range(2):
        reached = current + ((2 * end - 1) * motors[i]["voltage_limit"] - holding) / per_ampere
        step.bounds[i, end] = (
            period * motors[i]["torque_constant"] * min(max(reached, -limit), limit)
        )


@helper
def _note_current(
    motors: RecordArray,
    i: int,
    impulse: float,
    speed: float,
    period: float,
    step: Step,
    electrical: FloatArray,
) -> None:
    holding, per_ampere = _circuit(motors, i, electrical[CURRENT], speed, period, step)
    current = impulse / (period * motors[i]["torque_constant"])
    voltage, limit = (
        holding + per_ampere * (current - electrical[CURRENT]),
        motors[i]["voltage_limit"],
    )
    electrical[VOLTAGE] = min(max(voltage, -limit), limit)
    limit = motors[i]["current_limit"]
    electrical[CURRENT] = min(max(current, -limit), limit)  # It may exceed that by rounding.
    is_saturated = not step.bounds[i, 0] < impulse < step.bounds[i, 1]
    electrical[SATURATED_FOR] = electrical[SATURATED_FOR] + period if is_saturated else 0.0
