"""What the tiles show, and what their buttons do."""
import re
import signal

import pytest

from support.network import free_port
from support.station import NOTEBOOK, PATIENCE, until

PANEL = "P320HVN04.0"


def test_a_fail_says_by_how_much_and_an_error_blames_the_station(page, serve):
    daemon = serve("--fast", "--slots", 2)
    failed = daemon.result(daemon.start(panel=PANEL, serial="W" * 60, inject=["inrush-high"]))
    erred = daemon.result(daemon.start(panel=PANEL, serial="E", slot=2, inject=["no-panel"]))
    page.open(daemon)
    page.await_texts(".verdict", "FAIL", "ERROR")

    inrush = next(found for step in failed["steps"] for found in step["measurements"]
                  if found["name"] == "vdd.inrush")
    value, excess, prefix, limit = re.fullmatch(
        r"vdd.inrush\n(\S+) A is (\S+) (m?)A over the limit of (\S+) A",
        page.await_text(".findings li")).groups()
    assert [float(value), float(excess) / (1000 if prefix else 1), float(limit)] == pytest.approx(
        [inrush["value"], inrush["value"] - inrush["max"], inrush["max"]], rel=1e-3)
    fail, error = page.texts(".outcome")
    assert erred["reason"] in error and "station is at fault" in error
    assert "station is at fault" not in fail
    assert page.barriers() == []
    page.assert_fits(1280, 360)

    # A dropout also cuts the aging short, which is not the fault to show.
    dropout = daemon.result(daemon.start(panel=PANEL, serial="D", slot=2, plan="aging",
                                         inject=["aging-dropout=5"]))
    page.await_texts(".verdict", "FAIL", "FAIL")
    page.click(".tile:nth-child(2) .details")
    page.await_texts(".summary .reason, .summary .findings", dropout["reason"])
    page.go("")
    page.await_texts(".tile .reason", dropout["reason"])


def test_a_live_run_shows_its_progress_and_stops(page, serve):
    daemon = serve()
    daemon.start(panel=NOTEBOOK, serial="SN-1", plan="aging")
    page.open(daemon)
    page.await_texts(".verdict, .tile .reason, .power", "TESTING", "aging",
                     "Powered: do not unplug")
    page.await_text(".current", " mA")
    left = sum(int(part) * 60 ** place
               for place, part in enumerate(reversed(page.texts(".left")[0].split(":"))))
    assert left == pytest.approx(daemon.slot()["run"]["remaining"], abs=PATIENCE)
    assert 1500 < left < 1900  # of half an hour's aging
    assert page.barriers() == []

    page.click(".stop")
    page.await_texts(".verdict, .power", "ABORTED", "Safe to unplug")
    assert daemon.slot()["powered"] is False
    assert page.texts(".stop") == []


def test_a_prompt_survives_a_reload(page, serve):
    daemon = serve("--fast")
    run = daemon.start(panel=PANEL, serial="SN-1", plan="inspect")
    first = until(lambda: daemon.slot()["run"]["prompt"], "a prompt")
    page.open(daemon)
    page.await_texts(".question", first["text"])
    page.reload()
    page.await_texts(".question", first["text"])
    page.await_texts(".choices :enabled", "Good")
    assert page.texts(".stop") == ["STOP"]
    assert page.barriers() == []

    page.click(".defects label")
    page.await_texts(".choices :enabled", "Defect")
    page.focus(".prompt > input")
    page.type("<b>top")
    page.click(".choices [value=defect]")
    until(lambda: (daemon.slot()["run"]["prompt"] or first)["id"] != first["id"], "the next one")
    page.await_texts(".question", daemon.slot()["run"]["prompt"]["text"])
    page.click(".choices [value=good]")

    def answer_the_rest():
        live = daemon.slot()["run"]
        if live["prompt"] and live["prompt"]["id"] > first["id"] + 1:
            daemon.api(f"/runs/{run}/answer", {"prompt": live["prompt"]["id"], "choice": "good"})
        return live["verdict"]

    until(answer_the_rest, "the verdict")
    page.await_texts(".verdict", "FAIL")
    notes = [found["note"] for step in daemon.result(run)["steps"] if step["name"] == "inspect"
             for found in step["measurements"]]
    assert first["defects"][0]["code"] in notes[0] and "<b>top" in notes[0]
    assert notes[1].startswith("good")


def test_sixty_four_slots_fit_the_screen(page, serve):
    daemon = serve("--fast", "--slots", 64)
    daemon.result(daemon.start(panel=PANEL, serial="SN-1", slot=64, inject=["short"]))
    for number in range(5):
        daemon.result(daemon.start(panel=PANEL, serial=f"E{number}", slot=7, inject=["no-panel"]))
    page.open(daemon)
    page.await_texts(".cell .badge", *["READY"] * 6, "OUT OF SERVICE", *["READY"] * 56, "FAIL")
    assert page.run("return document.querySelector('.cell:last-child')"
                    ".getBoundingClientRect().bottom <= innerHeight")

    page.click(".cell:last-child")
    page.await_texts(".slot-name, .tile .serial, .verdict", "SLOT 64", "SN-1", "FAIL")
    page.click(".cell:nth-child(7)")
    page.await_texts(".tile .reason", daemon.slot(6)["reason"])
    assert page.barriers() == []
    page.click(".restore")
    page.await_texts(".cell:nth-child(7) .badge", "ERROR")
    page.assert_fits(360)


def test_aging_that_was_stopped_is_resumed_from_its_page_by_a_new_operator(page, serve):
    daemon = serve("--time-lapse")
    run = daemon.start(panel=PANEL, serial="SN-1", plan="aging", operator="day shift")
    until(lambda: daemon.slot()["run"]["elapsed"] > 400)
    daemon.api(f"/runs/{run}/abort", {})
    daemon.result(run)
    page.open(daemon)
    page.focus("#operator")
    page.type("Mei")
    page.click(".details")
    page.await_texts("button.resume", "Resume")
    page.click("button.resume")
    page.await_texts(".verdict", "TESTING")
    until(lambda: daemon.slot()["run"]["progress"])
    daemon.api(f"/runs/{run + 1}/abort", {})
    record = daemon.result(run + 1)
    assert "resumed from run 1" in record["warnings"][0] and record["operator"] == "Mei"


def test_a_lost_station_leaves_no_pass_and_is_found_again(page, serve):
    page.expects_failed_requests = True
    address = f"127.0.0.1:{free_port()}"
    daemon = serve("--fast", listen=address)
    daemon.result(daemon.start(panel=PANEL, serial="SN-1"))
    page.open(daemon)
    page.choose("#plan", "line")
    page.await_texts(".verdict", "PASS")

    # Silence counts as a loss too, though the connection stays open.
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        page.await_texts(".verdict", "NO CONNECTION")
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    page.await_texts(".verdict", "PASS")

    daemon.stop(signal.SIGKILL)
    page.await_texts(".verdict", "NO CONNECTION")
    assert page.texts("#lost")
    assert not re.search("PASS|Safe", page.texts("body")[0])

    serve("--fast", "--slots", 2, listen=address)
    page.await_texts(".verdict", "READY", "READY")
    assert page.texts("#lost") == []
    assert page.value("#plan") == "line"
