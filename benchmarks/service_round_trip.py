"""The round trip of `solve_ik`, as a ratio to a bare rclpy service that returns a canned reply.

Both servers are processes of their own and send the same reply. They are called in alternating
blocks, so that both meet the same machine. Our node follows a 100 Hz encoder feed meanwhile.

    python benchmarks/service_round_trip.py
"""

import multiprocessing
import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("", "test")]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from support.ros import Stack

import numpy as np
import rclpy
from rclpy.signals import SignalHandlerOptions

import robokin_ros as rk
from robokin_ros.msg import Status
from robokin_ros.srv import SolveIK

ROBOTS = ("planar_prr", "scara", "elbow_6r")
BLOCKS, CALLS_PER_BLOCK = 40, 100
BAR = 1.3


def serve_canned(namespace: str, domain: str, reply: SolveIK.Response) -> None:
    """The peer: the least that an rclpy service of this type can do."""
    rclpy.init(domain_id=int(domain), signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("canned", namespace=namespace)
    node.create_service(SolveIK, "canned_ik", lambda request, response: reply)
    rclpy.spin(node)


def time_calls(stack: Stack, service: Any, request: SolveIK.Request) -> list[float]:
    """Return the round trip [s] of each call of one block."""
    times = []
    for _ in range(CALLS_PER_BLOCK):
        start = time.perf_counter()
        future = service.call_async(request)
        while not future.done():
            stack.executor.spin_once()
        times.append(time.perf_counter() - start)
    return times


def compare(robot: str) -> None:
    """Print one row of the table."""
    arm = rk.load(robot).chain()
    request = SolveIK.Request(target=arm.coordinates(arm.home).tolist(), ignore_limits=True)
    with Stack(robot, nodes="kinematics,encoder_emulator") as stack:
        reply = stack.call(SolveIK, "solve_ik", request)
        assert reply.status.code == Status.OK, reply.status.message
        peer = multiprocessing.get_context("spawn").Process(
            target=serve_canned, args=(stack.namespace, os.environ["ROS_DOMAIN_ID"], reply)
        )
        peer.start()
        try:
            services = [stack.service(SolveIK, name) for name in ("solve_ik", "canned_ik")]
            blocks = [[time_calls(stack, s, request) for s in services] for _ in range(BLOCKS + 1)]
        finally:
            peer.terminate()
            peer.join()
        stack.process.stop()
        stack.processes.clear()
    ours, canned = 1e6 * np.array(blocks[1:]).swapaxes(0, 1)  # The first block warms up.
    ratio = statistics.median(np.median(ours, axis=1) / np.median(canned, axis=1))
    print(
        f"{robot:<12}{len(reply.solutions):>10}{np.median(ours):>10.0f}{np.median(canned):>12.0f}"
        f"{np.percentile(ours, 99):>14.0f}{ratio:>8.2f}  {'met' if ratio <= BAR else 'missed'}"
    )


if __name__ == "__main__":
    print(f"robot        solutions  ours, µs  canned, µs  ours p99, µs   ratio  bar {BAR}")
    for name in ROBOTS:
        compare(name)
