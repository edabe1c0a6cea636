"""The gallery of built-in robots, from their descriptions."""

import math
import re
from collections.abc import Iterator

import robokin_ros as rk
from docs.generate.markdown import code, document, table
from robokin_ros.analysis import primary_workspace, secondary_workspace
from robokin_ros.analysis.symbolic.from_chain import read_table
from robokin_ros.model.loader import builtin_names

_INTRODUCTION = """\
These robots come with the package, and you can use the name of one wherever a robot is asked for.
[Built-in robots](robots.md) says how to change their dimensions and limits.

In the first picture of each, an orange drum is a revolute joint, and a green block on a square rail
is a prismatic joint. The second picture shows its DH frames, and the third its
[workspace](workspaces.md). The DH tables follow the standard convention. Lengths are in metres."""


def names() -> list[str]:
    """Return the robots, from the fewest joints to the most."""
    return sorted(builtin_names(), key=lambda name: (len(rk.load(name).joint_names), name))


def page() -> str:
    """Return the page."""
    robots = {name: rk.load(name) for name in names()}
    rows = ((f"[`{name}`](#{name})", _comment(robot, "")) for name, robot in robots.items())
    blocks = [_INTRODUCTION, table(["Robot", "Kind"], rows)]
    for name, robot in robots.items():
        blocks += _entry(name, robot)
    return document("Gallery of built-in robots", blocks)


def _entry(name: str, robot: rk.Robot) -> Iterator[str]:
    chain = robot.chain()
    yield f"## {name}"
    yield _comment(robot, "_macro")
    yield f"![{name} in the browser view](images/gallery/{name}.png)"
    dimensions = ", ".join(code(f"{key}:={value}") for key, value in robot.arguments.items())
    yield f"Its default task is `{chain.task}`, and its dimensions are {dimensions}."
    dh = read_table(chain)
    columns = chain.joint_names, dh.rows, chain.kinematics.angular, chain.lower, chain.upper
    rows = (
        (code(joint), *map(_formula, row), _range(is_angular, lower, upper))
        for joint, row, is_angular, lower, upper in zip(*columns, strict=True)
    )
    yield table(["Joint", "α", "a", "d", "θ", "Limits"], rows)
    yield " ".join(
        [_placed("Frame 0", dh.base, chain.base), _placed(f"`{chain.tip}`", dh.tool, "")]
    ).strip()
    yield f"![The DH frames of {name}](images/gallery/{name}_frames.png)"
    primary, secondary = primary_workspace(chain), secondary_workspace(chain)
    other = "the same" if secondary.description == primary.description else secondary.description
    yield f"The primary workspace is {primary.description}. The secondary one is {other}."
    yield f"![The workspace of {name}](images/gallery/{name}_workspace.png)"


def _comment(robot: rk.Robot, suffix: str) -> str:
    """Return the first comment of the robot's file, or of its macro's."""
    path = robot.path.with_name(f"{robot.name}{suffix}.xacro") if suffix else robot.path
    return " ".join(re.search(r"<!--(.*?)-->", path.read_text("utf-8"), re.DOTALL)[1].split())


def _formula(value: object) -> str:
    return str(value).replace("pi", "π").replace("-", "−")


def _placed(frame: str, pose: tuple, parent: str) -> str:
    """Say where a frame is, unless it coincides with the link `parent` or the last DH frame."""
    xyz, rpy = (f"({', '.join(map(_formula, part))})" for part in (pose[:3], pose[3:]))
    parts = [f"the position {xyz}"] * any(pose[:3])
    parts += [f"the roll, pitch and yaw {rpy}"] * any(pose[3:])
    where = code(parent) or "the last frame"
    return f"{frame} has {' and '.join(parts)} in {where}." if parts else ""


def _range(is_angular: bool, lower: float, upper: float) -> str:
    if math.isinf(lower):
        return "none"
    if is_angular:
        return _formula(f"{math.degrees(lower):.0f}° to {math.degrees(upper):.0f}°")
    return _formula(f"{lower:g} to {upper:g} m")
