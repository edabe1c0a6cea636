"""`Scene`: a robot among obstacles. It checks arguments, and chooses the pairs that count."""

from __future__ import annotations

import copy
import reprlib
from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from robokin_ros.arrays import FloatArray, IntArray, as_number
from robokin_ros.collision.allowed_pairs import (
    Names,
    link_pairs,
    movable_pairs,
    without,
    without_inevitable,
)
from robokin_ros.collision.checker import Checker, Clearance, Contact, Pair
from robokin_ros.collision.exact import import_coal
from robokin_ros.collision.parts import Part, link_parts, obstacle_part
from robokin_ros.errors import InputError, ModelError
from robokin_ros.input_limits import (
    MAX_COLLISION_PAIRS,
    MAX_MESH_TRIANGLES,
)
from robokin_ros.kinematics.bodies import BODY_RECORD, place_bodies
from robokin_ros.kinematics.joint_space import JointSpace
from robokin_ros.model.config.collisions import Collisions, read_pairs
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.shapes import Shape
from robokin_ros.parsing.files import log
from robokin_ros.wording import join_with_and

_PAIRS_SHOWN = 3


class _Links:
    """What all the scenes of one robot share."""

    def __init__(self, robot: RobotModel) -> None:
        self.bodies, self.placed = place_bodies(robot, robot.joint_names, None, BODY_RECORD)
        self.parts, self.warning = link_parts(robot, self.placed)
        _check_count(len(self.parts), len(self.parts))
        self.pairs = link_pairs(robot, self.bodies, self.parts)
        if self.warning:
            log.warning("%s", self.warning)


_LINKS: WeakKeyDictionary[RobotModel, _Links] = WeakKeyDictionary()


