"""From a verdict to the plant's database."""
import json
import signal

import pytest

from support.history import unit, write_history
from support.http import fetch
from support.network import closed_port, relay, silent_port
from support.openapi import validate
from support.outbox import backlog, send, simulate_and_send
from support.plant_file import write_plant_file
from support.postgres import Plant
from support.station import Daemon, lcmstation, simulate, until
from support.store import one, sql

PANEL = "T320HVN01.2"


def run_batch(database, plant_file, serials):
    done = lcmstation("batch", "-", "--sim", "--fast", "--slots", 2, "--panel", PANEL, "--db",
                      database, "--plant", plant_file, input="\n".join(serials))
    assert done.returncode == 0, done.stderr


def outbox(daemon):
    answer = daemon.api("/outbox")[1]
    validate(answer, {"$ref": "#/components/schemas/Outbox"})
    return answer["destinations"][0]


def test_a_run_arrives_whole_and_marked(plant, database):
    serial = "面板'); DROP TABLE lcm.runs; -- \\u0000 \"$1\""
    plant_file = plant.file()
    with Daemon(database, "--sim", "--fast", "--name", "bench 3", "--plant", plant_file) as daemon:
        record = daemon.result(daemon.start(panel="P320HVN04.0", serial=serial, plan="full",
                                            lot="L7", operator="Zoë"))
        recipe = fetch(daemon, "GET", "/api/v1/runs/1/recipe").body.decode()
        until(lambda: outbox(daemon)["waiting"] == 0, "the upload")

    there, = plant.column("SELECT to_jsonb(runs) || setups.body FROM lcm.runs"
                          " JOIN lcm.setups ON sha256 = setup_sha256")
    assert (there["simulated"], there["station"], there["serial"]) == (True, "bench 3", serial)
    for key in record.keys() - {"id", "started_at", "steps"}:
        assert there[key] == record[key], key
    assert plant.column("SELECT started_at = %s AND started_at = plant_time FROM lcm.runs",
                        record["started_at"]) == [True]
    assert plant.column("SELECT body FROM lcm.recipes JOIN lcm.runs ON sha256 = recipe_sha256") == [
        recipe]
    assert plant.column(
        "SELECT to_jsonb(s) - '{run, day, step}'::text[] || jsonb_build_object('measurements',"
        " (SELECT coalesce(jsonb_agg(to_jsonb(m) - '{run, day, step, position, step_name}'::text[]"
        "  ORDER BY position), '[]') FROM lcm.measurements AS m"
        "  WHERE (m.run, m.step, m.step_name) = (s.run, s.step, s.name)))"
        " FROM lcm.steps AS s ORDER BY step") == record["steps"]


def test_a_single_run_is_sent_before_its_command_ends(plant, tmp_path):
    """It has 2 s for that, so a busy machine may need more than one try."""
    def is_sent(store):
        record = simulate(store, PANEL, "--plant", plant.file())[1]
        return (backlog(store)["waiting"] == 0 and
                record["uuid"] in plant.column("SELECT uuid::text FROM lcm.runs"))

    assert any(is_sent(tmp_path / f"{attempt}.db") for attempt in range(5))


def test_simulated_runs_stay_home_unless_asked_for(plant, database):
    plant_file = plant.file()
    plant_file.write_text(plant_file.read_text().replace("send_simulated: true", ""))
    simulate(database, PANEL, "--plant", plant_file)
    write_history(database, [unit("REAL")])
    assert backlog(database)["waiting"] == 0
    assert send(database, plant_file, "--from", "2020-01-01").returncode == 0
    assert plant.column("SELECT serial FROM lcm.runs") == ["REAL"]


def test_a_station_without_a_plant_keeps_no_outbox(database):
    with Daemon(database, "--sim", "--fast") as daemon:
        daemon.result(daemon.start(panel=PANEL, serial="A"))
        assert (outbox(daemon)["in_use"], outbox(daemon)["waiting"]) == (False, 0)


def test_verdict_and_outbox_are_one_transaction(plant, database):
    simulate(database, PANEL)
    sql(database, "CREATE TRIGGER full BEFORE INSERT ON outbox"
                  " BEGIN SELECT raise(ABORT, 'no room'); END")
    done = lcmstation("run", "--sim", "--fast", "--panel", PANEL, "--serial", "B", "--db", database,
                      "--plant", plant.file())
    assert done.returncode == 3 and "no room" in done.stderr
    assert one(database, "SELECT verdict FROM runs WHERE serial = 'B'") is None


