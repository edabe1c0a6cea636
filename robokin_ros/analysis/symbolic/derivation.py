"""`derive`: a chain's kinematics as formulas, from the DH table to the inverse kinematics."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike
from sympy import Expr, ImmutableMatrix, Symbol

from robokin_ros.analysis.symbolic.constants import ROUNDING, plain_angle, plain_number
from robokin_ros.analysis.symbolic.formulas import Formulas
from robokin_ros.analysis.symbolic.forward import DirectKinematics, product
from robokin_ros.analysis.symbolic.from_chain import read_table, variable_named, variables_of
from robokin_ros.analysis.symbolic.inverse.derive import derive_inverse
from robokin_ros.analysis.symbolic.inverse.result import Inverse
from robokin_ros.analysis.symbolic.jacobian.parts import subspace_parts
from robokin_ros.analysis.symbolic.jacobian.question import Question, Value
from robokin_ros.analysis.symbolic.jacobian.task_jacobian import TaskJacobian
from robokin_ros.analysis.symbolic.latex_page import LatexPage
from robokin_ros.analysis.symbolic.page import TextPage
from robokin_ros.analysis.symbolic.report import write_report
from robokin_ros.analysis.symbolic.singularities import Singularities
from robokin_ros.analysis.symbolic.table import Table
from robokin_ros.analysis.symbolic.time_limit import TooLong, run_within
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_DERIVATION_ROWS, MAX_DERIVATION_SECONDS, MAX_FORMULA_SIZE

_ROUND_OFF = 1e-8  # relative to the chain's size: a larger error comes from a rounded angle


@dataclass(frozen=True, eq=False)
class Derivation(Formulas):
    """The formulas of a chain in SymPy, which print as a worked solution. Get one from `derive`.

    What was too long to derive is None or empty, and `notes` says so.
    """

    def text(self) -> str:
        """Return the worked solution as plain text."""
        return write_report(self, TextPage())

    def latex(self) -> str:
        """Return the worked solution as the body of a LaTeX document that uses amsmath."""
        return write_report(self, LatexPage())

    def __repr__(self) -> str:
        return f"<Derivation of {self.chain!r}>"

    def __str__(self) -> str:
        return self.text()


def derive(
    chain: Chain,
    target: ArrayLike | None = None,
    *,
    axes: str | None = None,
    tip_axes: bool = False,
    joints: Mapping[str, Value] | Sequence[Value] | None = None,
    velocity: Sequence[Value] | None = None,
    force: Sequence[Value] | None = None,
    joint_velocities: Sequence[Value] | None = None,
    parameters: Sequence[str] | None = None,
) -> Derivation:
    """Derive a chain's DH table, direct and inverse kinematics, Jacobian and singularities.

    Args:
        chain: Any chain. The arguments of its xacro file or DH table stay symbols.
        target: Also solve for this target, and check each solution.
        axes: Write the Jacobian in the axes of this link, or of a DH frame such as `frame2`.
        tip_axes: Write it in the tip's axes.
        joints: Give its subspaces here, and not at the singularities: a value for each joint, or
            for some by name or variable. A value is a number, or a formula as text.
        velocity: Also find the joint velocities for this task velocity there.
        force: Also find the joint efforts with which the tip exerts this force there.
        joint_velocities: Also find the task velocity and dJ/dt for these there.
        parameters: The joints, by name or variable, that the inverse kinematics of a redundant
            chain leaves free. By default, those that give the simplest formulas.

    Raises:
        InputError: The chain has no joint, or an argument does not fit the chain.
    """
    if not chain.joint_names:
        raise InputError(f"no joint moves between {chain.base} and {chain.tip}: nothing to derive")
    question = Question(chain, axes, tip_axes, joints, velocity, force, joint_velocities)
    free = None if parameters is None else _parameters(chain, parameters)
    parts: dict[str, Any] = {"variables": variables_of(chain)}
    parts |= {"axes": question.axes, "row_names": question.row_names}
    if target is not None:
        parts["target"] = chain.kinematics.task.to_pose(target)
        parts["solutions"] = chain.ik(target, ignore_limits=True)
    rows = len(chain.kinematics.revolute) + len(chain.locked)
    if rows > MAX_DERIVATION_ROWS:
        note = f"No formulas: the chain has {rows} joints, and the limit is {MAX_DERIVATION_ROWS}."
        return Derivation(chain, **parts, notes=(note,))

    table = read_table(chain)
    notes = _rounding_notes(chain, table)
    if chain.kinematics.task.plane:
        notes.append(
            "The angles hold while the tip is in front of the first axis. Where the arm reaches "
            "over backwards, pitch is pi minus its formula, and roll is pi more."
        )
    if table.lost_symbols:
        notes.append(
            "Some DH parameters are not linear in the model's arguments, so they are numbers."
        )
    parts |= _table_parts(table) | {"textbook": _in_textbook_coordinates(chain)}
    parts |= _time_limited_parts(table, question, free, notes)
    return Derivation(chain, **parts, notes=tuple(notes))


def _parameters(chain: Chain, names: Sequence[str]) -> list[Symbol]:
    names = [names] if isinstance(names, str) else names
    return [variable_named(chain, name, "parameters") for name in names]


def _time_limited_parts(
    table: Table, question: Question, parameters: list[Symbol] | None, notes: list[str]
) -> dict[str, Any]:
    """Return the fields of `Formulas` that may be too long; add a note for each one left out."""
    chain = question.chain
    ets, variables, task = table.ets(), variables_of(chain), chain.kinematics.task
    # Built on first use, so that building them counts against the time limit.
    forward = cache(lambda: DirectKinematics(ets, variables))
    jacobian = cache(lambda: TaskJacobian(table, question))
    singular = cache(lambda: Singularities(ets, variables, task))
    parts: dict[str, Any] = {}

    def attempt(title: str, key: str, work: Callable[[], Any]) -> bool:
        try:
            parts[key] = run_within(MAX_DERIVATION_SECONDS, lambda: _readable(work()))
        except TooLong as reason:
            notes.append(
                f"The {title} is left out: it {reason}. Lock some joints, or choose a nearer tip, "
                "to derive a part of the chain."
            )
        return key in parts

    if attempt("direct kinematics", "pose", lambda: ImmutableMatrix(forward().pose)):
        parts["coordinates"] = forward().coordinates(task)
        attempt("Jacobian", "jacobian", lambda: jacobian().formulas)
    if attempt("determinant", "determinant", lambda: singular().determinant(question.sign)):
        parts["rank"] = singular().rank
        attempt("list of singularities", "singularities", singular().conditions)
    if "jacobian" in parts:
        parts |= subspace_parts(jacobian(), question, parts.get("singularities", ()), notes)
    elif question.is_asked:
        notes.append("The Jacobian at the given joints is left out; `robokin jacobian` has it.")
    attempt(
        "inverse kinematics", "inverse", lambda: derive_inverse(chain, table, parameters, notes)
    )
    return parts


def _readable(formulas: Any) -> Any:
    """Return the formulas, unless they are longer than anyone could read."""
    measured = formulas.steps if isinstance(formulas, Inverse) else formulas
    pieces = sympy.preorder_traversal(sympy.Tuple(() if measured is None else measured))
    if next(islice(pieces, MAX_FORMULA_SIZE, None), None) is not None:
        raise TooLong(f"has more than {MAX_FORMULA_SIZE} symbols and operations")
    return formulas


def _table_parts(table: Table) -> dict[str, Any]:
    """Return the fields of `Formulas` that come straight from the DH table."""
    return {
        "dimensions": table.dimensions,
        "dh_table": ImmutableMatrix(table.rows),
        "modified": table.modified,
        "base": product(table.base.ets()),
        "links": tuple(product(row.ets(table.modified)) for row in table.rows),
        "tool": product(table.tool.ets()),
    }


def _rounding_notes(chain: Chain, table: Table) -> list[str]:
    """Compare the table with the numeric kinematics, and say by how much it differs."""
    error = 0.0
    for q in chain.kinematics.generic_configurations[:3]:
        values = {**table.dimensions, **dict(zip(variables_of(chain), q, strict=True))}
        ets = [et._replace(amount=et.amount.xreplace(values)) for et in table.ets()]
        error = max(error, np.abs(np.array(product(ets), dtype=float) - chain.fk(q)).max())
    if error < _ROUND_OFF * max(chain.kinematics.size, 1):
        return []
    return [
        f"Angles such as 1.5708, within {ROUNDING:g} rad of a multiple of 15 degrees, are taken "
        f"as exact. The formulas differ from the model by about {error:.0e} m or rad."
    ]


def _in_textbook_coordinates(chain: Chain) -> dict[Symbol, Expr]:
    """Return each joint variable as a formula in the config's textbook coordinates, if any."""
    robot = chain.robot
    if robot.textbook_names == robot.joint_names:
        return {}
    textbook = robot.config.textbook
    inverse = np.linalg.inv(textbook.matrix)
    formulas = {}
    for variable, name in zip(variables_of(chain), chain.joint_names, strict=True):
        factors = inverse[robot.joint_names.index(name)]
        plain = plain_angle if robot.tree.joints[name].is_revolute else plain_number
        terms = (plain_number(k) * Symbol(x) for k, x in zip(factors, textbook.names, strict=True))
        formulas[variable] = sympy.Add(*terms, plain(-factors @ textbook.offset))
    return formulas
