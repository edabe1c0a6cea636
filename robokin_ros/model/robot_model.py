"""A robot's description joined with its config: all that a `Chain` needs to know of its robot."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, as_number, as_vector, frozen
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import wrap
from robokin_ros.model.chain_choice import ChainChoice
from robokin_ros.model.config.defaults import acceleration_limit, home_value
from robokin_ros.model.config.reader import Config, ConfigSource, read_config
from robokin_ros.model.dh.table import DHTable
from robokin_ros.model.loader import Description
from robokin_ros.model.plausibility import check_model
from robokin_ros.model.tree import Joint, Tree
from robokin_ros.wording import unknown


class RobotModel:
    """The immutable data of a robot. `Robot` adds the chains.

    Arrays have one entry for each of `joint_names`, in radians or metres, and seconds.
    """

    def __init__(self, description: Description, config: ConfigSource = None) -> None:
        self._description = description
        sources = [description.config_path, config]
        self._config = read_config(description.tree, sources, description.arguments)
        self._chain_choice = ChainChoice(description.tree, self._config)
        label = str(description.path or f"robot {self.name!r}")
        self._warnings = description.warnings + check_model(self._config, label)

    @property
    def name(self) -> str:
        """The name in the description."""
        return self.tree.name

    @property
    def urdf(self) -> str:
        """The description as URDF text, with any xacro expanded."""
        return self._description.urdf

    @property
    def path(self) -> Path | None:
        """The file that the robot was loaded from, if any."""
        return self._description.path

    @property
    def folder(self) -> Path | None:
        """The folder around which its meshes are looked for (internal)."""
        return self.path.parent if self.path else self._description.folder

    @property
    def arguments(self) -> dict[str, str]:
        """The arguments that the model takes, with the values in use."""
        return dict(self._description.arguments)

    @property
    def tree(self) -> Tree:
        """The links and joints, with the config's frames and limits (internal)."""
        return self._config.tree

    @property
    def chain_choice(self) -> ChainChoice:
        """The groups and the default chain (internal)."""
        return self._chain_choice

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looks wrong in the description and its config (internal)."""
        return self._warnings

    @property
    def config(self) -> Config:
        """The parsed config (internal)."""
        return self._config

    @property
    def dh_table(self) -> DHTable | None:
        """The DH table that the robot was loaded from, if any (internal)."""
        return self._description.dh_table

    @property
    def link_names(self) -> tuple[str, ...]:
        """All links, the root first."""
        return tuple(self.tree.links)

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The movable joints that mimic no other, from the root outwards, branch by branch."""
        return tuple(joint.name for joint in self.tree.independent_joints)

    @property
    def lower(self) -> FloatArray:
        """Lower position limits [rad or m]; -inf where there is none."""
        return self._per_joint(lambda joint: joint.lower)

    @property
    def upper(self) -> FloatArray:
        """Upper position limits [rad or m]; inf where there is none."""
        return self._per_joint(lambda joint: joint.upper)

    @property
    def velocity_limits(self) -> FloatArray:
        """Speed limits [rad/s or m/s]; inf where the URDF gives none, or zero."""
        return self._per_joint(lambda joint: joint.velocity)

    @property
    def acceleration_limits(self) -> FloatArray:
        """Acceleration limits [rad/s² or m/s²] from the config, or their defaults."""
        return self._per_joint(acceleration_limit)

    @property
    def home(self) -> FloatArray:
        """The starting configuration: from the config, or else zero clamped to the limits."""
        return self._per_joint(lambda joint: home_value(joint, self.config))

    @property
    def pose_names(self) -> list[str]:
        """The names that stand for joint values (internal)."""
        return list(dict.fromkeys(["home", "ready", *self.config.poses]))

    @property
    def textbook_names(self) -> tuple[str, ...]:
        """The coordinates that the config declares under `textbook`, or else the joint names."""
        return self.config.textbook.names

    def link_poses(self, joints: Mapping[str, float]) -> dict[str, FloatArray]:
        """Return every link's 4x4 pose in the root link.

        Args:
            joints: Values by joint name. A joint left out is at zero; mimics follow their source.
        """
        for name in joints:
            if name not in self.tree.joints:
                raise InputError(unknown("joint", name, self.joint_names))
        return self.tree.link_poses({name: as_number(joints[name], name) for name in joints})

    def to_textbook(self, joints: ArrayLike) -> FloatArray:
        """Convert (n,) values of `joint_names` to the (n,) coordinates `textbook_names`."""
        textbook = self.config.textbook
        return textbook.matrix @ as_vector(joints, "joints", len(textbook.names)) + textbook.offset

    def from_textbook(self, coordinates: ArrayLike) -> FloatArray:
        """Invert `to_textbook`. The values of continuous joints are wrapped to (-π, π]."""
        textbook = self.config.textbook
        given = as_vector(coordinates, "coordinates", len(textbook.names))
        values = np.linalg.solve(textbook.matrix, given - textbook.offset)
        pairs = zip(self.tree.independent_joints, values, strict=True)
        return np.array([wrap(q) if joint.kind == "continuous" else q for joint, q in pairs])

    def _per_joint(self, value: Callable[[Joint], float]) -> FloatArray:
        return frozen(np.array([value(joint) for joint in self.tree.independent_joints], float))
