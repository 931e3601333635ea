"""Long steps keep their samples through a crash, and go on from their last checkpoint."""
import signal

import pytest

from support import trace
from support.recipes import changed
from support.station import (CELL, MONITOR, Daemon, lcmstation, measured, measurements, report,
                             simulate, until)
from support.store import one

PANEL = CELL
AGING = 61 * 60
CYCLING = {"panel": MONITOR, "plan": "onoff"}


def checkpoint(database):
    return one(database, "SELECT max(done) FROM checkpoints")


def interrupt(database, number=signal.SIGKILL, panel=PANEL, plan="aging"):
    """Returns how far the last checkpoint had come."""
    with Daemon(database, "--sim", "--time-lapse" if plan == "aging" else "--fast") as daemon:
        run = daemon.start(panel=panel, serial="SN1", plan=plan, lot="L7")
        until(lambda: checkpoint(database), "a checkpoint")
        assert all(step["verdict"] for step in daemon.api(f"/runs/{run}")[1]["steps"])
        daemon.stop(number)
    return checkpoint(database)


def refusal(database, *arguments, serial="SN1", panel=PANEL, plan="aging"):
    done = lcmstation("run", "--sim", "--fast", "--db", database, "--panel", panel, "--plan", plan,
                      "--serial", serial, "--resume", *arguments)
    assert done.returncode == 2
    return done.stderr


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_aging_goes_on_from_its_checkpoint_and_the_gap_does_not_count(database, vcd, number):
    done = interrupt(database, number)
    status, record = simulate(database, PANEL, "--plan", "aging", "--resume", "--trace", vcd)
    assert status == 0 and "resumed from run 1" in record["warnings"][0]
    assert measured(record, "aging.carried_over") == pytest.approx(done)
    assert measured(record, "aging.gap") > 0
    assert measured(record, "aging.duration") == pytest.approx(AGING, abs=0.5)
    cycle, = trace.cycles(trace.read(vcd)[1])
    assert AGING - done <= cycle["-bl_on"] - cycle["+bl_on"] <= AGING - done + 2

    first = report(database, 1)
    aging, = [step for step in first["steps"] if step["name"] == "aging"]
    assert (first["verdict"], aging["verdict"]) == ("aborted", "aborted")
    assert measured(first, "aging.duration") >= done - 1e-6
    assert max(max(each["x"]) for each in aging["series"]) > done - 20

    assert "finished this plan" in refusal(database)
    assert lcmstation("db", "check", "--db", database).returncode == 0


def test_nothing_is_resumed_for_another_unit_another_recipe_or_after_a_fail(tmp_path, database):
    interrupt(database, **CYCLING)
    assert "no aborted run of this unit" in refusal(database, serial="SN2", **CYCLING)

    changed(tmp_path, MONITOR, ("max: 1.28 A", "max: 1.2 A"))
    assert "the recipe has changed" in refusal(database, "--recipes", tmp_path, **CYCLING)

    assert simulate(database, MONITOR, "--inject", "current-high")[0] == 1
    assert "the unit has failed" in refusal(database, **CYCLING)


def test_a_daemon_resumes_by_itself_only_when_told_to(database):
    done = interrupt(database)
    with Daemon(database, "--sim", "--fast") as daemon:
        assert len(daemon.api("/runs")[1]["runs"]) == 1
    with Daemon(database, "--sim", "--fast", "--resume") as daemon:
        until(lambda: daemon.slot()["run"])
        record = daemon.result(2)
    assert (record["serial"], record["lot"], record["verdict"]) == ("SN1", "L7", "pass")
    assert measured(record, "aging.carried_over") == pytest.approx(done)


def test_cycling_goes_on_from_its_checkpoint(database):
    done = interrupt(database, **CYCLING)
    with Daemon(database, "--sim", "--fast") as daemon:
        run = daemon.start(**CYCLING, serial="SN1", resume=True)
        until(lambda: (daemon.slot()["run"]["progress"] or 0) * 30000 > done + 2)
        daemon.api(f"/runs/{run}/abort", {})
        record = daemon.result(run)
    assert measurements(record, "onoff.carried_over")[0]["value"] == done
    assert measured(record, "onoff.cycles") > done
