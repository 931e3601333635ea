"""The run routes and reports, against the daemon on the virtual bench."""
import csv
import hashlib
import io
import json
from datetime import datetime, timedelta
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest

from support.http import assert_problem, fetch
from support.paths import ROOT
from support.recipes import shipped
from support.station import NOTEBOOK, Daemon, measured, until

PANEL = "P320HVN04.0"
HOSTILE = "=1+1\"'<b>&;面板"


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """Holds three runs, to which no test adds."""
    with Daemon(tmp_path_factory.mktemp("http") / "r.db", "--sim", "--fast") as served:
        served.result(served.start(panel=PANEL, serial="000123", lot="L1", operator="Mei", slot=1))
        served.result(served.start(panel=PANEL, serial=HOSTILE, inject=["current-high"]))
        served.result(served.start(panel="G156HAN02.0", serial="000123", lot="L2", slot="1"))
        yield served


def listed(daemon, **query):
    status, page = daemon.api("/runs?" + urlencode(query))
    assert status == 200, page
    return [run["id"] for run in page["runs"]]


def report(daemon, run, name):
    answer = fetch(daemon, "GET", f"/api/v1/runs/{run}/report?format={name}")
    assert answer.status == 200
    assert f'filename="simulated-run-{run}.' in answer.headers["Content-Disposition"]
    return answer.body


def test_a_run_is_accepted_then_stopped(database):
    with Daemon(database, "--sim", "--slots", 1) as daemon:
        unit = {"panel": NOTEBOOK, "serial": "A", "plan": "aging"}
        answer = fetch(daemon, "POST", "/api/v1/runs", json.dumps(unit))
        record = json.loads(answer.body)
        assert (answer.status, answer.headers["Location"]) == (202, "/api/v1/runs/1")
        assert (record["serial"], record["verdict"], record["simulated"]) == ("A", None, True)
        assert listed(daemon, verdict="running") == [1]
        assert_problem(fetch(daemon, "POST", "/api/v1/runs", json.dumps({**unit, "serial": "B"})),
                       409)

        until(lambda: daemon.slot()["powered"])
        assert fetch(daemon, "POST", "/api/v1/runs/1/abort").status == 202
        assert daemon.result(1)["verdict"] == "aborted"
        assert daemon.slot()["powered"] is False
        assert_problem(fetch(daemon, "POST", "/api/v1/runs/1/abort"), 409, "ended")


def test_a_stop_does_not_need_the_store_and_a_lost_result_is_an_error(database, tmp_path):
    with Daemon(database, "--sim", ends_with=3) as daemon:
        run = daemon.start(panel=NOTEBOOK, serial="A", plan="aging")
        database.rename(tmp_path / "moved")
        assert_problem(fetch(daemon, "GET", "/healthz"), 503, database.name)
        assert daemon.api(f"/runs/{run}/abort", {}) == (202, {"id": run, "verdict": None})
        until(lambda: daemon.slot()["state"] == "idle")
        assert daemon.slot()["powered"] is False


@pytest.mark.parametrize("body, status, cause", [
    ("", 400, "not JSON"),
    ("panel=x&serial=y", 400, "not JSON"),
    (b'{"serial": "\xff"}', 400, "not JSON"),
    ('{"serial": "A", "serial": "B"}', 400, "duplicate"),
    ("[" * 10000, 400, "not JSON"),
    ("[]", 422, "object"),
    ({"serial": "A\0B"}, 400, "not JSON"),
    ({"serial": None}, 422, "'serial' is missing"),
    ({"serial": 123}, 422, "'serial' must be a string"),
    ({"serial": "A\r\nB"}, 422, "serial"),
    ({"paln": "full"}, 422, "'paln'"),
    ({"panel": "NO-SUCH"}, 422, "NO-SUCH"),
    ({"panel": str(ROOT / f"sequences/panels/{PANEL}.yaml")}, 422, "panel"),
    ({"plan": "no-such"}, 422, "no-such"),
    ({"slot": 99}, 422, "99"),
    ({"inject": "short"}, 422, "list"),
    ({"inject": ["short"] * 17}, 422, "at most"),
    ({"inject": ["no-such"]}, 422, "no-such"),
], ids=lambda value: str(value)[:24])
def test_a_bad_request_starts_nothing(daemon, body, status, cause):
    if isinstance(body, dict):
        body = json.dumps({"panel": PANEL, "serial": "A", **body})
    assert_problem(fetch(daemon, "POST", "/api/v1/runs", body), status, cause)
    assert listed(daemon) == [3, 2, 1]


def test_the_record_keeps_what_was_sent_and_the_recipe(daemon):
    record = daemon.api("/runs/1")[1]
    recipe = shipped(PANEL).encode()
    assert [record[key] for key in ("serial", "plan", "lot", "operator", "slot", "verdict")] == [
        "000123", "line", "L1", "Mei", "1", "pass"]
    assert record["instruments"]
    assert record["recipe_sha256"] == hashlib.sha256(recipe).hexdigest()
    assert fetch(daemon, "GET", "/api/v1/runs/1/recipe").body == recipe