def test_a_run_that_a_crash_cut_off_is_sent_whoever_closes_it(plant, database):
    with Daemon(database, "--sim", "--plant", plant.file()) as daemon:
        daemon.start(panel=PANEL, serial="CUT", plan="aging")
        daemon.stop(signal.SIGKILL)
    simulate(database, PANEL)
    assert send(database, plant.file()).returncode == 0
    assert plant.query("SELECT serial, verdict, reason FROM lcm.runs") == [
        ("CUT", "aborted", "interrupted")]


def test_a_silent_server_holds_up_no_run_and_no_stop(plant, database):
    with silent_port() as port:
        with Daemon(database, "--sim", "--fast", "--plant", plant.file(port=port)) as daemon:
            for serial in "ABC":
                assert daemon.result(daemon.start(panel=PANEL, serial=serial))["verdict"] == "pass"
            # No problem yet: the first attempt is still waiting for its answer.
            assert (outbox(daemon)["waiting"], outbox(daemon)["problem"]) == (3, None)
        assert simulate(database, PANEL, "--plant", plant.file(port=port))[0] == 0
    assert backlog(database)["waiting"] == 4


@pytest.mark.threads
def test_a_backlog_is_shown_kept_from_pruning_and_sent_in_batches(plant, database):
    write_history(database, [unit(number) for number in range(120)])
    plant.query(f"ALTER DATABASE {plant.name} CONNECTION LIMIT 0")
    assert send(database, plant.file(), "--from", "2025-03-01").returncode == 3
    simulate(database, PANEL, serial="LOCAL")

    with Daemon(database, "--sim", "--fast", "--plant", plant.file()) as daemon:
        daemon.result(daemon.start(panel=PANEL, serial="NEW"))
        assert "too many connections" in until(lambda: outbox(daemon)["problem"])
        assert outbox(daemon)["oldest"] == "2025-03-01T08:00:00.000Z"
        metrics = fetch(daemon, "GET", "/metrics").body.decode()
        assert 'lcmstation_outbox_waiting{destination="database"} 121\n' in metrics
        assert 'lcmstation_outbox_up{destination="database"} 0\n' in metrics
        pruned = lcmstation("db", "prune", "--run-days", 0, "--waveform-days", 0, "--json", "--db",
                            database)
        assert json.loads(pruned.stdout).items() >= {"removed_runs": 1, "thinned_runs": 0}.items()

        plant.query(f"ALTER DATABASE {plant.name} CONNECTION LIMIT -1")
        until(lambda: outbox(daemon).items() >= {"waiting": 0, "problem": None}.items())
    # The newest and the oldest go alone if the server is back just between two attempts.
    assert plant.column("SELECT count(*) FROM lcm.runs GROUP BY received_at ORDER BY received_at"
                        ) in ([50, 50, 21], [1, 1, 50, 50, 19])
    lcmstation("db", "prune", "--run-days", 0, "--db", database, check=True)
    assert one(database, "SELECT count(*) FROM runs") == 0


def test_a_lost_confirmation_makes_no_second_run(plant, database):
    with relay(plant.server.port) as between:
        between.loses_answers = True
        plant_file = plant.file(port=between.port)
        with Daemon(database, "--sim", "--fast", "--plant", plant_file) as daemon:
            record = daemon.result(daemon.start(panel=PANEL, serial="A"))
            until(lambda: between.lost >= 2, "a second upload")
            assert (plant.count(), outbox(daemon)["waiting"]) == (1, 1)
            between.loses_answers = False
            until(lambda: outbox(daemon)["waiting"] == 0, "the confirmation")
    assert plant.column("SELECT count(*) FROM lcm.measurements") == [
        sum(len(step["measurements"]) for step in record["steps"])]


def test_a_commit_that_fails_confirms_nothing(plant, database):
    plant.query("CREATE FUNCTION late() RETURNS trigger LANGUAGE plpgsql AS"
                " $$ BEGIN RAISE 'at the last moment'; END $$;"
                "CREATE CONSTRAINT TRIGGER late AFTER INSERT ON lcm.recipes INITIALLY DEFERRED"
                " FOR EACH ROW EXECUTE FUNCTION late()")
    simulate(database, PANEL, "--plant", plant.file())
    assert "at the last moment" in send(database, plant.file()).stdout
    assert (plant.count(), backlog(database)["waiting"]) == (0, 1)


