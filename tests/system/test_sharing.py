"""Slots that share a scope, a probe and a supply. The referee watches selector and budget."""
import copy
import json

import pytest
import yaml

from support.station import Daemon, lcmstation, measured, until
from support.unwired import EXAMPLE

PLAN = ["inrush", "power-on", "currents", "luminance"]
INSPECT = {"inspect": {"patterns": {"white": "Even?"}, "defects": {"D1": "a dot"},
                       "timeout": "1 h"}}
MODELS = {"TV": "T320HVN01.2", "NOTEBOOK": "G156HAN02.0"}


@pytest.fixture
def recipes(tmp_path):
    """Plans that leave VDD's level alone, so that units of one model run side by side."""
    folder = tmp_path / "recipes"
    folder.mkdir()
    for name, model in MODELS.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(
            {"format": 1, "extends": model, "model": name,
             "plans": {"brief": PLAN, "ask": ["power-on", INSPECT]}}, sort_keys=False))
    return folder


def run_batch(recipes, database, units, *arguments):
    rows = [f"U{slot},{panel},brief,{slot},{fault}\n"
            for slot, (panel, fault) in enumerate(units, 1)]
    done = lcmstation("batch", "-", "--sim", "--fast", "--json", "--slots", len(units),
                      "--recipes", recipes, "--db", database, *arguments,
                      input="serial,panel,plan,slot,inject\n" + "".join(rows))
    assert done.stdout, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.threads
def test_each_slot_measures_its_own_unit_whatever_befalls_the_others(recipes, tmp_path):
    units = [("TV", ""), ("TV", "short"), ("TV", "inrush-high"), ("TV", ""), ("NOTEBOOK", ""),
             ("NOTEBOOK", "scope-no-trigger"), ("NOTEBOOK", ""), ("TV", "interlock=0.5")]
    shared = run_batch(recipes, tmp_path / "shared.db", units, "--shared")
    assert [each["verdict"] for each in shared] == [
        "pass", "fail", "fail", "pass", "pass", "error", "pass", "aborted"]
    assert [each["simulation"]["breaches"] for each in shared] == [[]] * len(units)

    # The same units with instruments of their own. Each must be nearest to itself.
    alone = run_batch(recipes, tmp_path / "alone.db", units)
    good = [0, 3, 4, 6]
    for slot in good:
        names = {each["role"]: each["name"] for each in shared[slot]["instruments"]}
        assert [names[role] for role in ("scope", "probe", "vdd.supply")] == [
            "scope", "probe", "vdd-supply"]
        for name in ("vdd.inrush.charge", "optical.luminance"):
            value = measured(shared[slot], name)
            assert value == pytest.approx(measured(alone[slot], name), rel=0.03)
            assert slot == min(good, key=lambda other: abs(measured(alone[other], name) - value))


@pytest.mark.threads
def test_a_supply_feeds_like_panels_together_and_others_after_them(recipes, database):
    """The first unit stays powered at its prompt, where it holds the supply and nothing else."""
    with Daemon(database, "--sim", "--fast", "--shared", "--slots", 3,
                "--recipes", recipes) as daemon:
        first = daemon.start(panel="TV", serial="A", plan="ask", slot="1")
        until(lambda: "waiting for the operator" in json.dumps(daemon.slot(0)), "the prompt")
        beside = daemon.result(daemon.start(panel="TV", serial="B", plan="brief", slot="2"))
        other = daemon.start(panel="NOTEBOOK", serial="C", plan="brief", slot="3")
        until(lambda: "waiting for vdd-supply" in json.dumps(daemon.slot(2)), "the queue")
        assert [daemon.slot(n)["powered"] for n in range(3)] == [True, False, False]
        daemon.api(f"/runs/{first}/abort", {})
        records = [daemon.result(first), beside, daemon.result(other)]
    assert [(each["verdict"], each["simulation"]["breaches"]) for each in records] == [
        ("aborted", []), ("pass", []), ("pass", [])]


@pytest.mark.parametrize("command", ["safe", "doctor"])
def test_upkeep_works_on_a_shared_bench(command):
    done = lcmstation(command, "--sim", "--shared", "--slots", 2)
    assert done.returncode == 0, done.stdout + done.stderr


def rack():
    """The example's slot twice, with one scope, probe, ambient sensor and VDD supply."""
    station = yaml.safe_load(EXAMPLE.read_text())
    first = station["slots"]["A"]
    first["lines"].update(select="SELECT", overload="OVERLOAD")
    station["devices"].update({
        "video-b": {"driver": "kms", "device": "/dev/dri/card9", "connector": "HDMI-A-2"},
        "monitor-b": {"driver": "ina226", "bus": "i2c", "address": 0x42, "shunt": "20 mohm"}})
    station["slots"]["B"] = {
        "logic_level": "3.3 V", "video": "video-b", "scope": "scope", "probe": "probe",
        "ambient": "air", "lines": {"select": "B1", "overload": "B2", "heartbeat": "B3"},
        "rails": {"vdd": {**copy.deepcopy(first["rails"]["vdd"]), "monitor": "monitor-b",
                          "switch": "B4", "slew_lines": ["B5"]}}}
    return station


@pytest.mark.parametrize("change, cause", [
    (lambda _, slot: None, None),
    (lambda _, slot: slot["lines"].pop("select"), "shares scope, so it needs the line 'select'"),
    (lambda _, slot: slot["lines"].pop("overload"), "vdd-supply, so it needs the line 'overload'"),
    (lambda _, slot: slot["lines"].pop("heartbeat"), "so it needs the line 'heartbeat'"),
    (lambda _, slot: slot["lines"].update(select="SELECT"), "SELECT already has a role"),
    (lambda _, slot: slot.update(surface="air"), "air already has a role"),
    (lambda _, slot: slot.update(string_supplies=["bl-supply"]), "bl-supply already has a role"),
    (lambda _, slot: slot.update(select_time="2 min"), "must be at most"),
    (lambda top, _: top.update(power_on_budget={"slots": 0, "within": "1 s"}), "slots"),
    (lambda top, _: top.update(power_on_budget={"slots": 2}), "within"),
], ids=range(10))
def test_a_station_file_may_share_only_what_it_is_wired_to_share(tmp_path, change, cause):
    station = rack()
    change(station, station["slots"]["B"])
    path = tmp_path / "station.yaml"
    path.write_text(yaml.safe_dump(station, sort_keys=False))
    done = lcmstation("check", "--config", path, "P320HVN04.0")
    assert done.returncode == (2 if cause else 0), done.stderr
    assert not cause or (f"{path}:" in done.stderr and cause in done.stderr), done.stderr
