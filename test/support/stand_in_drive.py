"""A drive, run as a script, that is where it was last told and reports at 50 Hz.

It shares no code with robokin_ros. Setting the parameter `position` moves it as if by hand. Its
readings are less by `sag`; `wraps` gives them from 0 to 2π; `stuck` freezes and `silent` ends them.
"""

import math
import signal

import rclpy
from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState


class Drive(Node):
    def __init__(self):
        super().__init__("drive")
        self.names = self.declare_parameter("names", [""]).value
        zeros = [0.0] * len(self.names)
        self.place(self.declare_parameter("position", zeros).value)
        self.declare_parameter("sag", zeros)
        for name in ("wraps", "stuck", "silent"):
            self.declare_parameter(name, False)
        self.add_on_set_parameters_callback(self.on_set)
        self.sensed = list(self.position.values())
        self.create_subscription(JointState, "joint_commands", self.obey, 100)
        self.states = self.create_publisher(JointState, "joint_states", 10)
        self.create_timer(0.02, self.report)

    def place(self, position):
        self.position = dict(zip(self.names, position, strict=True))

    def on_set(self, parameters):
        for parameter in parameters:
            if parameter.name == "position":
                self.place(parameter.value)
        return SetParametersResult(successful=True)

    def obey(self, command):
        self.position.update(zip(command.name, command.position, strict=True))

    def report(self):
        sag, wraps, stuck, silent = (
            each.value for each in self.get_parameters(["sag", "wraps", "stuck", "silent"])
        )
        if not stuck:
            self.sensed = [self.position[name] - sag[i] for i, name in enumerate(self.names)]
        position = [value % math.tau if wraps else value for value in self.sensed]
        state = JointState(name=self.names, position=position, velocity=[0.0] * len(position))
        state.header.stamp = self.get_clock().now().to_msg()
        if not silent:
            self.states.publish(state)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # It has nothing to clean up.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    rclpy.spin(Drive())
