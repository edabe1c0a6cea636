"""The command among obstacles."""

import sys

import numpy as np
import pytest
import yaml

pytest.importorskip("coal")

from support.collisions import BEFORE, BEYOND, cell_config
from support.command import refusal, robokin
from support.mesh_arm import save_mesh_arm
from support.models import save

MIDDLE = (BEFORE + BEYOND) / 2


def typed(values):
    return "'" + " ".join(map(str, values)) + "'"


@pytest.fixture
def cell(tmp_path):
    return f"elbow_6r --config {save(tmp_path, 'cell.yaml', yaml.safe_dump(cell_config()))}"


def test_collisions_gives_the_contacts_and_the_clearance(cell):
    free, hit = robokin(f"collisions {cell} --json"), f"collisions {cell} --joints {typed(MIDDLE)}"
    assert (free.status, free.json["collides"], free.json["contacts"]) == (0, False, [])
    assert free.json["clearance"] > 0 and free.json["obstacles"] == ["post", "table"]
    assert robokin(hit).status == 1 and "link4 hits post" in robokin(hit).out
    assert ["link4", "post"] in robokin(f"{hit} --json").json["contacts"]


def test_ik_leaves_out_what_collides_unless_that_is_switched_off(cell):
    line = f"ik {cell} --target '0.7 0 0.8 0 0 0' --json"
    outcome = robokin(line)
    assert (outcome.status, outcome.json["status"]) == (1, "in_collision")
    assert "hits post" in robokin(line.removesuffix("--json")).out
    assert robokin(f"{line} --collisions false").json["status"] == "solved"
    assert "must be true or false" in refusal(f"{line} --collisions some")


def test_ik_checks_self_collision_only_when_asked():
    target = robokin("fk planar_3r_y --joints '0 0 pi' --json").json["coordinates"]
    line = f"ik planar_3r_y --target {typed(target)} --json"
    assert robokin(line).json["status"] == "solved"
    assert robokin(f"{line} --collisions true").json["status"] == "in_collision"


def test_plan_refuses_the_way_through_the_post_and_finds_one_round_it(cell):
    line = f"plan {cell} --joints {typed(BEYOND)} --json"
    assert (robokin(line).status, robokin(line).json["status"]) == (1, "in_collision")
    straight, bent = robokin(f"{line} --collisions off"), robokin(f"{line} --path free")
    np.testing.assert_allclose(bent.json["positions"][-1], BEYOND, atol=1e-9)
    assert (
        np.ptp(straight.json["positions"], axis=0)[1]
        == 0
        < np.ptp(bent.json["positions"], axis=0)[1]
    )
    assert "switched off" in refusal(f"{line} --path free --collisions off")
    assert "time_limit is 0" in refusal(f"{line} --path free --time-limit 0")


def test_init_turns_self_collision_on_where_it_can_be_checked(tmp_path):
    path = save_mesh_arm(tmp_path)
    assert robokin(f"init {path} --output {tmp_path}/arm.yaml").status == 0
    assert yaml.safe_load((tmp_path / "arm.yaml").read_text())["collisions"] == {"self": True}
    assert robokin(f"collisions {path} --config {tmp_path}/arm.yaml").status == 0
    (tmp_path / "link3.stl").unlink()
    outcome = robokin(f"init {path} --json")
    assert "collisions" not in outcome.json["config"] and "link3.stl" in outcome.err
    assert "link3.stl" in robokin(f"check {path}").out
    assert "link3.stl" in refusal(
        f"ik {path} --config {tmp_path}/arm.yaml --target '.3 0 .3 0 0 0'"
    )


def test_without_coal_only_what_needs_it_is_refused(cell, monkeypatch):
    monkeypatch.setitem(sys.modules, "coal", None)
    for line in ("check elbow_6r", "init elbow_6r", "plan elbow_6r --joints '1 0 0 0 0 0'"):
        assert robokin(line).status == 0
    for line in ("collisions elbow_6r", f"plan {cell} --joints ready"):
        assert "robokin_ros[collision]" in refusal(line)
