"""All that users' programs and stored files rely on, but for the Python API, as sets of facts.

A later release keeps a promise if it still has every fact of the earlier one.
"""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
import typer

import robokin_ros as rk
from robokin_ros.cli.main import VERBS, _app_of
from robokin_ros.drives import Emulator
from robokin_ros.nodes.bringup import LATER_OPTIONS, OPTIONS
from robokin_ros.trajectory import plan_program
from support.command import robokin


def command_facts():
    """Each verb, its arguments in order, and its flags."""
    return set().union(*(_facts_of(v, typer.main.get_command(_app_of(v))) for v in VERBS))


def _facts_of(name, command):
    facts = {name}
    for subname, subcommand in getattr(command, "commands", {}).items():
        facts |= _facts_of(f"{name} {subname}", subcommand)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for number, each in enumerate(arguments, 1):
        facts.add(f"{name} argument {number}" + " and more" * (each.nargs < 0))
    for each in (each for each in command.params if each not in arguments):
        value = "" if each.is_flag else " VALUE"
        facts |= {f"{name} {flag}{value}" for flag in each.opts}
        facts |= {f"{name} {flag} repeats" for flag in each.opts if each.multiple}
        facts |= {f"{name} {flag} is optional" for flag in each.opts if not each.required}
    return facts


def json_facts(line):
    """A command's exit status, and the path to each key that it prints with --json."""
    outcome = robokin(shlex.join([*shlex.split(line), "--json"]))
    return {f"exit status {outcome.status}", *key_paths(outcome.json if outcome.out else {})}


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return set().union(*(key_paths(item, prefix) for item in value))
    if not isinstance(value, dict):
        return set()
    below = (key_paths(item, f"{prefix}{key}.") for key, item in value.items())
    return {prefix + key for key in value}.union(*below)


def launch_facts():
    return {f"{name}:={option.default}" for name, option in (OPTIONS | LATER_OPTIONS).items()}


def interface_facts():
    """The type hash of each message, service and action, and the constants, which it omits."""
    from robokin_ros import msg

    shares = (folder / "share" / "robokin_ros" for folder in Path(msg.__file__).parents)
    share = next(folder for folder in shares if list(folder.glob("msg/*.json")))
    hashes = (
        each
        for file in share.glob("*/*.json")
        for each in json.loads(file.read_text())["type_hashes"]
        if each["type_name"].startswith("robokin_ros/")
    )
    kinds = {name: kind for name, kind in vars(msg).items() if isinstance(kind, type)}
    return {f"{each['type_name']} {each['hash_string']}" for each in hashes} | {
        f"{name}.{key} = {getattr(kind, key)}"
        for name, kind in kinds.items()
        for key in dir(kind)
        if key.isupper() and key != "SLOT_TYPES"
    }


def graph_facts(stack):
    """The topics and services of a running stack's nodes; an action shows as some of each."""
    node, inside, facts = stack.node, f"{stack.namespace}/", set()
    for topic, _ in node.get_topic_names_and_types():
        ends = {
            "publishes": node.get_publishers_info_by_topic(topic),
            "subscribes to": node.get_subscriptions_info_by_topic(topic),
        }
        for verb, infos in ends.items():
            for info in (each for each in infos if each.node_name in nodes_of(stack)):
                qos = f"{info.qos_profile.reliability.name} {info.qos_profile.durability.name}"
                name = topic.removeprefix(inside)
                facts.add(f"{info.node_name} {verb} {name} {info.topic_type} {qos}")
    for name in nodes_of(stack):
        for service, kinds in node.get_service_names_and_types_by_node(name, stack.namespace):
            facts |= {f"{name} serves {service.removeprefix(inside)} {kind}" for kind in kinds}
    rclpys_own = ("rcl_interfaces/", "type_description_interfaces/")
    return {fact for fact in facts if not any(package in fact for package in rclpys_own)}


