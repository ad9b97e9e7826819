"""The kinds of problem, from a call's arguments."""

import sys
import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Array, Batch, Shape, as_array, whole_numbers
from ._sparse import Pattern, sparse_of
from ._trace import Function


class Model(NamedTuple):
    """What python/src/arguments.hpp makes a model of."""

    n: int
    contacts: int
    dofs: int
    law: str
    tridiagonal: bool
    tape: _core.Tape | None
    matrix: tuple[NDArray[Any], ...] | None


@dataclass
class Problem:
    given: dict[str, Array]
    batch: Batch
    n: int
    contacts: int = 0
    F: Function | None = None
    law: str = ""  # of a contact model
    dofs: int = 0
    patterns: dict[str, Pattern] = field(default_factory=dict)
    matrix: tuple[NDArray[Any], ...] | None = None  # a shared M: row starts, columns and values
    tridiagonal: bool = False
    qp: tuple[int, int] | None = (
        None  # if these are the conditions of one: its n, and the rows of G
    )

    def model(self, tape: _core.Tape | None) -> Model:
        matrix = self.matrix and (*self.matrix[:2], self.matrix[2].astype(self.batch.dtype))
        return Model(self.n, self.contacts, self.dofs, self.law, self.tridiagonal, tape, matrix)


def _imported(arguments: dict[str, Any], required: tuple[str, ...]) -> dict[str, Array]:
    return {
        name: as_array(name, value)
        for name, value in arguments.items()
        if value is not None or name in required
    }


def _vectors(n: int) -> dict[str, Shape]:
    return dict.fromkeys(("q", "lower", "upper", "x0", "out"), (n,))


def described(**arguments: Any) -> Problem:
    """By the keywords of any of the solving functions."""
    arguments = {name: value for name, value in arguments.items() if value is not None}
    known = {"x0", "lower", "upper"}
    if "F" in arguments:
        known |= {"F", "params", "params_ndim"}
    elif "bands" in arguments:
        known |= {"bands", "q"}
    else:
        known |= {"M", "q", "mu", "sizes", "contacts", "H", "J", "kinds", "compliance", "law"}
    if unknown := sorted(arguments.keys() - known):
        raise TypeError(f"'{unknown[0]}' is no option, and does not go with the other arguments")
    if "F" in arguments:
        return nonlinear(arguments.pop("F"), arguments.pop("params_ndim", 1), **arguments)
    if arguments.keys() & {"H", "J", "kinds", "compliance", "law"}:
        return affine(None, **dict.fromkeys("MHJq") | {"law": "coulomb"} | arguments)
    if "q" not in arguments or not arguments.keys() & {"M", "bands"}:
        raise TypeError("describe the problem by F, or by q with M, with H and J, or with bands")
    return affine(**arguments)


def affine(qp: tuple[int, int] | None = None, **arguments: Any) -> Problem:
    if "bands" in arguments:
        return _tridiagonal(**arguments)
    if "law" in arguments:
        return _contact_model(**arguments)
    if "mu" not in arguments and hasattr(arguments["M"], "tocsr"):
        return _sparse_lcp(**arguments)
    given = _imported(arguments, ("M", "q", "mu"))
    shape = given["M"].shape
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise ValueError(f"M has the shape {shape}, but it must be (..., n, n)")
    n = shape[-1]
    contacts = _most_contacts(given, n) if "mu" in given else 0
    shapes = _vectors(n) | {"M": (n, n), "mu": (contacts,), "sizes": (), "contacts": ()}
    batch = Batch(given, shapes)
    if "mu" in given and "contacts" not in given:
        _warn_of_doubtful_mu(given["mu"].shape, batch.shape, n)
    return Problem(given, batch, n, contacts, qp=qp)


def _tridiagonal(bands: Any, **arguments: Any) -> Problem:
    given = {"M": as_array("bands", bands)} | _imported(arguments, ("q",))
    shape = given["M"].shape
    if len(shape) < 2 or shape[-1] != 3:
        raise ValueError(f"bands has the shape {shape}, but it must be (..., n, 3)")
    n = shape[-2]
    return Problem(given, Batch(given, _vectors(n) | {"M": (n, 3)}), n, tridiagonal=True)


