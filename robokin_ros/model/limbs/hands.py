"""Where an arm ends and its fingers begin, and which link there is the tool frame."""

from collections import defaultdict

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.model.limbs import names
from robokin_ros.model.limbs.segments import Segment

_WHOLE_ARM, _MAX_FINGER_JOINTS = 6, 5
_TINY_SHARE = 0.1  # Of the arm's length. So short a branch is a finger, with any number of joints.
_FINGER_SHARE, _FINGER_LENGTH = 0.5, 0.1  # A finger is shorter than this of the arm, or this [m].
_JAW_TURN = 2.4  # [rad] A jaw opens by less than this, and a wrist turns by more.
_JAW_STROKE = 0.15  # Of the arm's length.
_ONE_SIDED = 0.25  # A jaw's zero lies within this share of its range from one end.
_ALIGNED = 0.2  # [rad] Admits a tool frame that lies at a fixed jaw, beside the wrist's axis.
_SAME_POINT = 1e-4  # [m]


def onward(segment: Segment) -> list[Segment]:
    """Return the branches along which limbs go on from a segment; none if it is a hand."""
    branches = segment.children
    is_whole_arm = segment.count >= _WHOLE_ARM and segment.tool_frames
    if is_whole_arm and not any(each.tool_frames for each in segment.subtree()[1:]):
        return []  # All that is mounted there is the tool, even a hand with a wrist of its own.
    if segment.count < 2 or not all(
        _is_small(each) or _is_called_finger(each) for each in branches
    ):
        return branches
    wrists = [branch for branch in branches if _carries_tool(branch)]
    if len(wrists) == 1 or not branches:
        return wrists
    is_hand = len(branches) > 1 or _is_called_finger(branches[0]) or _is_jaw(branches[0], segment)
    return [] if is_hand or (segment.count > 2 and segment.tool_frames) else branches


def tool_link(hand: Segment) -> str:
    """Return the link of a limb's last segment that is most likely its tool frame.

    That is the farthest one along the last axis or towards the fingers, and no sensor or jaw.
    """
    offsets = {link: position - hand.origin for link, position in hand.links.items()}
    lines = [hand.axis] if hand.joint.is_revolute else []
    if hand.children:
        lines.append(np.mean([finger.origin for finger in hand.children], axis=0) - hand.origin)
    palms = {finger.joint.parent for finger in hand.children}
    usable = [link for link in offsets if link in palms or not names.is_beside_tool(link)]
    pairs = _fixed_jaws(offsets)
    usable = [link for link in usable if link not in pairs or names.is_tool(link)]
    usable = usable or [hand.joint.child]
    ahead = {link for link in usable if any(_is_along(offsets[link], line) for line in lines)}

    def likelihood(link: str) -> tuple[bool, bool, int, bool]:
        distance = round(hand.distance_to(hand.links[link]) / _SAME_POINT)
        is_ahead = link in ahead or not distance or not (ahead or hand.children)
        return names.is_tool(link), is_ahead, distance, names.is_hand(link)

    return max(reversed(usable), key=likelihood)  # Of equals, the one mounted last.


def _fixed_jaws(offsets: dict[str, FloatArray]) -> set[str]:
    """Return the links that lie as far from the joint as another does, but somewhere else."""
    by_distance = defaultdict(list)
    for link, offset in offsets.items():
        by_distance[round(np.linalg.norm(offset) / _SAME_POINT)].append(link)
    return {
        link
        for links in by_distance.values()
        if np.ptp([offsets[link] for link in links], axis=0).max() > 10 * _SAME_POINT
        for link in links
    }


def _is_small(branch: Segment) -> bool:
    longest = max(_FINGER_SHARE * branch.length, _FINGER_LENGTH)
    is_tiny = branch.extent < _TINY_SHARE * branch.length
    return is_tiny or (branch.depth <= _MAX_FINGER_JOINTS and branch.extent <= longest)


def _is_called_finger(branch: Segment) -> bool:
    joint = branch.joint
    is_called = names.is_finger(joint.name, joint.parent, joint.child)
    return branch.depth <= _MAX_FINGER_JOINTS and is_called


def _carries_tool(branch: Segment) -> bool:
    """Whether fingers or a tool frame lie beyond a joint, which is then part of a wrist."""
    beyond = branch.subtree()
    # Only its own axis tells a wrist from a jaw, if it is called one or lies beside another tip.
    if _is_called_finger(branch) or _lies_beside_tip(branch):
        points = [branch.links[link] for link in branch.tool_frames]
        if len(branch.children) > 1:
            points.append(np.mean([finger.origin for finger in branch.children], axis=0))
        is_ahead = any(_is_along(point - branch.origin, branch.axis) for point in points)
        return is_ahead and branch.joint.is_revolute
    return any(len(each.children) > 1 or each.tool_frames for each in beyond) or any(
        names.is_tool(each.joint.child) for each in beyond
    )


def _lies_beside_tip(branch: Segment) -> bool:
    """Whether the segment before a last joint has a tool frame that is farther out than it."""
    hand = branch.parent
    if hand is None or branch.children:
        return False
    reaches = (hand.distance_to(hand.links[link]) for link in hand.tool_frames)
    return max(reaches, default=0.0) > hand.distance_to(branch.origin) + _SAME_POINT


def _is_jaw(last: Segment, wrist: Segment) -> bool:
    """Whether a last joint only opens a little, to one side and across the wrist's axis."""
    joint, span = last.joint, last.joint.upper - last.joint.lower
    is_across = wrist.joint.is_revolute and abs(last.axis @ wrist.axis) < _ALIGNED
    if last.children or wrist.count < 3 or not is_across:
        return False
    if not joint.is_revolute:
        return 0 < span <= _JAW_STROKE * last.length
    return 0 < span <= _JAW_TURN and min(abs(joint.lower), abs(joint.upper)) <= _ONE_SIDED * span


def _is_along(offset: FloatArray, line: FloatArray) -> bool:
    lengths = np.linalg.norm([offset, line], axis=1)
    sine = np.linalg.norm(np.cross(offset, line))
    return bool(lengths.min() > _SAME_POINT and sine < _ALIGNED * lengths.prod())
