"""Independent checks of motions, for the library's tests and the server's."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.interpolate import BPoly
from scipy.spatial.transform import Rotation

from robokin_ros.control.settings import STALL
from support.arms import serial_chain, slide, tool, turn

TIME_SCALINGS = {
    "cubic": np.polynomial.Polynomial([0, 0, 3, -2]),
    "quintic": np.polynomial.Polynomial([0, 0, 0, 10, -15, 6]),
}


def prismatic_axis(limits=(-2, 2)):
    """One prismatic joint with a velocity limit of 2 m/s and an acceleration limit of 2 m/s²."""
    return serial_chain([slide(axis=(1, 0, 0), limits=limits)], task="x")


def unit_links(**keywords):
    """A planar arm with two links of 1 m, whose joints turn freely."""
    return serial_chain([turn(), turn((1, 0, 0)), tool((1, 0, 0))], task="x y", **keywords)


def controller_spline(times, *derivatives):
    """What a trajectory controller makes of points: SciPy's Hermite polynomials."""
    return BPoly.from_derivatives(np.array(times), np.stack(derivatives, axis=1))


def assert_within_limits(chain, positions, velocities, accelerations, tolerance=1e-6):
    assert (positions >= chain.lower - tolerance).all()
    assert (positions <= chain.upper + tolerance).all()
    assert (np.abs(velocities) <= chain.velocity_limits * (1 + tolerance)).all()
    assert (np.abs(accelerations) <= chain.acceleration_limits * (1 + tolerance)).all()


def assert_continuous(robot, times, positions, velocities, period=None):
    """No step between two commands is larger than the acceleration limits can explain.

    The motion waits during a stall of its sender, so there the step is that of one `period` [s].
    """
    steps = np.diff(times)[:, None]
    reach = robot.acceleration_limits * steps
    assert (np.abs(np.diff(velocities, axis=0)) <= reach * 1.001 + 1e-5).all()
    travel = (velocities[1:] + velocities[:-1]) / 2 * steps
    is_smooth = np.abs(np.diff(positions, axis=0) - travel) <= reach * steps / 4 + 1e-5
    if period:
        speeds = np.maximum(np.abs(velocities[1:]), np.abs(velocities[:-1]))
        one_period = (speeds + robot.acceleration_limits * period) * period
        is_smooth |= (steps > STALL) & (np.abs(np.diff(positions, axis=0)) <= one_period)
    assert is_smooth.all()


def poses_on_line(start, end, fractions):
    turn_vector = Rotation.from_matrix(end[:3, :3] @ start[:3, :3].T).as_rotvec()
    poses = np.tile(start, (len(fractions), 1, 1))
    poses[:, :3, :3] = (
        Rotation.from_rotvec(np.outer(fractions, turn_vector)).as_matrix() @ start[:3, :3]
    )
    poses[:, :3, 3] += np.outer(fractions, end[:3, 3] - start[:3, 3])
    return poses


def distance_from_line(points, start, end):
    direction = (end - start) / np.linalg.norm(end - start)
    offsets = points - start
    return np.linalg.norm(offsets - np.outer(offsets @ direction, direction), axis=1).max()


def assert_derivatives_match_differences(trajectory):
    times, step = np.linspace(0.05, 0.95, 19) * trajectory.duration, 1e-4 * trajectory.duration
    before, now, after = (np.array(trajectory.sample(times + k * step)) for k in (-1, 0, 1))
    assert_allclose((after - before)[:2] / (2 * step), now[1:], atol=2e-4 * np.abs(now[1:]).max())
