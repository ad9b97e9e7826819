"""Times solve_qp and solve_least_squares beside other libraries, on one thread, and compares x."""

import argparse
import time
from collections.abc import Callable
from typing import Any

import daqp
import numpy as np
import osqp
import piqp
import scipy.optimize
import scipy.sparse
import slackness

Problem = dict[str, Any]


def strictly_convex(random: np.random.Generator, count: int, n: int, m: int, p: int) -> Problem:
    """x = 0 is feasible."""
    root = random.normal(size=(count, n, n))
    return dict(
        P=root @ root.swapaxes(1, 2) / n + 0.1 * np.eye(n),
        q=random.normal(size=(count, n)),
        G=random.normal(size=(count, m, n)),
        h=random.uniform(0.1, 1, (count, m)),
        A=random.normal(size=(count, p, n)),
        b=np.zeros((count, p)),
        lower=np.full((count, n), -1.0),
        upper=np.full((count, n), 1.0),
    )


def by_daqp(P: Any, q: Any, G: Any, h: Any, A: Any, b: Any, lower: Any, upper: Any) -> Any:
    """Returns the call, so that putting the data in its form is not timed."""
    rows, above = np.vstack([G, A]), np.concatenate([upper, h, b])
    below = np.concatenate([lower, np.full(len(h), -1e30), b])
    sense = np.array([0] * (len(q) + len(h)) + [5] * len(b), np.intc)  # 5 is an equality
    return lambda: daqp.solve(P, q, rows, above, below, sense, primal_tol=1e-8)[0]


def by_piqp(P: Any, q: Any, G: Any, h: Any, A: Any, b: Any, lower: Any, upper: Any) -> Any:
    P, A, G = map(np.asfortranarray, (P, A, G))

    def solve() -> Any:
        solver = piqp.DenseSolver()
        solver.setup(P, q, A, b, G, None, h, lower, upper)
        solver.solve()
        return solver.result.x

    return solve


def by_osqp(P: Any, q: Any, G: Any, h: Any, A: Any, b: Any, lower: Any, upper: Any) -> Any:
    P, rows = map(scipy.sparse.csc_matrix, (np.triu(P), np.vstack([np.eye(len(q)), G, A])))
    below = np.concatenate([lower, np.full(len(h), -np.inf), b])
    above = np.concatenate([upper, h, b])

    def solve() -> Any:
        solver = osqp.OSQP(algebra="builtin")
        solver.setup(P, q, rows, below, above, verbose=False, eps_abs=1e-8, eps_rel=0)
        return solver.solve(raise_error=False).x

    return solve


def by_bvls(A: Any, b: Any, lower: Any, upper: Any) -> Any:
    return lambda: scipy.optimize.lsq_linear(A, b, (lower, upper), "bvls").x


def by_nnls(A: Any, b: Any, lower: Any, upper: Any) -> Any:
    return lambda: scipy.optimize.nnls(A, b)[0]


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The best of three, in µs."""
    best = np.inf
    for _ in range(3):
        start = time.perf_counter()
        result = call()
        best = min(best, time.perf_counter() - start)
    return 1e6 * best, result


def report(name: str, solve: Any, problem: Problem, peers: dict[str, Any]) -> None:
    ours, result = timed(lambda: solve(**problem, threads=1))
    count, times, apart = len(result.x), {}, {}
    for peer, prepare in peers.items():
        calls = [prepare(**{key: a[k] for key, a in problem.items()}) for k in range(count)]
        times[peer], x = timed(lambda calls=calls: [call() for call in calls])  # type: ignore[misc]
        apart[peer] = abs(np.array(x) - result.x).max()
    best = min(times, key=times.__getitem__)
    others = ", ".join(f"{peer} {total / count:.3g}" for peer, total in times.items())
    print(
        f"| {name} | {100 * result.solved.mean():.1f} | {ours / count:.3g} | {others} "
        f"| **{times[best] / ours:.1f}** | {apart[best]:.0e} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batch", type=int, default=256)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    random, count = np.random.default_rng(arguments.seed), arguments.batch
    print("| Problem | % solved | Our µs | The peers' µs | Ratio to the fastest | x apart |")
    print("|---|--:|--:|---|--:|--:|")
    peers: dict[str, Any] = {"DAQP": by_daqp, "PIQP": by_piqp, "OSQP": by_osqp}
    for n, m, p in ((8, 0, 0), (32, 0, 0), (4, 4, 1), (10, 10, 2), (20, 40, 4), (50, 50, 10)):
        problem = strictly_convex(random, count, n, m, p)
        report(f"QP, n = {n}, {m} + {p} rows", slackness.solve_qp, problem, peers)
    for m, n, lowest, highest, peers in (
        (20, 8, 0, np.inf, {"SciPy nnls": by_nnls}),
        (100, 30, 0, np.inf, {"SciPy nnls": by_nnls}),
        (100, 30, -0.1, 0.1, {"SciPy bvls": by_bvls}),
    ):
        problem = dict(A=random.normal(size=(count, m, n)), b=random.normal(size=(count, m)))
        problem |= dict(lower=np.full((count, n), lowest), upper=np.full((count, n), highest))
        name = f"least squares, {m} × {n}, {lowest} to {highest}"
        report(name, slackness.solve_least_squares, problem, peers)


if __name__ == "__main__":
    main()
