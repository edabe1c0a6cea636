"""The `trajectory_server` node: its parameters, and the wiring around the motion state machine."""

import sys
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from robokin_ros.control.settings import SIMULATED_STALL, STALL, Settings
from robokin_ros.control.state_machine import MotionStateMachine, State
from robokin_ros.drives.drive import drive_of
from robokin_ros.input_limits import MAX_SEARCH_SECONDS, RATE_RANGE
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.warm_up import warm_up_robot, warm_up_scenes
from robokin_ros.nodes.trajectory_server.command_topic import CommandTopic
from robokin_ros.nodes.trajectory_server.constraints import declare_constraints
from robokin_ros.nodes.trajectory_server.controller_client import ControllerClient
from robokin_ros.nodes.trajectory_server.follow_joint_trajectory import TrajectoryInterfaces
from robokin_ros.nodes.trajectory_server.jog_topics import JogTopics
from robokin_ros.nodes.trajectory_server.move_action import MoveAction
from robokin_ros.nodes.trajectory_server.readings import Readings
from robokin_ros.nodes.trajectory_server.runner import SHUTTING_DOWN, Runner
from robokin_ros.nodes.trajectory_server.scene_watch import SceneWatch
from robokin_ros.planning.search import TIME_LIMIT
from robokin_ros.precompile import warm_up_motions
from robokin_ros.robot import Robot

_SWITCH_INTERVAL = 5e-4  # [s]; at Python's default of 5 ms, planning threads delay the commands
_PERIODS_OF_SILENCE = 3  # The feed has the same rate, so a slow one needs a longer timeout.
_LAST_STOP_TIMEOUT = 3.0  # [s] for the robot to stop, before the node ends
_NO_BOUND = (0.0, 1e6)


