"""The path of the tip in its own tangent and normal, for the bounds on its motion."""

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.kinematics.kernels.tip_motion import tip_rates
from robokin_ros.trajectory.segment_limits import SegmentLimits


def tool_derivatives(limits: SegmentLimits, states: FloatArray) -> FloatArray:
    """Return the (3, N) |p'|, and the parts of p'' along p' and across it, where p is the tip.

    The tip then has the speed |p'| ṡ, and the accelerations |p'| s̈ + along ṡ² and across ṡ².

    Args:
        limits: Give the chain.
        states: (3, N, joints) q, q' and q''.
    """
    first, second = tip_rates(limits.chain.kinematics.packed, states)[:, :, :3]
    speed = np.linalg.norm(first, axis=1)
    tangent = first / np.maximum(speed, np.finfo(float).tiny)[:, None]
    along = (second * tangent).sum(axis=1)
    return np.array([speed, along, np.linalg.norm(second - along[:, None] * tangent, axis=1)])
