"""A plan that requires another."""
import json

import pytest

from support.history import micros, step, unit
from support.host_faults import host_faults
from support.network import closed_port, silent_port
from support.openapi import validate
from support.outbox import send, send_history, simulate_and_send
from support.plant_file import write_secret
from support.postgres import Plant, Server
from support.recipes import overlay
from support.station import Daemon, lcmstation, simulate
from support.store import one, sql
from support.unwired import unwired

PANEL = "T320HVN01.2"
AGED = {"panel": PANEL, "plan": "aging", "simulated": True, "station": "rack"}
FAULT = ("--inject", "aging-dropout=5")


@pytest.fixture
def recipe(tmp_path):
    return overlay(tmp_path / "recipes", PANEL, plans={"line": {"requires": "aging"}})


@pytest.fixture
def tune(database, recipe):
    """Asks the bench to run `line`."""
    return lambda *arguments, **options: lcmstation(
        "run", "--sim", "--fast", "--json", "--name", "bench", "--db", database, "--panel", recipe,
        "--serial", "SN1", *arguments, **options)


@pytest.fixture
def age(plant, tmp_path):
    def on(station, *arguments, panel=PANEL, **options):
        store, plant_file = tmp_path / f"{station}.db", plant.file("rack.yaml")
        done = lcmstation("run", "--sim", "--fast", "--json", "--name", station, "--db", store,
                          "--panel", panel, "--serial", "SN1", "--plan", "aging", "--plant",
                          plant_file, *arguments, **options)
        send(store, plant_file, check=True, **options)
        return json.loads(done.stdout)
    return on


def assert_refused(done, status, cause):
    assert (done.returncode, done.stdout) == (status, "") and cause in done.stderr, done.stderr


def test_the_latest_run_on_any_station_decides(plant, age, tune, database):
    with_plant = ("--plant", plant.file())
    assert_refused(tune(*with_plant), 2, "SN1 must pass 'aging' first: no station has reported")
    age("rack-1")
    age("rack-2", *FAULT)
    assert_refused(tune(*with_plant), 2, "on rack-2 at")
    assert one(database, "SELECT count(*) FROM runs") == 0

    aged = age("rack-1")
    record = json.loads(tune(*with_plant).stdout)
    validate(record, {"$ref": "#/components/schemas/Run"})
    assert (record["verdict"], record["warnings"]) == ("pass", [])
    assert record["route"] == [
        {key: aged[key] for key in ("plan", "uuid", "station", "started_at")}]
    age("rack-1", "--inject", "interlock=5")
    assert_refused(tune(*with_plant), 2, "ended as aborted")


def test_another_model_or_a_real_panel_is_another_unit(plant, age, tune, tmp_path):
    age("rack", panel="P320HVN04.0")
    send_history(tmp_path / "real.db", plant.file(), [unit("SN1", panel=PANEL, plan="aging")])
    assert_refused(tune("--plant", plant.file()), 2, "no station has reported")


def test_a_real_panel_is_not_let_through_by_a_simulated_run(plant, age, recipe, tmp_path):
    age("rack")
    with unwired(tmp_path) as station:
        station.content["plant"] = plant.file().name
        done = lcmstation("run", "--config", station.save(), "--panel", recipe, "--serial", "SN1")
    assert_refused(done, 2, "no station has reported")


def test_runs_that_this_station_has_not_sent_count_too(plant, age, tune, database):
    age("rack")
    simulate(database, PANEL, "--plan", "aging", "--name", "bench", *FAULT)
    assert_refused(tune("--plant", plant.file()), 2, "on bench at")
    age("rack")
    assert tune("--plant", plant.file()).returncode == 0


@pytest.mark.parametrize("second_rack", ["rack-1", "rack-2"])
@pytest.mark.parametrize("first_step, second_step", [(0, -86400), (86400, 0)])
def test_a_wrong_clock_hides_no_fail(plant, age, tune, tmp_path, second_rack, first_step,
                                     second_step):
    controls, environment = host_faults(tmp_path)
    controls.clock_step = first_step
    age("rack-1", env=environment)
    controls.clock_step = second_step
    age(second_rack, *FAULT, env=environment)
    assert_refused(tune("--plant", plant.file()), 2, "ended as fail")


