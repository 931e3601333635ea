"""Each panel's `line` plan in real time on the virtual bench, beside its critical path."""
from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import yaml

from bench.critical_path import critical_path
from bench.figure import Figure
from support.paths import ROOT
from support.station import PANELS, simulate


def measure_panel(folder: Path, panel: str, fast: bool) -> Figure:
    status, record = simulate(folder / "plans.db", panel, fast=fast)
    if status != 0 or record["simulation"]["breaches"]:
        raise RuntimeError(f"{panel}: {record['reason'] or record['simulation']['breaches']}")

    recipe = yaml.safe_load((ROOT / "sequences" / "panels" / f"{panel}.yaml").read_text("utf-8"))
    found = {each["name"]: each["value"]
             for step in record["steps"] for each in step["measurements"]}
    path = critical_path(recipe, found)
    gain = path - critical_path(recipe, found, probes_in_turn=False)
    return Figure(f"`line` on {panel}", record["duration"], "s", path, "critical path",
                  most_ratio=1.03,
                  note=f"path {gain:.2f} s shorter with its probes all at once" if gain else "")


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    for panel in PANELS[:1] if quick else PANELS:
        yield measure_panel(folder, panel, fast=quick)
