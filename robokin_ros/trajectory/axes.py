"""`plain_axes`: joints with no robot behind them, to plan for plain numbers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_vector, frozen
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_JOINTS
from robokin_ros.robot import Robot

_JOINT = """<link name="link{number}"/>
<joint name="q{number}" type="{kind}">
  <parent link="link{parent}"/><child link="link{number}"/><axis xyz="{axis}"/>{limit}
</joint>"""
_ANY_RANGE = '<limit lower="-inf" upper="inf" effort="inf" velocity="inf"/>'
_AXES = ("1 0 0", "0 1 0", "0 0 1")


class _Axes(Chain[Robot]):
    """A chain for which no acceleration limit is assumed."""

    @property
    def acceleration_limits(self) -> FloatArray:
        joints = self.robot.tree.joints
        return frozen(np.array([joints[name].acceleration for name in self.joint_names]))


def plain_axes(
    count: int,
    *,
    angular: bool | Sequence[bool] = False,
    velocity_limits: ArrayLike | None = None,
    acceleration_limits: ArrayLike | None = None,
    jerk_limits: ArrayLike | None = None,
) -> Chain:
    """Return a chain of the joints q1, q2 …, which have only the limits that are given.

    Linear axes move the tip along x, y and z in turn, so up to three of them can draw lines and
    arcs. Each argument after `count` is one value for all the axes, or one for each.

    Args:
        count: How many axes there are.
        angular: Whether an axis counts in radians, and not in metres.
        velocity_limits: The greatest speed [m/s or rad/s].
        acceleration_limits: The greatest acceleration [m/s² or rad/s²].
        jerk_limits: The greatest jerk [m/s³ or rad/s³]. By default the acceleration limit is
            reached in 0.1 s.
    """
    if not isinstance(count, int | np.integer) or not 1 <= count <= MAX_JOINTS:
        raise InputError(f"count is {count!r}, but must be a whole number from 1 to {MAX_JOINTS}")
    joints = [
        _JOINT.format(
            number=k + 1,
            parent=k,
            kind="continuous" if is_angle else "prismatic",
            axis=_AXES[k % 3],
            limit="" if is_angle else _ANY_RANGE,
        )
        for k, is_angle in enumerate(_for_each(np.array(angular, float), "angular", count))
    ]
    config = {}
    given = {"velocity": velocity_limits, "acceleration": acceleration_limits, "jerk": jerk_limits}
    for key, values in ((f"{rate}_limits", v) for rate, v in given.items() if v is not None):
        limits = _for_each(values, key, count)
        if limits.min() <= 0:
            raise InputError(f"{key} holds {limits.min():g}, but a limit must be positive")
        config[key] = {f"q{k + 1}": limit for k, limit in enumerate(limits.tolist())}
    robot = Robot.from_urdf(
        f'<robot name="axes"><link name="link0"/>{"".join(joints)}</robot>', config
    )
    return _Axes(robot, "link0", f"link{count}", " ".join("xyz"[:count]))


def has_robot(chain: Chain) -> bool:
    """Return whether a chain is a robot's, and so has a task besides its joints."""
    return not isinstance(chain, _Axes)


def has_tip(chain: Chain) -> bool:
    """Return whether the tip's motion means anything: that of a robot, or of a gantry."""
    angular = chain.kinematics.angular
    return has_robot(chain) or (len(angular) <= len(_AXES) and not angular.any())


def _for_each(values: ArrayLike, name: str, count: int) -> FloatArray:
    is_one = np.isscalar(values) or getattr(values, "shape", None) == ()
    return as_vector([values] * count if is_one else values, name, count)
