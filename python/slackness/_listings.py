"""What this installation offers."""

from typing import NamedTuple

from . import _core, _gpu


class MethodInfo(NamedTuple):
    name: str
    summary: str
    keys: dict[str, tuple[str, str]]  # for `settings`: what each accepts, and its default


class GpuDevice(NamedTuple):
    name: str
    compute_capability: int  # 75 for 7.5
    memory_bytes: int


class GpuInfo(NamedTuple):
    devices: list[GpuDevice]
    problem: str  # why none can be used; empty if one can


def methods() -> list[MethodInfo]:
    """The values of the option `method`."""
    return [MethodInfo(*method) for method in _core.methods()]


def gpu_info() -> GpuInfo:
    problem = _gpu.problem()
    return GpuInfo([] if problem else [GpuDevice(*device) for device in _core.gpus()], problem)
