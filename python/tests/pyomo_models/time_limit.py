"""PATH's time_limit ends a hopeless solve, with a result that is not optimal."""

import numpy as np
import pyomo.environ as pyo
from pyomo.mpec import ComplementarityList, complements

N = 1500
rng = np.random.default_rng(0)
partners, weights = rng.integers(0, N, (N, 6)).tolist(), rng.normal(size=(N, 6)).tolist()

model = pyo.ConcreteModel()
model.x, model.conditions = pyo.Var(range(N), initialize=1), ComplementarityList()
for i, x in model.x.items():
    # The partners are scattered, so that a factorization is slow; f < 0, so there is no solution.
    f = pyo.sin(x + sum(w * model.x[j] for j, w in zip(partners[i], weights[i], strict=True))) - 1.5
    model.conditions.add(complements(f >= 0, x >= 0))

# Pyomo's own timelimit kills the solver and raises, which leaves the user no result at all.
solver = pyo.SolverFactory("slackness")
results = solver.solve(model, options={"time_limit": 1}, timelimit=300, load_solutions=False)
print(results.solver.message, results.solver.time)
assert not pyo.check_optimal_termination(results)
assert "time_limit" in results.solver.message
