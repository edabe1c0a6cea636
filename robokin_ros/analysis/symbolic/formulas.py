"""The symbolic kinematics of a chain, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from sympy import Expr, ImmutableMatrix, Symbol

from robokin_ros.analysis.symbolic.inverse.result import Inverse
from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.ik.result import IKResult

Vector: TypeAlias = tuple[Expr, ...]
Basis: TypeAlias = tuple[Vector, ...]


@dataclass(frozen=True, eq=False)
class JacobianAt:
    """The task Jacobian where some joints have given values. What was too long is None.

    Attributes:
        joints: The variables that have a value.
        conditions: Further formulas that are zero there.
        jacobian: The task Jacobian there.
        rank: Its rank, while the other joints and the dimensions are arbitrary.
        null_space: A basis of N(J).
        range_space: A basis of R(J).
        left_null_space: A basis of N(Jᵀ).
        row_space: A basis of R(Jᵀ).
        velocity: The task velocity that was asked for, if one was.
        feasible_if: The formulas that must all be zero for the tip to take that velocity.
        joint_velocities: J⁺ times that velocity.
        force: The force that was asked for, if one was.
        joint_efforts: Jᵀ times that force.
        task_velocity: J times the joint velocities that were given, if any were.
        jacobian_rate: The time derivative of J at those joint velocities.
    """

    joints: Mapping[Symbol, Expr]
    conditions: Vector = ()
    jacobian: ImmutableMatrix | None = None
    rank: int | None = None
    null_space: Basis | None = None
    range_space: Basis | None = None
    left_null_space: Basis | None = None
    row_space: Basis | None = None
    velocity: Vector | None = None
    feasible_if: Vector | None = None
    joint_velocities: Vector | None = None
    force: Vector | None = None
    joint_efforts: Vector | None = None
    task_velocity: Vector | None = None
    jacobian_rate: ImmutableMatrix | None = None


@dataclass(frozen=True, eq=False)
class Formulas:
    """The formulas of a chain, in SymPy. What was too long is None or empty, and `notes` says so.

    Attributes:
        chain: The chain.
        variables: `q1`, `q2` …, one for each of `chain.joint_names`.
        dimensions: The other symbols, with the values that they have in the model.
        dh_table: One row (alpha, a, d, theta) for each link.
        modified: Whether the table follows the modified convention.
        base: The 4x4 pose of frame 0 in the base link.
        links: The 4x4 transform of each row.
        tool: The 4x4 pose of the tip in the last frame.
        pose: The 4x4 pose of the tip in the base link.
        coordinates: The task's coordinates by name; of a `pose`, only x, y and z.
        jacobian: The task Jacobian.
        axes: The link or DH frame whose axes it is written in, unless they are the base's.
        row_names: What its rows mean, such as `vx` or `wz`.
        rank: Its rank away from singularities.
        determinant: `det J`; for more joints than rows `det(J Jᵀ)`, for fewer `det(Jᵀ J)`.
        singularities: The cases in which the rank falls; in each, formulas that are all zero.
        null_space: A basis of N(J) away from singularities.
        range_space: A basis of R(J) there, if the rank is below both the rows and the columns.
        left_null_space: A basis of N(Jᵀ), on the same condition.
        at_singularities: The Jacobian and its subspaces in those cases, unless `at_joints` is set.
        at_joints: The same at the joint values that were given, with velocities and forces.
        inverse: The inverse kinematics in closed form.
        textbook: Each variable in the config's textbook coordinates, if it declares any.
        target: The 4x4 pose of the target, if one was given.
        solutions: Its IK result, with joint limits ignored.
        notes: What was rounded or left out.
    """

    chain: Chain
    variables: tuple[Symbol, ...]
    dimensions: Mapping[Symbol, float] = field(default_factory=dict)
    dh_table: ImmutableMatrix | None = None
    modified: bool = False
    base: ImmutableMatrix | None = None
    links: tuple[ImmutableMatrix, ...] = ()
    tool: ImmutableMatrix | None = None
    pose: ImmutableMatrix | None = None
    coordinates: Mapping[str, Expr] = field(default_factory=dict)
    jacobian: ImmutableMatrix | None = None
    axes: str | None = None
    row_names: tuple[str, ...] = ()
    rank: int | None = None
    determinant: Expr | None = None
    singularities: tuple[tuple[Expr, ...], ...] | None = None
    null_space: Basis | None = None
    range_space: Basis | None = None
    left_null_space: Basis | None = None
    at_singularities: tuple[JacobianAt, ...] = ()
    at_joints: JacobianAt | None = None
    inverse: Inverse | None = None
    textbook: Mapping[Symbol, Expr] = field(default_factory=dict)
    target: FloatArray | None = None
    solutions: IKResult | None = None
    notes: tuple[str, ...] = ()
