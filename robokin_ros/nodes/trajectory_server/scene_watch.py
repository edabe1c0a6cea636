"""Stops a move whose way has become blocked."""

from functools import partial

from robokin_ros.collision.policy import Policy
from robokin_ros.collision.scene import Scene
from robokin_ros.control.command import Command
from robokin_ros.control.events import TerminalState
from robokin_ros.control.obstacles import why_blocked
from robokin_ros.errors import NotReadyError
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.shared_scene import SceneCopy
from robokin_ros.nodes.common.status import status_of
from robokin_ros.nodes.trajectory_server.runner import Runner
from robokin_ros.nodes.trajectory_server.thread_pool import ThreadPool


class SceneWatch:
    """Checks the rest of the active move beside the executor, whenever the scene changes.

    Attributes:
        shared: The node's copy of the scene.
    """

    def __init__(self, node: RobotNode, runner: Runner, self_by_default: bool) -> None:
        self.shared, self._self_by_default = SceneCopy(node, self.check), self_by_default
        self._node, self._runner, self._pool = node, runner, ThreadPool(node, 1)
        self._is_due = self._is_checking = False

    def enforced(self, policy: Policy) -> Scene | None:
        """Return what our motions must be free in."""
        return policy.scene(self_by_default=self._self_by_default)

    def check(self) -> None:
        """Start a check, or another after the one that is under way."""
        self._is_due = self._runner.has_machine
        if self._is_due and not self._is_checking and self._node.executor:
            self._is_checking = True
            self._node.executor.create_task(self._check)

    def close(self) -> None:
        """Give up any check."""
        self._pool.close()

    async def _check(self) -> None:
        while self._is_due:
            self._is_due = False
            with self._runner.event() as now:
                motion = self._runner.machine.planned_motion(now)
            if motion is None:
                continue
            goal, command, time = motion
            state = TerminalState.IN_COLLISION
            try:
                reason = await self._pool.run(partial(self._why_blocked, command, time))
            except NotReadyError:  # The node ends, or the robot has changed; either stops the move.
                continue
            except Exception as error:  # No scene may end the node.
                state, reason = TerminalState.FAILED, status_of(error).message
            with self._runner.event() as now:
                if reason and self._runner.machine.goal is goal:
                    self._runner.machine.abort(now, f"the scene has changed: {reason}", state)
        self._is_checking = False

    def _why_blocked(self, command: Command, time: float) -> str:
        scene = self.shared.measured(self.enforced(self.shared.policy))
        reason = scene and why_blocked(scene, command, time)
        return f"on the rest of the way, {reason}" if reason else ""
