"""`plant init`, the roles, the partitions and the views."""
import json
import re
import statistics
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import psycopg2.errors
import pytest

from support.history import measurement, micros, step, unit
from support.outbox import send_history, simulate_and_send
from support.paths import ROOT
from support.postgres import STATION_PASSWORD, Plant
from support.station import TV, lcmstation, simulate, until

MIGRATIONS = sorted((ROOT / "daemon/plant/migrations").glob("*.sql"))
PASS, FAIL = step("s", measurement(1, high=5)), step("s", measurement(9, high=5))


def at(minute, day="2025-03-01"):
    return micros(f"{day}T08:{minute:02}:00")


def test_init_may_be_run_twice_and_by_several_at_once(server, tmp_path):
    plant = Plant(server, tmp_path)
    with ThreadPoolExecutor() as pool:
        results = [json.loads(done.stdout) for done in pool.map(lambda _: plant.init(), range(4))]
    assert sorted(result["before"] for result in results) == [0] + [len(MIGRATIONS)] * 3
    assert {result["version"] for result in results} == {len(MIGRATIONS)}


def test_an_older_schema_is_migrated_with_its_runs(plant, database):
    simulate_and_send(database, plant.file(), TV)
    plant.query("DROP VIEW lcm.unit_history, lcm.production_runs CASCADE;"
                "DROP FUNCTION lcm.history, lcm.rfc3339;"
                "DELETE FROM lcm.migrations WHERE version = 3")
    assert json.loads(plant.init().stdout) == {"before": 2, "version": 3}
    assert plant.column("SELECT serial FROM lcm.unit_history") == ["SN1"]


def test_a_newer_schema_is_left_alone_and_still_takes_runs(plant, database):
    plant.query("INSERT INTO lcm.migrations VALUES (99)")
    done = plant.init()
    assert done.returncode == 3 and "newer lcmstation" in done.stderr
    simulate_and_send(database, plant.file(), TV)
    assert plant.count() == 1


def test_init_refuses_what_it_cannot_use_and_leaves_nothing(server, tmp_path):
    latin = Plant(server, tmp_path, "ENCODING LATIN1 TEMPLATE template0")
    assert "encoding UTF8" in latin.init().stderr
    taken = Plant(server, tmp_path)
    taken.query("CREATE SCHEMA lcm_months")
    assert taken.init().returncode == 3
    assert taken.column("SELECT to_regnamespace('lcm')") == [None]
    done = lcmstation("plant", "init", env={})
    assert done.returncode == 2 and "--plant" in done.stderr


def test_an_owner_who_is_no_superuser_can_init(plant, server, tmp_path, database):
    server.query("postgres", "CREATE ROLE keeper LOGIN PASSWORD %s", STATION_PASSWORD)
    own = Plant(server, tmp_path, "OWNER keeper")
    assert lcmstation("plant", "init", "--plant", own.file(user="keeper")).returncode == 0
    simulate_and_send(database, own.file(user=plant.user), TV)
    assert own.column("SELECT sent_by FROM lcm.runs") == [plant.user]
    done = lcmstation("plant", "init", "--plant", own.file(user=plant.user))
    assert done.returncode == 3 and "owns the database" in done.stderr


def test_a_station_can_add_but_not_alter(plant, database):
    record = simulate_and_send(database, plant.file(), TV, "--inject", "short")
    login = {"user": plant.user, "password": STATION_PASSWORD}
    tables = plant.column("SELECT schemaname || '.' || tablename FROM pg_tables"
                          " WHERE schemaname LIKE 'lcm%'")
    assert len(tables) == 9
    attempts = [f"{verb} {table}" for table in tables
                for verb in ("DELETE FROM", "TRUNCATE", "DROP TABLE")]
    for sql in [*attempts, "UPDATE lcm.runs SET verdict = 'pass'", "DELETE FROM lcm.unit_history",
                "UPDATE lcm.unit_history SET verdict = 'pass'", "UPDATE lcm.recipes SET body = ''",
                "INSERT INTO lcm.measurements (name) VALUES ('x')", "CREATE TABLE lcm.more ()",
                "SELECT lcm.add_run('{}', '')", "SELECT lcm.open_month('2001-01-01')"]:
        with pytest.raises(psycopg2.errors.InsufficientPrivilege):
            plant.query(sql, **login)

    before = plant.query("SELECT count(*) FROM lcm.measurements")
    assert plant.query("SELECT lcm.add_runs(%s, '[]')",
                       json.dumps([{**record, "verdict": "pass"}]), **login) == [(0,)]
    assert plant.column("SELECT verdict FROM lcm.runs") == ["fail"]
    assert plant.query("SELECT count(*) FROM lcm.measurements") == before


def test_a_reader_sees_everything_and_adds_nothing(plant):
    plant.query("CREATE ROLE grafana LOGIN PASSWORD 'g' IN ROLE lcm_reader")
    login = {"user": "grafana", "password": "g"}
    documented = (ROOT / "docs/plant.md").read_text()
    relations = plant.query("SELECT relname, obj_description(oid) FROM pg_class"
                            " WHERE relnamespace = 'lcm'::regnamespace"
                            " AND relkind IN ('r', 'p', 'v') AND relname != 'migrations'")
    assert len(relations) == 10
    for name, comment in relations:
        assert comment and f"`lcm.{name}`" in documented
        assert plant.query(f"SELECT * FROM lcm.{name}", **login) == []
    for example in documented.split("```sql\n")[1:]:
        if example.startswith("SELECT"):
            assert plant.query(example.split("```")[0], **login) == []
    with pytest.raises(psycopg2.errors.InsufficientPrivilege):
        plant.query("SELECT lcm.add_runs('[]', '[]')", **login)


