"""The one scene that RViz and the browser show: a robot, a target and what follows from them."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from robokin_ros.analysis.dh import dh_table
from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.errors import InputError
from robokin_ros.input_limits import MAX_MODEL_VALUE
from robokin_ros.parsing.files import PathLike
from robokin_ros.trajectory.splines.piecewise import Spline
from robokin_ros.view import overlays, palette
from robokin_ros.view.bodies import ball, link_bodies
from robokin_ros.view.drawing import Body, Item, Layer, Layers
from robokin_ros.view.framing import frame_robot
from robokin_ros.view.ghosts import Ghosts
from robokin_ros.view.obstacles import Obstacles
from robokin_ros.view.solutions import Solutions, distances
from robokin_ros.view.target import Target
from robokin_ros.view.workspace_layers import WorkspaceLayers

_PATH_POINTS = 300  # At even times.
_MAX_PATH_KNOTS = 2000  # Drawn besides, so that a long program keeps its corners.
_TRACE_POINTS = 400
_TRACE_SPACING = 0.004  # Of the robot's size.


class Scene:
    """What there is to see of one chain. Only one thread may use it.

    Changes are cheap to make; the work is done once, when `layers` or `solutions` is read. A
    layer that did not change is the same object as before.

    Attributes:
        size: The radius of the robot's reach [m].
        joints: The latest value of each of the robot's joints.
        base: The pose of the chain's base in the root link.
    """

    def __init__(self, chain: Chain, folder: PathLike | None = None) -> None:
        robot = chain.robot
        self.chain = chain
        self.framing = frame_robot(robot)
        self.size = self.framing.radius
        self.joints = dict(zip(robot.joint_names, robot.home.tolist(), strict=True))
        self.base = robot.tree.link_poses(self.joints)[chain.base]
        self.target = Target.at_tip(chain, self.q)

        self._bodies = link_bodies(robot.tree, self.size, folder)
        self._ghosts = Ghosts(chain, self._bodies, self.size)
        self._target_body = Body((ball(0.03 * self.size),))
        self._ellipsoid = overlays.Ellipsoid(chain, self.size)
        self._dh_table = dh_table(chain)
        self._dh_axes = overlays.NumberedFrames(len(self._dh_table.rows) + 1, self.size)
        eye = (self.framing.eye - self.base[:3, 3]) @ self.base[:3, :3]
        self._workspaces = WorkspaceLayers(chain, self.size, eye)
        self._obstacles = Obstacles()
        self._link_poses: Mapping[str, FloatArray] = {}
        self._trace: deque[FloatArray] = deque(maxlen=_TRACE_POINTS)

        self._solutions: Solutions | None = None
        self._preferred: FloatArray | None = None  # The solution that was last picked.
        self._known_solution: FloatArray | None = None  # The configuration that gave the target.
        self._notice = ""
        self._in_base: dict[str, Layer] = {}  # Layers that are fixed to the chain's base.
        self._layers: dict[str, Layer] = {}
        self._robot_moved = self._target_moved = True

    @property
    def q(self) -> FloatArray:
        """The latest values of the chain's joints."""
        return np.array([self.joints[name] for name in self.chain.joint_names])

    @property
    def solutions(self) -> Solutions:
        """The IK solutions for the target."""
        if self._solutions is None:
            scene = self._obstacles.scene and self._obstacles.scene.with_joints(self.joints)
            self._solutions = Solutions.find(
                self.chain, self.target.coordinates, self.q, self._known_solution, scene
            )
            if self._preferred is not None and self.goal is not None:
                self._preferred = self.goal  # Stay on this branch as the target moves on.
        return self._solutions

    @property
    def chosen(self) -> int:
        """The row of `solutions.within` that was picked, or else the nearest to the arm."""
        rows = self.solutions.within
        if self._preferred is None or not len(rows):
            return 0
        return int(np.argmin(distances(self.chain, rows, self._preferred)))

    @property
    def goal(self) -> FloatArray | None:
        """The chosen solution, if there is any."""
        return self.solutions.within[self.chosen] if len(self.solutions.within) else None

    def set_joints(self, values: Mapping[str, float]) -> None:
        """Move the robot. Joints that it does not have are ignored."""
        joints = {name: values.get(name, value) for name, value in self.joints.items()}
        if max(map(abs, joints.values())) > MAX_MODEL_VALUE:
            raise InputError(f"a joint's value is beyond {MAX_MODEL_VALUE:g}, too far to draw")
        if joints != self.joints:
            self.joints, self._robot_moved = joints, True

    def set_obstacles(self, obstacles: Obstacles) -> None:
        """Show other obstacles, and solve the target among them."""
        self._obstacles, self._solutions = obstacles, None
        self._robot_moved = self._target_moved = True

    def set_target(self, target: Target) -> None:
        """Move the target."""
        self.target, self._solutions, self._known_solution = target, None, None
        self.notify("")

    def set_solution(self, joints: FloatArray) -> None:
        """Put the target where a configuration has the tip, and choose that configuration."""
        joints = np.clip(joints, self.chain.lower, self.chain.upper)
        self.set_target(Target.at_tip(self.chain, joints))
        self._known_solution = self._preferred = joints

    def reset_target(self) -> None:
        """Put the target at the robot's tip, and from now on choose the nearest solution."""
        self.set_solution(self.q)
        self._preferred = None

    def choose(self, row: int) -> None:
        """Pick a row of `solutions.within`, counting on from the first after the last."""
        if rows := len(self.solutions.within):
            self._preferred = self.solutions.within[row % rows]
            self._target_moved = True

    def notify(self, text: str) -> None:
        """Show a message above the robot until the target is moved."""
        self._notice, self._target_moved = text, True

    def show_plan(self, joint_names: Sequence[str], motion: Spline) -> None:
        """Draw the tip's path during a motion of any of the joints, and start a new trace."""
        knots = motion.times[:: 1 + len(motion.times) // _MAX_PATH_KNOTS]
        times = np.union1d(np.linspace(0.0, motion.duration, _PATH_POINTS), knots)
        positions = motion.sample(times)[0]
        columns = dict(zip(joint_names, positions.T, strict=True))
        rows = np.tile(self.q, (len(times), 1))
        for index, name in enumerate(self.chain.joint_names):
            rows[:, index] = columns.get(name, rows[:, index])
        points = self.chain.fk(rows)[:, :3, 3]
        self.clear_trace()
        self._set_in_base(
            "planned_path", overlays.curves([points], palette.PLANNED_PATH, 0.003 * self.size)
        )

    def clear_trace(self) -> None:
        """Forget the path that the tip took."""
        self._trace.clear()
        self._set_in_base("trace", ())

    def layers(self) -> Layers:
        """Return everything to draw, by layer."""
        for name, layer in self._workspaces.take_finished():
            self._set_in_base(name, layer)
        if self._robot_moved:
            self._draw_robot()
        if self._target_moved:
            self._draw_target()
        if self._robot_moved or self._target_moved:
            self._layers |= self._ghosts.layers(self._link_poses)
        self._robot_moved = self._target_moved = False
        return dict(self._layers)

    def _draw_robot(self) -> None:
        poses = self._link_poses = self.chain.robot.tree.link_poses(self.joints)
        if not np.array_equal(poses[self.chain.base], self.base):
            self.base, self._target_moved = poses[self.chain.base], True
            for name, layer in self._in_base.items():
                self._set_in_base(name, layer)
        q, colliding = self.q, self._obstacles.colliding(self.joints)
        obstacles = self._obstacles.items(poses, colliding)
        if obstacles != self._layers.get("obstacles"):
            self._layers["obstacles"] = obstacles
        self._layers |= {
            "robot": tuple(
                Item(body, poses[link][None], palette.COLLIDING_LINK if link in colliding else None)
                for link, body in self._bodies.items()
            ),
            "ellipsoid": self._ellipsoid.at(q, self.base),
            "dh_frames": self._dh_axes.at(self.base @ self._dh_table.frames(q)),
        }
        self._extend_trace(self.chain.fk(q)[:3, 3])

    def _extend_trace(self, tip: FloatArray) -> None:
        if not self._trace or np.linalg.norm(tip - self._trace[-1]) > _TRACE_SPACING * self.size:
            self._trace.append(tip)
            line = np.array(self._trace)
            self._set_in_base("trace", overlays.curves([line], palette.TRACE, 0.008 * self.size))

    def _draw_target(self) -> None:
        solutions, pose = self.solutions, self.base @ self.target.pose
        solved = len(solutions.within) > 0
        self._ghosts.place(solutions, self.chosen, self.joints, self.base)
        colour = palette.TARGET if solved else palette.REFUSAL
        self._layers["target"] = (Item(self._target_body, pose[None], colour),)
        text = self._notice if solved else solutions.summary
        links = np.array([link[:3, 3] for link in self._link_poses.values()])
        self._layers["reason"] = overlays.reason(text, pose[:3, 3], links, self.framing)

    def _set_in_base(self, name: str, layer: Layer) -> None:
        self._in_base[name] = layer
        self._layers[name] = tuple(replace(item, poses=self.base @ item.poses) for item in layer)
