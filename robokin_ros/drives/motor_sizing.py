"""The relations of a DC motor, its transmission and its link, solved for whatever is unknown.

A ratio is motor speed over link speed. For a link that slides it is in rad/m, the link's inertia
is its mass, and its torques are forces.
"""

import math
from collections.abc import Mapping
from typing import Any

from robokin_ros.drives.equations import Values
from robokin_ros.drives.gear_train import GearTrain
from robokin_ros.drives.problem import (
    ANY,
    NONZERO,
    NOT_NEGATIVE,
    POSITIVE,
    Assumption,
    Domain,
    Label,
    Problem,
    checked,
)

_EQUATIONS = (
    "motor_speed = ratio * link_speed",
    "motor_acceleration = ratio * acceleration",
    "reflected_inertia = link_inertia / ratio / ratio",
    "total_inertia = motor_inertia + reflected_inertia",
    "link_torque = link_inertia * acceleration + link_friction * link_speed + load",
    "reflected_torque = link_torque / ratio / efficiency",
    "motor_torque = motor_inertia * motor_acceleration + friction * motor_speed + reflected_torque",
    "current = motor_torque / torque_constant",
    "voltage = resistance * current + {back_emf_constant} * motor_speed",
)
_QUANTITIES = {
    "ratio": NONZERO,
    **dict.fromkeys(("motor_inertia", "link_inertia"), NOT_NEGATIVE),
    **dict.fromkeys(("link_speed", "motor_speed", "acceleration", "motor_acceleration"), ANY),
    **dict.fromkeys(("load", "motor_torque", "current", "voltage"), ANY),
    **dict.fromkeys(("torque_constant", "voltage_constant"), POSITIVE),
    **dict.fromkeys(("resistance", "friction", "link_friction"), NOT_NEGATIVE),
    "efficiency": Domain("above 0 and at most 1", lambda x: x > 0 and round(x, 9) <= 1),
}
_RESULTS = (*_QUANTITIES, "reflected_inertia", "total_inertia", "link_torque", "reflected_torque")

_EQUAL_CONSTANTS = Assumption("equal motor constants", "voltage_constant = torque_constant")
_STEADY = Assumption("a steady speed", "acceleration = 0")
_MATCHED = Assumption("matched inertias", "link_inertia = ratio * ratio * motor_inertia")
_IDEAL = (
    Assumption("no link friction", "link_friction = 0"),
    Assumption("no motor friction", "friction = 0"),
    Assumption("lossless gears", "efficiency = 1"),
    Assumption("no load", "load = 0"),
)


def size_motor(stages: Any = None, **given: float) -> dict[str, Any]:
    """Return all that follows from some quantities of a DC motor, its transmission and its link.

    Args:
        stages: As for `transmission_ratio`, in place of `ratio`. One value may be `"x"`.
        **given: The options of `robokin drive motor` as keywords, in SI units.

    Returns:
        The quantities that are given or follow, by name; `assumed`, what was taken to hold;
        `notes` on given values from which nothing follows; and the further solutions, as
        `alternatives`.

    Raises:
        InputError: The given values contradict each other, or nothing follows from them.
    """
    return motor_results(GearTrain(stages), given, str)


def motor_results(train: GearTrain, given: Mapping[str, Any], label: Label) -> dict[str, Any]:
    """Do the work of `size_motor`. Messages call each quantity by its `label`."""
    known = checked(given, _QUANTITIES, label)
    if ratio := train.ratio(known.get("ratio"), label("ratio")):
        known["ratio"] = ratio
    constant = "voltage_constant" if "voltage_constant" in known else "torque_constant"
    equations = [equation.format(back_emf_constant=constant) for equation in _EQUATIONS]
    problem = Problem(equations, known, _QUANTITIES, label)
    answer = problem.answer(_assumptions(known), may_be_empty=bool(train.unknown(ratio)))
    # Inertias give only the square of a ratio. It then has the stages' sign, or is positive.
    forward = [x for x in answer.solutions if (x.get("ratio", 0) < 0) == train.reverses]

    def results(values: Values) -> dict[str, Any]:
        found = {name: values[name] for name in _RESULTS if name in values}
        matching = {} if _MATCHED in answer.assumed else _matching(values)
        return train.unknown(values.get("ratio")) | found | matching

    return answer._replace(solutions=forward or answer.solutions).report(results)


def _assumptions(known: Values) -> list[Assumption]:
    """Return what to assume, in order. Given one value more, the last is solved for instead."""
    constants = [_EQUAL_CONSTANTS] if "voltage_constant" in known else []
    if not known.keys() & {"motor_inertia", "link_inertia"}:
        return [*constants, _STEADY, *_IDEAL]  # Without an inertia, no acceleration can follow.
    runs = known.keys() & {"link_speed", "motor_speed", "voltage", "load"}
    return [*constants, *_IDEAL, _MATCHED, *([_STEADY] if runs else [])]


def _matching(values: Values) -> Values:
    """Return the ratio that would match the inertias, and the motor that would match the ratio."""
    link, motor, ratio = (values.get(name) for name in ("link_inertia", "motor_inertia", "ratio"))
    if not (link and motor and ratio):
        return {}
    return {"matched_ratio": math.sqrt(link / motor), "matched_inertia": link / ratio / ratio}
