"""The options that `jacobian` answers in numbers and `explain` in symbols."""

from typing import Annotated

from robokin_ros.cli.app import Option
from robokin_ros.cli.options import text_option

Velocity = Annotated[
    str, text_option("--velocity", "VECTOR", "Find joint velocities for this task velocity.")
]
Force = Annotated[
    str,
    text_option(
        "--force", "VECTOR", "Find the joint efforts with which the tip exerts this force."
    ),
]
JointVelocities = Annotated[
    str,
    text_option(
        "--joint-velocities",
        "VECTOR",
        "Find the task velocity and dJ/dt at these joint velocities.",
    ),
]
Axes = Annotated[
    str, text_option("--axes", "FRAME", "Use the axes of a link or a DH frame, as in frame2.")
]
TipAxes = Annotated[bool, Option("--tip-axes", help="Use the tip's axes instead of the base's.")]
