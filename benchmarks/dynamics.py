"""Compares the dynamics with Pinocchio's, and a fall under `rigid_body` with MuJoCo's.

Run `python benchmarks/dynamics.py [URDF ...]` where the tests run. Times are of the processor, and
a ratio is the median over rounds in which both sides take turns. Pinocchio's batch is the quicker
of a loop and `rneaInParallel` on one thread. It exits with 1 if a bar is missed.
"""

import re
import sys
import time
import timeit
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]

import numpy as np
import pinocchio as pin

import robokin_ros as rk
from robokin_ros.drives import Emulator
from support.dynamics import UR5, Pinocchio, mujoco_fall, random_urdf

ROUNDS, CALLS, BATCH, FALLS = 60, 1000, 5000, 50
MAX_ERROR, MAX_SINGLE, MAX_BATCHED, MAX_FALL_ERROR = 1e-9, 1.0, 0.2, 1e-3


def race(calls: list[Callable[[], object]], repeats: int) -> np.ndarray:
    """Return the seconds of one run of each call, in each round."""
    timers = [timeit.Timer(call, timer=time.process_time) for call in calls]
    return np.array([[timer.timeit(repeats) / repeats for timer in timers] for _ in range(ROUNDS)])


def compare(label: str, robot: rk.Robot) -> bool:
    """Print the row of a robot whose chain has all its joints; return whether it meets the bars."""
    arm = robot.chain(task="pose")
    judge = Pinocchio(robot.urdf, arm.joint_names)
    model, data = judge.model, judge.data
    q, qd, qdd = np.random.default_rng(0).uniform(-2, 2, (3, BATCH, len(arm.joint_names)))
    theirs = np.array([judge.configuration(row) for row in q]), qd @ judge.map.T, qdd @ judge.map.T
    expected = [judge.efforts(*state) for state in zip(q, qd, qdd, strict=True)]
    error = np.abs(arm.inverse_dynamics(q, qd, qdd) - expected).max()

    (a, b, c), (x, y, z) = (q[0], qd[0], qdd[0]), (rows[0] for rows in theirs)
    single = race(
        [lambda: arm.inverse_dynamics(a, b, c), lambda: pin.rnea(model, data, x, y, z)], CALLS
    )
    batches = [
        lambda: arm.inverse_dynamics(q, qd, qdd),
        lambda: [pin.rnea(model, data, *state) for state in zip(*theirs, strict=True)],
    ]
    with suppress(AttributeError):  # Only a build with OpenMP has it.
        pool = pin.ModelPool(model, 1)
        batches.append(lambda: pin.rneaInParallel(1, pool, *(rows.T for rows in theirs)))
    batched = race(batches, 1) / BATCH
    ratios = [np.median(times[:, 0] / times[:, 1:].min(axis=1)) for times in (single, batched)]
    print(
        f"| {label} | {len(arm.joint_names)} | {error:.0e} "
        f"| {1e6 * np.median(single[:, 0]):.2f} µs | {ratios[0]:.2f} "
        f"| {1e6 * np.median(batched[:, 0]):.3f} µs | {ratios[1]:.2f} |"
    )
    return error <= MAX_ERROR and ratios[0] <= MAX_SINGLE and ratios[1] <= MAX_BATCHED


def falls() -> bool:
    """Drop a UR5 without rotors, friction or end stops from random poses, for one second each."""
    urdf = re.sub(r'lower="\S+" upper="\S+"', 'lower="-1e3" upper="1e3"', UR5.read_text())
    names = rk.Robot.from_urdf(urdf).joint_names
    off = {"transmission": 1, "motor": {"current_limit": 0, "friction": 0, "inertia": 1e-12}}
    robot = rk.Robot.from_urdf(urdf, {"drives": dict.fromkeys(names, off)})
    judge, errors, drifts = Pinocchio(urdf, names), [], []
    for start in np.random.default_rng(0).uniform(-np.pi, np.pi, (FALLS, len(names))):
        at_start = dict(zip(names, start, strict=True))
        emulator = Emulator(robot, start=at_start, motor_model="rigid_body")
        states = [np.array(emulator.tick(instant).truth) for instant in np.linspace(0, 1, 101)]
        errors.append(np.abs(states[-1][0] - mujoco_fall(urdf, names, start, 1.0)).max())
        kinetic = max(qd @ judge.mass_matrix(q) @ qd / 2 for q, qd in states)
        drifts.append(np.ptp([judge.energy(*state) for state in states]) / kinetic)
    print(
        f"\n{FALLS} falls: a median of {np.median(errors):.1e} rad from MuJoCo, and at most "
        f"{max(errors):.1e}. The energy varies by at most {max(drifts):.1e} of the kinetic."
    )
    return max(errors) <= MAX_FALL_ERROR


def main() -> int:
    """Print the figures, and return the exit status."""
    robots = {name: rk.load(name) for name in ("planar_2r", "scara", "elbow_6r")}
    robots |= {"UR5": rk.load(UR5), "random chain": rk.Robot.from_urdf(random_urdf(0, 7))}
    robots |= {Path(path).stem: rk.load(path) for path in sys.argv[1:]}
    print("| Robot | Joints | Error | One call | / Pinocchio | Each of a batch | / Pinocchio |")
    print("| --- " * 7 + "|")
    met = [compare(label, robot) for label, robot in robots.items()]
    return 0 if all([*met, falls()]) else 1


if __name__ == "__main__":
    sys.exit(main())
