"""Three scripted CA-410s that are zeroed and read at once."""
import threading

import pytest

from support.ca410 import Probe, plug
from support.instruments import refused
from support.station import PATIENCE

LUMINANCES = {"left": 310, "middle": 400, "right": 355}


@pytest.fixture
def probes():
    return {name: Probe(luminance) for name, luminance in LUMINANCES.items()}


def start(rig, probes, **settings):
    return rig.shell(**{name: {"driver": "ca410", "device": str(plug(rig, probe, name).path),
                               **settings} for name, probe in probes.items()})


def answer_only_when_all_are_asked(probes, command):
    everyone = threading.Barrier(len(probes), timeout=PATIENCE)
    for probe in probes:
        probe.before[command] = everyone.wait


def test_each_reading_is_its_own_probes(rig, probes):
    answer_only_when_all_are_asked(probes.values(), "MES,1")
    assert start(rig, probes)("luminances left") == [310, 400, 355]


def test_those_that_ask_for_it_are_zeroed(rig, probes):
    probes["left"].zero, probes["right"].zero = "0", "1"
    answer_only_when_all_are_asked([probes["left"], probes["right"]], "ZRC")
    shell = start(rig, probes)
    shell("connect_all left")
    shell("luminances left")
    assert [probe.log.count("ZRC") for probe in probes.values()] == [1, 0, 1]
    assert [probe.log.count("IDO,0,1") for probe in probes.values()] == [1, 1, 1]


@pytest.mark.parametrize("name", LUMINANCES)
def test_a_failed_zeroing_is_named_and_made_up_for_before_a_reading(rig, probes, name):
    for probe in probes.values():
        probe.zero = "1"
    probes[name].canned["ZRC"] = "ER21"
    shell = start(rig, probes)
    with refused(f"^{name}: .*ER21"):
        shell("connect_all left")
    shell("luminances left")
    assert [probe.zero for probe in probes.values()] == ["2"] * 3


@pytest.mark.parametrize("name, reply, message", [
    ("left", "ER22", "ER22"), ("middle", None, "no answer in time"), ("right", "hello", "garbled"),
    ("middle", "OK00,P1,0,0.3,0.3,4o0,0.01,0", "'4o0' for a number"),
])
def test_a_failure_is_named_and_leaves_no_old_reading(rig, probes, name, reply, message):
    probes[name].canned["MES,1"] = reply
    shell = start(rig, probes, timeout="60 s" if reply else "1 s")
    with refused(f"^{name}: .*{message}"):
        shell("luminances left")
    for probe in probes.values():
        probe.luminance += 1
    assert shell("luminances left") == [311, 401, 356]


def test_one_that_lost_power_is_zeroed_and_set_up_again(rig, probes):
    shell = start(rig, probes)
    shell("luminances left")
    probes["middle"].zero, probes["middle"].held = "0", {"LUS": "0"}
    assert shell("luminances left") == [310, 400, 355]
