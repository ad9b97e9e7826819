"""The CUDA stream that a caller's library works on. A stream is its address, and 0 the default."""

import sys
from collections.abc import Iterable
from typing import Any

from ._core import DeviceArray

# DLPack's names for the default stream, and for that of a thread. A call may move to another
# thread, so the producer is asked to make the first wait for the second.
_DEFAULT, _PER_THREAD = 1, 2


def import_array(value: Any) -> DeviceArray:
    """On the producer's current stream, where it tells which that is."""
    torch = sys.modules.get("torch")
    if torch is not None and torch.is_tensor(value):
        with torch.cuda.device(value.device):  # it exports only from the current device
            return _import_on(value, torch.cuda.current_stream().cuda_stream)
    return _import_on(value, getattr(value, "__cuda_array_interface__", {}).get("stream") or 0)


def _import_on(value: Any, stream: int) -> DeviceArray:
    stream = 0 if stream in (_DEFAULT, _PER_THREAD) else stream
    return DeviceArray._from_capsule(value.__dlpack__(stream=stream or _DEFAULT), stream)


def stream_of(arrays: Iterable[object]) -> int:
    return next((a._stream for a in arrays if isinstance(a, DeviceArray) and a._stream), 0)


def join(arrays: Iterable[object], stream: int) -> None:
    """Waits for the arrays that are on any other stream."""
    others = {a._stream: a for a in arrays if isinstance(a, DeviceArray) and a._stream != stream}
    for array in others.values():
        array._wait()
