"""Parses the text of options into numbers, vectors, targets and mappings, in SI units.

In each function, `option` is the flag that an error message names.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.errors import InputError
from robokin_ros.geometry.transforms import pose_or_coordinates
from robokin_ros.parsing.quantities import (
    ANGLE,
    ANY,
    LENGTH,
    POSE_KINDS,
    Kind,
    joint_kinds,
    target_kinds,
)
from robokin_ros.parsing.vectors import (
    is_pose_name,
    parse_number,
    parse_vector,
    split_matrix,
    split_vector,
)
from robokin_ros.wording import list_names, unknown

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.model.tree import Tree

_ASSIGNMENT = re.compile(r"([^\s=]+?):?=(.*)", re.DOTALL)
_NEXT_NAME = re.compile(r"(?:^|[\s,;])([^\s,;=]+?)\s*:?=")
_ROW_BREAK = re.compile(r"\]\s*,?\s*\[|\S\s*\n\s*\S")
_UNBOUNDED = {"inf": inf, "+inf": inf, "-inf": -inf}


def number(text: str, option: str, kind: Kind | None = None) -> float:
    """Read one number such as `pi/4` or `-30deg`, whose unit must fit `kind`."""
    return parse_number(text, option, kind)


def vector(
    text: str,
    option: str,
    labels: Sequence[str] | None = None,
    kinds: Kind | Sequence[Kind] | None = None,
) -> FloatArray:
    """Read a vector such as `0.3, pi/4, -30deg`, with one value per label if labels are given.

    The units must fit `kinds`: one for all values, or one for each.
    """
    count = len(split_vector(text, option, all_units=kinds is not None))
    if labels is not None and count != len(labels):
        parse_vector(text, option, ANY)  # What is no number at all is the greater fault.
        names = list_names(list(labels))
        raise InputError(f"{option} needs {len(labels)} values ({names}) but has {count}")
    return parse_vector(text, option, kinds, labels or ())


def tolerances(position: str, orientation: str) -> dict[str, Any]:
    """Read `--position-tolerance` and `--orientation-tolerance` as keywords, if they are given."""
    given = ("position", position, LENGTH), ("orientation", orientation, ANGLE)
    return {
        f"{key}_tolerance": number(text, f"--{key}-tolerance", kind)
        for key, text, kind in given
        if text
    }


def joints(text: str, chain: "Chain", option: str = "--joints") -> FloatArray:
    """Read a pose's name, one value per joint, or some as in `joint2=pi/4` with the rest home."""
    if text in chain.robot.config.poses or is_pose_name(text):
        try:
            return chain.named(text)
        except InputError as error:
            raise InputError(f"{option}: {error}") from None
    kinds = joint_kinds(chain.kinematics.angular)
    if text and "=" not in text:
        return vector(text, option, chain.joint_names, kinds)
    values = dict(zip(chain.joint_names, chain.home, strict=True))
    for name, value in by_joint([text] if text else [], option, "joint2=pi/4").items():
        if name not in values:
            raise InputError(f"{option}: {unknown('joint', name, chain.joint_names)}")
        values[name] = number(value, f"{option} {name}", kinds[chain.joint_names.index(name)])
    return np.array(list(values.values()), dtype=float)


def target(text: str, chain: "Chain", option: str = "--target") -> FloatArray:
    """Read a target in the chain's base frame.

    Returns:
        A 4x4 pose from its 16 entries by rows, or from x y z and a quaternion x y z w; otherwise
        a vector of the task's coordinates.
    """
    if _ROW_BREAK.search(text):
        text = ", ".join(item for row in split_matrix(text, option, all_units=True) for item in row)
    labels, count = chain.kinematics.task.labels, len(parse_vector(text, option, ANY))
    values = vector(
        text, option, None if count in POSE_KINDS else labels, target_kinds(count, labels)
    )
    return pose_or_coordinates(values)


def assignments(words: Iterable[str] | None) -> dict[str, str]:
    """Read `name:=value` or `name=value` words."""
    given: dict[str, str] = {}
    for word in words or ():
        match = _ASSIGNMENT.fullmatch(word)
        if not match:
            raise InputError(
                f"{word!r} is not of the form name:=value; "
                'a vector is one argument, so quote it: --joints "0.3, -0.5"'
            )
        name, value = match.groups()
        if given.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {given[name]!r} and {value!r}")
    return given


def kinds_by_joint(tree: "Tree") -> dict[str, Kind]:
    """Return whether the value of each movable joint is an angle or a length."""
    return {
        name: ANGLE if joint.is_revolute else LENGTH
        for name, joint in tree.joints.items()
        if joint.is_movable
    }


def locks(texts: Iterable[str] | None, kinds: Mapping[str, Kind] = {}) -> dict[str, float]:
    """Read `--lock` values such as `joint3=30deg, joint1=0`."""
    given = by_joint(texts, "--lock", "joint3=30deg")
    return {
        name: number(text, f"--lock {name}", kinds.get(name, ANY)) for name, text in given.items()
    }


def limits(
    texts: Iterable[str] | None, kinds: Mapping[str, Kind] = {}
) -> dict[str, tuple[float, float]]:
    """Read `--limits` values such as `joint1=0:0.5` or `joint1=[-90deg, inf]`."""
    given = by_joint(texts, "--limits", "joint1=0:0.5")
    return {
        name: _interval(text, f"--limits {name}", kinds.get(name, ANY))
        for name, text in given.items()
    }


def by_joint(texts: Iterable[str] | None, option: str, example: str) -> dict[str, str]:
    """Split texts such as `a=1, b=2` into the text of each value, by joint name."""
    given: dict[str, str] = {}
    for text in texts or ():
        before, *parts = _NEXT_NAME.split(text)
        if before.strip() or not parts:
            raise InputError(f"{option} {text!r} must name its joint, as in {option} {example}")
        for name, value in zip(parts[::2], parts[1::2], strict=True):
            if name in given:
                raise InputError(f"{option} names {name} twice")
            given[name] = value.strip(" ,;")
    return given


def _interval(text: str, option: str, kind: Kind) -> tuple[float, float]:
    """Read `0:1`, `0..1`, `0 1`, `[0, 1]` or `(0, 1)`; either end may be infinite."""
    inner = re.sub(r"^\[(.*)\]$|^\(([^()]*)\)$", r"\1\2", text)
    ends = re.split(r"\.\.|[:,;]", inner)
    if len(ends) == 1:
        ends = split_vector(inner, option, all_units=True)
    if len(ends) != 2:
        raise InputError(f"{option} needs a lower and an upper limit, as in 0:0.5, not {text!r}")
    lower, upper = (
        _UNBOUNDED.get(end.strip().lower()) or number(end, option, kind) for end in ends
    )
    return lower, upper