def test_refused_and_damaged_runs_do_not_block_the_rest(plant, database):
    plant.query("ALTER TABLE lcm.runs ADD CONSTRAINT house_rule CHECK (serial != 'BAD')")
    with closed_port() as port:
        run_batch(database, plant.file(port=port), ["A", "BAD", "C", "DAMAGED", "E", "F"])
    sql(database, "UPDATE runs SET route = '[' WHERE serial = 'DAMAGED'")

    with Daemon(database, "--sim", "--fast", "--plant", plant.file()) as daemon:
        daemon.result(daemon.start(panel=PANEL, serial="G"))
        until(lambda: outbox(daemon).items() >= {"waiting": 2, "refused": 2}.items())
        assert plant.column("SELECT serial FROM lcm.runs ORDER BY 1") == list("ACEFG")
        reasons = {one["serial"]: one["reason"] for one in outbox(daemon)["refusals"]}
        assert "house_rule" in reasons["BAD"] and "damaged" in reasons["DAMAGED"]
        plant.query("ALTER TABLE lcm.runs DROP CONSTRAINT house_rule")
        until(lambda: outbox(daemon)["waiting"] == 1, "the second offer")

        for serial, count in ("A", 0), ("DAMAGED", 1):
            done = lcmstation("plant", "discard", "database", "--serial", serial, "--json", "--db",
                              database)
            assert json.loads(done.stdout) == {"discarded": count}
        assert daemon.api("/audit")[1]["entries"][0]["action"] == "outbox.discard"
    assert (plant.count(), one(database, "SELECT count(*) FROM runs")) == (6, 7)


def test_runs_get_through_a_server_that_gives_up_on_every_batch(plant, database):
    plant.query("CREATE FUNCTION tire() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
                " IF EXISTS (SELECT FROM lcm.runs WHERE received_at = now())"
                " THEN RAISE query_canceled; END IF; RETURN NEW; END $$;"
                "CREATE TRIGGER tire BEFORE INSERT ON lcm.runs"
                " FOR EACH ROW EXECUTE FUNCTION tire()")
    write_history(database, [unit(number) for number in range(7)])
    assert send(database, plant.file(), "--from", "2025-01-01").returncode == 0
    assert plant.count() == 7


def test_a_database_without_the_schema_refuses_no_run(plant, server, tmp_path, database):
    bare = Plant(server, tmp_path)
    plant_file = bare.file(user=plant.user)
    simulate(database, PANEL, "--plant", plant_file)
    assert "plant init" in send(database, plant_file).stderr
    assert "plant init" in lcmstation("doctor", "--sim", "--plant", plant_file).stdout
    assert backlog(database).items() >= {"waiting": 1, "refused": 0}.items()
    bare.init()
    assert send(database, plant_file).returncode == 0
    assert "its database takes runs" in lcmstation("doctor", "--sim", "--plant", plant_file).stdout


def test_a_second_host_stands_in_for_the_first(plant, database, tmp_path):
    plant_file = write_plant_file(tmp_path, database=plant.section(host=f"{tmp_path},127.0.0.1"))
    simulate(database, PANEL, "--plant", plant_file)
    assert send(database, plant_file).returncode == 0
    assert plant.count() == 1


def test_history_shows_every_station(plant, tmp_path):
    for name, more in ("rack", ["--plan", "aging"]), ("bench", ["--inject", "short"]):
        simulate_and_send(tmp_path / f"{name}.db", plant.file(), PANEL, "--name", name, *more)
    done = lcmstation("plant", "history", " SN1 ", "--json", "--plant", plant.file())
    runs = json.loads(done.stdout)["runs"]
    assert [(run["station"], run["plan"], run["verdict"], run["simulated"]) for run in runs] == [
        ("bench", "line", "fail", True), ("rack", "aging", "pass", True)]
    words = lcmstation("plant", "history", "SN1", "--plan", "AGING", "--plant", plant.file()).stdout
    assert words == f"{runs[1]['started_at']}  pass     {PANEL} aging  on rack, slot 1, run 1" \
                    " (simulated)\n"

    with Daemon(tmp_path / "third.db", "--sim", "--plant", plant.file()) as daemon:
        answer = daemon.api("/plant/history?serial=SN1")[1]
        validate(answer, {"$ref": "#/components/schemas/PlantHistory"})
        assert [run["uuid"] for run in answer["runs"]] == [run["uuid"] for run in runs]
        assert daemon.api("/plant/history?serial=%27%20OR%20true--") == (200, {"runs": []})
        assert daemon.api("/plant/history?serial=%FF")[0] == daemon.api("/plant/history")[0] == 400
        plant.query(f"ALTER DATABASE {plant.name} CONNECTION LIMIT 0")
        assert daemon.api("/plant/history?serial=SN1")[0] == 503
