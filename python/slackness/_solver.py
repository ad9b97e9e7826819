"""Solver, which keeps a work space and a trace from call to call."""

from __future__ import annotations

import contextlib
import operator
import os
import threading
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from . import _active_set, _core, _gpu, _pool, _problems, _qp, _streams, _vectorized
from ._arrays import LARGEST_DENSE, Array
from ._problems import Problem
from ._progress import ProgressBar
from ._qp import QpResult
from ._repeat import Repeat, repeat_of, signature_of
from ._result import HISTORY, OUTCOME, Result, Status, result_of
from ._trace import Function, TracingError, trace
from ._trace_check import TraceCheck

Law = Literal["coulomb", "convex", "box"]


class Options(TypedDict, total=False):
    """The keywords that say how to solve."""

    method: str
    settings: Mapping[str, str | float]
    engine: Literal["auto", "cpu", "reference", "gpu", "gpu-fused"]
    instruction_set: Literal["auto", "sse2", "avx2", "avx512", "neon"]
    threads: int
    tolerance: float | None
    relative_tolerance: float
    max_iterations: int | None
    least_norm: bool
    check_trace: bool
    gpu_capacity: int
    history: Sequence[int]
    progress: bool | None


class Solver:
    """Keeps its work space, and its trace of F, from one call to the next.

    Its methods take the arrays of the functions with the same names.
    """

    def __init__(self, **options: Unpack[Options]) -> None:
        for name in options.keys() - Options.__optional_keys__:
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"there is no option '{name}'; the options are {known}")
        settings = {key: str(value) for key, value in options.get("settings", {}).items()}
        self._options: dict[str, object] = {**options, "settings": settings}
        if "history" in options:
            self._options["history"] = [operator.index(k) for k in options["history"]]
        self._guard = os.getpid(), threading.RLock()
        self._repeat: Repeat | None = None
        self._calls = 0  # since F was traced
        self._size = 0  # of the work space
        self._trace: tuple[object, _core.Tape] | None = None
        self._native: tuple[object, _core._Solver] | None = None
        self._is_temporary = False
        self._history: dict[int, NDArray[np.void]] | None = None

    @classmethod
    def _temporary(cls, options: Options) -> Solver:
        """For a single call. On a GPU it borrows its work space."""
        solver = cls(**options)
        solver._is_temporary = True
        return solver

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self._options.items() if value != {})
        return f"Solver({', '.join(given)})"

    @property
    def _lock(self) -> threading.RLock:
        if self._guard[0] != os.getpid():
            # After a fork, a thread that is gone may hold the lock, halfway through the work space.
            self._guard = os.getpid(), threading.RLock()
            self._native = self._repeat = None
        return self._guard[1]

    @property
    def instruction_set(self) -> str | None:
        """What the last call ran on, such as "avx512"."""
        return self._native[1].instruction_set() if self._native else None

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (), {"_options": self._options}

    def solve_lcp(
        self,
        M: Any,
        q: Any,
        *,
        x0: Any = None,
        lower: Any = None,
        upper: Any = None,
        sizes: Any = None,
        out: Any = None,
    ) -> Result:
        return self._solve_affine(
            dict(M=M, q=q, x0=x0, lower=lower, upper=upper, sizes=sizes, out=out)
        )

    def solve_friction(
        self,
        M: Any,
        q: Any,
        mu: Any,
        *,
        x0: Any = None,
        lower: Any = None,
        upper: Any = None,
        sizes: Any = None,
        contacts: Any = None,
        out: Any = None,
    ) -> Result:
        return self._solve_affine(
            dict(
                M=M,
                q=q,
                mu=mu,
                x0=x0,
                lower=lower,
                upper=upper,
                sizes=sizes,
                contacts=contacts,
                out=out,
            )
        )

    def solve_contacts(
        self,
        q: Any,
        *,
        M: Any = None,
        H: Any = None,
        J: Any = None,
        mu: Any = None,
        kinds: Any = None,
        compliance: Any = None,
        law: Law = "coulomb",
        x0: Any = None,
        lower: Any = None,
        upper: Any = None,
        sizes: Any = None,
        contacts: Any = None,
        out: Any = None,
    ) -> Result:
        data = dict(q=q, M=M, H=H, J=J, mu=mu, kinds=kinds, compliance=compliance, law=law)
        rest = dict(x0=x0, lower=lower, upper=upper, sizes=sizes, contacts=contacts, out=out)
        return self._solve_affine(data | rest)

    def solve_tridiagonal(
        self,
        bands: Any,
        q: Any,
        *,
        x0: Any = None,
        lower: Any = None,
        upper: Any = None,
        out: Any = None,
    ) -> Result:
        return self._run(
            _problems.affine(bands=bands, q=q, x0=x0, lower=lower, upper=upper, out=out), out
        )

    def solve_qp(
        self,
        P: Any,
        q: Any,
        G: Any = None,
        h: Any = None,
        A: Any = None,
        b: Any = None,
        *,
        lower: Any = None,
        upper: Any = None,
    ) -> QpResult:
        data = dict(P=P, q=q, G=G, h=h, A=A, b=b, lower=lower, upper=upper)
        return cast(QpResult, _qp.solve(self._numpy(), data))

    def solve_least_squares(
        self, A: Any, b: Any, *, lower: Any = None, upper: Any = None
    ) -> QpResult:
        data = dict(A=A, b=b, lower=lower, upper=upper)
        return cast(QpResult, _qp.solve_least_squares(self._numpy(), data))

    def _numpy(self) -> _qp.Library:
        def solve_conditions(**arguments: Any) -> Result:
            return self._run(_problems.affine(**arguments), None)

        return _qp.Library(np, _qp.to_numpy, solve_conditions, options=self._options)

    def solve(
        self,
        F: Function,
        x0: Any = None,
        params: Any = None,
        *,
        lower: Any = None,
        upper: Any = None,
        params_ndim: int = 1,
        vectorized: bool = False,
        jacobian: Function | None = None,
        out: Any = None,
    ) -> Result:
        """F is traced when it first comes, and again if it is found to have changed."""
        problem = _problems.nonlinear(
            F, params_ndim, x0=x0, params=params, lower=lower, upper=upper, out=out
        )
        if not vectorized:
            if jacobian is not None:
                raise TypeError("jacobian is for vectorized=True; a traced F is differentiated")
            return self._run(problem, out)
        if problem.batch.device is not None:
            raise ValueError("a vectorized F runs on the CPU, and needs its arrays there")
        if self._options.get("history"):
            raise ValueError("there is no history of a vectorized F")
        outcomes = np.zeros(problem.batch.shape, OUTCOME)
        given: Any = problem.given.get("params")
        with self._progress_bar(outcomes) as bar:
            x = _vectorized.solve_whole_batch(
                F,
                jacobian,
                problem.batch,
                given,
                outcomes.reshape(-1).view(np.uint8),
                self._options,
                lambda: bar.follow(outcomes),
            )
        return result_of(
            x if out is None else out,
            outcomes,
            "reference" if self._options.get("engine") == "reference" else "cpu",
        )

    def _solve_affine(self, arguments: dict[str, Any]) -> Result:
        signature = signature_of(arguments)
        with self._lock:
            repeat = self._repeat
            if repeat and repeat.signature == signature and (arrays := repeat.arrays(arguments)):
                outcomes = np.zeros(repeat.batch_shape, OUTCOME)
                engine = self._call(repeat.native, arrays, outcomes)
                return result_of(arrays["x"], outcomes, engine, self._history)
            problem = _problems.affine(**arguments)
            result = self._run(problem, arguments["out"])
            if signature is not None and self._native is not None and problem.n > 0:
                self._repeat = repeat_of(signature, problem, arguments, self._native[1])
            return result

    def _run(self, problem: Problem, out: Any) -> Result:
        batch = problem.batch
        if out is not None and not hasattr(out, "__dlpack__"):
            raise TypeError(f"out must be an array, not {type(out).__name__}")
        outcomes = np.zeros(batch.shape, OUTCOME)
        if problem.n == 0 and problem.F is None:  # such as a step with no contacts
            outcomes["status"] = Status.SOLVED
            return result_of(batch.starts() if out is None else out, outcomes, "cpu")
        with self._lock:
            arrays = batch.inputs()
            x = arrays["x"] = batch.starts()
            if problem.qp:
                _active_set.prepare(problem, arrays, self._options)
            if problem.F is None:
                engine = self._solve(problem, arrays, outcomes)
            else:
                engine = self._solve_traced(problem, arrays, outcomes)
            return result_of(x if out is None else out, outcomes, engine, self._history)

    def _progress_bar(self, outcomes: NDArray[np.void]) -> ProgressBar:
        wanted: Any = self._options.get("progress")
        return ProgressBar(outcomes.size, wanted)

    def _call(
        self, native: _core._Solver, arrays: Mapping[str, object], outcomes: NDArray[np.void]
    ) -> str:
        bars: list[ProgressBar] = []  # a brief call is never watched, and makes none

        def watch() -> None:
            bars[:] = bars or [self._progress_bar(outcomes)]
            bars[0].follow(outcomes)

        try:
            engine = native.solve(arrays, outcomes, watch)
        finally:
            if bars:
                bars[0].__exit__()
        if "history" in self._options:
            chosen: Any = self._options["history"]
            self._history = {k: np.frombuffer(native.history(k), HISTORY) for k in chosen}
        return engine

    def _solve(self, problem: Problem, arrays: dict[str, Array], outcomes: NDArray[np.void]) -> str:
        with self._native_for(problem) as native:
            return self._call(native, arrays | problem.patterns, outcomes)

    def _solve_traced(
        self, problem: Problem, arrays: dict[str, Array], outcomes: NDArray[np.void]
    ) -> str:
        tape = self._tape_for(problem)
        assert tape is not None
        is_new = self._calls == 0
        if not is_new and not self._options.get("check_trace", True):
            return self._solve(problem, arrays, outcomes)
        check = TraceCheck(problem, arrays, self._calls)
        try:
            check.at_starts(tape)
            engine = self._solve(problem, arrays, outcomes)
            check.at_results(tape, outcomes["status"].reshape(-1) == Status.SOLVED)
        except TracingError:
            if is_new:
                raise
            self._trace = None  # what F reads beside x and p may have changed
            return self._solve_traced(problem, arrays, outcomes)
        self._calls += 1
        return engine

    def _derive(
        self, problem: Problem, arrays: dict[str, Array], changes: dict[str, Array], reverse: bool
    ) -> NDArray[np.uint8]:
        regularity = np.zeros(problem.batch.count, np.uint8)
        _streams.join([*arrays.values(), *changes.values()], problem.batch.stream)
        with self._lock, self._native_for(problem) as native:
            native.derive(arrays | problem.patterns, changes, reverse, regularity)
        return regularity

    def _device_for(self, problem: Problem) -> int:
        batch, engine = problem.batch, self._options.get("engine", "auto")
        if batch.device is not None:
            if engine in ("cpu", "reference"):
                raise ValueError(
                    f"the arrays are on a GPU, where the engine {engine} cannot read them"
                )
            is_sparse = problem.n > LARGEST_DENSE and not problem.tridiagonal
            if is_sparse and self._options.get("method", "auto") == "auto":
                raise ValueError(f"beyond {LARGEST_DENSE} unknowns, the arrays must be on the host")
            return batch.device
        if engine in ("gpu", "gpu-fused"):
            _gpu.require()
        elif engine != "auto" or not self._is_worth_a_gpu(problem) or _gpu.problem():
            return -1
        return _core.current_device()

    def _is_worth_a_gpu(self, problem: Problem) -> bool:
        threads = self._options.get("threads", 0)
        if problem.law:
            return False
        return isinstance(threads, int) and _core.is_worth_a_gpu(
            problem.batch.count, problem.n, problem.contacts, problem.F is None, threads
        )

    def _tape_for(self, problem: Problem) -> _core.Tape | None:
        if problem.F is None:
            return None
        key = (problem.F, problem.n, problem.batch.shapes.get("params"))
        if self._trace is None or self._trace[0] != key:
            self._trace, self._calls = (key, trace(*key)), 0
        return self._trace[1]

    def _native_for(self, problem: Problem) -> contextlib.AbstractContextManager[_core._Solver]:
        batch, tape, device = problem.batch, self._tape_for(problem), self._device_for(problem)
        capacity = 0 if device < 0 else 1 << max(batch.count - 1, 0).bit_length()
        if device >= 0 and (most := self._options.get("gpu_capacity")):
            capacity = min(capacity, operator.index(most))  # type: ignore[arg-type]
        place = device, capacity, batch.stream
        model = problem.model(tape)
        key = model[:5], batch.dtype, place, tuple(part.tobytes() for part in model.matrix or ())

        def make() -> _core._Solver:
            kind = _core.FloatSolver if batch.dtype == np.float32 else _core.DoubleSolver
            return kind(model, self._options, *place)

        if self._native is None or self._native[0] != (key, tape):
            self._native = self._repeat = None  # its memory is wanted for the next
            if self._is_temporary and device >= 0:
                return _pool.borrow((key, tape and tape.fingerprint(), repr(self)), make)
            self._size = max(problem.n, problem.dofs)
            self._native = (key, tape), make()
        return contextlib.nullcontext(self._native[1])
