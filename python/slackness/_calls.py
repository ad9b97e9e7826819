"""The solving functions, which each make a Solver for a single call."""

import copy
import threading
from typing import Any, Unpack

from ._qp import QpResult
from ._result import Result
from ._solver import Law, Options, Solver
from ._trace import Function

_last = threading.local()


def _solve_affine(arguments: dict[str, Any], options: Options) -> Result:
    """Keeps a small solver for the thread's next call, which is likely to be alike."""
    kept: tuple[Options, Solver] | None = _last.__dict__.pop("kept", None)
    if kept is None or kept[0] != options:
        kept = copy.deepcopy(options), Solver._temporary(options)
    result = kept[1]._solve_affine(arguments)
    if kept[1]._size <= 128 and result.engine in ("cpu", "reference"):
        _last.kept = kept
    return result


def solve_lcp(
    M: Any,
    q: Any,
    *,
    x0: Any = None,
    lower: Any = None,
    upper: Any = None,
    sizes: Any = None,
    out: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Solves with F = Mx + q, where M is (..., n, n) and q is (..., n).

    M may also be one of SciPy's sparse matrices, which all problems share. The start x0 and the
    bounds are (..., n) or one number. With `sizes`, each problem uses its first so many rows and
    columns. `out` receives x, and may be x0. If every array is float32 so is the arithmetic, and
    the tolerance defaults to 1e-4 rather than 1e-8.
    """
    return _solve_affine(
        dict(M=M, q=q, x0=x0, lower=lower, upper=upper, sizes=sizes, out=out), options
    )


def solve_friction(
    M: Any,
    q: Any,
    mu: Any,
    *,
    x0: Any = None,
    lower: Any = None,
    upper: Any = None,
    sizes: Any = None,
    contacts: Any = None,
    out: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Solves Coulomb friction with the velocities Mx + q. mu is (..., contacts) or one number.

    x begins with a force (normal, tangent, tangent) for each contact, and the bounds hold for any
    rows after those. `contacts` gives each problem's number of them, where that is not all that fit
    in its size and in mu. The rest is as in solve_lcp.
    """
    return _solve_affine(
        dict(
            M=M,
            q=q,
            mu=mu,
            x0=x0,
            lower=lower,
            upper=upper,
            sizes=sizes,
            contacts=contacts,
            out=out,
        ),
        options,
    )


def solve_contacts(
    q: Any,
    *,
    M: Any = None,
    H: Any = None,
    J: Any = None,
    mu: Any = None,
    kinds: Any = None,
    compliance: Any = None,
    law: Law = "coulomb",
    x0: Any = None,
    lower: Any = None,
    upper: Any = None,
    sizes: Any = None,
    contacts: Any = None,
    out: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Solves a simulation step as simulators have it, with the velocities Mx + q + compliance * x.

    H (..., dofs, dofs) and J (..., n, dofs) may stand for M, which is then J H^-1 J'. Each matrix
    may be one of SciPy's sparse ones, or a list with one for each problem. With `kinds` (..., n) of
    RowKind, contacts of any kind may be anywhere among the other rows, and mu is (..., n). `law`
    "convex" is MuJoCo's elliptic cone, and "box" the friction of ODE and Bullet. The rest is as in
    solve_friction.
    """
    data = dict(q=q, M=M, H=H, J=J, mu=mu, kinds=kinds, compliance=compliance, law=law)
    rest = dict(x0=x0, lower=lower, upper=upper, sizes=sizes, contacts=contacts, out=out)
    return _solve_affine(data | rest, options)


def solve(
    F: Function,
    x0: Any = None,
    params: Any = None,
    *,
    lower: Any = None,
    upper: Any = None,
    params_ndim: int = 1,
    vectorized: bool = False,
    jacobian: Function | None = None,
    out: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Solves with F(x, p), which is NumPy code for one problem.

    F is called once on symbols, and the record runs with no Python in the loop. It is also called
    on a few starts and results, and must agree there with the record. p is the last `params_ndim`
    axes of `params`. With `vectorized`, F is instead called again and again on real
    arrays of the whole batch, and may do anything that keeps the problems apart. So is `jacobian`,
    which gives (..., n, n) and spares the finite differences. The rest is as in solve_lcp.
    """
    return Solver._temporary(options).solve(
        F,
        x0,
        params,
        lower=lower,
        upper=upper,
        params_ndim=params_ndim,
        vectorized=vectorized,
        jacobian=jacobian,
        out=out,
    )


def solve_tridiagonal(
    bands: Any,
    q: Any,
    *,
    x0: Any = None,
    lower: Any = None,
    upper: Any = None,
    out: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Solves with a tridiagonal M of each problem's own, at a cost that is linear in n.

    bands is (..., n, 3): each row's entries below, on and above the diagonal. The very first and
    the very last are ignored. The rest is as in solve_lcp.
    """
    return Solver._temporary(options).solve_tridiagonal(
        bands, q, x0=x0, lower=lower, upper=upper, out=out
    )


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    *,
    lower: Any = None,
    upper: Any = None,
    **options: Unpack[Options],
) -> QpResult:
    """Minimizes x'Px / 2 + q'x with Gx <= h, Ax = b and lower <= x <= upper.

    P is positive semidefinite, or else its problem is INVALID_DATA. There are no bounds by default.
    Solved means that the conditions of Karush, Kuhn and Tucker hold within the tolerance.
    """
    return Solver._temporary(options).solve_qp(P, q, G, h, A, b, lower=lower, upper=upper)


def solve_least_squares(
    A: Any,
    b: Any,
    *,
    lower: Any = None,
    upper: Any = None,
    **options: Unpack[Options],
) -> QpResult:
    """Minimizes |Ax - b|^2 / 2 with lower <= x <= upper, where A is (..., m, n).

    It is solve_qp with P = A'A, which squares the condition of A.
    """
    return Solver._temporary(options).solve_least_squares(A, b, lower=lower, upper=upper)
