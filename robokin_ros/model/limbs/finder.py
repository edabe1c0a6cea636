"""Tells a robot's limbs from its wheels and linkages, names them, and says which are arms."""

import re
from dataclasses import dataclass
from itertools import takewhile

from robokin_ros.model.limbs import names
from robokin_ros.model.limbs.hands import onward, tool_link
from robokin_ros.model.limbs.segments import Segment, first_segments
from robokin_ros.model.tree import Tree

_FEWEST_JOINTS = 3  # Of a limb beside a longer one. A head or a caster has two.
_PEER_SHARE = 0.7  # A limb with less than this share of the longest one's joints is no arm.


@dataclass(frozen=True)
class Limb:
    """An arm or a leg.

    Attributes:
        base: Where it leaves a trunk that other limbs share; None if it starts at the root.
        joints: Those that drive it, from its base.
        fingers: The joints beyond its end.
    """

    name: str
    base: str | None
    tip: str
    joints: tuple[str, ...]
    fingers: tuple[str, ...]
    is_arm: bool


def find_limbs(tree: Tree) -> tuple[Limb, ...]:
    """Return the limbs, in the order of the file."""
    paths = _distinct([end.path() for end in _ends(tree)])
    order = list(tree.joints)
    paths.sort(key=lambda path: order.index(path[-1].joint.name))
    owns = [_beyond(path, [other for other in paths if other is not path]) for path in paths]
    most = max((len(own) for own in owns if not _is_other_limb(own)), default=0)
    are_arms = [not _is_other_limb(own) and len(own) >= _PEER_SHARE * most for own in owns]
    tips = [tool_link(path[-1]) for path in paths]
    labels = [_common_name(own) for own in owns]
    limbs = []
    for path, own, is_arm, tip, label in zip(paths, owns, are_arms, tips, labels, strict=True):
        moved = path if is_arm and sum(are_arms) == 1 else own  # An only arm has the trunk too.
        limbs.append(
            Limb(
                name=label if label and labels.count(label) == 1 else tip,
                base=moved[0].joint.parent if moved[0].parent else None,
                tip=tip,
                joints=tuple(segment.joint.source for segment in moved),
                fingers=tuple(finger.joint.name for finger in path[-1].subtree()[1:]),
                is_arm=is_arm,
            )
        )
    return tuple(limbs)


def _ends(tree: Tree) -> list[Segment]:
    """Return the hands, and the last segments of the branches without one."""
    ends, pending = [], first_segments(tree)
    for segment in pending:
        branches = onward(segment)
        pending += branches
        if not branches and not _is_wheel(segment):
            ends.append(segment)
    return ends


def _is_wheel(end: Segment) -> bool:
    return any(map(names.is_wheel, (end.joint.name, end.joint.child))) and not end.tool_frames


def _distinct(paths: list[list[Segment]]) -> list[list[Segment]]:
    """Drop each path that is only a short side branch of a likelier one, or its linkage."""

    def likelihood(path: list[Segment]) -> tuple[bool, int, float]:
        end = path[-1]
        return not _is_other_limb(path), end.count, end.length + end.extent

    kept: list[list[Segment]] = []
    for path in sorted(paths, key=likelihood, reverse=True):
        needed = min(_FEWEST_JOINTS, len(_beyond(kept[0], [path]))) if kept else 1
        if len(_beyond(path, kept)) >= max(needed, 1):
            kept.append(path)
    return kept


def _beyond(path: list[Segment], others: list[list[Segment]]) -> list[Segment]:
    """Return the segments of a path whose joints drive none of the others."""
    shared = {segment.joint.source for other in others for segment in other}
    return [segment for segment in path if segment.joint.source not in shared]


def _is_other_limb(segments: list[Segment]) -> bool:
    """Whether most of the segments are called parts of a leg or a head."""
    called = [names.is_other_limb(f"{each.joint.name} {each.joint.child}") for each in segments]
    return 2 * sum(called) > len(called) or not segments


def _common_name(segments: list[Segment]) -> str:
    """Return the whole words with which all the joints' names begin, such as `left_arm`."""
    split = [re.split(r"[\W_]+", segment.joint.name) for segment in segments]
    shared = takewhile(lambda words: len(set(words)) == 1, zip(*split, strict=False))
    return "_".join(word for word, *_ in shared if word.lower() != "joint")
