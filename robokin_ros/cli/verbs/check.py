"""`robokin check`: a model as it was understood, and the solver that its chain gets."""

from typing import TYPE_CHECKING, Any

from robokin_ros.cli.chain_output import chain_keys, unused_ratios
from robokin_ros.cli.options import AsJson, ChainOptions, with_shared_options
from robokin_ros.cli.output import print_fields, print_json, print_table
from robokin_ros.errors import ModelError, RobokinError, SetupError
from robokin_ros.model.config.group import Group
from robokin_ros.model.packages import resolve_resource
from robokin_ros.wording import list_names

if TYPE_CHECKING:
    from robokin_ros.chain import Chain
    from robokin_ros.robot import Robot

_COLUMNS = ("joint", "type", "lower", "upper", "velocity", "acceleration", "home")


@with_shared_options
def command(options: ChainOptions, as_json: AsJson = False) -> None:
    """Describe a robot: its chain, joints and limits, and which IK method it gets and why.

    A robot with several limbs and no default chain has each of them described.
    """
    robot = options.robot
    is_named = options.base or options.tip or options.group
    groups = {} if is_named else robot.chain_choice.limbs
    chain = None if groups and not robot.chain_choice.has_default else options.chain
    limbs = {
        name: robot.chain(group=name, task="pose" if chain else options.task) for name in groups
    }
    facts = _robot_facts(robot)
    if as_json:
        described = [{"name": name, **_chain_facts(limb)} for name, limb in limbs.items()]
        print_json(facts | (_chain_facts(chain) if chain else {}) | {"limbs": described})
        return
    if chain:
        _print_chain(_robot_text(facts, {} if robot.config.groups else limbs), chain)
        return
    print_fields(_without_blanks(_robot_text(facts, {})))
    for name, limb in limbs.items():
        print()
        _print_chain({"group": name}, limb)


def _robot_facts(robot: "Robot") -> dict[str, Any]:
    from robokin_ros.jit import WHY_UNCOMPILED

    finger = robot.chain_choice.finger_in(Group(), None)
    return {
        "robot": robot.name,
        "arguments": robot.arguments,
        "links": robot.link_names,
        "leaves": robot.tree.leaves(robot.tree.root),
        "groups": list(robot.chain_choice.groups),
        "poses": list(robot.config.poses),
        "mimics": {j.name: j.mimic.source for j in robot.tree.joints.values() if j.mimic},
        "warnings": [*robot.warnings, *filter(None, [finger])],
        "notes": [
            *_unused_soft_limits(robot),
            *unused_ratios(robot, robot.joint_names),
            *_missing_visuals(robot),
            *_doubts_of_inertias(robot),
            *_doubts_of_collisions(robot),
        ],
        "solvers": WHY_UNCOMPILED or "compiled",
    }


def _unused_soft_limits(robot: "Robot") -> list[str]:
    names = [
        joint.name
        for joint in robot.tree.independent_joints
        if joint.soft_limits
        and (joint.lower < joint.soft_limits[0] or joint.soft_limits[1] < joint.upper)
    ]
    remedy = "set soft_limits: true in a config"
    return [f"the soft limits of {list_names(names)} are not in use; {remedy}"] if names else []


def _missing_visuals(robot: "Robot") -> list[str]:
    visuals = (visual for link in robot.tree.links.values() for visual in link.visuals)
    files = dict.fromkeys(visual.filename for visual in visuals if visual.shape == "mesh")
    missing = [file for file in files if not resolve_resource(file, robot.folder)]
    if not missing:
        return []
    others = f" and {len(missing) - 1} more" if missing[1:] else ""
    return [f"the viewers draw a skeleton in place of {missing[0]}{others}, which cannot be found"]


def _doubts_of_inertias(robot: "Robot") -> tuple[str, ...]:
    """A description without any mass is meant for kinematics alone, and gets no note."""
    from robokin_ros.dynamics.inertials import check_inertials

    if not any(link.inertial or link.fault for link in robot.tree.links.values()):
        return ()
    try:
        return check_inertials(robot, robot.joint_names)
    except ModelError as error:
        return (str(error),)


def _doubts_of_collisions(robot: "Robot") -> list[str]:
    """Say why collisions cannot be checked. A lack of coal matters only if the config needs it."""
    from robokin_ros.collision.parts import has_collision_shapes
    from robokin_ros.collision.scene import Scene

    is_needed = robot.config.collisions.obstacles or robot.config.collisions.self_collision
    try:
        if is_needed or has_collision_shapes(robot):
            Scene(robot)
    except RobokinError as error:
        return [str(error)] if is_needed or not isinstance(error, SetupError) else []
    return []


def _chain_facts(chain: "Chain") -> dict[str, Any]:
    method, rank = chain.method, chain.kinematics.generic_rank
    return {
        **chain_keys(chain),
        "joints": [_joint(chain, index) for index in range(len(chain.joint_names))],
        "ready": chain.ready,
        "locked": chain.locked,
        "task_dimension": len(chain.kinematics.task.row_labels),
        "rank": rank,
        "redundancy": len(chain.joint_names) - rank,
        "method": method.name,
        "reason": method.reason,
        "complete": method.complete,
        "pieper": method.pieper,
    }


def _joint(chain: "Chain", index: int) -> dict[str, Any]:
    name = chain.joint_names[index]
    return {
        "name": name,
        "type": chain.robot.tree.joints[name].kind,
        "lower": chain.lower[index],
        "upper": chain.upper[index],
        "velocity": chain.velocity_limits[index],
        "acceleration": chain.acceleration_limits[index],
        "home": chain.home[index],
    }


def _robot_text(facts: dict[str, Any], limbs: dict[str, "Chain"]) -> dict[str, str | None]:
    return {
        "robot": facts["robot"],
        "arguments": " ".join(f"{name}:={value}" for name, value in facts["arguments"].items()),
        "links": f"{len(facts['links'])}, ending in {list_names(facts['leaves'])}",
        "groups": ", ".join(facts["groups"]),
        **{
            f"limb {name}": f"{limb.base} to {limb.tip}, {len(limb.joint_names)} joints"
            for name, limb in limbs.items()
        },
        "poses": ", ".join(facts["poses"]),
        "mimics": ", ".join(f"{name} follows {source}" for name, source in facts["mimics"].items()),
        **{f"note {number}": note for number, note in enumerate(facts["notes"], 1)},
        "solvers": facts["solvers"] if facts["solvers"] != "compiled" else None,
    }


def _print_chain(heading: dict[str, str | None], chain: "Chain") -> None:
    facts = _chain_facts(chain)
    rank = f"{facts['rank']} of the task's {facts['task_dimension']} coordinates are independent"
    fields = {
        "chain": f"{facts['base']} to {facts['tip']}",
        "locked": ", ".join(f"{name} at {value:g}" for name, value in facts["locked"].items()),
        "task": facts["task"],
        "freedom": f"{rank}; redundancy {facts['redundancy']}",
        "method": facts["method"],
        "reason": facts["reason"],
        "complete": "yes, every isolated solution is listed" if facts["complete"] else "no",
        "pieper": facts["pieper"] if facts["pieper"] != facts["reason"] else None,
    }
    print_fields(_without_blanks(heading | fields))
    print()
    print_table((joint.values() for joint in facts["joints"]), _COLUMNS, 4)


def _without_blanks(fields: dict[str, str | None]) -> dict[str, str]:
    return {name: text for name, text in fields.items() if text}
