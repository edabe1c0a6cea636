"""Planning within effort limits, against Pinocchio, toppra and cases whose answer is known."""

import re
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robokin_ros as rk
from robokin_ros.errors import InputError, ModelError
from robokin_ros.trajectory import (
    PlanningError,
    Waypoint,
    plain_axes,
    plan,
    plan_branches,
    plan_program,
)
from robokin_ros.trajectory.splines.sampling import subdivide
from support.arms import arm
from support.drives import bench
from support.efforts import (
    ARMS,
    PATHS,
    greatest_share,
    limits_of,
    loaded_arm,
    pinocchio_efforts,
    random_case,
    toppra_duration_within_efforts,
    with_effort_limits,
)
from support.judges import assert_smooth_within_limits, dense_times

G = 9.81
PROFILES = ("cubic", "quintic", "4-3-4", "trapezoid", "jerk_limited", "optimal")
UPRIGHT = [0, -1.5, 0, 0, 0, 0]
TOUR = [[1, -1, 1, 0, 1, 0], [2, -0.2, 0.3, 1, 0, 1]]


def lift(force):
    """A slide that lifts 2 kg, with an effort limit [N] and no other that matters."""
    config = {"velocity_limits": {"j": 100}, "acceleration_limits": {"j": 100}}
    return bench("prismatic").configured(config | {"effort_limits": {"j": force}}).chain()


def ur5(shoulder=90):
    return with_effort_limits(loaded_arm("ur5_inertial"), [12, shoulder, 60, 28, 28, 28])


@pytest.mark.parametrize("name", ARMS)
@pytest.mark.parametrize("path", PATHS)
def test_optimal_keeps_the_limits_and_is_as_fast_as_toppra(name, path):
    pytest.importorskip("toppra")
    rng = np.random.default_rng([ARMS.index(name), PATHS.index(path)])
    for _ in range(3):
        case = random_case(name, path, rng)
        motion = case.plan(limit_efforts=True)
        assert 0.999 < greatest_share(motion) <= 1
        assert motion.duration <= 1.01 * toppra_duration_within_efforts(motion, 1000)
        assert_smooth_within_limits(motion)


@pytest.mark.uncompiled
@pytest.mark.parametrize("height", [1.0, -1.0])
def test_a_lift_goes_from_one_limit_of_its_force_to_the_other(height):
    up, down = 30 / 2 - G, 30 / 2 + G
    motion = plan(lift(30), [height], profile="optimal", limit_efforts=True)
    assert motion.duration == pytest.approx(np.sqrt(2 * (1 / up + 1 / down)), rel=1e-3)
    ends = motion.sample_efforts([0, motion.duration])[:, 0]
    assert_allclose(ends, [30 * height, -30 * height], rtol=1e-3)


def test_a_cubic_lift_is_slowed_until_its_first_acceleration_fits():
    cubic = partial(plan, lift(30), [1.0], profile="cubic", limit_efforts=True)
    assert cubic().duration == pytest.approx(np.sqrt(6 / (30 / 2 - G)), rel=1e-4)
    needs = r"j would need 31\.62 N but its effort limit is 30 N, after 0 s"  # 2 (6 + G)
    with pytest.raises(PlanningError, match=f"^{needs}"):
        cubic(duration=1)
    with pytest.raises(PlanningError, match=f"^sped up from speed 0.5 to 1, {needs}"):
        cubic(duration=2, speed=0.5)


@pytest.mark.parametrize("profile", PROFILES)
def test_every_profile_keeps_the_limits_at_any_duration_and_speed(profile):
    options = {"start": UPRIGHT, "profile": profile}
    assert greatest_share(plan(ur5(), TOUR, **options)) > 1.1
    options["limit_efforts"] = True
    fastest = plan(ur5(), TOUR, **options)
    assert 0.999 < greatest_share(fastest) <= 1
    assert greatest_share(plan(ur5(), TOUR, duration=1.05 * fastest.duration, **options)) <= 1
    slow = plan(ur5(), TOUR, speed=0.5, **options)
    assert slow.duration == pytest.approx(2 * fastest.duration, rel=0.01)
    with pytest.raises(PlanningError, match="shortest feasible duration") as refusal:
        plan(ur5(), TOUR, duration=0.9 * fastest.duration, **options)
    assert refusal.value.shortest_duration == pytest.approx(fastest.duration)


@pytest.mark.parametrize("profile", PROFILES)
def test_limits_that_do_not_bind_change_nothing(profile):
    chain = with_effort_limits(loaded_arm("ur5_inertial"), [1e4] * 6)
    for goals in [TOUR] if profile == "4-3-4" else [TOUR, TOUR[0]]:
        free, limited = (
            plan(chain, goals, profile=profile, limit_efforts=on) for on in (False, True)
        )
        assert limited.duration == pytest.approx(free.duration, rel=2e-3)


@pytest.mark.parametrize("profile", ["quintic", "trapezoid", "optimal"])
def test_a_program_keeps_them_with_its_own_speeds_blends_and_waits(profile, tmp_path):
    (file := tmp_path / "job.yaml").write_text(
        "limit_efforts: true\nsegments:\n"
        "  - {joints: [1, -1, 1, 0, 1, 0], blend: 0.05}\n"
        "  - {joints: [1.3, -0.8, 1.1, 0, 1, 0], path: line, speed: 0.8, wait: 0.2}\n"
        "  - {joints: [0, -0.5, 0.5, 0, 1, 0], tool_speed: 2}\n"
    )
    options = {"start": UPRIGHT, "profile": profile}
    assert 0.999 < greatest_share(plan_program(ur5(), file, **options)) <= 1
    assert greatest_share(plan_program(ur5(), file, limit_efforts=False, **options)) > 1.1


