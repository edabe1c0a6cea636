"""Inverse and forward dynamics, gravity and the mass matrix, against Pinocchio and MuJoCo."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import robokin_ros as rk
from robokin_ros.model.loader import builtin_names
from support.dynamics import UR5, Pinocchio, mujoco_fall, random_urdf

STATES = 37  # More than one block of the batched kernel.


def assert_as_pinocchio(arm, judge):
    q, qd, qdd = np.random.default_rng(1).uniform(-2, 2, (3, STATES, len(arm.joint_names)))
    efforts = np.array([judge.efforts(*state) for state in zip(q, qd, qdd, strict=True)])
    weights = [judge.efforts(row, 0 * row, 0 * row) for row in q]
    matrices = [judge.mass_matrix(row) for row in q]
    for rows in (slice(None), 0, 1):  # A chain's first call of one state takes another way.
        same = {"rtol": 0, "atol": 1e-9}
        assert_allclose(arm.inverse_dynamics(q[rows], qd[rows], qdd[rows]), efforts[rows], **same)
        assert_allclose(arm.forward_dynamics(q[rows], qd[rows], efforts[rows]), qdd[rows], **same)
        assert_allclose(arm.gravity(q[rows]), weights[rows], **same)
        assert_allclose(arm.mass_matrix(q[rows]), matrices[rows], **same)


@pytest.mark.parametrize("seed", range(30))
def test_random_chains(seed):
    count = 1 + seed % 9
    urdf = random_urdf(seed, count, mimics=seed % 2)
    arm = rk.Robot.from_urdf(urdf).chain(tip=f"l{count}")
    assert_as_pinocchio(arm, Pinocchio(urdf, arm.joint_names))


@pytest.mark.parametrize("seed", range(20))
def test_joints_outside_the_chain_are_held_and_their_links_count(seed):
    urdf = random_urdf(seed, 10, branches=True, mimics=True)
    home, lock = {"j0": 0.3, "j1": -0.4, "j4": 0.5, "j7": 0.2}, {"j4": -1.0}
    robot = rk.Robot.from_urdf(urdf, {"home": home})
    arm = robot.chain(base=f"l{seed % 4}", tip="l10", lock=lock)
    assert_as_pinocchio(arm, Pinocchio(urdf, arm.joint_names, home | lock))


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_robots(name, caplog):
    robot = rk.load(name)
    arm = robot.chain(group=next(iter(robot.config.groups), None))
    held = dict(zip(robot.joint_names, robot.home, strict=True))
    assert_as_pinocchio(arm, Pinocchio(robot.urdf, arm.joint_names, held))
    assert not caplog.text


@pytest.mark.uncompiled
def test_a_ur5_on_a_wall_with_payloads_at_a_link_and_at_a_frame():
    body = {"xyz": [0.01, 0.02, 0.1], "rpy": [0.1, 0.2, 0.3], "inertia": [0.02, 0.03, 0.04]}
    config = {
        "gravity": [0, "-9.8 m/s^2", 0],
        "frames": {"camera": {"parent": "forearm_link", "xyz": [0, 0.1, 0]}},
        "payload": [{"mass": 2, **body}, {"mass": "500g", "frame": "camera"}],
    }
    arm = rk.load(UR5, config=config).chain()
    judge = Pinocchio(UR5.read_text(), arm.joint_names)
    judge.model.gravity.linear = np.array([0, -9.8, 0])
    judge.carry("tool0", 2, body["xyz"], body["inertia"], body["rpy"])
    judge.carry("forearm_link", 0.5, [0, 0.1, 0])
    assert_as_pinocchio(arm, judge)
    assert_as_pinocchio(pickle.loads(pickle.dumps(arm)), judge)


def test_a_fall_by_forward_dynamics_is_mujoco_s():
    arm, start = rk.load(UR5).chain(), np.array([0.3, -0.8, 0.6, -0.5, 1.0, 0.2])

    def rates(_, state):
        return np.r_[state[6:], arm.forward_dynamics(state[:6], state[6:], np.zeros(6))]

    fall = solve_ivp(rates, (0, 1), np.r_[start, np.zeros(6)], rtol=1e-10, atol=1e-10)
    expected = mujoco_fall(UR5.read_text(), arm.joint_names, start, 1.0)
    assert_allclose(fall.y[:6, -1], expected, atol=1e-5)


@pytest.mark.uncompiled
def test_any_kind_of_array_serves_and_one_row_stands_for_all():
    arm, states = rk.load(UR5).chain(), np.arange(18.0).reshape(6, 3)
    q, qd, qdd = states.T
    expected = arm.inverse_dynamics(q.tolist(), qd.astype(int), qdd.astype(np.float32))
    assert_allclose(arm.inverse_dynamics(q, qd, qdd), expected)  # These are strided.
    assert_allclose(arm.inverse_dynamics(q[::-1].copy()[::-1], qd.astype(">f8"), qdd), expected)
    assert_allclose(arm.inverse_dynamics(q, [qd, qd], qdd), [expected, expected])
    assert_allclose(arm.gravity("ready"), arm.gravity(arm.ready))
    assert arm.mass_matrix(np.zeros((0, 6))).shape == (0, 6, 6)
    assert arm.forward_dynamics(np.zeros((0, 6)), qd, qdd).shape == (0, 6)


def test_a_chain_without_joints_has_no_efforts():
    arm = rk.load(UR5).chain(base="wrist_3_link")
    assert arm.gravity([]).shape == arm.forward_dynamics([], [], []).shape == (0,)
    assert arm.mass_matrix([]).shape == (0, 0)


def test_threads_do_not_disturb_each_other():
    arm, rows = rk.load(UR5).chain(), np.random.default_rng(0).uniform(-3, 3, (8, 2000, 6))
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda block: [arm.gravity(q) for q in block], rows))
    assert_allclose(found, [arm.gravity(block) for block in rows], atol=1e-12)


ZERO, NAN = np.zeros(6), np.array([0, 0, 0, 0, 0, np.nan])


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ((NAN, ZERO, ZERO), r"joints\[5\] is nan"),
        ((ZERO, NAN, ZERO), r"velocities\[5\] is nan"),
        ((ZERO, ZERO, np.array([ZERO, NAN])), r"accelerations\[1, 5\] is nan"),
        ((ZERO, ZERO[:5], ZERO), "velocities needs 6 values .* but has 5"),
        ((ZERO, "home", ZERO), "velocities must hold real numbers"),
        ((np.zeros((2, 6)), np.zeros((3, 6)), ZERO), "as many rows each, but have 2 and 3"),
        ((ZERO, ZERO + 1e200, ZERO), "so large that the efforts overflow"),
    ],
)
def test_bad_states_are_refused_by_name(state, words):
    arm = rk.load(UR5).chain()
    arm.gravity(ZERO)
    with pytest.raises(rk.InputError, match=words):
        arm.inverse_dynamics(*state)
