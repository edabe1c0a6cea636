"""Compares the verdicts of `Scene.collides`, and their cost, with those of Pinocchio and coal.

Run `python benchmarks/collisions.py LIST.json` where the tests run. The list has an object for each
description: `name`, `path`, and optionally xacro `args` and a `config`. Each arm stands on a table
among nine obstacles, in ten such scenes. Every collision that Pinocchio does not see counts as a
false alarm, though a shape may lie inside a mesh, which it takes as hollow. It exits with 1 if a
bar is missed.
"""

import json
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]

import numpy as np

import robokin_ros as rk
from robokin_ros.collision import Box, Scene
from support.collisions import Judge, clutter, random_rows

SCENES, STATES = 10, 10_000
MAX_FALSE_ALARMS, MAX_RATIO = 0.01, 0.2
TABLE = Box((3, 3, 0.05), xyz=(0, 0, -0.03))


def compare(entry: Mapping[str, Any]) -> bool:
    """Print the row of a description, and return whether it meets the bars."""
    robot = rk.load(entry["path"], config=entry.get("config"), args=entry.get("args"))
    arm, ours, theirs, seconds, enclosed = robot.chain(), [], [], np.zeros(2), 0
    for seed in range(SCENES):
        scene = Scene(robot, {"table": TABLE, **clutter(seed, reach=0.8 * arm.kinematics.size)})
        judge, rows = Judge(scene, arm, robot.path.parents), random_rows(arm, STATES, seed)
        configurations = judge.configurations(rows)
        scene.collides(arm, rows[:2])
        times = [time.process_time()]
        ours.append(scene.collides(arm, rows))
        times.append(time.process_time())
        theirs.append(judge.collides_at(configurations))
        seconds += np.diff([*times, time.process_time()])
        enclosed += sum(map(judge.encloses, rows[ours[-1] & ~theirs[-1]]))
    found, expected = np.concatenate(ours), np.concatenate(theirs)
    missed, false = np.sum(expected & ~found), np.sum(found & ~expected)
    print(
        f"| {entry['name']} | {expected.mean():.0%} | {missed} | {false} | {enclosed} "
        f"| {1e6 * seconds[0] / len(found):.1f} µs | {seconds[0] / seconds[1]:.3f} |",
        flush=True,
    )
    is_right = not missed and false < MAX_FALSE_ALARMS * np.sum(~expected)
    return bool(is_right and seconds[0] <= MAX_RATIO * seconds[1])


def main() -> int:
    """Print the figures, and return the exit status."""
    print("| Robot | Colliding | Missed | False alarms | Enclosed | Each state | / Pinocchio |")
    print("| --- " * 7 + "|")
    met = [compare(entry) for entry in json.loads(Path(sys.argv[1]).read_text())]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
