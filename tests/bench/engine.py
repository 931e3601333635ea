"""What a step costs that does next to nothing: on the engine's thread, and on the clerk's."""
from __future__ import annotations

import json
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path

from bench.figure import Figure
from support.paths import TOOLS


def run_plan(folder: Path, number: int) -> dict[str, float]:
    stores = [folder / f"{name}-{number}.db" for name in ("slot", "unsynced")]
    return json.loads(subprocess.check_output([TOOLS / "bench_engine", *stores]))


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    runs = [run_plan(folder, number) for number in range(1 if quick else 9)]
    engine, store = (statistics.median(1e6 * run[part] / run["steps"] for run in runs)
                     for part in ("engine", "store"))
    yield Figure(f"Engine cost a step, {runs[0]['steps']:,} trivial steps", engine, "us", 1400,
                 "OpenHTF 1.6.1, quoted and not measured here", under=30)
    yield Figure("Storing a step, apart from disk sync", store, "us",
                 note="on the clerk's thread, which the engine does not wait for")
