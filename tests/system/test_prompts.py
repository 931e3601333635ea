"""Operator inspection, answered through the API and from a terminal."""
import json

import pytest

from support.station import Daemon, lcmstation, until

UNIT = {"panel": "G156HAN02.0", "serial": "SN1", "plan": "inspect"}
INSPECT = ["run", "--json", "--panel", "G156HAN02.0", "--serial", "SN1", "--plan", "inspect"]


def next_prompt(daemon):
    """None once the run has ended."""
    return until(lambda: (run := daemon.slot()["run"]) and (run["prompt"] or run["verdict"])
                 and run)["prompt"]


def test_a_prompt_lives_on_the_server_and_takes_only_its_own_answer(database):
    with Daemon(database, "--sim", "--fast") as daemon:
        run = daemon.start(**UNIT)
        first = next_prompt(daemon)
        good, bad = first["choices"]

        def answer(prompt, choice, of=run, **more):
            return daemon.api(f"/runs/{of}/answer",
                              {"prompt": prompt["id"], "choice": choice, **more})[0]

        assert answer(first, "perhaps") == 422
        assert answer(first, bad) == 422  # without a defect code
        assert answer(first, good, defects=[first["defects"][0]["code"]]) == 422
        assert answer(first, good, of=run + 1) == 404
        assert next_prompt(daemon)["id"] == first["id"]
        assert answer(first, good) == 202

        second = next_prompt(daemon)
        assert answer(first, good) == 409
        code = second["defects"][1]["code"]
        assert answer(second, bad, defects=[code], note="top <left>") == 202
        while prompt := next_prompt(daemon):
            answer(prompt, good)
        record = daemon.result(run)
    assert record["verdict"] == "fail" and code in record["reason"]
    assert "top <left>" in json.dumps(record)


@pytest.mark.parametrize("typed, status", [("good\n" * 30, 0), ("good\n", 3), ("", 3), ("\n\n", 3)])
def test_a_terminal_answers_and_silence_is_never_good(database, typed, status):
    done = lcmstation(*INSPECT, "--sim", "--fast", "--db", database, input=typed)
    assert done.returncode == status, done.stderr
    assert "Answer: good | " in done.stderr


def test_a_terminal_answers_a_daemons_prompts(database):
    with Daemon(database, "--sim", "--fast") as daemon:
        done = lcmstation(*INSPECT, "--server", daemon.url, input="nonsense\n" + "good\n" * 30)
    assert done.returncode == 0
    assert "not one of the prompt's choices" in done.stderr


def test_a_typed_list_of_defects_may_end_in_a_comma(database):
    asked = lcmstation(*INSPECT, "--sim", "--fast", "--db", database, input="")
    code = asked.stderr.partition("\n  ")[2].split()[0]
    done = lcmstation(*INSPECT, "--sim", "--fast", "--db", database, input=f"defect {code},\n" * 30)
    assert done.returncode == 1 and code in done.stdout, done.stderr
