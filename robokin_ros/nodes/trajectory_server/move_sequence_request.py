"""Reading a `MoveSequence` goal, and naming its segments in the answers."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from robokin_ros.action import MoveSequence
from robokin_ros.arrays import FloatArray, as_array, as_vector
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError, RobokinError
from robokin_ros.geometry.transforms import pose_or_coordinates
from robokin_ros.msg import Segment
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.trajectory_server.move_request import MoveRequest, given_fields
from robokin_ros.trajectory import Waypoint
from robokin_ros.trajectory.programs.program import (
    SPLINE,
    Program,
    about_segment,
    check_segment_count,
)

_SETTINGS = (
    *("profile", "duration", "speed", "tool_speed", "tool_acceleration", "smoothing"),
    *("position_tolerance", "orientation_tolerance"),
)
_SEGMENT_FIELDS = (  # Those that `Waypoint` has by the same name.
    *("joints", "path", "via", "centre", "axis", "angle", "blend", "wait", "speed"),
    *("tool_speed", "tool_acceleration", "time", "velocities", "accelerations"),
)


class MoveSequenceRequest(MoveRequest):
    """A program in the library's terms."""

    action = MoveSequence

    @staticmethod
    def read_motion(
        node: RobotNode, chain: Chain, goal: MoveSequence.Goal
    ) -> tuple[list[Waypoint], dict[str, Any]]:
        """Return a waypoint for each segment, and the keywords of `plan`."""
        is_spline = bool(goal.segments) and goal.segments[0].path == SPLINE
        check_segment_count(len(goal.segments), is_spline)
        segments = []
        for number, message in enumerate(goal.segments, 1):
            try:
                segments.append(_read_segment(node, chain, goal, message))
            except RobokinError as error:
                error.waypoint = number
                raise
        program = Program.of(segments, given_fields(goal, _SETTINGS))
        return program.waypoints(), dict(program.settings)

    @staticmethod
    def name_waypoint(goal: MoveSequence.Goal, result: MoveSequence.Result, number: int) -> None:
        """Say in a result which segment it is about."""
        label = goal.segments[number - 1].label if number else ""
        result.segment = number
        result.status.message = about_segment(result.status.message, number, label)

    def feedback(self, number: int, **fields: Any) -> MoveSequence.Feedback:
        """Return feedback that names the segment under way."""
        return MoveSequence.Feedback(segment=number, **fields)


def _read_segment(
    node: RobotNode, chain: Chain, goal: MoveSequence.Goal, message: Segment
) -> dict[str, Any]:
    """Return the fields of a waypoint, in the chain's base."""
    fields, target = given_fields(message, _SEGMENT_FIELDS), node.target_of(chain, message)
    ends = bool(message.joints) + bool(message.pose_name) + (target is not None)
    if ends > 1 or not (ends or message.centre):
        raise InputError(
            "give exactly one of joints, pose_name, target and pose; "
            "a pose counts only when its header.frame_id is set"
        )
    if target is not None:
        fields["target"] = pose_or_coordinates(target)
    if message.pose_name:
        fields["joints"] = chain.named(message.pose_name, _start_of(node, chain, goal))
    frame = message.arc_frame or message.pose.header.frame_id
    if frame and frame != chain.base and (message.via or message.centre):
        fields |= _arc_in_base(message, _pose_of(node, chain, frame))
    elif message.via:
        fields["via"] = pose_or_coordinates(as_array(message.via, "via"))
    return fields


def _start_of(node: RobotNode, chain: Chain, goal: MoveSequence.Goal) -> FloatArray:
    """Return where the joints are, which is where they stay if a named pose leaves them out."""
    if goal.start:
        return as_vector(goal.start, "start", len(chain.joint_names))
    return node.joint_states.get(chain.joint_names).clip(chain.lower, chain.upper)


def _pose_of(node: RobotNode, chain: Chain, frame: str) -> FloatArray:
    origin = PoseStamped()
    origin.header.frame_id, origin.pose.orientation.w = frame, 1.0
    return node.pose_in(chain, origin)


def _arc_in_base(message: Segment, frame: FloatArray) -> dict[str, Any]:
    """Return the points and the axis of an arc, given the 4x4 pose of their frame."""
    rotation, arc = frame[:3, :3], {}
    for name, point in given_fields(message, ("via", "centre")).items():
        arc[name] = rotation @ as_vector(point, name, 3) + frame[:3, 3]
    if message.centre:
        arc["axis"] = rotation @ as_vector(message.axis or np.eye(3)[2], "axis", 3)
    return arc
