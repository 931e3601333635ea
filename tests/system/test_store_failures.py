"""A full disk, and a read-only, locked, damaged or removed store: at the start and in mid-run."""
import errno
import json
import resource
import signal
import sqlite3
from contextlib import closing, contextmanager

import pytest

from support import trace
from support.host_faults import host_faults
from support.station import NOTEBOOK, Daemon, lcmstation, measurements, simulate, until
from support.store import one, sql

PANEL = NOTEBOOK
SLOTS = 3


@contextmanager
def failing_writes(controls, code):
    controls.write_error = code
    yield
    controls.write_error = 0


def full(database, controls):
    return failing_writes(controls, errno.ENOSPC)


def read_only(database, controls):
    return failing_writes(controls, errno.EROFS)


@contextmanager
def locked(database, controls):
    with closing(sqlite3.connect(database)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


def overwrite(path, content):
    with path.open("r+b") as file:
        file.write(content)


@contextmanager
def damaged(database, controls):
    """All but the first page of the file, and all but the header of the log."""
    log = database.with_name(database.name + "-wal")
    kept = {path: (path.read_bytes(), spared)
            for path, spared in [(database, 4096), (log, 32)] if path.exists()}
    for path, (content, spared) in kept.items():
        overwrite(path, content[:spared].ljust(len(content), b"\xa5"))
    yield
    for path, (content, _) in kept.items():
        overwrite(path, content)


@contextmanager
def removed(database, controls):
    elsewhere = database.rename(database.with_name("elsewhere"))
    yield
    elsewhere.rename(database)


CAUSES = {full: ["disk is full", "no space"], read_only: ["read-only", "readonly"],
          locked: ["locked"], damaged: ["malformed", "not a database"],
          removed: ["moved or deleted"]}


def assert_names_cause(message, trouble):
    assert "results.db" in message, message
    assert any(cause in message.lower() for cause in CAUSES[trouble]), message


def stored(database):
    assert one(database, "PRAGMA integrity_check") == "ok"
    return sql(database, "SELECT verdict FROM runs ORDER BY id")


def slots_when_idle(daemon):
    def look():
        slots = daemon.api("/station")[1]["slots"]
        return all(slot["state"] != "running" for slot in slots) and slots

    return until(look, "the slots to come to rest")


def await_stored_verdict(daemon, run):
    until(lambda: daemon.api(f"/runs/{run}")[1].get("verdict"), f"run {run} to be stored")
    return daemon.api(f"/runs/{run}")[1]


@pytest.mark.parametrize("trouble", [full, read_only, locked, damaged])
def test_nothing_is_powered_for_a_store_that_is_unwell(database, vcd, tmp_path, trouble):
    controls, environment = host_faults(tmp_path)
    simulate(database, PANEL)
    with trouble(database, controls):
        for command in [["run", "--panel", PANEL, "--serial", "SN2"],
                        ["batch", "-", "--panel", PANEL],
                        ["serve", "--listen", "127.0.0.1:0"]]:
            done = lcmstation(*command, "--sim", "--fast", "--db", database, "--trace", vcd,
                              env=environment, input="SN2\n")
            assert (done.returncode, done.stdout) == (3, ""), done.stderr
            assert_names_cause(done.stderr, trouble)
            assert trace.read(vcd)[1] == []
    assert stored(database) == ["pass"]


def is_aging(daemon, run):
    """The slot is at that step, and the store has all those before it."""
    live = daemon.slot(run - 1)["run"]
    return (live["steps"][live["step"]]["name"] == "aging"
            and len(daemon.api(f"/runs/{run}")[1]["steps"]) == live["step"])


@pytest.mark.parametrize("trouble, first_write", [
    (full, "result"), (read_only, "start"), (locked, "result"), (damaged, "result"),
    (removed, "start")])
def test_running_panels_go_down_in_order_and_their_results_are_kept(database, tmp_path, trouble,
                                                                    first_write):
    controls, environment = host_faults(tmp_path)
    unit = {"panel": PANEL, "serial": "NEW"}
    with Daemon(database, "--sim", "--slots", SLOTS + 1, env=environment) as daemon:
        runs = [daemon.start(panel=PANEL, serial=f"SN{n}", plan="aging") for n in range(SLOTS)]
        until(lambda: all(is_aging(daemon, run) for run in runs), "the aging")

        with trouble(database, controls):
            controls.slept = 0
            if first_write == "result":
                assert daemon.api(f"/runs/{runs[-1]}/abort", {})[0] == 202
            else:
                assert daemon.api("/runs", unit)[0] == 503
            slots = slots_when_idle(daemon)[:SLOTS]
            # One wait of 10 s for the results and one for the audit trail, not one a slot.
            assert controls.slept < 30e6
            assert [slot["run"]["verdict"] for slot in slots] == [
                "error", "error", "aborted" if first_write == "result" else "error"]
            for slot in slots:
                assert not slot["powered"]
                assert_names_cause(slot["run"]["reason"], trouble)
            status, problem = daemon.api("/runs", unit)
            assert status == 503
            assert_names_cause(problem["detail"], trouble)

        for slot in slots:
            record = await_stored_verdict(daemon, slot["run"]["id"])
            assert (record["verdict"], record["reason"]) == (slot["run"]["verdict"],
                                                             slot["run"]["reason"])
            assert len(record["steps"]) == len(slot["run"]["steps"])
            assert record["simulation"]["breaches"] == []
            for symbol in ["T16", "T17", "T10"]:  # of the power-down
                assert measurements(record, f"timing.{symbol}")[-1]["verdict"] == "pass"
        daemon.start(**unit, slot=SLOTS + 1)
    assert len(stored(database)) == SLOTS + 1


def test_a_good_unit_whose_verdict_alone_is_refused_never_shows_a_pass(database):
    with Daemon(database, "--sim", "--fast") as daemon:
        sql(database, "CREATE TRIGGER refuse BEFORE UPDATE OF verdict ON runs"
                      " BEGIN SELECT RAISE(ABORT, 'refused by the test'); END")
        run = daemon.start(panel=PANEL, serial="SN1")
        shown = until(lambda: (live := daemon.slot()["run"])["verdict"] and live)
        assert {step["verdict"] for step in shown["steps"]} == {"pass"}
        assert shown["verdict"] == "error" and "refused by the test" in shown["reason"]
        sql(database, "DROP TRIGGER refuse")
        assert await_stored_verdict(daemon, run)["verdict"] == "error"


def test_wherever_the_kernel_ends_the_file_a_pass_is_a_stored_one(tmp_path):
    """Halves its way to the least room that a run needs, where the last write is what fails."""
    too_little, enough, statuses = 0, 4096, set()
    while enough - too_little > 4:
        kibibytes = (too_little + enough) // 2
        database = tmp_path / f"{kibibytes}.db"

        def limit():
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
            resource.setrlimit(resource.RLIMIT_FSIZE, (kibibytes * 1024,) * 2)

        done = lcmstation("run", "--sim", "--fast", "--json", "--db", database, "--panel", PANEL,
                          "--serial", "SN1", preexec_fn=limit)
        statuses.add(done.returncode)
        if done.returncode == 0:
            assert stored(database) == ["pass"]
            enough = kibibytes
        else:
            assert "File too large" in done.stderr
            assert not done.stdout or json.loads(done.stdout)["verdict"] == "error"
            too_little = kibibytes
    assert statuses == {0, 3}


def test_a_store_of_a_newer_version_is_refused_untouched(database, vcd):
    simulate(database, PANEL)
    assert one(database, "PRAGMA journal_mode") == "wal"
    sql(database, "PRAGMA user_version = 999")
    before = database.read_bytes()
    done = lcmstation("run", "--sim", "--fast", "--db", database, "--panel", PANEL,
                      "--serial", "SN2", "--trace", vcd)
    assert done.returncode == 3 and "newer" in done.stderr
    assert database.read_bytes() == before
    assert trace.read(vcd)[1] == []
