"""Measures the encoder feed of six joints at 1000 Hz while the arm moves.

Run `python benchmarks/encoder_feed.py` where the tests run. The peer is a bare rclpy node that
hears the same commands and publishes the same messages, with nothing computed. Rate and jitter
are those of `joint_states` arriving in another process. Each feed runs alone, with a command each
millisecond. Then it runs in a stack, where the trajectory server commands it, and that node, the
kinematics node and the TF publisher listen too. `--all-topics` also hears the counts and the truth.
It exits with 1 if the mean rate is off by more than 1%, if a feed takes more of a core than its
bar, or if memory grew. For a quick look: `--feeds dc_motor --seconds 5 --soak 5`.
"""

import argparse
import os
import sys
import time
from array import array
from contextlib import ExitStack, redirect_stdout, suppress
from itertools import product
from pathlib import Path
from typing import NamedTuple

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]

from support.ros import Client, Stack

import numpy as np
import rclpy
from rclpy.executors import ExternalShutdownException
from sensor_msgs.msg import JointState

import robokin_ros as rk
from robokin_ros.action import Move
from robokin_ros.msg import EncoderCounts, Status, Waypoint

ROBOT = rk.load("elbow_6r")
RATE = 1000.0  # Hz
MOVE_SECONDS = 5.0
MEMORY_SLACK = 2.0  # MB
PEER = "bare rclpy"
CPU_BARS = {"ideal": 25, "dc_motor": 25, "rigid_body": 35}  # % of one core
OTHER_TOPICS = {"encoders": EncoderCounts, "true_joint_states": JointState}


class Figures(NamedTuple):
    """What one feed achieved."""

    rate: float  # Hz
    jitter: float  # ms; the 99th percentile of how far an interval is from the period
    cpu: float  # % of one core
    memory: float  # MB
    growth: float  # MB, since the end of the first move


def run_peer(domain: str, namespace: str) -> None:
    """Echo the last command on the emulator's three topics."""
    rclpy.init(args=[], domain_id=int(domain))
    node = rclpy.create_node("peer", namespace=namespace)
    names, zeros = list(ROBOT.joint_names), [0] * len(ROBOT.joint_names)
    state = JointState(name=names, position=ROBOT.home.tolist(), velocity=ROBOT.home.tolist())
    flags = [True] * len(names)
    counts = EncoderCounts(name=names, count=zeros, step=state.position, index=flags, homed=flags)
    topics = {"joint_states": state, "encoders": counts, "true_joint_states": state}
    outputs = [(node.create_publisher(type(m), topic, 10), m) for topic, m in topics.items()]

    def follow(command: JointState) -> None:
        state.position, state.velocity = command.position, command.velocity

    def publish() -> None:
        state.header.stamp = counts.header.stamp = node.get_clock().now().to_msg()
        for publisher, message in outputs:
            if publisher.get_subscription_count():
                publisher.publish(message)

    node.create_subscription(JointState, "joint_commands", follow, 10)
    node.create_timer(1 / RATE, publish)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


def usage(pid: int) -> tuple[float, float]:
    """Return a process's CPU time [s] and memory [MB], without files, which the kernel evicts."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    cpu = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    _, resident, of_files, *_ = map(int, Path(f"/proc/{pid}/statm").read_text().split())
    return cpu, (resident - of_files) * os.sysconf("SC_PAGE_SIZE") / 1e6


def record(listener: Client, spinner: Client, kind: type, topic: str) -> "array[float]":
    """Return a growing array of the times [s] at which DDS received the messages of a topic.

    They are fetched in batches, because a callback for each would cost as much as the feed itself.
    """
    arrivals = array("d")
    subscription = listener.node.create_subscription(kind, topic, lambda _: None, 2000)

    def fetch() -> None:
        while taken := subscription.handle.take_message(kind, True):
            arrivals.append(taken[1]["received_timestamp"] * 1e-9)

    spinner.node.create_timer(0.05, fetch)
    return arrivals


def keep_moving(stack: Stack, seconds: float) -> None:
    """Move all six joints to and fro for about this long."""
    for _ in range(max(1, round(seconds / MOVE_SECONDS))):
        there_and_back = [Waypoint(joints=ROBOT.home + offset) for offset in (1.0, 0.0)]
        goal = stack.send_goal(Move, "move", waypoints=there_and_back, duration=MOVE_SECONDS)
        status = stack.result(goal).result.status
        if status.code != Status.OK:
            sys.exit(f"a move failed: {status.message}")


def keep_commanding(client: Client, seconds: float) -> None:
    """Do the same without a trajectory server, as a controller's own loop would."""
    publisher, start = client.publisher(JointState, "joint_commands"), time.time()
    command, fetched_at = JointState(name=ROBOT.joint_names), 0.0
    while (now := time.time() - start) < seconds:
        command.position = (ROBOT.home + np.sin(np.pi * now / MOVE_SECONDS) ** 2).tolist()
        publisher.publish(command)
        if now - fetched_at > 0.05:
            fetched_at = now
            client.executor.spin_once(0)
        time.sleep(-time.time() % (1 / RATE))


