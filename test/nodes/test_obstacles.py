"""The scene in the running nodes: its services, moves among it, and restarts."""

from functools import partial

from support.ros import Stack

import numpy as np
import pytest
import yaml

pytest.importorskip("coal")
pytest.importorskip("pinocchio")

from control_msgs.msg import JointJog
from std_msgs.msg import String
from visualization_msgs.msg import Marker, MarkerArray

import robokin_ros as rk
from robokin_ros.action import Move, MoveSequence
from robokin_ros.collision import Scene
from robokin_ros.msg import CollisionPair, Segment, Status
from robokin_ros.nodes.common.conversions import floats
from robokin_ros.srv import CheckCollision, SolveIK, UpdateScene
from support.collisions import BEFORE, BEYOND, Judge, cell_config
from support.mesh_arm import cube, save_mesh_arm
from support.models import save
from support.moving import Bench, waypoint
from support.scenes import Cell, obstacle

ROBOT = rk.load("elbow_6r", config=cell_config())
ARM, MIDDLE, ASIDE = ROBOT.chain(), (BEFORE + BEYOND) / 2, BEFORE - 1.5 * np.eye(6)[0]
FOLDED = [0.0, 0.0, 3.1]  # Of the planar_3r_y.


@pytest.fixture(scope="module")
def running():
    with Cell(ROBOT) as cell:
        yield cell


@pytest.fixture
def cell(running):
    running.update(remove=[name for name in running.obstacles() if name not in ("table", "post")])
    assert running.move(waypoint(BEFORE), path="free").status.code == Status.OK
    running.sync("trajectory_server")
    running.commands.clear()
    return running


def ball_at(q, name="ball"):
    return obstacle(name, radius=0.05, xyz=ARM.fk(q)[:3, 3])


def test_a_move_through_the_post_is_refused_and_a_free_one_goes_round(cell):
    refused = cell.move(waypoint(BEYOND)).status
    assert refused.code == Status.IN_COLLISION == 11 and "hits post" in refused.message
    assert not cell.commands
    assert cell.move(waypoint(target=ARM.coordinates(BEYOND)), path="free").status.code == Status.OK
    handle = cell.send_goal(
        MoveSequence, "move_sequence", segments=[Segment(pose_name="home", path="free")]
    )
    assert cell.result(handle).result.status.code == Status.OK
    cell.sync("trajectory_server")
    positions = cell.commanded()[1]
    assert positions[:, 0].max() > 0.79 and not Judge(Scene(ROBOT), ARM).collides(positions).any()


def test_the_services_know_the_obstacles(cell):
    free, hit = (
        cell.call(CheckCollision, "check_collision", joints=floats(q)) for q in ([], MIDDLE)
    )
    expected = Scene(ROBOT).clearance(ARM, BEFORE)
    assert (free.status.code, free.contacts) == (Status.OK, [])
    assert free.clearance == pytest.approx(expected.distance, abs=1e-3)
    assert (free.nearest.first, free.nearest.second) == expected.pair
    assert hit.status.code == Status.IN_COLLISION and hit.clearance <= 0
    assert CollisionPair(first="link4", second="post") in hit.contacts
    reply = cell.call(SolveIK, "solve_ik", target=floats(ARM.coordinates(MIDDLE)))
    assert reply.status.code == Status.IN_COLLISION and "hits post" in reply.status.message
    assert not reply.solutions


