"""A request that is repeated under one Idempotency-Key starts one run."""
import json
import signal
from concurrent.futures import ThreadPoolExecutor

from support.http import assert_problem, fetch
from support.station import Daemon
from support.tokens import add_token, bearer

UNIT = {"panel": "G156HAN02.0", "serial": "A"}


def post(daemon, key, body, **headers):
    return fetch(daemon, "POST", "/api/v1/runs", json.dumps(body),
                 {"Idempotency-Key": key, **headers})


def run_of(answer):
    assert answer.status == 202, answer.body
    return json.loads(answer.body)["id"]


def test_repeats_at_once_and_after_a_crash_start_one_run(database):
    with Daemon(database, "--sim", "--fast", "--slots", 4) as daemon:
        with ThreadPoolExecutor(8) as pool:
            answers = list(pool.map(lambda _: post(daemon, "k", UNIT), range(8)))
        assert [run_of(answer) for answer in answers] == [1] * 8
        assert sum(answer.headers["Idempotent-Replayed"] == "true" for answer in answers) == 7
        daemon.stop(signal.SIGKILL)
    with Daemon(database, "--sim", "--fast") as daemon:
        assert run_of(post(daemon, "k", dict(reversed(UNIT.items())))) == 1
        assert_problem(post(daemon, "k", {**UNIT, "serial": "B"}), 422, "another body")
        assert len(daemon.api("/runs")[1]["runs"]) == len(daemon.api("/audit")[1]["entries"]) == 1


def test_a_refusal_uses_no_key_and_each_token_has_its_own(database):
    mei, li = (bearer(add_token(database, name, "operator")) for name in ("Mei", "Li"))
    with Daemon(database, "--sim", "--fast", "--slots", 2) as daemon:
        assert_problem(post(daemon, "k" * 256, UNIT, **mei), 400, "255")
        assert_problem(post(daemon, "k", {**UNIT, "plan": "none"}, **mei), 422, "none")
        assert run_of(post(daemon, "k", UNIT, **mei)) == 1
        assert run_of(post(daemon, "k", {**UNIT, "serial": "B"}, **li)) == 2
