"""Judges the time-optimal profile against toppra, on the same random paths of a UR5.

Run `python benchmarks/profiles.py` where the tests run. Our time is that of the whole `plan`, which
also chooses its grid and checks the limits between the grid points. It exits with 1 if a bar is
missed where toppra's grid has as many points as ours.

A second table has effort limits that bind, on four arms with a payload and on every kind of path.
There toppra takes its efforts from Pinocchio, which also checks ours on dense samples.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory import Trajectory, plan
from support import efforts
from support.arms import arm
from support.judges import chord_lengths, toppra_duration

CASES = 200
GRIDS = (100, 1000)  # For toppra, besides the size of our own.
EFFORT_CASES, EFFORT_GRID = 15, 2000  # For each arm and kind of path; toppra's grid there.
MAX_DURATION_RATIO, MAX_TIME_RATIO = 1.01, 0.2


def our_motion(points: FloatArray) -> Trajectory:
    """Plan through the points."""
    return plan(arm("ur5"), points[1:], start=points[0], profile="optimal")


def our_duration(points: FloatArray) -> float:
    """Return how long that takes [s]."""
    return our_motion(points).duration


def timed(job: Callable[[], float]) -> tuple[float, float]:
    """Return a job's result, and the least processor time [s] of three runs."""
    times = []
    for _ in range(3):
        began, result = time.process_time(), job()
        times.append(time.process_time() - began)
    return result, min(times)


def without_efforts() -> bool:
    """Print the first table, and return whether its bars are met."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(CASES):
        points = rng.uniform(-1.5, 1.5, (rng.integers(3, 9), 6)) * rng.choice([0.1, 1])
        peer = partial(toppra_duration, arm("ur5"), chord_lengths(points), points)
        grids = [*GRIDS, len(our_motion(points).spline.times)]
        jobs = [partial(our_duration, points), *(partial(peer, grid) for grid in grids)]
        rows.append([timed(job) for job in jobs])
    durations, times = np.transpose(rows, (2, 1, 0))
    print(f"Ours takes {np.median(times[0]) * 1e3:.2f} ms, as the median of {CASES} paths.\n")
    print("toppra's grid  its time [ms]  time ratio  duration ratio: least, median, greatest")
    for grid, duration, peer_time in zip(
        [*GRIDS, "as ours"], durations[1:], times[1:], strict=True
    ):
        ratios, time_ratio = durations[0] / duration, np.median(times[0] / peer_time)
        spread = ", ".join(f"{ratio:.4f}" for ratio in np.percentile(ratios, [0, 50, 100]))
        print(f"{grid:>13}{np.median(peer_time) * 1e3:>15.1f}{time_ratio:>12.2f}  {spread}")
    return bool(ratios.max() <= MAX_DURATION_RATIO and time_ratio <= MAX_TIME_RATIO)


def judged(case: efforts.Case) -> list[float]:
    """Return our time [s], our duration over toppra's, and the most that we use of a limit."""
    motion = case.plan(limit_efforts=True)
    _, our_time = timed(lambda: case.plan(limit_efforts=True).duration)
    peer = efforts.toppra_duration_within_efforts(motion, EFFORT_GRID)
    return [our_time, motion.duration / peer, efforts.greatest_share(motion)]


def with_efforts() -> bool:
    """Print the second table, and return whether its bars are met."""
    rng, is_met = np.random.default_rng(0), True
    print(f"\nWith effort limits, on {EFFORT_CASES * len(efforts.ARMS)} paths of each kind:\n")
    print("path    our time [ms]  effort / limit: least, greatest  duration ratio: as above")
    for path in efforts.PATHS:
        cases = (efforts.random_case(name, path, rng) for name in efforts.ARMS * EFFORT_CASES)
        times, ratios, shares = np.transpose([judged(case) for case in cases])
        spread = ", ".join(f"{ratio:.4f}" for ratio in np.percentile(ratios, [0, 50, 100]))
        used = f"{shares.min():.7f}, {shares.max():.7f}"
        print(f"{path:<8}{np.median(times) * 1e3:>13.1f}{used:>33}  {spread}", flush=True)
        is_met &= bool(ratios.max() <= MAX_DURATION_RATIO and shares.max() <= 1)
    return is_met


if __name__ == "__main__":
    sys.exit(not all([without_efforts(), with_efforts()]))
