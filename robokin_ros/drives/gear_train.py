"""The stages of a transmission in series, in which one value may be the unknown `x`."""

import math
from collections.abc import Mapping
from typing import Any

from robokin_ros.errors import InputError, ModelError
from robokin_ros.model.config.transmission import Stage, read_stages
from robokin_ros.parsing.vectors import parse_number

UNKNOWN = "x"


class GearTrain:
    """Stages as under `transmission` in a config, or None where only a ratio is known or sought.

    Attributes:
        stages: From the motor to the link. The one with the unknown has some ratio of its sign.
        open_stage: The index of that stage, or None.
    """

    def __init__(self, stages: Any) -> None:
        listed = stages if isinstance(stages, list | tuple) else [stages]
        self._entries = [dict(s) if isinstance(s, Mapping) else {"ratio": s} for s in listed]
        unknowns = [
            (index, key)
            for index, stage in enumerate(self._entries)
            for key, value in stage.items()
            if isinstance(value, str) and value == UNKNOWN
        ]
        if len(unknowns) > 1:
            raise InputError(
                f"the stages have {len(unknowns)} unknowns, but a ratio gives only one"
            )
        self.open_stage: int | None = unknowns[0][0] if unknowns else None
        self._key: str = unknowns[0][1] if unknowns else ""
        self.stages: tuple[Stage, ...] = ()
        if stages is not None:
            self.stages = checked_stages(self._with(self._value_for(1.0)) if unknowns else stages)

    def ratio(self, given: float | None, name: str) -> float | None:
        """Return the ratio with its sign, from the stages or as given under a name; else None."""
        if not self.stages:
            return given
        if self.open_stage is not None:
            return given and math.copysign(given, self._product)
        if given is not None:
            raise InputError(f"the stages fix {name}; leave it out, or write x for their unknown")
        return self._product

    @property
    def reverses(self) -> bool:
        """Whether the link turns against the motor."""
        return self._product < 0

    @property
    def linear(self) -> bool:
        """Whether the link slides."""
        return any(stage.linear for stage in self.stages)

    def sizes(self, ratio: float) -> list[float]:
        """Return the size of each stage's ratio, where the unknown makes the total `ratio`."""
        factor = abs(ratio / self._product)
        return [
            abs(stage.ratio) * (factor if index == self.open_stage else 1.0)
            for index, stage in enumerate(self.stages)
        ]

    def unknown(self, ratio: float | None) -> dict[str, float]:
        """Return the unknown by its name, if there is one and the total ratio is known."""
        if self.open_stage is None or ratio is None:
            return {}
        return {UNKNOWN: self._value_for(self.sizes(ratio)[self.open_stage])}

    @property
    def _product(self) -> float:
        return math.prod(stage.ratio for stage in self.stages)

    def _with(self, value: float) -> list[dict[str, Any]]:
        """Return the stages with a valid value near this one in place of the unknown."""
        valid = max(1, round(value)) if "teeth" in self._key else value
        return [
            stage | {self._key: valid} if index == self.open_stage else stage
            for index, stage in enumerate(self._entries)
        ]

    def _value_for(self, ratio: float) -> float:
        """Return the unknown that gives its stage a ratio of this size."""
        stage, key = self._entries[self.open_stage or 0], self._key

        def given(name: str) -> float:
            return parse_number(
                stage.get(name, 1), name
            )  # `checked_stages` refuses one that is missing.

        if key.startswith("input_"):
            return given(key.replace("input", "output")) / ratio
        if key.startswith("output_"):
            return given(key.replace("output", "input")) * ratio
        if key == "circular_spline_teeth":
            return given("flexspline_teeth") * (ratio + 1) / ratio
        if key == "flexspline_teeth" and "circular_spline_teeth" in stage:
            return given("circular_spline_teeth") * ratio / (ratio + 1)
        alone = {"ratio": ratio, "flexspline_teeth": 2 * ratio, "lead": math.tau / ratio}
        if key not in (*alone, "radius"):
            raise InputError(f"{key} cannot be the unknown, since the ratio does not give it")
        return alone.get(key, 1 / ratio)


def checked_stages(stages: Any) -> tuple[Stage, ...]:
    """Read stages as a config does, but blame an argument and not a model."""
    try:
        return read_stages(stages)
    except ModelError as error:
        raise InputError(str(error)) from None
