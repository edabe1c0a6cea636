"""Floods of reports, in the log and on /diagnostics."""

import re
import time

from support.ros import Client

import pytest
from diagnostic_msgs.msg import DiagnosticArray

from robokin_ros.nodes.common.diagnostics import ERROR, WARN, Diagnostics


class Reporter(Client):
    """Has diagnostics of its own, and reports its `standing` problems again each period."""

    def __init__(self, capture):
        super().__init__()
        self.standing, self._capture, self._lines = {}, capture, []
        self._received = self.listen(DiagnosticArray, "/diagnostics")
        self.diagnostics = Diagnostics(self.node, self._check, dict)
        self.report = self.diagnostics.report
        self.until(lambda: self.shown)

    @property
    def shown(self):
        statuses = (report.status[0] for report in self._received)
        return [status.message for status in statuses if status.hardware_id == self.namespace]

    @property
    def lines(self):
        self._lines += self._capture.readouterr().err.splitlines()
        return [line for line in self._lines if self.node.get_name() in line]

    def has_told(self, message):
        return any(message in line for line in self.lines) and message in self.shown[-1]

    def _check(self):
        for subject, message in self.standing.items():
            self.report(subject, message, WARN)


@pytest.fixture
def reporter(capfd):
    with Reporter(capfd) as made:
        yield made


@pytest.mark.parametrize("subject", ["one", "refusal: {}", "subject {}"])
def test_a_flood_is_throttled_and_counted(reporter, subject):
    start = time.monotonic()
    for number in range(300):
        reporter.report(subject.format(number), f"reason {number} " + "x" * 2000, WARN)

    def accounted_for():
        left_out = re.findall(r"left out of the log: (\d+)", "\n".join(reporter.lines))
        return sum(map(int, left_out)) + sum("reason" in line for line in reporter.lines)

    assert len(reporter.lines) <= 10
    reporter.until(lambda: accounted_for() == 300)
    reporter.until_more(reporter._received, 1)
    allowed = 15 + 4 * (time.monotonic() - start)
    assert len(reporter.lines) < allowed and len(reporter.shown) < allowed
    assert max(map(len, reporter.shown + reporter.lines)) < 11_000


def test_a_status_says_how_many_problems_it_leaves_out(reporter):
    reporter.standing = {f"joint {number}": "is stuck" for number in range(25)}
    reporter.until(lambda: reporter.shown[-1] == "is stuck; " * 10 + "and 15 more")


def test_a_problem_that_comes_and_goes_is_throttled(reporter):
    for _ in range(300):
        reporter.report("flicker", "stale", WARN)
        reporter.diagnostics.clear("flicker")
    assert len(reporter.lines) <= 10


def test_a_few_problems_are_each_logged_at_once_and_a_repeat_is_not(reporter):
    for number in [*range(6)] * 2:
        reporter.report(f"refusal: {number}", f"reason {number}", WARN)
    assert [line[-8:] for line in reporter.lines] == [f"reason {number}" for number in range(6)]


def test_a_change_that_comes_too_soon_is_logged_later(reporter):
    reporter.report("arm", "is slow", WARN)
    reporter.report("arm", "has stopped", WARN)
    reporter.until(lambda: reporter.has_told("has stopped"))


@pytest.mark.parametrize("subject", ["refusal: {reason}", "refusal {turn} {reason}"])
def test_a_flood_hides_neither_an_error_nor_a_standing_problem(reporter, subject):
    turns = []

    def flood():
        turns.append(None)
        for reason in range(50):
            reporter.report(subject.format(turn=len(turns), reason=reason), f"no {reason}", WARN)

    reporter.node.create_timer(0.1, flood)
    reporter.until(lambda: any("left out" in line for line in reporter.lines))
    reporter.report("description", "is broken", ERROR)
    assert "is broken" in reporter.lines[-1]
    reporter.until(lambda: reporter.shown[-1].startswith("is broken"))
    reporter.standing = {"joint_states": "two publishers disagree"}
    reporter.until(lambda: reporter.has_told("two publishers disagree"))
