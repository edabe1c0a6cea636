"""scripts/robokin, with a stand-in for pip's slow part."""

import os
import re
import shutil
import sys

import pytest

from support.processes import ROOT, Process, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses flock and /proc")

# Stands for `python -m pip ...`: it installs the command, unless the file "offline" exists.
PYTHON = """#!/bin/sh
bin=$(dirname "$0")
[ "$3" = install ] || exit 0
echo "$*" >>"$bin/requests"
seq -f 'Collecting package%g' 600
[ ! -e "$bin/offline" ] || { echo 'ERROR: no network' >&2; exit 1; }
sleep 1
printf '#!/bin/sh\\necho "ran $*"\\n' >"$bin/robokin"
chmod +x "$bin/robokin"
"""


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "my robots"
    shutil.copytree(ROOT / "scripts", root / "scripts")
    for name in ("pyproject.toml", "setup.py", "ros-wheels.txt"):
        shutil.copy(ROOT / name, root)
    return root


@pytest.fixture
def programs(checkout):
    folder = checkout / ".venv" / "bin"
    folder.mkdir(parents=True)
    (folder / "python").write_text(PYTHON)
    (folder / "python").chmod(0o755)
    return folder


def start(script, verb="fk", **settings):
    env = os.environ | {"ROBOKIN_VENV": ""} | settings
    return Process(script, verb, "a b", env=env, cwd="/")


def outcome(process):
    return process.wait(), process.output


def test_two_first_starts_install_once_and_later_ones_say_nothing(checkout, programs):
    script = checkout / "scripts" / "robokin"
    both = [outcome(process) for process in (start(script), start(script))]
    assert all(status == 0 and output.endswith("ran fk a b\n") for status, output in both)
    assert sum("Installing" in output for _, output in both) == 1

    link = checkout.parent / "link"
    link.symlink_to(script)
    assert outcome(start(link)) == (0, "ran fk a b\n")

    (checkout / "ros-wheels.txt").write_text("another-pin==1\n")
    assert "Installing" in outcome(start(script))[1]


def test_a_first_start_shows_its_steps_and_logs_the_rest(checkout, programs):
    with start(checkout / "scripts" / "robokin") as process:
        status, output = outcome(process)
        wait_until(lambda: not process.members(), process.members)
    assert (status, len(output.splitlines())) == (0, 3), output
    assert re.search(r"^Installing the dependencies \.+ done in \d+ s$", output, re.MULTILINE)
    log = programs.parent / "setup.log"
    assert str(log) in output and log.read_text().count("Collecting") == 600


def test_ros_is_installed_only_for_the_verbs_that_need_it(checkout, programs):
    for verb in ("fk", "ik", "up", "move", "fk"):
        assert start(checkout / "scripts" / "robokin", verb).wait() == 0
    requests = (programs / "requests").read_text().splitlines()
    assert [line.rpartition("my robots")[2] for line in requests] == ["", "[ros]"]


def test_a_failed_install_shows_the_end_of_the_log_and_is_tried_again(checkout, programs):
    (programs / "offline").touch()
    status, output = outcome(start(checkout / "scripts" / "robokin"))
    assert status == 2 and "run this again" in output
    assert "ERROR: no network" in output and len(output.splitlines()) < 30
    (programs / "offline").unlink()
    assert outcome(start(checkout / "scripts" / "robokin"))[0] == 0


def test_a_missing_python_is_told_in_one_line(checkout):
    status, output = outcome(start(checkout / "scripts" / "robokin", PYTHON="no-such-python"))
    assert status == 2
    assert output.startswith("robokin: this needs Python 3.10") and output.count("\n") == 1
