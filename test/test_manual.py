"""Every page of the manual shows what the product really prints.

`support/snippets.py` says how code blocks are read. A page's snippets run in order, in a folder
that has only the examples.
"""

import ast
import doctest
import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

from support.command import robokin
from support.installed import require_packages
from support.processes import ROOT
from support.snippets import LANGUAGES, PAGES, blocks, commands, matches

NEED_COAL = ("docs/collisions.md", "docs/tutorials/round-an-obstacle.md")
EXCERPT = re.compile(r"# (examples/\S+)\n")
ADDITION = re.compile(r"# An addition to examples/")


def needs(command):
    """Return what a command needs: the "library", the "nodes", or an installed "ros"."""
    program = [word for word in command.words if "=" not in word][:2]
    if program[0] in ("ros2", "git") or any("ur_description" in word for word in command.words):
        return "ros"
    is_plain = program[0] == "cat" or (program[0] == "robokin" and program[1] not in ("up", "move"))
    return "library" if is_plain else "nodes"


def pages_with(need):
    return [page for page, text in PAGES.items() if need in map(needs, commands(text))]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def run_plain(command):
    program, *arguments = command.words
    if program == "cat" and not arguments[0].startswith("examples/"):
        Path(arguments[0]).write_text(command.shown, encoding="utf-8")
        return
    if program == "cat":
        status, printed = 0, Path(arguments[0]).read_text(encoding="utf-8")
    else:
        status, out, err = robokin(shlex.join(arguments))
        printed = err + out
    is_right = status == 0 if command.shown is None else matches(command.shown, printed)
    assert is_right, f"`{shlex.join(command.words)}` prints:\n{printed}"


def run_with_nodes(steps):
    from support.terminal import Terminals

    with Terminals() as terminals:
        for command in steps:
            (run_plain if needs(command) == "library" else terminals.run)(command)
        terminals.stop()


def require_coal(page):
    if page in NEED_COAL:
        pytest.importorskip("coal")  # Its wheels need NumPy 2.


@pytest.mark.parametrize("page", pages_with("library"))
def test_the_commands_print_what_the_page_shows(page):
    require_coal(page)
    for command in commands(PAGES[page]):
        if needs(command) == "library":
            run_plain(command)


@pytest.mark.parametrize("page", pages_with("nodes"))
def test_the_commands_for_running_nodes_work(page):
    steps, is_for_ros = [], False
    for command in commands(PAGES[page]):
        if command.keeps_running:  # The moves that follow are for the robot that it starts.
            is_for_ros = needs(command) == "ros"
        if needs(command) == "nodes" and not is_for_ros:
            steps.append(command)
    run_with_nodes(steps)


@pytest.mark.parametrize("page", pages_with("ros"))
def test_the_ros2_commands_work(page):
    steps = [command for command in commands(PAGES[page]) if needs(command) != "library"]
    lines = [command.words for command in steps if command.words[0] == "ros2"]
    require_packages("robokin_ros", *{f"ros2{words[1]}" for words in lines})
    require_packages(*{words[2] for words in lines if words[1] == "run"})
    if "ur_description" in str(steps):
        require_packages("ur_description")
    run_with_nodes(steps)


def test_the_include_in_a_launch_file_works():
    require_packages("robokin_ros", "ros2launch", "ros2service", "launch_xml")
    (group,) = (block for _, block in blocks(PAGES["docs/integration.md"]) if "<include" in block)
    Path("cell.launch.xml").write_text(f"<launch>{group}</launch>")
    call = "ros2 service call /left/solve_fk robokin_ros/srv/SolveFK"
    run_with_nodes(commands(f"```bash\nros2 launch cell.launch.xml\n{call}\n```"))


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if "```py" in text])
def test_the_python_prints_what_the_page_shows(page, capsys):
    require_coal(page)
    for command in commands(PAGES[page]):
        if command.words[0] == "cat":
            run_plain(command)
    names = {}
    for language, block in blocks(PAGES[page]):
        if language == "pycon":
            session = doctest.DocTestParser().get_doctest(block, names, page, page, 0)
            result = doctest.DocTestRunner(verbose=False).run(session, clear_globs=False)
            assert result.attempted and not result.failed, capsys.readouterr().out
            names = session.globs
        elif excerpt := EXCERPT.match(block):
            source = Path(excerpt[1]).read_text(encoding="utf-8")
            part = block[excerpt.end() :]
            assert any(textwrap.indent(part, " " * n) in source for n in range(0, 17, 4)), part
        elif language == "python" and not ADDITION.match(block):
            exec(block, names)
            assert not capsys.readouterr().out, "show what it prints, in a pycon block"


def test_the_third_tutorial_s_addition_finds_the_offset():
    page = PAGES["docs/tutorials/test-your-node.md"]
    (addition,) = (block for _, block in blocks(page) if ADDITION.match(block))
    monitor, last = Path("examples/encoder_monitor.py"), "self._earlier[joint] = position\n"
    monitor.write_text(
        monitor.read_text().replace(last, last + textwrap.indent(addition, " " * 12))
    )
    start, monitor, trials = commands(page)[:3]
    run_with_nodes([start, monitor, trials._replace(shown="...\noffset ... off its command\n...")])


@pytest.mark.parametrize("page", PAGES)
def test_no_snippet_is_overlooked(page):
    found = blocks(PAGES[page])
    assert {language for language, _ in found} <= LANGUAGES
    assert 2 * len(found) == PAGES[page].count("```")
    not_run = "".join(block for language, block in found if language in ("text", "xml"))
    assert not re.search(r"^(\$|>>>) ", not_run, re.MULTILINE)


def test_a_page_that_shows_something_else_fails():
    (command,) = commands("```console\n$ robokin fk planar_2r\n...\nPose of the elbow\n...\n```")
    with pytest.raises(AssertionError):
        run_plain(command)


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if f"]({page})" not in PAGES["README.md"]] == ["README.md"]


def test_every_picture_is_used_and_small():
    pictures = {path: path.stat().st_size for path in ROOT.glob("docs/images/**/*.*")}
    text = "".join(PAGES.values())
    assert [path for path in pictures if f"{path.relative_to(ROOT / 'docs')})" not in text] == []
    assert max(pictures.values()) < 700_000 and sum(pictures.values()) < 2_500_000


def test_troubleshooting_quotes_only_messages_that_exist():
    """One that the code puts together from pieces must be shown by a command of some page."""
    texts = [command.shown or "" for text in PAGES.values() for command in commands(text)]
    texts.append((ROOT / "scripts/environment.sh").read_text())
    for path in ROOT.glob("robokin_ros/**/*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        constants = (node.value for node in nodes if isinstance(node, ast.Constant))
        texts.append("\n".join(value for value in constants if isinstance(value, str)))
    source = "\n".join(texts)
    quoted = re.findall(r"^### `(.*)`$", PAGES["docs/troubleshooting.md"], re.MULTILINE)
    assert len(quoted) > 25
    parts = (part.strip() for message in quoted for part in message.split("…"))
    assert [part for part in parts if part not in source] == []


def test_the_architecture_names_only_files_that_exist():
    paths = set(re.findall(r"[\w/]+(?:\.py\b|/(?=[\s`]))", PAGES["docs/architecture.md"]))
    assert len(paths) > 30
    places = ROOT, ROOT / "robokin_ros"
    assert not {path for path in paths if not any((place / path).exists() for place in places)}