class Scene:
    """A robot with its obstacles. A scene is immutable and safe across threads.

    Its methods take a chain of the robot, and that chain's joint values or the name of a pose.
    The other joints are at the values at which the chain locks them, or else at `home`.

    Attributes:
        robot: The robot.
        self_collision: Whether its links are checked against each other.
        padding: How far [m] it must stay from the obstacles that stand still.
        checker: Takes the values of all the robot's joints (internal).
        warning: About the links that are not checked as usual (internal).
    """

    def __init__(
        self,
        robot: RobotModel,
        obstacles: Mapping[str, Shape | None] | None = None,
        *,
        self_collision: bool | None = None,
        padding: float | None = None,
        allowed: Collection[Sequence[str]] = (),
    ) -> None:
        """Make a scene, which starts from what the robot's config has under `collisions`.

        Args:
            robot: The robot, from `load`.
            obstacles: Shapes by name. One replaces the config's of that name, and None removes it.
            self_collision: Whether links are checked against each other. By default the config's
                `self`, or else True.
            padding: How far [m] to stay from obstacles. By default the config's, or else 0.
            allowed: More pairs of links or obstacles that may touch.

        Raises:
            InputError: An argument is malformed, or names an unknown link.
            ModelError: A shape or a mesh cannot be used, or the robot has no shapes.
            RobokinError: coal is not installed.
        """
        if not isinstance(robot, RobotModel):
            raise InputError(f"robot must come from load(), not be {reprlib.repr(robot)}")
        if not isinstance(self_collision, bool | np.bool_ | None):
            raise InputError(f"self_collision is {reprlib.repr(self_collision)}, not a bool")
        config = robot.config.collisions
        given = {} if obstacles is None else obstacles
        if not isinstance(given, Mapping):
            raise InputError(f"obstacles must map names to shapes, not be {reprlib.repr(given)}")
        merged = {**config.obstacles, **given}
        settings = Collisions(
            config.self_collision if self_collision is None else bool(self_collision),
            config.padding if padding is None else as_number(padding, "padding"),
            config.allowed | read_pairs(allowed, [*robot.tree.links, *merged]),
            {name: shape for name, shape in merged.items() if shape is not None},
        )
        self._build(robot, settings)

    @classmethod
    def of(cls, robot: RobotModel, settings: Collisions) -> Scene:
        """Return the scene with these settings in place of the config's (internal)."""
        scene = cls.__new__(cls)
        scene._build(robot, settings)
        return scene

    def _build(self, robot: RobotModel, settings: Collisions) -> None:
        settings.check(robot.tree)
        self.robot, self.padding = robot, settings.padding
        self.self_collision = settings.self_collision is not False
        self._obstacles, self._joints = dict(settings.obstacles), np.array(robot.home)
        self._index = {name: index for index, name in enumerate(robot.joint_names)}
        import_coal()
        links = _LINKS.get(robot) or _LINKS.setdefault(robot, _Links(robot))
        self.checker, self.warning = self._checker(links, settings.allowed), links.warning

    def __repr__(self) -> str:
        return f"<Scene of {self.robot.name!r} with {len(self._obstacles)} obstacles>"

    @property
    def obstacles(self) -> Mapping[str, Shape]:
        """The shapes by name, with those of the config."""
        return MappingProxyType(self._obstacles)

    def collides(self, arm: JointSpace, q: ArrayLike) -> Any:
        """Return whether a configuration collides; for an (N, n) array, (N,) such values."""
        rows = self.completed(arm, self.fitting(arm).configurations(q))
        found = self.checker.collides(rows if rows.ndim == 2 else rows[None])
        return found if rows.ndim == 2 else bool(found[0])

    def contacts(self, arm: JointSpace, q: ArrayLike) -> list[Pair]:
        """Return the pairs of names that collide in one configuration, the link first."""
        return self.checker.contacts(self._one(arm, q))

    def clearance(self, arm: JointSpace, q: ArrayLike) -> Clearance:
        """Return the least `distance` [m] in one configuration, and the `pair` that has it.

        The padding is not subtracted. Where no pair is checked, they are inf and None.
        """
        return self.checker.clearance(self._one(arm, q))

    def first_contact(
        self, arm: JointSpace, coefficients: FloatArray, margins: FloatArray | None = None
    ) -> Contact | None:
        """Do as the checker does, with a spline of the chain's joints (internal)."""
        full = np.zeros((len(coefficients), len(self._joints), coefficients.shape[2]))
        full[:, self.indices(arm)] = coefficients
        full[:, :, 0] = self.completed(arm, coefficients[:, :, 0])
        return self.checker.first_contact(full, margins)

    def describe(self, pairs: Sequence[Pair]) -> str:
        """Return some contacts in words (internal)."""
        near = f"comes within the padding ({self.padding:g} m) of"
        words = [
            f"{link} {near if self.padding and self._is_fixed(other) else 'hits'} {other}"
            for link, other in pairs[:_PAIRS_SHOWN]
        ]
        return join_with_and(words + ["more"] * (len(pairs) > _PAIRS_SHOWN))

    @property
    def joints(self) -> FloatArray:
        """Where each of the robot's joints is, unless a chain moves or locks it (internal)."""
        return self._joints.copy()

    def with_joints(self, values: Mapping[str, float]) -> Scene:
        """Return the scene with joints outside a chain at these values, not at home (internal)."""
        scene = copy.copy(self)
        pairs = zip(self._index, self._joints, strict=True)
        scene._joints = np.array([values.get(name, value) for name, value in pairs], float)
        return scene

    def fitting(self, arm: JointSpace) -> JointSpace:
        """Return the chain, or refuse it if it is not one of this robot (internal)."""
        if not isinstance(arm, JointSpace):
            raise InputError(f"arm must come from robot.chain(), not be {reprlib.repr(arm)}")
        if arm.robot.urdf != self.robot.urdf:
            raise InputError(
                f"the scene is one of {self.robot.name!r}, and the chain of another description "
                f"({arm.robot.name!r}); make both from the same robot"
            )
        return arm

    def indices(self, arm: JointSpace) -> list[int]:
        """Return the places of a chain's joints among all the robot's (internal)."""
        return [self._index[name] for name in arm.joint_names]

    def completed(self, arm: JointSpace, q: FloatArray) -> FloatArray:
        """Return (..., n) values of a chain with those of the robot's other joints (internal)."""
        rows = np.empty((*q.shape[:-1], len(self._joints)))
        rows[...] = self._joints
        for name, value in arm.locked.items():
            rows[..., self._index[name]] = value
        rows[..., self.indices(arm)] = q
        return rows

    def _one(self, arm: JointSpace, q: ArrayLike) -> FloatArray:
        return self.completed(arm, self.fitting(arm).configurations(q, stack=False))

    def _is_fixed(self, name: str) -> bool:
        tree, shape = self.robot.tree, self._obstacles.get(name)
        return bool(shape and not tree.driving_joints(tree.root, shape.link or tree.root))

    def _checker(self, links: _Links, allowed: Names) -> Checker:
        root = self.robot.tree.root
        added = [
            obstacle_part(name, shape, shape.link or root, links.placed)
            for name, shape in self._obstacles.items()
        ]
        attached, fixed = [p for p in added if p.body], [p for p in added if not p.body]
        carried = [*links.parts, *attached]
        parts = [*carried, *fixed]
        _check_parts(self.robot, carried, added)
        _check_count(len(carried), len(parts))
        held = movable_pairs(carried, np.arange(len(links.parts), len(carried)))
        unpadded: list[IntArray] = [
            links.pairs if self.self_collision else links.pairs[:0],
            without_inevitable(held, self.robot, links.bodies, carried),
        ]
        pairs = np.vstack([movable_pairs(parts, np.arange(len(carried), len(parts))), *unpadded])
        pairs = without(pairs, parts, allowed)
        padding = np.where(pairs[:, 1] >= len(carried), self.padding, 0.0)
        return Checker(links.bodies, parts, pairs, padding)


def read_scene(scene: Any, arm: JointSpace) -> Scene:
    """Return the argument `scene` of a method, or refuse it."""
    if not isinstance(scene, Scene):
        raise InputError(f"scene must be a Scene, not {reprlib.repr(scene)}")
    scene.fitting(arm)
    return scene


def _check_parts(robot: RobotModel, carried: Sequence[Part], added: Sequence[Part]) -> None:
    if not any(part.body for part in carried):
        raise ModelError(
            f"no moving link of {robot.name!r} has a shape, so nothing can be checked for "
            "collisions; give the links a <collision>, or attach shapes to them"
        )
    if (count := sum(len(part.solid.triangles) for part in added)) > MAX_MESH_TRIANGLES:
        raise InputError(
            f"the obstacles have {count} triangles, more than the limit of {MAX_MESH_TRIANGLES}"
        )


def _check_count(carried: int, total: int) -> None:
    if carried * (total - carried / 2) > MAX_COLLISION_PAIRS:
        raise InputError(
            f"{total} shapes, {carried} of them on the robot, make more pairs than the limit of "
            f"{MAX_COLLISION_PAIRS}"
        )
