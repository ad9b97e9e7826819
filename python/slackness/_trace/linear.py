"""Small dense linear algebra on symbols, and products with SciPy's sparse matrices."""

import importlib
from typing import Any

import numpy as np

from .symbols import (
    REPLACEMENTS,
    Replacement,
    array_of,
    constants,
    has_symbols,
    refuse,
    replaces,
    where,
)

# An elimination records n^3 operations, and its Jacobian that many for each row of F.
_LARGEST = 32


@replaces("numpy.linalg.norm", "scipy.linalg.norm")
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = array_of(x)
    of_matrix = np.ndim(x) > 1 if axis is None else np.size(axis) > 1
    if of_matrix and x.ndim == 2 and ord in (1, np.inf) and axis is None and not keepdims:
        return abs(x).sum(axis=0 if ord == 1 else 1).max()
    if ord not in (None, "fro") and of_matrix:
        refuse("That matrix norm cannot be traced. Write Frobenius's, or ord=1 or np.inf.")
    if ord in (np.inf, -np.inf):
        return (np.max if ord > 0 else np.min)(abs(x) * 1.0, axis=axis, keepdims=keepdims)
    if ord == 0:
        return np.sum(x != 0, axis=axis, keepdims=keepdims)
    power = 2 if ord in (None, "fro") else ord
    return np.sum((x if power == 2 else abs(x)) ** power, axis=axis, keepdims=keepdims) ** (
        1 / power
    )


def _square(a: Any) -> Any:
    a = array_of(a)
    if np.ndim(a) < 2 or a.shape[-1] != a.shape[-2]:
        raise np.linalg.LinAlgError("Last 2 dimensions of the array must be square")
    if a.shape[-1] > _LARGEST:
        refuse(
            f"A matrix that depends on x or p can be factorized up to {_LARGEST} rows. Make the "
            "solution y of Ay = b further unknowns without bounds, with the rows Ay - b of F."
        )
    return a


def _eliminate(rows: Any) -> Any:
    """Makes (..., n, n + k) upper triangular in place, and returns the sign of its row swaps.

    It is partial pivoting: a row changes places with the pivot's wherever its entry is larger.
    """
    sign: Any = np.ones(rows.shape[:-2] + (1,))
    for k in range(rows.shape[-2]):
        below = [i for i in range(k + 1, rows.shape[-2]) if not _is_zero(rows[..., i, k : k + 1])]
        pivot = rows[..., k, k:]
        for i in below:
            other = rows[..., i, k:]
            swap = abs(other[..., :1]) > abs(pivot[..., :1])
            pivot[...], other[...] = where(swap, other, pivot), where(swap, pivot, other)
            sign = where(swap, -sign, sign)
        for i in below:  # a column of zeros has nothing to eliminate
            factor = where(pivot[..., :1] == 0, 0.0, rows[..., i, k : k + 1] / pivot[..., :1])
            rows[..., i, k + 1 :] -= factor * pivot[..., 1:]
    return sign[..., 0]


def _is_zero(entries: Any) -> bool:
    return not has_symbols(entries) and not constants(entries).any()


@replaces("numpy.linalg.solve")
def _solve(a: Any, b: Any) -> Any:
    if not has_symbols(a):
        return np.linalg.inv(constants(a)) @ array_of(b)
    a, b = _square(a), array_of(b)
    if b.ndim == 1:
        return _solve(a, b[:, None])[..., 0]
    n, batch = a.shape[-1], np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
    rows = np.concatenate([np.broadcast_to(m, batch + m.shape[-2:]) for m in (a, b)], axis=-1)
    _eliminate(rows)
    y = rows[..., n:]
    for k in reversed(range(n)):
        y[..., k, :] /= rows[..., k, k : k + 1]
        y[..., :k, :] -= rows[..., :k, k : k + 1] * y[..., k : k + 1, :]
    return y


@replaces("scipy.linalg.solve")
def _scipy_solve(
    a: Any,
    b: Any,
    lower: bool = False,
    *,
    assume_a: str | None = None,
    transposed: bool = False,
    **_: Any,
) -> Any:
    a = array_of(a)
    if assume_a in ("sym", "symmetric", "her", "hermitian", "pos", "positive definite"):
        a = where(np.tri(len(a), dtype=bool) == lower, a, a.T)  # SciPy reads one triangle
    return _solve(a.T if transposed else a, b)


@replaces("scipy.linalg.solve_triangular")
def _solve_triangular(
    a: Any, b: Any, trans: Any = 0, lower: bool = False, unit_diagonal: bool = False, **_: Any
) -> Any:
    a = (np.tril if lower else np.triu)(array_of(a))
    a = where(np.eye(len(a), dtype=bool), 1.0, a) if unit_diagonal else a
    return _solve(a if trans in (0, "N") else a.T, b)