def _sparse_lcp(M: Any, **arguments: Any) -> Problem:
    if M.shape != (M.shape[0],) * 2 or M.dtype.kind not in "fiub":
        raise ValueError(f"M is {M.dtype} of shape {M.shape}, but it must be real and (n, n)")
    rows, given = M.tocsr(), _imported(arguments, ("q",))
    if M.dtype != np.float32 and isinstance(q := given["q"], np.ndarray) and q.dtype == np.float32:
        given["q"] = q.astype(np.float64)
    used = slice(rows.indptr[-1])
    matrix = rows.indptr.astype(np.int32), rows.indices[used].astype(np.int32), rows.data[used]
    n = M.shape[0]
    return Problem(given, Batch(given, _vectors(n) | {"sizes": ()}), n, matrix=matrix)


def _contact_model(law: str, **arguments: Any) -> Problem:
    if not law or not isinstance(law, str):
        raise ValueError(f"law must be 'coulomb', 'convex' or 'box', not {law!r}")
    names = [name for name in ("M", "H", "J") if arguments[name] is not None]
    if names not in (["M"], ["H", "J"]):
        raise ValueError("give either M, or H and J")
    sparse = {name: found for name in names if (found := sparse_of(name, arguments[name]))}
    given = _imported(arguments | {name: s.values for name, s in sparse.items()}, ("q",))
    if any(not isinstance(array, np.ndarray) for array in given.values()):
        raise ValueError("solve_contacts needs its arrays in host memory")
    whole = {name: sparse[name].shape if name in sparse else given[name].shape for name in names}
    if len(whole[names[-1]]) < 2:
        raise ValueError(f"{names[-1]} has the shape {whole[names[-1]]}, but it must be a matrix")
    n, width = whole[names[-1]][-2:]
    shapes = _vectors(n) | {"M": (n, n), "H": (width, width), "J": (n, width)}
    shapes |= {"compliance": (n,), "kinds": (n,), "sizes": (), "contacts": ()}
    if given.keys() & {"kinds", "contacts"} and "mu" not in given:
        raise ValueError("kinds and contacts need mu")
    if {"kinds", "contacts"} <= given.keys():
        raise ValueError("give kinds or contacts, not both")
    contacts = _most_contacts(given, n) if "mu" in given and "kinds" not in given else 0
    shapes["mu"] = (n if "kinds" in given else contacts,)
    batch = Batch(given, shapes | {name: given[name].shape for name in sparse})
    for name in sparse:
        if whole[name] not in (shapes[name], batch.shape + shapes[name]):
            wanted = (
                f"{shapes[name]}, or a list with one such for each of the problems {batch.shape}"
            )
            raise ValueError(f"{name} has the shape {whole[name]}, but it must be {wanted}")
    if contacts and "contacts" not in given:
        _warn_of_doubtful_mu(given["mu"].shape, batch.shape, n)
    if names != ["M"] and n > 0 and width == 0:
        raise ValueError("J has no columns, but there must be a degree of freedom")
    patterns = {f"{name}_pattern": found.pattern for name, found in sparse.items()}
    return Problem(given, batch, n, contacts, None, law, 0 if "M" in given else width, patterns)


def _most_contacts(given: dict[str, Array], n: int) -> int:
    """With `contacts`, a mu of one number, or of one for each problem, is spread over them."""
    mu, counts = given["mu"], given.get("contacts")
    if not isinstance(counts, np.ndarray) or not isinstance(mu, np.ndarray):
        return _count_contacts(mu.shape, n)
    most = int(whole_numbers("contacts", counts).max(initial=0))
    if most > n // 3:
        raise ValueError(f"contacts is up to {most}, but {n} unknowns hold up to {n // 3}")
    if mu.shape[-1:] not in ((), (1,)):
        return _count_contacts(mu.shape, n)
    # Room for all that fit, so that a Solver keeps its work space as the counts change.
    if mu.shape:
        given["mu"] = np.broadcast_to(mu, (*mu.shape[:-1], n // 3))
    return n // 3


def _frames_within() -> int:
    """The stack level of the user's call, for a warning from the caller of this."""
    level = 1
    while str(sys._getframe(level).f_globals.get("__name__")).startswith("slackness."):
        level += 1
    return level


def _warn_of_doubtful_mu(shape: Shape, batch: Shape, n: int) -> None:
    if shape and shape == batch and shape[-1] > 1:
        doubt = "is read as one for each contact; write mu[..., None] for one for each problem"
    elif shape[-1:] == (1,) and n > 3 and n % 3 == 0:
        doubt = f"is read as one contact and {n - 3} other rows"
    else:
        return
    warnings.warn(
        f"mu has the shape {shape}, which {doubt}. Pass contacts= to say how many there are.",
        stacklevel=_frames_within(),
    )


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
