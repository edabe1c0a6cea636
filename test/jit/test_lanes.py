"""Compiled lanes against NumPy's arrays, which stand in for them without Numba."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from robokin_ros.jit import COMPILED
from robokin_ros.jit.lanes import (
    LANES,
    any_of,
    count_of,
    gather,
    lane_numbers,
    load,
    maximum,
    minimum,
    spread,
    stack_array,
    store,
    where,
)

pytestmark = pytest.mark.skipif(not COMPILED, reason="there is nothing to compare without Numba")
SPECIAL = [0.0, -0.0, 1.0, -2.5, 2.5, np.inf, -np.inf, np.nan]


def compiled(function):
    import numba

    return numba.njit(error_model="numpy")(function)


def every_operation(a, b, number, out):
    x, y, kept = load(a, 0), load(b, (1, 0)), stack_array((2, LANES))
    store(kept, (0, 0), number)
    store(kept, (1, 0), lane_numbers())
    numbers = (
        *(x + y, x - number, number * y, x / y, 2 / x, -x, abs(x), spread(number)),
        *(np.sqrt(x), np.floor(x), np.ceil(x), np.copysign(x, y), minimum(x, y), maximum(x, y)),
        *(load(kept, (0, 0)), load(kept, (1, 0)), spread(x[3])),
    )
    for row, value in enumerate(numbers):
        store(out, (row, 0), value)
    masks = x < y, x <= y, x > number, number >= y, x == y, x != y, ~(x < y) & (y > 0) | (x < 0)
    for row, mask in enumerate(masks):
        store(out, (len(numbers) + row, 0), where(mask, x, count_of(mask) + any_of(mask)))


def test_every_operation_gives_what_numpy_does():
    kernel, random = compiled(every_operation), np.random.default_rng(0)
    for _ in range(200):
        a, b, number = random.choice(SPECIAL, LANES), random.choice(SPECIAL, (2, LANES)), 1.0
        found, expected = np.zeros((2, 24, LANES))
        kernel(a, b, number, found)
        with np.errstate(all="ignore"):
            every_operation(a, b, number, expected)
        assert_array_equal(found, expected)


@pytest.mark.parametrize("length", [1, 3, 8, 11])
def test_gather_repeats_the_last_entry_of_a_short_vector(length):
    def copy_lanes(vector, out):
        store(out, 0, gather(vector))

    vector = np.arange(2.0 * length)[::-2]
    for function in (copy_lanes, compiled(copy_lanes)):
        function(vector, out := np.empty(LANES))
        assert out.tolist() == [*vector, *[vector[-1]] * LANES][:LANES]


def test_adding_in_place_does_not_compile():
    def add_in_place(a):
        x = load(a, 0)
        x += 1.0
        return x[0]

    with pytest.raises(Exception, match="iadd"):
        compiled(add_in_place)(np.zeros(LANES))
