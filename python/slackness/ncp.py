"""NCP functions and merit functions of pairs (a, b) = (x_i, F_i), with their gradients.

Each is 0 exactly when a >= 0, b >= 0 and ab = 0, and is written so that it does not cancel.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core


class Evaluation(NamedTuple):
    """At a kink, the derivatives are an element of the generalized gradient."""

    value: NDArray[np.float64]
    by_a: NDArray[np.float64]
    by_b: NDArray[np.float64]


def _require(holds: bool, condition: str) -> None:
    if not holds:
        raise ValueError(f"this function needs {condition}")


def _apply(name: str, a: Any, b: Any, *constants: float) -> Evaluation:
    table = np.empty((5, *np.broadcast_shapes(np.shape(a), np.shape(b))))
    table[0], table[1] = a, b
    getattr(_core, name)(table.reshape(5, table[0].size), *constants)
    return Evaluation(*table[2:])


def minimum(a: Any, b: Any) -> Evaluation:
    """min(a, b)."""
    return _apply("minimum", a, b)


def fischer_burmeister(a: Any, b: Any) -> Evaluation:
    """a + b - sqrt(a^2 + b^2)."""
    return _apply("fischer_burmeister", a, b)


def penalized_fischer_burmeister(a: Any, b: Any, weight: float = 0.8) -> Evaluation:
    """Chen, Chen and Kanzow: weight FB(a, b) + (1 - weight) max(a, 0) max(b, 0)."""
    _require(0 < weight <= 1, "0 < weight <= 1")
    return _apply("penalized_fischer_burmeister", a, b, weight)


def p_norm_fischer_burmeister(a: Any, b: Any, p: float = 2) -> Evaluation:
    """a + b - (|a|^p + |b|^p)^(1/p)."""
    _require(p > 1, "p > 1")
    return _apply("p_norm_fischer_burmeister", a, b, p)


def mangasarian(a: Any, b: Any) -> Evaluation:
    """a|a| + b|b| - (a - b)^2."""
    return _apply("mangasarian", a, b)


def smoothed_minimum(a: Any, b: Any, mu: float = 0) -> Evaluation:
    """Ma, Nie and Liang: min(a, b), rounded off where |a - b| < mu, which moves its zeros."""
    _require(mu >= 0, "mu >= 0")
    return _apply("smoothed_minimum", a, b, mu)


def peng(a: Any, b: Any, alpha: float = 1, beta: float = 1) -> Evaluation:
    """(sqrt(a^2 + alpha b^2) - a)(sqrt(beta a^2 + b^2) - b)."""
    _require(alpha > 0 and beta > 0, "alpha > 0 and beta > 0")
    return _apply("peng", a, b, alpha, beta)


def penalized_p_norm(a: Any, b: Any, p: float = 2, alpha: float = 0.01) -> Evaluation:
    """Chen, Gao and Pan: (alpha max(ab, 0)^2 + phi_p(a, b)^2) / 2."""
    _require(p > 1 and alpha >= 0, "p > 1 and alpha >= 0")
    return _apply("penalized_p_norm", a, b, p, alpha)


def regularized_gap(a: Any, b: Any, delta: float = 1) -> Evaluation:
    """Fukushima: r (b - delta r / 2) with r = min(a, b / delta), a merit function where a >= 0."""
    _require(delta > 0, "delta > 0")
    return _apply("regularized_gap", a, b, delta)


def implicit_lagrangian(a: Any, b: Any, alpha: float = 2) -> Evaluation:
    """Mangasarian and Solodov's merit function."""
    _require(alpha > 1, "alpha > 1")
    return _apply("implicit_lagrangian", a, b, alpha)
