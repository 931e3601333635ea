"""The DP800 driver against a scripted supply."""
import re

import pytest

from support.instruments import TcpPeer, by_lines, refused


class Supply:
    """Keeps each setting under (command, channel), and answers queries from there."""

    def __init__(self):
        self.identity = "RIGOL TECHNOLOGIES,DP832,DP8C000000001,00.01.14"
        self.held = {}
        self.stuck = set()
        self.log = []
        self.hang_up_at = None
        for channel in (1, 2, 3):
            for name in (":OUTP", ":OUTP:OVP", ":OUTP:OCP"):
                self.held[name, channel] = "OFF"
            for name in (":SOUR:VOLT", ":SOUR:CURR", ":OUTP:OVP:VAL", ":OUTP:OCP:VAL"):
                self.held[name, channel] = "1.000"
            self.held.update({(":OUTP:OVP:QUES", channel): "NO", (":OUTP:OCP:QUES", channel): "NO",
                              (":MEAS:VOLT", channel): f"{channel}.5000",
                              (":MEAS:CURR", channel): "0.2400", (":OUTP:MODE", channel): "CV"})

    def handle(self, line):
        self.log.append(line)
        if line == self.hang_up_at:
            self.hang_up_at = None
            return [None]
        if line.startswith("*"):
            return {"*IDN?": self.identity, "*OPC?": "1"}[line]
        line = re.sub(r"^:SOUR(\d)(\S+) ?", r":SOUR\2 CH\1,", line)
        name, query, channel, value = re.fullmatch(r"([A-Z:]+)(\??) CH(\d),?(.*)", line).groups()
        if query:
            return self.held[name, int(channel)]
        if name.endswith(":CLEAR"):
            name, value = name.replace("CLEAR", "QUES"), "NO"
        if name not in self.stuck:
            self.held[name, int(channel)] = value
        return None


@pytest.fixture
def supply():
    return Supply()


@pytest.fixture
def peer(rig, supply):
    return rig.keep(TcpPeer(lambda: by_lines(supply.handle)))


@pytest.fixture
def shell(rig, peer):
    return rig.shell(psu={"driver": "dp800", "channel": 2, **peer.address},
                     small={"driver": "dp800", "channel": 3, **peer.address})


def test_one_output_is_set_switched_and_read(shell, supply):
    before = dict(supply.held)
    assert shell("connect psu").endswith("DP8C000000001, firmware 00.01.14, channel 2")
    assert shell("range psu") == [30, 3]
    shell("apply psu 12 0.24 13.2 0.5")
    shell("output psu 1")
    assert dict(supply.held.items() - before.items()) == {
        (":SOUR:VOLT", 2): "12.000", (":SOUR:CURR", 2): "0.240", (":OUTP:OVP:VAL", 2): "13.200",
        (":OUTP:OCP:VAL", 2): "0.500", (":OUTP:OVP", 2): "ON", (":OUTP:OCP", 2): "ON",
        (":OUTP", 2): "ON"}
    assert shell("read psu") == {"voltage": 2.5, "current": 0.24, "on": True, "limiting": False,
                                 "trip": "none"}
    supply.held[":OUTP:MODE", 2] = "CC"
    assert shell("read psu")["limiting"]


def test_a_trip_is_reported_and_cleared(shell, supply):
    supply.held[":OUTP:OCP:QUES", 2] = "YES"
    assert shell("read psu")["trip"] == "current"
    shell("output psu 1")
    shell("output psu 0")
    assert shell("read psu")["trip"] == "none"


@pytest.mark.parametrize("name", [":SOUR:VOLT", ":SOUR:CURR", ":OUTP:OVP:VAL", ":OUTP:OCP:VAL",
                                  ":OUTP:OVP", ":OUTP:OCP", ":OUTP"])
def test_every_setting_is_read_back(shell, supply, name):
    supply.stuck = {name}
    with refused("did not switch on" if supply.held[name, 2] == "OFF" else "reads back as 1 "):
        shell("apply psu 12 0.24 13.2 0.5")
        assert name == ":OUTP"
        shell("output psu 1")


def test_outputs_share_a_connection_between_threads(shell, peer):
    assert shell("read_pair psu 30") == [[2.5] * 30, [3.5] * 30]
    assert peer.connections == 1


@pytest.mark.parametrize("model, message", [
    ("DP832", "outside this supply's range"), ("DP831A", "has no positive output 3"),
    ("DP711", "is not a known DP800"),
])
def test_nothing_is_written_beyond_the_model(shell, supply, model, message):
    supply.identity = supply.identity.replace("DP832", model)
    with refused(message):
        shell("apply small 12 1 13 2")
    assert supply.log == ["*IDN?"]


@pytest.mark.parametrize("answer", ["9.9E37", "", "12 V", "nan"])
def test_a_reading_that_is_no_value_fails(shell, supply, answer):
    supply.held[":MEAS:VOLT", 2] = answer
    with refused("is not a value"):
        shell("read psu")


def test_off_survives_a_broken_connection(shell, supply):
    shell("output psu 1")
    supply.hang_up_at = ":OUTP CH2,OFF"
    shell("output psu 0")
    assert supply.held[":OUTP", 2] == "OFF" and supply.log.count("*IDN?") == 2


def test_an_output_has_one_entry(rig, peer):
    entry = {"driver": "dp800", "channel": 1, **peer.address}
    with refused("second.channel: 'first' already uses this output"):
        rig.shell(first=dict(entry), second=dict(entry))
