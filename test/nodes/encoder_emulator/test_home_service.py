"""`~/home` over real DDS, and the trajectory server around it."""

from support.ros import Client

import numpy as np
import pytest
from std_srvs.srv import Trigger

from robokin_ros.msg import Status
from robokin_ros.robot import Robot
from support.feed import Feed, stamp, start, start_simulated
from support.moving import Bench, waypoint
from support.processes import ROOT

PLAIN = (ROOT / "test/data/plain.urdf").read_text()


def with_index(urdf=PLAIN, home=0.5, ratio=10):
    drive = {"transmission": ratio, "encoder": {"pulses": 500, "index": True}}
    return Robot.from_urdf(urdf, {"home": {"j1": home}, "drives": {"j1": drive}})


def call_home(client):
    return client.service(Trigger, "encoder_emulator/home").call_async(Trigger.Request())


def fastest(feed):
    """Return the greatest true speed of j1 between two ticks, but for commands that bunch up."""
    times, positions = np.array([(stamp(each), each.position[0]) for each in feed.truth]).T
    return (np.abs(np.diff(positions)) / np.diff(times).clip(min=0.005)).max()


def test_it_creeps_to_the_pulse_and_back_and_the_move_starts_from_there():
    robot = with_index()
    with Bench(robot, emulated=False) as bench:
        feed = Feed(bench)
        emulator = bench.start("encoder_emulator", config=robot.config.text)
        bench.until_reported("trajectory_server", "call the service encoder_emulator/home and wait")
        bench.sync("encoder_emulator")
        assert bench.wait(call_home(bench)).success
        bench.sync("encoder_emulator")
        assert feed.measured[-1].position[0] == pytest.approx(0.5, abs=1e-3)
        assert any(counts.index[0] for counts in feed.counts) and fastest(feed) < 1
        assert bench.move(waypoint([0.1, 0, 0])).status.code == Status.OK
        bench.sync("trajectory_server")
        assert bench.commands[0].position[0] == pytest.approx(0.5, abs=1e-3)

        # The server tells a restarted emulator where the arm was, but leaves the creep alone.
        # It goes on telling until it hears `encoders` too, which its next report shows.
        bench.until(
            lambda: "is not homed" not in bench.reports_of("trajectory_server")[-1].message,
            "the old report to expire",
        )
        bench.reports.clear()
        emulator.stop()
        bench.start("encoder_emulator", config=robot.config.text)
        bench.until_server_reads([0, 0, 0])
        bench.until_reported("trajectory_server", "is not homed")
        bench.sync("trajectory_server"), bench.sync("encoder_emulator")
        held = feed.tick(lambda _, counts, __: not counts.homed[0])[2].position[0]
        feed.truth.clear()
        assert bench.wait(call_home(bench)).success
        bench.sync("encoder_emulator")
        assert feed.truth[-1].position[0] == pytest.approx(held) and fastest(feed) < 1


def test_a_joint_that_is_homed_nearly_a_turn_from_zero_is_not_taken_to_have_wrapped():
    robot = with_index(PLAIN.replace("revolute", "continuous", 1), home=6.0, ratio=100)
    with Bench(robot, emulated=False) as bench:
        bench.start("encoder_emulator", config=robot.config.text)
        bench.until_reported("trajectory_server", "is not homed")
        assert bench.wait(call_home(bench)).success
        assert bench.move(waypoint([5.9, 0, 0])).status.code == Status.OK
        bench.sync("trajectory_server")
        assert bench.commands[0].position[0] == pytest.approx(6.0, abs=1e-3)


def test_calls_wait_together_while_the_node_serves_and_a_failure_says_why():
    with Client() as client:
        feed = start_simulated(client, with_index())

        def under_way():
            calls = [call_home(client), call_home(client)]
            before = feed.truth[-1].position[0]
            while feed.truth[-1].position[0] == before:
                feed.step()
            feed.run(0.1)
            assert not any(call.done() for call in calls)
            return calls

        def failure(calls):
            first, second = map(client.wait, calls)
            assert first == second and not first.success
            return first.message

        calls = under_way()
        feed.run(0.05, name=["j1"], position=[0.5])
        assert "a command for j1 ended the creep" in failure(calls)
        calls = under_way()
        client.describe(PLAIN + " ")
        assert "the robot description changed" in failure(calls)
        calls = under_way()
        assert client.processes[0].stop() == 0
        assert "shutting down" in failure(calls)


def test_it_fails_if_no_pulse_lies_within_the_limits():
    narrow = PLAIN.replace('lower="-3" upper="3"', 'lower="0.45" upper="0.55"', 1)
    with Client() as client:
        feed = start(client, with_index(narrow))
        feed.at(0.5, 0, 0)
        answer = client.wait(call_home(client))
        assert not answer.success and "no index pulse within the limits of j1" in answer.message
        assert all(0.45 <= each.position[0] <= 0.55 for each in feed.truth)


def test_the_answer_waits_for_a_late_reading():
    robot = Robot.from_urdf(
        PLAIN, {"home": {"j1": 0.5}, "drives": {"j1": {"encoder": {"pulses": 500}}}}
    )
    with Client() as client:
        feed = start(client, robot, **{"faults.latency": 0.3})
        feed.at(0.5, 0, 0)
        assert client.wait(call_home(client)).success
        client.sync("encoder_emulator")
        assert feed.measured[-1].position[0] == pytest.approx(0.5, abs=1e-3)
