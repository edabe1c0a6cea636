"""scripts/robokin, with a stand-in for pip's slow part."""

import os
import shutil
import sys

import pytest

from support.processes import ROOT, Process

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses flock and /proc")

# Stands for `python -m pip ...`: it installs the command, unless the file "offline" exists.
PYTHON = """#!/bin/sh
bin=$(dirname "$0")
[ "$3" = install ] || exit 0
[ ! -e "$bin/offline" ] || exit 1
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


def start(script, **settings):
    env = os.environ | {"ROBOKIN_VENV": ""} | settings
    return Process(script, "fk", "a b", env=env, cwd="/")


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


def test_a_failed_install_is_tried_again(checkout, programs):
    (programs / "offline").touch()
    status, output = outcome(start(checkout / "scripts" / "robokin"))
    assert status == 2 and "run this again" in output
    (programs / "offline").unlink()
    assert outcome(start(checkout / "scripts" / "robokin"))[0] == 0


def test_a_missing_python_is_told_in_one_line(checkout):
    status, output = outcome(start(checkout / "scripts" / "robokin", PYTHON="no-such-python"))
    assert status == 2
    assert output.startswith("robokin: this needs Python 3.10") and output.count("\n") == 1
