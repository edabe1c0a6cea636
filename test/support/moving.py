"""A client of the trajectory server that keeps every command it receives."""

from support.ros import Client

import numpy as np
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from diagnostic_msgs.msg import DiagnosticArray
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

import robokin_ros as rk
from robokin_ros.action import Move
from robokin_ros.control.settings import STALL
from robokin_ros.msg import Status, Waypoint
from robokin_ros.nodes.bringup import NodePlan
from robokin_ros.nodes.common.conversions import floats, seconds, to_duration, to_time
from robokin_ros.standalone.supervisor import ros_arguments
from support.motions import assert_continuous
from support.processes import ROOT

FOLLOW = "trajectory_server/follow_joint_trajectory"
STEP = 0.01


def waypoint(joints=(), target=(), **fields):
    return Waypoint(joints=floats(joints), target=floats(target), **fields)


def trajectory(names, *points, stamp=0.0):
    """Each point is (time, positions), perhaps followed by velocities and accelerations."""
    message = JointTrajectory(joint_names=list(names))
    message.header.stamp = to_time(stamp)
    for time, *rows in points:
        fields = zip(("positions", "velocities", "accelerations"), map(floats, rows), strict=False)
        message.points.append(
            JointTrajectoryPoint(time_from_start=to_duration(time), **dict(fields))
        )
    return message


def arrays_of(message):
    """Return the times, positions, velocities and accelerations of a JointTrajectory."""
    rows = [
        (seconds(p.time_from_start), p.positions, p.velocities, p.accelerations)
        for p in message.points
    ]
    return tuple(map(np.array, zip(*rows, strict=True)))


def largest_jump(robot, commands, name):
    """A pause of the commands explains no more than the longest tick does."""
    rows = [
        (seconds(each.header.stamp), each.position[index], each.velocity[index])
        for each in commands
        if name in each.name
        for index in [each.name.index(name)]
    ]
    if len(rows) < 2:
        return 0.0
    times, positions, velocities = np.array(rows).T
    gaps = np.abs(np.diff(times)).clip(max=STALL + 2 * STEP)
    speeds = np.maximum(np.abs(velocities[1:]), np.abs(velocities[:-1]))
    acceleration = robot.acceleration_limits[robot.joint_names.index(name)]
    explained = speeds * gaps + (speeds > 0) * acceleration * gaps**2 / 4
    return max((np.abs(np.diff(positions)) - explained).max(), 0.0)


class Bench(Client):
    """The trajectory server of a robot, with the encoder emulator as its arm.

    A busy machine can silence the arm for longer than the default `joint_states_timeout`, so the
    server gets a long one unless `default_timeout` is set.
    """

    def __init__(self, robot, emulated=True, default_timeout=False, **parameters):
        super().__init__()
        self.robot = robot if isinstance(robot, rk.Robot) else rk.load(robot)
        self.names = self.robot.joint_names
        self.commands = self.listen(JointState, "joint_commands")
        self.readings = self.listen(JointState, "joint_states")
        self.reports = self.listen(DiagnosticArray, "/diagnostics")
        self.describe(self.robot.urdf)
        config = self.robot.config.text
        if not default_timeout:
            parameters.setdefault("joint_states_timeout", 60.0)
        self.server = self.start("trajectory_server", config=config, **parameters)
        if emulated:
            self.emulator = self.start("encoder_emulator", config=config)
            self.wait_until_ready()

    def wait_until_ready(self):
        def is_ready():
            assert self.server.running, self.server.output
            return (
                self.move(waypoint(self.robot.chain().home), plan_only=True).status.code
                == Status.OK
            )

        self.until(is_ready, "the trajectory server")
        self.sync("trajectory_server")

    def send(self, *waypoints, **fields):
        return self.send_goal(Move, "move", waypoints=list(waypoints), **fields)

    def move(self, *waypoints, **fields):
        return self.result(self.send(*waypoints, **fields)).result

    def go_to(self, joints):
        """Move there, and forget the commands on the way."""
        assert self.move(waypoint(joints)).status.code == Status.OK
        self.sync("trajectory_server")
        self.commands.clear()

    def until_server_reads(self, position):
        """Wait until the server has received these joint values; return its states from then on."""
        states = self.listen(JointTrajectoryControllerState, "trajectory_server/controller_state")
        self.until(
            lambda: states and np.allclose(states[-1].feedback.positions, position, atol=1e-3)
        )
        return states

    def reports_of(self, node):
        """Return the statuses that a node of this namespace gave on /diagnostics, in order."""
        name = f"{self.namespace}/{node}"
        return [each for report in self.reports for each in report.status if each.name == name]

    def until_reported(self, node, words):
        """Wait until a node of this namespace says these words on /diagnostics."""
        self.until(
            lambda: any(words in status.message for status in self.reports_of(node)),
            f"{node} to report {words!r}",
        )

    def under_way(self, *waypoints, progress=0.1, **fields):
        feedback = []
        handle = self.send(*waypoints, feedback=feedback, **fields)
        ending = handle.get_result_async()
        self.until(lambda: ending.done() or (feedback and feedback[-1].progress >= progress))
        assert not ending.done(), ending.result().result.status
        return handle

    def follow(self, message, **fields):
        return self.send_goal(FollowJointTrajectory, FOLLOW, trajectory=message, **fields)

    def commanded(self):
        """Return the stamps, positions and velocities of the commands."""
        rows = [(seconds(c.header.stamp), c.position, c.velocity) for c in self.commands]
        return tuple(map(np.array, zip(*rows, strict=True)))

    def largest_jump(self):
        """Return the largest step of any joint's command that its velocities do not explain."""
        return max(largest_jump(self.robot, self.commands, name) for name in self.names)

    def assert_smooth(self):
        assert_continuous(self.robot, *self.commanded(), period=STEP)


