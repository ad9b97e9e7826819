"""Files without .col whose variables differ in order are refused with the remedy."""

import subprocess
import tempfile
from pathlib import Path

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements

with tempfile.TemporaryDirectory() as name:
    sweep, out = Path(name, "sweep"), Path(name, "out")
    sweep.mkdir()
    for k, crowding in enumerate([0.0, 0.001, 0.002]):
        m = pyo.ConcreteModel()
        m.cost, m.toll, m.trips = (pyo.Var(initialize=1) for _ in range(3))
        # Nonlinear variables come first, so trips overtakes the others. The header counts them.
        m.road = pyo.Constraint(expr=m.cost == m.toll + 0.1 * m.trips + crowding * m.trips**2)
        m.travel = Complementarity(expr=complements(m.cost - 30 + m.trips >= 0, m.trips >= 0))
        m.capacity = Complementarity(expr=complements(20 - m.trips >= 0, m.toll >= 0))
        pyo.TransformationFactory("mpec.nl").apply_to(m)
        m.write(str(sweep / f"run{k}.nl"))
    command = ["slackness", "solve", sweep, "--out", out]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)

assert run.returncode == 2
assert ".col" in run.stderr and "symbolic_solver_labels" in run.stderr, run.stderr
