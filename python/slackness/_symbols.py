"""Numbers and arrays that record what NumPy code does to them."""

import functools
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from . import _core

_FUNCTIONS = {function.name: function for function in _core.functions()}
_SYNONYMS = {"fabs": "absolute", "float_power": "power", "conjugate": "positive"}
_LOGICAL = {
    "bitwise_and": "logical_and",
    "bitwise_or": "logical_or",
    "bitwise_xor": "logical_xor",
    "invert": "logical_not",
}
# Of conditions, NumPy makes a condition with these.
_KEEP_CONDITIONS = {"add", "multiply", "where", "minimum", "maximum", "fmin", "fmax", "absolute"}
_IDENTITIES = {"add": 0.0, "multiply": 1.0, "logical_and": True, "logical_or": False}

OTHER_WAY = "Or pass vectorized=True, with an F that takes the whole batch and indexes x[..., i]."
_BRANCH = (
    "F branches on a value that depends on x or p. In place of `if`, `and`, `or`, `min` and `max`, "
    "write np.where(condition, a, b), `&`, `|`, np.minimum and np.maximum. Build arrays of such "
    "values with np.stack rather than np.array."
)
_NUMBER = (
    "F needs a plain number from a value that depends on x or p. Write np.exp for math.exp and "
    "the like, leave out float() and dtype=float, and fill np.zeros_like(x), not np.zeros(n)."
)


class TracingError(TypeError):
    """F does something that cannot be recorded. The message says what to write instead."""


def _refuse(message: str) -> NoReturn:
    raise TracingError(f"{message} {OTHER_WAY}")


def _is_condition(value: object) -> bool:
    return value.is_condition if isinstance(value, Symbol) else isinstance(value, bool | np.bool_)


def node_of(value: Any) -> _core.Node | float:
    if isinstance(value, np.ndarray):
        value = value.item()
    return value.node if isinstance(value, Symbol) else float(value)


def _apply(name: str, *operands: Any) -> Any:
    values = operands[1:] if name == "where" else operands
    logical = name in _KEEP_CONDITIONS and all(map(_is_condition, values))
    if name == "subtract" and all(map(_is_condition, values)):
        _refuse("NumPy does not subtract conditions. Write `^`, or multiply them by 1.0 first.")
    function = _FUNCTIONS["logical_or" if logical and name == "add" else name]
    result = function(*map(node_of, operands))
    logical = logical or function.is_condition
    if isinstance(result, float):
        return bool(result) if logical else result
    return Symbol(result, logical)


@functools.cache
def _elementwise(name: str) -> Any:
    """A ufunc on arrays of objects, with reduce, accumulate, outer and at."""
    name = _LOGICAL.get(name, _SYNONYMS.get(name, name))
    if name not in _FUNCTIONS:
        _refuse(f"np.{name} cannot be traced. Write it with arithmetic and np.where.")
    apply = functools.partial(_apply, name)
    return np.frompyfunc(apply, _FUNCTIONS[name].operands, 1, identity=_IDENTITIES.get(name))


def _plain(value: Any) -> Any:
    """Without our overrides, so that NumPy treats the symbols as any objects."""
    if isinstance(value, Symbol):
        return np.array(value, dtype=object)
    if isinstance(value, Traced):
        return value.view(np.ndarray)
    return type(value)(map(_plain, value)) if type(value) in (list, tuple) else value


def _as_numbers(value: Any) -> Any:
    return _elementwise("positive")(_plain(value))


def _holds_conditions(value: Any) -> bool:
    """Whether NumPy would give this the type bool."""
    entries = np.asarray(_plain(value), dtype=object)
    return entries.size > 0 and all(map(_is_condition, entries.flat))


