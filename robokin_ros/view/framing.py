"""Where to put the camera and the floor so that a robot and its reach fill the picture."""

import math
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.model.tree import Tree, finite_limits
from robokin_ros.robot import Robot

FIELD_OF_VIEW = math.pi / 4  # Vertical [rad]. RViz has no other.

_SAMPLES = 150
_SMALLEST_RADIUS = 0.02  # [m] The links of a robot may all have their origins at one point.
_ARM_JOINTS = 4  # A prismatic joint with this many revolute ones beyond it carries a whole arm.
_LONG_STROKE = 2.0  # [m]
_FLAT = 1e-3  # Of the largest travel: with less along an axis, the robot moves in a plane.


@dataclass(frozen=True, eq=False)
class Framing:
    """A sphere around a robot's reach, and the camera that shows it.

    Attributes:
        centre: The point [m] in the root link at which the camera looks.
        radius: The sphere's radius [m].
        floor: The height [m] of the grid in the root link.
        yaw: The camera's azimuth [rad] about the centre, from the x axis.
        pitch: Its elevation [rad].
        distance: Its distance [m] from the centre.
    """

    centre: FloatArray
    radius: float
    floor: float
    yaw: float
    pitch: float
    distance: float

    @property
    def eye(self) -> FloatArray:
        """The camera's position [m] in the root link."""
        x, y = math.cos(self.pitch) * math.cos(self.yaw), math.cos(self.pitch) * math.sin(self.yaw)
        return self.centre + self.distance * np.array([x, y, math.sin(self.pitch)])

    @property
    def up(self) -> FloatArray:
        """The unit vector in the root link that points up the picture."""
        x, y = math.sin(self.pitch) * math.cos(self.yaw), math.sin(self.pitch) * math.sin(self.yaw)
        return np.array([-x, -y, math.cos(self.pitch)])

    def levels(self, points: FloatArray) -> FloatArray:
        """Return how high [m] above the centre (..., 3) points seem to be, in perspective."""
        depths = (points - self.eye) @ (self.centre - self.eye) / self.distance**2
        return (points - self.centre) @ self.up / np.maximum(depths, 0.1)

    @property
    def cell(self) -> float:
        """The round length [m] that suits the floor's grid."""
        decade = 10.0 ** math.floor(math.log10(self.radius / 3))
        return max(factor * decade for factor in (1, 2, 5) if factor * decade <= self.radius / 2.9)

    @property
    def cell_count(self) -> int:
        """The cells along each side of a grid around the root link that covers the reach."""
        return 2 * math.ceil((np.abs(self.centre[:2]).max() + self.radius) / self.cell)


def frame_robot(robot: Robot) -> Framing:
    """Return the framing of all the places where the robot's links can be.

    A long rail or a mobile base stays at home, or the arm on it would be a speck.
    """
    lower, upper = finite_limits(robot.tree, robot.joint_names, robot.lower, robot.upper)
    rows = np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, len(lower)))
    rows = np.where(np.isin(robot.joint_names, _carriers(robot.tree)), robot.home, rows)
    links = _framed_links(robot.tree)
    origins = np.array([_link_origins(robot, links, row) for row in (robot.home, *rows)])
    points = origins.reshape(-1, 3)
    low, high = points.min(axis=0), points.max(axis=0)
    centre = (low + high) / 2
    radius = max(float(np.linalg.norm(points - centre, axis=1).max()), _SMALLEST_RADIUS)
    travel = np.ptp(origins, axis=0).max(axis=0)
    # An arm that reaches all around would look small in a picture of the whole ball.
    margin = 0.88 if travel.min() > 0.7 * travel.max() else 1.05
    # But the foot of a tall robot is at the ball's edge, and wider than its link's origin.
    foot = origins[0, np.ptp(origins, axis=0).max(axis=1) == 0, 2].min(initial=centre[2])
    distance = max(margin * radius, 1.3 * float(centre[2] - foot)) / math.sin(FIELD_OF_VIEW / 2)
    # A maker's arm stands upright on a floor, so the reach below that may leave the picture.
    visuals = (visual for link in robot.tree.links.values() for visual in link.visuals)
    if any(v.shape == "mesh" for v in visuals) and origins[0, :, 2].min() > foot - 0.1 * radius:
        centre[2] += (foot - low[2]) / 4
    yaw, pitch = _viewpoint(travel, centre, np.ptp(origins[0], axis=0))
    return Framing(centre, radius, _floor(robot), yaw, pitch, distance)


def _carriers(tree: Tree) -> list[str]:
    """Return the prismatic joints that carry a whole arm over a long stroke."""
    return [
        joint.name
        for path in map(tree.joints_to, tree.leaves(tree.root))
        for index, joint in enumerate(path)
        if joint.kind == "prismatic"
        and joint.upper - joint.lower > _LONG_STROKE
        and sum(j.is_revolute for j in path[index:]) >= _ARM_JOINTS
    ]


def _framed_links(tree: Tree) -> list[str]:
    """Return the links but for bare frames that no joint turns, such as a distant `world`."""
    carriers = _carriers(tree)
    movers = {j for j in tree.joints.values() if j.is_movable and j.name not in carriers}
    mounts = {joint.parent for joint in movers}
    return [
        name
        for name, link in tree.links.items()
        if link.visuals or name in mounts or movers.intersection(tree.joints_to(name))
    ] or [tree.root]


def _link_origins(robot: Robot, links: list[str], joints: FloatArray) -> list[FloatArray]:
    poses = robot.tree.link_poses(dict(zip(robot.joint_names, joints, strict=True)))
    return [poses[link][:3, 3] for link in links]


def _floor(robot: Robot) -> float:
    """Return the height of the root link, or of its lowest shape if that is lower."""
    visuals = robot.tree.links[robot.tree.root].visuals
    return min([0.0, *(float(visual.origin[2, 3]) for visual in visuals)])


def _viewpoint(travel: FloatArray, centre: FloatArray, spread: FloatArray) -> tuple[float, float]:
    """Return a yaw and pitch that nearly face the plane of motion, if the robot has one.

    A vertical plane is seen from the side on which the links stand out, or they would hide the tip.
    Any other arm is seen from the front, across the wider `spread` [m] of its links at home.
    """
    negligible = _FLAT * travel.max()
    flat_x, flat_y, flat_z = travel < negligible
    if flat_z:
        return math.radians(-90), math.radians(58)
    if flat_y:
        return math.radians(78 if centre[1] > negligible else -78), math.radians(14)
    if flat_x:
        return math.radians(168 if centre[0] < -negligible else 12), math.radians(14)
    along_y = spread[1] > max(2 * spread[0], travel.max() / 5)  # An upright arm has no direction.
    return math.radians(35 if along_y else -55), math.radians(24)
