"""The solving functions for PyTorch, with an x that autograd can differentiate.

The gradients come from the implicit function theorem. An unsolved problem's are 0, with a warning.
"""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn, Unpack, cast

import numpy as np
import torch

from . import _problems, _qp
from ._arrays import COUNTS, Array, as_array
from ._core import DeviceArray
from ._inspect import Regularity
from ._problems import Problem
from ._qp import QpResult
from ._result import Result
from ._solver import Law, Options, Solver
from ._trace import Function

__all__ = [
    "solve",
    "solve_contacts",
    "solve_friction",
    "solve_lcp",
    "solve_least_squares",
    "solve_qp",
]


_SECOND_ORDER = "slackness has no second derivatives, but for an LCP's by q and its bounds"
_LINEAR = {"q", "lower", "upper"}  # an LCP's x is piecewise linear in these


class _Derivative:
    """The derivative of x by the tensors in `data`, at a copy of all that the solver saw."""

    def __init__(
        self, solver: Solver, problem: Problem, x: torch.Tensor, data: dict[str, torch.Tensor]
    ) -> None:
        self.solver, self.problem = solver, problem
        self.names = list(data)
        self._types = [(tensor.shape, tensor.dtype, tensor.device) for tensor in data.values()]
        self._x = x.clone()
        self._arrays = {name: _copy(array) for name, array in problem.batch.inputs().items()}
        self._arrays["x"] = as_array("x", self._x)

    def pull(self, by_x: torch.Tensor) -> tuple[torch.Tensor, ...]:
        gradients = {name: self._x.new_zeros(self._shape(name)) for name in self.names}
        self._derive(gradients | {"x": by_x.to(self._x)}, reverse=True)
        return tuple(
            gradient.sum_to_size(shape).to(device, dtype)
            for gradient, (shape, dtype, device) in zip(
                gradients.values(), self._types, strict=True
            )
        )

    def push(self, changes: Sequence[torch.Tensor | None]) -> torch.Tensor:
        given = {
            name: change.to(self._x).expand(self._shape(name))
            for name, change in zip(self.names, changes, strict=True)
            if change is not None
        }
        dx = torch.zeros_like(self._x)
        self._derive(given | {"x": dx}, reverse=False)
        return dx

    def is_constant(self) -> bool:
        is_lcp = self.problem.F is None and "mu" not in self.problem.given
        return is_lcp and set(self.names) <= _LINEAR

    def _shape(self, name: str) -> tuple[int, ...]:
        return self.problem.batch.shape + self.problem.batch.shapes[name]

    def _derive(self, tensors: dict[str, torch.Tensor], reverse: bool) -> None:
        if self._x.numel() == 0:
            return
        views = {
            name: as_array(name, value.detach().contiguous()) for name, value in tensors.items()
        }
        regularity = self.solver._derive(self.problem, self._arrays, views, reverse)
        if self.solver._options.get("least_norm") and Regularity.NOT_UNIQUE in regularity:
            M = self._arrays.get("M")
            M = M.numpy() if isinstance(M, DeviceArray) else M
            if M is None or not np.allclose(M, M.swapaxes(-1, -2), rtol=1e-6, atol=0):
                raise RuntimeError("a least-norm solution has derivatives only for a symmetric M")
        if unsolved := np.count_nonzero(regularity == Regularity.NOT_A_SOLUTION):
            warnings.warn(
                f"{unsolved} problems are unsolved, so their derivatives are 0", stacklevel=2
            )


def _copy(array: Array) -> Array:
    if isinstance(array, np.ndarray):
        return array.copy()
    return as_array("an input", torch.from_dlpack(array).clone())


