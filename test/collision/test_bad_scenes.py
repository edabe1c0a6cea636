"""Mesh files, configs and arguments, as they may be wrong or odd."""

import logging
import sys

import numpy as np
import pytest

pytest.importorskip("coal")

import robokin_ros as rk
from robokin_ros.collision import Box, Cylinder, Mesh, Scene, Sphere
from robokin_ros.input_limits import MAX_OBSTACLES
from robokin_ros.trajectory import plan
from support.mesh_arm import cube, save_mesh_arm, slider
from support.models import save
from support.shipped import shipped

ROBOT = rk.load("planar_2r")
BALL = '<geometry><sphere radius="0.1"/></geometry>'
WALL = {"wall": Box((2, 9, 9), xyz=(2, 0, 0))}  # From x = 1 on.


def save_cube(path, side):
    pytest.importorskip("trimesh").Trimesh(*cube(side).values()).export(path)
    return path


def gap(robot, obstacles=None):
    return Scene(robot, obstacles).clearance(robot.chain(), [0]).distance


@pytest.mark.parametrize("name", ["a.stl", "a.STL", "a.obj", "a.dae", "ä b.stl"])
def test_a_links_mesh_is_scaled_and_placed(tmp_path, name):
    path = save_cube(tmp_path / name, 200)
    mesh = f'<mesh filename="{path.as_uri()}" scale="0.002 0.001 -0.001"/>'
    robot = slider(f'<origin xyz="0.3 0 0"/><geometry>{mesh}</geometry>')
    assert gap(robot, WALL) == pytest.approx(0.5)


@pytest.mark.parametrize("unit", ['name="mm" meter="0.001"', "meter = '1e-3'"])
@pytest.mark.parametrize("up", ["Y_UP", "Z_UP"])
def test_a_collada_file_has_its_unit_but_is_not_turned(tmp_path, unit, up):
    trimesh = pytest.importorskip("trimesh")
    text = trimesh.creation.box([200, 400, 600]).export(file_type="dae").decode()
    text = text.replace("<up_axis>Y_UP", f"<unit {unit}/><up_axis>{up}")
    assert "<unit" in text
    mesh = Mesh(save(tmp_path, "box.dae", text), xyz=(1, 0, 0), rpy=(0, 0, np.pi / 2))
    assert gap(slider(BALL), {"box": mesh}) == pytest.approx(0.7)


def test_a_capsule_has_its_round_ends():
    capsule = '<origin rpy="0 1.5707963 0"/><geometry><capsule radius=".1" length=".4"/></geometry>'
    assert gap(slider(capsule), WALL) == pytest.approx(0.7)


def test_missing_meshes_are_named_with_their_links(tmp_path):
    path = save_mesh_arm(tmp_path)
    for name in ("link2.dae", "link4.obj"):
        (tmp_path / name).unlink()
    robot = rk.load(path)
    with pytest.raises(rk.ModelError, match=r"link l2 .*nor can l4.*link2.dae.*no such file"):
        Scene(robot)
    assert robot.chain().ik(robot.chain().fk("ready")).status == "solved"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("empty.stl", b"", "empty"),
        ("none.stl", b"solid\nendsolid\n", ""),
        ("cut.stl", bytes(80) + (2**31).to_bytes(4, "little") + bytes(70), ""),
        ("nan.obj", b"v 0 0 0\nv 1 0 0\nv nan 1 0\nf 1 2 3\n", ""),
        ("index.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n", "index"),
        ("points.obj", b"v 0 0 0\nv 1 0 0\n", ""),
        ("other.dae", b"<html/>", ""),
        ("index.dae", b"<COLLADA><triangles><p>0 1 x</p></triangles></COLLADA>", "whole numbers"),
        ("cube.step", b"ISO-10303-21;", "ending in"),
    ],
)
def test_an_unusable_mesh_is_named(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(
        rk.ModelError, match=rf"obstacle it: the mesh .*{name} cannot be used: .*{words}"
    ):
        Scene(ROBOT, {"it": Mesh(tmp_path / name)})


@pytest.mark.parametrize(
    "shape", ['<box size="1 1"/>', '<sphere radius="-1"/>', "<cone/>", '<box size="1 1 nan"/>']
)
def test_a_malformed_collision_spoils_only_the_check(shape):
    robot = slider(f"<geometry>{shape}</geometry>")
    with pytest.raises(rk.ModelError, match="link cart cannot be checked for collisions"):
        Scene(robot)
    assert robot.chain().fk([1])[0, 3] == 1


def test_a_robot_without_collision_shapes_is_never_free_in_silence(caplog, tmp_path):
    bare = shipped("five_axis")
    with pytest.raises(rk.ModelError, match=r"no moving link of .* has a shape"):
        Scene(bare, WALL)
    assert Scene(bare, {"hull": Sphere(2, link="l2"), **WALL}).collides(bare.chain(), "home")
    with caplog.at_level(logging.WARNING):
        drawn = rk.Robot.from_urdf(slider(BALL).urdf.replace("collision", "visual"))
        assert gap(drawn, WALL) == pytest.approx(0.9)
        painted = f'<link name="rail"><visual>{BALL}</visual></link>'
        Scene(rk.Robot.from_urdf(slider(BALL).urdf.replace('<link name="rail"/>', painted)))
    assert "the <visual> shapes are checked" in caplog.text and "not checked: rail" in caplog.text


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Box((1, 1, -1)), "size is .* greater than 0"),
        (lambda: Box((1, 1)), "size needs 3 values"),
        (lambda: Box((1, 1, 1), xyz=(0, np.nan, 0)), r"xyz\[1\] is nan"),
        (lambda: Box((1, 1, 1), xyz=(0, 1e300, 0)), "xyz reaches"),
        (lambda: Sphere(0), "radius is 0.0"),
        (lambda: Cylinder(1, np.inf), "length is inf"),
        (lambda: Sphere(1, link=3), "link must be a name"),
        (lambda: Mesh(), "either a filename, or vertices and triangles"),
        (lambda: Mesh("a.stl", scale=0), "no factor may be 0"),
        (lambda: Mesh(vertices=np.eye(3), triangles=[[0, 1, 3]]), "triangles holds 3"),
        (lambda: Mesh(vertices=np.eye(3), triangles=[0, 1, 2]), "needs rows of 3"),
        (lambda: Scene("planar_2r"), "robot must come from load"),
        (lambda: Scene(ROBOT, [Sphere(1)]), "must map names to shapes"),
        (lambda: Scene(ROBOT, {"a": (1, 1, 1)}), "must be a Box"),
        (lambda: Scene(ROBOT, {"link1": Sphere(1)}), "a name that no link has"),
        (lambda: Scene(ROBOT, {"a": Sphere(1, link="tool")}), "unknown link 'tool'"),
        (lambda: Scene(ROBOT, allowed=[("link1", "tabel")]), "unknown link or obstacle 'tabel'"),
        (lambda: Scene(ROBOT, allowed=["link1", "link2"]), "a list of pairs"),
        (lambda: Scene(ROBOT, padding=-1), "padding is -1"),
        (lambda: Scene(ROBOT, {f"{k}": Sphere(1) for k in range(MAX_OBSTACLES + 1)}), "limit"),
        (lambda: Scene(ROBOT).collides(ROBOT.chain(), [0, np.nan]), "is nan"),
        (lambda: Scene(ROBOT).collides(ROBOT, [0, 0]), "arm must come from"),
        (lambda: Scene(ROBOT).contacts(ROBOT.chain(), np.zeros((2, 2))), "needs 2 values"),
        (lambda: Scene(ROBOT).collides(rk.load("scara").chain(), "home"), "another description"),
        (lambda: ROBOT.chain().ik([1, 0], scene=WALL), "scene must be a Scene"),
        (lambda: plan(ROBOT.chain(), [1, 0], time_limit=0), "time_limit is 0"),
    ],
)
def test_bad_arguments_are_named(make, words):
    with pytest.raises(rk.InputError, match=words):
        make()


