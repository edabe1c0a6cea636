"""`JointPath`: the geometry of a motion, which a timing law then turns into a trajectory."""

from collections.abc import Callable
from dataclasses import dataclass

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.splines.piecewise import Spline

# From (N,) values of s and (N, joints) values near the path to the (3, N, joints) q, q' and q''.
Solver = Callable[[FloatArray, FloatArray], FloatArray]


@dataclass(frozen=True, eq=False)
class JointPath:
    """The joint values q(s), with two continuous derivatives, as s runs from 0 to 1.

    Attributes:
        spline: q(s), with s as its "time". It is what gets timed, checked and executed.
        exact: Solves the same from the kinematics, where the spline only approximates the path.
    """

    spline: Spline
    exact: Solver | None = None
