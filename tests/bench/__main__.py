"""`./run bench`: measures, and prints each figure beside its baseline. See docs/performance.md.

A benchmark is a module here with `measure(folder, quick)`, which yields figures, and a name below.
"""
from __future__ import annotations

import argparse
import dataclasses
import importlib
import json
import os
import platform
import re
import sys
import tempfile
import time
from pathlib import Path

from bench.figure import Figure
from support.paths import BUILD

BENCHMARKS = ["edges", "plans", "vcom", "engine", "footprint", "rack", "queries", "export",
              "storage", "plant"]


def describe_machine() -> dict[str, str | int]:
    model = re.search(r"^(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return {"processor": model[1] if model else platform.machine(), "cores": os.cpu_count() or 0,
            "kernel": platform.release()}


def amount(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}".strip() if abs(value) >= 1000 else f"{value:.4g} {unit}".strip()


def cells(figure: Figure) -> list[str]:
    baseline = "" if figure.baseline is None else amount(figure.baseline, figure.unit)
    return [figure.what + (f" ({figure.note})" if figure.note else ""),
            amount(figure.value, figure.unit),
            ": ".join(filter(None, [figure.baseline_is, baseline])),
            "" if figure.ratio is None else f"{figure.ratio:.3f}", ", ".join(figure.targets()),
            {True: "yes", False: "NO", None: ""}[figure.holds]]


def print_table(figures: list[Figure]) -> None:
    """In Markdown, as docs/performance.md has it."""
    rows = [["What", "Measured", "Baseline", "Ratio", "Target", "Holds"], *map(cells, figures)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    for row in rows:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")


def read_ticks() -> tuple[int, int]:
    """All processor time so far, and that which a hypervisor gave to other machines."""
    ticks = list(map(int, Path("/proc/stat").read_text().split()[1:9]))
    return sum(ticks), ticks[-1]


def measure(name: str, quick: bool) -> tuple[list[Figure], float]:
    """Also gives the percentage of time that was stolen meanwhile, which upsets any timing."""
    began, before = time.monotonic(), read_ticks()
    # Not in the system's temporary folder, which may be in memory.
    with tempfile.TemporaryDirectory(prefix="bench-", dir=BUILD) as folder:
        figures = list(importlib.import_module(f"bench.{name}").measure(Path(folder), quick))
    elapsed, stolen = (now - then for now, then in zip(read_ticks(), before))
    print(f"{name}: {time.monotonic() - began:.0f} s", file=sys.stderr)
    return figures, 100 * stolen / max(elapsed, 1)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of {', '.join(BENCHMARKS)}")
    parser.add_argument("--json", action="store_true", help="print the same as data")
    parser.add_argument("--quick", action="store_true",
                        help="tiny sizes, to see that it works; the figures mean nothing")
    options = parser.parse_args()
    for name in set(options.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is named {name}")

    results = {name: measure(name, options.quick) for name in options.names or BENCHMARKS}
    figures = [(name, figure) for name, (found, _) in results.items() for figure in found]
    stolen = {name: percent for name, (_, percent) in results.items()}
    machine = describe_machine()
    if options.json:
        print(json.dumps({
            "machine": machine, "quick": options.quick, "stolen": stolen,
            "figures": [{"benchmark": name, **dataclasses.asdict(figure), "ratio": figure.ratio,
                         "holds": figure.holds} for name, figure in figures]}))
    else:
        print("{processor}, {cores} cores, Linux {kernel}\n".format(**machine))
        print_table([figure for _, figure in figures])
        print("\nTime stolen by a hypervisor:",
              ", ".join(f"{name} {percent:.1f} %" for name, percent in stolen.items()))


if __name__ == "__main__":
    main()
