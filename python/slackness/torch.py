"""The solving functions for PyTorch, with an x that autograd can differentiate.

The gradients come from the implicit function theorem. An unsolved problem's are 0.
"""

import dataclasses
from typing import Any, Unpack

import numpy as np
import torch

from . import _problems
from ._arrays import as_array
from ._functions import Function
from ._problems import Problem
from ._result import Result
from ._solver import Options, Solver

__all__ = ["solve", "solve_friction", "solve_lcp"]


class _Solution(torch.autograd.Function):
    """Ties an x that is already found to the tensors that it depends on."""

    @staticmethod
    def forward(
        ctx: Any,
        x: torch.Tensor,
        solver: Solver,
        problem: Problem,
        names: list[str],
        *data: torch.Tensor,
    ) -> torch.Tensor:
        ctx.solver, ctx.problem, ctx.names = solver, problem, names
        solution = x.view_as(x)
        ctx.save_for_backward(solution, *data)
        return solution

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, gradient: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        x, *data = ctx.saved_tensors
        batch = ctx.problem.batch
        wanted = [
            name for name, needed in zip(ctx.names, ctx.needs_input_grad[4:], strict=True) if needed
        ]
        gradients = {name: x.new_zeros(batch.shape + batch.shapes[name]) for name in wanted}
        arrays = batch.inputs() | {"x": as_array("x", x.detach())}
        views = {
            name: as_array(name, tensor)
            for name, tensor in (gradients | {"x": gradient.detach().contiguous()}).items()
        }
        ctx.solver._vjp(ctx.problem, arrays, views)
        summed = (
            gradients[name].sum_to_size(tensor.shape).to(tensor) if name in gradients else None
            for name, tensor in zip(ctx.names, data, strict=True)
        )
        return None, None, None, None, *summed


def _detached(arguments: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value.detach().contiguous() if torch.is_tensor(value) else value
        for name, value in arguments.items()
    }


def _solve(problem: Problem, arguments: dict[str, Any], options: Options) -> Result:
    solver = Solver(**options)
    result = solver._run(problem, None)
    x = (
        torch.from_numpy(result.x)
        if isinstance(result.x, np.ndarray)
        else torch.from_dlpack(result.x)
    )
    data = {
        name: value
        for name, value in arguments.items()
        if torch.is_tensor(value) and name not in ("x0", "sizes")
    }
    return dataclasses.replace(
        result, x=_Solution.apply(x, solver, problem, list(data), *data.values())
    )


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
