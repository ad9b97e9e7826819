"""A numeraire fixed with .fix() may keep its market's condition, which Walras' law satisfies."""

import numpy as np
import pyomo.environ as pyo
from pyomo.mpec import ComplementarityList, complements

# Cobb-Douglas households by goods.
shares = np.array([[0.5, 0.3, 0.2], [0.1, 0.3, 0.6]])
owned = np.array([[1.0, 4.0, 0.0], [2.0, 1.0, 3.0]])

model = pyo.ConcreteModel()
model.price = pyo.Var(range(3), initialize=1)
model.markets = ComplementarityList()
incomes = [sum(row[g] * model.price[g] for g in range(3)) for row in owned.tolist()]
for g, price in model.price.items():
    demand = (
        sum(row[g] * income for row, income in zip(shares.tolist(), incomes, strict=True)) / price
    )
    model.markets.add(complements(price >= 0, float(owned[:, g].sum()) - demand >= 0))
model.price[0].fix(1)

results = pyo.SolverFactory("slackness").solve(model)
assert pyo.check_optimal_termination(results)
prices = np.array([price.value for price in model.price.values()])
assert prices[0] == 1
assert np.allclose(owned @ prices @ shares / prices, owned.sum(axis=0), atol=1e-6, rtol=0)
