"""Numbers and arrays that record what NumPy code does to them."""

import functools
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .. import _core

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

Replacement = Callable[..., Any]

# By a function's full name, what is called in its place on symbols.
REPLACEMENTS: dict[str, Replacement] = {}
# By name, the ufuncs of NumPy and SciPy that are written with the tape's own.
FORMULAS: dict[str, Replacement] = {}

OTHER_WAY = "Or pass vectorized=True, with an F that takes the whole batch and indexes x[..., i]."
_BRANCH = (
    "F branches on a value that depends on x or p. In place of `if`, `and`, `or` and `sorted`, "
    "write np.where(condition, a, b), `&`, `|` and np.sort."
)
_NUMBER = (
    "F needs a plain number from a value that depends on x or p: for an index, for compiled code, "
    "or to store it in an array from outside F. Write that step with NumPy's arithmetic and "
    "np.where, and fill np.zeros_like(x)."
)


class TracingError(TypeError):
    """F does something that cannot be recorded. The message says what to write instead."""


def refuse(message: str) -> NoReturn:
    raise TracingError(f"{message} {OTHER_WAY}")


def replaces(*names: str) -> Callable[[Replacement], Replacement]:
    def register(replacement: Replacement) -> Replacement:
        REPLACEMENTS.update(dict.fromkeys(names, replacement))
        return replacement

    return register


