"""Velocity IK against pink on Pinocchio, with the same limits, on one thread.

`scripts/benchmark velocity_ik` installs pink and runs it. pink counts with the faster of its
solvers DAQP and quadprog. It exits with 1 if one of our answers breaks a limit or the direction,
or if we take more than a tenth of pink's time.
"""

import os
import sys
import time
from functools import partial
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
import pink
import pinocchio as pin

from robokin_ros.arrays import FloatArray
from support.arms import arm, arm_urdf, random_configurations

CASES, ROUNDS = 500, 9
PERIOD = 1e-3  # [s]; pink takes a velocity as the pose that it leads to in one period
MAX_RATIO = 0.1


class Peer:
    """pink, asked for a twist in base axes."""

    def __init__(self, name: str, twists: FloatArray, rows: FloatArray) -> None:
        chain, model = arm(name), pin.buildModelFromXML(arm_urdf(name))
        self._configuration = pink.Configuration(model, model.createData(), rows[0])
        self._rows, self._tasks = rows, []
        for pose, twist in zip(chain.fk(rows), twists * PERIOD, strict=True):
            task = pink.FrameTask(chain.tip, position_cost=1.0, orientation_cost=1.0)
            task.set_target(pin.SE3(pin.exp3(twist[3:]) @ pose[:3, :3], pose[:3, 3] + twist[:3]))
            self._tasks.append(task)

    def solve(self, solver: str) -> list[FloatArray]:
        """Return the joint velocities of every case."""
        answers = []
        for q, task in zip(self._rows, self._tasks, strict=True):
            self._configuration.update(q)
            answers.append(pink.solve_ik(self._configuration, [task], PERIOD, solver, 1e-9))
        return answers


def ours(name: str, twists: FloatArray, rows: FloatArray) -> list[FloatArray]:
    """Return the joint velocities of every case."""
    solve = arm(name).ik_velocity
    return [solve(q, twist).joint_velocities for q, twist in zip(rows, twists, strict=True)]


def judge(
    name: str, twists: FloatArray, rows: FloatArray, answers: FloatArray
) -> tuple[int, float]:
    """Return how many answers break a limit, and the largest turn [deg] of the tip's direction."""
    chain = arm(name)
    outwards = np.where(answers > 0, rows >= chain.upper, rows <= chain.lower)
    is_broken = np.abs(answers) > np.where(outwards, 0, chain.velocity_limits) + 1e-9
    achieved = np.einsum("kij,kj->ki", chain.jacobian(rows), answers)
    moves = np.linalg.norm(achieved, axis=1) > 1e-6
    lengths = np.linalg.norm(achieved[moves], axis=1) * np.linalg.norm(twists[moves], axis=1)
    cosines = (achieved * twists).sum(axis=1)[moves] / lengths
    return int(is_broken.any(axis=1).sum()), float(np.degrees(np.arccos(min(cosines.min(), 1))))


def compare(name: str) -> bool:
    """Print one arm's row, and return whether it meets the bars."""
    chain, random = arm(name), np.random.default_rng(0)
    rows = random_configurations(chain, CASES)
    rows = np.where(random.random(rows.shape) < 0.03, chain.upper, rows)
    twists = random.normal(size=(CASES, 6)) * 10 ** random.uniform(-2, 0, (CASES, 1))
    peer = Peer(name, twists, rows)
    jobs = [
        partial(ours, name, twists, rows),
        *(partial(peer.solve, s) for s in ("daqp", "quadprog")),
    ]
    (broken, turn), (their_broken, their_turn) = (
        judge(name, twists, rows, np.array(job())) for job in jobs[:2]
    )
    times = np.empty((ROUNDS, len(jobs)))
    for number, index in np.ndindex(times.shape):
        began = time.process_time()
        jobs[index]()
        times[number, index] = (time.process_time() - began) / CASES * 1e6
    own, theirs = times[:, 0], times[:, 1:].min(axis=1)
    ratio = float(np.median(own / theirs))
    print(
        f"{name:<7}{np.median(own):>10.1f}{np.median(theirs):>11.1f}{ratio:>7.3f}"
        f"{broken:>10} /{their_broken:>4}{turn:>14.4f} /{their_turn:>4.0f}"
    )
    return not broken and turn < 1e-3 and ratio <= MAX_RATIO


if __name__ == "__main__":
    print("Arm     ours [µs]  pink [µs]  ratio  limits broken  largest turn [deg] (ours / pink)")
    passed = [compare(name) for name in ("ur5", "kr16", "panda", "iiwa")]
    sys.exit(int(not all(passed)))
