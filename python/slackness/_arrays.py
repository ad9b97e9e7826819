"""Brings the caller's arrays into the solver's layout, copying only where it must."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _gpu, _streams
from ._core import DeviceArray

Array = NDArray[Any] | DeviceArray
Shape = tuple[int, ...]

LARGEST_DENSE = 4096  # unknowns, as the C++ library's kMaxDenseSize

COUNTS = ("sizes", "contacts", "kinds")

_CUDA_DEVICES = (2, 13)  # DLPack's codes for device memory and managed memory


def as_array(name: str, value: Any) -> Array:
    try:
        if type(value) is not np.ndarray:
            value = _convert(value)
    except (TypeError, ValueError, BufferError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{name} cannot be used: {error}") from error
    if value.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, not {value.dtype}")
    return value  # type: ignore[no-any-return]


def _convert(value: Any) -> Array:
    if isinstance(value, DeviceArray):
        return value
    if isinstance(value, np.ndarray):
        if np.ma.is_masked(value):
            raise ValueError("it has masked entries; fill them first")
        return np.asarray(value)
    if getattr(value, "requires_grad", False):
        raise ValueError("it requires a gradient; use slackness.torch, or detach it")
    if hasattr(value, "__dlpack_device__"):
        if value.__dlpack_device__()[0] not in _CUDA_DEVICES:
            return np.from_dlpack(value)
        _gpu.require()
        return _streams.import_array(value)
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def _is_single(given: dict[str, Array]) -> bool:
    """Whether every array is float32, or holds whole numbers that a float32 holds too."""
    floats = {name for name, array in given.items() if array.shape and array.dtype.kind == "f"}
    if not floats or any(given[name].dtype.itemsize != 4 for name in floats):
        return False
    # A start alone says nothing of the data's precision.
    if floats == {"x0"} and given.keys() & {"M", "q", "params"}:
        return isinstance(given["x0"], DeviceArray)
    return all(
        np.array_equal(array.astype(np.float32).astype(np.float64), array)
        for array in given.values()
        if isinstance(array, np.ndarray) and array.dtype.kind in "iu"
    )


def batch_shape(leading: dict[str, Shape]) -> Shape:
    """From each array's leading axes."""
    distinct = set(leading.values()) - {()}
    try:
        return distinct.pop() if len(distinct) == 1 else np.broadcast_shapes(*distinct)
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in leading.items() if shape)
        raise ValueError(f"the batch axes do not broadcast: {listed}") from None


class Batch:
    """The arrays of one call. Each ends in the axes of one problem, or is a single number."""

    def __init__(self, given: dict[str, Array], shapes: dict[str, Shape]) -> None:
        self._given = given
        self.shapes = shapes
        self._leading = {name: self._leading_axes(name) for name in given}
        self.shape = batch_shape(self._leading)
        self.count = math.prod(self.shape)
        self.dtype: np.dtype[Any] = np.dtype(np.float32 if _is_single(given) else np.float64)
        devices = {a.__dlpack_device__()[1] for a in given.values() if isinstance(a, DeviceArray)}
        if len(devices) > 1:
            raise ValueError(f"the arrays are on different GPUs: {sorted(devices)}")
        self.device = devices.pop() if devices else None
        self.stream = 0
        if self.device is not None:
            self.stream = _streams.stream_of(given.values())
            _streams.join(given.values(), self.stream)

    def _leading_axes(self, name: str) -> Shape:
        shape, each = self._given[name].shape, self.shapes[name]
        split = len(shape) - len(each)
        if not shape:
            return ()
        ending = shape[max(split, 0) :]
        if ending != each and (ending != (1,) or name not in ("lower", "upper", "x0")):
            wanted = ", ".join(["...", *map(str, each)])
            raise ValueError(f"{name} has the shape {shape}, but it must be ({wanted})")
        return shape[:split]

    def inputs(self) -> dict[str, Array]:
        return {name: self.contiguous(name) for name in self._given if name not in ("x0", "out")}

    def contiguous(self, name: str) -> Array:
        """The values of one problem if all share them, and else those of each."""
        array = self._given[name]
        shared = math.prod(self._leading[name]) == 1 and name not in ("x0", *COUNTS)
        shape = (self._leading[name] if shared else self.shape) + self.shapes[name]
        if isinstance(array, DeviceArray):
            if name in COUNTS:
                raise ValueError(f"{name} must be in host memory")
            if array.dtype != self.dtype:
                raise TypeError(
                    f"{name} is {array.dtype} on a GPU, but other arrays are {self.dtype}"
                )
            if math.prod(array.shape) != math.prod(shape):
                raise ValueError(
                    f"{name} is on a GPU, where it is not broadcast; expand it to {shape}"
                )
            return array
        array = _counted(name, array) if name in COUNTS else self._rounded(name, array)
        return np.ascontiguousarray(
            array if array.shape == shape else np.broadcast_to(array, shape)
        )

    def _rounded(self, name: str, array: NDArray[Any]) -> NDArray[Any]:
        rounded = array.astype(self.dtype, copy=False)
        if rounded is array or name not in ("lower", "upper"):
            return rounded
        # A bound is rounded inwards, so that x keeps the caller's own.
        inwards = self.dtype.type(np.inf if name == "lower" else -np.inf)
        outside = rounded < array if name == "lower" else rounded > array
        return np.where(outside, np.nextafter(rounded, inwards), rounded)

    def starts(self) -> Array:
        """The array that will hold the solutions, filled with the starts."""
        x = self._given.get("out")
        shape = self.shape + self.shapes["x0"]
        if x is not None:
            self._check_output(x, shape)
        elif self.device is None:
            x = np.zeros(shape, self.dtype)
        else:
            x = DeviceArray._zeros(shape, self.dtype.itemsize, self.device, self.stream)
        if "x0" in self._given or "out" in self._given:
            start = self.contiguous("x0") if "x0" in self._given else np.zeros(shape, self.dtype)
            if isinstance(x, DeviceArray):
                x._assign(start, self.stream)
            else:
                x[...] = (start.numpy() if isinstance(start, DeviceArray) else start).reshape(shape)
        return x

    def _check_output(self, out: Array, shape: Shape) -> None:
        fits = out.shape == shape and out.dtype == self.dtype
        if not fits or (isinstance(out, np.ndarray) and not out.flags.carray):
            raise ValueError(
                f"out must be a writable, contiguous {self.dtype} array of shape {shape}"
            )
        for name, other in self._given.items():
            if (
                name not in ("x0", "out")
                and isinstance(out, np.ndarray)
                and isinstance(other, np.ndarray)
            ):
                if np.may_share_memory(out, other):
                    raise ValueError(f"out overlaps {name}")


def _counted(name: str, array: NDArray[Any]) -> NDArray[Any]:
    if name != "kinds":
        return whole_numbers(name, array)
    if array.dtype == np.uint8:
        return array
    codes = whole_numbers(name, array)
    return np.where(codes < 0, 255, codes.clip(max=255)).astype(
        np.uint8
    )  # the solver names a fault


def whole_numbers(name: str, sizes: NDArray[Any]) -> NDArray[np.int32]:
    with np.errstate(invalid="ignore"):
        whole = sizes.astype(np.int32)
    if (whole != sizes).any():
        raise ValueError(f"{name} must hold whole numbers")
    return whole
