"""An inequality that complements nothing is allowed: solved if it holds, and not if it cannot."""

import pyomo.environ as pyo
from pyomo.mpec import ComplementarityList, complements


def duopoly(ceiling: float) -> pyo.ConcreteModel:
    """The only equilibrium has the outputs 4 and 3."""
    m = pyo.ConcreteModel()
    m.q = pyo.Var(range(2), initialize=0)
    m.firms = ComplementarityList()
    for q, cost in zip(m.q.values(), (1, 2), strict=True):
        m.firms.add(complements(cost - 12 + m.q[0] + m.q[1] + q >= 0, q >= 0))
    m.sanity = pyo.Constraint(expr=m.q[0] + m.q[1] <= ceiling)
    return m


solver, model = pyo.SolverFactory("slackness"), duopoly(ceiling=100)
assert pyo.check_optimal_termination(solver.solve(model))
assert abs(model.q[0].value - 4) <= 1e-6 and abs(model.q[1].value - 3) <= 1e-6
assert not pyo.check_optimal_termination(solver.solve(duopoly(ceiling=5), load_solutions=False))
