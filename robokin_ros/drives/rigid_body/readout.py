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
        readout[0, i] = state.positions[i] + since_step * state.velocities[i]
        readout[1, i] = state.velocities[i]
        readout[2, i] = row_times(rows, i, state.positions) + since_step * rate
        readout[3, i] = rate * ratio
        readout[4, i] = sign * electrical[i, VOLTAGE]
        readout[5, i] = sign * electrical[i, CURRENT]
        readout[6, i] = effort / ratio
        readout[7, i] = electrical[i, SATURATED_FOR] > 0
        readout[8, i] = effort - motor["inertia"] * acceleration - motor["friction"] * rate
