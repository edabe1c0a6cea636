"""How time and memory grow at ten times the usual number of joints, poses, waypoints and obstacles.

`scripts/benchmark growth` runs it. The memory is the most that one call holds at once, with its
result, as `tracemalloc` sees it.
"""

import statistics
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from time import process_time

from comparison import digits, markdown

import numpy as np

import robokin_ros as rk
from robokin_ros.collision import Box, Scene
from robokin_ros.trajectory import plan
from support.arms import X, Y, Z, arm, random_configurations, serial_chain, tool, turn

Call = Callable[[], object]


def snake(joints: int) -> rk.Chain:
    """Return an arm of 1 m whose axes take turns."""
    link = (0.3 / joints, 0, 1 / joints)
    return serial_chain([*(turn(link, (Z, Y, X)[k % 3], 150) for k in range(joints)), tool(link)])


def jacobian(joints: int) -> Call:
    """One Jacobian."""
    chain = snake(joints)
    return partial(chain.jacobian, random_configurations(chain, 1)[0])


def nearest(joints: int) -> Call:
    """A hundred targets, each from a seed that is 0.1 rad off in every joint."""
    chain = snake(joints)
    rows = random_configurations(chain, 100) / 2
    pairs = list(zip(chain.fk(rows), rows + 0.1, strict=True))
    return lambda: [chain.ik_nearest(*pair).q for pair in pairs]


def move(joints: int) -> Call:
    """One quintic move."""
    chain = snake(joints)
    start, end = random_configurations(chain, 2)
    return partial(plan, chain, end, start=start)


def batch(poses: int) -> Call:
    """All solutions of the UR5."""
    return partial(arm("ur5").ik_batch, arm("ur5").fk(random_configurations(arm("ur5"), poses)))


def spline(waypoints: int) -> Call:
    """A quintic spline of the UR5."""
    return partial(plan, arm("ur5"), np.random.default_rng(0).uniform(-1, 1, (waypoints, 6)))


def collisions(obstacles: int) -> Call:
    """A new scene of 5 cm cubes within the arm's reach, and the check of 1,000 states in it."""
    robot = rk.load("elbow_6r")
    chain, places = robot.chain(), np.random.default_rng(0).uniform(-1, 1, (obstacles, 3))
    cubes = {f"cube{k}": Box((0.05,) * 3, xyz=tuple(xyz)) for k, xyz in enumerate(places)}
    rows = random_configurations(chain, 1000)
    return lambda: Scene(robot, cubes).collides(chain, rows)


JOBS = (
    ("A Jacobian", "joints", 6, jacobian),
    ("100 nearest solutions", "joints", 7, nearest),
    ("One joint move", "joints", 6, move),
    ("Batched IK", "poses", 10_000, batch),
    ("A spline", "waypoints", 1000, spline),
    ("A scene, and 1,000 checks", "obstacles", 10, collisions),
)


def cost(call: Call) -> tuple[float, float]:
    """Return the median processor time [µs] of a call, and its memory [kB]."""
    call()
    timer = timeit.Timer(call, timer=process_time)
    count = timer.autorange()[0]
    seconds = statistics.median(timer.repeat(5, count)) / count
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1e6 * seconds, peak / 1000


def table() -> str:
    """Return the figures as Markdown."""
    rows = []
    for name, what, usual, make in JOBS:
        cells = [name, f"{usual:,} and {10 * usual:,} {what}"]
        for few, many in zip(cost(make(usual)), cost(make(10 * usual)), strict=True):
            cells += [f"{digits(few, 2)} and {digits(many, 2)}", digits(many / few, 2)]
        rows.append(cells)
    return markdown(["Job", "Sizes", "Time [µs]", "Growth", "Memory [kB]", "Growth"], rows)


if __name__ == "__main__":
    print(table())
