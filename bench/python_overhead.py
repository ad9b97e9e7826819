"""Times the Python package beside the C++ library on the same problems, on one thread.

Usage: python_overhead.py PATH_OF_SLACKNESS
"""

import functools
import json
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import slackness
from numpy.typing import NDArray

BATCH = 2048
ROUNDS = 9
PASSES = 10


def cournot(x: Any, p: Any) -> Any:
    cost, scale, beta = p
    total = x.sum()
    price = (5000 / total) ** (1 / 1.2)
    return cost + (scale * np.maximum(x, 0)) ** (1 / beta) - price + x * price / (1.2 * total)


def python_seconds(call: Callable[[], slackness.Result]) -> float:
    start = time.perf_counter()
    result = call()
    elapsed = time.perf_counter() - start
    if not result:
        raise RuntimeError(repr(result))
    return elapsed


def compare(
    name: str, call: Callable[[], slackness.Result], arrays: dict[str, NDArray[Any]], *flags: str
) -> None:
    """Python's time is the whole call, with any tracing. That of C++ is Solver::solve alone."""
    python = native = float("inf")
    with tempfile.TemporaryDirectory() as folder:
        for key, array in arrays.items():
            np.save(Path(folder) / key, array)
        command = [
            sys.argv[1],
            "solve",
            folder,
            "--json",
            "--threads=1",
            "--engine=cpu",
            f"--repeat={PASSES}",
            *flags,
        ]
        for _ in range(ROUNDS):
            native = min(native, json.loads(subprocess.check_output(command))["solve_seconds"])
            python = min(python, *(python_seconds(call) for _ in range(PASSES)))
    times = f"{1e6 * native / BATCH:.2f} | {1e6 * python / BATCH:.2f}"
    print(f"| {name} | {times} | {python / native:.2f} |")


def main() -> None:
    rng = np.random.default_rng(0)
    options: slackness.Options = {"threads": 1, "engine": "cpu"}
    print("| Problems | C++ µs | Python µs | Ratio |\n|---|--:|--:|--:|")

    a = rng.normal(size=(BATCH, 16, 16))
    M, q = a @ a.transpose(0, 2, 1) / 16 + 0.1 * np.eye(16), rng.normal(size=(BATCH, 16))
    compare("spd-16", lambda: slackness.solve_lcp(M, q, **options), {"M": M, "q": q})

    params = np.empty((BATCH, 3, 10))
    params[:, 0] = np.array([5, 3, 8, 5, 1, 3, 7, 4, 6, 3]) * rng.uniform(0.5, 1.5, (BATCH, 10))
    params[:, 1] = 10
    params[:, 2] = [1.2, 1, 0.9, 0.6, 1.5, 1, 0.7, 1.1, 0.95, 0.75]
    x0 = np.ones(10)
    solver = slackness.Solver(**options)
    once = functools.partial(slackness.solve, **options)
    for name, solve in (("traced in each call", once), ("traced once by a Solver", solver.solve)):
        compare(
            f"cournot-10, {name}",
            functools.partial(solve, cournot, x0, params, params_ndim=2),
            {"params": params, "x0": x0},
            "--model=cournot",
        )

    one = M[0, :2, :2].copy(), q[0, :2].copy()
    for name, call in (("solve_lcp", slackness.solve_lcp), ("Solver.solve_lcp", solver.solve_lcp)):
        best = min(timeit.repeat(functools.partial(call, *one), number=1000, repeat=20))
        print(f"| one call of {name}, n = 2 | | {1e3 * best:.1f} | |")


if __name__ == "__main__":
    main()
