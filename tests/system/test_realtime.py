"""Real-time priority and locked memory: taken where permitted, and named where they are not."""
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from support.paths import LCMSTATION
from support.recipes import with_plan
from support.station import PATIENCE, Daemon, until

PANEL = "G156HAN02.0"
CAP_IPC_LOCK = 14
NO_PRIORITY, NO_LOCK = "real-time priority", "locking memory"
# The sanitizers answer mlockall themselves, and lock nothing.
SANITIZED = b"__sanitizer_" in LCMSTATION.read_bytes()


def status_of(process, field):
    return re.search(rf"^{field}:\s*(\w+)", Path(f"/proc/{process}/status").read_text(), re.M)[1]


def without_permission(*arguments):
    """Some memory may be locked, but less than a run needs."""
    drop = "-ipc_lock,-sys_nice"
    as_mortal = ["setpriv", "--bounding-set", drop, "--inh-caps", drop] * (os.geteuid() == 0)
    done = subprocess.run(["prlimit", "--rtprio=0", "--memlock=65536", *as_mortal, LCMSTATION,
                           *map(str, arguments), "--sim", "--json"],
                          capture_output=True, encoding="utf-8", timeout=PATIENCE)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def refused(texts):
    return [text.split(" is not permitted")[0] for text in texts if "is not permitted" in text]


def test_a_run_goes_ahead_without_permission_and_says_so(database, tmp_path):
    # This plan has no maximum that a busy machine could make the station miss.
    plan = with_plan(tmp_path, "P320HVN04.0", ["inrush"])
    record = without_permission("run", "--db", database, "--serial", "SN1", "--panel", *plan)
    assert record["verdict"] == "pass", record["reason"]
    assert refused(record["warnings"]) == [NO_LOCK] * (not SANITIZED) + [NO_PRIORITY]


def test_the_doctor_names_the_limits_to_raise():
    checks = [check for check in without_permission("doctor")["checks"]
              if check["subject"] == "scheduler"]
    assert refused(check["found"] for check in checks) == (
        [NO_LOCK] * (not SANITIZED) + [NO_PRIORITY])
    assert "rtprio" in checks[-1]["remedy"] and checks[-1]["state"] == "warning"


def test_with_permission_the_first_run_locks_the_memory(database):
    if SANITIZED or not int(status_of("self", "CapEff"), 16) >> CAP_IPC_LOCK & 1:
        pytest.skip("needs CAP_IPC_LOCK and a build without sanitizers")
    with Daemon(database, "--sim") as daemon:
        assert status_of(daemon.process.pid, "VmLck") == "0"
        run = daemon.start(panel=PANEL, serial="SN1", plan="aging")
        until(lambda: daemon.slot()["powered"], "the power")
        assert int(status_of(daemon.process.pid, "VmLck")) > 0
        daemon.api(f"/runs/{run}/abort", {})
        assert NO_LOCK not in refused(daemon.result(run)["warnings"])
