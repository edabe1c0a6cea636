"""Compares the path `free` with OMPL's RRT-Connect, which checks states with Pinocchio and coal.

Run `python benchmarks/free_paths.py URDF SRDF FOLDER...` where the tests run. Each folder holds
MotionBenchMaker problems for that robot, as sceneNNNN.yaml and requestNNNN.yaml. OMPL keeps its
default settings. Times are of the processor. It exits with 1 if a bar is missed.
"""

import sys
import time
from pathlib import Path
from unittest.mock import patch

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in ("", "test")]

import numpy as np
import yaml
from ompl import base, geometric, util

import robokin_ros as rk
from robokin_ros.collision import Box, Cylinder, Scene
from robokin_ros.geometry.transforms import matrix_to_rpy, quaternion_to_matrix
from robokin_ros.planning import search
from robokin_ros.trajectory import PlanningError, plan
from support.collisions import Judge

TIME_LIMIT, MAX_RATIO = 60.0, 0.1
Problem = tuple[Scene, rk.Chain, np.ndarray, np.ndarray]


def read_problem(robot: rk.Robot, path: Path) -> Problem:
    """Return the scene, the chain, the start and the goal."""
    obstacles = {}
    for entry in yaml.safe_load(path.read_text())["world"]["collision_objects"]:
        (shape,), (pose,) = entry["primitives"], entry["primitive_poses"]
        rpy = matrix_to_rpy(quaternion_to_matrix(np.array(pose["orientation"], float)))
        place, size = {"xyz": pose["position"], "rpy": rpy}, shape["dimensions"]
        is_box = shape["type"] == "box"
        obstacles[entry["id"]] = Box(size, **place) if is_box else Cylinder(*size[::-1], **place)
    request = yaml.safe_load(path.with_name(path.name.replace("scene", "request")).read_text())
    state, constraints = request["start_state"]["joint_state"], request["goal_constraints"][0]
    start = dict(zip(state["name"], state["position"], strict=True))
    goal = {each["joint_name"]: each["position"] for each in constraints["joint_constraints"]}
    held = {name: start[name] for name in robot.joint_names if name not in goal}
    arm = robot.chain(lock=held, limits=dict.fromkeys(held))  # The problems open the hand wider.
    ends = np.array([[each[name] for name in arm.joint_names] for each in (start, goal)])
    return Scene(robot, obstacles), arm, *ends.clip(arm.lower, arm.upper)


def length(rows: np.ndarray) -> float:
    """Return the length [rad] of a polyline."""
    return float(np.linalg.norm(np.diff(rows, axis=0), axis=1).sum())


def ours(problem: Problem, judge: Judge) -> list[float]:
    """Return the seconds to a first path and to the whole plan, the length, and if it is free."""
    scene, arm, start, goal = problem
    times, shorten = [time.process_time()], search.shorten

    def timed_shorten(*arguments: object) -> int:
        times.append(time.process_time())
        return shorten(*arguments)

    try:
        with patch.object(search, "shorten", timed_shorten):
            motion = plan(arm, goal, start=start, path="free", scene=scene, time_limit=TIME_LIMIT)
    except PlanningError:
        return [np.nan] * 4
    seconds = np.array([*times[1:], time.process_time()]) - times[0]
    rows = motion.sample(np.linspace(0, motion.duration, 2000)).positions
    return [seconds[0], seconds[-1], length(rows), judge.is_free(motion)]


def theirs(problem: Problem, judge: Judge) -> list[float]:
    """Return the same for OMPL, whose whole plan is the search and the simplification."""
    _, arm, start, goal = problem
    count, q = len(start), judge.configurations(start)
    space, bounds = base.RealVectorStateSpace(count), base.RealVectorBounds(count)
    for joint in range(count):
        bounds.setLow(joint, arm.lower[joint])
        bounds.setHigh(joint, arm.upper[joint])
    space.setBounds(bounds)

    def is_valid(state: object) -> bool:
        q[0, :count] = state[0:count]  # The arm's joints come first in Pinocchio's order too.
        return not judge.collides_at(q)[0]

    setup, ends = geometric.SimpleSetup(space), (space.allocState(), space.allocState())
    for state, values in zip(ends, (start, goal), strict=True):
        state[0:count] = values.tolist()
    setup.setStateValidityChecker(is_valid)
    setup.setStartAndGoalStates(*ends)
    setup.setPlanner(geometric.RRTConnect(setup.getSpaceInformation()))
    setup.setup()
    began = time.process_time()
    setup.solve(TIME_LIMIT)
    searched = time.process_time() - began
    if not setup.haveExactSolutionPath():
        return [np.nan] * 4
    setup.simplifySolution()
    whole, path = time.process_time() - began, setup.getSolutionPath()
    path.interpolate(int(path.length() / 0.002) + 2)
    rows = np.array([state[0:count] for state in path.getStates()])
    return [searched, whole, length(rows), not judge.collides(rows).any()]


def compare(robot: rk.Robot, folder: Path) -> bool:
    """Print the rows of a set of problems, and return whether it meets the bars."""
    results = []
    for path in sorted(folder.glob("scene*.yaml")):
        problem = read_problem(robot, path)
        judge = Judge(*problem[:2], robot.path.parents)
        if not judge.collides(problem[2:]).any():
            if not results:
                ours(problem, judge)  # Loads the kernels.
            results.append([ours(problem, judge), theirs(problem, judge)])
    table = np.array(results, float)
    solved, medians = np.sum(~np.isnan(table[:, :, 0]), axis=0), np.nanmedian(table, axis=0)
    free = np.nansum(table[:, :, 3], axis=0)
    lengths = table[~np.isnan(table[:, :, 2]).any(axis=1), :, 2]
    for side, name in enumerate(("robokin", "OMPL")):
        print(
            f"| {folder.name} | {name} | {solved[side]} of {len(table)} | {free[side]:.0f} "
            f"| {1e3 * medians[side, 0]:.1f} ms | {1e3 * medians[side, 1]:.1f} ms "
            f"| {np.median(lengths[:, side]):.2f} rad | {lengths[:, side].mean():.2f} rad |",
            flush=True,
        )
    is_quick = (medians[0, :2] <= MAX_RATIO * medians[1, :2]).all()
    is_short = all(mine <= other for mine, other in (np.median(lengths, 0), lengths.mean(0)))
    return bool(free[0] == solved[0] >= solved[1] and is_quick and is_short)


def main() -> int:
    """Print the figures, and return the exit status."""
    util.setLogLevel(util.LOG_ERROR)
    util.RNG.setSeed(1)
    robot = rk.load(sys.argv[1], config=sys.argv[2])
    print("| Problems | Planner | Solved | Free | First path | Whole plan | Median length | Mean |")
    print("| --- " * 8 + "|")
    met = [compare(robot, Path(folder)) for folder in sys.argv[3:]]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
