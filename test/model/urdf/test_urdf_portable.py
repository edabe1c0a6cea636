"""Whatever we load, urdfdom reads from `robot.urdf`, with the same poses."""

import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import robokin_ros as rk
from support.models import joint_xml, robot_xml, save
from support.shipped import limb

PLAIN = """<robot name="arm">
  <!-- A comment. -->
  <material name="red"><color rgba="1 0 0 1"/></material>
  <link name="base"/>
  <link name="upper">
    <inertial><mass value="1"/><inertia ixx="1" ixy="0" ixz="0" iyy="1" iyz="0" izz="1"/></inertial>
    <visual><geometry><box size="1 2 3"/></geometry><material name="red"/></visual>
  </link>
  <link name="tip"/>
  <joint name="elbow" type="revolute">
    <parent link="base"/><child link="upper"/>
    <origin xyz="-0.1 0.2 0.3" rpy="0.4 0.5 0.6"/><axis xyz="0 -1 0"/>
    <limit lower="-2" upper="2" effort="10" velocity="3"/>
  </joint>
  <joint name="flange" type="fixed">
    <parent link="upper"/><child link="tip"/><origin xyz="0.7 0 0"/>
  </joint>
</robot>"""
RPY, IN_ELBOW, IN_FLANGE = 'rpy="0.4 0.5 0.6"', "<axis ", '<origin xyz="0.7'
VARIANTS = {
    "a quarter turn as a quaternion": (RPY, 'quat_xyzw="0 0 0.7071068 0.7071068"'),
    "a quaternion at gimbal lock": (RPY, 'quat_xyzw="-0.5 0.5 0.5 0.5"'),
    "a visual's quaternion": ("<visual>", '<visual><origin quat_xyzw="1 0 0 1"/>'),
    "an empty rpy": (RPY, 'rpy=""'),
    "a Unicode minus": ('"-0.1', '"−0.1'),
    "a line break in a vector": ("0.2 0.3", "0.2\n0.3"),
    "a tab in a vector": ("0 -1 0", "0\t-1 0"),
    "a no-break space": ("0.7 0 0", "0.7\u00a00 0"),
    "a padded number": ('upper="2"', 'upper="2 "'),
    "no effort": (' effort="10"', ""),
    "no velocity": (' velocity="3"', ""),
    "an infinite velocity": ('velocity="3"', 'velocity="inf"'),
    "infinite limits": ('lower="-2" upper="2"', 'lower="-inf" upper="Infinity"'),
    "a limit that overflows": ('upper="2"', 'upper="1e999"'),
    "an empty limit": ('lower="-2"', 'lower=""'),
    "no lower limit": (' lower="-2"', ""),
    "no name": (' name="arm"', ""),
    "version 1.2": ("<robot", '<robot version="1.2"'),
    "a repeated material": (
        "<!-- A",
        '<material name="red"><color rgba="0 1 0 1"/></material><!--',
    ),
    "a material without a name": (
        '<material name="red"/>',
        '<material><color rgba="0 0 1 1"/></material>',
    ),
    "empty dynamics": (IN_ELBOW, f"<dynamics/>{IN_ELBOW}"),
    "dynamics in words": (IN_FLANGE, f'<dynamics damping="low"/>{IN_FLANGE}'),
    "soft limits alone": (IN_ELBOW, f'<safety_controller soft_upper_limit="1"/>{IN_ELBOW}'),
    "an empty calibration": (IN_ELBOW, f'<calibration rising=""/>{IN_ELBOW}'),
    "a fixed joint's limit and mimic": (IN_FLANGE, f"<limit/><mimic/>{IN_FLANGE}"),
    "a capsule": ('<box size="1 2 3"/>', '<capsule radius="1" length="2"/>'),
    "only the diagonal of an inertia": (' ixy="0" ixz="0"', ""),
    "a processing instruction": ('<link name="tip"/>', '<link name="tip"/><?editor fold?>'),
    "capitals and spaces": ('type="revolute"', 'Type=" Revolute"'),
}


def read_variant(names):
    text = PLAIN
    for name in names:
        old, new = VARIANTS[name]
        text = text.replace(old, new, 1)
    return rk.Robot.from_urdf(text)


def assert_urdfdom_accepts(robot, folder):
    if not shutil.which("check_urdf"):
        pytest.skip("check_urdf (liburdfdom-tools) is not installed")
    file = save(folder, "published.urdf", robot.urdf)
    checked = subprocess.run(["check_urdf", file], capture_output=True, text=True)
    assert (checked.returncode, checked.stderr) == (0, ""), robot.urdf


def assert_reads_back_the_same(robot):
    """The nodes load the published text, so it must lose nothing."""
    again = rk.Robot.from_urdf(robot.urdf)
    assert (again.name, again.urdf) == (robot.name, robot.urdf)
    for name in ("lower", "upper", "velocity_limits"):
        assert_array_equal(getattr(again, name), getattr(robot, name))
    assert_allclose(again.chain().fk([0.8]), robot.chain().fk([0.8]), atol=1e-14)
    (first,), (second,) = (each.tree.links["upper"].visuals for each in (robot, again))
    assert (first.shape, first.size, first.rgba) == (second.shape, second.size, second.rgba)
    assert_allclose(first.origin, second.origin, atol=1e-14)


def test_an_ordinary_file_is_published_as_it_is():
    assert read_variant([]).urdf == PLAIN


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_is_rewritten_for_urdfdom(name, tmp_path):
    assert VARIANTS[name][0] in PLAIN
    robot = read_variant([name])
    assert_reads_back_the_same(robot)
    assert_urdfdom_accepts(robot, tmp_path)


@given(st.lists(st.sampled_from(list(VARIANTS)), unique=True, min_size=2, max_size=8))
def test_so_are_several_at_once(tmp_path_factory, names):
    robot = read_variant(names)
    assert_reads_back_the_same(robot)
    assert_urdfdom_accepts(robot, tmp_path_factory.getbasetemp())


def test_version_1_2_keeps_its_meaning_of_a_missing_limit():
    robot = read_variant(["version 1.2", "no lower limit"])
    assert rk.Robot.from_urdf(robot.urdf).lower[0] == -np.inf


@pytest.mark.parametrize("name", VARIANTS)
def test_pinocchio_finds_the_same_poses(name):
    pinocchio = pytest.importorskip("pinocchio")
    robot = read_variant([name])
    # Its urdfdom may be new enough to read a quaternion, which Jazzy's passes over in silence.
    assert not ElementTree.fromstring(robot.urdf).findall(".//*[@quat_xyzw]")
    model = pinocchio.buildModelFromXML(robot.urdf)
    data = model.createData()
    pinocchio.framesForwardKinematics(model, data, np.array([0.8]))
    tip = data.oMf[model.getFrameId("tip")].homogeneous
    assert_allclose(tip, robot.chain().fk([0.8]), atol=1e-12)


@pytest.mark.parametrize("body", ["", '<limit lower="1" upper="0"/>', '<axis xyz="0 0"/>'])
def test_urdfdom_reads_a_robot_with_a_faulty_finger(tmp_path, body):
    finger = joint_xml("finger", "a6", "pad", body, "prismatic")
    assert_urdfdom_accepts(rk.Robot.from_urdf(robot_xml(limb("a", "base"), finger)), tmp_path)
