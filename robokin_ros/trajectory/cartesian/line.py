"""A straight line in a task's coordinates, and the joint states that lie on it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.ik.query import Query
from robokin_ros.ik.tolerances import CONVERGED, EXACT
from robokin_ros.trajectory.cartesian.kernels import fill_pose_on_line, fill_twist, follow_line


class ContinuationError(Exception):
    """The branch cannot be followed beyond this fraction of the line."""

    def __init__(self, fraction: float) -> None:
        self.fraction = fraction


class LineStates(NamedTuple):
    """Joint states at some fractions of a line.

    Attributes:
        states: (3, fractions, joints) values, with two derivatives by the fraction.
        residuals: How far each is from the line, in radians or in units of the arm's size.
        jacobian: The 6 x n Jacobian at the last, dimensionless; rows outside the task are zero.
    """

    states: FloatArray
    residuals: FloatArray
    jacobian: FloatArray


@dataclass(frozen=True, eq=False)
class Line:
    """The tip translates and rotates at a constant rate, as the fraction done runs from 0 to 1.

    Attributes:
        start: The 4x4 pose at fraction 0.
        twist: (6,) the whole translation [m], then the whole rotation vector [rad], in base axes.
        bias: (joints,) the null-space bias: a redundant chain follows it as far as the line allows.
        query: The request for its end, with the tolerances.
        rank: If the line is followed by least squares, in how many directions; else None.
    """

    chain: Chain
    start: FloatArray
    twist: FloatArray
    bias: FloatArray
    query: Query
    rank: int | None = None

    @classmethod
    def towards(cls, chain: Chain, query: Query) -> "Line":
        """Return the line from the pose of a query's seed to its own, by the least rotation."""
        start, twist = chain.fk(query.seed), np.empty(6)
        fill_twist(chain.kinematics.packed, start, query.pose, twist)
        return cls(chain, start, twist, np.zeros(len(query.seed)), query)

    @cached_property
    def length(self) -> float:
        """The rotation [rad] and the translation in units of the arm's size, taken together."""
        return math.hypot(*self.twist[:3] / self.chain.kinematics.size, *self.twist[3:])

    @cached_property
    def is_stationary(self) -> bool:
        """Whether nothing has to move, which is possible at a singularity too."""
        return bool(self.length + np.abs(self.bias).max() < EXACT)  # Less is IK's rounding.

    @property
    def is_redundant(self) -> bool:
        """Whether the line leaves the joints a self-motion."""
        return len(self.bias) > (self.rank or self.chain.kinematics.generic_rank)

    def pose_at(self, fraction: float) -> FloatArray:
        """Return the 4x4 pose at a fraction of the line."""
        if plane := self.chain.kinematics.task.plane:
            angles = plane.angles(self.start)[0] + fraction * self.twist[3:5]
            return plane.poses(self.start[:3, 3] + fraction * self.twist[:3], *angles)[0]
        pose = np.empty((4, 4))
        fill_pose_on_line(self.start, self.twist, fraction, pose)
        return pose

    def follow(self, fractions: FloatArray, guesses: FloatArray, tolerance: float) -> LineStates:
        """Return the joint states on the line that lie next to the (fractions, joints) guesses.

        Each is refined until its residual is below the tolerance.
        """
        kinematics, (count, joints) = self.chain.kinematics, guesses.shape
        found = LineStates(np.empty((3, count, joints)), np.empty(count), np.empty((6, joints)))
        found.states[0] = guesses
        chain, rank = kinematics.packed_weighted, kinematics.generic_rank
        follow_line(chain, rank, self.start, self.twist, self.bias, fractions, tolerance, *found)
        return found

    def follow_at(self, fraction: float, guess: FloatArray) -> LineStates:
        """Do as `follow` for one fraction, to the precision of floating point."""
        return self.follow(np.array([fraction]), guess[None], CONVERGED)
