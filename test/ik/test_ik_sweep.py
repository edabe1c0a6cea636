"""The sweep of a redundant arm's closed form, against Newton's method and the traced curves."""

from functools import cache

import numpy as np
import pytest

import robokin_ros as rk
from robokin_ros.ik.numeric.multistart import search
from support.arms import (
    REAL_ARMS,
    SEVEN_JOINT_ARMS,
    X,
    arm,
    mostly_round,
    random_configurations,
    serial_chain,
    slide,
    ur5_joints,
)
from support.solutions import (
    assert_on_self_motion,
    assert_reach,
    assert_valid,
    contains,
    differences,
    with_random_link_frames,
)

MAKERS = {
    "panda": lambda: arm("panda"),
    "iiwa": lambda: arm("iiwa"),
    "panda with other frames": lambda: serial_chain(with_random_link_frames(REAL_ARMS["panda"], 1)),
    "ur5 on a rail": lambda: serial_chain([slide(axis=X), *ur5_joints()]),
    "ur5 pointing": lambda: arm("ur5").robot.chain(task="pointing"),
    "4r": lambda: rk.load("spherical_shoulder_4r").chain(),
    "prr": lambda: rk.load("planar_prr").chain(task="x y"),
}


@cache
def chain_named(name):
    return MAKERS[name]()


def sweep_of(chain):
    return chain._solver._sweep


def assert_covers(chain, families, roots):
    """Each root is within a step of the evenly spaced samples of some family."""
    step = max(differences(chain, curve[0], curve[1]).item() for curve in families)
    distances = differences(chain, roots, np.vstack(families)).min(axis=1)
    assert distances.max() < 2 * step + 0.01, roots[distances.argmax()].tolist()


@pytest.mark.parametrize("name", SEVEN_JOINT_ARMS)
def test_ten_thousand_poses_have_a_row_near_the_configuration_that_gave_them(name):
    """Eight rows stand for a curve of up to about 25 rad, and q may be between two of them."""
    chain = arm(name)
    for q in random_configurations(chain, 10_000):
        rows = chain.ik(chain.fk(q)).q
        assert_valid(chain, rows, chain.fk(q))
        assert contains(chain, rows, q, 1.6), q.tolist()


@pytest.mark.parametrize("limited", [True, False])
@pytest.mark.parametrize("name", MAKERS)
def test_every_root_of_newtons_method_lies_on_a_swept_family(name, limited):
    chain, swept = chain_named(name), 0
    if not limited and not chain.kinematics.angular.all():
        limited = True  # Without its limits, a slide has no end to sweep to.
    for q in random_configurations(chain, 100):
        query = chain.query(chain.fk(q), None, not limited)
        swept += sweep_of(chain).rows(query) is not None
        families = chain.ik_family(chain.fk(q), samples=200, ignore_limits=not limited)
        assert_reach(chain, np.vstack(families), chain.fk(q), limited=limited)
        roots = query.roots_from(query.starts(60, bounded=True), bounded=True)
        assert_covers(chain, families, np.vstack([q, roots]))
    assert swept >= 90


@pytest.mark.parametrize("name", MAKERS)
def test_a_singular_target_is_either_swept_whole_or_left_to_the_search(name):
    chain, swept = chain_named(name), 0
    for q in mostly_round(chain, 300):
        query = chain.query(chain.fk(q), None)
        if segments := sweep_of(chain).segments(query):
            swept += 1
            roots = query.roots_from(query.starts(60, bounded=True), bounded=True)
            families = [segment.sample(200, ends=True) for segment in segments]
            assert_covers(chain, families, np.vstack([q, roots]))
    assert 50 < swept < 300


@pytest.mark.parametrize("name", ["panda", "iiwa", "4r"])
def test_the_families_are_as_long_as_those_that_are_traced(name):
    """The tracer can jump where two curves nearly meet, so a few targets may differ."""
    chain, alike = chain_named(name), 0
    for q in random_configurations(chain, 60):
        query = chain.query(chain.fk(q), None)
        traced = search(query, chain._solver.strategy).solutions.segments
        ours, theirs = (
            sorted(s.length for s in each) for each in (sweep_of(chain).segments(query), traced)
        )
        alike += len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=0.01, atol=0.02)
    assert alike >= 54


@pytest.mark.uncompiled
def test_each_family_has_rows_and_the_seed_leads_to_the_first():
    chain = chain_named("4r")
    q = random_configurations(chain, 1)[0]
    result = chain.ik(chain.fk(q), seed=q)
    assert contains(chain, result.q[:1], q)
    assert (result.freedom == 1).all()
    assert not result.complete
    assert_on_self_motion(chain, result, q)
    assert (np.diff(np.linalg.norm(result.q - q, axis=1)) >= 0).all()


def test_an_arm_whose_axes_are_off_by_rounding_is_left_to_the_search():
    chain = serial_chain([{**each, "rpy": np.round(each["rpy"], 6)} for each in REAL_ARMS["panda"]])
    assert sweep_of(chain) is None
    q = random_configurations(chain, 1)[0]
    assert_on_self_motion(chain, chain.ik(chain.fk(q)), q)


def test_refusals_are_left_to_the_search():
    chain = arm("panda")
    straight = chain.fk([0, 0.3, 0, -0.467, 0, 2.5, 0])
    straight[:3, 3] *= 1.5
    folded = chain.fk([0, 1.7, 0, -3.14, 0, 0.5, 0])
    assert chain.ik(straight).status == "unreachable"
    assert chain.ik(folded).status == "out_of_limits"
    assert chain.ik_family(straight) == chain.ik_family(folded) == []


def test_a_short_chain_has_no_family_at_a_target_that_it_cannot_reach():
    assert rk.load("planar_3r_y").chain(task="position").ik_family([9.0, 0, 0]) == []
