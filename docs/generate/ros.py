"""The reference of the ROS interfaces, from running nodes and from the files of the types."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from support.ros import Stack

from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python

from docs.generate import ROOT
from docs.generate.markdown import code, document, table, with_code
from robokin_ros.nodes.bringup import LATER_OPTIONS, NODE_CLASSES, OPTIONS, PATTERNS
from support.surface import graph_facts

ARGUMENTS = ("planar_2r", "view:=true", "visualizer.browser:=false")  # Of `robokin up`.

_INTRODUCTION = """\
This page lists the launch arguments, the interfaces and parameters of each node, and the fields of
each type. [Using the nodes](../ros-interfaces.md) explains how they work together."""
_LAUNCH = """\
`robokin up` and `ros2 launch robokin_ros bringup.launch.py` take the same arguments, each written
as `NAME:=VALUE`. If the robot's description has an argument called {later}, the value goes to
the description. To give it an argument with any other name in this table, write `arg.NAME`."""
_NODES = """\
Every name is relative to the namespace, except `/diagnostics`, and `~` stands for the node's name.
Set a parameter at the start as `NODE.NAME:=VALUE`.
Those marked as *live* can also be set while the node runs. A few
interfaces [appear only when they are needed](../ros-interfaces.md#the-nodes)."""
_ROLES = {"publishes": "Publishes", "subscribes": "Subscribes", "serves": "Service"}
_OF_THE_ROBOT = ("config", "model_folder")  # Their values come from the launch.
_OF_RCLPY = ("use_sim_time", "start_type_description_service")
_OPTIONAL_PACKAGE = "moveit_msgs/"


def page() -> str:
    """Return the page."""
    with Stack(*ARGUMENTS) as stack:
        stack.spin(5)  # Nothing says when discovery is complete.
        return page_of(stack)


def page_of(stack: Stack) -> str:
    """Return the page for what has been discovered so far of running nodes."""
    arguments = OPTIONS | LATER_OPTIONS | PATTERNS
    rows = ((code(k), code(default), with_code(text)) for k, (default, text) in arguments.items())
    blocks = [_INTRODUCTION, "## Launch arguments"]
    blocks += [_LAUNCH.format(later=_one_of(LATER_OPTIONS))]
    blocks += [table(["Argument", "Default", "Meaning"], rows), "## Nodes", _NODES]
    facts = graph_facts(stack)
    for node in NODE_CLASSES:
        blocks += [f"### {node}", _interfaces(node, facts), _parameters(stack, node)]
    for title, folder in (("Services", "srv"), ("Actions", "action"), ("Messages", "msg")):
        blocks += [f"## {title}", *_types(folder)]
    return document("ROS reference", blocks)


def _interfaces(node: str, facts: Iterable[str]) -> str:
    found = defaultdict(set)
    for words in (fact.replace(" subscribes to ", " subscribes ").split() for fact in facts):
        owner, verb, name, kind, *qos = words
        if owner != node or kind.startswith(_OPTIONAL_PACKAGE):
            continue
        if name.endswith("/_action/send_goal"):
            found["Action"].add((name.split("/_action")[0], _type(kind.removesuffix("_SendGoal"))))
        elif "/_action/" not in name:
            found[_ROLES[verb]].add((name, _type(kind) + ", latched" * ("TRANSIENT_LOCAL" in qos)))
    order = ("Service", "Action", "Publishes", "Subscribes")
    rows = (
        (role, code(re.sub(f"^{node}/", "~/", name)), kind)
        for role in order
        for name, kind in sorted(found[role])
    )
    return table(["Role", "Name", "Type"], rows)


def _type(name: str) -> str:
    package, _, own_name = name.split("/")
    return f"[`{name}`](#{own_name.lower()})" if package == "robokin_ros" else code(name)


def _parameters(stack: Stack, node: str) -> str:
    listed = stack.call(ListParameters, f"{node}/list_parameters").result.names
    names = sorted(name for name in listed if name not in _OF_RCLPY and ".joint2." not in name)
    values = stack.call(GetParameters, f"{node}/get_parameters", names=names).values
    described = stack.call(DescribeParameters, f"{node}/describe_parameters", names=names)
    rows = (
        (
            code(name.replace(".joint1.", ".JOINT.")) + ", live" * (not about.read_only),
            "" if name in _OF_THE_ROBOT else code(parameter_value_to_python(value)),
            with_code(f"{about.description} {_valid(about)}".replace("joint1", "JOINT")),
        )
        for name, value, about in zip(names, values, described.descriptors, strict=True)
    )
    return table(["Parameter", "Default", "Meaning"], rows)


def _valid(about: Any) -> str:
    """Return the choices of a parameter, unless its description names them."""
    choices = re.findall(r"'(\w+)'", about.additional_constraints)
    if all(choice in about.description for choice in choices):
        return ""
    return f"It may be {_one_of(choices)}."


def _one_of(names: Iterable[str]) -> str:
    *others, last = map(code, names)
    return f"{', '.join(others)} or {last}"


def _types(folder: str) -> Iterator[str]:
    for path in sorted((ROOT / folder).iterdir()):
        yield f"### {path.stem}"
        yield f"```text\n{path.read_text('utf-8').strip()}\n```"
