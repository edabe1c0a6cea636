"""`Chain`: the kinematics between two links. It checks arguments and delegates."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import empty, ndarray
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_array, describe_shape, frozen
from robokin_ros.errors import InputError
from robokin_ros.kinematics.forward import fill_jacobian, fill_pose
from robokin_ros.kinematics.path import read_limits, read_locks, serial_chain
from robokin_ros.kinematics.serial import SerialChain
from robokin_ros.model.text import list_names

if TYPE_CHECKING:
    from robokin_ros.robot import Robot

_FLOAT = np.dtype(np.float64)


class Chain:
    """The joints between a base and a tip, and a task. Get one from `Robot.chain`.

    A chain is immutable and safe across threads. Joint values follow `joint_names`, in radians
    or metres. Where a method takes `q`, an (N, n) array gives N results.
    """

    def __init__(
        self,
        robot: Robot,
        base: str,
        tip: str,
        task: str,
        lock: Mapping[str, float] | None = None,
        limits: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        self._robot, self._base, self._tip = robot, base, tip
        self._locked, self._limits = read_locks(robot.tree, lock), read_limits(robot.tree, limits)
        self._kinematics = serial_chain(robot.tree, base, tip, task, self._locked, self._limits)
        self._table = self._kinematics.table
        self._jacobian_shape = (6, len(self.joint_names))

    def __repr__(self) -> str:
        return f"<Chain {self.base} to {self.tip}, {len(self.joint_names)} joints, {self.task}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Chain, (self.robot, self.base, self.tip, self.task, self._locked, self._limits)

    @property
    def robot(self) -> Robot:
        """The robot that the chain belongs to."""
        return self._robot

    @property
    def base(self) -> str:
        """The link from which poses are seen."""
        return self._base

    @property
    def tip(self) -> str:
        """The link whose pose is meant."""
        return self._tip

    @property
    def task(self) -> str:
        """The coordinates of the tip that matter, such as `pose` or `x y yaw`."""
        return self._kinematics.task.name

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The joints from base to tip, without fixed, mimic and locked ones."""
        return self._kinematics.names

    @property
    def locked(self) -> Mapping[str, float]:
        """The joints that are held, with their values."""
        return MappingProxyType(self._locked)

    @property
    def lower(self) -> FloatArray:
        """Lower position limits; -inf where there is none."""
        return frozen(self._kinematics.lower)

    @property
    def upper(self) -> FloatArray:
        """Upper position limits; inf where there is none."""
        return frozen(self._kinematics.upper)

    @property
    def velocity_limits(self) -> FloatArray:
        """Speed limits; inf where there is none."""
        return self._of_chain(self.robot.velocity_limits)

    @property
    def acceleration_limits(self) -> FloatArray:
        """Acceleration limits from the config, or their defaults."""
        return self._of_chain(self.robot.acceleration_limits)

    @property
    def home(self) -> FloatArray:
        """The robot's starting configuration, within this chain's limits."""
        return frozen(np.clip(self._of_chain(self.robot.home), self.lower, self.upper))

    @property
    def kinematics(self) -> SerialChain:
        """The chain as frames and motions (internal)."""
        return self._kinematics

    def fk(self, q: ArrayLike) -> FloatArray:
        """Return the 4x4 pose of the tip in the base frame."""
        # Checks cost more than the mathematics, so the usual argument goes straight to a kernel.
        if type(q) is ndarray and q.dtype is _FLOAT and q.ndim == 1 and q.flags.carray:
            pose = empty((4, 4))
            if fill_pose(self._table, q, pose):
                return pose
        return self._kinematics.poses(self._configurations(q))

    def coordinates(self, q: ArrayLike) -> FloatArray:
        """Return the task's coordinates of the tip, in the form that `ik` takes."""
        return self._kinematics.task.coordinates(self.fk(q))

    def jacobian(self, q: ArrayLike) -> FloatArray:
        """Return the 6 x n Jacobian: rows vx vy vz wx wy wz, at the tip's origin, in base axes."""
        if type(q) is ndarray and q.dtype is _FLOAT and q.ndim == 1 and q.flags.carray:
            jacobian = empty(self._jacobian_shape)
            if fill_jacobian(self._table, q, jacobian):
                return jacobian
        return self._kinematics.jacobians(self._configurations(q))

    def task_jacobian(self, q: ArrayLike) -> FloatArray:
        """Return the rows of the Jacobian that belong to the task."""
        return self._kinematics.task_jacobians(self._configurations(q))

    def _configurations(self, q: ArrayLike) -> FloatArray:
        given, names = as_array(q, "joints"), list(self.joint_names)
        if given.ndim not in (1, 2) or given.shape[-1] != len(names):
            raise InputError(
                f"joints needs {len(names)} values ({list_names(names)}) "
                f"but has {describe_shape(given)}"
            )
        return given

    def _of_chain(self, values: FloatArray) -> FloatArray:
        by_name = dict(zip(self.robot.joint_names, values, strict=True))
        return frozen(np.array([by_name[name] for name in self.joint_names], float))


def warm_up(chain: Chain) -> None:
    """Compile or load the kernels that a chain can need, so that no later call waits."""
    home = np.array(chain.home)
    chain.fk(home), chain.jacobian(home), chain.task_jacobian(home)
