"""From a robot's tree to the one array that describes its moving bodies to a kernel."""

from collections.abc import Mapping, Sequence

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.geometry.transforms import frame_along, rigid
from robokin_ros.model.config.loads import Payload
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.tree import Inertial, Mimic

# A body is a moving joint with all the links that it alone moves. Its frame has the joint's axis
# as z. Record 0 is all that stands still, and parents come before their children.
BODY_RECORD = np.dtype(
    [
        ("parent", np.int64),
        ("frame", float, (4, 4)),  # In the parent's, with the joint at zero.
        ("is_revolute", bool),
        ("source", np.int64),  # The joint's value is `multiplier * q[source]`.
        ("multiplier", float),
        ("mass", float),  # [kg]
        ("first_moment", float, (3,)),  # [kg m] The mass times its centre.
        ("inertia", float, (3, 3)),  # [kg m²] About the frame's origin.
        # The whole robot, in record 0 only.
        ("gravity", float, (3,)),  # [m/s²]
        ("joint_count", np.int64),
    ],
    align=True,
)


def pack_bodies(
    robot: RobotModel,
    names: Sequence[str],
    held: Mapping[str, float] | None = None,
    payloads: Sequence[Payload] | None = None,
) -> RecordArray:
    """Merge the links and payloads into the bodies that some independent joints move.

    Args:
        robot: The robot.
        names: The joints that move. Their mimics move too.
        held: The values [rad or m] of other joints; the rest are at `home`.
        payloads: In place of the config's.
    """
    tree, index = robot.tree, {name: place for place, name in enumerate(names)}
    moving = {j.name for j in tree.joints.values() if j.is_movable and j.source in index}
    bodies = np.zeros(len(moving) + 1, BODY_RECORD)
    bodies["gravity"][0], bodies["joint_count"][0] = robot.config.gravity, len(names)
    home = dict(zip(robot.joint_names, robot.home.tolist(), strict=True))
    values = tree.with_mimics({**home, **(held or {}), **dict.fromkeys(names, 0.0)})
    placed = {tree.root: (0, np.eye(4))}  # Each link's body, and its pose in that.
    count = 0
    for joint in tree.joints.values():
        body, pose = placed[joint.parent]
        pose = pose @ joint.transform(values.get(joint.name, 0.0))
        if joint.name in moving:
            count += 1
            along, follows = rigid(frame_along(joint.axis)), joint.mimic or Mimic(joint.name)
            bodies["parent"][count], bodies["frame"][count] = body, pose @ along
            bodies["is_revolute"][count] = joint.is_revolute
            bodies["source"][count] = index[follows.source]
            bodies["multiplier"][count] = follows.multiplier
            body, pose = count, along.T
        placed[joint.child] = body, pose
    own = [(link.name, link.inertial) for link in tree.links.values() if link.inertial]
    loads = robot.config.payloads if payloads is None else payloads
    for link, inertial in own + [(load.frame, load.inertial) for load in loads]:
        _add_mass(bodies, *placed[link], inertial)
    return bodies


def _add_mass(bodies: RecordArray, body: int, link_pose: FloatArray, inertial: Inertial) -> None:
    """Add a link's inertia to a body's, by the parallel-axis theorem."""
    pose = link_pose @ inertial.origin
    rotation, centre = pose[:3, :3], pose[:3, 3]
    shift = centre @ centre * np.eye(3) - np.outer(centre, centre)
    bodies["mass"][body] += inertial.mass
    bodies["first_moment"][body] += inertial.mass * centre
    bodies["inertia"][body] += rotation @ inertial.inertia @ rotation.T + inertial.mass * shift
