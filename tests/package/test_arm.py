"""The ARM builds compile without a warning and, under qemu-user, agree with the native one."""
import json

import pytest

from kernel.debian import call
from package import cross, roots
from support.station import simulate

PANEL = "P320HVN04.0"


@pytest.fixture(scope="module", params=list(roots.TRIPLETS))
def arm(request, debian):
    program = cross.build(request.param) / "lcmstation"
    return lambda *arguments: call(*cross.emulator(request.param), program, *arguments)


def figures(record):
    return [(step["name"], found["name"], found["verdict"], found["value"])
            for step in record["steps"] for found in step["measurements"]]


def test_a_simulated_unit_measures_the_same(arm, tmp_path):
    status, native = simulate(tmp_path / "native.db", PANEL)
    store = ["--db", tmp_path / "arm.db"]
    record = json.loads(arm("run", "--sim", "--fast", "--json", "--panel", PANEL, "--serial", "SN1",
                            *store))
    assert (status, record["verdict"]) == (0, "pass")
    assert figures(record) == [(*names, pytest.approx(value, rel=1e-6))
                               for *names, value in figures(native)]

    # Dates beyond a 32-bit time_t.
    export = ["export", "--format", "jsonl", *store]
    assert json.loads(arm(*export, "--to", "9999-12-31"))["serial"] == "SN1"
    assert arm(*export, "--from", "2106-03-01") == ""
