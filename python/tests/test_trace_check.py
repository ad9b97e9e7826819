"""A trace is the user's function, or else an error."""

import math

import numpy as np
import pytest
import slackness
from slackness import _trace

A = np.array([[2.0, 0.5, 0], [0.1, 3, 1], [0, -1, 4]])


def guarded(x, p):
    try:
        return x - math.exp(p[0])
    except Exception:
        return x - 1e6


def by_type(x, p):
    return x - p if x.dtype == object else x * x - p  # they agree at the start


@pytest.mark.parametrize("F", [guarded, by_type, lambda x, p: x - np.random.random()])
@pytest.mark.parametrize("check_trace", [True, False])
def test_a_trace_that_differs_from_f_is_an_error(F, check_trace):
    with pytest.raises(slackness.TracingError, match="not what was traced"):
        slackness.solve(F, [0.0], [[0.7], [1.3]], check_trace=check_trace)


def test_a_solver_follows_an_f_that_changes():
    solver, target = slackness.Solver(), [1.0]

    def F(x):
        return x - target[0]

    for target[0] in (1.0, 2.0):
        assert solver.solve(F, [0.0]).x == pytest.approx(target)


def test_cancellation_is_no_mismatch(rng):
    weights = rng.normal(size=40) * 1e9

    def F(x, p):
        return x - 1 + 1e-6 * (np.sum(weights * p) - weights[::-1] @ p[::-1])

    assert slackness.solve(F, [0.0], rng.random((5, 40)))


def assigned(a, b):
    f = np.zeros_like(a * 1.0)
    f[:] = a
    f[0] += b[1]
    f[1] = b[2]
    f[1] += a[0]
    return f


def masked(a, b):
    mask = np.zeros_like(a > 0)
    mask[:2] = b[:2]
    return mask + (a > 0.5)


# Each makes a vector of three from two others, which may be numbers or conditions.
STEPS = [
    assigned,
    masked,
    lambda a, b: a + b,
    lambda a, b: a * b,
    lambda a, b: a - 0.5 * b,
    lambda a, b: a > 0.45,
    lambda a, b: a * 1.01 < b,
    lambda a, b: (a > 0.3) & ~(b > 0.6),
    lambda a, b: np.where(a > 0.4, a, b),
    lambda a, b: np.where(a, b > 0.2, a > 0.6),
    lambda a, b: np.maximum(a, b),
    lambda a, b: np.add(a, b, dtype=float),
    lambda a, b: abs(a) + abs(b),
    lambda a, b: np.stack([a[0], b[1], a[2] + b[0]]),
    lambda a, b: np.concatenate([a[:1], b[1:]]) + np.roll(a, 1),
    lambda a, b: np.sum([a[0], b[1], a[2]]) * b,
    lambda a, b: sum([a[0], b[1]]) + a,
    lambda a, b: np.sum([a, b], axis=0),
    lambda a, b: np.mean([a[0], b[1]]) + a,
    lambda a, b: np.cumsum(a) + np.cumprod(b) + np.cumprod(a),
    lambda a, b: np.prod(a) + np.prod(b) + a,
    lambda a, b: a.max() + b.min() + a,
    lambda a, b: a @ b + a,
    lambda a, b: A @ a + np.trace(np.outer(a, b)),
    lambda a, b: np.diff(a, prepend=b[0]),
    lambda a, b: np.linalg.norm(a, -np.inf) + np.linalg.norm(b, 3) * a,
    lambda a, b: np.linalg.norm(np.outer(a, b), 1, axis=(0, 1)) + a,
    lambda a, b: np.linalg.norm(np.outer(a, b), np.inf, axis=1),
    lambda a, b: np.var(a) + np.average(b) + a,
    lambda a, b: np.nan_to_num(np.log(a - 0.4), nan=2, neginf=3),
    lambda a, b: np.clip(a, 0.3, 0.8) + b,
    lambda a, b: np.select([a > 0.6, b > 0.3], [a, b], 0.25),
    lambda a, b: np.full_like(a, b[0]) + a,
    lambda a, b: np.ones_like(a) + b,
    lambda a, b: a.astype(float) + b.astype(float),
    lambda a, b: np.tanh(a * 1.0) + np.sign(b - 0.35),
]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_random_expressions_are_traced_right_or_refused(rng):
    traced = 0
    for _ in range(1500):
        steps = [(rng.integers(len(STEPS)), *rng.integers(2 + k, size=2)) for k in range(5)]

        def F(x, p, steps=steps):
            values = [x > 0.5, p]
            for step, first, second in steps:
                values.append(STEPS[step](values[-1 - first // 2], values[second]))
            return values[-1] * 1.0

        points = rng.random((4, 2, 3))
        try:
            expected = [F(x, p) for x, p in points]
            tape = _trace.trace(F, 3, (3,))
        except TypeError:  # NumPy's refusal, or ours
            continue
        traced += 1
        for (x, p), f in zip(points, expected, strict=True):
            assert tape.compare(x, p, f.astype(float), True) is None, steps
    assert traced > 1000


@pytest.mark.parametrize(
    "F",
    [
        lambda x, cost: cost - 10 * np.exp(-x.sum() / 4) * (1 - x / 4),
        lambda x, cost: x - cost[0],
        lambda x, cost: x - cost + 0.1 * x[::-1],
        lambda x, cost: x - cost + np.maximum(x.max() - 2, 0),  # only near the solutions
    ],
)
def test_a_vectorized_f_must_keep_the_problems_apart(F):
    with pytest.raises(ValueError, match=r"x\[\.\.\., i\]"):
        slackness.solve(F, np.zeros(2), [[1, 1], [1, 3], [1, 9]], vectorized=True)
