from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.view.overlays import velocity_ellipsoid


def test_the_tip_velocities_at_unit_joint_speed_lie_on_the_ellipsoid():
    chain = rk.load("planar_2r").chain()
    joints, step = np.array([0.3, 0.9]), 1e-6
    axes, radii = velocity_ellipsoid(chain, joints)
    assert np.linalg.det(axes) == pytest.approx(1.0)
    for angle in np.linspace(0, pi, 7):
        nudge = step * np.array([np.cos(angle), np.sin(angle)])
        velocity = (chain.fk(joints + nudge) - chain.fk(joints - nudge))[:3, 3] / (2 * step)
        assert_allclose(np.linalg.norm((velocity @ axes)[1:] / radii[1:]), 1.0, atol=1e-6)


@pytest.mark.parametrize(
    ("robot", "joint", "singular_value", "dimensions"),
    [
        ("planar_2r", 1, 0.0, 2),
        ("planar_prr", 1, pi / 2, 2),
        ("planar_3r_y", 1, 0.0, 2),
        ("scara", 1, 0.0, 3),
        ("elbow_6r", 4, 0.0, 3),
    ],
)
def test_it_flattens_at_a_singularity(robot, joint, singular_value, dimensions):
    chain = rk.load(robot).chain()
    joints = chain.home.copy()
    assert (velocity_ellipsoid(chain, joints)[1] > 1e-3).sum() == dimensions
    joints[joint] = singular_value
    assert (velocity_ellipsoid(chain, joints)[1] > 1e-6).sum() == dimensions - 1
