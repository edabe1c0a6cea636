import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.geometry.transforms import axis_angle_to_matrix, rigid
from robokin_ros.view.target import Target
from support.shipped import shipped


def target_of(robot, task=None):
    chain = rk.load(robot).chain(task=task)
    return Target.at_tip(chain, chain.home), chain


@pytest.mark.parametrize(
    ("robot", "task", "rotation_axes"),
    [
        ("planar_2r", "y x", ()),
        ("scara", "x y z yaw", (2,)),
        ("ppr", "pitch x z", (1,)),
        ("elbow_6r", "pointing", (0, 1)),
        ("elbow_6r", "pose", (0, 1, 2)),
    ],
)
def test_the_target_starts_at_the_tip_and_has_a_ring_for_each_angle(robot, task, rotation_axes):
    target, chain = target_of(robot, task)
    assert_allclose(target.coordinates, chain.coordinates(chain.home), atol=1e-12)
    assert_allclose(target.pose[:3, 3], chain.fk(chain.home)[:3, 3], atol=1e-12)
    assert target.rotation_axes == rotation_axes


def test_a_drag_out_of_the_task_is_ignored():
    target, _ = target_of("planar_2r")
    dragged = target.dragged_to(rigid(axis_angle_to_matrix([1, 2, 3], 1.0), [0.1, 0.2, 5.0]))
    assert_allclose(dragged.pose, rigid(position=[0.1, 0.2, target.pose[2, 3]]))


@pytest.mark.parametrize("robot", ["scara", "ppr", "planar_3r_y"])
def test_turning_the_ring_adds_to_the_angle_however_the_tool_is_mounted(robot):
    target, _ = target_of(robot)
    turn = rigid(axis_angle_to_matrix(np.eye(3)[target.rotation_axes[0]], 0.3))
    change = target.dragged_to(target.pose @ turn).coordinates - target.coordinates
    assert_allclose(change[-1], 0.3)
    assert_allclose(change[:-1], 0.0, atol=1e-12)


def test_the_rings_of_a_pointing_target_stay_where_they_were_dragged():
    target, _ = target_of("elbow_6r", "pointing")
    pose = rigid(axis_angle_to_matrix([1, 2, 3], 1.0), [0.1, 0.2, 0.3])
    dragged = target.dragged_to(pose)
    assert_allclose(dragged.pose, pose)
    assert_allclose(dragged.coordinates[3:], pose[:3, 2])


def test_a_target_in_an_arms_plane_keeps_its_angles_when_it_is_pushed_aside():
    chain = shipped("five_axis").chain(task="x y z roll pitch")
    target = Target.at_tip(chain, np.array([0.2, 0.3, 0.1, 0.4, 0.5]))
    aside = target.dragged_to(rigid(position=[0, 0.3, 0]) @ target.pose)
    assert_allclose(aside.coordinates - target.coordinates, [0, 0.3, 0, 0, 0], atol=1e-9)
    rolled = aside.dragged_to(aside.pose @ rigid(axis_angle_to_matrix([1, 0, 0], 0.2)))
    assert_allclose(rolled.coordinates - aside.coordinates, [0, 0, 0, 0.2, 0], atol=1e-9)
    assert target.rotation_axes == (0, 1)
