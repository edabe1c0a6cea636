"""`robokin fk`: the tip's pose for given joint values."""

from typing import Annotated

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.cli import parsing
from robokin_ros.cli.chain_output import (
    angle_unit,
    chain_keys,
    shown_coordinates,
    shown_joints,
    warn_of_limits,
)
from robokin_ros.cli.options import (
    AsJson,
    ChainOptions,
    InDegrees,
    Joints,
    at_most_one,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import print_fields, print_json, print_matrix
from robokin_ros.geometry.transforms import matrix_to_quaternion, matrix_to_rpy

Textbook = Annotated[
    str,
    text_option(
        "--textbook",
        "VECTOR",
        "Give the configuration in the config's textbook coordinates, in place of --joints.",
    ),
]


@with_shared_options
def command(
    options: ChainOptions,
    joints: Joints = "",
    textbook: Textbook = "",
    degrees: InDegrees = False,
    as_json: AsJson = False,
) -> None:
    """Find the pose of the tip, seen from the base, for given joint values."""
    at_most_one({"--joints": joints, "--textbook": textbook})
    chain = options.chain
    q = _from_textbook(textbook, options) if textbook else parsing.joints(joints, chain)
    pose, coordinates = chain.fk(q), chain.coordinates(q)
    position, rotation = pose[:3, 3], pose[:3, :3]
    rpy, quaternion = matrix_to_rpy(rotation), matrix_to_quaternion(rotation)
    warn_of_limits(chain, q)
    if as_json:
        values = {"pose": pose, "coordinates": coordinates, "position": position, "rpy": rpy}
        print_json({**values, "quaternion": quaternion, "joints": q, **chain_keys(chain)})
        return

    labels = " ".join(chain.kinematics.task.labels)
    print_fields(
        {
            "joints": shown_joints(chain, q, degrees),
            f"task ({labels})": shown_coordinates(chain, q, degrees),
            "position [m]": position,
            f"roll pitch yaw [{angle_unit(degrees)}]": np.degrees(rpy) if degrees else rpy,
            "quaternion (x y z w)": quaternion,
        }
    )
    print_matrix(f"Pose of {chain.tip} in {chain.base}", pose)


def _from_textbook(text: str, options: ChainOptions) -> FloatArray:
    """Convert the whole robot's textbook coordinates, and return the chain's joint values."""
    robot = options.robot
    textbook = robot.config.textbook
    values = robot.from_textbook(parsing.vector(text, "--textbook", textbook.names, textbook.kinds))
    return values[[robot.joint_names.index(name) for name in options.chain.joint_names]]
