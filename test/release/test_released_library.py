"""Programs and files from every release still work: the library, the command and stored robots."""

import pytest

from support import surface
from support.release import each_release, entries, lost, stored_programs, stored_robots

pytest.importorskip("griffe")

from support import python_api


@pytest.fixture(scope="module")
def api():
    return python_api.stub()


@each_release
def test_the_python_api_is_kept(release, api):
    assert python_api.breakages((release / "python_api.txt").read_text("utf-8"), api) == []


@pytest.mark.parametrize(
    ("old", "new", "victim"),
    [
        ("def rk_load(", "def rk_open(", "rk_load"),
        ("def ik(self, target, seed=None", "def ik(self, target, start=None", "rk_Chain.ik"),
        ("def fk(self, q)", "def fk(self, q, frame)", "rk_Chain.fk"),
        ("ignore_limits=False", "ignore_limits=True", "rk_Chain.ik"),
        ("    is_a_ValueError: object\n", "", "rk_InputError.is_a_ValueError"),
        ("    q: object\n", "", "rk_IKResult.q"),
        ("    pieper: object\n", "", "rk_Chain_method_result.pieper"),
    ],
)
def test_a_break_of_the_python_api_is_noticed(api, old, new, victim):
    found = python_api.breakages(api, api.replace(old, new))
    assert any(line.startswith(f"api.{victim}:") for line in found), found


@each_release
def test_the_verbs_and_flags_are_kept(release):
    assert lost(release, "flags.txt", surface.command_facts()) == []


@pytest.mark.parametrize(("release", "line", "facts"), entries("json_keys.json"))
def test_the_json_keys_are_kept(release, line, facts):
    if line.startswith(("collisions", "init")):
        pytest.importorskip("coal")
    assert set(facts) <= surface.json_facts(line)


@each_release
def test_the_launch_arguments_are_kept(release):
    assert lost(release, "launch_arguments.txt", surface.launch_facts()) == []


@pytest.mark.parametrize(("release", "name", "facts"), entries("robots.json"))
def test_a_stored_file_loads_to_the_same_robot(release, name, facts):
    surface.assert_same_robot(surface.robot_facts(*stored_robots(release)[name]), facts)


@pytest.mark.parametrize(("release", "name", "facts"), entries("programs.json"))
def test_a_stored_program_makes_the_same_motion(release, name, facts):
    now = surface.program_facts(*stored_programs(release)[name])
    # A better planner may time it a little differently, and so pass a blend elsewhere.
    assert now["times"] == pytest.approx(facts["times"], rel=0.02)
    assert now["points"] == pytest.approx(facts["points"], abs=1e-3)
