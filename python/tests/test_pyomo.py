"""The command line as a solver for Pyomo."""

import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.mpec import Complementarity, complements


def market():
    """Two plants at capacity and below it, one too dear, and a price that clears the market."""
    m = pyo.ConcreteModel()
    m.output = pyo.Var(range(3), within=pyo.NonNegativeReals)
    m.rent = pyo.Var(range(3))
    m.price = pyo.Var(within=pyo.PositiveReals, initialize=1)
    m.supply = pyo.Expression(expr=sum(m.output.values()))
    m.profit = Complementarity(
        range(3),
        rule=lambda m, i: complements(m.output[i] >= 0, [1, 2, 9][i] + m.rent[i] >= m.price),
    )
    m.capacity = Complementarity(
        range(3), rule=lambda m, i: complements(m.output[i] <= 3, m.rent[i] >= 0)
    )
    m.clearing = pyo.Constraint(expr=m.supply == 10 / m.price)
    return m


@pytest.mark.parametrize("name", ["slackness", "asl:slackness", "path"])
def test_the_answer_is_loaded(program, name):
    m = market()
    solver = (
        pyo.SolverFactory(name, executable=program) if name == "path" else pyo.SolverFactory(name)
    )
    assert solver.available()
    results = solver.solve(m, options={"convergence_tolerance": 1e-10}, symbolic_solver_labels=True)
    assert pyo.check_optimal_termination(results)
    assert m.price() == pytest.approx(2)
    assert [m.output[i]() for i in range(3)] == pytest.approx([3, 2, 0], abs=1e-8)
    assert m.profit[2].bv() == pytest.approx(7)


def test_failures_reach_pyomo(program, caplog):
    solver = pyo.SolverFactory("slackness")
    results = solver.solve(market(), options={"max_iterations": 1}, load_solutions=False)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations

    m = market()
    m.extra = pyo.Constraint(expr=m.price <= 5)
    with pytest.raises(ApplicationError):
        pyo.SolverFactory("slackness").solve(m, symbolic_solver_labels=True)
    assert "row extra is an inequality" in caplog.text
