"""Records a release, so that the tests beside this file hold every later one to it.

Make a folder here that is named after the release, copy `commands.txt` and `stored/` into it from
the last one, add what is new, and in that release's checkout run:

    python test/release/record.py FOLDER
"""

import json
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT), str(ROOT / "test")]

from support.ros import Stack

from support import python_api, surface
from support.release import STACK, move_keys, stored_robots


def record(folder):
    def write_facts(name, facts):
        (folder / name).write_text("".join(f"{fact}\n" for fact in sorted(facts)), "utf-8")

    def write_json(name, entries):
        rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (folder / name).write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")

    manual = "\n".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    (folder / "python_api.txt").write_text(python_api.stub(python_api.code_in(manual)), "utf-8")
    write_facts("flags.txt", surface.command_facts())
    write_facts("launch_arguments.txt", surface.launch_facts())
    write_facts("interfaces.txt", surface.interface_facts())
    lines = (folder / "commands.txt").read_text("utf-8").splitlines()
    write_json("json_keys.json", {line: sorted(surface.json_facts(line)) for line in lines})
    robots = stored_robots(folder).items()
    write_json("robots.json", {name: surface.robot_facts(*files) for name, files in robots})
    with Stack(*STACK) as stack:
        write_facts("move_keys.txt", move_keys(stack))
        write_facts("parameters.txt", surface.parameter_facts(stack))
        stack.spin(5)  # Nothing says when discovery is complete.
        write_facts("graph.txt", surface.graph_facts(stack))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
