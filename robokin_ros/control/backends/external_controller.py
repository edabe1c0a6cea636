"""Carrying a command out by handing it to a FollowJointTrajectory controller."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from robokin_ros.arrays import BoolArray, FloatArray
from robokin_ros.control.backends.base import Backend
from robokin_ros.control.backends.progress import locate
from robokin_ros.control.command import Command
from robokin_ros.control.events import (
    Answer,
    CancelTrajectory,
    Ending,
    SendTrajectory,
    TerminalState,
)
from robokin_ros.control.supervision import Fault
from robokin_ros.trajectory.splines.sampling import JUMP_OFFSET

ANSWER_TIMEOUT = 5.0  # [s] for the controller to answer, to make progress, or to finish
FRESH = 0.5  # [s]; an older stamp comes from another clock, and an older state has lapsed
_BRAKE_TIMEOUT = 1.0  # [s] for a braking trajectory, which is then canceled
_RECENT = 0.25  # [s] for which feedback shows where the controller is
_MAX_GAP = 1.5  # [s] between two feedbacks
_MIN_LATENCY = 0.05  # [s]
_IN_STEP = 0.1  # Of the following tolerance, that a controller may lose between two feedbacks.
_POINT_SPACING = 0.02  # [s]
_CHANGE = 1e-4  # [rad or m] of the controller's reference, for it to count as moving
_MAX_STRAYS = 3  # Feedbacks in a row that are not on our trajectory.


@dataclass
class _Request:
    """The trajectory that carries our command.

    Attributes:
        times: Of its points [s], from the command's start.
        first_point: Its motion time [s]. Before that, the controller leads in as it sees fit.
        heard_at: The uptime [s] of the last word about it, or else of its sending.
        heard_now: The same on the caller's clock, which also shows a stall.
        reported_at: When its latest feedback was written [s], or else when it was sent.
        leads_in: Whether the controller has yet to reach that point, which it may do late.
        must_stop: It is to be stopped once it has been accepted, and its pace is known.
        desired: The (joints,) positions in the latest feedback.
        feedbacks: How many there have been since the last gap in their stamps.
        strays: How many of them in a row were not on it.
    """

    number: int
    times: FloatArray
    first_point: float
    is_stamped: bool
    heard_at: float
    heard_now: float
    reported_at: float
    is_braking: bool
    leads_in: bool = False
    is_accepted: bool = False
    must_stop: bool = False
    desired: FloatArray | None = None
    feedbacks: int = 0
    strays: int = 0

    @property
    def timeout(self) -> float:
        return _BRAKE_TIMEOUT if self.is_braking else ANSWER_TIMEOUT


@dataclass(eq=False)
class ExternalController(Backend):
    """Sends each command as a trajectory, and keeps the motion time in step with the controller.

    A stop is a braking trajectory too. A cancel would make ros2_control hold the measured position
    at once, which is a step, and lets a joint that sags creep. So a cancel is the last resort.
    """

    def __post_init__(self) -> None:
        self._numbers = itertools.count(1)
        self._open: set[int] = set()  # The requests that have no result yet.
        self._request: _Request | None = None
        self._deadline = 0.0  # The uptime [s] by which the open requests must get on.
        self._failure: Ending | None = None
        self._is_lost = False  # Whether the controller decides where the joints stop.
        self._is_in_step = True  # Whether it has kept to our timing since we were last at rest.
        self._has_shown_pace = False  # By two feedbacks in a row, since then.
        self._gives_feedback, self._round_trip, self._state_at = False, 0.0, -np.inf
        self._controlled = self._moved = np.zeros(len(self._commanded.driven), bool)

    @property
    def latency(self) -> float:
        """How long [s] it takes to replace a running trajectory, with a margin."""
        return _MIN_LATENCY + 2 * self._round_trip if self._request else 0.0

    @property
    def is_in_step(self) -> bool:
        """Whether the controller runs our trajectory, and has kept to its timing."""
        request = self._request
        return bool(request and request.is_accepted and self._is_in_step and self._is_heard)

    @property
    def has_finished(self) -> bool:
        """Whether the controller runs nothing for us."""
        return not self._open

    def fault(self) -> Fault | None:
        """Wait while it is unknown where the controller is. The joints that we hold count too."""
        if self._is_lost or (self._request and not self._is_located(self._request)):
            return Fault(self._about("does not answer just now"), is_transient=True)
        return self._supervisor.fault(self._controlled)

    def start(self) -> None:
        """Send the command."""
        self._send(is_braking=False)

    def stop(self) -> None:
        """Send a braking trajectory if we know where the controller is, or else cancel."""
        commanded, request = self._commanded, self._request
        # A stop that assumed full pace would make a slower controller step, so it waits.
        awaits_pace = request and request.feedbacks and not self._has_shown_pace and self._is_heard
        if request and (not request.is_accepted or awaits_pace):
            request.must_stop = True
        elif self.is_in_step:
            time = self._clock.time + min(self.latency, _RECENT)  # It is a short message.
            commanded.start(commanded.current().braking(time, commanded.limits))
            self._send(is_braking=True)
        elif request:
            self._cancel()

    def tick(self) -> Ending | None:
        """Send a stop that had to wait, and notice a controller that hangs."""
        if self._request and self._request.must_stop:
            self.stop()
        request, uptime = self._request, self._clock.uptime
        self._commanded.pinned &= uptime < self._state_at + FRESH
        has_fallen_silent = (
            request and request.feedbacks and uptime > request.heard_at + ANSWER_TIMEOUT
        )
        if self._open and (uptime > self._deadline or has_fallen_silent):
            if request and request.is_braking:
                self._cancel()
            elif request and request.is_accepted:
                self._give_up(TerminalState.FAILED, "timed out: it took the goal, but hangs")
            else:
                self._give_up(TerminalState.NOT_READY, "does not answer")
        failure, self._failure = self._failure, None
        return failure

    def rest(self, settled: BoolArray) -> None:
        """After a cancel or an abort, the controller or the readings must say where it is."""
        if self._is_lost:
            self._supervisor.await_rest(self._commanded.driven)
            self._commanded.lose_track(self._moved)
        else:
            self._commanded.rest(settled)
        self._is_lost, self._is_in_step, self._moved = False, True, np.zeros_like(settled)
        self._has_shown_pace = False

    def on_answer(self, number: int, answer: Answer, reason: str) -> None:
        """Take in what the controller says about a trajectory."""
        if answer is Answer.LOST and self._open:
            self._give_up(TerminalState.NOT_READY, "is not running any more")
        if answer is not Answer.ACCEPTED:
            self._open.discard(number)
        request, command, clock = self._request, self._commanded.command, self._clock
        if not request or number != request.number:
            return
        if answer is Answer.ACCEPTED:
            self._on_accepted(request)
        elif answer is Answer.SUCCEEDED:
            self._request = None
            clock.shift(max(command.end - clock.time, 0.0) + JUMP_OFFSET)
        elif request.is_braking:
            self._cancel()
        elif answer is Answer.REJECTED:
            if not request.is_stamped and not self._open:  # So nothing has moved.
                clock.shift(command.start - clock.time)
                self._moved = np.zeros_like(self._moved)
            remedy = "Check that it is active and has these joints; its log says why"
            self._fail(TerminalState.FAILED, f"rejected the trajectory. {remedy}")
        else:
            self._fail(TerminalState.FAILED, f"gave up with {reason}")

    def on_feedback(self, number: int, stamp: float, positions: Mapping[str, float]) -> None:
        """Take in the controller's desired positions at a time [s], and follow its timing."""
        commanded, clock, request = self._commanded, self._clock, self._request
        if not request or number != request.number or not request.is_accepted:
            return
        before, desired = request.desired, commanded.measured.by_joint(positions)
        request.desired, request.heard_at, request.heard_now = desired, clock.uptime, clock.now
        self._gives_feedback, joints = True, commanded.driven & np.isfinite(desired)
        # Feedback that waited in a queue is old too, but unlike another clock's it follows on.
        is_our_clock = min(request.reported_at, clock.now) - FRESH < stamp < clock.now + FRESH
        stamp = stamp if is_our_clock else clock.now
        # Across a jump of the clock, the time that has passed says nothing about its pace.
        follows_gap = abs(stamp - request.reported_at) > _MAX_GAP
        request.reported_at, request.feedbacks = stamp, 1 if follows_gap else request.feedbacks + 1
        self._has_shown_pace |= request.feedbacks >= 2
        time = clock.from_caller(stamp)
        if not joints.any() or time <= request.first_point:
            return
        tolerance = commanded.following_tolerance[joints]
        # The first feedback on a trajectory without a stamp tells when the motion began.
        if not follows_gap and (before is not None or request.is_stamped):
            off = np.abs(commanded.command.state_at(time)[0] - desired)[joints]
            self._is_in_step &= bool((off < _IN_STEP * tolerance).all())
        found, off = locate(commanded.command, request.times, joints, desired[joints], time)
        request.strays = request.strays + 1 if (off > tolerance).any() else 0
        request.leads_in &= bool(request.strays)
        if request.strays >= _MAX_STRAYS and not request.leads_in:
            what = "follows another trajectory than ours; stop the node that sends it"
            self._fail(TerminalState.NOT_READY, what)
            return
        self._is_in_step &= not request.strays
        clock.shift(0.0 if request.strays else found - time)
        if before is not None and (desired != before)[joints].any():
            self._deadline = max(self._deadline, clock.uptime + request.timeout)

    def on_state(self, names: Sequence[str], reference: Mapping[str, float]) -> None:
        """Take in the controller's joints and its reference, which is the command while we rest."""
        commanded = self._commanded
        self._controlled = np.array([name in names for name in commanded.limits.names], dtype=bool)
        position = commanded.measured.by_joint(reference)
        commanded.pinned, self._state_at = np.isfinite(position), self._clock.uptime
        if not commanded.driven.any():
            self._supervisor.note_foreign_command(np.abs(position - commanded.position()) > _CHANGE)
            commanded.take_foreign(position)

    @property
    def _is_heard(self) -> bool:
        """Whether the controller has said anything about our trajectory lately."""
        age = abs(self._clock.now - self._request.heard_now) if self._request else np.inf
        return age < _RECENT + self._settings.period

    def _is_located(self, request: _Request) -> bool:
        """Whether its place on the trajectory is known. It takes two feedbacks to show its pace."""
        if not self._gives_feedback:
            return request.is_accepted
        return request.feedbacks >= 2 and self._is_heard and not request.strays

    def _send(self, is_braking: bool) -> None:
        """Most controllers want all their joints named, so the others are held."""
        commanded, clock, command = self._commanded, self._clock, self._commanded.command
        commanded.driven = commanded.driven | self._controlled
        self._moved = self._moved | command.joints
        times, stamp, ahead = command.times, 0.0, command.start - clock.time
        if self._request and ahead > 0:
            # A controller leads in from its measured state, which is a step by the following
            # error. So the trajectory begins with the rest of the old one, if we know its timing.
            if self._is_in_step and self._is_heard and ahead > JUMP_OFFSET:
                before = np.arange(-ahead, -JUMP_OFFSET, _POINT_SPACING)
                times = np.concatenate([before, [-JUMP_OFFSET], times])
            stamp = clock.to_caller(command.start + times[0])
        number, first_point = next(self._numbers), command.start + times[0] if stamp else -np.inf
        self._request = _Request(
            number, times, first_point, bool(stamp), clock.uptime, clock.now, clock.now, is_braking
        )
        self._request.leads_in = bool(stamp) and times[0] >= 0
        self._open.add(number)
        self._deadline = clock.uptime + self._request.timeout
        names = list(itertools.compress(commanded.limits.names, commanded.driven))
        self._emit(SendTrajectory(number, names, command, times, stamp))

    def _on_accepted(self, request: _Request) -> None:
        clock, command = self._clock, self._commanded.command
        self._round_trip = clock.uptime - request.heard_at
        request.is_accepted, request.heard_at = True, clock.uptime
        # A later answer, such as one that waited out a stall, does not tell when the motion began.
        if abs(clock.now - request.heard_now) < _RECENT:
            request.heard_now = clock.now
        if not request.is_stamped:
            clock.shift(command.start - clock.time)
        self._deadline = clock.uptime + (command.end - clock.time) + request.timeout
        if request.is_braking:  # In case the controller does not preempt.
            for replaced in sorted(self._open - {request.number}):
                self._emit(CancelTrajectory(replaced))
        self._open = {request.number}
        if request.must_stop:
            self.stop()

    def _cancel(self) -> None:
        for number in sorted(self._open):
            self._emit(CancelTrajectory(number))
        self._request, self._is_lost = None, True
        self._deadline = self._clock.uptime + ANSWER_TIMEOUT
        position = self._commanded.command.state_at(self._clock.time)[0]
        self._commanded.start(Command(self._clock.time, position))

    def _fail(self, state: TerminalState, what: str) -> None:
        self._cancel()
        self._failure = Ending(state, self._about(what))

    def _give_up(self, state: TerminalState, what: str) -> None:
        self._fail(state, f"{what}. Check it, and restart it if need be")
        self._open.clear()

    def _about(self, what: str) -> str:
        return f"the controller {self._settings.controller} {what}"