class RealArm(Bench):
    """The server with its default timeouts, and `stand_in_drive.py` as its arm.

    `drive` holds that script's parameters.
    """

    def __init__(self, robot, drive, **parameters):
        super().__init__(robot, emulated=False, default_timeout=True, **parameters)
        self.drive = self.start_drive(**drive)
        self.wait_until_ready()
        self.sync("drive")

    def start_drive(self, **parameters):
        plan = NodePlan("drive", {"names": list(self.names), **parameters})
        return self.run(
            ROOT / "test/support/stand_in_drive.py", *ros_arguments(plan, self.namespace)
        )

    def set_drive(self, **values):
        assert all(each.successful for each in self.set_parameters("drive", **values))


def start_controller(bench):
    """Its joints are in another order than the robot's, so that a mix-up shows."""
    plan = NodePlan("arm_controller", {"joints": list(reversed(bench.names))})
    script = ROOT / "test/support/trajectory_controller.py"
    process = bench.run(script, *ros_arguments(plan, bench.namespace))
    states = bench.listen(JointTrajectoryControllerState, "arm_controller/controller_state")
    bench.until(lambda: states or not process.running, "the controller")
    assert process.running, process.output
    return process


class Simulation(Bench):
    """The server on a simulated clock. The test is the arm, which obeys unless it is `stuck`.

    The clock advances together with the readings, so the default `joint_states_timeout` holds.
    """

    def __init__(self, robot, **parameters):
        super().__init__(
            robot, emulated=False, default_timeout=True, use_sim_time=True, **parameters
        )
        self.time, self.stuck, self.silent, self.paused = 100.0, False, False, False
        self.position = dict(zip(self.names, self.robot.home.tolist(), strict=True))
        self._clock = self.publisher(Clock, "/clock")
        self._states = self.publisher(JointState, "joint_states")
        self._obeyed = None
        self.node.create_timer(STEP, self._step)
        self.wait_until_ready()

    def run_for(self, duration):
        end = self.time + duration
        self.until(lambda: self.time >= end)

    def _step(self):
        if self.commands and self.commands[-1] is not self._obeyed and not self.stuck:
            self._obeyed = self.commands[-1]
            self.position.update(zip(self._obeyed.name, self._obeyed.position, strict=True))
        self.time += 0 if self.paused else STEP
        self._clock.publish(Clock(clock=to_time(self.time)))
        if not self.silent:
            state = JointState(name=list(self.position), position=list(self.position.values()))
            self._states.publish(state)
