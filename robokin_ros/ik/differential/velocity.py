"""Velocity IK of one chain: its solver, and the result with the reason for any scaling."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_array, describe_shape
from robokin_ros.errors import InputError
from robokin_ros.ik.differential.saturation import fill_bounds, scale_velocity
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.jit import is_plain
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.wording import join_with_and

_LEAST_MOBILITY = 1e-4  # Keeps a weighted Jacobian well above the kernel's threshold for rank.
_ROUNDING_MARGIN = 8  # The errors of several axes add up.
# A dimensionless Jacobian's least singular value, below which the arm is near a singularity.
_NEAR_SINGULAR = 0.02
_SHARE_OF_USUAL = 0.2  # Of that value elsewhere, for an arm that is poorly conditioned everywhere.
_MINOR = 0.3  # Of the largest component of a direction; a smaller one is not worth naming.


class VelocitySolver:
    """Solves J q̇ = s v for one chain. Methods other than `checked` trust their arguments.

    Attributes:
        speeds: (n,) the joints' velocity limits [rad/s or m/s].
        rank: Of the task Jacobian away from singularities, without what rounding adds to it.
    """

    def __init__(self, chain: SerialChain, speeds: FloatArray) -> None:
        self.chain, self.speeds = chain, np.array(speeds)
        rounding = _ROUNDING_MARGIN * chain.rounding * chain.is_short
        self.rank = chain.clear_rank if rounding else chain.generic_rank
        weights = 1.0 if chain.weights is None else chain.weights
        mobility = 1 / (np.sqrt(weights) * chain.joint_scale)
        mobility = np.maximum(mobility / mobility.max(initial=0), _LEAST_MOBILITY)
        units = np.array([chain.joint_scale, mobility])
        self._about_chain = chain.task_scale, units, self.rank, rounding
        self._shapes = (6,), (len(chain.task_scale),)

    @cached_property
    def near_singular(self) -> float:
        """The least singular value of the dimensionless Jacobian that counts as regular."""
        usual = np.median(self._least_singular_value(self.chain.generic_configurations))
        return min(_NEAR_SINGULAR, _SHARE_OF_USUAL * float(usual))

    def checked(self, velocity: ArrayLike) -> FloatArray:
        """Return a copy of a user's task velocity or twist, or raise InputError."""
        given = velocity.copy() if is_plain(velocity, 1) else as_array(velocity, "velocity")
        if given.shape not in self._shapes:
            rows = self.chain.task.row_labels
            twist = ", or the 6 of a twist," if len(rows) < 6 else ""
            raise InputError(
                f"velocity needs {len(rows)} values ({', '.join(rows)}){twist} "
                f"but has {describe_shape(given)}"
            )
        is_small = math.hypot(*given.tolist()) <= MAX_MODEL_VALUE  # Far quicker than NumPy.
        if not (is_small or np.abs(given).max() <= MAX_MODEL_VALUE):
            raise InputError(
                f"velocity is {given.tolist()}, but must be finite and at most {MAX_MODEL_VALUE:g}"
            )
        return given

    def bounds_at(self, q: FloatArray) -> FloatArray:
        """Return the (2, n) lowest and highest joint velocities that the limits allow at q."""
        bounds = np.empty((2, len(q)))
        fill_bounds(self.chain.packed, q, self.speeds, bounds)
        return bounds

    def solve(
        self, jacobian: FloatArray, velocity: FloatArray, bounds: FloatArray
    ) -> tuple[float, FloatArray, FloatArray]:
        """Return the scale, the (n,) joint velocities, and which bounds (-1 or 1) limit the scale.

        The Jacobian and the velocity have the task's rows.
        """
        result = np.zeros(bounds.shape)
        scale = scale_velocity(jacobian, velocity, bounds, *self._about_chain, result)
        return scale, result[0], result[1]

    def is_near_singular(self, q: FloatArray) -> bool:
        """Return whether the tip can hardly move in a direction that it has elsewhere."""
        return bool(self._least_singular_value(q) < self.near_singular)

    def why_impossible(self, q: FloatArray, velocity: FloatArray) -> str:
        """Say which part of a task velocity no joint motion produces at q."""
        chain = self.chain
        left, values, _ = np.linalg.svd(chain.scaled_jacobians(q))
        regular = int((values[: self.rank] >= self.near_singular).sum())
        wanted = chain.task_scale * velocity
        never = left[:, self.rank :] @ (wanted @ left[:, self.rank :])
        here = left[:, regular : self.rank] @ (wanted @ left[:, regular : self.rank])
        is_singular = np.abs(here).max() > np.abs(never).max()
        lost = np.abs(here if is_singular else never)
        rows = join_with_and(np.array(chain.task.row_labels)[lost >= _MINOR * lost.max()])
        if is_singular:
            return f"the arm is at a singularity, where it has lost a direction in {rows}"
        return (
            f"the chain moves in only {self.rank} of the {len(wanted)} directions of the task "
            f"{chain.task.name!r}, and lacks one in {rows}; choose a task with fewer coordinates"
        )

    def _least_singular_value(self, q: FloatArray) -> FloatArray:
        if not self.rank:
            return np.zeros(())
        values = np.linalg.svd(self.chain.scaled_jacobians(q), compute_uv=False)
        return np.asarray(values[..., self.rank - 1], float)


