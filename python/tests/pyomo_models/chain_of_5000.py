"""A sparse nonlinear model with 5,000 unknowns is solved: a cable on springs, above a floor."""

import numpy as np
import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements

N = 5000
load = np.sin(np.arange(N) / 40) + np.random.default_rng(0).normal(0, 0.3, N)


def balance(m: pyo.ConcreteModel, i: int) -> object:
    pull = 2.1 * m.x[i] - sum(m.x[j] for j in (i - 1, i + 1) if 0 <= j < N)
    return complements(pull + 0.05 * m.x[i] ** 3 - float(load[i]) >= 0, m.x[i] >= 0)


model = pyo.ConcreteModel()
model.x = pyo.Var(range(N), initialize=0)
model.balance = Complementarity(range(N), rule=balance)
results = pyo.SolverFactory("slackness").solve(model, timelimit=300)
assert pyo.check_optimal_termination(results)
x = np.array([v.value for v in model.x.values()])
f = np.convolve(x, [-1, 2.1, -1], "same") + 0.05 * x**3 - load
assert np.abs(np.minimum(x, f)).max() <= 1e-7
