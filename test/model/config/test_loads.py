"""The config's `gravity` and `payload`."""

import pytest

import robokin_ros as rk
from support.dynamics import UR5


@pytest.mark.parametrize("payload", [2, "2kg", {"mass": "2000g"}, [{"Mass": 2, "frame": "TOOL0"}]])
def test_a_payload_is_at_the_tip_unless_it_names_a_frame(payload):
    (found,) = rk.load(UR5, config={"payload": payload}).config.payloads
    assert (found.frame, found.inertial.mass) == ("tool0", 2)


def test_an_inertia_may_have_the_entries_of_a_urdf():
    inertia = {"ixx": 2, "iyy": 3, "izz": "4 kg m^2", "ixz": 0.5}
    (found,) = rk.load(UR5, config={"payload": {"mass": 1, "inertia": inertia}}).config.payloads
    assert found.inertial.inertia.tolist() == [[2, 0, 0.5], [0, 3, 0], [0.5, 0, 4]]


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"payload": -1}, "mass is -1 kg, but must be from 0"),
        ({"payload": "2 N"}, "mass"),
        ({"payload": float("nan")}, "mass"),
        ({"payload": {"frame": "tool0"}}, "a payload needs a mass"),
        ({"payload": {"mass": 1, "frame": "tol0"}}, "did you mean 'tool0'"),
        ({"payload": {"mass": 1, "center": [0, 0, 1]}}, "unknown key in payload: 'center'"),
        ({"payload": {"mass": 1, "xyz": [0, 1]}}, "xyz of the payload must be a list of 3"),
        ({"payload": {"mass": 1, "inertia": [1, -1, 1]}}, "negative principal moment"),
        ({"payload": {"mass": 1, "inertia": {"iyx": 1}}}, "'iyx'"),
        ({"gravity": 9.81}, "gravity must be a list of 3 values"),
        ({"gravity": [0, 0, 1e30]}, "gravity must lie within"),
    ],
)
def test_mistakes_are_refused_by_name(config, words):
    with pytest.raises(rk.ModelError, match=words):
        rk.load(UR5, config=config)


def test_a_payload_on_one_of_two_arms_needs_its_frame():
    with pytest.raises(rk.ModelError, match="needs a frame, since the robot has no single tip"):
        rk.Robot.from_urdf(rk.load("two_arm").urdf, {"payload": 1})
