"""Records what a user's NumPy code does, as a tape."""

import inspect
import linecache
import math
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from . import arrays, interpolation, linear, special  # noqa: F401  # they fill the tables
from .stand_ins import Namespace, is_users, standing_in
from .symbols import OTHER_WAY, TracingError, node_of, symbols

__all__ = ["OTHER_WAY", "Function", "TracingError", "arguments_without_params", "trace"]

Function = Callable[..., Any]

# A library's own error has one of these where it has met a symbol.
_TELLTALES = (
    "Symbol",
    "Traced",
    "dtype('O')",
    "ufunc",
    "object",
    "with a sequence",
    "integer",
    "inexact",
)
_ERRORS = (TypeError, ValueError, AttributeError, IndexError, NotImplementedError)


def arguments_without_params(F: Function) -> tuple[None] | tuple[()]:
    """F(x) and F(x, p) are both fine without params."""
    try:
        inspect.signature(F).bind(None)
    except TypeError:
        return (None,)
    except ValueError:  # it has no signature
        pass
    return ()


def _record(F: Function, n: int, parameter_shape: tuple[int, ...] | None) -> _core.Tape:
    recording = _core.Recording()
    x = symbols(recording.unknown, (n,))
    rest = (
        arguments_without_params(F)
        if parameter_shape is None
        else (symbols(recording.parameter, parameter_shape),)
    )
    with np.errstate(all="ignore"):
        f = np.array(F(x, *rest), dtype=object)
    if f.shape != (n,) and (n, f.shape) != (1, ()):
        raise ValueError(f"F returned the shape {f.shape}, but x has {(n,)}")
    if any(value is None for value in f.flat):
        raise ValueError("F returned None")
    count = 0 if parameter_shape is None else math.prod(parameter_shape)
    return recording.finish([node_of(value) for value in f.flat], count)


def _is_about_symbols(error: BaseException) -> bool:
    return isinstance(error, TracingError) or any(word in str(error) for word in _TELLTALES)


def _explained(error: BaseException) -> TracingError:
    # NumPy hides our error behind its own when it fills an array.
    ours = [one for one in (error, error.__cause__, error.__context__) if type(one) is TracingError]
    message = str(ours[0]) if ours else f"F cannot be traced: {error}. {OTHER_WAY}"
    for frame, number in reversed(list(traceback.walk_tb(error.__traceback__))):
        if is_users(frame):
            file = frame.f_code.co_filename
            source = linecache.getline(file, number, frame.f_globals).strip()
            return TracingError(f'{message}\n  File "{file}", line {number}\n    {source}'.rstrip())
    return TracingError(message)


def _cells_of(F: Any, seen: set[int]) -> list[Any]:
    """Of its closure, and of the functions in that."""
    if id(F) in seen or not inspect.isfunction(F):
        return []
    seen.add(id(F))
    cells = [cell for cell in F.__closure__ or () if not repr(cell).endswith("empty>")]
    return cells + [inner for cell in cells for inner in _cells_of(cell.cell_contents, seen)]


def trace(F: Function, n: int, parameter_shape: tuple[int, ...] | None) -> _core.Tape:
    """As F is; or else with stand-ins in each module where it fails; or else for np.zeros too."""
    namespaces: dict[int, Namespace] = {}
    attempt, constructors = 0, False
    while True:
        try:
            if attempt == 0:
                return _record(F, n, parameter_shape)
            with standing_in(namespaces.values(), _cells_of(F, set()), constructors):
                return _record(F, n, parameter_shape)
        except _ERRORS as error:
            frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
            found = {id(frame.f_globals): frame.f_globals for frame in frames if is_users(frame)}
            has_nothing_new = attempt > 0 and found.keys() <= namespaces.keys()
            if has_nothing_new and constructors:
                if not _is_about_symbols(error):
                    raise
                raise _explained(error) from error
            attempt, constructors = attempt + 1, constructors or has_nothing_new
            namespaces |= found
