"""Names the moving links whose <inertial> is missing, impossible or doubtful."""

from collections.abc import Collection

import numpy as np

from robokin_ros.errors import ModelError
from robokin_ros.model.limbs.names import is_tool
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.tree import Joint, Link, Tree
from robokin_ros.wording import list_names

_TRIANGLE_TOLERANCE = 0.01  # A flat plate is on the bound, and files round its moments.


def check_inertials(robot: RobotModel, names: Collection[str]) -> tuple[str, ...]:
    """Return the doubts about the links that these joints move.

    A link that only marks a frame needs no mass, and nor does one between two joints at one point.

    Raises:
        ModelError: A link's <inertial> is impossible, or a joint of an arm moves a link without.
    """
    tree, label = robot.tree, str(robot.path or f"robot {robot.name!r}")
    mover: dict[str, Joint] = {}  # Of each link that moves: the last movable joint before it.
    for joint in tree.joints.values():
        if joint.parent in mover or (joint.is_movable and joint.source in names):
            mover[joint.child] = joint if joint.is_movable else mover[joint.parent]
    links = [tree.links[name] for name in mover]
    for link in links:
        if link.fault:
            raise ModelError(f"{link.fault}; dynamics needs it, so mend the <inertial>")

    given = {link.name for link in links if link.inertial}
    given |= {payload.frame for payload in robot.config.payloads} & mover.keys()
    with_mass = {mover[name].name for name in given}
    without = [
        joint
        for joint in dict.fromkeys(mover.values())
        if joint.name not in with_mass and not (given and _is_virtual(tree, joint))
    ]
    limbs = [limb for limb in robot.config.limbs if limb.is_arm] or robot.config.limbs
    of_arms = {name for limb in limbs for name in limb.joints}
    if needed := [joint.child for joint in without if joint.name in of_arms or not given]:
        advice = "a DH table has no masses, so" if robot.dh_table else "add one to each, or"
        raise ModelError(
            f"{label}: dynamics needs an <inertial> in {list_names(needed)}; "
            f"{advice} give each link's mass as a payload in a config"
        )

    massless = {joint.child for joint in without}
    doubts = {
        "no <inertial>, so taken as massless": [
            link.name
            for link in links
            if link.name in massless or (link.name not in given and _has_shape(link))
        ],
        "a mass of zero": [link.name for link in links if _has_zero_mass(link)],
        "an inertia of zero, so taken as a point mass": [
            link.name for link in links if _is_point_mass(link)
        ],
        "an inertia that no body can have, as one principal moment exceeds the other two "
        "together, but it is used as given": [
            link.name for link in links if _breaks_triangle_inequality(link)
        ],
    }
    return tuple(
        f"{label}: {list_names(found)}: {doubt}" for doubt, found in doubts.items() if found
    )


def _is_virtual(tree: Tree, joint: Joint) -> bool:
    """Return whether a joint's link only leads to further joints at its own origin."""
    onward = [each for each in tree.joints.values() if each.parent == joint.child]
    at_origin = all(each.is_movable and not each.origin[:3, 3].any() for each in onward)
    return bool(onward) and at_origin and not tree.links[joint.child].visuals


def _has_shape(link: Link) -> bool:
    """What is drawn at a tool frame is a marker."""
    return bool(link.visuals) and not is_tool(link.name)


def _has_zero_mass(link: Link) -> bool:
    return bool(link.inertial and _has_shape(link) and not link.inertial.mass)


def _is_point_mass(link: Link) -> bool:
    return bool(link.inertial and link.inertial.mass and not link.inertial.inertia.any())


def _breaks_triangle_inequality(link: Link) -> bool:
    if link.inertial is None or not link.inertial.mass:
        return False
    small, middle, large = np.linalg.eigvalsh(link.inertial.inertia)
    return bool(small + middle < (1 - _TRIANGLE_TOLERANCE) * large and large > 0)
