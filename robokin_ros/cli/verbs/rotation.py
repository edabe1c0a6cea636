"""`robokin rotation`: rotations, single DH rows and trigonometric equations."""

from contextlib import suppress
from typing import Annotated

import numpy as np

from robokin_ros import geometry
from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.app import App, Argument, Option
from robokin_ros.cli.options import NOT_GIVEN, AsJson, InDegrees, text_option
from robokin_ros.cli.output import NO_SOLUTION, print_fields, print_json, print_table
from robokin_ros.cli.verbs import rotation_rates
from robokin_ros.cli.verbs.rotation_forms import (
    DH_KINDS,
    FORMS,
    Axes,
    Sequences,
    describe,
    form_lines,
    format_angles,
    read_rotation,
)
from robokin_ros.errors import InputError
from robokin_ros.parsing.quantities import ANGULAR_VELOCITY, LENGTH, PLAIN, POSE_MATRIX, TIME, Kind
from robokin_ros.parsing.units import kind_of, parse_quantity
from robokin_ros.parsing.vectors import parse_matrix, split_matrix

_ROUNDING = 1e-12  # A smaller change to a typed matrix is not worth a mention.

app = App(help=f"Check, compose and convert rotations.\n\nA rotation is {FORMS}.")
# An argument may start with a minus sign, as in "-1 0 0; 0 -1 0; 0 0 1".
_subcommand = app.command(context_settings={"ignore_unknown_options": True})

Rotation = Annotated[str, Argument("ROTATION", f"One of: {FORMS}.")]


@_subcommand
def check(rotation: Rotation, as_json: AsJson = False) -> int:
    """Say whether a matrix is a rotation, and if not, why."""
    matrix = read_rotation(rotation)
    defect = geometry.rotation_defect(matrix)
    nearest = None if defect else geometry.as_rotation(matrix)
    if as_json:
        print_json({"valid": not defect, "reason": defect, "nearest": nearest})
    elif nearest is None:
        print(f"not a rotation: {defect}")
    else:
        error = np.abs(nearest - matrix).max()
        within = f", to within {error:.1e} in each entry" if error > _ROUNDING else ""
        print(f"a rotation{within}")
    return NO_SOLUTION if defect else 0


@_subcommand
def convert(
    rotation: Rotation,
    euler: Sequences = NOT_GIVEN,
    degrees: InDegrees = False,
    as_json: AsJson = False,
) -> None:
    """Give a rotation in every form, with both solutions of each."""
    _report(geometry.as_rotation(read_rotation(rotation)), euler, degrees, as_json)


@_subcommand
def compose(
    rotations: Annotated[list[str], Argument("ROTATION ...", f"Each is {FORMS}.")],
    axes: Axes = "moving",
    euler: Sequences = NOT_GIVEN,
    degrees: InDegrees = False,
    as_json: AsJson = False,
) -> None:
    """Apply rotations in order, about moving or fixed axes."""
    result = geometry.compose_rotations(map(read_rotation, rotations), axes)
    _report(result, euler, degrees, as_json)


@_subcommand
def relative(
    initial: Annotated[str, Argument("INITIAL", f"The first orientation: {FORMS}.")],
    final: Annotated[str, Argument("FINAL", "The second orientation, in any of those forms.")],
    axes: Axes = "moving",
    euler: Sequences = NOT_GIVEN,
    degrees: InDegrees = False,
    as_json: AsJson = False,
) -> None:
    """Find the rotation from one orientation to another, about the initial or the fixed axes."""
    result = geometry.relative_rotation(read_rotation(initial), read_rotation(final), axes)
    _report(result, euler, degrees, as_json)


