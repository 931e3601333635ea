"""On/off cycling and the powered runs in a chamber."""
import json
import subprocess

import pytest

from support import trace
from support.paths import LCMSTATION
from support.recipes import changed, with_plan
from support.station import (CELL, MODULE, MONITOR, NOTEBOOK, TV, curves, lcmstation, measured,
                             measurements, simulate)

# Hours, degrees and percent, from each sheet's reliability table. The notebook's hot run is
# stated for its surface.
RUNS = [
    (MODULE, "hot", 500, 60, None), (MODULE, "humid", 500, 60, 75),
    (MODULE, "cold", 500, -20, None), (TV, "hot", 300, 50, None), (TV, "cold", 300, -5, None),
    (NOTEBOOK, "hot", 300, 60, None), (NOTEBOOK, "humid", 300, 50, 80),
    (NOTEBOOK, "cold", 300, -20, None), (MONITOR, "hot", 300, 50, 50),
    (MONITOR, "humid", 300, 50, 80), (MONITOR, "cold", 300, 0, None),
]
OVERSTRESS = {(MODULE, "hot"), (MODULE, "humid"), (TV, "cold"), (NOTEBOOK, "humid"),
              (MONITOR, "humid")}


@pytest.mark.parametrize("panel, plan, hours, degrees, humidity", RUNS)
def test_each_powered_run_has_its_sheets_climate(tmp_path, database, panel, plan, hours, degrees,
                                                 humidity):
    recipe = changed(tmp_path, panel, (f"set: {hours} h", "set: 1 h"))
    status, record = simulate(database, recipe, "--plan", plan)
    assert (status, record["simulation"]["breaches"]) == (0, []), record["reason"]
    assert measured(record, "aging.duration") >= 3600
    for end in ["min", "max"]:
        assert measured(record, f"aging.chamber.temperature.{end}") == pytest.approx(degrees, abs=1)
        assert not humidity or measured(record, f"aging.chamber.humidity.{end}") == humidity
    assert any("must not be shipped" in warning for warning in record["warnings"]) == (
        (panel, plan) in OVERSTRESS)


@pytest.mark.parametrize("injection, status, reason, powered", [
    ("chamber-stuck", 3, "did not reach its set point within 4 h", False),
    ("chamber-drift=3000", 3, "temperature is 4", True),
    ("aging-surge=3000", 1, "aging.vdd.current", True),
])
def test_a_powered_run_ends_at_the_first_trouble(database, vcd, injection, status, reason, powered):
    found, record = simulate(database, TV, "--plan", "hot", "--inject", injection, "--trace", vcd)
    assert found == status and reason in record["reason"], record["reason"]
    edges = trace.read(vcd)[1]
    trace.assert_by_the_sheet(TV, edges)
    assert bool(edges) == powered
    assert not powered or measured(record, "aging.duration") == pytest.approx(3000, abs=110)


@pytest.mark.parametrize("climate, cause", [
    ({"temperature": "-5 degC"}, "temperature is outside the panel's operating"),
    ({"temperature": {"set": "50 degC", "max": "54 degC"}}, "temperature is outside"),
    ({"temperature": "25 degC", "humidity": {"set": "40 %", "max": "96 %"}}, "humidity is outside"),
    ({"temperature": "25 degC"}, "no step of this plan tests the panel"),
])
def test_a_climate_must_be_declared_and_is_no_test_by_itself(tmp_path, climate, cause):
    done = lcmstation("check", with_plan(tmp_path, TV, [{"chamber": climate}])[0])
    assert done.returncode == 2 and cause in done.stderr


def test_air_that_is_meant_to_be_dry_keeps_the_panels_own_limits(tmp_path, database):
    plan = with_plan(tmp_path, TV, [{"chamber": {"temperature": "50 degC"}}, "power-on"])
    status, record = simulate(database, *plan)
    assert status == 0, record["reason"]
    assert [[each["min"], each["max"]] for name in ("humidity", "wet_bulb")
            for each in measurements(record, f"chamber.{name}")] == [[None, 90], [None, 39]]


def test_an_overstressed_unit_is_marked_although_its_run_was_stopped(database):
    status, stopped = simulate(database, TV, "--plan", "cold", "--inject", "interlock=600")
    assert status == 4 and "must not be shipped" in stopped["warnings"][0]
    assert simulate(database, TV)[1]["warnings"] == [
        "run 1 took this unit outside its operating range, so it must not be shipped"]
    assert simulate(database, TV, serial="SN2")[1]["warnings"] == []


