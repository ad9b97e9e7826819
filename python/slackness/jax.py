"""The solving functions for JAX. They work under jit, vmap, grad and jvp.

Each is a callback to the host. The derivatives come from the implicit function theorem, and an
unsolved problem's are 0. Second derivatives raise an error.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, Unpack, cast

import jax
import jax.numpy as jnp
import numpy as np

from . import _problems, _qp
from ._arrays import COUNTS
from ._inspect import Posed
from ._solver import Law, Options, Solver
from ._trace import Function, TracingError

__all__ = [
    "QpResult",
    "Result",
    "solve",
    "solve_contacts",
    "solve_friction",
    "solve_lcp",
    "solve_least_squares",
    "solve_qp",
]

Arrays = dict[str, Any]

_OUTCOMES = dict(
    solved=bool, status=np.uint8, residual=float, iterations=np.int32, evaluations=np.int32
)


class Result(NamedTuple):
    """As slackness.Result, but a pytree."""

    x: Any
    solved: Any
    status: Any
    residual: Any
    iterations: Any
    evaluations: Any

    def __bool__(self) -> bool:
        return bool(self.solved.all())


class QpResult(NamedTuple):
    """As slackness.QpResult, but a pytree."""

    x: Any
    objective: Any
    z: Any
    y: Any
    z_box: Any
    solved: Any
    status: Any
    residual: Any
    iterations: Any
    evaluations: Any

    def __bool__(self) -> bool:
        return bool(self.solved.all())


def _on_host(call: Callable[..., Any], like: Any, *arguments: Any) -> Any:
    """vmap gives every argument a new first axis, which the solver broadcasts as any other."""
    shapes = jax.tree.map(lambda one: jax.ShapeDtypeStruct(one.shape, one.dtype), like)

    def callback(*given: Any) -> Any:
        results = call(*jax.tree.map(np.asarray, given))
        return jax.tree.map(lambda one, kind: np.asarray(one, kind.dtype), results, shapes)

    return jax.pure_callback(callback, shapes, *arguments, vmap_method="expand_dims")


class _Layer:
    """One solver, as a function of arrays that all have the same number of batch axes."""

    def __init__(self, fixed: dict[str, Any], options: Options) -> None:
        self.fixed, self.solver = fixed, Solver(**options)
        differentiable = jax.custom_jvp(self._solve)
        differentiable.defjvp(self._differentiate, symbolic_zeros=True)
        self.call = jax.jit(differentiable)

    def _posed(self, data: Arrays, **more: Any) -> Posed:
        fixed = {name: value for name, value in self.fixed.items() if name != "qp"}
        return Posed.of(fixed | data | more, self.solver)

    def _solve(self, data: Arrays) -> Result:
        def solve(given: Arrays) -> Result:
            make = _problems.nonlinear if "F" in self.fixed else _problems.affine
            result = self.solver._run(make(**self.fixed, **given), None)
            return Result(*(getattr(result, name) for name in Result._fields))

        x = data["x0"]
        outcomes = (jnp.zeros(x.shape[:-1], kind) for kind in _OUTCOMES.values())
        result: Result = _on_host(solve, Result(x, *outcomes), data)
        return result

    def _differentiate(
        self, primals: tuple[Arrays], tangents: tuple[Arrays]
    ) -> tuple[Result, Result]:
        data, result = primals[0], self.call(*primals)
        batch = result.x.shape[:-1]
        changes = {
            name: jnp.broadcast_to(change, batch + change.shape[len(batch) :])
            for name, change in tangents[0].items()
            if name not in ("x0", *COUNTS)
            and type(change) is not jax.custom_derivatives.SymbolicZero
        }
        point = data | {"x0": result.x}

        def push(at: Arrays, given: Arrays) -> Any:
            lengths = np.broadcast_shapes(
                *(one.shape[: at["x0"].ndim - 1] for one in given.values())
            )
            return self._posed(at, x0=_spread(at["x0"], (*lengths, 1))).jvp(given)[0]

        def pull(at: Arrays, by_x: Any) -> Any:
            return self._posed(at, x0=_spread(at["x0"], by_x.shape)).vjp(by_x, changes)[0]

        # JAX can transpose a callback only as a linear solve. With D the derivative, this one is
        # [I 0; -D I] (changes, dx) = (changes, 0). `symmetric` only stops JAX from transposing the
        # product by itself.
        def forward(sign: int, pair: Any) -> Any:
            return pair[0], pair[1] + sign * _on_host(push, result.x, point, pair[0])

        def backward(_: Any, pair: Any) -> Any:
            return jax.tree.map(jnp.add, pair[0], _on_host(pull, changes, point, pair[1])), pair[1]

        dx = jnp.zeros_like(result.x)
        if changes:
            dx += next(iter(changes.values())).ravel()[:0].sum()  # still 0, but as a tangent
            product = functools.partial(forward, -1)
            dx = jax.lax.custom_linear_solve(
                product, (changes, dx), lambda _, pair: forward(1, pair), backward, symmetric=True
            )[1]
        none = np.zeros(batch, jax.dtypes.float0)
        return result, Result(dx, none, none, jnp.zeros_like(result.residual), none, none)


def _spread(array: Any, shape: tuple[int, ...]) -> Any:
    return np.broadcast_to(array, np.broadcast_shapes(array.shape, shape))


@functools.lru_cache(maxsize=16)
def _layer(fixed: tuple[Any, ...], options: tuple[Any, ...], settings: tuple[Any, ...]) -> _Layer:
    """Kept, so that a call outside jit compiles and traces only once."""
    given: Any = dict(options, settings=dict(settings))
    return _Layer(dict(fixed), given)


def _to_jax(data: Arrays) -> Arrays:
    arrays = {
        name: jnp.asarray(one.toarray() if hasattr(one, "toarray") else one)
        for name, one in data.items()
        if one is not None
    }
    reals = [one for name, one in arrays.items() if name not in COUNTS]
    if any(jnp.iscomplexobj(one) for one in reals):
        raise TypeError("the arrays must hold real numbers")
    real = jnp.promote_types(jnp.result_type(float, *reals), np.float32)
    return {name: one if name in COUNTS else one.astype(real) for name, one in arrays.items()}


def _solve(fixed: dict[str, Any], data: Arrays, options: Options) -> Result:
    data = _to_jax(data)
    blanks: Arrays = {
        name: np.broadcast_to(np.zeros((), one.dtype), one.shape) for name, one in data.items()
    }
    problem = (_problems.nonlinear if "F" in fixed else _problems.affine)(**fixed, **blanks)
    batch = problem.batch
    if "F" in fixed:
        fixed = fixed | {"params_ndim": len(batch.shapes.get("params", ()))}
    if "history" in options:
        raise TypeError("slackness.jax has no history")
    plain = tuple(item for item in options.items() if item[0] != "settings")
    layer = _layer(tuple(fixed.items()), plain, tuple(options.get("settings", {}).items()))
    try:
        with layer.solver._lock:
            layer.solver._tape_for(problem)  # here, an error reaches the caller as it is
    except TracingError as error:
        error.add_note("F is NumPy code here too: write np.exp and not jnp.exp.")
        raise

    def shaped(name: str, array: Any) -> Any:
        each = batch.shapes[name]
        own = array.shape[: max(array.ndim - len(each), 0)]
        leading = batch.shape if name == "x0" else (1,) * (len(batch.shape) - len(own)) + own
        return jnp.broadcast_to(array, leading + each)

    real = jnp.result_type(*(one for name, one in data.items() if name not in COUNTS))
    data.setdefault("x0", jnp.zeros((), real))
    result: Result = layer.call({name: shaped(name, array) for name, array in data.items()})
    return result


def solve_lcp(
    M: Any,
    q: Any,
    *,
    x0: Any = None,
    lower: Any = None,
    upper: Any = None,
    sizes: Any = None,
    **options: Unpack[Options],
) -> Result:
    """As slackness.solve_lcp, differentiable by M, q and the bounds."""
    return _solve({}, dict(M=M, q=q, x0=x0, lower=lower, upper=upper, sizes=sizes), options)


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
    **options: Unpack[Options],
) -> Result:
    """As slackness.solve_friction, differentiable by M, q, mu and the bounds."""
    return _solve(
        {},
        dict(M=M, q=q, mu=mu, x0=x0, lower=lower, upper=upper, sizes=sizes, contacts=contacts),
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
    **options: Unpack[Options],
) -> Result:
    """As slackness.solve_contacts, differentiable by every array of real numbers but x0."""
    data = dict(q=q, M=M, H=H, J=J, mu=mu, kinds=kinds, compliance=compliance)
    rest = dict(x0=x0, lower=lower, upper=upper, sizes=sizes, contacts=contacts)
    absent = {name: None for name in "MHJ" if data[name] is None}
    return _solve({"law": law, **absent}, data | rest, options)


def solve(
    F: Function,
    x0: Any = None,
    params: Any = None,
    *,
    lower: Any = None,
    upper: Any = None,
    params_ndim: int = 1,
    **options: Unpack[Options],
) -> Result:
    """As slackness.solve, differentiable by params and the bounds. F is still NumPy code."""
    return _solve(
        dict(F=F, params_ndim=params_ndim),
        dict(x0=x0, params=params, lower=lower, upper=upper),
        options,
    )


def _library(options: Options) -> _qp.Library:
    return _qp.Library(
        jnp, _to_jax, lambda qp, **given: _solve({"qp": qp}, given, options), QpResult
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
    """As slackness.solve_qp. x, the objective and the multipliers have derivatives."""
    data = dict(P=P, q=q, G=G, h=h, A=A, b=b, lower=lower, upper=upper)
    return cast(QpResult, _qp.solve(_library(options), data))


def solve_least_squares(
    A: Any,
    b: Any,
    *,
    lower: Any = None,
    upper: Any = None,
    **options: Unpack[Options],
) -> QpResult:
    """As slackness.solve_least_squares, differentiable by all data."""
    data = dict(A=A, b=b, lower=lower, upper=upper)
    return cast(QpResult, _qp.solve_least_squares(_library(options), data))
