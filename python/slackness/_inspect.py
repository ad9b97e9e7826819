"""Checks, derivatives and files, for a problem that the keywords of a solving function describe."""

import enum
import operator
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core, _problems
from ._arrays import COUNTS, Array, as_array
from ._problems import Problem
from ._solver import Options, Solver

_CHECK = np.dtype([("residual", "f8"), ("worst_row", "i4"), ("within_bounds", "?")], align=True)
_TRIDIAGONAL, _CONTACTS = 1, 3  # of the C++ library's SavedProblem::Kind


class Regularity(enum.IntEnum):
    """Whether a solution has a derivative. The values are finite either way."""

    NOT_A_SOLUTION = 0  # they are 0
    REGULAR = 1
    DEGENERATE = 2  # at a kink, they are those of one side
    NOT_UNIQUE = 3  # they hold the redundant unknowns still


class Check(NamedTuple):
    """Each has the batch's shape. The residual is infinite if x or F is not finite."""

    residual: NDArray[np.float64]
    worst_row: NDArray[np.int32]
    within_bounds: NDArray[np.bool_]


@dataclass
class Posed:
    """A problem, with its starts or its solutions, in host memory."""

    solver: Solver
    problem: Problem
    arrays: dict[str, Array]

    @classmethod
    def of(cls, keywords: dict[str, Any], solver: Solver | None = None) -> "Posed":
        options: Any = {
            name: keywords.pop(name) for name in Options.__optional_keys__ & keywords.keys()
        }
        problem = _problems.described(**keywords)
        if problem.batch.device is not None:
            raise ValueError("this needs its arrays in host memory; or use slackness.torch")
        arrays = problem.batch.inputs() | {"x": problem.batch.starts()}
        return cls(solver or Solver._temporary(options), problem, arrays)

    def for_core(self) -> tuple[object, dict[str, object]]:
        model = self.problem.model(self.solver._tape_for(self.problem))
        return model, {**self.arrays, **self.problem.patterns}

    def filled(self, name: str, values: Any = 0) -> NDArray[Any]:
        """In the shape that `name` has for the whole batch."""
        batch, key = self.problem.batch, _key_of(name)
        if name != "x" and (key not in self.problem.given or key in ("x0", *COUNTS)):
            raise ValueError(f"there is no derivative by '{name}': it is not among the real data")
        shape = batch.shape + batch.shapes["x0" if name == "x" else key]
        if f"{name}_pattern" in self.problem.patterns:
            raise ValueError(f"a derivative by {name} needs that matrix dense")
        given: Any = as_array(name, values)
        try:
            return np.array(np.broadcast_to(given, shape), batch.dtype, order="C")
        except ValueError:
            raise ValueError(f"what goes with {name} must broadcast to {shape}") from None

    def derive(self, arrays: dict[str, NDArray[Any]], reverse: bool) -> NDArray[np.uint8]:
        if arrays["x"].size == 0:
            return np.full(self.problem.batch.shape, Regularity.REGULAR, np.uint8)
        keyed: dict[str, Array] = {_key_of(name): array for name, array in arrays.items()}
        return self.solver._derive(self.problem, self.arrays, keyed, reverse).reshape(
            self.problem.batch.shape
        )

    def jvp(self, changes: Mapping[str, Any]) -> tuple[NDArray[Any], NDArray[np.uint8]]:
        arrays = {name: self.filled(name, change) for name, change in changes.items()}
        arrays["x"] = self.filled("x")
        return arrays["x"], self.derive(arrays, reverse=False)

    def vjp(
        self, by_x: Any, names: Iterable[str]
    ) -> tuple[dict[str, NDArray[Any]], NDArray[np.uint8]]:
        gradients = {name: self.filled(name) for name in names}
        return gradients, self.derive(gradients | {"x": self.filled("x", by_x)}, reverse=True)


def _key_of(name: str) -> str:
    return "M" if name == "bands" else name


def check(x: Any, **problem: Any) -> Check:
    """Judges the points x without a solver, as in check(x, M=M, q=q) or check(x, F=F, params=p)."""
    posed = Posed.of(problem | {"x0": x})
    checks = np.zeros(posed.problem.batch.shape, _CHECK)
    checks["within_bounds"] = True
    if posed.problem.n > 0:
        is_single = posed.problem.batch.dtype == np.float32
        (_core.check_float if is_single else _core.check_double)(*posed.for_core(), checks)
    return Check(checks["residual"], checks["worst_row"], checks["within_bounds"])


def jvp(
    x: Any, changes: Mapping[str, Any], **problem: Any
) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    """The change of the solutions x as the data change, and each one's Regularity.

    As in jvp(x, {"q": dq}, M=M, q=q). Pass the tolerances that x was solved with, too.
    """
    return Posed.of(problem | {"x0": x}).jvp(changes)


def vjp(
    x: Any, by_x: Any, names: Iterable[str], **problem: Any
) -> tuple[dict[str, NDArray[Any]], NDArray[np.uint8]]:
    """From a gradient by x, those by the named data, and each problem's Regularity.

    As in vjp(x, by_x, ["M", "q"], M=M, q=q). Each problem has its own; sum them for shared data.
    """
    return Posed.of(problem | {"x0": x}).vjp(by_x, [names] if isinstance(names, str) else names)


def save_problem(file: str | os.PathLike[str], index: int = 0, **problem: Any) -> None:
    """Saves one problem, with its start and the options, for `slackness solve FILE`.

    `index` counts through the whole batch. Of a function F, only the parameters are saved.
    """
    posed = Posed.of(problem)
    if not 0 <= operator.index(index) < posed.problem.batch.count:
        raise ValueError(f"there is no problem {index} among {posed.problem.batch.count}")
    save = _core.save_float if posed.problem.batch.dtype == np.float32 else _core.save_double
    save(os.fspath(file), *posed.for_core(), index, posed.solver._options)


def load_problem(file: str | os.PathLike[str]) -> dict[str, Any]:
    """The keywords for the function of its kind, as in solve_lcp(**load_problem(file))."""
    kind, is_single, law, lists, options = _core.load(os.fspath(file))
    n, real = len(lists["x0"]), np.float32 if is_single else np.float64
    arrays: dict[str, Any] = {
        name: np.array(values, np.uint8 if name == "kinds" else real)
        for name, values in lists.items()
        if values
    }
    for name in arrays.keys() & {"M", "J"}:
        arrays[name] = arrays[name].reshape(n, -1)
    if "H" in arrays:
        arrays["H"] = arrays["H"].reshape(arrays["J"].shape[1], -1)
    if kind == _TRIDIAGONAL:
        arrays["bands"] = arrays.pop("M")
    if "mu" in arrays and "kinds" not in arrays:
        arrays["contacts"] = len(arrays["mu"])
    return arrays | options | ({"law": law} if kind == _CONTACTS else {})
