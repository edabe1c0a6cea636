"""References for the profiles that share no code with them: formulas, Pinocchio and toppra."""

from functools import cache

import numpy as np
import pytest

from support.motions import assert_within_limits


def double_s_duration(h, v, a, j):
    """From rest to rest, by the cases of section 3.4.3 in Biagiotti and Melchiorri."""
    ramp = a / j + v / a if v * j >= a**2 else 2 * np.sqrt(v / j)
    if h / v >= ramp:
        return ramp + h / v
    if h >= 2 * a**3 / j**2:
        return a / j + 2 * np.sqrt((a / j / 2) ** 2 + h / a)
    return 4 * np.cbrt(h / (2 * j))


def dense_times(trajectory, count=3000):
    """Even times, with the points that a controller gets and the middles between them."""
    points = trajectory.times
    even = np.linspace(0, trajectory.duration, count)
    return np.unique(np.concatenate([even, points, (points[1:] + points[:-1]) / 2]))


def assert_smooth_within_limits(trajectory, jerk_limits=None):
    """Check the samples, and also their differences, which would show a step anywhere."""
    chain, times = trajectory.chain, dense_times(trajectory)
    positions, velocities, accelerations = trajectory.sample(times)
    assert_within_limits(chain, positions, velocities, accelerations)
    bounds = chain.velocity_limits, chain.acceleration_limits, jerk_limits
    for values, bound in zip((positions, velocities, accelerations), bounds, strict=True):
        if bound is not None:
            allowed = np.diff(times)[:, None] * bound * 1.001 + 1e-7 * np.abs(values).max()
            assert (np.abs(np.diff(values, axis=0)) <= allowed + 1e-12).all()


@cache
def _model(urdf):
    return pytest.importorskip("pinocchio").buildModelFromXML(urdf)


def tip_motion(trajectory, times):
    """Pinocchio's 4x4 poses of the tip, and its linear velocities and accelerations."""
    pin, model = pytest.importorskip("pinocchio"), _model(trajectory.chain.robot.urdf)
    data, tip = model.createData(), model.getFrameId(trajectory.chain.tip)
    axes, neutral, rows = pin.LOCAL_WORLD_ALIGNED, pin.neutral(model), []
    for q, qd, qdd in zip(*trajectory.sample(times), strict=True):
        pin.forwardKinematics(model, data, pin.integrate(model, neutral, q), qd, qdd)
        rows.append(
            (
                pin.updateFramePlacement(model, data, tip).homogeneous,
                pin.getFrameVelocity(model, data, tip, axes).linear,
                pin.getFrameClassicalAcceleration(model, data, tip, axes).linear,
            )
        )
    return [np.array(column) for column in zip(*rows, strict=True)]


def chord_lengths(points):
    """The knots of the spline that the optimal profile follows through joint waypoints."""
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))


def toppra_duration(chain, knots, points, gridpoints):
    """How long toppra takes along the natural cubic spline through the points."""
    import toppra

    path = toppra.SplineInterpolator(knots, points, bc_type="natural")
    constraints = [
        toppra.constraint.JointVelocityConstraint(np.array(chain.velocity_limits)),
        toppra.constraint.JointAccelerationConstraint(np.array(chain.acceleration_limits)),
    ]
    grid = np.linspace(0, knots[-1], gridpoints)
    solver = toppra.algorithm.TOPPRA(
        constraints, path, gridpoints=grid, parametrizer="ParametrizeConstAccel"
    )
    return solver.compute_trajectory().duration
