"""A drive's `transmission` in the config: the stages between its motor and its joint."""

import math
from dataclasses import dataclass
from typing import Any

from robokin_ros.model.config import keys
from robokin_ros.model.config.drive_section import LARGEST, DriveSection
from robokin_ros.parsing.quantities import ANGLE, LENGTH, PLAIN
from robokin_ros.parsing.yaml_document import Section

_WHEEL_KEYS = ("input_teeth", "output_teeth", "input_radius", "output_radius")
_STAGE_KEYS = {
    "ratio": ("ratio",),
    "gears": _WHEEL_KEYS,
    "harmonic": ("flexspline_teeth", "circular_spline_teeth"),
    "belt": _WHEEL_KEYS,
    "screw": ("lead",),
    "rack": ("radius",),
}


@dataclass(frozen=True)
class Stage:
    """One stage of a transmission.

    Attributes:
        ratio: Input speed over output speed, negative if the stage reverses; rad/m if `linear`.
        linear: Whether the output is a translation, as of a screw or a rack.
        backlash: Total play at the stage's output [rad or m].
    """

    ratio: float
    linear: bool = False
    backlash: float = 0.0


def read_stages(stages: Any) -> tuple[Stage, ...]:
    """Read what would stand under a drive's `transmission` key."""
    return read_transmission(DriveSection(Section("stages", {"transmission": stages}), ""))


def read_transmission(drive: DriveSection) -> tuple[Stage, ...]:
    """Read one stage or a list of them. A bare number is a stage with that ratio."""
    stages = [_read_stage(stage) for stage in drive.listed("transmission", bare_key="ratio")]
    if not stages:
        drive.refuse("transmission", "at least one stage; a direct drive has the ratio 1")
    if any(stage.linear for stage in stages[:-1]):
        drive.refuse("transmission", "ended by its screw or rack, with no stage after it")
    ratio = abs(math.prod(stage.ratio for stage in stages))
    if not 1 / LARGEST <= ratio <= LARGEST:
        valid = f"from {1 / LARGEST:g} to {LARGEST:g}"
        drive.refuse("transmission", f"of a total ratio {valid}, not {ratio:g}")
    return tuple(stages)


def _read_stage(stage: DriveSection) -> Stage:
    stage.allow(keys.STAGE)
    kind = stage.choice("type", _STAGE_KEYS, default="ratio" if "ratio" in stage else "")
    stage.allow([*keys.STAGE_OF_ANY_TYPE, *_STAGE_KEYS[kind]], kind)
    reverses = kind in ("gears", "harmonic")
    direction = stage.direction(default=-1 if reverses else 1)
    linear = kind in ("screw", "rack")
    backlash = (
        stage.positive("backlash", LENGTH if linear else ANGLE) if "backlash" in stage else 0.0
    )
    return Stage(direction * _stage_ratio(kind, stage), linear, backlash)


def _stage_ratio(kind: str, stage: DriveSection) -> float:
    """Return input speed over output speed, without its sign; [rad/m] for a screw or a rack."""
    if kind == "ratio":
        return stage.positive("ratio", PLAIN)
    if kind == "screw":
        return math.tau / stage.positive("lead", LENGTH)
    if kind == "rack":
        return 1 / stage.positive("radius", LENGTH)
    if kind == "harmonic":
        return _harmonic_ratio(stage)
    if "input_radius" not in stage and "output_radius" not in stage:
        return stage.integer("output_teeth") / stage.integer("input_teeth")
    for key in ("input_teeth", "output_teeth"):
        if key in stage:
            stage.refuse(key, "left out where radii are given")
    return stage.positive("output_radius", LENGTH) / stage.positive("input_radius", LENGTH)


def _harmonic_ratio(stage: DriveSection) -> float:
    """Return the ratio with the circular spline fixed, which by default has two more teeth."""
    flexspline = stage.integer("flexspline_teeth")
    if "circular_spline_teeth" not in stage:
        return flexspline / 2
    difference = stage.integer("circular_spline_teeth") - flexspline
    if difference <= 0:
        stage.refuse("circular_spline_teeth", f"more than the flexspline's {flexspline}")
    return flexspline / difference
