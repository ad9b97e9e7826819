"""Solves thousands of small complementarity problems at once.

Each problem asks for lower <= x <= upper with F_i(x) >= 0 where x_i is at its lower bound,
F_i(x) <= 0 where it is at its upper bound, and F_i(x) = 0 between. The bounds default to 0 and
infinity. Leading axes are the batch, and broadcast as in NumPy.
"""

from . import _core, ncp
from ._calls import (
    solve,
    solve_contacts,
    solve_friction,
    solve_lcp,
    solve_least_squares,
    solve_qp,
    solve_tridiagonal,
)
from ._contacts import RowKind, carry_impulses
from ._core import DeviceArray
from ._inspect import Regularity, check, jvp, load_problem, save_problem, vjp
from ._listings import gpu_info, methods
from ._pool import release_gpu_memory
from ._qp import QpResult
from ._result import Result, Status
from ._solver import Options, Solver
from ._trace import TracingError

__version__: str = _core.version

__all__ = [
    "DeviceArray",
    "Options",
    "QpResult",
    "Regularity",
    "Result",
    "RowKind",
    "Solver",
    "Status",
    "TracingError",
    "carry_impulses",
    "check",
    "gpu_info",
    "jvp",
    "load_problem",
    "methods",
    "ncp",
    "release_gpu_memory",
    "save_problem",
    "solve",
    "solve_contacts",
    "solve_friction",
    "solve_lcp",
    "solve_least_squares",
    "solve_qp",
    "solve_tridiagonal",
    "vjp",
]
