"""The real binary with a station file, judged by what the guest's kernel saw it do."""
import json

import pytest

from kernel.fixture import (BEST_CODE, HERE, LAMPS, PWM_ADDRESS, TO_PANEL, VCOM_ADDRESS, Fixture,
                            Rd6006)
from support.paths import BUILD
from support.station import measured

RECIPE = (HERE / "panel.yaml").read_text()
# It stays in its first pattern until it is stopped.
ENDLESS = RECIPE.replace("settle: {set: 20 ms}", "settle: {set: 10 min}")
HOLDER = "held by 'lcmstation'"

PINS = ["vdd_switch", "lvds_sel", "video_gate", "bl_switch", "pwm", "bl_on"]
CYCLE = [(pin, 1) for pin in PINS] + [(pin, 0) for pin in reversed(PINS)]
# The least time after each edge of CYCLE, from panel.yaml; the panel's lit time has none.
WAITS = [0.01, 0.02, 0.03, 0.04, 0.05, 0, 0.05, 0.04, 0.03, 0.02, 0.01, 0.3]

BLACK, WHITE, RED_BLUE, GREEN = b"\0\0\0", b"\xff\xff\xff", b"\x80\0\x80", b"\0\x80\0"
FLICKER_DOT = 800, 600, ((RED_BLUE + GREEN) * 400 + (GREEN + RED_BLUE) * 400) * 300
MOSAIC = 800, 600, ((WHITE * 100 + BLACK * 100) * 400 + (BLACK * 100 + WHITE * 100) * 400) * 3


@pytest.fixture(scope="module")
def wired(guest, stub, tmp_path_factory):
    fixture = Fixture(guest, stub, tmp_path_factory.mktemp("supplies"))
    yield fixture
    fixture.close()


@pytest.fixture
def fixture(wired):
    wired.reset()
    return wired


class Command:
    """`lcmstation` in the guest's background."""

    def __init__(self, guest, build, arguments):
        self.output = guest.folder / f"output{next(guest.numbers)}"
        self.process = guest.start(build / "lcmstation", *arguments, "--json", output=self.output)

    def result(self):
        status, errors = self.process.wait()
        text = self.output.read_text()
        return status, json.loads(text) if text else errors


@pytest.fixture
def start(guest, fixture):
    commands = []

    def start(*arguments, station=None, build=BUILD):
        if "--server" not in arguments:
            arguments += ("--config", fixture.save(station or fixture.station()),
                          "--db", "/run/results.db")
        commands.append(Command(guest, build, arguments))
        return commands[-1]

    yield start
    for command in commands:
        if not command.process.has_ended():
            command.process.signal("KILL")
            command.process.wait()


@pytest.fixture
def run(fixture, start):
    return lambda recipe=RECIPE, **options: start(
        "run", "--panel", fixture.save(recipe), "--serial", "SN1", **options)


@pytest.fixture
def serve(guest, fixture, start):
    def serve(**options):
        recipes = guest.folder / "recipes"
        recipes.mkdir(exist_ok=True)
        (recipes / "GUEST.yaml").write_text(RECIPE)
        daemon = start("serve", "--listen", "127.0.0.1:0", "--recipes", recipes, **options)
        guest.wait_until(lambda: daemon.process.has_ended() or
                         daemon.output.read_text().endswith("}\n"))
        assert not daemon.process.has_ended(), daemon.result()
        return daemon, json.loads(daemon.output.read_text())["url"]

    return serve


def levels(events):
    return [(event.name, event.value) for event in events]


def assert_orderly(fixture, cycles):
    edges = fixture.edges(PINS)
    assert levels(edges) == CYCLE * cycles
    for edge, following, least in zip(edges, edges[1:], WAITS * cycles):
        assert following.time - edge.time >= least, edge
    assert (fixture.pwm_count(), fixture.outputs()) == (0, [0, 0])