@pytest.mark.parametrize(("count", "wait"), [(40, 0.0), (6, 5.0)])
def test_a_peak_within_a_short_segment_is_found(count, wait):
    chain = with_effort_limits(loaded_arm("ur5_inertial"), [3, 70, 30, 5, 5, 1])
    rng, limits = np.random.default_rng(3), limits_of(chain)
    for _ in range(15):
        start, *points = chain.ready + rng.uniform(-0.05, 0.05, (count, 6))
        goals = [Waypoint(point, wait=wait) for point in points]
        motion = plan(chain, goals, start=start, limit_efforts=True)
        times = subdivide(motion.spline.times, np.full(len(motion.spline.times) - 1, 300))
        assert (np.abs(motion.sample_efforts(times)) <= limits).all()
        assert (motion.peak_efforts <= limits).all()


def test_a_start_in_motion_keeps_them_or_is_refused():
    start = Waypoint(UPRIGHT, velocities=[0.5, 0, 0, 0, 0, 0])
    assert 0.999 < greatest_share(plan(ur5(), TOUR[0], start=start, limit_efforts=True)) <= 1
    pytest.importorskip("ruckig")
    with pytest.raises(PlanningError, match="effort limit"):
        plan(ur5(), TOUR[0], start=start, profile="trapezoid", limit_efforts=True)


def test_every_branch_keeps_them():
    start, end = [0, -1.2, 1.5, -1, 1, 0], [0.4, -1, 1.2, -1, 1, 0]
    goal = Waypoint(target=ur5().fk(end))
    branches = plan_branches(ur5(), goal, start=start, profile="optimal", limit_efforts=True)
    assert len(branches) > 1
    assert all(0.999 < greatest_share(each, 200) <= 1 for each in branches)


@pytest.mark.parametrize("profile", PROFILES)
def test_a_path_that_gravity_forbids_is_refused_with_its_place(profile):
    """Both ends can be held, but the arm is stretched out between them."""
    goals = [[0, -0.9, 0, 0, 0, 0], [0, 0.9, 0, 0, 0, 0]]
    with pytest.raises(PlanningError) as refusal:
        plan(ur5(60), goals, start=UPRIGHT, profile=profile, limit_efforts=True)
    error = refusal.value
    assert (error.status, error.shortest_duration, error.waypoint) == ("out_of_limits", 0, 2)
    pattern = r"gravity alone, shoulder_lift_joint would need (\S+) N m .* is 60 N m.* x = (\S+),"
    needed, x = map(float, re.search(pattern, str(error)).groups())
    q = np.outer(np.linspace(-0.9, 0.9, 500), [0, 1, 0, 0, 0, 0])
    held = np.abs(pinocchio_efforts(ur5(), [q, 0 * q, 0 * q])[:, 1])
    assert needed == pytest.approx(held.max(), rel=1e-3)
    assert x == pytest.approx(ur5().fk(q[held.argmax()])[0, 3], abs=0.005)


@pytest.mark.parametrize("profile", ["quintic", "trapezoid", "optimal"])
def test_standing_still_needs_the_strength_to_hold(profile):
    assert plan(lift(20), [0.0], profile=profile, limit_efforts=True).duration < 0.01
    with pytest.raises(PlanningError, match=r"would need 19\.62 N but its effort limit is 19 N"):
        plan(lift(19), [0.0], profile=profile, limit_efforts=True)


@pytest.mark.parametrize("path", ["spline", "blend"])
def test_the_efforts_and_their_peaks_are_pinocchio_s(path):
    case = random_case("ur5_inertial", path, np.random.default_rng(1))
    motion = case.plan(profile="quintic")
    times = dense_times(motion)
    expected = pinocchio_efforts(case.chain, motion.sample(times))
    assert_allclose(motion.sample_efforts(times), expected, atol=1e-9)
    assert_allclose(motion.sample_efforts(times[7]), expected[7], atol=1e-9)
    assert_allclose(motion.peak_efforts, np.abs(expected).max(axis=0), rtol=1e-3)


def test_a_joint_without_a_limit_is_left_free():
    urdf = rk.load("planar_2r").urdf.replace('effort="300"', 'effort="0"')
    chain = rk.Robot.from_urdf(urdf, {"effort_limits": {"joint2": 1}}).chain()
    motion = plan(chain, [1, 1], profile="optimal", limit_efforts=True)
    assert motion.peak_efforts[0] > 1 >= motion.peak_efforts[1] > 0.999


def test_what_is_missing_is_named():
    with pytest.raises(ModelError, match="needs an <inertial> in l1"):
        plan(arm("ur5"), TOUR, limit_efforts=True)
    with pytest.raises(ModelError, match="needs an <inertial> in l1"):
        plan(arm("ur5"), TOUR).sample_efforts(0.0)
    with pytest.raises(InputError, match="needs effort limits"):
        plan(plain_axes(1), [1.0], duration=1, limit_efforts=True)
    with pytest.raises(InputError, match="limit_efforts is 'no'"):
        plan(ur5(), TOUR, limit_efforts="no")
