"""`robokin init`: a commented config with what was found in a description."""

import os
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import yaml

from robokin_ros.cli.options import (
    AsJson,
    Base,
    RobotOptions,
    TaskName,
    Tip,
    collision_policy,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import print_json, print_note, printable
from robokin_ros.errors import InputError
from robokin_ros.model.config.group import Group
from robokin_ros.model.config.moveit_package import package_settings, srdf_files

if TYPE_CHECKING:
    from robokin_ros.robot import Robot

OutputFile = Annotated[str, text_option("--output", "FILE", "Write to this new file.")]

# Those with more coordinates come first. `{}` is the tip's axis that lies along the last joint's.
_TASKS = (
    *("pose", "x y z roll pitch", "pointing {}", "x y z yaw", "x y z pitch", "x y z roll"),
    *("position", "x y yaw", "x z pitch", "y z roll", "orientation", "x y", "x z", "y z"),
    *("yaw", "pitch", "roll", "x", "y", "z"),
)
_COMMENTS = {
    "base": "The link from which poses are seen.",
    "tip": "The end of the arm. For a tool that the description lacks, name one of the frames.",
    "task": "The coordinates of the tip that the arm can move in.",
    "groups": "Named chains, for --group.",
    "srdf": "Its groups and named states are used as they are.",
    "joint_limits": "These replace the description's limits.",
    "home": "Where the arm starts: well inside the limits, and far from singularities.",
    "soft_limits": "Keep within the limits of <safety_controller>, where a joint has one.",
    "collisions": "Refuse solutions and motions in which the robot hits itself, or an obstacle.",
    "drives": "The ratios of <transmission>. An offset there is the encoder's zero_count here.",
    "couplings": "Row i times the joints is what the drive of the i-th joint turns.",
}
_EXAMPLES = """\
# More that a config can hold:
# frames: {{my_tool: {{parent: {tip}, xyz: [0, 0, 0.1], rpy: [0, 0, 0]}}}}
# poses: {{parked: {{{joint}: 0}}}}
# position_limits: {{{joint}: [-1, 1]}}
# velocity_limits: {{{joint}: 1}}
# weights: {{{joint}: 10}}
# tolerances: {{position: 1mm, orientation: 0.5deg}}
"""
_OBSTACLES = "obstacles: {table: {type: box, size: [2, 2, 0.05], xyz: [0, 0, -0.03]}}"


@with_shared_options
def command(
    options: RobotOptions,
    base: Base = "",
    tip: Tip = "",
    task: TaskName = "",
    output: OutputFile = "",
    as_json: AsJson = False,
) -> None:
    """Write a config for a robot: its tip, a task that fits, its groups, a home and its drives."""
    if output and os.path.lexists(output):
        raise InputError(f"--output {output} exists already; remove it, or name another file")
    robot = options.robot
    entries = _entries(robot, Group(base or None, tip or None, task or None))
    entries |= _package_files(options, Path(output).parent)
    text = _commented(entries, robot)
    if output:
        options.save(text, output)
    if as_json:
        print_json({"config": entries, "text": text})
    elif not output:
        print(text, end="")


def _entries(robot: "Robot", given: Group) -> dict[str, Any]:
    """Return what was found, followed by what else the robot's config holds."""
    from robokin_ros.drives.declared import declared_couplings, declared_drives

    kept = yaml.safe_load(robot.config.text)
    soft = kept.get("soft_limits", True)
    robot = robot.configured({"soft_limits": soft, "home": None})
    choice = robot.chain_choice
    if not given.tip:
        given = Group(given.base or choice.main.base, choice.main.tip, given.task)
    choice.choose(given)  # A config names links, so this refuses a DH frame.
    chain = robot.chain(base=given.base, tip=given.tip, task=given.task)
    task = given.task or robot.config.task or _fitting_task(robot, chain.base, chain.tip)
    chain = robot.chain(base=chain.base, tip=chain.tip, task=task)
    home = dict(zip(robot.joint_names, robot.ready, strict=True))
    home |= zip(chain.joint_names, chain.ready, strict=True)
    groups = {}
    for name, group in choice.groups.items():
        base, tip, _ = choice.choose(Group(group.base or robot.config.base, group.tip))
        groups[name] = {
            "base": base,
            "tip": tip,
            "task": group.task or _fitting_task(robot, base, tip),
        }
    drives = declared_drives(robot)
    for name, drive in kept.get("drives", {}).items():
        drives[name] = drives.get(name, {}) | (drive or {})
    found = {
        "version": kept["version"],
        "base": chain.base,
        "tip": chain.tip,
        "task": chain.task,
        "groups": groups,
        "home": {name: round(float(value), 10) + 0.0 for name, value in home.items()},
        "soft_limits": soft,
        "drives": drives,
    }
    if _can_check_itself(robot, home):
        found["collisions"] = {"self": True, **kept.get("collisions", {})}
    if couplings := kept.get("couplings", declared_couplings(robot)):
        found["couplings"] = couplings
    return {key: value for key, value in (found | kept | found).items() if value != {}}


def _can_check_itself(robot: "Robot", home: dict[str, float]) -> bool:
    """Return whether self-collision can be checked, and leaves home free. If not, say why."""
    scene = collision_policy(robot, "").scene(self_by_default=True)
    contacts = scene.checker.contacts(np.array(list(home.values()), float)) if scene else []
    if scene and contacts:
        print_note(f"self-collision is not turned on, since at home {scene.describe(contacts)}")
    return bool(scene and not contacts)


def _fitting_task(robot: "Robot", base: str, tip: str) -> str:
    """Return the task with the most coordinates in all of which the chain can move."""
    along = robot.chain(base=base, tip=tip, task="pose").kinematics.frames[-1, 2, :3]
    axis = np.abs(along).argmax()
    for task in _TASKS:
        with suppress(InputError):
            chain = robot.chain(base=base, tip=tip, task=task.format("xyz"[axis]))
            if chain.kinematics.clear_rank == len(chain.kinematics.task.row_labels):
                return chain.task
    return "pose"


def _package_files(options: RobotOptions, folder: Path) -> dict[str, str]:
    """Return the paths from a folder to the files of a MoveIt config package, if one was named."""
    package = Path(options.config or options.source)
    if not (package.is_dir() and (options.config or srdf_files(package))):
        return {}
    files = package_settings(package, {"robot_name": options.robot.name, **options.robot.arguments})
    return {key: os.path.relpath(package / path, folder) for key, path in files.items()}


def _commented(entries: dict[str, Any], robot: "Robot") -> str:
    blocks = [
        _comment(f"The config of {robot.name}. Pass it as --config FILE, or as config:=FILE.")
    ]
    blocks += [_comment(f"Warning: {warning}") for warning in robot.warnings]
    for key, value in entries.items():
        is_nested = isinstance(value, dict) and any(isinstance(v, dict) for v in value.values())
        style = None if is_nested or key == "couplings" else False
        entry = yaml.safe_dump({key: value}, default_flow_style=style, sort_keys=False)
        if key == "collisions" and "obstacles" not in value and not is_nested:
            entry += f"  # {_OBSTACLES}\n"
        blocks.append(_comment(_COMMENTS.get(key, "")) + entry)
    names = {"tip": entries["tip"], "joint": next(iter(robot.joint_names), "JOINT")}
    examples = _EXAMPLES.format(**{k: printable(v) for k, v in names.items()})
    if "collisions" not in entries:
        examples += f"# collisions: {{{_OBSTACLES}}}\n"
    return "\n".join([*blocks, examples])


def _comment(text: str) -> str:
    return "".join(f"# {line}\n" for line in textwrap.wrap(printable(text), 98))
