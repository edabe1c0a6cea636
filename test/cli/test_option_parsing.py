from contextlib import suppress
from math import inf, pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.cli import parsing

CHAIN = rk.load("planar_prr").chain()


@pytest.mark.parametrize(
    "text",
    ["0.3, pi/4, -30deg", "0.3 pi/4 -30°", "[300mm, 45 deg, -π/6]", "0,3; 45deg; -30deg"],
)
def test_joints_as_people_write_them(text):
    assert_allclose(parsing.joints(text, CHAIN), [0.3, pi / 4, -pi / 6])


def test_joints_left_out_are_at_home():
    assert_allclose(parsing.joints("", CHAIN), CHAIN.home)
    assert_allclose(parsing.joints("joint3=1, joint1:=pi/4", CHAIN), [pi / 4, CHAIN.home[1], 1])


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3 0 0 1 1",
        "0 -1 0 1  1 0 0 2  0 0 1 3  0 0 0 1",
        "0 -1 0 1; 1 0 0 2; 0 0 1 3; 0 0 0 1",
        "0 -1 0 1\n1 0 0 2\n0 0 1 3\n0 0 0 1",
        "[[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]]",
    ],
)
def test_a_target_may_be_a_pose(text):
    pose = np.array([[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]])
    assert_allclose(parsing.target(text, CHAIN), pose, atol=1e-15)


@pytest.mark.parametrize(
    "text", ["j=0:pi", "j=0..pi", "j=[0, pi]", "j=(0, 180deg)", "j:=0,pi", "j = 0 pi"]
)
def test_limits_as_people_write_them(text):
    assert parsing.limits([text]) == {"j": (0, pi)}


def test_locks_and_limits_may_be_joined_or_repeated():
    assert parsing.locks(["a=1, b=90deg", "c=-2"]) == {"a": 1, "b": pi / 2, "c": -2}
    assert parsing.limits(["a=-inf:0 b=1:inf"]) == {"a": (-inf, 0), "b": (1, inf)}
    with pytest.raises(rk.InputError, match="--lock names a twice"):
        parsing.locks(["a=1", "a=2"])


PIECES = [*"0123456789.,;:=[]() -+*/^e\n", "pi", "deg", "joint1", "inf", "nan", "1e308", ".."]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=8))
def test_any_text_is_read_as_finite_numbers_or_refused(text):
    for read in (parsing.joints, parsing.target):
        with suppress(rk.InputError):
            assert np.isfinite(read(text, CHAIN)).all()
    for read in (parsing.locks, parsing.limits):
        with suppress(rk.InputError):
            assert not np.isnan(list(read([text]).values())).any()
