"""Going on after a fail, and retries."""
import json

import pytest

from support.recipes import verdicts, with_plan
from support.station import NOTEBOOK, lcmstation, measurements, simulate

AGING = {"aging": {"duration": "10 s", "patterns": ["white"]}}


@pytest.mark.parametrize("policy, injection, status, expected", [
    ("stop", "dim", 1, "pass fail skipped skipped skipped"),
    ("continue", "dim", 1, "pass fail pass pass pass"),
    ("continue", "probe-dark", 3, "pass error skipped skipped skipped"),
    ("continue", "no-hpd", 1, "fail skipped skipped skipped skipped"),
    ("continue", "short=5", 1, "pass pass pass fail skipped"),
    ("continue", "aging-dropout=2", 1, "pass pass pass fail skipped"),
    ("continue", "interlock=5", 4, "pass pass pass aborted skipped"),
])
def test_a_plan_goes_on_only_after_a_harmless_fail(tmp_path, database, policy, injection, status,
                                                   expected):
    plan = {"on_fail": policy, "steps": ["power-on", "luminance", "currents", AGING, "link"]}
    found, record = simulate(database, *with_plan(tmp_path, NOTEBOOK, plan), "--inject", injection)
    assert (found, verdicts(record)) == (status, expected.split())
    assert record["simulation"]["breaches"] == []


@pytest.mark.parametrize("injection, status, attempts", [
    ("shadow=1", 0, 2), ("shadow=3", 0, 3), ("shadow=5", 1, 3), ("dim", 1, 3),
    ("probe-dark", 3, 1)])
def test_retries_are_bounded_and_every_attempt_is_kept(tmp_path, database, injection, status,
                                                       attempts):
    plan = with_plan(tmp_path, NOTEBOOK, ["power-on", {"luminance": {"retries": 2}}])
    found, record = simulate(database, *plan, "--inject", injection)
    assert found == status, record["reason"]
    assert [[each["verdict"] for each in measurements(record, f"attempt.{n}.optical.luminance")]
            for n in (1, 2, 3)] == [["fail"] if n < attempts else [] for n in (1, 2, 3)]
    assert len(record["warnings"]) == attempts - 1
    assert [each["verdict"] for each in measurements(record, "optical.luminance")] == {
        0: ["pass"], 1: ["fail"], 3: []}[status]
    stats = json.loads(lcmstation("stats", "--sim", "--json", "--db", database).stdout)
    assert [bar["name"] for bar in stats["pareto"]] == ["optical.luminance"] * (status == 1)


def test_openhtf_shows_each_earlier_attempt_as_a_repeated_phase(tmp_path, database):
    plan = with_plan(tmp_path, NOTEBOOK, ["power-on", {"luminance": {"retries": 2}}])
    simulate(database, *plan, "--inject", "shadow=3")
    report = json.loads(lcmstation("report", "1", "--format", "openhtf", "--db", database).stdout)
    assert report["outcome"] == "PASS"
    assert [(phase["descriptor_id"], phase["outcome"], phase["result"]["phase_result"],
             phase["measurements"]["optical.luminance"]["outcome"])
            for phase in report["phases"] if phase["name"] == "luminance"] == [
        (2, "SKIP", "REPEAT", "FAIL"), (2, "SKIP", "REPEAT", "FAIL"),
        (2, "PASS", "CONTINUE", "PASS")]  # after prepare and power-on
    assert {each["outcome"] for phase in report["phases"] if phase["outcome"] == "PASS"
            for each in phase["measurements"].values()} == {"PASS"}
