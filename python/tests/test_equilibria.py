"""Sparse models, and sweeps of Pyomo models."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.io
import slackness
from pyomo.mpec import Complementarity, complements
from scipy import sparse
from slackness.pyomo import sweep

ROOT = Path(__file__).parents[2]
EQUILIBRIA = runpy.run_path(str(ROOT / "bench/equilibria.py"))


@pytest.mark.parametrize("family", EQUILIBRIA["FAMILIES"])
@pytest.mark.parametrize(("size", "seed"), [(300, 11), (300, 12), (300, 13), (3000, 14)])
def test_each_family_is_solved(program, family, size, seed):
    model = EQUILIBRIA["build"](f"{family}-{size}", seed)
    model.write(Path("model.nl"))
    subprocess.run([program, "solve", "model.nl", "--out", "out"], check=True)
    names = Path("model.col").read_text().split()
    assert model.residual(dict(zip(names, np.load("out/x.npy")[0].tolist(), strict=True))) < 2e-8


def test_a_large_linear_model_is_proven_unsolvable(program):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(100))
    rows = [3 * m.x[i] - m.x[(i + 1) % 98] - 1 for i in range(98)]
    rows += [m.x[98] - m.x[99] + 1, m.x[99] - m.x[98] - 2]
    m.rows = Complementarity(range(100), rule=lambda m, i: complements(rows[i] >= 0, m.x[i] >= 0))
    results = pyo.SolverFactory("slackness").solve(m, load_solutions=False)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible


def chain(n):
    return sparse.diags_array([-1.0, 2.1, -0.9], offsets=[-1, 0, 1], shape=(n, n))


@pytest.mark.parametrize("n", [5, 300, 20000])
def test_a_sparse_m(rng, n):
    solver, q = slackness.Solver(), rng.normal(size=(3, n))
    for M in (chain(n), 2 * chain(n).tocsc()):
        result = solver.solve_lcp(M, q)
        assert result and np.abs(np.minimum(result.x, (M @ result.x.T).T + q)).max() <= 1e-8


def test_a_sparse_m_from_a_file(program, rng):
    M, q = chain(6000), rng.normal(size=(2, 6000))
    Path("lcp").mkdir()
    scipy.io.mmwrite("lcp/M.mtx", M)
    np.save("lcp/q.npy", q)
    subprocess.run([program, "solve", "lcp", "--out", "out"], check=True)
    subprocess.run([program, "check", "lcp", "out"], check=True)
    x = np.load("out/x.npy")
    assert np.abs(np.minimum(x, (M @ x.T).T + q)).max() <= 1e-8


def test_a_large_traced_function(rng):
    def F(x, p):
        return 2.5 * x + x**3 - np.roll(x, 1) - np.roll(x, -1) - p

    p = rng.normal(size=(2, 5000))
    result = slackness.solve(F, np.zeros(5000), p)
    assert result
    assert (
        max(np.abs(np.minimum(x, F(x, one))).max() for x, one in zip(result.x, p, strict=True))
        <= 1e-8
    )


def market():
    m = pyo.ConcreteModel()
    m.cost = pyo.Param(["fixed", "slope"], initialize=1, mutable=True)
    m.floor = pyo.Param(initialize=0, mutable=True)
    m.price, m.output, m.unused = (
        pyo.Var(initialize=1),
        pyo.Var(initialize=1),
        pyo.Var(initialize=7),
    )
    m.marginal = pyo.Expression(expr=m.cost["fixed"] + m.cost["slope"] * m.output)
    m.firm = Complementarity(expr=complements(m.marginal >= m.price, m.output >= 0))
    m.market = Complementarity(expr=complements(m.output - 10 + m.price >= 0, m.price >= m.floor))
    return m


def test_a_sweep_has_each_scenario_by_name(program, rng):
    m, table = market(), rng.uniform(0.1, [12, 2, 9], (100, 3))
    result = sweep(m, [m.cost, m.floor], table)
    fixed, slope, floor = table.T
    price = np.maximum(floor, np.minimum(10, (fixed + 10 * slope) / (1 + slope)))
    assert result
    assert result["price"] == pytest.approx(price, abs=1e-7)
    assert result[m.output] == pytest.approx(np.maximum(price - fixed, 0) / slope, abs=1e-6)
    assert list(result.values) == ["price", "output", "unused"] and (result["unused"] == 7).all()
    assert m.price.value == 1 and m.cost["slope"].value == 1 and m.firm.ctype is Complementarity


def test_a_bad_scenario_fails_alone(program):
    m = market()
    assert sweep(m, [m.floor], [1, np.nan, 2], retry=True).solved.tolist() == [True, False, True]


def test_a_retry_goes_from_neighbour_to_neighbour(program):
    m = pyo.ConcreteModel()
    m.level, m.x = pyo.Param(initialize=1, mutable=True), pyo.Var(initialize=1)
    m.row = pyo.Constraint(expr=m.x**3 == m.level)
    levels = 1.05 ** np.arange(40)
    assert not sweep(m, [m.level], levels, max_iterations=4)
    result = sweep(m, [m.level], levels, max_iterations=4, retry=True)
    assert result and result["x"] ** 3 == pytest.approx(levels)


def test_a_sweep_refuses_with_the_cause(program):
    m = market()
    m.plain = pyo.Param(initialize=1)
    with pytest.raises(ValueError, match="mutable=True"):
        sweep(m, [m.plain], [1])
    with pytest.raises(ValueError, match=r"\(scenarios, 2\)"):
        sweep(m, [m.cost], [1, 2, 3])
    m.extra = pyo.Constraint(expr=m.price == m.output)
    with pytest.raises(ValueError, match="not a square MCP"):
        sweep(m, [m.floor], [1])
    m.output.setub(10 + m.floor)
    with pytest.raises(ValueError, match="a bound of output"):
        sweep(m, [m.floor], [1])


def test_the_tax_example(program):
    command = [sys.executable, ROOT / "examples/tax_sweep.py", "welfare.png"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    solved, count, best = map(float, re.findall(r"\d[\d.]*", printed))
    assert solved == count and Path("welfare.png").stat().st_size > 0
    assert 100 / 3 < best < 50  # somewhat above a small country's 1 / (sigma - 1)
