"""Draw convergence plots and a performance profile from the files of slackness-methods."""

import argparse
import csv
import math
from collections import defaultdict
from pathlib import Path

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

Rows = list[dict[str, str]]


class Styles:
    """Gives each method a colour and a dash pattern of its own."""

    def __init__(self, rows: Rows) -> None:
        self.methods = list(dict.fromkeys(row["method"] for row in rows))

    def draw(self, axes: Axes, method: str, x: list[float], y: list[float], steps: bool) -> Line2D:
        index = self.methods.index(method)
        return axes.plot(
            x,
            y,
            color=colormaps["tab10"](index % 10),
            linestyle=("-", "--", ":")[index // 10 % 3],
            linewidth=2.5 if method == "auto" else 1.3,
            drawstyle="steps-post" if steps else "default",
        )[0]

    def add_legend(self, figure: Figure, lines: dict[str, Line2D]) -> None:
        names = [method for method in self.methods if method in lines]
        handles = [lines[name] for name in names]
        figure.legend(handles, names, loc="outside right center", fontsize="small")


def draw_convergence(rows: Rows, styles: Styles) -> Figure:
    curves: dict[str, dict[str, Rows]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        curves[row["problem"]][row["method"]].append(row)
    figure = Figure(figsize=(11, 7), layout="constrained")
    grid = figure.subplots(2, math.ceil(len(curves) / 2), sharex=True, sharey=True, squeeze=False)
    lines = {}
    for axes, (problem, by_method) in zip(grid.flat, curves.items(), strict=False):
        for method, points in by_method.items():
            evaluations = [float(point["evaluations"]) for point in points]
            residuals = [max(float(point["residual"]), 1e-10) for point in points]
            lines[method] = styles.draw(axes, method, evaluations, residuals, steps=False)
        axes.set(title=problem, xscale="log", yscale="log", ylim=(1e-10, 1e3))
        axes.grid(alpha=0.3)
    styles.add_legend(figure, lines)
    figure.supxlabel("evaluations of F, from x = 1")
    figure.supylabel("residual")
    return figure


def draw_profile(rows: Rows, styles: Styles) -> Figure:
    fastest: dict[str, float] = defaultdict(lambda: math.inf)
    for row in rows:
        fastest[row["problem"]] = min(fastest[row["problem"]], float(row["seconds"]))
    ratios: dict[str, list[float]] = {method: [] for method in styles.methods}
    for row in rows:
        if math.isfinite(float(row["seconds"])):
            ratios[row["method"]].append(float(row["seconds"]) / fastest[row["problem"]])
    end = 2 * max(ratio for values in ratios.values() for ratio in values)
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes = figure.subplots()
    lines = {}
    for method, values in ratios.items():
        shares = [count / len(fastest) for count in [*range(len(values) + 1), len(values)]]
        lines[method] = styles.draw(axes, method, [1, *sorted(values), end], shares, steps=True)
    axes.set(
        xscale="log",
        xlim=(1, end),
        xlabel="time, as a multiple of the fastest method's",
        ylabel=f"share of {len(fastest)} problems solved to 1e-6",
    )
    axes.grid(alpha=0.3)
    styles.add_legend(figure, lines)
    return figure


def read_rows(path: Path) -> Rows:
    return list(csv.DictReader(path.read_text().splitlines()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    profile = read_rows(folder / "profile.csv")
    styles = Styles(profile)
    convergence = draw_convergence(read_rows(folder / "convergence.csv"), styles)
    convergence.savefig(folder / "convergence.png", dpi=90)
    draw_profile(profile, styles).savefig(folder / "profile.png", dpi=90)
    print(f"The plots are convergence.png and profile.png in {folder}.")


if __name__ == "__main__":
    main()
