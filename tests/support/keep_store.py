"""Keeps a store of this version, with what it answers, for every later version to open.

After adding a migration: cd tests && python3 -m support.keep_store
"""
import json
import lzma
import signal
import tempfile
from pathlib import Path

from support.http import fetch
from support.paths import ROOT
from support.station import PANELS, Daemon, lcmstation, simulate, until
from support.store import one
from support.tokens import add_token, bearer

STORES = ROOT / "tests/system/stores"
BATCH = "serial,panel,lot,operator\n000123,T320HVN01.2,批號 7,Zoë\nB2,G156HAN02.0,批號 7,Zoë\n"


def start_keyed(daemon, token):
    return fetch(daemon, "POST", "/api/v1/runs", '{"panel": "T320HVN01.2", "serial": "KEYED"}',
                 {"Content-Type": "application/json", "Idempotency-Key": "kept", **bearer(token)})


def fill(database):
    """Makes runs of every verdict, a batch, a checkpoint and a token, which it returns."""
    for number, panel in enumerate(PANELS):
        simulate(database, panel, "--plan", "line" if number else "full", serial=f"SN{number}")
    for fault in ("inrush-high", "psu-silent", "interlock=2"):
        simulate(database, "T320HVN01.2", "--inject", fault, serial=fault)
    lcmstation("batch", "-", "--sim", "--fast", "--db", database, input=BATCH, check=True)
    with Daemon(database, "--sim", "--time-lapse") as daemon:
        daemon.start(panel="P320HVN04.0", serial="CUT", plan="aging")
        until(lambda: one(database, "SELECT count(*) FROM checkpoints"), "a checkpoint")
        daemon.stop(signal.SIGKILL)
    token = add_token(database, "Kept", "engineer")
    with Daemon(database, "--sim", "--fast") as daemon:
        start_keyed(daemon, token)
        until(lambda: one(database, "SELECT verdict FROM runs WHERE serial = 'KEYED'"))
    return token


def answers(database, token):
    """What a client reads from the store, by path."""
    with Daemon(database, "--sim", "--fast") as daemon:
        def get(path):
            answer = fetch(daemon, "GET", f"/api/v1{path}", headers=bearer(token))
            assert answer.status == 200, answer.body
            return json.loads(answer.body)

        runs = range(1, one(database, "SELECT max(id) FROM runs") + 1)
        return {path: get(path) for path in ["/runs", "/stats?simulated=true", "/audit",
                                             *(f"/runs/{run}" for run in runs)]}


def main():
    with tempfile.TemporaryDirectory() as folder:
        database, copy = Path(folder, "results.db"), Path(folder, "copy.db")
        token = fill(database)
        kept = {"token": token, "answers": answers(database, token)}
        lcmstation("db", "backup", copy, "--db", database, check=True)
        name = f"version-{one(copy, 'PRAGMA user_version')}"
        # "x": a released store is never written again.
        with lzma.open(STORES / f"{name}.db.xz", "xb") as file:
            file.write(copy.read_bytes())
        with lzma.open(STORES / f"{name}.json.xz", "xt", encoding="utf-8") as file:
            json.dump(kept, file)


if __name__ == "__main__":
    main()
