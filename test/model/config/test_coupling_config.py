"""The config's `couplings`."""

import pickle

import numpy as np
import pytest

from robokin_ros.drives.drive import coupling_matrix
from robokin_ros.errors import ModelError
from robokin_ros.robot import Robot, load
from support.drives import MIMICS, arm

PAIR, SWAP = ["j2", "j3"], [[0, 1], [1, 0]]


def test_the_rows_follow_the_order_of_the_named_joints_and_survive_the_config_s_text():
    robot = arm(couplings=[{"joints": ["j3", "J1"], "matrix": [[1, "1/4"], [-2, 3]]}])
    for copy in (robot, pickle.loads(pickle.dumps(robot))):
        assert coupling_matrix(copy).tolist() == [[3, 0, -2], [0, 1, 0], [0.25, 0, 1]]


@pytest.mark.parametrize("matrix", [[[1, 0], [3000, 1]], [[1, 1e-4], [1e4, -1]]])
def test_entries_of_very_different_size_are_no_sign_of_a_singular_matrix(matrix):
    robot = load(
        "scara", config={"couplings": [{"joints": ["joint4", "joint3"], "matrix": matrix}]}
    )
    assert coupling_matrix(robot)[2, 3] == matrix[1][0]


@pytest.mark.parametrize(
    ("joints", "matrix", "words"),
    [
        (["j2", "j4"], SWAP, r"couplings\[0\].joints: unknown joint 'j4'"),
        (["j2", "mount"], SWAP, "mount has no drive, since it is fixed"),
        (["j2", "j2"], SWAP, "j2 is named twice"),
        ("j2", SWAP, "must be a list of joint names"),
        (None, SWAP, "joints is missing"),
        (PAIR, None, "matrix is missing, but must be a list of 2 rows"),
        (PAIR, [1, 1, 1, -1], "must be a list of 2 rows"),
        (PAIR, [[1, 1], [1]], r"matrix\[1\] must be a list of 2 values"),
        (PAIR, [[1, np.nan], [1, -1]], r"matrix\[0\]\[1\]"),
        (PAIR, [[1, "2kg"], [1, -1]], r"matrix\[0\]\[1\]"),
        (PAIR, [[1, 1e300], [1, -1]], "must be within ±1e"),
        (PAIR, [[1, 1], [2, 2]], "is singular, or nearly so: j2, j3 could move"),
        (PAIR, [[1, 0.333], [3, 1]], "is singular, or nearly so"),
        (PAIR, [[1, 0], [0, 1e-320]], "is singular, or nearly so"),
    ],
)
def test_a_bad_coupling_is_refused(joints, matrix, words):
    with pytest.raises(ModelError, match=words):
        arm(couplings=[{"joints": joints, "matrix": matrix}])


def test_what_does_not_fit_the_rest_of_the_robot_is_refused():
    swap = {"joints": PAIR, "matrix": SWAP}
    with pytest.raises(ModelError, match="j2 is in an earlier coupling"):
        arm(couplings=[swap, swap | {"joints": ["j1", "j2"]}])
    with pytest.raises(ModelError, match="b has no drive, since it mimics c"):
        Robot.from_urdf(MIMICS, {"couplings": [swap | {"joints": ["c", "b"]}]})
    with pytest.raises(ModelError, match=r"cannot be recovered .*j2 on its motor, j3 on its joint"):
        arm(couplings=[swap], drives={"j3": {"encoder": {"mount": "joint"}}})
    with pytest.raises(ModelError, match=r"couplings is .* but must be 'name: value' entries"):
        arm(couplings=PAIR)
