import time
from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.errors import InputError
from robokin_ros.model.loader import builtin_names
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.view.drawing import Lines, Surface
from robokin_ros.view.framing import FIELD_OF_VIEW
from robokin_ros.view.ghosts import moved_links
from robokin_ros.view.scene import Scene
from support.arms import random_configurations, serial_chain, tool, turn, ur5_joints
from support.processes import wait_until


def planar_scene(elbow=None):
    joints = [turn(), turn((0.4, 0, 0), degrees=elbow), tool((0.3, 0, 0))]
    return Scene(serial_chain(joints, task="x y"))


def aim(scene, *coordinates):
    scene.set_target(scene.target.with_coordinates(np.array(coordinates)))
    return scene.layers()


def drive(scene, joints):
    scene.set_joints(dict(zip(scene.chain.joint_names, joints, strict=True)))
    return scene.layers()


def tips(layer):
    """The poses of the last link of each ghost."""
    return layer[-1].poses


def count(layer):
    return sum(len(item.poses) for item in layer)


def points_of(layer):
    return np.concatenate([i.figure.segments for i in layer if isinstance(i.figure, Lines)])


@pytest.mark.parametrize("name", builtin_names())
def test_the_chosen_ghost_of_each_built_in_reaches_the_target(name):
    chain = rk.load(name).chain()
    scene = Scene(chain)
    for joints in random_configurations(chain, 3):
        layers = aim(scene, *chain.coordinates(joints))
        (tip,) = tips(layers["chosen_solution"])
        assert_allclose(
            chain.kinematics.task.coordinates(tip), chain.coordinates(joints), atol=1e-6
        )
        assert layers["reason"] == ()


def test_each_solution_has_a_ghost():
    scene = planar_scene()
    layers = aim(scene, 0.544225, 0.370649)
    elbows = [layers[name][1].poses[0, :2, 3] for name in ("chosen_solution", "solutions")]
    assert_allclose([np.arctan2(y, x) for x, y in elbows], [0.3, 0.8958], atol=1e-4)
    assert scene.solutions.summary == "2 solutions"
    assert count(layers["beyond_limits"]) == count(layers["closest"]) == 0


def test_a_solution_beyond_a_limit_has_another_colour():
    scene = planar_scene(elbow=(0, 90))
    layers = aim(scene, 0.544225, 0.370649)
    assert_allclose(scene.solutions.beyond, [[0.8958, -0.7]], atol=1e-4)
    assert_allclose(tips(layers["beyond_limits"])[:, :2, 3], [[0.544225, 0.370649]])
    assert layers["beyond_limits"][0].colour != layers["solutions"][0].colour
    assert scene.solutions.summary == "1 solution, and 1 beyond the limits"


def test_a_solution_a_full_turn_from_the_seed_is_not_beyond_the_limits():
    scene = planar_scene(elbow=(0, 350))
    aim(scene, 0.544225, 0.370649)
    assert_allclose(sorted(scene.solutions.within[:, 1]), [0.7, 2 * pi - 0.7], atol=1e-4)
    assert len(scene.solutions.beyond) == 0


def test_an_unreachable_target_shows_the_reason_and_the_closest_arm():
    scene = planar_scene()
    layers = aim(scene, 0.0, 0.8)
    (label,) = layers["reason"]
    assert label.figure.text.split() == scene.chain.ik([0.0, 0.8]).message.split()
    assert_allclose(tips(layers["closest"])[:, :2, 3], [[0.0, 0.7]], atol=1e-5)
    assert scene.goal is None


def in_picture(framing, points):
    """Where a square picture has the points: x to the right and y up, each from -1 to 1."""
    ahead = (framing.centre - framing.eye) / framing.distance
    right = np.cross(ahead, [0, 0, 1]) / np.hypot(*ahead[:2])
    rays = np.atleast_2d(points) - framing.eye
    across = rays @ np.column_stack([right, np.cross(right, ahead)])
    return across / (rays @ ahead)[:, None] / np.tan(FIELD_OF_VIEW / 2)


@pytest.mark.parametrize("direction", [(0.6, -0.8, 0), (-0.6, 0.8, 0), (0, 0, 1), (0, 0, -1)])
@pytest.mark.parametrize("joints", [(0, -1.2, 1.5, -1.9, -1.6, 0), (0, -pi / 2, 0, -pi / 2, 0, 0)])
def test_the_reason_stays_in_the_picture_and_off_the_arm_and_the_target(direction, joints):
    scene = Scene(serial_chain(ur5_joints(), task="position"))
    drive(scene, joints)
    target = scene.framing.centre + 1.05 * scene.size * np.array(direction)
    layers = aim(scene, *target)
    places = [item.poses[0, :3, 3] for item in layers["reason"] + layers["robot"]]
    text, *others = in_picture(scene.framing, [*places, target])
    assert np.abs(text).max() < 0.85
    assert np.linalg.norm(text - others, axis=1).min() > 0.2


