"""The error between the tip and a target in the coordinates of the task, and its Jacobian.

A residual has six rows, like the Jacobian: a translation and a rotation vector, in base axes.
The rows that the task leaves free are zero. For IN_PLANE, roll and pitch take the rotation's place.
"""

import math

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.jit import helper, kernel
from robokin_ros.kinematics.kernels.forward import (
    angular_part,
    linear_part,
    tip_and_jacobian,
    tip_frame,
)
from robokin_ros.kinematics.kernels.packed_chain import (
    FULL_ORIENTATION,
    IN_PLANE,
    NO_ORIENTATION,
    POINTING,
)
from robokin_ros.kinematics.kernels.plane_angles import angle_rates, plane_angles
from robokin_ros.kinematics.kernels.se3 import (
    IDENTITY,
    ZERO,
    Frame,
    Vector,
    add,
    cross,
    dot,
    read_frame,
    scale,
    subtract,
)

_NO_SINE = 1e-9  # Below this the angle is 0 or π, and rounding decides the sine vector's direction.


@helper
def _rotation_vector(sine_axis: Vector, cosine: float, half_turn_axis: Vector) -> Vector:
    """Return axis times angle. The sine vanishes at a half turn, so that axis is given apart."""
    sine = math.sqrt(dot(sine_axis, sine_axis))
    if sine > _NO_SINE:
        return scale(sine_axis, math.atan2(sine, cosine) / sine)
    if cosine > 0:
        return sine_axis
    return scale(half_turn_axis, math.pi / math.sqrt(dot(half_turn_axis, half_turn_axis)))


@helper
def _rotation_between(tip: Frame, target: Frame) -> Vector:
    """Return the rotation vector [rad], in base axes, that takes the tip to the target."""
    twice_sine, trace, bisector = ZERO, 0.0, ZERO
    for k in range(3):
        twice_sine = add(twice_sine, cross(tip[k], target[k]))
        trace += dot(tip[k], target[k])
        between = add(tip[k], target[k])
        if dot(between, between) > dot(bisector, bisector):
            bisector = between
    return _rotation_vector(scale(twice_sine, 0.5), 0.5 * (trace - 1), bisector)


@helper
def _turn(start: float, end: float) -> float:
    """Return the shortest change between two angles in [-π, π]."""
    change = end - start
    return change - math.copysign(math.tau, change) if abs(change) > math.pi else change


@helper
def task_error(chain: RecordArray, tip: Frame, target: Frame) -> tuple[Vector, Vector]:
    """Return the translation [m] and the rotation vector [rad] that the tip still has to make."""
    x, y, z = subtract(target.origin, tip.origin)
    rows, orientation = chain[0]["task_rows"], chain[0]["orientation"]
    linear = x * rows[0], y * rows[1], z * rows[2]
    if orientation == FULL_ORIENTATION:
        return linear, _rotation_between(tip, target)
    if orientation == NO_ORIENTATION:
        return linear, ZERO
    if orientation == IN_PLANE:
        now, then = plane_angles(chain, tip), plane_angles(chain, target)
        return linear, (_turn(now.roll, then.roll) * rows[3], _turn(now.pitch, then.pitch), 0.0)
    tip_axis = chain[0]["tip_axis"]
    if orientation == POINTING:
        actual, wanted, across = tip[tip_axis], target[tip_axis], tip[(tip_axis + 1) % 3]
        return linear, _rotation_vector(cross(actual, wanted), dot(actual, wanted), across)
    axis = IDENTITY[orientation]
    actual, wanted = cross(axis, tip[tip_axis]), cross(axis, target[tip_axis])
    return linear, scale(axis, math.atan2(dot(axis, cross(actual, wanted)), dot(actual, wanted)))


@helper
def reduce_to_task(chain: RecordArray, tip: Frame, per_metre: float, jacobian: FloatArray) -> None:
    """Turn a geometric Jacobian into that of the residual, in place; see `linearise`."""
    rows = chain[0]["task_rows"]
    if chain[0]["orientation"] == IN_PLANE:
        angles = plane_angles(chain, tip)
        for joint in range(jacobian.shape[1]):
            rates = angle_rates(angles, linear_part(jacobian, joint), angular_part(jacobian, joint))
            jacobian[3, joint], jacobian[4, joint], jacobian[5, joint] = rates
    free_axis = tip[chain[0]["tip_axis"]] if chain[0]["orientation"] == POINTING else ZERO
    for joint in range(jacobian.shape[1]):
        angular, unit = angular_part(jacobian, joint), chain[joint]["unit"]
        angular = subtract(angular, scale(free_axis, dot(free_axis, angular)))
        for row in range(3):
            jacobian[row, joint] *= rows[row] * per_metre * unit
            jacobian[row + 3, joint] = angular[row] * rows[row + 3] * unit


@helper
def linearise(
    chain: RecordArray,
    target: Frame,
    q: FloatArray,
    per_metre: float,
    error: FloatArray,
    jacobian: FloatArray,
) -> float:
    """Fill in the (6,) residual at q and its 6 x n Jacobian, and return the residual's norm.

    Both are dimensionless: a metre counts as `per_metre` radians, and each joint is measured in
    its `unit`.
    """
    tip = tip_and_jacobian(chain, q, jacobian)
    linear, angular = task_error(chain, tip, target)
    reduce_to_task(chain, tip, per_metre, jacobian)
    for row in range(3):
        error[row], error[row + 3] = linear[row] * per_metre, angular[row]
    return math.sqrt(dot(linear, linear) * per_metre**2 + dot(angular, angular))


@kernel
def fill_linearisation(
    chain: RecordArray,
    pose: FloatArray,
    q: FloatArray,
    per_metre: float,
    error: FloatArray,
    jacobian: FloatArray,
) -> None:
    """Do as `linearise` for a 4x4 pose."""
    linearise(chain, read_frame(pose), q, per_metre, error, jacobian)


@kernel
def fill_errors(chain: RecordArray, pose: FloatArray, rows: FloatArray, errors: FloatArray) -> None:
    """Fill in the (N, 2) distance [m] and angle [rad] from a 4x4 pose, for (N, n) joint values."""
    target = read_frame(pose)
    for k in range(len(rows)):
        linear, angular = task_error(chain, tip_frame(chain, rows[k]), target)
        errors[k, 0] = math.sqrt(dot(linear, linear))
        errors[k, 1] = math.sqrt(dot(angular, angular))
