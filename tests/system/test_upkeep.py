"""`db check`, `db backup` and `db prune`."""
import json
import time

import pytest

from support.history import measurement, stats, step, unit, write_history
from support.http import fetch
from support.station import NOTEBOOK, TV, Daemon, lcmstation, simulate, until
from support.store import sql

DAY = 86400 * 10**6


def aged(serial, days, samples=1000, **fields):
    return unit(serial, step("s", measurement(1), samples=samples),
                started_at=round(time.time() * 1e6 - days * DAY), **fields)


def db(database, *arguments, status=0):
    done = lcmstation("db", *arguments, "--db", database, "--json")
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads(done.stdout) if done.stdout else done.stderr


@pytest.fixture
def filled(database):
    write_history(database, [aged(index, 1, recipe="abc") for index in range(50)])
    assert db(database, "check") == {"ok": True, "problems": []}
    return database


@pytest.mark.parametrize("change, problem", [
    ("UPDATE texts SET body = 'abd' WHERE body = 'abc'", "does not match its hash"),
    ("UPDATE series SET y = x'0001' WHERE run = 7", "run 7 has a curve"),
    ("DELETE FROM steps WHERE run = 7", "refer to missing steps"),
    ("UPDATE measurements SET verdict = 'fail' WHERE run = 7", "run 7 is a pass"),
    ("DELETE FROM outcomes WHERE run = 7", "run 7 is not counted"),
    ("UPDATE tallies SET units = 49 WHERE hours = 24", "counters"),
])
def test_changed_rows_are_found(filled, change, problem):
    sql(filled, change)
    assert problem in " ".join(db(filled, "check", status=3)["problems"])


@pytest.mark.parametrize("damage", ["header", "table", "index", "end"])
def test_a_damaged_file_is_named_left_alone_and_not_backed_up(filled, tmp_path, damage):
    content = bytearray(filled.read_bytes())
    size, = sql(filled, "PRAGMA page_size")
    if damage == "end":
        del content[len(content) // 2:]
    else:
        name = {"table": "measurements", "index": "runs_by_serial"}.get(damage)
        page, = sql(filled, f"SELECT rootpage FROM sqlite_schema WHERE name = '{name}'") or [1]
        content[(page - 1) * size:page * size] = b"\xA5" * size
    filled.write_bytes(content)

    assert db(filled, "check", status=3)["problems"]
    assert str(filled) in db(filled, "backup", tmp_path / "copy.db", status=3)
    assert filled.read_bytes() == content
    assert not list(tmp_path.glob("copy*"))


def test_a_backup_has_what_a_running_daemon_has_written(database, tmp_path):
    copy = tmp_path / "copy.db"
    with Daemon(database, "--sim", "--fast") as daemon:
        record = daemon.result(daemon.start(panel="P320HVN04.0", serial="A"))
        daemon.start(panel="P320HVN04.0", serial="B", plan="aging")
        db(database, "backup", copy)
        assert db(database, "check")["ok"]
    assert list(tmp_path.glob("copy*")) == [copy]
    assert db(copy, "check")["ok"]
    assert sql(copy, "SELECT serial FROM runs ORDER BY id") == ["A", "B"]
    with Daemon(copy, "--sim") as restored:
        assert restored.api("/runs/1")[1] == record


def test_a_backup_writes_over_nothing(filled, tmp_path):
    before = filled.read_bytes()
    assert "will not write over" in db(filled, "backup", filled, status=2)
    assert "No such file" in db(filled, "backup", tmp_path / "absent/copy.db", status=2)
    assert filled.read_bytes() == before


def test_pruning_by_age_spares_open_runs(database):
    write_history(database, [aged("ancient", 400, recipe="old"), aged("old", 100, recipe="kept"),
                             aged("open", 400, verdict=None, recipe="open"), aged("new", 1),
                             aged("ancient", 1)])
    result = db(database, "prune", "--waveform-days", 30, "--run-days", 365)
    assert (result["thinned_runs"], result["removed_runs"]) == (1, 1)
    assert sql(database, "SELECT run FROM measurements") == [2, 3, 4, 5]
    assert sql(database, "SELECT run FROM series") == [3, 4, 5]
    assert set(sql(database, "SELECT body FROM texts")) == {"kept", "open", "[]"}
    assert sql(database, "SELECT action FROM audit") == ["store.prune"]
    found = stats(database)
    assert (found["runs"]["total"], found["units"]["total"]) == (3, 2)
    assert found["units_per_hour"] > 2 / (401 * 24)
    assert db(database, "check")["ok"]


def test_pruning_by_size_takes_the_oldest_curves_before_any_run(database):
    write_history(database, [aged(index, 1, samples=5000) for index in range(250)])
    assert db(database, "prune", "--max-mib", 2)["removed_runs"] == 0
    kept = sql(database, "SELECT run FROM series ORDER BY run")
    assert kept == list(range(251 - len(kept), 251))
    assert 2**21 - 40000 < database.stat().st_size <= 2**21


def test_pruning_by_size_then_takes_the_oldest_runs(database):
    write_history(database, [aged(f"{index:04000}", 1) for index in range(200)])
    assert db(database, "prune", "--max-mib", 1)["thinned_runs"] == 200
    kept = sql(database, "SELECT id FROM runs ORDER BY id")
    assert kept and kept == list(range(201 - len(kept), 201))
    assert database.stat().st_size <= 2**20
    assert db(database, "check")["ok"]


def test_a_size_that_cannot_be_reached_is_an_error(database):
    write_history(database, [aged("open", 1, samples=400000, verdict=None)])
    assert db(database, "prune", "--max-mib", 1, status=3)["thinned_runs"] == 0


def test_pruning_leaves_a_run_under_way_and_the_metrics_alone(database):
    simulate(database, TV)
    with Daemon(database, "--sim") as daemon:
        run = daemon.start(panel=NOTEBOOK, serial="A", plan="aging")
        assert db(database, "prune", "--run-days", 0)["removed_runs"] == 1
        daemon.api(f"/runs/{run}/abort", {})
        until(lambda: daemon.slot()["state"] == "idle")
        assert daemon.api(f"/runs/{run}")[1]["verdict"] == "aborted"
        assert b'runs_total{panel="T320HVN01.2"' in fetch(daemon, "GET", "/metrics").body
    assert db(database, "check")["ok"]


@pytest.mark.parametrize("arguments, cause", [
    ([], "db check"), (["backup"], "backup FILE"), (["prune"], "needs"),
    (["check", "--run-days", 1], "only"), (["prune", "--run-days", "-1"], "whole number"),
    (["prune", "--run-days", 0, "--sim"], "real runs"), (["check"], "No such file")])
def test_bad_usage_names_its_cause(database, arguments, cause):
    assert cause in db(database, *arguments, status=2)
    assert not database.exists()
