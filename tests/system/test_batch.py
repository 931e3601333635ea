"""`batch`: tables as people save them, spread over slots, and resumed."""
import json
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from support.http import fetch
from support.paths import LCMSTATION
from support.recipes import overlay
from support.station import PATIENCE, Daemon, lcmstation, simulate, until
from support.tables import UNITS, table
from support.unwired import unwired


def batch(tmp_path, content, *arguments):
    (tmp_path / "units.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return lcmstation("batch", "units.csv", "--sim", "--fast", "--db", "results.db", *arguments,
                      cwd=tmp_path)


def records(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def who(done):
    return [(each["serial"], each["panel"], each["lot"], each["operator"])
            for each in records(done)]


@pytest.mark.parametrize("content", [
    table(),
    table().encode("utf-8-sig"),
    table("\t").replace("\n", "\r\n").encode("utf-16"),
    table(";").replace("\n", "\r").encode("cp1252"),
    "sep=;\n" + table(";"),
    "Week 51, serial test\n\n" + table().replace("\n", "\n,,,\n\n"),
    table(header=(" Serial No. ", "MODEL", "Lot\u3000", "Operator")).replace("T320HVN", " t320hvn"),
    table(header=("#", "serial", "panel", "lot", "operator", "remark"),
          units=[("1", *unit, "two\nlines,") for unit in UNITS]),
    table().replace("000123", '="000123"').rstrip("\n"),
], ids=range(9))
def test_a_table_means_the_same_however_it_was_saved(tmp_path, content):
    done = batch(tmp_path, content, "--json")
    assert (done.returncode, who(done)) == (0, UNITS), done.stderr


@pytest.mark.parametrize("encoding, name", [("big5", "陳小明"), ("gbk", "陈小明")])
def test_chinese_code_pages_need_their_name_and_are_never_guessed(tmp_path, encoding, name):
    content = table(units=[("A1", "T320HVN01.2", "L", name)]).encode(encoding)
    refused = batch(tmp_path, content)
    assert refused.returncode == 2
    assert "units.csv:2" in refused.stderr and "--encoding" in refused.stderr
    assert who(batch(tmp_path, content, "--encoding", encoding, "--json"))[0][3] == name


def test_a_bare_list_takes_its_panel_from_the_command_line(tmp_path):
    done = lcmstation("batch", "-", "--sim", "--fast", "--db", tmp_path / "results.db", "--json",
                      "--panel", "T320HVN01.2", "--lot", "L1", input="007\r\n\r\n 008 \r\n")
    assert who(done) == [("007", "T320HVN01.2", "L1", None), ("008", "T320HVN01.2", "L1", None)]


GOOD = "serial,panel,plan,slot\nA1,T320HVN01.2\n"


@pytest.mark.parametrize("content, message", [
    (GOOD + "1.23E+11,T320HVN01.2\n", "units.csv:3: the serial '1.23E+11' has lost digits"),
    (GOOD + '"1,23E+11",T320HVN01.2\n', "units.csv:3: the serial '1,23E+11' has lost digits"),
    (GOOD + "\nA2,T999\n", "units.csv:4: unknown panel 'T999'"),
    (GOOD + "A2,T320HVN01.2,soak\n", "units.csv:3: T320HVN01.2 has no plan 'soak'"),
    (GOOD + "A2,T320HVN01.2,,9\n", "units.csv:3: there is no slot '9'"),
    (GOOD + ",T320HVN01.2\n", "units.csv:3: the serial is empty"),
    (GOOD + "A2\n", "units.csv:3: no panel is named"),
    (GOOD + '"A2,T320HVN01.2\nA3,T320HVN01.2\n', "units.csv:3: a quotation mark is never closed"),
    (GOOD + GOOD, "units.csv:3: a second header"),
    ("serial,sn,panel\nA,B,T320HVN01.2\n", "units.csv:1: two columns give the serial"),
    ("A1,T320HVN01.2\n", "units.csv:1: no header names a column 'serial'"),
    ("serial,panel\n", "units.csv: there is no unit"),
    (b"PK\x03\x04workbook", "units.csv:1: a workbook"),
    (b"A\n" * 60000, "more than the limit of"),
    (b"A" * 5000000, "larger than the limit of 4096 KiB"),
], ids=range(15))
def test_a_bad_row_stops_the_whole_file_before_any_run(tmp_path, content, message):
    done = batch(tmp_path, content)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert lcmstation("report", 1, "--db", tmp_path / "results.db").returncode == 2


def with_faults(*faults):
    return "serial,panel,inject\n" + "".join(
        f"<U{number}>,T320HVN01.2,{fault}\n" for number, fault in enumerate(faults))


@pytest.mark.parametrize("faults, status", [
    (["", ""], 0), (["short", ""], 1), (["no-panel", "short"], 3), (["interlock=1", "no-panel"], 4),
])
def test_the_worst_verdict_is_the_exit_status(tmp_path, faults, status):
    assert batch(tmp_path, with_faults(*faults)).returncode == status


def test_summary_and_junit(tmp_path):
    done = batch(tmp_path, with_faults("", "short", "no-panel", ""), "--junit", "out.xml")
    assert done.stdout.splitlines()[-1] == "4 units: 2 pass, 1 fail, 1 error, 0 aborted (simulated)"
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert [suite.get(key) for key in ["tests", "failures", "errors"]] == ["4", "1", "1"]
    assert [(case.get("name"), [child.tag for child in case]) for case in suite] == [
        ("<U0>", []), ("<U1>", ["failure"]), ("<U2>", ["error"]), ("<U3>", [])]


def test_64_slots_age_and_a_fault_in_one_leaves_the_rest_alone(tmp_path):
    aging = {"duration": "3 min", "patterns": ["white", "black"]}
    overlay(tmp_path, "G156HAN02.0", plans={"brief": ["power-on", {"aging": aging}]})
    rows = [f"U{slot},G156HAN02.0,brief,{slot},{'aging-dropout=90' * (slot == 17)}\n"
            for slot in range(1, 65)]
    found = records(batch(tmp_path, "serial,panel,plan,slot,inject\n" + "".join(rows),
                          "--slots", 64, "--recipes", tmp_path, "--json"))
    assert [each["slot"] for each in found] == [str(slot) for slot in range(1, 65)]
    assert [each["verdict"] for each in found] == ["pass"] * 16 + ["fail"] + ["pass"] * 47
    assert all(each["simulation"]["breaches"] == [] for each in found)


def test_a_slot_that_keeps_erring_is_given_no_more_units(tmp_path):
    done = batch(tmp_path, with_faults(*["no-panel"] * 5, ""))
    assert "not tested: slot 1 is out of service" in done.stdout.splitlines()[5]
    assert done.returncode == 3


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_batch_goes_on_where_it_stopped(tmp_path, number):
    """In real time, the short unit ends and the aging one is caught under way."""
    content = "serial,panel,plan,inject\nA,G156HAN02.0,line,short\nB,G156HAN02.0,aging\n" \
              "C,G156HAN02.0,line\n"
    (tmp_path / "units.csv").write_text(content)
    with subprocess.Popen([LCMSTATION, "batch", "units.csv", "--sim", "--db", "results.db"],
                          cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline().startswith("fail     A")
        process.send_signal(number)
        assert process.wait(PATIENCE) == (4 if number == signal.SIGINT else -number)

    done = batch(tmp_path, content, "--resume", "--json")
    assert [(each["serial"], each["verdict"]) for each in records(done)] == [
        ("A", "fail"), ("B", "pass"), ("C", "pass")]
    assert (records(done)[0]["id"], done.returncode) == (1, 1)
    assert records(batch(tmp_path, content, "--json"))[0]["id"] > 1


def test_a_batch_goes_through_a_daemon_from_the_command_line_or_as_a_file(tmp_path):
    (tmp_path / "units.csv").write_bytes(table(";").encode("cp1252"))
    with Daemon(tmp_path / "results.db", "--sim", "--fast", "--slots", 2) as daemon:
        done = lcmstation("batch", "units.csv", "--server", daemon.url, "--json", cwd=tmp_path)
        assert (done.returncode, who(done)) == (0, UNITS), done.stderr

        refused = lcmstation("batch", "-", "--server", daemon.url, input=GOOD + "A2,T9\nA3,T9\n")
        assert refused.returncode == 2 and "standard input:4: unknown panel" in refused.stderr

        posted = fetch(daemon, "POST", "/api/v1/batches?panel=T320HVN01.2",
                       "007\r\n008\r\n".encode("utf-16"))
        assert (posted.status, posted.headers["Location"]) == (202, "/api/v1/batches/2")
        until(lambda: daemon.api("/batches/2")[1]["state"] == "ended")
        assert [(unit["serial"], unit["verdict"]) for unit in daemon.api("/batches/2")[1][
            "units"]] == [("007", "pass"), ("008", "pass")]


def test_a_batchs_id_is_not_given_out_again_after_a_restart(database):
    ids = []
    for serial in "A", "B", "C":
        with Daemon(database, "--sim", "--fast") as daemon:
            new = daemon.api("/batches", {"file": serial, "panel": "G156HAN02.0"})[1]["id"]
            until(lambda: daemon.api(f"/batches/{new}")[1]["state"] == "ended")
            assert [daemon.api(f"/batches/{old}")[0] for old in ids] == [404] * len(ids)
            ids.append(new)


def test_stopping_a_daemons_batch_ends_its_runs_and_starts_no_more(tmp_path):
    units = {"file": "A\nB\nC", "panel": "G156HAN02.0", "plan": "aging"}
    with Daemon(tmp_path / "results.db", "--sim", "--slots", 2) as daemon:
        assert daemon.api("/batches", units)[0] == 202
        until(lambda: daemon.slot(1)["powered"])
        assert daemon.api("/batches", units)[0] == 409
        assert daemon.api("/batches/1/abort", {})[0] == 202
        until(lambda: daemon.api("/batches/1")[1]["state"] == "ended")
        assert [(unit["run"], unit["verdict"]) for unit in daemon.api("/batches/1")[1][
            "units"]] == [(1, "aborted"), (2, "aborted"), (None, "aborted")]
        assert not daemon.slot(0)["powered"] and not daemon.slot(1)["powered"]


def test_without_button_or_lid_the_operator_says_when_a_unit_is_loaded(tmp_path, database):
    with unwired(tmp_path) as station:
        for line in ("start_button", "interlock"):
            del station.content["slots"]["A"]["lines"][line]
        (tmp_path / "units.txt").write_text("SN1\nSN2\n")
        done = lcmstation("batch", tmp_path / "units.txt", "--config", station.save(), "--json",
                          "--db", database, "--panel", "T320HVN01.2", input="skip\nloaded\n")
    assert "Load SN1 into slot A" in done.stderr
    assert "NOT JUDGED. Load SN2 into slot A" in done.stderr
    skipped, loaded = map(json.loads, done.stdout.splitlines())
    assert (skipped["verdict"], skipped["reason"]) == ("aborted", "the panel was not loaded")
    # Only the second run came as far as the fixture, which is not there.
    assert loaded["verdict"] == "error" and "ABSENT" in loaded["reason"]


@pytest.mark.parametrize("content", [
    "序號,條碼\n1,A7\n2,B8\n", "序号,SN\n1,A7\n2,B8\n", "條碼,序號\nA7-X,A7\nB8-X,B8\n",
    "Barcode\nA7\nB8\n", "barcode,serial\nA7-X,A7\nB8-X,B8\n"])
def test_row_numbers_and_headings_are_no_serials(tmp_path, content):
    done = batch(tmp_path, content, "--panel", "T320HVN01.2", "--json")
    assert [each["serial"] for each in records(done)] == ["A7", "B8"], done.stderr


def test_after_an_error_no_button_stands_for_a_changed_panel(tmp_path, database):
    with unwired(tmp_path) as station:
        (tmp_path / "units.txt").write_text("SN1\nSN2\n")
        done = lcmstation("batch", tmp_path / "units.txt", "--config", station.save(), "--json",
                          "--db", database, "--panel", "T320HVN01.2", input="skip\n")
    assert "Load SN1" not in done.stderr and "Load SN2 into slot A" in done.stderr
    assert [each["verdict"] for each in records(done)] == ["error", "aborted"]


def test_row_numbers_alone_are_refused(tmp_path):
    done = batch(tmp_path, "序号,编码\n1,A7\n2,B8\n", "--panel", "T320HVN01.2")
    assert done.returncode == 2 and "units.csv:1: the serials 1, 2, 3 look like row" in done.stderr


def test_resuming_does_not_repeat_a_pass_for_a_unit_that_failed_since(tmp_path):
    arguments = tmp_path, "U1\nU2\n", "--panel", "T320HVN01.2", "--json"
    assert [each["id"] for each in records(batch(*arguments))] == [1, 2]
    simulate(tmp_path / "results.db", "T320HVN01.2", "--inject", "short", serial="U1")
    assert [each["id"] for each in records(batch(*arguments, "--resume"))] == [4, 2]


def test_resuming_repeats_only_the_passes_whose_recipe_has_changed(tmp_path):
    units = "serial,panel,inject\nU1,G156HAN02.0,\nU2,T320HVN01.2,\nU3,G156HAN02.0,short\n"
    assert [each["verdict"] for each in records(batch(tmp_path, units, "--json"))] == [
        "pass", "pass", "fail"]
    overlay(tmp_path, "G156HAN02.0", rails={"vdd": {"inrush": {"max": "0.5 A"}}})
    done = batch(tmp_path, units, "--json", "--resume", "--recipes", tmp_path)
    assert [(each["id"], each["verdict"]) for each in records(done)] == [
        (4, "fail"), (2, "pass"), (3, "fail")]
    assert "the recipe has changed since 1 of these units passed" in done.stderr
