"""What the dashboard asks of a store, at two sizes."""
from __future__ import annotations

import json
import random
import shutil
import sqlite3
import statistics
import time
from contextlib import closing
from pathlib import Path
from typing import Iterator

from bench.figure import Figure
from bench.stores import make_store
from support.http import fetch
from support.station import Daemon


def list_questions(store: Path, count: int) -> dict[str, list[str]]:
    """Each kind's addresses, for units and places drawn from the whole store."""
    with closing(sqlite3.connect(store)) as connection:
        last, = connection.execute("SELECT max(id) FROM runs").fetchone()
        ids = random.Random(1).sample(range(100, last), count)
        serials = [connection.execute("SELECT serial FROM runs WHERE id = ?", [one]).fetchone()[0]
                   for one in ids]
    return {"Serial look-up": [f"/runs?serial={serial}" for serial in serials],
            "One run's record": [f"/runs/{one}" for one in ids],
            "History page of 50": [f"/runs?limit=50&cursor={one}" for one in ids],
            "Page of 50 fails": [f"/runs?limit=50&verdict=fail&cursor={one}" for one in ids],
            "Yield and Pareto of all runs": ["/stats"] * count}


def milliseconds(daemon: Daemon, address: str) -> float:
    began = time.perf_counter()
    answer = fetch(daemon, "GET", f"/api/v1{address}")
    took = time.perf_counter() - began
    found = json.loads(answer.body)
    assert answer.status == 200 and (found.get("steps") or found["runs"]), address
    return 1000 * took


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    few, many, count = (200, 400, 3) if quick else (100_000, 1_000_000, 300)
    small = make_store(folder / "small.db", few)
    large = make_store(Path(shutil.copy(small, folder / "large.db")), many)
    with_small, with_large = list_questions(small, count), list_questions(large, count)

    with Daemon(small, "--sim") as first, Daemon(large, "--sim") as second:
        assert second.api("/stats")[1]["runs"]["total"] == many - 10
        for kind in with_small:
            pairs = [(milliseconds(first, one), milliseconds(second, other))
                     for one, other in zip(with_small[kind], with_large[kind])]
            baseline, value = map(statistics.median, zip(*pairs))
            yield Figure(f"{kind}, at {many:,} runs", value, "ms", baseline, f"at {few:,}",
                         most_ratio=2, under=50)
