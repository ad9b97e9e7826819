"""The native method for strictly convex QPs. What it leaves goes to the LCP of the conditions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Array, Batch
from ._problems import Problem
from ._progress import ProgressBar
from ._result import OUTCOME, Status

Arrays = dict[str, NDArray[Any]]

# Products of a call to the library. It takes some 20 ms, and between two Ctrl-C is heard.
_SLICE = 10**8
_WORTH_THREADS = 10**6  # products, which take as long as starting them


def is_allowed(options: Mapping[str, Any]) -> bool:
    """Not if the options ask for a certain method, engine, solution or count of iterations."""
    return (
        options.get("method", "auto") == "auto"
        and options.get("engine", "auto") in ("auto", "cpu")
        and options.get("max_iterations") is None
        and not any(options.get(name) for name in ("settings", "least_norm", "history"))
    )


def solve(data: Arrays, rounding: float, options: Mapping[str, Any]) -> Arrays:
    """Takes P, q, G, h, A, b and the bounds in float64. A status of NOT_RUN is still open."""
    n, m, p = data["q"].shape[-1], data["G"].shape[-2], data["A"].shape[-2]
    shapes: Any = dict(P=(n, n), q=(n,), G=(m, n), h=(m,), A=(p, n), b=(p,), lower=(n,), upper=(n,))
    batch = Batch(dict(data), shapes)
    found = dict(
        unknowns=np.empty((*batch.shape, n + m + p)),
        z_box=np.zeros((*batch.shape, n)),
        objective=np.zeros(batch.shape),
        outcomes=np.zeros(batch.shape, OUTCOME),
    )
    each = n * n * (n + m + p) + 1000
    if batch.count * each < _WORTH_THREADS and options.get("threads", 0) == 0:
        options = {**options, "threads": 1}
    native, arrays = _core.QpSolver(n, m, p, rounding, options), batch.inputs() | found
    step = max(_SLICE // each, 64)
    with ProgressBar(batch.count, options.get("progress")) as bar:
        for first in range(0, batch.count, step):
            native.solve(arrays, first, min(step, batch.count - first))
            if bar.is_due():
                bar.show(min(first + step, batch.count))
    return found


def prepare(problem: Problem, arrays: dict[str, Array], options: Mapping[str, Any]) -> None:
    """Starts the conditions of a QP from its solution. One that is not convex gets a q of NaN."""
    assert problem.qp is not None
    (n, m), batch = problem.qp, problem.batch
    M, q, lower, upper = (
        np.asarray(array if isinstance(array, np.ndarray) else array.numpy(), np.float64)
        for array in map(arrays.__getitem__, ("M", "q", "lower", "upper"))
    )
    h, rows = np.where(upper[..., n : n + m] == 0, np.inf, q[..., n : n + m]), -M[..., n:, :n]
    data = dict(
        P=M[..., :n, :n],
        q=q[..., :n],
        G=rows[..., :m, :],
        h=h,
        A=rows[..., m:, :],
        b=q[..., n + m :],
        lower=lower[..., :n],
        upper=upper[..., :n],
    )
    own = {name: options[name] for name in options.keys() & {"threads", "progress"}}
    found = solve(data, 10 * float(np.finfo(batch.dtype).eps), own)
    is_invalid = found["outcomes"]["status"] == Status.INVALID_DATA
    if is_invalid.any():
        arrays["q"] = np.ascontiguousarray(np.where(is_invalid[..., None], np.nan, q), batch.dtype)
    if not is_allowed(options):
        return
    x = arrays["x"]
    start = np.ascontiguousarray(np.broadcast_to(found["unknowns"], x.shape), batch.dtype)
    if isinstance(x, np.ndarray):
        x[...] = start
    else:
        x._assign(start, batch.stream)
