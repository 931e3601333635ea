"""Each fault ends in the right verdict, for the right reason, with the panel safely down."""
import pytest

from support import trace
from support.station import (CELL, MODULE, MONITOR, NOTEBOOK, PANELS, TV, lcmstation, measured,
                             measurements, simulate)

STATUS = {"pass": 0, "fail": 1, "error": 3, "aborted": 4}

ON_EVERY_PANEL = [
    ("line", "inrush-high", "fail", "vdd.inrush is"),
    ("line", "current-high", "fail", "vdd.current."),
    ("line", "short", "fail", "short circuit"),
    ("line", "scope-no-trigger", "error", "no trigger"),
    ("line", "current-probe-dead", "error", "the scope sees no current into vdd"),
    ("line", "slow-rise", "error", "vdd.inrush.rise"),
    ("line", "no-panel", "error", "no panel"),
    ("line", "interlock=1.5", "aborted", "interlock"),
    ("aging", "short", "fail", "short circuit"),
    ("aging", "no-panel", "error", "no panel"),
    ("aging", "current-high", "fail", "aging.vdd.current"),
    ("aging", "aging-dropout=20", "fail", "dropout"),
]
CASES = [(panel, *case) for panel in PANELS for case in ON_EVERY_PANEL] + [
    (CELL, "line", "inrush-high=4", "error", "clipped"),
    (CELL, "line", "overshoot", "error", "overshoot"),
    (CELL, "line", "rough-fall", "error", "vdd.fall_reversal"),
    (CELL, "line", "ripple-high", "error", "vdd.ripple"),
    (CELL, "line", "vcom-stuck", "fail", "store did not hold"),
    (CELL, "line", "vcom-flat", "fail", "curve is flat"),
    (CELL, "line", "vcom-optimum=0", "fail", "low end"),
    (CELL, "line", "vcom-optimum=150", "fail", "high end"),
    (CELL, "line", "probe-dark", "error", "too little light"),
    (CELL, "line", "psu-silent", "error", "no answer"),
    (CELL, "line", "ambient=51", "error", "ambient.temperature"),
    (CELL, "line", "ambient=-1", "error", "ambient.temperature"),
    (CELL, "line", "interlock=0", "aborted", "interlock"),
    (CELL, "aging", "overheat", "fail", "surface.temperature"),
    (CELL, "aging", "aging-surge=50", "fail", "aging.vdd.current"),
    (MODULE, "aging", "psu-silent=30", "error", "no answer"),
    (MODULE, "line", "bl-inrush-high", "fail", "bl.inrush is"),
    (MODULE, "line", "backlight-fault", "fail", "DET"),
    (TV, "aging", "backlight-fault", "fail", "dropout"),
    (NOTEBOOK, "line", "backlight-fault", "fail", "bl draws"),
    (MONITOR, "line", "backlight-fault", "fail", "string"),
    (MONITOR, "aging", "backlight-fault", "fail", "string 1 is open"),
    (NOTEBOOK, "line", "no-hpd", "fail", "no HPD within 200 ms (T3)"),
    (MONITOR, "line", "no-hpd", "fail", "no HPD within 200 ms (T2)"),
    *((panel, "line", "dim", "fail", "optical.luminance is") for panel in PANELS[1:]),
    (CELL, "line", "low-contrast", "fail", "optical.contrast is"),
    (CELL, "line", "gamma-high", "fail", "optical.gamma is"),
    (CELL, "line", "low-vdd-blank", "fail", "no picture at a VDD of 10.8"),
    (MODULE, "optics", "slow-response", "fail", "optical.response.grey_to_grey is"),
    (MODULE, "line", "bl-leak", "fail", "bl.current.dark is"),
    (TV, "line", "uneven", "fail", "optical.variation is"),
    (TV, "line", "dimming-stuck", "fail", "bl.dimming.least_rise is"),
    (TV, "line", "probe-dark", "error", "too little light"),
    (TV, "line", "humidity=91", "error", "ambient.humidity is"),
    (NOTEBOOK, "line", "uneven", "fail", "optical.uniformity is"),
    (NOTEBOOK, "line", "pale-green", "fail", "optical.green.y is"),
    (NOTEBOOK, "line", "slow-response", "fail", "optical.response.rise_and_fall is"),
    (NOTEBOOK, "line", "edid-wrong", "fail", "the EDID differs: product code is"),
    (NOTEBOOK, "line", "edid-wrong", "fail", "descriptor 1 pixel clock is"),
    (NOTEBOOK, "line", "edid-corrupt", "fail", "edid.bad_checksums is 1"),
    (NOTEBOOK, "line", "link-narrow", "fail", "edp.port.1.lanes is 1"),
    (NOTEBOOK, "line", "high-vdd-surge", "fail", "margin.high.current is"),
    (NOTEBOOK, "line", "ambient=55", "error", "ambient.wet_bulb is"),
    (MONITOR, "line", "link-unlocked", "fail", "edp.port.2.locked_lanes is 3"),
    (MONITOR, "line", "string-spread", "fail", "bl.bar.1.spread is"),
    (MONITOR, "line", "hdr-dim", "fail", "optical.hdr.luminance is"),
]
FOUND_BEFORE_POWER = {"ambient=-1", "ambient=51", "ambient=55", "humidity=91", "psu-silent",
                      "interlock=0"}


