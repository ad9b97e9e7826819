"""A progress bar for long work, in a terminal or a notebook."""

import sys
import time

import numpy as np
from numpy.typing import NDArray

_PATIENCE = 1.0  # seconds before it appears
_INTERVAL = 0.2  # and between two drawings
_WIDTH = 25


def _has_audience() -> bool:
    kind = type(sys.stderr).__module__
    return kind.startswith(("ipykernel", "marimo")) or getattr(sys.stderr, "isatty", bool)()


class ProgressBar:
    """With `wanted` None, it shows where someone is looking. It leaves no trace on closing."""

    __slots__ = ("_drawn", "_due", "_start", "_total", "_wanted")

    def __init__(self, total: int, wanted: bool | None) -> None:
        self._total, self._wanted, self._drawn = total, wanted, 0
        self._start = time.monotonic()
        self._due = self._start + _PATIENCE

    def is_due(self) -> bool:
        if self._wanted is False or time.monotonic() < self._due:
            return False
        return bool(self._wanted or _has_audience())

    def show(self, done: int) -> None:
        now, filled = time.monotonic(), _WIDTH * done // max(self._total, 1)
        line = f"[{'#' * filled:.<{_WIDTH}}] {done:,} of {self._total:,}, {now - self._start:.0f} s"
        if done > 0:
            line += f", {(now - self._start) * (self._total - done) / done:.0f} s left"
        self._write(line)
        self._due = now + _INTERVAL

    def follow(self, outcomes: NDArray[np.void]) -> None:
        """The solver writes each problem's status as it ends."""
        if self.is_due():
            self.show(int(np.count_nonzero(outcomes["status"])))

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            self._write("", end="\r")

    def _write(self, line: str, end: str = "") -> None:
        print("\r" + line.ljust(self._drawn), end=end, file=sys.stderr, flush=True)
        self._drawn = len(line)
