import numpy as np
import pytest
import slackness
from slackness import _core

A = np.array([[2.0, 0.5, 0], [0.1, 3, 1], [0, -1, 4]])


def cournot(x, p):
    cost, scale, beta = p
    total = x.sum()
    price = (5000 / total) ** (1 / 1.2)
    return cost + (scale * np.maximum(x, 0)) ** (1 / beta) - price + x * price / (1.2 * total)


def firms(rng, count, n):
    return rng.uniform([[1], [5], [0.7]], [[8], [10], [1.3]], size=(count, 3, n))


def filled(p):
    f = np.zeros_like(p)
    f[0] = p[1] * p[2]
    f[1:] += np.exp(p[:2])
    f[f > 1.5] = 7
    np.add.at(f, [0, 0], p[:2])
    return f


def counted_in_place(p):
    f = np.zeros_like(p)
    f[0] = p[0] > 0.3
    f[0] += p[1] > 0.3
    return f


FORMULAS = [
    filled,
    counted_in_place,
    lambda p: p + np.sum([p[0] > 0.3, p[1] > 0.3, p[2] > 0.3]) + np.mean([p[0] > 0.3, p[1] > 0.3]),
    lambda p: p + np.linalg.norm(p, -np.inf) + np.linalg.norm(np.maximum(p - 0.5, 0), 0),
    lambda p: np.nan_to_num(1 / np.maximum(p - 0.5, 0), posinf=5) + np.nan_to_num(np.sqrt(p - 0.5)),
    lambda p: (
        A @ p
        + p @ A
        + np.dot(A, p)
        + A.dot(p)
        + np.einsum("ij,j", A, p)
        + np.outer(p, p).sum(axis=0)
    ),
    lambda p: np.array([p[0] * p[1], np.sin(p[2]), 3]) + np.exp(np.array([p[0], p[1], p[2]])),
    lambda p: [np.maximum(p[0], 0.5), np.where(p[1] > 0.5, p[0], 2), abs(1 - 2 ** p[2])],
    lambda p: (
        np.concatenate([p[1:], [p[0]]]) * np.roll(p, 1)
        + np.stack([p[2], p[0], p[1]])
        + np.r_[p[:2], 1]
    ),
    lambda p: (
        np.where((p > 0.3) & ~(p > 0.6) | (p == 0), p, -p)
        + np.select([p < 0.3, p < 0.6], [p, 2 * p], 9)
    ),
    lambda p: (
        np.clip(p, 0.3, 0.6)
        + p.clip(max=0.5)
        + p.max()
        - np.min(p)
        + p.mean()
        + np.mean(p)
        + np.prod(p)
    ),
    lambda p: (
        np.cumsum(p)
        + np.diff(p, prepend=0)
        + np.linalg.norm(p)
        + np.linalg.norm(p, 1)
        + np.linalg.solve(A, p)
    ),
    lambda p: (
        ((p > 0.2) + (p > 0.4)) * 1.0
        + (p > 0.3).sum()
        + (p > 0.5).any() * 2.0
        + np.all(p > 0.2)
        + (p > 0.5).astype(float)
    ),
    lambda p: (
        np.polyval([1, 2, 3], p)
        + np.float64(2) * p[0]
        + A[0] * p[1]
        + np.diag(p) @ p
        + np.asarray(p) ** 2
        + sum(p)
    ),
]


def traced_values(formula, points):
    result = slackness.solve(lambda x, p: x - formula(p), np.zeros(3), points, lower=-np.inf)
    assert result
    return result.x


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_trace_computes_what_numpy_does(rng, formula):
    points = rng.uniform(0.1, 0.9, (20, 3))
    np.testing.assert_allclose(
        traced_values(formula, points), [formula(p) for p in points], rtol=1e-12, atol=1e-12
    )


