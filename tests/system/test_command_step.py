"""The `command` step."""
import os
import signal
import subprocess
import sys

import pytest

from support import trace
from support.paths import LCMSTATION
from support.recipes import verdicts, with_plan
from support.station import NOTEBOOK, PATIENCE, lcmstation, measurements, simulate, until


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
