"""Reads the code blocks of the manual's pages, by their language.

`console`  After `$ ` stands a command, and below it what it prints. `...` stands for any text, and
           alone on its line for any lines. `$ cat FILE` makes the file, unless it is an example.
`bash`     Commands whose output is not shown. They must succeed.
`pycon`    A Python session, as doctest reads it.
`python`   A script, which prints nothing; or, after a comment with an example's path, a part of it.
`text`     What is not run, such as a diagram. `xml` is a part of a file, which its own test reads.
"""

import re
import shlex
from typing import NamedTuple

from support.processes import ROOT

PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
}
LANGUAGES = {"bash", "console", "pycon", "python", "text", "xml"}
# These install the package or run its tests, which test/install/ and CI do.
SET_UP = re.compile(
    r"(cd|source|sudo apt|pip install|rosdep|colcon|cmake|build/cpp_client/\w+|\.ci/run"
    r"|scripts/(test|lint|manual))( |$)"
)


class Command(NamedTuple):
    words: tuple
    shown: str | None  # None if the page does not show its output.
    keeps_running: bool


def blocks(text):
    """Return the language and the content of each code block."""
    return re.findall(r"^```(.*)\n((?:.*\n)*?)```$", text, re.MULTILINE)


def commands(text):
    """Return a page's commands in order, without those that set the package up."""
    found = []
    for language, block in blocks(text):
        block = re.sub(r" *\\\n *", " ", block)
        if language == "console":
            assert block.startswith("$ "), block
            found += [step.split("\n", 1) for step in re.split(r"(?m)^\$ ", block)[1:]]
        elif language == "bash":
            found += [(line, None) for line in block.splitlines() if not SET_UP.match(line)]
    return [_command(line, shown) for line, shown in found]


def matches(shown, printed):
    """Whether this is the output that a page shows."""
    lines = shown.strip("\n").splitlines()
    pattern = "".join(
        r"(?:.*\n)*" if line == "..." else line_pattern(line) + "\n" for line in lines
    )
    return bool(re.fullmatch(pattern, printed))


def line_pattern(line):
    return ".*".join(map(re.escape, line.split("...")))


def _command(line, shown):
    words = tuple(shlex.split(line.replace("scripts/robokin", "robokin"), comments=True))
    starts = re.search(r"\b(robokin up|ros2 (launch|run|topic pub)) ", line)
    return Command(words, shown, bool(starts) or line.endswith("# keeps running"))
