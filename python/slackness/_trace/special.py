"""Special functions in the operations of a tape, so that every engine runs and differentiates them.

Each is good to about 1e-14, relative to its value or to 1.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from .symbols import FORMULAS, REPLACEMENTS, array_of, has_symbols, refuse, replaces, where

_ROOT_OF_2 = math.sqrt(2)
_LOG_ROOT_OF_2_PI = math.log(2 * math.pi) / 2
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6)  # B_2, B_4, ...
_SHIFT = 10  # from here on, the asymptotic series have converged with those


def _polynomial(x: Any, coefficients: list[float]) -> Any:
    """The lowest power comes first."""
    return functools.reduce(lambda total, c: total * x + c, reversed(coefficients))


@functools.cache
def _erfcx_series() -> list[float]:
    """Chebyshev's, for (3 + z) erfcx(z) in t = (3 - z) / (3 + z), which lies in [-1, 1]."""

    def erfcx(z: float) -> float:
        if z < 2:
            return math.erfc(z) * math.exp(z * z)
        fraction = z  # Laplace's: z + (1/2) / (z + (2/2) / (z + ...))
        for k in range(200, 0, -1):
            fraction = z + k / 2 / fraction
        return 1 / (math.sqrt(math.pi) * fraction)

    t = chebyshev.chebpts1(100)
    values = [(3 + z) * erfcx(z) for z in 3 * (1 - t) / (1 + t)]
    return [float(c) for c in chebyshev.chebfit(t, values, 24)]


def _erfcx_of_positive(z: Any) -> Any:
    share, series = 1 / (3 + z), _erfcx_series()
    twice_t, nearer, further = 12 * share - 2, 0.0, 0.0
    for c in reversed(series[1:]):  # Clenshaw's recurrence
        nearer, further = twice_t * nearer - further + c, nearer
    return share * (twice_t / 2 * nearer - further + series[0])


def _erfc(x: Any) -> Any:
    tail = np.exp(-x * x) * _erfcx_of_positive(abs(x))
    return where(x < 0, 2 - tail, tail)


def _erf(x: Any) -> Any:
    """Near 0, where 1 - erfc cancels, Taylor's series."""
    terms = [
        2 / math.sqrt(math.pi) * (-1) ** k / (math.factorial(k) * (2 * k + 1)) for k in range(9)
    ]
    return where(abs(x) < 0.25, x * _polynomial(x * x, terms), 1 - _erfc(x))


def _log_ndtr(x: Any) -> Any:
    scaled = _erfcx_of_positive(abs(x) / _ROOT_OF_2) / 2
    return where(x < 0, np.log(scaled) - x * x / 2, np.log1p(-scaled * np.exp(-x * x / 2)))


def _ndtri(p: Any) -> Any:
    """Newton's steps on log Q(z) = log min(p, 1 - p), from Abramowitz and Stegun's 26.2.23."""
    logarithm = np.log(where(p < 0.5, p, 1 - p))
    t = np.sqrt(-2 * logarithm)
    z = t - _polynomial(t, [2.515517, 0.802853, 0.010328]) / _polynomial(
        t, [1, 1.432788, 0.189269, 0.001308]
    )
    for _ in range(3):  # the start is within 4.5e-4, and each step doubles the digits
        scaled = _erfcx_of_positive(z / _ROOT_OF_2) / 2
        z = z + (np.log(scaled) - z * z / 2 - logarithm) * scaled * math.sqrt(2 * math.pi)
    return where(p < 0.5, -1, 1) * where(logarithm == -np.inf, np.inf, z)


def _log_gamma_of_positive(x: Any) -> Any:
    """Stirling's series at y = x + _SHIFT, less the logarithm of x (x + 1) ... (y - 1)."""
    y = x + _SHIFT
    series = _polynomial(
        1 / (y * y), [b / (2 * k * (2 * k - 1)) for k, b in enumerate(_BERNOULLI, 1)]
    )
    rising = math.prod((x + k) / y for k in range(_SHIFT))
    return (x - 0.5) * np.log(y) - y + _LOG_ROOT_OF_2_PI + series / y - np.log(rising)


