"""`Lanes`: eight floats that a kernel works on at once, with the processor's vector instructions.

They behave as a NumPy array of eight does, and uncompiled they are one. So a helper that only does
arithmetic serves floats and lanes alike. A comparison gives a `Mask`, and `where` takes the place
of `if`. There is no `+=`, which on an array would change the caller's value too.
"""

from typing import Any

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import COMPILED, helper

LANES = 8
_NUMBERS = np.arange(float(LANES))

# Either may also be one value that holds for all the lanes.
Lanes = Any
Mask = Any

Index = int | tuple[int, ...]


def spread(value: Lanes) -> Lanes:
    """Return a float in every lane."""
    return np.full(LANES, value, float)


@helper
def lane_numbers() -> Lanes:
    """Return 0 to 7."""
    return load(_NUMBERS, 0)


def load(array: FloatArray, index: Index) -> Lanes:
    """Return the entry of a contiguous array at an index, and the seven that follow it."""
    return _window(array, index).copy()


def store(array: FloatArray, index: Index, value: Lanes) -> None:
    """Write to the entries that `load` reads."""
    _window(array, index)[:] = value


def gather(vector: FloatArray) -> Lanes:
    """Return the first entries of any vector. If it has fewer than eight, the last is repeated."""
    return vector[np.minimum(np.arange(LANES), len(vector) - 1)]


def where(mask: Mask, if_true: Lanes, if_false: Lanes) -> Lanes:
    """Choose in each lane. Both are computed, so neither may divide by zero."""
    if isinstance(mask, np.ndarray):
        return np.where(mask, if_true, if_false)
    return if_true if mask else if_false


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """Return `min(a, b)` in each lane."""
    return where(b < a, b, a)


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """Return `max(a, b)` in each lane."""
    return where(b > a, b, a)


def any_of(mask: Mask) -> bool:
    """Return whether any lane is true."""
    return bool(mask.any() if isinstance(mask, np.ndarray) else mask)


def count_of(mask: Mask) -> int:
    """Return how many of the eight lanes are true."""
    return int(np.count_nonzero(mask))


def stack_array(shape: Index) -> FloatArray:
    """Return a small work array that costs no allocation, and lasts until the caller returns.

    So it must not be returned, nor be made in a loop.
    """
    return np.empty(shape)


def _window(array: FloatArray, index: Index) -> FloatArray:
    *leading, first = index if isinstance(index, tuple) else (index,)
    return array[tuple(leading)][first : first + LANES]


if COMPILED:
    from robokin_ros.jit.lane_instructions import define

    define(LANES, globals())
