"""The task, home and acceleration limits, for what the caller and the config leave out."""

import math

from robokin_ros.model.config.reader import Config
from robokin_ros.model.tree import Joint

DEFAULT_TASK = "pose"
DEFAULT_ANGULAR_ACCELERATION = 5.0  # rad/s²
DEFAULT_LINEAR_ACCELERATION = 2.0  # m/s²


def acceleration_limit(joint: Joint) -> float:
    """Return the limit [rad/s² or m/s²] from the config or the URDF, or else the default."""
    default = DEFAULT_ANGULAR_ACCELERATION if joint.is_revolute else DEFAULT_LINEAR_ACCELERATION
    return joint.acceleration if math.isfinite(joint.acceleration) else default


def home_value(joint: Joint, config: Config) -> float:
    """Return the config's home, or the value within the limits that is nearest zero."""
    return config.home.get(joint.name, min(max(0.0, joint.lower), joint.upper))