def _gammaln(x: Any) -> Any:
    """Below 0, Euler's reflection: gamma(x) gamma(-x) = -pi / (x sin(pi x))."""
    of_size = _log_gamma_of_positive(abs(x))
    return where(x < 0, np.log(abs(np.pi / (x * np.sin(np.pi * x)))) - of_size, of_size)


def _gamma(x: Any) -> Any:
    return where(x < 0, np.sign(np.sin(np.pi * x)), 1) * np.exp(_gammaln(x))


def _digamma(x: Any) -> Any:
    """The derivatives of those two formulas."""
    size = abs(x)
    y = size + _SHIFT
    series = _polynomial(1 / (y * y), [0.0] + [b / (2 * k) for k, b in enumerate(_BERNOULLI, 1)])
    of_size = np.log(y) - 0.5 / y - series - sum(1 / (size + k) for k in range(_SHIFT))
    return where(x < 0, of_size - 1 / x - np.pi / np.tan(np.pi * x), of_size)


def _expit(x: Any) -> Any:
    small = np.exp(-abs(x))
    return where(x < 0, small, 1) / (1 + small)


def _exprel(x: Any) -> Any:
    return where(abs(x) < 1e-5, 1 + x / 2 + x * x / 6, np.expm1(x) / x)


def _times(x: Any, logarithm: Any) -> Any:
    return where((x == 0) & np.isinf(logarithm), 0.0, x * logarithm)


def _relative_entropy(x: Any, y: Any) -> Any:
    return where((x > 0) & (y > 0), x * np.log(x / y), where((x == 0) & (y >= 0), 0.0, np.inf))


def _box_cox(logarithm: Any, power: Any) -> Any:
    return where(power == 0, logarithm, np.expm1(power * logarithm) / power)


FORMULAS.update(
    beta=lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    betaln=lambda a, b: _gammaln(a) + _gammaln(b) - _gammaln(a + b),
    boxcox=lambda x, power: _box_cox(np.log(x), power),
    boxcox1p=lambda x, power: _box_cox(np.log1p(x), power),
    copysign=lambda x, y: where((y < 0) | (1 / y < 0), -abs(x), abs(x)),
    cosm1=lambda x: -2 * np.sin(x / 2) ** 2,
    deg2rad=lambda x: x * (np.pi / 180),
    degrees=lambda x: x * (180 / np.pi),
    entr=lambda x: where(x < 0, -np.inf, -_times(x, np.log(x))),
    erf=_erf,
    erfc=_erfc,
    erfcinv=lambda y: -_ndtri(y / 2) / _ROOT_OF_2,
    erfcx=lambda x: where(x < 0, 2 * np.exp(x * x) - _erfcx_of_positive(-x), _erfcx_of_positive(x)),
    erfinv=lambda y: where(y < 0, 1, -1) * _ndtri((1 - abs(y)) / 2) / _ROOT_OF_2,
    exp10=lambda x: 10.0**x,
    expit=_expit,
    exprel=_exprel,
    gamma=_gamma,
    gammaln=_gammaln,
    huber=lambda d, r: where(d < 0, np.inf, where(abs(r) <= d, r * r / 2, d * (abs(r) - d / 2))),
    imag=np.zeros_like,
    inv_boxcox=lambda y, power: np.exp(where(power == 0, y, np.log1p(power * y) / power)),
    isinf=lambda x: abs(x) == np.inf,
    kl_div=lambda x, y: _relative_entropy(x, y) - x + y,
    log_expit=lambda x: -np.logaddexp(0, -x),
    log_ndtr=_log_ndtr,
    logaddexp2=lambda a, b: np.logaddexp(a * math.log(2), b * math.log(2)) / math.log(2),
    loggamma=lambda x: where(x < 0, np.nan, _gammaln(x)),
    logit=lambda p: np.log(p / (1 - p)),
    ndtr=lambda x: _erfc(-x / _ROOT_OF_2) / 2,
    ndtri=_ndtri,
    pseudo_huber=lambda d, r: where(d < 0, np.inf, d * r * r / (np.hypot(d, r) + d)),
    psi=_digamma,
    rad2deg=lambda x: x * (180 / np.pi),
    radians=lambda x: x * (np.pi / 180),
    real=np.positive,
    rel_entr=_relative_entropy,
    rgamma=lambda x: 1 / _gamma(x),
    signbit=lambda x: (x < 0) | (1 / x < 0),
    xlog1py=lambda x, y: _times(x, np.log1p(y)),
    xlogy=lambda x, y: _times(x, np.log(y)),
)