def measure(feed: str, in_stack: bool, seconds: float, all_topics: bool) -> Figures:
    """Run one feed, and listen to it."""
    with redirect_stdout(sys.stderr), Client() as client, ExitStack() as opened:
        if feed == PEER:
            process = client.run(__file__, "--peer", os.environ["ROS_DOMAIN_ID"], client.namespace)
        else:
            settings = {"rate": RATE, "motor_model": feed, "config": ROBOT.config.text}
            process = client.start("encoder_emulator", **settings)
        if in_stack:
            others = {"rate": RATE, "nodes": "kinematics,trajectory_server"}
            patient = "trajectory_server.joint_states_timeout:=0"  # A gap is measured, not fatal.
            mover = Stack(ROBOT.name, patient, namespace=client.namespace, **others)
        else:
            mover = Client(client.namespace)
            mover.describe(ROBOT.urdf)
        opened.enter_context(mover)
        move = keep_moving if in_stack else keep_commanding
        arrivals = record(client, mover, JointState, "joint_states")
        for topic, kind in OTHER_TOPICS.items() if all_topics else ():
            record(client, mover, kind, topic)
        mover.until(lambda: len(arrivals) > RATE)
        move(mover, MOVE_SECONDS)
        first, (cpu_before, memory_before) = len(arrivals), usage(process.pid)
        move(mover, seconds)
        cpu, memory = usage(process.pid)
    intervals = np.diff(arrivals[first:])
    return Figures(
        1 / intervals.mean(),
        1e3 * np.percentile(np.abs(intervals - 1 / RATE), 99),
        100 * (cpu - cpu_before) / intervals.sum(),
        memory,
        memory - memory_before,
    )


def meets_bars(feed: str, figures: Figures) -> bool:
    """Return whether a feed kept its rate, within its share of a core and with flat memory."""
    keeps_rate = abs(figures.rate / RATE - 1) <= 0.01
    return keeps_rate and figures.cpu <= CPU_BARS[feed] and figures.growth < MEMORY_SLACK


def main() -> int:
    """Print the table, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="for most rows")
    parser.add_argument("--soak", type=float, default=600, help="for simulated motors alone")
    parser.add_argument("--feeds", nargs="+", choices=CPU_BARS, default=CPU_BARS, help="to measure")
    parser.add_argument("--all-topics", action="store_true", help="hear counts and truth too")
    parser.add_argument("--peer", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        run_peer(*arguments.peer)
        return 0

    print("| Feed | Runs | Seconds | Mean rate | p99 jitter | CPU | CPU / peer | Memory | Growth |")
    print("| --- " * 9 + "|")
    results, is_met = {}, True
    for in_stack, feed in product((False, True), (PEER, *arguments.feeds)):
        seconds = arguments.seconds if in_stack or feed in (PEER, "ideal") else arguments.soak
        results[feed] = measure(feed, in_stack, seconds, arguments.all_topics)
        rate, jitter, cpu, memory, growth = results[feed]
        print(
            f"| {feed} | {'in a stack' if in_stack else 'alone'} | {seconds:g} | {rate:.1f} Hz "
            f"| {jitter:.2f} ms | {cpu:.1f}% | {cpu / results[PEER].cpu:.2f} | {memory:.0f} MB "
            f"| {growth:.1f} MB |",
            flush=True,
        )
        is_met &= feed == PEER or meets_bars(feed, results[feed])
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
