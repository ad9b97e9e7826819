from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

version: str

def load_gpu(path: str, /) -> str: ...
def current_device() -> int: ...
def is_worth_a_gpu(count: int, n: int, contacts: int, affine: bool, threads: int, /) -> bool: ...

class DeviceArray:
    @staticmethod
    def _from_capsule(capsule: object, stream: int, /) -> DeviceArray: ...
    @staticmethod
    def _zeros(
        shape: tuple[int, ...], item_size: int, device: int, stream: int, /
    ) -> DeviceArray: ...
    def _assign(self, source: NDArray[Any] | DeviceArray, stream: int, /) -> None: ...
    def _wait(self) -> None: ...
    @property
    def _stream(self) -> int: ...
    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...
    def numpy(self) -> NDArray[np.floating[Any]]: ...
    def __dlpack__(self, **wishes: object) -> Any: ...
    def __dlpack_device__(self) -> tuple[int, int]: ...

class Node: ...

class Tape:
    def fingerprint(self) -> bytes: ...
    def compare(
        self,
        x: NDArray[np.float64],
        params: NDArray[np.float64],
        expected: NDArray[np.float64],
        strict: bool,
        /,
    ) -> tuple[int, float] | None: ...

class Recording:
    def unknown(self, index: int, /) -> Node: ...
    def parameter(self, index: int, /) -> Node: ...
    def finish(self, values: list[Node | float], parameter_count: int, /) -> Tape: ...

class Function:
    name: str
    operands: int
    is_condition: bool
    def __call__(self, *operands: Node | float) -> Node | float: ...

def functions() -> list[Function]: ...

class _Solver:
    def __init__(
        self,
        model: object,
        options: Mapping[str, object],
        device: int,
        capacity: int,
        stream: int,
        /,
    ) -> None: ...
    def solve(
        self, arrays: Mapping[str, object], outcomes: NDArray[np.void], watch: Callable[[], None], /
    ) -> str: ...
    def history(self, problem: int, /) -> bytes: ...
    def instruction_set(self) -> str: ...
    def derive(
        self,
        arrays: Mapping[str, object],
        changes: Mapping[str, object],
        reverse: bool,
        regularity: NDArray[np.uint8],
        /,
    ) -> None: ...

class DoubleSolver(_Solver): ...
class FloatSolver(_Solver): ...

class QpSolver:
    def __init__(
        self,
        n: int,
        inequalities: int,
        equalities: int,
        rounding: float,
        options: Mapping[str, object],
        /,
    ) -> None: ...
    def solve(self, arrays: Mapping[str, object], first: int, count: int, /) -> None: ...

def carry_impulses(
    old_keys: NDArray[np.uint64],
    old_x: NDArray[np.float64],
    old_frames: NDArray[np.float64],
    keys: NDArray[np.uint64],
    x: NDArray[np.float64],
    frames: NDArray[np.float64],
    /,
) -> None: ...
def solve_whole_batch(
    evaluate: Callable[[bool], NDArray[np.float64]],
    points: NDArray[np.float64],
    lower: NDArray[np.float64],
    upper: NDArray[np.float64],
    x: NDArray[np.float64],
    outcomes: NDArray[np.uint8],
    options: Mapping[str, object],
    has_jacobian: bool,
    /,
) -> None: ...
def check_double(model: object, arrays: Mapping[str, object], out: NDArray[np.void], /) -> None: ...
def save_double(
    file: object,
    model: object,
    arrays: Mapping[str, object],
    problem: int,
    options: Mapping[str, object],
    /,
) -> None: ...

check_float = check_double
save_float = save_double

def load(file: object, /) -> tuple[int, bool, str, dict[str, list[float]], dict[str, Any]]: ...
def methods() -> list[tuple[str, str, dict[str, tuple[str, str]]]]: ...
def gpus() -> list[tuple[str, int, int]]: ...
