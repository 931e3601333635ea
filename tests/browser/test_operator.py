"""What an operator must not miss, and choices that must not change unseen."""
import re

import pytest

from support.paths import ROOT
from support.recipes import overlay

PANEL = "P320HVN04.0"
LABEL = f"A1B2C3D4E5F6-ZA0101-2651-{PANEL}"
RECORD_STARTS = ("const real = fetch; window.starts = [];"
                 "window.fetch = (address, options) => {"
                 " if (options.body) starts.push(JSON.parse(options.body));"
                 " return real(address, options); }")


def is_uncovered(page, selector):
    """Whether a touch on the middle of its lower edge would reach it, without scrolling."""
    return page.run("const it = document.querySelector(arguments[0]);"
                    "const {x, width, bottom} = it.getBoundingClientRect();"
                    "return it.contains(document.elementFromPoint(x + width / 2, bottom - 2))",
                    selector)


def test_a_real_station_leaves_the_plan_to_the_label(page, serve):
    """Only the form is told that the station is real, since one cannot run without devices."""
    daemon = serve("--fast")
    page.open(daemon)
    page.run("return import('/ui/start.js').then(form => form.offerChoices(...arguments))",
             {**daemon.api("/station")[1], "simulated": False}, daemon.api("/panels")[1]["panels"])
    page.choose("#panel", PANEL)
    assert page.value("#plan") == "line"
    page.choose("#panel", "")
    page.run(RECORD_STARTS)
    page.scan(LABEL)
    page.await_texts(".verdict", "PASS")
    page.choose("#plan", "line")
    page.scan(LABEL)
    page.await_text(".earlier", "Retest")
    assert page.run("return starts") == [{"label": LABEL}, {"label": LABEL, "plan": "line"}]


def test_a_chosen_plan_outlives_a_reload_but_not_a_panel_without_it(page, serve):
    page.open(serve("--fast"))
    page.choose("#plan", "hot")
    page.reload()
    assert page.value("#plan") == "hot"
    page.choose("#panel", PANEL)
    page.choose("#panel", "T320HVN01.2")
    assert page.value("#plan") == "full"


@pytest.mark.parametrize("slots", [1, 5])
def test_a_pass_that_must_not_be_shipped_says_so(page, serve, tmp_path, slots):
    chamber = {"temperature": "-5 degC", "soak": "1 s", "overstress": "on purpose"}
    overlay(tmp_path / "recipes", "T320HVN01.2",
            plans={"chill": [{"chamber": chamber}, "power-on"]})
    daemon = serve("--fast", "--slots", slots, "--recipes", tmp_path / "recipes")
    daemon.result(daemon.start(panel="T320HVN01.2", serial="SN-1", plan="chill"))
    daemon.result(daemon.start(panel="T320HVN01.2", serial="SN-1"))
    page.open(daemon)
    page.await_texts(".verdict", "PASS")
    page.await_text(".tile .warnings", "must not be shipped")
    page.await_texts(".cell .warned:not(:empty)", *["Warnings: 1"] * (slots > 4))
    assert page.barriers() == []

    daemon.result(daemon.start(panel="T320HVN01.2", serial="SN-2"))
    page.await_texts(".tile .serial, .verdict", "SN-2", "PASS")
    assert page.texts(".tile .warnings, .warned:not(:empty)") == []


def test_advice_and_answers_fit_a_laptop_with_four_slots(page, serve):
    daemon = serve("--fast", "--slots", 4)
    daemon.result(daemon.start(panel=PANEL, serial="SN-1", slot=1, inject=["psu-silent=5"]))
    daemon.start(panel=PANEL, serial="SN-2", slot=2, plan="inspect")
    page.open(daemon)
    page.await_texts(".choices :enabled", "Good")
    page.resize(1366, 625)  # 768, less the browser's bars
    assert is_uncovered(page, "[data-state=error] .advice")
    assert is_uncovered(page, ".choices button")
    assert is_uncovered(page, "[data-state=asking] .stop")


def test_a_phone_breaks_no_figure_in_two(page, serve):
    daemon = serve("--fast")
    daemon.result(daemon.start(panel=PANEL, serial="SN-1"))
    page.open(daemon, "runs/1")
    page.await_visible(".measurements")
    page.resize(360)
    lines = dict(page.run(
        "return [...document.querySelectorAll('.measurements td.number b')].flatMap(cell =>"
        " [...cell.firstChild.data.matchAll(/\\S+/g)].map(({0: word, index}) => {"
        "  const range = new Range(); range.setStart(cell.firstChild, index);"
        "  range.setEnd(cell.firstChild, index + word.length);"
        "  return [word, range.getClientRects().length]; }))"))
    assert lines["A²s"] == max(lines.values()) == 1


def test_every_answer_and_kind_of_value_has_a_word(page, serve):
    daemon = serve("--fast")
    page.open(daemon)
    sources = [*ROOT.glob("sequences/**/*.c"), *ROOT.glob("daemon/**/*.c")]
    choices = {f"choice.{word}" for path in sources
               for words in re.findall(r"\.choices = \{(.*?)\}", path.read_text())
               for word in re.findall(r'"(\w+)"', words)}
    values = {f"value.{fault['value']}" for fault in daemon.api("/station")[1]["injections"]
              if fault["value"]}
    keys = page.run("return import('/ui/strings.en.js').then(en => Object.keys(en.default))")
    assert {key for key in keys if key.startswith(("choice.", "value."))} == choices | values
