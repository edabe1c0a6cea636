"""The goal that `robokin move` sends: for `move` if that has the fields, else `move_sequence`.

ROS must be prepared before these functions are called.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from robokin_ros.action import Move, MoveSequence
    from robokin_ros.trajectory.programs.program import Program

_MOVE_SETTINGS = {"profile", "path", "duration", "speed"}
_MOVE_FIELDS = {"joints", "target", "velocities", "accelerations", "time"}


def fits_move(waypoints: list[dict[str, Any]], settings: Mapping[str, Any]) -> bool:
    """Return whether `move` can say all this. Its target is never a 4x4 pose."""
    return _of_goal(settings).keys() <= _MOVE_SETTINGS and all(
        fields.keys() <= _MOVE_FIELDS and np.ndim(fields.get("target", ())) < 2
        for fields in waypoints
    )


def as_program(waypoints: list[dict[str, Any]], settings: Mapping[str, Any]) -> "Program":
    """Return the program that is the same motion as `robokin plan` makes of these."""
    from robokin_ros.trajectory.programs.program import SPLINE, Program

    settings = {"profile": "quintic", "path": "joint", **settings}
    if settings["path"] == "joint" and not settings.get("blend"):
        settings["path"] = SPLINE
    return Program.of(waypoints, settings)


def move_goal(
    chain: Mapping[str, Any], waypoints: list[dict[str, Any]], settings: Mapping[str, Any]
) -> "Move.Goal":
    """Return a goal with these fields of the chain. No waypoint may be the name of a pose."""
    from robokin_ros.action import Move
    from robokin_ros.msg import Waypoint

    messages = [Waypoint(**_as_lists(fields)) for fields in waypoints]
    return Move.Goal(**chain, waypoints=messages, **_of_goal(settings))


def sequence_goal(chain: Mapping[str, Any], program: "Program") -> "MoveSequence.Goal":
    """Return a goal with these fields of the chain."""
    from robokin_ros.action import MoveSequence
    from robokin_ros.msg import Segment

    segments = []
    for fields in map(_as_lists, program.segments):
        if isinstance(fields.get("joints"), str):
            fields["pose_name"] = fields.pop("joints")
        segments.append(Segment(**fields))
    for segment, label in zip(segments, program.labels, strict=False):
        segment.label = label
    return MoveSequence.Goal(**chain, segments=segments, **_of_goal(program.settings))


def _of_goal(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the setting that is a parameter of the server."""
    return {key: value for key, value in settings.items() if key != "limit_efforts"}


def _as_lists(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value.ravel().tolist() if isinstance(value, np.ndarray) else value
        for key, value in fields.items()
    }