def test_unit_passes_with_every_edge_in_order_and_vcom_tuned(guest, stub, fixture, run, build):
    station = fixture.station()
    station["devices"]["probe"]["calibration_due"] = "2020-02-29"
    fixture.hold_probe()
    unit = run(station=station, build=build)

    fixture.await_probe(unit.process)
    assert guest.shows(FLICKER_DOT)
    assert fixture.high(TO_PANEL + LAMPS + ["slew"]) == TO_PANEL + ["lamp_busy", "slew"]
    # 25 MHz / 4096 / 200 Hz - 1 is 29.5, and the duty is 75 %.
    assert (stub.byte(PWM_ADDRESS, 0xFE), fixture.pwm_count()) == (30, 3072)
    assert [[supply.held[at] for at in (Rd6006.VOLTAGE, Rd6006.OVER_VOLTAGE, Rd6006.OVER_CURRENT)]
            for supply in fixture.supplies] == [[1200, 1360, 1500], [2400, 2600, 3000]]
    fixture.release_probe()

    status, record = unit.result()
    assert status == 0, record
    assert (record["verdict"], record["simulated"]) == ("pass", False)
    assert measured(record, "vdd.current.mosaic") == pytest.approx(0.5)
    assert measured(record, "bl.power") == pytest.approx(36)
    assert measured(record, "vcom.code") == BEST_CODE
    assert "probe was due for calibration on 2020-02-29" in record["warnings"]

    assert_orderly(fixture, cycles=2)
    assert levels(fixture.edges(["hpd", "lvds_sel"]))[:2] == [("hpd", 1), ("lvds_sel", 1)]
    assert levels(fixture.edges(LAMPS)) == [("lamp_busy", 1), ("lamp_pass", 1), ("lamp_busy", 0),
                                            ("lamp_pass", 0)]

    rise, fall = fixture.edges(["wp"])
    lit, dark, *_ = fixture.edges(["bl_on"])
    writes = [event for event in fixture.trace() if event.name == "vcom"]
    assert lit.time < rise.time < writes[0].time < writes[-1].time < fall.time < dark.time
    reset, *trials, store, last = [event.value for event in writes]
    assert (reset, store, last) == ((0, 0x12), (0, 0x0A), (0, 0x12))
    assert trials[-1] == (1, BEST_CODE << 1)
    assert all(register == 1 and value % 2 == 0 for register, value in trials)
    assert stub.byte(VCOM_ADDRESS, 0x01) == BEST_CODE << 1


def test_open_interlock_cuts_power_while_an_instrument_is_awaited(guest, fixture, run, build):
    fixture.hold_probe()
    unit = run(build=build)
    fixture.await_probe(unit.process)
    assert fixture.high(TO_PANEL) == TO_PANEL

    fixture.pull({"interlock": 0})
    guest.wait_until(lambda: not fixture.high(TO_PANEL), "the cut")
    assert fixture.pwm_count() == 0
    assert not unit.process.has_ended()

    # Closing the lid again brings nothing back.
    fixture.clear_trace()
    fixture.pull({"interlock": 1})
    fixture.release_probe()
    status, record = unit.result()
    assert (status, record["verdict"]) == (4, "aborted")
    assert record["reason"] == "the interlock opened, and all power was cut"
    assert fixture.edges(TO_PANEL + ["pwm", "heartbeat"]) == []
    assert [event for event in fixture.trace() if event.name == "vcom"] == []
    assert fixture.outputs() == [0, 0]


def test_sigterm_powers_down_in_order(guest, fixture, run):
    unit = run(ENDLESS)
    guest.wait_until(lambda: unit.process.has_ended() or guest.shows(MOSAIC), "the mosaic")
    assert fixture.high(["video_gate", "bl_on"]) == ["video_gate", "bl_on"]
    unit.process.signal("TERM")
    status, record = unit.result()
    assert (status, record["verdict"]) == (4, "aborted")
    assert_orderly(fixture, cycles=1)


def test_second_process_touches_nothing_and_names_the_holder(fixture, start, run):
    fixture.hold_probe()
    first = run()
    fixture.await_probe(first.process)
    requests = [supply.requests for supply in fixture.supplies]

    for command in [run(), start("safe"), start("doctor"),
                    start("serve", "--listen", "127.0.0.1:0")]:
        status, said = command.result()
        assert status == 3 and HOLDER in str(said), said
    assert [supply.requests for supply in fixture.supplies] == requests

    fixture.release_probe()
    status, record = first.result()
    assert status == 0, record
    assert_orderly(fixture, cycles=2)


def crash(guest, fixture, run):
    """Kills a run with all on, on a chip that keeps driving its released lines."""
    unit = run(ENDLESS)
    guest.wait_until(lambda: unit.process.has_ended() or fixture.high(["bl_on"]), "the light")
    fixture.pull(dict.fromkeys(TO_PANEL, 1))
    unit.process.signal("KILL")
    assert unit.process.wait()[0] == 128 + 9
    assert (fixture.high(TO_PANEL), fixture.pwm_count(), fixture.outputs()) == (TO_PANEL, 3072,
                                                                                [1, 1])
    fixture.clear_trace()


@pytest.mark.parametrize("lost_line", [False, True])
def test_safe_clears_up_after_a_crash(guest, fixture, start, run, lost_line):
    crash(guest, fixture, run)
    station = fixture.station()
    if lost_line:
        station["slots"]["A"]["lines"]["light_box"] = "unplugged"
    status, said = start("safe", station=station).result()
    assert (status, said["safe"]) == ((3, False) if lost_line else (0, True))
    # gpio-sim lets a released line go back to its pull, so the trace must tell.
    assert {each for each in levels(fixture.trace()) if each[0] in TO_PANEL} == {
        (name, 0) for name in TO_PANEL}
    assert (fixture.pwm_count(), fixture.outputs()) == (0, [0, 0])


