"""Sequences of segments with every profile, sampled densely and judged by Pinocchio."""

import pickle
import re

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from robokin_ros.errors import InputError
from robokin_ros.trajectory import PlanningError, Waypoint, plain_axes, plan
from support.arms import arm
from support.judges import assert_smooth_within_limits, dense_times, tip_motion

ALONG_PATHS = ["cubic", "quintic", "trapezoid", "jerk_limited", "optimal"]
STARTS = {
    "ur5": np.array([0.3, -1.5, 1.9, -1.8, -1.4, 0.5]),
    "kr16": np.array([0.2, -1.2, 1.4, 0.3, 0.9, 0]),
    "panda": np.array([0, -0.3, 0, -2.2, 0, 2, 0.8]),
}
UR5, BENT = arm("ur5"), STARTS["ur5"]


def moved(pose, xyz, rotation=(0, 0, 0)):
    result = pose.copy()
    result[:3, :3] = Rotation.from_rotvec(rotation).as_matrix() @ pose[:3, :3]
    result[:3, 3] += xyz
    return result


def corners(*offsets, **fields):
    return [Waypoint(target=moved(UR5.fk(BENT), offset), **fields) for offset in offsets]


def random_waypoints(rng, origin):
    waypoints, previous = [], origin
    for _ in range(rng.integers(1, 5)):
        pose = moved(origin, rng.uniform(-0.1, 0.1, 3), rng.uniform(-0.15, 0.15, 3))
        path, chord = rng.choice(["joint", "line", "line", "arc"]), (pose - previous)[:3, 3]
        via = previous[:3, 3] + chord / 2 + np.cross(chord, rng.uniform(-0.4, 0.4, 3))
        waypoints.append(
            Waypoint(
                target=pose,
                path=str(path),
                via=via if path == "arc" else None,
                blend=rng.choice([0, 0.001, 0.02, 0.5]),
                tool_speed=rng.choice([0, 0.05, 0.3]),
                tool_acceleration=rng.choice([0, 0.2, 1]),
                speed=rng.choice([1, 1, 0.5]),
            )
        )
        previous = pose
    return waypoints


def distance_from_path(points, start, waypoint):
    """From the whole line, or the whole circle, on which a segment lies."""
    chord, offsets = waypoint.target[:3, 3] - start, points - start
    if waypoint.path == "line":
        return np.linalg.norm(np.cross(offsets, chord), axis=1) / np.linalg.norm(chord)
    via = waypoint.via - start
    normal = np.cross(via, chord) / np.linalg.norm(np.cross(via, chord))
    centre = np.linalg.solve([via, chord, normal], [via @ via / 2, chord @ chord / 2, 0])
    radial = np.linalg.norm(offsets - centre, axis=1) - np.linalg.norm(centre)
    return np.hypot(radial, offsets @ normal)


@pytest.mark.parametrize("profile", ALONG_PATHS)
def test_random_sequences_keep_every_limit_and_stay_on_their_paths(profile):
    rng = np.random.default_rng(ALONG_PATHS.index(profile))
    for case in range(42):
        name = list(STARTS)[case % 3]
        chain, previous = arm(name), arm(name).fk(STARTS[name])
        waypoints = random_waypoints(rng, previous)
        motion = plan(chain, waypoints, start=STARTS[name], profile=profile)
        jerk = chain.acceleration_limits / 0.1 if profile == "jerk_limited" else None
        assert_smooth_within_limits(motion, jerk)

        times = dense_times(motion, 300)
        poses, velocities, accelerations = tip_motion(motion, times)
        began, radius = 0.0, 0.0
        for waypoint, arrival in zip(waypoints, motion.waypoint_times, strict=True):
            during = (times > began + 1e-9) & (times < arrival - 1e-9)
            speed = (waypoint.tool_speed or np.inf) * waypoint.speed
            acceleration = (waypoint.tool_acceleration or np.inf) * waypoint.speed**2
            assert np.linalg.norm(velocities[during], axis=1).max() <= speed * (1 + 1e-6)
            assert np.linalg.norm(accelerations[during], axis=1).max() <= acceleration * (1 + 2e-5)
            tips, ends = poses[during, :3, 3], np.array([previous, waypoint.target])[:, :3, 3]
            to_start, to_end = np.linalg.norm(tips - ends[:, None], axis=2)
            if waypoint.path != "joint":
                unblended = tips[(to_start > radius) & (to_end > waypoint.blend)]
                assert distance_from_path(unblended, ends[0], waypoint).max(initial=0) < 1e-9
            passed = chain.fk(motion.sample(arrival).positions)[:3, 3]
            assert np.linalg.norm(passed - ends[1]) <= waypoint.blend + 1e-9
            previous, began, radius = waypoint.target, arrival, waypoint.blend
        assert_allclose(poses[-1], waypoints[-1].target, atol=1e-9)
        executed = motion.spline.sample(times)[0]
        assert_allclose(executed, motion.sample(times).positions, atol=1e-6)


