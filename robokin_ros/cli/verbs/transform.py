"""`robokin transform`: products and inverses of rigid transforms, in numbers or symbols."""

import re
from typing import Annotated, Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.app import App, Argument
from robokin_ros.cli.options import NOT_GIVEN, AsJson, AsLatex, InDegrees, at_most_one, text_option
from robokin_ros.cli.output import format_number, format_vector, print_json, print_table
from robokin_ros.cli.verbs.rotation_forms import (
    Axes,
    Exact,
    Sequences,
    describe,
    form_lines,
    format_angles,
)
from robokin_ros.cli.verbs.transform_forms import (
    FORMS,
    POSITION,
    SymbolValues,
    in_numbers,
    read_factors,
)
from robokin_ros.errors import InputError
from robokin_ros.geometry.motions import multiply, screw_of
from robokin_ros.geometry.rotations import is_fixed
from robokin_ros.geometry.transforms import invert
from robokin_ros.parsing.formulas import generic_values, symbols_in
from robokin_ros.parsing.vectors import split_vector
from robokin_ros.wording import list_names

app = App()

_ASSIGNED = re.compile(r"\w+:?=")


# A factor may start with a minus sign, as in "-1 0 0; 0 -1 0; 0 0 1".
@app.command(context_settings={"ignore_unknown_options": True})
def command(
    factors: Annotated[list[str], Argument("FACTOR ...", f"Each is {FORMS}.")],
    axes: Axes = "moving",
    point: Annotated[str, text_option("--point", "VECTOR", "Also transform this point.")] = "",
    euler: Sequences = NOT_GIVEN,
    degrees: InDegrees = False,
    exact: Exact = False,
    as_latex: AsLatex = False,
    as_json: AsJson = False,
) -> None:
    """Apply rigid transforms in order, and give the product and its inverse.

    Any value may be a formula with symbols, and a=0.5 gives one a value. A factor may start with
    "inverse", and with "fixed" or "moving" to override --axes, as in "inverse fixed tx: a".
    """
    at_most_one({"--latex": as_latex, "--json": as_json})
    assigned = [word for word in factors if _ASSIGNED.match(word)]
    given = SymbolValues(parsing.assignments(assigned))
    motions = read_factors(
        [word for word in factors if word not in assigned], is_fixed(axes), given
    )
    if not motions:
        raise InputError(f"there are values, but no factor; write {FORMS}")
    position = given.read(split_vector(point, "--point"), "--point", POSITION) if point else []
    given.refuse_unknown()
    coordinates = generic_values(position)
    symbols = symbols_in([*(value for motion in motions for value in motion.values), *position])
    if symbols and euler:
        raise InputError(f"--euler needs numbers, but there are symbols: {list_names(symbols)}")
    numbers = {} if symbols else _numbers(multiply(in_numbers(motions)), coordinates, euler)
    formulas = None
    if symbols or exact or as_latex:
        from robokin_ros.analysis.symbolic.rigid_motions import transform_formulas

        formulas = transform_formulas(motions, position)
    if as_json:
        print_json({"symbols": symbols, **numbers, "formulas": formulas and formulas.as_json()})
        return
    if formulas:
        print(formulas.page(as_latex))
    else:
        _print_matrices(numbers)
    if numbers and not as_latex:
        print()
        print_table(_lines(numbers, degrees))


def _numbers(transform: FloatArray, point: list[float], euler: list[str]) -> dict[str, Any]:
    """Return the JSON keys of a 4x4 transform."""
    rotation = describe(transform[:3, :3], euler or ["RPY"])
    return {
        "matrix": transform,
        "inverse": invert(transform),
        "point": transform[:3] @ np.append(point, 1) if point else None,
        "position": transform[:3, 3],
        "rotation": rotation,
        "screw": screw_of(transform)._asdict(),
    }


def _print_matrices(numbers: dict[str, Any]) -> None:
    print_table(numbers["matrix"])
    print("\nInverse")
    print_table(numbers["inverse"])
    if numbers["point"] is not None:
        print(f"\nThe point becomes {format_vector(numbers['point'])}")


def _lines(numbers: dict[str, Any], degrees: bool) -> list[tuple[str, str]]:
    """Return the transform in forms that can be pasted back as factors."""
    axis, point, angle, distance = numbers["screw"].values()
    screw = format_vector([*axis, *point]), format_angles([angle], degrees), format_number(distance)
    return [
        ("translation:", format_vector(numbers["position"])),
        *form_lines(numbers["rotation"], degrees),
        ("screw:", ", ".join(screw)),
    ]
