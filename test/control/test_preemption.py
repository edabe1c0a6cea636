"""Preemption and braking, without ROS."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.control.command import Command
from robokin_ros.control.preemption import Handover, preempt
from robokin_ros.control.stop import brake
from robokin_ros.trajectory import PlanningError, Waypoint, plan
from robokin_ros.trajectory.motion_limits import Limits
from support.arms import random_configurations
from support.motions import assert_continuous, assert_within_limits, prismatic_axis


def send(current, time, chain, goal, **keywords):
    joints = [chain.robot.joint_names.index(name) for name in chain.joint_names]

    def planner(position, velocity, acceleration):
        is_smooth = keywords.get("profile") == "jerk_limited"
        start = Waypoint(position[joints], None, velocity[joints], acceleration[joints] * is_smooth)
        return plan(chain, goal, start=start, **keywords)

    handover = Handover(current, time, Limits.of(chain.robot), np.zeros_like(current.position))
    return preempt(handover, planner, 1.0, from_rest=False)


def at_rest(robot):
    return Command(0.0, np.array(robot.home))


def test_a_new_goal_continues_from_the_position_and_velocity():
    chain = prismatic_axis()
    first = send(at_rest(chain.robot), 0, chain, [1], duration=10).command
    second = send(first, 1, chain, [-1], duration=5).command
    assert_allclose(second.state_at(1)[:2], first.state_at(1)[:2], atol=1e-15)
    assert_allclose(second.state_at(0.5), first.state_at(0.5))
    assert (second.end, second.state_at(6)[0]) == (6, [-1])


def test_a_jerk_limited_goal_continues_from_the_acceleration_too():
    pytest.importorskip("ruckig")
    chain = prismatic_axis()
    first = send(at_rest(chain.robot), 0, chain, [2], profile="jerk_limited").command
    second = send(first, 0.5, chain, [-1], profile="jerk_limited").command
    times = np.linspace(0, second.end + 0.1, 2000)
    accelerations = np.array([second.state_at(time)[2, 0] for time in times])
    assert first.state_at(0.5)[2] == pytest.approx([2])
    assert np.abs(np.diff(accelerations) / np.diff(times)).max() <= 20 * (1 + 1e-6)


@pytest.mark.parametrize("keywords", [{"path": "line"}, {"duration": 60}])
def test_a_line_or_a_goal_that_would_overshoot_brakes_first(keywords):
    chain = prismatic_axis()
    first = send(at_rest(chain.robot), 0, chain, [2]).command
    speed = first.state_at(1)[1, 0]
    second = send(first, 1, chain, [0], **keywords)
    assert second.delay == pytest.approx(speed / 2)
    assert second.command.state_at(1 + second.delay)[1] == pytest.approx([0])


def test_a_final_velocity_is_followed_by_braking_if_there_is_room():
    chain = prismatic_axis()
    command = send(at_rest(chain.robot), 0, chain, Waypoint([1], velocities=[1])).command
    assert command.state_at(99)[0] == pytest.approx([1.25])
    with pytest.raises(PlanningError, match="no room to stop"):
        send(at_rest(chain.robot), 0, chain, Waypoint([1.9], velocities=[1]))


def test_a_motion_beyond_the_limits_does_not_brake_through_an_end_stop():
    stop = brake(np.array([1.9]), np.array([50.0]), Limits.of(prismatic_axis()))
    assert stop.end == pytest.approx([2])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sampled_from(["scara", "two_arm", "elbow_6r"]), st.integers(0, 2**32))
def test_random_goals_preemptions_and_cancels_are_continuous_and_within_limits(name, seed):
    robot, random = rk.load(name), np.random.default_rng(seed)
    chains = [robot.chain(), *(robot.chain(group=group) for group in robot.config.groups)]
    command, time = at_rest(robot), 0.0
    for number in range(6):
        chain = chains[random.integers(len(chains))]
        goal = random_configurations(chain, 1, seed + number)[0]
        keywords = {
            "profile": random.choice(["cubic", "quintic", "trapezoid", "jerk_limited", "optimal"]),
            "path": random.choice(["joint", "joint", "line"]),
            "duration": random.choice([0, 0, 4]),
        }
        if random.random() < 0.2:
            command = command.braking(time, Limits.of(robot))
        elif keywords["path"] == "joint" and not keywords["duration"]:  # Always feasible.
            preemption = send(command, time, chain, goal, **keywords)
            command = preemption.command
            assert_allclose(command.state_at(np.inf)[0, preemption.joints], goal)
        else:
            with suppress(PlanningError):
                command = send(command, time, chain, goal, **keywords).command
        time += random.uniform(0, 1)
    times = np.append(np.linspace(0, time, 300), np.linspace(time + 0.01, time + 20, 100))
    states = np.stack([command.state_at(each) for each in times], axis=1)
    assert_within_limits(robot, *states)
    assert_continuous(robot, times, *states[:2])
