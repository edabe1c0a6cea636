"""Starts one process for each node, and stops them all when one ends or the user says so.

The nodes are forked, so that the imports and the kernels are loaded once and not by each.
"""

import json
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import TYPE_CHECKING

from robokin_ros.errors import InputError, RobokinError
from robokin_ros.model.text import unknown
from robokin_ros.nodes.bringup import Bringup, NodePlan
from robokin_ros.nodes.entry import make_node, spin

if TYPE_CHECKING:
    from robokin_ros.nodes.base import RobotNode

NODE_DIED = 1
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PATIENCE = 6.0  # s that the nodes get to stop, before they are killed
_SLOW = 3.0  # s, longer than it takes to load compiled kernels
_COMPILING = "Compiling the solvers, once ..."
_READY = ""  # What a node sends in place of the reason why it cannot start.


@dataclass(frozen=True)
class _Child:
    process: BaseProcess
    news: Connection


def preload(bringup: Bringup) -> None:
    """Load or compile the kernels, which every node then inherits."""
    if bringup.robot and any(plan.name != "encoder_emulator" for plan in bringup.nodes):
        from robokin_ros.nodes.warm_up import warm_up_robot

        notice = threading.Timer(_SLOW, print, [_COMPILING], {"file": sys.stderr})
        notice.start()
        try:
            warm_up_robot(bringup.robot)
        finally:
            notice.cancel()
            notice.join()  # No thread may be running at a fork.


def supervise(bringup: Bringup, on_ready: Callable[[], None]) -> int:
    """Run the nodes until a signal comes or one of them ends, and return the exit status.

    Raises:
        InputError: A node refused its parameters or the robot.
    """
    children: list[_Child] = []
    with _stop_signals() as stop:
        try:
            for plan, make in _nodes_of(bringup):
                children.append(_fork(plan, make, bringup))
            return _watch(children, stop, on_ready)
        finally:
            _stop([child.process for child in children])


def _nodes_of(bringup: Bringup) -> Iterator[tuple[NodePlan, Callable[[], "RobotNode"]]]:
    from robokin_ros.standalone.state_publisher import StatePublisher

    if bringup.robot:
        plan = NodePlan("robot_state_publisher", {"use_sim_time": bringup.use_sim_time})
        yield plan, partial(StatePublisher, bringup.robot.urdf)
    for plan in bringup.nodes:
        yield plan, partial(make_node, plan.name)


@contextmanager
def _stop_signals() -> Iterator[Connection]:
    """Give something to wait on, which becomes readable at the first signal."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    before = {n: signal.signal(n, lambda number, _: writer.send(number)) for n in _STOP_SIGNALS}
    if before[signal.SIGHUP] == signal.SIG_IGN:  # Started by nohup.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        yield reader
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _fork(plan: NodePlan, make: Callable[[], "RobotNode"], bringup: Bringup) -> _Child:
    news, writer = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(
        target=_run_node, args=(plan, make, bringup, writer), name=plan.name
    )
    process.start()
    writer.close()
    return _Child(process, news)


def _watch(children: list[_Child], stop: Connection, on_ready: Callable[[], None]) -> int:
    starting = {child.news: child.process.name for child in children}
    running = {child.process.sentinel: child.process for child in children}
    while True:
        events = wait([stop, *starting, *running])
        if stop.poll():
            return 0
        for news in [news for news in starting if news in events]:
            with suppress(EOFError):  # It died, which its sentinel tells.
                if (refusal := news.recv()) != _READY:
                    raise InputError(f"{starting[news]}: {refusal}")
                del starting[news]
                if not starting:
                    on_ready()
        for process in [process for sentinel, process in running.items() if sentinel in events]:
            process.join()
            print(f"robokin: node {process.name} {_how_it_ended(process)}", file=sys.stderr)
            return NODE_DIED


def _how_it_ended(process: BaseProcess) -> str:
    code = process.exitcode or 0
    if code < 0:
        return f"died of signal {-code} ({signal.strsignal(-code)})"
    return f"died with exit status {code}" if code else "was stopped from outside"


def _stop(processes: Sequence[BaseProcess]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _PATIENCE
    for process in processes:
        process.join(max(deadline - time.monotonic(), 0))
        process.kill()
        process.join()


def _run_node(
    plan: NodePlan, make: Callable[[], "RobotNode"], bringup: Bringup, news: Connection
) -> None:
    """The whole life of a child process."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN if number == signal.SIGHUP else signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(ImportError):  # Lets `ps` and `top` tell the nodes apart.
        from setproctitle import setproctitle

        setproctitle(f"robokin {plan.name} {bringup.namespace}".strip())

    def make_watched_node() -> "RobotNode":
        node = make()
        _announce_when_ready(node, plan, bringup, news)
        return node

    try:
        spin(make_watched_node, ros_arguments(plan, bringup.namespace, bringup.remappings))
    except RobokinError as error:
        news.send(str(error))
        sys.exit(2)


def ros_arguments(
    plan: NodePlan, namespace: str, remappings: Sequence[tuple[str, str]] = ()
) -> list[str]:
    """Return the command line that gives a node its parameters and its namespace."""
    words = ["--ros-args", "--disable-external-lib-logs"]  # No log files: home may be read-only.
    for old, new in [("__ns", namespace or "/"), *remappings]:
        words += ["-r", f"{old}:={new}"]
    for name, value in plan.parameters.items():
        words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return words


def _end_with_parent() -> None:
    """Leave no node behind, even if the supervisor is killed outright."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)


def _announce_when_ready(
    node: "RobotNode", plan: NodePlan, bringup: Bringup, news: Connection
) -> None:
    from rclpy.clock import Clock, ClockType

    names = [each.name for each in bringup.nodes]
    feed_is_ours = "encoder_emulator" in names and not bringup.use_sim_time

    def check() -> None:
        if node.refusal and bringup.robot:
            raise InputError(node.refusal)
        if not node.has_robot or (feed_is_ours and node.awaits_joint_states):
            return
        declared = node.get_parameters_by_prefix("")
        for name in plan.parameters.keys() - declared.keys():
            raise InputError(unknown("parameter", name, declared))
        node.destroy_timer(timer)
        news.send(_READY)

    timer = node.create_timer(0.02, check, clock=Clock(clock_type=ClockType.STEADY_TIME))
