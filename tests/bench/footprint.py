"""How soon the program answers, and what it holds while it waits."""
from __future__ import annotations

import re
import statistics
import subprocess
import time
from pathlib import Path
from typing import Iterator

from bench.figure import Figure
from support.http import fetch
from support.paths import LCMSTATION
from support.station import PANELS, Daemon


def start_to_exit(*command: str | Path) -> float:
    began = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return 1000 * (time.perf_counter() - began)


def resident_mebibytes(daemon: Daemon) -> float:
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) / 1024


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    times = [start_to_exit(LCMSTATION, "check", panel) for panel in PANELS * (1 if quick else 40)]
    yield Figure("Start to exit of `check`", statistics.median(times), "ms", 380,
                 "OpenHTF, quoted", under=20)

    with Daemon(folder / "store.db", "--sim") as daemon:
        assert fetch(daemon, "GET", "/healthz").status == 200
        time.sleep(0 if quick else 3)
        yield Figure("Idle daemon's resident memory", resident_mebibytes(daemon), "MiB",
                     28, "OpenHTF, quoted", under=14, note="with a virtual slot")
