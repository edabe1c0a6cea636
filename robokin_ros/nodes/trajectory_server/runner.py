"""Runs the motion state machine: gives it the clock and the messages, and delivers its outputs."""

import itertools
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple, Protocol

from rclpy.action import CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future
from rclpy.timer import Timer

from robokin_ros.control.events import Ending, Feedback, Goal, Outcome, Output, Setpoint
from robokin_ros.control.state_machine import MotionStateMachine, State
from robokin_ros.control.supervision import Fault
from robokin_ros.errors import NotReadyError
from robokin_ros.nodes.common.robot_node import RobotNode
from robokin_ros.nodes.common.timers import IDLE_PERIOD, set_period, wall_timer

SHUTTING_DOWN = "the trajectory server is shutting down"
TRANSIENT_TIMEOUT = 1.5  # [s] for which a goal waits for a transient fault to end
_RETRY_PERIOD = 0.02  # [s]
_OVERDUE = 1.5  # periods


class Link(Protocol):
    """Connects the state machine to some topics or to an action."""

    def poll(self, machine: MotionStateMachine, now: float) -> None:
        """Pass on what has come in. Any thread may call this."""


class _Client(NamedTuple):
    handle: ServerGoalHandle
    on_feedback: Callable[[Feedback], None]
    ending: Future


class Runner:
    """Ticks the state machine on the node's clock, and lets one thread at a time use it.

    A watchdog thread ticks while the executor is busy, such as with a very large message. So the
    commands, and their supervision, go on. All else is delivered on the executor's thread.

    Attributes:
        machine: There from the first robot on. Use it only within `event`.
        links: Polled, in this order, before each tick.
        send: Carries out an output other than feedback and outcomes.
        timer: The node's, which calls `tick`.
    """

    machine: MotionStateMachine
    send: Callable[[Output], None]
    timer: Timer

    def __init__(self, node: RobotNode, period: float) -> None:
        self.links: list[Link] = []
        self.numbers = itertools.count()
        self._node, self._period = node, period
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._clients: dict[Goal, _Client] = {}
        self._deferred: deque[Callable[[], object]] = deque()
        self._wake = node.create_guard_condition(self._deliver)
        self._sleepers: list[Future] = []
        self._last_tick = time.monotonic()
        self._watchdog = threading.Thread(target=self._cover_stalls, daemon=True)

    @property
    def has_machine(self) -> bool:
        """Whether the first robot has come."""
        return hasattr(self, "machine")

    def run(self, machine: MotionStateMachine) -> None:
        """Run this state machine from now on."""
        with self._lock:
            self.machine = machine
        if not self._watchdog.is_alive():
            self._watchdog.start()

    @contextmanager
    def event(self) -> Iterator[float]:
        """Yield the time at which to give the machine events, with all that has come in taken."""
        with self._machine() as now:
            yield now
        if self.machine.state is not State.IDLE:
            self.set_urgent(True)
        self._deliver()

    def set_urgent(self, is_urgent: bool) -> None:
        """Unless ticks are urgent, leave most to the watchdog, which wakes at far less cost."""
        set_period(self.timer, self._period if is_urgent else max(self._period, IDLE_PERIOD))

    def tick(self) -> None:
        """Advance by one period."""
        self._tick()
        self._deliver()

    def defer(self, call: Callable[[], object]) -> None:
        """Have a call made on the executor's thread."""
        self._deferred.append(call)

    def follow(
        self, goal: Goal, handle: ServerGoalHandle, on_feedback: Callable[[Feedback], None]
    ) -> Future:
        """Return the future `Ending` of a goal that the machine was given within this `event`."""
        self._clients[goal] = _Client(handle, on_feedback, Future())
        return self._clients[goal].ending

    def on_cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        """Accept a client's cancel, and pass it on if the goal has been started."""
        for goal in [goal for goal, client in self._clients.items() if client.handle is handle]:
            with self.event() as now:
                self.machine.cancel(now, goal)
        return CancelResponse.ACCEPT

    async def until_ready(
        self, joint_names: Collection[str], gives_up: Callable[[], bool], *, to_move: bool = True
    ) -> bool:
        """Wait until some joints can be moved, or only planned for. Return whether that took time.

        Raises:
            NotReadyError: There is a lasting fault, or a transient one when the caller `gives_up`.
        """
        has_waited = False
        while not self._closed.is_set():
            with self.event() as now:
                fault = self.machine.fault(now, joint_names, to_move=to_move)
            if self.machine.robot is not self._node.robot:
                fault = Fault("the robot of the earlier description is still stopping", True)
            if not fault:
                return has_waited
            if not fault.is_transient or gives_up():
                self._node.report("fault", fault.message)
                raise NotReadyError(fault.message)
            await self.pause()
            has_waited = True
        raise NotReadyError(SHUTTING_DOWN)

    async def pause(self) -> None:
        """Let a moment of wall time pass. Raises NotReadyError if the node stops meanwhile."""
        if not self._closed.is_set():
            self._sleepers.append(sleeper := Future())
            if len(self._sleepers) == 1:
                self._alarm = wall_timer(self._node, _RETRY_PERIOD, self._wake_sleepers)
            await sleeper
        if self._closed.is_set():
            raise NotReadyError(SHUTTING_DOWN)

    def close(self) -> None:
        """End the watchdog, and release the goals that wait. Call this outside any `event`."""
        self._closed.set()
        if self._watchdog.is_alive():
            self._watchdog.join()  # A tick that it has begun would outlast the node's publishers.
        self._wake_sleepers()

    @contextmanager
    def _machine(self) -> Iterator[float]:
        with self._lock:
            now = self._node.now()
            for link in self.links:
                link.poll(self.machine, now)
            try:
                yield now
            finally:
                for output in self.machine.take_outputs():
                    if isinstance(output, Setpoint):
                        self.send(output)
                    else:
                        self.defer(partial(self._handle, output))

    def _tick(self) -> None:
        with self._machine() as now:
            self._last_tick = time.monotonic()
            self.machine.tick(now)

    def _handle(self, output: Output) -> None:
        if isinstance(output, Feedback):
            if client := self._clients.get(output.goal):
                client.on_feedback(output)
        elif isinstance(output, Outcome):
            self._on_outcome(output.goal, output.ending)
        else:
            self.send(output)

    def _on_outcome(self, goal: Goal, ending: Ending) -> None:
        if ending.is_failure:
            self._node.report("fault", ending.message)
        if client := self._clients.pop(goal, None):
            client.ending.set_result(ending)

    def _deliver(self) -> None:
        while self._deferred:
            self._deferred.popleft()()

    def _wake_sleepers(self) -> None:
        sleepers, self._sleepers = self._sleepers, []
        if sleepers:
            self._node.destroy_timer(self._alarm)
        for sleeper in sleepers:
            sleeper.set_result(None)

    def _cover_stalls(self) -> None:
        while not self._closed.wait(self._period):
            if time.monotonic() - self._last_tick > _OVERDUE * self._period:
                self._tick()
                if self._deferred:
                    self._wake.trigger()
