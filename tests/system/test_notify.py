"""What `serve` tells a service manager, as sd_notify(3) describes it."""
import os
import signal
import socket
import sqlite3
import threading
from contextlib import closing

import pytest

from support.station import NOTEBOOK, PATIENCE, Daemon


class Manager:
    def __init__(self, name):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(f"\0{name}")
        self.socket.settimeout(PATIENCE)
        self.environment = {**os.environ, "NOTIFY_SOCKET": f"@{name}", "WATCHDOG_USEC": "400000"}

    def next(self):
        return self.socket.recv(4096).decode()

    def expect(self, text):
        """Returns the messages up to the one with that text."""
        heard = [self.next()]
        while text not in heard[-1]:
            assert len(heard) < 10 * PATIENCE, f"never heard {text}"
            heard.append(self.next())
        return heard

    def rest(self):
        self.socket.setblocking(False)
        heard = []
        try:
            while True:
                heard.append(self.next())
        except BlockingIOError:
            self.socket.settimeout(PATIENCE)
            return heard


@pytest.fixture
def manager():
    listening = Manager(f"lcmstation-test-{os.getpid()}")
    with listening.socket:
        yield listening


@pytest.mark.threads
def test_start_status_reload_and_stop_are_announced(manager, database):
    with Daemon(database, "--sim", "--slots", 2, env=manager.environment) as daemon:
        assert manager.next() == "READY=1"
        assert manager.next() == (f"STATUS=Serving the virtual bench at {daemon.url}; "
                                  "slots: 0 running, 0 out of service, 2 in all")
        manager.expect("WATCHDOG=1")
        daemon.start(panel=NOTEBOOK, serial="SN1", plan="aging", slot=daemon.slot()["name"])
        manager.expect("1 running")

        daemon.process.send_signal(signal.SIGHUP)
        manager.expect("RELOADING=1\nMONOTONIC_USEC=")
        manager.expect("READY=1")

        daemon.process.terminate()
        manager.expect("STOPPING=1")
        assert daemon.process.wait(PATIENCE) == 0
        assert manager.rest() == []


def test_the_watchdog_is_fed_while_the_store_is_locked(manager, database):
    with Daemon(database, "--sim", "--fast", env=manager.environment) as daemon:
        with closing(sqlite3.connect(database)) as other:
            other.execute("BEGIN IMMEDIATE")
            # A start that waits for the store holds up the main loop, which turns once a second.
            start = threading.Thread(target=daemon.api,
                                     args=["/runs", {"panel": NOTEBOOK, "serial": "SN1"}])
            start.start()
            manager.rest()
            for _ in range(20):
                manager.expect("WATCHDOG=1")
            assert start.is_alive()
        start.join()
        daemon.process.terminate()
        manager.expect("STOPPING=1")
        assert daemon.process.wait(PATIENCE) == 0
