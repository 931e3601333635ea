"""A step of the wall clock changes labels, and no interval or order."""
import itertools
import time
from datetime import datetime

from pytest import approx

from support import trace
from support.host_faults import host_faults
from support.recipes import overlay
from support.station import NOTEBOOK, PATIENCE, Daemon, until

PANEL = NOTEBOOK
YEAR = 365 * 86400


def test_a_clock_that_keeps_stepping_leaves_a_run_alone(database, vcd, tmp_path):
    controls, environment = host_faults(tmp_path)
    steps = itertools.cycle([3600, -YEAR, 1, YEAR, -1])

    def step_and_look():
        controls.clock_step = next(steps)
        return daemon.slot()["run"]["verdict"]

    # These steps wait for a scope, a supply, a monitor and a probe.
    overlay(tmp_path, PANEL, plans={"brief": ["inrush", "power-on", "currents", "luminance"]})
    with Daemon(database, "--sim", "--recipes", tmp_path, "--trace", vcd,
                env=environment) as daemon:
        began = time.monotonic()
        run = daemon.start(panel=PANEL, serial="SN1", plan="brief")
        until(step_and_look, "the verdict")
        elapsed = time.monotonic() - began
        record = daemon.result(run)
    assert (record["verdict"], record["simulation"]["breaches"]) == ("pass", []), record["reason"]
    edges = trace.read(vcd)[1]
    assert {"T16", "T17", "T10"} <= trace.assert_by_the_sheet(PANEL, edges)
    assert edges[-1][0] - edges[0][0] <= record["duration"] <= elapsed
    starts = [step["start"] for step in record["steps"]]
    assert starts == sorted(starts) and starts[-1] <= record["duration"]


def test_runs_keep_their_order_and_figures_whatever_the_date(database, tmp_path):
    controls, environment = host_faults(tmp_path)
    runs, durations = [], set()
    with Daemon(database, "--sim", "--fast", "--slots", 4, env=environment) as daemon:
        for slot, controls.clock_step in enumerate([0, -YEAR, YEAR, -2 * YEAR], 1):
            runs.append(daemon.start(panel=PANEL, serial="SN1", slot=slot))
            record = daemon.result(runs[-1])
            label = datetime.fromisoformat(record["started_at"]).timestamp()
            assert label == approx(time.time() + controls.clock_step, abs=PATIENCE)
            durations.add(record["duration"])
        first = daemon.api("/runs?limit=2")[1]
        second = daemon.api(f"/runs?limit=2&cursor={first['next']}")[1]
    assert [run["id"] for run in first["runs"] + second["runs"]] == runs[::-1]
    assert len(durations) == 1
