"""The cubic and the quintic time scaling from rest to rest.

See K. M. Lynch and F. C. Park, "Modern Robotics: Mechanics, Planning, and Control", Cambridge
University Press, 2017.
"""

import numpy as np

from robokin_ros.trajectory.section import Section
from robokin_ros.trajectory.segment_limits import SegmentLimits
from robokin_ros.trajectory.splines.piecewise import POSITION, Spline


def polynomial_along(degree: int, section: Section, _: SegmentLimits) -> Spline:
    """Return s(t) of degree 3 or 5. Its shape is fixed, so the limits only decide its duration."""
    ends = np.zeros((3, 2, 1))
    ends[POSITION, -1] = section.length
    return Spline.through(np.array([0.0, 1.0]), ends, degree)
