"""`plan` with a scene refuses whatever collides, anywhere on its way."""

import numpy as np
import pytest

pytest.importorskip("coal")
pytest.importorskip("pinocchio")

import robokin_ros as rk
from robokin_ros.collision import Box, Scene, Sphere
from robokin_ros.trajectory import PlanningError, Waypoint, plan, plan_branches
from support.collisions import BEFORE, BEYOND, Judge, cell_config, clutter, random_rows, two_links
from support.mesh_arm import mesh_arm, slider

CELL = rk.load("elbow_6r", config=cell_config())
SPECK = '<geometry><sphere radius="1e-4"/></geometry>'


def refusal(*arguments, **options):
    with pytest.raises(PlanningError) as error:
        plan(*arguments, **options)
    assert error.value.status == "in_collision"
    return str(error.value)


@pytest.mark.uncompiled
def test_a_speck_does_not_slip_through_a_thin_wall_but_passes_close_by():
    robot = slider(SPECK)
    arm, wall = robot.chain(), Box((1e-5, 1, 1), xyz=(1.2345, 0, 0))
    message = refusal(arm, [4.0], start=[-4.0], scene=Scene(robot, {"foil": wall}))
    motion = plan(arm, [4.0], start=[-4.0])
    time = float(message.split(" at ")[1].split()[0])
    assert "cart hits foil" in message
    assert motion.sample(time).positions[0] == pytest.approx(1.2345, abs=0.01)
    beside = Scene(robot, {"foil": Box((1e-5, 1, 1), xyz=(1.2345, 0.5002, 0))})
    assert plan(arm, [4.0], start=[-4.0], scene=beside).duration == motion.duration


@pytest.mark.parametrize("name", ["mesh_arm", "elbow_6r", "spherical_rrp", "two_arm"])
def test_a_motion_is_refused_exactly_when_dense_samples_collide(name, tmp_path):
    robot = mesh_arm(tmp_path) if name == "mesh_arm" else rk.load(name)
    arm = robot.chain(group="left") if name == "two_arm" else robot.chain()
    scene = Scene(robot, clutter(2, count=6, reach=0.7 * arm.kinematics.size))
    judge, rows = Judge(scene, arm), random_rows(arm, 600)
    rows, verdicts = rows[~scene.collides(arm, rows)][:90], []
    for k, (start, *ends) in enumerate(rows.reshape(30, 3, -1)):
        options = {"start": start, "profile": ("quintic", "trapezoid", "optimal")[k % 3]}
        ends = ends[: 1 + k % 2]
        try:
            verdicts.append(bool(plan(arm, ends, scene=scene, **options)))
        except PlanningError as error:
            assert error.status == "in_collision"
            verdicts.append(False)
        assert verdicts[-1] == judge.is_free(plan(arm, ends, **options), step=0.004)
    assert set(verdicts) == {True, False}


def test_mimic_joints_count_in_how_far_a_link_moves():
    limit = '<limit lower="-9" upper="9" effort="1" velocity="1"/><axis xyz="0 0 1"/>'
    robot = rk.Robot.from_urdf(
        '<robot name="geared"><link name="a"/><link name="b"/><link name="c"><collision>'
        f'<origin xyz="1 0 0"/>{SPECK}</collision></link>'
        f'<joint name="slow" type="revolute"><parent link="a"/><child link="b"/>{limit}</joint>'
        f'<joint name="fast" type="revolute"><parent link="b"/><child link="c"/>{limit}'
        '<mimic joint="slow" multiplier="-41"/></joint></robot>'
    )
    scene = Scene(robot, {"pin": Sphere(1e-3, xyz=(np.cos(0.3), -np.sin(0.3), 0))})
    assert "c hits pin" in refusal(robot.chain(), [0.1], scene=scene)


def test_a_refusal_names_the_start_the_waypoint_or_the_way():
    arm, scene, middle = CELL.chain(), Scene(CELL), (BEFORE + BEYOND) / 2
    for path in ("joint", "free"):
        options = {"scene": scene, "path": path}
        assert refusal(arm, [BEYOND], start=middle, **options).startswith("the start is in coll")
        assert refusal(arm, [BEFORE, middle], **options).startswith("waypoint 2 is in collision")
        buried = Waypoint(target=[0.7, 0, 0.8, 0, 0, 0])
        assert "in the nearest, link" in refusal(arm, buried, **options)
    message = refusal(arm, [BEFORE * 0.9, BEYOND], profile="trapezoid", scene=scene)
    assert message.startswith("towards waypoint 2, ") and "hits post" in message
    assert "hits post" in refusal(arm, Waypoint(target=arm.fk(BEYOND)), path="line", scene=scene)
    assert plan(arm, [BEYOND]).duration  # Without a scene, nothing is checked.


def test_targets_take_the_free_branch():
    robot = two_links()
    arm, up = robot.chain(), np.array([0.2, 0.8])
    here, there = (Waypoint(target=arm.coordinates(up) * share) for share in (1, 0.98))
    elbow = robot.link_poses(dict(zip(arm.joint_names, up, strict=True)))["link2"][:3, 3]
    scene = Scene(robot, {"ball": Sphere(0.05, xyz=elbow)})
    assert len(plan_branches(arm, there, start=here)) == 2
    (only,) = plan_branches(arm, there, start=here, scene=scene)
    assert only.sample(0.0).positions[1] == pytest.approx(-0.8)
    motion = plan(arm, here, start=[1.0, 0.3], scene=scene)
    assert motion.sample(motion.duration).positions[1] == pytest.approx(-0.8)


def test_a_blend_shrinks_to_stay_clear():
    robot = two_links()
    arm, points = robot.chain(), [[1.5, -0.3], [1.5, 0.4], [0.9, 0.4]]
    start, *corners = (Waypoint(target=point) for point in points)
    options = {"start": start, "path": "line", "profile": "trapezoid"}
    wide = plan(arm, corners, blend=0.3, **options)
    inside = wide.sample_tool(wide.waypoint_times[0]).poses[:3, 3] + [0, 0, 1]
    pin = Sphere(0.005, xyz=(0, 0, 1), link="tool0")
    scene = Scene(robot, {"pin": pin, "peg": Sphere(0.005, xyz=inside)})
    narrow = plan(arm, corners, blend=0.3, scene=scene, **options)
    assert Judge(scene, arm).is_free(narrow) and not Judge(scene, arm).is_free(wide)
    assert wide.duration < narrow.duration < plan(arm, corners, **options).duration
