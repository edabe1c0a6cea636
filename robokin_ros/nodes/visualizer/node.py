"""The `visualizer` node: one scene, shown on `markers` for RViz and, if asked, in a browser."""

from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np
from trajectory_msgs.msg import JointTrajectory

from robokin_ros.chain import Chain, warm_up
from robokin_ros.collision.policy import Policy
from robokin_ros.control.joint_trajectory_input import ControllerParameters, validate_trajectory
from robokin_ros.errors import RobokinError, SetupError
from robokin_ros.nodes.common.robot_node import LATCHED, RobotNode
from robokin_ros.nodes.common.shared_scene import SceneCopy
from robokin_ros.nodes.common.timers import IDLE_PERIOD, set_period, wall_timer
from robokin_ros.nodes.common.trajectory_conversions import from_points
from robokin_ros.nodes.visualizer.interactive_marker import TargetMarker
from robokin_ros.nodes.visualizer.markers import MarkerPublisher
from robokin_ros.nodes.visualizer.move_client import AsyncMoveClient
from robokin_ros.robot import Robot
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.view.obstacles import Obstacles
from robokin_ros.view.scene import Scene

if TYPE_CHECKING:
    from robokin_ros.nodes.visualizer.browser import BrowserView

_FRAME_PERIOD = 1 / 30  # [s]


class Visualizer(RobotNode):
    """Draws at a fixed rate, and only for those who are watching.

    It solves IK in its own process, so dragging costs the services and the encoder feed nothing.
    """

    def __init__(self) -> None:
        super().__init__("visualizer")
        self._scene: Scene | None = None
        self._target_is_placed = False
        self._group = self.parameter(
            "group", "", "The group to show. Empty: the default chain.", on_change=self._on_group
        )
        self._shared = SceneCopy(self)
        self._policy: Policy | None = None  # That of the obstacles which are shown.
        self._mover = AsyncMoveClient(self)
        self._browser = self._start_browser()
        self._markers = MarkerPublisher(self)
        self._target = TargetMarker(self, self._mover)
        self.follow_joint_states(self._browser.record if self._browser else None)
        self.follow_semantics()
        self.create_subscription(
            JointTrajectory, "trajectory_server/planned_trajectory", self._on_plan, LATCHED
        )
        # On the wall clock, so that dragging works while a simulation is paused.
        self._frame_timer = wall_timer(self, _FRAME_PERIOD, self._draw)

    def on_robot(self, robot: Robot) -> None:
        """Show the new robot."""
        self._scene = None
        self._show(self._chain_to_show(self._group))

    def on_semantics(self) -> None:
        """Show the SRDF's arm or group, if that is another chain."""
        if self._scene and repr(chain := self._chain_to_show(self._group)) != repr(
            self._scene.chain
        ):
            self._show(chain)

    def on_stop(self) -> None:
        """Close the browser view's port."""
        if self._browser:
            self._browser.close()

    def _start_browser(self) -> "BrowserView | None":
        wanted = self.parameter(
            "browser", False, "Serve the browser view. `robokin up` turns this on."
        )
        host = self.parameter("host", "127.0.0.1", "The address that the browser view listens on.")
        port = self.parameter(
            "port",
            8080,
            "The browser view's port, or the next free one. 0 takes any.",
            limits=(0, 65535),
        )
        if not wanted:
            return None
        if find_spec("viser") is None:
            raise SetupError("the browser view needs viser: pip install 'viser~=1.1.1' pycollada")
        from robokin_ros.nodes.visualizer.browser import BrowserView

        return BrowserView(self, host, port, self._mover, self._show)

    def _chain_to_show(self, group: str) -> Chain:
        """Return a group, or the arm without its fingers; failing that, the longest chain."""
        robot = self.semantic_robot
        main = robot.chain_choice.main
        try:
            if group or not robot.chain_choice.has_default:
                return robot.chain(group=group or None)
            return robot.chain(base=main.base, tip=main.tip)
        except RobokinError as error:
            tip = main.tip or max(robot.tree.links, key=lambda link: _joint_counts(robot, link))
            chain = robot.chain(base=main.base or robot.tree.root, tip=tip, task="pose")
            self.report("chain", f"showing the chain to {tip}, because {error}")
            return chain

    def _on_group(self, group: str) -> None:
        if self.has_robot:
            self._show(self.semantic_robot.chain(group=group) if group else self._chain_to_show(""))
        self._group = group

    def _show(self, chain: Chain) -> None:
        warm_up(chain)
        scene = self._scene = Scene(chain, chain.robot.folder)
        self._target_is_placed, self._policy = False, None
        self._markers.clear()
        self._target.show(scene)
        if self._browser:
            self._browser.show(scene)

    def _on_plan(self, plan: JointTrajectory) -> None:
        if self._scene is None:
            return
        try:
            self._scene.show_plan(plan.joint_names, _spline_of(plan))
        except RobokinError as error:
            self.report("plan", f"cannot draw the planned trajectory: {error}")

    def _draw(self) -> None:
        views = self._markers, self._target, self._browser
        is_watched = any(view and view.is_watched for view in views)
        set_period(self._frame_timer, _FRAME_PERIOD if is_watched else IDLE_PERIOD)
        self.take_joint_states()
        try:
            if self._browser:
                self._browser.handle_input()
            if self._scene:
                self._draw_scene(self._scene)
        except RobokinError as error:
            self.report("scene", str(error))

    def _draw_scene(self, scene: Scene) -> None:
        scene.set_joints(self.joint_states.positions)
        if self._shared.is_on:
            self._follow_obstacles(scene)
        if not self._target_is_placed and self.joint_states.has(scene.chain.joint_names):
            self._target_is_placed = True
            scene.reset_target()
            scene.clear_trace()  # Until now the arm was only assumed to be at home.
        self._target.follow()
        self._markers.publish(scene)
        if self._browser:
            self._browser.redraw()

    def _follow_obstacles(self, scene: Scene) -> None:
        """Where they cannot be checked, the robot is still drawn, and the other nodes say why."""
        with suppress(RobokinError):
            if (policy := self._shared.policy) is not self._policy:
                self._policy = policy
                scene.set_obstacles(Obstacles(policy))


def _spline_of(plan: JointTrajectory) -> Spline:
    """Return the motion that a controller would make of a trajectory, from its first point."""
    names = tuple(plan.joint_names)
    params = ControllerParameters(names, allow_nonzero_velocity_at_trajectory_end=True)
    validated = validate_trajectory(names, from_points(plan), 0.0, params)
    start = np.nan_to_num(validated.states[:, 0])
    return validated.spline_from(start, 0.0, np.zeros(len(names), bool))


def _joint_counts(robot: Robot, link: str) -> tuple[int, int]:
    """Return how many moving joints, and how many in all, lead to a link."""
    joints = robot.tree.joints_to(link)
    return sum(joint.is_movable for joint in joints), len(joints)
