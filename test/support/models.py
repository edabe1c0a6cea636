"""Small robot descriptions for the tests of the readers."""

import numpy as np
import pytest

import robokin_ros as rk

LIMIT = '<limit lower="-2" upper="2" effort="1" velocity="1"/>'


def joint_xml(name, parent, child, body=LIMIT, kind="revolute"):
    return (
        f'<link name="{child}"/>\n<joint name="{name}" type="{kind}">'
        f'<parent link="{parent}"/><child link="{child}"/>{body}</joint>'
    )


def robot_xml(*parts):
    """A robot whose root is `base`, on line 2; the first joint is on line 4."""
    return "\n".join(['<robot name="arm">', '<link name="base"/>', *parts, "</robot>"])


def one_joint(body=LIMIT, kind="revolute"):
    return robot_xml(joint_xml("elbow", "base", "tip", body, kind))


def save(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def refusal_of(call, *args, **keywords):
    """Check that a call is refused in one line, and return that line."""
    with pytest.raises(rk.RobokinError) as caught:
        call(*args, **keywords)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def assert_same_kinematics(first, second, tolerance=1e-12):
    """Each of the two is a chain or a DH table."""
    for q in np.random.default_rng(0).uniform(-2, 2, (5, len(first.joint_names))):
        np.testing.assert_allclose(first.fk(q), second.fk(q), rtol=0, atol=tolerance)