def has_symbols(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(map(has_symbols, value.flat))
    return any(map(has_symbols, value)) if type(value) in (list, tuple) else type(value) is Symbol


def constants(value: Any) -> Any:
    """What has no symbols, as NumPy would hold it."""
    if isinstance(value, Traced):
        return np.array(plain(value), dtype=bool if holds_conditions(value) else float)
    return type(value)(map(constants, value)) if type(value) in (list, tuple) else value


def array_of(value: Any) -> Any:
    """Any numbers and symbols, as a Traced or a single one."""
    return traced(as_numbers(np.array(plain(value), dtype=object)))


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
        refuse("NumPy does not subtract conditions. Write `^`, or multiply them by 1.0 first.")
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
        refuse(f"{name} cannot be traced. Write it with arithmetic and np.where, or np.interp.")
    apply = functools.partial(_apply, name)
    return np.frompyfunc(apply, _FUNCTIONS[name].operands, 1, identity=_IDENTITIES.get(name))


def plain(value: Any) -> Any:
    """Without our overrides, so that NumPy treats the symbols as any objects."""
    if isinstance(value, Symbol):
        return np.array(value, dtype=object)
    if isinstance(value, Traced):
        return value.view(np.ndarray)
    return type(value)(map(plain, value)) if type(value) in (list, tuple) else value


def as_numbers(value: Any) -> Any:
    return _elementwise("positive")(plain(value))


def holds_conditions(value: Any) -> bool:
    """Whether NumPy would give this the type bool."""
    entries = np.asarray(plain(value), dtype=object)
    return entries.size > 0 and all(map(_is_condition, entries.flat))


def traced(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        if value.ndim == 0:
            return value.item()
        # An array has one type, so conditions among numbers are numbers.
        if any(map(_is_condition, value.flat)) and not holds_conditions(value):
            value = as_numbers(value)
        return value.view(Traced)
    return type(value)(map(traced, value)) if type(value) in (list, tuple) else value


def is_number_type(dtype: Any) -> bool:
    """Whether a dtype= turns conditions into numbers. It must not round them."""
    if dtype is None or np.dtype(dtype) in (np.dtype(object), np.dtype(bool)):
        return False
    if np.dtype(dtype).kind != "f":
        refuse(f"F converts a value that depends on x or p to {np.dtype(dtype)}. Write float.")
    return True


def _ufunc(self: object, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if is_number_type(options.pop("dtype", None)) and method != "at":
        inputs = tuple(map(as_numbers, inputs))
    targets = options.get("out", inputs[:1] if method == "at" else ())
    if any(target.dtype != object for target in targets):
        refuse(
            "F updates a plain array in place. Write f = f + ..., or start from np.zeros_like(x)."
        )
    if not targets and not has_symbols((*inputs, *options.values())):
        result = getattr(ufunc, method)(*constants(inputs), **options)
        return array_of(result) if np.asarray(result).dtype.kind == "f" else result
    if ufunc.__name__ in FORMULAS and method == "__call__" and not options:
        return FORMULAS[ufunc.__name__](*map(array_of, inputs))
    options = {key: plain(value) for key, value in options.items()}
    if ufunc.__name__ == "clip":
        return _clip(inputs[0], inputs[1], inputs[2], targets[0] if targets else None)
    if ufunc.signature is not None:  # a matrix product
        return traced(ufunc(*plain(inputs), **options))
    if method in ("reduce", "accumulate") and ufunc in (np.add, np.multiply):
        inputs = (as_numbers(inputs[0]),)  # a sum counts conditions
    condition = options.get("where")
    if method == "__call__" and isinstance(condition, np.ndarray) and condition.dtype.hasobject:
        refuse("`where=` cannot depend on x or p. Write np.where(condition, a, b).")
    numbers = [target for target in targets if not holds_conditions(target)]
    result = getattr(_elementwise(ufunc.__name__), method)(*plain(inputs), **options)
    for target in numbers if method != "at" else ():
        plain(target)[...] = as_numbers(target)
    return traced(result)


@replaces("numpy.where")
def where(condition: Any, *choices: Any) -> Any:
    if len(choices) != 2:
        refuse(
            "np.where cannot give indices that depend on x or p. Write np.where(condition, a, b)."
        )
    return traced(_elementwise("where")(*plain((condition, *choices))))


@replaces("numpy.clip")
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


# These work through ufuncs, and so have to meet our overrides again.
_REDUCTIONS = {np.sum, np.prod, np.max, np.min, np.amax, np.amin, np.mean, np.cumsum, np.cumprod}


# These add up their first argument as numbers, whatever its type.
_COUNTING = {np.trace, np.nancumsum}


def _function(self: object, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
    try:
        return _call(func, args, kwargs)
    except TypeError:
        if has_symbols((*args, *kwargs.values())):
            raise
        return func(*constants(args), **{key: constants(value) for key, value in kwargs.items()})


def _call(func: Any, args: Any, kwargs: Any) -> Any:
    if replacement := REPLACEMENTS.get(f"{func.__module__}.{func.__name__}"):
        return replacement(*args, **kwargs)
    if func in (np.any, np.all):
        logical = np.logical_or if func is np.any else np.logical_and
        return logical.reduce(*args, **({"axis": None} | kwargs if len(args) == 1 else kwargs))
    if func in _REDUCTIONS:
        return func.__wrapped__(*args, **kwargs)
    options = {key: plain(value) for key, value in kwargs.items()}
    if func in _COUNTING:
        args = (as_numbers(args[0]), *args[1:])
    return traced(func(*plain(args), **options))


class Symbol:
    """One number that depends on x or p."""

    __slots__ = ("is_condition", "node")
    __array_ufunc__ = _ufunc
    __array_function__ = _function
    shape = ()
    ndim = 0
    size = 1
    imag = 0.0

    def __init__(self, node: _core.Node, is_condition: bool = False) -> None:
        self.node = node
        self.is_condition = is_condition

    def __bool__(self) -> NoReturn:
        refuse(_BRANCH)

    def __float__(self) -> NoReturn:
        refuse(_NUMBER)

    __int__ = __index__ = __float__

    def __repr__(self) -> str:
        return "<traced>"

    def __format__(self, _: str) -> str:
        return repr(self)

    @property
    def real(self) -> "Symbol":
        return self


def _is_called_by_numpy() -> bool:
    return str(sys._getframe(2).f_globals.get("__name__")).startswith("numpy.")


def _method(name: str, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Symbol, *others: Any) -> Any:
        operands = (*others, self) if reflected else (self, *others)
        # np.sum of a list reaches us only here, and it counts conditions where `+` would not.
        if name == "add" and self.is_condition and _is_called_by_numpy():
            operands = tuple(map(as_numbers, operands))
        if name in _FUNCTIONS and all(isinstance(other, Symbol | float | int) for other in others):
            return _apply(name, *operands)
        return traced(_elementwise(name)(*plain(operands)))

    return method


def _array_method(name: str) -> Callable[..., Any]:
    """NumPy's own numbers have the methods of an array."""

    def method(self: Symbol, *arguments: Any, **options: Any) -> Any:
        return traced(getattr(plain(self).view(Traced), name)(*arguments, **options))

    return method


def _define_operators() -> None:
    binary = {
        "add": "add",
        "sub": "subtract",
        "mul": "multiply",
        "truediv": "divide",
        "pow": "power",
        "mod": "remainder",
        "floordiv": "floor_divide",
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
    Symbol.conjugate = _method("positive")  # type: ignore[attr-defined]
    for name in "astype clip copy item max mean min prod ravel reshape squeeze sum tolist".split():
        setattr(Symbol, name, _array_method(name))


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
            refuse("F picks entries by a value that depends on x or p. Write np.where instead.")
        return super().__getitem__(index)

    def __setitem__(self, index: Any, value: Any) -> None:
        if not holds_conditions(self):
            value = as_numbers(value)
        elif not holds_conditions(value):
            value = _elementwise("not_equal")(plain(value), 0)
        if not _is_traced_index(index):
            super().__setitem__(index, value)
        elif np.ndim(value) == 0 and getattr(index, "shape", None) == self.shape:
            super().__setitem__(..., where(index, value, self))
        else:
            self[index]

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        return (
            +self if np.dtype(dtype).kind == "f" else super().astype(dtype, *arguments, **options)
        )

    def sort(self, axis: Any = -1, *_: Any, **__: Any) -> None:
        self[...] = np.sort(self, axis)

    def var(self, *arguments: Any, **options: Any) -> Any:
        return np.var(self, *arguments, **options)

    def std(self, *arguments: Any, **options: Any) -> Any:
        return np.std(self, *arguments, **options)

    def fill(self, value: Any) -> None:
        self[...] = value

    def any(self, *arguments: Any, **options: Any) -> Any:
        return np.any(self, *arguments, **options)

    def all(self, *arguments: Any, **options: Any) -> Any:
        return np.all(self, *arguments, **options)


def symbols(make: Callable[[int], _core.Node], shape: tuple[int, ...]) -> Any:
    array: NDArray[np.object_] = np.empty(shape, dtype=object)
    array.reshape(-1)[:] = [Symbol(make(index)) for index in range(array.size)]
    return traced(array)
