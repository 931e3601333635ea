"""What a full rack costs: processor time while it ages, and memory over many runs."""
from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from bench.figure import Figure
from bench.footprint import resident_mebibytes
from bench.probed import ProbedDaemon
from support.http import fetch
from support.recipes import overlay
from support.station import Daemon, until

PANEL = "G156HAN02.0"  # two rails and HPD to look at in each sample


def is_aging(daemon: Daemon) -> bool:
    runs = [slot["run"] for slot in daemon.api("/station")[1]["slots"]]
    assert not any(run["verdict"] for run in runs), [run["reason"] for run in runs]
    return all(run["readings"] for run in runs)


def read_meter(daemon: ProbedDaemon, slots: int) -> dict[str, Any]:
    """In seconds of processor time, but for `time` and `samples`."""
    instruments = 0
    for thread in Path(f"/proc/{daemon.process.pid}/task").iterdir():
        with suppress(FileNotFoundError, ProcessLookupError):  # a request's thread has just ended
            if (thread / "comm").read_text() == "instruments\n":
                instruments += int((thread / "schedstat").read_text().split()[0])
    return {**daemon.ask(slots), "instruments": instruments / 1e9}


def measure_aging(folder: Path, slots: int, seconds: float) -> Iterator[Figure]:
    with ProbedDaemon("rack", folder / "aging.db", "--sim", "--slots", slots) as daemon:
        for number in range(slots):
            daemon.start(panel=PANEL, serial=f"SN{number}", plan="aging")
            time.sleep(0.043)  # slots that are loaded by hand keep no common step
        until(lambda: is_aging(daemon), "the aging")
        first = read_meter(daemon, slots)
        time.sleep(seconds)
        last = read_meter(daemon, slots)
        assert is_aging(daemon)

    elapsed = last["time"] - first["time"]
    whole, transfers, instruments = (100 * (last[part] - first[part]) / elapsed
                                     for part in ("process", "transfers", "instruments"))
    fewest = min(after - before for before, after in zip(first["samples"], last["samples"]))
    yield Figure(f"{slots} slots aging: the daemon's own work", whole - transfers - instruments,
                 "% of a core", under=10)
    yield Figure(f"{slots} slots aging: with the virtual bench", whole, "% of a core",
                 note=f"I2C buses {transfers:.1f}, supplies {instruments:.1f}")
    yield Figure("Samples a second, in the slowest slot", fewest / elapsed, "", 10, "asked for",
                 at_least=9.9)


def run_batch(daemon: Daemon, number: int, count: int) -> None:
    """Meanwhile it reads what a dashboard would."""
    serials = "".join(f"B{number}-{unit}\n" for unit in range(count))
    status, batch = daemon.api("/batches", {"file": serials, "panel": PANEL, "plan": "brief"})
    assert status == 202, batch
    while batch["state"] != "ended":
        for path in ("/", "/metrics", "/api/v1/station", "/api/v1/runs?limit=20"):
            assert fetch(daemon, "GET", path).status == 200
        time.sleep(count / 1000)
        batch = daemon.api(f"/batches/{batch['id']}?limit=1")[1]
    assert batch["counts"]["pass"] == count, batch


def measure_memory(folder: Path, batches: int, count: int) -> Iterator[Figure]:
    recipes = folder / "recipes"
    recipes.mkdir()
    one_cycle = {"cycles": {"set": 1, "assumed": "brief"}, "on_time": "1 s", "off_time": "1 s",
                 "assumed": "brief"}
    overlay(recipes, PANEL, plans={"brief": [{"onoff": one_cycle}]})
    resident = []
    with Daemon(folder / "runs.db", "--sim", "--fast", "--slots", 4, "--recipes",
                recipes) as daemon:
        for number in range(batches):
            run_batch(daemon, number, count)
            resident.append(resident_mebibytes(daemon))
    early = math.ceil(batches / 10)
    yield Figure(f"Resident memory after {batches * count:,} runs", resident[-1], "MiB",
                 resident[early - 1], f"after {early * count:,}", most_ratio=1.05)


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    yield from measure_aging(folder, *((1, 0.2) if quick else (64, 25)))
    yield from measure_memory(folder, *((2, 2) if quick else (100, 100)))