@pytest.mark.parametrize("profile", ALONG_PATHS)
def test_a_blend_keeps_the_tip_moving_in_its_plane_with_its_orientation(profile):
    waypoints = corners([0.15, 0, 0], [0.15, 0.15, 0], [0, 0.15, 0])
    keywords = {"start": BENT, "path": "line", "profile": profile, "tool_speed": 0.1}
    motion = plan(UR5, waypoints, blend=0.03, **keywords)
    poses, velocities, _ = tip_motion(motion, np.linspace(0.2, 0.8, 400) * motion.duration)
    assert np.linalg.norm(velocities, axis=1).min() > 0.035
    assert np.abs(poses[:, :3, :3] - UR5.fk(BENT)[:3, :3]).max() < 1e-7
    assert np.ptp(poses[:, 2, 3]) < 1e-7
    assert motion.duration < plan(UR5, waypoints, **keywords).duration


@pytest.mark.parametrize("profile", ALONG_PATHS)
@pytest.mark.parametrize(
    "offsets",
    [
        [[0.1, 0, 0], [0, 0, 0]],
        [[0.1, 0, 0], [0.1, 0, 0], [0.1, 0.1, 0]],
        [[1e-7, 0, 0], [0, 0.1, 0]],
    ],
    ids=["reversal", "repeated", "tiny"],
)
def test_odd_corners_are_blended_or_stopped_at(profile, offsets):
    motion = plan(UR5, corners(*offsets), start=BENT, path="line", profile=profile, blend=0.02)
    assert_smooth_within_limits(motion)
    assert motion.duration < 3


@pytest.mark.parametrize("profile", ["trapezoid", "jerk_limited", "optimal"])
def test_each_segment_cruises_at_its_own_tool_speed(profile):
    fast, slow = corners([0.2, 0, 0], tool_speed=0.15), corners([0.2, 0, -0.1], tool_speed=0.02)
    motion = plan(UR5, fast + slow, start=BENT, path="line", blend=0.01, profile=profile)
    middles = np.convolve([0, *motion.waypoint_times], [0.5, 0.5], "valid")
    speeds = np.linalg.norm(tip_motion(motion, middles)[1], axis=1)
    assert speeds == pytest.approx([0.15, 0.02], rel=2e-3)


def test_a_ur5_draws_a_circle_at_a_steady_speed():
    centre = UR5.fk(BENT)[:3, 3] - [0.1, 0, 0]
    circle = Waypoint(centre=centre, angle=2 * np.pi)
    motion = plan(UR5, circle, start=BENT, profile="trapezoid", duration=8)
    poses, velocities, _ = tip_motion(motion, np.linspace(0.2, 7.8, 200))
    assert_allclose(np.linalg.norm(poses[:, :3, 3] - centre, axis=1), 0.1)
    speeds = np.linalg.norm(velocities, axis=1)
    assert np.ptp(speeds) < 1e-9
    assert speeds[0] == pytest.approx(0.2 * np.pi / 8, rel=0.02)


@pytest.mark.parametrize("profile", [*ALONG_PATHS, "4-3-4"])
def test_bounds_on_the_tip_hold_on_joint_paths_too(profile):
    waypoints = BENT + np.array([[0.5], [-0.3]])
    motion = plan(
        UR5, waypoints, start=BENT, profile=profile, tool_speed=0.3, tool_acceleration=0.4
    )
    _, *rates = tip_motion(motion, dense_times(motion, 1000))
    least = 0.9 if profile == "jerk_limited" else 0.999  # That one touches a jerk limit first.
    assert least < (np.linalg.norm(rates, axis=2).max(axis=1) / [0.3, 0.4]).max() <= 1 + 1e-6


def test_the_tip_s_samples_are_pinocchio_s():
    motion = plan(UR5, BENT + 0.5, start=BENT)
    times, step = np.linspace(0.1, 0.9, 7) * motion.duration, 1e-6
    (poses, velocities, accelerations), expected = (
        motion.sample_tool(times),
        tip_motion(motion, times),
    )
    for found, wanted in zip(
        (poses, velocities[:, :3], accelerations[:, :3]), expected, strict=True
    ):
        assert_allclose(found, wanted, atol=1e-12)
    before, after = (motion.sample_tool(times + shift) for shift in (-step, step))
    turns = Rotation.from_matrix(after.poses[:, :3, :3] @ before.poses[:, :3, :3].swapaxes(1, 2))
    assert_allclose(turns.as_rotvec() / (2 * step), velocities[:, 3:], atol=1e-7)
    assert_allclose((after.velocities - before.velocities) / (2 * step), accelerations, atol=1e-6)
    assert [np.shape(each) for each in motion.sample_tool(0.1)] == [(4, 4), (6,), (6,)]


