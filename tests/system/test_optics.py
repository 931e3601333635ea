"""Optics, eDP, backlight and margins, held against figures typed from the datasheets."""
import pytest

from support import trace
from support.recipes import with_plan
from support.station import (CELL, MODULE, MONITOR, NOTEBOOK, PANELS, TV, measured, measurements,
                             simulate)

LIMITS = {
    CELL: {"optical.contrast": (3200, None), "optical.gamma": (1.9, 2.5),
           "optical.white.x": (None, None), "optical.warm_up": (45 * 60, None)},
    MODULE: {"optical.luminance": (1200, None), "optical.contrast": (3200, None),
             "optical.variation": (None, 1.33), "optical.gamma": (1.9, 2.5),
             "optical.red.x": (0.562, 0.622), "optical.white.y": (0.26, 0.32),
             "optical.response.grey_to_grey": (None, 0.010), "bl.current.dark": (None, 0.1),
             "optical.warm_up": (40 * 60, None)},
    TV: {"optical.luminance": (280, None), "optical.contrast": (2400, None),
         "optical.variation": (None, 1.33), "optical.blue.y": (0.01, 0.07),
         "bl.current.dark": (None, 0.1), "optical.warm_up": (45 * 60, None)},
    NOTEBOOK: {"optical.luminance": (400, None), "optical.contrast": (700, None),
               "optical.uniformity": (75, None), "optical.blue.y": (0.008, 0.108),
               "optical.response.rise_and_fall": (None, 0.035), "edp.port.1.lanes": (2, 2),
               "edid.differences": (0, 0)},
    MONITOR: {"optical.luminance": (350, None), "optical.hdr.luminance": (600, None),
              "optical.contrast": (600, None), "optical.uniformity": (75, None),
              "optical.green.y": (0.647, 0.707), "edp.port.2.rate": (2.7e9, 2.7e9),
              "edp.port.2.locked_lanes": (4, 4), "bl.hdr.string.8.voltage": (60.5, 69.3),
              "bl.hdr.power": (None, 49.9), "optical.warm_up": (30 * 60, None)},
}
TYPICAL = {
    CELL: {"optical.response.grey_to_grey": 0.008},
    MODULE: {"optical.luminance": 1500},
    TV: {"optical.response.grey_to_grey": 0.0065, "optical.gamut": 72},
    NOTEBOOK: {"optical.gamut": 72, "edid.product_code": 0x30ED},
    MONITOR: {"optical.gamut": 95, "optical.red.u": 0.510, "optical.green.v": 0.576,
              "optical.white.u": 0.198, "optical.white.v": 0.468, "bl.hdr.power": 46.7},
}
VDD = {panel: (3.0, 3.6) if panel == NOTEBOOK else (10.8, 13.2) for panel in PANELS}


@pytest.mark.parametrize("panel", PANELS)
def test_full_judges_a_warm_panel_by_its_sheet(database, panel):
    status, record = simulate(database, panel, "--plan", "full")
    assert status == 0, record["reason"]
    for name, ends in LIMITS[panel].items():
        found, = measurements(record, name)
        assert (found["min"], found["max"]) == pytest.approx(ends), name
        assert "warm-up" not in (found["note"] or ""), name
    for name, typical in TYPICAL[panel].items():
        assert measured(record, name) == pytest.approx(typical, rel=0.05), name
    for step in record["steps"]:
        names = [each["name"] for each in step["measurements"]]
        assert len(names) == len(set(names)), step["name"]
        if step["name"] == "warm-up":
            assert step["duration"] < 1  # aging has done it
        if step["name"] == "response" and panel != NOTEBOOK:
            cells = [measured(record, name) for name in names if "-" in name]
            assert len(cells) == 5 * 4
            assert measured(record, "optical.response.grey_to_grey") == pytest.approx(
                sum(cells) / 20)

    low, high = VDD[panel]
    assert low <= measured(record, "margin.low.voltage") <= 1.01 * low
    assert 0.99 * high <= measured(record, "margin.high.voltage") <= high
    if panel != CELL:
        points = [measured(record, f"optical.point.{n}") for n in range(1, 10)]
        assert measured(record, "optical.variation") == pytest.approx(max(points) / min(points))
        assert measured(record, "optical.uniformity") == pytest.approx(
            100 * min(points) / max(points))


def test_only_time_with_the_light_on_warms_up(tmp_path, database, vcd):
    plan = ["inrush", "power-on", {"luminance": {"name": "cold"}}, "hdr", "warm-up", "luminance"]
    record = simulate(database, *with_plan(tmp_path, MONITOR, plan), "--trace", vcd)[1]
    cold, warm = measurements(record, "optical.luminance")
    assert "before warm-up" in cold["note"] and warm["note"] is None
    lit = sum(time if edge == "-bl_on" else -time for time, edge in trace.read(vcd)[1]
              if edge[1:] == "bl_on")
    assert 1800 <= measured(record, "optical.warm_up") <= lit < 1803


def test_a_black_under_the_probes_range_gives_a_lower_bound(database):
    status, record = simulate(database, TV, "--inject", "deep-black")
    contrast, = measurements(record, "optical.contrast")
    assert status == 0 and contrast["note"].startswith("at least")
    assert contrast["value"] == pytest.approx(measured(record, "optical.luminance") / 0.01)
