"""The backlog, and a unit's runs on other stations."""
from support.outbox import simulate_and_send
from support.postgres import Plant, Server
from support.recipes import overlay

PANEL = "T320HVN01.2"
RACK = "<b>rack</b> 1"


def test_the_page_follows_the_plant(serve, page, tmp_path):
    overlay(tmp_path / "recipes", PANEL, plans={"line": {"requires": "aging"}})
    with Server() as server:
        plant = Plant(server, tmp_path).set_up()
        simulate_and_send(tmp_path / "rack.db", plant.file(), PANEL, "--plan", "aging", "--name",
                          RACK)
        daemon = serve("--fast", "--plant", plant.file(), "--recipes", tmp_path / "recipes")
        page.open(daemon, "history?serial=SN1")
        page.await_texts("#outbox a", "Plant: all sent")
        page.await_text("#elsewhere td.serial", RACK)

        daemon.result(daemon.start(panel=PANEL, serial="SN1"))
        page.go("runs/1")
        assert page.await_text("#run .other-stations td.serial").startswith(RACK)
        assert len(page.texts("#run .other-stations tbody tr")) == 1
        assert page.barriers() == []

        page.expects_failed_requests = True
        page.go("")
        page.choose_line_plan(PANEL)
        page.scan("SN2")
        page.await_text("#refusal", "SN2 must pass 'aging' first")

        server.stop()
        daemon.result(daemon.start(panel=PANEL, serial="SN2", plan="aging"))
        page.await_texts("#outbox .troubled", "Plant: 1 unsent")
        page.go("history?serial=SN1")
        page.await_text("#outbox-troubles li", "Connection refused")
        page.await_text("#elsewhere p", "cannot be asked")
        assert page.barriers() == []
        page.assert_fits(360)

        server.start()
        page.await_texts("#outbox a", "Plant: all sent")
        assert page.texts("#outbox-troubles li") == []
