"""GPU solvers that outlive the call that made them, since making one takes many allocations."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable, Iterator

from . import _core

_MOST = 4  # enough for a network with a few layers of problems
_idle: dict[Hashable, _core._Solver] = {}  # the last used is last


@contextlib.contextmanager
def borrow(key: Hashable, make: Callable[[], _core._Solver]) -> Iterator[_core._Solver]:
    """One thread has it at a time. After an error it is dropped."""
    native = _idle.pop(key, None)
    if native is None:
        for oldest in list(_idle)[: 1 - _MOST]:
            _idle.pop(oldest, None)
        try:
            native = make()
        except RuntimeError:  # perhaps for lack of memory
            release_gpu_memory()
            native = make()
    yield native
    _idle[key] = native


def release_gpu_memory() -> None:
    """Frees the work spaces that the solving functions keep on GPUs for their next calls."""
    _idle.clear()