@_subcommand
def derivative(
    vector: Annotated[str, text_option("--vector", "VECTOR", "The vector, in B's axes.")],
    omega: Annotated[str, text_option("--omega", "VECTOR", "B's angular velocity, in A's axes.")],
    rate: Annotated[
        str,
        text_option("--rate", "VECTOR", "The vector's derivative, as seen from B. Default: zero."),
    ] = "0 0 0",
    rotation: Annotated[
        str, text_option("--rotation", "ROTATION", "B's orientation in A. Default: the identity.")
    ] = "",
    as_json: AsJson = False,
) -> None:
    """Differentiate, as seen from frame A, a vector that is given in a moving frame B."""
    kind = _kind_in(vector, "--vector")
    result = geometry.moving_frame_derivative(
        parsing.vector(vector, "--vector", "xyz", kind),
        parsing.vector(rate, "--rate", "xyz", kind / TIME),
        parsing.vector(omega, "--omega", "xyz", ANGULAR_VELOCITY),
        read_rotation(rotation) if rotation else None,
    )
    (print_json if as_json else print_fields)({"derivative": result})


_subcommand(rotation_rates.rates)
_subcommand(rotation_rates.omega)


@_subcommand
def dh(
    values: Annotated[str, Argument("VALUES", '"alpha, a, d, theta", or a 4x4 matrix by rows.')],
    modified: Annotated[bool, Option("--modified", help="Use the modified convention.")] = False,
    as_json: AsJson = False,
) -> int:
    """Turn a DH row into its matrix, or a matrix into its row if it has DH form."""
    if sum(map(len, split_matrix(values, "values", all_units=True))) != 16:
        row = parsing.vector(values, "a DH row", geometry.DHParameters._fields, DH_KINDS)
        matrix = geometry.dh_to_matrix(*row, modified=modified)
        if as_json:
            print_json({"matrix": matrix})
        else:
            print_table(matrix)
        return 0
    matrix = parse_matrix(values, "values", POSE_MATRIX)
    defect = geometry.dh_defect(matrix, modified=modified)
    parameters = {} if defect else geometry.matrix_to_dh(matrix, modified=modified)._asdict()
    if as_json:
        print_json({"is_dh": not defect, "reason": defect, **parameters})
    elif defect:
        print(f"no DH form: {defect}")
    else:
        print_table([parameters.values()], list(parameters))
    return NO_SOLUTION if defect else 0


@_subcommand
def trig(
    coefficients: Annotated[
        str,
        Argument(
            "COEFFICIENTS", '"a, b, c", or "a1, b1, c1; a2, b2, c2" for two equations at once.'
        ),
    ],
    tolerance: Annotated[
        float,
        text_option(
            "--tolerance",
            "NUMBER",
            "The largest residual of two equations, relative to their coefficients. Default: 1e-6.",
        ),
    ] = 1e-6,
    degrees: InDegrees = False,
    as_json: AsJson = False,
) -> int:
    """Solve a cos(t) + b sin(t) = c for t, or two such equations together."""
    kind = _kind_in(coefficients, "coefficients")
    values = parse_matrix(coefficients, "coefficients", kind)
    if values.size == 6:
        rows = values.reshape(2, 3)
        roots = geometry.solve_cos_sin_system(rows[:, :2], rows[:, 2], tolerance)
    else:
        roots = geometry.solve_cos_sin(*parsing.vector(coefficients, "an equation", "abc", kind))
    if as_json:
        print_json(vars(roots))
    else:
        print(roots.message)
        for angle in roots.angles:
            print(format_angles([angle], degrees))
    return 0 if roots.every_angle or len(roots.angles) else NO_SOLUTION


def _kind_in(text: str, name: str) -> Kind:
    """Return the kind of values that may be of any one kind: that of the first unit among them."""
    for row in split_matrix(text, name, all_units=True):
        for item in row:
            with suppress(InputError):  # Reading the values will say what is wrong.
                if (kind := kind_of(parse_quantity(item))) != PLAIN:
                    return kind
    return LENGTH


def _report(rotation: FloatArray, euler: list[str], degrees: bool, as_json: bool) -> None:
    forms = describe(rotation, euler or ["RPY"])
    if as_json:
        print_json(forms)
    else:
        print_table(rotation)
        print()
        print_table(form_lines(forms, degrees))
