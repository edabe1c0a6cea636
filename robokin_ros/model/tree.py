"""The link and joint tree of a robot, as immutable data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf, pi
from types import MappingProxyType
from typing import Literal

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.geometry.transforms import axis_angle_to_matrix, rigid

JointKind = Literal["revolute", "continuous", "prismatic", "fixed", "floating", "planar"]
MULTI_DOF_KINDS = ("floating", "planar")  # Joints that joint_states does not report.

# A moment of inertia that is negative by less than either is zero, as rounded in its file.
_ROUNDING_SHARE = 1e-3  # Of the largest moment.
_NEGLIGIBLE_INERTIA = 1e-12  # [kg m²]
_UNLIMITED_STROKE = 1.0  # [m] each way, taken for a prismatic joint without limits.


@dataclass(frozen=True)
class Mimic:
    """A joint's value is `multiplier * source + offset`; the source is never a mimic itself."""

    source: str
    multiplier: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Joint:
    """A URDF joint. A limit is infinite where the description gives none.

    Attributes:
        kind: The URDF's `type`.
        origin: The 4x4 pose of the joint frame in the parent link. At the joint value zero it is
            the child link's frame.
        axis: (3,) unit vector in the joint frame.
        lower: With `upper`, the position limits [rad or m].
        velocity: The speed limit [rad/s or m/s].
        effort: The torque or force limit [N m or N].
        acceleration: The acceleration limit [rad/s² or m/s²].
        jerk: The jerk limit [rad/s³ or m/s³].
        soft_limits: The lower and upper limit of <safety_controller>, where they are narrower.
        reduction: The ratio in <transmission> [rad/rad or rad/m].
        damping: The viscous friction in <dynamics> [N m s/rad or N s/m].
        friction: The dry friction in <dynamics> [N m or N].
        fault: Why no chain may pass through the joint, with its place in the file.
    """

    name: str
    kind: JointKind
    parent: str
    child: str
    origin: FloatArray
    axis: FloatArray
    lower: float = -inf
    upper: float = inf
    velocity: float = inf
    effort: float = inf
    mimic: Mimic | None = None
    acceleration: float = inf
    jerk: float = inf
    soft_limits: tuple[float, float] | None = None
    reduction: float | None = None
    damping: float = 0.0
    friction: float = 0.0
    fault: str = ""

    @property
    def source(self) -> str:
        """The joint that drives this one: the one that it mimics, or else itself."""
        return self.mimic.source if self.mimic else self.name

    @property
    def is_movable(self) -> bool:
        """Whether the joint has exactly one degree of freedom."""
        return self.kind in ("revolute", "continuous", "prismatic")

    @property
    def is_revolute(self) -> bool:
        """Whether the joint's value is an angle: its type is `revolute` or `continuous`."""
        return self.kind in ("revolute", "continuous")

    @property
    def unit(self) -> str:
        """The unit of the joint's value: "rad" or "m"."""
        return "rad" if self.is_revolute else "m"

    def transform(self, value: float) -> FloatArray:
        """Return the child link's 4x4 pose in the parent link at a joint value [rad or m]."""
        if not self.is_movable:
            return self.origin
        if self.is_revolute:
            return self.origin @ rigid(rotation=axis_angle_to_matrix(self.axis, value))
        return self.origin @ rigid(position=self.axis * value)


@dataclass(frozen=True, eq=False)
class Visual:
    """A shape of a link, which is drawn or which collides.

    Attributes:
        size: [m] (x, y, z) of a box, (radius, length) of a cylinder or (radius,) of a sphere;
            for a mesh, its three scale factors.
        origin: The shape's 4x4 pose in the link.
        filename: A mesh's address, as written in the URDF.
    """

    shape: Literal["box", "cylinder", "sphere", "mesh"]
    size: tuple[float, ...]
    origin: FloatArray
    rgba: tuple[float, ...] | None = None
    filename: str = ""


@dataclass(frozen=True, eq=False)
class Inertial:
    """Mass [kg], and the 3x3 inertia [kg m²] in the frame `origin`.

    `origin` is the 4x4 pose of the centre of mass in the link.
    """

    mass: float
    origin: FloatArray
    inertia: FloatArray

    @property
    def fault(self) -> str:
        """What no body can have, as words that follow its name; empty if there is nothing."""
        if self.mass < 0:
            return f"has a negative mass, {self.mass:g} kg"
        smallest, _, largest = np.linalg.eigvalsh(self.inertia)
        if smallest < -max(_ROUNDING_SHARE * largest, _NEGLIGIBLE_INERTIA):
            return f"has a negative principal moment of inertia, {smallest:.3g} kg m²"
        return ""


