"""Draws configurations of a chain as translucent copies of its links, or as stick figures."""

from collections.abc import Mapping

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.chain import Chain
from robokin_ros.geometry.transforms import invert
from robokin_ros.model.tree import Joint, Tree
from robokin_ros.view import palette
from robokin_ros.view.bodies import slimmed, stick
from robokin_ros.view.drawing import Body, Colour, Item, Layer
from robokin_ros.view.solutions import Solutions

# Each layer's colour and thickness. Where links overlap, an earlier layer hides a later one.
_STYLES = {
    "chosen_solution": (palette.CHOSEN, 0.96),
    "solutions": (palette.SOLUTION, 0.9),
    "in_collision": (palette.IN_COLLISION, 0.87),
    "beyond_limits": (palette.BEYOND_LIMITS, 0.84),
    "closest": (palette.CLOSEST, 0.96),
}
_CROWDS = ("solutions", "in_collision", "beyond_limits")  # The layers that hold several arms.
_MESH_OPACITY, _STICK_OPACITY = 0.3, 0.75  # A mesh has inner faces, whose opacities add up.
_SAME_POSE = 5e-3  # [rad], and as a fraction of the robot's size. Allows for an encoder's error.


class Ghosts:
    """The ghost layers. A link is drawn once where several arms, or the robot, share its pose.

    Meshes are bulky, and several translucent copies would hide the robot. So an arm with meshes
    has one ghost of its own shape, and the others are stick figures.
    """

    def __init__(self, chain: Chain, bodies: Mapping[str, Body], size: float) -> None:
        self._chain = chain
        self._links = moved_links(chain)
        own = {index: bodies[link] for index, link in enumerate(self._links) if link in bodies}
        has_meshes = any(shape.shape == "mesh" for body in own.values() for shape in body.shapes)
        self._looks: dict[str, tuple[Colour, dict[int, Body]]] = {}  # Bodies by index of link.
        for layer, (colour, thickness) in _STYLES.items():
            figure = own
            if has_meshes and layer in _CROWDS:
                colour, figure = (*colour[:3], _STICK_OPACITY), self._stick_figure(size)
            elif has_meshes:
                colour = (*colour[:3], _MESH_OPACITY)
            self._looks[layer] = colour, {i: slimmed(body, thickness) for i, body in figure.items()}
        self._tolerance = _SAME_POSE * np.array([1.0, 1.0, 1.0, size])
        self._layer_of = np.array([], dtype=str)
        self._poses = np.empty((0, len(self._links), 4, 4))
        self._distinct: BoolArray = np.empty((0, len(self._links)), dtype=bool)
        self._shown: BoolArray | None = None
        self._layers: dict[str, Layer] = {}

    def place(
        self, solutions: Solutions, chosen: int, joints: Mapping[str, float], base: FloatArray
    ) -> None:
        """Pose a ghost for each solution.

        Args:
            solutions: What to draw.
            chosen: The row of `solutions.within` to highlight.
            joints: The robot's values, for the joints that are not in the chain.
            base: The pose of the chain's base in the root link.
        """
        is_chosen = np.arange(len(solutions.within)) == chosen
        within = solutions.within
        refused = solutions.colliding, solutions.beyond, solutions.closest
        groups = (within[is_chosen], within[~is_chosen], *refused)
        poses = [self._link_poses(row, joints, base) for row in np.concatenate(groups)]
        self._layer_of = np.repeat(list(_STYLES), [len(rows) for rows in groups])
        self._poses = np.reshape(poses, (len(poses), len(self._links), 4, 4))
        earlier = np.tri(len(poses), k=-1, dtype=bool)[:, :, None]
        self._distinct = ~(self._coincide(self._poses[:, None]) & earlier).any(axis=1)
        self._shown = None

    def layers(self, robot_poses: Mapping[str, FloatArray]) -> dict[str, Layer]:
        """Return the layers, without the links that the robot itself covers."""
        robot = np.reshape([robot_poses[link] for link in self._links], (-1, 4, 4))
        shown = self._distinct & ~self._coincide(robot)
        if self._shown is None or (shown != self._shown).any():
            self._shown = shown
            self._layers = {layer: self._layer(layer, shown) for layer in _STYLES}
        return self._layers

    def _stick_figure(self, size: float) -> dict[int, Body]:
        """Return sticks from the base to the tip, without fingers and whatever else is mounted."""
        chain = self._chain
        joints = [joint for joint, _ in chain.robot.tree.joints_between(chain.base, chain.tip)]
        return {
            index: stick(joints, link, size)
            for index, link in enumerate(self._links)
            if any(link in (joint.parent, joint.child) for joint in joints)
        }

    def _layer(self, layer: str, shown: BoolArray) -> Layer:
        shown = shown & (self._layer_of == layer)[:, None]
        colour, bodies = self._looks[layer]
        return tuple(
            Item(body, self._poses[shown[:, link], link], colour) for link, body in bodies.items()
        )

    def _coincide(self, poses: FloatArray) -> BoolArray:
        """Return (..., links) whether the ghosts' link poses equal these, which broadcast."""
        return np.all(np.abs(self._poses - poses) < self._tolerance, axis=(-2, -1))

    def _link_poses(
        self, row: FloatArray, joints: Mapping[str, float], base: FloatArray
    ) -> list[FloatArray]:
        chain = self._chain
        values = dict(zip(chain.joint_names, row, strict=True))
        poses = chain.robot.tree.link_poses({**joints, **values})
        # A chain across branches moves its own base, which must stay put for the tip to be right.
        shift = base @ invert(poses[chain.base])
        return [shift @ poses[link] for link in self._links]


def moved_links(chain: Chain) -> list[str]:
    """Return the links that the chain moves: its own, and all that its tip carries.

    A side branch with joints of its own, such as another arm, is left out.
    """
    tree = chain.robot.tree
    to_tip = _joints_between(tree, chain.base, chain.tip)
    sources = {joint.source for joint in to_tip if joint.is_movable}
    links = []
    for link in tree.links:
        path = _joints_between(tree, chain.base, link)
        moved_by = {joint.source for joint in path if joint.is_movable}
        if moved_by & set(chain.joint_names) and (moved_by <= sources or path >= to_tip):
            links.append(link)
    return links


def _joints_between(tree: Tree, first: str, second: str) -> set[Joint]:
    return {joint for joint, _ in tree.joints_between(first, second)}
