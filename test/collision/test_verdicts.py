"""Verdicts, contacts and clearances: against Pinocchio with coal, and against known distances."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

pytest.importorskip("coal")
pytest.importorskip("pinocchio")

import robokin_ros as rk
from robokin_ros.collision import Box, Cylinder, Mesh, Scene, Sphere, exact
from robokin_ros.model.loader import builtin_names
from support.collisions import Judge, clutter, random_rows
from support.mesh_arm import cube, mesh_arm, slider, torus

BALL = '<geometry><sphere radius="0.1"/></geometry>'


@pytest.fixture(scope="module")
def among_meshes(tmp_path_factory):
    robot = mesh_arm(tmp_path_factory.mktemp("arm"))
    meshes = {
        "ring": Mesh(**torus(0.15, 0.02), xyz=(0.25, 0, 0.4), rpy=(0.3, 1.2, 0)),
        "bin": Mesh(**cube(0.3, is_open=True), scale=(1, 2, 1), xyz=(-0.35, 0, 0.1)),
        "held": Mesh(**torus(0.04, 0.01), xyz=(0.05, 0, 0), link="tool0"),
    }
    return Scene(robot, clutter(0, reach=0.6) | meshes), robot.chain()


def assert_agrees(scene, arm, count):
    judge, rows = Judge(scene, arm), random_rows(arm, count)
    found, expected = scene.collides(arm, rows), judge.collides(rows)
    assert not (expected & ~found).any()
    for q in rows[found & ~expected]:  # coal's test misses what its distance shows in a plane.
        assert judge.encloses(q) or min(judge.distances(q).values()) < 0
    return expected.mean()


def test_meshes_in_every_format_among_meshes_and_primitives(among_meshes):
    assert 0.2 < assert_agrees(*among_meshes, 20_000) < 0.8


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_robot_among_obstacles(name):
    robot = rk.load(name)
    arm = robot.chain(tip=robot.tree.leaves(robot.tree.root)[0], task="pose")
    obstacles = clutter(1, reach=1.0) | {"tip": Sphere(0.1, xyz=arm.fk(arm.ready)[:3, 3])}
    assert assert_agrees(Scene(robot, obstacles), arm, 3000) > 0


@pytest.mark.parametrize("name", builtin_names())
def test_a_built_in_robot_is_free_at_home_and_at_ready(name):
    robot = rk.load(name)
    assert all(link.collisions for link in robot.tree.links.values() if link.visuals)
    assert not Scene(robot).checker.collides(np.array([robot.home, robot.ready])).any()


def test_contacts_and_clearance_are_those_of_coal(among_meshes):
    scene, arm = among_meshes
    judge = Judge(scene, arm)
    for q in random_rows(arm, 60, seed=1):
        distances, (clearance, pair) = judge.distances(q), scene.clearance(arm, q)
        contacts = set(map(frozenset, scene.contacts(arm, q)))
        if not judge.encloses(q):
            assert contacts == {names for names in distances if distances[names] <= 1e-9}
        if contacts:
            assert clearance <= 0 and frozenset(pair) in contacts
        else:
            assert clearance == pytest.approx(min(distances.values()), abs=1e-5)
            assert clearance == pytest.approx(distances[frozenset(pair)], abs=1e-5)


def test_most_queries_never_reach_coal(among_meshes, monkeypatch):
    scene, arm = among_meshes
    calls, collide = [], exact.collide
    monkeypatch.setattr(exact, "collide", lambda *both: calls.append(1) or collide(*both))
    scene.collides(arm, random_rows(arm, 5000))
    assert len(calls) < 50


@pytest.mark.uncompiled
@pytest.mark.parametrize("padding", [0.0, 0.05])
@pytest.mark.parametrize("kind", ["box", "sphere", "cylinder", "lying cylinder", "mesh"])
def test_a_ball_touches_a_shape_at_the_known_distance(kind, padding):
    place = {"xyz": (1.0, 0, 0)}
    shape = {
        "box": lambda: Box((0.4, 1, 1), **place),
        "sphere": lambda: Sphere(0.2, **place),
        "cylinder": lambda: Cylinder(0.2, 1, **place),
        "lying cylinder": lambda: Cylinder(1, 0.4, rpy=(0, np.pi / 2, 0), **place),
        "mesh": lambda: Mesh(**cube(1), scale=(-0.4, 1, 1), **place),
    }[kind]()
    robot = slider(BALL)
    scene, arm = Scene(robot, {"it": shape}, padding=padding), robot.chain()
    offsets = np.array([[-1e-3], [-1e-5], [1e-7], [1e-5], [0.3]])
    assert scene.collides(arm, 0.7 - padding + offsets).tolist() == [False] * 2 + [True] * 3
    assert scene.clearance(arm, [0.2]) == (pytest.approx(0.5, abs=1e-6), ("cart", "it"))
    assert scene.collides(arm, [0.2]) is False


@pytest.mark.uncompiled
def test_what_a_mesh_encloses_collides_but_not_what_lies_in_a_bin_or_a_ring():
    robot = slider(BALL)
    shapes = {"closed": cube(1), "bin": cube(1, is_open=True), "ring": torus(0.5, 0.1)}
    scene = Scene(robot, {name: Mesh(**shape) for name, shape in shapes.items()})
    assert scene.contacts(robot.chain(), [0]) == [("cart", "closed")]
    assert scene.clearance(robot.chain(), [0]) == (0, ("cart", "closed"))


def test_a_small_part_of_a_mesh_inside_a_link_collides(tmp_path):
    robot, small = mesh_arm(tmp_path), cube(0.004)
    arm = robot.chain()
    vertices = np.vstack([small["vertices"] - 5, small["vertices"] + arm.fk("home")[:3, 3]])
    pieces = Mesh(vertices=vertices, triangles=[*small["triangles"], *small["triangles"] + 8])
    assert Scene(robot, {"pieces": pieces}).contacts(arm, "home") == [("l6", "pieces")]


@pytest.mark.parametrize("triangles", [[[0, 1, 2]], [[0, 1, 2], [0, 2, 3]], [[0, 2, 2], [0, 2, 0]]])
def test_a_flat_mesh_is_a_wall(triangles):
    robot, corners = slider(BALL), [[1, -1, -1], [1, 1, -1], [1, 1, 1], [1, -1, 1]]
    scene = Scene(robot, {"sheet": Mesh(vertices=corners, triangles=triangles)})
    assert scene.collides(robot.chain(), [[0.89], [0.91], [1.11]]).tolist() == [False, True, False]


def test_joints_outside_the_chain_are_locked_or_at_home():
    robot = rk.load("two_arm")
    scene, left = Scene(robot), robot.chain(group="left")
    bent = robot.chain(group="left", lock={"right_shoulder": 2.0, "right_elbow": 1.0})
    assert assert_agrees(scene, left, 2000) != assert_agrees(scene, bent, 2000)


def test_a_scene_serves_threads_and_survives_pickling(among_meshes):
    scene, arm = among_meshes
    rows = random_rows(arm, 4000)
    expected = scene.collides(arm, rows)
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda part: scene.collides(arm, part), np.split(rows, 40))
    assert (np.concatenate(list(parts)) == expected).all()
    assert (pickle.loads(pickle.dumps(scene)).collides(arm, rows) == expected).all()
