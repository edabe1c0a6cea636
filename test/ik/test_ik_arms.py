"""Real and generated arms: random poses, and the singular ones that other solvers lose."""

from itertools import product
from math import pi

import numpy as np
import pytest

from support.arms import (
    SEVEN_JOINT_ARMS,
    SIX_JOINT_ARMS,
    Z,
    arm,
    mostly_round,
    random_configurations,
    serial_chain,
    tool,
    turn,
    ur5_joints,
)
from support.solutions import (
    assert_on_self_motion,
    assert_valid,
    contains,
    root_tolerance,
    roots_by_scipy,
    with_random_link_frames,
)

METHODS = {"ur5": "closed form", "kr16": "closed form", "stanford": "closed form"}
STRETCHED_ELBOW = {"ur5": 0, "ur5_calibrated": 0, "kr16": -np.arctan2(0.035, 0.67), "crx": pi / 2}
END_GAP = 0.01  # [rad] A curve of `ik_family` can end a few milliradians short of a joint limit.


def assert_finds_every_configuration(chain, count):
    for q in random_configurations(chain, count):
        result = chain.ik(chain.fk(q))
        assert_valid(chain, result.q, chain.fk(q))
        assert contains(chain, result.q, q), q.tolist()
        assert result.complete, q.tolist()


def assert_includes(chain, result, q, limited=True):
    """The solution q of a six-joint arm is a row, or else lies on a self-motion that has one."""
    if not contains(chain, result.q, q, root_tolerance(chain, q)):
        assert_on_self_motion(chain, result, q, limited)


@pytest.mark.parametrize("name", SIX_JOINT_ARMS)
def test_ten_thousand_random_poses(name):
    assert arm(name).method.name == METHODS.get(name, "elimination")
    assert_finds_every_configuration(arm(name), 10_000)


@pytest.mark.uncompiled
@pytest.mark.parametrize("name", SIX_JOINT_ARMS)
def test_no_root_that_scipy_finds_is_missing(name):
    chain = arm(name)
    pose = chain.fk(random_configurations(chain, 1, seed=5)[0])
    rows, roots = chain.ik(pose, ignore_limits=True).q, list(roots_by_scipy(chain, pose, 25))
    assert roots
    assert all(contains(chain, rows, root) for root in roots)


@pytest.mark.parametrize("quarter", [1.5707963, 1.5708, 1.571, 1.57])
@pytest.mark.parametrize("name", ["ur5", "kr16"])
def test_right_angles_written_with_few_digits(name, quarter):
    """Solutions are exact for the file's numbers, whose axes are not quite parallel or meeting."""
    twists_and_offsets = {
        "ur5": [(0, 0, 0.089), (1, 0, 0), (2, -0.425, 0), (2, -0.392, 0.109), (1, 0, 0.095)],
        "kr16": [(0, 0, 0.675), (-1, 0.26, 0), (2, 0.68, 0), (-1, 0.035, 0.67), (1, 0, 0)],
    }
    joints = [
        turn((a, -np.sin(k * pi / 2) * d, np.cos(k * pi / 2) * d), Z, rpy=(k * quarter, 0, 0))
        for k, a, d in [*twists_and_offsets[name], (-1, 0, 0)]
    ]
    assert_finds_every_configuration(serial_chain([*joints, tool((0, 0, 0.1))]), 500)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_frames_and_units_of_size_make_no_difference(scale):
    joints = [{**j, "xyz": scale * j["xyz"]} for j in with_random_link_frames(ur5_joints(), seed=3)]
    chain = serial_chain(joints)
    assert chain.method == arm("ur5").method
    for q in random_configurations(chain, 200):
        rows = chain.ik(chain.fk(q)).q
        assert len(rows) == len(arm("ur5").ik(arm("ur5").fk(q)).q)
        assert contains(chain, rows, q, 1e-8)


@pytest.mark.parametrize("name", SEVEN_JOINT_ARMS)
def test_seven_joint_arms_solve_every_pose_within_limits(name):
    chain = arm(name)
    rows, seeds = random_configurations(chain, 10_000), random_configurations(chain, 10_000, 1)
    for pose, seed in zip(chain.fk(rows), seeds, strict=True):
        assert_valid(chain, chain.ik_nearest(pose, seed).q, pose)
    for q in rows[:150]:
        result = chain.ik(chain.fk(q))
        assert_valid(chain, result.q, chain.fk(q))
        assert (result.freedom == 1).all()
        assert not result.complete
        if np.minimum(q - chain.lower, chain.upper - q).min() > END_GAP:
            assert_on_self_motion(chain, result, q)
        else:
            assert contains(chain, np.vstack(chain.ik_family(chain.fk(q))), q, 0.15)


