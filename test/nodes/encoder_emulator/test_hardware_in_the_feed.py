"""Velocity commands, couplings and kinds of encoders, over real DDS on a simulated clock."""

from math import nan, tau

from support.ros import Client

import numpy as np
import pytest

from robokin_ros.robot import Robot
from support.feed import start_simulated
from support.processes import ROOT

PLAIN = (ROOT / "test/data/plain.urdf").read_text()
NAMES = ["j1", "j2", "j3"]
DRIVES = {
    "j2": {
        "transmission": {"type": "ratio", "ratio": 100, "backlash": 0.02},
        "encoder": [{"mount": "motor"}, {"mount": "joint", "type": "absolute", "tracks": 17}],
    },
    "j3": {"encoder": {"mount": "joint", "pulses": 100, "homed": True}},
}


@pytest.fixture(scope="module")
def running_feed():
    robot = Robot.from_urdf(PLAIN.replace("revolute", "continuous", 1), {"drives": DRIVES})
    with Client() as client:
        yield start_simulated(client, robot, velocity_method="edges")


@pytest.fixture
def feed(running_feed):
    running_feed.run(0.05, name=NAMES, position=[0.0, 0.0, 0.0])
    return running_feed


def test_a_velocity_alone_turns_a_joint_until_the_commands_stop(feed):
    feed.run(2.0, name=["j1"], velocity=[1.0])
    assert feed.truth[-1].velocity[0] == 1.0
    feed.run(0.5)
    assert feed.measured[-1].position[0] == pytest.approx(2.0, abs=0.05)
    assert feed.truth[-1].velocity[0] == 0.0


def test_one_message_holds_positions_and_velocities_where_nan_marks_the_gaps(feed):
    feed.reports.clear()
    feed.run(0.5, name=["j1", "j3"], position=[nan, 0.3], velocity=[-1.0, nan])
    j1, _, j3 = feed.truth[-1].position
    assert (j1, j3) == (pytest.approx(-0.5, abs=0.02), 0.3)
    feed.client.until_more(feed.reports, 2)
    assert not any("ignored" in status.message for each in feed.reports for status in each.status)


@pytest.mark.parametrize(
    ("position", "velocity", "words", "j3"),
    [
        ([0.3], [1.0], "1 positions for the names j3, j1", 0.0),
        ([], [1.0], "1 velocities for the names j3, j1", 0.0),
        ([0.3, 0.0], [1.0, 1.0, 1.0], "3 velocities for the names j3, j1", 0.3),
        ([], [], "0 positions and 0 velocities", 0.0),
    ],
)
def test_arrays_of_unequal_length_draw_a_warning_that_says_how_to_send_them(
    feed, position, velocity, words, j3
):
    feed.run(0.1, name=["j3", "j1"], position=position, velocity=velocity)
    assert "with NaN where a joint has none" in feed.until_reported(words).message
    assert feed.truth[-1].position[::2].tolist() == [0.0, j3]


def test_a_second_encoder_is_listed_after_the_joints(feed):
    feed.run(0.05, name=["j2"], position=[0.5])
    counts = feed.counts[-1]
    assert (counts.name, feed.measured[-1].name) == ([*NAMES, "j2/joint"], NAMES)
    assert np.multiply(counts.count, counts.step)[[1, 3]] == pytest.approx([0.5, 0.49], abs=1e-4)
    assert feed.measured[-1].position[1] == pytest.approx(0.5, abs=1e-4)


def test_edges_give_a_steady_velocity_from_a_coarse_encoder(feed):
    feed.run(1.5, name=["j3"], velocity=[0.1])
    assert feed.counts[-1].step[2] == pytest.approx(tau / 400)
    assert [each.velocity[2] for each in feed.measured[-50:]] == pytest.approx([0.1] * 50, rel=0.1)


def test_a_differential_turns_both_motors_and_a_count_starts_at_its_zero():
    config = {
        "couplings": [{"joints": ["j2", "j3"], "matrix": [[1, 1], [1, -1]]}],
        "drives": {
            "j1": {"encoder": {"type": "absolute", "mount": "joint", "zero_count": 2048}},
            "j2": {"transmission": 50},
            "j3": {"transmission": 50},
        },
    }
    with Client() as client:
        feed = start_simulated(client, Robot.from_urdf(PLAIN, config))
        feed.run(0.05, name=["j3"], position=[0.2])
    turns = 50 * 0.2 / tau
    assert list(feed.counts[-1].count) == [2048, round(4096 * turns), -round(4096 * turns)]
    assert list(feed.measured[-1].position) == pytest.approx([0, 0, 0.2], abs=1e-4)