def test_the_reason_stands_above_the_links_when_the_target_is_among_them():
    scene = Scene(serial_chain(ur5_joints(), task="position"))
    drive(scene, [0, -1.2, 1.5, -1.9, -1.6, 0])
    layers = aim(scene, 0.0, 0.0, 0.1)
    links = in_picture(scene.framing, [item.poses[0, :3, 3] for item in layers["robot"]])
    (text,) = in_picture(scene.framing, layers["reason"][0].poses[0, :3, 3])
    assert 0.2 < text[1] - links[:, 1].max() < 0.4


@pytest.mark.parametrize("offset", [0.35, -0.35])
def test_a_flat_workspace_faces_the_camera(offset):
    scene = Scene(rk.load("ppr", l4=offset).chain())
    wait_until(lambda: scene.layers().get("workspace"))
    (tint,) = (i.figure for i in scene.layers()["workspace"] if isinstance(i.figure, Surface))
    a, b, c = tint.vertices[tint.faces].transpose(1, 0, 2)
    assert np.cross(b - a, c - a).sum(axis=0) @ (scene.framing.eye - a[0]) > 0


def test_a_target_that_only_the_limits_forbid_names_the_joint():
    scene = planar_scene(elbow=(0, 30))
    layers = aim(scene, 0.3, 0.3)
    assert scene.chain.joint_names[1] in layers["reason"][0].figure.text
    assert len(tips(layers["beyond_limits"])) == 2


def test_the_chosen_branch_is_kept_while_the_target_circles_the_base():
    scene = planar_scene()
    aim(scene, 0.5, 0.1)
    scene.choose(1)
    elbow = scene.goal[1]
    for angle in np.linspace(0.2, 7.0, 40):
        aim(scene, 0.5 * np.cos(angle), 0.5 * np.sin(angle))
        assert scene.goal[1] * elbow > 0


def test_a_given_solution_of_a_redundant_arm_is_the_goal():
    scene = Scene(rk.load("spherical_shoulder_4r").chain())
    joints = scene.chain.home + 0.1
    scene.set_solution(joints)
    assert_allclose(scene.goal, joints, atol=1e-6)
    assert "Infinitely many" in scene.solutions.summary


def test_no_ghost_is_drawn_where_the_robot_stands():
    scene = planar_scene()
    assert count(aim(scene, 0.3, 0.4)["chosen_solution"]) == 3
    assert count(drive(scene, scene.goal + 1e-4)["chosen_solution"]) == 0


def test_layers_that_did_not_change_are_the_same_objects():
    scene = planar_scene()
    before = aim(scene, 0.3, 0.4)
    moved = drive(scene, [-1.0, 0.2])
    assert moved["solutions"] is before["solutions"]
    assert moved["robot"] is not before["robot"]
    assert aim(scene, 0.3, 0.5)["robot"] is moved["robot"]


def test_the_other_arm_gets_no_ghost():
    links = moved_links(rk.load("two_arm").chain())
    assert "right_tool0" in links
    assert not [link for link in links if link.startswith("left")]


def test_a_chain_between_two_hands_follows_its_moving_base():
    robot = rk.load("two_arm")
    scene = Scene(robot.chain(group="relative"))
    aim(scene, *scene.chain.coordinates(scene.chain.home + 0.2))
    scene.set_joints({"torso": 0.3})
    layers = scene.layers()
    hand = robot.link_poses(scene.joints)["right_tool0"]
    (target,) = layers["target"][0].poses
    assert_allclose(target, hand @ scene.target.pose, atol=1e-12)
    ends = [item.poses[0, :3, 3] for item in layers["chosen_solution"] if len(item.poses)]
    assert np.linalg.norm(ends - target[:3, 3], axis=1).min() < 1e-6


def test_the_planned_path_and_the_trace_follow_the_tip():
    scene = planar_scene()
    states = np.zeros((3, 2, 1))
    states[0, 1] = pi / 2
    scene.show_plan(scene.chain.joint_names[:1], Spline.through(np.array([0.0, 2.0]), states))
    for angle in np.linspace(0, 1, 20):
        layers = drive(scene, [angle, 0.0])
    for name, end in (("planned_path", pi / 2), ("trace", 1.0)):
        points = points_of(layers[name])
        assert_allclose(np.linalg.norm(points, axis=2), 0.7)
        assert_allclose(points[-1, 1, :2], [0.7 * np.cos(end), 0.7 * np.sin(end)], atol=1e-9)


def test_the_workspace_arrives_later():
    scene = planar_scene()
    layer = wait_until(lambda: scene.layers().get("workspace"), step=lambda: time.sleep(0.05))
    radii = np.linalg.norm(points_of(layer), axis=2)
    assert_allclose([radii.min(), radii.max()], [0.1, 0.7], atol=5e-3)


def test_the_dh_frames_stand_on_the_joints():
    axes, *labels = drive(planar_scene(), [pi / 2, -pi / 2])["dh_frames"]
    assert_allclose(axes.poses[:, :2, 3], [[0, 0], [0, 0.4], [0.3, 0.4]], atol=1e-12)
    assert [label.figure.text for label in labels] == ["z0", "z1", "z2"]


def test_an_absurd_joint_value_is_refused_and_changes_nothing():
    scene = planar_scene()
    with pytest.raises(InputError, match="too far"):
        drive(scene, [1e300, 0.0])
    assert_allclose(scene.q, 0.0)
