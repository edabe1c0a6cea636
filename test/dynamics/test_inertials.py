"""A missing or impossible <inertial> is named."""

import re

import numpy as np
import pytest

import robokin_ros as rk
from robokin_ros.drives import Emulator
from support.command import robokin
from support.dynamics import UR5
from support.models import joint_xml

SHAPE = '<visual><geometry><box size="0.1 0.1 0.1"/></geometry></visual>'


def with_forearm(body, more=""):
    pattern = re.compile(r'(<link name="forearm_link">).*?(</link>)', re.DOTALL)
    return pattern.sub(rf"\1{body}\2", UR5.read_text()).replace("</robot>", f"{more}</robot>")


def inertial(mass=1, ixx=0.1, iyy=0.1, izz=0.1, ixy=0):
    moments = f'ixx="{ixx}" iyy="{iyy}" izz="{izz}" ixy="{ixy}"'
    return f'<inertial><mass value="{mass}"/><inertia {moments}/></inertial>'


def arm_of(urdf, config=None):
    return rk.Robot.from_urdf(urdf, config).chain(tip="tool0")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("", "needs an <inertial> in forearm_link;"),
        (inertial(mass=-1), "link 'forearm_link' has a negative mass, -1 kg"),
        (inertial(ixy=0.2), "link 'forearm_link' has a negative principal moment"),
        (inertial(mass="1,5"), "link 'forearm_link'.* decimal comma"),
        (inertial(izz="nan"), "link 'forearm_link'.*izz"),
        ("<inertial/>", "link 'forearm_link'.* needs a <mass>"),
    ],
)
def test_dynamics_is_refused_but_kinematics_is_not(body, words):
    arm = arm_of(with_forearm(body))
    assert arm.ik(arm.fk("ready"))
    for call in (arm.gravity, arm.mass_matrix):
        with pytest.raises(rk.ModelError, match=words):
            call("home")
    with pytest.raises(rk.ModelError, match=words):
        Emulator(arm.robot, motor_model="rigid_body")
    assert (
        arm.robot.chain(base="forearm_link").mass_matrix("home").any()
    )  # It does not move that link.


@pytest.mark.parametrize(
    ("body", "more", "words"),
    [
        (inertial(izz=0.3), "", "forearm_link: an inertia that no body can have"),
        ('<inertial><mass value="2"/></inertial>', "", "forearm_link: an inertia of zero"),
        (inertial(0, 0, 0, 0) + SHAPE, "", "forearm_link: a mass of zero"),
        (
            inertial(),
            joint_xml("x", "forearm_link", "cover", "", "fixed").replace(
                "/>", f">{SHAPE}</link>", 1
            ),
            "cover: no <inertial>",
        ),
        (
            inertial(),
            joint_xml("finger", "tool0", "jaw"),
            "jaw: no <inertial>",
        ),
    ],
)
def test_a_doubt_is_logged_once(body, more, words, caplog):
    arm = arm_of(with_forearm(body, more))
    assert arm.gravity("home").any() and arm.mass_matrix("home").any()
    assert caplog.text.count(words) == 1


def test_a_link_between_two_joints_at_one_point_needs_no_mass(caplog):
    urdf = re.sub(r"<inertial>.*?</inertial>", "", UR5.read_text(), count=1, flags=re.DOTALL)
    assert arm_of(urdf).gravity("home") == pytest.approx(rk.load(UR5).chain().gravity("home"))
    assert not caplog.text


def test_a_payload_stands_in_for_a_link_s_mass():
    payload = {"mass": 1, "frame": "forearm_link", "inertia": [0.1, 0.1, 0.1]}
    mended = arm_of(with_forearm(""), {"payload": payload}).mass_matrix("ready")
    assert mended == pytest.approx(arm_of(with_forearm(inertial())).mass_matrix("ready"))


def test_a_dh_table_is_told_how_to_get_masses():
    with pytest.raises(rk.ModelError, match="a DH table has no masses"):
        rk.load(UR5.parents[2] / "examples" / "ur5.yaml").chain().gravity("home")


def test_forward_dynamics_names_a_joint_that_moves_nothing():
    urdf = UR5.read_text().replace('izz="0.000132117"', 'izz="0"')
    with pytest.raises(rk.ModelError, match="wrist_3_joint can move without moving any inertia"):
        arm_of(urdf).forward_dynamics("ready", np.zeros(6), np.zeros(6))


def test_dc_motor_runs_without_a_mass_and_says_so(caplog):
    emulator = Emulator(rk.Robot.from_urdf(with_forearm("")), motor_model="dc_motor")
    emulator.command(0.0, {"elbow_joint": 0.5})
    assert emulator.tick(1.0).truth.positions[2] == pytest.approx(0.5)
    assert "needs an <inertial> in forearm_link" in caplog.text


def test_check_names_the_link(tmp_path):
    (tmp_path / "arm.urdf").write_text(with_forearm(""))
    assert "needs an <inertial> in forearm_link" in robokin(f"check {tmp_path}/arm.urdf").out
