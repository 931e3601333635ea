"""Everything at once on several slots. Under ThreadSanitizer a race is a wrong exit status."""
import json
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.http import fetch
from support.load import Load
from support.station import PANELS, Daemon, lcmstation, report, until

pytestmark = pytest.mark.threads


def read_everything(load, chance):
    until(lambda: load.accepted, "a run")
    while load.going_on():
        run = chance.choice(list(load.accepted))
        path = chance.choice(["/api/v1/panels", "/api/v1/runs?limit=5", "/healthz", "/",
                              "/api/v1/stats?simulated=true", f"/api/v1/runs/{run}/report"])
        assert fetch(load.daemon, "GET", path).status == 200, path


def reload_recipes(load, _):
    reloaded_at = 0
    while load.going_on():
        if len(load.accepted) > reloaded_at:
            reloaded_at = len(load.accepted) + 1
            load.daemon.process.send_signal(signal.SIGHUP)


def assert_all_ended_unharmed(database, runs):
    for run in runs:
        record = report(database, run)
        assert record["verdict"] in ("pass", "fail", "aborted"), record["reason"]
        assert record["reason"] != "interrupted" and record["simulation"]["breaches"] == []


def test_starts_aborts_reloads_and_readers_and_then_a_signal(database, capfd):
    with Daemon(database, "--sim", "--fast", "--slots", 4) as daemon:
        with Load(daemon, 1, read_everything, read_everything, reload_recipes) as load:
            load.await_verdicts(12)
        until(lambda: daemon.slot()["state"] == "idle", "a free slot")
        last = daemon.start(panel=PANELS[0], serial="LAST", plan="aging")
        assert daemon.stop() == 0
    assert "the recipes have been read again" in capfd.readouterr().err
    assert_all_ended_unharmed(database, [*load.accepted, last])


def test_slots_in_real_time_beside_their_heartbeats(database):
    """Only in real time does each run have a ticker's thread."""
    with Daemon(database, "--sim", "--slots", 3) as daemon:
        runs = [daemon.start(panel="G156HAN02.0", serial=f"SN{n}", plan="aging", inject=faults)
                for n, faults in enumerate([[], [], ["interlock=1"]])]
        until(lambda: all(daemon.slot(n)["powered"] for n in (0, 1)), "the power")
        assert "interlock" in daemon.result(runs[2])["reason"]
        daemon.api(f"/runs/{runs[0]}/abort", {})
        assert daemon.result(runs[0])["verdict"] == "aborted"


def test_a_batch_over_several_slots(database):
    rows = [f"SN{n},{PANELS[n % 5]},{'current-high' if n == 3 else ''}" for n in range(10)]
    done = lcmstation("batch", "-", "--sim", "--fast", "--slots", 4, "--json", "--db", database,
                      input="\n".join(["serial,panel,inject", *rows]))
    assert done.returncode == 1, done.stderr
    assert [json.loads(line)["verdict"] for line in done.stdout.splitlines()] == (
        ["pass"] * 3 + ["fail"] + ["pass"] * 6)


def test_two_clients_race_to_answer_the_prompts_of_three_slots(database):
    accepted = []

    def answer_what_is_up():
        """True once every run has ended."""
        runs = [slot["run"] for slot in daemon.api("/station")[1]["slots"]]
        for run in filter(lambda run: run["prompt"], runs):
            prompt = run["prompt"]["id"]
            status, _ = daemon.api(f"/runs/{run['id']}/answer",
                                   {"prompt": prompt, "choice": "good"})
            assert status in (202, 409)
            accepted.extend([(run["id"], prompt)] * (status == 202))
        return all(run["verdict"] for run in runs)

    with Daemon(database, "--sim", "--fast", "--slots", 3) as daemon, ThreadPoolExecutor() as pool:
        runs = [daemon.start(panel="G156HAN02.0", serial=sn, plan="inspect") for sn in "ABC"]
        until(lambda: daemon.slot(2)["run"]["prompt"], "a prompt")
        daemon.api(f"/runs/{runs[2]}/abort", {})
        for client in [pool.submit(until, answer_what_is_up) for _ in range(2)]:
            client.result()
        assert [daemon.result(run)["verdict"] for run in runs] == ["pass", "pass", "aborted"]
    assert accepted and len(accepted) == len(set(accepted))


def test_batches_over_http_share_the_slots_with_single_runs(database):
    def units(count):
        return "".join(f"B{n}\n" for n in range(count))

    with Daemon(database, "--sim", "--fast", "--slots", 5) as daemon, Load(daemon, 2):
        done = lcmstation("batch", "-", "--server", daemon.url, "--panel", PANELS[0],
                          input=units(3))
        assert done.returncode == 0, done.stdout + done.stderr

        answer = fetch(daemon, "POST", f"/api/v1/batches?panel={PANELS[0]}", units(500))
        assert answer.status == 202, answer.body
        batch = f"/batches/{json.loads(answer.body)['id']}"
        until(lambda: daemon.api(batch)[1]["counts"]["pass"], "a unit")
        assert daemon.api(f"{batch}/abort", {})[0] == 202
        until(lambda: daemon.api(batch)[1]["state"] == "ended", "the batch")
        counts = daemon.api(batch)[1]["counts"]
        assert counts["aborted"] > 0 and counts["pass"] + counts["aborted"] == 500
