"""A client of the encoder emulator, on the wall clock or on a simulated one."""

import support.ros  # noqa: F401 (before any message)

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from robokin_ros.msg import EncoderCounts, MotorStates
from robokin_ros.nodes.common.conversions import seconds, to_time


class Feed:
    """Listens to an emulator, and commands it."""

    def __init__(self, client):
        self.client = client
        self.measured = client.listen(JointState, "joint_states")
        self.counts = client.listen(EncoderCounts, "encoders")
        self.truth = client.listen(JointState, "true_joint_states")
        self.motors = client.listen(MotorStates, "motor_states")
        self.reports = client.listen(DiagnosticArray, "/diagnostics")

    def send(self, **fields):
        publisher = self.client.publisher(JointState, "joint_commands")
        self.client.until(publisher.get_subscription_count)
        publisher.publish(JointState(**fields))

    def command(self, **positions):
        self.send(name=list(positions), position=list(positions.values()))

    def tick(self, condition=lambda measured, counts, truth: True):
        """Wait for a new tick that meets a condition, and return its three messages."""
        topics = (self.measured, self.counts, self.truth)
        for messages in topics:
            messages.clear()

        def found():
            by_stamp = [{stamp(message): message for message in each} for each in topics]
            shared = sorted(set(by_stamp[0]).intersection(*by_stamp))
            ticks = (tuple(each[time] for each in by_stamp) for time in shared)
            return next((tick for tick in ticks if condition(*tick)), None)

        return self.client.until(found, "a tick")

    def at(self, *positions):
        return self.tick(lambda _, __, truth: list(truth.position) == pytest.approx(positions))

    def until_reported(self, words):
        """Wait until the emulator says these words on /diagnostics, and return its status."""
        name = f"{self.client.namespace}/encoder_emulator"

        def found():
            statuses = (status for report in self.reports for status in report.status)
            return next((s for s in statuses if s.name == name and words in s.message), None)

        return self.client.until(found, f"a report of {words!r}")

    def set_faults(self, **faults):
        values = {f"faults.{name}": value for name, value in faults.items()}
        return self.client.set_parameters("encoder_emulator", **values)


class SimulatedFeed(Feed):
    """Also keeps the clock, which waits for each tick. So a busy machine changes no result."""

    PERIOD = 1 / 64  # [s], which a stamp holds exactly.

    def __init__(self, client):
        super().__init__(client)
        self.time = 10.0
        self._clock = client.publisher(Clock, "/clock")
        self._has_sent = False

    def send(self, **fields):
        """The first command would come some ticks late if the node had yet to discover us."""
        if not self._has_sent:
            self._has_sent = True
            self.client.publisher(JointState, "joint_commands")
            self.client.sync("encoder_emulator")
        super().send(**fields)

    def power_up(self):
        """Run the clock until the ticks have begun."""
        while not self.truth:
            self.advance_clock()
            self.client.sync("encoder_emulator")
        self.step()
        return self

    def advance_clock(self):
        self.time += self.PERIOD
        self._clock.publish(Clock(clock=to_time(self.time)))

    def step(self):
        """Let one period pass, after the commands that were sent, and wait for its tick."""
        self.client.set_parameters("encoder_emulator")  # Served no sooner than a command.
        self.advance_clock()
        topics = self.measured, self.counts, self.truth
        self.client.until(lambda: all(each and stamp(each[-1]) >= self.time for each in topics))

    def run(self, duration, **command):
        """Let some time [s] pass, and send the fields of any command at each period."""
        for _ in range(round(duration / self.PERIOD)):
            if command:
                self.send(**command)
            self.step()


def stamp(message):
    return seconds(message.header.stamp)


def start(client, robot, **parameters):
    client.start("encoder_emulator", config=robot.config.text, **{"rate": 50.0, **parameters})
    client.describe(robot.urdf)
    return Feed(client)


def start_simulated(client, robot, **parameters):
    parameters |= {"use_sim_time": True, "rate": 1 / SimulatedFeed.PERIOD}
    client.start("encoder_emulator", config=robot.config.text, **parameters)
    client.describe(robot.urdf)
    return SimulatedFeed(client).power_up()