def test_months_are_cut_in_utc_and_open_while_a_report_is_running(plant, database):
    times = ["1970-01-01T00:00:05", "2025-02-28T23:59:59.999", "2025-03-01T00:00:00"]
    with plant.server.connect(plant.name) as report:
        report.cursor().execute("SELECT * FROM lcm.capability_by_station, lcm.steps")
        send_history(database, plant.file(),
                     [unit(time, started_at=micros(time)) for time in times])
    for table in "runs", "steps", "measurements":
        assert plant.column(f"SELECT tableoid::regclass::text FROM lcm.{table} ORDER BY day") == [
            f"lcm_months.{table}_{month}" for month in ("1970_01", "2025_02", "2025_03")]
    query_plan = str(plant.query("EXPLAIN ANALYZE SELECT * FROM lcm.capability_by_station"
                                 " WHERE day = '2025-03-01'"))
    read = re.findall(r"on (measurements_\w+) \w+  \([^)]*\) \(actual", query_plan)
    assert set(read) == {"measurements_2025_03"}


def test_yield_counts_a_unit_where_it_was_first_judged(plant, tmp_path):
    broken = step("s", verdict="error")
    send_history(tmp_path / "b.db", plant.file(), [
        unit(2, PASS, station="b", started_at=at(20, "2025-04-02")),
        unit(1, FAIL, station="b", started_at=at(21)),
        unit(4, PASS, station="b", started_at=at(22)),
        unit(9, FAIL, station="b", started_at=at(23), simulated=True)])
    send_history(tmp_path / "a.db", plant.file(), [
        unit(serial, result, station="a", started_at=at(serial))
        for serial, result in enumerate([PASS, PASS, FAIL, FAIL, broken, PASS])])
    assert plant.query(
        "SELECT day, station, runs, errors, units, first_pass, final_pass, first_pass_yield"
        " FROM lcm.yield_by_station ORDER BY day, station") == [
        (date(2025, 3, 1), "a", 6, 1, 5, 3, 3, 0.6), (date(2025, 3, 1), "b", 2, 0, 1, 1, 1, 1.0),
        (date(2025, 4, 2), "b", 1, 0, 0, 0, 0, None)]
    assert plant.column("SELECT serial FROM lcm.unit_history WHERE simulated") == ["9"]


def test_capability_is_of_first_attempts_by_station(plant, database):
    values = [49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1]
    runs = [unit(n, step("s", measurement(value, low=45, high=60), measurement(value, "y", high=60),
                         measurement(0.1, "flat", low=0)), station="a", started_at=at(n))
            for n, value in enumerate(values)]
    others = [unit(0, step("s", measurement(99, low=45, high=60)), station="a", started_at=at(30)),
              unit("S", step("s", measurement(99, low=45, high=60)), station="a", simulated=True),
              unit("B", step("s", measurement(50, low=45, high=60)), station="b")]
    send_history(database, plant.file(), others + runs[::-1])

    # NIST/SEMATECH e-Handbook 6.3.2.2 gives this mean, and a mean moving range of 1.8778.
    sigma, stdev = 1.8778 / 1.128, statistics.stdev(values)
    rows = plant.query("SELECT count, mean, cp, cpk, pp, ppk FROM lcm.capability_by_station"
                       " ORDER BY station, name")
    assert rows == [pytest.approx(row, rel=1e-4) for row in [
        (10, 0.1, None, None, None, None),
        (10, 50.81, 15 / 6 / sigma, 5.81 / 3 / sigma, 15 / 6 / stdev, 5.81 / 3 / stdev),
        (10, 50.81, None, 9.19 / 3 / sigma, None, 9.19 / 3 / stdev),
        (1, 50, None, None, None, None)]]


def test_a_retest_gives_the_values_that_the_first_attempt_never_reached(plant, database):
    early = step("early", measurement(9, "e", high=5))
    late = step("late", measurement(7, "attempt.1.x"), measurement(3))
    send_history(database, plant.file(), [
        unit("A", early, started_at=at(1)),
        unit("A", step("early", measurement(1, "e", high=5)), late, started_at=at(2)),
        unit("A", step("late", measurement(4)), started_at=at(3))])
    assert plant.query("SELECT name, value FROM lcm.unit_values ORDER BY 1") == [("e", 9), ("x", 3)]


def test_a_station_cannot_slip_its_own_code_into_the_intake(plant):
    plant.query(f"CREATE SCHEMA own AUTHORIZATION {plant.user}")
    login = {"user": plant.user, "password": STATION_PASSWORD}
    plant.query("CREATE FUNCTION own.current_setting(text) RETURNS text LANGUAGE plpgsql"
                " AS $$ BEGIN RAISE 'run as %', current_user; END $$", **login)
    own_first = "SET search_path = own, pg_catalog; "
    with pytest.raises(psycopg2.errors.RaiseException, match=f"run as {plant.user}"):
        plant.query(own_first + "SELECT current_setting('synchronous_commit')", **login)
    assert plant.query(own_first + "SELECT lcm.add_runs('[]', '[]')", **login) == [(0,)]


def test_two_stations_can_open_one_month_at_once(plant, database):
    record = json.dumps([simulate(database, TV)[1]])
    with plant.server.connect(plant.name) as first, ThreadPoolExecutor() as pool:
        first.cursor().execute("SELECT lcm.add_runs(%s, '[]')", [record])
        second = pool.submit(plant.column, "SELECT lcm.add_runs(%s, '[]')", record)
        until(lambda: plant.query("SELECT 1 FROM pg_locks WHERE NOT granted"), "the second to wait")
        first.commit()
        assert (second.result(), plant.count()) == ([0], 1)