def test_every_kind_of_obstacle_is_placed_in_its_frame_and_published(cell):
    mesh = {name: np.ravel(rows).tolist() for name, rows in cube(0.1).items()}
    added = [
        obstacle("crate", "mesh", (0, 0, 0.2), frame="tool0", **mesh),
        obstacle("pole", "cylinder", (0, 0, 0.1), link="tool0", radius=0.01, length=0.2),
    ]
    assert cell.update(add=added).obstacles == ["table", "post", "crate", "pole"]
    cell.until(lambda: len(cell.scenes[-1].obstacles) == 4)
    crate = cell.scenes[-1].obstacles[2].pose
    where = [getattr(crate.pose.position, axis) for axis in "xyz"]
    np.testing.assert_allclose(where, (ARM.fk(BEFORE) @ [0, 0, 0.2, 1])[:3], atol=1e-3)
    assert crate.header.frame_id == "base_link"
    touching = [CollisionPair(first="pole", second="crate")]
    assert cell.call(CheckCollision, "check_collision").contacts == touching
    assert "pole hits crate" in cell.move(waypoint(BEFORE), plan_only=True).status.message
    cell.update(allow=touching)
    assert cell.move(waypoint(BEFORE), plan_only=True).status.code == Status.OK
    cell.update(forbid=touching)
    assert cell.call(CheckCollision, "check_collision").contacts == touching


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"add": [obstacle("a", radius=float("nan"))]}, "obstacle a: radius is nan"),
        ({"add": [obstacle("a", "box", size=[1.0, -1.0, 1.0])]}, "greater than 0"),
        ({"add": [obstacle("a", radius=1.0, xyz=(np.inf, 0, 0))]}, "position[0] is inf"),
        ({"add": [obstacle("a", radius=1.0, link="hand")]}, "unknown link 'hand'"),
        ({"add": [obstacle("a", radius=1.0, frame="camera")]}, "unknown frame 'camera'"),
        ({"add": [obstacle("a", "cone")]}, "unknown type 'cone'"),
        ({"add": [obstacle("a", radius=1.0, length=1.0)]}, "it has a length"),
        ({"add": [obstacle("a", "mesh", vertices=[0.0] * 9, triangles=[0, 1, 3])]}, "holds 3"),
        ({"add": [obstacle("a", "mesh", vertices=[0.0] * 8, triangles=[0, 1, 2])]}, "8 values"),
        ({"add": [obstacle("", radius=1.0)]}, "needs a name"),
        ({"add": [obstacle("a", radius=1.0)] * 2}, "the same name"),
        ({"add": [obstacle(f"a{k}", radius=1.0) for k in range(1001)]}, "limit of 1000"),
        ({"remove": ["pots"]}, "did you mean 'post'"),
        ({"allow": [CollisionPair(first="link1", second="nothing")]}, "unknown link or obstacle"),
        ({"padding": [-1.0]}, "padding is -1"),
    ],
)
def test_a_bad_change_leaves_the_scene_as_it_was(running, fields, words):
    before = running.update()
    status = running.update(clear=True, **fields).status
    assert status.code == Status.INVALID and words in status.message
    assert running.update() == before


def test_a_new_obstacle_stops_a_move_only_if_it_blocks_the_rest(cell):
    handle = cell.under_way(waypoint(ASIDE), duration=12.0, progress=0.3)
    cell.update(add=[ball_at(BEFORE + 0.2 * np.eye(6)[0], "behind")])
    count = len(cell.commands)
    cell.until(lambda: len(cell.commands) > count + 20)
    assert cell.commands[-1].velocity[0] < -0.05
    cell.update(add=[ball_at(ASIDE)])
    status = cell.result(handle).result.status
    assert status.code == Status.IN_COLLISION and "hits ball" in status.message
    cell.until(lambda: not any(cell.commands[-1].velocity))
    assert cell.commands[-1].position[0] > ASIDE[0] + 0.2 and cell.largest_jump() < 1e-6


def test_a_jog_stops_short_of_the_post(cell):
    statuses = cell.listen(String, "trajectory_server/jog_status", latched=True)
    publisher = cell.publisher(JointJog, "trajectory_server/delta_joint_cmds")
    message = JointJog(joint_names=["joint1"], velocities=[1.0])
    timer = cell.node.create_timer(0.02, lambda: publisher.publish(message))
    cell.until(lambda: statuses and "has reached post" in statuses[-1].data)
    cell.node.destroy_timer(timer)
    cell.until(lambda: not any(cell.commands[-1].velocity))
    rows = np.array([[command.position[0], *BEFORE[1:]] for command in cell.commands])
    assert rows[-1, 0] > -0.2 and not Judge(Scene(ROBOT), ARM).collides(rows).any()


def test_the_obstacles_survive_the_restart_of_either_node():
    with Cell(ROBOT) as cell:
        before = cell.update(remove=["post"], add=[ball_at(ASIDE)], padding=[0.01])
        cell.kinematics.stop()
        assert cell.move(waypoint(ASIDE), plan_only=True).status.code == Status.IN_COLLISION
        cell.kinematics = cell.restart("kinematics")
        cell.kinematics.wait_for("took back the scene")
        assert cell.update() == before
        backups = partial(cell.node.count_publishers, f"{cell.namespace}/scene_backup")
        cell.server.stop()
        cell.until(lambda: not backups())
        cell.server = cell.restart("trajectory_server")
        cell.until(backups, "its copy")  # It may discover the client before the scene's owner.
        cell.wait_until_ready()
        assert "(0.01 m) of ball" in cell.move(waypoint(ASIDE), plan_only=True).status.message
        assert cell.move(waypoint(BEYOND), plan_only=True).status.code == Status.OK
        assert cell.update(clear=True).obstacles == []
        assert cell.move(waypoint(ASIDE), plan_only=True).status.code == Status.OK