@pytest.mark.parametrize("name", STRETCHED_ELBOW)
@pytest.mark.parametrize(("fold", "straight_wrist"), list(product([0, pi], [False, True])))
def test_stretched_and_folded_arms(name, fold, straight_wrist):
    chain = arm(name)
    for q in random_configurations(chain, 40):
        q[2], q[4] = STRETCHED_ELBOW[name] + fold, 0 if straight_wrist else q[4]
        result = chain.ik(chain.fk(q), ignore_limits=True)
        assert_valid(chain, result.q, chain.fk(q), limited=False)
        assert_includes(chain, result, q, limited=False)


@pytest.mark.parametrize("name", SIX_JOINT_ARMS)
@pytest.mark.parametrize("bend", [0, 1e-6, 1e-4])
def test_straight_and_nearly_straight_wrists(name, bend):
    chain = arm(name)
    for q in random_configurations(chain, 30):
        q[4] = bend
        result = chain.ik(chain.fk(q))
        assert_valid(chain, result.q, chain.fk(q))
        assert_includes(chain, result, q)


@pytest.mark.parametrize("name", SIX_JOINT_ARMS)
@pytest.mark.parametrize("bend", [1e-9, 1e-8])
def test_a_wrist_that_is_straight_within_tolerance_stays_near_a_seed_that_solves_it(name, bend):
    """At σ = 4e-9, as a bend of 1e-8 gives, a residual of 1e-10 leaves 0.05 rad undetermined."""
    chain = arm(name)
    for q in random_configurations(chain, 30):
        q[4] = bend
        result = chain.ik(chain.fk(q), seed=q)
        assert_valid(chain, result.q, chain.fk(q), 1e-7)
        assert contains(chain, result.q, q, 0.05), q.tolist()


@pytest.mark.parametrize("name", SIX_JOINT_ARMS + SEVEN_JOINT_ARMS)
def test_all_right_angles(name):
    chain = arm(name)
    quarters = np.random.default_rng(0).integers(-2, 3, (150, len(chain.joint_names)))
    for q in np.clip(quarters * pi / 2, chain.lower, chain.upper):
        result = chain.ik(chain.fk(q))
        assert_valid(chain, result.q, chain.fk(q))
        assert np.sum(result.freedom == 0) <= 16, q.tolist()
        if name in SIX_JOINT_ARMS:
            assert_includes(chain, result, q)


@pytest.mark.parametrize(("name", "count"), [("crx", 1000), ("ur5_calibrated", 2000)])
def test_a_complete_result_has_the_roots_of_a_multiple_eigenvalue(name, count):
    chain = arm(name)
    for q in mostly_round(chain, count, pi / 2):
        if (result := chain.ik(chain.fk(q))).complete:
            assert_includes(chain, result, q)


def test_neighbouring_roots_of_a_calibrated_arm_are_no_family():
    chain = arm("ur5_calibrated")
    for q in mostly_round(chain, 2000, pi / 2):
        assert not chain.ik(chain.fk(q)).freedom.any(), q.tolist()


@pytest.mark.parametrize("q4", [0, pi])
def test_two_regular_roots_that_share_a_joint_value_are_both_found(q4):
    """With the fourth joint of a CRX here, they are one double eigenvalue of the elimination."""
    chain = arm("crx")
    for q in random_configurations(chain, 4000):
        q[3] = q4
        assert_includes(chain, chain.ik(chain.fk(q)), q)


@pytest.mark.parametrize("name", SIX_JOINT_ARMS + SEVEN_JOINT_ARMS)
def test_joints_on_their_limits(name):
    chain, random = arm(name), np.random.default_rng(0)
    for q in random_configurations(chain, 60):
        side = random.integers(0, 4, len(q))
        q = np.select([side == 0, side == 1], [chain.lower, chain.upper], q)
        result = chain.ik(chain.fk(q))
        assert_valid(chain, result.q, chain.fk(q), 2e-6)
        if name in SIX_JOINT_ARMS:
            assert_includes(chain, result, q)