def test_daemon_clears_up_first_after_a_crash(guest, fixture, run, serve):
    crash(guest, fixture, run)
    serve()
    assert (fixture.high(TO_PANEL), fixture.pwm_count(), fixture.outputs()) == ([], 0, [0, 0])


def test_daemon_with_start_button_heartbeat_and_lamps(guest, fixture, start, serve):
    daemon, url = serve(station=fixture.station(button=True))

    for det, status, lamp in [(0, 0, "lamp_pass"), (1, 1, "lamp_fail")]:
        # A button that is already down starts nothing.
        fixture.pull({"start_button": 1, "det": det})
        fixture.clear_trace()
        unit = start("run", "--server", url, "--panel", "GUEST", "--plan", "brief",
                     "--serial", "SN1")
        guest.wait_until(lambda: fixture.high(LAMPS) == ["lamp_busy"], "the busy lamp")
        fixture.pull({"start_button": 0})
        assert fixture.edges(TO_PANEL + ["heartbeat"]) == []
        fixture.pull({"start_button": 1})
        assert unit.result()[0] == status
        assert fixture.high(LAMPS) == [lamp]
        assert_orderly(fixture, cycles=1)

        beats = [event for event in fixture.trace() if event.name == "heartbeat"]
        on, off = fixture.edges(["vdd_switch"])
        verdict = fixture.edges([lamp])[0]
        powered = [beat.value for beat in beats if on.time < beat.time < off.time]
        assert beats[0].time < on.time and beats[-1].time < verdict.time
        assert len(powered) > 2 and all(a != b for a, b in zip(powered, powered[1:]))

    daemon.process.signal("TERM")
    assert daemon.process.wait()[0] == 0


def test_a_batch_powers_no_unit_until_the_lid_was_opened_and_closed(guest, fixture, start, serve):
    _, url = serve()

    def waiting():
        slot, = json.loads(guest.run(f"wget -qO- {url}api/v1/station"))["slots"]
        return slot["state"] == "running" and "Open the lid" in str(slot) and slot["run"]["serial"]

    batch = start("batch", fixture.save("SN1\nSN2\n"), "--server", url, "--panel", "GUEST",
                  "--plan", "brief")
    for serial in ("SN1", "SN2"):
        guest.wait_until(lambda: waiting() == serial, "the wait for the lid")
        fixture.clear_trace()
        # Each for longer than the 0.5 s that tell a lid from a bouncing switch.
        fixture.await_reads("interlock", 1, 0.7)
        fixture.pull({"interlock": 0})
        fixture.await_reads("interlock", 0, 0.7)
        assert waiting() == serial and fixture.edges(TO_PANEL) == []
        fixture.pull({"interlock": 1})
    assert batch.process.wait()[0] == 0
    assert_orderly(fixture, cycles=1)


def troubles(report):
    return {(check["subject"], check["state"]): check for check in report["checks"]
            if check["state"] != "ok" and not check["found"].startswith("cannot run")}


def test_doctor_passes_a_good_fixture_without_raising_anything(fixture, start):
    status, report = start("doctor").result()
    assert (status, report["healthy"], troubles(report)) == (0, True, {})
    found = {check["subject"]: check["found"] for check in report["checks"]}
    assert set(fixture.station()["devices"]) <= set(found)
    assert "RD6006" in found["bl-supply"] and "INA226 at 0x41" in found["bl-monitor"]
    assert {event.value for event in fixture.trace() if event.name != "hpd"} == {0}
    assert [supply.writes for supply in fixture.supplies] == [[], []]


def test_doctor_says_how_to_mend_a_broken_fixture(stub, fixture, start):
    station = fixture.station()
    station["devices"]["vdd-monitor"]["address"] = 0x4F
    station["devices"]["video"]["connector"] = "HDMI-A-1"
    fixture.pull({"interlock": 0})
    fixture.supplies[0].update({Rd6006.OUTPUT: 1})
    stub.set_word(0x41, 0x02, 19200)  # 24 V behind an open switch
    status, report = start("doctor", station=station).result()
    stub.set_word(0x41, 0x02, 0)

    expected = {("vdd-monitor", "problem"): ("0x4F", "i2cdetect"),
                ("video", "problem"): (f"the card has {fixture.connector}", "connector"),
                ("vdd-supply", "warning"): ("output is on", "lcmstation safe"),
                ("slot A", "warning"): ("interlock is open", "close the lid"),
                ("slot A", "problem"): ("bl rail is at 24", "load switch")}
    found = troubles(report)
    assert (status, set(found)) == (3, set(expected))
    for key, (finding, remedy) in expected.items():
        assert finding in found[key]["found"] and remedy in found[key]["remedy"]
