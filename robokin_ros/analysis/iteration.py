"""`iterate_ik`: Newton's and the gradient method for IK, iterate by iterate, as in a textbook.

See B. Siciliano et al., "Robotics: Modelling, Planning and Control", Springer, 2009. Unlike
`Chain.ik`, they have no damping, scaling, restarts or limits.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import BoolArray, FloatArray, as_array, as_number, frozen
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.geometry.euler_rates import euler_rate_matrix
from robokin_ros.geometry.transforms import wrap
from robokin_ros.ik.joint_wrapping import MAX_SEED
from robokin_ros.ik.tolerances import DEFAULT_TOLERANCE
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.kinematics.serial_chain import RANK_THRESHOLD
from robokin_ros.kinematics.tasks import ANGLES, POSITIONS
from robokin_ros.wording import unknown

_DEFAULT_STEPS = {"newton": 1.0, "gradient": 0.1}  # The second suits an arm of up to about 3 m.
_DEFAULT_ITERATIONS = 100
_MAX_ITERATIONS = 10_000  # Each is a row of a table.
_SQUARE_TO = 1e-9  # At this cosine between the error and the range of J, no step can lessen it.


@dataclass(frozen=True, eq=False)
class Iterates:
    """The iterates from the seed on, one in each row.

    Attributes:
        method: `newton` or `gradient`.
        step: The factor of each step.
        status: `converged`, `diverged`, `singular`, `stalled` or `iteration_limit`.
        message: Why the iteration ended.
        q: (k + 1, n) joint values [rad or m].
        errors: The target minus the task's coordinates [m or rad].
        norms: (k + 1,) the Euclidean norm of each error.
        singular: (k + 1,) whether the Jacobian has less than its usual rank.
    """

    method: str
    step: float
    status: str
    message: str
    q: FloatArray
    errors: FloatArray
    norms: FloatArray
    singular: BoolArray


def iterate_ik(
    chain: Chain,
    target: ArrayLike,
    seed: ArrayLike | None = None,
    *,
    method: str = "newton",
    step: float | None = None,
    iterations: int | None = None,
    position_tolerance: float = DEFAULT_TOLERANCE,
    orientation_tolerance: float = DEFAULT_TOLERANCE,
) -> Iterates:
    """Add `step · J⁺ e` (Newton) or `step · Jᵀ e` (gradient) to q, until the error e is small.

    Args:
        chain: The chain and its task. J is the derivative of the task's coordinates.
        target: The task's coordinates, or a 4x4 pose from which they are read.
        seed: The first iterate. By default zeros.
        method: `newton` or `gradient`.
        step: By default 1 for Newton's method, and 0.1 for the gradient method.
        iterations: The most steps to take. By default 100.
        position_tolerance: Stop once the error in position [m] is within this.
        orientation_tolerance: The error in the other coordinates [rad] must be within this too.

    Raises:
        InputError: An argument does not fit the chain, or is out of range.
    """
    step, iterations = _checked_settings(method, step, iterations)
    pose = chain.kinematics.task.to_pose(target)
    query = chain.query(pose, seed, True, position_tolerance, orientation_tolerance)
    problem = _Problem(chain, target, query.position_tolerance, query.orientation_tolerance)
    q, rows = query.seed, []
    for k in range(iterations + 1):
        error, jacobian = problem.linearise(q)
        rank = int(chain.kinematics.rank(q))
        rows.append((q, error, math.hypot(*error), rank < chain.kinematics.generic_rank))
        if ending := problem.ending(error, jacobian, rank, inverts=method == "newton"):
            break
        assert jacobian is not None
        direction = _pseudoinverse(jacobian, rank) if method == "newton" else jacobian.T
        q = q + step * direction @ error
        if k < iterations and np.abs(q).max() > MAX_SEED:
            ending = "diverged", f"the next step takes a joint beyond {MAX_SEED:g}"
            break
    first, last = rows[0][2], rows[-1][2]
    trend = f"the error has {'grown' if last > first else 'gone'} from {first:.6g} to {last:.6g}"
    status, reason = ending or ("iteration_limit", trend)
    columns = (frozen(np.array(column)) for column in zip(*rows, strict=True))
    return Iterates(method, step, status, f"at k = {len(rows) - 1}, {reason}", *columns)


def _checked_settings(method: str, step: float | None, count: int | None) -> tuple[float, int]:
    if method not in list(_DEFAULT_STEPS):
        raise InputError(unknown("method", method, _DEFAULT_STEPS))
    step = _DEFAULT_STEPS[method] if step is None else as_number(step, "step")
    if not 0 < step <= MAX_MODEL_VALUE:
        raise InputError(f"step is {step:g}, but must be above 0 and at most {MAX_MODEL_VALUE:g}")
    count = _DEFAULT_ITERATIONS if count is None else count
    if not isinstance(count, int | np.integer) or not 1 <= count <= _MAX_ITERATIONS:
        raise InputError(
            f"iterations is {count!r}, but must be a whole number from 1 to {_MAX_ITERATIONS}"
        )
    return step, int(count)


def _pseudoinverse(jacobian: FloatArray, rank: int) -> FloatArray:
    left, values, right = np.linalg.svd(jacobian)
    return right[:rank].T / values[:rank] @ left[:, :rank].T


class _Problem:
    """The equations `coordinates(q) = target`."""

    def __init__(self, chain: Chain, target: ArrayLike, position: float, angle: float) -> None:
        self._serial, self._task = chain.kinematics, chain.kinematics.task
        self._tolerances = position, angle
        self._is_position = np.isin(self._task.labels, POSITIONS)
        self._is_angle = np.isin(self._task.labels, ANGLES)
        self._at_zero = chain.coordinates(np.zeros(len(chain.joint_names)))
        self._target = self._task.coordinates(self._task.to_pose(target))
        if self._task.angle_axis is not None and np.ndim(target) == 1:
            self._target = as_array(target, "target")  # With its full turns.

    def linearise(self, q: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        """Return the error, and the derivative of the coordinates if they have one."""
        coordinates = self._task.coordinates(self._serial.poses(q))
        jacobian = self._serial.task_jacobians(q)
        error, is_angle = self._target - coordinates, self._is_angle
        if self._task.angle_axis is not None:  # A sum of joint angles, which is never wrapped.
            error[is_angle] = (self._target - self._at_zero - jacobian @ q)[is_angle]
        else:
            error[is_angle] = [wrap(angle) for angle in error[is_angle]]
        if self._task.orientation == "pointing":
            turning = np.cross(self._serial.jacobians(q)[3:].T, coordinates[3:]).T
            jacobian = np.vstack([jacobian[:3], turning])
        elif self._task.orientation == "full":
            rpy = coordinates[-3:]
            if math.cos(rpy[1]) < RANK_THRESHOLD:
                return error, None
            jacobian[-3:] = np.linalg.solve(euler_rate_matrix(rpy, "RPY"), jacobian[-3:])
        return error, jacobian

    def ending(
        self, error: FloatArray, jacobian: FloatArray | None, rank: int, inverts: bool
    ) -> tuple[str, str] | None:
        """Return a status and its reason, if the iteration ends here."""
        parts = error[self._is_position], error[~self._is_position]
        if all(math.hypot(*e) <= most for e, most in zip(parts, self._tolerances, strict=True)):
            return "converged", "the error is within the tolerances"
        if jacobian is None:
            return "singular", "the pitch is ±90 degrees, where roll and yaw have no rates"
        if inverts and rank < self._serial.generic_rank == len(jacobian) == jacobian.shape[1]:
            return "singular", "the Jacobian has no inverse; start from another seed"
        scale = np.linalg.norm(jacobian) * np.linalg.norm(error)
        if not rank or np.linalg.norm(jacobian.T @ error) <= _SQUARE_TO * scale:
            return "stalled", "the error lies in the null space of Jᵀ, so the step is zero"
        return None
