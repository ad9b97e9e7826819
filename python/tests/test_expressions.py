"""Ordinary NumPy and SciPy code has the same values and slopes on symbols as on numbers."""

# The expressions use these names.
# ruff: noqa: E402, F401
import math
import threading
from math import exp

import numpy as np
import pytest
import slackness
from numpy import asarray

scipy = pytest.importorskip("scipy")
from scipy import interpolate, linalg, sparse, special, stats
from scipy.sparse.linalg import spsolve
from scipy.special import logsumexp

C = np.array([0.7, 1.3, 2.1])
A = np.array([[4.0, 1, 0], [1, 3, -1], [0, -1, 5]])
S = sparse.csr_matrix(A + np.eye(3, k=2))
KNOTS, VALUES = np.array([0.2, 0.35, 0.5, 0.6, 0.8]), np.array([1.0, 3, 2, 2.5, 6])
NAMES = globals()


def filled(x):
    f, m = np.zeros(3), np.eye(3)
    for i in range(3):
        f[i] = x[i] ** 2
        m[i, i - 1] = x[i]
    f += np.ones(3) * np.linalg.eigvalsh(np.eye(3) + A)
    return np.linalg.solve(m, f) + np.full(3, x[0]) + C[np.ones(3) > np.arange(3)]


EXPRESSIONS = """
filled(x)
np.asarray(x, dtype=float) ** 2 + asarray(x, np.float64) + np.ascontiguousarray(x, float)
np.array(x, dtype=float) * np.array([x[0], 1, x[2]], float) + np.asarray_chkfinite(x)
np.maximum(np.array([x[0], x[1], x[2]]), 0.5) + np.where(np.asarray(x) > 0.5, 1, 2)
np.float64(x[0]) * float(x[1]) + np.float64(x) + np.arange(3, dtype=float) + np.ones(3, np.float64)
np.asarray(x > 0.5, dtype=float) + np.fromiter((v * v for v in x), float) + np.array(x.tolist())
x[0].item() + x[1].sum() + x[2].real + np.real(x) + np.atleast_1d(x[0]) + x.conj() + np.copy(x)
math.exp(x[0]) + exp(x[1]) + math.log(x[2], 3) + math.hypot(*x) + math.erf(x[0]) + math.fsum(x)
max(x[0], 0.5) + min(x) + max(v * v for v in x) + max(1, 2) + math.sqrt(x[1]) + math.gamma(x[2])
np.sort(x) + np.median(x) + np.ptp(x) + np.percentile(x, 30) + np.quantile(x, [0.1, 0.5, 0.7])
np.sort(np.outer(x, C), axis=0)[1] + np.median(np.outer(x, C), axis=1, keepdims=True)[:, 0]
np.nanmax(x) + np.nanmin(x) + np.nansum(x) + np.nanmean(x) + np.count_nonzero(x > 0.5)
np.std(x) + np.var(x, ddof=1) + x.std() + np.average(x, weights=C) + np.average(C, weights=x)
np.sinc(x) + np.deg2rad(x) + np.degrees(x) + np.copysign(C, x - 0.5) + np.logaddexp2(x, 1)
np.isclose(x, 0.5, atol=0.1) * 1.0 + np.isinf(x) + np.signbit(x - 0.5)
np.piecewise(x, [x < 0.4, x > 0.7], [np.sin, 2, lambda v: v * v])
np.gradient(x) + np.gradient(x, C, edge_order=2) + np.bincount([0, 2, 2], weights=x)
np.convolve(x, C, "same") + np.cross(x, C) + np.kron(x, x)[::4] + np.pad(x, 1)[:3] + np.flip(x)
np.polynomial.Polynomial(C)(x) + np.polynomial.chebyshev.chebval(x, C) + np.poly1d(C)(x)
np.linspace(x[0], x[1], 3) + np.tile(x, 2)[1:4] + np.take(x, [2, 0, 1]) + np.vdot(x, x)
np.vectorize(lambda v: v * v)(x) + np.apply_along_axis(np.sum, 0, np.outer(x, x))
np.interp(x, KNOTS, VALUES) + np.interp(x[0], [0, 1, 5], [0, 2, 3])
np.interp(x, KNOTS, VALUES, left=-1, right=9) + np.interp(1, C, x) + np.interp(C, np.cumsum(x), x)
interpolate.interp1d(KNOTS, VALUES, fill_value="extrapolate")(x)
interpolate.interp1d(KNOTS, VALUES, "cubic", bounds_error=False, fill_value=(0, 7))(x)
interpolate.CubicSpline(KNOTS, VALUES)(x) + interpolate.CubicSpline(KNOTS, VALUES)(x[0], 1)
interpolate.CubicSpline(KNOTS, np.outer(VALUES, C))(x[1])
interpolate.PchipInterpolator(KNOTS, VALUES)(x) + interpolate.make_interp_spline(KNOTS, VALUES)(x)
interpolate.UnivariateSpline(KNOTS, VALUES, s=0, ext="const")(x)
interpolate.splev(x, interpolate.splrep(KNOTS, VALUES, k=2))
interpolate.RegularGridInterpolator((C - 0.7, [0, 0.4, 1]), A)(x[:2])
np.linalg.solve(np.eye(3) + np.diag(x), C) + np.linalg.solve(np.outer(x, C) + np.roll(A, 1, 0), x)
np.linalg.solve([[x[0], x[1]], [x[2], -1]], [1, 2])[0] + np.linalg.solve(A * x, A)[0]
np.linalg.inv(A + np.diag(x)) @ C + np.linalg.det(np.outer(x, x) + np.diag(x - 0.5))
np.linalg.slogdet(A - 9 * np.diag(x > 0.5) + x)[1] + np.linalg.det(np.outer(x, [0, 0, 1]))
np.linalg.inv(np.stack([A + x, A - x])).sum(axis=(0, 1)) + np.linalg.matrix_power(A * x, 2)[0]
np.linalg.cholesky(A + np.outer(x, x)) @ C + linalg.cholesky(A + np.diag(x)) @ C
np.linalg.lstsq(A[:, :2], x, rcond=None)[0].sum() + np.linalg.multi_dot([A, A, x])
np.linalg.norm(A * x, 1) + np.linalg.norm(A * x, np.inf) + linalg.norm(x)
linalg.solve(A + x, C) + linalg.solve(A, x) + linalg.solve(A + x, C, assume_a="sym")
linalg.inv(A + x)[0] + linalg.det(A + x) + linalg.solve_triangular(A + x, x, "T", True)
linalg.cho_solve(linalg.cho_factor(A), x) + linalg.cho_solve(linalg.cho_factor(A + np.diag(x)), C)
linalg.lu_solve(linalg.lu_factor(A), x) + linalg.solve_banded((1, 1), A + 2, x) + spsolve(S, x)
S @ x + x @ S + S.dot(x) + S * x + S.T @ np.exp(x) + S[:2].tocoo().dot(x).sum()
sparse.csc_array(S) @ np.outer(x, C) @ C + sparse.diags([1.0, 2], [0, 1], (3, 3)) @ x
special.logsumexp(x) + logsumexp(900 * x, b=C) + special.logsumexp(A * x, axis=1)
special.softmax(x) + special.log_softmax(800 * x) + special.softmax(A * x, axis=0)[1]
special.xlogy(x, C) + special.xlog1py(C, x) + special.xlogy(0, 0 * x) + special.entr(x)
special.rel_entr(x, C) + special.kl_div(C, x) + special.beta(x, C) + special.betaln(x, 2)
special.boxcox(x, 0) + special.boxcox1p(x, x[0]) + special.inv_boxcox(x, 0.5)
special.huber(0.5, x) + special.pseudo_huber(C, x) + special.exp10(x) + special.cosm1(x)
stats.norm.cdf(x) + stats.norm.pdf(x, 1, 2) + stats.norm(1, 2).sf(x) + stats.norm.ppf(x)
stats.norm.logpdf(1, x, x[0]) + stats.logistic.cdf(x) + stats.expon.cdf(x - 0.5)
stats.lognorm.cdf(x, 0.5) + stats.lognorm.pdf(x - 0.5, 0.5)
"""


