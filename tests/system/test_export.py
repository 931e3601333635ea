"""Exports, over HTTP and from the command line."""
import csv
import io
import json
import socket
import subprocess
from contextlib import ExitStack
from http.client import HTTPResponse, IncompleteRead

import pytest

from support.history import measurement, step, unit, write_history
from support.http import assert_problem, connect, fetch
from support.paths import LCMSTATION
from support.station import PATIENCE, Daemon, lcmstation, simulate, until
from support.store import one, sql

# Each serial, and the cell that keeps it text in a spreadsheet.
SERIALS = {"=cmd|' /C calc'!A0": "'=cmd|' /C calc'!A0", "000123": "000123\t", "@x": "'@x",
           'a,"b"': 'a,"b"', "a;=1": "a;'=1", "面板-1": "面板-1", "<b>&amp;": "<b>&amp;"}


def export(*arguments):
    return subprocess.run([LCMSTATION, "export", *map(str, arguments)], check=True,
                          stdout=subprocess.PIPE, timeout=PATIENCE).stdout


def rows(content):
    assert content.startswith(b"\xEF\xBB\xBF")
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    database = tmp_path_factory.mktemp("export") / "r.db"
    simulate(database, "P320HVN04.0", "--inject", "current-high")
    write_history(database, [unit(serial, lot="A&B=1") for serial in SERIALS]
                  + [unit("bare", verdict="aborted", steps=[])]
                  + [unit(index, slot=str(index % 2), plan="many") for index in range(30)])
    with Daemon(database, "--sim") as served:
        yield served


def test_csv_is_the_reports_of_all_runs_under_one_heading(daemon):
    answer = fetch(daemon, "GET", "/api/v1/export")
    assert answer.headers["Content-Disposition"] == 'attachment; filename="runs.csv"'
    assert rows(answer.body) == [
        row for run in range(1, 40)
        for row in rows(fetch(daemon, "GET", f"/api/v1/runs/{run}/report?format=csv").body)]
    assert export("--db", daemon.database) == answer.body == export("--server", daemon.url)


def test_jsonl_is_the_records(daemon):
    lines = fetch(daemon, "GET", "/api/v1/export?format=jsonl").body
    assert [json.loads(line) for line in lines.splitlines()] == [
        daemon.api(f"/runs/{run}")[1] for run in range(1, 40)]
    assert export("--db", daemon.database, "--json") == lines


@pytest.mark.parametrize("arguments, runs", [
    (["--sim"], [1]), (["--real"], range(2, 40)), (["--verdict", "aborted"], [9]),
    (["--plan", "many", "--slot", 0], range(10, 40, 2)), (["--to", "2025-02-28"], []),
    (["--from", "2025-03-01", "--to", "2025-03-01"], range(2, 40)), (["--serial", "面板-1"], [7])])
def test_filters(daemon, arguments, runs):
    content = export("--db", daemon.database, *arguments)
    assert sorted({int(row["run"]) for row in rows(content)}) == list(runs)
    assert export("--server", daemon.url, *arguments) == content


def test_serials_stay_text(daemon):
    content = export("--server", daemon.url, "--lot", "A&B=1")
    assert [row["serial"] for row in rows(content)] == list(SERIALS.values())


def test_bad_requests_give_no_file(daemon):
    assert_problem(fetch(daemon, "GET", "/api/v1/export?format=xlsx"), 400, "csv, jsonl")
    assert_problem(fetch(daemon, "GET", "/api/v1/export?simulated=1"), 400, "true or false")
    done = lcmstation("export", "--db", daemon.database, "--sim", "--real")
    assert (done.returncode, done.stdout) == (2, "")


def test_an_export_that_breaks_off_does_not_look_whole(database):
    write_history(database, [unit(index) for index in range(50)])
    sql(database, "INSERT INTO texts VALUES (99, '', '[')")
    sql(database, "UPDATE runs SET warnings = 99 WHERE id = 45")
    with Daemon(database, "--sim") as daemon:
        with pytest.raises(IncompleteRead):
            fetch(daemon, "GET", "/api/v1/export?format=jsonl")
        assert lcmstation("export", "--json", "--server", daemon.url).returncode == 3
    done = lcmstation("export", "--json", "--db", database)
    assert done.returncode == 3 and "run 45" in done.stderr


def test_stalled_exports_are_limited_and_hold_up_no_run(database):
    wide = step("s", *(measurement(1, f"m{index}") for index in range(25)))
    write_history(database, [unit(f"{index:x>2000}", wide) for index in range(200)])
    with Daemon(database, "--sim", "--fast") as daemon:
        with ExitStack() as held:
            for _ in range(4):
                connection = held.enter_context(connect(daemon))
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
                connection.sendall(b"GET /api/v1/export HTTP/1.1\r\nHost: localhost\r\n\r\n")
                response = held.enter_context(HTTPResponse(connection))
                response.begin()
                assert response.status == 200
            assert_problem(fetch(daemon, "GET", "/api/v1/export"), 503, "4 exports")
            assert daemon.result(daemon.start(panel="G156HAN02.0", serial="A"))["verdict"] == "pass"
            assert one(database, "PRAGMA wal_checkpoint(TRUNCATE)") == 0  # not busy
            assert len(response.read().splitlines()) == 1 + 200 * 25
        until(lambda: fetch(daemon, "GET", "/api/v1/export?serial=A").status == 200)
