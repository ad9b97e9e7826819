"""Write sparse equilibrium models as NAME-SIZE.nl, each with its .col file.

    python equilibria.py FOLDER [--seed 0] [--sizes 300 3000]     (needs Pyomo and NumPy)

A folder NAME-SIZE gets a sweep of each family at the first size.

The files are what Pyomo's mpec.nl transformation hands to PATH. It adds a variable for each
inequality, and the sizes count those. Every model has a solution, for the reason in its docstring.
"""

import argparse
import math
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.random import Generator
from pyomo.mpec import ComplementarityList, complements

Expression = Any  # Pyomo's expressions and plain numbers share no base class
FLOOR = 1e-4  # keeps powers of prices and quantities defined; it never binds at a solution


class Model:
    """A Pyomo model that remembers its conditions, to judge a point without a solver."""

    def __init__(self) -> None:
        self.pyomo = pyo.ConcreteModel()
        self.pyomo.conditions = ComplementarityList()
        self.pairs: list[tuple[Expression, float, Expression]] = []

    def variables(self, name: str, count: int, start: float = 0.0) -> list[Expression]:
        self.pyomo.add_component(name, pyo.Var(range(count), initialize=start))
        return list(self.pyomo.component(name).values())

    def pair(self, x: Expression, f: Expression, lower: float = 0.0) -> None:
        """x >= lower and f >= 0, with one of the two tight."""
        self.pyomo.conditions.add(complements(f >= 0, x >= lower))
        self.pairs.append((x, lower, f))

    def equation(self, x: Expression, f: Expression) -> None:
        """x is free and f = 0."""
        self.pyomo.conditions.add(complements(f == 0, x))
        self.pairs.append((x, -math.inf, f))

    def write(self, path: Path) -> int:
        """Returns the file's number of variables."""
        pyo.TransformationFactory("mpec.nl").apply_to(self.pyomo)
        _, key = self.pyomo.write(str(path), format="nl")
        symbols = self.pyomo.solutions.symbol_map[key].bySymbol
        count = sum(symbol.startswith("v") for symbol in symbols)
        path.with_suffix(".col").write_text(
            "".join(f"{symbols[f'v{j}'].name}\n" for j in range(count))
        )
        return count

    def residual(self, values: dict[str, float]) -> float:
        """The largest |min(x - lower, f)|; infinite outside the bounds or where f is undefined."""
        for x, lower, _ in self.pairs:
            if not lower <= values[x.name] < math.inf:
                return math.inf
            x.set_value(values[x.name], skip_validation=True)
        try:
            rows = np.array([(x.value - lower, f()) for x, lower, f in self.pairs], dtype=float)
        except (ArithmeticError, TypeError, ValueError):
            return math.inf
        return float(np.abs(rows.min(axis=1)).max()) if np.isfinite(rows[:, 1]).all() else math.inf


def grid(height: int, width: int) -> list[list[int]]:
    """Each node's neighbours, with the nodes numbered row by row."""
    return [
        [
            row * width + column
            for row, column in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1))
            if 0 <= row < height and 0 <= column < width
        ]
        for i in range(height)
        for j in range(width)
    ]


def obstacle(rng: Generator, size: int) -> Model:
    """A loaded membrane, held at its rim, over a few hills. The matrix is positive definite."""
    side, model = round(math.sqrt(size / 2)), Model()
    points = (np.indices((side, side)).reshape(2, -1).T + 1) / (side + 1)
    distances = np.linalg.norm(points[:, None] - rng.uniform(0.15, 0.85, (5, 2)), axis=2)
    hills = rng.uniform(0.5, 1, 5) * np.exp(-((distances / rng.uniform(0.1, 0.25, 5)) ** 2))
    ground = (hills.max(axis=1) - 0.3).tolist()
    load = rng.uniform(5, 10) / (side + 1) ** 2
    height = model.variables("height", side * side)
    for i, near in enumerate(grid(side, side)):
        model.pair(height[i], 4 * height[i] - sum(height[j] for j in near) + load, ground[i])
    return model


