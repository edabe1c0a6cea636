import numpy as np
import pytest
import yaml

import robokin_ros as rk
from robokin_ros.model.loader import builtin_names
from robokin_ros.view.framing import FIELD_OF_VIEW, frame_robot
from robokin_ros.view.rviz_layout import fitted_layout
from support.arms import arm_urdf, random_configurations, serial_urdf, slide, tool, turn, ur5_joints


@pytest.mark.parametrize("name", builtin_names())
def test_the_camera_sees_the_reach_of_each_built_in_and_little_else(name):
    robot = rk.load(name)
    chain, framing = robot.chain(), frame_robot(robot)
    rays = chain.fk(random_configurations(chain, 500, seed=1))[:, :3, 3] - framing.eye
    ahead = (framing.centre - framing.eye) / framing.distance
    angles = np.arccos(rays @ ahead / np.linalg.norm(rays, axis=1))
    assert 0.6 < angles.max() / (FIELD_OF_VIEW / 2) < 1.15


@pytest.mark.parametrize("offset", [0.35, -0.35])
def test_a_vertical_arm_is_seen_from_the_side_of_its_tip(offset):
    framing = frame_robot(rk.load("ppr", l4=offset))
    assert framing.eye[1] / offset > 1


def framing_of(joints):
    return frame_robot(rk.Robot.from_urdf(serial_urdf(joints)))


@pytest.mark.parametrize(
    ("mount", "place"),
    [
        ([tool((20, 5, 1))], (20, 5, 1)),
        ([slide(axis=(1, 0, 0), limits=(-8, 8))], (0, 0, 0)),
        ([slide(axis=axis, limits=(-1e3, 1e3)) for axis in [(1, 0, 0), (0, 1, 0)]], (0, 0, 0)),
    ],
    ids=["far from the world frame", "on a rail", "on a mobile base"],
)
def test_a_mounted_arm_is_as_large_in_the_picture_as_the_arm_alone(mount, place):
    alone, mounted = framing_of(ur5_joints()), framing_of([*mount, *ur5_joints()])
    assert mounted.distance == pytest.approx(alone.distance, rel=0.1)
    assert np.linalg.norm(mounted.centre - place - alone.centre) < 0.1


def test_the_stroke_of_a_lift_is_in_the_picture():
    alone, lifted = framing_of(ur5_joints()), framing_of([slide(limits=(0, 1)), *ur5_joints()])
    assert lifted.centre[2] - alone.centre[2] == pytest.approx(0.5, abs=0.15)


def test_the_foot_of_a_tall_robot_has_room_in_the_picture():
    robot = rk.Robot.from_urdf(serial_urdf([turn(), tool((0, 0, 1.0)), *ur5_joints()]))
    framing, layout = frame_robot(robot), yaml.safe_load(fitted_layout(robot))
    assert layout["Visualization Manager"]["Views"]["Current"]["Distance"] == framing.distance
    ahead = (framing.centre - framing.eye) / framing.distance
    rim = 0.25 * framing.eye * [1, 1, 0] / np.hypot(*framing.eye[:2]) - framing.eye
    assert np.arccos(rim @ ahead / np.linalg.norm(rim)) < FIELD_OF_VIEW / 2


@pytest.mark.parametrize(("pitch", "rise"), [(0.0, 0.2), (np.pi, 0.0)], ids=["stands", "hangs"])
def test_the_camera_looks_above_the_shoulder_of_an_arm_with_meshes_that_stands(pitch, rise):
    urdf = serial_urdf([tool(rpy=(0, pitch, 0)), *ur5_joints()])
    mesh = '<link name="l1"><visual><geometry><mesh filename="a.stl"/></geometry></visual></link>'
    plain, meshed = (
        frame_robot(rk.Robot.from_urdf(text, {"home": {"j2": -1.2}}))
        for text in (urdf, urdf.replace('<link name="l1"/>', mesh))
    )
    assert meshed.centre - plain.centre == pytest.approx([0, 0, rise], abs=0.03)


@pytest.mark.parametrize("degrees", [0, 90, 180, -90])
def test_an_arm_is_seen_from_its_side_whichever_way_it_points(degrees):
    heading = np.radians(degrees)
    framing = framing_of([tool(rpy=(0, 0, heading)), *ur5_joints()])
    assert abs(np.sin(framing.yaw - heading)) > 0.8


def test_the_layout_scales_with_the_robot():
    views = [
        yaml.safe_load(fitted_layout(rk.load("planar_2r", l1=size, l2=size)))[
            "Visualization Manager"
        ]
        for size in (0.05, 5.0)
    ]
    small, large = (view["Views"]["Current"]["Distance"] for view in views)
    assert large / small == pytest.approx(100, rel=0.01)


def test_the_fixed_frame_is_the_root_link_whatever_its_name():
    robot = rk.Robot.from_urdf(arm_urdf("ur5").replace('"l0"', '"a: b"'))
    manager = yaml.safe_load(fitted_layout(robot))["Visualization Manager"]
    assert manager["Global Options"]["Fixed Frame"] == "a: b"
