"""Sweeps of a Pyomo model, which is translated once for all scenarios.

Importing this also shows SolverFactory("slackness") the package's program, whatever the PATH is.
"""

import contextlib
import os
import re
import subprocess
import tempfile
import tty
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike, NDArray
from pyomo.common import Executable
from pyomo.core.expr import identify_mutable_parameters, replace_expressions
from pyomo.mpec import Complementarity

from . import _core
from ._progress import ProgressBar
from ._result import Status

__all__ = ["Sweep", "sweep"]

Arrays = dict[str, NDArray[Any]]

_PROGRAM = str(Path(_core.__file__).parent / "bin" / "slackness")
Executable("slackness").set_path(_PROGRAM)


@dataclass(frozen=True, eq=False)
class Sweep:
    """Each array has an entry for each scenario. `values` has one for each variable's name."""

    values: dict[str, NDArray[np.float64]]
    solved: NDArray[np.bool_]
    status: NDArray[np.uint8]
    residual: NDArray[np.float64]
    iterations: NDArray[np.int32]

    def __bool__(self) -> bool:
        """Whether every scenario is solved."""
        return bool(self.solved.all())

    def __getitem__(self, variable: Any) -> NDArray[np.float64]:
        """By a variable, or by its name."""
        return self.values[variable if isinstance(variable, str) else variable.name]


def _members(model: Any, parameters: Iterable[Any]) -> list[Any]:
    members: list[Any] = []
    for given in parameters:
        if getattr(given, "ctype", None) is not pyo.Param or not given.parent_component().mutable:
            raise ValueError(f"{given} is not a Param with mutable=True")
        if given.model() is not model:
            raise ValueError(f"{given.name} belongs to another model")
        members += given.values() if given.is_indexed() else [given]
    if len({id(member) for member in members}) < len(members):
        raise ValueError("a parameter is listed twice")
    return members


def _with_variables_for(model: Any, parameters: Sequence[Any]) -> tuple[Any, list[Any]]:
    """A copy in which a variable, with equal bounds, stands for each parameter."""
    copy, block = model.clone(), pyo.Block()
    copy.add_component("_slackness_sweep", block)
    block.value = pyo.Var(range(len(parameters)), bounds=(1, 1), initialize=1)
    stand_ins = {
        id(pyo.ComponentUID(parameter).find_component_on(copy)): block.value[k]
        for k, parameter in enumerate(parameters)
    }
    for variable in copy.component_data_objects(pyo.Var):
        for bound in (variable.lower, variable.upper):
            if any(id(one) in stand_ins for one in identify_mutable_parameters(bound)):
                raise ValueError(
                    f"a bound of {variable.name} depends on a swept parameter; state it in the "
                    "variable's condition, as in complements(x >= floor, ...)"
                )
    for row in copy.component_data_objects(pyo.Constraint, active=True):
        row.set_value(replace_expressions(row.expr, stand_ins))
    for condition in copy.component_data_objects(Complementarity, active=True):
        condition.set_value(tuple(replace_expressions(side, stand_ins) for side in condition._args))
    return copy, list(block.value.values())


def _write(model: Any, path: Path) -> list[Any]:
    """Returns the variables in the file's order."""
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    _, key = model.write(str(path), format="nl")
    symbols = model.solutions.symbol_map[key].bySymbol
    variables = [symbols[f"v{j}"] for j in range(sum(name.startswith("v") for name in symbols))]
    path.with_suffix(".col").write_text("".join(f"{one.name}\n" for one in variables))
    return variables


def _start_of(variable: Any) -> float:
    return float(
        variable.lb if variable.has_lb() and variable.lb == variable.ub else variable.value or 0
    )


def _run(command: list[str], bar: ProgressBar) -> tuple[int, str]:
    """The program tells its progress only to a terminal, so its errors go to one of ours."""
    reading, writing = os.openpty()
    tty.setraw(writing)
    text = b""
    with open(reading, "rb", buffering=0) as terminal:
        try:
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=writing)
        finally:
            os.close(writing)
        try:
            with contextlib.suppress(OSError):  # Linux's way to say that the other end has closed
                while piece := terminal.read(4096):
                    text += piece
                    if (counts := re.findall(rb"%, (\d+) of", piece)) and bar.is_due():
                        bar.show(int(counts[-1]))
            status = process.wait()
        finally:
            process.kill()  # after Ctrl-C
    return status, re.sub(rb"\r\x1b\[K(\[[^\r]*)?", b"", text).decode(errors="replace")


