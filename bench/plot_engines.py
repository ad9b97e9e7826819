"""Draw the times that slackness-engines wrote: a panel for each precision and size."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure

Curves = dict[str, list[tuple[int, float]]]


def read_panels(path: Path) -> dict[tuple[str, int], Curves]:
    panels: dict[tuple[str, int], Curves] = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader(path.read_text().splitlines()):
        point = (int(row["batch"]), float(row["microseconds"]))
        panels[row["precision"], int(row["n"])][row["engine"]].append(point)
    return panels


def draw(panels: dict[tuple[str, int], Curves]) -> Figure:
    precisions = sorted({precision for precision, _ in panels})
    sizes = sorted({n for _, n in panels})
    figure = Figure(figsize=(1 + 2.4 * len(sizes), 5.5), layout="constrained")
    grid = figure.subplots(len(precisions), len(sizes), sharex=True, sharey=True, squeeze=False)
    for (precision, n), curves in panels.items():
        axes = grid[precisions.index(precision), sizes.index(n)]
        for engine, points in curves.items():
            style = "o--" if "device arrays" in engine else "o-"
            axes.loglog(*zip(*points, strict=True), style, markersize=3, label=engine)
        axes.set_title(f"{precision}, n = {n}")
        axes.grid(alpha=0.3)
    grid[0, 0].legend(fontsize="small")
    figure.supxlabel("problems per call")
    figure.supylabel("µs per problem")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("times", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    draw(read_panels(arguments.times)).savefig(arguments.picture, dpi=100)
    print(f"The plot is in {arguments.picture}.")


if __name__ == "__main__":
    main()