@pytest.mark.parametrize("rebooted", [False, True])
def test_an_old_pass_stays_old_whichever_clock_sends_it(plant, age, tune, tmp_path, rebooted):
    store = tmp_path / "offline.db"
    with closed_port() as port:
        simulate(store, PANEL, "--plan", "aging", "--plant", plant.file(port=port))
    age("rack", *FAULT)
    if rebooted:
        sql(store, "UPDATE runs SET boot = 'an earlier one'")
    controls, environment = host_faults(tmp_path)
    controls.clock_step = -3600
    send(store, plant.file(), env=environment, check=True)
    assert_refused(tune("--plant", plant.file()), 2, "ended as fail")


def test_a_fail_is_placed_rightly_although_the_clock_was_set_before_it_was_sent(plant, age, tune,
                                                                                tmp_path):
    age("rack")
    controls, environment = host_faults(tmp_path)
    controls.clock_step = -86400
    with closed_port() as port:
        lcmstation("run", "--sim", "--fast", "--db", tmp_path / "offline.db", "--panel", PANEL,
                   "--serial", "SN1", "--plan", "aging", "--plant", plant.file(port=port), *FAULT,
                   env=environment)
    send(tmp_path / "offline.db", plant.file(), check=True)
    assert_refused(tune("--plant", plant.file()), 2, "ended as fail")


def test_a_pass_from_the_future_hides_no_later_fail(plant, age, tune, tmp_path):
    send_history(tmp_path / "ahead.db", plant.file(), [
        unit("SN1", started_at=micros("2099-01-01T00:00:00"), **AGED)])
    age("other", *FAULT)
    assert_refused(tune("--plant", plant.file()), 2, "ended as fail")


def test_two_stores_under_one_name_hide_no_fail_and_no_cure(plant, age, tune, tmp_path):
    failed = step("s", verdict="fail")
    send_history(tmp_path / "new.db", plant.file(), [
        unit("X"), unit("SN1", failed, started_at=micros("2025-03-05T00:00:00"), **AGED)])
    send_history(tmp_path / "old.db", plant.file(), [unit("Y"), unit("Z"), unit("SN1", **AGED)])
    assert_refused(tune("--plant", plant.file()), 2, "ended as fail")
    age("rack")
    assert tune("--plant", plant.file()).returncode == 0


def test_every_required_plan_must_have_passed(plant, age, tune, recipe, tmp_path):
    overlay(recipe.parent, PANEL, plans={"line": {"requires": ["aging", "Soak"]},
                                         "Soak": ["power-on", "currents"]})
    age("rack")
    assert_refused(tune("--plant", plant.file()), 2, "must pass 'Soak' first")
    simulate_and_send(tmp_path / "rack.db", plant.file(), recipe, "--plan", "soak")
    assert [run["plan"] for run in json.loads(tune("--plant", plant.file()).stdout)["route"]] == [
        "aging", "Soak"]


def test_a_plant_that_turns_the_station_away_is_not_unreachable(plant, tune, tmp_path):
    wrong = write_secret(tmp_path / "wrong", "typo")
    assert_refused(tune("--plant", plant.file(when_unreachable="go-on", password_file=wrong)), 3,
                   "password authentication failed")
    plant.query(f"REVOKE lcm_station FROM {plant.user}")
    assert_refused(tune("--plant", plant.file(when_unreachable="go-on")), 3, "permission denied")


def test_a_standby_is_not_asked(tune, tmp_path):
    with Server() as server:
        plant = Plant(server, tmp_path).set_up()
        server.stop()
        (server.folder / "data/standby.signal").touch()
        server.start()
        assert_refused(tune("--plant", plant.file()), 3, "hot standby")


