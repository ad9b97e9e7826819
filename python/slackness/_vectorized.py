"""Solves with an F that is called on real arrays of the whole batch."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Batch
from ._trace import Function, arguments_without_params

_COUPLED = (
    "F of one problem depends on the x or p of another. With vectorized=True, x is (..., n) and "
    "holds the whole batch: write x[..., i] for x[i], p[..., i] for p[i], and "
    "x.sum(axis=-1, keepdims=True) for x.sum()."
)


def solve_whole_batch(
    F: Function,
    jacobian: Function | None,
    batch: Batch,
    params: NDArray[Any] | None,
    outcomes: NDArray[np.uint8],
    options: Mapping[str, object],
    progress: Callable[[], None],
) -> NDArray[np.float64]:
    batch.dtype = np.dtype(np.float64)  # finite differences need it
    inputs, x = batch.inputs(), batch.starts()
    assert isinstance(x, np.ndarray)
    n = x.shape[-1]
    lower = np.asarray(inputs.get("lower", np.zeros(n))).reshape(-1, n)
    upper = np.asarray(inputs.get("upper", np.full(n, np.inf))).reshape(-1, n)
    rest = (
        arguments_without_params(F)
        if params is None
        else (np.broadcast_to(params, batch.shape + batch.shapes["params"]),)
    )
    points = np.clip(x.reshape(-1, n), lower, upper)

    def F_at(rows: NDArray[np.float64], arguments: tuple[Any, ...] = rest) -> NDArray[np.float64]:
        with np.errstate(all="ignore"):
            f = np.asarray(F(rows.reshape(x.shape).copy(), *arguments))
        if f.shape != x.shape or f.dtype.kind not in "fiub":
            raise ValueError(
                f"F returned {f.dtype} of shape {f.shape}, but x is real and has {x.shape}"
            )
        return np.array(f, dtype=np.float64, order="C").reshape(-1, n)

    def refuse_coupling(rows: NDArray[np.float64]) -> None:
        """Changes x and p in some problems, and looks for a change of F in the others."""
        count, random = len(rows), np.random.default_rng(0)
        rows = np.where(np.isfinite(rows), rows, 0)
        before = F_at(rows)
        half, even = np.arange(count) < count // 2, np.arange(count) % 2 == 0
        for changed in (half, ~half, even, ~even):
            size = 0.1 * (abs(rows) + (abs(rows).max() or 1))
            up = np.clip(rows + size * random.random(rows.shape), lower, upper)
            moved = np.where(up == rows, np.clip(rows - size, lower, upper), up)
            arguments = rest
            if rest and (given := rest[0]) is not None:
                each = np.reshape(given, (count, *batch.shapes["params"]))
                donors = np.where(changed, np.roll(np.arange(count), 1), np.arange(count))
                arguments = (each[donors].reshape(np.shape(given)),)
            after = F_at(np.where(changed[:, None], moved, rows), arguments)
            with np.errstate(invalid="ignore"):
                change = np.nan_to_num(abs(after - before), posinf=0)
            # An iteration inside F may take one step more for all, for the sake of a few.
            if change[~changed].max() > 1e-9 * change[changed].max():
                raise ValueError(_COUPLED)

    def evaluate(jacobians: bool) -> NDArray[np.float64]:
        progress()
        if not jacobians or jacobian is None:
            return F_at(points)
        with np.errstate(all="ignore"):
            entries = np.asarray(jacobian(points.reshape(x.shape).copy(), *rest), np.float64)
        if entries.shape not in ((n, n), (*x.shape, n)):
            raise ValueError(
                f"jacobian returned the shape {entries.shape}, and not {(*x.shape, n)}"
            )
        return np.array(np.broadcast_to(entries, (*x.shape, n)), order="C").reshape(-1, n * n)

    if len(points) > 1:
        refuse_coupling(points)
    solutions = x.reshape(-1, n)
    _core.solve_whole_batch(
        evaluate, points, lower, upper, solutions, outcomes, options, jacobian is not None
    )
    if len(points) > 1:
        refuse_coupling(solutions)
    return x