def test_what_was_added_before_a_backup_came_is_kept_too(cell):
    cell.update(add=[ball_at(ASIDE, "new")])
    cell.until(lambda: len(cell.scenes[-1].obstacles) == 3)
    earlier = type(cell.scenes[-1])(status=Status(code=Status.OK), revision=7)
    earlier.since.sec, earlier.obstacles = 1, [ball_at(BEYOND * 2, "old")]
    cell.publisher(type(earlier), "scene_backup", latched=True).publish(earlier)
    cell.until(lambda: {"old", "new", "post"} <= set(cell.obstacles()))


@pytest.mark.parametrize(
    ("parameters", "code", "words"),
    [
        ({}, Status.OK, "warning: link"),
        ({"collisions": True}, Status.IN_COLLISION, "waypoint 1 is in collision"),
        ({"controller": "arm_controller"}, Status.IN_COLLISION, "waypoint 1 is in collision"),
        ({"collisions": False}, Status.OK, ""),
    ],
)
def test_self_collision_is_refused_when_asked_and_otherwise_warned_of(parameters, code, words):
    with Bench("planar_3r_y", **parameters) as bench:
        status = bench.move(waypoint(FOLDED), plan_only="controller" in parameters).status
        assert status.code == code and words in status.message
        assert ("hits" in status.message) == bool(words)


def test_a_second_arm_counts_where_it_is_measured():
    robot = rk.load("two_arm", config={"collisions": {"self": True}})
    left, right = robot.chain(group="left"), robot.chain(group="right")
    scene, random = Scene(robot), np.random.default_rng(0)
    for _ in range(1000):  # A place for each arm, which only the other's takes away.
        a, b = (np.append(arm.home[0], random.uniform(-2, 2, 2)) for arm in (left, right))
        both = robot.chain(group="left", lock=dict(zip(right.joint_names[1:], b[1:], strict=True)))
        if scene.collides(both, a) and not (scene.collides(left, a) or scene.collides(right, b)):
            break
    with Cell(robot) as cell:
        check = CheckCollision.Request(group="left", joints=floats(a))
        assert cell.call(CheckCollision, "check_collision", check).status.code == Status.OK
        assert cell.move(waypoint(b), group="right", path="free").status.code == Status.OK
        cell.until(lambda: cell.call(CheckCollision, "check_collision", check).contacts)
        assert cell.move(waypoint(a), group="left").status.code == Status.IN_COLLISION


def test_the_launch_finds_the_meshes_shows_the_scene_and_can_switch_it_off(tmp_path):
    pytest.importorskip("viser")
    settings = {"obstacles": {"crate": {"filename": "link1.obj", "scale": 5, "xyz": [0.4, 0, 0.4]}}}
    config = save(tmp_path, "cell.yaml", yaml.safe_dump({"collisions": settings}))
    path, goal = save_mesh_arm(tmp_path), {"waypoints": [waypoint([0.0] * 6)]}
    with Stack(path, config=config, view="true", port=0) as stack:
        arrays = stack.listen(MarkerArray, "markers", latched=True)
        drawn = stack.until(lambda: [m for a in arrays for m in a.markers if m.ns == "obstacles"])
        assert drawn[0].type == Marker.TRIANGLE_LIST
        status = stack.result(stack.send_goal(Move, "move", **goal)).result.status
        assert status.code == Status.IN_COLLISION and "hits crate" in status.message
    with Stack(path, config=config, collisions="false") as stack:
        assert stack.result(stack.send_goal(Move, "move", **goal)).result.status.code == Status.OK
        assert "switched off" in stack.call(CheckCollision, "check_collision").status.message


@pytest.mark.parametrize("missing", ["link3.stl", "coal"])
def test_an_impossible_check_refuses_obstacles_and_lets_the_rest_go_ahead(
    missing, tmp_path, monkeypatch
):
    path, goal = save_mesh_arm(tmp_path), {"waypoints": [waypoint([0.1] * 6)]}
    if missing == "coal":
        save(tmp_path, "hidden/coal.py", "raise ImportError('no coal')")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "hidden"), prepend=":")
    else:
        (tmp_path / missing).unlink()
    with Stack(path) as stack:
        assert stack.result(stack.send_goal(Move, "move", **goal)).result.status.code == Status.OK
        stack.process.wait_for("self-collision is not checked")
        status = stack.call(UpdateScene, "update_scene", add=[obstacle("a", radius=0.1)]).status
        assert status.code != Status.OK and missing in status.message
    config = save(
        tmp_path, "cell.yaml", "collisions: {obstacles: {a: {radius: 1, xyz: [9, 0, 0]}}}"
    )
    with Stack(path, config=config) as stack:
        for status in (
            stack.result(stack.send_goal(Move, "move", **goal)).result.status,
            stack.call(SolveIK, "solve_ik", target=[0.3, 0.0, 0.3, 0.0, 0.0, 0.0]).status,
        ):
            assert status.code != Status.OK and missing in status.message
        assert stack.call(UpdateScene, "update_scene", clear=True).status.code == Status.OK
