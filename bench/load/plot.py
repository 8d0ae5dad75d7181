"""Draws what bench/speed recorded, on loopback or on the link. Needs matplotlib.

    plot.py RECORD.tsv PLOT.svg
"""

import csv
import statistics
import sys
from pathlib import Path

from matplotlib import pyplot, rcParams

LOOPBACK_CASES = (*(f"{rate:,}/s random" for rate in (1000, 3000, 10_000, 30_000, 100_000)), "saturated")
LINK_CASES = ("1,000/s", "10,000/s", "100,000/s", "flood")
SERVERS = {
    "chrony": ("chrony", "#d55e00"),
    "gnomon": ("gnomon", "#0072b2"),
    "sockets": ("gnomon's sockets", "#0072b2"),
    "xdp": ("gnomon's XDP", "#009e73"),
}


def plot(record: Path, picture: Path) -> None:
    with record.open(newline="") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t"))
    recorded = {row["server"] for row in rows}
    is_link = "xdp" in recorded
    cases = LINK_CASES if is_link else LOOPBACK_CASES

    def medians(server: str, column: str) -> list[float]:
        return [
            statistics.median(float(row[column]) for row in rows if (row["case"], row["server"]) == (case, server))
            for case in cases
        ]

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "gnomon", "font.size": 9})
    figure, (cost, error) = pyplot.subplots(1, 2, figsize=(9, 3.4))
    figure.subplots_adjust(left=0.05, right=0.97, top=0.92, bottom=0.24, wspace=0.15)
    labels = [case.split("/")[0] for case in cases]
    for server in filter(recorded.__contains__, SERVERS):
        name, colour = SERVERS[server]
        cost.plot(labels, [1e6 / speed for speed in medians(server, "per_cpu_s")], "o-", color=colour, label=name)
        error.plot(labels, medians(server, "error_p50_us"), "o-", color=colour, label=f"{name}, median")
        if not is_link:
            error.plot(labels, medians(server, "error_p99_us"), "o:", color=colour, label=f"{name}, p99")
    for axes, title in ((cost, "CPU time for each reply, µs"), (error, "Time error, µs")):
        axes.set(title=title, xlabel="Requests a second", yscale="log")
        low, high = axes.get_ylim()
        ticks = [tick for tick in (0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if low <= tick <= high]
        axes.set_yticks(ticks, [str(tick) for tick in ticks])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*error.get_legend_handles_labels(), frameon=False, ncol=4, loc="lower center")
    figure.savefig(picture, metadata={"Date": None} if picture.suffix == ".svg" else None)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    plot(Path(sys.argv[1]), Path(sys.argv[2]))
