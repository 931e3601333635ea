"""Large stores, made of copies of what the virtual bench has measured."""
from __future__ import annotations

import subprocess
from pathlib import Path

from support.paths import TOOLS
from support.station import PANELS, lcmstation

FAULTS = ["inrush-high", "current-high", "short", "dim", "no-panel"]


def make_store(path: Path, runs: int) -> Path:
    """Of `line` runs on all five panels. One in twenty fails or errs, and is tested again."""
    if not path.exists():
        table = "".join(f"T{number},{panel},\nF{number},{panel},{fault}\n"
                        for number, (panel, fault) in enumerate(zip(PANELS, FAULTS)))
        lcmstation("batch", "-", "--sim", "--fast", "--db", path,
                   input="serial,panel,inject\n" + table)
    originals = [original for good in range(1, 2 * len(PANELS), 2)
                 for original in [good + 1] + [good] * 19]
    subprocess.run([TOOLS / "bench_copier", *map(str, [path, runs, *originals])], check=True)
    return path
