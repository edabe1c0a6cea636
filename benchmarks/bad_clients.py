"""Measures how long a client that hangs or leaves holds up the other clients and the commands.

Run `python benchmarks/bad_clients.py` where the tests run. It exits with 1 if an aim is missed.
"""

import argparse
import os
import signal
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("", "test")]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from support.ros import PROFILES

import numpy as np

from robokin_ros.control.settings import STALL
from robokin_ros.msg import Status
from robokin_ros.srv import SolveFK
from support.moving import Bench, waypoint
from support.processes import ROOT

MAX_DELAY = 0.5  # [s]
WATCHED_FOR = 3.0  # [s] after each mishap
PAUSE = 0.05  # [s] between the other client's requests, which are not to be a load themselves
FATES = {"stays": 0, "exits": signal.SIGINT, "hangs": signal.SIGSTOP, "is killed": signal.SIGKILL}

# An ordinary program that listens to the arm. At SIGUSR1 it queues requests, and meets its fate.
CLIENT = """
import signal, sys, rclpy
from rclpy.action import ActionClient
from sensor_msgs.msg import JointState
from robokin_ros.action import Move
from robokin_ros.msg import Waypoint
from robokin_ros.srv import SolveFK

def burst(*_):
    goal = Move.Goal(waypoints=[Waypoint(joints=[0.0, 1.0, 1.0])], plan_only=True)
    for _ in range(3):
        mover.send_goal_async(goal)
    for _ in range(6):
        solver.call_async(SolveFK.Request())
    signal.raise_signal(int(sys.argv[2]))

rclpy.init()
node = rclpy.create_node("bad_client", namespace=sys.argv[1])
mover, solver = ActionClient(node, Move, "move"), node.create_client(SolveFK, "solve_fk")
for topic in ("joint_commands", "joint_states"):
    node.create_subscription(JointState, topic, lambda _: None, 10)
mover.wait_for_server()
solver.wait_for_service()
signal.signal(signal.SIGUSR1, burst)
print("ready", flush=True)
rclpy.spin(node)
"""


def trial(bench: Bench, fate: int) -> tuple[float, float]:
    """Return the longest wait [s] of another client, and the longest gap [s] between commands."""
    client = bench.run("-c", CLIENT, bench.namespace, int(fate))
    bench.until(lambda: "ready" in client.output)
    bench.spin(0.5)
    bench.commands.clear()
    os.kill(client.pid, signal.SIGUSR1)
    waits, end = [], time.monotonic() + WATCHED_FOR
    while (began := time.monotonic()) < end:
        assert bench.call(SolveFK, "solve_fk").status.code == Status.OK
        assert bench.move(waypoint([0, 0, 0]), plan_only=True).status.code == Status.OK
        waits.append(time.monotonic() - began)
        bench.spin(PAUSE)
    client.kill()
    return max(waits), float(np.diff(bench.commanded()[0]).max())


def main() -> int:
    """Run each mishap several times during one long move, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=10)
    rounds = range(parser.parse_args().rounds)
    with redirect_stdout(sys.stderr), Bench(ROOT / "test/data/plain.urdf") as bench:
        bench.start("kinematics")
        bench.until(lambda: bench.call(SolveFK, "solve_fk").status.code == Status.OK)
        for name in PROFILES:  # The bad client has Fast DDS's defaults.
            os.environ.pop(name, None)
        bench.under_way(waypoint([2, 0, 0]), duration=3600.0, progress=0)
        worst = {
            name: np.max([trial(bench, fate) for _ in rounds], axis=0)
            for name, fate in FATES.items()
        }
    for name, (wait, gap) in worst.items():
        print(f"a client {name}: others wait {wait:.3f} s; commands are {gap:.3f} s apart at most")
    return int((np.array(list(worst.values())) > [MAX_DELAY, STALL]).any())


if __name__ == "__main__":
    sys.exit(main())