def test_a_config_gives_the_obstacles_with_units_and_with_paths_from_its_folder(tmp_path):
    save_cube(tmp_path / "crate.stl", 200)
    config = """collisions:
      self: false
      padding: 5mm
      allowed: [[cart, ball]]
      obstacles:
        wall: {type: Box, size: "10cm 1 1", xyz: [2, 0, 0], rpy: [0, 0, 90deg]}
        crate: {filename: crate.stl, scale: 0.001, xyz: [1, 0, 0]}
        ball: {radius: 20cm}
        pipe: {radius: 0.1, length: 1, xyz: [-3, 0, 0], link: rail}
    """
    robot = slider(BALL, save(tmp_path, "cell.yaml", config))
    for each in (robot, slider(BALL, robot.config.text)):
        scene = Scene(each)
        assert list(map(type, scene.obstacles.values())) == [Box, Mesh, Sphere, Cylinder]
        assert (scene.padding, scene.self_collision, gap(each)) == (
            0.005,
            False,
            pytest.approx(0.8),
        )
    assert gap(robot, {"crate": None}) == pytest.approx(1.4)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("obstacles: {a: {size: [1, 1, -1]}}", "obstacle a: size is"),
        ("obstacles: {a: {radius: .nan}}", "radius of obstacle a"),
        ("obstacles: {a: {type: cone}}", "unknown type 'cone'"),
        ("obstacles: {a: {type: cylinder, radius: 1}}", "a cylinder needs radius and length"),
        ("obstacles: {a: {type: sphere, radius: 1, size: [1, 1, 1]}}", "type sphere.*'size'"),
        ("obstacles: {a: {xyz: [0, 0, 0]}}", "obstacle a needs a size"),
        ("obstacles: {a: {radius: 1, link: hand}}", "unknown link 'hand'"),
        ("obstacles: {a: 3}", "must hold 'name: value' entries"),
        ("obstacles: [a]", "must hold 'name: value' entries"),
        ("obstacle: {}", "did you mean 'obstacles'"),
        ("allowed: [[link1, table]]", "unknown link or obstacle 'table'"),
        ("padding: -1mm", "padding is -0.001 m"),
        ("self: maybe", "true or false"),
    ],
)
def test_a_bad_config_is_refused_with_its_line(tmp_path, entry, words):
    with pytest.raises(rk.ModelError, match=rf"cell.yaml:2: .*{words}"):
        rk.load("planar_2r", config=save(tmp_path, "cell.yaml", f"collisions:\n  {entry}\n"))


def test_without_coal_only_a_check_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "coal", None)
    arm = rk.load("elbow_6r").chain()
    assert plan(arm, "ready").duration and arm.ik(arm.fk("ready")).status == "solved"
    for request in (lambda: Scene(arm.robot), lambda: plan(arm, "ready", path="free")):
        with pytest.raises(rk.RobokinError, match=r"pip install 'robokin_ros\[collision\]'"):
            request()
