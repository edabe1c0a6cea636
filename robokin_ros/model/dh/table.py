"""A Denavit-Hartenberg table as immutable data, whether read from a file or derived."""

from dataclasses import dataclass, field
from itertools import accumulate
from math import inf
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_vector
from robokin_ros.geometry.dh import DHParameters, dh_to_matrix
from robokin_ros.parsing.expressions import Expression

RowKind = Literal["revolute", "prismatic", "fixed"]
MOVING_COLUMN: dict[RowKind, str] = {"revolute": "theta", "prismatic": "d"}


@dataclass(frozen=True)
class DHRow:
    """One row of a DH table, with its parameters at the joint value zero.

    Attributes:
        alpha: The link twist [rad].
        a: The link length [m].
        d: The link offset [m].
        theta: The joint angle [rad].
        kind: `revolute`, `prismatic` or `fixed`.
        joint: The joint whose value moves the row. Rows that share one mimic each other.
        factor: `theta` or `d` grows by `factor` times the joint value.
        lower: The least joint value [rad or m].
        upper: The greatest joint value [rad or m].
        velocity: The limit of the joint's speed.
        effort: The limit of the joint's effort.
        formulas: For a row from a file, alpha, a, d and theta in terms of its symbols (internal).
        acceleration: The limit of the joint's acceleration (internal).
    """

    alpha: float
    a: float
    d: float
    theta: float
    kind: RowKind = "fixed"
    joint: str = ""
    factor: float = 1.0
    lower: float = -inf
    upper: float = inf
    velocity: float = inf
    effort: float = inf
    formulas: tuple[Expression, ...] = field(default=(), repr=False, compare=False)
    acceleration: float = inf

    def at(self, value: float) -> DHParameters:
        """Return the four parameters at a joint value [rad or m] (internal)."""
        d = self.d + (self.factor * value if self.kind == "prismatic" else 0.0)
        theta = self.theta + (self.factor * value if self.kind == "revolute" else 0.0)
        return DHParameters(self.alpha, self.a, d, theta)


@dataclass(frozen=True, eq=False)
class DHTable:
    """A serial chain as `base @ A1 @ ... @ An @ tool`.

    Attributes:
        name: The robot's name.
        rows: Its rows, from base to tip.
        joint_names: The order of the joint values.
        modified: Whether the rows follow the modified convention instead of the standard one.
        base: The 4x4 pose of frame 0 in the base link.
        tool: The 4x4 pose of the tip link in the last frame.
        end_formulas: From a file, the xyz and rpy of the base and then of the tool (internal).
    """

    name: str
    rows: tuple[DHRow, ...]
    joint_names: tuple[str, ...]
    modified: bool
    base: FloatArray
    tool: FloatArray
    end_formulas: tuple[Expression, ...] = field(default=(), repr=False)

    def frames(self, q: ArrayLike) -> FloatArray:
        """Return the (rows + 1, 4, 4) poses of frame 0 and of each row's frame in the base link."""
        values = dict(zip(self.joint_names, as_vector(q, "q", len(self.joint_names)), strict=True))
        links = (
            dh_to_matrix(*row.at(values.get(row.joint, 0.0)), modified=self.modified)
            for row in self.rows
        )
        return np.array(list(accumulate(links, np.matmul, initial=self.base)))

    def fk(self, q: ArrayLike) -> FloatArray:
        """Return the 4x4 pose of the tip in the base link, for (n,) joint values [rad or m]."""
        return self.frames(q)[-1] @ self.tool
