"""What a user asks of a jog: velocities of some joints, or a twist of a chain's tip."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, IntArray, as_array
from robokin_ros.chain import Chain
from robokin_ros.collision.scene import Scene
from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.robot import Robot
from robokin_ros.trajectory.motion_limits import Limits
from robokin_ros.wording import shorten, unknown

_NO_SPEED = 1e-9  # [rad/s or m/s]; a joystick's filter may only tend to zero


@dataclass(frozen=True, eq=False)
class JogInput:
    """One command. Make it with `of_joints` or `of_tip`, which check it.

    Attributes:
        joints: The indices of the joints that it may move, among all the robot's.
        velocity: One for each of those [rad/s or m/s], or with a chain, the twist of its tip.
        in_tip_axes: Whether the twist turns with the tip. Otherwise it is in the base's axes.
        scene: What the arm must stay clear of, if anything.
    """

    joints: IntArray
    velocity: FloatArray
    chain: Chain | None = None
    in_tip_axes: bool = False
    scene: Scene | None = None

    @classmethod
    def of_joints(cls, robot: Robot, names: Sequence[str], velocities: ArrayLike) -> "JogInput":
        """Return the input for some joints' velocities."""
        velocity = _checked(velocities, "velocities")
        if velocity.shape != (len(names),):
            raise InputError(f"there are {len(names)} joint names but {velocity.size} velocities")
        for index, name in enumerate(names):
            if name not in robot.joint_names:
                raise InputError(unknown("joint", name, robot.joint_names))
            if name in names[:index]:
                raise InputError(f"the joint {shorten(name)} is named twice")
        return cls(Limits.of(robot).indices(names).astype(np.int64), velocity)

    @classmethod
    def of_tip(
        cls, chain: Chain, twist: ArrayLike, axes: FloatArray, in_tip_axes: bool = False
    ) -> "JogInput":
        """Return the input for a twist whose axes have this 3x3 rotation in the base or the tip."""
        if not chain.joint_names:
            raise InputError(f"no joint lies between {chain.base} and {chain.tip}")
        turned = _checked(twist, "twist").reshape(2, 3) @ axes.T
        joints = Limits.of(chain.robot).indices(chain.joint_names)
        return cls(joints, turned.ravel(), chain, in_tip_axes)

    @property
    def moves(self) -> bool:
        """Whether it asks for any motion."""
        return bool(self.velocity.any())

    def at_rest(self) -> "JogInput":
        """Return the input that stops this one."""
        return replace(self, velocity=np.zeros_like(self.velocity))

    def equals(self, other: "JogInput") -> bool:
        """Return whether another input asks for the same."""
        return (
            (self.chain, self.in_tip_axes, self.scene)
            == (other.chain, other.in_tip_axes, other.scene)
            and np.array_equal(self.joints, other.joints)
            and np.array_equal(self.velocity, other.velocity)
        )


def _checked(values: ArrayLike, name: str) -> FloatArray:
    array = as_array(values, name)
    if (largest := np.abs(array).max(initial=0)) > MAX_MODEL_VALUE:
        raise InputError(f"{name} holds {largest:g}, but no value may exceed {MAX_MODEL_VALUE:g}")
    return np.where(np.abs(array) > _NO_SPEED, array, 0.0)
