"""A station's outbox, seen from outside."""
import json

from support.history import write_history
from support.station import lcmstation, simulate


def backlog(database, destination="database"):
    done = lcmstation("plant", "status", "--json", "--db", database)
    assert done.returncode == 0, done.stderr
    return {one["name"]: one for one in json.loads(done.stdout)["destinations"]}[destination]


def send(database, plant_file, *arguments, **options):
    return lcmstation("plant", "send", "--db", database, "--plant", plant_file, *arguments,
                      **options)


def simulate_and_send(database, plant_file, *arguments, **options):
    """`run` alone gives its upload only 2 s. Takes what `simulate` takes; returns the record."""
    _, record = simulate(database, *arguments, "--plant", plant_file, **options)
    send(database, plant_file, check=True)
    return record


def send_history(database, plant_file, runs, **options):
    """Made-up runs, which unlike the virtual bench's count as real."""
    write_history(database, runs)
    done = send(database, plant_file, "--from", "1970-01-01", **options)
    assert done.returncode == 0, done.stderr
