"""IK among obstacles."""

import numpy as np
import pytest

pytest.importorskip("coal")
pytest.importorskip("pinocchio")

import robokin_ros as rk
from robokin_ros.collision import Scene, Sphere
from support.collisions import Judge, cell_config, clutter, random_rows


def test_the_rows_are_those_that_pinocchio_finds_free():
    robot = rk.load("elbow_6r", config=cell_config())
    scene, arm = Scene(robot, clutter(0, reach=1.2)), robot.chain()
    judge, poses, kinds = Judge(scene, arm), arm.fk(random_rows(arm, 200)), set()
    rows, counts = arm.ik_batch(poses, scene=scene)
    for pose, padded, count in zip(poses, rows, counts, strict=True):
        every, result = arm.ik(pose).q, arm.ik(pose, scene=scene)
        free = every[~judge.collides(every)]
        np.testing.assert_allclose(result.q, free, atol=1e-12)
        np.testing.assert_allclose(padded[:count], free, atol=1e-12)
        np.testing.assert_allclose(arm.ik_nearest(pose, scene=scene).q, free[:1], atol=1e-12)
        assert np.isnan(padded[count:]).all()
        assert result.status == ("solved" if len(free) else "in_collision")
        assert ("more collide" in result.message) == (0 < len(free) < len(every))
        kinds.add(np.sign(len(free)) + (len(free) == len(every)))
    assert kinds == {0, 1, 2}


@pytest.mark.uncompiled
def test_without_a_free_solution_it_says_which_link_hits_what():
    robot = rk.load("planar_2r")
    arm = robot.chain()
    scene = Scene(robot, {"ball": Sphere(0.01, xyz=arm.fk([0.3, 1])[:3, 3])}, padding=0.1)
    result = arm.ik(arm.fk([0.3, 1]), scene=scene)
    assert (result.status, result.q.shape, result.closest) == ("in_collision", (0, 2), None)
    assert "tool0 comes within the padding (0.1 m) of ball" in result.message
    assert arm.ik([9, 9], scene=scene).status == "unreachable"


def test_a_redundant_arm_slides_along_its_self_motion_until_it_is_free():
    robot = rk.load("planar_3r_y")
    arm, seed = robot.chain(task="x y"), np.array([0.3, 0.9, 0.8])
    target = arm.fk(seed)
    # A ball at the elbow of every sample leaves only what lies between them.
    values = (dict(zip(arm.joint_names, q, strict=True)) for q in arm.ik(target, seed).q)
    elbows = [robot.link_poses(each)["link2"][:3, 3] for each in values]
    balls = {f"ball{k}": Sphere(1e-3, xyz=xyz) for k, xyz in enumerate(elbows[:3])}
    scene = Scene(robot, balls)
    assert scene.collides(arm, seed)
    rows, counts = arm.ik_batch([target], seed, scene=scene)
    result = arm.ik(target, seed, scene=scene)
    dense = np.vstack(arm.ik_family(target, samples=2000, seed=seed))
    nearest = np.linalg.norm(dense[~Judge(scene, arm).collides(dense)] - seed, axis=1).min()
    for found in (result.q, arm.ik_nearest(target, seed, scene=scene).q, rows[0, : counts[0]]):
        assert not Judge(scene, arm).collides(found).any()
        assert np.abs(arm.coordinates(found) - arm.coordinates(seed)).max() < 1e-6
        assert np.linalg.norm(found[0] - seed) < nearest + 0.1
    assert result.freedom.all()
