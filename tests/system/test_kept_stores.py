"""Stores that each version wrote must open whole. support/keep_store.py makes them."""
import json
import lzma

import pytest

from support.keep_store import BATCH, STORES, answers, start_keyed
from support.station import Daemon, lcmstation, simulate
from support.store import one, rows

NAMES = sorted(path.name.removesuffix(".db.xz") for path in STORES.glob("*.db.xz"))


@pytest.fixture(params=NAMES)
def kept(request, database):
    database.write_bytes(lzma.decompress((STORES / f"{request.param}.db.xz").read_bytes()))
    return json.loads(lzma.decompress((STORES / f"{request.param}.json.xz").read_bytes()))


def assert_holds(now, then, place):
    """Objects may have gained fields; nothing else may differ."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{place}.{key}"
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, pair in enumerate(zip(now, then)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then), place


def test_a_store_of_the_current_version_is_kept(database):
    simulate(database, "T320HVN01.2")
    assert f"version-{one(database, 'PRAGMA user_version')}" in NAMES


def test_every_record_and_figure_reads_as_it_did(database, kept):
    then = rows(database, "SELECT run, name, value FROM measurements ORDER BY run, step, position")
    now = answers(database, kept["token"])
    assert_holds(now, kept["answers"], "")
    records = [record for path, record in now.items() if path.startswith("/runs/")]
    assert {record["verdict"] for record in records} == {"pass", "fail", "error", "aborted"}
    assert [(record["id"], found["name"], found["value"]) for record in records
            for step in record["steps"] for found in step["measurements"]] == [
        (run, name, pytest.approx(value)) for run, name, value in then]
    assert lcmstation("db", "check", "--db", database).returncode == 0


def test_work_goes_on_where_it_stopped(database, kept, tmp_path):
    last = one(database, "SELECT max(id) FROM runs")
    # Its recipes as they were then, since a pass under another recipe would be tested again.
    for panel, body in rows(database, "SELECT panel, body FROM runs JOIN texts"
                                      " ON texts.id = recipe"):
        (tmp_path / f"{panel}.yaml").write_text(body, "utf-8")
    done = lcmstation("batch", "-", "--sim", "--fast", "--resume", "--db", database, "--recipes",
                      tmp_path, input=BATCH)
    assert done.returncode == 0, done.stderr
    with Daemon(database, "--sim", "--fast") as daemon:
        assert start_keyed(daemon, kept["token"]).headers["Idempotent-Replayed"] == "true"
    assert simulate(database, "T320HVN01.2", serial="NEW")[1]["id"] == last + 1
