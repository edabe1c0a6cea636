"""`robokin explain`: the symbolic derivation, as text or LaTeX."""

from dataclasses import is_dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from robokin_ros.cli import parsing
from robokin_ros.cli.chain_output import beyond_limits, chain_keys, result_keys
from robokin_ros.cli.jacobian_options import Axes, Force, JointVelocities, TipAxes, Velocity
from robokin_ros.cli.options import (
    AsJson,
    AsLatex,
    ChainOptions,
    Target,
    at_most_one,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import NO_SOLUTION, print_json
from robokin_ros.cli.placeholders import with_placeholders
from robokin_ros.parsing.vectors import split_vector
from robokin_ros.wording import match_name

if TYPE_CHECKING:
    from robokin_ros.analysis.symbolic.derivation import Derivation
    from robokin_ros.chain import Chain

Joints = Annotated[
    str,
    text_option(
        "--joints",
        "VALUES",
        'Give the Jacobian and its subspaces at these joint values, as in "q2=pi/2, q3=-q1".',
    ),
]
Parameters = Annotated[
    str,
    text_option(
        "--parameters", "JOINTS", "Leave these joints free in the formulas of a redundant chain."
    ),
]

_FORMULAS = (
    *("determinant", "singularities", "rank", "dh_table", "links", "pose", "jacobian"),
    *("axes", "row_names", "null_space", "range_space", "left_null_space"),
    *("at_singularities", "at_joints", "inverse"),
)


@with_shared_options
def command(
    options: ChainOptions,
    target: Target = "",
    joints: Joints = "",
    velocity: Velocity = "",
    force: Force = "",
    joint_velocities: JointVelocities = "",
    axes: Axes = "",
    tip_axes: TipAxes = False,
    parameters: Parameters = "",
    as_latex: AsLatex = False,
    as_json: AsJson = False,
) -> int:
    """Derive the DH table, direct and inverse kinematics, Jacobian and singularities.

    With --target, add the IK method and every solution with its check. The values of --joints,
    --velocity, --force and --joint-velocities may hold symbols.
    """
    at_most_one({"--latex": as_latex, "--json": as_json})
    options, unset = (options, {}) if target else with_placeholders(options)
    chain = options.chain

    from robokin_ros.analysis.symbolic.derivation import derive

    derivation = derive(
        chain,
        parsing.target(target, chain) if target else None,
        axes=axes or None,
        tip_axes=tip_axes,
        joints=_joints(joints, chain),
        velocity=_cells(velocity, "--velocity"),
        force=_cells(force, "--force"),
        joint_velocities=_cells(joint_velocities, "--joint-velocities"),
        parameters=parameters.replace(",", " ").split() or None,
    )
    known = {x: value for x, value in derivation.dimensions.items() if x.name not in unset}
    derivation = replace(derivation, dimensions=known)
    if as_json:
        print_json(_as_json(derivation))
    else:
        print(derivation.latex() if as_latex else derivation.text())
    if derivation.solutions is None:
        return 0
    is_beyond = beyond_limits(chain, derivation.solutions.q).any(axis=1)
    return NO_SOLUTION if is_beyond.all() else 0


def _joints(text: str, chain: "Chain") -> Any:
    """Return the text of each value by joint or in order, or the numbers of a named pose."""
    if "=" in text:
        return parsing.by_joint([text], "--joints", "q2=pi/2")
    if match_name(text, chain.robot.pose_names):
        return chain.named(text)
    return _cells(text, "--joints")


def _cells(text: str, option: str) -> list[str] | None:
    return split_vector(text, option, all_units=True) if text else None


def _as_json(derivation: "Derivation") -> dict[str, Any]:
    formulas = {name: getattr(derivation, name) for name in _FORMULAS}
    formulas |= {"base_transform": derivation.base, "tool_transform": derivation.tool}
    values = {
        **_as_text(formulas),
        "coordinates": _as_text(derivation.coordinates),
        "modified": derivation.modified,
        "variables": [q.name for q in derivation.variables],
        "dimensions": {symbol.name: value for symbol, value in derivation.dimensions.items()},
        "textbook": _as_text(derivation.textbook),
        "notes": derivation.notes,
        **chain_keys(derivation.chain),
    }
    chain, result = derivation.chain, derivation.solutions
    if result is not None and derivation.target is not None:
        values |= result_keys(chain, result)
        values["errors"] = chain.kinematics.pose_errors(derivation.target, result.q)
    return values


def _as_text(value: Any) -> Any:
    """Return the value with each formula in it as text that SymPy reads."""
    from sympy import Basic, MatrixBase

    from robokin_ros.analysis.symbolic.notation import as_source

    if isinstance(value, MatrixBase):
        return _as_text(value.tolist())
    if is_dataclass(value):
        return _as_text({key: x for key, x in vars(value).items() if not key.startswith("_")})
    if isinstance(value, dict):
        return {str(key): _as_text(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(item) for item in value]
    return as_source(value) if isinstance(value, Basic) else value
