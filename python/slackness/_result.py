"""What a call returns."""

import enum
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Status(enum.IntEnum):
    """What became of a problem. The numbers are those of the C++ library and of status.npy."""

    NOT_RUN = 0
    SOLVED = 1
    ITERATION_LIMIT = 2
    STALLED = 3
    ROUNDING_FLOOR = 4
    UNSOLVABLE = 5
    INVALID_DATA = 6
    UNDEFINED = 7


_ADVICE = {
    Status.ITERATION_LIMIT: "raise max_iterations, or give a closer x0",
    Status.STALLED: "there may be no solution; try another x0",
    Status.ROUNDING_FLOOR: "rescale the problem, use float64 or raise the tolerance",
    Status.UNSOLVABLE: "no x within the bounds gives Mx + q the signs it needs; "
    "a QP is infeasible or unbounded",
    Status.INVALID_DATA: "look for NaN, infinity in M or q, a negative mu, lower > upper, "
    "an H that is not symmetric and positive definite, or a P that is not convex",
    Status.UNDEFINED: "give an x0 and bounds where F is finite",
}

_SOLVED = np.array(Status.SOLVED, np.uint8)

OUTCOME = np.dtype(
    [("status", "u1"), ("iterations", "i4"), ("evaluations", "i4"), ("residual", "f8")], align=True
)


HISTORY = np.dtype(
    [(name, "i4") for name in ("iteration", "evaluations", "inner_iterations")]
    + [(name, "f8") for name in ("residual", "merit", "step", "gap")],
    align=True,
)


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The solutions, or best points, and arrays with the batch's shape that tell which.

    `x` is a NumPy array, or a DeviceArray if an input was on a GPU, or else `out`.
    """

    x: Any
    solved: NDArray[np.bool_]
    status: NDArray[np.uint8]
    residual: NDArray[np.float64]
    iterations: NDArray[np.int32]
    evaluations: NDArray[np.int32]
    engine: str
    history: dict[int, NDArray[np.void]] | None = None  # of the problems that the option names

    def __bool__(self) -> bool:
        """Whether every problem is solved."""
        return bool(self.solved.all())

    def __repr__(self) -> str:
        lines = [
            f"Result: solved {self.solved.sum()} of {self.solved.size}, x {tuple(self.x.shape)}, "
            f"worst residual {self.residual.max(initial=0):.3g}, "
            f"at most {self.iterations.max(initial=0)} iterations, engine {self.engine}"
        ]
        for status, advice in _ADVICE.items():
            found = np.argwhere(self.status == status)
            if len(found) > 0:
                first = f" (first: {found[0].tolist()})" if self.status.ndim > 0 else ""
                lines.append(f"  {len(found)} {status.name}{first}: {advice}")
        if self.solved.size == 1 and isinstance(self.x, np.ndarray):
            lines.append(f"  x = {np.array2string(self.x, threshold=20)}")
        return "\n".join(lines)


def result_of(x: object, outcomes: NDArray[np.void], engine: str, history: object = None) -> Result:
    status = outcomes["status"]
    result = object.__new__(Result)  # a frozen class's __init__ takes as long as a small solve
    result.__dict__.update(
        x=x,
        solved=np.asarray(status == _SOLVED),
        status=status,
        residual=outcomes["residual"],
        iterations=outcomes["iterations"],
        evaluations=outcomes["evaluations"],
        engine=engine,
        history=history,
    )
    return result
