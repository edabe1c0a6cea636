"""The path `free`. Pinocchio judges every result, densely."""

import numpy as np
import pytest

pytest.importorskip("coal")
pytest.importorskip("pinocchio")

import robokin_ros as rk
from robokin_ros.collision import Box, Cylinder, Mesh, Scene, Sphere
from robokin_ros.trajectory import PlanningError, Waypoint, plan, plan_program
from robokin_ros.trajectory.paths import free
from support.collisions import BEFORE, BEYOND, Judge, cell_config, clutter, random_rows, two_links
from support.mesh_arm import cube, mesh_arm, slider
from support.models import save

CELL = rk.load("elbow_6r", config=cell_config())
LONG = 600.0  # [s] A time limit that no busy machine reaches.


def free_plan(arm, goal, scene, start=None, **options):
    """Plan, and check all that holds for every free path."""
    start = arm.home if start is None else start
    motion = plan(arm, goal, start=start, path="free", scene=scene, time_limit=LONG, **options)
    assert Judge(scene, arm).is_free(motion)
    states = motion.sample(np.linspace(0, motion.duration, 500))
    np.testing.assert_allclose(states.positions[0], start, atol=1e-9)
    assert np.abs(states.velocities[[0, -1]]).max() < 1e-9
    assert np.abs(states.positions - states.positions.clip(arm.lower, arm.upper)).max() < 1e-9
    assert (motion.peak_velocities <= arm.velocity_limits * (1 + 1e-6)).all()
    assert (motion.peak_accelerations <= arm.acceleration_limits * (1 + 1e-6)).all()
    return motion, states


def length(states):
    return np.linalg.norm(np.diff(states.positions, axis=0), axis=1).sum()


@pytest.mark.parametrize("profile", ["cubic", "quintic", "trapezoid", "jerk_limited", "optimal"])
def test_the_arm_goes_round_the_post_without_a_stop(profile):
    _, states = free_plan(CELL.chain(), BEYOND, Scene(CELL), profile=profile)
    np.testing.assert_allclose(states.positions[-1], BEYOND, atol=1e-9)
    assert np.linalg.norm(states.velocities[25:-25], axis=1).min() > 0.01
    assert length(states) < 2 * np.linalg.norm(BEYOND - BEFORE)


def test_the_same_request_gives_the_same_path_and_takes_the_configs_scene():
    first, second = (plan(CELL.chain(), BEYOND, path="free", scene=s) for s in (None, Scene(CELL)))
    assert np.array_equal(first.spline.coefficients, second.spline.coefficients)


def test_a_way_that_is_clear_is_the_straight_one():
    arm, goal = CELL.chain(), BEFORE * 1.2
    motion, states = free_plan(arm, goal, Scene(CELL))
    assert length(states) == pytest.approx(np.linalg.norm(goal - BEFORE))
    assert motion.duration == pytest.approx(plan(arm, goal).duration)
    assert length(free_plan(arm, BEFORE, Scene(CELL))[1]) == 0


@pytest.mark.parametrize("name", ["mesh_arm", "elbow_6r", "two_arm"])
def test_random_problems(name, tmp_path):
    robot = mesh_arm(tmp_path) if name == "mesh_arm" else rk.load(name)
    arm = robot.chain(group="left") if name == "two_arm" else robot.chain()
    scene = Scene(robot, clutter(3, count=4, reach=0.7 * arm.kinematics.size), padding=0.005)
    # Ends that a chain of free lines joins have a path between them.
    ends = [arm.ready]
    for q in random_rows(arm, 400):
        if not scene.first_contact(arm, plan(arm, q, start=ends[-1]).spline.coefficients):
            ends.append(q)
    assert len(ends) > 15
    for start, goal in zip(ends[:12], ends[::-1], strict=False):
        states = free_plan(arm, goal, scene, start)[1]
        np.testing.assert_allclose(states.positions[-1], goal, atol=1e-9)
        assert min(scene.clearance(arm, q).distance for q in states.positions[::25]) > 0