@replaces("numpy.linalg.inv", "scipy.linalg.inv")
def _inverse(a: Any, **_: Any) -> Any:
    return _solve(a, np.eye(np.shape(a)[-1]))


@replaces("numpy.linalg.det", "scipy.linalg.det")
def _determinant(a: Any, **_: Any) -> Any:
    rows = _square(a)
    return _eliminate(rows) * np.prod(np.diagonal(rows, axis1=-2, axis2=-1), axis=-1)


@replaces("numpy.linalg.slogdet")
def _signed_log_determinant(a: Any) -> Any:
    determinant = _determinant(a)
    return type(np.linalg.slogdet([[1.0]]))(np.sign(determinant), np.log(abs(determinant)))


@replaces("numpy.linalg.cholesky")
def _cholesky(a: Any, upper: bool = False) -> Any:
    rest = np.swapaxes(_square(a), -1, -2) if upper else _square(a)
    for k in range(rest.shape[-1]):
        rest[..., k, k + 1 :] = 0.0
        rest[..., k:, k] /= np.sqrt(rest[..., k, k : k + 1])
        column = rest[..., k + 1 :, k]
        rest[..., k + 1 :, k + 1 :] -= column[..., :, None] * column[..., None, :]
    return np.swapaxes(rest, -1, -2) if upper else rest


REPLACEMENTS["scipy.linalg.cholesky"] = lambda a, lower=False, **_: _cholesky(a, not lower)
REPLACEMENTS["scipy.linalg.cho_factor"] = lambda a, lower=False, **_: (
    _cholesky(a, not lower),
    lower,
)


@replaces("scipy.linalg.cho_solve")
def _cho_solve(c_and_lower: Any, b: Any, **_: Any) -> Any:
    c, lower = c_and_lower
    return _solve_triangular(c, _solve_triangular(c, b, int(not lower), lower), int(lower), lower)


@replaces("numpy.linalg.lstsq", "scipy.linalg.lstsq")
def _least_squares(a: Any, b: Any, rcond: Any = None, **_: Any) -> Any:
    if has_symbols(a):
        refuse(
            "lstsq can be traced with a constant matrix. Write np.linalg.solve(A.T @ A, A.T @ b)."
        )
    a, b = constants(a), array_of(b)
    inverse, _sums, rank, singular_values = np.linalg.lstsq(a, np.eye(len(a)), rcond)
    y = inverse @ b
    return y, np.atleast_1d(((a @ y - b) ** 2).sum(axis=0)), rank, singular_values


def _with_constant_factors(name: str, place: int) -> Replacement:
    """For a solver that is linear in its argument at `place`, so that its matrix can be found."""
    module, function = name.rsplit(".", 1)

    def replacement(*arguments: Any, **options: Any) -> Any:
        before, b, after = arguments[:place], array_of(arguments[place]), arguments[place + 1 :]
        if has_symbols(before):
            refuse(f"{function} can be traced with a constant matrix. Write np.linalg.solve.")
        solve = getattr(importlib.import_module(module), function)
        return solve(*constants(before), np.eye(len(b)), *after, **options) @ b

    return replacement


for _name, _place in (
    ("linalg.lu_solve", 1),
    ("linalg.solve_banded", 2),
    ("linalg.solveh_banded", 1),
    ("sparse.linalg.spsolve", 1),
):
    REPLACEMENTS[f"scipy.{_name}"] = _with_constant_factors(f"scipy.{_name}", _place)


@replaces("scipy.sparse.csr_array.__matmul__")
def _sparse_product(matrix: Any, other: Any) -> Any:
    """It records the nonzeros alone, so that the Jacobian is sparse too."""
    entries, other = matrix.tocoo(), array_of(other)
    if np.shape(other)[:1] != entries.shape[1:]:
        raise ValueError(f"the shapes {entries.shape} and {np.shape(other)} have no product")
    product = array_of(np.zeros(entries.shape[:1] + other.shape[1:]))
    values = entries.data.astype(float).reshape(-1, *[1] * (other.ndim - 1))
    np.add.at(product, entries.row, values * other[entries.col])
    return product


@replaces("scipy.sparse.csr_array.__rmatmul__")
def _reflected_sparse_product(matrix: Any, other: Any) -> Any:
    return _sparse_product(matrix.T, array_of(other).T).T


REPLACEMENTS["scipy.sparse.csr_matrix.__mul__"] = _sparse_product
REPLACEMENTS["scipy.sparse.csr_matrix.__rmul__"] = _reflected_sparse_product


@replaces("scipy.sparse.diags", "scipy.sparse.diags_array")
def _sparse_of_symbols(*_: Any, **__: Any) -> Any:
    refuse(
        "A sparse matrix cannot hold values that depend on x or p. For diags(d) @ v, write d * v."
    )
