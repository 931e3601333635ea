"""Good units of all five panels, held against their datasheets."""
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import trace
from support.sheets import EDGES, INRUSH_RISE, MAXIMA, MS, TIMING
from support.station import PANELS, curves, measured, measurements, simulate

WIRES = {
    "P320HVN04.0": {"vdd", "video", "bl_on", "lvds_sel", "wp"},
    "P320HVN04.3": {"vdd", "video", "bl_power", "bl_pwm", "bl_on", "lvds_sel"},
    "T320HVN01.2": {"vdd", "video", "bl_power", "bl_pwm", "bl_on", "lvds_sel"},
    "G156HAN02.0": {"vdd", "video", "bl_power", "bl_pwm", "bl_on", "hpd"},
    "M320QAN02.1": {"vdd", "video", "bl_on", "hpd"},
}


def assert_clean_pass(panel, status, record, vcd):
    assert (status, record["verdict"]) == (0, "pass"), record["reason"]
    assert record["simulated"] is True
    assert record["simulation"]["breaches"] == []
    wires, edges = trace.read(vcd)
    assert wires == WIRES[panel]
    assert trace.assert_by_the_sheet(panel, edges) == set(EDGES[panel])


def in_seconds(milliseconds):
    return None if milliseconds is None else pytest.approx(milliseconds * MS)


@pytest.mark.parametrize("plan", ["line", "full"])
@pytest.mark.parametrize("panel", PANELS)
def test_a_good_unit_passes_against_the_sheets_limits(database, vcd, panel, plan):
    status, record = simulate(database, panel, "--plan", plan, "--trace", vcd)
    assert_clean_pass(panel, status, record, vcd)

    for name, limit in MAXIMA[panel].items():
        found = measurements(record, name)[0]
        assert found["max"] == pytest.approx(limit), name
        assert found["value"] <= limit and found["section"], name
    assert measured(record, "vdd.inrush.rise") == pytest.approx(INRUSH_RISE[panel], rel=0.03)

    unmeasured = {entry["name"]: entry["reason"] for entry in record["not_measured"]}
    for symbol, (least, most) in TIMING[panel].items():
        found = measurements(record, f"timing.{symbol}")
        assert bool(found) != bool(unmeasured.get(f"timing.{symbol}")), symbol
        for each in found:
            assert (each["min"], each["max"]) == (in_seconds(least), in_seconds(most)), symbol
    assert not any("did not get that far" in reason for reason in unmeasured.values())


def test_line_passes_in_real_time_with_the_results_of_virtual_time(tmp_path):
    def in_real_time(panel):
        """A machine that stalls past a sheet's maximum gets an error, and another try."""
        for _ in range(3):
            status, record = simulate(tmp_path / "real.db", panel, "--trace", tmp_path / panel,
                                      fast=False)
            if not (status == 3 and re.match(r"timing\..* the maximum of", record["reason"])):
                break
        return status, record

    with ThreadPoolExecutor(len(PANELS)) as pool:
        results = list(pool.map(in_real_time, PANELS))
    for panel, (status, real) in zip(PANELS, results):
        assert_clean_pass(panel, status, real, tmp_path / panel)
        fast = simulate(tmp_path / "fast.db", panel)[1]
        for name in ["vdd.inrush", "vdd.current.white"]:
            assert measured(real, name) == pytest.approx(measured(fast, name), rel=0.02)
        if panel == "P320HVN04.0":
            assert measured(real, "vcom.code") == measured(fast, "vcom.code")


@pytest.mark.parametrize("panel", PANELS)
def test_recorded_intervals_hold_what_the_pins_did(database, vcd, panel):
    record = simulate(database, panel, "--plan", "aging", "--trace", vcd)[1]
    cycle, = trace.cycles(trace.read(vcd)[1])
    for symbol, (first, second) in EDGES[panel].items():
        if not {first[1:], second[1:]} & {"vdd", "bl_power"}:  # a rail's wire is its switch
            found, = measurements(record, f"timing.{symbol}")
            assert found["value"] == pytest.approx(cycle[second] - cycle[first],
                                                   abs=(found["uncertainty"] or 0) + 2e-6), symbol


