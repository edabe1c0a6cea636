"""Which pairs a scene checks."""

import numpy as np
import pytest

pytest.importorskip("coal")

import robokin_ros as rk
from robokin_ros.collision import Box, Scene, Sphere
from support.collisions import checked_pairs
from support.mesh_arm import slider
from support.shipped import SHIPPED, frame

FOLDED = [0.0, 0.0, np.pi]  # The planar_3r_y's third link lies on its second.


def pairs(*names):
    return {frozenset(pair.split()) for pair in names}


def with_balls(name, radii, config=None):
    text = (SHIPPED / f"{name}.urdf").read_text()
    for link, radius in radii.items():
        ball = f'<collision><geometry><sphere radius="{radius}"/></geometry></collision>'
        assert f'<link name="{link}"/>' in text
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{ball}</link>')
    return rk.Robot.from_urdf(text, config)


def test_adjacent_links_are_allowed_also_across_one_without_a_shape():
    robot = with_balls("gripper_leaves", dict.fromkeys(("base", "l1", "l3", "l5"), 0.01))
    assert checked_pairs(Scene(robot)) == pairs("base l3", "base l5", "l1 l5")


def test_links_that_always_touch_are_allowed():
    robot = with_balls("gripper_leaves", {"base": 0.2, "l1": 0.01, "l2": 0.01, "l5": 0.01})
    assert checked_pairs(Scene(robot)) == pairs("base l5", "l1 l5")


@pytest.mark.parametrize(("length", "is_checked"), [(5.0, True), (8.5, False)])
def test_a_pair_that_touches_at_home_is_allowed_only_if_it_nearly_always_does(length, is_checked):
    robot = slider('<geometry><sphere radius="0.01"/></geometry>')
    sleeve = f'<collision><geometry><box size="{length} 1 1"/></geometry></collision>'
    mount = frame("rail", "sleeve", "0 0 0").replace('"sleeve"/>', f'"sleeve">{sleeve}</link>', 1)
    robot = rk.Robot.from_urdf(robot.urdf.replace("</robot>", f"{mount}</robot>"))
    assert Scene(robot).collides(robot.chain(tip="cart"), "home") == is_checked


def test_fingers_may_touch_each_other_and_what_they_hold():
    robot = with_balls("gripper_leaves", {"l1": 0.01, "left_finger": 0.01, "right_finger": 0.01})
    scene = Scene(robot, {"egg": Sphere(0.001, link="hand_tcp")})
    assert checked_pairs(scene) == pairs("l1 egg")


@pytest.mark.parametrize(
    ("entries", "checked"),
    [
        ("", pairs("base l3")),
        ('<disable_collisions link1="l3" link2="base"/>', pairs("base l1", "l1 l3")),
        (
            '<disable_default_collisions link="l1"/><enable_collisions link1="l1" link2="l3"/>'
            '<disable_collisions link1="l1" link2="absent"/>',
            pairs("base l3", "l1 l3"),
        ),
    ],
)
def test_the_list_of_an_srdf_counts(entries, checked):
    config = {"srdf": f'<robot name="r">{entries}</robot>'}
    robot = with_balls("gripper_leaves", dict.fromkeys(("base", "l1", "l3"), 0.01), config)
    assert checked_pairs(Scene(robot)) == checked


def test_the_base_may_stand_in_the_table_but_no_moving_link():
    robot = rk.load("elbow_6r")
    scene, arm = Scene(robot, {"table": Box((3, 3, 0.1))}, padding=0.02), robot.chain()
    assert not scene.collides(arm, "ready")
    assert ("link4", "table") in scene.contacts(arm, [0, 2, 0, 0, 0, 0])


def test_self_collision_can_be_switched_off_or_allowed():
    robot = rk.load("planar_3r_y")
    arm = robot.chain()
    contacts = Scene(robot).contacts(arm, FOLDED)
    assert ("link2", "tool0") in contacts
    assert not Scene(robot, allowed=contacts).collides(arm, FOLDED)
    off = Scene(robot, self_collision=False)
    assert not off.collides(arm, FOLDED) and off.clearance(arm, FOLDED) == (np.inf, None)


def test_an_attached_shape_moves_with_its_link_and_hits_the_arm_and_the_obstacles():
    robot = rk.load("planar_2r")
    arm, lance = robot.chain(), Box((3, 0.02, 0.02), xyz=(1.5, 0, 0), link="tool0")
    wall = Box((0.1, 9, 9), xyz=arm.fk([0, 0])[:3, 3] + [2, 0, 0])
    scene = Scene(robot, {"lance": lance, "wall": wall}, self_collision=False)
    assert scene.contacts(arm, [0, 0]) == [("lance", "wall")]
    assert not scene.collides(arm, [np.pi / 2, 0])
    assert ("link1", "lance") in scene.contacts(arm, [np.pi / 2, np.pi])


def test_ready_is_free_of_the_robot_itself_and_of_the_obstacles_of_its_config():
    plain = rk.load("elbow_6r")
    lamp = {"radius": 0.2, "xyz": plain.chain().fk("ready")[:3, 3].tolist()}
    robot = rk.load("elbow_6r", config={"collisions": {"obstacles": {"lamp": lamp}}})
    scene, arm = Scene(robot), robot.chain()
    assert scene.collides(arm, [plain.ready, robot.ready, arm.ready]).tolist() == [1, 0, 0]
    assert np.linalg.cond(arm.jacobian("ready")) < 30

    radii = {"base": 0.01, "l1": 0.01, "l6": 0.01}
    before = with_balls("gripper_leaves", radii)
    reach = np.linalg.norm(before.chain(tip="l6").fk("ready")[:3, 3])
    after = with_balls("gripper_leaves", radii | {"base": reach})
    scene, arm = Scene(after), after.chain(tip="l6")
    assert scene.collides(arm, before.chain(tip="l6").ready) and not scene.collides(arm, "ready")
