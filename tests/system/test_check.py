"""`check`, and the recipes that ship."""
import json
import re

import pytest
import yaml

from support.recipes import changed, shipped
from support.sheets import MS, TIMING
from support.station import MODULE, PANELS, lcmstation, measured, simulate

# What is replaced, by what, the text on the line that is blamed (None: the new text), the cause.
MISTAKES = [
    ("    ripple:", "    ripel:", None, "unknown key 'ripel'"),
    ("    inrush: {max: 3 A", "    inrush: {maxx: 3 A", None, "unknown key 'maxx'"),
    ("    - currents", "    - curents", None, "unknown step 'curents' (known: "),
    ("  t5:", "  t4:  # again", None, "duplicate key 't4'"),
    ("set: 12 V", "set: 12 A", None, "'12 A' is a current; expected a voltage"),
    ("min: 640 ms", "min: 640", None, "has no unit"),
    ("min: 0.4 ms", "min: 40 ms # t1", None, "min (40 ms) is above max (30 ms)"),
    ("min: 10.8 V", "min: 10,8 V", None, "has a comma"),
    ("set: 12 V", "set: 13.5 V", None, "outside its own limits"),
    ("set: 12 V, min: 10.8 V, max: 13.2 V", "set: 15 V, min: 10.8 V, max: 16 V", None,
     "15 V is beyond the absolute rating (-300 mV to 14 V)"),
    ("set: 13.6 V", "set: 14.5 V", None, "beyond the absolute rating"),
    ("set: 1.9 A", "set: 0.9 A", "      white:", "would trip over_current"),
    ("set: 240 Hz", "set: 100 Hz", None, "outside its own limits (120 Hz to 960 Hz)"),
    ("set: 74.25 MHz", "set: 80 MHz", "  frame_rate:", "64.65 Hz, outside the range"),
    ("to: pwm.on", "to: hpd.on", None, "no rail or signal named 'hpd'"),
    ("from: vdd.down", "from: vdd.gone", None, "is not one of: vdd.on"),
    ("[white, red", "[white, rde", None, "unknown pattern 'rde'"),
    ("plans:\n", "plans:\n  nothing: []\n", "  nothing:", "the plan is empty"),
    ("plans:\n", "plans:\n  nothing:\n", "  nothing:", "the plan is empty"),
    ("plans:\n", "plans:\n  dead: [currents]\n", "  dead:", "needs a 'power-on' before it"),
    ("plans:\n", "plans:\n  live: [power-on, inrush]\n", "  live:", "needs the panel off"),
    ("plans:\n", "plans:\n  tune: [power-on, vcom]\n", "  tune:", "needs a section 'vcom'"),
    ("format: 1", "format: 2", None, "reads recipes up to format 1"),
]


