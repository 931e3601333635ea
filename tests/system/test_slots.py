"""A daemon's slots: labels, reloading recipes, and going out of service."""
import signal

import pytest

from support.recipes import changed
from support.station import Daemon, measurements, until

LABEL = "A1B2C3D4E5F6-ZA0101-2651-P320HVN04.0"


@pytest.fixture
def daemon(database):
    with Daemon(database, "--sim", "--fast", "--slots", 2) as running:
        yield running


def test_a_label_picks_the_recipe(daemon):
    record = daemon.result(daemon.start(label=LABEL + "\r"))
    assert (record["serial"], record["panel"]) == ("A1B2C3D4E5F6", "P320HVN04.0")


@pytest.mark.parametrize("label, hint", [
    (LABEL.replace("-", "ß").replace("Z", "Y"), "keyboard layout"),  # German
    (LABEL.replace("-", "/"), "keyboard layout"),
    (LABEL.lower(), "Caps Lock"),
    (LABEL[:19], "fits none of this station's labels, such as "),
    (LABEL + "X", "unknown panel"),
])
def test_a_label_that_does_not_fit_is_refused_with_the_reason(daemon, label, hint):
    status, problem = daemon.api("/runs", {"label": label})
    assert status == 422 and hint in problem["detail"]


def test_errors_in_a_row_take_one_slot_out_of_service_until_it_is_restored(daemon):
    def test(*inject, slot=1):
        return daemon.result(daemon.start(panel="T320HVN01.2", serial="A", slot=slot,
                                          inject=inject))

    for inject in ["no-panel"] * 4 + ["short"] + ["no-panel"] * 4:
        test(inject)
    assert daemon.slot()["state"] == "idle"
    test("no-panel")
    assert daemon.slot()["state"] == "out-of-service"
    assert daemon.slot()["reason"].startswith("5 errors in a row; the last: no panel")
    assert daemon.api("/runs", {"panel": "T320HVN01.2", "serial": "A", "slot": 1})[0] == 503
    assert daemon.result(daemon.start(panel="T320HVN01.2", serial="A"))["slot"] == "2"

    assert daemon.api("/slots/3/restore", {})[0] == 404
    assert daemon.api("/slots/1/restore", {})[0] == 200
    assert test()["verdict"] == "pass"


def test_a_daemon_under_nohup_still_reloads(tmp_path, database):
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        daemon = Daemon(database, "--sim", "--recipes", tmp_path)
    finally:
        signal.signal(signal.SIGHUP, usual)
    with daemon:
        changed(tmp_path, "G156HAN02.0", ("description: ", "description: reread "))
        daemon.process.send_signal(signal.SIGHUP)
        until(lambda: "reread" in str(daemon.api("/panels")))


def test_recipes_reload_under_a_run_and_a_bad_one_changes_nothing(tmp_path, database):
    def write(limit, description):
        changed(tmp_path, "G156HAN02.0", ("inrush: {max: 2000 mA", f"inrush: {{max: {limit}"),
                ("description: ", f"description: {description} "))

    def inrush_limit(run):
        until(lambda: measurements(daemon.api(f"/runs/{run}")[1], "vdd.inrush"))
        assert daemon.api(f"/runs/{run}/abort", {})[0] == 202
        return measurements(daemon.result(run), "vdd.inrush")[0]["max"]

    write("1.9 A", "first")
    with Daemon(database, "--sim", "--recipes", tmp_path) as daemon:
        under_way = daemon.start(panel="G156HAN02.0", serial="A", plan="full")
        write("1.8 A", "second")
        daemon.process.send_signal(signal.SIGHUP)
        until(lambda: daemon.api("/panels")[1]["panels"][0]["description"].startswith("second"))
        assert inrush_limit(under_way) == 1.9

        write("1.7 V", "third")
        status, problem = daemon.api("/panels/reload", {})
        assert status == 422 and "own.yaml:" in problem["detail"]
        assert inrush_limit(daemon.start(panel="G156HAN02.0", serial="A", plan="full")) == 1.8


def test_a_demonstration_is_filled_once_with_units_that_were_really_run(database):
    for _ in range(2):
        with Daemon(database, "--sim", "--prefill", 25) as daemon:
            runs = daemon.api("/runs")[1]["runs"]
            assert len(runs) == 25 and all(each["simulated"] for each in runs)
            assert measurements(daemon.api("/runs/1")[1], "vdd.inrush")
