"""Tables and splines on symbols. Each point records a choice among all the pieces."""

from typing import Any

import numpy as np

from .symbols import REPLACEMENTS, array_of, refuse, replaces, where


def _piecewise_polynomial(x: Any, breaks: Any, coefficients: Any) -> Any:
    """The sum of c[k, j] (x - breaks[j])^(degree - k) for the piece j of x. The outer pieces go on.

    Further axes of c become the last axes of the result.
    """
    x = np.reshape(x, np.shape(x) + (1,) * (np.ndim(coefficients) - 2))
    start, chosen = breaks[0], list(coefficients[:, 0])
    for j in range(1, len(breaks) - 1):
        is_past = x >= breaks[j]
        start = where(is_past, breaks[j], start)
        chosen = [
            where(is_past, new, old) for new, old in zip(coefficients[:, j], chosen, strict=True)
        ]
    result = chosen[0] + 0 * x
    for coefficient in chosen[1:]:
        result = result * (x - start) + coefficient
    return result


def _linear(x: Any, xp: Any, fp: Any) -> Any:
    widths = np.reshape(xp[1:] - xp[:-1], (-1,) + (1,) * (fp.ndim - 1))
    return _piecewise_polynomial(x, xp, np.stack([(fp[1:] - fp[:-1]) / widths, fp[:-1]]))


def _outside(x: Any, first: Any, last: Any, inside: Any, below: Any, above: Any) -> Any:
    x = np.reshape(x, np.shape(x) + (1,) * (np.ndim(inside) - np.ndim(x)))
    return where(x < first, below, where(x > last, above, inside))


@replaces("numpy.interp")
def _interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    if period is not None:
        refuse("np.interp cannot be traced with a period. Repeat the table over the range of x.")
    x, xp, fp = array_of(x), array_of(xp), array_of(fp)
    inside = where(x == xp[-1], fp[-1], _linear(x, xp, fp)) if len(xp) > 1 else fp[0]
    ends = (fp[0] if left is None else left, fp[-1] if right is None else right)
    # At the first point the slope is the first piece's. At the last it is 0, as beyond it.
    return _outside(x, xp[0], xp[-1], inside, *ends)


@replaces("scipy.interpolate.PPoly.__call__")
def _ppoly(spline: Any, x: Any, nu: int = 0, extrapolate: Any = None) -> Any:
    extrapolate = spline.extrapolate if extrapolate is None else extrapolate
    if extrapolate == "periodic" or spline.axis != 0 or spline.x[0] > spline.x[-1]:
        refuse("A spline can be traced along axis 0, with rising knots, and if it is not periodic.")
    x, pieces = array_of(x), spline.derivative(nu)
    wide = np.flatnonzero(np.diff(pieces.x))  # a B-spline repeats its knots
    breaks = np.append(pieces.x[wide], pieces.x[-1])
    values = _piecewise_polynomial(x, breaks, pieces.c[:, wide])
    return values if extrapolate else _outside(x, breaks[0], breaks[-1], values, np.nan, np.nan)


@replaces("scipy.interpolate.BSpline.__call__")
def _bspline(spline: Any, x: Any, nu: int = 0, extrapolate: Any = None) -> Any:
    from scipy.interpolate import PPoly

    breaks = np.unique(spline.t[spline.k : len(spline.t) - spline.k])
    orders = range(spline.k, -1, -1)
    taylor = [
        np.moveaxis(spline(breaks[:-1], k), spline.axis, 0) / np.prod(range(1, k + 1))
        for k in orders
    ]
    pieces = PPoly.construct_fast(np.array(taylor), breaks, spline.extrapolate, spline.axis)
    return _ppoly(pieces, x, nu, extrapolate)


@replaces("scipy.interpolate.splev")
def _splev(x: Any, tck: Any, der: int = 0, ext: int = 0) -> Any:
    from scipy.interpolate import BSpline

    spline, x = tck if isinstance(tck, BSpline) else BSpline(*tck), array_of(x)
    first, last = spline.t[spline.k], spline.t[-spline.k - 1]
    values = _bspline(spline, np.clip(x, first, last) if ext == 3 else x, der)
    fill = 0.0 if ext == 1 else np.nan  # where SciPy raises an error, F is undefined
    return _outside(x, first, last, values, fill, fill) if ext in (1, 2) else values


@replaces("scipy.interpolate.UnivariateSpline.__call__")
def _univariate_spline(spline: Any, x: Any, nu: int = 0, ext: int | None = None) -> Any:
    knots, coefficients = spline.get_knots(), spline.get_coeffs()
    degree = len(coefficients) - len(knots) + 1
    tck = np.pad(knots, degree, "edge"), coefficients, degree
    return _splev(x, tck, nu, spline.ext if ext is None else ext)


@replaces("scipy.interpolate.interp1d.__call__")
def _interp1d(table: Any, x: Any) -> Any:
    x, fill = array_of(x), table.fill_value
    if table._kind not in ("linear", "spline") or table.axis not in (0, -table.y.ndim):
        refuse("interp1d can be traced along axis 0, if it is linear, quadratic or cubic.")
    values = (
        _linear(x, table.x, table.y)
        if table._kind == "linear"
        else np.reshape(_bspline(table._spline, x), np.shape(x) + table.y.shape[1:])
    )
    if isinstance(fill, str):  # extrapolate
        return values
    ends = (np.nan,) * 2 if table.bounds_error else fill if type(fill) is tuple else (fill, fill)
    return _outside(x, table.x[0], table.x[-1], values, *ends)


@replaces("scipy.interpolate.RegularGridInterpolator.__call__")
def _regular_grid(table: Any, xi: Any, method: str | None = None) -> Any:
    if (method or table.method) != "linear" or np.ndim(table.values) != len(table.grid):
        refuse("RegularGridInterpolator can be traced if it is linear, with one value at a point.")
    xi = (
        np.stack(np.broadcast_arrays(*xi), axis=-1)
        if type(xi) is tuple
        else np.atleast_2d(array_of(xi))
    )
    fill = np.nan if table.bounds_error else table.fill_value

    def at(point: Any) -> Any:
        values = table.values
        for x, axis in zip(point, table.grid, strict=True):
            values = _linear(x, axis, values)
            values = values if fill is None else _outside(x, axis[0], axis[-1], values, fill, fill)
        return values

    return array_of([at(point) for point in xi.reshape(-1, len(table.grid))]).reshape(xi.shape[:-1])


def _of_constant_table(name: str) -> None:
    def replacement(*_: Any, **__: Any) -> Any:
        refuse(f"{name} can be traced only with a table that is constant. Write np.interp.")

    REPLACEMENTS[f"scipy.interpolate.{name}.__init__"] = replacement


for _name in ("CubicSpline", "PchipInterpolator", "interp1d"):
    _of_constant_table(_name)