def spatial_price(rng: Generator, size: int) -> Model:
    """Isoelastic markets that ship to their nearest neighbours: a coercive convex program."""
    regions, model = round(size / 9.5), Model()
    points = rng.uniform(0, math.sqrt(regions), (regions, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = distance.argsort(axis=1)[:, 1:4].tolist()
    links = sorted({link for r in range(regions) for s in nearest[r] for link in ((r, s), (s, r))})
    price = model.variables("price", regions, 1.0)
    imports: list[Expression] = [0] * regions
    for (r, s), flow in zip(links, model.variables("shipment", len(links)), strict=True):
        model.pair(flow, price[r] + 0.02 + 0.1 * float(distance[r, s]) - price[s])
        imports[r], imports[s] = imports[r] - flow, imports[s] + flow
    for p, net in zip(price, imports, strict=True):
        supply = rng.lognormal(2, 0.7) * p ** rng.uniform(0.5, 1.5)
        demand = rng.lognormal(2, 0.7) * p ** -rng.uniform(0.5, 2)
        model.pair(p, supply + net - demand, FLOOR)
    return model


def ramsey(rng: Generator, size: int) -> Model:
    """Growth with irreversible investment, in current prices: a concave, compact program."""
    periods, model = round(size / 10), Model()
    share, decay, discount = rng.uniform(0.3, 0.4), rng.uniform(0.05, 0.08), 0.96
    aversion = rng.uniform(1.5, 2.5)
    slumps = rng.random(periods) < 0.1  # deep enough to stop investment
    productivity = (rng.lognormal(0, 0.05, periods) * np.where(slumps, 0.6, 1)).tolist()
    consumption = model.variables("consumption", periods, 1.0)
    investment = model.variables("investment", periods, 0.2)
    capital = model.variables("capital", periods, 3.0)
    price = model.variables("price", periods, 1.0)
    worth = [*model.variables("worth", periods, 1.0), 0.7]  # of capital; given after the horizon
    inherited: Expression = 1.0
    for t, (c, i, k, p) in enumerate(zip(consumption, investment, capital, price, strict=True)):
        rent = p * share * productivity[t] * k ** (share - 1)
        model.pair(c, p - c**-aversion, FLOOR)
        model.pair(i, p - discount * worth[t + 1])
        model.pair(k, worth[t] - rent - discount * (1 - decay) * worth[t + 1], FLOOR)
        model.pair(p, productivity[t] * k**share - c - i)
        model.pair(worth[t], inherited - k)
        inherited = (1 - decay) * k + i
    return model


def dynamic_game(rng: Generator, size: int) -> Model:
    """Three firms build capacity at a bounded rate, in open loop. Profits are concave on a box."""
    firms, periods, model = range(3), round(size / 18), Model()
    rivalry = rng.uniform(0.3, 0.9, (3, 3)).tolist()  # not symmetric, so there is no potential
    cycle = np.sin(np.arange(periods) * rng.uniform(0.4, 0.6))
    market = (rng.lognormal(1.2, 0.1, periods) * (1 + 0.6 * cycle)).tolist()
    stock = [model.variables(f"stock{i}", periods, 1.0) for i in firms]
    for i in firms:
        cost, most, kept = rng.uniform(1.5, 2.5), rng.uniform(0.4, 0.6), rng.uniform(0.8, 0.9)
        build = model.variables(f"build{i}", periods)
        # The upper bound has its own multiplier, since Pyomo cannot write a two-sided condition.
        premium = model.variables(f"premium{i}", periods)
        worth = [*model.variables(f"worth{i}", periods), 0.0]
        for t, (s, u) in enumerate(zip(stock[i], build, strict=True)):
            others = 1 + sum(rivalry[i][j] * stock[j][t] for j in firms if j != i)
            margin = market[t] * others / (others + s) ** 2  # of the revenue market s/(others + s)
            model.pair(u, cost + 0.5 * u + premium[t] - worth[t])
            model.pair(premium[t], most - u)
            model.equation(s, worth[t] - margin - 0.95 * kept * worth[t + 1])
            model.equation(worth[t], kept * (stock[i][t - 1] if t else 0.5) + u - s)
    return model


def traffic(rng: Generator, size: int) -> Model:
    """Wardrop's equilibrium on a grid, a commodity per destination: Beckmann's convex program."""
    commodities, model = max(1, round(size**0.4 / 5)), Model()
    side = round(math.sqrt(size / (10 * commodities + 4)) + 0.4)
    near = grid(side, side)
    links = [(i, j) for i in range(side * side) for j in near[i]]
    volume = dict(zip(links, model.variables("volume", len(links)), strict=True))
    delay = {
        link: rng.uniform(1, 3) * (1 + 0.15 * (v / rng.uniform(2, 6)) ** 4)
        for link, v in volume.items()
    }
    flows = []
    for goal in rng.choice(side * side, commodities, replace=False).tolist():
        origins = [i for i in range(side * side) if i != goal]
        flow = dict(zip(links, model.variables(f"flow{goal}", len(links)), strict=True))
        time = dict(zip(origins, model.variables(f"time{goal}", len(origins)), strict=True)) | {
            goal: 0.0
        }
        for i, j in links:
            model.pair(flow[i, j], delay[i, j] + time[j] - time[i])
        for i in origins:
            trips = rng.uniform(0, 50 / side**2) * (rng.random() < 0.7)
            model.pair(time[i], sum(flow[i, j] - flow[j, i] for j in near[i]) - trips)
        flows.append(flow)
    for link, v in volume.items():
        model.equation(v, v - sum(flow[link] for flow in flows))
    return model


def ces_trade(rng: Generator, size: int) -> Model:
    """Armington trade after a shock, started at the benchmark: a connected Arrow-Debreu economy."""
    rows, model = round(math.sqrt(size / 12)), Model()
    near = grid(rows, round(size / 12 / rows))
    n, sigma, labour_share = len(near), rng.uniform(3, 5), rng.uniform(0.4, 0.6)
    trade = rng.lognormal(-2.5, 0.5, (n, n))
    # Symmetric flows balance each region's trade, so that the benchmark is all ones.
    bought = [
        {s: float(trade[r, s] + trade[s, r]) for s in near[r]} | {r: rng.lognormal(0.5, 0.5)}
        for r in range(n)
    ]
    output, supply = model.variables("output", n, 1.0), model.variables("supply", n, 1.0)
    price, basket = model.variables("price", n, 1.0), model.variables("basket", n, 1.0)
    income = model.variables("income", n, 1.0)
    wage = [1.0, *model.variables("wage", n - 1, 1.0)]  # the numeraire's market is left out
    sales: list[Expression] = [0] * n
    for r in range(n):
        total, labour = sum(bought[r].values()), rng.lognormal(0, 0.2)
        cost = wage[r] ** labour_share * basket[r] ** (1 - labour_share)
        mean = 0
        for s, amount in bought[r].items():
            melt = 1.0 if s == r else rng.uniform(0.8, 1.5)  # shipped for each unit that arrives
            mean += amount / total * (melt * price[s]) ** (1 - sigma)
            sales[s] += amount * melt * supply[r] * (basket[r] / (melt * price[s])) ** sigma
        spending = labour_share * income[r] + (1 - labour_share) * cost * output[r]
        model.pair(output[r], cost - price[r])
        model.pair(supply[r], mean ** (1 / (1 - sigma)) - basket[r])
        model.pair(basket[r], supply[r] - spending / basket[r], FLOOR)
        model.pair(income[r], income[r] - wage[r] * labour)
        if r > 0:
            model.pair(wage[r], labour - output[r] * cost / wage[r], FLOOR)
    for r in range(n):
        model.pair(price[r], sum(bought[r].values()) * output[r] - sales[r], FLOOR)
    return model


def degenerate_lp(rng: Generator, size: int) -> Model:
    """Optimality for min cx, Ax = b, x >= 0, around a planted point, degenerate both ways."""
    m, model = round(size / 5), Model()
    x, y = model.variables("x", 2 * m), model.variables("y", m)
    duals = rng.normal(size=m).tolist()
    balance: list[Expression] = [0] * m
    for j in range(2 * m):
        # Nearby rows only, as in a staircase: scattered ones would fill any factorization.
        rows = (j // 2 + np.append(0, 1 + rng.choice(12, 2, replace=False))) % m
        column = dict(
            zip(
                rows.tolist(),
                (rng.uniform(0.5, 2, 3) * rng.choice([-1, 1], 3)).tolist(),
                strict=True,
            )
        )
        state = int(rng.choice(3, p=[0.35, 0.4, 0.25]))  # x > 0, reduced cost > 0, both zero
        level, reduced = rng.uniform(1, 10) * (state == 0), rng.uniform(0.1, 2) * (state == 1)
        cost = reduced + sum(a * duals[i] for i, a in column.items())
        model.pair(x[j], cost - sum(a * y[i] for i, a in column.items()))
        for i, a in column.items():
            balance[i] += a * (x[j] - level)
    for multiplier, row in zip(y, balance, strict=True):
        model.equation(multiplier, row)
    return model


FAMILIES: dict[str, Callable[[Generator, int], Model]] = {
    make.__name__: make
    for make in (obstacle, spatial_price, ramsey, dynamic_game, traffic, ces_trade, degenerate_lp)
}


class Scenario(Generator):
    """The same draws, with each economic constant moved by up to 5%. Places and networks stay."""

    def __init__(self, base: Generator, scenario: int) -> None:
        super().__init__(base.bit_generator)
        self.noise = np.random.default_rng(scenario)

    def lognormal(self, *arguments: Any) -> Any:
        return super().lognormal(*arguments) * self.noise.uniform(0.95, 1.05)

    def uniform(self, *arguments: Any) -> Any:
        drawn = super().uniform(*arguments)
        return drawn if np.ndim(drawn) == 2 else drawn * self.noise.uniform(0.95, 1.05)


def build(stem: str, seed: int, scenario: int | None = None) -> Model:
    """The model of the file NAME-SIZE."""
    name, size = stem.split("-")
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    return FAMILIES[name](rng if scenario is None else Scenario(rng, scenario), int(size))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sizes", type=int, nargs="+", default=[300, 3000])
    parser.add_argument("--scenarios", type=int, default=256, help="of the first size")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for stem in (f"{name}-{size}" for name in FAMILIES for size in args.sizes):
        print(f"{stem}: {build(stem, args.seed).write(args.folder / f'{stem}.nl')} variables")
    for stem in (f"{name}-{args.sizes[0]}" for name in FAMILIES):
        (args.folder / stem).mkdir(exist_ok=True)
        for k in range(args.scenarios):
            build(stem, args.seed, k).write(args.folder / stem / f"{k}.nl")


if __name__ == "__main__":
    main()
