"""Records a release, so that the tests beside this file hold every later one to it.

Make a folder here that is named after the release. Give it a `commands.txt` with the commands whose
JSON is new, and a `stored/` with configs and programs that use every key. Then, in that release's
checkout, run:

    python test/release/record.py FOLDER
"""

import json
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT), str(ROOT / "test")]

from support.ros import Stack

from support import python_api, surface
from support.release import STACK, move_keys, stored_programs, stored_robots


def check_that_every_key_is_used(stored):
    reference = (ROOT / "docs/reference/config.md").read_text("utf-8")
    for kind, part in zip(("config", "program"), reference.split("\n## A ")[1:], strict=True):
        text = "".join(path.read_text("utf-8") for path in stored.glob(f"*.{kind}.yaml"))
        unused = set(re.findall(r"(?m)^\| `(\w+)`", part)) - set(re.findall(r"(\w+):", text))
        assert not unused, f"no stored {kind} has the keys {sorted(unused)}"


def record(folder):
    def write_facts(name, facts):
        (folder / name).write_text("".join(f"{fact}\n" for fact in sorted(facts)), "utf-8")

    def write_json(name, entries):
        rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (folder / name).write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")

    check_that_every_key_is_used(folder / "stored")
    (folder / "python_api.txt").write_text(python_api.stub(), "utf-8")
    write_facts("flags.txt", surface.command_facts())
    write_facts("launch_arguments.txt", surface.launch_facts())
    write_facts("interfaces.txt", surface.interface_facts())
    lines = (folder / "commands.txt").read_text("utf-8").splitlines()
    write_json("json_keys.json", {line: sorted(surface.json_facts(line)) for line in lines})
    robots = stored_robots(folder).items()
    write_json("robots.json", {name: surface.robot_facts(*files) for name, files in robots})
    programs = stored_programs(folder).items()
    write_json("programs.json", {name: surface.program_facts(*each) for name, each in programs})
    with Stack(*STACK) as stack:
        write_facts("move_keys.txt", move_keys(stack))
        write_facts("parameters.txt", surface.parameter_facts(stack))
        stack.spin(5)  # Nothing says when discovery is complete.
        write_facts("graph.txt", surface.graph_facts(stack))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
