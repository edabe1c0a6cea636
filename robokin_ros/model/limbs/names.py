"""What the name of a link or a joint suggests. These are the field's words, and no maker's."""

import re

_FINGER = re.compile(r"finger|knuckle|thumb|\bjaws?\b|\bclaws?\b|\bpinc(h|ers?)\b")
_GRIPPER = re.compile(r"\bgrip(per)?\b")
_WRIST = re.compile(r"wrist|\b(roll|pitch|yaw|rot\w*|twist|turn)\b")
_CAMERA = re.compile(r"camera|optical|\b(cam|depth|rgb|colou?r|lidar|light|led|marker)\b")
_SENSOR = re.compile(r"sensor|\b(laser|imu|ft|force)\b")  # One of these may carry the tool.
_TOOL = re.compile(r"\b(tcp|tool|tooltip|tip|ee|eef|(end ?)?effector|endpoint|grasp(ing)?)\b")
_HAND = re.compile(r"\b(flange|hand|palm|gripper)\b")
_WHEEL = re.compile(r"wheel|cast[eo]r|\b(rotor|propeller|roller)\b")
_NO_ARM = re.compile(r"camera|\b(leg|foot|hip|knee|ankle|thigh|calf|shank|toe|head|neck|tail)\b")
_ARM = re.compile(r"arm\b|manipulator")


def words(name: str) -> str:
    """Return a name in lower case, with spaces between its words: `link6Tool` is `link tool`."""
    return " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)).lower()


def is_finger(joint: str, parent: str, child: str) -> bool:
    """Whether a joint is called a part of a gripper, or moves one such part against another."""
    own = words(joint)
    named = _FINGER.search(own) or _GRIPPER.search(own) or _FINGER.search(words(child))
    named = named or (_GRIPPER.search(words(parent)) and _GRIPPER.search(words(child)))
    return bool(named) and not _WRIST.search(own)


def is_beside_tool(link: str) -> bool:
    """Whether a link is called a finger or a sensor."""
    text = words(link)
    is_sensor = _CAMERA.search(text) or (_SENSOR.search(text) and not _TOOL.search(text))
    return bool(_FINGER.search(text) or is_sensor)


def is_tool(link: str) -> bool:
    """Whether a link is called a tool frame."""
    return bool(_TOOL.search(words(link))) and not is_beside_tool(link)


def is_hand(link: str) -> bool:
    """Whether a link is called a flange or a hand."""
    return bool(_HAND.search(words(link)))


def is_wheel(name: str) -> bool:
    """Whether a name is that of a wheel or a rotor."""
    return bool(_WHEEL.search(words(name)))


def is_other_limb(name: str) -> bool:
    """Whether a name belongs to a leg or a head."""
    return bool(_NO_ARM.search(words(name)))


def is_arm(name: str) -> bool:
    """Whether a name is that of an arm, such as `left_arm`."""
    return bool(_ARM.search(words(name)))
