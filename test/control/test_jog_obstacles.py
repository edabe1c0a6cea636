"""Jogs among obstacles, judged by Pinocchio."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("coal")
pytest.importorskip("pinocchio")

import robokin_ros as rk
from robokin_ros.collision import Box, Scene
from support.collisions import BEFORE, Judge, cell_config, clutter, random_rows
from support.jogging import Pendant
from support.mesh_arm import mesh_arm

CELL = rk.load("elbow_6r", config=cell_config())
DOWN = np.array([0, 0, -1.0, 0, 0, 0])


def assert_free(pendant, scene):
    pendant.let_go()
    pendant.assert_within_limits()
    assert not Judge(scene, pendant.chain).collides(pendant.commanded()[1]).any()


@pytest.mark.parametrize("speed", [0.3, 100.0])
def test_a_joint_stops_just_short_of_the_post_and_can_leave(speed):
    arm, scene = CELL.chain(), Scene(CELL)
    pendant = Pendant(arm, BEFORE)
    towards = replace(pendant.joints(speed * np.eye(6)[0]), scene=scene)
    pendant.run(4.0, towards)
    assert not pendant.qd.any() and "has reached post" in pendant.machine.jogger.reason
    assert 0.001 < scene.clearance(arm, pendant.q).distance < 0.01
    speeds = pendant.commanded()[2][:, 0]
    assert (np.diff(speeds[speeds.argmax() :]) < 1e-6).all()  # It slows down without a stutter.
    stopped = pendant.q
    pendant.run(0.5, replace(towards, velocity=-towards.velocity))
    assert pendant.q[0] < stopped[0] - 0.05
    assert_free(pendant, scene)


def test_the_tip_stays_on_its_line_and_stops_at_the_padding():
    arm, scene = CELL.chain(), Scene(CELL, padding=0.03, self_collision=False)
    pendant = Pendant(arm, BEFORE)
    pendant.run(4.0, replace(pendant.twist(0.5 * DOWN), scene=scene))
    assert_free(pendant, scene)
    assert 0.03 < scene.clearance(arm, pendant.q).distance < 0.04
    assert np.ptp(arm.fk(pendant.commanded()[1])[:, :2, 3], axis=0).max() < 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_no_sequence_of_inputs_hits_anything(seed):
    arm, random = CELL.chain(), np.random.default_rng(seed)
    scene = Scene(CELL, clutter(seed, count=12, reach=1.2))
    pendant = Pendant(arm, next(q for q in random_rows(arm, 99) if not scene.collides(arm, q)))
    for _ in range(40):
        make = pendant.twist if random.random() < 0.4 else pendant.joints
        wanted = make(random.normal(0, 3, 6) * (random.random(6) < 0.6))
        pendant.run(random.uniform(0.1, 1.0), replace(wanted, scene=scene))
    assert_free(pendant, scene)
    assert any("thing" in reason or "table" in reason for reason in pendant.reasons)


@pytest.mark.parametrize("has_meshes", [False, True])
@pytest.mark.parametrize(("depth", "padding"), [(0.01, 0.0), (-0.01, 0.02)])
def test_an_arm_that_collides_may_only_back_out(has_meshes, depth, padding, tmp_path):
    robot = mesh_arm(tmp_path) if has_meshes else CELL
    arm, far = robot.chain(), Box((9, 9, 1), xyz=(0, 0, 5.5))
    start = np.array([0, 0.1, -1.2, 0, 0.3, 0])
    only = dict.fromkeys(robot.config.collisions.obstacles)
    top = 5 - Scene(robot, only | {"roof": far}, self_collision=False).clearance(arm, start)[0]
    roof = replace(far, xyz=(0, 0, top - depth + 0.5))
    scene, pendant = Scene(robot, only | {"roof": roof}, padding=padding), Pendant(arm, start)
    pendant.run(0.5, replace(pendant.twist(-0.1 * DOWN), scene=scene))
    assert np.array_equal(pendant.q, start) and "jog away" in pendant.machine.jogger.reason
    pendant.run(3.0, replace(pendant.twist(0.1 * DOWN), scene=scene))
    assert not scene.collides(arm, pendant.q)
    assert any("moves slowly" in reason for reason in pendant.reasons)
