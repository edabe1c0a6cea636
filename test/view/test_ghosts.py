import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.view.scene import Scene
from support.arms import arm_urdf

BENT = np.array([0.3, -1.2, 1.5, -1.9, -1.6, 0.2])
FINGER = """<link name="finger"/><joint name="grip" type="fixed">
<parent link="l6"/><child link="finger"/><origin xyz="0.3 0 0"/></joint></robot>"""


def scene_of(geometry, folder):
    """A UR5 with a finger, whose links all have one shape but for a bare frame in its wrist."""
    urdf = arm_urdf("ur5").replace("</robot>", FINGER)
    for link in ("l0", "l1", "l2", "l3", "l4", "l6", "finger"):
        visual = f"<visual><geometry>{geometry}</geometry></visual>"
        urdf = urdf.replace(f'<link name="{link}"/>', f'<link name="{link}">{visual}</link>')
    scene = Scene(rk.Robot.from_urdf(urdf).chain(tip="l7"), folder)
    scene.set_solution(BENT)
    return scene


@pytest.fixture
def mesh_scene(tmp_path):
    (tmp_path / "link.stl").touch()
    return scene_of('<mesh filename="link.stl"/>', tmp_path)


def shapes_of(layer):
    return [
        (shape, pose @ shape.origin)
        for item in layer
        for pose in item.poses
        for shape in item.figure.shapes
    ]


def test_an_arm_with_meshes_has_one_faint_copy_of_them_and_thin_sticks(mesh_scene):
    layers = mesh_scene.layers()
    assert [shape.shape for shape, _ in shapes_of(layers["chosen_solution"])] == ["mesh"] * 6
    assert max(item.colour[3] for item in layers["chosen_solution"]) <= 0.3
    sticks = [shape for shape, _ in shapes_of(layers["solutions"])]
    assert {shape.shape for shape in sticks} == {"cylinder"}
    assert max(shape.size[0] for shape in sticks) < 0.015  # A UR5's own tubes have 0.04 m.


def test_the_sticks_join_the_joints_of_every_other_solution_and_leave_out_the_finger(mesh_scene):
    chain, others = mesh_scene.chain, np.delete(mesh_scene.solutions.within, mesh_scene.chosen, 0)
    assert len(others) == 7
    middles = np.array([pose[:3, 3] for _, pose in shapes_of(mesh_scene.layers()["solutions"])])

    def has_stick(joints, first, second):
        poses = chain.robot.link_poses(dict(zip(chain.joint_names, joints, strict=True)))
        middle = (poses[first][:3, 3] + poses[second][:3, 3]) / 2
        return np.linalg.norm(middles - middle, axis=1).min() < 1e-6

    # Nearer the base, a link that another solution shares with the chosen one is not drawn again.
    flipped = [row for row in others if abs(row[0] - BENT[0]) > 0.1]
    assert len(flipped) == 4
    for row in flipped:
        assert all(has_stick(row, f"l{link}", f"l{link + 1}") for link in range(1, 6))
        assert not has_stick(row, "l6", "finger")


def test_the_closest_arm_keeps_its_meshes(mesh_scene):
    mesh_scene.set_target(mesh_scene.target.with_coordinates(np.array([0, 2.0, 0, 0, 0, 0])))
    assert {shape.shape for shape, _ in shapes_of(mesh_scene.layers()["closest"])} == {"mesh"}


def test_every_ghost_of_an_arm_without_meshes_has_its_shape(tmp_path):
    shapes = shapes_of(scene_of('<sphere radius="0.1"/>', tmp_path).layers()["solutions"])
    assert_allclose([shape.size for shape, _ in shapes], 0.09)
