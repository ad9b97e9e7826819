"""Calls that give a symbol no say, such as np.asarray(x, float), math.exp and SciPy's functions.

Only after F has failed to trace, they are swapped for stand-ins while it runs again. A stand-in
calls the original, unless this thread gives it a symbol from outside NumPy.
"""

import contextlib
import functools
import os
import sys
import threading
import types
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .symbols import REPLACEMENTS, Replacement, array_of, has_symbols

Namespace = dict[str, Any]

_LIBRARIES = ("numpy", "scipy", "slackness")
_CONSTRUCTORS = ("empty", "eye", "full", "identity", "ones", "zeros")

_lock = threading.RLock()
os.register_at_fork(after_in_child=lambda: globals().update(_lock=threading.RLock()))


def is_users(frame: types.FrameType) -> bool:
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return package not in _LIBRARIES and package not in sys.stdlib_module_names


def _stand_in(original: Any, replacement: Replacement, always: bool = False) -> Any:
    thread = threading.get_ident()

    @functools.wraps(original)
    def stand_in(*arguments: Any, **options: Any) -> Any:
        caller = sys._getframe(1)
        is_numpys = str(caller.f_globals.get("__name__")).startswith(("numpy.", "slackness."))
        if threading.get_ident() != thread or is_numpys:
            return original(*arguments, **options)
        if is_users(caller) if always else has_symbols((*arguments, *options.values())):
            return replacement(*arguments, **options)
        return original(*arguments, **options)

    return stand_in


def _fillable(constructor: Callable[..., Any]) -> Replacement:
    """What F makes may be filled with symbols later."""

    def replacement(*arguments: Any, **options: Any) -> Any:
        if has_symbols((*arguments, *options.values())):  # np.full
            return np.full_like(array_of(np.zeros(arguments[0])), *arguments[1:], **options)
        made = constructor(*arguments, **options)
        return array_of(made) if made.dtype.kind == "f" and made.ndim > 0 else made

    return replacement


def _from_iterable(iterable: Iterable[Any], *arguments: Any, **options: Any) -> Any:
    items = list(iterable)
    return array_of(items) if has_symbols(items) else np.fromiter(items, *arguments, **options)


def _extreme(original: Any, ufunc: np.ufunc) -> Replacement:
    def extreme(*arguments: Any, **options: Any) -> Any:
        items = list(arguments[0]) if len(arguments) == 1 else arguments
        if has_symbols(items) and not options:
            return functools.reduce(ufunc, items)
        return original(items, **options)

    return extreme


def _number_type(original: Any) -> type:
    """Passes for float or np.float64, as a dtype too, and lets symbols through."""

    class Kind(type):
        def __call__(cls, *arguments: Any) -> Any:
            return array_of(arguments[0]) if has_symbols(arguments) else original(*arguments)

        def __instancecheck__(cls, value: object) -> bool:
            return isinstance(value, original)

        def __getattr__(cls, name: str) -> Any:
            return getattr(original, name)

    return Kind(original.__name__, (), {"dtype": np.dtype(original)})


class _NumPy(types.ModuleType):
    """As F sees it. NumPy itself must keep its own float64."""

    float64 = double = _number_type(np.float64)

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


_BUILT_IN = {
    "float": _number_type(float),
    "max": _extreme(max, np.maximum),
    "min": _extreme(min, np.minimum),
}


def _owner_of(name: str) -> tuple[Any, str]:
    """The module or class that defines it, or None if that is not imported."""
    path, attribute = name.rsplit(".", 1)
    if path in sys.modules:
        return sys.modules[path] if hasattr(sys.modules[path], attribute) else None, attribute
    module, _, kind = path.rpartition(".")
    # Not getattr, which would import a submodule of SciPy.
    found = vars(sys.modules[module]).get(kind) if module in sys.modules else None
    classes = getattr(found, "__mro__", ())
    return next((one for one in classes if attribute in vars(one)), None), attribute


@contextlib.contextmanager
def standing_in(
    namespaces: Iterable[Namespace], cells: Iterable[Any], constructors: bool
) -> Iterator[None]:
    """In the libraries, and under whatever names the user's globals and closures have them."""
    swaps: dict[int, Any] = {id(np): _NumPy("numpy"), id(np.float64): _NumPy.float64}
    with _lock, contextlib.ExitStack() as undo:

        def swap(owner: Any, name: str, new: Any) -> None:
            undo.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, new)

        def replace(owner: Any, name: str, replacement: Replacement, always: bool = False) -> None:
            original = getattr(owner, name)
            swap(
                owner,
                name,
                swaps.setdefault(id(original), _stand_in(original, replacement, always)),
            )

        for name, replacement in REPLACEMENTS.items():
            owner, attribute = _owner_of(name)
            if owner is not None:
                replace(owner, attribute, replacement)
        replace(np, "fromiter", _from_iterable, always=True)
        for name in _CONSTRUCTORS if constructors else ():
            replace(np, name, _fillable(getattr(np, name)), always=True)
        for namespace in namespaces:
            for name, value in list(namespace.items()):
                if id(value) in swaps:
                    undo.callback(namespace.__setitem__, name, value)
                    namespace[name] = swaps[id(value)]
            for name in _BUILT_IN.keys() - namespace.keys():
                undo.callback(namespace.pop, name, None)
                namespace[name] = _BUILT_IN[name]
        for cell in cells:
            if id(cell.cell_contents) in swaps:
                swap(cell, "cell_contents", swaps[id(cell.cell_contents)])
        yield