def _traced(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        if value.ndim == 0:
            return value.item()
        # An array has one type, so conditions among numbers are numbers.
        if any(map(_is_condition, value.flat)) and not _holds_conditions(value):
            value = _as_numbers(value)
        return value.view(Traced)
    return type(value)(map(_traced, value)) if type(value) in (list, tuple) else value


def _is_number_type(dtype: Any) -> bool:
    """Whether a dtype= turns conditions into numbers. It must not round them."""
    if dtype is None or np.dtype(dtype) in (np.dtype(object), np.dtype(bool)):
        return False
    if np.dtype(dtype).kind != "f":
        _refuse(f"F converts a value that depends on x or p to {np.dtype(dtype)}. Write float.")
    return True


def _ufunc(self: object, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if _is_number_type(options.pop("dtype", None)) and method != "at":
        inputs = tuple(map(_as_numbers, inputs))
    targets = options.get("out", inputs[:1] if method == "at" else ())
    if any(target.dtype != object for target in targets):
        _refuse(
            "F updates a plain array in place. Write f = f + ..., or start from np.zeros_like(x)."
        )
    options = {key: _plain(value) for key, value in options.items()}
    if ufunc.__name__ == "clip":
        return _clip(inputs[0], inputs[1], inputs[2], targets[0] if targets else None)
    if ufunc.signature is not None:  # a matrix product
        return _traced(ufunc(*_plain(inputs), **options))
    if method in ("reduce", "accumulate") and ufunc in (np.add, np.multiply):
        inputs = (_as_numbers(inputs[0]),)  # a sum counts conditions
    condition = options.get("where")
    if method == "__call__" and isinstance(condition, np.ndarray) and condition.dtype.hasobject:
        _refuse("`where=` cannot depend on x or p. Write np.where(condition, a, b).")
    numbers = [target for target in targets if not _holds_conditions(target)]
    result = getattr(_elementwise(ufunc.__name__), method)(*_plain(inputs), **options)
    for target in numbers if method != "at" else ():
        _plain(target)[...] = _as_numbers(target)
    return _traced(result)


def _where(condition: Any, *choices: Any) -> Any:
    if len(choices) != 2:
        _refuse(
            "np.where cannot give indices that depend on x or p. Write np.where(condition, a, b)."
        )
    return _traced(_elementwise("where")(*_plain((condition, *choices))))


def _clip(a: Any, a_min: Any = None, a_max: Any = None, out: Any = None, **named: Any) -> Any:
    for limit, bound in (
        (np.maximum, named.get("min", a_min)),
        (np.minimum, named.get("max", a_max)),
    ):
        if bound is not None:
            a = _ufunc(None, limit, "__call__", a, bound)
    if out is not None:
        out[...] = a
    return a


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(condition, choice, default)
    return default


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    of_matrix = np.ndim(x) > 1 if axis is None else np.size(axis) > 1
    if ord not in (None, "fro") and of_matrix:
        _refuse("Of the matrix norms, only Frobenius's can be traced.")
    if ord in (np.inf, -np.inf):
        return (np.max if ord > 0 else np.min)(abs(x) * 1.0, axis=axis, keepdims=keepdims)
    if ord == 0:
        return np.sum(x != 0, axis=axis, keepdims=keepdims)
    power = 2 if ord in (None, "fro") else ord
    return np.sum((x if power == 2 else abs(x)) ** power, axis=axis, keepdims=keepdims) ** (
        1 / power
    )


def _solve(a: Any, b: Any) -> Any:
    if np.asarray(a).dtype == object:
        _refuse("np.linalg.solve can be traced only with a constant matrix.")
    return np.linalg.inv(a) @ b


def _nan_to_num(
    x: Any, copy: bool = True, nan: Any = 0.0, posinf: Any = None, neginf: Any = None
) -> Any:
    largest = np.finfo(float).max
    result = _where(x == np.inf, largest if posinf is None else posinf, _where(x != x, nan, x))
    result = _where(x == -np.inf, -largest if neginf is None else neginf, result)
    if not copy and isinstance(x, Traced):
        x[...] = result
    return result


def _filled_like(fill: Any) -> Callable[..., Any]:
    def filled(a: Any, dtype: Any = None, *_: Any, shape: Any = None, **__: Any) -> Any:
        return _full_like(a, fill, dtype, shape=shape)

    return filled


def _full_like(
    a: Any, fill_value: Any, dtype: Any = None, *_: Any, shape: Any = None, **__: Any
) -> Any:
    numbers = _is_number_type(dtype) or not (
        _holds_conditions(a) if dtype is None else dtype is not object and np.dtype(dtype) == bool
    )
    array = np.empty(np.shape(_plain(a)) if shape is None else shape, dtype=object)
    array[...] = _as_numbers(fill_value) if numbers else _plain(fill_value != 0)
    return _traced(array)


def _diff(a: Any, *arguments: Any, **options: Any) -> Any:
    if _holds_conditions(a):
        _refuse("np.diff of conditions cannot be traced. Multiply them by 1.0 first.")
    return np.diff.__wrapped__(a, *arguments, **options)  # type: ignore[attr-defined]


_REPLACEMENTS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.select: _select,
    np.linalg.norm: _norm,
    np.linalg.solve: _solve,
    np.nan_to_num: _nan_to_num,
    np.diff: _diff,
    np.empty_like: _filled_like(0.0),
    np.zeros_like: _filled_like(0.0),
    np.ones_like: _filled_like(1.0),
    np.full_like: _full_like,
}
# These work through ufuncs, and so have to meet our overrides again.
_REDUCTIONS = {np.sum, np.prod, np.max, np.min, np.amax, np.amin, np.mean, np.cumsum, np.cumprod}


# These add up their first argument as numbers, whatever its type.
_COUNTING = {np.trace, np.average, np.var, np.std, np.nansum, np.nanmean, np.nancumsum}


def _function(self: object, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
    if func in _REPLACEMENTS:
        return _REPLACEMENTS[func](*args, **kwargs)
    if func in (np.any, np.all):
        logical = np.logical_or if func is np.any else np.logical_and
        return logical.reduce(*args, **({"axis": None} | kwargs if len(args) == 1 else kwargs))
    if func in _REDUCTIONS:
        return func.__wrapped__(*args, **kwargs)
    options = {key: _plain(value) for key, value in kwargs.items()}
    if func in _COUNTING:
        args = (_as_numbers(args[0]), *args[1:])
    return _traced(func(*_plain(args), **options))


class Symbol:
    """One number that depends on x or p."""

    __slots__ = ("is_condition", "node")
    __array_ufunc__ = _ufunc
    __array_function__ = _function
    shape = ()
    ndim = 0

    def __init__(self, node: _core.Node, is_condition: bool = False) -> None:
        self.node = node
        self.is_condition = is_condition

    def __bool__(self) -> NoReturn:
        _refuse(_BRANCH)

    def __float__(self) -> NoReturn:
        _refuse(_NUMBER)

    __int__ = __index__ = __float__

    def __repr__(self) -> str:
        return "<traced>"


def _is_called_by_numpy() -> bool:
    return str(sys._getframe(2).f_globals.get("__name__")).startswith("numpy.")


def _method(name: str, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Symbol, *others: Any) -> Any:
        operands = (*others, self) if reflected else (self, *others)
        # np.sum of a list reaches us only here, and it counts conditions where `+` would not.
        if name == "add" and self.is_condition and _is_called_by_numpy():
            operands = tuple(map(_as_numbers, operands))
        if all(isinstance(other, Symbol | float | int) for other in others):
            return _apply(name, *operands)
        return _traced(_elementwise(name)(*_plain(operands)))

    return method


def _define_operators() -> None:
    binary = {
        "add": "add",
        "sub": "subtract",
        "mul": "multiply",
        "truediv": "divide",
        "pow": "power",
    }
    for short, name in (
        binary | {word: f"logical_{word}" for word in ("and", "or", "xor")}
    ).items():
        setattr(Symbol, f"__{short}__", _method(name))
        setattr(Symbol, f"__r{short}__", _method(name, reflected=True))
    others = {"neg": "negative", "pos": "positive", "abs": "absolute", "invert": "logical_not"}
    others |= {"lt": "less", "le": "less_equal", "gt": "greater", "ge": "greater_equal"}
    for short, name in (others | {"eq": "equal", "ne": "not_equal"}).items():
        setattr(Symbol, f"__{short}__", _method(name))
    # On a plain array of objects, np.exp calls each one's `exp`.
    for name in _FUNCTIONS:
        setattr(Symbol, name, _method(name))


_define_operators()


def _is_traced_index(index: Any) -> bool:
    parts = index if isinstance(index, tuple) else (index,)
    return any(isinstance(part, Symbol | Traced) for part in parts)


class Traced(np.ndarray[Any, Any]):
    """An array of symbols and plain numbers."""

    __array_ufunc__ = _ufunc
    __array_function__ = _function

    def __getitem__(self, index: Any) -> Any:
        if _is_traced_index(index):
            _refuse("F picks entries by a value that depends on x or p. Write np.where instead.")
        return super().__getitem__(index)

    def __setitem__(self, index: Any, value: Any) -> None:
        if not _holds_conditions(self):
            value = _as_numbers(value)
        elif not _holds_conditions(value):
            value = _elementwise("not_equal")(_plain(value), 0)
        if not _is_traced_index(index):
            super().__setitem__(index, value)
        elif np.ndim(value) == 0 and getattr(index, "shape", None) == self.shape:
            super().__setitem__(..., _where(index, value, self))
        else:
            self[index]

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        return (
            +self if np.dtype(dtype).kind == "f" else super().astype(dtype, *arguments, **options)
        )

    def fill(self, value: Any) -> None:
        self[...] = value

    def any(self, *arguments: Any, **options: Any) -> Any:
        return np.any(self, *arguments, **options)

    def all(self, *arguments: Any, **options: Any) -> Any:
        return np.all(self, *arguments, **options)


def symbols(make: Callable[[int], _core.Node], shape: tuple[int, ...]) -> Any:
    array: NDArray[np.object_] = np.empty(shape, dtype=object)
    array.reshape(-1)[:] = [Symbol(make(index)) for index in range(array.size)]
    return _traced(array)
