"""Limits that replace the URDF's: from the config's own keys, and from MoveIt's file."""

from dataclasses import replace
from math import inf
from typing import Any

from robokin_ros.model.tree import Joint, Tree
from robokin_ros.parsing.quantities import ANGLE, LENGTH, TIME, Kind, efforts
from robokin_ros.parsing.yaml_document import Section
from robokin_ros.wording import shorten, unknown

RATES = ("velocity", "acceleration", "jerk", "effort")
_UNLIMITED = ("inf", ".inf", "none")


def value_kind(joint: Joint) -> Kind:
    """Return whether a joint's value is an angle or a length."""
    return ANGLE if joint.is_revolute else LENGTH


def _rate_kind(joint: Joint, rate: str) -> Kind:
    kind = value_kind(joint)
    return efforts([kind])[0] if rate == "effort" else kind / TIME ** (RATES.index(rate) + 1)


def with_limits(tree: Tree, settings: Section, arms: set[str], warnings: list[str]) -> Tree:
    """Apply `joint_limits`, `soft_limits` and last the config's own. `arms` are their joints."""
    listed = _listed_joints(settings.section("joint_limits"), tree, arms, warnings)
    is_soft = settings.flag("soft_limits")
    joints = []
    for joint in tree.independent_joints:
        joint = _from_moveit(joint, listed.section(joint.name))
        if is_soft and joint.soft_limits:
            soft = (min(max(end, joint.lower), joint.upper) for end in joint.soft_limits)
            joint = _with_range(joint, *soft)
        joints.append(_from_config(joint, settings))
    return tree.with_joints(joints)


def _listed_joints(listed: Section, tree: Tree, arms: set[str], warnings: list[str]) -> Section:
    """Refuse an unknown joint, unless every joint of the arms has an entry: it is then a hand's."""
    own = [joint.name for joint in tree.independent_joints]
    absent = [name for name in listed if name not in tree.joints]
    for name in absent:
        if not listed.keys() >= (arms or set(own)):
            listed.refuse(name, unknown("joint", name, own))
    if absent:
        warnings.append(
            f"{listed.location_of(absent[0])}: the robot has no joint {shorten(absent[0])!r}, so "
            "its limits are ignored; check that the file is meant for this variant"
        )
    return listed


def _from_moveit(joint: Joint, entry: Section) -> Joint:
    """A limit counts where `has_..._limits` is true, or is absent. False keeps the URDF's."""

    def given(kind: str, key: str) -> bool:
        flag = f"has_{kind}_limits"
        return entry.get(key) is not None and (flag not in entry or entry.flag(flag))

    keys = "min_position", "max_position"
    if any(given("position", key) for key in keys):
        lower, upper = (
            entry.number(key, f"{key} of {joint.name}", value_kind(joint))
            if given("position", key)
            else default
            for key, default in zip(keys, (joint.lower, joint.upper), strict=True)
        )
        joint = _with_range(joint, *_ordered(entry, keys[0], joint, lower, upper))
    rates: dict[str, Any] = {}
    for rate in RATES:
        key, kind = f"max_{rate}", _rate_kind(joint, rate)
        # The set-up assistant copies a URDF's 0, which stands for no limit.
        if given(rate, key) and entry.number(key, f"{key} of {joint.name}", kind):
            rates[rate] = entry.positive(key, f"{key} of {joint.name}", kind)
    return replace(joint, **rates)


def _from_config(joint: Joint, settings: Section) -> Joint:
    ranges, name = settings.section("position_limits"), joint.name
    if name in ranges:
        joint = _with_range(joint, *_ordered(ranges, name, joint, *_read_range(ranges, joint)))
    sections = {rate: settings.section(f"{rate}_limits") for rate in RATES}
    rates: dict[str, Any] = {
        rate: section.positive(name, f"{rate} limit of {name}", _rate_kind(joint, rate))
        for rate, section in sections.items()
        if name in section
    }
    return replace(joint, **rates)


def _read_range(section: Section, joint: Joint) -> list[float]:
    """Read `[lower, upper]` or `{lower, upper}`, where null or `inf` is no limit."""
    name = joint.name
    given = section[name]
    if isinstance(given, dict):
        ends = section.section(name).keyed("key", ("lower", "upper"))
        given = [ends[key] for key in ("lower", "upper") if key in ends]
    pair = section.items_of(name, f"position limits of {name}", 2, given)
    return [
        sign * inf
        if str(pair[key]).lower().lstrip("+-") in _UNLIMITED
        else pair.number(key, f"position limit of {name}", value_kind(joint))
        for sign, key in zip((-1, 1), pair, strict=True)
    ]


def _ordered(section: Section, key: str, joint: Joint, *ends: float) -> tuple[float, ...]:
    if ends[0] > ends[1]:
        problem = f"the lower limit {ends[0]:g} must lie below the upper limit {ends[1]:g}"
        section.refuse(key, f"{joint.name}: {problem}")
    return ends


def _with_range(joint: Joint, lower: float, upper: float) -> Joint:
    is_limited = joint.kind == "continuous" and (lower, upper) != (-inf, inf)
    return replace(joint, kind="revolute" if is_limited else joint.kind, lower=lower, upper=upper)
