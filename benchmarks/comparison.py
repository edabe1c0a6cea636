"""Times one of our calls against a peer's, in turns on one thread. The other scripts supply jobs.

Import this before NumPy, which reads the number of its threads only once.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
ROUNDS = 15

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path[:0] = [str(ROOT), str(ROOT / "test")]


class Figure(NamedTuple):
    """What a job took. The times [µs] are per piece of work, and `bar` bounds the ratio."""

    name: str
    peer: str
    bar: float | None
    ours: float
    theirs: float
    ratio: float

    @property
    def is_missed(self) -> bool:
        """Whether the ratio is above its bar."""
        return self.bar is not None and self.ratio > self.bar


@dataclass
class Job:
    """Two functions that each do the same `count` pieces of work."""

    name: str
    peer: str
    bar: float | None
    count: int
    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    clock: Callable[[], float] = time.process_time

    def measure(self) -> Figure:
        """Return the medians over rounds, after one round that loads the kernels."""
        rounds = [(self._time(self.ours), self._time(self.theirs)) for _ in range(ROUNDS + 1)][1:]
        ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
        ratio = statistics.median(a / b for a, b in rounds)
        return Figure(self.name, self.peer, self.bar, ours, theirs, ratio)

    def _time(self, run: Callable[[], Any]) -> float:
        start = self.clock()
        run()
        return (self.clock() - start) / self.count * 1e6


def each(call: Callable[[Any], Any], inputs: Sequence[Any]) -> Callable[[], None]:
    """Return a function that makes one call for each input."""

    def run() -> None:
        for given in inputs:
            call(given)

    return run


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def digits(value: float, count: int = 3) -> str:
    """Write a number with so many significant digits, and no exponent."""
    return f"{float(f'{value:.{count}g}'):,.10g}"


def table(figures: Iterable[Figure]) -> str:
    """Return the figures as Markdown, with each ratio that misses its bar in bold."""
    rows = []
    for figure in figures:
        ratio = f"**{digits(figure.ratio)}**" if figure.is_missed else digits(figure.ratio, 2)
        times = digits(figure.ours), figure.peer, digits(figure.theirs)
        rows.append([figure.name, *times, ratio, f"{figure.bar:g}" if figure.bar else ""])
    return markdown(["Job", "Ours [µs]", "Peer", "Its time [µs]", "Ratio", "Aim"], rows)


def report(jobs: Iterable[Job]) -> int:
    """Print the table of the jobs that the arguments name a part of, or of all. 1 means a miss."""
    words = sys.argv[1:] or [""]
    figures = [job.measure() for job in jobs if any(word in job.name for word in words)]
    print(table(figures))
    return int(any(figure.is_missed for figure in figures))
