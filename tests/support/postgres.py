"""A PostgreSQL server of the tests' own, on loopback."""
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path

import psycopg2

from support.network import free_port
from support.plant_file import write_plant_file, write_secret
from support.station import PATIENCE, lcmstation, until

STATION_PASSWORD = "pä ss:'w@rd-7f3a9c"
ADMIN_PASSWORD = "admin-5d1e08"


class Server:
    """A context manager. `settings` are the server's own."""

    def __init__(self, **settings):
        self.tools = max(Path("/usr/lib/postgresql").glob("*/bin"),
                         key=lambda p: int(p.parent.name))
        # It will not run as root, and then cannot enter pytest's folders.
        user = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
        self.as_user = dict(user=user.pw_uid, group=user.pw_gid, extra_groups=[]) if user else {}
        self.folder = Path(tempfile.mkdtemp(prefix="lcmstation-postgres-"))
        self.port = free_port()
        self.settings = {"listen_addresses": "127.0.0.1", "port": self.port, "fsync": "off",
                         "unix_socket_directories": "", "timezone": "Asia/Taipei",
                         "dynamic_shared_memory_type": "mmap", **settings}
        self.numbers = count(1)
        self.process = None
        (self.folder / "password").write_text(ADMIN_PASSWORD)
        if user:
            shutil.chown(self.folder, user.pw_uid)
        subprocess.run([self.tools / "initdb", "-D", "data", "-U", "admin", "-E", "UTF8", "-N",
                        "--locale=C", "-A", "scram-sha-256", "--pwfile", "password"], check=True,
                       cwd=self.folder, stdout=subprocess.DEVNULL, **self.as_user)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                [self.tools / "postgres", "-D", "data",
                 *(f"--{key}={value}" for key, value in self.settings.items())],
                cwd=self.folder, stdout=log, stderr=log, **self.as_user)
        until(self.is_ready, "PostgreSQL")

    def is_ready(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        try:
            return self.query("postgres", "SELECT true")
        except psycopg2.OperationalError:
            return False

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        self.process.wait(PATIENCE)

    def crash(self):
        """Loses whatever the server has not written to its log."""
        self.stop(signal.SIGQUIT)

    def connect(self, database, user="admin", password=ADMIN_PASSWORD):
        return closing(psycopg2.connect(host="127.0.0.1", port=self.port, dbname=database,
                                        user=user, password=password, client_encoding="UTF8"))

    def query(self, database, sql, *values, **login):
        with self.connect(database, **login) as connection:
            connection.autocommit = True
            cursor = connection.cursor()
            cursor.execute(sql, values or None)
            return cursor.fetchall() if cursor.description else None


class Plant:
    """A new database on that server."""

    def __init__(self, server, folder, creation=""):
        self.server = server
        self.folder = folder
        self.name = f"plant_{next(server.numbers)}"
        self.user = f"station_of_{self.name}"
        server.query("postgres", f"CREATE DATABASE {self.name} {creation}")

    def admin_environment(self):
        return {**os.environ, "PGHOST": "127.0.0.1", "PGPORT": str(self.server.port),
                "PGDATABASE": self.name, "PGUSER": "admin", "PGPASSWORD": ADMIN_PASSWORD}

    def init(self):
        return lcmstation("plant", "init", "--json", env=self.admin_environment())

    def set_up(self):
        done = self.init()
        assert done.returncode == 0, done.stderr
        self.query(f"CREATE ROLE {self.user} LOGIN PASSWORD %s IN ROLE lcm_station",
                   STATION_PASSWORD)
        return self

    def query(self, sql, *values, **login):
        return self.server.query(self.name, sql, *values, **login)

    def column(self, sql, *values):
        return [row[0] for row in self.query(sql, *values)]

    def count(self):
        return self.column("SELECT count(*) FROM lcm.runs")[0]

    def section(self, **changes):
        return {"host": "127.0.0.1", "port": self.server.port, "name": self.name, "user": self.user,
                "password_file": write_secret(self.folder / "password", STATION_PASSWORD),
                "timeout": "10 s", "send_simulated": True, **changes}

    def file(self, name="plant.yaml", **changes):
        return write_plant_file(self.folder, name, database=self.section(**changes))
