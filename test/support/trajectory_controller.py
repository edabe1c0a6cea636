"""A small FollowJointTrajectory controller, run as a script, that shares no code with robokin_ros.

It follows the action's definition and the documented defaults of ros2_control's
joint_trajectory_controller. Its hardware is whatever reads `joint_commands` and publishes
`joint_states`. Of the tolerances it has only the parameters `constraints.JOINT.trajectory`, and the
parameter `active` stands for the controller's lifecycle state. With `hangs` it accepts a goal, and
then does nothing but answer a cancel.
"""

import signal
import threading
from dataclasses import dataclass

import numpy as np
import rclpy
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from scipy.interpolate import BPoly
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectoryPoint

Result = FollowJointTrajectory.Result
UPDATE_PERIOD, FEEDBACK_PERIOD = 0.01, 0.05  # [s]
AT_REST = np.finfo(np.float32).eps  # The most that ros2_control accepts as a last velocity.


def seconds(time):
    return time.sec + time.nanosec * 1e-9


def as_point(state):
    return JointTrajectoryPoint(positions=state[0].tolist(), velocities=state[1].tolist())


@dataclass
class ActiveGoal:
    handle: ServerGoalHandle
    start: float  # [s] on the node's clock, at which the spline's time is 0
    spline: BPoly
    result: Future


class Controller(Node):
    """States are (2, joints) positions and velocities, in the order of the parameter `joints`."""

    def __init__(self):
        super().__init__("arm_controller")
        self.joints = self.declare_parameter("joints", [""]).value
        self.declare_parameter("active", True)
        self.declare_parameter("hangs", False)
        for joint in self.joints:
            self.declare_parameter(f"constraints.{joint}.trajectory", 0.0)
        self.goal = self.measured = self.desired = self.updated = None
        self.commands = self.create_publisher(JointState, "joint_commands", 10)
        self.states = self.create_publisher(
            JointTrajectoryControllerState, "~/controller_state", 10
        )
        self.create_subscription(JointState, "joint_states", self.read, qos_profile_sensor_data)
        self.create_timer(UPDATE_PERIOD, self.update)
        self.create_timer(FEEDBACK_PERIOD, self.send_feedback)
        self.server = ActionServer(
            self,
            FollowJointTrajectory,
            "~/follow_joint_trajectory",
            self.execute,
            goal_callback=self.accept_or_reject,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def now(self):
        return self.get_clock().now().nanoseconds * 1e-9

    def read(self, message):
        columns = [message.name.index(joint) for joint in self.joints]
        self.measured = np.array([message.position, message.velocity])[:, columns]
        if self.desired is None:
            self.hold()

    def hold(self):
        self.desired = np.array([self.measured[0], np.zeros(len(self.joints))])

    def accept_or_reject(self, request):
        if reason := self.reason_to_reject(request.trajectory):
            self.get_logger().error(f"rejected a goal: {reason}")
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def reason_to_reject(self, trajectory):
        points, stamp = trajectory.points, seconds(trajectory.header.stamp)
        times = [seconds(point.time_from_start) for point in points]
        if self.measured is None or not self.get_parameter("active").value:
            return "the controller is not active"
        if sorted(trajectory.joint_names) != sorted(self.joints):
            return "it must name exactly the controller's joints"
        if not points or (np.diff(times) <= 0).any():
            return "it needs points at strictly increasing times"
        if stamp and stamp + times[-1] < self.now():
            return "it ends in the past"
        if any(abs(velocity) > AT_REST for velocity in points[-1].velocities):
            return "its last velocity is not zero"
        for point in points:
            optional = {len(point.velocities), len(point.accelerations)} - {0}
            if optional | {len(point.positions)} != {len(self.joints)} or point.effort:
                return "a point's fields do not match the joints"
        return None

    async def execute(self, handle):
        if self.goal:
            self.finish(self.goal.handle.abort, Result.INVALID_GOAL, "preempted by a new goal")
        now = self.now()
        self.goal = ActiveGoal(
            handle, now, self.spline_of(handle.request.trajectory, now), Future()
        )
        return await self.goal.result

    def spline_of(self, trajectory, now):
        """Return Hermite polynomials in the time from now, led in from the measured state."""
        columns = [trajectory.joint_names.index(joint) for joint in self.joints]
        offset = (seconds(trajectory.header.stamp) or now) - now
        times, states = [], []
        for point in trajectory.points:
            fields = (point.positions, point.velocities, point.accelerations)
            times.append(offset + seconds(point.time_from_start))
            states.append(np.array([field for field in fields if field])[:, columns])
        if times[0] > 0:
            present = np.vstack([self.measured, np.zeros(len(columns))])
            times, states = [0.0, *times], [present[: len(states[0])], *states]
        return BPoly.from_derivatives(times, states)

    def update(self):
        if self.desired is None:
            return
        self.updated = self.get_clock().now().to_msg()
        if self.goal:
            self.follow(self.goal)
        position, velocity = self.desired.tolist()
        command = JointState(name=self.joints, position=position, velocity=velocity)
        state = JointTrajectoryControllerState(joint_names=self.joints)
        state.reference, state.feedback, state.error = self.comparison()
        command.header.stamp = state.header.stamp = self.updated
        self.commands.publish(command)
        self.states.publish(state)

    def follow(self, goal):
        end = goal.spline.x[-1]
        time = (
            0.0
            if self.get_parameter("hangs").value
            else min(seconds(self.updated) - goal.start, end)
        )
        self.desired = np.array([goal.spline(time), goal.spline(time, nu=1)])
        if goal.handle.is_cancel_requested:
            self.hold()
            self.finish(goal.handle.canceled, Result.SUCCESSFUL, "")
        elif time == end:
            self.desired[1] = 0.0
            self.finish(goal.handle.succeed, Result.SUCCESSFUL, "")
        elif self.is_off_path():
            self.hold()
            self.finish(goal.handle.abort, Result.PATH_TOLERANCE_VIOLATED, "off the path")

    def is_off_path(self):
        errors = np.abs(self.desired[0] - self.measured[0])
        bounds = [self.get_parameter(f"constraints.{name}.trajectory") for name in self.joints]
        return any(0 < bound.value < error for bound, error in zip(bounds, errors, strict=True))

    def finish(self, set_status, code, text):
        set_status()
        self.goal.result.set_result(Result(error_code=code, error_string=text))
        self.goal = None

    def send_feedback(self):
        if self.goal:
            feedback = FollowJointTrajectory.Feedback(joint_names=self.joints)
            feedback.header.stamp = self.updated
            feedback.desired, feedback.actual, feedback.error = self.comparison()
            self.goal.handle.publish_feedback(feedback)

    def comparison(self):
        return map(as_point, (self.desired, self.measured, self.desired - self.measured))


def main():
    interrupted = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, executor = Controller(), SingleThreadedExecutor()
    executor.add_node(node)
    while not interrupted.is_set():
        executor.spin_once()
    if node.goal:
        node.finish(node.goal.handle.abort, Result.INVALID_GOAL, "the controller was deactivated")
    for _ in range(20):  # Lets that result go out.
        executor.spin_once(timeout_sec=0)
    signal.alarm(10)  # Fast DDS can hang while the last node is destroyed.
    node.destroy_node()
    rclpy.shutdown()


if __name__ == "__main__":
    main()
