"""python -m tests.benchmarks [--toy] [--plot FILE] [GROUP …] prints Markdown tables."""

import argparse
import importlib
import pkgutil
import platform
from importlib.metadata import version
from pathlib import Path

import rshdb

from .timing import Report

MODULES = [name for _, name, _ in pkgutil.iter_modules([str(Path(__file__).parent)]) if name[0] != "_"]
GROUPS = {
    group.__name__: group
    for name in MODULES
    for group in getattr(importlib.import_module(f"{__package__}.{name}"), "GROUPS", ())
}
PACKAGES = ("numpy", "numba", "sphericart", "wignernj", "spherical", "wigners", "ducc0", "shtns", "pyscf")


def plot(rows, path):
    from matplotlib.figure import Figure

    rows = [row for row in rows if row["label"]][::-1]
    figure = Figure(figsize=(7.5, 1 + 0.26 * len(rows)), layout="constrained")
    axes = figure.subplots()
    labels, ratios = [row["label"] for row in rows], [row["ratio"] for row in rows]
    axes.barh(labels, [ratio - 1 for ratio in ratios], left=1, color="#8db4dc", label="measured")
    axes.plot([row["target"] for row in rows], labels, "k|", markersize=11, markeredgewidth=2, label="target")
    for y, row in enumerate(rows):
        axes.text(1.08 * max(row["ratio"], row["target"]), y, f"{row['ratio']:.3g}×", va="center", fontsize=8)
    axes.set(xscale="log", xlim=(0.8, 2 * max(ratios)), xlabel="times faster than the fastest peer, on one thread")
    axes.margins(y=0.02)
    axes.legend(loc="center right")
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(GROUPS))
    parser.add_argument("--toy", action="store_true", help="tiny sizes, only to see that it all runs and agrees")
    parser.add_argument("--seconds", type=float, default=0.6, help="how long to time each row")
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"unknown group {unknown.pop()}; choose from {', '.join(GROUPS)}")
    print(f"Python {platform.python_version()}, " + ", ".join(f"{name} {version(name)}" for name in PACKAGES) + ".")
    print("The sphericart wheel is built without AVX. A limit is the time to fill a new array of the result's size.")
    report, db = Report(options.toy, options.seconds), rshdb.open("core")
    for name in options.groups or GROUPS:
        GROUPS[name](report, db)
    missed = [row["job"] for row in report.rows if row["missed"]]
    print(
        "\nToy sizes: the ratios mean nothing." if options.toy else f"\nTargets missed: {'; '.join(missed) or 'none'}."
    )
    if options.plot:
        plot(report.rows, options.plot)


main()