@pytest.mark.uncompiled
def test_the_phases_of_a_line_are_those_of_its_distance():
    keywords = {"start": [0, 0.5, 0], "path": "line", "profile": "trapezoid", "tool_speed": 1}
    motion = plan(plain_axes(3), [1, -0.5, 0], duration=2, **keywords)
    assert [phase.start for phase in motion.phases] == pytest.approx([0, 0.585786, 1.414214], 1e-6)
    first = motion.phases[0]
    assert first.variable == "path"
    assert Polynomial(first.coefficients[0]).deriv(2)(0) == pytest.approx(1.707107)
    assert motion.sample(0.5).positions == pytest.approx([0.150888, 0.349112, 0], abs=1e-6)


def test_waits_count_in_the_times_and_the_duration():
    waypoints = [Waypoint([1], wait=2), Waypoint([0], time=9), Waypoint([2], wait=1)]
    motion = plan(plain_axes(1, acceleration_limits=4), waypoints, profile="trapezoid", duration=15)
    assert (*motion.waypoint_times, motion.duration) == pytest.approx([3.5, 9, 14, 15])
    assert_allclose(motion.sample([3.5, 4, 5.5, 14.5]).positions, [[1], [1], [1], [2]])
    assert motion.sample(5.6).positions < 1


@pytest.mark.parametrize("profile", ALONG_PATHS)
def test_speed_and_duration_slow_a_sequence_and_too_little_time_is_refused(profile):
    waypoints = corners([0.1, 0, 0], blend=0.02) + corners([0.1, 0.1, 0], [0, 0, 0])
    keywords = {"start": BENT, "path": "line", "profile": profile, "tool_speed": 0.05}
    fastest = plan(UR5, waypoints, **keywords).duration
    assert plan(UR5, waypoints, speed=0.5, **keywords).duration == pytest.approx(2 * fastest, 1e-6)
    slow = plan(UR5, waypoints, duration=1.5 * fastest, **keywords)
    assert (slow.duration, slow.shortest_duration) == (1.5 * fastest, pytest.approx(fastest))
    assert_smooth_within_limits(slow)
    assert_allclose(pickle.loads(pickle.dumps(slow)).sample(1), slow.sample(1), atol=1e-12)
    with pytest.raises(PlanningError, match=r"would need .* shortest feasible") as caught:
        plan(UR5, waypoints, duration=0.9 * fastest, **keywords)
    assert caught.value.shortest_duration == pytest.approx(fastest)


def test_the_shortest_duration_of_a_refusal_keeps_the_earlier_times():
    waypoints, chain = [Waypoint([1], time=10), [0]], plain_axes(1, acceleration_limits=4)
    with pytest.raises(PlanningError, match="shortest feasible duration is 11 s") as caught:
        plan(chain, waypoints, profile="trapezoid", duration=10.1)
    assert caught.value.waypoint == 2


def test_a_bound_on_the_tip_is_named_in_a_refusal():
    with pytest.raises(
        PlanningError, match=r"tip would need 1\.5 m/s but its tool speed limit is 1"
    ):
        plan(plain_axes(1), [1], profile="cubic", duration=1, tool_speed=1)


@pytest.mark.parametrize(
    ("waypoints", "keywords", "words"),
    [
        ([[1], [2]], {"profile": "4-3-4", "path": "line"}, "use 'cubic' or 'quintic' or 'trap"),
        ([[1], [2]], {"profile": "4-3-4", "blend": 0.1}, "for lines, arcs, blends"),
        ([1], {"profile": "4-3-4"}, "needs waypoints to pass through"),
        ([1], {"profile": "trapezoid", "smoothing": 0.1}, "'quintic' or '4-3-4' or 'optimal'"),
        ([1], {"smoothing": -1}, "smoothing is -1"),
        ([1], {"blend": -1}, "blend is -1 m"),
        ([1], {"tool_speed": np.nan}, "tool_speed"),
        (Waypoint([1], tool_acceleration=-2), {}, "waypoint 1: tool_acceleration is -2"),
        (Waypoint([1], speed=2), {}, "waypoint 1: speed is 2"),
        (Waypoint([1], path="line", via=[0.5]), {}, "via is for the path 'arc'"),
        ([Waypoint([1], blend=0.1, wait=1), [2]], {}, "cannot wait there too"),
        ([Waypoint([1], blend=0.1, time=1), [2]], {}, "waypoint 1 has a time, but"),
        ([Waypoint([1], time=1), [2]], {"profile": "optimal"}, "waypoint 1 has a time, but"),
        ([Waypoint([1], wait=5), Waypoint([2], time=3)], {}, "during an earlier wait"),
        (Waypoint([1], wait=5), {"duration": 3}, "longer than the last wait"),
        (Waypoint([1], velocities=[1]), {"profile": "optimal"}, "'optimal' rests there; use"),
        (Waypoint([1], accelerations=[1]), {"profile": "trapezoid"}, "has accelerations"),
        ([1], {"start": Waypoint([0], blend=0.1)}, "the start ends no segment"),
    ],
)
def test_what_makes_no_sense_is_refused_with_what_does(waypoints, keywords, words):
    with pytest.raises(InputError, match=re.escape(words)):
        plan(plain_axes(1, acceleration_limits=2), waypoints, **keywords)
