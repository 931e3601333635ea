"""The command line as a person or a script meets it."""
import hashlib
import json
import os
import pty
import re
import subprocess

import pytest

from support.network import closed_port
from support.paths import LCMSTATION
from support.recipes import shipped, with_plan
from support.station import PATIENCE, Daemon, lcmstation, simulate, until

RUN = ["run", "--sim", "--fast", "--panel", "T320HVN01.2"]


def test_every_command_has_help():
    commands = re.findall(r"^  (\w+) ", lcmstation("--help").stdout, re.MULTILINE)
    assert {"run", "check", "report", "serve"} <= set(commands)
    for command in commands:
        done = lcmstation(command, "--help")
        assert done.returncode == 0 and done.stdout.startswith(f"Usage: lcmstation {command} ")


@pytest.mark.parametrize("command, option, meaning", [
    ("plant", "--plan", "with history"), ("plant", "--serial", "with discard"),
    ("plant", "--from", "with send"), ("export", "--format", "csv (the default)"),
    ("stats", "--sim", "only simulated"), ("batch", "--lot", "for the units that name no lot")])
def test_help_says_what_an_option_means_to_this_command(command, option, meaning):
    line, = re.findall(f"^  {option} .*", lcmstation(command, "--help").stdout, re.MULTILINE)
    assert meaning in line


@pytest.mark.parametrize("arguments, cause", [
    ([], "Usage:"),
    (["frobnicate"], "unknown command"),
    (RUN, "--serial SN is needed"),
    (RUN + ["--serial", " "], "the serial is empty"),
    (RUN + ["--serial", "a\x1bb"], "control character"),
    (RUN + ["--serial", "x" * 129], "longer than 128"),
    (RUN + ["--serial", "A", "--plan", "soak"], "has no plan 'soak' (it has: line"),
    (RUN + ["--serial", "A", "--slot", "2"], "there is no slot '2'"),
    (RUN + ["--serial", "A", "--seed", "x"], "--seed must be a whole number"),
    (RUN + ["--serial", "A", "--serial", "B"], "given twice"),
    (RUN + ["--serial", "A", "--ser", "B"], "'--ser' is no option"),
    (RUN + ["--serial", "A", "extra"], "'extra' was not expected"),
    (RUN + ["--serial", "A", "--config", "x"], "either --sim or --config"),
    (RUN + ["--serial", "A", "--trace", "absent/pins.vcd"], "trace file absent/pins.vcd"),
    (["run", "--panel", "T320HVN01.2", "--serial", "A"], "give --config FILE"),
    (["run", "--fast", "--panel", "T320HVN01.2", "--serial", "A"], "--fast needs --sim"),
    (["serve", "--sim", "--inject", "gremlins"], "unknown injection"),
    (["report", "seven"], "must be a whole number"),
    (["report", "1", "--format", "doc"], "html"),
])
def test_bad_usage_exits_with_2_and_says_why(tmp_path, arguments, cause):
    done = lcmstation(*arguments, cwd=tmp_path, env=os.environ | {"XDG_DATA_HOME": str(tmp_path)})
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_the_record_keeps_who_where_and_with_what(database):
    record = simulate(database, "P320HVN04.0", "--operator", "陳 <b>", "--lot", "L'7",
                      serial=" 000123\r\n")[1]
    assert (record["serial"], record["operator"], record["lot"]) == ("000123", "陳 <b>", "L'7")
    assert (record["station"], record["slot"]) == ("virtual-bench", "1")
    assert lcmstation("--version").stdout.split()[1] in json.dumps(record)
    assert record["recipe_sha256"] == hashlib.sha256(shipped("P320HVN04.0").encode()).hexdigest()
    identities = {each["role"]: each["identity"] for each in record["instruments"]}
    for role, model in [("vdd.supply", "RD6012"), ("vdd.monitor", "INA226"),
                        ("scope", "DS1054Z"), ("probe", "CA-410"), ("surface", "TMP117")]:
        assert model in identities[role]


def test_without_db_the_store_is_found_from_any_folder(tmp_path):
    environment = os.environ | {"XDG_DATA_HOME": str(tmp_path / "data")}
    assert lcmstation(*RUN, "--serial", "A7", env=environment, cwd=tmp_path).returncode == 0
    assert "PASS  A7" in lcmstation("report", 1, env=environment, cwd="/").stdout
    done = lcmstation("report", 2, env=environment)
    assert done.returncode == 2 and "has no run 2" in done.stderr


def test_a_report_that_cannot_be_written_is_no_success(database):
    simulate(database, "T320HVN01.2")
    with open("/dev/full", "w") as full:
        done = subprocess.run([LCMSTATION, "report", "1", "--format", "html", "--db", database],
                              stdout=full, stderr=subprocess.PIPE, timeout=PATIENCE)
    assert done.returncode == 3 and b"cannot write" in done.stderr


def test_progress_shows_on_a_terminal_and_leaves_json_alone(database, tmp_path):
    plan = with_plan(tmp_path, "G156HAN02.0", ["inrush", "power-on"])
    near, far = pty.openpty()
    with subprocess.Popen([LCMSTATION, "run", "--sim", "--json", "--panel", *plan, "--serial", "A",
                           "--db", database], stdout=subprocess.PIPE, stderr=far) as process:
        os.close(far)
        screen = b""
        with open(near, "rb", buffering=0) as terminal, pytest.raises(OSError):
            while True:
                screen += terminal.read(4096)
        assert json.loads(process.stdout.read())["verdict"] == "pass"
    assert re.search(rb"\r\x1b\[K  power-on +pass", screen)
    assert b"waiting out the off time" in screen
    assert lcmstation(*RUN, "--serial", "A", "--db", database).stderr == ""


def test_run_and_report_go_through_a_daemon(database):
    with Daemon(database, "--sim", "--fast") as daemon:
        remote = ["--server", daemon.url]
        done = lcmstation("run", *remote, "--panel", "T320HVN01.2", "--serial", "R1", "--json",
                          "--inject", "short")
        assert (done.returncode, json.loads(done.stdout)["verdict"]) == (1, "fail")
        assert (lcmstation("report", 1, "--format", "html", *remote).stdout ==
                lcmstation("report", 1, "--format", "html", "--db", database).stdout)
        done = lcmstation("run", *remote, "--panel", "NOSUCH", "--serial", "R2")
        assert done.returncode == 2 and "unknown panel" in done.stderr
    with closed_port() as port:
        assert lcmstation("report", 1, "--server", f"http://127.0.0.1:{port}/").returncode == 3


def test_a_signal_stops_a_run_that_goes_through_a_daemon(database):
    with Daemon(database, "--sim") as daemon, subprocess.Popen(
            [LCMSTATION, "run", "--server", daemon.url, "--panel", "G156HAN02.0", "--serial", "A",
             "--plan", "aging"], stdout=subprocess.DEVNULL) as process:
        until(lambda: daemon.slot()["powered"])
        process.terminate()
        assert process.wait(PATIENCE) == 4
        assert daemon.slot()["powered"] is False
