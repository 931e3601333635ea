"""The Modbus supply drivers against pymodbus, over RTU on a pseudo-terminal and over TCP."""
import pytest

from support.instruments import refused
from support.pymodbus_peer import PymodbusPeer, Registers

RD6006 = {0: 60062, 1: 1, 2: 2, 3: 136}
HM310T = {3: 3010, 4: 0x4B50, 5: 0x0233}
MAPPED = {
    "driver": "modbus-supply", "identity": 0x1234, "max_voltage": "36 V", "max_current": "6 A",
    "voltage_step": "1 mV", "current_step": "2 mA", "over_voltage_trip": 7, "over_current_trip": 9,
    "constant_current": 2,
    "registers": {"identity": 100, "set_voltage": 40, "set_current": 30, "over_voltage": 20,
                  "over_current": 10, "voltage": 50, "current": 52, "output": 60, "trip": 61,
                  "regulation": 62},
}
RD, DPS, HANMATEK = ({"driver": name} for name in ("rd60xx", "dps50xx", "hanmatek"))
SETTINGS = (12, 0.2, 13.2, 0.5)  # volts, amperes, and the protection for each


@pytest.fixture(params=["rtu", "tcp"])
def serve(request, rig):
    return lambda units: rig.keep(PymodbusPeer(request.param, rig.folder, units)).link


@pytest.fixture
def supply(rig, serve):
    def start(entry, values):
        unit = Registers(values)
        return rig.shell(bus=serve({1: unit}), psu={**entry, "bus": "bus"}), unit
    return start


@pytest.mark.parametrize("entry, values, name, limits, counts", [
    (RD, RD6006, "RD6006, serial 00065538, firmware 1.36", [60, 6],
     {8: 1200, 9: 200, 82: 1320, 83: 500}),
    (RD, {0: 60241}, "RD6024", [60, 24], {8: 1200, 9: 20, 82: 1320, 83: 50}),
    (RD, {0: 60065}, "RD6006P", [60, 6], {8: 12000, 9: 2000, 82: 13200, 83: 5000}),
    (RD, {0: 60125, 20: 0}, "RD6012P", [60, 6], {8: 12000, 9: 2000, 82: 13200, 83: 5000}),
    (RD, {0: 60125, 20: 1}, "RD6012P", [60, 12], {8: 12000, 9: 200, 82: 13200, 83: 500}),
    (DPS, {11: 5005}, "DPS5005", [50, 5], {0: 1200, 1: 200, 0x52: 1320, 0x53: 500}),
    (DPS, {11: 5020}, "DPS5020", [50, 20], {0: 1200, 1: 20, 0x52: 1320, 0x53: 50}),
    (HANMATEK, HM310T, "HM310T", [30, 10], {0x30: 1200, 0x31: 200, 0x20: 1320, 0x21: 50}),
    ({**HANMATEK, "over_current_step": "1 mA"}, {**HM310T, 3: 3005, 5: 0x0223}, "HM305P", [30, 5],
     {0x30: 1200, 0x31: 20, 0x20: 1320, 0x21: 500}),
    (MAPPED, {100: 0x1234}, "4660", [36, 6], {40: 12000, 30: 100, 20: 13200, 10: 250}),
])
def test_settings_are_scaled_by_model(supply, entry, values, name, limits, counts):
    shell, unit = supply(entry, values)
    assert name in shell("connect psu")
    assert unit.writes == []
    assert shell("range psu") == limits
    shell("apply psu", *SETTINGS)
    assert {address: unit.held[address] for _, address in unit.writes} == counts


@pytest.mark.parametrize("entry, values, output, function, trip, codes", [
    (RD, {**RD6006, 10: 1198, 11: 346, 17: 1}, 18, 16, 16, (1, 2, 3)),
    (DPS, {11: 5005, 2: 1198, 3: 346, 8: 1}, 9, 16, 7, (1, 2, 3)),
    (HANMATEK, {**HM310T, 0x10: 1198, 0x11: 346}, 1, 6, 2, (1, 6, 8)),
    (MAPPED, {100: 0x1234, 50: 11980, 52: 173, 62: 2}, 60, 6, 61, (7, 9, 1)),
    ({**MAPPED, "write_function": 16}, {100: 0x1234, 50: 11980, 52: 173, 62: 2}, 60, 16, 61,
     (7, 9, 1)),
])
def test_output_readings_and_trips(supply, entry, values, output, function, trip, codes):
    shell, unit = supply(entry, values)
    shell("output psu 1")
    assert unit.writes == [(function, output)] and unit.held[output] == 1
    assert shell("read psu") == {"voltage": 11.98, "current": 0.346, "on": True, "trip": "none",
                                 "limiting": entry is not HANMATEK}
    shell("output psu 0")
    assert unit.held[output] == 0
    for code, meaning in zip(codes, ("voltage", "current", "other")):
        unit.held[trip] = code
        status = shell("read psu")
        assert (status["trip"], status["on"], status["limiting"]) == (meaning, False, False)


@pytest.mark.parametrize("settings, requests", [
    ({}, [(50, 1), (52, 1), (60, 3)]),
    ({"readable_gap": 6}, [(50, 3), (60, 3)]),
    ({"readable_gap": 7}, [(50, 13)]),
])
def test_unlisted_registers_are_read_only_where_allowed(supply, settings, requests):
    shell, unit = supply({**MAPPED, **settings}, {100: 0x1234, 50: 11980, 51: 9, 52: 173})
    shell("connect psu")
    unit.reads.clear()
    status = shell("read psu")
    assert (status["voltage"], status["current"], unit.reads) == (11.98, 0.346, requests)


