"""Compares a trace with the user's own F, on plain numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Array
from ._problems import Problem
from ._trace import OTHER_WAY, TracingError, arguments_without_params


class TraceCheck:
    """Looks at a few problems of one call. `turn` moves them on from call to call."""

    def __init__(self, problem: Problem, arrays: dict[str, Array], turn: int) -> None:
        assert problem.F is not None
        self._F, self._n, self._count = problem.F, problem.n, problem.batch.count
        self._shape = problem.batch.shapes.get("params")
        self._rest = arguments_without_params(problem.F) if self._shape is None else ()
        self._arrays = arrays
        self._turn = turn

    def at_starts(self, tape: _core.Tape) -> None:
        starts = self._rows("x")
        lower = self._rows("lower") if "lower" in self._arrays else np.zeros((1, 1))
        upper = self._rows("upper") if "upper" in self._arrays else np.full((1, 1), np.inf)
        for k in self._sample(self._count, 2):
            x = np.where(np.isfinite(starts[k]), starts[k], 0)
            x = np.minimum(np.maximum(x, lower[k % len(lower)]), upper[k % len(upper)])
            self._compare(tape, k, x, strict=False)

    def at_results(self, tape: _core.Tape, solved: NDArray[np.bool_]) -> None:
        points, answers = self._rows("x"), np.flatnonzero(solved)
        chosen = [int(answers[k]) for k in self._sample(len(answers), 3)]
        # A wrong trace may also be why a problem has failed.
        failures = [int(np.argmin(solved))] if len(answers) < self._count else []
        for k in chosen + failures:
            self._compare(tape, k, points[k], strict=k not in failures)

    def _sample(self, count: int, wanted: int) -> list[int]:
        """The ends, where a sweep has its extremes, and one more that the golden ratio moves."""
        moving = int((0.5 + 0.6180339887 * self._turn) % 1 * count)
        return sorted(set([moving, count - 1, 0][:wanted])) if count > 0 else []

    def _rows(self, name: str) -> NDArray[Any]:
        array = self._arrays[name]
        host = array if isinstance(array, np.ndarray) else array.numpy()
        return host.reshape(-1, *((self._shape or ()) if name == "params" else (self._n,)))

    def _compare(self, tape: _core.Tape, k: int, x: NDArray[Any], strict: bool) -> None:
        x, p, rest = x.astype(np.float64), np.zeros(0), tuple[Any, ...](self._rest)
        if self._shape is not None:
            rows = self._rows("params") if 0 not in self._shape else np.zeros((1, *self._shape))
            p = np.array(rows[k % len(rows)], dtype=np.float64)
            rest = (p.copy()[()],)
        if np.isnan(p).any() or np.isnan(x).any():
            return
        try:
            with np.errstate(all="ignore"):
                f = np.ascontiguousarray(self._F(x.copy(), *rest), dtype=np.float64).reshape(-1)
        except (ArithmeticError, ValueError, AssertionError):
            if strict:
                raise
            return  # F may refuse a point that is no answer
        if f.shape != x.shape:
            raise TracingError(f"F returned {f.size} values on numbers, and {x.size} on symbols")
        if difference := tape.compare(x, p.reshape(-1), f, strict):
            row, traced = difference
            point = np.array2string(x, threshold=8)
            raise TracingError(
                f"F is not what was traced: in problem {k}, at x = {point}, "
                f"F[{row}] is {float(f[row])!r} on numbers but {traced!r} on symbols. Look for an "
                "`except` that hides an error, a test of a type, random numbers, or state that "
                f"changes. {OTHER_WAY}"
            )
