"""NumPy's functions that would look at the values of symbols, written so that they need not."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .symbols import (
    REPLACEMENTS,
    Traced,
    array_of,
    as_numbers,
    constants,
    has_symbols,
    holds_conditions,
    is_number_type,
    plain,
    refuse,
    replaces,
    traced,
    where,
)

_DIFF = np.diff.__wrapped__  # type: ignore[attr-defined]


@replaces("numpy.select")
def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = where(condition, choice, default)
    return default


@replaces("numpy.nan_to_num")
def _nan_to_num(
    x: Any, copy: bool = True, nan: Any = 0.0, posinf: Any = None, neginf: Any = None
) -> Any:
    largest = np.finfo(float).max
    result = where(x == np.inf, largest if posinf is None else posinf, where(x != x, nan, x))
    result = where(x == -np.inf, -largest if neginf is None else neginf, result)
    if not copy and isinstance(x, Traced):
        x[...] = result
    return result


def _filled_like(fill: Any) -> Callable[..., Any]:
    def filled(a: Any, dtype: Any = None, *_: Any, shape: Any = None, **__: Any) -> Any:
        return _full_like(a, fill, dtype, shape=shape)

    return filled


@replaces("numpy.full_like")
def _full_like(
    a: Any, fill_value: Any, dtype: Any = None, *_: Any, shape: Any = None, **__: Any
) -> Any:
    numbers = is_number_type(dtype) or not (
        holds_conditions(a) if dtype is None else dtype is not object and np.dtype(dtype) == bool
    )
    array = np.empty(np.shape(plain(a)) if shape is None else shape, dtype=object)
    array[...] = as_numbers(fill_value) if numbers else plain(fill_value != 0)
    return traced(array)


@replaces("numpy.diff")
def _diff(a: Any, *arguments: Any, **options: Any) -> Any:
    if holds_conditions(a):
        refuse("np.diff of conditions cannot be traced. Multiply them by 1.0 first.")
    return _DIFF(array_of(a), *arguments, **options)


for _name, _fill in (("empty", 0.0), ("zeros", 0.0), ("ones", 1.0)):
    REPLACEMENTS[f"numpy.{_name}_like"] = _filled_like(_fill)


@replaces("numpy.array")
def _array(object: Any, dtype: Any = None, *, copy: Any = True, ndmin: int = 0, **_: Any) -> Any:
    array = np.array(plain(object), dtype="O", ndmin=ndmin)
    if dtype is not None and np.dtype(dtype) == bool:
        return traced(array) != 0
    converts = is_number_type(dtype) and holds_conditions(array)
    if isinstance(object, Traced) and not copy and not converts and object.ndim >= ndmin:
        return object
    return traced(as_numbers(array) if converts else array)


@replaces(
    *(
        f"numpy.as{kind}"
        for kind in ("array", "anyarray", "contiguousarray", "fortranarray", "array_chkfinite")
    )
)
def _asarray(a: Any, dtype: Any = None, *_: Any, copy: Any = False, **__: Any) -> Any:
    return _array(a, dtype, copy=copy)


@replaces("numpy.sort")
def _sort(a: Any, axis: int | None = -1, *_: Any, **__: Any) -> Any:
    """Odd-even transposition, whose comparisons are the same for all values."""
    rows = np.moveaxis(array_of(a), axis, 0) if axis is not None else array_of(a).ravel()
    for turn in range(len(rows)):
        low, high = rows[turn % 2 : -1 : 2], rows[turn % 2 + 1 :: 2]
        low[...], high[...] = np.minimum(low, high), np.maximum(low, high)
    return np.moveaxis(rows, 0, axis or 0)


@replaces("numpy.quantile")
def _quantile(a: Any, q: Any, axis: int | None = None, *, keepdims: bool = False) -> Any:
    rows = np.moveaxis(_sort(a, axis), axis or 0, 0)
    places = np.asarray(q) * (len(rows) - 1)
    shares = np.maximum(1 - abs(places[..., None] - np.arange(len(rows))), 0)
    result = np.tensordot(shares, rows, 1)
    kept = range(np.ndim(a)) if axis is None else [axis % np.ndim(a)]
    return np.expand_dims(result, [places.ndim + k for k in kept]) if keepdims else result


REPLACEMENTS["numpy.median"] = lambda a, *rest, **options: _quantile(a, 0.5, *rest, **options)
REPLACEMENTS["numpy.percentile"] = lambda a, q, *rest, **options: _quantile(
    a, np.divide(q, 100), *rest, **options
)
REPLACEMENTS["numpy.ptp"] = lambda a, axis=None, **options: (
    np.max(array_of(a), axis, **options) - np.min(array_of(a), axis, **options)
)
REPLACEMENTS["numpy.nanmax"] = lambda a, axis=None, **options: np.fmax.reduce(
    array_of(a), axis, **options
)
REPLACEMENTS["numpy.nanmin"] = lambda a, axis=None, **options: np.fmin.reduce(
    array_of(a), axis, **options
)
REPLACEMENTS["numpy.nansum"] = lambda a, *rest, **options: np.sum(
    where(np.isnan(array_of(a)), 0, array_of(a)), *rest, **options
)
REPLACEMENTS["numpy.nanmean"] = lambda a, *rest, **options: (
    np.nansum(a, *rest, **options) / np.sum(~np.isnan(array_of(a)), *rest, **options)
)
REPLACEMENTS["numpy.count_nonzero"] = lambda a, *rest, **options: np.sum(
    array_of(a) != 0, *rest, **options
)
REPLACEMENTS["numpy.sinc"] = lambda x: where(x == 0, 1.0, np.sin(np.pi * x) / (np.pi * x))


@replaces("numpy.isclose")
def _isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    a, b = array_of(a), array_of(b)
    return (a == b) | ((abs(a - b) <= atol + rtol * abs(b)) & np.isfinite(b))


@replaces("numpy.piecewise")
def _piecewise(x: Any, condlist: Any, funclist: Any, *arguments: Any, **options: Any) -> Any:
    conditions = [condlist] if np.ndim(condlist[0]) < np.ndim(x) else list(condlist)
    pieces = [one(x, *arguments, **options) if callable(one) else one for one in funclist]
    result = pieces.pop() if len(pieces) > len(conditions) else 0.0
    for condition, piece in zip(conditions, pieces, strict=True):
        result = where(condition, piece, result)
    return result


@replaces("numpy.bincount")
def _bincount(x: Any, weights: Any = None, minlength: int = 0) -> Any:
    if has_symbols(x):
        refuse("np.bincount needs bins that do not depend on x or p. Write a sum of np.where.")
    sums = array_of(np.zeros(max(minlength, np.max(x) + 1)))
    np.add.at(sums, constants(x), weights)
    return sums


@replaces("numpy.gradient")
def _gradient(f: Any, *spacing: Any, **options: Any) -> Any:
    if np.ndim(f) != 1 or has_symbols(spacing):
        refuse("np.gradient can be traced for one axis with a constant spacing. Write np.diff.")
    identity: Any = np.eye(len(f))
    options["axis"] = 0
    weights: Any = np.gradient(identity, *spacing, **options)
    return np.stack([row[row != 0] @ array_of(f)[row != 0] for row in weights])


@replaces("numpy.average")
def _average(a: Any, axis: Any = None, weights: Any = None, *, keepdims: bool = False) -> Any:
    a = array_of(a)
    weights = array_of(np.ones(np.shape(a)) if weights is None else weights)
    if np.ndim(weights) == 1 < np.ndim(a):
        weights = np.moveaxis(np.broadcast_to(weights, np.moveaxis(a, axis, -1).shape), -1, axis)
    return np.sum(a * weights, axis, keepdims=keepdims) / np.sum(weights, axis, keepdims=keepdims)


@replaces("numpy.var")
def _variance(a: Any, axis: Any = None, *, ddof: Any = 0, keepdims: bool = False) -> Any:
    a = array_of(a)
    mean = _average(a, axis, keepdims=True)
    return np.sum((a - mean) ** 2, axis, keepdims=keepdims) / (a.size / mean.size - ddof)


REPLACEMENTS["numpy.std"] = lambda *arguments, **options: np.sqrt(_variance(*arguments, **options))


@replaces("numpy.linspace")
def _linspace(start: Any, stop: Any, num: int = 50, endpoint: bool = True) -> Any:
    shares = np.linspace(0, 1, num, endpoint)
    return array_of(start) + np.multiply.outer(shares, array_of(stop) - array_of(start))


@replaces("numpy.vectorize.__call__")
def _vectorized(function: Any, *arguments: Any) -> Any:
    if function.signature or function.excluded:
        refuse("np.vectorize can be traced only entry by entry. Write a loop.")
    return traced(np.frompyfunc(function.pyfunc, len(arguments), 1)(*plain(arguments)))