def test_logic_and_backlight_come_up_side_by_side(database, vcd):
    simulate(database, "T320HVN01.2", "--plan", "aging", "--trace", vcd)
    cycle, = trace.cycles(trace.read(vcd)[1])
    # The longer chain is 20 + 500 + 250 ms; one after the other they would take 450 ms more.
    assert 0.770 < cycle["+bl_on"] - cycle["+vdd"] < 0.800


def test_inrush_figures_are_those_of_a_capacitor_on_a_ramp(database):
    record = simulate(database, "P320HVN04.3", "--inject", "inrush-high=1.2")[1]
    # The unit draws 1.2 x 3 A at 400 us, so it has C = 3.6 A x 500 us / 12 V = 150 uF.
    ramp = measured(record, "vdd.inrush.rise") / 0.8
    current = 150e-6 * 12 / ramp
    assert measured(record, "vdd.inrush") == pytest.approx(current, rel=0.03)
    assert measured(record, "vdd.inrush.charge") == pytest.approx(150e-6 * 12, rel=0.03)
    assert measured(record, "vdd.inrush.i2t") == pytest.approx(current ** 2 * ramp, rel=0.03)


def test_curves_are_kept(database):
    record = simulate(database, "P320HVN04.3", "--plan", "full")[1]
    series = curves(database, record["id"])
    for rail in ["vdd", "bl"]:
        assert max(series[f"{rail}.inrush.current"]["y"]) == pytest.approx(
            measured(record, f"{rail}.inrush"), abs=0.05)
    assert max(series["bl.inrush.voltage"]["y"]) == pytest.approx(24, abs=0.5)

    record = simulate(database, "P320HVN04.0", "--plan", "full")[1]
    series = curves(database, record["id"])
    assert len(series["vcom.flicker"]["y"]) == measured(record, "vcom.readings")
    assert measured(record, "vcom.code") in series["vcom.flicker"]["x"]
    # Black and white take turns, and the glass warms up.
    assert min(series["aging.vdd.current"]["low"]) < 0.4 < 0.55 < max(
        series["aging.vdd.current"]["high"])
    assert series["aging.surface.temperature"]["y"][-1] > series[
        "aging.surface.temperature"]["y"][0] + 5


@pytest.mark.parametrize("plan", ["aging", "full"])
def test_the_open_cell_ages_an_hour_with_the_power_on(database, vcd, plan):
    record = simulate(database, "P320HVN04.0", "--plan", plan, "--trace", vcd)[1]
    lit = max(cycle["-bl_on"] - cycle["+bl_on"] for cycle in trace.cycles(trace.read(vcd)[1])
              if "+bl_on" in cycle)
    assert 3600 <= measured(record, "aging.duration") <= lit
    steps = [step["name"] for step in record["steps"]]
    assert plan == "aging" or steps.index("aging") < steps.index("vcom")


@pytest.mark.parametrize("optimum", [12, 40, 63, 99, 115])
def test_vcom_lands_on_the_optimum(database, optimum):
    status, record = simulate(database, "P320HVN04.0", "--inject", f"vcom-optimum={optimum}")
    assert status == 0
    assert abs(measured(record, "vcom.code") - optimum) <= 1
    assert measured(record, "vcom.stores") == (measured(record, "vcom.code") != 64)
    assert measured(record, "flicker.vesa") == pytest.approx(
        measured(record, "flicker.jeita") + 3.01, abs=0.005)
    assert [name for name in ["fma", "jeita", "vesa"]
            if measurements(record, f"flicker.{name}")[0]["max"] is not None] == ["jeita"]


def test_seed_and_serial_pick_the_unit(database):
    def values(seed, serial):
        record = simulate(database, "P320HVN04.0", "--seed", seed, serial=serial)[1]
        return [(each["name"], each["value"]) for step in record["steps"]
                for each in step["measurements"]]

    assert values(7, "A") == values(7, "A")
    assert values(7, "A") != values(8, "A")
    assert values(7, "A") != values(7, "B")
