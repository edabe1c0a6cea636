"""`robokin init`, and what the other verbs say of a maker's file."""

import re

import numpy as np
import pytest
import yaml

import robokin_ros as rk
from support.arms import X, Y, serial_urdf, tool, turn
from support.command import refusal, robokin
from support.models import LIMIT, one_joint, robot_xml, save
from support.processes import ROOT
from support.shipped import JOINT_LIMITS, SHIPPED, SRDF, bending_arm, limb, moving, palletiser

SOFT = one_joint(LIMIT + '<safety_controller soft_lower_limit="0.5" soft_upper_limit="1"/>')
TWO_ARMS = robot_xml(
    moving("waist", "base", "trunk", "0 0 .5", "0 0 1"),
    limb("left", "trunk"),
    limb("right", "trunk"),
)


def initialised(source, options=""):
    status, text, _ = robokin(f"init {source} {options}")
    assert status == 0 and text.startswith("# ")
    return rk.load(source, config=text), yaml.safe_load(text)


@pytest.mark.parametrize(
    ("name", "tip", "task"),
    [
        ("gripper_leaves", "hand_tcp", "pose"),
        ("jaw_is_tip", "l5", "x y z roll pitch"),
        ("rounded_pi", "tool0", "x y z roll pitch"),
        ("four_axis", "tool0", "x y z pitch"),
        ("transmissions", "tool0", "position"),
        ("home_on_limits", "tool0", "pose"),
    ],
)
def test_the_config_has_the_real_end_a_fitting_task_and_a_regular_home(name, tip, task):
    robot, entries = initialised(SHIPPED / f"{name}.urdf")
    chain = robot.chain()
    assert (chain.tip, chain.task, entries["version"]) == (tip, task, 1)
    assert not rk.analysis.analyse_jacobian(chain, chain.home).singular
    np.testing.assert_allclose(robot.home, robot.ready, atol=1e-9)


@pytest.mark.parametrize(
    ("joints", "task"),
    [
        (palletiser("absolute"), "x y z yaw"),
        ([turn(), turn((0.3, 0, 0)), turn((0.2, 0, 0), rpy=(3.14, 0, 0)), tool(X)], "x y yaw"),
        ([turn(axis=X), *bending_arm(1, tip=(0.1, 0.1, 0))[1:]], "pointing x"),
        ([turn(), turn(axis=Y), turn(axis=X)], "orientation"),
    ],
)
def test_the_task_fits_the_chain(tmp_path, joints, task):
    assert initialised(save(tmp_path, "arm.urdf", serial_urdf(joints)))[1]["task"] == task


def test_ratios_are_taken_from_the_transmissions(tmp_path):
    path, config = SHIPPED / "transmissions.urdf", tmp_path / "arm.yaml"
    assert "ratio of j1 (40), j2 (50), j3 (50) is not in use" in robokin(f"check {path}").out
    before = robokin(f"drive {path}")
    assert "100 (assumed)  multi_turn on motor (assumed)" in before.out and "j1 (40)" in before.err
    assert robokin(f"init {path} --output {config}") == (0, "", "")
    after = robokin(f"drive {path} --config {config} --json")
    assert (after.json["ratios"], after.json["assumed"][0]) == ([40, 50, 50], ["encoder", "motor"])
    assert not after.err and "not in use" not in robokin(f"check {path} --config {config}").out
    assert "exists already" in refusal(f"init {path} --output {config}")


def test_soft_limits_are_turned_on(tmp_path):
    path = save(tmp_path, "arm.urdf", SOFT)
    assert "soft limits of elbow are not in use" in robokin(f"check {path}").out
    robot, _ = initialised(path)
    assert robot.lower[0] == 0.5 < robot.home[0] < robot.upper[0] == 1


def test_a_moveit_package_stays_where_it_is(tmp_path, monkeypatch):
    save(tmp_path, "moveit/config/arm.srdf", SRDF)
    save(tmp_path, "moveit/config/joint_limits.yaml", JOINT_LIMITS)
    monkeypatch.chdir(save(tmp_path, "lab/notes.txt", "").parents[1])
    path = SHIPPED / "gripper_leaves.urdf"
    assert robokin(f"init {path} --config moveit --output lab/arm.yaml").status == 0
    assert "srdf: ../moveit/config/arm.srdf" in (tmp_path / "lab/arm.yaml").read_text()
    joints = robokin(f"fk {path} --config lab/arm.yaml --joints folded --json").json["joints"]
    assert joints[1:3] == [-1, 2.9]


def test_a_config_that_is_given_keeps_its_other_entries():
    before, after = rk.load("two_arm"), initialised("two_arm")[0]
    assert after.config.drives == before.config.drives
    assert (after.textbook_names, after.config.groups.keys()) == (
        before.textbook_names,
        before.config.groups.keys(),
    )


def test_several_arms_are_described_and_become_groups(tmp_path):
    path = save(tmp_path, "arms.urdf", TWO_ARMS)
    facts = robokin(f"check {path} --json").json
    assert [(each["name"], each["tip"], each["rank"]) for each in facts["limbs"]] == [
        ("left", "left6", 6),
        ("right", "right6", 6),
    ]
    assert robokin(f"check {path}").out.count("closed form") == 2
    assert list(initialised(path)[1]["groups"]) == facts["groups"] == ["left", "right"]
    assert "(left, right)" in refusal(f"fk {path}")


def test_a_pose_or_a_tool_serves_in_every_verb():
    path = SHIPPED / "singular_home.urdf"
    ready = rk.load(path).ready.tolist()
    assert robokin(f"jacobian {path} --joints ready --json").json["rank"] == 6
    planned = robokin(f"plan {path} --start home --joints ready --json").json
    assert planned["positions"][-1] == ready
    tip = robokin(f'fk {path} --tool "0 0 0.1" --json').json["position"]
    assert tip == pytest.approx([0.45, 0, 0.55])
    assert "did you mean 'ready'" in refusal(f"fk {path} --joints redy")


@pytest.mark.parametrize(
    "source", [ROOT / "examples/lab_arm/arm.urdf.xacro", SHIPPED / "four_axis.urdf"]
)
def test_the_examples_in_the_comments_can_be_used_as_they_are(tmp_path, source):
    text = re.sub(r"(?m)^( *)# (\w+: \{)", r"\1\2", robokin(f"init {source}").out)
    config = rk.load(source, config=save(tmp_path, "arm.yaml", text)).config
    assert (list(config.collisions.obstacles), len(config.frames)) == (["table"], 1)