def _solve(
    path: Path, starts: NDArray[np.float64], flags: list[str], progress: bool | None
) -> Arrays:
    np.save(path.with_suffix(".npy"), starts)
    out = path.parent / "results"
    command = [_PROGRAM, "solve", str(path), "--starts", str(path.with_suffix(".npy"))]
    command += ["--vary-fixed", "--out", str(out), *flags]
    with ProgressBar(len(starts), progress) as bar:
        status, errors = _run(command, bar)
    if status not in (0, 1):
        raise ValueError(errors.replace(f"{path}: ", "").strip())
    names = ("x", "solved", "status", "residual", "iterations")
    return {name: np.load(out / f"{name}.npy") for name in names}


def _retry(
    path: Path,
    table: NDArray[np.float64],
    starts: NDArray[np.float64],
    swept: list[int],
    flags: list[str],
    results: Arrays,
    progress: bool | None,
) -> None:
    """Goes on while the solved scenarios bring a failed one a nearer neighbour."""
    usable = np.isfinite(table).all(axis=1) & (results["status"] != Status.INVALID_DATA)
    points = table / np.maximum(np.ptp(table[usable], axis=0), 1e-300) if usable.any() else table
    tried = np.full(len(table), -1)
    while (solved := np.flatnonzero(results["solved"] & usable)).size:
        failed = np.flatnonzero(~results["solved"] & usable)
        nearest = solved[[((points[solved] - points[k]) ** 2).sum(1).argmin() for k in failed]]
        is_new = nearest != tried[failed]
        if not is_new.any():
            return
        failed, nearest = failed[is_new], nearest[is_new]
        tried[failed] = nearest
        warm = results["x"][nearest]
        warm[:, swept] = starts[failed][:, swept]
        again = _solve(path, warm, flags, progress)
        results["iterations"][failed] += again.pop("iterations")
        for name, array in again.items():
            results[name][failed[again["solved"]]] = array[again["solved"]]


def sweep(
    model: Any,
    parameters: Iterable[Any],
    values: ArrayLike,
    *,
    retry: bool = False,
    tolerance: float | None = None,
    relative_tolerance: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Solves the model once for each row of `values`, and leaves it as it was.

    `parameters` are mutable Params, or members of one. `values` has a column for each member, and
    may be a vector if there is just one. Every scenario starts from the variables' present values.
    With `retry`, one that fails starts again from its nearest solved neighbour, so its result then
    depends on the others.
    """
    members = _members(model, parameters)
    table = np.array(values, dtype=np.float64)
    table = table[:, None] if table.ndim == 1 and len(members) == 1 else table
    if table.ndim != 2 or table.shape[1] != len(members) or len(table) == 0:
        raise ValueError(
            f"values has the shape {table.shape}, but it must be (scenarios, {len(members)})"
        )
    options = {
        "tolerance": tolerance,
        "relative-tolerance": relative_tolerance,
        "max-iterations": max_iterations,
        "threads": threads,
    }
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    copy, stand_ins = _with_variables_for(model, members)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.nl")
        variables = _write(copy, path)
        place = {variable.name: j for j, variable in enumerate(variables)}
        used = [k for k, stand_in in enumerate(stand_ins) if stand_in.name in place]
        swept = [place[stand_ins[k].name] for k in used]
        starts = np.tile([_start_of(variable) for variable in variables], (len(table), 1))
        starts[:, swept] = table[:, used]
        results = _solve(path, starts, flags, progress)
        if retry:
            _retry(path, table, starts, swept, flags, results, progress)
    x = results.pop("x")
    columns = {
        variable.name: x[:, place[variable.name]]
        if variable.name in place
        else np.full(len(table), np.nan if variable.value is None else float(variable.value))
        for variable in model.component_data_objects(pyo.Var)
    }
    return Sweep(columns, **results)
