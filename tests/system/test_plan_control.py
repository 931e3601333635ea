"""Going on, retries, marginal bands, a line's own limits, and the i2c and command steps."""
import json
import os
import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from support import trace
from support.paths import LCMSTATION, ROOT
from support.recipes import overlay, verdicts, with_plan
from support.station import PANELS, PATIENCE, lcmstation, measured, measurements, simulate, until

CELL, MODULE, TV, NOTEBOOK, MONITOR = PANELS
AGING = {"aging": {"duration": "10 s", "patterns": ["white"]}}


@pytest.mark.parametrize("policy, injection, status, expected", [
    ("stop", "dim", 1, "pass fail skipped skipped skipped"),
    ("continue", "dim", 1, "pass fail pass pass pass"),
    ("continue", "probe-dark", 3, "pass error skipped skipped skipped"),
    ("continue", "no-hpd", 1, "fail skipped skipped skipped skipped"),
    ("continue", "short=5", 1, "pass pass pass fail skipped"),
    ("continue", "aging-dropout=2", 1, "pass pass pass fail skipped"),
    ("continue", "interlock=5", 4, "pass pass pass aborted skipped"),
])
def test_a_plan_goes_on_only_after_a_harmless_fail(tmp_path, database, policy, injection, status,
                                                   expected):
    plan = {"on_fail": policy, "steps": ["power-on", "luminance", "currents", AGING, "link"]}
    found, record = simulate(database, *with_plan(tmp_path, NOTEBOOK, plan), "--inject", injection)
    assert (found, verdicts(record)) == (status, expected.split())
    assert record["simulation"]["breaches"] == []


@pytest.mark.parametrize("injection, status, attempts", [
    ("shadow=1", 0, 2), ("shadow=3", 0, 3), ("shadow=5", 1, 3), ("dim", 1, 3),
    ("probe-dark", 3, 1)])
def test_retries_are_bounded_and_every_attempt_is_kept(tmp_path, database, injection, status,
                                                       attempts):
    plan = with_plan(tmp_path, NOTEBOOK, ["power-on", {"luminance": {"retries": 2}}])
    found, record = simulate(database, *plan, "--inject", injection)
    assert found == status, record["reason"]
    assert [[each["verdict"] for each in measurements(record, f"attempt.{n}.optical.luminance")]
            for n in (1, 2, 3)] == [["fail"] if n < attempts else [] for n in (1, 2, 3)]
    assert len(record["warnings"]) == attempts - 1
    assert [each["verdict"] for each in measurements(record, "optical.luminance")] == {
        0: ["pass"], 1: ["fail"], 3: []}[status]
    stats = json.loads(lcmstation("stats", "--sim", "--json", "--db", database).stdout)
    assert [bar["name"] for bar in stats["pareto"]] == ["optical.luminance"] * (status == 1)


def test_openhtf_shows_each_earlier_attempt_as_a_repeated_phase(tmp_path, database):
    plan = with_plan(tmp_path, NOTEBOOK, ["power-on", {"luminance": {"retries": 2}}])
    simulate(database, *plan, "--inject", "shadow=3")
    report = json.loads(lcmstation("report", "1", "--format", "openhtf", "--db", database).stdout)
    assert report["outcome"] == "PASS"
    assert [(phase["descriptor_id"], phase["outcome"], phase["result"]["phase_result"],
             phase["measurements"]["optical.luminance"]["outcome"])
            for phase in report["phases"] if phase["name"] == "luminance"] == [
        (2, "SKIP", "REPEAT", "FAIL"), (2, "SKIP", "REPEAT", "FAIL"),
        (2, "PASS", "CONTINUE", "PASS")]  # after prepare and power-on
    assert {each["outcome"] for phase in report["phases"] if phase["outcome"] == "PASS"
            for each in phase["measurements"].values()} == {"PASS"}


@pytest.mark.parametrize("limits, status, flagged", [
    ({"marginal_min": "410 cd/m2"}, 0, False),
    ({"marginal_min": "600 cd/m2"}, 0, True),
    ({"marginal_max": "450 cd/m2"}, 0, True),
    ({"min": "600 cd/m2", "marginal_min": "650 cd/m2"}, 1, False),
])
def test_a_lines_own_limits_and_bands(tmp_path, database, limits, status, flagged):
    plan = with_plan(tmp_path, NOTEBOOK, ["power-on", "luminance"], optics={"luminance": limits})
    found, record = simulate(database, *plan)
    luminance, = measurements(record, "optical.luminance")
    assert (found, luminance["min"]) == (status, 600 if status else 400)
    assert luminance["note"].startswith("marginal") == flagged
    assert [text.split()[0] for text in record["warnings"]] == ["optical.luminance"] * flagged


