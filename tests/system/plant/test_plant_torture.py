"""Eight stations, while the server stops and crashes and they are killed in mid-upload."""
import random
import signal
from contextlib import ExitStack

from support.outbox import backlog, send
from support.postgres import Plant, Server
from support.station import PANELS, Daemon, simulate, until
from support.store import rows

STATIONS = 8
# Left to itself, such a server would confirm runs long before it wrote them down.
FORGETFUL = {"synchronous_commit": "off", "wal_writer_delay": "10s",
             "wal_writer_flush_after": "1GB"}


def stored(database):
    """Each run's verdict and number of measurements, by UUID."""
    return rows(database, "SELECT uuid, verdict, (SELECT count(*) FROM measurements WHERE run = id)"
                          " FROM runs")


def test_what_was_confirmed_survives_a_crash_of_the_server(tmp_path, database):
    with Server(**FORGETFUL) as server:
        plant = Plant(server, tmp_path).set_up()
        plant.query("CHECKPOINT")
        for serial in "ABC":
            simulate(database, PANELS[2], "--plant", plant.file(), serial=serial)
        send(database, plant.file(), check=True)
        server.crash()
        server.start()
        assert plant.count() == 3


def test_the_plant_ends_with_every_run_once(tmp_path, pytestconfig):
    rounds = pytestconfig.getoption("plant_rounds")
    chance = random.Random(7)
    stores = [tmp_path / f"{number}.db" for number in range(STATIONS)]

    with Server(**FORGETFUL) as server, ExitStack() as stack:
        plant = Plant(server, tmp_path).set_up()
        plant.query("CHECKPOINT")
        plant_file = plant.file()

        def start(number):
            return stack.enter_context(Daemon(stores[number], "--sim", "--fast", "--name",
                                              f"s{number}", "--plant", plant_file))

        def count_uploads():
            return plant.column("SELECT count(*) FROM pg_locks WHERE NOT granted")[0]

        def is_done(daemon, batch):
            return ((not batch or daemon.api(f"/batches/{batch}")[1]["state"] == "ended") and
                    daemon.api("/outbox")[1]["destinations"][0]["waiting"] == 0)

        daemons = [start(number) for number in range(STATIONS)]
        for turn in range(rounds):
            # This stops each upload half-way: its runs are in, and their measurements are not.
            with server.connect(plant.name) as gate:
                gate.cursor().execute("LOCK lcm.measurements IN SHARE MODE")
                batches = [daemon.api("/batches", {"panel": PANELS[2], "file": "\n".join(
                    f"U{turn}-{number}-{unit}" for unit in range(3))})[1]["id"]
                    for number, daemon in enumerate(daemons)]
                until(lambda: count_uploads() == STATIONS, "every station to be uploading")
                victims = chance.sample(range(STATIONS), 4)
                for number in victims:
                    daemons[number].stop(signal.SIGKILL)
                # In a third of the rounds the uploads of the dead go through, unconfirmed.
                stop = [None, server.crash, server.stop][turn % 3]
                if stop:
                    stop()
            for number in victims:
                daemons[number], batches[number] = start(number), None
            if stop:
                server.start()
            until(lambda: all(map(is_done, daemons, batches)), "the stations to catch up")
        stack.close()

        assert [backlog(store)["waiting"] for store in stores] == [0] * STATIONS
        server.crash()
        server.start()
        expected = sorted(run for store in stores for run in stored(store))
        assert len(expected) >= rounds * STATIONS * 2
        assert plant.query(
            "SELECT uuid::text, verdict, (SELECT count(*) FROM lcm.measurements WHERE run = uuid)"
            " FROM lcm.runs ORDER BY uuid") == expected
        assert plant.column("SELECT count(*) FROM lcm.measurements") == [
            sum(run[2] for run in expected)]
