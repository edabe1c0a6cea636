import pickle
from concurrent.futures import ThreadPoolExecutor
from math import pi, tau

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from support.examples import of_kind
from support.models import joint_xml, one_joint, refusal_of, robot_xml, save

FORK = robot_xml(joint_xml("left", "base", "left_hand"), joint_xml("right", "base", "right_hand"))


def assert_same_angles(actual, expected):
    assert_allclose((np.subtract(actual, expected) + pi) % tau - pi, 0, atol=1e-9)


@pytest.mark.parametrize("entry", of_kind("two_arm"))
def test_two_arm_examples(entry):
    robot, expected = rk.load(entry["robot"], **entry["parameters"]), entry["expected"]
    joints = robot.from_textbook(entry["input"]["q"])
    assert_allclose(joints, expected["urdf_joints"], atol=1e-9)
    assert_same_angles(robot.to_textbook(joints), entry["input"]["q"])

    def at(chain):
        return [joints[robot.joint_names.index(name)] for name in chain.joint_names]

    for side in ("right", "left"):
        arm = robot.chain(group=side)
        assert_allclose(arm.coordinates(at(arm)), expected[f"{side}_pose"], atol=1e-9)
    hands = robot.chain(base="right_tool0", tip="left_tool0")
    pose = hands.fk(at(hands))
    assert_allclose(pose, expected["T_right_to_left"], atol=1e-9)
    assert np.linalg.norm(pose[:3, 3]) == pytest.approx(expected["distance"], abs=1e-9)


def test_several_leaves_need_a_tip():
    assert "left_hand, right_hand" in refusal_of(rk.Robot.from_urdf(FORK).chain)
    chain = rk.Robot.from_urdf(FORK, {"tip": "left_hand", "task": "position"}).chain()
    assert (chain.base, chain.tip, chain.task) == ("base", "left_hand", "position")


def test_an_argument_beats_the_group_which_beats_the_default():
    config = {"tip": "left_hand", "task": "position", "groups": {"other": {"tip": "right_hand"}}}
    robot = rk.Robot.from_urdf(FORK, config)
    assert (robot.chain(group="other").tip, robot.chain(group="other").task) == (
        "right_hand",
        "position",
    )
    assert robot.chain(group="other", tip="left_hand").tip == "left_hand"
    assert "unknown group 'oter'" in refusal_of(robot.chain, group="oter")


def test_without_a_config_the_stated_defaults_apply():
    robot = rk.Robot.from_urdf(one_joint('<limit lower="1" upper="2" effort="0" velocity="0"/>'))
    assert (robot.home[0], robot.acceleration_limits[0], robot.velocity_limits[0]) == (1, 5, np.inf)
    assert (robot.chain().task, robot.textbook_names) == ("pose", ("elbow",))


def test_a_config_changes_only_what_it_names_in_a_built_in():
    change = {"home": {"joint2": "30deg"}, "drives": {"joint1": {"motor": {"resistance": 2}}}}
    before, after = rk.load("scara"), rk.load("scara", config=change)
    assert_allclose(after.home, [before.home[0], pi / 6, *before.home[2:]])
    old, new = before.config.drives["joint1"], after.config.drives["joint1"]
    assert (new.motor.resistance, new.motor.current_limit) == (2, old.motor.current_limit)
    assert new.encoder == old.encoder


def test_a_robot_survives_pickling_with_its_config():
    robot = rk.load("two_arm", L0=0.7, config={"home": {"torso": np.float64(0.25)}})
    copy = pickle.loads(pickle.dumps(robot))
    assert (copy.urdf, copy.textbook_names) == (robot.urdf, robot.textbook_names)
    assert copy.config.drives == robot.config.drives
    assert copy.home[0] == 0.25


def test_threads_may_load_and_share_robots():
    lengths = np.linspace(0.2, 0.9, 8)
    with ThreadPoolExecutor(4) as pool:
        robots = list(pool.map(lambda length: rk.load("planar_prr", L=length), lengths))
        chains = set(pool.map(lambda _: id(robots[0].chain(task="x y")), range(8)))
    assert_allclose([robot.link_poses({})["tool0"][0, 3] for robot in robots], 2 * lengths)
    assert len(chains) == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tips: tip", "did you mean 'tip'"),
        ("tip: hand", "unknown tip link 'hand'"),
        ("home: {elbw: 1}", "did you mean 'elbow'"),
        ("home: {elbow: 90}", "90deg"),
        ("home: {elbow: 0,5}", "decimal comma"),
        ("home: {elbow: .nan}", "not a"),
        ("home: [1]", "'name: value' entries"),
        ("acceleration_limits: {elbow: 0}", "must be above 0"),
        ("groups: {arm: {tool: tip}}", "unknown key 'tool'"),
        ("textbook: {theta: elbow^2}", "linear"),
        ("textbook: {theta: 0}", "independent"),
        ("version: 1", "given twice"),
        ("tip: !!python/object:os.system x", "unknown tag"),
    ],
)
def test_a_config_error_names_its_line(tmp_path, line, words):
    path = save(tmp_path, "arm.yaml", f"version: 1\n{line}\n")
    message = refusal_of(rk.Robot.from_urdf, one_joint(), path)
    assert "arm.yaml:2: " in message and words in message


def test_a_newer_config_is_refused():
    assert "this release reads 1" in refusal_of(rk.load, "scara", config={"version": 2})


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("skara", "did you mean 'scara'"),
        ("absent.urdf", "no such file"),
        (".", "cannot be read"),
        ("<robot/>", "Robot.from_urdf"),
        (7, "built-in name or a path"),
        ("", "unknown robot"),
    ],
)
def test_what_is_no_robot_is_refused(source, words):
    assert words in refusal_of(rk.load, source)