class VelocityResult:
    """The answer of `Chain.ik_velocity`.

    Attributes:
        joint_velocities: (n,) [rad/s or m/s]. They keep the velocity limits, and a joint on or
            beyond a position limit does not move further out.
        scale: The share of the velocity that they achieve, from 0 to 1.
    """

    def __init__(
        self, solver: VelocitySolver, q: FloatArray, jacobian: FloatArray, velocity: FloatArray
    ) -> None:
        """Solve, given the geometric Jacobian at q. The arrays must not change afterwards."""
        self._solver, self._q, self._jacobian = solver, q, jacobian
        if len(solver.chain.task_scale) < 6:
            to_task = solver.chain.task.rows(np.eye(6), solver.chain.poses(q))
            jacobian = to_task @ jacobian
            if len(velocity) == 6:
                velocity = to_task @ velocity
            else:
                self._jacobian = jacobian
        self._velocity = velocity
        solution = solver.solve(jacobian, velocity, solver.bounds_at(q))
        self.scale, self.joint_velocities, self._sides = solution

    def __repr__(self) -> str:
        return f"<VelocityResult {self.message or 'exact'}>"

    @property
    def achieved_velocity(self) -> FloatArray:
        """The tip's velocity at these joint velocities, in the rows of the one that was given."""
        return self._jacobian @ self.joint_velocities

    @property
    def message(self) -> str:
        """Why the scale is below 1; empty if it is not."""
        if self.scale == 1:
            return ""
        solver, joints = self._solver, np.flatnonzero(self._sides).tolist()
        lead = f"scaled to {self.scale:.4g}" if self.scale else "no motion"
        if not len(joints):
            return f"{lead}: {solver.why_impossible(self._q, self._velocity)}"
        is_singular = self.scale and solver.is_near_singular(self._q)
        cause = "the arm is near a singularity, so " if is_singular else ""
        return f"{lead}: {cause}{join_with_and(map(self._at_limit, joints))}"

    def _at_limit(self, joint: int) -> str:
        chain, is_upper = self._solver.chain, self._sides[joint] > 0
        name, unit = chain.names[joint], "rad" if chain.angular[joint] else "m"
        if self._solver.bounds_at(self._q)[int(is_upper), joint]:
            return f"{name} is at its velocity limit of {self._solver.speeds[joint]:.4g} {unit}/s"
        end, limit = ("upper", chain.upper) if is_upper else ("lower", chain.lower)
        return f"{name} has reached its {end} position limit of {limit[joint]:.4g} {unit}"