class TrajectoryServer(RobotNode):
    """Offers `move` and jogging, and either streams its commands or hands them to a controller."""

    def __init__(self) -> None:
        super().__init__("trajectory_server")
        self.follow_semantics()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self._motion_settings = self._declare_settings()
        controller = self.parameter(
            "controller",
            "",
            "A FollowJointTrajectory controller, such as /arm_controller, that executes the moves. "
            "Empty: this node is the controller.",
        )
        self.parameter(
            "limit_efforts",
            False,
            "Whether move and move_sequence also keep the joints' efforts within their limits.",
            on_change=lambda _: None,  # Each goal reads it.
        )
        self.parameter(
            "time_limit",
            TIME_LIMIT,
            "How long [s] the search for each free path may take.",
            limits=(1e-3, MAX_SEARCH_SECONDS),
            on_change=lambda _: None,
        )
        self._runner = runner = Runner(self, self._motion_settings.period)
        self._scenes = SceneWatch(self, runner, self_by_default=bool(controller))
        self._move: MoveAction | None = None
        self._controller = ControllerClient(self, runner, controller) if controller else None
        self._interfaces = None if controller else TrajectoryInterfaces(self, runner)
        self._motion_settings.controller = self._controller.name if self._controller else ""
        output = self._controller or CommandTopic(self)
        runner.links, runner.send = [output, Readings(self)], output.send
        runner.timer = self.create_timer(self._motion_settings.period, self._tick)

    @property
    def awaits_joint_states(self) -> bool:
        """Whether some of the robot's joints have had no reading yet."""
        return not self.joint_states.has(self.robot.joint_names)

    def on_robot(self, robot: Robot) -> None:
        """Stop any motion of the earlier robot. Advertise only once the kernels are ready."""
        self._abort("the robot description changed")
        warm_up_robot(self.semantic_robot)
        warm_up_motions(robot)  # A goal may name any chain and task while the arm moves.
        warm_up_scenes(self._scenes.shared, self_by_default=True, paths=True)
        if self._interfaces:
            declare_constraints(self, robot.joint_names)
            self._interfaces.configure(robot)
        if not self._move:
            self._runner.run(self._machine_for(robot))
            self._jog = JogTopics(self, self._runner, self._controller, self._scenes)
            self._move = MoveAction(self, self._runner, self._controller, self._scenes)

    def on_stop(self) -> None:
        """Give every goal its result, and bring the robot to rest."""
        if not self._move:
            return
        self._runner.close()
        self._move.close()
        self._scenes.close()
        self._abort(SHUTTING_DOWN)
        deadline = time.monotonic() + _LAST_STOP_TIMEOUT
        while self.executor and self._runner.machine.is_moving and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=self._motion_settings.period)

    def complain_about_joint_states(self, problem: str) -> None:
        """Report on the executor's thread, since the watchdog may have read the message."""
        self._runner.defer(partial(super().complain_about_joint_states, problem))

    def report_problems(self) -> None:
        """Also report what keeps the joints that have been heard from moving."""
        super().report_problems()
        if self._move and self.has_robot:
            heard = [name for name in self.robot.joint_names if name in self.joint_states.positions]
            with self._runner.event() as now:
                fault = self._runner.machine.fault(now, heard, to_move=False)
            if fault and not fault.is_transient and not self.joint_states.disagreement(heard):
                self.report("fault", fault.message)

    def diagnostic_values(self) -> Mapping[str, object]:
        """Give the machine's state, whether a goal is active, and what holds a jog back."""
        machine = self._runner.machine if self._move else None
        state = machine.state if machine else State.IDLE
        values = {"active_goal": bool(machine and machine.goal), "state": state.name.lower()}
        return {**values, "jog": self._jog.status if machine else ""}

    def _declare_settings(self) -> Settings:
        period = 1 / self.parameter(
            "rate",
            100.0,
            "The rate of joint_commands and controller_state [Hz].",
            limits=RATE_RANGE,
        )
        feedback_rate = self.parameter(
            "action_monitor_rate", 20.0, "The rate of action feedback [Hz].", limits=(0.1, 1000)
        )
        return Settings(
            period=period,
            stall=SIMULATED_STALL if self.get_parameter("use_sim_time").value else STALL,
            feedback_period=1 / feedback_rate,
            joint_states_timeout=self.parameter(
                "joint_states_timeout",
                max(1.0, _PERIODS_OF_SILENCE * period),
                "How long [s] joint_states may be silent before a goal aborts; 0 waits for ever. "
                "The default is three periods of the rate if that is longer.",
                limits=_NO_BOUND,
            ),
            start_tolerance=self.parameter(
                "start_tolerance",
                0.01,
                "If the reading of a resting joint changes by more than this [rad or m], and by "
                "more than its noise, something else has moved it.",
                limits=_NO_BOUND,
            ),
            arrival_tolerance=self.parameter(
                "arrival_tolerance",
                -1.0,
                "How near its goal [rad or m] each joint must read for a move to succeed; 0 for "
                "no check. Negative: 0.05 rad or 0.01 m, or two encoder steps if that is more.",
                limits=(-1.0, 1e6),
                on_change=self._on_arrival_tolerance,
            ),
        )

    def _on_arrival_tolerance(self, tolerance: float) -> None:
        self._motion_settings.arrival_tolerance = tolerance

    def _machine_for(self, robot: Robot) -> MotionStateMachine:
        steps = np.array([drive_of(robot, name).step for name in robot.joint_names])
        self._motion_settings = replace(self._motion_settings, encoder_steps=steps)
        return MotionStateMachine(robot, self._motion_settings, self.now())

    def _abort(self, reason: str) -> None:
        if self._move:
            with self._runner.event() as now:
                self._runner.machine.abort(now, reason)

    def _tick(self) -> None:
        """Advance by one period. A new robot takes over once the earlier one is at rest."""
        if not self._move:
            return
        if not self.has_robot:
            self._abort(self.refusal)
        self._runner.tick()
        self._jog.publish_status()
        earlier = self._runner.machine
        is_watched = self._interfaces is not None and self._interfaces.is_watched
        is_simulated = self.get_parameter("use_sim_time").value  # The watchdog keeps wall time.
        self._runner.set_urgent(earlier.state is not State.IDLE or is_watched or bool(is_simulated))
        if self.has_robot and earlier.robot is not self.robot:
            if earlier.state is State.IDLE:
                with self._runner.event():
                    self._runner.run(self._machine_for(self.robot))
                    self._runner.machine.inherit(earlier)
        elif self._interfaces and self.has_robot:
            self._interfaces.publish_state()
