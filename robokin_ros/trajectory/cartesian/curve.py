"""`Curve`: the shape that the tip draws. Each kind of curve has a module that builds one."""

import math
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory.splines.piecewise import VELOCITY, Spline


@dataclass(frozen=True, eq=False)
class Curve:
    """A point p(s) that moves at a constant speed, as s runs from 0 to 1.

    Attributes:
        name: What messages call it.
        points: p(s) [m] in the base frame, with evenly spaced knots that are close enough to make
            it exact in floating point. In this form one set of kernels serves every curve.
        sweep: The angle [rad] by which it bends in all.
    """

    name: str
    points: Spline
    sweep: float = 0.0

    @classmethod
    def through(cls, name: str, states: FloatArray, sweep: float = 0.0) -> "Curve":
        """Return the curve with these (3, knots, 3) values of p, p' and p''."""
        return cls(name, Spline.through(np.linspace(0.0, 1.0, states.shape[1]), states), sweep)

    @property
    def length(self) -> float:
        """In metres."""
        return math.hypot(*self.points.state_at(0.0)[VELOCITY])

    @property
    def turns(self) -> int:
        """The full turns that it begins, and at least 1. The work to follow it grows with these."""
        return max(math.ceil(self.sweep / math.tau), 1)
