"""Convex quadratic programs, as the LCP of their optimality conditions.

With the multipliers z >= 0 of Gx <= h, and y of Ax = b, the unknowns are (x, z, y) and

    F = (Px + q + G'z + A'y,  h - Gx,  b - Ax).

The assembly is written once for NumPy, PyTorch and JAX, so that the last two differentiate it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _active_set
from ._arrays import LARGEST_DENSE, as_array, batch_shape
from ._result import Result, Status

Data = dict[str, Any]

_AXES = dict(P=2, q=1, G=2, h=1, A=2, b=1, lower=1, upper=1)  # of one problem
_OUTCOMES = ("status", "residual", "iterations", "evaluations")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class QpResult(Result):
    """At a solution, Px + q + G'z + A'y + z_box = 0.

    z_box is negative at a lower bound, and positive at an upper one.
    """

    objective: Any
    z: Any
    y: Any
    z_box: Any


class Library(NamedTuple):
    """An array library, with our functions for it."""

    xp: Any
    convert: Callable[[Data], Data]  # to its arrays, of one real type
    solve_lcp: Callable[..., Any]
    result: Callable[..., Any] = QpResult
    options: Mapping[str, Any] | None = None  # if nothing needs the conditions for derivatives


def to_numpy(data: Data) -> Data:
    arrays: Data = {name: as_array(name, value) for name, value in data.items()}
    if not all(isinstance(array, np.ndarray) for array in arrays.values()):
        raise ValueError("a QP needs its arrays in host memory; or use slackness.torch")
    is_single = all(array.dtype == np.float32 for array in arrays.values() if array.shape)
    return {
        name: one.astype("f4" if is_single else "f8", copy=False) for name, one in arrays.items()
    }


def _imported(library: Library, data: Data, required: tuple[str, str]) -> Data:
    if any(data[name] is None for name in required):
        raise TypeError("{} and {} must be given".format(*required))
    free = {"lower": -np.inf, "upper": np.inf}
    return library.convert(free | {name: one for name, one in data.items() if one is not None})


def _require_shape(name: str, array: Any, *ending: int | str) -> None:
    shape = tuple(array.shape)
    fits = (isinstance(k, str) or k == j for k, j in zip(ending[::-1], shape[::-1], strict=False))
    if len(shape) < len(ending) or not all(fits):
        wanted = ", ".join(map(str, ending))
        raise ValueError(f"{name} has the shape {shape}, but it must be (..., {wanted})")


def _completed(xp: Any, data: Data) -> Data:
    """With every array in its whole shape. Constraints that are left out have no rows."""
    _require_shape("q", data["q"], "n")
    n, zero = data["q"].shape[-1], xp.zeros_like(data["lower"]).sum()
    _require_shape("P", data["P"], n, n)
    lengths = {"lower": n, "upper": n}
    for matrix, vector in (("G", "h"), ("A", "b")):
        if (matrix in data) != (vector in data):
            raise ValueError(f"give both {matrix} and {vector}, or neither")
        rows = data[matrix] if matrix in data else xp.broadcast_to(zero, (0, n))
        data = {vector: zero} | data | {matrix: rows[None] if rows.ndim == 1 else rows}
        _require_shape(matrix, data[matrix], "rows", n)
        lengths[vector] = data[matrix].shape[-2]
    for name, length in lengths.items():
        if data[name].shape[-1:] not in ((), (1,)):
            _require_shape(name, data[name], length)
        data[name] = xp.broadcast_to(data[name], (*data[name].shape[:-1], length))
    if n == 0 or n + lengths["h"] + lengths["b"] > LARGEST_DENSE:
        raise ValueError(
            f"a QP has 1 to {LARGEST_DENSE} variables and constraints, apart from bounds"
        )
    batch_shape({name: tuple(data[name].shape[:-axes]) for name, axes in _AXES.items()})
    return data


def _joined(xp: Any, parts: list[Any], axis: int, kept: int) -> Any:
    """The axes before the last `kept` are broadcast."""
    batch = np.broadcast_shapes(*(tuple(part.shape[:-kept]) for part in parts))
    whole = [xp.broadcast_to(part, batch + tuple(part.shape[-kept:])) for part in parts]
    return xp.concatenate(whole, axis=axis)


def _times(matrix: Any, vector: Any) -> Any:
    return (matrix @ vector[..., None])[..., 0]


def _solve_conditions(library: Library, data: Data) -> Data:
    xp = library.xp
    P, q, G, h, A, b, lower, upper = (data[name] for name in _AXES)
    n, m, p, zero = q.shape[-1], h.shape[-1], b.shape[-1], xp.zeros_like(lower).sum()
    P, C = (P + xp.swapaxes(P, -1, -2)) / 2, _joined(xp, [G, A], -2, 2)
    transposed, corner = xp.swapaxes(C, -1, -2), xp.broadcast_to(zero, (m + p, m + p))
    columns = [_joined(xp, [P, -C], -2, 2), _joined(xp, [transposed, corner], -2, 2)]
    is_idle = h == np.inf  # its multiplier stays 0
    infinity = xp.full_like(zero, np.inf)
    free = xp.broadcast_to(infinity, (p,))
    lcp = library.solve_lcp(
        M=_joined(xp, columns, -1, 2),
        q=_joined(xp, [q, xp.where(is_idle, zero, h), b], -1, 1),
        lower=_joined(xp, [lower, xp.broadcast_to(zero, (m,)), -free], -1, 1),
        upper=_joined(xp, [upper, xp.where(is_idle, zero, infinity), free], -1, 1),
        qp=(n, m),
    )
    x, multipliers = lcp.x[..., :n], lcp.x[..., n:]
    slope = _times(P, x) + q
    gradient = slope + _times(transposed, multipliers)
    # The side that the residual takes, since x may be within the tolerance of its bound.
    is_held = (x - lower < gradient) | (x - upper > gradient)
    outcomes = {
        name: getattr(lcp, name)
        for name in ("solved", *_OUTCOMES, "engine", "history")
        if hasattr(lcp, name)
    }
    return outcomes | dict(
        x=x,
        objective=(x * (slope + q)).sum(-1) / 2,
        z=multipliers[..., :m],
        y=multipliers[..., m:],
        z_box=xp.where(is_held, -gradient, zero),
    )


def _solve_directly(library: Library, data: Data, options: Mapping[str, Any]) -> Data:
    """Assembles the conditions only for what the active-set method leaves open."""
    n, m = data["q"].shape[-1], data["h"].shape[-1]
    found = _active_set.solve(data, 10 * float(np.finfo(float).eps), options)
    unknowns, outcomes = found.pop("unknowns"), found.pop("outcomes")
    found |= dict(x=unknowns[..., :n], z=unknowns[..., n : n + m], y=unknowns[..., n + m :])
    found |= {name: outcomes[name] for name in _OUTCOMES}
    if (is_open := outcomes["status"] == Status.NOT_RUN).any():

        def open_part(array: Any, axes: int) -> Any:
            is_shared = array.ndim == axes
            return (
                array
                if is_shared
                else np.broadcast_to(array, is_open.shape + array.shape[-axes:])[is_open]
            )

        rest = _solve_conditions(
            library, {name: open_part(data[name], k) for name, k in _AXES.items()}
        )
        for name, array in found.items():
            array[is_open] = rest[name]
    return found | dict(solved=np.asarray(outcomes["status"] == Status.SOLVED), engine="cpu")


def _solve(library: Library, data: Data) -> Data:
    data, options = _completed(library.xp, data), library.options
    with np.errstate(all="ignore"):  # bad numbers have their status
        if (
            options is not None
            and data["q"].dtype == np.float64
            and _active_set.is_allowed(options)
        ):
            return _solve_directly(library, data, options)
        return _solve_conditions(library, data)


def solve(library: Library, data: Data) -> Any:
    return library.result(**_solve(library, _imported(library, data, ("P", "q"))))


def solve_least_squares(library: Library, data: Data) -> Any:
    data = _imported(library, data, ("A", "b"))
    A, b = data.pop("A"), data.pop("b")
    _require_shape("A", A, "m", "n")
    _require_shape("b", b, A.shape[-2])
    transposed = library.xp.swapaxes(A, -1, -2)
    with np.errstate(all="ignore"):
        found = _solve(library, data | {"P": transposed @ A, "q": -_times(transposed, b)})
        return library.result(
            **found | {"objective": ((_times(A, found["x"]) - b) ** 2).sum(-1) / 2}
        )
