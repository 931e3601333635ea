"""Runs the binary under test, as a command or as a daemon."""
import json
import os
import select
import signal
import subprocess
import time
import urllib.error
import urllib.request

from support.paths import LCMSTATION

PANELS = ["P320HVN04.0", "P320HVN04.3", "T320HVN01.2", "G156HAN02.0", "M320QAN02.1"]
# In real time use NOTEBOOK: it is the quickest, and has no maximum that a short stall would break.
CELL, MODULE, TV, NOTEBOOK, MONITOR = PANELS
PATIENCE = 120  # seconds; only a hang takes this long

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def lcmstation(*arguments, env=None, **options):
    # The search for leaks takes a third of a short command's time.
    if not {"serve", "run", "batch"} & set(map(str, arguments[:1])):
        env = {"LSAN_OPTIONS": "detect_leaks=0", **(os.environ if env is None else env)}
    done = subprocess.run([LCMSTATION, *map(str, arguments)], capture_output=True, env=env,
                          encoding="utf-8", timeout=PATIENCE, **options)
    # A sanitizer exits with 1, as a failed unit does.
    assert done.returncode >= 0 and "Sanitizer" not in done.stderr, done.stderr
    return done


def simulate(database, panel, *arguments, serial="SN1", fast=True):
    """Tests one virtual unit, and returns the exit status and the record."""
    done = lcmstation("run", "--sim", *(["--fast"] if fast else []), "--json", "--db", database,
                      "--panel", panel, "--serial", serial, *arguments)
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


def report(database, run):
    """The stored record, with its curves."""
    done = lcmstation("report", run, "--json", "--db", database)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def curves(database, run):
    return {each["name"]: each for step in report(database, run)["steps"]
            for each in step["series"]}


def measurements(record, name):
    return [found for step in record["steps"] for found in step["measurements"]
            if found["name"] == name]


def measured(record, name):
    """The last value of that name."""
    return measurements(record, name)[-1]["value"]


def until(condition, what="the condition", pause=0.01):
    """Polls until `condition()` is true, and returns what it gave."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return result


class Daemon:
    """`lcmstation serve` on a free loopback port, as a context manager."""

    def __init__(self, database, *arguments, listen="127.0.0.1:0", env=None, stderr=None,
                 program=LCMSTATION, stdin=None, ends_with=0):
        self.database = database
        self.ends_with = ends_with
        self.process = subprocess.Popen(
            [program, "serve", "--json", "--listen", listen, "--db", database,
             *map(str, arguments)], stdout=subprocess.PIPE, stderr=stderr, encoding="utf-8",
            env=env, stdin=stdin)
        ready = select.select([self.process.stdout], [], [], PATIENCE)[0]
        line = self.process.stdout.readline() if ready else ""
        if not line:
            self.process.kill()
            raise AssertionError(f"the daemon did not start (status {self.process.wait()})")
        self.url = json.loads(line)["url"]

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        """Only SIGKILL, which some tests send, excuses an unclean end."""
        with self.process.stdout:
            status = self.stop()
        assert kind or status in (self.ends_with, -signal.SIGKILL), f"it ended with {status}"

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def api(self, path, body=None):
        """GETs a path below /api/v1, or POSTs `body`; returns the status and the JSON answer."""
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}api/v1{path}", data,
                                         {"Content-Type": "application/json"})
        try:
            with _direct.open(request, timeout=PATIENCE) as answer:
                return answer.status, json.load(answer)
        except urllib.error.HTTPError as refusal:
            return refusal.code, json.load(refusal)

    def start(self, **fields):
        status, record = self.api("/runs", fields)
        assert status == 202, record
        return record["id"]

    def slot(self, index=0):
        return self.api("/station")[1]["slots"][index]

    def result(self, run):
        """Waits until the run has left its slot, and returns its record."""
        until(lambda: not any(slot["state"] == "running" and slot["run"]["id"] == run
                              for slot in self.api("/station")[1]["slots"]), f"run {run}")
        return self.api(f"/runs/{run}")[1]