def function_of(text):
    return eval(f"lambda x: {text}", NAMES)


def traced(formula, points):
    """The values, and the slopes along (1, 2, ...)."""
    problem = dict(F=lambda y, p: y - formula(p), params=points, lower=-np.inf)
    result = slackness.solve(x0=np.zeros(points.shape[1]), **problem, relative_tolerance=1e-14)
    assert result
    direction = np.arange(1.0, points.shape[1] + 1)
    return result.x, slackness.jvp(
        result.x, {"params": direction}, **problem, relative_tolerance=1e-14
    )[0]


@pytest.mark.parametrize("text", EXPRESSIONS.strip().splitlines())
def test_an_expression(rng, text):
    formula, points, step = (
        function_of(text),
        rng.uniform(0.1, 0.9, (12, 3)),
        np.array([1, 2, 3]) * 1e-7,
    )
    values, slopes = traced(formula, points)
    exact = [formula(p) + np.zeros(3) for p in points]
    np.testing.assert_allclose(values, exact, rtol=1e-11, atol=1e-11)
    differences = [(formula(p + step) - formula(p - step)) / 2e-7 + np.zeros(3) for p in points]
    np.testing.assert_allclose(slopes, differences, rtol=1e-5, atol=1e-5)


LINE = np.concatenate([np.linspace(-9.03, 9.03, 300), [0, 1e-9, -1e-4, 0.25, 20.5, -25.5]])
SHARES = np.concatenate([np.linspace(0.001, 0.999, 101), [1e-200, 1e-12, 1 - 1e-9]])


