"""Runs the commands of a page that need running nodes, as a reader would in a few terminals."""

import os
import re
import shlex
import sys
from pathlib import Path

from support.ros import Client

from support.installed import require_packages, share_of
from support.processes import TIMEOUT, Process, wait_until
from support.snippets import Command, line_pattern, matches

# For a page that calls a robot without showing its start.
_USUAL_START = Command(("robokin", "up", "planar_prr", "view:=false"), None, True)
_PROGRAMS = {
    "robokin": (sys.executable, "-m", "robokin_ros"),
    ".venv/bin/python": (sys.executable,),
}
# A busy machine needs more patience than a reader's, and other tests may be serving a view.
_MORE = {
    ("robokin", "up"): ("port:=0", "trajectory_server.joint_states_timeout:=60"),
    ("robokin", "move"): ("--timeout", "120"),
    ("ros2", "param"): ("--no-daemon", "--spin-time", "5"),  # A daemon would outlive the test.
}
_SETTLING = 5  # [s] in which a program that announces nothing would have refused its arguments


class Terminals:
    """In the current folder. A robot runs until the next one starts in the same namespace."""

    def __init__(self):
        self._client = Client(namespace="")  # It has claimed a DDS domain.
        self._running = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.close()

    def run(self, command):
        if command.words[0] == "git":  # The tests have no internet, so take the installed package.
            require_packages(command.words[-1])
            Path(command.words[-1]).symlink_to(share_of(command.words[-1]))
            return
        if not (self._running or _starts_a_robot(command)):
            self._start(_USUAL_START)
        (self._start if command.keeps_running else self._call)(command)

    def stop(self):
        """Press Ctrl-C in each terminal, and fail if a program had failed or does so now."""
        while self._running:
            process = self._running.pop()
            assert process.running, process.output
            assert not re.search(r"Traceback|\[ERROR\]", process.output), process.output
            process.close()

    def _start(self, command):
        words = command.words
        is_up = "up" in words[:3]
        if _starts_a_robot(command) and not any("namespace:=" in word for word in words):
            self.stop()
        process = self._spawn(words)
        self._running.append(process)
        if is_up:
            process.wait_for("Ready:", 4 * TIMEOUT)  # It may have to compile.
        elif not command.shown:
            self._client.spin(_SETTLING)
        for line in (command.shown or "").splitlines():  # Several nodes print, in any order.
            pattern = line_pattern(line.replace(":8080", ":..."))
            wait_until(lambda p=pattern: re.search(p, process.output), lambda: process.output)

    def _call(self, command):
        process = self._spawn(command.words)
        status, report = process.wait(), f"`{shlex.join(command.words)}` prints:\n{process.output}"
        if command.shown is not None:
            assert matches(command.shown, process.output), report
            return
        assert status == 0, report
        if command.words[0] == "ros2":  # Its exit status does not show a refusal.
            assert re.search(r"\bcode(=|: )1\b|success=True|successful$", process.output), report
            assert len(process.output.splitlines()) < 24, "the outcome scrolls away"

    def _spawn(self, words):
        env = {k: v for k, v in os.environ.items() if "DISPLAY" not in k}  # So, without RViz.
        # No test may reach another machine, so a page's own discovery range is left out.
        words = [word for word in words if not word.startswith("ROS_AUTOMATIC_DISCOVERY_RANGE=")]
        words += _MORE.get(tuple(words[:2]), ())
        words = (*_PROGRAMS.get(words[0], words[:1]), *words[1:])
        line = " ".join(word if word == "|" else shlex.quote(word) for word in words)
        command = ("bash", "-o", "pipefail", "-c", line) if "|" in words else words
        self._client.processes.append(Process(*command, env=env, cwd=Path.cwd()))
        return self._client.processes[-1]


def _starts_a_robot(command):
    return bool({"up", "launch"} & set(command.words[:3]))
