"""`DynamicModel`: the equation of motion M(q) qdd + c(q, qd) + g(q) = efforts, for some joints."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.dynamics.bodies import pack_bodies
from robokin_ros.dynamics.inertials import check_inertials
from robokin_ros.dynamics.mass_matrix import fill_accelerations, fill_mass_matrices
from robokin_ros.dynamics.rnea import fill_efforts, fill_efforts_of_rows, work_array
from robokin_ros.errors import InputError, ModelError
from robokin_ros.jit import HOLDS_GIL, STRIDED, is_plain, unchecked
from robokin_ros.model.robot_model import RobotModel


class DynamicModel:
    """The rigid bodies that some independent joints move, without motors or friction.

    The methods take finite arrays of shape (n,) or (N, n), which broadcast against each other.

    Attributes:
        names: The joints.
        bodies: What the kernels take.
        warnings: The doubts about the links' inertias.
    """

    def __init__(
        self, robot: RobotModel, names: Sequence[str], held: Mapping[str, float] | None = None
    ) -> None:
        """Hold the other joints at their values in `held`, or else at `home`.

        Raises:
            ModelError: The inertias are missing or impossible.
        """
        self.names = tuple(names)
        self.warnings = check_inertials(robot, self.names)
        self.bodies = pack_bodies(robot, self.names, held)

    @cached_property
    def quick_efforts(self) -> Callable[..., bool] | None:
        """`fill_efforts` of only q, qd, qdd and the result: vectors of floats, with any stride.

        All calls share one work array, so there is none where two threads could be in the kernel.
        """
        if not HOLDS_GIL:
            return None
        fixed = self.bodies, work_array(self.bodies), 1.0
        return partial(unchecked(fill_efforts, *fixed, *[STRIDED] * 3, np.zeros(2)), *fixed)

    def inverse_dynamics(self, q: FloatArray, qd: FloatArray, qdd: FloatArray) -> FloatArray:
        """Return the efforts [N m or N] that give a state these accelerations."""
        shape, (q, qd, qdd) = _as_rows(q, qd, qdd)
        efforts = np.zeros(q.shape)
        fill_efforts_of_rows(self.bodies, q, qd, qdd, efforts)
        return _finite(efforts, "efforts").reshape(shape)

    def forward_dynamics(self, q: FloatArray, qd: FloatArray, efforts: FloatArray) -> FloatArray:
        """Return the accelerations that efforts give a state."""
        shape, (q, qd, efforts) = _as_rows(q, qd, efforts)
        result = np.empty(q.shape)
        if (singular := fill_accelerations(self.bodies, q, qd, efforts, result)) >= 0:
            raise ModelError(self._why_singular(q[singular]))
        return _finite(result, "accelerations").reshape(shape)

    def gravity(self, q: FloatArray) -> FloatArray:
        """Return the efforts that hold the joints still."""
        rest = np.zeros(q.shape)
        return self.inverse_dynamics(q, rest, rest)

    def mass_matrix(self, q: FloatArray) -> FloatArray:
        """Return the (n, n) mass matrix, or (N, n, n)."""
        shape, (rows,) = _as_rows(q)
        matrices = np.empty((*rows.shape, len(self.names)))
        fill_mass_matrices(self.bodies, rows, matrices)
        return _finite(matrices, "inertias").reshape(*shape, len(self.names))

    def _why_singular(self, q: FloatArray) -> str:
        free_motion = np.linalg.eigh(self.mass_matrix(q))[1][:, 0]
        return (
            f"at the joints {q.round(6).tolist()}, {self.names[np.abs(free_motion).argmax()]} can "
            "move without moving any inertia, so no acceleration follows from the efforts; "
            "give its link a mass and an inertia"
        )


def _as_rows(*arrays: FloatArray) -> tuple[tuple[int, ...], list[FloatArray]]:
    """Return the arrays' common shape, and each as the (N, n) array that kernels take."""
    counts = [*{len(array): None for array in arrays if array.ndim == 2}]
    if len(counts) > 1:
        raise InputError(f"the arrays need as many rows each, but have {counts[0]} and {counts[1]}")
    shape = (*counts, arrays[0].shape[-1])
    rows = [a if a.ndim == 2 else a[None].repeat(counts[0] if counts else 1, 0) for a in arrays]
    return shape, [
        array if is_plain(array, 2) else np.array(array, float, order="C") for array in rows
    ]


def _finite(result: FloatArray, name: str) -> FloatArray:
    if np.count_nonzero(np.isfinite(result)) < result.size:
        raise InputError(f"the values are so large that the {name} overflow")
    return result
