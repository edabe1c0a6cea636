"""Starts one process for each node, and stops them all when one ends or the user says so.

The nodes are forked, so that the imports and the kernels are loaded once and not by each.
"""

import json
import multiprocessing
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from robokin_ros.errors import InputError
from robokin_ros.nodes.bringup import Bringup, NodePlan
from robokin_ros.standalone.child import READY, run_child
from robokin_ros.standalone.state_publisher import NAME as STATE_PUBLISHER

NODE_DIED = 1  # The exit status.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_KILL_TIMEOUT = 10.0  # [s] until a node is killed; a little longer than a node allows itself.
_Children = dict[BaseProcess, Connection]  # The pipe carries READY, or why a node cannot start.


def preload(bringup: Bringup) -> None:
    """Load or compile the kernels, which every node then inherits."""
    if bringup.robot and any(plan.name != "encoder_emulator" for plan in bringup.nodes):
        from robokin_ros.nodes.common.warm_up import warm_up_robot

        warm_up_robot(bringup.robot)


def supervise(bringup: Bringup, on_ready: Callable[[], None]) -> int:
    """Run the nodes until a signal comes or one of them ends, and return the exit status.

    Raises:
        InputError: A node refused its parameters or the robot.
    """
    state_publisher = [NodePlan(STATE_PUBLISHER, {})] if bringup.robot else []
    children: _Children = {}
    with _stop_signals() as stop:
        try:
            for plan in [*state_publisher, *bringup.nodes]:
                process, pipe = _fork(plan, bringup)
                children[process] = pipe
            if not _watch(children, stop, on_ready):
                return NODE_DIED
        finally:
            _stop(list(children))
    failed = [process for process in children if process.exitcode]
    for process in failed:
        _report_exit(process)
    return NODE_DIED if failed else 0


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


@contextmanager
def _stop_signals() -> Iterator[Connection]:
    """Yield a connection that becomes readable at the first signal."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    before = {n: signal.signal(n, lambda number, _: writer.send(number)) for n in _STOP_SIGNALS}
    if before[signal.SIGHUP] == signal.SIG_IGN:  # Started by nohup.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        yield reader
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _fork(plan: NodePlan, bringup: Bringup) -> tuple[BaseProcess, Connection]:
    plan = replace(plan, parameters=bringup.clock_parameters | plan.parameters)
    argv = ros_arguments(plan, bringup.namespace, bringup.remappings)
    pipe, writer = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(
        target=run_child, args=(plan, bringup, argv, writer), name=plan.name
    )
    process.start()
    writer.close()
    return process, pipe


def _watch(children: _Children, stop: Connection, on_ready: Callable[[], None]) -> bool:
    """Return True at a signal and False at a node's exit. Call `on_ready` once all are ready."""
    starting = set(children)
    while True:
        readable = wait([stop, *children.values()])
        if stop.poll():
            return True
        for process in (each for each, pipe in children.items() if pipe in readable):
            try:
                report = children[process].recv()
            except EOFError:  # A child's end of the pipe closes when it exits, for any reason.
                process.join()
                _report_exit(process)
                return False
            if report != READY:
                raise InputError(f"{process.name}: {report}")
            starting.remove(process)
            if not starting:
                on_ready()


def _report_exit(process: BaseProcess) -> None:
    code = process.exitcode or 0
    if code < 0:
        cause = f"died of signal {-code} ({signal.strsignal(-code)})"
    else:
        cause = f"died with exit status {code}" if code else "was stopped from outside"
    print(f"robokin: node {process.name} {cause}", file=sys.stderr)


def _stop(processes: Sequence[BaseProcess]) -> None:
    deadline = time.monotonic() + _KILL_TIMEOUT
    while (running := [p for p in processes if p.is_alive()]) and time.monotonic() < deadline:
        for process in running:
            process.terminate()  # Again and again: a node that was only just forked misses it.
        running[0].join(0.2)
    for process in running:
        print(f"robokin: node {process.name} did not stop, so it is killed", file=sys.stderr)
        process.kill()
        process.join()
