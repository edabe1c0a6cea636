"""`robokin jacobian`: rank, subspaces, motion and forces at one configuration."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.chain_output import chain_keys, print_outcome, result_keys, warn_of_limits
from robokin_ros.cli.jacobian_options import Axes, Force, JointVelocities, TipAxes, Velocity
from robokin_ros.cli.options import (
    AsJson,
    ChainOptions,
    Joints,
    Target,
    at_most_one,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import NO_SOLUTION, print_fields, print_json, print_matrix, print_note
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import invert
from robokin_ros.parsing.quantities import LENGTH, efforts, joint_kinds, rates, row_kinds

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.ik.result import IKResult
    from robokin_ros.kinematics.jacobian_analysis import JacobianAnalysis

ForceAt = Annotated[
    str,
    text_option(
        "--force-at", "POINT", "Where --force acts: a link, a DH frame or x y z. Default: the tip."
    ),
]
Acceleration = Annotated[
    str,
    text_option("--acceleration", "VECTOR", "Find joint accelerations for this task acceleration."),
]
JointAccelerations = Annotated[
    str,
    text_option(
        "--joint-accelerations",
        "VECTOR",
        "Find the task acceleration at these joint accelerations.",
    ),
]


@with_shared_options
def command(
    options: ChainOptions,
    joints: Joints = "",
    target: Target = "",
    velocity: Velocity = "",
    force: Force = "",
    force_at: ForceAt = "",
    joint_velocities: JointVelocities = "",
    acceleration: Acceleration = "",
    joint_accelerations: JointAccelerations = "",
    axes: Axes = "",
    tip_axes: TipAxes = False,
    as_json: AsJson = False,
) -> int:
    """Analyse the task Jacobian at a configuration.

    With --target, that is the IK solution within the limits that is nearest to --joints.
    A velocity or a force has one value for each row of the Jacobian. `--task pose` gives all six.
    For accelerations, the arm is at rest unless --velocity or --joint-velocities is given.
    """
    from robokin_ros.analysis.jacobian import analyse_jacobian

    if force_at and not force:
        raise InputError("--force-at says where a force acts, so it needs --force")
    if acceleration or joint_accelerations:
        at_most_one({"--velocity": velocity, "--joint-velocities": joint_velocities})
    chain = options.chain
    q = parsing.joints(joints, chain)
    result = chain.ik(parsing.target(target, chain), seed=q) if target else None
    if result is not None:
        if not len(result.q):
            _print_failure(chain, result, as_json)
            return NO_SOLUTION
        q = result.q[0]
    analysis = analyse_jacobian(chain, q, tip_axes=tip_axes, axes=axes or None)
    rows, columns = analysis.row_names, chain.joint_names
    answers: dict[str, Any] = {}
    qd = np.zeros(len(q))
    if velocity:
        wanted = parsing.vector(velocity, "--velocity", rows, row_kinds(rows))
        feasible, qd, achieved = analysis.solve_velocity(wanted)
        answers |= {"feasible": feasible, "joint_velocities": qd, "achieved_velocity": achieved}
        limited = chain.ik_velocity(q, analysis.in_base_axes(wanted))
        is_changed = feasible and not np.allclose(limited.joint_velocities, qd)
        if is_changed and limited.message:
            print_note(f"the joints' limits do not allow this velocity; {limited.message}")
        if is_changed or as_json:
            answers["limited_joint_velocities"] = limited.joint_velocities
            answers["scale"] = limited.scale
        if as_json:
            answers["scale_message"] = limited.message
    if joint_velocities:
        qd = _per_joint(joint_velocities, "--joint-velocities", chain, order=1)
        answers["task_velocity"] = analysis.jacobian @ qd
    answers |= _accelerations(analysis, chain, qd, acceleration, joint_accelerations)
    if force:
        load = parsing.vector(force, "--force", rows, efforts(row_kinds(rows)))
        point = _point(force_at, chain, q, axes, tip_axes) if force_at else None
        answers["joint_efforts"] = analysis.joint_efforts(load, point)
    is_moving = joint_velocities or (velocity and (acceleration or joint_accelerations))
    rate = {"jacobian_rate": analysis.rate(qd)} if is_moving else {}
    summary = {**_measures(analysis), "pieper": chain.method.pieper}
    warn_of_limits(chain, q)
    if as_json:
        matrices = {**_matrices(analysis), **rate}
        about = chain_keys(chain) if result is None else result_keys(chain, result)
        print_json({**about, **matrices, **summary, **answers, "joints": q})
        return 0

    summary["pieper"] = summary["pieper"] or "no three axes in a row meet or are parallel"
    where = {"joints": q, "other_solutions": None if result is None else _others(result)}
    _print_values({**where, "axes": chain.tip if tip_axes else axes or chain.base, **summary})
    _print_matrices(analysis, columns)
    if rate:
        print_matrix("Rate of the Jacobian", rate["jacobian_rate"], rows, columns)
    if answers:
        print()
        _print_values(answers)
    return 0


def _print_failure(chain: "Chain", result: "IKResult", as_json: bool) -> None:
    if as_json:
        print_json(result_keys(chain, result))
    else:
        print_outcome(result)


def _others(result: "IKResult") -> str:
    if result.freedom.any():
        return "infinitely many"
    return f"{len(result.q) - 1}{'' if result.complete else ' found'} within the limits"


def _per_joint(text: str, option: str, chain: "Chain", order: int) -> FloatArray:
    kinds = rates(joint_kinds(chain.kinematics.angular), order)
    return parsing.vector(text, option, chain.joint_names, kinds)


def _accelerations(
    analysis: "JacobianAnalysis", chain: "Chain", qd: FloatArray, of_task: str, of_joints: str
) -> dict[str, Any]:
    answers: dict[str, Any] = {}
    if of_task:
        rows = analysis.row_names
        wanted = parsing.vector(of_task, "--acceleration", rows, rates(row_kinds(rows)))
        keys = "acceleration_feasible", "joint_accelerations", "achieved_acceleration"
        answers |= zip(keys, analysis.solve_acceleration(wanted, qd), strict=True)
    if of_joints:
        qdd = _per_joint(of_joints, "--joint-accelerations", chain, order=2)
        answers["task_acceleration"] = analysis.task_acceleration(qd, qdd)
    return answers


def _point(text: str, chain: "Chain", q: FloatArray, axes: str, tip_axes: bool) -> FloatArray:
    """Read `--force-at` as x y z in the frame whose axes are used."""
    from robokin_ros.analysis.jacobian import link_pose

    if text not in chain.robot.tree.links and not parsing.is_pose_name(text):
        return parsing.vector(text, "--force-at", ("x", "y", "z"), LENGTH)
    frame = chain.fk(q) if tip_axes else link_pose(chain, axes or chain.base, q)
    return (invert(frame) @ link_pose(chain, text, q))[:3, 3]


def _print_matrices(analysis: "JacobianAnalysis", columns: tuple[str, ...]) -> None:
    rows = analysis.row_names
    wrench = [row.replace("v", "f").replace("w", "m") for row in rows]  # vx -> fx, wz -> mz
    print_matrix("Jacobian", analysis.jacobian, rows, columns)
    print_matrix("Null space (joint motions that move nothing)", analysis.null_space, (), columns)
    print_matrix("Range (velocities that the tip can take)", analysis.range_space, (), rows)
    title = "Null space of Jᵀ (loads that need no effort)"
    print_matrix(title, analysis.left_null_space, (), wrench)


def _measures(analysis: "JacobianAnalysis") -> dict[str, Any]:
    return {
        "rank": analysis.rank,
        "singular": analysis.singular,
        "determinant": analysis.determinant,
        "singular_values": analysis.singular_values,
        "manipulability": analysis.manipulability,
        "condition_number": analysis.condition_number,
        "redundancy": analysis.redundancy,
    }


def _matrices(analysis: "JacobianAnalysis") -> dict[str, Any]:
    return {
        "jacobian": analysis.jacobian,
        "row_names": analysis.row_names,
        "geometric_jacobian": analysis.geometric,
        "null_space": analysis.null_space,
        "range_space": analysis.range_space,
        "left_null_space": analysis.left_null_space,
    }


def _print_values(values: dict[str, Any]) -> None:
    print_fields({key.replace("_", " "): v for key, v in values.items() if v is not None})
