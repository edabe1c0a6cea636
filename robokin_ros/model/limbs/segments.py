"""A robot's tree reduced to segments: the links between one driven joint and the next ones."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.model.limbs import names
from robokin_ros.model.tree import MULTI_DOF_KINDS, Joint, Tree


@dataclass(eq=False)
class Segment:
    """A joint that adds a degree of freedom, and the links that it carries up to the next such.

    Positions [m] are in the root link, with every joint at zero.

    Attributes:
        axis: The joint's direction.
        links: The position of each link, with the joint's child first.
        count: The degrees of freedom from the root up to this one.
        length: The way from the first of those joints to this one.
        extent: The longest way from this joint to a link beyond it.
        depth: The most degrees of freedom on a way outwards, with this one.
    """

    joint: Joint
    parent: Segment | None
    axis: FloatArray
    links: dict[str, FloatArray]
    count: int = 1
    length: float = 0.0
    extent: float = 0.0
    depth: int = 1
    children: list[Segment] = field(default_factory=list)

    @property
    def origin(self) -> FloatArray:
        """The joint's position."""
        return self.links[self.joint.child]

    @property
    def tool_frames(self) -> list[str]:
        """The links after the joint's child that are called tool frames."""
        return [link for link in list(self.links)[1:] if names.is_tool(link)]

    def path(self) -> list[Segment]:
        """Return the segments from the root to this one."""
        path = [self]
        while path[-1].parent:
            path.append(path[-1].parent)
        return path[::-1]

    def subtree(self) -> list[Segment]:
        """Return this segment and all beyond it."""
        found = [self]
        for segment in found:
            found += segment.children
        return found

    def distance_to(self, point: FloatArray) -> float:
        """Return the distance of a point from the joint."""
        return float(np.linalg.norm(point - self.origin))


def first_segments(tree: Tree) -> list[Segment]:
    """Return the segments that start at the root, or at a floating or planar joint."""
    poses = tree.link_poses({})
    mimicked = {joint.mimic.source for joint in tree.joints.values() if joint.mimic}
    segments: list[Segment] = []
    # For each link, its segment and the mimicked joints that move it.
    carriers: dict[str, tuple[Segment | None, set[str]]] = {tree.root: (None, set())}
    for joint in tree.joints.values():
        segment, sources = carriers[joint.parent]
        pose = poses[joint.child]
        if joint.is_movable and joint.source not in sources:
            segment = Segment(joint, segment, pose[:3, :3] @ joint.axis, {})
            segments.append(segment)
            sources = sources | ({joint.source} & mimicked)
        elif joint.kind in MULTI_DOF_KINDS:
            segment = None
        if segment:
            segment.links[joint.child] = pose[:3, 3]
        carriers[joint.child] = segment, sources
    _measure(segments)
    return [segment for segment in segments if not segment.parent]


def _measure(segments: list[Segment]) -> None:
    """Fill in what depends on the neighbours. Parents come before their children."""
    for segment in segments:
        segment.extent = max(map(segment.distance_to, segment.links.values()))
        if parent := segment.parent:
            parent.children.append(segment)
            segment.count = parent.count + 1
            segment.length = parent.length + parent.distance_to(segment.origin)
    for segment in reversed(segments):
        if parent := segment.parent:
            parent.extent = max(parent.extent, segment.length - parent.length + segment.extent)
            parent.depth = max(parent.depth, segment.depth + 1)
