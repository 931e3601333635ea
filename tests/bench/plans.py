"""Each panel's `line` plan in real time on the virtual bench, beside its critical path."""
from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from bench.critical_path import critical_path
from bench.figure import Figure
from support.paths import ROOT
from support.station import PANELS, Daemon

CHANGING_THE_PANEL = 2  # seconds; longer than any panel's off time


def judge(record: dict[str, Any], is_first: bool) -> Figure:
    panel = record["panel"]
    if record["verdict"] != "pass" or record["simulation"]["breaches"]:
        raise RuntimeError(f"{panel}: {record['reason'] or record['simulation']['breaches']}")

    recipe = yaml.safe_load((ROOT / "sequences" / "panels" / f"{panel}.yaml").read_text("utf-8"))
    found = {each["name"]: each["value"]
             for step in record["steps"] for each in step["measurements"]}
    return Figure(f"`line` on {panel}, {'first' if is_first else 'next'} unit", record["duration"],
                  "s", critical_path(recipe, found, is_first), "critical path", most_ratio=1.03)


def run_unit(daemon: Daemon, panel: str, serial: str) -> dict[str, Any]:
    run = daemon.start(panel=panel, serial=serial)
    while daemon.slot()["state"] == "running":
        time.sleep(0.25)
    return daemon.result(run)


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    for panel in PANELS[:1] if quick else PANELS:
        with Daemon(folder / "plans.db", "--sim", *["--fast"] * quick) as daemon:
            yield judge(run_unit(daemon, panel, "SN1"), is_first=True)
            time.sleep(0 if quick else CHANGING_THE_PANEL)
            yield judge(run_unit(daemon, panel, "SN2"), is_first=False)
