"""Reads the <transmission> elements of ros_control and ros2_control.

The couplings are those of `DifferentialTransmission` and `FourBarLinkageTransmission` in their
package transmission_interface. Kinematics needs none of this, so what is amiss is passed over.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from robokin_ros.input_limits import MAX_MODEL_VALUE

_REDUCTION_TAGS = ("mechanicalReduction", "mechanical_reduction")


@dataclass(frozen=True)
class Transmission:
    """Motor i turns by `ratios[i]` times row i of `matrix` times the joints less their offsets."""

    joints: tuple[str, ...]
    ratios: tuple[float, ...]
    offsets: tuple[float, ...]
    matrix: tuple[tuple[float, ...], ...] = ((1.0,),)


def read_transmissions(robot: Element) -> list[Transmission]:
    """Return at most one transmission for a joint: a coupling if it has one, and else its last."""
    found = [each for element in robot.iter("transmission") for each in _read(element)]
    chosen: list[Transmission] = []
    taken: set[str] = set()
    for each in sorted(found, key=lambda each: len(each.joints))[::-1]:
        if taken.isdisjoint(each.joints):
            chosen.append(each)
            taken.update(each.joints)
    return sorted(chosen, key=found.index)


def read_reductions(robot: Element) -> dict[str, float]:
    """Return the ratio of each joint's drive, by joint."""
    transmissions = read_transmissions(robot)
    return {n: ratio for t in transmissions for n, ratio in zip(t.joints, t.ratios, strict=True)}


def _read(element: Element) -> Iterator[Transmission]:
    joints, actuators = _by_role(element, "joint"), _by_role(element, "actuator")
    names = tuple(joint.get("name", "").strip() for joint in joints)
    offsets = tuple(_number(joint, ("offset",), 0.0) for joint in joints)
    offsets = tuple(offset if abs(offset) <= MAX_MODEL_VALUE else 0.0 for offset in offsets)
    ratios = [_reduction(joint) for joint in joints]
    for index, actuator in enumerate(actuators[: len(joints)]):
        ratios[index] *= _reduction(actuator)
    is_pair = len(set(names)) == len(names) == 2 and all(map(_is_plausible, ratios))
    if is_pair and (matrix := _matrix(element, *map(_reduction, joints))):
        yield Transmission(names, tuple(ratios), offsets, matrix)
        return
    for name, own, offset in zip(names, ratios, offsets, strict=True):
        ratio = own if abs(own) != 1 else _reduction(element) * own
        if _is_plausible(ratio) and (abs(ratio) != 1 or offset):  # A bare ±1 is a placeholder.
            yield Transmission((name,), (ratio,), (offset,))


def _matrix(element: Element, first: float, second: float) -> tuple[tuple[float, ...], ...]:
    """Return the rows of a coupling, each over the reduction of its own joint; else none."""
    kind = element.findtext("type") or element.findtext("plugin") or element.get("type", "")
    return {
        "DifferentialTransmission": ((1.0, second / first), (first / second, -1.0)),
        "FourBarLinkageTransmission": ((1.0, 0.0), (1 / second, 1.0)),
    }.get(re.split("[/:]", kind.strip())[-1], ())


def _by_role(transmission: Element, tag: str) -> list[Element]:
    """Return the joints or the actuators as listed, unless their roles put the second first."""
    elements = transmission.findall(tag)
    roles = [(each.get("role") or each.findtext("role", "")).strip() for each in elements]
    return elements[::-1] if roles == [f"{tag}2", f"{tag}1"] else elements


def _is_plausible(ratio: float) -> bool:
    return 1 / MAX_MODEL_VALUE <= abs(ratio) <= MAX_MODEL_VALUE


def _reduction(element: Element) -> float:
    return _number(element, _REDUCTION_TAGS, 1.0)


def _number(element: Element, tags: tuple[str, ...], default: float) -> float:
    for tag in tags:
        with suppress(ValueError):
            return float(element.findtext(tag, ""))
    return default
