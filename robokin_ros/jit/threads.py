"""Shares a large batch among threads, which kernels can use because they release the GIL."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from robokin_ros.jit import COMPILED


def in_parts(work: Callable[[slice], object], count: int, least: int) -> None:
    """Call `work` on slices that cover so many rows, with a thread for each `least` rows at most.

    The threads end with the call, so that a process can still fork.
    """
    parts = min(count // least, _thread_limit()) if COMPILED and count >= 2 * least else 1
    if parts == 1:
        work(slice(None))
        return
    first, *others = (slice(k * count // parts, (k + 1) * count // parts) for k in range(parts))
    with ThreadPoolExecutor(len(others)) as pool:
        results = pool.map(work, others)
        work(first)
        list(results)  # Raises what a thread has raised.


def _thread_limit() -> int:
    """Return the number of usable cores, or fewer if Numba's or OpenMP's variable says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = (os.environ.get(name, "") for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"))
    return max(min([cores or 1, *(int(text) for text in asked if text.isdecimal())]), 1)
