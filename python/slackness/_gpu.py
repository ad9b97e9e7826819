"""Loads the GPU code, which takes half a second, when it is first wanted."""

import ctypes
import functools
from pathlib import Path

from . import _core


@functools.cache
def problem() -> str:
    """Why there is no usable GPU, or nothing."""
    library = Path(_core.__file__).parent / "lib" / "libslackness-gpu.so"
    if not library.exists():
        return "this package was built without CUDA"
    try:
        ctypes.CDLL("libcuda.so.1")
    except OSError:
        return "no NVIDIA driver is installed (libcuda.so.1 cannot be loaded)"
    return _core.load_gpu(str(library))


def require() -> None:
    if problem():
        raise RuntimeError(f"no usable GPU: {problem()}")
