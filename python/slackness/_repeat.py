"""A call whose arrays are like the last one's needs none of its checks again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Array
from ._problems import Problem

Signature = list[object]


def signature_of(arguments: dict[str, Any]) -> Signature | None:
    """All that the checks look at, or None unless the arrays are plain and contiguous."""
    signature: Signature = []
    for name, value in arguments.items():
        if value is None:
            continue
        if type(value) is np.ndarray and value.flags.c_contiguous:
            signature += name, value.shape, value.dtype
        elif type(value) in (float, str):
            signature += name, value
        else:
            return None
    return signature


@dataclass(slots=True)
class Repeat:
    signature: Signature
    native: "_core._Solver"
    made: dict[str, Array]  # from single numbers
    taken: list[str]  # as they are
    batch_shape: tuple[int, ...]
    x_shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def arrays(self, arguments: dict[str, Any]) -> dict[str, Array] | None:
        """With the starts in x. None if `out` is in doubt."""
        arrays, start, x = self.made.copy(), arguments["x0"], arguments["out"]
        for name in self.taken:
            arrays[name] = arguments[name]
        if x is None:
            x = np.zeros(self.x_shape, self.dtype)
        elif not x.flags.carray or any(np.may_share_memory(x, arrays[name]) for name in self.taken):
            return None
        elif start is None:
            start = 0
        if start is not None and start is not x:
            x[...] = start
        arrays["x"] = x
        return arrays


def repeat_of(
    signature: Signature, problem: Problem, arguments: dict[str, Any], native: "_core._Solver"
) -> Repeat | None:
    """None if an array had to be converted, or its values decided anything."""
    made: dict[str, Array] = {}
    taken = []
    for name, array in problem.batch.inputs().items():
        given: NDArray[Any] | float = arguments[name]
        if isinstance(given, float):
            made[name] = array
        elif array is given:
            taken.append(name)
        else:
            return None
    if isinstance(start := arguments["x0"], np.ndarray) and start.dtype.kind != "f":
        return None
    shape = problem.batch.shape
    return Repeat(signature, native, made, taken, shape, (*shape, problem.n), problem.batch.dtype)
