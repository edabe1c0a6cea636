"""A node that watches an arm's readings, and publishes on `alarm` when they cannot be trusted."""

from collections import Counter

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import String

MARGIN = 0.2  # [rad or m] from its command, beyond which a reading is far off
STUCK_READINGS = 100  # So many equal readings, all far off, mean a stuck encoder.
SILENCE = 2.0  # [s] without a reading


class EncoderMonitor(Node):
    """Compares `joint_states` with `joint_commands`."""

    def __init__(self) -> None:
        super().__init__("encoder_monitor")
        self._commands: dict[str, float] = {}
        self._earlier: dict[str, float] = {}
        self._suspect: Counter[str] = Counter()
        self._alarm = self.create_publisher(String, "alarm", 10)
        self.create_subscription(JointState, "joint_commands", self._on_command, 10)
        self.create_subscription(JointState, "joint_states", self._on_reading, 10)
        self._silence = self.create_timer(SILENCE, lambda: self._report("the feed is silent"))
        self._silence.cancel()  # The first reading starts it.

    def _on_command(self, command: JointState) -> None:
        self._commands.update(zip(command.name, command.position, strict=False))

    def _on_reading(self, reading: JointState) -> None:
        self._silence.reset()
        for joint, position in zip(reading.name, reading.position, strict=True):
            is_far = abs(position - self._commands.get(joint, position)) > MARGIN
            has_moved = position != self._earlier.get(joint)
            self._suspect[joint] = self._suspect[joint] + 1 if is_far and not has_moved else 0
            if self._suspect[joint] == STUCK_READINGS:
                self._report(f"{joint} is stuck")
            self._earlier[joint] = position

    def _report(self, problem: str) -> None:
        print(problem, flush=True)
        self._alarm.publish(String(data=problem))


def main() -> None:
    """Run the node until Ctrl-C."""
    rclpy.init()
    node = EncoderMonitor()
    print("Watching joint_states.", flush=True)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    finally:
        node.destroy_node()
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
