"""Judges how many robot descriptions work as their makers ship them, with no tip named.

Run `python benchmarks/makers_arms.py LIST.json`. The list has an object for each description:
`name`, `path`, xacro `args`, and `arms`. An arm has the `joints` that its maker means, the
`optional_joints` before them, such as a torso's, and the links that may be its tip as `tips`.
"""

import argparse
import json
import logging
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import robokin_ros as rk
from robokin_ros.trajectory import PlanningError, Waypoint, plan
from robokin_ros.view.framing import finite_limits

AIM = 0.95
POSES = 20
LINE = 0.02  # [m]


def fault_of(entry: Mapping[str, Any], options: argparse.Namespace) -> str:
    """Return why a description fails, or nothing. Several arms must each be a group."""
    config = entry["moveit_config"] if options.moveit else None
    robot = rk.load(entry["path"], config=config, args=entry["args"])
    if len(entry["arms"]) == 1:
        chains = [robot.chain(**vars(robot.chain_choice.main) if options.viewers else {})]
    else:
        chains = [robot.chain(group=name) for name in robot.chain_choice.groups]
    for arm in entry["arms"]:
        meant = [chain for chain in chains if is_meant(chain, arm)]
        if not meant:
            return f"no chain is the arm to {arm['tips'][0]}: {chains}"
        if fault := round_trips(meant[0]) or lines(meant[0]):
            return fault
    return ""


def is_meant(chain: rk.Chain, arm: Mapping[str, Any]) -> bool:
    """Return whether a chain has the maker's joints, and ends at one of the maker's frames."""
    joints = set(chain.joint_names) - set(arm["optional_joints"])
    return joints == set(arm["joints"]) and chain.tip in arm["tips"]


def round_trips(chain: rk.Chain) -> str:
    """Solve the poses of random configurations, of which a complete method must list each."""
    lower, upper = finite_limits(chain.robot.tree, chain.joint_names, chain.lower, chain.upper)
    for q in np.random.default_rng(0).uniform(lower, upper, (POSES, len(lower))):
        result = chain.ik(chain.fk(q))
        if (
            not len(result.q)
            or np.abs(chain.fk(result.q) - chain.fk(q)).max(axis=(1, 2)).min() > 1e-6
        ):
            return f"round trip at {q.round(4).tolist()}: {result.message}"
        apart = np.abs(chain.kinematics.differences(q, result.q)).max(axis=1).min()
        if result.complete and not result.freedom.any() and apart > 1e-4:
            return f"round trip at {q.round(4).tolist()}: that solution is missing"
    return ""


def lines(chain: rk.Chain) -> str:
    """Plan a line from `ready` along each axis of the base, both ways.

    A chain that has fewer than six degrees of freedom is only asked to keep the position.
    """
    start = chain.ready
    if chain.kinematics.clear_rank < 6:
        chain = chain.robot.chain(base=chain.base, tip=chain.tip, task="position")
    if chain.kinematics.clear_rank < 3 or (chain.lower == chain.upper).any():
        return ""  # It cannot make one.
    for step in LINE * np.vstack([np.eye(3), -np.eye(3)]):
        target = chain.fk(start)
        target[:3, 3] += step
        try:
            plan(chain, Waypoint(target=target), start=start, path="line")
        except PlanningError as refusal:
            return f"line by {step.tolist()}: {refusal}"
    return ""


def main() -> int:
    """Print each failure and the rate, and return 1 if that is below the aim."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path)
    parser.add_argument("--moveit", action="store_true", help="use each `moveit_config` folder")
    parser.add_argument("--viewers", action="store_true", help="judge the chain that they take")
    parser.add_argument("--warnings", action="store_true")
    options = parser.parse_args()
    logging.disable(logging.NOTSET if options.warnings else logging.WARNING)
    entries = [entry for entry in json.loads(options.list.read_text()) if entry["arms"]]
    entries = [entry for entry in entries if not options.moveit or entry["moveit_config"]]
    passed = 0
    for entry in entries:
        try:
            fault = fault_of(entry, options)
        except rk.RobokinError as error:
            fault = str(error)
        passed += not fault
        if fault:
            print(f"{entry['name']}: {fault}", flush=True)
    print(f"{passed} of {len(entries)} work: {passed / len(entries):.1%}")
    return int(passed < AIM * len(entries))


if __name__ == "__main__":
    sys.exit(main())
