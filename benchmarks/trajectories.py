"""The planner against ruckig, SciPy and a loop over Pinocchio, on one thread, for the UR5.

`scripts/benchmark speed` runs these jobs, as does `python benchmarks/trajectories.py [WORD ...]`.
ruckig checks no position limit. The other two choose no timing and check no limit.
"""

import sys
from collections.abc import Iterator
from functools import partial

from comparison import Job, each, report

import numpy as np
import pinocchio as pin
import ruckig
from scipy.interpolate import make_interp_spline

from robokin_ros.arrays import FloatArray
from robokin_ros.trajectory import Waypoint, plan
from support.arms import arm, arm_urdf, random_configurations
from support.motions import TIME_SCALINGS, poses_on_line

SAMPLES = WAYPOINTS = 1000
START = np.array([0.3, -1, 1.2, 0.4, 1, 0.5])
END = np.array([0.9, -0.7, 0.8, 0.7, 1.3, 1.2])


def move_jobs() -> Iterator[Job]:
    """Moves between random configurations. ruckig's objects are made once, outside the timing."""
    chain = arm("ur5")
    pairs = [tuple(pair) for pair in random_configurations(chain, 2000).reshape(-1, 2, 6)]
    lists = np.array(pairs).tolist()
    planner, request, result = ruckig.Ruckig(6), ruckig.InputParameter(6), ruckig.Trajectory(6)
    request.max_velocity = chain.velocity_limits.tolist()
    request.max_acceleration = chain.acceleration_limits.tolist()
    request.max_jerk = (10 * chain.acceleration_limits).tolist()  # What we assume too.

    def ours(profile: str, pair: tuple[FloatArray, FloatArray]) -> float:
        return plan(chain, pair[1], start=pair[0], profile=profile).duration

    def theirs(pair: list[list[float]]) -> float:
        request.current_position, request.target_position = pair
        planner.calculate(request, result)
        return result.duration

    np.testing.assert_allclose(ours("jerk_limited", pairs[0]), theirs(lists[0]))
    for profile in ("quintic", "trapezoid", "jerk_limited"):
        both = each(partial(ours, profile), pairs), each(theirs, lists)
        yield Job(f"One joint move, `{profile}`", "ruckig", 10.0, len(pairs), *both)


def spline_job() -> Job:
    """A quintic spline through random waypoints, from rest to rest."""
    chain, points = arm("ur5"), np.random.default_rng(0).uniform(-1, 1, (WAYPOINTS + 1, 6))
    knots, rest = np.arange(WAYPOINTS + 1.0), [(1, np.zeros(6)), (2, np.zeros(6))]
    return Job(
        f"A spline through {WAYPOINTS:,} waypoints",
        "SciPy",
        15.0,
        1,
        lambda: plan(chain, points[1:], start=points[0]),
        lambda: make_interp_spline(knots, points, k=5, bc_type=(rest, rest)),
    )


def line_job() -> Job:
    """The exact states along a line. The peer finds only the positions, by Newton steps."""
    chain, model = arm("ur5"), pin.buildModelFromXML(arm_urdf("ur5"))
    data, tip = model.createData(), model.getFrameId(chain.tip)
    fractions = TIME_SCALINGS["quintic"](np.linspace(0, 1, SAMPLES))
    targets = [pin.SE3(pose) for pose in poses_on_line(chain.fk(START), chain.fk(END), fractions)]

    def ours() -> FloatArray:
        trajectory = plan(chain, Waypoint(target=chain.fk(END)), start=START, path="line")
        return trajectory.sample(np.linspace(0, trajectory.duration, SAMPLES)).positions

    def theirs() -> FloatArray:
        rows, q = [], START
        for target in targets:
            for _ in range(2):
                jacobian = pin.computeFrameJacobian(model, data, q, tip)
                pin.forwardKinematics(model, data, q)
                error = pin.log6(pin.updateFramePlacement(model, data, tip).actInv(target))
                q = q + np.linalg.solve(jacobian, error.vector)
            rows.append(q)
        return np.array(rows)

    np.testing.assert_allclose(ours(), theirs(), atol=1e-8)
    return Job(f"A line of {SAMPLES:,} samples", "A loop over Pinocchio", None, 1, ours, theirs)


def jobs() -> Iterator[Job]:
    """Yield every job."""
    yield from move_jobs()
    yield spline_job()
    yield line_job()


if __name__ == "__main__":
    sys.exit(report(jobs()))
