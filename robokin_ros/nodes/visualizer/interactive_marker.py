"""Serves the scene's target to RViz as an interactive marker with a menu.

The interactive_markers package is not available without a ROS installation, and one marker needs
little of it, so this speaks its protocol directly.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerControl,
    InteractiveMarkerFeedback,
    InteractiveMarkerPose,
    InteractiveMarkerUpdate,
    MenuEntry,
)
from visualization_msgs.srv import GetInteractiveMarkers

from robokin_ros.errors import RobokinError
from robokin_ros.geometry.transforms import rigid
from robokin_ros.nodes.common.conversions import from_pose, to_pose
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.visualizer.markers import to_marker
from robokin_ros.nodes.visualizer.move_client import AsyncMoveClient
from robokin_ros.view import palette
from robokin_ros.view.bodies import ball
from robokin_ros.view.scene import Scene
from robokin_ros.view.target import Target

_NAME = "target"
_QUEUE_DEPTH = 100
_SCALE, _BALL_SIZE = 0.2, 0.045  # Of the scene's size.
_BALL_OPACITY = 0.3
_Control = InteractiveMarkerControl


class TargetMarker:
    """Moves a scene's target as RViz drags it, and RViz's marker as the target moves otherwise."""

    def __init__(self, node: RobotNode, mover: AsyncMoveClient) -> None:
        self._node = node
        self._scene: Scene | None = None
        self._shown: Target | None = None
        self._sequence = 0
        self._menu: dict[str, Callable[[Scene], object]] = {
            "Move here": mover.move,
            "Move here in a straight line": partial(mover.move, path="line"),
            "Next solution": lambda scene: scene.choose(scene.chosen + 1),
            "Back to the tip": Scene.reset_target,
            "Stop": lambda _: mover.stop(),
            "Move here round the obstacles": partial(mover.move, path="free"),
        }
        self._updates = node.create_publisher(
            InteractiveMarkerUpdate, f"{_NAME}/update", _QUEUE_DEPTH
        )
        node.create_subscription(
            InteractiveMarkerFeedback, f"{_NAME}/feedback", self._on_feedback, _QUEUE_DEPTH
        )

    @property
    def is_watched(self) -> bool:
        """Whether anyone subscribes to its updates."""
        return bool(self._updates.get_subscription_count())

    def show(self, scene: Scene) -> None:
        """Serve this scene's target from now on."""
        if self._scene is None:
            # Not sooner: RViz would ask while the kernels load, and warn each second it waits.
            self._node.create_service(
                GetInteractiveMarkers, f"{_NAME}/get_interactive_markers", self._on_get_markers
            )
        self._scene, self._shown = scene, scene.target
        self._publish(markers=[self._marker(scene)])

    def follow(self) -> None:
        """Tell RViz where the target is, if it has moved."""
        if self._scene and self._scene.target is not self._shown:
            self._shown = self._scene.target
            moved = InteractiveMarkerPose(name=_NAME, pose=to_pose(self._shown.pose))
            moved.header.frame_id = self._scene.chain.base
            self._publish(poses=[moved])

    def _publish(self, **changes: object) -> None:
        self._sequence += 1
        update = InteractiveMarkerUpdate(type=InteractiveMarkerUpdate.UPDATE, **changes)
        update.seq_num = self._sequence
        self._updates.publish(update)

    def _on_get_markers(
        self, _: GetInteractiveMarkers.Request, response: GetInteractiveMarkers.Response
    ) -> GetInteractiveMarkers.Response:
        response.sequence_number = self._sequence
        response.markers = [self._marker(self._scene)] if self._scene else []
        return response

    def _on_feedback(self, feedback: InteractiveMarkerFeedback) -> None:
        scene, actions = self._scene, dict(enumerate(self._menu.values(), start=1))
        if scene is None or feedback.marker_name != _NAME:
            return
        try:
            if feedback.event_type == feedback.POSE_UPDATE:
                pose, frame = from_pose(feedback.pose), feedback.header.frame_id
                if frame and frame != scene.chain.base:
                    pose = self._node.pose_in(scene.chain, feedback)
                scene.set_target(scene.target.dragged_to(pose))
            elif feedback.event_type == feedback.MENU_SELECT and feedback.menu_entry_id in actions:
                actions[feedback.menu_entry_id](scene)
        except RobokinError as error:
            self._node.report("target", f"ignored a message on {_NAME}/feedback: {error}")

    def _marker(self, scene: Scene) -> InteractiveMarker:
        target = scene.target
        marker = InteractiveMarker(name=_NAME, pose=to_pose(target.pose), scale=_SCALE * scene.size)
        marker.header.frame_id = scene.chain.base
        marker.menu_entries = [
            MenuEntry(id=number, title=title) for number, title in enumerate(self._menu, start=1)
        ]
        marker.controls = [
            _ball_control(target, scene.size),
            *(_control("move", axis, _Control.MOVE_AXIS) for axis in target.task.axes),
            *(_control("turn", axis, _Control.ROTATE_AXIS) for axis in target.rotation_axes),
        ]
        return marker


def _ball_control(target: Target, size: float) -> InteractiveMarkerControl:
    """Return a ball that is dragged in all the task's directions at once."""
    axes = target.task.axes
    if len(axes) == 2:
        (normal,) = {0, 1, 2} - set(axes)
        grip = _control("grip", normal, _Control.MOVE_PLANE)
    elif len(axes) == 1:
        grip = _control("grip", axes[0], _Control.MOVE_AXIS)
    else:
        grip = _Control(name="grip", interaction_mode=_Control.MOVE_3D if axes else _Control.MENU)
    grip.markers = [to_marker(ball(_BALL_SIZE * size), (*palette.TARGET[:3], _BALL_OPACITY))]
    return grip


def _control(verb: str, axis: int, mode: int) -> InteractiveMarkerControl:
    """Return a control whose x axis, which RViz acts along, lies on axis 0, 1 or 2."""
    onto_axis = rigid(np.roll(np.eye(3), axis, axis=0))
    return _Control(
        name=f"{verb}_{'xyz'[axis]}",
        orientation=to_pose(onto_axis).orientation,
        orientation_mode=_Control.INHERIT if mode == _Control.ROTATE_AXIS else _Control.FIXED,
        interaction_mode=mode,
    )
