"""Which publishers of joint states count as disagreeing."""

import itertools
import math

import numpy as np
import pytest

from robokin_ros.control.publishers import Publishers
from support.plant import ROBOT


def listen(*sources, duration=3.0):
    """Each source is (period, first sequence number or None, positions as a function of time)."""
    publishers, found = Publishers(ROBOT.tree.independent_joints), {}
    messages = sorted(
        (count * period, index, first and first + count, make(count * period))
        for index, (period, first, make) in enumerate(sources)
        for count in range(round(duration / period))
    )
    for time, _, sequence, positions in messages:
        if positions:
            publishers.add(time, positions, sequence)
        found[time] = set(publishers.disagreements(time))
    return found


def steady(value, name="turn"):
    return lambda _: {name: value}


def swinging(delay=0.0):
    return lambda time: {"turn": 2 * math.sin(max(time - delay, 0))}


def noisy(seed):
    random = np.random.default_rng(seed)
    return lambda _: {"turn": random.normal(0, 0.03)}


@pytest.mark.parametrize(("period", "first"), itertools.product([0.01, 0.1, 1.0], [1, 500, 9000]))
def test_two_that_disagree_are_noticed_whatever_their_rates_and_numbers(period, first):
    found = listen((0.01, 500, steady(1.0)), (period, first, steady(0.0)))
    assert all(names == {"turn"} for time, names in found.items() if time > 1.0)


def test_only_the_joints_on_which_they_disagree_count():
    both = {"turn": 0.0, "lift": 0.0, "finger": 0.0}
    found = listen(
        (0.01, 1, lambda _: both), (0.1, 1, lambda _: both | {"lift": 0.01, "finger": 1})
    )
    assert found[max(found)] == {"lift"}


def test_without_sequence_numbers_their_names_tell_them_apart():
    found = listen((0.01, None, lambda _: {"turn": 1.0, "lift": 0.0}), (0.1, None, steady(0.0)))
    assert found[max(found)] == {"turn"}


@pytest.mark.parametrize(
    "sources",
    [
        pytest.param([(0.01, 1, swinging()), (0.1, 1, swinging(delay=0.3))], id="late copy"),
        pytest.param(
            [(0.01, 1, steady(-0.2)), (0.1, 1, steady(math.tau - 0.2))], id="a turn apart"
        ),
        pytest.param([(0.01, 1, noisy(0)), (0.1, 1, steady(0.5, "lift"))], id="other joints"),
        pytest.param([(0.01, 1, lambda time: {"turn": round(time * 5) % 2})], id="one that jumps"),
        pytest.param(
            [
                (0.01, 900, lambda time: time < 1 and {"turn": 1.0}),
                (0.01, 1, lambda time: time > 1 and {"turn": 0.0}),
            ],
            id="restart",
        ),
    ],
)
def test_these_are_no_disagreement(sources):
    assert not any(listen(*sources).values())


def test_a_disagreement_ends_a_second_after_one_of_them():
    found = listen((0.01, 1, steady(1.0)), (0.1, 1, lambda time: time < 1 and {"turn": 0.0}))
    assert 1.8 < max(time for time, names in found.items() if names) < 2.0


def test_a_restarted_driver_whose_numbers_continue_those_of_closed_sliders_is_no_disagreement():
    found = listen(
        (0.1, 900, lambda time: time < 3 and {"turn": 1.0}),
        (0.1, 1, lambda time: time < 0.05 and {"turn": 0.0}),
        (0.1, -40, lambda time: time > 4.45 and {"turn": -1.0}),
        duration=6.0,
    )
    assert not any(names for time, names in found.items() if time > 2)
