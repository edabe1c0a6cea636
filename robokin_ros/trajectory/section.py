"""`Section`: a smooth path from one stop of the arm to the next, which is timed as a whole."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from robokin_ros.arrays import FloatArray, IntArray
from robokin_ros.trajectory.joint_path import Solver
from robokin_ros.trajectory.splines.piecewise import Spline


@dataclass(frozen=True, eq=False)
class Section:
    """Pieces of joint paths, lines, arcs and blends, joined into one path q(s).

    On a line or an arc, s is the distance [m] that the tip has travelled, or the angle [rad] that
    it has turned if it stays in place.

    Attributes:
        path: q(s), with s as its "time".
        breaks: (pieces + 1,) the values of s at which the pieces meet.
        goals: (pieces,) the waypoint that each leads to, counted from 0 after the start.
        blends: The pieces that are half of a blend.
        solvers: By piece, what gives q(s) more exactly than the spline does.
        is_joint_line: Whether it is one straight line between two sets of joint values.
    """

    path: Spline
    breaks: FloatArray
    goals: IntArray
    blends: Collection[int] = ()
    solvers: Mapping[int, Solver] = field(default_factory=dict)
    is_joint_line: bool = False

    @property
    def length(self) -> float:
        """The last value of s."""
        return self.path.duration

    @property
    def start(self) -> FloatArray:
        """The (joints,) first values."""
        return self.path.coefficients[0, :, 0]

    @property
    def is_stationary(self) -> bool:
        """Whether no joint moves."""
        return not self.path.coefficients[:, :, 1:].any()

    def pieces_at(self, s: FloatArray) -> IntArray:
        """Return the piece in which each value of s lies."""
        return np.searchsorted(self.breaks[1:-1], s, side="right")
