"""The kernel that gives the state of a simulated arm as its sensors see it."""

import math

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.drives.rigid_body.servos import CURRENT, SATURATED_FOR, VOLTAGE
from robokin_ros.drives.rigid_body.time_stepping import State
from robokin_ros.jit import brief_kernel
from robokin_ros.numerics.linalg import row_times

READOUT_ROWS = 9


@brief_kernel
def fill_readout(
    rows: FloatArray,
    motors: RecordArray,
    state: State,
    electrical: FloatArray,
    readout: FloatArray,
    since_step: float,
) -> None:
    """Fill in the joints' positions and velocities, the motors' positions, and `MotorState`.

    `readout` has a row for each of those, and a column for each drive. The positions are carried
    on by `since_step` [s]. A motor's effort is what is left for the link.
    """
    for i in range(len(motors)):
        motor, rate = motors[i], row_times(rows, i, state.velocities)
        ratio, effort = motor["ratio"], motor["torque_constant"] * electrical[i, CURRENT]
        acceleration, sign = row_times(rows, i, state.accelerations), math.copysign(1.0, ratio)
        position, velocity = state.positions[i], state.velocities[i]
        motor_position = row_times(rows, i, state.positions) + since_step * rate
        voltage, current = sign * electrical[i, VOLTAGE], sign * electrical[i, CURRENT]
        saturated = 1.0 if electrical[i, SATURATED_FOR] > 0 else 0.0
        for_link = effort - motor["inertia"] * acceleration - motor["friction"] * rate
        motion = position + since_step * velocity, velocity, motor_position
        motor_state = rate * ratio, voltage, current, effort / ratio, saturated, for_link
        for row, value in enumerate(motion + motor_state):
            readout[row, i] = value
