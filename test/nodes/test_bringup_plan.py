"""The arguments of `robokin up` and the launch file, and the nodes that they start."""

import pytest
import yaml

import robokin_ros as rk
from robokin_ros.nodes.bringup import NODE_CLASSES, plan_bringup
from robokin_ros.nodes.inherited_arguments import could_be_ours
from support.command import refusal
from support.models import one_joint, save

COLLIDING = """<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="rate" default="1"/>
  <link name="a"/><link name="b"/>
  <joint name="j" type="continuous">
    <parent link="a"/><child link="b"/><origin xyz="$(arg rate) 0 0"/>
  </joint>
</robot>"""


def plan(**arguments):
    return plan_bringup({"robot": "planar_prr", **arguments})


def parameters(bringup):
    return {node.name: node.parameters for node in bringup.nodes}


def test_by_default_every_node_runs_with_the_robots_config():
    nodes = parameters(plan())
    assert list(nodes) == list(NODE_CLASSES)
    assert {yaml.safe_load(each["config"])["task"] for each in nodes.values()} == {"x y yaw"}
    assert nodes["encoder_emulator"]["rate"] == nodes["trajectory_server"]["rate"] == 100.0
    assert nodes["visualizer"]["host"] == "127.0.0.1"


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        ({"view": "False"}, {"visualizer"}),
        ({"robot": ""}, {"encoder_emulator"}),
        ({"controller": "/arm_controller"}, {"encoder_emulator"}),
        ({"nodes": "[visualizer, kinematics]"}, {"encoder_emulator", "trajectory_server"}),
    ],
)
def test_arguments_choose_the_nodes(arguments, absent):
    assert set(NODE_CLASSES) - set(parameters(plan(**arguments))) == absent


@pytest.mark.parametrize("name", ["L", "arg.L"])
def test_other_names_go_to_the_model(name):
    assert plan(**{name: "0.25"}).robot.chain().fk([0, 0, 0])[0, 3] == pytest.approx(0.5)


def test_a_colliding_model_argument_is_given_explicitly(tmp_path):
    (tmp_path / "r.xacro").write_text(COLLIDING)
    bringup = plan(robot=str(tmp_path / "r.xacro"), **{"rate": "50", "arg.rate": "2"})
    assert bringup.robot.tree.joints["j"].origin[0, 3] == 2
    assert parameters(bringup)["encoder_emulator"]["rate"] == 50


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e-3", 0.001), ("3", 3), ("true", True), ("[a, b]", ["a", "b"]), ("a: b", "a: b"), ("", "")],
)
def test_any_parameter_of_a_node_can_be_set(text, value):
    given = parameters(plan(**{"encoder_emulator.x.y": text}))["encoder_emulator"]["x.y"]
    assert (given, type(given)) == (value, type(value))


def test_tf_is_remapped_only_under_a_namespace():
    assert (plan(namespace="/").namespace, plan().remappings) == ("", [])
    nested = plan(namespace="cell/left/")
    assert nested.namespace == "/cell/left"
    assert nested.remappings == [("/tf", "tf"), ("/tf_static", "tf_static")]


def test_the_default_chain_can_be_replaced():
    bringup = plan_bringup({"robot": "two_arm"}, chain={"tip": "left_tool0"})
    config = yaml.safe_load(parameters(bringup)["kinematics"]["config"])
    assert (config["tip"], config["task"]) == ("left_tool0", "x y yaw")


@pytest.mark.parametrize("robot", ["planar_prr", ""])
def test_a_parent_launch_files_arguments_can_be_ignored(robot):
    bringup = plan_bringup({"robot": robot, "world": "empty", "L": "0.25"}, ignore_unknown=True)
    assert (bringup.robot and bringup.robot.arguments["L"]) == ("0.25" if robot else None)
    with pytest.raises(rk.InputError, match="world"):
        plan_bringup({"robot": robot, "arg.world": "empty"}, ignore_unknown=True)


@pytest.mark.parametrize(
    ("name", "ours", "theirs"),
    [
        ("port", "9000", "/dev/ttyUSB0"),
        ("rate", "0.5", "115200"),
        ("robot", "scara", "ur5e"),
        ("motor_model", "dc_motor", "maxon"),
        ("view", "false", "top"),
        ("nodes", "kinematics", "camera,lidar"),
        ("config", "", "indoor"),
    ],
)
def test_a_parents_value_is_taken_only_if_it_makes_sense(name, ours, theirs):
    assert (could_be_ours(name, ours), could_be_ours(name, theirs)) == (True, False)