def test_constant_current_is_inferred_without_a_register(supply):
    shell, unit = supply(HANMATEK, HM310T)
    shell("apply psu 30 0.24 30 0.5")
    shell("output psu 1")
    for volts, amperes, limiting in ((2610, 239, True), (3000, 120, False), (900, 0, False)):
        unit.update({0x10: volts, 0x11: amperes})
        assert shell("read psu")["limiting"] == limiting


@pytest.mark.parametrize("entry, values, message", [
    (RD, {0: 60301}, "60301 is not a known RD60xx"),
    (RD, {0: 60125, 20: 2}, "not in a known current range"),
    (RD, {0: 1200, 11: 5005}, "not a known RD60xx"),
    (DPS, RD6006, "not a known DPS50xx"),
    (HANMATEK, {}, "not a known Hanmatek"),
    (HANMATEK, {3: 3010}, "not a known Hanmatek"),
    (MAPPED, {100: 7}, "register 100 holds 7, not the identity 4660"),
])
def test_an_unknown_model_is_never_written_to(supply, entry, values, message):
    shell, unit = supply(entry, values)
    for command in ("connect psu", "apply psu 5 1 6 2", "output psu 1", "output psu 0"):
        with refused(f"^psu: .*{message}"):
            shell(command)
    assert unit.writes == []


def test_protection_is_written_before_levels(supply):
    shell, unit = supply(RD, RD6006)
    shell("apply psu", *SETTINGS)
    assert [address for _, address in unit.writes] == [82, 83, 8, 9]


def test_every_setting_is_read_back(supply):
    shell, unit = supply(RD, RD6006)
    for address, name in ((8, "voltage"), (9, "current limit"), (82, "over-voltage protection"),
                          (83, "over-current protection")):
        unit.stuck = {address}
        unit.held[address] = 1
        with refused(f"the {name} was set to .* but reads back as"):
            shell("apply psu", *SETTINGS)
    unit.stuck = {18}
    unit.held[16] = 2
    with refused("did not switch on: its over-current protection has tripped"):
        shell("output psu 1")
    unit.held[18] = 1
    with refused("did not switch off"):
        shell("output psu 0")


def test_impossible_settings_write_nothing(supply):
    shell, unit = supply(RD, {0: 60241})
    for settings in ("61 1 60 2", "12 25 13 2", "12 1 61 2", "12 1 13 25", "-1 1 13 2",
                     "nan 1 13 2"):
        with refused("outside this supply's range"):
            shell("apply psu", settings)
    with refused("4 mA cannot be set in steps of 10 mA"):
        shell("apply psu 12 0.004 13 2")
    assert unit.writes == []


def test_a_changed_current_range_is_noticed(supply):
    shell, unit = supply(RD, {0: 60125, 11: 2000})
    assert shell("read psu")["current"] == 0.2
    unit.held[20] = 1
    for command in ("read psu", "apply psu 5 1 6 2"):
        with refused("current range was changed"):
            shell(command)
    assert unit.writes == []
    shell("connect psu")
    assert shell("read psu")["current"] == 2


def test_an_exception_reply_names_the_register(supply):
    entry = {**MAPPED, "registers": {**MAPPED["registers"], "voltage": 999}}
    shell, _ = supply(entry, {100: 0x1234})
    with refused("cannot read register 999 at address 1 on bus: refused with exception 2"):
        shell("read psu")
    assert shell("output psu 0")


def test_two_threads_share_a_link(rig, serve):
    units = {1: Registers({**RD6006, 10: 1200}), 7: Registers({11: 5005, 2: 2400})}
    link = {**serve(units), "attempts": 1}  # a retry would hide a collision
    shell = rig.shell(bus=link, logic={**RD, "bus": "bus"},
                      backlight={**DPS, "bus": "bus", "address": 7})
    assert shell("read_pair logic 40") == [[12] * 40, [24] * 40]


@pytest.mark.parametrize("link, entry, message", [
    ({"baud": 12345}, RD, "4: bus.baud: 12345 is not a standard rate"),
    ({"timeout": "1 h"}, RD, "4: bus.timeout: a time-out must be from 1 ms to 120 s"),
    ({"attempts": 0}, RD, "4: bus.attempts: "),
    ({"frame_gap": "-1 ms"}, RD, "4: bus.frame_gap: "),
    ({}, {**RD, "address": 0}, "6: psu.address: "),
    ({}, {**MAPPED, "voltage_step": "0.1 mV"}, "9: psu.voltage_step: .* does not fit 16 bits"),
    ({}, {**MAPPED, "registers": {**MAPPED["registers"], "output": 40}},
     "22: psu.registers.output: register 40 is also given for 'set_voltage'"),
    ({}, {**MAPPED, "registers": {"identity": 1}}, r"\d+: psu.registers: .*'over_voltage' is miss"),
])
def test_bad_settings_name_their_line(rig, link, entry, message):
    with refused(f"^station.yaml:{message}"):
        rig.shell(bus={"driver": "modbus-rtu", "device": str(rig.folder / "port"), **link},
                  psu={**entry, "bus": "bus"})
