"""What a run costs the plant's server, with PostgreSQL's default settings and syncing on."""
from __future__ import annotations

import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from typing import Callable, Iterator

from bench.figure import Figure
from bench.stores import make_store
from support.outbox import send
from support.postgres import Plant, Server
from support.station import lcmstation, until


def server_seconds(server: Server) -> float:
    """The processor time of the connections that have ended."""
    until(lambda: server.query("postgres", "SELECT count(*) FROM pg_stat_activity"
                                           " WHERE application_name = 'lcmstation'") == [(0,)])
    time.sleep(0.1)
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def server_cost(server: Server, count: int, action: Callable[[int], object]) -> float:
    """In milliseconds of the server's processor for each action."""
    before = server_seconds(server)
    for number in range(count):
        action(number)
    return 1000 * (server_seconds(server) - before) / count


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    runs, singles = (100, 2) if quick else (10_000, 200)
    store = make_store(folder / "store.db", 10 + runs)

    with Server(fsync="on") as server:
        plant = Plant(server, folder).set_up()
        plant_file = plant.file(send_simulated=False)
        log_start, = plant.column("SELECT pg_current_wal_lsn()")
        used, began = server_seconds(server), time.perf_counter()
        send(store, plant_file, "--from", "2025-01-01", check=True)
        took = time.perf_counter() - began
        assert plant.count() == runs
        yield Figure("Plant: ingest from one station that catches up", runs / took, "runs/s")
        yield Figure("Plant: server's processor for such a run",
                     1000 * (server_seconds(server) - used) / runs, "ms")

        size, log = plant.query(
            "SELECT sum(pg_total_relation_size(oid)), pg_current_wal_lsn() - %s FROM pg_class"
            " WHERE relnamespace = 'lcm_months'::regnamespace AND relkind = 'r'", log_start)[0]
        yield Figure("Plant: bytes a `line` run, with indexes", float(size) / runs / 1024, "KiB")
        yield Figure("Plant: write-ahead log a run", float(log) / runs / 1024, "KiB")

        def send_alone(number: int) -> None:
            with closing(sqlite3.connect(store)) as connection, connection:
                connection.execute("INSERT INTO outbox VALUES ('database', ?, NULL)",
                                   [11 + runs + number])
            send(store, plant_file, check=True)

        make_store(store, 10 + runs + singles)
        yield Figure("Plant: server's processor for a run that comes alone",
                     server_cost(server, singles, send_alone), "ms", note="a new connection")
        assert plant.count() == runs + singles

        serials = plant.column("SELECT serial FROM lcm.runs LIMIT %s", singles)
        yield Figure("Plant: server's processor for a route check", server_cost(
            server, singles, lambda number: lcmstation(
                "plant", "history", serials[number], "--plan", "line", "--plant", plant_file,
                check=True)), "ms", note="a new connection")

        plant.query("ANALYZE")
        for view in "yield_by_station", "capability_by_station":
            began = time.perf_counter()
            assert plant.query(f"SELECT * FROM lcm.{view} WHERE day = '2025-01-01'")
            took = time.perf_counter() - began
            that_day, = plant.column("SELECT count(*) FROM lcm.runs WHERE day = '2025-01-01'")
            yield Figure(f"Plant: `{view}` for a day", 1e6 * took / that_day, "ms",
                         note="per 1,000 runs")
