"""Judges lines of 5 cm from the home pose, which on most arms is singular or lies on a limit.

Run `python benchmarks/lines_from_zero.py [URDF[:TIP] ...]` where the tests run. Without arguments
it takes the tests' arms. The judge is a dense numeric trace on Pinocchio, which also measures how
far the tip strays. It exits with 1 if the planner misses a line, strays or takes too long.
"""

import argparse
import logging
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import robokin_ros as rk
from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory import PlanningError, Waypoint, plan
from robokin_ros.trajectory.generate import warm_up_planner
from support.arms import SEVEN_JOINT_ARMS, SIX_JOINT_ARMS, arm_urdf
from support.dense_trace import Peer, directions
from support.shipped import SHIPPED

LENGTH = 0.05  # [m]
MAX_TIME = 0.3  # [s] for a plan or a refusal
MAX_DISTANCE = 5e-5  # [m]
SAMPLES = 500


class Outcome(NamedTuple):
    """Of one line. The duration [s], distance [m] and angle [rad] are 0 if it is refused."""

    is_traced: bool
    is_planned: bool
    time: float
    trace_time: float
    duration: float = 0.0
    distance: float = 0.0
    angle: float = 0.0


def peers(arguments: list[str]) -> Iterator[tuple[str, Peer]]:
    """Yield each arm with its name. One of fewer than six joints only keeps the position."""
    arms = [(Path(path), tip) for path, _, tip in (each.partition(":") for each in arguments)]
    shipped = [(SHIPPED / f"{name}.urdf", "") for name in ("singular_home", "home_on_limits")]
    urdfs = [(path.stem, path.read_text(encoding="utf-8"), tip) for path, tip in arms or shipped]
    if not arms:
        urdfs += [(name, arm_urdf(name), "") for name in SIX_JOINT_ARMS + SEVEN_JOINT_ARMS]
    for name, urdf, tip in urdfs:
        robot = rk.Robot.from_urdf(urdf)
        warm_up_planner(robot)
        joints = len(robot.chain(tip=tip or None).joint_names)
        chain = robot.chain(tip=tip or None, task="pose" if joints >= 6 else "position")
        chain.ik(chain.fk(chain.home))  # Chooses its method, once.
        yield name, Peer(urdf, chain)


def judge(peer: Peer, start: FloatArray, shift: FloatArray) -> Outcome:
    """Trace one line, and plan it."""
    began = time.process_time()
    is_traced = peer.finds_a_way(start, shift)
    trace_time = time.process_time() - began
    pose = peer.pose(start)
    pose.translation = pose.translation + shift
    goal, began = Waypoint(target=peer.in_base(pose)), time.process_time()
    try:
        trajectory = plan(peer.chain, goal, start=start, path="line")
    except PlanningError:
        return Outcome(is_traced, False, time.process_time() - began, trace_time)
    taken = time.process_time() - began
    rows = trajectory.sample(np.linspace(0, trajectory.duration, SAMPLES)).positions
    distance, angle = peer.misses(rows, start, shift)
    distance = max(distance, np.linalg.norm(peer.error(rows[-1], pose)[:3]))
    return Outcome(is_traced, True, taken, trace_time, trajectory.duration, distance, angle)


def report(name: str, outcomes: list[Outcome]) -> bool:
    """Print a row of the table, and return whether it is within the bounds."""
    traced, planned, times, trace_times, durations, distances, angles = np.array(outcomes).T
    missed = np.sum(traced > planned)
    print(
        f"{name:<20}{len(outcomes):>6}{traced.sum():>7.0f}{planned.sum():>8.0f}{missed:>7}"
        f"{np.median(times):>8.3f}{times.max():>8.3f}{times.sum() / trace_times.sum():>7.2f}"
        f"{durations.max():>9.1f}{distances.max():>9.0e}{angles.max():>9.0e}",
        flush=True,
    )
    return bool(not missed and times.max() <= MAX_TIME and distances.max() <= MAX_DISTANCE)


def main() -> int:
    """Print the table, and return 1 if a bound is exceeded."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("arms", nargs="*", metavar="URDF[:TIP]")
    parser.add_argument("--lines", type=int, default=24, help="for each arm; at least 6")
    parser.add_argument("--away", type=float, default=0.0, help="of each joint from home, at most")
    options, random, everything = parser.parse_args(), np.random.default_rng(0), []
    logging.disable(logging.WARNING)
    print(f"{'':<20}{'Lines':>28}{'Time [s] and ratio':>23}{'Greatest':>27}")
    print(
        f"{'Arm':<20}   all traced planned missed  median    most  ratio duration  off [m]    [rad]"
    )
    for name, peer in peers(options.arms):
        chain, outcomes = peer.chain, []
        for shift in LENGTH * directions(options.lines):
            start = chain.home + options.away * random.uniform(-1, 1, len(chain.home))
            outcomes.append(judge(peer, start.clip(chain.lower, chain.upper), shift))
        report(name, outcomes)
        everything += outcomes
    return int(not report("all", everything))


if __name__ == "__main__":
    sys.exit(main())