@pytest.mark.parametrize(
    ("text", "is_ours"),
    [
        ("\ufeffVersion: 1\r\ntip: tool0\r\n", True),
        ("version: 1\ntip: a\nhoem: {}\n", True),
        ("version: 1\nhome: {a: [\n", True),
        ("controller_manager:\n  ros__parameters: {update_rate: 100}\n", False),
        ("version: 2\ncameras: []\n", False),
        ("<rviz/>", False),
    ],
)
def test_a_parents_config_is_ours_by_its_keys_even_with_a_mistake(tmp_path, text, is_ours):
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
    assert could_be_ours("config", str(tmp_path / "a.yaml")) == is_ours


def test_the_clock_is_set_only_when_it_is_given():
    assert plan().clock_parameters == {}
    assert plan(use_sim_time="false").clock_parameters == {"use_sim_time": False}


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("", "name a robot"),
        ("no_such_robot", "unknown robot"),
        ("scara veiw:=false", "The options are: robot, config"),
        ("scara view:=maybe", "true or false"),
        ("scara rate:=0", "rate is 0, but must be from"),
        ("scara rate:=nan", "rate"),
        ("scara port:=70000", "port is 70000"),
        ("scara port:=80.5", "whole number"),
        ("scara namespace:=2nd-arm", "namespace is '2nd-arm'"),
        ("scara nodes:=kinematic", "did you mean 'kinematics'"),
        ("scara view:=false visualizer.port:=1", "is not started"),
        ("scara robot:=ppr", "given twice"),
        ("planar_prr L:=1 arg.L:=2", "given twice"),
        ("scara --task sideways", "sideways"),
        ("scara --config missing.yaml", "missing.yaml"),
        ("scara kinematics.x:=[]", "a list needs items"),
        ("nodes:=kinematics --tip tool0", "when attaching"),
        ("nodes:=visualizer view:=false", "nothing to start"),
    ],
)
def test_up_refuses_bad_arguments_before_it_starts_anything(words, reason):
    assert reason in refusal(f"up {words}")


def test_the_chain_may_be_named_unless_a_parent_only_has_the_same_argument():
    given = {"robot": "planar_prr", "tip": "link2", "task": "x y", "base": ""}
    chain = plan_bringup(given).robot.chain()
    assert (chain.tip, chain.task) == ("link2", "x y")
    inherited = plan_bringup(given | {"task": "sorting"}, ignore_unknown=True, inherited=["task"])
    assert inherited.robot.chain().task == "x y yaw"
    assert "unknown tip link 'hand'" in refusal("up planar_prr tip:=hand")


def test_the_velocity_method_goes_to_the_emulator_unless_the_model_has_such_an_argument(tmp_path):
    assert (
        parameters(plan(velocity_method="edges"))["encoder_emulator"]["velocity_method"] == "edges"
    )
    path = save(tmp_path, "arm.xacro", COLLIDING.replace("rate", "velocity_method"))
    bringup = plan_bringup({"robot": str(path), "velocity_method": "2"})
    assert "velocity_method" not in parameters(bringup)["encoder_emulator"]
    assert bringup.robot.arguments["velocity_method"] == "2"


def test_a_models_own_argument_called_tip_stays_the_models(tmp_path):
    path = save(tmp_path, "arm.xacro", COLLIDING.replace("rate", "tip"))
    chain = plan_bringup({"robot": str(path), "tip": "2", "task": "position"}).robot.chain()
    assert (chain.task, chain.fk([0.0])[0, 3]) == ("position", 2)


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ({}, "ready"),
        ({"view": "false"}, None),
        ({"config": "home: {elbow: 0}\n"}, None),
        ({"encoder_emulator.start": "home"}, "home"),
    ],
)
def test_only_a_mesh_arm_in_a_viewer_starts_at_ready(tmp_path, arguments, start):
    mesh = '<link name="tip"><visual><geometry><mesh filename="a.stl"/></geometry></visual></link>'
    robot = str(save(tmp_path, "arm.urdf", one_joint().replace('<link name="tip"/>', mesh)))
    assert "start" not in parameters(plan(robot=robot))["encoder_emulator"]
    save(tmp_path, "a.stl", "")
    assert parameters(plan(robot=robot, **arguments))["encoder_emulator"].get("start") == start