@pytest.mark.parametrize("panel, plan, injection, verdict, reason", CASES)
def test_fault(database, vcd, panel, plan, injection, verdict, reason):
    status, record = simulate(database, panel, "--plan", plan, "--inject", injection,
                              "--trace", vcd)
    assert (record["verdict"], status) == (verdict, STATUS[verdict]), record["reason"]
    assert reason in record["reason"]
    assert record["simulation"]["breaches"] == []
    edges = trace.read(vcd)[1]
    assert bool(edges) != (injection in FOUND_BEFORE_POWER)
    if injection.startswith(("short", "interlock")):
        assert sum(1 if edge[0] == "+" else -1 for _, edge in edges) == 0
    else:
        trace.assert_by_the_sheet(panel, edges)


@pytest.mark.parametrize("injection", ["slow-rise", "inrush-high=4", "scope-no-trigger"])
def test_a_capture_that_cannot_be_trusted_gives_no_inrush_value(database, injection):
    assert not measurements(simulate(database, CELL, "--inject", injection)[1], "vdd.inrush")


def test_a_dropout_has_its_time_and_ends_the_power(database, vcd):
    record = simulate(database, CELL, "--plan", "full", "--inject", "aging-dropout=1234",
                      "--trace", vcd)[1]
    assert measured(record, "aging.dropout_at") == pytest.approx(1234, abs=0.2)
    assert measured(record, "aging.duration") == pytest.approx(1234, abs=0.2)
    assert measurements(record, "aging.duration")[0]["verdict"] == "fail"
    aging, = [step for step in record["steps"] if step["name"] == "aging"]
    assert trace.read(vcd)[1][-1][0] == pytest.approx(aging["start"] + 1234, abs=1)
    assert [step["verdict"] for step in record["steps"] if step["name"] == "vcom"] == ["skipped"]


def test_the_interlock_cuts_everything_at_once(database, vcd):
    simulate(database, MONITOR, "--plan", "aging", "--inject", "interlock=60", "--trace", vcd)
    falls = [time for time, edge in trace.read(vcd)[1] if edge[0] == "-"]
    assert len(falls) == 4 and min(falls) == max(falls)  # not 100 ms apart, as T5 would have it
    assert 60 <= falls[0] <= 60.021


@pytest.mark.parametrize("panel, plan, injection, cause", [
    (CELL, "line", "no-hpd", "this panel has no HPD"),
    (TV, "line", "vcom-stuck", "VCOM is not tuned"),
    (TV, "line", "aging-dropout=5", "this plan does not age"),
    (TV, "line", "interlock", "needs a value"),
    (TV, "line", "interlock=soon", "takes a number"),
    (TV, "line", "no-panel=1", "takes no value"),
    (TV, "line", "gremlins", "unknown injection 'gremlins' (known: "),
    (CELL, "line", "dim", "this panel has no such limit"),
    (TV, "aging", "dim", "this plan has no step 'luminance'"),
    (MONITOR, "line", "edid-wrong", "this plan has no step 'edid'"),
    (TV, "aging", "probe-dark", "this plan uses no probe"),
])
def test_an_injection_that_would_mislead_is_refused(database, panel, plan, injection, cause):
    done = lcmstation("run", "--sim", "--fast", "--db", database, "--panel", panel, "--plan", plan,
                      "--serial", "SN1", "--inject", injection)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
