"""Runs the benchmarks. `scripts/benchmark` installs the peers, and then calls this.

Without arguments it runs every one that needs no data from elsewhere, which takes over an hour.
Each argument names one instead, with any arguments of its own: `speed 'collisions list.json'`.
`speed`, `threads`, `idle` and `growth` rewrite their tables in docs/performance.md, and `speed`
its chart. The others are the scripts in this folder, which print their figures. It exits with 1
if any of them misses an aim.
"""

import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from comparison import ROOT, table

FOLDER, PAGE = Path(__file__).parent, ROOT / "docs" / "performance.md"
RUNS = 3  # Ratios move by a tenth from one to the next.
PARTS = ("comparison", "growth", "idle", "kinematics", "run", "trajectories")  # Of the tables.
NEEDS = {
    "colcon_install": "the setup files of a colcon install",
    "collisions": "a list of descriptions",
    "free_paths": "a description, its SRDF and the problems",
    "makers_arms": "a list of descriptions",
}


def speed() -> tuple[str, bool]:
    """Return the table of each job's median run, and whether all meet their aims."""
    import kinematics
    import trajectories

    jobs = [*kinematics.jobs(), *trajectories.jobs()]
    runs = [[job.measure() for job in jobs] for _ in range(RUNS)]
    figures = [sorted(each, key=lambda f: f.ratio)[RUNS // 2] for each in zip(*runs, strict=True)]
    return table(figures), not any(figure.is_missed for figure in figures)


def threads() -> tuple[str, bool]:
    """Return the table of a large batch on one thread and on two."""
    import kinematics

    return table(job.measure() for job in kinematics.thread_jobs()), True


def idle() -> tuple[str, bool]:
    """Return the table of an idle stack. ROS may start its process anew, so it gets its own."""
    command = [sys.executable, FOLDER / "idle.py"]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    return "\n".join(re.findall(r"^\|.*", done.stdout, re.MULTILINE)), not done.returncode


def growth() -> tuple[str, bool]:
    """Return the table of ten times the usual sizes."""
    import growth

    return growth.table(), True


TABLES: dict[str, Callable[[], tuple[str, bool]]] = {
    each.__name__: each for each in (speed, threads, idle, growth)
}


def run(name: str, *arguments: str) -> bool:
    """Run one benchmark, and return whether it meets its aims."""
    print(f"\n## {name}\n", flush=True)
    if name not in TABLES:
        command = [sys.executable, FOLDER / f"{name}.py", *arguments]
        return not subprocess.run(command, check=False).returncode
    text, is_met = TABLES[name]()
    print(text, flush=True)
    if text:
        place = re.compile(rf"(?<=<!-- {name} -->\n\n)(\|.*\n)*")
        PAGE.write_text(place.sub(lambda _: f"{text}\n", PAGE.read_text("utf-8")), "utf-8")
    if name == "speed":
        subprocess.run(
            [sys.executable, "-m", "docs.generate", "figures", name], cwd=ROOT, check=True
        )
    return is_met


def main() -> int:
    """Run what the arguments name, and say which missed an aim."""
    names = [*TABLES, *sorted(file.stem for file in FOLDER.glob("*.py") if file.stem not in PARTS)]
    asked = [shlex.split(each) or [""] for each in sys.argv[1:]]
    for name, *_ in asked:
        if name not in names:
            sys.exit(f"{__doc__}\nThere is no benchmark {name!r}. They are: {', '.join(names)}.")
    everything = [[name] for name in names if name not in NEEDS]
    missed = [words[0] for words in asked or everything if not run(*words)]
    for name in () if asked else NEEDS:
        print(f"{name} was not run, since it needs {NEEDS[name]}.")
    print(f"\nMissed an aim, or failed: {', '.join(missed) or 'none'}.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