class _Solution(torch.autograd.Function):
    """Ties an x that is already found to the tensors that it depends on."""

    @staticmethod
    def forward(
        ctx: Any, x: torch.Tensor, derivative: _Derivative, *_: torch.Tensor
    ) -> torch.Tensor:
        ctx.derivative = derivative
        solution = x.clone()
        ctx.save_for_backward(solution)
        return solution

    @staticmethod
    def backward(ctx: Any, by_x: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        gradients = _Gradients.apply(ctx.derivative, by_x)
        if torch.is_grad_enabled() and not ctx.derivative.is_constant():
            zero = _NoSecondOrder.apply(*ctx.saved_tensors)
            gradients = [gradient + zero.to(gradient) for gradient in gradients]
        return None, None, *gradients

    @staticmethod
    def jvp(ctx: Any, _x: Any, _derivative: Any, *changes: torch.Tensor | None) -> torch.Tensor:
        if torch.is_grad_enabled() and any(c is not None and c.requires_grad for c in changes):
            raise RuntimeError(_SECOND_ORDER)
        return ctx.derivative.push(changes)


class _Gradients(torch.autograd.Function):
    """The gradients are linear in that by x, and the transpose is forward mode."""

    @staticmethod
    def forward(ctx: Any, derivative: _Derivative, by_x: torch.Tensor) -> tuple[torch.Tensor, ...]:
        ctx.derivative = derivative
        return derivative.pull(by_x)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, *changes: torch.Tensor) -> tuple[None, torch.Tensor]:
        return None, ctx.derivative.push(changes)


class _NoSecondOrder(torch.autograd.Function):
    """A zero that stands for how the gradients change with the data. Autograd reaches it only if
    that is asked for."""

    @staticmethod
    def forward(ctx: Any, x: torch.Tensor) -> torch.Tensor:
        return x.new_zeros(())

    @staticmethod
    def backward(ctx: Any, _: torch.Tensor) -> NoReturn:
        raise RuntimeError(_SECOND_ORDER)


def _detached(arguments: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value.detach().contiguous() if torch.is_tensor(value) else value
        for name, value in arguments.items()
    }


def _is_differentiated(value: Any) -> bool:
    return torch.is_tensor(value) and (
        (value.requires_grad and torch.is_grad_enabled())
        or torch.autograd.forward_ad.unpack_dual(value).tangent is not None
    )


def _solve(problem: Problem, arguments: dict[str, Any], options: Options) -> Result:
    solver = Solver._temporary(options)
    result = solver._run(problem, None)
    x = (
        torch.from_numpy(result.x)
        if isinstance(result.x, np.ndarray)
        else torch.from_dlpack(result.x)
    )
    data = {
        name: value
        for name, value in arguments.items()
        if name not in ("x0", *COUNTS) and _is_differentiated(value)
    }
    if data:
        x = _Solution.apply(x, _Derivative(solver, problem, x, data), *data.values())
    return dataclasses.replace(result, x=x)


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
    arguments = dict(M=M, q=q, x0=x0, lower=lower, upper=upper, sizes=sizes)
    return _solve(_problems.affine(**_detached(arguments)), arguments, options)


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
    arguments = dict(
        M=M, q=q, mu=mu, x0=x0, lower=lower, upper=upper, sizes=sizes, contacts=contacts
    )
    return _solve(_problems.affine(**_detached(arguments)), arguments, options)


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
    """As slackness.solve_contacts, differentiable by every tensor of real numbers but x0."""
    data = dict(q=q, M=M, H=H, J=J, mu=mu, kinds=kinds, compliance=compliance, law=law)
    arguments = data | dict(x0=x0, lower=lower, upper=upper, sizes=sizes, contacts=contacts)
    return _solve(_problems.affine(**_detached(arguments)), arguments, options)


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
    arguments = dict(x0=x0, params=params, lower=lower, upper=upper)
    return _solve(_problems.nonlinear(F, params_ndim, **_detached(arguments)), arguments, options)


def _to_tensors(data: dict[str, Any]) -> dict[str, Any]:
    tensors = {
        name: value if torch.is_tensor(value) else torch.tensor(as_array(name, value))
        for name, value in data.items()
    }
    is_single = all(one.dtype == torch.float32 for one in tensors.values() if one.ndim > 0)
    device = next((value.device for value in data.values() if torch.is_tensor(value)), None)
    return {
        name: one.to(device, torch.float32 if is_single else torch.float64)
        for name, one in tensors.items()
    }


def _library(options: Options) -> _qp.Library:
    def solve_conditions(**given: Any) -> Result:
        return _solve(_problems.affine(**_detached(given)), given, options)

    return _qp.Library(torch, _to_tensors, solve_conditions)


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
