"""Draws the table of `slackness-peers`.

Usage: plot_peers.py TABLE.md PICTURE.png
"""

import statistics
import sys
from pathlib import Path

import matplotlib.pyplot as plt


def main() -> None:
    lines = Path(sys.argv[1]).read_text().splitlines()
    rows = [[cell.strip(" *") for cell in line.split("|")[1:]] for line in lines if "| **" in line]
    ratios = [float(row[6]) for row in rows]
    mean = statistics.geometric_mean(ratios)

    figure, axes = plt.subplots(figsize=(8, 5.2), layout="constrained")
    labels = [f"{row[0]} ({row[1]})" for row in rows]
    bars = axes.barh(labels, [ratio - 1 for ratio in ratios], left=1, color="#3b7dc4")
    axes.bar_label(bars, [f"{ratio:.1f}" for ratio in ratios], padding=3)
    axes.axvline(
        mean, color="#d4552d", linestyle="--", label=f"geometric mean, {mean:.1f}", zorder=0
    )
    axes.set(
        xscale="log",
        xlim=(min(1, *ratios), 1.5 * max(ratios)),
        xlabel="times as fast as the best peer, on one thread",
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper right")
    figure.savefig(sys.argv[2], dpi=100)


if __name__ == "__main__":
    main()
