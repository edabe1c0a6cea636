"""`TipPath`: a curve with the tip's orientation along it, and the joint states that lie on it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.ik.query import Query
from robokin_ros.ik.tolerances import EXACT
from robokin_ros.trajectory.cartesian.curve import Curve
from robokin_ros.trajectory.cartesian.kernels import Poses, fill_error, fill_pose, follow_poses
from robokin_ros.trajectory.splines.piecewise import POSITION

_NEAR_SINGULAR = 2e-3  # Of `inverse_condition`. A wrist is then about 0.006 rad from aligned.
_LEAST_SLOPE = 0.03  # Of the same. It is flat where calibration has blurred a singularity.
_DIFFERENCE_STEP = 1e-8


class ContinuationError(Exception):
    """The branch cannot be followed beyond this fraction of the tip's path."""

    def __init__(self, fraction: float) -> None:
        self.fraction = fraction


@dataclass(frozen=True, eq=False)
class TipPath:
    """The tip moves along a curve and rotates at a constant rate, as s runs from 0 to 1.

    Attributes:
        curve: Its position.
        start: The 4x4 pose at s = 0.
        rotation: (3,) the whole rotation vector [rad] in base axes, or the change of roll and
            pitch in an arm's plane.
        bias: (joints,) the null-space bias: a redundant chain follows it as far as the path allows.
        query: The request for its end, with the tolerances.
        rank: If the path is followed by least squares, in how many directions; else None.
    """

    chain: Chain
    curve: Curve
    start: FloatArray
    rotation: FloatArray
    bias: FloatArray
    query: Query
    rank: int | None = None

    @classmethod
    def along(cls, chain: Chain, curve: Curve, query: Query) -> "TipPath":
        """Return the path from the pose of a query's seed to its own, by the least rotation."""
        start, error = chain.fk(query.seed), np.empty(6)
        fill_error(chain.kinematics.packed, start, query.pose, error)
        return cls(chain, curve, start, error[3:], np.zeros(len(query.seed)), query)

    @cached_property
    def length(self) -> float:
        """The rotation [rad] and the translation in units of the arm's size, taken together."""
        return math.hypot(self.curve.length / self.chain.kinematics.size, *self.rotation)

    @property
    def is_stationary(self) -> bool:
        """Whether nothing has to move, which is possible at a singularity too."""
        return bool(self.length + np.abs(self.bias).max() < EXACT)  # Less is IK's rounding.

    @property
    def is_redundant(self) -> bool:
        """Whether the path leaves the joints a self-motion."""
        return len(self.bias) > (self.rank or self.chain.kinematics.generic_rank)

    @property
    def regular_rank(self) -> int:
        """The Jacobian's rank away from singularities, and without the rounding in a file."""
        kinematics = self.chain.kinematics
        return kinematics.clear_rank if kinematics.is_short else kinematics.generic_rank

    @property
    def poses(self) -> Poses:
        """The path as kernels take it."""
        return self.start, self.rotation, self.curve.points.coefficients

    def pose_at(self, s: float) -> FloatArray:
        """Return the 4x4 pose at a fraction of the path."""
        if plane := self.chain.kinematics.task.plane:
            angles = plane.angles(self.start)[0] + s * self.rotation[:2]
            return plane.poses(self.curve.points.state_at(s)[POSITION], *angles)[0]
        pose = np.empty((4, 4))
        fill_pose(self.poses, s, pose)
        return pose

    def query_at(self, s: float) -> Query:
        """Return the request for the pose at a fraction of the path."""
        return replace(self.query, pose=self.pose_at(s))

    def jacobian(self, q: FloatArray) -> FloatArray:
        """Return the dimensionless 6 x n Jacobian, whose rows outside the task are zero."""
        return self.query.linearised(q)[1]

    def inverse_condition(self, q: FloatArray) -> float:
        """Return the Jacobian's least singular value over its largest; 0 at a singularity."""
        sigma = np.linalg.svd(self.jacobian(q), compute_uv=False)
        return float(sigma[self.regular_rank - 1] / sigma[0]) if sigma[0] else 0.0

    def is_near_singular(self, q: FloatArray) -> bool:
        """Whether some joint values are so near a singularity that its branches all but meet."""
        return self.inverse_condition(q) < _NEAR_SINGULAR

    def distance_to_singularity(self, q: FloatArray) -> float:
        """Estimate it in the joints' units, from `inverse_condition` and its gradient."""
        here, steps = self.inverse_condition(q), np.diag(self.chain.kinematics.joint_scale)
        changes = [self.inverse_condition(q + _DIFFERENCE_STEP * step) - here for step in steps]
        return here / max(math.hypot(*changes) / _DIFFERENCE_STEP, _LEAST_SLOPE)

    def follow(self, s: FloatArray, guesses: FloatArray, tolerance: float) -> FloatArray:
        """Return the (3, N, joints) q, q' and q'' at (N,) fractions, next to guesses of q.

        Each is refined until its residual is below the tolerance.
        """
        kinematics, states = self.chain.kinematics, np.empty((3, *guesses.shape))
        states[POSITION] = guesses
        chain, rank = kinematics.packed_weighted, kinematics.generic_rank
        jacobian = np.empty((6, len(self.bias)))
        s = np.array(s, float)
        follow_poses(chain, rank, self.poses, self.bias, s, tolerance, states, jacobian)
        return states