@dataclass(frozen=True, eq=False)
class Link:
    """A rigid body.

    Attributes:
        fault: Why its <inertial> is of no use, with its place in the file.
        collision_fault: Likewise for a <collision>.
    """

    name: str
    visuals: tuple[Visual, ...] = ()
    inertial: Inertial | None = None
    fault: str = ""
    collisions: tuple[Visual, ...] = ()
    collision_fault: str = ""


@dataclass(frozen=True, eq=False)
class Tree:
    """Links and joints by name. The root link comes first, and parents before their children."""

    name: str
    links: Mapping[str, Link]
    joints: Mapping[str, Joint]

    @property
    def root(self) -> str:
        """The one link without a parent."""
        return next(iter(self.links))

    @cached_property
    def _parent_joint(self) -> Mapping[str, Joint]:
        return {joint.child: joint for joint in self.joints.values()}

    def joints_to(self, link: str) -> list[Joint]:
        """Return the joints from the root down to a link."""
        path = []
        while link in self._parent_joint:
            path.append(self._parent_joint[link])
            link = path[-1].parent
        return path[::-1]

    @cached_property
    def independent_joints(self) -> tuple[Joint, ...]:
        """The movable joints that mimic no other."""
        return tuple(j for j in self.joints.values() if j.is_movable and not j.mimic)

    def joints_between(self, first: str, second: str) -> list[tuple[Joint, int]]:
        """Return the joints on the way, with -1 for those crossed from child to parent, else 1."""
        up, down = self.joints_to(first), self.joints_to(second)
        shared = sum(a is b for a, b in zip(up, down, strict=False))
        return [(joint, -1) for joint in reversed(up[shared:])] + [(j, 1) for j in down[shared:]]

    def driving_joints(self, first: str, second: str) -> tuple[str, ...]:
        """Return the independent joints that move one link against another."""
        path = self.joints_between(first, second)
        return tuple(dict.fromkeys(joint.source for joint, _ in path if joint.is_movable))

    def with_joints(self, joints: Iterable[Joint]) -> "Tree":
        """Return the tree with these joints in place of its own. A new one brings its child."""
        given = {joint.name: joint for joint in joints}
        new = {j.child: Link(j.child) for j in given.values() if j.child not in self.links}
        links, all_joints = {**self.links, **new}, {**self.joints, **given}
        return Tree(self.name, MappingProxyType(links), MappingProxyType(all_joints))

    def leaves(self, below: str) -> list[str]:
        """Return the links without children in the subtree of `below`, other than itself."""
        parents = {joint.parent for joint in self.joints.values()}
        subtree = {below: None}  # An ordered set.
        for joint in self.joints.values():
            if joint.parent in subtree:
                subtree[joint.child] = None
        return [link for link in subtree if link not in parents and link != below]

    def with_mimics(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return the joint values, followed by those of the joints that mimic them."""
        mimics = {
            joint.name: joint.mimic.multiplier * values[joint.mimic.source] + joint.mimic.offset
            for joint in self.joints.values()
            if joint.mimic and joint.mimic.source in values
        }
        return {**values, **mimics}

    def link_poses(self, values: Mapping[str, float]) -> dict[str, FloatArray]:
        """Return every link's 4x4 pose in the root link. Joints without a value are at zero."""
        at_zero = {joint.name: 0.0 for joint in self.independent_joints}
        values = self.with_mimics({**at_zero, **values})
        poses = {self.root: np.eye(4)}
        for joint in self.joints.values():
            poses[joint.child] = poses[joint.parent] @ joint.transform(values.get(joint.name, 0.0))
        return poses


def finite_limits(
    tree: Tree, joints: tuple[str, ...], lower: FloatArray, upper: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the limits, with one turn or a nominal stroke where a joint has none."""
    half = np.where([tree.joints[name].is_revolute for name in joints], pi, _UNLIMITED_STROKE)
    lower = np.where(np.isfinite(lower), lower, np.minimum(-half, upper - 2 * half))
    return lower, np.where(np.isfinite(upper), upper, lower + 2 * half)
