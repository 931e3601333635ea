"""What a run keeps on the disk, and what it writes there on the way."""
from __future__ import annotations

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Iterator

from bench.figure import Figure
from support.station import PANELS, Daemon, lcmstation, simulate, until

RUNS_A_DAY = 24 * 60 * 2  # one every 30 s
CHECKPOINTS_A_DAY = 24 * 60


def run_units(store: Path, panel: str, serials: range) -> None:
    lcmstation("batch", "-", "--sim", "--fast", "--slots", 2, "--panel", panel, "--db", store,
               input="\n".join(f"A1B2C3{serial:06}" for serial in serials), check=True)


def bytes_kept(store: Path, panel: str, count: int) -> float:
    """The first runs bring the recipe, which is kept once."""
    run_units(store, panel, range(2))
    before = store.stat().st_size
    run_units(store, panel, range(2, 2 + count))
    return (store.stat().st_size - before) / count


def bytes_written(daemon: Daemon) -> int:
    counters = Path(f"/proc/{daemon.process.pid}/io").read_text()
    return int(re.findall(r"^write_bytes: (\d+)", counters, re.M)[0])


def stop_and_count(daemon: Daemon) -> int:
    """With what the daemon moves from its log into the file as it ends."""
    daemon.process.terminate()
    os.waitid(os.P_PID, daemon.process.pid, os.WEXITED | os.WNOWAIT)
    return bytes_written(daemon)


def written_a_line_run(store: Path, quick: bool) -> float:
    """In real time, since the steps of a virtual run end together and share their commits."""
    units = PANELS * (1 if quick else 6)
    table = "serial,panel\n" + "".join(f"W{n},{panel}\n" for n, panel in enumerate(units))
    with Daemon(store, "--sim", "--slots", 10, *["--fast"] * quick) as daemon:
        before = bytes_written(daemon)
        daemon.api("/batches", {"file": table})
        until(lambda: daemon.api("/batches/1")[1]["state"] == "ended")
        assert daemon.api("/batches/1")[1]["counts"]["pass"] == len(units)
        return (stop_and_count(daemon) - before) / len(units)


def written_a_checkpoint(store: Path, count: int) -> float:
    """Time-lapse makes them come sooner. A trend grows for the first 240 of its stretches."""
    seen = set()

    def look() -> bool:
        with closing(sqlite3.connect(store)) as connection:
            seen.update(connection.execute("SELECT done FROM checkpoints").fetchall())
        return len(seen) >= count

    with Daemon(store, "--sim", "--time-lapse") as daemon:
        daemon.start(panel="T320HVN01.2", serial="AGED", plan="aging")
        until(lambda: look() or seen)
        before = bytes_written(daemon)
        until(look)
        return (bytes_written(daemon) - before) / (len(seen) - 1)


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    store = folder / "store.db"
    kept = {panel: bytes_kept(store, panel, 2 if quick else 30)
            for panel in PANELS[:1 if quick else None]}
    largest = max(kept, key=kept.__getitem__)
    assert simulate(store, largest)[0] == 0
    yield Figure("Bytes kept of a `line` run, waveforms included", kept[largest] / 1024, "KiB",
                 under=32, note=f"{largest}, the largest")

    written = written_a_line_run(store, quick)
    yield Figure("Written for a `line` run", written / 1024, "KiB")
    yield Figure("Written a day, at a run every 30 s", written * RUNS_A_DAY / 1e9, "GB")
    yield Figure("Written a day by a slot that ages",
                 written_a_checkpoint(store, 2 if quick else 20) * CHECKPOINTS_A_DAY / 1e9, "GB")
