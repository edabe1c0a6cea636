"""What the viewers show of obstacles and collisions."""

import numpy as np
import pytest

pytest.importorskip("coal")

from robokin_ros.collision import Mesh, Sphere
from robokin_ros.collision.policy import Policy
from robokin_ros.model.config.collisions import Collisions
from robokin_ros.view import palette
from robokin_ros.view.obstacles import Obstacles
from robokin_ros.view.scene import Scene
from support.collisions import two_links
from support.mesh_arm import cube

ROBOT = two_links()
UP = {"joint1": 0.2, "joint2": 0.8}


def view_of(obstacles):
    view, settings = Scene(ROBOT.chain()), Collisions(None, 0.0, frozenset(), obstacles)
    view.set_obstacles(Obstacles(Policy(ROBOT, settings, None, pytest.fail)))
    return view


def test_a_colliding_solution_is_marked_and_cannot_be_chosen():
    view = view_of({"ball": Sphere(0.05, xyz=ROBOT.link_poses(UP)["link2"][:3, 3])})
    view.set_solution(np.array(list(UP.values())))
    assert view.solutions.summary == "1 solution, 1 in collision"
    assert view.goal[1] == pytest.approx(-0.8)
    marked = [item for item in view.layers()["in_collision"] if len(item.poses)]
    assert marked and {item.colour for item in marked} == {palette.IN_COLLISION}


def test_links_and_obstacles_are_red_while_they_collide():
    middle = (ROBOT.link_poses(UP)["link2"] + ROBOT.link_poses(UP)["tool0"])[:3, 3] / 2
    held = Sphere(0.01, xyz=(0.2, 0, 0), link="tool0")
    view = view_of({"crate": Mesh(**cube(0.1), xyz=middle), "held": held})
    view.set_joints({"joint1": -1.0})
    before = view.layers()
    assert {item.colour for item in before["robot"]} == {None}
    np.testing.assert_allclose(before["obstacles"][0].figure.vertices.mean(axis=0), middle)
    view.set_joints({"joint1": -1.1})
    assert view.layers()["obstacles"][0] is before["obstacles"][0]
    view.set_joints(UP)
    crate, carried = view.layers()["obstacles"]
    assert (crate.colour, carried.colour) == (palette.COLLIDING_OBSTACLE, palette.OBSTACLE)
    np.testing.assert_allclose(carried.poses[0], ROBOT.link_poses(UP)["tool0"])
    (red,) = (item for item in view.layers()["robot"] if item.colour == palette.COLLIDING_LINK)
    np.testing.assert_allclose(red.poses[0], ROBOT.link_poses(UP)["link2"])
