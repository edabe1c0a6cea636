"""Sends a reply later if its client cannot be reached now, so that no client holds up a node.

Fast DDS can send a reply only once it has discovered the client's reader. It cannot tell a new
client from one that has left with requests still queued, and waits for both, while rclpy holds
the GIL. So fastdds_node.xml has it wait for neither, and the replies are kept here.

rclpy has no hook for the replies of actions or of its own services, so this wraps its binding.
"""

import ctypes
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation

_KEPT_FOR = 10.0  # [s] that a client gets to be discovered.
_MAX_KEPT = 1000  # Replies to one client; as many as the requests that a service queues.
_PERIOD = 0.02  # [s] between tries.
# After tries that blocked for t in all, the next comes once the client has waited _BACKOFF * t².
# Under a user's profile, in which a try blocks for 0.1 s, that leaves room for four.
_BACKOFF = 70.0  # [1/s]
_GUID_SIZE, _PREFIX_SIZE = 16, 12  # The readers of one process share the prefix.


@dataclass
class _Backlog:
    """The replies to one client, as calls that send them, and how long [s] its tries blocked."""

    sends: deque[Callable[[], None]]
    blocked: float
    since: float = field(default_factory=time.monotonic)


_backlogs: dict[bytes, _Backlog] = {}  # By GUID. A thread runs for as long as there are any.
_lock = threading.Lock()


@cache
def retry_replies() -> None:
    """Have every service and action of this process keep the replies that it cannot send yet."""
    # This warning is the only sign of an unsent reply.
    warnings.filterwarnings("error", "failed to send response", RuntimeWarning, __name__)

    def wrap(kind: type, name: str, header_at: int) -> None:
        send = getattr(kind, name)
        setattr(kind, name, lambda *args: _reply(partial(send, *args), args[header_at]))

    wrap(rclpy_implementation.Service, "service_send_response", 2)
    for part in ("goal", "cancel", "result"):
        wrap(rclpy_implementation.ActionServer, f"send_{part}_response", 1)


def _reply(send: Callable[[], None], header: Any) -> None:
    with _lock:
        if _backlogs and (backlog := _backlogs.get(_guid_of(header))):
            backlog.sends.append(send)
        elif (blocked := _try(send)) is not None:
            if not _backlogs:
                threading.Thread(target=_retry, daemon=False).start()
            _backlogs[_guid_of(header)] = _Backlog(deque([send], _MAX_KEPT), blocked)


def _retry() -> None:
    while threading.main_thread().is_alive():
        time.sleep(_PERIOD)
        for guid in list(_backlogs):
            with _lock:
                _flush(guid)
                if not _backlogs:
                    return


def _flush(guid: bytes) -> None:
    """Send a client's replies if a try is due, and forget it once they are sent or too old."""
    backlog, prefix = _backlogs[guid], guid[:_PREFIX_SIZE]
    waited = time.monotonic() - backlog.since
    spent = sum(each.blocked for key, each in _backlogs.items() if key.startswith(prefix))
    while backlog.sends and waited >= _BACKOFF * spent**2:
        if (blocked := _try(backlog.sends[0])) is not None:
            backlog.blocked += blocked
            break
        backlog.sends.popleft()
    if not backlog.sends or waited > _KEPT_FOR:
        del _backlogs[guid]


def _try(send: Callable[[], None]) -> float | None:
    """Return None if the reply was sent, and otherwise how long [s] the try blocked."""
    start = time.monotonic()
    try:
        send()
    # The binding does not expect its warning to be raised, so Python wraps that in a SystemError.
    except (SystemError, RuntimeWarning, rclpy_implementation.RCLError):
        return time.monotonic() - start
    return None


def _guid_of(header: Any) -> bytes:
    """Return the GUID of the client's reader, with which an rmw_request_id_t starts.

    rclpy does not expose it. An object of pybind11 starts with a pointer to its value.
    """
    if type(header).__mro__[1].__name__ != "pybind11_object":
        return id(header).to_bytes(_GUID_SIZE, "little")  # As if each had a client of its own.
    value = ctypes.c_size_t.from_address(id(header) + object.__basicsize__).value
    return ctypes.string_at(value, _GUID_SIZE)