def parameter_facts(stack):
    """The parameters of a running stack's nodes, their values, and which can be set."""
    from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
    from rclpy.parameter import parameter_value_to_python

    facts = set()
    for node in nodes_of(stack):
        names = stack.call(ListParameters, f"{node}/list_parameters").result.names
        values = stack.call(GetParameters, f"{node}/get_parameters", names=names).values
        described = stack.call(DescribeParameters, f"{node}/describe_parameters", names=names)
        for name, value, about in zip(names, values, described.descriptors, strict=True):
            is_the_robots = name in ("config", "robot_description", "model_folder")
            shown = "..." if is_the_robots else repr(parameter_value_to_python(value))
            facts.add(f"{node} has {name} = {shown}")
            facts |= set() if about.read_only else {f"{node} lets {name} be set"}
    return {fact for fact in facts if "start_type_description_service" not in fact}


def nodes_of(stack):
    nodes = stack.node.get_node_names_and_namespaces()
    own = stack.node.get_name()
    return {name for name, place in nodes if place == stack.namespace and name != own}


def robot_facts(model, config=None):
    """What a stored description and config amount to."""
    robot = rk.load(model, config=config)
    arrays = ("lower", "upper", "velocity_limits", "acceleration_limits", "home")
    q = robot.home + np.linspace(0.05, 0.2, len(robot.home))
    joints = dict(zip(robot.joint_names, q.tolist(), strict=True))
    facts = {name: getattr(robot, name).tolist() for name in arrays} | {
        "names": [robot.name, *robot.joint_names, *robot.textbook_names],
        "textbook": robot.to_textbook(q).tolist(),
        "link_poses": {
            k: pose[:3].ravel().tolist() for k, pose in robot.link_poses(joints).items()
        },
    }
    for group in (None, *robot.config.groups):
        chain = robot.chain(group=group)
        facts[f"chain {group}"] = [chain.base, chain.tip, chain.task, *chain.joint_names]
    emulator = Emulator(robot)
    emulator.command(0.0, joints)
    for time in (0.03, 1.0):  # While the motors speed up, and at rest.
        tick = emulator.tick(time)
        facts[f"positions at {time} s"] = list(map(float, tick.truth.positions))
        facts[f"counts at {time} s"] = list(map(int, tick.readings[0].counts))
    return facts | {"steps": list(map(float, emulator.steps))} | _setting_facts(robot, q)


def _setting_facts(robot, q):
    """The settings that show only in a search or in a collision check, as they were read."""
    config, joints = robot.config, robot.tree.independent_joints
    collisions, allowed = config.collisions, sorted(map(sorted, config.collisions.allowed))
    facts = {
        "poses": {name: dict(pose) for name, pose in config.poses.items()},
        "weights": dict(config.weights),
        "tolerances": dict(config.tolerances),
        "jerk and effort limits": [str(limit) for j in joints for limit in (j.jerk, j.effort)],
        "collisions": [str(collisions.self_collision), collisions.padding, str(allowed)],
        "obstacles": {name: _shape_facts(shape) for name, shape in collisions.obstacles.items()},
    }
    if config.payloads:
        arm = robot.chain()
        at = [q[robot.joint_names.index(name)] for name in arm.joint_names]
        facts["efforts"] = arm.inverse_dynamics(at, np.ones(len(at)), np.ones(len(at))).tolist()
    return facts


def _shape_facts(shape):
    sizes = (getattr(shape, key, []) for key in ("xyz", "rpy", "size", "radius", "length", "scale"))
    mesh = Path(getattr(shape, "filename", "")).name
    return [type(shape).__name__, str(shape.link), mesh, *np.hstack(list(sizes)).tolist()]


def program_facts(robot, path):
    """Where and when a stored program takes the tip."""
    motion = plan_program(rk.load(robot).chain(), path)
    points = motion.sample_tool(motion.waypoint_times).poses[:, :3, 3]
    return {"times": motion.waypoint_times.tolist(), "points": points.ravel().tolist()}


def assert_same_robot(facts, recorded):
    for name, expected in recorded.items():
        if isinstance(expected, dict):
            assert_same_robot(facts[name], expected)
        else:
            assert facts[name] == pytest.approx(expected, rel=1e-9, abs=1e-12), name
