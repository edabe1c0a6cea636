"""A DC motor: steps `V = R i + L di/dt + k ω` and `k i = J dω/dt + F ω` through fixed periods.

With the state x = (i, ω, θ) that is dx/dt = A x + B V. A step is its exact solution for a constant
voltage (a zero-order hold), so it is stable however stiff the motor. The step's matrices are the
top rows of exp([[A, B], [0, 0]] period): C. F. Van Loan, "Computing integrals involving the matrix
exponential", IEEE Transactions on Automatic Control, 1978.
"""

import numpy as np
from scipy.linalg import expm

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper
from robokin_ros.model.config.drives import MotorConfig

_MIN_TIME_CONSTANT = 1e-6  # Of L / R, in periods: keeps the equations finite where L is zero.


def transition_matrix(config: MotorConfig, inertia: float, period: float) -> FloatArray:
    """Return the 3x3 matrix of a step [s]. `inertia` is all that the shaft turns [kg m²]."""
    R, k, J, F = config.resistance, config.torque_constant, inertia, config.friction
    L = max(config.inductance, _MIN_TIME_CONSTANT * period * R)
    A = np.array([[-R / L, -k / L, 0], [k / J, -F / J, 0], [0, 1, 0]])
    B = np.array([[1 / L], [0], [0]])
    transition = expm(np.block([[A, B], [np.zeros((1, 4))]]) * period)
    return transition[:3, [0, 1, 3]]  # Nothing depends on the angle.


@helper
def step_motor(
    matrix: FloatArray, current: float, speed: float, voltage: float
) -> tuple[float, float, float]:
    """Return the current [A] and the speed [rad/s] after a step, and its turn [rad]."""
    return (
        matrix[0, 0] * current + matrix[0, 1] * speed + matrix[0, 2] * voltage,
        matrix[1, 0] * current + matrix[1, 1] * speed + matrix[1, 2] * voltage,
        matrix[2, 0] * current + matrix[2, 1] * speed + matrix[2, 2] * voltage,
    )
