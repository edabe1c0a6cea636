"""The tip's error and speed with couplings and second encoders, by hand and by brute force."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.drives import peak_motor_speeds, tip_error, tip_speed, tip_step
from robokin_ros.drives.joint_bounds import JointBounds
from robokin_ros.trajectory import plan
from support.arms import X, Y, serial_urdf, slide

STEP = 0.01 / 4096  # [m] Of the default encoder behind a screw of 10 mm.
MOTOR_SPEED = 480 * 0.01 / math.tau  # [m/s] The default motor's no-load speed behind it.


def core_xy(encoder=None, **chain):
    """A gantry whose motors turn with x + y and x − y. Each axis may move at 2 m/s."""
    drive = {"transmission": {"type": "screw", "lead": 0.01}, "motor": {"voltage_limit": 48}}
    config = {
        "drives": dict.fromkeys(("j0", "j1"), drive | ({"encoder": encoder} if encoder else {})),
        "couplings": [{"joints": ["j0", "j1"], "matrix": [[1, 1], [1, -1]]}],
    }
    urdf = serial_urdf([slide(axis=X), slide(axis=Y)])
    return rk.Robot.from_urdf(urdf, config).chain(task="x y", **chain)


def test_the_counts_of_a_core_xy_leave_a_diamond():
    error = tip_error(core_xy(), [0, 0])
    assert (error.distance, *error.by_joint) == pytest.approx([STEP] * 3)
    assert tip_error(core_xy(), [0, 0], [1, 1]).distance == pytest.approx(STEP / math.sqrt(2))
    assert tip_step(core_xy(), [0, 0], [1, 0]) == pytest.approx(STEP)
    assert tip_step(core_xy(), [0, 0], [1, 1]) == pytest.approx(STEP / math.sqrt(2))


def test_a_core_xy_is_slowest_along_a_diagonal():
    assert tip_speed(core_xy(), [0, 0]).speed == pytest.approx(MOTOR_SPEED)
    assert tip_speed(core_xy(), [0, 0], [1, 1]).speed == pytest.approx(MOTOR_SPEED / math.sqrt(2))
    diagonal = plan(core_xy(), [0.1, 0.1], start=[0, 0], profile="cubic", duration=1)
    assert_allclose(peak_motor_speeds(diagonal), [1.5 * 0.2 * math.tau / 0.01, 0], atol=1e-9)


def test_the_motor_of_a_locked_joint_still_bounds_the_other():
    robot = core_xy().robot.configured(
        {"couplings": [{"joints": ["j0", "j1"], "matrix": [[1, 0], [4, 1]]}]}
    )
    chain = robot.chain(task="x", lock={"j1": 0.0})
    assert tip_speed(chain, [0]).speed == pytest.approx(MOTOR_SPEED / 4)


def test_encoders_on_the_joints_do_not_see_the_coupling():
    chain = core_xy({"mount": "joint"})
    assert tip_error(chain, [0, 0]).distance == pytest.approx(math.sqrt(2) * STEP)


def test_a_second_encoder_cuts_the_corners_off():
    chain = core_xy([{"mount": "motor"}, {"mount": "joint", "travel_per_turn": 0.0075}])
    assert tip_error(chain, [0, 0]).distance == pytest.approx(math.hypot(0.75, 0.25) * STEP)
    assert tip_step(chain, [0, 0], [1, 0]) == pytest.approx(0.75 * STEP)


def test_the_longest_motion_is_that_of_the_best_vertex():
    rng = np.random.default_rng(0)
    for _ in range(20):
        size = rng.integers(2, 5)
        rows = np.vstack([np.eye(size), rng.integers(-2, 3, (size, size))])
        limits, jacobian = 10 ** rng.uniform(-6, -4, 2 * size), rng.normal(size=(3, size))
        best = 0.0
        for chosen in map(list, itertools.combinations(range(2 * size), size)):
            if np.linalg.matrix_rank(rows[chosen]) == size:
                signs = np.array([*itertools.product((-1, 1), repeat=size)])
                corners = np.linalg.solve(rows[chosen], (signs * limits[chosen]).T)
                inside = (np.abs(rows @ corners) <= limits[:, None] * (1 + 1e-9)).all(axis=0)
                best = np.linalg.norm(jacobian @ corners[:, inside], axis=0).max(initial=best)
        assert JointBounds(rows, limits).longest(jacobian)[0] == pytest.approx(best)


def test_a_motion_that_nothing_bounds_counts_only_if_it_moves_the_tip():
    bounds = JointBounds(np.array([[1.0, 1.0], [1.0, -1.0]]), np.array([2.0, np.inf]))
    assert bounds.longest(np.array([[3.0, 3.0]]))[0] == pytest.approx(6)
    assert bounds.longest(np.array([[3.0, 0.0]]))[0] == np.inf


def test_a_large_coupling_gets_an_upper_bound():
    belts = np.tril(np.ones((10, 10)))
    length, motion = JointBounds(belts, np.ones(10)).longest(np.eye(10)[:2])
    assert math.hypot(1, 2) <= length < 3 and np.isnan(motion).all()
