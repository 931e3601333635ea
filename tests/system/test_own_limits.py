"""A line's own recipe, which tightens a shipped one's limits and adds marginal bands."""
import pytest

from support.recipes import overlay, with_plan
from support.station import NOTEBOOK, lcmstation, measurements, simulate
from support.store import one


@pytest.mark.parametrize("limits, status, flagged", [
    ({"marginal_min": "410 cd/m2"}, 0, False),
    ({"marginal_min": "600 cd/m2"}, 0, True),
    ({"marginal_max": "450 cd/m2"}, 0, True),
    ({"min": "600 cd/m2", "marginal_min": "650 cd/m2"}, 1, False),
])
def test_a_lines_own_limits_and_bands(tmp_path, database, limits, status, flagged):
    plan = with_plan(tmp_path, NOTEBOOK, ["power-on", "luminance"], optics={"luminance": limits})
    found, record = simulate(database, *plan)
    luminance, = measurements(record, "optical.luminance")
    assert (found, luminance["min"]) == (status, 600 if status else 400)
    assert luminance["note"].startswith("marginal") == flagged
    assert [text.split()[0] for text in record["warnings"]] == ["optical.luminance"] * flagged


def test_the_stored_recipe_is_the_one_that_was_run(tmp_path, database):
    overlay(tmp_path, NOTEBOOK, rails={"vdd": {"inrush": {"max": "0.5 A"}}})
    status, record = simulate(database, NOTEBOOK, "--recipes", tmp_path)
    assert status == 1 and "above the maximum of 500 mA" in record["reason"]
    text = one(database, "SELECT body FROM texts JOIN runs ON recipe = texts.id")
    assert "The shipped min is none and max is 2000 mA" in text

    (tmp_path / "stored").write_text(text, "utf-8")
    assert simulate(database, tmp_path / "stored")[1]["steps"] == record["steps"]


@pytest.mark.parametrize("lines, cause", [
    ("optics:\n  luminance: {min: 399 cd/m2}", "would loosen the shipped limit of 400 cd/m2"),
    ("rails:\n  vdd: {inrush: {max: 2.1 A}}", "would loosen the shipped limit of 2000 mA"),
    ("environment:\n  temperature: {min: -21 degC}", "would loosen the shipped limit of -20 degC"),
    ("optics:\n  luminance: {min: 5 V}", "expected a luminance"),
    ("optics:\n  rise_and_fall: {min: 40 ms}", "min (40 ms) is above max (35 ms)"),
    ("optics:\n  luminance: {marginal_min: 1 cd/m2}", "outside its own limits"),
    ("optics:\n  luminance: {typ: 450 cd/m2}", "this cannot be changed"),
    ("optics:\n  luminence: {min: 450 cd/m2}", "the shipped recipe has no such key"),
    ("optics:\n  luminance: 450 cd/m2", "expected keys with values"),
    ("rails:\n  vdd: {voltage: {min: 3.2 V}}", "it says what the station applies"),
    ("plans:\n  line: [power-on]", "a shipped plan cannot be changed"),
    ("plans:\n  own: [power-on, vcom: {retries: 1}]", "needs a section 'vcom'"),
    ("plans:\n  own: [power-on: {retries: 1}]", "unknown key 'retries'"),
    ("plans:\n  own: [power-on, edid: {retries: 6}]", "from 0 to 5"),
    ("plans:\n  own: [power-on, i2c: {address: 0x50, register: 0, write: [1]}]", "never written"),
    ("plans:\n  own: [command: {run: [$serial], timeout: 1 s}]", "cannot be $serial"),
    ("plans:\n  own: [onoff: {cycles: 1, on_time: 1 s, off_time: 0.1 s}]", "table's 500 ms"),
])
def test_a_mistake_in_a_lines_file_is_named_with_its_line(tmp_path, lines, cause):
    (tmp_path / "own.yaml").write_text(f"format: 1\nextends: {NOTEBOOK}\n{lines}\n", "utf-8")
    done = lcmstation("check", "own.yaml", cwd=tmp_path)
    assert done.returncode == 2 and "own.yaml:4: " in done.stderr and cause in done.stderr


def test_only_a_shipped_recipe_can_be_extended(tmp_path):
    done = lcmstation("check", overlay(tmp_path, "NOSUCH"))
    assert done.returncode == 2 and "own.yaml:2: extends: no shipped recipe is" in done.stderr
