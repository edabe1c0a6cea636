"""The worked IK examples, and the cases that trip other tools."""

from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import robokin_ros as rk
from support.arms import X, Y, Z, arm, serial_chain, slide, tool, turn
from support.examples import chain_of, of_kind
from support.solutions import assert_same_rows, assert_valid, contains, differences, lies_on

pytestmark = pytest.mark.uncompiled

RR = [turn(), turn((0.4, 0, 0)), tool((0.3, 0, 0))]


def textbook_problem(entry):
    """The chain, target and rows of an entry, in our coordinates where the book's differ."""
    target, rows = entry["input"]["task"], np.array(entry["expected"]["solutions"])
    if entry["robot"] == "spherical_shoulder_4r":
        return chain_of(entry, lock={"joint3": target[3]}), target[:3], np.delete(rows, 2, axis=1)
    if entry["robot"] == "planar_3r_y":
        return chain_of(entry), [*target[:2], pi / 2 - target[2]], rows
    return chain_of(entry), target, rows


@pytest.mark.parametrize("entry", of_kind("ik"))
def test_worked_solutions(entry):
    chain, target, rows = textbook_problem(entry)
    expected = entry["expected"]
    tolerance = 1e-6 if expected["singular"] else 1e-9

    every = chain.ik(target, ignore_limits=True)
    assert_same_rows(chain, every.q, rows, tolerance)
    assert every.complete
    assert every.singular.tolist() == [expected["singular"]] * expected["count"]
    assert not every.freedom.any()

    admissible = [q for q, inside in zip(rows, expected["within_limits"], strict=True) if inside]
    result = chain.ik(target)
    assert_same_rows(chain, result.q, admissible, tolerance)
    assert result.status == (
        "solved" if admissible else "out_of_limits" if len(rows) else "unreachable"
    )


@pytest.mark.parametrize("entry", of_kind("family"))
def test_worked_self_motions(entry):
    chain, position = chain_of(entry, task="position"), entry["input"]["position"]
    result = chain.ik(position)
    assert len(result.q) >= 4
    assert (result.freedom == 1).all()
    assert_allclose(chain.coordinates(result.q), [position] * len(result.q), atol=1e-9)
    curves = chain.ik_family(position, samples=200)
    assert_allclose(chain.coordinates(np.vstack(curves)) - position, 0, atol=1e-9)
    for member in entry["expected"]["members"]:
        assert any(lies_on(chain, curve, member) for curve in curves)
    assert_allclose(chain.ik(position, seed=member).q[0], member, atol=1e-9)


@pytest.mark.parametrize("entry", of_kind("prr_y_range"))
def test_worked_ranges_of_height(entry):
    chain, angle = chain_of(entry), entry["input"]["alpha"]
    low, high = entry["expected"]["y_range"]
    heights = [low - 1e-4, low, (low + high) / 2, high, high + 1e-4]
    assert [len(chain.ik([0.3, y, angle]).q) for y in heights] == [0, 1, 2, 1, 0]


def test_both_elbows():
    chain = serial_chain(RR, task="x y")
    assert_same_rows(chain, chain.ik([0.544225, 0.370649]).q, [(0.3, 0.7), (0.8958, -0.7)], 1e-4)


@pytest.mark.parametrize(
    ("x", "distance", "closest"),
    [(0.8, 0.1, (0, 0)), (0.05, 0.05, (0, pi)), (0.701, 0.001, (0, 0))],
)
def test_unreachable_with_distance_and_closest_configuration(x, distance, closest):
    chain = serial_chain(RR, task="x y")
    result = chain.ik([x, 0])
    assert (result.status, result.q.shape) == ("unreachable", (0, 2))
    assert result.distance == pytest.approx(distance, abs=1e-9)
    assert f"{distance} m" in result.message
    assert contains(chain, result.closest, closest, 1e-4)


@pytest.mark.parametrize("x", [0.7, 0.7 + 1e-12, 0.7 + 5e-7])
def test_a_stretched_arm_has_one_singular_solution(x):
    result = serial_chain(RR, task="x y").ik([x, 0])
    assert_allclose(result.q, [[0, 0]], atol=1e-6)
    assert (result.singular.tolist(), result.freedom.tolist()) == ([True], [0])


def test_a_rounded_pose_fails_with_its_residual_and_solves_with_more_tolerance():
    chain, pose = serial_chain(RR), np.eye(4)
    pose[:3, :3] = Rotation.from_quat([0, 0, 0.479, 0.878]).as_matrix()
    pose[:3, 3] = 0.544, 0.371, 0
    result = chain.ik(pose, position_tolerance=1e-6)
    assert result.status == "unreachable"
    assert 0 < result.distance < 0.002
    assert f"{result.distance:.3g} m" in result.message
    assert "tolerance 1e-06 m" in result.message
    loose = chain.ik(pose, position_tolerance=0.002, orientation_tolerance=0.01)
    assert_allclose(loose.q, [[0.3, 0.7]], atol=0.01)


def test_an_arm_with_four_joints_names_the_orientation_as_the_cause():
    joints = [turn(), turn((0, 0, 0.2), Y), *[turn((0.3, 0, 0), Y)] * 2, tool((0.1, 0, 0))]
    chain = serial_chain(joints)
    pose = chain.fk([0, 0.5, 0.5, 0.5])
    assert contains(chain, chain.ik(pose).q, [0, 0.5, 0.5, 0.5], 1e-9)
    pose[1, 3] += 0.01
    result = chain.ik(pose)
    assert result.status == "unreachable"
    assert "orientation" in result.message
    assert "'position'" in result.message
    assert serial_chain(joints, task="position").ik(pose).status == "solved"


def test_a_prismatic_joint_is_never_wrapped():
    chain = serial_chain([slide(axis=X, limits=(0, 10)), tool((1, 0, 0))])
    for value in (5, 9):
        assert_allclose(chain.ik(chain.fk([value])).q, [[value]], atol=1e-9)


def test_of_angles_a_full_turn_apart_the_one_nearest_the_seed_is_given():
    chain = serial_chain([turn(axis=Z, degrees=360), tool((1, 0, 0))])
    assert_allclose(chain.ik(chain.fk([-0.3]), seed=[5.9]).q, [[2 * pi - 0.3]], atol=1e-9)
    assert_allclose(chain.ik(chain.fk([0.3]), seed=[5.9]).q, [[0.3]], atol=1e-9)


@pytest.mark.parametrize("bend", [0, 1e-7])
def test_ur5_with_a_straight_wrist_lists_the_seed_first_and_as_singular(bend):
    chain, q = arm("ur5"), np.array([0.3, -1, 1.2, 0.4, bend, 0.5])
    result = chain.ik(chain.fk(q), seed=q)
    assert_valid(chain, result.q, chain.fk(q))
    assert differences(chain, q, result.q[0]) < 1e-6
    assert result.singular[0]
    assert result.freedom[0] == (bend == 0)


def test_the_limit_message_names_joint_value_and_range():
    result = rk.load("planar_2r").chain().ik([1.6, -0.2])
    assert result.message == "joint2 would need 1.914 rad but is limited to [0, 1.571]"
    assert result.closest[1] == pytest.approx(pi / 2)
