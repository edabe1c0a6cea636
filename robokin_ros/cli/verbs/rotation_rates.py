"""`robokin rotation rates` and `omega`: the angular velocity of a changing orientation."""

from typing import Annotated, Any

import numpy as np

from robokin_ros import geometry
from robokin_ros.arrays import FloatArray
from robokin_ros.cli.app import Argument, Option
from robokin_ros.cli.options import AsJson, AsLatex, at_most_one, text_option
from robokin_ros.cli.output import NO_SOLUTION, format_vector, print_fields, print_json, print_table
from robokin_ros.cli.verbs.rotation_forms import (
    EULER_ANGLES,
    Exact,
    read_rotation,
    refuse_option,
    sequence_of,
)
from robokin_ros.errors import InputError
from robokin_ros.geometry.euler_rates import angular_velocity, rates_for, singularity_of
from robokin_ros.parsing.expressions import Expression
from robokin_ros.parsing.formulas import generic_values, parse_formulas, symbols_in
from robokin_ros.parsing.quantities import ANGLE, ANGULAR_VELOCITY, PLAIN, TIME, Kind
from robokin_ros.parsing.vectors import parse_matrix, split_vector
from robokin_ros.wording import shorten

Angles = Annotated[
    str,
    Argument(
        "ANGLES",
        'A sequence, with or without its angles: ZYZ, "fixed XZY", rpy, "ZYZ: phi theta psi" '
        'or "rpy: 0 1 2".',
    ),
]


def rates(
    angles: Angles,
    given_rates: Annotated[
        str,
        text_option(
            "--rates", "VECTOR", "Find the angular velocity for these rates of the angles."
        ),
    ] = "",
    given_omega: Annotated[
        str,
        text_option("--omega", "VECTOR", "Find the rates of the angles for this angular velocity."),
    ] = "",
    body: Annotated[
        bool, Option("--body", help="Write the angular velocity in the axes of the rotated frame.")
    ] = False,
    exact: Exact = False,
    as_latex: AsLatex = False,
    as_json: AsJson = False,
) -> int:
    """Relate the rates of Euler or fixed angles to the angular velocity, in numbers or symbols."""
    at_most_one({"--rates": given_rates, "--omega": given_omega})
    at_most_one({"--latex": as_latex, "--json": as_json})
    refuse_option(angles, "rotation rates")
    form, has_values, text = angles.partition(":")
    if not (sequence := sequence_of(form)):
        raise InputError(
            f'the angles are {shorten(form)!r}, but must be like ZYZ, "fixed XYZ" or rpy'
        )
    values = _read(text if has_values else "alpha beta gamma", form, EULER_ANGLES, ANGLE)
    speeds = _read(given_rates, "--rates", EULER_ANGLES, ANGULAR_VELOCITY) if given_rates else []
    omega = _read(given_omega, "--omega", ("x", "y", "z"), ANGULAR_VELOCITY) if given_omega else []

    symbols = symbols_in(values + speeds + omega)
    matrix = geometry.euler_rate_matrix(generic_values(values), *sequence, body=body)
    numbers = _numbers(matrix, generic_values(speeds), generic_values(omega))
    formulas = None
    if symbols or exact or as_latex:
        from robokin_ros.analysis.symbolic.euler_rates import rate_formulas

        formulas = rate_formulas(values, *sequence, body, speeds, omega)
    if as_json:
        keys = {"sequence": sequence[0], "axes": sequence[1], "body": body, "symbols": symbols}
        print_json(
            keys | ({} if symbols else numbers) | {"formulas": formulas and formulas.as_json()}
        )
    elif formulas:
        print(formulas.page(as_latex))
    else:
        _print_numbers(numbers, body)
    return 0 if symbols or numbers.get("feasible", True) else NO_SOLUTION


def omega(
    rotation: Annotated[str, Argument("ROTATION", "The orientation R, in any form of a rotation.")],
    derivative: Annotated[str, Argument("DERIVATIVE", "The derivative of its matrix, by rows.")],
    as_json: AsJson = False,
) -> None:
    """Find the angular velocity from a rotation matrix and its derivative."""
    matrix = geometry.as_rotation(read_rotation(rotation), "rotation")
    refuse_option(derivative, "rotation omega")
    result = angular_velocity(matrix, parse_matrix(derivative, "derivative", PLAIN / TIME))
    (print_json if as_json else print_fields)({"omega": result, "omega_body": matrix.T @ result})


def _read(text: str, name: str, labels: tuple[str, ...], kind: Kind) -> list[Expression]:
    items = split_vector(text, name)
    if len(items) > len(labels):  # A unit may follow after a space, as in "60 rpm".
        items = split_vector(text, name, all_units=True)
    return parse_formulas(items, name, dict.fromkeys(labels, kind))


def _numbers(matrix: FloatArray, speeds: list[float], wanted: list[float]) -> dict[str, Any]:
    """Return the JSON keys for a 3x3 T, and for the rates or the ω if one of them is given."""
    singularity = singularity_of(matrix)
    values = {"matrix": matrix, "determinant": np.linalg.det(matrix), "singular": bool(singularity)}
    values |= vars(singularity) if singularity else {}
    if wanted:
        values["feasible"] = not singularity or singularity.allows(np.array(wanted))
    if speeds or wanted:
        found = np.array(speeds) if speeds else rates_for(matrix, np.array(wanted))
        values |= {"rates": found, "omega": matrix @ found}
    return values


def _print_numbers(numbers: dict[str, Any], body: bool) -> None:
    print(f"omega = T rates, in the axes of the {'rotated frame' if body else 'base'}, with T")
    print_table(numbers["matrix"])
    print()
    fields = {"determinant": numbers["determinant"]}
    if numbers["singular"]:
        fields["singular"] = f"omega must be perpendicular to {format_vector(numbers['normal'])}"
        fields["null space"] = f"any multiple of the rates {format_vector(numbers['null_space'])}"
    if not numbers.get("feasible", True):
        fields["not feasible"] = "no rates give that omega; these give the nearest one"
    fields |= {f"{key} [rad/s]": numbers[key] for key in ("rates", "omega") if key in numbers}
    print_fields(fields)
