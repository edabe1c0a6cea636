"""Parses typed numbers, vectors and matrices, such as `"0.3, pi/4, -30deg"`, into SI units.

In each function, `name` is what an error message calls the value. Given the kind of a quantity,
they read all units, and refuse those that do not fit it. Without one, they read only the units of
angles and lengths, and check nothing.
"""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray, as_number
from robokin_ros.errors import InputError
from robokin_ros.parsing.expressions import UNITS, parse_expression
from robokin_ros.parsing.quantities import ANY, Kind
from robokin_ros.parsing.units import FURTHER_UNITS, check_kind, parse_quantity, spell_out
from robokin_ros.wording import shorten

# Spaces that do not separate values: around an operator, or before a unit. "1 -2" is two values.
_INNER_SPACE = re.compile(
    rf" ?([*/^×·⋅]) ?|(?:^| )([+−-]) | (?=(?:{'|'.join(UNITS)})(?!\w))", re.IGNORECASE
)
_BEFORE_UNIT = re.compile(rf" (?=(?:{'|'.join(FURTHER_UNITS)}|(?i:{'|'.join(UNITS)}))(?!\w))")
_KEPT_SPACE = "\u00a0"  # Does not separate values, and keeps "m s" apart from "ms".
DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_SEPARATING_COMMA = re.compile(r",\D|,.*,")  # No single number has these.
_POSE_NAME = re.compile(r"[^\W\d][\w .-]*")
_ROW_BREAK = re.compile(r"[\])]\s*,?\s*(?=\[)|\)\s*,\s*(?=\([^()]*,)|[;\n]")  # "], [" or "), ("


def parse_number(
    value: Any, name: str = "value", kind: Kind | None = None, label: str = "it"
) -> float:
    """Return a number, or text such as `pi/4`, `-30deg` or `250 mm`, in SI units.

    Raises:
        InputError: It is not one finite number. The message starts with `name`.
        UnitError: Its unit does not fit `kind`, which the message says that `label` must be.
    """
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value}")
    if not isinstance(value, str):
        return as_number(value, name)
    try:
        formula = parse_quantity(value) if kind else parse_expression(value)
        number = formula.value()
        if kind:
            check_kind(formula, kind, label)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    return number


def parse_vector(
    text: str,
    name: str = "vector",
    kinds: Kind | Sequence[Kind] | None = None,
    labels: Sequence[str] = (),
) -> FloatArray:
    """Return values separated by commas, spaces or semicolons, with or without brackets.

    Between semicolons a comma is a decimal comma, as in `0,3; 0,7`.

    Args:
        text: The vector.
        name: What an error calls it.
        kinds: One for all values, or one for each. The caller checks how many values there are.
        labels: What an error calls each value.
    """
    items = split_vector(text, name, all_units=kinds is not None)
    return _numbers(items, name, kinds, labels)


def is_pose_name(text: str) -> bool:
    """Return whether text is a name, such as `ready`, and no number, such as `pi`."""
    try:
        parse_vector(text, kinds=ANY)
    except InputError:
        return bool(_POSE_NAME.fullmatch(text.strip()))
    return False


def _numbers(
    items: list[str], name: str, kinds: Kind | Sequence[Kind] | None, labels: Sequence[str] = ()
) -> FloatArray:
    each = [kinds] * len(items) if isinstance(kinds, Kind) else kinds or ()
    kind_at, label_at = dict(enumerate(each)), dict(enumerate(labels))
    values = [
        parse_number(item, name, kind_at.get(index), label_at.get(index, f"value {index + 1}"))
        for index, item in enumerate(items)
    ]
    return np.array(values, dtype=float)


def split_vector(text: str, name: str, *, all_units: bool = False) -> list[str]:
    """Return the text of each value of a vector. With `all_units`, `2 N m` is one value."""
    text = _unbracket(text)
    shown = shorten(text)
    if all_units:
        text = _BEFORE_UNIT.sub(_KEPT_SPACE, spell_out(text))
    parts = text.split(";")
    if len(parts) > 1 and not any(_SEPARATING_COMMA.search(part.strip()) for part in parts):
        text = DECIMAL_COMMA.sub(".", text)
    groups = [_split_at_spaces(group) for group in re.split("[,;]", text.strip(",; "))]
    if DECIMAL_COMMA.search(text) and (", " in text or any(len(g) > 1 for g in groups)):
        raise InputError(f"{name}: {shown!r} seems to have a decimal comma; write decimal points")
    if len(groups) > 1 and not all(groups):
        raise InputError(f"{name}: {shown!r} has an empty value between two separators")
    return [item.replace(_KEPT_SPACE, " ") for group in groups for item in group]


def parse_matrix(
    text: str, name: str = "matrix", kinds: Kind | Sequence[Kind] | None = None
) -> FloatArray:
    """Return the matrix whose rows are separated by semicolons, line breaks or brackets.

    A single row of n² values is read as an n x n matrix. `kinds` go by rows.
    """
    rows = split_matrix(text, name, all_units=kinds is not None)
    values = _numbers([item for row in rows for item in row], name, kinds)
    if len(rows) == 1 and (side := round(len(values) ** 0.5)) ** 2 == len(values):
        return values.reshape(side, side)
    return values.reshape(len(rows), -1)


def split_matrix(text: str, name: str, *, all_units: bool = False) -> list[list[str]]:
    """Return the text of each value of a matrix, by rows."""
    lines = (re.sub(r"[\[\]]", " ", line).strip(", \t\r") for line in _ROW_BREAK.split(text))
    rows = [split_vector(_balance(line), name, all_units=all_units) for line in lines if line]
    lengths = [len(row) for row in rows]
    if len(set(lengths)) != 1:
        raise InputError(f"{name} needs rows of equal length but has rows of {lengths} values")
    return rows


def _balance(row: str) -> str:
    """Drop the parentheses that splitting a tuple of tuples leaves at the ends of a row."""
    excess = row.count("(") - row.count(")")
    return row.removeprefix("(" * excess).removesuffix(")" * -excess)


def _unbracket(text: str) -> str:
    """Drop the brackets around a whole vector, and even out its spacing."""
    text = " ".join(text.split())
    ends = text[:1] + text[-1:]
    if ends in ("[]", "{}") or (ends == "()" and min(_depths(text)[:-1]) > 0):  # Not "(1) (2)".
        return text[1:-1].strip()
    return text


def _split_at_spaces(text: str) -> list[str]:
    """Split at the spaces that separate values: outside parentheses, and not `_INNER_SPACE`."""
    text = _INNER_SPACE.sub(lambda match: match[1] or match[2] or "", text.strip())
    pairs = zip(text, _depths(text), strict=True)
    marked = "".join("\n" if letter == " " and depth <= 0 else letter for letter, depth in pairs)
    return marked.splitlines()


def _depths(text: str) -> list[int]:
    """Return how many parentheses are open after each character."""
    return list(accumulate((letter == "(") - (letter == ")") for letter in text))


def parse_flag(text: str, name: str) -> bool:
    """Return the truth value of a word such as `true` or `off`; an error calls it `name`."""
    word = text.strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{name} is {shorten(text)!r}, but must be true or false")
    return word in ("true", "yes", "on", "1")