@pytest.mark.parametrize(
    "name, points",
    [(name, LINE) for name in "erf erfc erfcx ndtr log_ndtr expit log_expit exprel".split()]
    + [(name, LINE[abs(np.sin(np.pi * LINE)) > 0.1]) for name in "gamma gammaln rgamma psi".split()]
    + [(name, SHARES) for name in "ndtri erfinv erfcinv logit loggamma".split()],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_special_function_is_good_to_rounding(name, points):
    function = getattr(special, name)
    exact = function(points)
    # Where it decays, its tail counts too.
    scale = (
        abs(exact)
        if name in ("erf", "erfc", "ndtr", "expit", "gamma")
        else np.maximum(abs(exact), 1)
    )
    data = np.stack([points, exact, np.maximum(scale, 1e-300)], axis=-1)
    residual = slackness.check(
        np.zeros(1), F=lambda _, p: (function(p[0]) - p[1]) / p[2], params=data, lower=-np.inf
    ).residual
    assert residual.max() < 2e-13


@pytest.mark.parametrize(
    "text",
    [
        "np.asarray(x, dtype=float) ** 2",
        "np.interp(x, [0, 1, 5], [0, 2, 3])",
        "np.linalg.solve(np.eye(3) + np.diag(x), C)",
        "special.logsumexp(x) + special.softmax(x)",
        "special.erf(x) + special.ndtr(x) + special.expit(x)",
        "S @ x",
    ],
)
def test_it_is_solved_for(text):
    F = function_of(f"x - C + 0.1 * ({text})")
    result = slackness.solve(F, np.ones(3))
    assert result and abs(np.minimum(result.x, F(result.x))).max() <= 1e-8


def test_a_sparse_product_keeps_a_model_sparse():
    n = 6000  # more than a dense Jacobian may have
    M = sparse.diags([-1.0, 3, -1], [-1, 0, 1], (n, n))
    q = np.sin(np.arange(n))
    result = slackness.solve(lambda x: M @ x + q, np.zeros(n))
    assert result and abs(np.minimum(result.x, M @ result.x + q)).max() <= 1e-8


def test_a_refusal_names_the_line_and_the_way_round():
    def helper(x):
        return special.j0(x)

    with pytest.raises(slackness.TracingError) as refusal:
        slackness.solve(lambda x: helper(np.asarray(x, float)), np.ones(2))
    line = helper.__code__.co_firstlineno + 1
    assert f'{__file__}", line {line}\n    return special.j0(x)' in str(refusal.value)
    assert "np.interp" in str(refusal.value) and "vectorized=True" in str(refusal.value)


def test_the_libraries_stay_as_they_are_for_everyone_else():
    seen = []

    def look():
        return np, np.asarray, np.zeros, math.exp, exp, special.softmax, type(S).__matmul__

    def elsewhere():
        seen.append((np.zeros(2).dtype, np.asarray([1], float).dtype, float("2"), max(1, 2)))

    def F(x):
        thread = threading.Thread(target=elsewhere)
        thread.start()
        thread.join()
        return filled(x) if x[0] > 0 else x

    before = look()
    with pytest.raises(slackness.TracingError):
        slackness.solve(F, np.ones(3))
    assert look() == before and not NAMES.keys() & {"float", "max", "min"}
    assert set(seen) == {(np.dtype("f8"), np.dtype("f8"), 2.0, 2)}
