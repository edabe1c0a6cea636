"""From a robot's tree to the one array that describes its moving bodies to a kernel."""

from collections.abc import Mapping, Sequence

import numpy as np

from robokin_ros.arrays import FloatArray, RecordArray
from robokin_ros.kinematics.bodies import BODY_FIELDS, place_bodies
from robokin_ros.model.config.loads import Payload
from robokin_ros.model.robot_model import RobotModel
from robokin_ros.model.tree import Inertial

BODY_RECORD = np.dtype(
    [
        *BODY_FIELDS,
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
    bodies, placed = place_bodies(robot, names, held, BODY_RECORD)
    bodies["gravity"][0], bodies["joint_count"][0] = robot.config.gravity, len(names)
    own = [(link.name, link.inertial) for link in robot.tree.links.values() if link.inertial]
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
