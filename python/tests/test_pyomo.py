"""The command line as a solver for Pyomo."""

import runpy
from pathlib import Path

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

    assert "max_iterations" in results.solver.message and "--" not in results.solver.message

    m = market()
    m.extra = pyo.Constraint(expr=m.price <= 1.5)
    results = solver.solve(m, symbolic_solver_labels=True, load_solutions=False)
    assert not pyo.check_optimal_termination(results)
    assert "row extra is off by 0.5" in results.solver.message

    m = market()
    m.extra = pyo.Constraint(expr=m.price == 2)
    with pytest.raises(ApplicationError):
        pyo.SolverFactory("slackness").solve(m, symbolic_solver_labels=True)
    assert "not a square MCP" in caplog.text


def test_a_failure_names_its_worst_row(program):
    m = market()
    m.wage = pyo.Var(initialize=1)
    m.labour = pyo.Constraint(expr=m.wage**2 == -7)
    solver = pyo.SolverFactory("slackness")
    results = solver.solve(m, symbolic_solver_labels=True, load_solutions=False)
    assert "row labour is off by 7, with wage" in results.solver.message


def test_the_sign_of_an_equation_changes_no_bit(program):
    def solution(signs):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(3), initialize=0.7)
        rows = [m.x[0] ** 3 + m.x[1] - 4, pyo.exp(m.x[1]) * m.x[2] - 3, m.x[2] - 2 * m.x[0] + 1]
        m.rows = pyo.Constraint(range(3), rule=lambda _, i: signs[i] * rows[i] == 0)
        pyo.SolverFactory("slackness").solve(
            m, options={"method": "projection", "max_iterations": 2}
        )
        return [x.value for x in m.x.values()]

    assert solution([1, 1, 1]) == solution([-1, -1, 1]) == solution([1, -1, -1]) != [0.7] * 3


@pytest.mark.parametrize(
    "script", sorted((Path(__file__).parent / "pyomo_models").glob("*.py")), ids=lambda p: p.stem
)
def test_a_habit_of_path_users(program, script):
    runpy.run_path(str(script))
