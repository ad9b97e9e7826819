"""Solves thousands of small complementarity problems at once.

Each problem asks for lower <= x <= upper with F_i(x) >= 0 where x_i is at its lower bound,
F_i(x) <= 0 where it is at its upper bound, and F_i(x) = 0 between. The bounds default to 0 and
infinity. Leading axes are the batch, and broadcast as in NumPy.
"""

from . import _core
from ._contacts import RowKind, carry_impulses
from ._core import DeviceArray
from ._pool import release_gpu_memory
from ._result import Result, Status
from ._solver import Options, Solver, solve, solve_contacts, solve_friction, solve_lcp
from ._trace import TracingError

__version__: str = _core.version

__all__ = [
    "DeviceArray",
    "Options",
    "Result",
    "RowKind",
    "Solver",
    "Status",
    "TracingError",
    "carry_impulses",
    "release_gpu_memory",
    "solve",
    "solve_contacts",
    "solve_friction",
    "solve_lcp",
]
