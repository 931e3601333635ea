"""History, a run, its report, and quality, on a store whose figures can be worked out by hand."""
import datetime

import pytest

from support.station import Daemon, until

PANEL = "P320HVN04.0"
OTHER = "G156HAN02.0"
HOSTILE = "<img src=x>&\"'"
RUNS = [
    dict(serial=HOSTILE, plan="full", lot="L1"),
    dict(serial="SN-2", lot="L1", inject=["inrush-high"]),
    dict(serial="SN-2", lot="L1", slot=2),
    dict(serial="SN-3", lot="L2", slot=2, inject=["inrush-high"]),
    dict(serial="SN-4", lot="L2", inject=["scope-no-trigger"]),
    dict(serial="W" * 60, panel=OTHER),
]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("store") / "r.db", "--sim", "--fast", "--slots", 2) as ours:
        for run in RUNS:
            ours.result(ours.start(**{"panel": PANEL, **run}))
        yield ours


def assert_fit_for_all(page):
    assert page.barriers() == []
    page.assert_fits(360, 1280)


def test_history_is_searched(daemon, page):
    def finds(*serials):
        page.await_texts("#runs .serial a", *serials)

    page.open(daemon, "history")
    finds(*[run["serial"] for run in reversed(RUNS)])
    assert page.texts("#runs .simulated") == ["Simulated"] * len(RUNS)
    assert_fit_for_all(page)

    page.choose("#history [name=verdict]", "fail")
    finds("SN-3", "SN-2")
    page.focus("#history [name=lot]")
    page.type("L1")
    finds("SN-2")
    page.reload()
    finds("SN-2")
    page.go("history?search=IMG")
    finds(HOSTILE)
    page.go(f"history?panel={OTHER}")
    finds("W" * 60)

    day = datetime.datetime.fromisoformat(daemon.result(1)["started_at"]).astimezone().date()
    page.go(f"history?to={day - datetime.timedelta(1)}")
    page.await_texts("#history-note", "No run matches.")
    page.go(f"history?from={day}&to={day}&search=img")
    finds(HOSTILE)


def test_history_pages_back(page, serve):
    daemon = serve("--fast", "--slots", 4)
    for number in range(52):
        daemon.result(daemon.start(panel=PANEL, serial=number * "x" + "y", inject=["short"]))
    page.open(daemon, "history")
    until(lambda: len(page.texts("#runs .serial a")) == 50, "the first page")
    page.click("#more")
    page.await_texts("#runs .serial a", *[number * "x" + "y" for number in range(51, -1, -1)])
    assert page.texts("#more") == []


def test_a_run_shows_its_plots_and_leads_to_its_report(daemon, page):
    record = daemon.result(1)
    page.open(daemon, "history?search=img")
    page.click("#runs a")
    page.await_texts(".headline .serial", HOSTILE)
    assert "No real panel" in page.await_text("#run .simulated-banner")
    assert {"Power sequence", "Inrush current", "Flicker against VCOM code", "Aging trend",
            "Chromaticity"} <= set(page.texts("figcaption b"))
    assert {"t1", "t3", "640 ms"} <= set(page.texts(".timing text"))
    assert page.texts(".measurements td a") == [
        found["name"] for step in record["steps"] for found in step["measurements"]]
    assert page.find(".inrush .trace").value_of_css_property("stroke") != "none"
    assert_fit_for_all(page)

    report = page.find(".downloads a").get_property("href")
    page.go("runs/2")
    page.await_text(".summary .findings", "over the limit")
    assert page.texts(".unit-runs .badge") == ["PASS", "FAIL"]

    page.driver.get(report)
    assert page.texts("h1") == [HOSTILE]
    assert "SIMULATED" in page.texts(".simulated")[0]
    assert "vdd.inrush" in page.texts("table")[0]
    assert page.find(".timing .signal").size["width"] > 100
    assert_fit_for_all(page)


def plotted(page, card):
    return page.run("return Chart.getChart(document.querySelector(arguments[0] + ' canvas'))"
                    ".data.datasets.at(-1).data", card)


def test_quality_counts_units_and_draws_a_measurement(daemon, page):
    page.open(daemon, f"quality?panel={PANEL}&plan=line")
    # SN-2 passed its retest, SN-3 failed, and SN-4 was never judged.
    page.await_text(".figure", "FINAL YIELD")
    figures = page.texts(".figure b")
    assert figures[:3] + figures[4:] == ["0.0 %", "50.0 %", "2", "1", "0"]
    assert "simulated" in page.await_text("#figures .simulated-banner")
    assert plotted(page, ".pareto") == [2]

    page.choose("#quality [name=plan]", "")
    page.await_text(".figure b", "66.6 %")
    inrush = daemon.api(
        f"/stats?simulated=true&panel={PANEL}&measurement=vdd.inrush")[1]["measurement"]
    assert page.texts(".indices dd") == ["–", f"{inrush['cpk']:.2f}", "–", f"{inrush['ppk']:.2f}"]
    assert "one limit" in page.texts(".capability")[0]
    assert sum(bar["y"] or 0 for bar in plotted(page, ".histogram")) == 3
    assert [point["y"] for point in plotted(page, ".individuals")] == [
        point["value"] for point in inrush["chart"]["points"]]
    assert page.texts(".by-slot td:first-child") == ["1", "2"]
    assert_fit_for_all(page)

    page.choose("#quality [name=measurement]", "vdd.voltage")
    page.await_text(".histogram h2", "vdd.voltage")
    page.choose("#quality [name=step]", "power-on")
    until(lambda: [point["y"] for point in plotted(page, ".individuals")]
          == pytest.approx([12, 12], abs=0.1), "the two units that were powered on")
    page.choose("#quality [name=simulated]", "false")
    page.await_texts("#quality-note", "No run matches.")
    assert page.texts(".figure") == []


def test_a_point_out_of_control_is_marked(daemon, page):
    page.open(daemon, "quality")
    page.await_text(".individuals")
    points = [{"value": value, "signals": signals}
              for value, signals in ((1, []), (9, ["beyond"]), (1, []))]
    assert page.run(
        "return import('/ui/charts.js').then(async ({individualsChart}) => {"
        " const frame = document.body.appendChild(individualsChart(arguments[0])); await null;"
        " return Chart.getChart(frame.firstChild).getDatasetMeta(0).data"
        ".map(point => point.options.pointStyle); })",
        {"unit": "A", "lowest": 1, "highest": 9,
         "chart": {"points": points, "center": 1, "lcl": 0, "ucl": 2}},
    ) == ["circle", "triangle", "circle"]
