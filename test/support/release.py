"""The records of the releases, in test/release/, and how they were taken."""

import json

import pytest

from support.processes import ROOT
from support.surface import key_paths

# Without a browser, and with the motors that give every topic.
STACK = ("planar_2r", "view:=true", "visualizer.browser:=false", "motor_model:=dc_motor")
RELEASES = sorted(path.parent for path in ROOT.glob("test/release/*/commands.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def lost(release, name, facts):
    """Return the recorded facts that are no longer true."""
    recorded = (release / name).read_text("utf-8").splitlines()
    assert recorded, f"{name} is empty"
    return sorted(set(recorded) - facts)


def entries(name):
    """Return a pytest parameter for each key and value of this JSON file of each release."""
    return [
        pytest.param(release, key, value, id=f"{release.name}: {key[:60]}")
        for release in RELEASES
        if (release / name).exists()  # The first release had no programs.
        for key, value in json.loads((release / name).read_text("utf-8")).items()
    ]


def stored_robots(release):
    """Return each model in stored/ with its config, which is called NAME.config.yaml."""
    files = [p for p in sorted((release / "stored").glob("*.*")) if ".program" not in p.name]
    configs = {
        path.name.removesuffix(".config.yaml"): path for path in files if ".config" in path.name
    }
    return {p.name: (p, configs.get(p.stem)) for p in files if p not in configs.values()}


def stored_programs(release):
    """Return each program in stored/, called ROBOT.program.yaml, with that built-in robot."""
    files = sorted((release / "stored").glob("*.program.yaml"))
    return {path.name: (path.name.partition(".")[0], path) for path in files}


def move_keys(stack):
    words = ("--joints", "0, 1", f"namespace:={stack.namespace}", "--timeout", "120", "--json")
    process = stack.run("-m", "robokin_ros", "move", *words)
    assert process.wait() == 0, process.output
    return key_paths(json.loads(process.output))
