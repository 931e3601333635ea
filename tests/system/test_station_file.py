"""Station files: a bad one is refused with file, line and cause, and so is a plan that it lacks."""
import json

import pytest
import yaml

from support import trace
from support.recipes import shipped
from support.station import lcmstation, measurements, simulate
from support.unwired import EXAMPLE, unwired

TEXT = EXAMPLE.read_text()


def check(path):
    """`check` reads a station file and opens nothing that it names."""
    return lcmstation("check", "--config", path, "P320HVN04.0")


def test_the_example_parses():
    done = check(EXAMPLE)
    assert (done.returncode, done.stderr) == (0, "")


# The line that is blamed holds `new`, or else the text in the last column.
@pytest.mark.parametrize("old, new, cause, blamed", [
    ("format: 1", "format: 2", "up to format 1", None),
    ("database:", "databse:", "unknown key", None),
    ("lamp_pass:", "lamp_good:", "unknown key", None),
    ("bus: vdd-port}", "bus: vdd-port, adress: 2}", "unknown key", None),
    ("driver: sht3x", "driver: sht4x", "sht4x", None),
    ("glass: {driver: tmp117, ", "glass: {", "'driver' is missing", None),
    ("        fall: 300 ms\n", "", "'fall' is missing", "      bl:"),
    ("lamp_fail: GPIO20", "lamp_pass: GPIO4", "lamp_pass", None),
    ("switch: GPIO23", "switch: GPIO17", "the line GPIO17 already has a role, on line", None),
    ("[GPIO27]", "[{name: GPIO22, active_low: true}]", "GPIO22 already has a role", None),
    ("supply: bl-supply", "supply: vdd-supply # again", "vdd-supply already has a role", None),
    ("bus: bl-port}", "bus: vdd-port}", "already has this address on vdd-port", None),
    ("address: 0x41", "address: 0x40", "already has this address on i2c", None),
    ("{channel: 4,", "{channel:  1,", "channel 1 of scope already has a role", None),
    ("{channel: 4,", "{channel: 5,", "from 1 to 4", None),
    ("monitor: bl-monitor", "monitor: air", "a temperature sensor; expected a current monitor",
     None),
    ("bus: bl-port}", "bus: i2c}", "an I2C bus; expected a Modbus link", None),
    ("probe: probe", "probe: colorimeter", "no device named 'colorimeter'", None),
    ("    scope: scope\n", "", "the slot has no 'scope'", "{channel: 1,"),
    ("[2 ms, 400 us]", "[2 ms, 400 us, 1 ms]", "1 to 2 rise times, not 3", None),
    ("[21 ms]", "[]", "not 0", None),
    ("[GPIO27]", "[a, b, c, d, e, f, g, h, i]", "at most 8 lines", None),
    ("fall: 5 ms", "fall: 5 V", "time", None),
    ("fall: 5 ms", "fall: 0 ms", "above zero", None),
    ("delay: 1 ms", "delay: -1 ms", "negative", None),
    ("video_delay: 15 ms", "video_delay: -15 ms", "negative", None),
    ("heartbeat_hold: 120 ms", "heartbeat_hold: 40 ms", "at least 60 ms", None),
    ("heartbeat_hold: 120 ms", "heartbeat_hold: 120 s", "at most 10 s", None),
    ("heartbeat_hold: 120 ms", "strings_delay: 20 s", "at most 1 s", None),
    ("address: 0x41", "address: 0x51", "0x51", None),
    ("{name: GPIO26, pull: up}", "{name: GPIO26, offset: 3}", "either 'name', or", None),
    ("10, calibration_due: 2027-12-31", "10, calibration_due: 31.12.2027", "not a date", None),
    ("10, calibration_due: 2027-12-31", "10, calibration_due: 2027-02-30", "not a date", None),
])
def test_a_mistake_gets_file_line_and_cause(tmp_path, old, new, cause, blamed):
    assert TEXT.count(old) == 1
    text = TEXT.replace(old, new)
    line = text[:text.index(blamed) if blamed else TEXT.index(old)].count("\n") + 1
    path = tmp_path / "station.yaml"
    path.write_text(text)
    done = check(path)
    assert done.returncode == 2
    assert f"{path}:{line}:" in done.stderr and cause in done.stderr, done.stderr


