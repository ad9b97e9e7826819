"""Draw where the boxes of slackness-falling_boxes ended up."""

import argparse
import csv
from pathlib import Path

from matplotlib.figure import Figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boxes", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    rows = list(csv.DictReader(arguments.boxes.read_text().splitlines()))
    x, y, mu = ([float(row[name]) for row in rows] for name in ("x", "y", "mu"))

    figure = Figure(figsize=(9, 3.2), layout="constrained")
    above, by_friction = figure.subplots(1, 2, width_ratios=(3, 2))
    above.scatter(x, y, c=mu, s=5, marker="s", cmap="viridis")
    above.set(
        title=f"{len(rows):,} boxes after 3 s, from above",
        xlabel="metres down the slope",
        ylabel="metres across",
    )
    by_friction.scatter(mu, x, c=mu, s=3, cmap="viridis")
    by_friction.axvline(float(rows[0]["slope"]), color="black", linestyle="--", linewidth=1)
    by_friction.set(
        title="They stop where μ exceeds the slope",
        xlabel="coefficient of friction μ",
        ylabel="metres down the slope",
    )
    figure.savefig(arguments.picture, dpi=90)


if __name__ == "__main__":
    main()
