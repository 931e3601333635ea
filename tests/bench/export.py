"""CSV of many runs, against the sqlite3 shell."""
from __future__ import annotations

import csv
import subprocess
import time
from itertools import islice
from pathlib import Path
from typing import Iterator

from bench.figure import Figure
from bench.stores import make_store
from support.paths import LCMSTATION

SAME_ROWS = """
SELECT id, serial, panel, plan, iif(simulated, 'true', 'false'), runs.verdict, s.name, s.verdict,
       m.name, value, unit, min, max, m.verdict, uncertainty, section, note,
       strftime('%Y-%m-%dT%H:%M:%fZ', started_at / 1000 / 1e3, 'unixepoch'), station, slot, lot,
       operator, runs.reason
FROM runs CROSS JOIN steps AS s ON s.run = id
LEFT JOIN measurements AS m ON m.run = id AND step = s.position
ORDER BY id, s.position, m.position"""


def write(output: Path, *command: str | Path) -> tuple[float, float]:
    """Gives the seconds, and the most MiB that were resident."""
    peak = output.with_suffix(".peak")
    with output.open("wb") as file:
        began = time.perf_counter()
        # A child of this process would inherit its high-water mark.
        subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak, *command], stdout=file, check=True)
        return time.perf_counter() - began, int(peak.read_text()) / 1024


def summarise(path: Path) -> tuple[int, list[tuple[str, str, str]]]:
    """Its number of lines, and which measurements the first are of."""
    with path.open(encoding="utf-8") as file:
        first = [(row[0], row[6], row[8]) for row in islice(csv.reader(file), 1, 2000)]
    with path.open("rb") as raw:
        return sum(block.count(b"\n") for block in iter(lambda: raw.read(1 << 20), b"")), first


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    few, many = (20, 40) if quick else (10_000, 100_000)
    store, ours, theirs = folder / "store.db", folder / "ours.csv", folder / "theirs.csv"
    _, memory_with_few = write(ours, LCMSTATION, "export", "--db", make_store(store, few))
    seconds, memory = write(ours, LCMSTATION, "export", "--db", make_store(store, many))
    baseline, _ = write(theirs, "sqlite3", "-csv", "-header", store, SAME_ROWS)
    lines, first = summarise(ours)
    assert (lines, first) == summarise(theirs)

    yield Figure(f"CSV export of {many:,} runs", seconds, "s", baseline, "the sqlite3 shell",
                 most_ratio=1.5, note=f"{lines - 1:,} rows")
    yield Figure("Its peak memory", memory, "MiB", memory_with_few, f"with {few:,} runs",
                 most_ratio=1.05)