def test_the_stored_recipe_is_the_one_that_was_run(tmp_path, database):
    overlay(tmp_path, NOTEBOOK, rails={"vdd": {"inrush": {"max": "0.5 A"}}})
    status, record = simulate(database, NOTEBOOK, "--recipes", tmp_path)
    assert status == 1 and "above the maximum of 500 mA" in record["reason"]
    with closing(sqlite3.connect(database)) as store:
        (text,), = store.execute("SELECT body FROM texts JOIN runs ON recipe = texts.id")
    assert "The shipped min is none and max is 2000 mA" in text

    def essence(recipe):
        return lcmstation("check", "--json", recipe).stdout

    (tmp_path / "stored").write_text(text, "utf-8")
    assert essence(tmp_path / "stored") == essence(NOTEBOOK) != ""


@pytest.mark.parametrize("lines, cause", [
    ("optics:\n  luminance: {min: 399 cd/m2}", "would loosen the shipped limit of 400 cd/m2"),
    ("rails:\n  vdd: {inrush: {max: 2.1 A}}", "would loosen the shipped limit of 2000 mA"),
    ("environment:\n  temperature: {min: -21 degC}", "would loosen the shipped limit of -20 degC"),
    ("optics:\n  luminance: {min: 5 V}", "expected a luminance"),
    ("optics:\n  rise_and_fall: {min: 40 ms}", "min (40 ms) is above max (35 ms)"),
    ("optics:\n  luminance: {marginal_min: 1 cd/m2}", "outside its own limits"),
    ("optics:\n  luminance: {typ: 450 cd/m2}", "this cannot be changed"),
    ("optics:\n  luminence: {min: 450 cd/m2}", "the shipped recipe has no such key"),
    ("optics:\n  luminance: 450 cd/m2", "expected keys with values"),
    ("rails:\n  vdd: {voltage: {min: 3.2 V}}", "it says what the station applies"),
    ("plans:\n  line: [power-on]", "a shipped plan cannot be changed"),
    ("plans:\n  own: [power-on, vcom: {retries: 1}]", "needs a section 'vcom'"),
    ("plans:\n  own: [power-on: {retries: 1}]", "unknown key 'retries'"),
    ("plans:\n  own: [power-on, edid: {retries: 6}]", "from 0 to 5"),
    ("plans:\n  own: [power-on, i2c: {address: 0x50, register: 0, write: [1]}]", "never written"),
    ("plans:\n  own: [command: {run: [$serial], timeout: 1 s}]", "cannot be $serial"),
    ("plans:\n  own: [onoff: {cycles: 1, on_time: 1 s, off_time: 0.1 s}]", "table's 500 ms"),
])
def test_a_mistake_in_a_lines_file_is_named_with_its_line(tmp_path, lines, cause):
    (tmp_path / "own.yaml").write_text(f"format: 1\nextends: {NOTEBOOK}\n{lines}\n", "utf-8")
    done = lcmstation("check", "own.yaml", cwd=tmp_path)
    assert done.returncode == 2 and "own.yaml:4: " in done.stderr and cause in done.stderr


def test_only_a_shipped_recipe_can_be_extended(tmp_path):
    done = lcmstation("check", overlay(tmp_path, "NOSUCH"))
    assert done.returncode == 2 and "own.yaml:2: extends: no shipped recipe is" in done.stderr


@pytest.mark.parametrize("reading, value, status", [
    ({"read": 2, "expect": "0xFF38"}, 0xFF38, 0),
    ({"read": 2, "little_endian": True, "expect": "0x38FF"}, 0x38FF, 0),
    ({"read": 2, "mask": "0x00F0", "expect": "0x30"}, 0x30, 0),
    ({"read": 1, "expect": "0xFE"}, 0xFF, 1),
    ({"read": 2, "signed": True, "limits": {"min": -250, "max": -150}}, -200, 0),
    ({"read": 2, "signed": True, "limits": {"min": -150, "max": -50}}, -200, 1),
])
def test_i2c_writes_reads_and_compares(tmp_path, database, reading, value, status):
    chip = {"address": "0x2C", "register": 7}
    plan = ["power-on", {"i2c": {**chip, "write": ["0xFF", "0x38"]}},
            {"i2c": {"name": "trim", **chip, **reading}}]
    found, record = simulate(database, *with_plan(tmp_path, TV, plan))
    assert (found, measured(record, "trim.value")) == (status, value)


def test_i2c_finds_a_wrong_chip_and_a_missing_one(tmp_path, database):
    def result(address, *arguments):
        step = {"i2c": {"address": address, "register": 0, "read": 1, "expect": "0x5A"}}
        status, record = simulate(database, *with_plan(tmp_path, NOTEBOOK, ["power-on", step]),
                                  *arguments)
        return status, record["reason"]

    assert result("0x2C")[0] == 0
    assert result("0x2C", "--inject", "i2c-wrong") == (
        1, "i2c.value is 165, above the maximum of 90")
    assert result("0x50") == (1, "i2c.value is 0, below the minimum of 90")


