"""Runs the `robokin` command inside the test's process."""

import io
import json
import shlex
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from robokin_ros.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def robokin(line):
    """Run a command line, given without the program's name, as a shell would split it."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(shlex.split(line))
    return Outcome(status, out.getvalue(), err.getvalue())


def refusal(line):
    """Check that the line is refused as bad input, and return the one line that says why."""
    status, out, err = robokin(line)
    assert (status, out) == (2, ""), (status, out, err)
    assert len(err.splitlines()) == 1, err
    return err
