"""A station that stood still until its relay opened must not close it on a panel again."""
import signal
import time

import pytest

from support import trace
from support.host_faults import host_faults
from support.recipes import overlay
from support.station import NOTEBOOK, Daemon, until

LONGER_THAN_THE_RELAY_HOLDS = 1


def freeze(daemon, _):
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(LONGER_THAN_THE_RELAY_HOLDS)
    daemon.process.send_signal(signal.SIGCONT)


def suspend(_, controls):
    controls.suspended = LONGER_THAN_THE_RELAY_HOLDS


@pytest.mark.parametrize("stand_still", [freeze, suspend])
def test_the_power_stays_off_and_the_run_is_an_error(database, vcd, tmp_path, stand_still):
    controls, environment = host_faults(tmp_path)
    aging = {"aging": {"duration": "20 s", "patterns": ["white"]}}
    overlay(tmp_path, NOTEBOOK, plans={"lit": ["power-on", aging]})
    with Daemon(database, "--sim", "--recipes", tmp_path, "--trace", vcd,
                env=environment) as daemon:
        run = daemon.start(panel=NOTEBOOK, serial="SN1", plan="lit")
        until(lambda: "to go" in str(daemon.slot()), "aging")
        stand_still(daemon, controls)
        record = daemon.result(run)
    assert [edge for _, edge in trace.read(vcd)[1] if "vdd" in edge] == ["+vdd", "-vdd"]
    assert record["verdict"] == "error"
    assert "the heartbeat was late" in record["reason"]
