"""`JointSpace`: the joints of a chain, with their limits and the checks of their values."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_array, describe_shape, frozen
from robokin_ros.errors import InputError
from robokin_ros.jit import is_plain
from robokin_ros.kinematics.serial_chain import SerialChain
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.wording import list_names, match_name, unknown

# For users this is `Robot`, which lies in a layer above.
Owner = TypeVar("Owner", bound=RobotModel, covariant=True)


class JointSpace(Generic[Owner]):
    """The part of `Chain` that knows no solver."""

    def __init__(
        self, robot: Owner, base: str, tip: str, locked: dict[str, float], kinematics: SerialChain
    ) -> None:
        self._robot, self._base, self._tip = robot, base, tip
        self._locked, self._kinematics = locked, kinematics

    @property
    def robot(self) -> Owner:
        """The robot that the chain belongs to."""
        return self._robot

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The joints from base to tip, without fixed, mimic and locked ones."""
        return self._kinematics.names

    @property
    def locked(self) -> Mapping[str, float]:
        """The joints that are held, with their values."""
        return MappingProxyType(self._locked)

    @property
    def lower(self) -> FloatArray:
        """Lower position limits; -inf where there is none."""
        return frozen(self._kinematics.lower)

    @property
    def upper(self) -> FloatArray:
        """Upper position limits; inf where there is none."""
        return frozen(self._kinematics.upper)

    @property
    def velocity_limits(self) -> FloatArray:
        """Speed limits; inf where there is none."""
        return self._of_chain(self.robot.velocity_limits)

    @property
    def acceleration_limits(self) -> FloatArray:
        """Acceleration limits from the config, or their defaults."""
        return self._of_chain(self.robot.acceleration_limits)

    @cached_property
    def home(self) -> FloatArray:
        """The robot's starting configuration, within this chain's limits."""
        return frozen(np.clip(self._of_chain(self.robot.home), self.lower, self.upper))

    @property
    def ready(self) -> FloatArray:
        """The configuration that the name `ready` stands for."""
        raise NotImplementedError

    def named(self, name: str, others: FloatArray | None = None) -> FloatArray:
        """Return `home`, `ready` or a pose; the joints it leaves out are `others` (internal)."""
        poses, names = self.robot.config.poses, self.robot.pose_names
        found = match_name(name, names)
        if found is None:
            problem = unknown("pose", name, names)
            raise InputError(f"joints are real numbers or the name of a pose: {problem}")
        if found == "ready" or found not in poses:
            return np.array(self.ready if found == "ready" else self.home)
        if not poses[found].keys() & set(self.joint_names):
            raise InputError(
                f"the pose {found!r} is one of {list_names(list(poses[found]))}, "
                f"and not of the chain from {self._base} to {self._tip}"
            )
        pairs = zip(self.joint_names, self.home if others is None else others, strict=True)
        return np.array([poses[found].get(joint, other) for joint, other in pairs])

    @property
    def kinematics(self) -> SerialChain:
        """The chain as frames and motions (internal)."""
        return self._kinematics

    def configurations(self, q: ArrayLike, name: str = "joints", stack: bool = True) -> FloatArray:
        """Check the argument `name`: (n,) values, a pose's name, or a stack (internal)."""
        given, names = self.named(q) if isinstance(q, str) else as_array(q, name), self.joint_names
        if not 1 <= given.ndim <= 1 + stack or given.shape[-1] != len(names):
            raise InputError(
                f"{name} needs {len(names)} values ({list_names(list(names))}) "
                f"but has {describe_shape(given)}"
            )
        return given

    def _rates(self, values: ArrayLike, name: str) -> FloatArray:
        return self._rows(as_array(values, name) if isinstance(values, str) else values, name)

    def _rows(self, q: ArrayLike, name: str = "joints") -> FloatArray:
        """Like `configurations`, but a batch is not copied, which costs as much as its use."""
        if is_plain(q, 2) and q.shape[1] == len(self.joint_names) and np.isfinite(q).all():
            return q
        return self.configurations(q, name)

    def _of_chain(self, values: FloatArray) -> FloatArray:
        by_name = dict(zip(self.robot.joint_names, values, strict=True))
        return frozen(np.array([by_name[name] for name in self.joint_names], float))
