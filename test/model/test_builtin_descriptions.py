"""The built-in robots as data: valid URDF, mountable macros, and configs that fit them."""

import shutil
import subprocess
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from robokin_ros.geometry.transforms import rigid, rpy_to_matrix
from robokin_ros.model.loader import builtin_names
from robokin_ros.robot import load

URDF_FOLDER = Path(__file__).parents[2] / "urdf"
ORANGE, GREEN = (0.95, 0.52, 0.12, 1.0), (0.18, 0.68, 0.42, 1.0)

builtin = cache(load)
every_builtin = pytest.mark.parametrize("name", builtin_names())
needs_check_urdf = pytest.mark.skipif(
    not shutil.which("check_urdf"), reason="check_urdf (liburdfdom-tools) is not installed"
)


def cell(folder, *instances):
    """Load a file that mounts macros, given as (name, attributes), on a table."""
    includes = {f'<xacro:include filename="{URDF_FOLDER / n}_macro.xacro"/>' for n, _ in instances}
    calls = [
        f'<xacro:{name} parent="table" {attributes}>'
        f'<origin xyz="1 2 3" rpy="0.1 0.2 0.3"/></xacro:{name}>'
        for name, attributes in instances
    ]
    path = folder / "cell.xacro"
    path.write_text(
        '<robot name="cell" xmlns:xacro="http://www.ros.org/wiki/xacro"><link name="table"/>'
        f"{''.join(sorted(includes))}{''.join(calls)}</robot>"
    )
    return load(path)


def check_urdf(robot, folder):
    path = folder / "robot.urdf"
    path.write_text(robot.urdf)
    run = subprocess.run(["check_urdf", path], capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout


def test_there_are_eleven():
    assert len(builtin_names()) == 11


@needs_check_urdf
@every_builtin
def test_check_urdf_finds_the_same_tree(name, tmp_path):
    report = check_urdf(builtin(name), tmp_path)
    assert f"robot name is: {name}" in report
    assert "root Link: base_link" in report
    assert report.count("child(") - 1 == len(builtin(name).tree.joints)


@every_builtin
def test_a_mounted_macro_is_the_same_robot_under_a_prefix(name, tmp_path):
    alone, mounted = builtin(name), cell(tmp_path, (name, 'prefix="left_"'))
    assert set(mounted.link_names) == {"table", *(f"left_{link}" for link in alone.link_names)}
    assert all(joint.startswith("left_") for joint in mounted.tree.joints)
    assert (mounted.lower == alone.lower).all() and (mounted.upper == alone.upper).all()

    mount = rigid(rpy_to_matrix([0.1, 0.2, 0.3]), [1, 2, 3])
    poses = mounted.link_poses(dict(zip(mounted.joint_names, alone.home, strict=True)))
    expected = alone.link_poses(dict(zip(alone.joint_names, alone.home, strict=True)))
    for link, pose in expected.items():
        np.testing.assert_allclose(poses[f"left_{link}"], mount @ pose, atol=1e-12)


@needs_check_urdf
def test_robots_of_different_sizes_share_one_cell(tmp_path):
    robot = cell(
        tmp_path,
        ("scara", 'prefix="a_" a1="0.6"'),
        ("scara", 'prefix="b_"'),
        ("two_arm", 'prefix="c_"'),
    )
    assert "root Link: table" in check_urdf(robot, tmp_path)
    poses = robot.link_poses({})
    assert np.linalg.norm(poses["a_tool0"] - poses["b_tool0"]) == pytest.approx(0.2)


@every_builtin
def test_every_dimension_changes_the_kinematics(name):
    def kinematics(robot):
        poses = robot.link_poses(dict(zip(robot.joint_names, robot.home, strict=True)))
        tips = [poses[link] for link in robot.link_names if link.endswith("tool0")]
        return [*np.ravel(tips), *robot.upper]

    robot = builtin(name)
    for argument, value in robot.arguments.items():
        changed = load(name, args={argument: 1.5 * float(value)})
        assert kinematics(changed) != kinematics(robot), argument


@every_builtin
def test_dimensions_of_zero_still_give_proper_shapes(name):
    robot = load(name, args=dict.fromkeys(builtin(name).arguments.keys() - {"q2max"}, 0))
    sizes = [visual.size for link in robot.tree.links.values() for visual in link.visuals]
    assert min(map(min, sizes)) > 0


@every_builtin
def test_a_revolute_joint_is_orange_and_a_prismatic_one_green(name):
    tree = builtin(name).tree
    for joint in tree.independent_joints:
        visuals = tree.links[joint.parent].visuals + tree.links[joint.child].visuals
        expected = ("cylinder", ORANGE) if joint.is_revolute else ("box", GREEN)
        assert expected in [(visual.shape, visual.rgba) for visual in visuals], joint.name
    assert ElementTree.fromstring(builtin(name).urdf).find(".//mesh") is None


@every_builtin
def test_moving_links_have_the_inertia_of_a_real_body(name):
    tree = builtin(name).tree
    assert tree.links[tree.root].inertial is None
    for joint in tree.independent_joints:
        inertial = tree.links[joint.child].inertial
        least, middle, greatest = np.linalg.eigvalsh(inertial.inertia)
        assert inertial.mass > 0 and least > 0 and least + middle >= greatest


@every_builtin
def test_the_config_covers_every_joint(name):
    robot = builtin(name)
    config = robot.config
    assert (URDF_FOLDER.parent / f"config/{name}.yaml").read_text().startswith("version: 1\n")
    for section in (config.home, yaml.safe_load(config.text)["acceleration_limits"], config.drives):
        assert set(section) == set(robot.joint_names)
    assert np.isfinite(robot.velocity_limits).all()


@every_builtin
def test_home_is_regular_and_inside_the_limits(name):
    robot = builtin(name)
    assert (robot.lower < robot.home).all() and (robot.home < robot.upper).all()
    for chain in [robot.chain(), *(robot.chain(group=group) for group in robot.config.groups)]:
        singular_values = np.linalg.svd(chain.task_jacobian(chain.home), compute_uv=False)
        assert singular_values[-1] > 0.02 * singular_values[0]
