"""Every page of the manual shows what the product really prints, and its Python runs."""

import doctest
import re
from importlib.util import find_spec

import pytest

from support.processes import ROOT
from support.transcripts import Transcript, check, transcripts

PAGES = {
    path.stem: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
if not find_spec("coal"):  # Its wheels need NumPy 2.
    del PAGES["collisions"]
# The files of a reader's own that the examples name.
READERS_FILES = {
    "arm.yaml": "version: 1\ntask: position\n",
    "arm.urdf.xacro": """<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
      <xacro:arg name="reach" default="1.0"/>
      <link name="base"/><link name="flange"/>
      <joint name="joint" type="continuous">
        <parent link="base"/><child link="flange"/><origin xyz="$(arg reach) 0 0"/>
      </joint>
    </robot>""",
}


def scripts_of(text):
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return [block for block in blocks if not block.startswith(">>>")]


@pytest.fixture
def run_scripts(tmp_path, monkeypatch):
    """Return a function that runs a page's scripts in order, and returns the names they define."""
    monkeypatch.chdir(tmp_path)
    for name, content in READERS_FILES.items():
        (tmp_path / name).write_text(content)

    def run(page):
        names = {}
        for script in scripts_of(PAGES[page]):
            exec(script, names)
        return names

    return run


@pytest.mark.parametrize("shown", [each for text in PAGES.values() for each in transcripts(text)])
def test_a_command_prints_what_its_page_shows(shown):
    check(shown)


def test_no_command_is_overlooked():
    shown = sum(len(re.findall(r"^\s*\$ robokin", text, re.MULTILINE)) for text in PAGES.values())
    assert sum(len(transcripts(text)) for text in PAGES.values()) == shown > 0


def test_a_page_that_shows_something_else_fails():
    with pytest.raises(AssertionError):
        check(Transcript("fk planar_2r", "...\nPose of the elbow\n...", {}))


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if ">>> " in text])
def test_a_python_session_prints_what_its_page_shows(page):
    session = doctest.DocTestParser().get_doctest(PAGES[page], {}, page, page, 0)
    result = doctest.DocTestRunner(verbose=False).run(session)
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if scripts_of(text)])
def test_a_script_runs(page, run_scripts):
    assert run_scripts(page).keys() - {"__builtins__"}


def test_the_emulator_s_script_prints_its_positions_and_counts(run_scripts, capsys):
    run_scripts("encoder-feed")
    assert capsys.readouterr().out.count("[") == 2


def test_the_branches_in_the_planner_s_script_are_named_rightly(run_scripts):
    names = run_scripts("trajectories")
    assert names["folded"].peak_velocities[0] < 1e-9 < names["sliding"].peak_velocities[0]


def test_the_architecture_names_only_files_that_exist():
    paths = set(re.findall(r"[\w/]+(?:\.py\b|/(?=[\s`]))", PAGES["architecture"]))
    assert len(paths) > 30
    places = ROOT, ROOT / "robokin_ros"
    assert not {path for path in paths if not any((place / path).exists() for place in places)}