@pytest.mark.parametrize("right, wrong, blamed, cause", MISTAKES)
def test_a_mistake_is_named_with_file_line_and_cause(tmp_path, right, wrong, blamed, cause):
    text = shipped(MODULE)
    place = text.index(right)
    text = text.replace(right, wrong, 1)
    line = text.count("\n", 0, text.index(blamed, place) if blamed else place) + 1
    (tmp_path / "panel.yaml").write_text(text, "utf-8")
    done = lcmstation("check", "panel.yaml", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"panel.yaml:{line}: " in done.stderr and cause in done.stderr


@pytest.mark.parametrize("added, named, innocent", [
    # 40 ms + 640 ms do not fit into 600 ms.
    ("tX: {from: vdd.up, to: light.on, max: 600 ms}", ["tX (", "t2 (", "t3 ("], "t8 ("),
    ("tX: {from: bl.up, to: light.on, max: 449 ms}", ["tX (", "bl.T2 (", "bl.T3 ("], "t3 ("),
    ("tX: {from: vdd.off, to: video.off, min: 1 ms}", ["tX ("], "t3 ("),
    ("tX: {from: pwm.on, to: bl.on, min: 1 ms}", ["tX (", "the rail's ramp"], "t3 ("),
    ("tX: {from: vdd.up, to: video.on, max: 40.1 ms}", ["guard bands", "tX (", "t2 ("], "t3 ("),
])
def test_clashing_intervals_are_named(tmp_path, added, named, innocent):
    done = lcmstation("check", changed(tmp_path, MODULE, ("timing:\n", f"timing:\n  {added}\n")))
    assert done.returncode == 2
    assert re.search(r"own.yaml:\d+: .* clash", done.stderr)
    assert all(part in done.stderr for part in named) and innocent not in done.stderr


def test_a_maximum_delays_the_edge_that_it_starts_from(tmp_path, database):
    added = "  tX: {from: pwm.on, to: light.on, max: 260 ms}\n"
    path = changed(tmp_path, MODULE, ("timing:\n", "timing:\n" + added))
    status, record = simulate(database, path)
    assert (status, record["simulation"]["breaches"]) == (0, []), record["reason"]
    assert 0.2 <= measured(record, "timing.tX") <= 0.26  # bl.T3 is its minimum


@pytest.mark.parametrize("save", [
    lambda text: text.encode("utf-8-sig"),
    lambda text: ("# 面板测试\n" + text).encode("gbk"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace(" us", " µs").replace(" degC", " °C").encode("cp1252"),
    lambda text: re.sub(r"(\d) (V|ms|A)\b", r"\1\2", text).replace(" degC", "℃").encode(),
    lambda text: text.replace(": ", ":\u3000").replace(" V", "\u00a0V").encode(),
])
def test_a_recipe_means_the_same_however_it_was_saved(tmp_path, save):
    def essence(recipe):
        found = json.loads(lcmstation("check", "--json", recipe).stdout)
        return found["schedule"], found["intervals"], found["plans"]

    (tmp_path / "panel.yaml").write_bytes(save(shipped(MODULE)))
    assert essence(tmp_path / "panel.yaml") == essence(MODULE)


@pytest.mark.parametrize("saved", ["面板".encode("gbk"), "32 吋液晶面板".encode("big5"),
                                   "Панель".encode("cp1251"), "Söder".encode() + b"\xeb"])
def test_text_in_another_code_page_is_refused_and_not_garbled(tmp_path, saved):
    (tmp_path / "own.yaml").write_bytes(b"format: 1\nextends: P320HVN04.3\ndescription: " + saved)
    done = lcmstation("check", tmp_path / "own.yaml")
    assert done.returncode == 2 and "own.yaml:3: neither UTF-8 nor Windows-1252" in done.stderr


@pytest.mark.parametrize("panel", PANELS)
def test_check_shows_the_sheets_whole_table_from_any_folder(tmp_path, panel):
    found = json.loads(lcmstation("check", "--json", panel.lower(), cwd=tmp_path).stdout)
    assert {each["symbol"]: (each["min"], each["max"]) for each in found["intervals"]} == {
        symbol: tuple(None if end is None else pytest.approx(end * MS) for end in ends)
        for symbol, ends in TIMING[panel].items()}
    assert {"line", "aging", "full"} <= {plan["name"] for plan in found["plans"]}
    text = lcmstation("check", panel).stdout
    assert "Earliest schedule" in text and found["assumptions"][0]["reason"] in text


@pytest.mark.parametrize("panel", PANELS)
def test_every_shipped_figure_says_where_it_comes_from(panel):
    def unsourced(node, path):
        if isinstance(node, dict):
            if {"min", "max", "set"} & set(node) and not {"section", "assumed"} & set(node):
                yield path
            node = node.items()
        else:
            node = enumerate(node) if isinstance(node, list) else []
        for key, child in node:
            yield from unsourced(child, f"{path}.{key}")

    assert list(unsourced(yaml.safe_load(shipped(panel)), panel)) == []


def test_one_bad_recipe_among_good_ones_is_still_a_refusal(tmp_path):
    done = lcmstation("check", "T320HVN01.2", tmp_path / "absent.yaml", "NOSUCH")
    assert done.returncode == 2 and "T320HVN01.2 is valid" in done.stdout
    assert "absent.yaml: No such file" in done.stderr
    assert "unknown panel 'NOSUCH' (known: " in done.stderr


def test_a_lines_own_recipe_replaces_the_shipped_one(tmp_path, database):
    (tmp_path / "own.yml").write_text(
        shipped(MODULE).replace("inrush: {max: 3 A", "inrush: {max: 1.5 A"), "utf-8")
    status, record = simulate(database, MODULE, "--recipes", tmp_path)
    assert status == 1 and "above the maximum of 1.5 A" in record["reason"]
