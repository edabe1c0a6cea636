"""Runs one node as a process, until it is told to stop."""

import faulthandler
import gc
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from robokin_ros.errors import InputError, RobokinError

if TYPE_CHECKING:
    from robokin_ros.nodes.common.robot_node import RobotNode

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_STOP_TIMEOUT = 5.0  # [s] that a busy node gets to stop, before the process just exits.
_EXCUSED_FOR = 2.0  # [s] after it was last seen starting or compiling; only later does it hang.
_FROZEN_TIMEOUT = 8.0  # [s] until the process exits even if a call never releases the GIL.
_FINAL_SPINS = 20  # After the stop, so that the results of aborted goals go out.


def run(name: str, argv: list[str] | None = None) -> int:
    """Run the node of this name with ROS arguments, and return the exit status."""
    try:
        spin(partial(make_node, name), argv)
    except RobokinError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2
    except ModuleNotFoundError as error:
        print(f"{name}: {error}. Run `robokin up` once, or source the workspace", file=sys.stderr)
        return 2
    return 0


def make_node(name: str) -> "RobotNode":
    """Import and construct the node of this name."""
    from robokin_ros.nodes.bringup import NODE_CLASSES
    from robokin_ros.wording import unknown

    if name not in NODE_CLASSES:
        raise InputError(unknown("node", name, NODE_CLASSES))
    return resolve_name(NODE_CLASSES[name])()


def spin(make: Callable[[], "RobotNode"], argv: list[str] | None = None) -> None:
    """Make a node and spin it on one thread until SIGINT or SIGTERM."""
    stop = _StopSignal()  # First, so that Ctrl-C during the slow imports is quiet too.
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from robokin_ros.nodes.common import fast_dds, replies, ros_log

    fast_dds.configure_node(rclpy.get_rmw_implementation_identifier())
    replies.retry_replies()
    # rclpy's own handlers end the context at once, after which no goal could be given its result.
    rclpy.init(args=argv, signal_handler_options=SignalHandlerOptions.NO)
    try:
        node, executor = make(), SingleThreadedExecutor()
        ros_log.forward("robokin_ros.jit", node)  # Says that the solvers compile, or why not.
        executor.add_node(node)
        stop.wake = executor.wake
        try:
            while not stop.requested and not node.is_ready:
                executor.spin_once()
            stop.started = node.get_name()
            gc.freeze()  # A full collection would walk all of Numba, and halt the node for 0.3 s.
            while not stop.requested:
                executor.spin_once()
        finally:
            node.on_stop()
        for _ in range(_FINAL_SPINS):
            executor.spin_once(timeout_sec=0)
        fast_dds.stop_discovery(node)
        node.destroy_node()
    finally:
        stop.ignore_more()
        rclpy.try_shutdown()
        gc.freeze()  # Garbage-collecting Numba at exit takes half a second.


class _StopSignal:
    """Records SIGINT and SIGTERM without interrupting a callback.

    Attributes:
        requested: Whether one of them has arrived.
        wake: Called then, from another thread, to end the executor's wait.
        started: The node's name, once its start is over.
    """

    def __init__(self) -> None:
        self.requested = False
        self.wake: Callable[[], None] | None = None
        self.started = ""
        self._reader, writer = os.pipe()
        os.set_blocking(writer, False)
        # Python runs no handler while rclpy waits, but it does write to this pipe.
        signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
        for number in _SIGNALS:
            signal.signal(number, lambda *_: None)
        threading.Thread(target=self._watch, daemon=True).start()

    def ignore_more(self) -> None:
        """Ignore further signals: launch sends a second just as Python drops its handlers."""
        self.wake = None
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)

    def _watch(self) -> None:
        while os.read(self._reader, 1)[0] not in _SIGNALS:
            pass
        faulthandler.dump_traceback_later(_FROZEN_TIMEOUT, exit=True, file=2)
        self.requested = True
        if wake := self.wake:
            wake()
        time.sleep(_STOP_TIMEOUT - _EXCUSED_FOR)
        is_excused, deadline = False, time.monotonic() + _EXCUSED_FOR
        while time.monotonic() < deadline:
            is_excused |= not self.started or _is_compiling()
            time.sleep(0.1)
        if is_excused:
            os._exit(0)  # That cannot be interrupted, and holds nothing that needs saving.
        os.write(2, f"{self.started}: did not stop within {_STOP_TIMEOUT:g} s\n".encode())
        os._exit(1)


def _is_compiling() -> bool:
    """Return whether any thread is compiling or loading a kernel."""
    stacks = map(traceback.walk_stack, sys._current_frames().values())
    modules = (frame.f_globals.get("__name__") for stack in stacks for frame, _ in stack)
    return "robokin_ros.jit.disk_cache" in modules
