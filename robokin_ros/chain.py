"""`Chain`: the kinematics between two links. It checks arguments and delegates."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy import empty, ndarray
from numpy.typing import ArrayLike

from robokin_ros.arrays import (
    FloatArray,
    IntArray,
    RecordArray,
    as_number,
    frozen,
)
from robokin_ros.collision.ready import chain_ready
from robokin_ros.collision.scene import Scene, read_scene
from robokin_ros.dynamics.model import DynamicModel
from robokin_ros.errors import InputError
from robokin_ros.ik.analytic.fast_path import solve_fast
from robokin_ros.ik.differential.velocity import VelocityResult, VelocitySolver
from robokin_ros.ik.free_solutions import FreeSolver
from robokin_ros.ik.joint_wrapping import MAX_SEED, is_seed, turn_into_limits
from robokin_ros.ik.method_selection import Method, describe
from robokin_ros.ik.query import Query
from robokin_ros.ik.result import IKResult
from robokin_ros.ik.solver import Solver
from robokin_ros.ik.tolerances import DEFAULT_TOLERANCE, residual_tolerance
from robokin_ros.input_limits import MAX_FAMILY_SAMPLES
from robokin_ros.jit import COMPILED, FLOAT, STRIDED, is_plain, unchecked, warn_if_uncompiled
from robokin_ros.kinematics.chain_builder import read_limits, read_locks, serial_chain
from robokin_ros.kinematics.joint_space import JointSpace, Owner
from robokin_ros.kinematics.kernels.forward import fill_jacobian, fill_pose
from robokin_ros.kinematics.tasks import read_tool
from robokin_ros.parsing.files import log

_MATRIX = np.eye(4)  # An example of a kernel's argument.


class Chain(JointSpace[Owner]):
    """The joints between a base and a tip, and a task. Get one from `Robot.chain`.

    A chain is immutable and safe across threads. Joint values follow `joint_names`, in radians
    or metres. Where a method takes `q`, an (N, n) array gives N results, and a name
    such as "ready" stands for that pose. Contiguous `float64` arrays, and a 4x4 matrix as the
    target, take the fastest route. Batches release the GIL.
    """

    # A slot is read several times faster than an attribute beside cached properties.
    __slots__ = ("_fill_efforts", "_fill_jacobian", "_fill_pose", "_jacobian_shape", "_packed")

    def __init__(
        self,
        robot: Owner,
        base: str,
        tip: str,
        task: str,
        lock: Mapping[str, float] | None = None,
        limits: Mapping[str, tuple[float, float]] | None = None,
        tool: ArrayLike | None = None,
    ) -> None:
        warn_if_uncompiled()
        locked, self._limits = read_locks(robot.tree, lock), read_limits(robot.tree, limits)
        self._tool = None if tool is None else frozen(read_tool(tool))
        options = task, locked, self._limits, self._tool, robot.config.weights
        super().__init__(robot, base, tip, locked, serial_chain(robot.tree, base, tip, *options))
        self._packed = self._kinematics.packed
        self._jacobian_shape = (6, len(self.joint_names))
        self._zeros = np.zeros(len(self.joint_names))
        size = self._kinematics.size
        self._tolerance = residual_tolerance(size, DEFAULT_TOLERANCE, DEFAULT_TOLERANCE)
        self._fast_loop: RecordArray | None = None  # Set once the solver is prepared.
        # Each is set at its first use.
        self._fill_pose: Callable[..., bool] | None = None
        self._fill_jacobian: Callable[..., bool] | None = None
        self._fill_efforts: Callable[..., bool] | None = None

    def __repr__(self) -> str:
        return f"<Chain {self.base} to {self.tip}, {len(self.joint_names)} joints, {self.task}>"

    def __reduce__(self) -> tuple[Any, ...]:
        ends = self.robot, self.base, self.tip
        return Chain, (*ends, self.task, self._locked, self._limits, self._tool)

    @property
    def base(self) -> str:
        """The link from which poses are seen."""
        return self._base

    @property
    def tip(self) -> str:
        """The link whose pose is meant."""
        return self._tip

    @property
    def tool(self) -> FloatArray | None:
        """The 4x4 pose in the tip's frame at which the chain ends, if one was given (internal)."""
        return self._tool

    @property
    def task(self) -> str:
        """The coordinates of the tip that matter, such as `pose` or `x y yaw`."""
        return self._kinematics.task.name

    @cached_property
    def ready(self) -> FloatArray:
        """A regular, free configuration well inside the limits, or the pose called `ready`."""
        return frozen(chain_ready(self))

    @cached_property
    def method(self) -> Method:
        """How `ik` solves this chain: `name`, `reason`, `complete` and `pieper`."""
        return describe(self._solver.strategy)

    def fk(self, q: ArrayLike) -> FloatArray:
        """Return the 4x4 pose of the tip in the base frame."""
        # A call costs more than the mathematics here, so the check of the array is spelt out.
        if type(q) is ndarray and q.dtype is FLOAT and q.ndim == 1:
            pose, fill = empty((4, 4)), self._fill_pose
            if fill is None:
                fill = self._fill_pose = self._load(fill_pose)
            if fill(self._packed, q, pose):
                return pose
        return self._kinematics.poses(self._rows(q))

    def coordinates(self, q: ArrayLike) -> FloatArray:
        """Return the task's coordinates of the tip, in the form that `ik` takes."""
        return self._kinematics.task.coordinates(self.fk(q))

    def jacobian(self, q: ArrayLike) -> FloatArray:
        """Return the 6 x n Jacobian: rows vx vy vz wx wy wz, at the tip's origin, in base axes."""
        if type(q) is ndarray and q.dtype is FLOAT and q.ndim == 1:
            jacobian, fill = empty(self._jacobian_shape), self._fill_jacobian
            if fill is None:
                fill = self._fill_jacobian = self._load(fill_jacobian)
            if fill(self._packed, q, jacobian):
                return jacobian
        return self._kinematics.jacobians(self._rows(q))

    def task_jacobian(self, q: ArrayLike) -> FloatArray:
        """Return the rows of the Jacobian that belong to the task."""
        return self._kinematics.task_jacobians(self.configurations(q))

    def ik(
        self,
        target: ArrayLike,
        seed: ArrayLike | None = None,
        ignore_limits: bool = False,
        position_tolerance: float = DEFAULT_TOLERANCE,
        orientation_tolerance: float = DEFAULT_TOLERANCE,
        scene: Scene | None = None,
    ) -> IKResult:
        """Return every solution for a target, or the reason why there is none.

        Args:
            target: The task's coordinates, or a 4x4 pose from which they are read.
            seed: Joint values, by default zeros. The solutions are sorted by their distance from
                them, and each angle is shifted by full turns to lie nearest within its limits.
            ignore_limits: Also list solutions beyond the joint limits. An angle that full turns
                can bring within its limits is still given there.
            position_tolerance: How far [m] the tip may stay from the target.
            orientation_tolerance: How far [rad] its orientation may stay from the target's.
                Without either, those of the config apply. Without those too, a short chain may
                miss by rounding in the directions in which it cannot move.
            scene: Leave out the solutions that collide in it.
        """
        loop = self._fast_loop
        if (
            loop is not None
            and scene is None
            and position_tolerance is orientation_tolerance is DEFAULT_TOLERANCE
            and is_plain(target, 2)
        ):
            start = self._zeros if seed is None else self._seed(seed)
            chain = self._kinematics.packed_unlimited if ignore_limits else self._packed
            rows = empty((8, len(start)))  # No closed form has more regular solutions.
            count = self._solve_fast(chain, loop, target, start, self._tolerance, rows)
            if count > 0 and ignore_limits:
                turn_into_limits(self._packed, rows[None, :count], start)
                return IKResult(self._kinematics, rows[:count], True)
            if count > 0:  # Keywords would cost a share of the whole call.
                hidden = self._count_hidden
                return IKResult(self._kinematics, rows[:count], True, None, None, None, hidden)
        options = seed, ignore_limits, position_tolerance, orientation_tolerance
        query = self.query(self._kinematics.task.to_pose(target), *options)
        return self._solver_in(scene).solve(query)

    def ik_nearest(
        self,
        target: ArrayLike,
        seed: ArrayLike | None = None,
        ignore_limits: bool = False,
        position_tolerance: float = DEFAULT_TOLERANCE,
        orientation_tolerance: float = DEFAULT_TOLERANCE,
        scene: Scene | None = None,
    ) -> IKResult:
        """Return at most one solution, by the fastest route. The arguments are those of `ik`.

        With a complete method it is the one nearest the seed; otherwise, the one that iteration
        reaches from the seed, or from the first restart that succeeds.
        """
        options = seed, ignore_limits, position_tolerance, orientation_tolerance
        query = self.query(self._kinematics.task.to_pose(target), *options)
        return self._solver_in(scene).nearest(query)

    def ik_batch(
        self,
        targets: ArrayLike,
        seed: ArrayLike | None = None,
        ignore_limits: bool = False,
        position_tolerance: float = DEFAULT_TOLERANCE,
        orientation_tolerance: float = DEFAULT_TOLERANCE,
        scene: Scene | None = None,
    ) -> tuple[FloatArray, IntArray]:
        """Solve N targets, with the arguments of `ik`.

        With a closed form, 10,000 targets or more are shared among the processor's cores.

        Returns:
            The (N, K, n) solutions, padded with NaN, and the (N,) numbers of solutions.
        """
        options = seed, ignore_limits, position_tolerance, orientation_tolerance
        query = self.query(np.eye(4), *options)
        return self._solver_in(scene).batch(self._kinematics.task.to_poses(targets), query)

    def ik_family(
        self,
        target: ArrayLike,
        *,
        samples: int = 100,
        seed: ArrayLike | None = None,
        ignore_limits: bool = False,
    ) -> list[FloatArray]:
        """Sample each family (self-motion) densely; isolated solutions are left out.

        Returns:
            A (samples, n) array for each connected curve within limits, evenly spaced and in
            order. Families of more than one dimension share one unordered array.
        """
        if not isinstance(samples, int | np.integer) or not 1 <= samples <= MAX_FAMILY_SAMPLES:
            raise InputError(
                f"samples is {samples!r}, but must be a whole number from 1 to {MAX_FAMILY_SAMPLES}"
            )
        pose = self._kinematics.task.to_pose(target)
        return self._solver.families(self.query(pose, seed, ignore_limits), int(samples))

    def ik_velocity(self, q: ArrayLike, velocity: ArrayLike) -> VelocityResult:
        """Return the least joint velocities that give the tip a velocity, within the limits.

        Where the limits or a singularity forbid that, the velocity is scaled down as a whole.

        Args:
            q: One configuration.
            velocity: One value [m/s or rad/s] for each row of `task_jacobian`, or a twist with
                the rows of `jacobian`, from which the task's are read.
        """
        joints, solver = self._configuration(q, "joints"), self.velocity_solver
        return VelocityResult(solver, joints, self.jacobian(joints), solver.checked(velocity))

    def inverse_dynamics(self, q: ArrayLike, qd: ArrayLike, qdd: ArrayLike) -> FloatArray:
        """Return the efforts [N m or N] that give joint accelerations at positions and velocities.

        They carry the links and the config's payload under gravity, without motors or friction.
        Joints outside the chain are held. Each argument is one row or N of them.
        """
        fill = self._fill_efforts
        if (
            fill is not None
            and type(q) is type(qd) is type(qdd) is ndarray
            and q.dtype is qd.dtype is qdd.dtype is FLOAT
            and q.ndim == qd.ndim == qdd.ndim == 1
        ):
            efforts = empty(len(q))
            if fill(q, qd, qdd, efforts):
                return efforts
        self._fill_efforts = self.dynamics.quick_efforts
        rates = self._rates(qd, "velocities"), self._rates(qdd, "accelerations")
        return self.dynamics.inverse_dynamics(self._rows(q), *rates)

    def forward_dynamics(self, q: ArrayLike, qd: ArrayLike, efforts: ArrayLike) -> FloatArray:
        """Return the joint accelerations that efforts give; the inverse of `inverse_dynamics`."""
        rates = self._rates(qd, "velocities"), self._rates(efforts, "efforts")
        return self.dynamics.forward_dynamics(self._rows(q), *rates)

    def gravity(self, q: ArrayLike) -> FloatArray:
        """Return the efforts [N m or N] that hold the arm still."""
        return self.inverse_dynamics(q, self._zeros, self._zeros)

    def mass_matrix(self, q: ArrayLike) -> FloatArray:
        """Return the n x n matrix M, with which the kinetic energy is ½ qdᵀ M qd."""
        return self.dynamics.mass_matrix(self._rows(q))

    @cached_property
    def dynamics(self) -> DynamicModel:
        """The bodies that the chain moves (internal). Doubts about their inertias are logged."""
        model = DynamicModel(self.robot, self.joint_names, self._locked)
        for warning in model.warnings:
            log.warning("%s", warning)
        return model

    @cached_property
    def velocity_solver(self) -> VelocitySolver:
        """What `ik_velocity` and jogging solve with (internal)."""
        return VelocitySolver(self._kinematics, self.velocity_limits)

    def _load(self, kernel: Callable[..., bool]) -> Callable[..., bool]:
        return unchecked(kernel, self._packed, STRIDED, _MATRIX)

    @cached_property
    def _solve_fast(self) -> Callable[..., int]:
        examples = self._packed, self._fast_loop, _MATRIX, self._zeros, 0.0, _MATRIX
        return unchecked(solve_fast, *examples)

    @cached_property
    def _solver(self) -> Solver:
        solver = Solver(self._kinematics)
        # A single angle is first read from a matrix.
        if self._kinematics.task.angle_axis is None and not self.robot.config.tolerances:
            self._count_hidden = solver.count_hidden  # First, since other threads read the loop.
            self._fast_loop = solver.fast_loop
        return solver

    def _solver_in(self, scene: Scene | None) -> Solver | FreeSolver:
        if scene is None:
            return self._solver
        return FreeSolver(self._solver, self, read_scene(scene, self))

    def query(
        self,
        pose: FloatArray,
        seed: ArrayLike | None,
        ignore_limits: bool = False,
        position_tolerance: float = DEFAULT_TOLERANCE,
        orientation_tolerance: float = DEFAULT_TOLERANCE,
    ) -> Query:
        """Return the checked arguments of `ik`, for a 4x4 pose (internal)."""
        defaults = self.robot.config.tolerances
        position = _tolerance(position_tolerance, "position", defaults)
        orientation = _tolerance(orientation_tolerance, "orientation", defaults)
        forgives = position is orientation is DEFAULT_TOLERANCE and self._kinematics.is_short
        options = not ignore_limits, position, orientation, forgives
        return Query(self._kinematics, pose, self._seed(seed), *options)

    def _seed(self, seed: ArrayLike | None) -> FloatArray:
        return self._zeros if seed is None else self._configuration(seed, "seed")

    def _configuration(self, q: ArrayLike, name: str) -> FloatArray:
        if is_plain(q, 1) and is_seed(q, len(self._zeros)):
            return q.copy()  # A diagnosis may read it long after the caller has changed it.
        given = self.configurations(q, name, stack=False)
        if not is_seed(given, len(given)):
            raise InputError(f"{name} is {given.tolist()}, but no value may exceed {MAX_SEED:g}")
        return given


def _tolerance(value: float, kind: str, defaults: Mapping[str, float]) -> float:
    """`DEFAULT_TOLERANCE` itself stands for "not given", and an equal number does not."""
    value = defaults.get(kind, value) if value is DEFAULT_TOLERANCE else value
    if value is DEFAULT_TOLERANCE:
        return value
    name = f"{kind}_tolerance"
    if (number := as_number(value, name)) <= 0:
        raise InputError(f"{name} is {number:g}, but must be greater than 0")
    return min(max(number, 1e-30), 1e30)  # No different in effect, and ratios stay finite.


def warm_up(chain: Chain) -> None:
    """Compile or load the kernels that a chain can need, so that no later call waits."""
    if not COMPILED:
        return
    home = np.array(chain.home)
    chain.jacobian(home)
    chain.task_jacobian(home)
    chain.ik_velocity(home, np.zeros(6))
    chain.ik_nearest(chain.fk(home), home)
    chain.kinematics.task.to_pose(chain.fk(home).tolist())
    chain.ik(chain.coordinates(home)).singular.any()
    chain._solver.warm_up()
