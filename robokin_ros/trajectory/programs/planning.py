"""`plan_program`: from a program's file to its trajectory."""

from typing import Any

from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.parsing.files import PathLike
from robokin_ros.parsing.quantities import joint_kinds
from robokin_ros.trajectory.generate import plan
from robokin_ros.trajectory.programs.reader import ChainKinds, read_program
from robokin_ros.trajectory.trajectory import Trajectory
from robokin_ros.trajectory.waypoint import WaypointLike
from robokin_ros.wording import shorten


def plan_program(
    chain: Chain, file: PathLike, *, start: WaypointLike | None = None, **settings: Any
) -> Trajectory:
    """Plan the program in a YAML file. An error names the segment and its line.

    Args:
        chain: The joints to move.
        file: The path of the program.
        start: Where to start, as in `plan`; by default the chain's home.
        **settings: Other keywords of `plan`, such as `speed`. They replace the entries of the same
            name at the top of the file.

    Raises:
        ModelError: The file cannot be read, or is malformed.
        InputError: A segment does not suit the chain.
        PlanningError: The motion is impossible.
    """
    if not isinstance(chain, Chain):
        raise InputError(f"chain must come from robot.chain(), not be {shorten(repr(chain))}")
    kinds = ChainKinds(joint_kinds(chain.kinematics.angular), chain.kinematics.task.labels)
    program = read_program(file, kinds, settings)
    with program.naming_segments():
        return plan(chain, program.waypoints(), start=start, **program.settings)
