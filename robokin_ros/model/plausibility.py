"""Warnings about a description that is legal, but surely not what its author meant."""

import math
from collections.abc import Iterator

import numpy as np

from robokin_ros.errors import ModelError
from robokin_ros.model.config.reader import Config
from robokin_ros.model.tree import Joint
from robokin_ros.wording import list_names

# [rad] Limits of two turns occur, and authors write 1000 or more for a joint without any.
_DEGREES = (15.0, 720.0)
_LONGEST_ARM = 50.0  # [m] The longest that was built has 18 m.
_MILLIMETRES = (20.0, 5000.0)  # [m] Such a stroke, all to one side of zero, is no "unlimited".


def check_model(config: Config, label: str) -> tuple[str, ...]:
    """Return the warnings for a robot from the file `label`, as its config has mended it.

    Raises:
        ModelError: A joint of an arm has a fault.
    """
    tree = config.tree
    arms = [limb for limb in config.limbs if limb.is_arm] or config.limbs
    ways = [tree.joints_to(limb.tip) for limb in arms]
    joints = list(dict.fromkeys(joint for way in ways for joint in way if joint.is_movable))
    for joint in joints:
        for each in (joint, tree.joints[joint.source]):
            if each.fault:
                raise ModelError(each.fault)
    faults = [joint.fault for joint in tree.joints.values() if joint.fault]
    independent = [joint for joint in joints if not joint.mimic]
    longest = max(map(_length, ways), default=0.0)
    found = [*_degrees(independent), *_millimetres(independent, longest), *_zeros(independent)]
    return (
        *(
            f"{fault} (only a chain through this joint is refused)"
            for fault in dict.fromkeys(faults)
        ),
        *(f"{label}: {problem}" for problem in found),
        *config.warnings,
    )


def _degrees(joints: list[Joint]) -> Iterator[str]:
    """A last joint alone is not suspected, since a tool may turn on for many turns."""
    revolute = [joint for joint in joints if joint.kind == "revolute"]
    wide = [joint for joint in revolute if _DEGREES[0] <= _farthest(joint) <= _DEGREES[1]]
    if wide and (wide != joints[-1:] or len(revolute) == 1):
        first = wide[0]
        yield (
            f"the limits of {_names(wide)} look like degrees, but are read as radians; convert "
            f"them, or set them in a config, as in position_limits: "
            f"{{{first.name}: [{first.lower:g}deg, {first.upper:g}deg]}}"
        )


def _millimetres(joints: list[Joint], length: float) -> Iterator[str]:
    long = [
        joint
        for joint in joints
        if not joint.is_revolute
        and joint.lower * joint.upper >= 0
        and _MILLIMETRES[0] <= _farthest(joint) <= _MILLIMETRES[1]
    ]
    if length > _LONGEST_ARM:
        yield (
            f"the arm is {length:.0f} m long, so its lengths look like millimetres; "
            "divide them by 1000, or in a DH table state the unit"
        )
    elif long:
        yield (
            f"the limits of {_names(long)} look like millimetres, but are read as metres; "
            "divide them by 1000, or set position_limits in a config"
        )


def _zeros(joints: list[Joint]) -> Iterator[str]:
    stuck = [joint for joint in joints if joint.lower == joint.upper == 0]
    if stuck:
        what = "no joint can move" if stuck == joints else f"{_names(stuck)} cannot move"
        yield (
            f"{what}, as both limits are zero, which CAD exporters write where none is filled in; "
            "give them in the file, or as position_limits in a config"
        )


def _length(way: list[Joint]) -> float:
    """Return the length [m] of the links after the first movable joint."""
    first = next(index for index, joint in enumerate(way) if joint.is_movable)
    return math.fsum(np.linalg.norm(joint.origin[:3, 3]) for joint in way[first + 1 :])


def _farthest(joint: Joint) -> float:
    return max(abs(joint.lower), abs(joint.upper))


def _names(joints: list[Joint]) -> str:
    return list_names([joint.name for joint in joints])