@pytest.mark.uncompiled
def test_a_target_is_reached_by_whichever_solution_has_a_way():
    robot = two_links()
    arm = robot.chain(limits={"joint1": (-1.5, 1.5)})
    gate = Scene(robot, {"peg": Sphere(0.02, xyz=(0.4, 0, 0))})  # The upper arm cannot pass it.
    target, start = Waypoint(target=arm.coordinates([-0.3, 1.6])), [0.3, 1.6]
    with pytest.raises(PlanningError, match="link1 hits peg"):
        plan(arm, target, start=start, scene=gate)
    end = free_plan(arm, target, gate, start)[1].positions[-1]
    assert end[1] == pytest.approx(-1.6)


def test_a_joint_turns_the_other_way_round_if_it_must():
    robot = two_links()
    arm = robot.chain(limits={"joint1": (-7, 7), "joint2": (0.1, 2)})
    gate = Scene(robot, {"peg": Sphere(0.02, xyz=(0.4, 0, 0))})
    target = Waypoint(target=arm.coordinates([-0.5, 1]))
    end = free_plan(arm, target, gate, [0.5, 1])[1].positions[-1]
    np.testing.assert_allclose(end, [2 * np.pi - 0.5, 1], atol=1e-6)


def test_the_hand_leaves_a_bin_that_is_one_mesh_from_a_hair_above_its_floor():
    robot = rk.load("elbow_6r")
    arm = robot.chain()
    inside = arm.ik([0.7, 0, 0.2001, np.pi, 0, 0], arm.ready).q[0]
    scene = Scene(robot, {"bin": Mesh(**cube(0.3, is_open=True), xyz=(0.7, 0, 0.35))})
    assert 0 < scene.clearance(arm, inside).distance < 2e-4
    states = free_plan(arm, inside + np.eye(6)[0], scene, inside)[1]
    assert arm.fk(states.positions)[:, 2, 3].max() > 0.5


def test_what_the_tool_holds_goes_round_too():
    scene = Scene(CELL, {"pole": Cylinder(0.01, 0.4, xyz=(0, 0, 0.2), link="tool0")})
    arm = CELL.chain()
    assert not Judge(scene, arm).is_free(plan(arm, BEYOND, path="free"))
    free_plan(arm, BEYOND, scene)


def test_where_no_curve_fits_the_arm_stops_at_the_corners(monkeypatch):
    monkeypatch.setattr(free, "_MAX_POINTS", 0)
    motion, states = free_plan(CELL.chain(), BEYOND, Scene(CELL), profile="trapezoid")
    assert np.linalg.norm(states.velocities[25:-25], axis=1).min() < 0.05
    assert motion.waypoint_times.tolist() == [motion.duration]


def test_the_search_ends_at_its_time_limit():
    robot = slider('<geometry><sphere radius="0.1"/></geometry>')
    scene = Scene(robot, {"wall": Box((0.01, 1, 1))})
    with pytest.raises(PlanningError, match=r"no free path was found within 0\.2 s") as error:
        plan(robot.chain(), [1.0], start=[-1.0], path="free", scene=scene, time_limit=0.2)
    assert error.value.status == "not_found"


def test_a_program_mixes_free_paths_with_lines_and_blends(tmp_path):
    arm, scene = CELL.chain(), Scene(CELL)
    lower = (arm.coordinates(BEYOND) - [0, 0, 0.1, 0, 0, 0]).tolist()
    text = f"""version: 1
segments:
  - {{joints: {BEYOND.tolist()}, path: free, blend: 0.03}}
  - {{target: {lower}, path: line}}
  - {{joints: home, path: free}}
"""
    motion = plan_program(arm, save(tmp_path, "round.yaml", text), scene=scene)
    assert Judge(scene, arm).is_free(motion)
    at_waypoints = motion.sample(motion.waypoint_times)
    np.testing.assert_allclose(arm.fk(at_waypoints.positions[1])[:3, 3], lower[:3], atol=1e-6)
    assert at_waypoints.velocities[0].any()