def test_doctor_sees_a_wrong_clock(plant, tmp_path):
    controls, environment = host_faults(tmp_path)
    controls.clock_step = -600
    done = lcmstation("doctor", "--sim", "--plant", plant.file(), env=environment)
    assert "behind the plant's" in done.stdout


def test_on_one_station_the_order_of_runs_beats_their_times(plant, tune, tmp_path):
    send_history(tmp_path / "rack.db", plant.file(), [
        unit("SN1", **AGED), unit("SN1", step("s", verdict="fail"), started_at=5, **AGED)])
    assert_refused(tune("--plant", plant.file()), 2, "ended as fail")


@pytest.mark.parametrize("outage", [closed_port, silent_port])
def test_the_setting_decides_while_the_plant_is_away(plant, tune, database, outage):
    with outage() as port:
        away = {"port": port, "timeout": "200 ms", "send_simulated": False}
        assert_refused(tune("--plant", plant.file(**away)), 3, "it is not known whether")
        going_on = ("--plant", plant.file(**away, when_unreachable="go-on"))
        record = json.loads(tune(*going_on).stdout)
        assert record["verdict"] == "pass"
        assert record["route"] == [dict(plan="aging", uuid=None, station=None, started_at=None)]
        assert "not known whether the latest run of 'aging' passed" in record["warnings"][0]

        simulate(database, PANEL, "--plan", "aging", *FAULT)
        assert_refused(tune(*going_on), 2, "ended as fail")


def test_a_server_that_takes_the_question_and_never_answers_is_away_too(plant, tune):
    with plant.server.connect(plant.name) as holder:
        holder.cursor().execute("LOCK lcm.runs")
        assert_refused(tune("--plant", plant.file(timeout="1 s")), 3, "did not answer within 1 s")


def test_a_station_alone_goes_by_its_own_store(database, recipe):
    with Daemon(database, "--sim", "--fast", "--recipes", recipe.parent) as daemon:
        status, problem = daemon.api("/runs", {"panel": PANEL, "serial": "A"})
        assert status == 422 and "knows of no plant" in problem["detail"]
        daemon.result(daemon.start(panel=PANEL, serial="A", plan="aging"))
        assert daemon.result(daemon.start(panel=PANEL, serial="A"))["verdict"] == "pass"


def test_a_batch_keeps_each_unit_on_its_route(database, recipe):
    table = "serial,plan,slot\nA,aging,1\nB,aging,1\nB,line,2\nC,line,2\nA,line,2\n"
    done = lcmstation("batch", "-", "--sim", "--fast", "--slots", 2, "--panel", recipe, "--db",
                      database, input=table)
    assert done.returncode == 3
    assert [line.split()[0] for line in done.stdout.splitlines()[:5]] == [
        "pass", "pass", "pass", "error", "pass"]
    assert "not tested: C must pass 'aging' first" in done.stdout


@pytest.mark.parametrize("plans, line, cause", [
    ("  line: {requires: ageing}", 4, "has no plan 'ageing'"),
    ("  line: {requires: line}", 4, "before itself"),
    ("  aging: {requires: own}\n  own:\n    steps: [inrush]\n    requires: [aging]", 7,
     "before itself"),
    ("  line: {requires: aging, steps: [inrush]}", 4, "cannot be changed"),
    ("  line: {requires: }", 4, "requires"),
    ("  line: {requires: {aging: yes}}", 4, "requires"),
])
def test_a_bad_requirement_names_its_line(tmp_path, plans, line, cause):
    path = tmp_path / "own.yaml"
    path.write_text(f"format: 1\nextends: {PANEL}\nplans:\n{plans}\n")
    done = lcmstation("check", path)
    assert_refused(done, 2, cause)
    assert f"own.yaml:{line}:" in done.stderr


def test_check_shows_the_requirement_and_the_shipped_steps(recipe):
    def plans(panel):
        lines = lcmstation("check", panel).stdout.splitlines()
        return [line for line in lines if "prepare" in line]

    shipped = plans(PANEL)
    assert plans(recipe) == [shipped[0] + "; requires aging", *shipped[1:]]
