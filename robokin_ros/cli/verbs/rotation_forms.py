"""Parses and prints a rotation as a matrix, a quaternion, axis-angle or Euler angles."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np

from robokin_ros import geometry
from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.app import Option
from robokin_ros.cli.options import text_option
from robokin_ros.cli.output import format_number, format_vector
from robokin_ros.errors import InputError
from robokin_ros.geometry.euler import SEQUENCES
from robokin_ros.parsing.quantities import ANGLE, LENGTH, PLAIN
from robokin_ros.parsing.vectors import parse_matrix
from robokin_ros.wording import fold, shorten

FORMS = (
    'a matrix by rows, "0 -1 0; 1 0 0; 0 0 1"; "z: 90deg"; "axis-angle: 1 1 1 60deg"; '
    '"quaternion: 0 0 0 1" (x y z w); "rpy: 0.1 0.2 0.3"; "ZYZ: 0.1 0.2 0.3" about moving axes; '
    '"fixed ZYZ: 0.1 0.2 0.3"'
)
EULER_ANGLES = ("first", "second", "third")
DH_KINDS = (ANGLE, LENGTH, LENGTH, ANGLE)

Sequences = Annotated[
    list[str],
    text_option(
        "--euler",
        "SEQUENCE",
        'Give these Euler angles: ZYZ, "fixed XYZ" and so on, or all. May be repeated. '
        "Default: RPY.",
    ),
]
Axes = Annotated[
    str,
    Option("--axes", metavar="AXES", help="Whether the axes are moving or fixed. Default: moving."),
]
Exact = Annotated[bool, Option("--exact", help="Also give exact values, such as sqrt(2)/2.")]


def refuse_option(text: str, verb: str) -> None:
    """Refuse an unknown option, which Typer passes on since an argument may start with a minus."""
    if re.match("--[a-z]", text):
        raise InputError(f"no such option: {shorten(text)} (see `robokin {verb} --help`)")


def read_rotation(text: str) -> FloatArray:
    """Return the 3x3 matrix of `form: values`; a typed matrix is not yet checked."""
    refuse_option(text, "rotation")
    form, _, values = text.rpartition(":")
    name = fold(form)
    if name in ("", "matrix"):
        return _read_matrix(values)
    if name in ("x", "y", "z"):
        angle = parsing.number(values, form, ANGLE)
        return geometry.from_axis_angle(np.eye(3)["xyz".index(name)], angle)
    if name == "axis_angle":
        *axis, angle = parsing.vector(
            values, form, ("x", "y", "z", "angle"), [LENGTH] * 3 + [ANGLE]
        )
        return geometry.from_axis_angle(axis, angle)
    if name in ("quaternion", "quat"):
        return geometry.from_quaternion(parsing.vector(values, form, "xyzw", PLAIN))
    if sequence := sequence_of(form):
        angles = parsing.vector(values, form, EULER_ANGLES, ANGLE)
        return geometry.from_euler(angles, *sequence)
    raise InputError(f"unknown form {shorten(form)!r}; write {FORMS}")


def describe(rotation: FloatArray, euler: list[str]) -> dict[str, Any]:
    """Return a 3x3 rotation in every form, as JSON keys; `euler` has the values of `--euler`."""
    sequences = (pair for text in euler for pair in _sequences(text))
    return {
        "matrix": rotation,
        "quaternions": geometry.to_quaternion(rotation),
        "axis_angle": vars(geometry.to_axis_angle(rotation)),
        "euler": [
            {"sequence": name, "axes": axes, **vars(geometry.to_euler(rotation, name, axes))}
            for name, axes in sequences
        ],
    }


def format_angles(angles: Iterable[float], degrees: bool) -> str:
    """Write angles [rad] so that they can be pasted back: bare, or converted and with `deg`."""
    if degrees:
        return ", ".join(f"{format_number(np.degrees(angle), 4)}deg" for angle in angles)
    return format_vector(angles)


def form_lines(forms: dict[str, Any], degrees: bool) -> list[tuple[str, str]]:
    """Return what `describe` gave as labels and values that can be pasted back as rotations."""
    lines = [("quaternion:", format_vector(row)) for row in forms["quaternions"]]
    pairs = forms["axis_angle"]
    for axis, angle in zip(pairs["axes"], pairs["angles"], strict=True):
        lines.append(("axis-angle:", f"{format_vector(axis)}, {format_angles([angle], degrees)}"))
    if pairs["singular"]:
        lines.append(("" if len(pairs["axes"]) else "axis-angle:", f"singular: {pairs['message']}"))
    for euler in forms["euler"]:
        is_fixed = euler["axes"] == "fixed" and euler["sequence"] != "RPY"
        label = f"fixed {euler['sequence']}:" if is_fixed else f"{euler['sequence']}:"
        lines += [(label, format_angles(row, degrees)) for row in euler["angles"]]
        if euler["singular"]:
            lines.append(("", f"singular: {euler['message']}"))
    return lines


def sequence_of(text: str) -> tuple[str, str] | None:
    """Return the sequence and the axes of `ZYZ`, `fixed XYZ` or `rpy`."""
    name = fold(text)
    form = re.fullmatch(r"(?:euler_|fixed_|moving_)?([xyz]{3}|rpy)(?:_fixed|_moving)?", name)
    if not form:
        return None
    return form[1].upper(), "fixed" if form[1] == "rpy" or "fixed" in name else "moving"


def _sequences(text: str) -> list[tuple[str, str]]:
    if fold(text) == "all":
        return [(sequence, axes) for axes in ("moving", "fixed") for sequence in SEQUENCES]
    if sequence := sequence_of(text):
        return [sequence]
    raise InputError(f'--euler is {shorten(text)!r}, but must be like ZYZ, "fixed XYZ", RPY or all')


def _read_matrix(text: str) -> FloatArray:
    matrix = parse_matrix(text, kinds=PLAIN)
    if matrix.shape != (3, 3):
        raise InputError(f"{shorten(text.strip())!r} is not a 3x3 matrix; write {FORMS}")
    return matrix
