"""The drives that a description declares in <transmission>, as entries of a config."""

import math
from typing import Any
from xml.etree import ElementTree

import numpy as np

from robokin_ros.model.config.couplings import is_invertible
from robokin_ros.model.config.encoders import EncoderConfig
from robokin_ros.model.tree import Joint
from robokin_ros.model.urdf.transmissions import Transmission, read_transmissions
from robokin_ros.robot import Robot


def declared_drives(robot: Robot) -> dict[str, dict[str, Any]]:
    """Return what belongs under `drives`. An offset becomes the default encoder's `zero_count`."""
    drives: dict[str, dict[str, Any]] = {}
    encoder = EncoderConfig()
    lowest, highest = encoder.count_range
    for each in _usable_transmissions(robot):
        angles_at_zero = -np.multiply(each.ratios, np.dot(each.matrix, each.offsets))
        for name, ratio, angle in zip(each.joints, each.ratios, angles_at_zero, strict=True):
            drives[name] = {"transmission": _stage(robot.tree.joints[name], ratio)}
            count = round(angle / math.tau * (1 << encoder.tracks))
            if count and lowest <= count <= highest:
                drives[name]["encoder"] = {"zero_count": count}
    return {name: drives[name] for name in robot.joint_names if name in drives}


def declared_couplings(robot: Robot) -> list[dict[str, Any]]:
    """Return what belongs under `couplings`."""
    return [
        {"joints": list(each.joints), "matrix": [list(map(_tidy, row)) for row in each.matrix]}
        for each in _usable_transmissions(robot)
        if len(each.joints) > 1
    ]


def _usable_transmissions(robot: Robot) -> list[Transmission]:
    driven = set(robot.joint_names)
    return [
        each
        for each in read_transmissions(ElementTree.fromstring(robot.urdf))
        if driven.issuperset(each.joints) and is_invertible(np.array(each.matrix))
    ]


def _stage(joint: Joint, ratio: float) -> float | dict[str, Any]:
    stage: dict[str, Any] = {"ratio": abs(ratio)}
    if not joint.is_revolute:
        stage = {"type": "screw", "lead": math.tau / abs(ratio)}
    if ratio < 0:
        stage["direction"] = -1
    return ratio if stage == {"ratio": ratio} else stage


def _tidy(entry: float) -> float:
    return int(entry) if entry.is_integer() else entry