@replaces("scipy.special.logsumexp")
def _logsumexp(a: Any, axis: Any = None, b: Any = None, keepdims: bool = False) -> Any:
    a, b = np.broadcast_arrays(np.atleast_1d(array_of(a)), array_of(1.0 if b is None else b))
    largest = np.max(a, axis=axis, keepdims=True)
    largest = where(np.isfinite(largest), largest, 0.0)
    result = largest + np.log(np.sum(b * np.exp(a - largest), axis=axis, keepdims=True))
    return result if keepdims else np.squeeze(result, axis=axis)


@replaces("scipy.special.log_softmax")
def _log_softmax(x: Any, axis: Any = None) -> Any:
    shifted = array_of(x) - np.max(array_of(x), axis=axis, keepdims=True)
    return shifted - np.log(np.sum(np.exp(shifted), axis=axis, keepdims=True))


REPLACEMENTS["scipy.special.softmax"] = lambda x, axis=None: np.exp(_log_softmax(x, axis))
REPLACEMENTS["scipy.special.softplus"] = lambda x: np.logaddexp(0, array_of(x))


def _log_lognormal(x: Any, s: Any) -> Any:
    return where(x == 0, -np.inf, -((np.log(x) / s) ** 2) / 2 - np.log(s * x) - _LOG_ROOT_OF_2_PI)


# Where SciPy's own formula picks entries.
_DENSITIES: dict[tuple[str, str], Callable[..., Any]] = {
    ("lognorm", "logpdf"): _log_lognormal,
    ("lognorm", "pdf"): lambda x, s: np.exp(_log_lognormal(x, s)),
}


def _of_distribution(name: str, below: float, above: float) -> Callable[..., Any]:
    """SciPy's distributions have their formulas in _pdf and the like, for loc = 0 and scale = 1."""

    def method(distribution: Any, x: Any, *arguments: Any, **options: Any) -> Any:
        shapes, loc, scale = distribution._parse_args(*arguments, **options)
        if has_symbols(shapes):
            refuse("Only the loc and the scale of a distribution can depend on x or p.")
        formula = _DENSITIES.get((distribution.name, name), getattr(distribution, f"_{name}"))
        if name in ("ppf", "isf"):
            return loc + scale * formula(array_of(x), *shapes)
        z, (first, last) = (array_of(x) - loc) / scale, distribution.support(*shapes)
        value = formula(z, *shapes)
        value = (
            value / scale if name == "pdf" else value - np.log(scale) if name == "logpdf" else value
        )
        return where(scale > 0, where(z < first, below, where(z > last, above, value)), np.nan)

    return method


for _name, _ends in dict(
    pdf=(0, 0),
    logpdf=(-np.inf, -np.inf),
    cdf=(0, 1),
    logcdf=(-np.inf, 0),
    sf=(1, 0),
    logsf=(0, -np.inf),
    ppf=(0, 0),
    isf=(0, 0),
).items():
    REPLACEMENTS[f"scipy.stats.rv_continuous.{_name}"] = _of_distribution(_name, *_ends)

_UFUNCS_IN_MATH = dict(
    acos="arccos",
    acosh="arccosh",
    asin="arcsin",
    asinh="arcsinh",
    atan="arctan",
    atan2="arctan2",
    atanh="arctanh",
    pow="power",
) | {
    name: name
    for name in (
        "cbrt copysign cos cosh degrees exp exp2 expm1 fabs isfinite isinf isnan log10 "
        "log1p log2 radians sin sinh sqrt tan tanh"
    ).split()
}
REPLACEMENTS.update({f"math.{name}": getattr(np, ufunc) for name, ufunc in _UFUNCS_IN_MATH.items()})
REPLACEMENTS.update(
    {
        "math.erf": _erf,
        "math.erfc": _erfc,
        "math.gamma": _gamma,
        "math.lgamma": _gammaln,
        "math.fsum": sum,
        "math.hypot": lambda *sides: np.linalg.norm(array_of(sides)),
        "math.log": lambda x, base=math.e: np.log(x) / np.log(base),
    }
)
