"""The velocity and the acceleration of the tip, from those of the joints."""

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.jit import kernel
from robokin_ros.kinematics.kernels.jacobian_derivative import fill_jacobian_derivative


@kernel
def tip_rates(chain: RecordArray, states: FloatArray) -> FloatArray:
    """Return the (2, N, 6) J q̇ and J q̈ + J̇ q̇, in base axes, for (3, N, n) joint states."""
    _, count, joints = states.shape
    rates = np.zeros((2, count, 6))
    jacobian, derivative = np.empty((6, joints)), np.empty((6, joints))
    for k in range(count):
        q, qd, qdd = states[0, k], states[1, k], states[2, k]
        fill_jacobian_derivative(chain, q, qd, jacobian, derivative)
        for row in range(6):
            for joint in range(joints):
                rates[0, k, row] += jacobian[row, joint] * qd[joint]
                rates[1, k, row] += jacobian[row, joint] * qdd[joint]
                rates[1, k, row] += derivative[row, joint] * qd[joint]
    return rates