def test_pruning_keeps_the_mark_of_overstress(database):
    simulate(database, TV, "--plan", "cold", "--inject", "interlock=600")
    simulate(database, TV, serial="SN2")
    pruned = lcmstation("db", "prune", "--db", database, "--run-days", 0, "--json")
    assert json.loads(pruned.stdout)["removed_runs"] == 1
    assert "must not be shipped" in simulate(database, TV)[1]["warnings"][0]


def test_a_cell_without_a_least_luminance_can_be_cycled(tmp_path, database):
    step = {"onoff": {"cycles": 3, "on_time": "5 s", "off_time": "5 s"}}
    status, record = simulate(database, *with_plan(tmp_path, CELL, [step]))
    assert (status, record["simulation"]["breaches"]) == (0, []), record["reason"]


def test_warm_up_ends_when_the_surface_overheats(tmp_path, database):
    aging = {"aging": {"duration": "1 s", "patterns": ["white"]}}
    plan = with_plan(tmp_path, MODULE, ["power-on", "warm-up", aging])
    status, record = simulate(database, *plan, "--inject", "overheat")
    assert status == 1 and record["reason"].startswith("optical.warm_up.surface")


def test_every_cycle_keeps_its_times_and_the_worst_is_recorded(tmp_path, database, vcd):
    recipe = changed(tmp_path, MONITOR, ("cycles: 30000", "cycles: 20"))
    status, record = simulate(database, recipe, "--plan", "onoff", "--trace", vcd)
    assert (status, record["simulation"]["breaches"]) == (0, []), record["reason"]
    edges = trace.read(vcd)[1]
    trace.assert_by_the_sheet(MONITOR, edges)
    cycles = trace.cycles(edges)
    assert len(cycles) == 20 + 1 and measured(record, "onoff.cycles") == 20
    for cycle, following in zip(cycles, cycles[1:]):
        assert 10 <= cycle["-bl_on"] - cycle["+vdd"] < 10.1
        assert 10 <= following["+vdd"] - cycle["-vdd"] < 10.5
    assert measurements(record, "timing.T5")[0]["value"] == pytest.approx(
        min(cycle["-video"] - cycle["-bl_on"] for cycle in cycles[:20]), abs=1e-4)
    assert measurements(record, "vdd.current.white")[0]["value"] == pytest.approx(
        max(curves(database, record["id"])["onoff.vdd.current"]["high"]))


def test_a_cycle_without_a_start_is_named(database):
    status, record = simulate(database, MONITOR, "--plan", "onoff", "--inject", "no-start=77")
    assert status == 1 and record["reason"].startswith("in cycle 77: dropout")
    assert (measured(record, "onoff.cycles"), record["simulation"]["breaches"]) == (76, [])


def run_and_weigh(database, panel, plan):
    """Returns the record and the peak resident memory in kB.

    Through `time`, since a child of this process would start with Python's far higher peak.
    """
    done = subprocess.run(["/usr/bin/time", "-f", "%M", LCMSTATION, "run", "--sim", "--fast",
                           "--json", "--db", database, "--panel", panel, "--plan", plan,
                           "--serial", "SN1"], capture_output=True)
    return json.loads(done.stdout), int(done.stderr.split()[-1])


@pytest.mark.long
def test_thirty_thousand_cycles_take_no_more_room_than_three_hundred(tmp_path, database):
    few, little = run_and_weigh(database, changed(tmp_path, MONITOR, ("30000", "300")), "onoff")
    record, memory = run_and_weigh(database, MONITOR, "onoff")
    assert (record["verdict"], record["simulation"]["breaches"]) == ("pass", []), record["reason"]
    assert measured(record, "onoff.cycles") == 30000 and record["duration"] >= 30000 * 20
    assert len(record["steps"][1]["measurements"]) == len(few["steps"][1]["measurements"])
    assert len(curves(database, record["id"])["onoff.luminance"]["y"]) <= 240
    assert memory < little + 1024


@pytest.mark.long
def test_three_hundred_hours_are_kept_as_bounded_trends(database):
    status, record = simulate(database, TV, "--plan", "cold")
    assert (status, record["simulation"]["breaches"]) == (0, []), record["reason"]
    assert measured(record, "aging.duration") >= 300 * 3600
    trend = curves(database, record["id"])["aging.vdd.current"]
    assert len(trend["y"]) == 240
    assert max(trend["high"]) == pytest.approx(measured(record, "aging.vdd.current.max"))
