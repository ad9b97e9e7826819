"""Sweeps one country's import tax through a trade model, and plots each country's welfare.

python tax_sweep.py welfare.png     (needs Pyomo and Matplotlib)
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo
from pyomo.mpec import ComplementarityList, complements
from slackness.pyomo import sweep

COUNTRIES = ["Home", "North", "South", "East"]
LABOUR = dict(zip(COUNTRIES, [1.0, 1.5, 0.8, 1.2], strict=True))
SIGMA = 4  # the elasticity of substitution between the countries' goods
TRANSPORT = 1.3  # shipped for each unit that arrives


def armington() -> pyo.ConcreteModel:
    """Each country makes one good from labour, and buys them all. Home returns its tax."""
    m = pyo.ConcreteModel()
    m.tax = pyo.Param(initialize=0, mutable=True)
    m.wage = pyo.Var(COUNTRIES, initialize=1)
    m.income = pyo.Var(COUNTRIES, initialize=LABOUR)
    m.welfare = pyo.Var(COUNTRIES, initialize=1)
    m.conditions, m.accounts = ComplementarityList(), pyo.ConstraintList()
    sales = dict.fromkeys(COUNTRIES, 0)
    for buyer in COUNTRIES:
        cost = {s: m.wage[s] * (1 if s == buyer else TRANSPORT) for s in COUNTRIES}
        tax = {s: m.tax if buyer == "Home" != s else 0 for s in COUNTRIES}
        weight = {s: (cost[s] * (1 + tax[s])) ** (1 - SIGMA) for s in COUNTRIES}
        total = sum(weight.values())
        paid = {s: m.income[buyer] * weight[s] / total / (1 + tax[s]) for s in COUNTRIES}
        revenue = sum(tax[s] * paid[s] for s in COUNTRIES)
        m.accounts.add(m.income[buyer] == m.wage[buyer] * LABOUR[buyer] + revenue)
        m.accounts.add(m.welfare[buyer] == m.income[buyer] / total ** (1 / (1 - SIGMA)))
        for seller in COUNTRIES:
            sales[seller] += paid[seller]
    for country, wage in m.wage.items():
        m.conditions.add(complements(wage >= 0, LABOUR[country] - sales[country] / wage >= 0))
    m.wage["North"].fix(1)  # the numeraire
    return m


def main() -> None:
    model, taxes = armington(), np.linspace(0, 1.5, 301)
    table = sweep(model, [model.tax], taxes)
    print(f"Solved {table.solved.sum()} of {len(taxes)} scenarios")
    print(f"Home does best with a tax of {taxes[table[model.welfare['Home']].argmax()]:.1%}")
    for country, variable in model.welfare.items():
        plt.plot(100 * taxes, 100 * (table[variable] / table[variable][0] - 1), label=country)
    plt.xlabel("Home's import tax (%)")
    plt.ylabel("Change in welfare (%)")
    plt.legend()
    plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "welfare.png")


if __name__ == "__main__":
    main()
