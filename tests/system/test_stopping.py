"""Signals, crashes, and the off time from one run to the next."""
import json
import signal
import subprocess

import pytest

from support import trace
from support.paths import LCMSTATION
from support.recipes import with_plan
from support.sheets import OFF_TIME
from support.station import (MONITOR, NOTEBOOK, PATIENCE, Daemon, lcmstation, measurements, report,
                             simulate, until)

PANEL = NOTEBOOK


def stored_steps(database):
    done = lcmstation("report", 1, "--json", "--db", database)
    return [step["name"] for step in json.loads(done.stdout)["steps"]] if done.stdout else []


def aging_in_real_time(database, *arguments):
    process = subprocess.Popen(
        [LCMSTATION, "run", "--sim", "--json", "--db", database, "--panel", PANEL,
         "--serial", "SN1", "--plan", "aging", *arguments], stdout=subprocess.PIPE)
    try:
        until(lambda: "power-on" in stored_steps(database), "the power")
    except AssertionError:
        process.kill()
        raise
    return process


def assert_aborted_in_order(record, vcd, number):
    assert (record["verdict"], record["reason"]) == ("aborted", f"stopped by {number.name}")
    assert record["simulation"]["breaches"] == []
    assert {"T16", "T17", "T10"} <= trace.assert_by_the_sheet(PANEL, trace.read(vcd)[1])


@pytest.mark.parametrize("repeated", [False, True])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_run_in_order(database, vcd, number, repeated):
    with aging_in_real_time(database, "--trace", vcd) as process:
        process.send_signal(number)
        if repeated:
            until(lambda: process.send_signal(number) or process.poll() is not None, pause=0.001)
        record = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert process.returncode == 4
    assert_aborted_in_order(record, vcd, number)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_daemon_after_its_panels(database, vcd, number):
    with Daemon(database, "--sim", "--trace", vcd) as daemon:
        daemon.start(panel=PANEL, serial="SN1", plan="aging")
        until(lambda: "power-on" in stored_steps(database), "the power")
        daemon.process.send_signal(number)
        assert daemon.stop(number) == 0
    record = report(database, 1)
    assert_aborted_in_order(record, vcd, number)


def test_a_killed_run_keeps_its_steps_and_is_closed_by_the_next(database):
    with aging_in_real_time(database) as process:
        process.kill()
    simulate(database, PANEL)
    record = report(database, 1)
    assert (record["verdict"], record["reason"]) == ("aborted", "interrupted")
    assert measurements(record, "timing.T8")[0]["verdict"] == "pass"


def test_the_off_time_holds_between_runs_of_one_process(database, vcd):
    with Daemon(database, "--sim", "--fast", "--trace", vcd) as daemon:
        for _ in range(3):
            run = daemon.start(panel=MONITOR, serial="SN1")
            assert daemon.result(run)["verdict"] == "pass"
    edges = trace.read(vcd)[1]
    assert len(trace.cycles(edges)) >= 6
    trace.assert_by_the_sheet(MONITOR, edges)


def test_the_off_time_holds_between_processes(database, vcd, tmp_path):
    """A trace begins with its process, which is after the last one's power-off."""
    plan = with_plan(tmp_path, MONITOR, ["power-on"])
    for _ in range(2):
        simulate(database, *plan, "--trace", vcd, fast=False)
        seconds, edge = trace.read(vcd)[1][0]
        assert edge == "+vdd" and seconds >= OFF_TIME[MONITOR]
