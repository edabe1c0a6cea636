"""Tells a robot's limbs from its wheels and linkages, names them, and says which are arms."""

import re
from collections import Counter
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
    order = {name: index for index, name in enumerate(tree.joints)}
    users = Counter(segment.joint.source for path in paths for segment in path)
    shared = {source for source in users if users[source] > 1}
    paths = [path for path in paths if _without(path, shared)]
    paths.sort(key=lambda path: order[path[-1].joint.name])
    owns = [_without(path, shared) for path in paths]
    most = max((len(own) for own in owns if not _is_other_limb(own)), default=0)
    are_arms = [not _is_other_limb(own) and len(own) >= _PEER_SHARE * most for own in owns]
    tips = [tool_link(path[-1]) for path in paths]
    labels = [_common_name(own) for own in owns]
    counts, has_one_arm = Counter(labels), sum(are_arms) == 1
    limbs = []
    for path, own, is_arm, tip, label in zip(paths, owns, are_arms, tips, labels, strict=True):
        moved = path if is_arm and has_one_arm else own  # An only arm has the trunk too.
        limbs.append(
            Limb(
                name=label if label and counts[label] == 1 else tip,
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
    taken: set[str] = set()
    for path in sorted(paths, key=likelihood, reverse=True):
        sources = {segment.joint.source for segment in path}
        needed = min(_FEWEST_JOINTS, len(_without(kept[0], sources))) if kept else 1
        if len(sources - taken) >= max(needed, 1):
            kept.append(path)
            taken |= sources
    return kept


def _without(path: list[Segment], sources: set[str]) -> list[Segment]:
    """Return the segments of a path that none of these joints drives."""
    return [segment for segment in path if segment.joint.source not in sources]


def _is_other_limb(segments: list[Segment]) -> bool:
    """Whether most of the segments are called parts of a leg or a head."""
    called = [names.is_other_limb(f"{each.joint.name} {each.joint.child}") for each in segments]
    return 2 * sum(called) > len(called)


def _common_name(segments: list[Segment]) -> str:
    """Return the whole words with which all the joints' names begin, such as `left_arm`."""
    split = [re.split(r"[\W_]+", segment.joint.name) for segment in segments]
    shared = takewhile(lambda words: len(set(words)) == 1, zip(*split, strict=False))
    return "_".join(word for word, *_ in shared if word.lower() != "joint")