def test_series_come_only_when_asked_for(daemon):
    assert not any("series" in step for step in daemon.api("/runs/1")[1]["steps"])
    steps = daemon.api("/runs/1?series=true")[1]["steps"]
    assert any(len(series["y"]) > 100 for step in steps for series in step["series"])


def test_filters(daemon):
    assert listed(daemon, serial="", panel="", verdict="", limit="", cursor="") == [3, 2, 1]
    assert listed(daemon, serial="000123") == [3, 1]
    assert listed(daemon, serial="123") == []
    assert listed(daemon, serial=HOSTILE) == [2]
    assert listed(daemon, serial="' OR ''='") == []
    assert listed(daemon, panel=PANEL.lower(), verdict="pass") == [1]
    assert listed(daemon, lot="L2") == listed(daemon, search="g156") == [3]


def test_a_period_includes_both_its_ends(daemon):
    start = daemon.api("/runs/2")[1]["started_at"]
    day_before = (datetime.fromisoformat(start[:10]) - timedelta(days=1)).date()
    assert listed(daemon, **{"from": start, "to": start}) == [2]
    assert 2 in listed(daemon, **{"from": start[:10], "to": start[:10]})
    assert 2 not in listed(daemon, to=day_before)


def test_pages_hold_still_while_runs_arrive(database):
    with Daemon(database, "--sim", "--fast") as daemon:
        for serial in "ABC":
            daemon.result(daemon.start(panel=PANEL, serial=serial))
        first = daemon.api("/runs?limit=2")[1]
        daemon.start(panel=PANEL, serial="D")
        second = daemon.api(f"/runs?limit=2&cursor={first['next']}")[1]
        assert [run["serial"] for run in first["runs"] + second["runs"]] == list("CBA")
        assert second["next"] is None


@pytest.mark.parametrize("path, status, cause", [
    ("/runs?limit=0", 400, "limit"),
    ("/runs?limit=1001", 400, "limit"),
    ("/runs?cursor=x", 400, "cursor"),
    ("/runs?verdict=good", 400, "verdict"),
    ("/runs?from=yesterday", 400, "from"),
    ("/runs?serail=A", 400, "serail"),
    ("/runs?serial=A&serial=B", 400, "twice"),
    ("/runs?serial=000123%00x", 400, "NUL"),
    ("/runs/1?series=maybe", 400, "series"),
    ("/runs/1/report?format=pdf", 400, "html, csv"),
    ("/runs/9", 404, "no run 9"),
    ("/runs/9/report", 404, "no run 9"),
    ("/runs/9/recipe", 404, "no run 9"),
    ("/runs/1x", 404, "nothing"),
    ("/runs/%ff", 404, "nothing"),
    ("/runs/" + "9" * 30, 404, "nothing"),
    ("/runs/1/abort", 405, "POST"),
])
def test_a_bad_address_names_its_cause(daemon, path, status, cause):
    assert_problem(fetch(daemon, "GET", "/api/v1" + path), status, cause)


def test_csv_has_every_measurement(daemon):
    record = daemon.api("/runs/2")[1]
    rows = list(csv.DictReader(io.StringIO(report(daemon, 2, "csv").decode("utf-8-sig"))))
    assert {(row["serial"], row["simulated"]) for row in rows} == {("'" + HOSTILE, "true")}
    assert [(row["measurement"], float(row["value"])) for row in rows if row["value"]] == [
        (found["name"], found["value"]) for step in record["steps"]
        for found in step["measurements"] if found["value"] is not None]


def test_junit_is_xml_whose_totals_add_up(daemon):
    suite = ElementTree.fromstring(report(daemon, 2, "junit")).find("testsuite")
    assert suite.get("name") == f"SIMULATED {PANEL} {HOSTILE}"
    assert int(suite.get("tests")) == len(suite.findall("testcase"))
    assert int(suite.get("failures")) == len(suite.findall("testcase/failure")) > 0


def test_openhtf_and_json_agree(daemon):
    record = json.loads(report(daemon, 1, "json"))
    theirs = json.loads(report(daemon, 1, "openhtf"))
    inrush, = [phase["measurements"]["vdd.inrush"] for phase in theirs["phases"]
               if "vdd.inrush" in phase["measurements"]]
    assert (theirs["dut_id"], theirs["outcome"]) == ("000123", "PASS")
    assert inrush["measured_value"] == measured(record, "vdd.inrush")
    assert theirs["start_time_millis"] == round(
        datetime.fromisoformat(record["started_at"].replace("Z", "+00:00")).timestamp() * 1000)