def command(folder, code, *arguments, **settings):
    step = {"run": [sys.executable, "-c", code, *arguments], "timeout": "60 s", **settings}
    return with_plan(folder, NOTEBOOK, ["power-on", {"command": step}])


@pytest.mark.parametrize("code, settings, status, reason", [
    ("print('a'); print(-1.5)", {"value": {"min": -2, "max": -1}}, 0, ""),
    ("print(-0.5)", {"value": {"min": -2, "max": -1}}, 1, "command.value is -0.5"),
    ("print('nan')", {"value": {"min": -2}}, 3, "must be a number"),
    ("print('mura'); exit(1)", {}, 1, "ended with status 1: mura"),
    ("exit(2)", {}, 3, "ended with status 2"),
    ("import os; os.kill(os.getpid(), 9)", {}, 3, "died of signal 9"),
    ("import signal; signal.pause()", {"timeout": "200 ms"}, 3, "did not finish within 200 ms"),
    ("", {"run": ["/nonexistent/tool"]}, 3, "cannot start /nonexistent/tool"),
])
def test_a_commands_outcome(tmp_path, database, code, settings, status, reason):
    found, record = simulate(database, *command(tmp_path, code, **settings))
    assert found == status and reason in (record["reason"] or ""), record["reason"]


@pytest.mark.parametrize("code, status", [("exit(0)", 0), ("exit(1)", 1), ("exit(2)", 3)])
def test_a_commands_status_counts_under_a_parent_that_ignores_sigchld(tmp_path, database, code,
                                                                      status):
    done = lcmstation("run", "--sim", "--fast", "--db", database, "--serial", "SN1", "--panel",
                      *command(tmp_path, code),
                      preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert done.returncode == status, done.stdout


def test_a_nul_byte_hides_none_of_a_commands_output(tmp_path, database):
    plan = command(tmp_path, "print('5', chr(0), '99', sep=chr(10))", value={"max": 10})
    assert simulate(database, *plan)[0] == 1


def test_a_command_gets_the_serial_as_data(tmp_path, database):
    plan = command(tmp_path, "import sys; print(sys.argv[1:])", "$serial", "$panel")
    record = simulate(database, *plan, serial="A;$(B) C")[1]
    assert measurements(record, "command.status")[0]["note"] == str(["A;$(B) C", NOTEBOOK])


def test_the_panel_is_watched_while_a_command_runs(tmp_path, database):
    plan = command(tmp_path, "import signal; signal.pause()")
    status, record = simulate(database, *plan, "--inject", "short=1.5")
    assert (status, verdicts(record)) == (1, ["pass", "fail"])
    assert "short circuit" in record["reason"] and record["simulation"]["breaches"] == []


def test_a_stop_ends_the_command(tmp_path, database, vcd):
    sign = tmp_path / "pid"
    code = "import os, signal, sys; os.symlink(str(os.getpid()), sys.argv[1]); signal.pause()"
    with subprocess.Popen([LCMSTATION, "run", "--sim", "--fast", "--db", database, "--trace", vcd,
                           "--serial", "SN1", "--panel", *command(tmp_path, code, str(sign))],
                          stdout=subprocess.DEVNULL) as process:
        until(sign.is_symlink)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 4
    assert not os.path.exists(f"/proc/{os.readlink(sign)}")
    assert trace.assert_by_the_sheet(NOTEBOOK, trace.read(vcd)[1])


def example(beginning):
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "recipes.md").read_text("utf-8"),
                        re.S)
    return "".join(block for block in blocks if block.startswith(beginning))


def test_the_manuals_sixth_panel_needs_only_its_recipe(tmp_path, database, vcd):
    recipe = tmp_path / "EX101.yaml"
    recipe.write_text(example("# EX101.yaml"), "utf-8")
    assert "EX101 is valid" in lcmstation("check", recipe).stdout
    status, record = simulate(database, recipe, "--trace", vcd)
    assert (status, record["simulation"]["breaches"]) == (0, []), record["reason"]
    assert measurements(record, "timing.Tvl")[0]["min"] == 0.2
    cycle = trace.cycles(trace.read(vcd)[1])[1]
    assert cycle["+bl_on"] - cycle["+video"] >= 0.2 and cycle["-video"] - cycle["-bl_on"] >= 0.2
    assert simulate(database, recipe, "--inject", "dim")[0] == 1
    assert simulate(database, recipe, "--plan", "full")[0] == 0


def test_the_manuals_own_limits_are_accepted(tmp_path, database):
    (tmp_path / "own.yaml").write_text(example("format: 1\nextends:"), "utf-8")
    status, record = simulate(database, tmp_path / "own.yaml", "--plan", "audit")
    assert (status, measurements(record, "optical.luminance")[0]["min"]) == (0, 430)
