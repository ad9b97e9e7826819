"""PATH's tuning options are ignored with a note, while `output` and `time_limit` are honoured."""

import tempfile
from pathlib import Path

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements

honoured = {"convergence_tolerance": 1e-10, "time_limit": 60, "output": "yes"}
ignored = {"crash_method": "none", "factorization_method": "lusol", "return_best_point": "yes"}

model = pyo.ConcreteModel()
model.x = pyo.Var(initialize=1)
model.f = Complementarity(expr=complements(model.x**3 + model.x - 10 >= 0, model.x >= 0))
with tempfile.TemporaryDirectory() as folder:
    log = Path(folder, "log")
    solver = pyo.SolverFactory("slackness")
    results = solver.solve(model, options=ignored | honoured, logfile=str(log))
    # Pyomo's log opens with the command line, which names every option.
    lines = [line for line in log.read_text().splitlines() if "-AMPL" not in line]

assert pyo.check_optimal_termination(results) and abs(model.x.value - 2) <= 1e-10
assert all(any(name in line for line in lines) for name in ignored), lines
assert not any(name in line and "ignor" in line for line in lines for name in honoured), lines
assert any(line.split()[:3] == ["iteration", "evaluations", "residual"] for line in lines), lines
