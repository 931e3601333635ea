"""The CA-410 driver against a scripted probe on a pseudo-terminal."""
import pytest

from support.ca410 import NO_VALUE, Probe, plug
from support.instruments import refused


@pytest.fixture
def probe():
    return Probe()


def start(rig, **settings):
    return rig.shell(probe={"driver": "ca410", "device": str(rig.folder / "ttyACM"), **settings})


@pytest.fixture
def shell(rig, probe):
    plug(rig, probe)
    return start(rig)


def test_identity_and_colour(shell, probe):
    probe.canned["COM,1"] = "ER10"
    assert shell("connect probe") == (
        "Konica Minolta CA-410 CA-VP427A, serial 80000001, firmware Ver.1.80.0002")
    assert shell("colour probe") == {"luminance": 400, "x": 0.3127, "y": 0.329,
                                     "below_range": False}


@pytest.mark.parametrize("state, zeroings", [("0", 1), ("1", 1), ("2", 0)])
def test_it_is_zeroed_only_when_it_asks(shell, probe, state, zeroings):
    probe.zero = state
    shell("connect probe")
    shell("connect probe")
    assert probe.log.count("ZRC") == zeroings


def test_a_probe_that_lost_power_is_zeroed_and_set_up_again(shell, probe):
    shell("flicker probe 60 0")
    probe.zero, probe.held = "0", {"LUS": "1"}
    assert shell("flicker probe 60 0")["fma"] == 4.25


def test_foot_lamberts_never_pass_as_candelas(shell, probe):
    probe.held["LUS"] = "0"
    probe.canned["LUS,1"] = "OK00"
    with refused("unit cannot be changed"):
        shell("colour probe")
    assert shell("colour probe")["luminance"] == 400


@pytest.mark.parametrize("status, below", [("OK06", True), ("OK02", False), ("OK68", True)])
def test_warnings_are_a_success(shell, probe, status, below):
    probe.status, probe.luminance, probe.x = status, 0.004, NO_VALUE
    assert shell("colour probe") == {"luminance": 0.004, "x": None, "y": 0.329,
                                     "below_range": below}


def test_flicker_is_one_measurement_and_jeita_a_second(shell, probe):
    assert shell("flicker probe 59.94 0") == {"fma": 4.25, "jeita": None}
    assert probe.held["SCS"] == "4,59.94"
    probe.log.clear()
    shell("flicker probe 59.94 0")
    assert probe.log == ["MES,1"]
    assert shell("flicker probe 59.94 1") == {"fma": 4.25, "jeita": -39.4}
    assert shell("flicker probe 59.94 0")["fma"] == 4.25


@pytest.mark.parametrize("command, reply", [
    ("MES,1", "OK04,P1,0,0.3,0.3,0.002,0.01,31.0"), ("MES,1", "OK06,P1,0,0.3,0.3,0.002,0.01,31.0"),
    ("MES,1", f"OK00,P1,0,0.3,0.3,0.002,0.01,{NO_VALUE}"), ("JDR,1,0", f"OK00,P1,30,{NO_VALUE}"),
])
def test_flicker_in_the_dark_fails(shell, probe, command, reply):
    probe.canned[command] = reply
    with refused("^probe: too little light reaches the probe"):
        shell("flicker probe 60 1")


@pytest.mark.parametrize("reply, message", [
    ("ER22", "ER22: the light is beyond the measuring range"), ("ER77", "ER77: see the"),
    (f"OK00,P1,0,0.3,0.3,{NO_VALUE},0.01,0", "no value for the luminance"),
    ("OK00,P1,0,0.3,0.3", "garbled"), ("hello", "garbled"), ("9" * 400, "longer than"),
    ("OK00,P1,0,0.3,0.3,4o0,0.01,0", "'4o0' for a number"),
    ("OK00,P1,0,0.3,0.3,400,0.01,1\x002.5", "garbled"),
])
def test_a_bad_reply_fails_and_the_next_reading_is_right(shell, probe, reply, message):
    probe.canned["MES,1"] = reply
    with refused(message):
        shell("colour probe")
    assert shell("colour probe")["luminance"] == 400


def test_a_failed_zeroing_is_explained(shell, probe):
    probe.zero, probe.canned["ZRC"] = "0", "ER21"
    with refused("ER21: light leaked in"):
        shell("connect probe")


def test_a_late_reading_is_not_the_next_one(rig, probe):
    plug(rig, probe)
    shell = start(rig, timeout="1 s")
    probe.canned["MES,1"] = None
    with refused("'MES,1': no answer in time"):
        shell("colour probe")
    probe.luminance = 0.5
    assert shell("colour probe")["luminance"] == 0.5


def test_an_unplugged_probe_is_found_again(rig, probe):
    cable = plug(rig, probe)
    shell = start(rig)
    shell("colour probe")
    cable.close()
    with refused("MES,1"):
        shell("colour probe")
    with refused("is it plugged in"):
        shell("connect probe")
    plug(rig, probe)
    assert shell("colour probe")["luminance"] == 400


def test_another_instrument_is_refused(shell, probe):
    probe.canned["IDO,0,1"] = "ER10"
    with refused("no CA-410 on .*ttyACM"):
        shell("connect probe")
    assert probe.log == ["COM,1", "IDO,0,1"]


@pytest.mark.parametrize("channel", [0, 12])
def test_the_calibration_channel_is_selected_before_each_run(rig, probe, channel):
    plug(rig, probe)
    shell = start(rig, calibration_channel=channel)
    for _ in range(2):
        probe.held["MCH"] = "7"
        shell("connect probe")
        assert probe.held["MCH"] == str(channel)
    probe.canned[f"MCH,{channel}"] = "ER10"
    with refused("MCH.* was refused"):
        shell("connect probe")
