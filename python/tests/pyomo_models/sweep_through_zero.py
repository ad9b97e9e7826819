"""A sweep whose parameter passes 0 is solved, and .col files put x in the first file's order."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements

curvatures = [-0.01, 0.0, 0.01, 0.02]
with tempfile.TemporaryDirectory() as name:
    sweep, out = Path(name, "sweep"), Path(name, "out")
    sweep.mkdir()
    for k, curvature in enumerate(curvatures):
        m = pyo.ConcreteModel()
        m.price, m.output = pyo.Var(initialize=1), pyo.Var(initialize=1)
        # At 0 Pyomo drops the square, and lists output among the linear variables, after price.
        cost = 1 + 0.5 * m.output + curvature * m.output**2
        m.firm = Complementarity(expr=complements(cost - m.price >= 0, m.output >= 0))
        m.market = Complementarity(expr=complements(m.output - 10 + m.price >= 0, m.price >= 0))
        pyo.TransformationFactory("mpec.nl").apply_to(m)
        m.write(str(sweep / f"run{k}.nl"), io_options={"symbolic_solver_labels": True})
    subprocess.run(["slackness", "solve", sweep, "--out", out], check=True, timeout=300)
    x = dict(zip((sweep / "run0.col").read_text().split(), np.load(out / "x.npy").T, strict=True))

assert np.allclose(x["price"], 1 + 0.5 * x["output"] + curvatures * x["output"] ** 2)
assert np.allclose(x["price"] + x["output"], 10)
