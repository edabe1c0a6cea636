"""Reads the gear ratios in the <transmission> elements of ros_control and ros2_control."""

from contextlib import suppress
from xml.etree.ElementTree import Element

from robokin_ros.input_limits import MAX_MODEL_VALUE

_TAGS = ("mechanicalReduction", "mechanical_reduction")


def read_reductions(robot: Element) -> dict[str, float]:
    """Return motor speed over joint speed, by joint. A ratio of ±1 is a placeholder, and left out.

    Where a transmission couples several joints, each gets the ratio of the actuator in its place.
    """
    reductions = {}
    for transmission in robot.iter("transmission"):
        actuators = transmission.findall("actuator")
        for index, joint in enumerate(transmission.findall("joint")):
            ratio = _reduction(joint)
            for actuator in actuators[index : index + 1]:
                ratio *= _reduction(actuator)
            ratio = ratio if abs(ratio) != 1 else _reduction(transmission)
            if abs(ratio) != 1 and 1 / MAX_MODEL_VALUE <= abs(ratio) <= MAX_MODEL_VALUE:
                reductions[joint.get("name", "").strip()] = ratio
    return reductions


def _reduction(element: Element) -> float:
    for tag in _TAGS:
        with suppress(ValueError):  # Kinematics does not need it.
            return float(element.findtext(tag, ""))
    return 1.0
