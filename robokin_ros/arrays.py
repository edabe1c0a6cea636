"""Array types, and the checks that turn what a caller passed into finite numbers."""

import math
import reprlib
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from robokin_ros.errors import InputError

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
IntArray = NDArray[np.int64]
RecordArray = NDArray[np.void]

_Array = TypeVar("_Array", bound=np.ndarray)


def frozen(array: _Array) -> _Array:
    """Make the array read-only and return it."""
    array.flags.writeable = False
    return array


def as_array(value: Any, name: str) -> FloatArray:
    """Return the value as a new C-ordered array of finite floats, of any shape."""
    try:
        given = np.asarray(value)
        if given.dtype.kind in "cSU" or value is None:
            raise TypeError
        array = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers, not {reprlib.repr(value)}") from None
    finite = np.isfinite(array)
    if np.count_nonzero(finite) < array.size:  # On short vectors, far quicker than all().
        index = np.argwhere(~finite)[0].tolist() if array.ndim else ""
        raise InputError(f"{name}{index} is {array[~finite][0]}, but must be a finite number")
    return array


def as_vector(value: Any, name: str, size: int) -> FloatArray:
    """Return the value as exactly `size` finite floats."""
    vector = as_array(value, name)
    if vector.shape != (size,):
        raise InputError(f"{name} needs {size} values but has {describe_shape(vector)}")
    return vector


def as_number(value: Any, name: str) -> float:
    """Return the value as one finite float."""
    if type(value) is float and math.isfinite(value):
        return value
    number = as_array(value, name)
    if number.ndim:
        raise InputError(f"{name} must be one number but has {describe_shape(number)}")
    return float(number)


def describe_shape(array: FloatArray) -> str:
    """Say how many values an array has, for error messages."""
    return str(array.size) if array.ndim == 1 else f"shape {array.shape}"
