"""One status per node on /diagnostics."""

import heapq
import logging
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node, PublisherEventCallbacks  # Its own module moved after Humble.

from robokin_ros.nodes.common.ros_log import log
from robokin_ros.nodes.common.timers import wall_timer
from robokin_ros.wording import shorten

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_LOG_LEVEL = {WARN: logging.WARNING, ERROR: logging.ERROR}
_PERIOD = 1.0  # [s], as is usual on /diagnostics.
_SHOWN_FOR = 5.0  # [s] after a problem was last reported, so that a brief one can be read.
_MAX_SHOWN = 10  # Problems in one status.
_MAX_LENGTH = 1000  # Characters of one problem.
_MAX_BURST = 10  # Reports of one level that go out at once. Each period allows one more.
_MAX_LATE = 2  # Reports beyond those that are logged at the end of their period.


class _Problem(NamedTuple):
    subject: str
    level: bytes
    message: str
    since: float  # [s] at which its subject came up.
    reported_at: float  # [s]


class Diagnostics:
    """Publishes a node's recent problems and figures every second, and a new problem at once.

    Of a flood, only the foremost problems are logged and shown, and the rest are counted.
    """

    def __init__(
        self, node: Node, check: Callable[[], None], values: Callable[[], Mapping[str, object]]
    ) -> None:
        """Start publishing.

        Args:
            node: The node that the status is about.
            check: Called each period, to report again the problems that persist.
            values: Returns the status's key-value pairs.
        """
        self._node, self._check, self._values = node, check, values
        self._problems: dict[str, _Problem] = {}
        self._logged: dict[str, _Problem] = {}  # The last that was logged on each subject.
        self._burst: Counter[bytes] = Counter()  # By level.
        self._held: dict[tuple[str, bytes], _Problem] = {}  # Not logged in this period so far.
        self._held_count = 0
        no_events = PublisherEventCallbacks(use_default_callbacks=False)  # They slow each wake.
        self._publisher = node.create_publisher(
            DiagnosticArray, "/diagnostics", 10, event_callbacks=no_events
        )
        wall_timer(node, _PERIOD, self._tick)

    def report(self, subject: str, message: str, level: bytes) -> None:
        """Show a problem, in place of any other on that subject, and log it unless it is a repeat.

        If a client can vary the subject, put that part after a colon, as in "refusal: REASON".
        A flood of those then gives way to every other subject.
        """
        now, known, logged = (
            time.monotonic(),
            self._problems.get(subject),
            self._logged.get(subject),
        )
        message = shorten(message, _MAX_LENGTH)
        problem = _Problem(subject, level, message, known.since if known else now, now)
        self._problems[subject] = problem
        if logged and (logged.level, logged.message) == (level, message):
            return
        is_too_soon = logged and level <= logged.level and now - logged.reported_at < _PERIOD
        if is_too_soon or self._burst[level] >= _MAX_BURST:
            self._held[subject, level] = problem
            self._held_count += 1
        else:
            self._burst[level] += 1
            self._log(problem)
            self._publish()

    def clear(self, subject: str) -> None:
        """Withdraw the problem on a subject, if there is one."""
        self._problems.pop(subject, None)
        self._logged.pop(subject, None)

    def _tick(self) -> None:
        oldest = time.monotonic() - _SHOWN_FOR
        self._problems = {key: p for key, p in self._problems.items() if p.reported_at > oldest}
        self._logged = {key: p for key, p in self._logged.items() if key in self._problems}
        self._check()
        late = _foremost(self._held.values(), _MAX_LATE)
        for problem in late:
            self._log(problem)
        if left_out := self._held_count - len(late):
            log(self._node, logging.WARNING, f"reports left out of the log: {left_out}")
        self._held, self._held_count = {}, 0
        self._burst -= Counter(self._burst.keys())
        self._publish()

    def _log(self, problem: _Problem) -> None:
        self._logged[problem.subject] = problem
        self._held.pop((problem.subject, problem.level), None)
        log(self._node, _LOG_LEVEL.get(problem.level, logging.INFO), problem.message)

    def _publish(self) -> None:
        shown = _foremost(self._problems.values(), _MAX_SHOWN)
        messages = [problem.message for problem in shown]
        if left_out := len(self._problems) - len(shown):
            messages.append(f"and {left_out} more")
        name = f"{self._node.get_namespace().rstrip('/')}/{self._node.get_name()}"
        status = DiagnosticStatus(
            level=shown[0].level if shown else OK,
            name=name,
            hardware_id=self._node.get_namespace(),
            message="; ".join(messages) or "OK",
            values=[KeyValue(key=key, value=str(value)) for key, value in self._values().items()],
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(report)


def _foremost(problems: Collection[_Problem], count: int) -> list[_Problem]:
    """Return the gravest; among equals the rarest in kind, the longest standing, the latest."""
    kinds = Counter(problem.subject.partition(":")[0] for problem in problems)

    def rank(problem: _Problem) -> tuple[bytes, int, float, float]:
        alike = kinds[problem.subject.partition(":")[0]]
        return problem.level, -alike, problem.reported_at - problem.since, problem.reported_at

    return heapq.nlargest(count, problems, key=rank)