@pytest.mark.parametrize("function", _core.functions(), ids=lambda function: function.name)
def test_every_named_function_is_numpys(rng, function):
    def formula(p):
        return getattr(np, function.name)(*(np.roll(p, k) for k in range(function.operands))) * 1.0

    points = np.concatenate(
        [rng.uniform(-2, 2, (200, 3)), rng.uniform(0, 2, (200, 3)), [[0, 0.5, 0.5]]]
    )
    with np.errstate(all="ignore"):
        points = points[[np.isfinite(formula(p)).all() for p in points]]
    assert len(points) > 10
    np.testing.assert_allclose(
        traced_values(formula, points), [formula(p) for p in points], rtol=1e-12, atol=1e-12
    )


def test_a_hot_loop_can_leave_f_alone(rng):
    calls = []

    def counted(x, p):
        calls.append(x)
        return cournot(x, p)

    solver, params = slackness.Solver(check_trace=False), firms(rng, 100, 5)
    for _ in range(5):
        result = solver.solve(counted, np.ones(5), params, params_ndim=2)
    assert result and len(calls) <= 6 and result.iterations.mean() < 15
    assert (
        max(abs(np.minimum(x, cournot(x, p))).max() for x, p in zip(result.x, params, strict=True))
        <= 1e-8
    )
    with pytest.raises(ValueError, match="kept from an earlier call"):
        slackness.solve(lambda x: x + calls[0], np.ones(5))


def test_params_may_be_missing_or_one_number():
    assert slackness.solve(lambda x: x**2 - 4, [1.0]).x == pytest.approx([2])
    assert slackness.solve(lambda x, p: x - 4, 0, upper=[1, 9]).x == pytest.approx([1, 4])
    assert slackness.solve(lambda x, p: x**2 - p, [1], [4, 9], params_ndim=0).x[
        :, 0
    ] == pytest.approx([2, 3])


OUTSIDE = np.zeros(2)


def into_outside(x):
    OUTSIDE[0] = x[0]
    return OUTSIDE


def added_to_outside(x):
    return np.add(OUTSIDE, x, out=OUTSIDE)


@pytest.mark.parametrize(
    "F, advice",
    [
        (lambda x: x if x[0] > 0 else -x, r"np.where\(condition"),
        (lambda x: sorted(x), "np.sort"),
        (lambda x: x[int(x[0])] * x, "for an index"),
        (lambda x: x[x > 0], "picks entries"),
        (lambda x: np.floor(x), "floor cannot be traced"),
        (lambda x: x[0] % 2 + x, "remainder cannot be traced"),
        (lambda x: np.linalg.eigvalsh(np.diag(x)), "vectorized=True"),
        (into_outside, r"np.zeros_like\(x\)"),
        (added_to_outside, r"np.zeros_like\(x\)"),
    ],
)
def test_untraceable_code_is_told_what_to_write(F, advice):
    with pytest.raises(slackness.TracingError, match=advice):
        slackness.solve(F, np.ones(2))


def test_a_vectorized_f_sees_the_whole_batch(rng):
    targets = rng.uniform(0.5, 3, (50, 100, 2))

    def F(x, p):
        return np.interp(x, [0, 1, 5], [0, 2, 4]) + p * x**3 - targets

    result = slackness.solve(F, np.zeros((50, 100, 2)), [1, 2], vectorized=True)
    assert result and abs(F(result.x, np.array([1, 2]))).max() <= 1e-8


def test_an_exception_in_a_vectorized_f_reaches_the_caller():
    def F(x):
        if x.max() > 0:
            raise KeyError("mine")
        return x - 1

    with pytest.raises(KeyError, match="mine"):
        slackness.solve(F, np.zeros((3, 2)), vectorized=True)
    with pytest.raises(ValueError, match="F returned"):
        slackness.solve(np.sum, np.zeros((3, 2)), vectorized=True)


@pytest.mark.parametrize("engine", ["gpu", "gpu-fused"])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_trace_runs_on_the_gpu(gpu, rng, engine, dtype):
    arguments = cournot, np.ones(3, dtype), firms(rng, 3, 3).astype(dtype)
    result = slackness.solve(*arguments, params_ndim=2, engine=engine)
    assert result and result.engine == engine
    np.testing.assert_allclose(result.x, slackness.solve(*arguments, params_ndim=2).x, atol=1e-4)
