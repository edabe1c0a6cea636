"""False position on functions whose roots are known."""

import math

import pytest

from robokin_ros.numerics.crossing import find_crossing


@pytest.mark.parametrize("root", [1e-30, 1e-9, 0.3, 0.999999])
@pytest.mark.parametrize("power", [0.5, 1, 1.5, 2, 7])
def test_a_root_of_any_size_is_approached_from_below(power, root):
    calls = []

    def excess(x, wanted):
        calls.append(x)
        return x**power - wanted

    found = find_crossing(excess, root**power, 0.0, 1.0)
    assert found == pytest.approx(root, rel=1e-14, abs=0)
    assert excess(found, root**power) <= 0
    assert all(0 <= x <= 1 for x in calls)


def test_a_function_that_leaps_up_gives_the_low_end_and_not_a_float_beside_it():
    for low in (0.025058795140312246, 0.11371877741186114, 1 / 3):
        assert find_crossing(lambda x, at: 1e20 * math.sqrt(x - at) - 1, low, low, 0.7) == low


def test_a_function_that_is_positive_throughout_gives_the_low_end():
    assert find_crossing(lambda x, _: x, None, 0.5, 1.0) == 0.5
