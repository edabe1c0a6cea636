"""Nothing is compiled before it is needed, and nothing in the middle of a motion."""

import sys

import pytest

from robokin_ros.jit import COMPILED
from support.processes import Process

pytestmark = pytest.mark.skipif(not COMPILED, reason="nothing is compiled without Numba")

LOADED = """
import gc, sys, numpy as np, robokin_ros as rk
from numba.core.dispatcher import Dispatcher
sys.path.insert(0, "test")

def loaded():
    found = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
    ours = [each for each in found if each.py_func.__module__.startswith("robokin_ros")]
    kernels = [each for each in ours if not each.targetoptions.get("no_cpython_wrapper")]
    return {(each.py_func.__name__, types) for each in kernels for types in each.signatures}
"""
FIRST_ANSWER = """
import robokin_ros.precompile, robokin_ros.trajectory.programs  # Importing runs no kernel.
assert not loaded()
rk.load("elbow_6r").chain().ik([0.6, 0.1, 0.6, 0.1, 1.9, 0.3])
print(*sorted({name for name, _ in loaded()}))
"""
MOTIONS = """
from contextlib import suppress
from robokin_ros.planning.warm_up import warm_up_collisions
from robokin_ros.precompile import warm_up_motions
from robokin_ros.trajectory import Waypoint, plan
from support.arms import arm, random_configurations

robot = rk.load("elbow_6r")
warm_up_motions(robot)
warm_up_collisions(paths=True)
before, planned = loaded(), 0
chains = [robot.chain(task=task) for task in ("pose", "pointing", "position")]
for chain in (*chains, arm("crx"), arm("panda")):
    start, middle, end = chain.ready + 0.02 * random_configurations(chain, 3)
    chain.ik(chain.fk(end)), chain.ik_velocity(start, np.ones(6))
    targets = [Waypoint(target=chain.fk(q)) for q in (middle, end)]
    moving = [Waypoint(middle, velocities=0.1 * (end - middle)), end]
    for profile in ("cubic", "quintic", "trapezoid", "4-3-4", "jerk_limited", "optimal"):
        for waypoints in (end, [middle, end], targets, moving):
            for options in ({}, {"path": "line", "blend": 0.01}, {"limit_efforts": True}):
                with suppress(rk.RobokinError):
                    plan(chain, waypoints, start=start, profile=profile, **options).times
                    planned += 1
print(planned > 200, sorted(name for name, _ in loaded() - before))
"""


def output_of(code):
    process = Process(sys.executable, "-c", LOADED + code)
    assert process.wait() == 0, process.output
    return process.output.splitlines()[-1]


def test_a_first_answer_loads_no_kernel_of_another_method():
    names = set(output_of(FIRST_ANSWER).split())
    assert "solve_fast" in names
    assert not names & {"sweep_segments", "find_eigenvalues", "follow", "find_extremes"}


def test_no_motion_needs_a_kernel_that_the_warm_up_leaves_out():
    assert output_of(MOTIONS) == "True []"
