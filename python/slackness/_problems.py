"""The three kinds of problem, from a call's arguments."""

from dataclasses import dataclass
from typing import Any

from ._arrays import Array, Batch, Shape, as_array
from ._functions import Function


@dataclass
class Problem:
    given: dict[str, Array]
    batch: Batch
    n: int
    contacts: int = 0
    F: Function | None = None


def _imported(arguments: dict[str, Any], required: tuple[str, ...]) -> dict[str, Array]:
    return {
        name: as_array(name, value)
        for name, value in arguments.items()
        if value is not None or name in required
    }


def _vectors(n: int) -> dict[str, Shape]:
    return dict.fromkeys(("q", "lower", "upper", "x0", "out"), (n,))


def affine(**arguments: Any) -> Problem:
    given = _imported(arguments, ("M", "q", "mu"))
    shape = given["M"].shape
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise ValueError(f"M has the shape {shape}, but it must be (..., n, n)")
    n = shape[-1]
    contacts = _count_contacts(given["mu"].shape, n) if "mu" in given else 0
    shapes = _vectors(n) | {"M": (n, n), "mu": (contacts,), "sizes": ()}
    return Problem(given, Batch(given, shapes), n, contacts)


def _count_contacts(shape: Shape, n: int) -> int:
    contacts = shape[-1] if shape else n // 3
    if 3 * contacts > n or (not shape and n % 3 != 0):
        raise ValueError(
            f"mu has the shape {shape}, but it must be (..., contacts), "
            f"and {n} unknowns hold up to {n // 3} contacts"
        )
    return contacts


def nonlinear(F: Function, params_ndim: int, **arguments: Any) -> Problem:
    if not callable(F):
        raise TypeError(f"F must be a function, not {type(F).__name__}; for Mx + q, use solve_lcp")
    given = _imported(arguments, ())
    sized = [given[name].shape for name in ("x0", "lower", "upper", "out") if name in given]
    n = max((shape[-1] for shape in sized if shape), default=None)
    if n is None:
        raise ValueError(
            "the number of unknowns is not known; pass x0 as an array, such as np.zeros(n)"
        )
    shapes = _vectors(n)
    if "params" in given:
        shape = given["params"].shape
        if params_ndim < 0 or (shape and params_ndim > len(shape)):
            raise ValueError(f"params_ndim is {params_ndim}, but params has the shape {shape}")
        shapes["params"] = shape[max(len(shape) - params_ndim, 0) :]
    return Problem(given, Batch(given, shapes), n, F=F)