def test_two_slots_cannot_share_a_video_source(tmp_path):
    station = yaml.safe_load(TEXT)
    station["slots"]["B"] = json.loads(json.dumps(station["slots"]["A"]))
    path = tmp_path / "station.yaml"
    path.write_text(yaml.safe_dump(station, sort_keys=False))
    assert "the device hdmi already has a role" in check(path).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    path = tmp_path / "station.yaml"
    path.write_text(TEXT, encoding=encoding, newline="\r\n")
    assert check(path).returncode == 0


def assert_refused_at_once(status, record, cause):
    assert (status, record["verdict"]) == (3, "error")
    assert cause in record["reason"]
    assert record["steps"][0]["verdict"] == "error"
    assert measurements(record, "vdd.voltage") == []


@pytest.mark.parametrize("panel, where, value, cause", [
    ("P320HVN04.3", "rails.bl", None, "it has no bl rail"),
    ("P320HVN04.3", "pwm", None, "it has no pwm"),
    ("P320HVN04.3", "lines.det", None, "it needs a det line"),
    ("P320HVN04.0", "lines.video_gate", None, "it has no video_gate line"),
    ("P320HVN04.0", "panel_bus", None, "it needs a panel_bus"),
    ("P320HVN04.0", "probe", None, "a probe that measures flicker"),
    ("P320HVN04.0", "rails.vdd.current_probe", None, "a scope on the vdd rail's voltage and curr"),
    ("P320HVN04.0", "logic_level", "5 V", "beyond the rating of lvds_sel"),
    ("P320HVN04.0", "logic_level", "1.8 V", "logic level is 1.8 V, but lvds_sel needs"),
    ("P320HVN04.0", "rails.vdd.rises", ["2 ms", "470 us"], "does not offer"),
    ("P320HVN04.3", "rails.bl.rises", ["5 ms"], "the bl rail needs a rise time of at least 20 ms"),
    ("T320HVN01.2", "video_delay", "60 ms", "t2"),
])
def test_a_plan_that_the_slot_is_not_wired_for_is_refused_before_any_line_is_claimed(
        tmp_path, panel, where, value, cause):
    with unwired(tmp_path) as station:
        *parents, key = where.split(".")
        holder = station.content["slots"]["A"]
        for parent in parents:
            holder = holder[parent]
        if value is None:
            del holder[key]
        else:
            holder[key] = value
        done = lcmstation("run", "--config", station.save(), "--json", "--panel", panel,
                          "--serial", "SN1")
    record = json.loads(done.stdout)
    # A claim would have failed with another reason, since none of the lines exists.
    assert_refused_at_once(done.returncode, record, cause)
    assert "slot A cannot run this plan" in record["reason"]
    assert (tmp_path / "results.db").exists()


@pytest.mark.parametrize("volts, cause", [(40, "vdd-monitor-1 reaches 36 V"),
                                          (70, "vdd-supply-1 reaches 60 V")])
def test_a_voltage_beyond_an_instrument_is_refused_unpowered(tmp_path, database, vcd, volts, cause):
    recipe = yaml.safe_load(shipped("P320HVN04.0"))
    recipe["rails"]["vdd"].update(
        rating={"max": f"{volts + 4} V"}, over_voltage={"set": f"{volts + 2} V"},
        voltage={"set": f"{volts} V", "min": f"{volts - 1} V", "max": f"{volts + 1} V"})
    path = tmp_path / "panel.yaml"
    path.write_text(yaml.safe_dump({**recipe, "model": "HIGH"}, sort_keys=False))
    assert_refused_at_once(*simulate(database, path, "--trace", vcd), cause)
    assert trace.read(vcd)[1] == []
