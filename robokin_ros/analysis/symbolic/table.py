"""A DH table of formulas, and the same chain as a list of turns and shifts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sympy import Expr, Symbol

X, Y, Z = range(3)
JOINT_VARIABLE = re.compile(r"q\d+")


class Step(NamedTuple):
    """A turn about, or a shift along, an axis of the frame that the steps before it lead to."""

    axis: int
    turns: bool
    amount: Expr


class Row(NamedTuple):
    """The four DH parameters, with the joint's variable in `d` or `theta`."""

    alpha: Expr
    a: Expr
    d: Expr
    theta: Expr

    def steps(self, modified: bool) -> list[Step]:
        """Return the row's motions in the order of the standard or the modified convention."""
        about_z = [Step(Z, True, self.theta), Step(Z, False, self.d)]
        about_x = [Step(X, False, self.a), Step(X, True, self.alpha)]
        return about_x + about_z if modified else about_z + about_x


class Placement(NamedTuple):
    """A fixed transform, as a URDF origin states it."""

    x: Expr
    y: Expr
    z: Expr
    roll: Expr
    pitch: Expr
    yaw: Expr

    def steps(self) -> list[Step]:
        """Return the three shifts, then the turns about z, y and x."""
        shifts = [Step(axis, False, self[axis]) for axis in (X, Y, Z)]
        return shifts + [Step(axis, True, self[3 + axis]) for axis in (Z, Y, X)]


@dataclass(frozen=True)
class Table:
    """A serial chain as `base · A1 ⋯ An · tool`.

    Attributes:
        dimensions: The value that each symbol other than a joint variable has in the model.
        lost_symbols: Whether the model has dimensions that could not be kept as symbols.
    """

    base: Placement
    rows: tuple[Row, ...]
    tool: Placement
    modified: bool
    dimensions: Mapping[Symbol, float]
    lost_symbols: bool

    def steps(self) -> list[Step]:
        """Return all steps from the base to the tip, leaving out those that do nothing."""
        links = [step for row in self.rows for step in row.steps(self.modified)]
        return [step for step in self.base.steps() + links + self.tool.steps() if step.amount != 0]
